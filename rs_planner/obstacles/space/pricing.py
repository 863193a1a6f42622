"""The penalty of a curve. Without wishes it is neither called nor compiled."""

from __future__ import annotations

import math

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.penalties import has_wishes, penalty_along
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.steering import PIECES, Driving, is_free, piece, travel_cost

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def penalty_of(
    checker: Checker, driving: Driving, start: Pose, curve: Curve, bound: float
) -> float:
    """Return the penalty of a curve. Once it exceeds `bound`, the rest may be left out."""
    return _penalty(checker, driving, start, curve, bound) if has_wishes(driving.wishes) else 0.0


@compiled_apart
def _penalty(checker: Checker, driving: Driving, start: Pose, curve: Curve, bound: float) -> float:
    total = 0.0
    for i in range(PIECES):
        turn, length = piece(curve, i)
        if length != 0.0 and total <= bound:
            curvature, cells = turn / driving.radius, length * driving.radius
            rate = travel_cost(driving, length) / abs(length)
            left = (bound - total) / rate
            total += rate * penalty_along(checker, driving.wishes, start, curvature, cells, left)
            start = drive(start, curvature, cells)
    return total


def penalty_if_free(
    checker: Checker, driving: Driving, start: Pose, curve: Curve, bound: float
) -> float:
    """Return the penalty of a curve, or infinity if it is blocked or reaches `bound`."""
    penalty = penalty_of(checker, driving, start, curve, bound)
    is_usable = penalty < bound and is_free(checker, driving.radius, start, curve)
    return penalty if is_usable else math.inf
