"""Ending beside a goal, within its tolerance, by a short course in one gear."""

from __future__ import annotations

import math

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import atan2, sincos, wrap
from rs_planner.kernel.goal_region import nearest_heading
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, frame_at, to_body
from rs_planner.obstacles.courses.course import Course, end_of, standstill
from rs_planner.obstacles.courses.driving import Driving, cost_between, travel_cost
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.courses.penalties import penalty_if_free
from rs_planner.obstacles.space.ends import Ends, can_approach
from rs_planner.obstacles.vehicles.interface import NEAR_SHAPES, steer_near

NUMBA_OPTIONS = WITHOUT_ALLOCATION

NEAR = 4.0
"""Radii. From farther off than this, a vehicle can hit a pose exactly as easily as it misses it."""
MISS_RATE = 10.0
"""The cost of missing the goal by a length, so that driving on to get nearer always pays."""
_HEADINGS = 5
INSIDE = 1.0 - 1e-6
"""Of the tolerance, so that rounding leaves the end within it."""


def end_beside(
    checker: Checker, driving: Driving, ends: Ends, start: Pose, before: Stroke, gear: float
) -> tuple[float, float, Course]:
    """Return the cost, the penalty and the free course that ends nearest, if the cost is finite."""
    least, best = math.inf, (math.inf, 0.0, standstill())
    radius, goal, price = driving.radius, ends.goal, travel_cost(driving, gear)
    ahead, left = to_body(frame_at(start), goal.x, goal.y)
    farthest = NEAR * radius + goal.position_tolerance + abs(goal.approach)
    if price == math.inf or ahead * ahead + left * left > farthest * farthest:
        return best
    strokes, allowed = (before, ends.after), INSIDE * goal.position_tolerance
    for which in range(_HEADINGS if goal.heading_tolerance > 0.0 else 1):
        turn = wrap(
            nearest_heading(goal, start.yaw + _turn(which, ahead, left, radius)) - start.yaw
        )
        sin, cos = sincos(turn)
        end = Pose(ahead - goal.approach * cos, left - goal.approach * sin, turn)
        for shape in range(NEAR_SHAPES):
            miss, course = steer_near(driving, end, strokes, gear, shape, allowed)
            if miss > allowed:
                continue
            cost = cost_between(driving, course, strokes)
            charged = cost + MISS_RATE * price * miss
            if not charged < least:
                continue
            penalty = penalty_if_free(checker, driving, start, course, least - charged)
            last = end_of(start, radius, course)
            if penalty < math.inf and can_approach(checker, driving, ends, last):
                least, best = charged + penalty, (cost, penalty, course)
    return best


def _turn(which: int, ahead: float, left: float, radius: float) -> float:
    """Return a change of heading to try: none, onto the goal's bearing, or along either circle."""
    if which == 0:
        return 0.0
    if which <= 2:
        return (1.0 if which == 1 else 2.0) * atan2(math.copysign(1.0, ahead) * left, abs(ahead))
    side = 1.0 if which == 3 else -1.0
    return side * atan2(ahead, radius - side * left)
