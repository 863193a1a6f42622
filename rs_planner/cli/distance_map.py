"""rs-planner map: the best heading and the distance for every cell of a grid."""

from __future__ import annotations

import argparse

import rs_planner as rs
from rs_planner.cli import arguments as flags
from rs_planner.cli import options, pictures
from rs_planner.cli.arguments import Parser, UsageError, in_radians
from rs_planner.cli.planners import Planners, choose_backend

SUMMARY = "map the best heading and the distance around a start"
DESCRIPTION = """\
For every cell of a grid, find the heading in which it is reached soonest from the
start, and the length of that path. Save both as arrays, as a picture, or both ways.
With --map, the paths go around its obstacles, and the grid is that of the map."""
EXAMPLES = """\
examples:
  rs-planner map --turning-radius 1.5 --picture headings.png
  rs-planner map --start 2 1 90 --degrees --turning-radius 1.5 \\
      --origin -10 -5 0 --resolution 0.05 --width 400 --height 200 --output field.npz
  rs-planner map --start 2 1 0 --turning-radius 1.5 --map depot.yaml --footprint 0.3 \\
      --max-distance 20 --picture reach.png
"""

_DEFAULT_SIDE = 500
_DEFAULT_RADII_ACROSS = 10


def add_arguments(parser: Parser) -> None:
    """Add the command's flags."""
    flags.add_pose(parser, "--start", "where the paths begin (default 0 0 0)", default=(0, 0, 0))
    flags.add_turning_radius(parser, required=True)
    flags.add_degrees(parser, "read angles in degrees; the saved map always holds radians")
    flags.add_pose(
        parser, "--origin", "the outer corner of the first cell (default: centre on the start)"
    )
    add = parser.add_argument
    add(
        "--resolution",
        type=flags.positive,
        metavar="METRES",
        help=f"the side of a cell (default: the grid spans {_DEFAULT_RADII_ACROSS} turning radii)",
    )
    for flag, what in (("--width", "columns"), ("--height", "rows")):
        help_text = f"how many {what} (default {_DEFAULT_SIDE})"
        add(flag, type=_count, metavar="CELLS", help=help_text)
    add("--output", "-o", metavar="FILE", help="save an .npz that DistanceMap.load reads")
    pictures.add_flag(add)
    options.add_obstacles(parser, for_paths=False)


def _count(text: str) -> int:
    value = flags.positive(text)
    if not value.is_integer():
        raise argparse.ArgumentTypeError(f"must be a whole number of cells, got {text}")
    return int(value)


def run(arguments: argparse.Namespace) -> None:
    """Compute the map and save it."""
    if arguments.output is None and arguments.picture is None:
        raise UsageError("give --output FILE.npz, --picture FILE.png, or both")
    if arguments.output is not None and not arguments.output.lower().endswith(".npz"):
        raise UsageError(
            f"--output must end in .npz, got {arguments.output!r}; --picture saves a picture"
        )
    if arguments.picture is not None:
        pictures.check(arguments.picture)

    options.refuse_unused_flags(arguments, "footprint", "costs")
    choose_backend(worth_compiling=arguments.map is not None)
    start = in_radians("--start", arguments.start, arguments.degrees)
    field: rs.DistanceMap | rs.ReachMap
    if arguments.map is None:
        field = rs.distance_map(start, _grid(arguments), arguments.turning_radius)
    else:
        field = _among_obstacles(arguments, start)
    if arguments.output is not None:
        field.save(arguments.output)
    if arguments.picture is not None:
        pictures.save_distance_map(arguments.picture, field)


def _among_obstacles(arguments: argparse.Namespace, start: tuple[float, ...]) -> rs.ReachMap:
    for name in options.given(arguments, "origin", "resolution", "width", "height"):
        raise UsageError(f"--{name} does not go with --map, whose own grid is used")
    chosen = options.given_for("Planner.reach_map", arguments)
    planner: rs.Planner = Planners(arguments).for_radius(arguments.turning_radius)
    return planner.reach_map(start, **chosen)


def _grid(arguments: argparse.Namespace) -> rs.Grid:
    width, height = arguments.width or _DEFAULT_SIDE, arguments.height or _DEFAULT_SIDE
    span = _DEFAULT_RADII_ACROSS * arguments.turning_radius
    resolution = arguments.resolution or span / max(width, height)
    x, y, _ = arguments.start
    origin = arguments.origin or (x - width * resolution / 2, y - height * resolution / 2, 0)
    x, y, yaw = in_radians("--origin", origin, arguments.degrees)
    return rs.Grid((x, y, yaw), resolution, width, height)
