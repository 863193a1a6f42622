"""The collision check along a clothoid: as arcs, with their deviation from it added to the margin.

The arcs get shorter as the body comes nearer an obstacle. So nothing is sampled here either, and a
clothoid is taken to be blocked only if it comes within a given precision of being so.
"""

from __future__ import annotations

import math

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.geometry.clothoid import WIDEST_PART, clothoid
from rs_planner.obstacles.collision.checker import Checker, gap, reach, reach_with_spare
from rs_planner.obstacles.collision.poses import Pose, drive

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_FLATTEST = 1e-9
"""An arc with less curvature per cell has its centre lost in rounding, and is checked as chords."""
_SHARE = 1.0 / 3.0
"""Of the gap, by which an arc may deviate. Where that arc is blocked, the gap has shrunk."""
_AMPLE = 4.0
"""Cells. A gap is measured up to this."""
_SHORTER = 0.7
"""The factor by which an arc is cut until it keeps near enough."""


def drive_any(pose: Pose, begin: float, end: float, length: float) -> Pose:
    """Return the pose at the end of a segment whose curvature goes from `begin` to `end`."""
    return drive(pose, begin, length) if begin == end else _drive_clothoid(pose, begin, end, length)


def reach_any(
    checker: Checker, pose: Pose, begin: float, end: float, length: float, precision: float
) -> float:
    """Return `reach` for such a segment. On a clothoid that is blocked, it may be a little less."""
    if begin == end and not 0.0 < abs(begin) < _FLATTEST:
        return reach(checker, pose, begin, length)
    return _reach_by_arcs(checker, pose, begin, end, length, precision)


@compiled_apart
def _drive_clothoid(pose: Pose, begin: float, end: float, length: float) -> Pose:
    x, y = clothoid(pose.yaw, begin, end, length)
    return Pose(pose.x + x, pose.y + y, pose.yaw + 0.5 * (begin + end) * length)


@compiled_apart
def _reach_by_arcs(
    checker: Checker, pose: Pose, begin: float, end: float, length: float, precision: float
) -> float:
    body, total, gear = checker.body, abs(length), math.copysign(1.0, length)
    lever = math.sqrt(body.centre_x**2 + body.centre_y**2) + body.outer_radius
    sharpness, longest = (end - begin) / total, WIDEST_PART / max(abs(begin), abs(end))
    done = 0.0
    while done < total:
        curvature, part = begin + sharpness * done, min(total - done, longest)
        arc, deviation = _arc_for(curvature, sharpness, part, lever)
        enough = max(min(deviation / _SHARE, _AMPLE), 2.0 * precision)
        room = gap(checker, pose, checker.margin + enough) - checker.margin
        if room <= precision:
            return done
        while deviation > _SHARE * room * (1.0 + 1e-6):
            part *= _SHORTER
            arc, deviation = _arc_for(curvature, sharpness, part, lever)
        free = reach_with_spare(checker, pose, arc, gear * part, deviation)
        if free == total - done:
            break
        if free < part:  # Mostly it is truly blocked, which its end shows at once.
            ahead = drive_any(pose, curvature, curvature + sharpness * part, gear * part)
            least = checker.margin + precision
            if 2.0 * deviation <= precision or gap(checker, ahead, 2.0 * least) <= least:
                return done + free
        pose = drive_any(pose, curvature, curvature + sharpness * free, gear * free)
        done += free
    return total


def _arc_for(
    curvature: float, sharpness: float, length: float, lever: float
) -> tuple[float, float]:
    """Return the arc to check for a clothoid, and the most that a point of the body strays from it.

    With the mean curvature, the heading is off the most in the middle and the axle at the end.
    """
    mean, turned = curvature + 0.5 * sharpness * length, abs(sharpness) * length * length / 8.0
    deviation = turned * (lever + length * 2.0 / 3.0)
    if abs(mean) < _FLATTEST:
        return 0.0, deviation + abs(mean) * length * (lever + 0.5 * length)
    return mean, deviation
