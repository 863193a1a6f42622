"""Replaces stretches of a path by cheaper courses, a range of knots at a time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.courses.driving import Driving, closing_cost, course_cost
from rs_planner.obstacles.courses.motions import Stroke, set_stroke, stroke_of
from rs_planner.obstacles.courses.penalties import penalty_if_free
from rs_planner.obstacles.space.ends import (
    Ends,
    arrival,
    can_approach,
    has_one_heading,
    stroke_after,
)
from rs_planner.obstacles.space.knots import course_of, price_knot, tie
from rs_planner.obstacles.vehicles.interface import USUAL, best_heading, steer

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_TIE = 1e-9
"""Radii. Costs closer than this are equal, and the path with fewer knots wins."""
_SAMPLING = 1.02
"""One course's penalty may exceed that of the same way in parts by this factor, by sampling."""
_MOST_MISSES = 3
"""Shortcuts to one knot that obstacles may block. Those from farther back rarely do better."""


def shortcut(
    knots: NDArray[np.void],
    checker: Checker,
    driving: Driving,
    ends: Ends,
    stride: int,
    begin: int,
    end: int,
) -> None:
    """Give each knot in a range the cheapest free course from one of a few earlier knots.

    Those are the knots on the best way to its predecessor, and others at doubling distances. Only
    pinned knots and every `stride`th take part.
    """
    knots[0]["cost"] = 0.0
    set_stroke(knots[0], ends.before)
    for j in range(max(begin, 1), end):
        knot = knots[j]
        price_knot(knots, checker, driving, j)
        knot["previous"] = j - 1
        if j % stride and not knot["pinned"]:
            continue
        after = stroke_after(knots, j, driving, ends)
        is_loose = j == len(knots) - 1 and not has_one_heading(ends.goal)
        ancestor, gap, misses = j - 1, 2 * stride, 0
        for i in range(j - 1, -1, -1):
            if (i % stride == 0 and (i == ancestor or j - i == gap)) or knots[i]["pinned"]:
                if i < j - 1:
                    misses += _is_cut_off(knots, checker, driving, i, j, pose_of(knot), after)
                if is_loose:
                    start, strokes = pose_of(knots[i]), (stroke_of(knots[i]), after)
                    heading = best_heading(driving, start, ends.aim.x, ends.aim.y, strokes)
                    target = arrival(ends, heading)
                    if can_approach(checker, driving, ends, target):
                        _is_cut_off(knots, checker, driving, i, j, target, after)
            if knots[i]["pinned"] or misses == _MOST_MISSES:
                break
            if i == ancestor:
                ancestor = knots[i]["previous"]
            if j - i == gap:
                gap *= 2


def _is_cut_off(
    knots: NDArray[np.void],
    checker: Checker,
    driving: Driving,
    i: int,
    j: int,
    target: Pose,
    after: Stroke,
) -> bool:
    """Tie knot j to knot i if that is cheaper. Return whether only an obstacle prevented it."""
    origin, knot = knots[i], knots[j]
    bound = knot["cost"] + closing_cost(driving, stroke_of(knot), after) - origin["cost"]
    bound += _TIE * driving.radius
    start, strokes = pose_of(origin), (stroke_of(origin), after)
    cost, course = steer(checker, driving, start, target, strokes, bound, as_index(USUAL))
    if cost >= bound:
        return False
    penalty = penalty_if_free(checker, driving, start, course, _SAMPLING * (bound - cost))
    if penalty == math.inf:
        return True
    cost, stroke = course_cost(driving, course, stroke_of(origin))
    knot["cost"], knot["penalty"], knot["previous"] = origin["cost"] + cost + penalty, penalty, i
    set_stroke(knot, stroke)
    tie(knot, target, course)
    return False


def keep_chosen(knots: NDArray[np.void]) -> int:
    """Move the knots that `shortcut` chose to the end of the array, and return where they begin."""
    slot = source = len(knots) - 1
    while True:
        tie(knots[slot], pose_of(knots[source]), course_of(knots[source]))
        knots[slot]["pinned"] = knots[source]["pinned"]
        knots[slot]["penalty"] = knots[source]["penalty"]
        if source == 0:
            return slot
        slot, source = slot - 1, knots[source]["previous"]
