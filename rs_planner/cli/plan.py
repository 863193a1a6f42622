"""rs-planner plan: one query."""

from __future__ import annotations

import argparse
import dataclasses
import math
from collections.abc import Iterable
from typing import Any

import rs_planner as rs
from rs_planner.cli import arguments as flags
from rs_planner.cli import pictures, report
from rs_planner.cli.arguments import Parser, PoseOrPosition, UsageError, in_radians
from rs_planner.cli.output import standard_output
from rs_planner.cli.progress import explaining_a_wait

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
  rs-planner plan --start 2 6 0 --goal 18 6 0 --turning-radius 1.5 \\
      --map depot.yaml --footprint 0.4
"""

_DEFAULT_STEP = 0.05
_COST_NAMES = tuple(field.name for field in dataclasses.fields(rs.Costs))
_PLANNER_FLAGS = ("padding", "occupied_threshold", "allow_unknown")


def add_arguments(parser: Parser) -> None:
    """Add the command's flags."""
    flags.add_pose(parser, "--start", "where the path begins", required=True)
    parser.add_argument(
        "--goal",
        action=PoseOrPosition,
        required=True,
        help="where it ends; without YAW, in the heading that makes it shortest",
    )
    flags.add_turning_radius(parser, required=True)
    parser.add_argument(
        "--waypoint",
        action=PoseOrPosition,
        default=[],
        help="pass here on the way; repeat the flag for more, in order",
    )
    flags.add_degrees(parser)
    _add_preferences(parser)
    _add_obstacles(parser)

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


def _add_preferences(parser: Parser) -> None:
    add = parser.add_argument_group("preferences").add_argument
    add(
        "--heading-tolerance",
        type=flags.number_or_infinity,
        metavar="ANGLE",
        help="end within this angle either side of the goal's heading",
    )
    add(
        "--either-heading",
        action="store_true",
        default=None,
        help="end in the goal's heading or its opposite",
    )
    add(
        "--approach",
        type=flags.number,
        metavar="METRES",
        help="end with at least this much straight; negative to back in",
    )
    add(
        "--costs",
        type=_cost,
        nargs="+",
        action="extend",
        metavar="NAME=COST",
        help="forward= and reverse= per metre (default 1), cusp= per change of direction "
        "(default 0); inf forbids",
    )


def _add_obstacles(parser: Parser) -> None:
    add = parser.add_argument_group("obstacles").add_argument
    add("--map", metavar="FILE", help="avoid the obstacles of this map_server YAML file")
    add(
        "--footprint",
        metavar="SHAPE",
        help="the body: a circle's radius, or a polygon as Nav2 writes it, '[[x, y], ...]'",
    )
    add("--padding", type=flags.number, metavar="METRES", help="keep this far from obstacles")
    add(
        "--occupied-threshold",
        type=int,
        metavar="VALUE",
        help="cells at or above this value block (default 100)",
    )
    add("--allow-unknown", action="store_true", default=None, help="drive over unknown cells")
    add("--timeout", type=flags.positive, metavar="SECONDS", help="give up after this (default 5)")


def _cost(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if name not in _COST_NAMES or not equals:
        raise argparse.ArgumentTypeError(
            f"expected forward=, reverse= or cusp= and a number, got {text.strip()!r}"
        )
    return name, flags.number_or_infinity(value)


def run(arguments: argparse.Namespace) -> None:
    """Plan, then save the picture, then print."""
    _refuse_idle_flags(arguments)
    if arguments.picture is not None:
        pictures.check(arguments.picture)
    footprint = None
    if arguments.footprint is not None:
        from rs_planner.obstacles.collision.footprint import parse_footprint

        footprint = parse_footprint(arguments.footprint)
    world = None if arguments.map is None else rs.OccupancyMap.load(arguments.map)

    path = _plan(arguments, world, footprint)
    if arguments.picture is not None:
        pictures.save_path(arguments.picture, path, footprint, world)
    with standard_output() as output:
        output.writelines(piece.encode() for piece in _formatted(path, arguments))


def _refuse_idle_flags(arguments: argparse.Namespace) -> None:
    """A flag that would do nothing is a mistake, and the path would not be the one expected."""
    if arguments.map is None:
        for name in _given(arguments, *_PLANNER_FLAGS, "timeout"):
            raise UsageError(f"--{name.replace('_', '-')} needs --map")
        if arguments.footprint is not None and arguments.picture is None:
            raise UsageError("--footprint needs --map or --picture")
    elif arguments.footprint is None:
        raise UsageError("--map needs --footprint: a circle's radius, or '[[x, y], ...]'")
    if arguments.step is not None and arguments.format == "text":
        raise UsageError("--step needs --format csv or --format json")


def _plan(arguments: argparse.Namespace, world: rs.OccupancyMap | None, footprint: Any) -> rs.Path:
    given = (arguments.start, *arguments.waypoint, arguments.goal)
    start, *places = (in_radians(pose, arguments.degrees) for pose in given)
    options = _given(arguments, "heading_tolerance", "either_heading", "approach")
    # A negative tolerance stays as it was typed, for the message that refuses it.
    if arguments.degrees and options.get("heading_tolerance", 0) > 0:
        options["heading_tolerance"] = math.radians(options["heading_tolerance"])
    if arguments.costs:
        options["costs"] = rs.Costs(**dict(arguments.costs))

    planner: Any = rs
    if world is None:
        options["turning_radius"] = arguments.turning_radius
    else:
        settings = _given(arguments, *_PLANNER_FLAGS)
        with explaining_a_wait("preparing the planner; the first run also compiles it"):
            planner = rs.Planner(world, footprint, arguments.turning_radius, **settings)
        options |= _given(arguments, "timeout")
    path: rs.Path = (
        planner.plan_through(start, places, **options)
        if arguments.waypoint
        else planner.plan(start, places[0], **options)
    )
    return path


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the flags that were typed, so that the others keep the library's defaults."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _formatted(path: rs.Path, arguments: argparse.Namespace) -> Iterable[str]:
    if arguments.format == "csv":
        return report.as_csv(path, arguments.degrees, arguments.step or _DEFAULT_STEP)
    if arguments.format == "json":
        return [report.as_json(path, arguments.degrees, arguments.step)]
    return [report.summary(path, arguments.degrees)]
