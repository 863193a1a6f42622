"""A goal as the solvers take it: in the start's frame, in radii, with its preferences."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rs_planner.backends.ops import PI, wrap
from rs_planner.checks import Pose
from rs_planner.errors import InvalidInputError
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE, REACH_LIMIT
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.weighted.cheapest import TABLE_ROWS
from rs_planner.kernel.weighted.heading_search import (
    MOST_PER_ROUND,
    MOST_SAMPLES,
    SAMPLE_ROWS,
    allows,
)
from rs_planner.preferences import solvers
from rs_planner.preferences.options import Preferences


class LocalGoal(NamedTuple):
    """The first fields of the kernel's `Target` and `Task`. An offset is a heading less `phi`."""

    x: float
    y: float
    phi: float
    noise: float
    tolerance: float
    either: float
    approach: float

    def allowed(self, offsets: Iterable[float]) -> list[float]:
        """Those of the offsets that will do, then the middles and ends of the allowed intervals."""
        limit = self.tolerance
        if not (limit or self.either):
            return [0.0]
        own = () if limit == PI else (0.0, limit, -limit, PI, PI - limit, limit - PI)
        distinct = dict.fromkeys((*map(wrap, offsets), *own))
        return [offset for offset in distinct if allows(limit + ANGLE_NOISE, self.either, offset)]


def local_goal(
    start: Pose, goal: tuple[float, ...], radius: float, preferences: Preferences
) -> tuple[LocalGoal, float]:
    """The goal, and the yaw in the world that its offsets count from."""
    tolerance = tolerance_at(goal, preferences)
    yaw = goal[2] if tolerance < PI else start[2]
    x, y, phi, noise = to_local(*start, goal[0], goal[1], yaw, radius)
    lever = approach_in_radii(preferences.approach, radius)
    noise += ANGLE_NOISE * abs(lever)
    return LocalGoal(x, y, phi, noise, tolerance, float(preferences.either_heading), lever), yaw


def tolerance_at(goal: tuple[float, ...], preferences: Preferences) -> float:
    """The heading tolerance, or exactly π if any heading will do."""
    tolerance = preferences.heading_tolerance
    is_free = len(goal) == 2 or tolerance >= (PI / 2 if preferences.either_heading else PI)
    return PI if is_free else tolerance


def approach_in_radii(approach: float, radius: float) -> float:
    if not abs(approach / radius) < REACH_LIMIT:
        raise InvalidInputError(
            f"approach {approach!r} with turning_radius {radius!r} would overflow:"
            f" it must be shorter than {REACH_LIMIT:g} radii"
        )
    return approach / radius


def best_offset(target: tuple[float, ...], weights: Weights | None) -> float:
    """The best allowed final heading, less the goal's."""
    table, samples = np.zeros((TABLE_ROWS, MOST_PER_ROUND)), np.empty((SAMPLE_ROWS, MOST_SAMPLES))
    search_round = solvers.search_round()
    known = count = 0
    while True:
        end, offset = search_round(target, table, samples, known, count)
        if end == count:
            return float(offset)
        solvers.price(table, end - count, weights)
        known, count = count, end
