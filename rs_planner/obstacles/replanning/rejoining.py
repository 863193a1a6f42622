"""Leads a vehicle that is a little off its path back onto it, without a cusp or a loop more.

It joins the path by a one-way curve, as soon as one is free. Until then it drives the path's
segments from where it is, and moves their cusps if that lets it join the next stroke. If it gets to
the end that way, it stops within the goal's tolerance. Lengths are in radii.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.kernel.geometry.curve import curve_length, mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.weighted.one_way import forward_path
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.replanning.progress import (
    locate,
    measure_along,
    pose_along,
    segment_of,
    stroke_end,
)
from rs_planner.obstacles.space.beside import end_beside
from rs_planner.obstacles.space.ends import (
    Ends,
)
from rs_planner.obstacles.space.knots import tie
from rs_planner.obstacles.space.motions import (
    Stroke,
    motion_of,
)
from rs_planner.obstacles.space.steering import (
    Driving,
    end_of,
    is_free,
    single,
)

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_FIRST_TARGET, _TARGET_GROWTH, _LAST_TARGET = 0.1, 1.3, 8.0
"""Poses to join lie ever farther ahead. One that far off can be reached from any heading."""
_LONGER = 0.5
"""By how much a join may be longer than the part that it replaces: far less than a loop."""
_STEP = 0.4
"""Driven off the path between two tries to join it."""
_CUSP_SHIFTS = (0.0, 0.01, -0.01, 0.03, -0.03, 0.06, -0.06, 0.12, 0.2, 0.3)
"""Overshooting a cusp gives the next stroke room, and stopping short at times does."""
_NEGLIGIBLE = 0.05
"""A first stroke with less than this left is as good as done."""
_BEGUN = 0.5
"""A vehicle that has done less than this share of a short first stroke has been seen to skip it."""
MOST_KNOTS = 64
"""Of a way back. A vehicle that is still off the path after so many steps is planned for afresh."""

FAILED, BESIDE = -1.0, math.inf


class Rejoining(NamedTuple):
    """The previous path with one segment to a knot, and the knots of the way back to it."""

    previous: NDArray[np.void]
    way: NDArray[np.void]
    checker: Checker
    driving: Driving
    ends: Ends


def rejoin(work: Rejoining, start: Pose, noise: float) -> tuple[int, float, float]:
    """Write the way back. Return its number of knots, where it joins, and the vehicle's gear.

    In place of a distance along the previous path, it may join as FAILED or BESIDE.
    """
    previous, driving = work.previous, work.driving
    measure_along(previous)
    k, along, off = locate(previous, start, driving.radius)
    last = stroke_end(previous, k)
    gear, left = math.copysign(1.0, segment_of(previous[k])[1]), previous[last]["cost"] - along
    tie(work.way[0], start, single(0.0, 0.0))
    if off * driving.radius <= noise:
        at_cusp = left * driving.radius <= noise
        return 1, previous[last]["cost"] if at_cusp else along, -gear if at_cusp else gear
    # Controllers skip a short stroke, and change gear a little early, so this one may be over.
    short, whole = driving.min_stroke / driving.radius, previous[last]["cost"]
    if last + 1 < len(previous) and left < max(short, _NEGLIGIBLE):
        is_skipped = whole < short and along < _BEGUN * whole
        count, joins = _way_back(work, last + 1, whole, off + left)
        if is_skipped or (joins != FAILED and (joins != BESIDE or left < _NEGLIGIBLE)):
            return count, joins, -gear
    count, joins = _way_back(work, k, along, off)
    return count, joins, gear if off < 1.0 and left > _NEGLIGIBLE else 0.0


def _way_back(work: Rejoining, k: int, along: float, off: float) -> tuple[int, float]:
    """Begin beside a distance that lies on the segment to knot k."""
    previous, way, checker, driving, ends = work
    radius, count, driven = driving.radius, as_index(1), math.inf
    while count + 2 <= len(way):
        pose, last = pose_of(way[count - 1]), stroke_end(previous, k)
        turn, length = segment_of(previous[k])
        gear = math.copysign(1.0, length)
        joins = _join(work, count, k, along, off, driven)
        if joins != FAILED:
            return count + 1, joins
        if last == len(previous) - 1 and ends.position_tolerance > 0.0:
            before = Stroke(motion_of(turn, gear), driven * radius)
            cost, _, curve = end_beside(checker, driving, ends, pose, before, gear)
            if cost < math.inf:
                tie(way[count], end_of(pose, radius, curve), curve)
                return count + 1, BESIDE
        is_done = previous[k]["cost"] - along <= _STEP
        step = previous[k]["cost"] - along if is_done else _STEP
        if is_done and k == len(previous) - 1:
            break
        if is_done and k == last:
            for shift in _CUSP_SHIFTS:
                is_long = shift >= 0.0 or (driven + step + shift) * radius >= driving.min_stroke
                if (
                    step + shift >= 0.0
                    and is_long
                    and _drive(work, count, turn, gear * (step + shift))
                ):
                    joins = _join(
                        work, count + 1, k + 1, previous[k]["cost"], off + abs(shift), 0.0
                    )
                    if joins != FAILED:
                        return count + 2, joins
        if not _drive(work, count, turn, gear * step):
            break
        count, driven = count + 1, 0.0 if is_done and k == last else driven + step
        k, along = (k + 1, previous[k]["cost"]) if is_done else (k, along + step)
    return count, FAILED


def _drive(work: Rejoining, count: int, turn: float, length: float) -> bool:
    """Write a knot one segment on, and return whether it can be reached."""
    start, radius, curve = pose_of(work.way[count - 1]), work.driving.radius, single(turn, length)
    tie(work.way[count], end_of(start, radius, curve), curve)
    return is_free(work.checker, radius, start, curve)


def _join(work: Rejoining, count: int, k: int, along: float, off: float, driven: float) -> float:
    """Write a knot at the first pose of the stroke that can be joined, and return its distance."""
    previous, start, radius = work.previous, pose_of(work.way[count - 1]), work.driving.radius
    last, gear = stroke_end(previous, k), math.copysign(1.0, segment_of(previous[k])[1])
    end, ahead = previous[last]["cost"], _FIRST_TARGET
    least = min(work.driving.min_stroke / radius - driven, end - along)
    while k <= last and ahead < _LAST_TARGET * (1.0 + off):
        target = min(along + ahead, previous[k]["cost"])
        pose = pose_along(previous, k, target, radius)
        x, y, phi, noise = to_local(start.x, start.y, start.yaw, pose.x, pose.y, pose.yaw, radius)
        curve = mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0)
        length = curve_length(curve)
        fits = least - (end - target) <= length <= target - along + _LONGER + off
        if fits and is_free(work.checker, radius, start, curve):
            tie(work.way[count], pose, curve)
            return float(target)
        if target == previous[k]["cost"]:
            k += 1
        else:
            ahead *= _TARGET_GROWTH
    return FAILED
