"""The node's parameters as one immutable value, and how a request's options override them."""

from __future__ import annotations

import dataclasses
import difflib
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rs_planner import checks
from rs_planner.costs import Costs
from rs_planner.errors import InvalidInputError
from rs_planner.msg import Options
from rs_planner.obstacles.collision.footprint import parse_footprint
from rs_planner.preferences.options import Preferences
from rs_planner.ros.configuration.parameter_file import SLIP
from rs_planner.ros.limits import MAX_MAP_SIDE
from rs_planner.timing.limits import LIMIT_NAMES, Limits


@dataclass(frozen=True)
class Spec:
    """One parameter. Its type is that of its default; `limits` include both ends."""

    default: bool | int | float | str
    description: str
    limits: tuple[float, float] | None = None


_LENGTH = (1e-6, 1e9)
_METRES = (0.0, 1e9)
_UNBOUNDED = (0.0, math.inf)

SPECS = {
    "turning_radius": Spec(1.0, "Tightest circle of the rear axle's middle, in metres.", _LENGTH),
    "step": Spec(0.05, "Largest gap between the poses of a path, in metres.", _LENGTH),
    "heading_tolerance": Spec(0.0, "Radians allowed either side of a goal's heading.", _UNBOUNDED),
    "either_heading": Spec(False, "Accept a goal's heading or its opposite."),
    "approach": Spec(0.0, "Metres of straight at the end; negative to back in.", (-1e9, 1e9)),
    "position_tolerance": Spec(0.0, "Metres from the goal at which a path may end.", _METRES),
    "waypoint_tolerance": Spec(0.0, "Metres by which a path may miss a waypoint.", _METRES),
    "min_stroke": Spec(0.0, "Least metres of each stroke, in a path with cusps.", _METRES),
    "costs.forward": Spec(1.0, "Cost of a metre forward; .inf forbids it.", _UNBOUNDED),
    "costs.reverse": Spec(1.0, "Cost of a metre in reverse; .inf forbids it.", _UNBOUNDED),
    "costs.cusp": Spec(0.0, "Cost of a change of direction, in metres.", _UNBOUNDED),
    "sharpness": Spec(0.0, "Most change of curvature in a metre, in 1/m²; 0 for any.", (0.0, 1e9)),
    "start_curvature": Spec(
        math.inf, "Of a rolling vehicle, in 1/m; .inf if it stands.", (-1e9, math.inf)
    ),
    "limits.speed": Spec(0.0, "Top speed for the poses' stamps, in m/s; 0 for none.", _UNBOUNDED),
    "limits.reverse_speed": Spec(0.0, "The same in reverse; 0 takes limits.speed.", _UNBOUNDED),
    "limits.acceleration": Spec(0.0, "For speeding up and braking; 0 for none.", _UNBOUNDED),
    "limits.lateral_acceleration": Spec(0.0, "In bends, in m/s²; 0 for none.", _UNBOUNDED),
    "limits.curvature_rate": Spec(0.0, "Of the steering, in 1/m per s; 0 for none.", _UNBOUNDED),
    "start_speed": Spec(0.0, "Of a rolling vehicle, in m/s; negative in reverse.", (-1e9, 1e9)),
    "global_frame": Spec("map", "The frame of planning and of every answer."),
    "robot_frame": Spec("", "If set, a start without a frame_id is where this frame is now."),
    "max_transform_age": Spec(1.0, "Seconds after which a transform is stale.", _UNBOUNDED),
    "publish_maps": Spec(False, "Publish ~/heading_map and ~/distance_map."),
    "map_size": Spec(20.0, "Side of the published maps, in metres.", _LENGTH),
    "map_resolution": Spec(0.05, "Side of a cell of the published maps, in metres.", _LENGTH),
    "maps_avoid_obstacles": Spec(False, "The published maps go around the obstacles."),
    "max_distance": Spec(math.inf, "Metres up to which maps among obstacles reach.", _UNBOUNDED),
    "avoid_obstacles": Spec(False, "Plan around the obstacles of the topic map."),
    "footprint": Spec("0.3", "The body as [[x, y], ...] or a circle's radius, in metres."),
    "padding": Spec(0.0, "Metres always kept around the footprint.", (0.0, 1e3)),
    "clearance": Spec(0.0, "Metres kept beyond the padding where there is room.", (0.0, 1e3)),
    "cell_cost": Spec(0.0, "Extra cost of a metre over cells of value 100.", (0.0, 1e9)),
    "start_tolerance": Spec(0.0, "Metres by which a start may overlap obstacles.", (0.0, 1e3)),
    "keep_path": Spec(False, "For a repeated goal, keep to the previous path while it is good."),
    "occupied_threshold": Spec(100, "Cells at or above this value block.", (1, 100)),
    "allow_unknown": Spec(False, "Let paths cross unknown cells."),
    "timeout": Spec(5.0, "Longest search around obstacles, in seconds.", (1e-3, 3600.0)),
    "max_map_age": Spec(3.0, "Seconds after which a costmap's whole grid is stale.", _UNBOUNDED),
}

