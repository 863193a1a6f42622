"""The one table of options.

The library's checks, the node's parameters and requests, Nav2's block, the command line's flags and
the columns of `batch` all follow it. `test/test_option_table.py` holds the copies that must be
written out: signatures, `Options.msg` and `config/planner.yaml`.
"""

import enum
import math
from typing import Any, NamedTuple

OFF = 0.0  # One object, so that `is` tells an argument that was left out, which needs no check.


class Kind(enum.Enum):
    """The values that an option takes. `option_values.py` has the check for each kind."""

    SWITCH = "true or false"
    NUMBER = "a finite number"
    NOT_NEGATIVE = "a finite number, zero or more"
    NOT_NEGATIVE_OR_INFINITE = "zero or more, or infinity"
    POSITIVE_OR_INFINITE = "more than zero, or infinity"
    CELL_VALUE = "a whole number from 1 to 100"
    GROUP = "an object of several numbers"


class Unit(NamedTuple):
    """How a unit is written in a sentence, after a flag, and at the end of a column's name."""

    symbol: str
    placeholder: str
    in_columns: tuple[str, ...] = ()  # Beyond those of lengths and angles, which poses have too


METRES = Unit("metres", "METRES")
RADIANS = Unit("radians", "ANGLE")
SECONDS = Unit("seconds", "SECONDS")
PER_METRE = Unit("1/m", "PER_M", ("1m", "perm"))
PER_SQUARE_METRE = Unit("1/m²", "PER_M2", ("1m2", "perm2"))
SPEED = Unit("m/s", "M_PER_S", ("ms", "mps"))
ACCELERATION = Unit("m/s²", "M_PER_S2")
CURVATURE_RATE = Unit("1/m per second", "PER_M_S")
COST, LIMIT, VALUE = Unit("", "COST"), Unit("", "LIMIT"), Unit("", "VALUE")


class Option(NamedTuple):
    """One row of the table."""

    name: str
    meaning: str
    kind: Kind
    unit: Unit
    default: Any
    calls: tuple[str, ...] = ()
    """The library's functions and methods that take it as a keyword."""
    parts: tuple["Option", ...] = ()
    """A group's numbers, each named as "group.field". In ROS, each is a parameter."""
    needs: str | None = None
    """Another option, without which this one means nothing."""
    column: str | None = None
    """For a part of a group: its own column in a table of queries."""
    reach_map_default: float | None = None
    """Where `Planner.reach_map` has another default."""
    ignored_by_reach_maps: bool = False
    """For an option of `Planner` that bears only on its paths."""
    in_request: bool = True
    """Whether `Options.msg` has it, so that a request can override the node's parameter."""
    parameter_range: tuple[float, float] | None = None
    """Where the node's parameter has a narrower range than is usual for its kind."""
    nav2_default: float | bool | None = None
    """Where Nav2's block has another default. docs/tuning.md gives the reasons."""
    nav2_refusal: str | None = None
    """Why Nav2's block cannot have it."""

    @property
    def may_be_infinite(self) -> bool:
        return self.kind in (Kind.NOT_NEGATIVE_OR_INFINITE, Kind.POSITIVE_OR_INFINITE)

    @property
    def needs_a_map(self) -> bool:
        return bool(self.calls) and all(call.startswith("Planner") for call in self.calls)


_PATHS_AMONG_OBSTACLES = ("Planner.plan", "Planner.plan_through")
_ALL_PATHS = ("plan", "plan_through", *_PATHS_AMONG_OBSTACLES)
_WAYPOINTS = ("plan_through", "Planner.plan_through")
_PLANNER, _TIMING = ("Planner",), ("Path.trajectory",)
_NAV2_TAKES_NO_TIMES = (
    "Nav2's controller sets the speed, and fails on a path whose end is stamped in the future"
)


def _cost(field: str, meaning: str, default: float, nav2_default: float | None = None) -> Option:
    kind, column = Kind.NOT_NEGATIVE_OR_INFINITE, f"{field}_cost"
    return Option(
        f"costs.{field}", meaning, kind, COST, default, column=column, nav2_default=nav2_default
    )


def _limit(field: str, meaning: str, unit: Unit) -> Option:
    return Option(f"limits.{field}", meaning, Kind.POSITIVE_OR_INFINITE, unit, None)


