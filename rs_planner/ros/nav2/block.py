"""The plugin's block of parameters: its names, and defaults with which a vehicle arrives."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.ros.configuration.settings import SPECS, Settings, coerce, unknown_names
from rs_planner.ros.conversion.geometry import PlanarPose
from rs_planner.timing.limits import LIMIT_NAMES

# Those of docs/tuning.md, but for what the costmap decides and what Nav2's own planners allow.
DEFAULTS: dict[str, Any] = {
    "rear_axle_x": 0.0,
    "step": 0.05,
    "costs.forward": 1.0,
    "costs.reverse": 2.0,
    "costs.cusp": 1.0,
    "position_tolerance": 0.15,
    "heading_tolerance": 0.05,
    "either_heading": False,
    "approach": 0.0,
    "min_stroke": 0.8,
    "sharpness": 0.0,
    "start_tolerance": 0.15,
    "clearance": 0.4,
    "cell_cost": 1.0,
    "padding": 0.0,
    "occupied_threshold": 100,
    "allow_unknown": True,
    "keep_path": True,
    "timeout": 5.0,
}
NAMES = ("plugin", "turning_radius", *DEFAULTS)
# The node's options that cannot hold for Nav2, and why.
_REFUSED = {
    "start_curvature": "it changes with each plan, and keep_path takes it from the previous path",
    **dict.fromkeys(
        ("start_speed", *(f"limits.{name}" for name in LIMIT_NAMES)),
        "Nav2's controller sets the speed, and fails on a path whose end is stamped in the future",
    ),
}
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
