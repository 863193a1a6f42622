"""The options of planning that `plan` and `batch` share: their flags, and the planner for them."""

from __future__ import annotations

import argparse
import dataclasses
import functools
import math
import os
from collections.abc import Collection, Iterable
from types import SimpleNamespace
from typing import Any

import rs_planner as rs
from rs_planner import checks
from rs_planner.backends.selection import BACKEND_VARIABLE
from rs_planner.cli import arguments as flags
from rs_planner.cli.arguments import Parser, UsageError
from rs_planner.cli.progress import explaining_a_wait
from rs_planner.errors import warn
from rs_planner.preferences.options import Preferences

# The options that are written as NAME=NUMBER, and their classes
GROUPS: dict[str, Any] = {"costs": rs.Costs, "limits": rs.Limits}
NEEDS = {"start_curvature": "sharpness", "start_speed": "limits"}
_OF_HEADINGS = ("heading_tolerance", "either_heading")
_OF_STEERING = ("sharpness", "start_curvature")
_PREFERENCES = (*_OF_HEADINGS, "approach", "position_tolerance", "min_stroke", *_OF_STEERING)
_OF_A_PLANNER = ("padding", "clearance", "cell_cost", "occupied_threshold", "allow_unknown")
_OF_A_SEARCH = ("start_tolerance", "timeout")
_KEPT_PLANNERS = 4  # One for each turning radius, and each as large as the map


def add_preferences(parser: Parser) -> Any:
    """Add the flags that need no map, and return their group."""
    group = parser.add_argument_group("preferences")
    add = group.add_argument
    add(
        "--heading-tolerance",
        type=flags.angle_or_infinity,
        metavar="ANGLE",
        help="end within this angle either side of the goal's heading",
    )
    add(
        "--either-heading",
        action="store_true",
        default=None,
        help="end in the goal's heading or its opposite",
    )
    add_metres(group, "--position-tolerance", "end up to this far from the goal, where that helps")
    add_metres(group, "--approach", "end with at least this much straight; negative to back in")
    add_metres(group, "--min-stroke", "drive at least this far before and after a cusp")
    add_costs(group)
    add(
        "--sharpness",
        type=flags.number_or_infinity,
        metavar="PER_M2",
        help="steer smoothly: the curvature changes by at most this many 1/m in each metre",
    )
    add(
        "--start-curvature",
        type=flags.number,
        metavar="PER_M",
        help="with --sharpness: that of a vehicle which is already rolling",
    )
    return group


def add_costs(group: Any) -> None:
    """Add --costs."""
    group.add_argument(
        "--costs",
        type=functools.partial(read_named, "costs"),
        nargs="+",
        action="extend",
        metavar="NAME=COST",
        help="forward= and reverse= per metre (default 1), cusp= per change of direction "
        "(default 0); inf forbids",
    )


def add_timing(parser: Parser, outcome: str) -> None:
    """Add the flags of `Path.trajectory`."""
    add = parser.add_argument_group("timing").add_argument
    add(
        "--limits",
        type=functools.partial(read_named, "limits"),
        nargs="+",
        action="extend",
        metavar="NAME=LIMIT",
        help=f"{outcome}, under any of speed=, reverse_speed=, acceleration=, "
        "lateral_acceleration= and curvature_rate=, in metres and seconds",
    )
    add(
        "--start-speed",
        type=flags.number,
        metavar="M_PER_S",
        help="with --limits: that of a vehicle which is already rolling; negative in reverse",
    )


def add_obstacles(parser: Parser, *, for_paths: bool = True) -> Any:
    """Add the flags of the obstacle planner, or only those that a map has. Return their group."""
    group = parser.add_argument_group("obstacles")
    add = group.add_argument
    add("--map", metavar="FILE", help="avoid the obstacles of this map_server YAML file")
    add(
        "--footprint",
        metavar="SHAPE",
        help="the body: a circle's radius, or a polygon as Nav2 writes it, '[[x, y], ...]'",
    )
    add_metres(group, "--padding", "always keep this far from obstacles")
    if for_paths:
        add_metres(group, "--clearance", "keep this much more wherever there is room")
        add(
            "--cell-cost",
            type=flags.number,
            metavar="COST",
            help="a metre over cells of value v costs 1 + COST * v / 100 times as much",
        )
        add_metres(
            group, "--start-tolerance", "the padded body may overlap this deeply at the start"
        )
    add(
        "--occupied-threshold",
        type=int,
        metavar="VALUE",
        help="cells at or above this value block (default 100)",
    )
    add("--allow-unknown", action="store_true", default=None, help="drive over unknown cells")
    add(
        "--timeout",
        type=flags.positive,
        metavar="SECONDS",
        help=f"give up after this (default {5 if for_paths else 60})",
    )
    return group


def add_metres(group: Any, flag: str, help_text: str) -> None:
    """Add a flag that takes a length. The library checks its range."""
    group.add_argument(flag, type=flags.number, metavar="METRES", help=help_text)


