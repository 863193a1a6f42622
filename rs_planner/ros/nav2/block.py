"""The plugin's block of parameters: its names, and defaults with which a vehicle arrives."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.option_table import OPTIONS, options_of
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.configuration.specs import SPECS, coerce, parameters_of, unknown_names
from rs_planner.ros.conversion.geometry import PlanarPose

# The node's parameters that cannot hold for Nav2, and why
_REFUSED = {
    name: option.nav2_refusal
    for option in OPTIONS.values()
    for name in parameters_of([option])
    if option.nav2_refusal
}
DEFAULTS: dict[str, Any] = {
    "rear_axle_x": 0.0,
    "step": SPECS["step"].default,
    "keep_path": True,
    **{
        name: SPECS[name].default if option.nav2_default is None else option.nav2_default
        for name, option in parameters_of(options_of("Planner", "Planner.plan").values()).items()
        if name not in _REFUSED
    },
}
NAMES = ("plugin", "turning_radius", *DEFAULTS)
_FROM_SMAC = {
    "minimum_turning_radius": "turning_radius",
    "motion_model_for_search": "costs.reverse",
    "reverse_penalty": "costs.reverse",
    "cost_penalty": "cell_cost",
    "tolerance": "position_tolerance",
    "max_planning_time": "timeout",
}


class Block(NamedTuple):
    """What a request plans with. `settings` is about the rear axle, as in the rest of the node."""

    settings: Settings
    rear_axle_x: float

    def at_axle(self, base: PlanarPose) -> PlanarPose:
        """Return the pose of the rear axle for one of the base frame."""
        x, y, yaw = base
        return x + self.rear_axle_x * math.cos(yaw), y + self.rear_axle_x * math.sin(yaw), yaw

    def at_base(self, poses: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the poses of the base frame for rows of the rear axle's."""
        yaws = poses[:, 2]
        heading = np.column_stack([np.cos(yaws), np.sin(yaws), np.zeros_like(yaws)])
        return poses - self.rear_axle_x * heading

    @property
    def step(self) -> float:
        """The spacing at the rear axle. In a turn, the base frame moves faster."""
        return self.settings.step / math.hypot(1.0, self.rear_axle_x / self.settings.turning_radius)


def unused(given: Mapping[str, Any]) -> str:
    """Return the names in a block that mean nothing here, such as those left over from Smac."""
    return unknown_names(
        (name for name in given if name not in (*NAMES, *_REFUSED)), NAMES, _FROM_SMAC
    )


def read_block(given: Mapping[str, Any], footprint: list[float]) -> Block:
    """Lay a block over the defaults. `footprint` has x and y of each vertex, in the base frame."""
    if "turning_radius" not in given:
        others = f", and has no use for {names}" if (names := unused(given)) else ""
        raise InvalidInputError(f"the plugin's block needs turning_radius{others}")
    for name in sorted(given.keys() & _REFUSED.keys()):
        raise InvalidInputError(f"the plugin's block cannot have {name}: {_REFUSED[name]}")
    block = DEFAULTS | {name: given[name] for name in NAMES[1:] if name in given}
    rear_axle_x = checks.number("rear_axle_x", block.pop("rear_axle_x"))
    if len(footprint) % 2:
        raise InvalidInputError(f"footprint must have x and y of each vertex, got {footprint}")
    vertices = [[x - rear_axle_x, y] for x, y in zip(footprint[::2], footprint[1::2], strict=True)]
    values = {name: spec.default for name, spec in SPECS.items()}
    values |= {name: coerce(name, value) for name, value in block.items()}
    values |= {"avoid_obstacles": True, "footprint": str(vertices)}
    return Block(Settings.from_parameters(values), rear_axle_x)
