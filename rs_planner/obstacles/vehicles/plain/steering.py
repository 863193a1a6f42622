"""Joins poses by the kernel's curves of arcs and straights."""

from __future__ import annotations

import math

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import wrap
from rs_planner.kernel.geometry.curve import mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.objective import allows_cusps, price_range, toll
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.weighted.cheapest import cheapest_curve
from rs_planner.kernel.weighted.near_miss import TWO_ARCS, near_miss
from rs_planner.kernel.weighted.one_way import forward_free_path, forward_path
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import Course, course_length, from_curve, standstill
from rs_planner.obstacles.courses.driving import (
    Driving,
    cost_between,
    travel_cost,
    weights_in_radii,
)
from rs_planner.obstacles.courses.motions import Strokes
from rs_planner.obstacles.vehicles.interface import QUICK

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def steer(
    checker: Checker,
    driving: Driving,
    start: Pose,
    end: Pose,
    strokes: Strokes,
    bound: float,
    effort: int,
) -> tuple[float, Course]:
    return cheapest_course(driving, start, end, strokes, bound, effort)


def steer_near(
    driving: Driving, end: Pose, strokes: Strokes, gear: float, shape: int, reach: float
) -> tuple[float, Course]:
    return two_segments(driving.radius, end, gear, shape)


@compiled_apart
def two_segments(radius: float, end: Pose, gear: float, shape: int) -> tuple[float, Course]:
    """Return the miss and the course of one of the kernel's near misses, or of its mirror image."""
    word, side = shape // 2, 1.0 - 2.0 * (shape % 2)
    turn = gear * side * end.yaw
    if word != TWO_ARCS and turn < 0.0:
        return math.inf, standstill()
    miss, curve = near_miss(word, gear * end.x / radius, side * end.y / radius, turn)
    return miss * radius, from_curve(mirror_back(curve, gear, side))


def estimate(driving: Driving, start: Pose, end: Pose, strokes: Strokes, effort: int) -> float:
    # Paths without a cusp are worth their time only where the costs favour them.
    forward, reverse, cusp = driving.weights
    bound = 0.0 if forward == reverse and cusp == 0.0 else math.inf
    return cheapest_course(driving, start, end, strokes, bound, effort)[0]


@compiled_apart
def best_heading(driving: Driving, start: Pose, x: float, y: float, strokes: Strokes) -> float:
    """Return that of the cheaper path without a cusp."""
    x, y, _, noise = to_local(start.x, start.y, start.yaw, x, y, start.yaw, driving.radius)
    least, heading = math.inf, start.yaw
    for i in range(2):
        gear = 1.0 - 2.0 * i
        curve, omega = forward_free_path(gear * x, y, noise)
        cost = cost_between(driving, from_curve(mirror_back(curve, gear, 1.0)), strokes)
        if cost < least:
            least, heading = cost, start.yaw + gear * omega
    return wrap(heading)


def cheapest_course(
    driving: Driving, start: Pose, end: Pose, strokes: Strokes, bound: float, effort: int
) -> tuple[float, Course]:
    """Return `steer`. Only a quick one does without the words that weighted costs bring up."""
    cost, course, shortest = _simplest(driving, start, end, strokes, bound)
    weights = driving.weights
    favours_some = weights.forward != weights.reverse or weights.cusp > 0.0
    # Those words all have a cusp.
    may_gain = allows_cusps(weights) and shortest + weights.cusp < min(cost, bound)
    if effort != QUICK and favours_some and may_gain:
        other_cost, other = _weighted(driving, start, end, strokes)
        if other_cost < cost:
            return other_cost, other
    return cost, course


@compiled_apart
def _simplest(
    driving: Driving, start: Pose, end: Pose, strokes: Strokes, bound: float
) -> tuple[float, Course, float]:
    """Return the cheapest of the shortest curve and the two without a cusp, after its cost.

    Those two are left out where they cannot cost less than `bound`. The last result is the least
    that the length of any course can cost.
    """
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, driving.radius)
    chosen = from_curve(shortest_path(x, y, phi, noise))
    least, length = cost_between(driving, chosen, strokes), course_length(chosen) * driving.radius
    a, b, c, d, e, _ = chosen.lengths
    for i in range(2):
        gear, weights = 1.0 - 2.0 * i, driving.weights
        leaves_gear = min(gear * a, gear * b, gear * c, gear * d, gear * e) < 0.0
        tolls = toll(strokes[0].motion, gear, weights) + toll(gear, strokes[1].motion, weights)
        if leaves_gear and length * travel_cost(driving, gear) + tolls < min(least, bound):
            course = from_curve(
                mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0)
            )
            cost = cost_between(driving, course, strokes)
            if cost < least:
                least, chosen = cost, course
    return least, chosen, length * price_range(driving.weights)[0]


@compiled_apart
def _weighted(driving: Driving, start: Pose, end: Pose, strokes: Strokes) -> tuple[float, Course]:
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, driving.radius)
    before, after = float(strokes[0].motion), float(strokes[1].motion)
    curve = cheapest_curve(x, y, phi, noise, weights_in_radii(driving), before, after)[1]
    return cost_between(driving, from_curve(curve), strokes), from_curve(curve)