def read_named(group: str, text: str) -> tuple[str, float]:
    """Read NAME=NUMBER, for one of `GROUPS`."""
    names = [field.name for field in dataclasses.fields(GROUPS[group])]
    name, equals, value = text.partition("=")
    name = name.replace("-", "_")
    if name not in names or not equals:
        raise argparse.ArgumentTypeError(
            f"expected {'=, '.join(names[:-1])}= or {names[-1]}= and a number, got {text.strip()!r}"
        )
    return name, flags.number_or_infinity(value)


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the flags that were typed, so that the others keep the library's defaults."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def refuse_idle_flags(arguments: argparse.Namespace, *more_that_need_a_map: str) -> None:
    """A flag that would do nothing is a mistake, and the path would not be the one expected."""
    if arguments.map is None:
        for name in given(arguments, *_OF_A_PLANNER, *_OF_A_SEARCH, *more_that_need_a_map):
            raise UsageError(f"{_flag(name)} needs --map: it bears only on paths among obstacles")
    elif arguments.footprint is None:
        raise UsageError("--map needs --footprint: a circle's radius, or '[[x, y], ...]'")


def warn_of_a_free_heading(options: Collection[str]) -> None:
    """Name the options that a goal without a heading leaves idle."""
    for name in _OF_HEADINGS:
        if name in options:
            warn(f"{name} is not used: the goal has no heading, so any will do")


def checked_preferences(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the preferences that were typed, or refuse them before any file is read."""
    options = given(arguments, *_PREFERENCES)
    if arguments.costs:
        options["costs"] = rs.Costs(**dict(arguments.costs))
    # A table's rows may bring the sharpness that a start curvature needs.
    Preferences(**options | {"sharpness": options.get("sharpness", math.inf)})
    return options


def of_timing(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of `Path.trajectory` that were typed."""
    limits = {"limits": rs.Limits(**dict(arguments.limits))} if arguments.limits else {}
    return limits | given(arguments, "start_speed")


def refuse_lone_flags(options: Collection[str]) -> None:
    """Refuse a flag without the option that it belongs to."""
    for name, needed in NEEDS.items():
        if name in options and needed not in options:
            raise UsageError(f"{_flag(name)} needs {_flag(needed)}")


def of_a_query(arguments: argparse.Namespace, degrees: bool) -> dict[str, Any]:
    """Return the keyword arguments of the library's `plan`."""
    options = checked_preferences(arguments)
    if tolerance := options.get("heading_tolerance"):
        options["heading_tolerance"] = flags.angle_in_radians(
            "--heading-tolerance", tolerance, degrees, is_tolerance=True
        )
    if arguments.start_tolerance is not None:  # Now, since making a planner may take a compile
        checks.finite_not_negative("start_tolerance", arguments.start_tolerance)
    return options | given(arguments, *_OF_A_SEARCH)


def choose_backend(*, worth_compiling: bool) -> None:
    """Call before planning. For little work, loading Numba takes longer than it saves."""
    if not worth_compiling:
        os.environ.setdefault(BACKEND_VARIABLE, "numpy")


class Planners:
    """What plans for the flags: the obstacle planner with a map, and else the plain functions.

    Attributes:
        world, footprint: What the flags name, or None.
    """

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.footprint = None
        if arguments.footprint is not None:
            from rs_planner.obstacles.collision.footprint import parse_footprint

            self.footprint = parse_footprint(arguments.footprint)
        self.world = None if arguments.map is None else rs.OccupancyMap.load(arguments.map)
        self._settings = given(arguments, *_OF_A_PLANNER)
        if self._settings.get("cell_cost") and self.world is not None:
            _warn_if_nothing_is_graded(self.world, self._settings.get("occupied_threshold", 100))
        self.for_radius = functools.lru_cache(_KEPT_PLANNERS)(self._make)

    def refuse_outside(self, places: Iterable[tuple[str, Any]]) -> None:
        """Refuse named places beyond the map now, since making a planner may take a compile."""
        if self.world is not None:
            from rs_planner.obstacles.space.space import located, placement_of

            placement = placement_of(self.world.grid)
            for name, place in places:
                located(self.world.grid, placement, name, checks.goal(name, place))

    def _make(self, turning_radius: float) -> Any:
        if self.world is None or self.footprint is None:
            return SimpleNamespace(
                plan=functools.partial(rs.plan, turning_radius=turning_radius),
                plan_through=functools.partial(rs.plan_through, turning_radius=turning_radius),
            )
        with explaining_a_wait("preparing the planner"):
            return rs.Planner(self.world, self.footprint, turning_radius, **self._settings)


def _warn_if_nothing_is_graded(world: rs.OccupancyMap, threshold: int) -> None:
    if not ((world.cells > 0) & (world.cells < threshold)).any():
        warn("--cell-cost changes nothing: the map has no graded cells, as mode: scale gives them")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
