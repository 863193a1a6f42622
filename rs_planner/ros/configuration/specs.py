"""The name, type, default and range of each of the node's parameters."""

from __future__ import annotations

import difflib
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rs_planner.errors import InvalidInputError
from rs_planner.option_table import OPTIONS, Kind, Option
from rs_planner.ros.configuration.parameter_file import SLIP


@dataclass(frozen=True)
class Spec:
    """One parameter. Its type is that of its default; `limits` include both ends."""

    default: bool | int | float | str
    description: str
    limits: tuple[float, float] | None = None


_LENGTH = (1e-6, 1e9)
_UNBOUNDED = (0.0, math.inf)
_USUAL_RANGES = {
    Kind.SWITCH: None,
    Kind.NUMBER: (-1e9, 1e9),
    Kind.NOT_NEGATIVE: (0.0, 1e9),
    Kind.NOT_NEGATIVE_OR_INFINITE: _UNBOUNDED,
    Kind.POSITIVE_OR_INFINITE: _UNBOUNDED,
    Kind.CELL_VALUE: (1, 100),
}


def _spec_of(option: Option) -> Spec:
    """ROS has no None. It is written as 0, or as infinity where 0 is a value like any other."""
    unit = f" Unit: {option.unit.symbol}." if option.unit.symbol else ""
    description = f"{option.meaning}.{unit}"
    limits = option.parameter_range or _USUAL_RANGES[option.kind]
    if option.default is not None:
        return Spec(option.default, description, limits)
    if option.kind is Kind.POSITIVE_OR_INFINITE:
        return Spec(0.0, f"{description} 0 for none.", limits)
    return Spec(math.inf, f"{description} .inf for none.", limits and (limits[0], math.inf))


def parameters_of(options: Iterable[Option]) -> dict[str, Option]:
    """Return the rows by the names of their parameters. A group has one for each of its parts."""
    return {part.name: part for option in options for part in option.parts or [option]}


# The node's own parameters. The others are the library's options.
OWN_SPECS = {
    "turning_radius": Spec(1.0, "Tightest circle of the rear axle's middle, in metres.", _LENGTH),
    "step": Spec(0.05, "Largest gap between the poses of a path, in metres.", _LENGTH),
    "global_frame": Spec("map", "The frame of planning and of every answer."),
    "robot_frame": Spec("", "If set, a start without a frame_id is where this frame is now."),
    "max_transform_age": Spec(1.0, "Seconds after which a transform is stale.", _UNBOUNDED),
    "publish_maps": Spec(False, "Publish ~/heading_map and ~/distance_map."),
    "map_size": Spec(20.0, "Side of the published maps, in metres.", _LENGTH),
    "map_resolution": Spec(0.05, "Side of a cell of the published maps, in metres.", _LENGTH),
    "maps_avoid_obstacles": Spec(False, "The published maps go around the obstacles."),
    "avoid_obstacles": Spec(False, "Plan around the obstacles of the topic map."),
    "footprint": Spec("0.3", "The body as [[x, y], ...] or a circle's radius, in metres."),
    "keep_path": Spec(False, "For a repeated goal, keep to the previous path while it is good."),
    "max_map_age": Spec(3.0, "Seconds after which a costmap's whole grid is stale.", _UNBOUNDED),
}
SPECS = OWN_SPECS | {name: _spec_of(row) for name, row in parameters_of(OPTIONS.values()).items()}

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
