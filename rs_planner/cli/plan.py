"""rs-planner plan: one query."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterable
from typing import Any

import rs_planner as rs
from rs_planner.cli import arguments as flags
from rs_planner.cli import options, pictures, report
from rs_planner.cli.arguments import Parser, PoseOrPosition, UsageError
from rs_planner.cli.planners import Planners, choose_backend
from rs_planner.cli.progress import explaining_a_wait
from rs_planner.cli.route import Place, read_route
from rs_planner.cli.stored_path import read_path
from rs_planner.cli.streams import STANDARD_STREAM, standard_output, tell

SUMMARY = "plan one path"
DESCRIPTION = "Plan one path, and print it as a summary, as JSON or as samples in CSV."
EXAMPLES = """\
examples:
  rs-planner plan --start 0 0 0 --goal 2 3 1.57 --turning-radius 1.5
  rs-planner plan --start 0 0 90 --goal -2 3 --turning-radius 1.5 --degrees
  rs-planner plan --start 0 0 0 --goal 2 3 0 --turning-radius 1.5 \\
      --costs reverse=inf --format csv --step 0.1
  rs-planner plan --start 0 0 0 --waypoint 4 2 --goal 8 0 0 --turning-radius 1.5 \\
      --picture path.png
  rs-planner plan --waypoints track.csv --loop --turning-radius 1.5 \\
      --costs reverse=inf --waypoint-tolerance 0.1
  rs-planner plan --start 0 0 0 --goal 2 3 0 --turning-radius 1.5 --sharpness 0.5 \\
      --limits speed=2 acceleration=1 curvature_rate=0.5 --format csv
  rs-planner plan --start 2 6 0 --goal 18 6 0 --turning-radius 1.5 \\
      --map depot.yaml --footprint 0.4 --padding 0.1 --clearance 0.4 \\
      --costs reverse=2 cusp=2 --min-stroke 0.8 --position-tolerance 0.15 \\
      --heading-tolerance 0.05 --start-tolerance 0.15
"""

_DEFAULT_STEP = 0.05
# From so many waypoints on, NumPy takes longer than Numba needs to load: without options, and with.
_MANY_WAYPOINTS, _MANY_WITH_OPTIONS = 1_000, 50


def add_arguments(parser: Parser) -> None:
    """Add the command's flags."""
    flags.add_pose(parser, "--start", "where the path begins (default: the first of --waypoints)")
    parser.add_argument(
        "--goal",
        action=PoseOrPosition,
        help="where it ends (default: the last of --waypoints); without YAW, in the best heading",
    )
    flags.add_turning_radius(parser, required=True)
    flags.add_degrees(parser)
    _add_waypoints(parser)
    options.add_preferences(parser)
    options.add_timing(parser, "add the times and speeds of the fastest drive")
    options.add_obstacles(parser).add_argument(
        "--previous",
        metavar="FILE",
        help="keep to this earlier answer, saved with --format json, while it is good",
    )

    add = parser.add_argument_group("output").add_argument
    add(
        "--format",
        choices=("text", "json", "csv"),
        default="text",
        type=str.lower,
        help="a summary (the default), the path as JSON, or its samples as CSV",
    )
    add(
        "--step",
        type=flags.positive,
        metavar="METRES",
        help=f"the largest gap between samples (default {_DEFAULT_STEP}); adds samples to JSON",
    )
    pictures.add_flag(add)


def _add_waypoints(parser: Parser) -> None:
    group = parser.add_argument_group("waypoints")
    add = group.add_argument
    add(
        "--waypoint",
        action=PoseOrPosition,
        default=[],
        help="pass here on the way; repeat the flag for more, in order",
    )
    add("--waypoints", metavar="FILE", help="a table of x, y and perhaps yaw (-: standard input)")
    add("--loop", action="store_true", help="return to the start after the last waypoint")
    options.add_flags(group, options.WAYPOINT_OPTIONS)
    flags.add_dialect(group)


