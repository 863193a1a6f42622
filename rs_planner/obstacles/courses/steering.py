"""The cheapest course between two poses, obstacles aside."""

from __future__ import annotations

import math

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import wrap
from rs_planner.kernel.geometry.curve import mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.weighted.one_way import forward_free_path, forward_path
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import (
    PLAIN,
    Course,
    course_length,
    from_curve,
    runs_into_something,
)
from rs_planner.obstacles.courses.driving import Driving, closing_cost, course_cost, travel_cost
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.courses.smoothing import SAME_WORD, smoothed

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def steer(
    checker: Checker,
    driving: Driving,
    start: Pose,
    end: Pose,
    strokes: tuple[Stroke, Stroke],
    bound: float,
    freedom: int,
) -> tuple[float, Course]:
    """Return `steer_plainly`, made smooth if the driving is. Its cost is infinite if that fails.

    A plain course that costs `bound` is left as it is, since no caller will keep it. So is one that
    surely is blocked, where smoothing it would take long.
    """
    cost, course = steer_plainly(driving, start, end, strokes[0], strokes[1], bound)
    if driving.sharpness == PLAIN or not cost < bound:
        return cost, course
    if freedom != SAME_WORD and runs_into_something(checker, driving.radius, start, course):
        return cost, course
    miss, course = smoothed(driving, start, end, course, strokes, bound, freedom, 0.0)
    cost, last = course_cost(driving, course, strokes[0])
    return cost + closing_cost(driving, last, strokes[1]) if miss < math.inf else miss, course


@compiled_apart
def steer_plainly(
    driving: Driving, start: Pose, end: Pose, before: Stroke, after: Stroke, bound: float
) -> tuple[float, Course]:
    """Return the cheapest of the shortest curve and the two one-way curves, with its cost.

    The cost includes the joints with the strokes before and after, but no penalty. The one-way
    curves are left out where they cannot cost less than `bound`.
    """
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, driving.radius)
    chosen = from_curve(shortest_path(x, y, phi, noise))
    least, last = course_cost(driving, chosen, before)
    least += closing_cost(driving, last, after)
    length = course_length(chosen) * driving.radius
    for i in range(2):
        gear = 1.0 - 2.0 * i
        a, b, c, d, e, _ = chosen.lengths
        backmost = min(gear * a, gear * b, gear * c, gear * d, gear * e)
        cusps = driving.cusp if gear * before.motion < 0.0 or gear * after.motion < 0.0 else 0.0
        if backmost < 0.0 and length * travel_cost(driving, gear) + cusps < min(least, bound):
            curve = from_curve(mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0))
            cost, last = course_cost(driving, curve, before)
            cost += closing_cost(driving, last, after)
            if cost < least:
                least, chosen = cost, curve
    return least, chosen


@compiled_apart
def aim(driving: Driving, start: Pose, x: float, y: float, before: Stroke, after: Stroke) -> float:
    """Return the heading in which the cheaper one-way curve reaches a position."""
    x, y, _, noise = to_local(start.x, start.y, start.yaw, x, y, start.yaw, driving.radius)
    least, heading = math.inf, start.yaw
    for i in range(2):
        gear = 1.0 - 2.0 * i
        curve, omega = forward_free_path(gear * x, y, noise)
        cost, last = course_cost(driving, from_curve(mirror_back(curve, gear, 1.0)), before)
        cost += closing_cost(driving, last, after)
        if cost < least:
            least, heading = cost, start.yaw + gear * omega
    return wrap(heading)
