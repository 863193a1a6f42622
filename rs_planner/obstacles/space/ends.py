"""What is fixed at the two ends of a path while it is shortened."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import wrap
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.courses.course import PIECES, is_free, piece, single
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import STANDING, Stroke, continued, motion_of
from rs_planner.obstacles.space.knots import course_of

NUMBA_OPTIONS = WITHOUT_ALLOCATION


@by_reference
class Ends(NamedTuple):
    """What is fixed at the ends of a path.

    Attributes:
        before: The stroke in which the vehicle comes to the start.
        x, y: Where the path is to end: the goal, or if that is blocked the nearest place. The last
            knot lies `approach` before it.
        heading_tolerance: How far the last heading may be from `yaw`, give or take whole `period`s.
        after: The stroke that follows the last knot, such as the approach.
        position_tolerance: How far from (goal_x, goal_y) the path may end.
    """

    before: Stroke
    x: float
    y: float
    yaw: float
    heading_tolerance: float
    period: float
    approach: float
    after: Stroke
    goal_x: float
    goal_y: float
    position_tolerance: float


def allowed_heading(ends: Ends, heading: float) -> float:
    """Return the allowed heading that is nearest to the given one."""
    off, tolerance = heading - ends.yaw, ends.heading_tolerance
    periods = math.floor(off / ends.period + 0.5) * ends.period
    return wrap(ends.yaw + periods + min(max(off - periods, -tolerance), tolerance))


def arrival(ends: Ends, heading: float) -> Pose:
    """Return the last knot for the allowed heading that is nearest to the given one."""
    return drive(Pose(ends.x, ends.y, allowed_heading(ends, heading)), 0.0, -ends.approach)


def miss_of(ends: Ends, last: Pose) -> float:
    """Return how far from the goal a path ends that has this last knot."""
    end = drive(last, 0.0, ends.approach)
    return math.sqrt((end.x - ends.goal_x) ** 2 + (end.y - ends.goal_y) ** 2)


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
    return is_free(checker, driving.radius, pose, single(0.0, 0.0, ends.approach / driving.radius))
