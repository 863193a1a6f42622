"""Checks many curves from one pose at once.

Curves of one word differ only in their first arc and in how far they go after it. A longer first
arc rotates all the rest about that arc's centre. So a whole *fan* of them is free as far as the one
in its middle is, with a margin for that rotation. Where it is not, the fan is halved, and each half
goes on from there. A fan of one curve needs no margin, which makes the answer exact.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.kernel.weighted.to_position import PositionCurve, lengths_of, turns_of
from rs_planner.obstacles.collision.checker import Checker, gap, reach, reach_with_spare
from rs_planner.obstacles.collision.distances import is_blocked, room_at_most
from rs_planner.obstacles.collision.poses import Pose, drive, frame_after, frame_at, to_map
from rs_planner.obstacles.reach.state import Record

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_MAX_MARGIN = 16.0
"""Cells. A fan that needs more is halved without a check, which would be slow among many walls."""


class _Fan(NamedTuple):
    """The middle curve after its first arc, in cells, and the radians by which others differ."""

    start: Pose
    radius: float
    curvature: float
    second: float
    gear: float
    spread: float


def curve_in(batch: Record, i: int) -> PositionCurve:
    turn, first, second = batch["turn"][i], batch["first"][i], batch["second"][i]
    return PositionCurve(turn, first, second, batch["third"][i], batch["straight"][i])


def word_of(curve: PositionCurve) -> int:
    """Return a number from -121 to 121 that tells the steering and the gear of each segment."""
    word = _sign(curve.turn)
    for length in lengths_of(curve):
        word = 3 * word + _sign(length)
    return word


def _sign(number: float) -> int:
    return int(number > 0.0) - int(number < 0.0)


def is_free(checker: Checker, start: Pose, curve: PositionCurve, radius: float) -> bool:
    """Check a single curve, from a free pose."""
    turns, lengths = turns_of(curve), lengths_of(curve)
    for k in range(len(lengths)):
        curvature, length = turns[k] / radius, lengths[k] * radius
        if length != 0.0 and reach(checker, start, curvature, length) < abs(length):
            return False
        start = drive(start, curvature, length)
    return True


def check_batch(
    checker: Checker, batch: Record, count: int, start: Pose, radius: float, tolerance: float
) -> None:
    """Mark which of the first `count` curves in `order` are free, from a free pose.

    One that comes within `tolerance` cells of an obstacle may be taken for blocked.
    """
    order, begin = batch["order"], as_index(0)
    while begin < count:
        word, end, longest = batch["word"][order[begin]], begin, 0.0
        for k in range(begin, count):
            if batch["word"][order[k]] == word:
                longest = max(longest, abs(batch["first"][order[k]]))
                order[k], order[end] = order[end], order[k]
                end += 1
        i = order[begin]
        if batch["third"][i] != 0.0:  # These also differ in their second arc, so form no fan.
            for i in order[begin:end]:
                batch["is_free"][i] = is_free(checker, start, curve_in(batch, i), radius)
            begin = end
            continue
        arc = math.copysign(longest * radius, batch["first"][i])
        free = reach(checker, start, batch["turn"][i] / radius, arc)
        kept = begin
        for k in range(begin, end):
            if abs(batch["first"][order[k]]) * radius <= free:
                order[kept] = order[k]
                kept += 1
        _check_word(checker, batch, begin, kept, start, radius, tolerance)
        begin = end


def _check_word(
    checker: Checker,
    batch: Record,
    begin: int,
    end: int,
    start: Pose,
    radius: float,
    tolerance: float,
) -> None:
    """Check the curves from `begin` to `end` in `order`, whose first arcs are free.

    A waiting fan is its range in `order`, the length that is known to be free, and the length up to
    which its margin is known to fit.
    """
    order, waiting, count = batch["order"], batch["waiting"], int(end > begin)
    waiting[0, 0], waiting[0, 1], waiting[0, 2], waiting[0, 3] = begin, end, 0.0, 0.0
    while count:
        count -= 1
        begin, end, free = int(waiting[count, 0]), int(waiting[count, 1]), waiting[count, 2]
        low, high, farthest, most = math.inf, -math.inf, order[begin], -1.0
        for k in range(begin, end):
            i = order[k]
            low, high = min(low, batch["first"][i]), max(high, batch["first"][i])
            if batch["rest"][i] > most:
                farthest, most = i, batch["rest"][i]
        middle, turn = 0.5 * (low + high), batch["turn"][farthest]
        fan = _Fan(
            drive(start, turn / radius, middle * radius),
            radius,
            -turn / radius,
            batch["second"][farthest] * radius,
            math.copysign(1.0, batch["straight"][farthest]),
            0.5 * (high - low),
        )
        blocked = _surely_blocked_at(checker, fan, free, most)
        if blocked <= most:
            most = 0.0
            for k in range(begin, end):
                rest = batch["rest"][order[k]]
                most = max(most, rest if rest < blocked else 0.0)
        free, ready = _free_up_to(checker, fan, free, waiting[count, 3], most)
        is_last = fan.spread * _lever(checker, fan, free) <= tolerance or not low < middle < high
        split = kept = begin
        for k in range(begin, end):
            i = order[k]
            if batch["rest"][i] <= free:
                batch["is_free"][i] = True
            elif batch["rest"][i] < blocked and not is_last:
                order[kept] = i
                if batch["first"][i] < middle:
                    order[kept], order[split] = order[split], i
                    split += 1
                kept += 1
        halves = (begin, split), (split, kept)
        for half in range(2):
            first, last = halves[half if split - begin > kept - split else 1 - half]
            if first < last:
                waiting[count, 0], waiting[count, 1], waiting[count, 2] = first, last, free
                waiting[count, 3] = ready
                count += 1


def _lever(checker: Checker, fan: _Fan, along: float) -> float:
    """Return the farthest that the bare body gets from the first arc's centre, up to `along`."""
    body = checker.body
    axle = fan.radius + along if fan.second else math.sqrt(fan.radius**2 + along**2)
    return axle + math.sqrt(body.centre_x**2 + body.centre_y**2) + body.outer_radius


