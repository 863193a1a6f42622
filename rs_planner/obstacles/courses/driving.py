"""What a query's driving costs, and how fast its wheels turn."""

from __future__ import annotations

from typing import NamedTuple

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.smooth.task import Work
from rs_planner.obstacles.collision.penalties import Wishes
from rs_planner.obstacles.courses.course import SLOTS, Course
from rs_planner.obstacles.courses.motions import STANDING, Stroke, continued, is_cusp, motion_of

NUMBA_OPTIONS = WITHOUT_ALLOCATION


@by_reference
class Driving(NamedTuple):
    """The turning radius in cells, and what driving costs.

    Attributes:
        forward, reverse: The cost of a cell's length. The lesser is 1.
        cusp: The cost of a change of direction.
        change: The cost of any change of motion, which keeps wiggles out.
        min_stroke, short_stroke: The least length of a stroke, and the cost of a shorter one.
        sharpness: Per radius squared, or PLAIN.
        work: The smooth kernel's memory, so that a smooth query keeps to one thread.
    """

    radius: float
    forward: float
    reverse: float
    cusp: float
    change: float
    min_stroke: float
    short_stroke: float
    wishes: Wishes
    sharpness: float
    work: Work


def joint_cost(driving: Driving, before: Stroke, motion: int) -> float:
    """Return the cost of going on in a motion."""
    if is_cusp(before.motion, motion):
        return driving.change + driving.cusp + _stroke_cost(driving, before.length)
    is_change = before.motion != motion and before.motion != STANDING and motion != STANDING
    return driving.change if is_change else 0.0


def closing_cost(driving: Driving, before: Stroke, after: Stroke) -> float:
    """Return the cost of joining a path to the rest, which completes a stroke."""
    length = continued(before, after.motion, after.length, after.turn).length
    return joint_cost(driving, before, after.motion) + _stroke_cost(driving, length)


def _stroke_cost(driving: Driving, length: float) -> float:
    return driving.short_stroke if 0.0 < length < driving.min_stroke else 0.0


def travel_cost(driving: Driving, length: float) -> float:
    return length * driving.forward if length > 0.0 else -length * driving.reverse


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
