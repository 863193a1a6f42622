"""`Course`: what is driven from one pose to another, plain or smooth. Lengths are in radii.

A *turn* is a curvature as a share of the full one, from −1 to +1 and positive to the left.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import INLINED
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.obstacles.collision.checker import Checker, surely_hits
from rs_planner.obstacles.collision.clothoids import drive_any, reach_any
from rs_planner.obstacles.collision.poses import Pose

NUMBA_OPTIONS = INLINED

SLOTS = 6
"""Five for a word of Reeds and Shepp, and one for a ramp to the curvature that it must end with."""
PIECES = 2 * SLOTS
PLAIN = math.inf
"""The sharpness where there is no limit on the curvature rate."""
_PRECISION = 0.25
"""Of the margin. A search may take a clothoid for blocked that keeps only this much more."""
ROUNDING = 1e-12
"""Of a slot's length. A ramp that leaves no more of it takes it all."""

Six = tuple[float, float, float, float, float, float]


class Course(NamedTuple):
    """Slots, each a signed length in which the wheels go to a turn and then hold it.

    They get there at `sharpness`, from `entry` or from the slot before. They jump there after a
    cusp, for which a zero has its sign too. With sharpness 0, they take the whole slot.
    """

    sharpness: float
    entry: float
    turns: Six
    lengths: Six


class Piece(NamedTuple):
    """An arc, a straight or a clothoid, with its first and its last turn."""

    begin: float
    end: float
    length: float


def piece(course: Course, i: int) -> Piece:
    """Return a slot's ramp for an even number, and else what it holds."""
    slot = i >> 1
    begin, turn, length = course.entry, course.turns[slot], course.lengths[slot]
    if slot:
        goes_on = math.copysign(1.0, course.lengths[slot - 1]) * length > 0.0
        begin = course.turns[slot - 1] if goes_on else turn
    ramp = 0.0
    if course.sharpness != PLAIN and begin != turn:
        is_whole = abs(turn - begin) >= course.sharpness * abs(length) * (1.0 - ROUNDING)
        ramp = length if is_whole else math.copysign(abs(turn - begin) / course.sharpness, length)
    return Piece(turn, turn, length - ramp) if i & 1 else Piece(begin, turn, ramp)


def turn_after(part: Piece, radii: float) -> float:
    """Return the turn after so much of a piece."""
    if part.begin == part.end or radii >= abs(part.length):
        return part.end
    return part.begin + (part.end - part.begin) * (radii / abs(part.length))


def from_curve(curve: Curve) -> Course:
    _, out, back, first, second, straight, fourth, last = curve
    turns = out, -out, 0.0, -back, back, 0.0
    return Course(PLAIN, out, turns, (first, second, straight, fourth, last, 0.0))


def single(begin: float, end: float, length: float) -> Course:
    """Return the course of one piece."""
    return Course(0.0, begin, (end, 0.0, 0.0, 0.0, 0.0, 0.0), (length, 0.0, 0.0, 0.0, 0.0, 0.0))


def standstill() -> Course:
    return single(0.0, 0.0, 0.0)


def backwards(step: Course) -> Course:
    """Return a course of one slot as it is driven from its end to its start."""
    ramp, hold = piece(step, 0), piece(step, 1)
    if ramp.length == 0.0 or hold.length == 0.0:
        return single(ramp.end, ramp.begin if ramp.length else ramp.end, -step.lengths[0])
    turns = hold.end, ramp.begin, 0.0, 0.0, 0.0, 0.0
    return Course(0.0, hold.end, turns, (-hold.length, -ramp.length, 0.0, 0.0, 0.0, 0.0))


def split(course: Course, slot: int, last: float) -> tuple[Course, Course]:
    """Return the two parts of a course that is cut in a straight, `last` before that ends."""
    sharpness, entry, turns, lengths = course
    return (
        Course(sharpness, entry, turns, _spliced(lengths, slot, lengths[slot] - last, -1)),
        Course(sharpness, 0.0, _spliced(turns, slot, 0.0, 1), _spliced(lengths, slot, last, 1)),
    )


def _spliced(values: Six, slot: int, own: float, side: int) -> Six:
    """Return the values to one side of a slot, with another for the slot itself."""

    def at(i: int) -> float:
        return own if i == slot else values[i] if (i - slot) * side > 0 else 0.0

    return at(0), at(1), at(2), at(3), at(4), at(5)


def course_length(course: Course) -> float:
    a, b, c, d, e, f = course.lengths
    return ((abs(a) + abs(b)) + (abs(d) + abs(e))) + abs(c) + abs(f)


def along_piece(start: Pose, radius: float, part: Piece) -> Pose:
    return drive_any(start, part.begin / radius, part.end / radius, part.length * radius)


def first_part(part: Piece, radii: float) -> Piece:
    return Piece(part.begin, turn_after(part, radii), math.copysign(radii, part.length))


@compiled_apart
def pose_after(start: Pose, radius: float, course: Course, radii: float) -> Pose:
    """Return the pose after so much of a course, or at its end."""
    for i in range(PIECES):
        part = piece(course, i)
        if part.length != 0.0 and radii > 0.0:
            start = along_piece(start, radius, first_part(part, min(radii, abs(part.length))))
            radii -= abs(part.length)
    return start


def end_of(start: Pose, radius: float, course: Course) -> Pose:
    return pose_after(start, radius, course, math.inf)


@compiled_apart
def reach_along(checker: Checker, radius: float, pose: Pose, course: Course) -> float:
    """Return the cells that the body can drive of a course from a free pose: ∞ if it is free."""
    done, last = 0.0, Piece(0.0, 0.0, 0.0)
    for i in range(PIECES):
        part = piece(course, i)
        if part.length != 0.0:
            pose, last = along_piece(pose, radius, last) if last.length != 0.0 else pose, part
            begin, end, length = part.begin / radius, part.end / radius, part.length * radius
            free = reach_any(checker, pose, begin, end, length, _PRECISION * checker.margin)
            if free < abs(length):
                return done + free
            done += free
    return math.inf


@compiled_apart
def runs_into_something(checker: Checker, radius: float, pose: Pose, course: Course) -> bool:
    """Return True only if a course is blocked. This is quick, and true of most that are tried."""
    for i in range(PIECES):
        part = piece(course, i)
        if part.length != 0.0:
            is_held = part.begin == part.end
            if is_held and surely_hits(checker, pose, part.end / radius, part.length * radius):
                return True
            pose = along_piece(pose, radius, part)
    return False


def is_free(checker: Checker, radius: float, start: Pose, course: Course) -> bool:
    """Return whether the body can drive a course from a free pose."""
    if runs_into_something(checker, radius, start, course):
        return False
    return reach_along(checker, radius, start, course) == math.inf
