"""Leads a path through the middle of doors and round corners, where its penalty peaks.

Small moves of single knots seldom get there, since a path must cross a door squarely before it
gains anything. So the best straight through each tight place is found first, and then joined.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.checker import Checker, gap
from rs_planner.obstacles.collision.poses import Pose, body_point, drive, pose_of
from rs_planner.obstacles.courses.course import (
    Course,
    course_length,
    pose_after,
    single,
)
from rs_planner.obstacles.courses.driving import Driving, closing_cost, travel_cost
from rs_planner.obstacles.courses.motions import Stroke, Strokes, motion_of, stroke_of
from rs_planner.obstacles.courses.penalties import penalty_if_free, penalty_of
from rs_planner.obstacles.space.ends import Ends, stroke_after
from rs_planner.obstacles.space.knots import course_of, tie
from rs_planner.obstacles.vehicles.interface import QUICK, steer

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_TIGHT = 1.0
"""A place is tight if the penalty of driving the body's length there is this many times that."""
_MOST_SAMPLES = 32
"""Along one segment."""
_MOST_KNOTS = 12
"""To either side of a tight place, from which the path may leave for it."""
_THROUGH = 2.0
"""Radii of the body, for which that straight runs to either side of the place."""
_FIRST_TURN, _HALVINGS = 0.2, 5
"""The pose is first turned by so many radians, and shifted by as many radii of the body."""


def centre_tight_places(
    knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends, begin: int, end: int
) -> None:
    """Go through a range of priced knots of one segment each. `keep_chosen` then gives the path."""
    size = checker.body.outer_radius + checker.body.padding
    for k in range(max(begin, 1), end):
        knot, following = knots[k], knots[min(k + 1, len(knots) - 1)]
        cells = course_length(course_of(knot)) * driving.radius
        if _is_replaced(knots, k) or knot["penalty"] <= _TIGHT * min(cells, size):
            continue
        if knot["penalty"] / cells < following["penalty"] / (
            course_length(course_of(following)) * driving.radius
        ):
            continue  # The peak is yet to come.
        pose = _tightest(checker, driving, pose_of(knots[k - 1]), course_of(knot), size)
        half = math.copysign(_THROUGH * size, knot["lengths"][0])
        entry = drive(_centred(checker, driving, pose, size), 0.0, -half)
        if gap(checker, entry, 4.0 * checker.margin) > 2.0 * checker.margin:
            straight = single(0.0, 0.0, 2.0 * half / driving.radius)
            _lead_through(knots, k, entry, straight, checker, driving, ends)


def _is_replaced(knots: NDArray[np.void], k: int) -> bool:
    """Return whether the segment to knot k has made way for an earlier tight place."""
    return bool(knots[k]["cost"] + knots[k - 1]["cost"] == math.inf)


def _pressure(checker: Checker, driving: Driving, pose: Pose, size: float) -> float:
    """Return the penalty of driving straight through a pose."""
    straight = single(0.0, 0.0, 2.0 * _THROUGH * size / driving.radius)
    return penalty_of(checker, driving, drive(pose, 0.0, -_THROUGH * size), straight, math.inf)


def _tightest(checker: Checker, driving: Driving, start: Pose, course: Course, size: float) -> Pose:
    radii, worst, found = course_length(course), -1.0, start
    count = min(math.ceil(4.0 * radii * driving.radius / size), _MOST_SAMPLES)
    for i in range(count + 1):
        pose = pose_after(start, driving.radius, course, radii * i / count)
        pressure = _pressure(checker, driving, pose, size)
        if pressure > worst:
            worst, found = pressure, pose
    return found


def _centred(checker: Checker, driving: Driving, pose: Pose, size: float) -> Pose:
    least = _pressure(checker, driving, pose, size)
    for attempt in range(2 * _HALVINGS):
        for move in range(4):
            amount = (1.0 - 2.0 * (move % 2)) * _FIRST_TURN / (1 << attempt // 2)
            x, y = body_point(pose, 0.0, amount * size if move < 2 else 0.0)
            moved = Pose(x, y, pose.yaw + (0.0 if move < 2 else amount))
            pressure = _pressure(checker, driving, moved, size)
            if pressure < least:
                least, pose = pressure, moved
    return pose


def _lead_through(
    knots: NDArray[np.void],
    k: int,
    entry: Pose,
    straight: Course,
    checker: Checker,
    driving: Driving,
    ends: Ends,
) -> None:
    """Replace the knots around segment k by two with a straight between, if that is cheaper."""
    cells, pressure = (
        straight.lengths[0] * driving.radius,
        penalty_if_free(checker, driving, entry, straight, math.inf),
    )
    passing, beyond = Stroke(motion_of(0.0, cells), abs(cells), 0.0), drive(entry, 0.0, cells)
    first, into = k, _Join(math.inf, straight)
    for i in range(k - 1, max(k - 1 - _MOST_KNOTS, -1) if pressure < math.inf else k, -1):
        strokes, so_far = (stroke_of(knots[i]), passing), knots[i]["cost"]
        join = _joined(checker, driving, pose_of(knots[i]), entry, strokes, so_far, into.total)
        if join.total < into.total:
            first, into = i, join
        if knots[i]["pinned"] or _is_replaced(knots, i):
            break
    so_far, gain, last, onward = into.total + travel_cost(driving, cells) + pressure, 0.0, k, into
    for j in range(k, min(k + _MOST_KNOTS, len(knots))):
        after = stroke_after(knots, j, driving, ends)
        old = knots[j]["cost"] + closing_cost(driving, stroke_of(knots[j]), after)
        if j > first + 2:
            join = _joined(
                checker, driving, beyond, pose_of(knots[j]), (passing, after), so_far, old - gain
            )
            if join.total < old - gain:
                gain, last, onward = old - join.total, j, join
        if knots[j]["pinned"]:
            break
    if gain > 0.0:
        for i in range(first + 1, last):
            knots[i]["cost"] = math.inf
        tie(knots[last - 2], entry, into.course)
        tie(knots[last - 1], beyond, straight)
        tie(knots[last], pose_of(knots[last]), onward.course)
        knots[last - 2]["previous"] = first


class _Join(NamedTuple):
    """A free course, and the cost of the path up to its end."""

    total: float
    course: Course


def _joined(
    checker: Checker,
    driving: Driving,
    start: Pose,
    end: Pose,
    strokes: Strokes,
    so_far: float,
    bound: float,
) -> _Join:
    cost, course = steer(checker, driving, start, end, strokes, bound - so_far, as_index(QUICK))
    left = bound - so_far - cost
    penalty = penalty_if_free(checker, driving, start, course, left) if left > 0.0 else math.inf
    return _Join(so_far + cost + penalty, course)