# The numbers and switches that `Options` has too, with their names in the library.
_OF_STEERING = ("sharpness", "start_curvature")
_PREFERENCES = tuple(
    f.name for f in dataclasses.fields(Preferences) if f.name not in ("costs", *_OF_STEERING)
)
_OBSTACLE_OPTIONS = ("start_tolerance", "clearance", "cell_cost")
# What has no effect without avoid_obstacles.
_OF_OBSTACLES = (
    *("footprint", "padding", "occupied_threshold", "allow_unknown", "keep_path"),
    *("maps_avoid_obstacles", "max_distance"),
    *_OBSTACLE_OPTIONS,
)

_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "a string"}
# ROS has no lists of lists, and reads an unquoted polygon as its last vertex.
_QUOTING = """; quote a polygon, in a shell twice: '"[[x, y], [x, y], ...]"'"""


def coerce(name: str, value: object) -> Any:
    """Return a parameter's value in its declared type, and refuse one that is out of range."""
    spec = SPECS[name]
    wanted = type(spec.default)
    converted = value
    if name == "footprint" and type(value) in (int, float):
        converted = str(value)
    elif wanted in (int, float) and type(value) in (int, float, str):
        converted = _number(value, wanted)
    if type(converted) is not wanted:
        hint = _QUOTING if name == "footprint" else ""
        raise InvalidInputError(f"{name} must be {_TYPE_NAMES[wanted]}, got {value!r}{hint}")
    if spec.limits is not None and isinstance(converted, (int, float)):
        low, high = spec.limits
        if not low <= converted <= high:
            raise InvalidInputError(f"{name} must be from {low:g} to {high:g}, got {value!r}")
    return converted


def unknown_names(
    names: Iterable[str], known: Collection[str], synonyms: Mapping[str, str] | None = None
) -> str:
    """Return a list of names that are not parameters, each with the one that it may stand for."""
    listed = []
    for name in sorted(names):
        close = difflib.get_close_matches(name, known, n=1, cutoff=SLIP)
        meant = (synonyms or {}).get(name) or next(iter(close), None)
        listed.append(f"{name} (did you mean {meant}?)" if meant else name)
    return ", ".join(listed)


def _number(value: Any, wanted: type) -> object:
    try:
        number = float(value)  # `ros2 param set` sends 1e-3 and inf as strings.
    except ValueError:
        return value
    return int(number) if wanted is int and number.is_integer() else number