def run(arguments: argparse.Namespace) -> None:
    """Plan, then save the picture, then print."""
    _refuse_unused_flags(arguments)
    timing = options.given_for("Path.trajectory", arguments)
    if arguments.picture is not None:
        pictures.check(arguments.picture)
    start, places = read_route(arguments)
    keywords = _keywords(arguments, places)
    many = len(places) > (_MANY_WITH_OPTIONS if keywords else _MANY_WAYPOINTS)
    choose_backend(worth_compiling=many or arguments.map is not None)
    planners = Planners(arguments)
    has_one_goal = len(places) == 1 and arguments.waypoints is None
    names = ["goal"] if has_one_goal else [f"waypoints[{i}]" for i in range(len(places))]
    planners.refuse_outside(zip(["start", *names], [start, *places], strict=True))
    planner = planners.for_radius(arguments.turning_radius)
    if has_one_goal:
        path = planner.plan(start, places[0], **keywords)
    else:
        with explaining_a_wait("planning through the waypoints"):
            path = planner.plan_through(start, places, **keywords)

    misses = _misses(path, start, places, keywords)
    step = arguments.step or (_DEFAULT_STEP if arguments.format == "csv" else None)
    motion = path.trajectory(step=step or path.length or 1.0, **timing) if timing else None
    samples = None if step is None else motion or path.sample(step)
    if arguments.picture is not None:
        missed = places[-1] if misses.goal else None
        scene = planners.footprint, planners.world
        pictures.save_path(arguments.picture, path, *scene, missed, motion)
    pieces = _formatted(path, misses, samples, motion.duration if motion else None, arguments)
    with standard_output() as output:
        output.writelines(piece.encode() for piece in pieces)
    if arguments.format == "csv":
        for text in report.missed_ends(misses):
            tell(f"the path {text}")


def _refuse_unused_flags(arguments: argparse.Namespace) -> None:
    options.refuse_unused_flags(arguments, "previous")
    options.refuse_lone_flags(options.given(arguments, *options.NEEDS, *options.NEEDS.values()))
    if arguments.footprint is not None and arguments.map is None and arguments.picture is None:
        raise UsageError("--footprint needs --map or --picture")
    if arguments.step is not None and arguments.format == "text":
        raise UsageError("--step needs --format csv or --format json")
    if arguments.waypoints is None:
        for name in options.given(arguments, "decimal", "encoding"):
            raise UsageError(f"--{name} needs --waypoints")
    if arguments.waypoints == arguments.previous == STANDARD_STREAM:
        raise UsageError("--waypoints and --previous cannot both be standard input")


def _keywords(arguments: argparse.Namespace, places: list[Place]) -> dict[str, Any]:
    """Return the keyword arguments for the planning call."""
    keywords = options.of_a_query(arguments, arguments.degrees)
    if "waypoint_tolerance" in keywords and len(places) == 1:
        raise UsageError(
            "--waypoint-tolerance needs a waypoint; for the goal there is --position-tolerance"
        )
    if len(places[-1]) == 2:
        options.warn_of_a_free_heading(keywords)
    if arguments.previous is not None:
        keywords["previous"] = read_path(arguments.previous)
    return keywords


def _misses(
    path: rs.Path, start: Place, places: list[Place], keywords: dict[str, Any]
) -> report.Misses:
    begin = goal = waypoints = None
    if "previous" in keywords:
        begin = math.dist(path.start[:2], start[:2])
    if "position_tolerance" in keywords:
        goal = math.dist(path.end[:2], places[-1][:2])
    if "waypoint_tolerance" in keywords:
        met = path.pose_at(path.waypoint_distances[:-1]).tolist()
        waypoints = [math.dist(a[:2], b[:2]) for a, b in zip(met, places, strict=False)]
    return report.Misses(begin, goal, waypoints)


def _formatted(
    path: rs.Path,
    misses: report.Misses,
    samples: rs.Samples | rs.Trajectory | None,
    duration: float | None,
    arguments: argparse.Namespace,
) -> Iterable[str]:
    if arguments.format == "csv" and samples is not None:
        return report.as_csv(samples, arguments.degrees)
    if arguments.format == "json":
        return [report.as_json(path, misses, duration, samples, arguments.degrees)]
    return [report.summary(path, misses, duration, arguments.degrees)]
