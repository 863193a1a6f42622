"""Changes the length of one segment at a time, and those around it so that the path stays whole.

That slides a whole manoeuvre along, which no move of one knot does, and adds no joint. A segment
that saves next to nothing is left out, since a vehicle may have to stop and steer at each joint.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import sincos, wrap
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import drive, pose_of
from rs_planner.obstacles.courses.course import is_free, single
from rs_planner.obstacles.courses.driving import Driving, closing_cost, course_cost
from rs_planner.obstacles.courses.motions import motion_of
from rs_planner.obstacles.courses.penalties import penalty_of
from rs_planner.obstacles.space.ends import Ends, stroke_after
from rs_planner.obstacles.space.knots import course_of, tie

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_SHORT = 0.25
"""Radii. The neighbours of a longer segment cannot make up for it at about the same cost."""
_FIRST_CHANGE, _LAST_CHANGE, _MOST_TRIES = 0.4, 0.05, 10
"""Shares of a segment's length. The change is halved whenever it gains nothing."""
_WORTHWHILE = 1e-3
"""Radii. A length changes only to gain this much."""
_NEIGHBOURS = 3
"""Segments to either side that may change. Three in all are needed to meet a pose."""
_NEWTON_STEPS = 8
_CLOSED = 1e-13
"""Radii or radians, for each radius from the map's origin, by which the changed part may miss."""

Vector = tuple[float, float, float]


def adjust_lengths(
    knots: NDArray[np.void],
    trial: NDArray[np.void],
    checker: Checker,
    driving: Driving,
    ends: Ends,
    begin: int,
    end: int,
) -> None:
    """Try each segment in a range of priced knots, which have one arc or straight each.

    One that is left out gets the length zero. `trial` is as large as the knots, to work in.
    """
    for k in range(max(begin, 1), end):
        for count in range(_NEIGHBOURS - 1, _NEIGHBOURS + 1):
            if 0.0 < abs(_length(knots[k])) < _SHORT:
                _try_length(knots, trial, k, 0.0, count, checker, driving, ends)
        change = _FIRST_CHANGE
        for _ in range(_MOST_TRIES):
            if _length(knots[k]) == 0.0 or abs(change) < _LAST_CHANGE:
                break
            length, count = (1.0 - change) * _length(knots[k]), as_index(_NEIGHBOURS - 1)
            if not _try_length(knots, trial, k, length, count, checker, driving, ends):
                change = -change if change > 0.0 else -0.5 * change


def _try_length(
    knots: NDArray[np.void],
    trial: NDArray[np.void],
    k: int,
    length: float,
    neighbours: int,
    checker: Checker,
    driving: Driving,
    ends: Ends,
) -> bool:
    first, last = _window(knots, k, neighbours)
    for i in range(first, last + 1):
        tie(trial[i], pose_of(knots[i]), course_of(knots[i]))
    trial[k]["lengths"][0] = length
    is_whole = _close(trial, first, last, k, driving.radius)
    return is_whole and _take_if_cheaper(knots, trial, first, last, checker, driving, ends)


def merge_segments(knots: NDArray[np.void]) -> int:
    """Give each arc or straight just one knot, and return how many knots are left."""
    count = 1
    for k in range(1, len(knots)):
        kept, turn, length = knots[count - 1], _turn(knots[k]), _length(knots[k])
        goes_on = motion_of(turn, length) == motion_of(_turn(kept), _length(kept))
        if not kept["pinned"] and (goes_on or length == 0.0):
            count, turn, length = count - 1, _turn(kept), _length(kept) + length
        elif length == 0.0 and not knots[k]["pinned"]:
            continue
        tie(knots[count], pose_of(knots[k]), single(turn, turn, length))
        knots[count]["pinned"] = knots[k]["pinned"]
        count += 1
    return count


def _turn(knot: np.void) -> float:
    return float(knot["turns"][0])


def _length(knot: np.void) -> float:
    return float(knot["lengths"][0])


