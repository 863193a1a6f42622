"""Ending beside a goal, within its tolerance, by a short course in one gear."""

from __future__ import annotations

import math

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import atan2, sincos, wrap
from rs_planner.kernel.geometry.curve import mirror_back
from rs_planner.kernel.weighted.near_miss import NEAR_SHAPES, TWO_ARCS, near_miss
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, frame_at, to_body
from rs_planner.obstacles.courses.course import PLAIN, Course, end_of, from_curve, standstill
from rs_planner.obstacles.courses.driving import Driving, closing_cost, course_cost, travel_cost
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.courses.pricing import penalty_if_free
from rs_planner.obstacles.courses.smoothing import SAME_GEAR, smoothed
from rs_planner.obstacles.space.ends import Ends, allowed_heading, can_approach

NUMBA_OPTIONS = WITHOUT_ALLOCATION

NEAR = 4.0
"""Radii. From farther off than this, a vehicle can hit a pose exactly as easily as it misses it."""
MISS_RATE = 10.0
"""The cost of missing the goal by a length, so that driving on to get nearer always pays."""
_HEADINGS = 5
INSIDE = 1.0 - 1e-6
"""Of the tolerance, so that rounding leaves the end within it."""


@compiled_apart
def end_beside(
    checker: Checker, driving: Driving, ends: Ends, start: Pose, before: Stroke, gear: float
) -> tuple[float, float, Course]:
    """Return the cost, the miss and the best free course. The cost is infinite if there is none."""
    least, cost_of_best, miss_of_best, best = math.inf, math.inf, math.inf, standstill()
    radius, frame, rate = driving.radius, frame_at(start), travel_cost(driving, gear)
    ahead, left = to_body(frame, ends.goal_x, ends.goal_y)
    farthest = NEAR * radius + ends.position_tolerance + abs(ends.approach)
    if rate == math.inf or ahead * ahead + left * left > farthest * farthest:
        return cost_of_best, miss_of_best, best
    is_loose, allowed = ends.heading_tolerance > 0.0, INSIDE * ends.position_tolerance
    for which in range(_HEADINGS if is_loose else 1):
        turn = wrap(
            allowed_heading(ends, start.yaw + _turn(which, ahead, left, radius)) - start.yaw
        )
        sin, cos = sincos(turn)
        x, y = (ahead - ends.approach * cos) / radius, (left - ends.approach * sin) / radius
        for option in range(2 * NEAR_SHAPES):
            shape, side = option // 2, 1.0 - 2.0 * (option % 2)
            if shape != TWO_ARCS and gear * side * turn < 0.0:
                continue
            miss, plain = near_miss(shape, gear * x, side * y, gear * side * turn)
            miss, course = miss * radius, from_curve(mirror_back(plain, gear, side))
            if driving.sharpness != PLAIN and miss <= allowed:
                end, strokes = Pose(x * radius, y * radius, turn), (before, ends.after)
                miss, course = smoothed(
                    driving, Pose(0.0, 0.0, 0.0), end, course, strokes, least, SAME_GEAR, allowed
                )
            if miss > allowed:
                continue
            cost, last = course_cost(driving, course, before)
            cost += closing_cost(driving, last, ends.after)
            bound = least - cost - MISS_RATE * rate * miss
            if not bound > 0.0:
                continue
            cost += penalty_if_free(checker, driving, start, course, bound)
            if cost < math.inf and can_approach(
                checker, driving, ends, end_of(start, radius, course)
            ):
                least = cost + MISS_RATE * rate * miss
                cost_of_best, miss_of_best, best = cost, miss, course
    return cost_of_best, miss_of_best, best


def _turn(which: int, ahead: float, left: float, radius: float) -> float:
    """Return a change of heading to try: none, onto the goal's bearing, or along either circle."""
    if which == 0:
        return 0.0
    if which <= 2:
        return (1.0 if which == 1 else 2.0) * atan2(math.copysign(1.0, ahead) * left, abs(ahead))
    side = 1.0 if which == 3 else -1.0
    return side * atan2(ahead, radius - side * left)
