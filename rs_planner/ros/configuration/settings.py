"""The node's parameters as one immutable value, and how a request's options override them."""

from __future__ import annotations

import dataclasses
import functools
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.msg import Options
from rs_planner.obstacles.collision.footprint import parse_footprint
from rs_planner.option_table import OPTIONS, Option, field_name, options_of
from rs_planner.option_values import GROUP_CLASSES
from rs_planner.preferences.options import Preferences
from rs_planner.ros.configuration.specs import OWN_SPECS, SPECS, parameters_of
from rs_planner.ros.limits import MAX_MAP_SIDE

_OPTIONS_NEEDING_A_MAP = parameters_of(row for row in OPTIONS.values() if row.needs_a_map)
_OWN_NEEDING_A_MAP = ("footprint", "keep_path", "maps_avoid_obstacles")
# For each field of `Options`, what reads it and the default that stands for the parameter
_REQUEST_FIELDS = {
    name: (operator.attrgetter(name), operator.attrgetter(name)(Options()))
    for name in parameters_of(row for row in OPTIONS.values() if row.in_request)
}
_options_of = functools.cache(options_of)


@dataclass(frozen=True)
class Settings:
    """Every parameter, checked. A request reads one `Settings` from beginning to end.

    Attributes:
        option_parameters: The parameters that are options of the library, as ROS writes them.
        options: The same as the library takes them, with `Costs`, `Limits` and None.
    """

    turning_radius: float
    step: float
    global_frame: str
    robot_frame: str
    max_transform_age: float
    publish_maps: bool
    map_size: float
    map_resolution: float
    maps_avoid_obstacles: bool
    avoid_obstacles: bool
    footprint: str
    keep_path: bool
    max_map_age: float
    option_parameters: dict[str, Any]
    options: dict[str, Any] = field(init=False)

    def __post_init__(self) -> None:
        options = {name: self._library_value(row) for name, row in OPTIONS.items()}
        object.__setattr__(self, "options", options)
        Preferences.among(options, turning_radius=None)  # Refuses those that contradict each other.
        if options["start_speed"] and not self.is_timed:
            raise InvalidInputError(f"start_speed={options['start_speed']} needs limits")

    def _library_value(self, option: Option) -> Any:
        if option.parts:
            parts = {field_name(part): self._library_value(part) for part in option.parts}
            return GROUP_CLASSES[option.name](**parts)
        value = self.option_parameters[option.name]
        return option.default if value == SPECS[option.name].default else value

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Settings:
        """Build from values that `coerce` has passed, and refuse those that do not fit together."""
        values = dict(parameters)
        own = {name: values.pop(name) for name in OWN_SPECS}
        for name in ("global_frame", "robot_frame"):
            own[name] = frame_name(own[name])
        settings = cls(**own, option_parameters=values)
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
        return any(limit not in (None, math.inf) for limit in vars(self.options["limits"]).values())

    @property
    def without_effect(self) -> list[str]:
        """The parameters that are set, but that only count with `avoid_obstacles`."""
        values = {name: getattr(self, name) for name in _OWN_NEEDING_A_MAP}
        values |= {name: self.option_parameters[name] for name in _OPTIONS_NEEDING_A_MAP}
        changed = [name for name, value in values.items() if value != SPECS[name].default]
        return [] if self.avoid_obstacles else changed

    def options_for(self, call: str) -> dict[str, Any]:
        """Return the keyword arguments for a call of the library, such as "Planner.plan"."""
        return {name: self.options[name] for name in _options_of(call)}

    def with_values(self, **option_parameters: float) -> Settings:
        """Return these settings with other values for some of the library's options."""
        changed = self.option_parameters | option_parameters
        return dataclasses.replace(self, option_parameters=changed)

    def with_options(self, options: Options) -> Settings:
        """Return these settings as an `Options` message overrides them."""
        values = dict(self.option_parameters)
        for name, (read, left_out) in _REQUEST_FIELDS.items():
            if (value := read(options)) != left_out:
                if name in _OPTIONS_NEEDING_A_MAP and not self.avoid_obstacles:
                    raise InvalidInputError(f"options.{name} needs the parameter avoid_obstacles")
                values[name] = value
            elif options.ignore_parameters:
                values[name] = SPECS[name].default
        radius = self.radius_or_default(options.turning_radius)
        step = checks.positive("step", options.step or self.step)
        if (radius, step, values) == (self.turning_radius, self.step, self.option_parameters):
            return self  # Most requests override nothing, and are spared the checks.
        return dataclasses.replace(self, turning_radius=radius, step=step, option_parameters=values)

    def radius_or_default(self, turning_radius: float) -> float:
        """Return a request's turning radius, where 0 stands for the parameter."""
        return checks.positive("turning_radius", turning_radius or self.turning_radius)


def frame_name(frame_id: str) -> str:
    """Return a frame's name without the leading slash that ROS 1 allowed and tf2 refuses."""
    return frame_id.removeprefix("/")
