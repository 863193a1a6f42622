"""A query's objective and rules in cells, and what a course costs by them."""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.objective import Weights, prices, toll
from rs_planner.kernel.smooth.task import Work
from rs_planner.obstacles.collision.penalties import Wishes
from rs_planner.obstacles.courses.course import SLOTS, Course
from rs_planner.obstacles.courses.motions import (
    STANDING,
    Stroke,
    Strokes,
    continued,
    is_cusp,
    motion_of,
)

NUMBA_OPTIONS = WITHOUT_ALLOCATION


@by_reference
class Driving(NamedTuple):
    """The turning radius in cells, and what driving costs.

    Attributes:
        weights: The user's costs, scaled so that the cheaper gear costs 1.
        least_cusp, joint: What a cusp costs at least, and what any change of motion costs on top.
            They only break near ties in favour of the plainer path: see `Problem.liking_plain`.
        min_stroke, short_stroke: The least length of a stroke, and the cost of a shorter one.
        sharpness: Per radius squared, or PLAIN.
        work: The smooth kernel's memory, so that a smooth query keeps to one thread.
    """

    radius: float
    weights: Weights
    least_cusp: float
    joint: float
    min_stroke: float
    short_stroke: float
    wishes: Wishes
    sharpness: float
    work: Work


def weights_in_radii(driving: Driving) -> Weights:
    """Return the weights as the kernel takes them."""
    forward, reverse, cusp = driving.weights
    return Weights(forward, reverse, max(cusp, driving.least_cusp) / driving.radius)


def has_one_gear(driving: Driving) -> bool:
    return driving.weights.forward + driving.weights.reverse == math.inf


def travel_cost(driving: Driving, length: float) -> float:
    return abs(length) * prices(driving.weights, length)[0]


def joint_cost(driving: Driving, before: Stroke, motion: int) -> float:
    """Return the cost of going on in a motion."""
    if is_cusp(before.motion, motion):
        cusp = max(toll(before.motion, motion, driving.weights), driving.least_cusp)
        return driving.joint + cusp + _stroke_cost(driving, before.length)
    is_change = before.motion != motion and before.motion != STANDING and motion != STANDING
    return driving.joint if is_change else 0.0


def closing_cost(driving: Driving, before: Stroke, after: Stroke) -> float:
    """Return the cost of joining a path to the rest, which completes a stroke."""
    length = continued(before, after.motion, after.length, after.turn).length
    return joint_cost(driving, before, after.motion) + _stroke_cost(driving, length)


def _stroke_cost(driving: Driving, length: float) -> float:
    return driving.short_stroke if 0.0 < length < driving.min_stroke else 0.0


def course_cost(driving: Driving, course: Course, before: Stroke) -> tuple[float, Stroke]:
    """Return the cost of a course without its penalty, and the stroke in which it ends."""
    cost = 0.0
    for i in range(SLOTS):
        turn, length = course.turns[i], course.lengths[i]
        if length != 0.0:
            motion = motion_of(turn, length)
            cost += travel_cost(driving, length * driving.radius)
            cost += joint_cost(driving, before, motion)
            before = continued(before, motion, abs(length) * driving.radius, turn)
    return cost, before


def cost_between(driving: Driving, course: Course, strokes: Strokes) -> float:
    """Return the cost of a course without its penalty, and of its joints with both strokes."""
    cost, last = course_cost(driving, course, strokes[0])
    return cost + closing_cost(driving, last, strokes[1])
