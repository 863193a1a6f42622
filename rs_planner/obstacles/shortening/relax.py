"""Moves the knots of a path, a range of them at a time, for as long as that makes it cheaper."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, body_point, drive, pose_of
from rs_planner.obstacles.courses.course import course_length, is_free
from rs_planner.obstacles.courses.driving import Driving, closing_cost, course_cost
from rs_planner.obstacles.courses.motions import STANDING, Stroke, set_stroke, stroke_of, turn_for
from rs_planner.obstacles.courses.penalties import penalty_of
from rs_planner.obstacles.space.ends import Ends, arrival, can_approach, stroke_after
from rs_planner.obstacles.space.knots import course_of, tie
from rs_planner.obstacles.vehicles.interface import QUICK, steer

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_WORTHWHILE = 1e-3
"""Radii. A knot moves only to gain this much."""
_FINEST_MOVE = 0.03
"""Radii, or radians. It is less between courses that are shorter than a radius."""
_PRESSED, _FINEST_SHIFT = 0.1, 0.2
"""Beside a penalty of so many radii, knots move by as few as so many cells, to find the middle."""
_FIRST_MOVE, _LARGEST_MOVE = 0.15, 4.0
"""A knot first moves by this share of its two courses, and by at most so many radii."""
_TURNS, _SHIFTS, _MOVES = 2, 4, 10
"""The moves up to these numbers turn a knot on the spot, shift it sideways, and drive it."""
_MOST_ROUNDS = 40
"""Of moves for one knot. It bounds the time of a knot that keeps gaining a little."""


def relax(
    knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends, begin: int, end: int
) -> None:
    """Move each knot in a range by ever smaller steps, for as long as that pays."""
    set_stroke(knots[0], ends.before)
    last = len(knots) - 1
    for k in range(max(begin, 1), end):
        if k < last or ends.goal.heading_tolerance > 0.0:
            span = course_length(course_of(knots[k])) + course_length(
                course_of(knots[min(k + 1, last)])
            )
            size = math.pi if knots[k]["pinned"] else min(_FIRST_MOVE * span, _LARGEST_MOVE)
            finest = _FINEST_MOVE * min(span, 1.0)
            if knots[k]["penalty"] + knots[min(k + 1, last)]["penalty"] > _PRESSED * driving.radius:
                finest = min(finest, _FINEST_SHIFT / driving.radius)
            for _ in range(_MOST_ROUNDS):
                if not _nudge(knots, checker, driving, ends, k, size):
                    size *= 0.5
                    if size < finest:
                        break
        set_stroke(knots[k], course_cost(driving, course_of(knots[k]), stroke_of(knots[k - 1]))[1])


def _nudge(
    knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends, k: int, size: float
) -> bool:
    """Try each move of one size on a knot, and return whether any was kept."""
    knot, is_last, moved = knots[k], k == len(knots) - 1, False
    start, before = pose_of(knots[k - 1]), stroke_of(knots[k - 1])
    following = knots[k if is_last else k + 1]
    after = stroke_after(knots, k if is_last else k + 1, driving, ends)
    least, stroke = course_cost(driving, course_of(knot), before)
    # The turn with which a smooth path rolls through the knot.
    turn, effort = FREE, as_index(QUICK)
    if not is_last:
        turn = turn_for(stroke, stroke_after(knots, k, driving, ends).motion)
        onward, stroke = course_cost(driving, course_of(following), stroke)
        least += onward + following["penalty"]
    least += closing_cost(driving, stroke, after) + knot["penalty"]

    for move in range(_TURNS if knot["pinned"] else _MOVES):
        pose = _moved(pose_of(knot), driving.radius, move, size)
        if is_last:
            pose = arrival(ends, pose.yaw)
        bound = least - _WORTHWHILE * driving.radius
        meeting = after if is_last else Stroke(STANDING, math.inf, turn)
        cost, course = steer(checker, driving, start, pose, (before, meeting), bound, effort)
        second = course
        if not is_last and cost < bound:
            end, strokes = pose_of(following), (course_cost(driving, course, before)[1], after)
            onward, second = steer(checker, driving, pose, end, strokes, bound - cost, effort)
            cost += onward
        if cost >= bound:
            continue
        penalty = penalty_of(checker, driving, start, course, bound - cost)
        onward = (
            0.0 if is_last else penalty_of(checker, driving, pose, second, bound - cost - penalty)
        )
        cost += penalty + onward
        if cost >= bound or not is_free(checker, driving.radius, start, course):
            continue
        if is_last:
            if not can_approach(checker, driving, ends, pose):
                continue
        elif is_free(checker, driving.radius, pose, second):
            tie(following, pose_of(following), second)
            following["penalty"] = onward
        else:
            continue
        tie(knot, pose, course)
        least, knot["penalty"], moved = cost, penalty, True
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
