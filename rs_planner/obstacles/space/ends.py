"""What is fixed at the two ends of a path while it is shortened."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import wrap
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.knots import curve_of
from rs_planner.obstacles.space.motions import STANDING
from rs_planner.obstacles.space.steering import (
    Driving,
    first_motion,
    is_free,
    single,
)

NUMBA_OPTIONS = WITHOUT_ALLOCATION


class Ends(NamedTuple):
    """What is fixed at the ends of a path.

    Attributes:
        before: The motion in which the vehicle comes to the start.
        x, y, yaw: The goal. The last knot lies `approach` before it.
        tolerance: How far the last heading may be from `yaw`, give or take whole `period`s.
        after: The motion of the approach, if there is one.
    """

    before: int
    x: float
    y: float
    yaw: float
    tolerance: float
    period: float
    approach: float
    after: int


def arrival(ends: Ends, heading: float) -> Pose:
    """Return the last knot for the allowed heading that is nearest to the given one."""
    off = heading - ends.yaw
    periods = math.floor(off / ends.period + 0.5) * ends.period
    yaw = wrap(ends.yaw + periods + min(max(off - periods, -ends.tolerance), ends.tolerance))
    return drive(Pose(ends.x, ends.y, yaw), 0.0, -ends.approach)


def motion_after(knots: NDArray[np.void], k: int, ends: Ends) -> int:
    for following in range(k + 1, len(knots)):
        motion = first_motion(curve_of(knots[following]), STANDING)
        if motion != STANDING:
            return motion
    return ends.after


def can_approach(checker: Checker, driving: Driving, ends: Ends, pose: Pose) -> bool:
    """Return whether the approach is free, on condition that its first pose is."""
    return is_free(checker, driving.radius, pose, single(0.0, ends.approach / driving.radius))
