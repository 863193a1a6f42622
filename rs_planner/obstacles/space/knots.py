"""A path in the making: poses, called knots, with an exact course from each to the next."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.backends.ops import wrap
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.courses.course import (
    PIECES,
    SLOTS,
    Course,
    Six,
    along_piece,
    end_of,
    first_part,
    piece,
    single,
    split,
)
from rs_planner.obstacles.courses.driving import Driving, course_cost
from rs_planner.obstacles.courses.motions import Stroke, set_stroke, stroke_of
from rs_planner.obstacles.courses.penalties import penalty_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

KNOT = np.dtype(
    [(name, "f8") for name in ("x", "y", "yaw", "cost", "penalty", "stroke", "turn")]
    + [("sharpness", "f8"), ("entry", "f8"), ("turns", "f8", SLOTS), ("lengths", "f8", SLOTS)]
    + [("motion", "i8"), ("previous", "i4"), ("pinned", "i4")]
)
"""A pose, the course that arrives there, that course's penalty, and the cost of and the last stroke
on the way to it.

The position of a pinned knot must stay: it is the start, a waypoint or the goal.
"""

_USUAL_KNOTS = 256
"""Room for this many holds most paths, and is quick to get."""
_ARC_PART, _STRAIGHT_PART, _MOST_STRAIGHT_PARTS = 0.4, 1.5, 3
"""Segments are cut into parts of up to this many radii, but a long straight into only a few."""


def course_of(knot: np.void) -> Course:
    return Course(knot["sharpness"], knot["entry"], _six(knot["turns"]), _six(knot["lengths"]))


def _six(values: NDArray[np.float64]) -> Six:
    return values[0], values[1], values[2], values[3], values[4], values[5]


def tie(knot: np.void, pose: Pose, course: Course) -> None:
    """Put a knot at a pose, where it arrives by a course."""
    knot["x"], knot["y"], knot["yaw"] = pose.x, pose.y, wrap(pose.yaw)
    knot["sharpness"], knot["entry"] = course.sharpness, course.entry
    for i in range(SLOTS):
        knot["turns"][i], knot["lengths"][i] = course.turns[i], course.lengths[i]


def price_knot(knots: NDArray[np.void], checker: Checker, driving: Driving, k: int) -> None:
    """Work out a knot's penalty, cost and stroke from those of the knot before it."""
    knot, earlier = knots[k], knots[k - 1]
    cost, stroke = course_cost(driving, course_of(knot), stroke_of(earlier))
    knot["penalty"] = penalty_of(checker, driving, pose_of(earlier), course_of(knot), math.inf)
    knot["cost"] = earlier["cost"] + cost + knot["penalty"]
    set_stroke(knot, stroke)


def price_knots(
    knots: NDArray[np.void], checker: Checker, driving: Driving, before: Stroke
) -> None:
    knots[0]["cost"], knots[0]["penalty"] = 0.0, 0.0
    set_stroke(knots[0], before)
    for k in range(1, len(knots)):
        price_knot(knots, checker, driving, k)


def subdivide(
    knots: NDArray[np.void], radius: float, fineness: float, parts: NDArray[np.void]
) -> int:
    """Cut a path into short single segments, write as many as fit, and return their number.

    `fineness` multiplies the usual number of cuts. A ramp stays whole.
    """
    count = 0
    for k in range(len(knots)):
        course, pose = course_of(knots[k]), pose_of(knots[max(k - 1, 0)])
        begun = count
        for i in range(PIECES if k else 0):
            part = piece(course, i)
            radii = abs(part.length)
            usual = min(radii / _STRAIGHT_PART, _MOST_STRAIGHT_PARTS)
            cuts = math.ceil(fineness * (radii / _ARC_PART if part.begin or part.end else usual))
            cuts = cuts if part.begin == part.end else min(cuts, 1)
            for cut in range(cuts):
                done = first_part(part, radii * (cut + 1) / cuts)
                if count < len(parts):
                    end = along_piece(pose, radius, done)
                    tie(parts[count], end, single(part.begin, part.end, part.length / cuts))
                count += 1
            pose = along_piece(pose, radius, part) if cuts else pose
        if count == begun:
            if not knots[k]["pinned"]:
                continue
            count += 1
        if count <= len(parts):
            tie(parts[count - 1], pose_of(knots[k]), course_of(parts[count - 1]))
            parts[count - 1]["pinned"] = knots[k]["pinned"]
    return count


def written(write: Callable[..., int], *arguments: object) -> NDArray[np.void]:
    """Return the knots that a function writes. It tells their number even if they do not fit."""
    knots = np.zeros(_USUAL_KNOTS, KNOT)
    count = native(write)(*arguments, knots)
    if count > len(knots):
        knots = np.zeros(count, KNOT)
        native(write)(*arguments, knots)
    return knots[:count]


def split_straights(
    knots: NDArray[np.void], radius: float, near: float, parts: NDArray[np.void]
) -> int:
    """Add knots on long straights, `near` radii from their ends. Write and count as `subdivide`."""
    count = 0
    for k in range(len(knots)):
        course, pose = course_of(knots[k]), pose_of(knots[max(k - 1, 0)])
        slot, straight = _longest_straight(course)
        cuts = min(int(abs(straight) / (1.5 * near)), 2)
        for cut in range(cuts):
            length = (
                straight - math.copysign(near, straight) if cut else math.copysign(near, straight)
            )
            straight -= 0.5 * straight if cuts == 1 else length
            part, course = split(course, slot, straight)
            pose = end_of(pose, radius, part)
            if count < len(parts):
                tie(parts[count], pose, part)
            count += 1
        if count < len(parts):
            tie(parts[count], pose_of(knots[k]), course)
            parts[count]["pinned"] = knots[k]["pinned"]
        count += 1
    return count


def _longest_straight(course: Course) -> tuple[int, float]:
    """Return its slot and its length."""
    slot, longest = 0, 0.0
    for i in range(SLOTS):
        turn, _, length = piece(course, 2 * i + 1)
        if turn == 0.0 and abs(length) > abs(longest):
            slot, longest = i, length
    return slot, longest