def _pose_along(fan: _Fan, along: float) -> Pose:
    pose, arc = fan.start, min(along, abs(fan.second))
    if arc > 0.0:
        pose = drive(pose, fan.curvature, math.copysign(arc, fan.second))
    return drive(pose, 0.0, fan.gear * (along - arc)) if along > arc else pose


def _free_up_to(
    checker: Checker, fan: _Fan, done: float, ready: float, total: float
) -> tuple[float, float]:
    """Check on from the free length `done`, in pieces over which the margin grows by half.

    Return the new free length, and the length up to which the margin is known to fit.
    """
    while done < total:
        on_arc = done < abs(fan.second)
        end = min(total, abs(fan.second)) if on_arc else total
        pose, margin = _pose_along(fan, done), checker.margin
        if fan.spread > 0.0:
            end = min(end, ready if ready > done else done + 0.5 * _lever(checker, fan, done))
            margin += fan.spread * _lever(checker, fan, end)
            if ready <= done and (
                margin > _MAX_MARGIN or gap(checker, pose, 1.01 * margin) <= margin
            ):
                return done, done
        length = math.copysign(end - done, fan.second if on_arc else fan.gear)
        curvature, spare = fan.curvature if on_arc else 0.0, margin - checker.margin
        free = reach_with_spare(checker, pose, curvature, length, spare)
        if free < end - done:
            return done + free, end
        done = end
    return done, done


def _surely_blocked_at(checker: Checker, fan: _Fan, along: float, total: float) -> float:
    """Return a length along the straight at which the whole fan is blocked, or infinity."""
    body, distances = checker.body, checker.obstacles.distances
    along = max(along, abs(fan.second))
    x, y = to_map(frame_at(_pose_along(fan, along)), body.core_x, body.core_y)
    frame = frame_at(Pose(x, y, fan.start.yaw + fan.curvature * fan.second))
    done = 0.0
    while along + done <= total:
        radius = body.core_radius + body.padding - fan.spread * _lever(checker, fan, along + done)
        if radius <= 0.0:
            break
        x, y, _, _ = frame_after(frame, 0.0, 0.0, fan.gear * done)
        if is_blocked(distances, math.floor(x), math.floor(y)):
            return along + done
        room = room_at_most(distances, int(x), int(y))
        if room <= radius:
            return along + done
        done += max(room, 1.0)
    return math.inf