def _window(knots: NDArray[np.void], k: int, count: int) -> tuple[int, int]:
    """Return the knots between which a segment has so many others to either side, if it can."""
    first, last, left = k - 1, k, 2 * count
    while left > 0 and not (knots[first]["pinned"] and knots[last]["pinned"]):
        if not knots[first]["pinned"]:
            first, left = first - 1, left - (_length(knots[first]) != 0.0)
        if not knots[last]["pinned"]:
            last, left = last + 1, left - (_length(knots[last + 1]) != 0.0)
    return first, last


def _close(trial: NDArray[np.void], first: int, last: int, held: int, radius: float) -> bool:
    """Change the lengths between two knots, but for one, until they lead from the one to the other.

    Each of Newton's steps is the least that does so, with long segments changing the most.
    """
    goal = pose_of(trial[last])
    enough = _CLOSED * (1.0 + (abs(goal.x) + abs(goal.y)) / radius)
    for _ in range(_NEWTON_STEPS):
        pose = pose_of(trial[first])
        a = b = c = (0.0, 0.0, 0.0)  # The columns of the normal equations
        for i in range(first + 1, last + 1):
            pose = drive(pose, _turn(trial[i]) / radius, _length(trial[i]) * radius)
            trial[i]["x"], trial[i]["y"], trial[i]["yaw"] = pose
            slope = _slope(trial[i], goal.x, goal.y, radius)
            weight = 0.0 if i == held else abs(_length(trial[i]))
            a = _plus(a, weight * slope[0], slope)
            b = _plus(b, weight * slope[1], slope)
            c = _plus(c, weight * slope[2], slope)
        miss = (goal.x - pose.x) / radius, (goal.y - pose.y) / radius, wrap(goal.yaw - pose.yaw)
        if _dot(miss, miss) < enough * enough:
            trial[last]["x"], trial[last]["y"], trial[last]["yaw"] = goal
            return True
        pull = _volume(miss, b, c), _volume(a, miss, c), _volume(a, b, miss)
        for i in range(first + 1, last + 1):
            length, slope = _length(trial[i]), _slope(trial[i], goal.x, goal.y, radius)
            share = _dot(slope, pull) / _volume(a, b, c)
            if length != 0.0 and i != held:
                if not abs(share) < 1.0:
                    return False
                trial[i]["lengths"][0] = length + abs(length) * share
    return False


def _slope(knot: np.void, x: float, y: float, radius: float) -> Vector:
    """Return how a later pose at (x, y) moves as the knot's segment gets longer."""
    (sin, cos), turn = sincos(knot["yaw"]), _turn(knot)
    return cos - turn * (y - knot["y"]) / radius, sin + turn * (x - knot["x"]) / radius, turn


def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _volume(a: Vector, b: Vector, c: Vector) -> float:
    across = b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]
    return _dot(a, across)


def _take_if_cheaper(
    knots: NDArray[np.void],
    trial: NDArray[np.void],
    first: int,
    last: int,
    checker: Checker,
    driving: Driving,
    ends: Ends,
) -> bool:
    before = ends.before
    for i in range(1, first + 1):
        before = course_cost(driving, course_of(knots[i]), before)[1]
    saving, old, new = -_WORTHWHILE * driving.radius, before, before
    for i in range(first + 1, last + 1):
        cost, old = course_cost(driving, course_of(knots[i]), old)
        other, new = course_cost(driving, course_of(trial[i]), new)
        saving += cost + knots[i]["penalty"] - other
    after = stroke_after(knots, last, driving, ends)
    saving += closing_cost(driving, old, after) - closing_cost(driving, new, after)
    for i in range(first + 1, last + 1):
        start, course = pose_of(trial[i - 1]), course_of(trial[i])
        if not (saving > 0.0 and is_free(checker, driving.radius, start, course)):
            return False
        trial[i]["penalty"] = penalty_of(checker, driving, start, course, saving)
        saving -= trial[i]["penalty"]
    for i in range(first + 1, last + 1 if saving > 0.0 else 0):
        tie(knots[i], pose_of(trial[i]), course_of(trial[i]))
        knots[i]["penalty"] = trial[i]["penalty"]
    return saving > 0.0
