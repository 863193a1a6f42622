"""Moves the knots of a path, a range of them at a time, for as long as that makes it cheaper."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.geometry.curve import curve_length
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, body_point, drive, pose_of
from rs_planner.obstacles.space.ends import Ends, arrival, can_approach, motion_after
from rs_planner.obstacles.space.knots import curve_of, tie
from rs_planner.obstacles.space.motions import STANDING
from rs_planner.obstacles.space.steering import (
    Driving,
    curve_cost,
    is_free,
    joint_cost,
    steer,
)

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_WORTHWHILE = 1e-3
"""Radii. A knot moves only to gain this much."""
_FINEST_MOVE = 0.03
"""Radii, or radians."""
_FIRST_MOVE, _LARGEST_MOVE = 0.15, 4.0
"""A knot first moves by this share of its two curves, and by at most so many radii."""
_TURNS, _SHIFTS, _MOVES = 2, 4, 10
"""The moves up to these numbers turn a knot on the spot, shift it sideways, and drive it."""
_MOST_ROUNDS = 40
"""Of moves for one knot. It bounds the time of a knot that keeps gaining a little."""


def relax(
    knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends, begin: int, end: int
) -> None:
    """Move each knot in a range by ever smaller steps, for as long as that pays."""
    knots[0]["motion"] = ends.before
    last = len(knots) - 1
    for k in range(max(begin, 1), end):
        if k < last or ends.tolerance > 0.0:
            span = curve_length(curve_of(knots[k])) + curve_length(
                curve_of(knots[min(k + 1, last)])
            )
            size = math.pi if knots[k]["pinned"] else min(_FIRST_MOVE * span, _LARGEST_MOVE)
            for _ in range(_MOST_ROUNDS):
                if not _nudge(knots, checker, driving, ends, k, size):
                    size *= 0.5
                    if size < _FINEST_MOVE:
                        break
        knots[k]["motion"] = curve_cost(driving, curve_of(knots[k]), knots[k - 1]["motion"])[1]


def _nudge(
    knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends, k: int, size: float
) -> bool:
    """Try each move of one size on a knot, and return whether any was kept."""
    knot, is_last, moved = knots[k], k == len(knots) - 1, False
    start, before = pose_of(knots[k - 1]), knots[k - 1]["motion"]
    following = knots[k if is_last else k + 1]
    after = motion_after(knots, k if is_last else k + 1, ends)
    least, motion = curve_cost(driving, curve_of(knot), before)
    if not is_last:
        onward, motion = curve_cost(driving, curve_of(following), motion)
        least += onward
    least += joint_cost(driving, motion, after)

    for move in range(_TURNS if knot["pinned"] else _MOVES):
        pose = _moved(pose_of(knot), driving.radius, move, size)
        if is_last:
            pose = arrival(ends, pose.yaw)
        bound = least - _WORTHWHILE * driving.radius
        cost, curve = steer(driving, start, pose, before, after if is_last else STANDING, bound)
        second = curve
        if not is_last and cost < bound:
            motion = curve_cost(driving, curve, before)[1]
            onward, second = steer(driving, pose, pose_of(following), motion, after, bound - cost)
            cost += onward
        if cost >= bound or not is_free(checker, driving.radius, start, curve):
            continue
        if is_last:
            if not can_approach(checker, driving, ends, pose):
                continue
        elif is_free(checker, driving.radius, pose, second):
            tie(following, pose_of(following), second)
        else:
            continue
        tie(knot, pose, curve)
        least, moved = cost, True
    return moved


def _moved(pose: Pose, radius: float, move: int, size: float) -> Pose:
    """Return a pose turned on the spot, shifted sideways, or driven in one of the six motions."""
    size = size if move % 2 else -size
    if move < _TURNS:
        return Pose(pose.x, pose.y, pose.yaw + size)
    if move < _SHIFTS:
        x, y = body_point(pose, 0.0, size * radius)
        return Pose(x, y, pose.yaw)
    return drive(pose, ((move - _SHIFTS) // 2 - 1.0) / radius, size * radius)
