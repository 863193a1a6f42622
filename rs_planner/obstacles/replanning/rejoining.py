"""Leads a vehicle that is a little off its path back onto it, without a cusp or a loop more.

It joins the path by a one-way course, as soon as one is free. Until then it drives the path's
segments from where it is, and moves their cusps if that lets it join the next stroke. If it gets to
the end that way, it stops within the goal's tolerance.

Next to a goal or on its last arc there may be no such way at all. A vehicle that is near enough
then gets the rest of the path as it is. Lengths are in radii.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference, compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import wrap
from rs_planner.kernel.geometry.curve import mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.smooth.task import FREE
from rs_planner.kernel.weighted.one_way import forward_path
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.courses.course import (
    PLAIN,
    Course,
    course_length,
    end_of,
    from_curve,
    is_free,
    standstill,
    towards,
)
from rs_planner.obstacles.courses.driving import Driving, course_cost, travel_cost
from rs_planner.obstacles.courses.motions import (
    STANDING,
    Stroke,
    motion_of,
    set_stroke,
    stroke_of,
    turn_for,
)
from rs_planner.obstacles.courses.smoothing import SAME_GEAR, smoothed
from rs_planner.obstacles.replanning.progress import (
    locate,
    measure_along,
    pose_along,
    segment_of,
    stroke_end,
    turn_along,
)
from rs_planner.obstacles.space.beside import end_beside
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.knots import tie
from rs_planner.preferences.smooth.wheels import ROUNDING

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_FIRST_TARGET, _TARGET_GROWTH, _LAST_TARGET = 0.1, 1.3, 8.0
"""Poses to join lie ever farther ahead. One that far off can be reached from any heading."""
_LONGER = 0.5
"""By how much a join may be longer than the part that it replaces: far less than a loop."""
_STEP = 0.4
"""Driven off the path between two tries to join it."""
_CUSP_SHIFTS = (0.0, 0.01, -0.01, 0.03, -0.03, 0.06, -0.06, 0.12, 0.2, 0.3)
"""Overshooting a cusp gives the next stroke room, and stopping short at times does."""
_LITTLE = 0.15
"""The most that counts as a little, along the path or in radians."""
_STUB = 0.3
"""A first stroke under this, or under `min_stroke`, is what a replan just before a cusp leaves."""
_SKIPPED = 2.0
"""The longest stub that a controller skips, in multiples of a little."""
_REGAINED, _SOON = 0.15, 2.0
"""The offset and the heading that a controller regains in a radius, with the steering that it has
in reserve, and how far ahead that is counted on."""
_STEERED = 0.3
"""Of full lock, by which a controller may well steer otherwise than its path."""
MOST_KNOTS = 64
"""Of a way back. A vehicle that is still off the path after so many steps is planned for afresh."""

LOST, BLOCKED, BESIDE = -1.0, -2.0, math.inf
"""In place of where a way back joins: it does not, it soon meets an obstacle, or it ends beside."""


@by_reference
class Rejoining(NamedTuple):
    """The previous path with one segment to a knot, and the knots of the way back to it.

    `little` is the cells by which a controller may well be off. `turn` is that of the vehicle's
    wheels, or FREE if they are as on the path.
    """

    previous: NDArray[np.void]
    way: NDArray[np.void]
    checker: Checker
    driving: Driving
    ends: Ends
    little: float
    turn: float


def rejoin(work: Rejoining, start: Pose, noise: float) -> tuple[int, float, float]:
    """Write the way back. Return its number of knots, where it joins, and the vehicle's gear.

    With no knot at all, not even the start's, the way back is left to the controller.
    """
    previous, driving = work.previous, work.driving
    measure_along(previous)
    k, along, off = locate(previous, as_index(1), start, driving.radius)
    last = stroke_end(previous, k)
    gear, cusp = math.copysign(1.0, segment_of(previous[k]).length), previous[last]["cost"]
    left, has_cusp = cusp - along, last + 1 < len(previous)
    tie(work.way[0], start, standstill())
    has_own_turn = work.turn != FREE and abs(work.turn - turn_along(previous, k, along)) > ROUNDING
    if off * driving.radius <= noise and not has_own_turn:
        at_cusp = left * driving.radius <= noise
        return 1, cusp if at_cusp else along, -gear if at_cusp else gear

    # Controllers change gear a little early, and slow wheels then retrace the stroke that is over.
    little = min(work.little / driving.radius, _LITTLE)
    is_stub = has_cusp and cusp < max(driving.min_stroke / driving.radius, _STUB)
    was_skipped = is_stub and along < min(little, 0.5 * cusp)
    if was_skipped or (has_cusp and left < (_STUB if is_stub else little)):
        after, beyond, off_after = locate(previous, last + 1, start, driving.radius)
        count, joins = _way_back(work, after, beyond, off_after)
        if joins >= 0.0 and (joins != BESIDE or was_skipped or left < little):
            return count, joins, -gear
        # A longer stub is no controller's doing: the vehicle may merely be slow, or standing.
        if was_skipped and cusp < _SKIPPED * little:
            return 0, beyond if joins == LOST and _is_near(work, after, beyond) else LOST, -gear
    count, joins = _way_back(work, k, along, off)
    if joins == LOST and _is_near(work, k, along):
        return 0, along, gear
    return count, joins, gear if off < 1.0 and left > little else 0.0


def _is_near(work: Rejoining, k: int, along: float) -> bool:
    """Return whether a controller can be left to bring the vehicle onto the rest of the path."""
    radius, body, start = work.driving.radius, work.checker.body, pose_of(work.way[0])
    x, y, yaw = pose_along(work.previous, k, along, radius)
    left = work.previous[len(work.previous) - 1]["cost"] - along
    farthest = min(work.little + _REGAINED * left * radius, body.core_radius + body.padding)
    is_near = (x - start.x) ** 2 + (y - start.y) ** 2 <= farthest * farthest
    is_near &= work.turn == FREE or abs(work.turn - turn_along(work.previous, k, along)) <= _STEERED
    turned = abs(wrap(yaw - start.yaw))
    return bool(is_near and left > 0.0 and turned <= _LITTLE + _REGAINED * min(left, _SOON))


def _way_back(work: Rejoining, k: int, along: float, off: float) -> tuple[int, float]:
    """Begin beside a distance that lies on the segment to knot k."""
    previous, way, driving, ends = work.previous, work.way, work.driving, work.ends
    radius, count, driven = driving.radius, as_index(1), math.inf
    turn = turn_along(previous, k, along) if work.turn == FREE else work.turn
    set_stroke(way[0], Stroke(STANDING, math.inf, turn))
    while count + 2 <= len(way):
        pose, last = pose_of(way[count - 1]), stroke_end(previous, k)
        _, turn, length = segment_of(previous[k])
        gear = math.copysign(1.0, length)
        joins = _join(work, count, k, along, off, driven)
        if joins != LOST:
            return count + 1, joins
        if last == len(previous) - 1 and ends.position_tolerance > 0.0:
            turn_now = turn_for(stroke_of(way[count - 1]), gear)
            before = Stroke(motion_of(turn, gear), driven * radius, turn_now)
            cost, _, course = end_beside(work.checker, driving, ends, pose, before, gear)
            if cost < math.inf:
                tie(way[count], end_of(pose, radius, course), course)
                return count + 1, BESIDE
        is_done = previous[k]["cost"] - along <= _STEP
        step = previous[k]["cost"] - along if is_done else _STEP
        if is_done and k == len(previous) - 1:
            break
        turns = turn_along(previous, k, along), turn_along(previous, k, along + step)
        if is_done and k == last:
            for shift in _CUSP_SHIFTS:
                is_long = shift >= 0.0 or (driven + step + shift) * radius >= driving.min_stroke
                if (
                    step + shift >= 0.0
                    and is_long
                    and _drive(work, count, turns, gear * (step + shift))
                ):
                    joins = _join(
                        work, count + 1, k + 1, previous[k]["cost"], off + abs(shift), 0.0
                    )
                    if joins != LOST:
                        return count + 2, joins
        if not _drive(work, count, turns, gear * step):
            return count, BLOCKED if count * _STEP <= _SOON else LOST
        count, driven = count + 1, 0.0 if is_done and k == last else driven + step
        k, along = (k + 1, previous[k]["cost"]) if is_done else (k, along + step)
    return count, LOST


def _drive(work: Rejoining, count: int, turns: tuple[float, float], length: float) -> bool:
    """Write a knot one segment on, and return whether it can be reached."""
    driving, start, before = (
        work.driving,
        pose_of(work.way[count - 1]),
        stroke_of(work.way[count - 1]),
    )
    begin = turn_for(before, length)
    course = towards(driving.sharpness, turns[0] if begin == FREE else begin, turns[1], length)
    tie(work.way[count], end_of(start, driving.radius, course), course)
    set_stroke(work.way[count], course_cost(driving, course, before)[1])
    return is_free(work.checker, driving.radius, start, course)


def _join(work: Rejoining, count: int, k: int, along: float, off: float, driven: float) -> float:
    """Write a knot at the first pose of the stroke that can be joined, and return its distance."""
    previous, start, radius = work.previous, pose_of(work.way[count - 1]), work.driving.radius
    last, gear = stroke_end(previous, k), math.copysign(1.0, segment_of(previous[k]).length)
    end, ahead = previous[last]["cost"], _FIRST_TARGET
    least = min(work.driving.min_stroke / radius - driven, end - along)
    while k <= last and ahead < _LAST_TARGET * (1.0 + off):
        target = min(along + ahead, previous[k]["cost"])
        pose = pose_along(previous, k, target, radius)
        x, y, phi, noise = to_local(start.x, start.y, start.yaw, pose.x, pose.y, pose.yaw, radius)
        course = from_curve(mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0))
        miss, longest = 0.0, target - along + _LONGER + off
        if work.driving.sharpness != PLAIN and course_length(course) <= longest:
            miss, course = _smooth_join(work, count, k, target, course, longest)
        fits = miss < math.inf and least - (end - target) <= course_length(course) <= longest
        if fits and is_free(work.checker, radius, start, course):
            tie(work.way[count], pose, course)
            return float(target)
        if target == previous[k]["cost"]:
            k += 1
        else:
            ahead *= _TARGET_GROWTH
    return LOST


@compiled_apart
def _smooth_join(
    work: Rejoining, count: int, k: int, target: float, hint: Course, longest: float
) -> tuple[float, Course]:
    """Return `smoothed` to a distance along the path, with its turn unless it stops there."""
    previous, driving, origin = work.previous, work.driving, work.way[count - 1]
    is_end = k == stroke_end(previous, k) and target == previous[k]["cost"]
    stops = is_end and (k + 1 < len(previous) or work.ends.after.length == 0.0)
    gear = math.copysign(1.0, segment_of(previous[k]).length)
    before = Stroke(STANDING, math.inf, turn_for(stroke_of(origin), gear))
    after = Stroke(STANDING, math.inf, FREE if stops else turn_along(previous, k, target))
    end, bound = pose_along(previous, k, target, driving.radius), gear * longest * driving.radius
    bound, freedom = travel_cost(driving, bound), as_index(SAME_GEAR)
    return smoothed(driving, pose_of(origin), end, hint, (before, after), bound, freedom, 0.0)