_ROWS = (
    # The driving preferences, in the order of the fields of `Preferences`
    Option(
        "heading_tolerance",
        "How far the path may end either side of the goal's heading",
        Kind.NOT_NEGATIVE_OR_INFINITE,
        RADIANS,
        default=OFF,
        calls=_ALL_PATHS,
        nav2_default=0.05,
    ),
    Option(
        "either_heading",
        "The path may end in the goal's heading or in its opposite",
        Kind.SWITCH,
        VALUE,
        default=False,
        calls=_ALL_PATHS,
    ),
    Option(
        "approach",
        "The shortest straight that the path may end with; negative to back in",
        Kind.NUMBER,
        METRES,
        default=OFF,
        calls=_ALL_PATHS,
    ),
    Option(
        "costs",
        "What driving costs; infinity forbids",
        Kind.GROUP,
        COST,
        default=None,
        calls=(*_ALL_PATHS, "distance", "plan_many", "Planner.reach_map"),
        parts=(
            _cost("forward", "The cost of a metre forward", 1.0),
            _cost("reverse", "The cost of a metre in reverse", 1.0, nav2_default=2.0),
            _cost("cusp", "The cost of a change of direction", 0.0, nav2_default=2.0),
        ),
    ),
    Option(
        "position_tolerance",
        "How far from the goal the path may end",
        Kind.NOT_NEGATIVE,
        METRES,
        default=OFF,
        calls=_ALL_PATHS,
        nav2_default=0.15,
    ),
    Option(
        "min_stroke",
        "The shortest drive before and after a change of direction",
        Kind.NOT_NEGATIVE,
        METRES,
        default=OFF,
        calls=_ALL_PATHS,
        nav2_default=0.8,
    ),
    Option(
        "waypoint_tolerance",
        "How far the path may pass from each waypoint but the last",
        Kind.NOT_NEGATIVE,
        METRES,
        default=OFF,
        calls=_WAYPOINTS,
    ),
    Option(
        "sharpness",
        "For smooth steering, the most that the curvature may change in a metre",
        Kind.POSITIVE_OR_INFINITE,
        PER_SQUARE_METRE,
        default=None,
        calls=_ALL_PATHS,
        parameter_range=(0.0, 1e9),
    ),
    Option(
        "start_curvature",
        "The curvature of a vehicle that is already rolling",
        Kind.NUMBER,
        PER_METRE,
        default=None,
        calls=_ALL_PATHS,
        needs="sharpness",
        nav2_refusal="it changes with each plan, and keep_path takes it from the previous path",
    ),
    # Timing
    Option(
        "limits",
        "What the fastest drive along the path keeps to",
        Kind.GROUP,
        LIMIT,
        default=None,
        calls=_TIMING,
        parts=(
            _limit("speed", "The top speed", SPEED),
            _limit("reverse_speed", "The top speed in reverse, if it differs", SPEED),
            _limit("acceleration", "The limit on speeding up and on braking", ACCELERATION),
            _limit("lateral_acceleration", "The limit on speed² times curvature", ACCELERATION),
            _limit("curvature_rate", "How fast the steering changes the curvature", CURVATURE_RATE),
        ),
        nav2_refusal=_NAV2_TAKES_NO_TIMES,
    ),
    Option(
        "start_speed",
        "The speed of a vehicle that is already rolling; negative in reverse",
        Kind.NUMBER,
        SPEED,
        default=OFF,
        calls=_TIMING,
        needs="limits",
        nav2_refusal=_NAV2_TAKES_NO_TIMES,
    ),
    # Obstacles
    Option(
        "padding",
        "The distance that is always kept from obstacles",
        Kind.NOT_NEGATIVE,
        METRES,
        default=OFF,
        calls=_PLANNER,
        in_request=False,
        parameter_range=(0.0, 1e3),
    ),
    Option(
        "occupied_threshold",
        "Cells at or above this value are obstacles",
        Kind.CELL_VALUE,
        VALUE,
        default=100,
        calls=_PLANNER,
        in_request=False,
    ),
    Option(
        "allow_unknown",
        "The path may cross unknown cells",
        Kind.SWITCH,
        VALUE,
        default=False,
        calls=_PLANNER,
        in_request=False,
        nav2_default=True,
    ),
    Option(
        "clearance",
        "The distance that is kept beyond the padding wherever there is room",
        Kind.NOT_NEGATIVE,
        METRES,
        default=OFF,
        calls=_PLANNER,
        ignored_by_reach_maps=True,
        parameter_range=(0.0, 1e3),
        nav2_default=0.4,
    ),
    Option(
        "cell_cost",
        "A metre over cells of value v costs 1 + this * v / 100 times as much",
        Kind.NOT_NEGATIVE,
        COST,
        default=OFF,
        calls=_PLANNER,
        ignored_by_reach_maps=True,
        nav2_default=1.0,
    ),
    Option(
        "start_tolerance",
        "How deeply the padded footprint may overlap obstacles at the start",
        Kind.NOT_NEGATIVE,
        METRES,
        default=OFF,
        calls=_PATHS_AMONG_OBSTACLES,
        parameter_range=(0.0, 1e3),
        nav2_default=0.15,
    ),
    Option(
        "timeout",
        "The time after which the search gives up",
        Kind.POSITIVE_OR_INFINITE,
        SECONDS,
        default=5.0,
        calls=(*_PATHS_AMONG_OBSTACLES, "Planner.reach_map"),
        reach_map_default=60.0,
        in_request=False,
        parameter_range=(1e-3, 3600.0),
    ),
    Option(
        "max_distance",
        "A reach map leaves out the cells that are farther to drive than this",
        Kind.NOT_NEGATIVE_OR_INFINITE,
        METRES,
        default=math.inf,
        calls=("Planner.reach_map",),
        in_request=False,
    ),
)

OPTIONS = {option.name: option for option in _ROWS}
IGNORED_BY_REACH_MAPS = tuple(option.name for option in _ROWS if option.ignored_by_reach_maps)


def options_of(*calls: str) -> dict[str, Option]:
    """Return the options that any of these calls takes, by name."""
    return {option.name: option for option in _ROWS if not set(calls).isdisjoint(option.calls)}


def field_name(part: Option) -> str:
    """Return the name of a part within its group, such as "reverse" for "costs.reverse"."""
    return part.name.partition(".")[2]
