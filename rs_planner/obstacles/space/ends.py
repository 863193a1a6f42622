"""What a path must meet at its two ends."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.goal_region import GoalRegion, approach_start, miss_from, nearest_heading
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import PIECES, is_free, piece, single
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import STANDING, Stroke, continued, motion_of
from rs_planner.obstacles.space.knots import course_of

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_NO_MISS = 1e-6
"""Cells. An end this near is on its aim, but for rounding."""


@by_reference
class Ends(NamedTuple):
    """In cells. A path's last knot lies where the goal's approach begins.

    Attributes:
        before: The stroke in which the vehicle comes to the start.
        after: The stroke that follows the last knot, such as the approach.
        goal: Where the path may end.
        aim: Where it is to end: the goal, or if that is blocked the nearest free place.
    """

    before: Stroke
    after: Stroke
    goal: GoalRegion
    aim: GoalRegion


def has_one_heading(goal: GoalRegion) -> bool:
    return goal.heading_tolerance == 0.0 and goal.either_heading == 0.0


def aimed_at(ends: Ends, x: float, y: float) -> Ends:
    return ends._replace(aim=ends.aim._replace(x=x, y=y))


def arrival(ends: Ends, heading: float) -> Pose:
    """Return the last knot for the allowed heading that is nearest to the given one."""
    heading = nearest_heading(ends.aim, heading)
    x, y = approach_start(ends.aim, heading)
    return Pose(x, y, heading)


def miss_of(ends: Ends, last: Pose) -> float:
    """Return how much farther from the goal than its aim a path ends that has this last knot."""
    least = math.sqrt((ends.aim.x - ends.goal.x) ** 2 + (ends.aim.y - ends.goal.y) ** 2)
    miss = miss_from(ends.goal, last.x, last.y, last.yaw) - least
    return miss if miss > _NO_MISS else 0.0


def stroke_after(knots: NDArray[np.void], k: int, driving: Driving, ends: Ends) -> Stroke:
    """Return the stroke that leaves a knot, measured only until it is long enough."""
    motion, length, turn = STANDING, 0.0, FREE
    for following in range(k + 1, len(knots)):
        course = course_of(knots[following])
        for i in range(PIECES):
            begin, end, radii = piece(course, i)
            if radii == 0.0:
                continue
            if motion * radii < 0.0:
                return Stroke(motion, length, turn)
            if motion == STANDING:
                motion, turn = motion_of(end, radii), begin
            length += abs(radii) * driving.radius
            if length >= driving.min_stroke:
                return Stroke(motion, length, turn)
    if motion == STANDING:
        return ends.after
    return continued(ends.after, motion, length, turn)


def can_approach(checker: Checker, driving: Driving, ends: Ends, pose: Pose) -> bool:
    """Return whether the approach is free, on condition that its first pose is."""
    straight = single(0.0, 0.0, ends.goal.approach / driving.radius)
    return is_free(checker, driving.radius, pose, straight)