@dataclass(frozen=True)
class Settings:
    """Every parameter, checked. A request reads one `Settings` from beginning to end."""

    turning_radius: float
    step: float
    preferences: Preferences
    limits: Limits
    start_speed: float
    global_frame: str
    robot_frame: str
    max_transform_age: float
    publish_maps: bool
    map_size: float
    map_resolution: float
    maps_avoid_obstacles: bool
    max_distance: float
    avoid_obstacles: bool
    footprint: str
    padding: float
    clearance: float
    cell_cost: float
    start_tolerance: float
    keep_path: bool
    occupied_threshold: int
    allow_unknown: bool
    timeout: float
    max_map_age: float

    def __post_init__(self) -> None:
        if self.start_speed and not self.is_timed:
            raise InvalidInputError(f"start_speed={self.start_speed} needs limits")

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Settings:
        """Build from values that `coerce` has passed, and refuse those that do not fit together."""
        values = dict(parameters)
        costs = Costs(*(values.pop(f"costs.{name}") for name in ("forward", "reverse", "cusp")))
        steering = _steering(*(values.pop(name) for name in _OF_STEERING))
        plain = {name: values.pop(name) for name in _PREFERENCES}
        preferences = Preferences(costs=costs, **steering, **plain)
        values["limits"] = Limits(*(values.pop(f"limits.{name}") or None for name in LIMIT_NAMES))
        for name in ("global_frame", "robot_frame"):
            values[name] = frame_name(values[name])
        settings = cls(preferences=preferences, **values)
        if not settings.global_frame:
            raise InvalidInputError("global_frame must name a frame, got ''")
        if not 1 <= settings.map_side <= MAX_MAP_SIDE:
            raise InvalidInputError(
                f"map_size={settings.map_size:g} at map_resolution={settings.map_resolution:g} "
                f"gives {settings.map_side:,} cells a side, but must give 1 to {MAX_MAP_SIDE:,}"
            )
        parse_footprint(settings.footprint)
        return settings

    @property
    def map_side(self) -> int:
        """Cells along a side of the published maps."""
        return round(self.map_size / self.map_resolution)

    @property
    def is_timed(self) -> bool:
        """Whether any limit binds, so that the poses of a path are stamped with their times."""
        return any(limit not in (None, math.inf) for limit in vars(self.limits).values())

    @property
    def without_effect(self) -> list[str]:
        """The parameters that are set, but that only count with `avoid_obstacles`."""
        changed = [name for name in _OF_OBSTACLES if getattr(self, name) != SPECS[name].default]
        return [] if self.avoid_obstacles else changed

    def preferences_for(self, has_waypoints: bool) -> dict[str, Any]:
        """Return the preferences as the arguments of `plan`, or of `plan_through`."""
        arguments = {k: value for k, value in vars(self.preferences).items() if value is not None}
        if not has_waypoints:
            del arguments["waypoint_tolerance"]
        return arguments

    def with_options(self, options: Options) -> Settings:
        """Return these settings as an `Options` message overrides them."""

        def chosen(names: tuple[str, ...], parameters: object) -> dict[str, Any]:
            if options.ignore_parameters:
                return {name: getattr(options, name) for name in names}
            return {name: getattr(options, name) or getattr(parameters, name) for name in names}

        for name in () if self.avoid_obstacles else _OBSTACLE_OPTIONS:
            if getattr(options, name):
                raise InvalidInputError(f"options.{name} needs the parameter avoid_obstacles")
        base = Costs() if options.ignore_parameters else self.preferences.costs
        costs = Costs(
            base.forward if options.costs.forward == 1.0 else options.costs.forward,
            base.reverse if options.costs.reverse == 1.0 else options.costs.reverse,
            options.costs.cusp or base.cusp,
        )
        steering = Preferences() if options.ignore_parameters else self.preferences
        sharpness, curvature = options.sharpness or steering.sharpness, options.start_curvature
        if curvature == Options.UNSET:
            curvature = steering.start_curvature
        limits = Limits() if options.ignore_parameters else self.limits
        own = {name: limit for name in LIMIT_NAMES if (limit := getattr(options.limits, name))}
        radius = self.radius_or_default(options.turning_radius)
        return dataclasses.replace(
            self,
            turning_radius=radius,
            step=checks.positive("step", options.step or self.step),
            preferences=Preferences(
                costs=costs,
                **_steering(sharpness, curvature),
                **chosen(_PREFERENCES, self.preferences),
                # The library checks all others, but is not told of a curvature without a sharpness.
                turning_radius=radius if sharpness == math.inf else None,
            ),
            limits=dataclasses.replace(limits, **own),
            **chosen((*_OBSTACLE_OPTIONS, "start_speed"), self),
        )

    def radius_or_default(self, turning_radius: float) -> float:
        """Return a request's turning radius, where 0 stands for the parameter."""
        return checks.positive("turning_radius", turning_radius or self.turning_radius)


def _steering(sharpness: float | None, start_curvature: float | None) -> dict[str, Any]:
    """Return the library's arguments. ROS has no None, and writes it as 0 and as infinity."""
    stands = start_curvature == math.inf
    return {"sharpness": sharpness or None, "start_curvature": None if stands else start_curvature}


def frame_name(frame_id: str) -> str:
    """Return a frame's name without the leading slash that ROS 1 allowed and tf2 refuses."""
    return frame_id.removeprefix("/")
