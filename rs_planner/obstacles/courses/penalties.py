"""The penalty of a course. Without wishes it is neither called nor compiled."""

from __future__ import annotations

import math

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.penalties import has_wishes, penalty_along
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import (
    PIECES,
    Course,
    Piece,
    along_piece,
    is_free,
    piece,
    turn_after,
)
from rs_planner.obstacles.courses.driving import Driving, travel_cost

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_BEND = 0.1
"""A ramp is sampled along arcs. Each turns from it by an eighth of so many radians at most."""


def penalty_of(
    checker: Checker, driving: Driving, start: Pose, course: Course, bound: float
) -> float:
    """Return the penalty of a course. Once it exceeds `bound`, the rest may be left out."""
    return _penalty(checker, driving, start, course, bound) if has_wishes(driving.wishes) else 0.0


@compiled_apart
def _penalty(
    checker: Checker, driving: Driving, start: Pose, course: Course, bound: float
) -> float:
    total, radius = 0.0, driving.radius
    for i in range(PIECES):
        part = piece(course, i)
        if part.length == 0.0:
            continue
        count = 1 + int(math.sqrt(abs((part.end - part.begin) * part.length) / _BEND))
        step = part.length / count
        rate = travel_cost(driving, step) / abs(step)
        for j in range(count):
            if not total <= bound:
                return total
            begin, end = turn_after(part, j * abs(step)), turn_after(part, (j + 1) * abs(step))
            mean, left = 0.5 * (begin + end) / radius, (bound - total) / rate
            total += rate * penalty_along(checker, driving.wishes, start, mean, step * radius, left)
            start = along_piece(start, radius, Piece(begin, end, step))
    return total


def penalty_if_free(
    checker: Checker, driving: Driving, start: Pose, course: Course, bound: float
) -> float:
    """Return the penalty of a course, or infinity if it is blocked or reaches `bound`."""
    penalty = penalty_of(checker, driving, start, course, bound)
    is_usable = penalty < bound and is_free(checker, driving.radius, start, course)
    return penalty if is_usable else math.inf
