"""Chooses where a path ends within the tolerance of its goal.

It ends farther off only to save a cusp or a loop, and otherwise as near as it can.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import pose_of
from rs_planner.obstacles.courses.course import PIECES, Course, course_length, end_of, piece
from rs_planner.obstacles.courses.driving import Driving, closing_cost
from rs_planner.obstacles.courses.motions import STANDING, is_cusp, motion_of, stroke_of
from rs_planner.obstacles.courses.pricing import penalty_if_free
from rs_planner.obstacles.courses.smoothing import ANY_WORD
from rs_planner.obstacles.courses.steering import aim, steer
from rs_planner.obstacles.space.beside import NEAR, end_beside
from rs_planner.obstacles.space.ends import Ends, arrival, can_approach, miss_of
from rs_planner.obstacles.space.knots import course_of, tie

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_LOOP = math.pi
"""Radians. A path that turns this much more than another to the same place makes a loop."""
_NEARER = 0.01
"""Cells. An end that gains less than this is no nearer."""
_LITTLE = 2.0
"""Radii that ending nearer may cost."""
_LAST_PART = NEAR + 2.0 * math.pi
"""Radii of a path that may be replaced: a whole loop, and the way into it."""


class _Ending(NamedTuple):
    """A whole path's cost and miss, and its cusps and turning less those of the original."""

    cost: float
    miss: float
    cusps: int
    turning: float


def choose_ending(knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends) -> int:
    """Replace the last of some priced knots by a better end, if any. Return how many are left."""
    last = len(knots) - 1
    cost = knots[last]["cost"] + closing_cost(driving, stroke_of(knots[last]), ends.after)
    best = _Ending(cost, miss_of(ends, pose_of(knots[last])), 0, 0.0)
    origin, end, chosen = last - 1, pose_of(knots[last]), course_of(knots[last])
    cusps, turning, length = int(is_cusp(knots[last]["motion"], ends.after.motion)), 0.0, 0.0
    for k in range(last - 1, -1, -1):
        replaced = course_of(knots[k + 1])
        added, turned = _cusps_and_turning(replaced, knots[k]["motion"], STANDING)
        cusps, turning, length = cusps + added, turning + turned, length + course_length(replaced)
        start, before = pose_of(knots[k]), stroke_of(knots[k])
        for option in range(3):
            if option < 2:
                cost, miss, course = end_beside(
                    checker, driving, ends, start, before, 1.0 - 2.0 * option
                )
                pose = end_of(start, driving.radius, course)
            else:
                pose = arrival(ends, aim(driving, start, ends.x, ends.y, before, ends.after))
                strokes, freedom = (before, ends.after), as_index(ANY_WORD)
                cost, course = steer(checker, driving, start, pose, strokes, math.inf, freedom)
                cost += penalty_if_free(checker, driving, start, course, math.inf)
                miss = miss_of(ends, pose)
                if cost < math.inf and not can_approach(checker, driving, ends, pose):
                    continue
            added, turned = _cusps_and_turning(course, before.motion, ends.after.motion)
            ending = _Ending(knots[k]["cost"] + cost, miss, added - cusps, turned - turning)
            if _is_better(ending, best, driving.radius):
                best, origin, end, chosen = ending, k, pose, course
        if length > _LAST_PART or knots[k]["pinned"]:
            break
    tie(knots[origin + 1], end, chosen)
    knots[origin + 1]["pinned"] = 1
    return origin + 2


def _is_better(ending: _Ending, best: _Ending, radius: float) -> bool:
    if ending.cusps > best.cusps or ending.turning > best.turning + _LOOP:
        return False
    if ending.cusps < best.cusps or ending.turning < best.turning - _LOOP:
        return ending.cost < best.cost
    return ending.miss < best.miss - _NEARER and ending.cost < best.cost + _LITTLE * radius


def _cusps_and_turning(course: Course, before: int, after: int) -> tuple[int, float]:
    cusps, turning = 0, 0.0
    for i in range(PIECES):
        begin, turn, length = piece(course, i)
        if length != 0.0:
            cusps += before * length < 0.0
            turning += abs(0.5 * (begin + turn) * length)
            before = motion_of(turn, length)
    return cusps + is_cusp(before, after), turning
