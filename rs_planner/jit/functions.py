"""The public functions, as plain Python runs them. `overloads` has them for Numba."""

import math
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.jit.queries import NO_RECORD
from rs_planner.path import Path, from_record
from rs_planner.shortest import single


def distance(start: ArrayLike, goal: ArrayLike, turning_radius: float) -> float:
    """The length of the shortest path to a pose or a position, in metres, or NaN."""
    length = single.length(start, goal, turning_radius)
    return length if length >= 0.0 else _converted(single.length, start, goal, turning_radius)


def best_heading(start: ArrayLike, position: ArrayLike, turning_radius: float) -> float:
    """Ω, the final yaw that makes the path to a position (x, y) shortest, or NaN."""
    heading = single.heading(start, position, turning_radius)
    if math.isnan(heading):
        return _converted(single.heading, start, position, turning_radius)
    return heading


def plan(start: ArrayLike, goal: ArrayLike, turning_radius: float) -> Path:
    """The shortest path to a pose or a position, or one of length NaN that has no segments.

    In compiled code it has `length`, `start`, `end`, `segments` and `pose_at`.
    """
    record = single.record(start, goal, turning_radius)
    if record[0] >= 0.0:
        return from_record(record)
    try:
        return single.shortest(start, goal, turning_radius)
    except InvalidInputError:
        return from_record(NO_RECORD)


def _converted(entry: Callable[..., float], start: Any, goal: Any, turning_radius: Any) -> float:
    try:
        pose, end = checks.pose("start", start), checks.goal("goal", goal)
        return entry(pose, end, checks.positive("turning_radius", turning_radius))
    except InvalidInputError:
        return math.nan
