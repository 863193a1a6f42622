"""What follows from wheels that take their time: their turn is a part of the vehicle's state."""

from __future__ import annotations

import itertools
import math

from rs_planner.backends.native import INLINED
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.courses.course import ROUNDING, Course, single
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.path import Path, make_path
from rs_planner.preferences.smooth.wheels import is_smooth
from rs_planner.segments import clothoids_between, end_curvatures, segments_after

NUMBA_OPTIONS = INLINED

_RAMP_TURN = math.pi / 16.0
"""Twice the angle that a step of the search turns on a ramp from straight wheels."""
_LONGEST_STEP = math.pi
"""Radii, however slow the wheels are. At full lock, a longer step would only go in circles."""
_SETTING_OUT = 0.8
"""Times the root of the sharpness: the most lock with which a long step sets out from rest.
Straightening the wheels from there turns the vehicle by a third of a radian."""
_MOST_BINS = 500.0
"""To either side of straight wheels."""
_SAME_TURN = 1e-9


def step(driving: Driving, begin: float, turn: float, radii: float) -> Course:
    sharpness = driving.sharpness
    if begin == FREE:
        begin = turn
    elif abs(turn - begin) * (1.0 - ROUNDING) > sharpness * abs(radii):
        turn = begin + math.copysign(sharpness * radii, turn - begin)
        sharpness = 0.0
    _, _, turns, lengths = single(begin, turn, radii)
    return Course(sharpness, begin, turns, lengths)


def wheel_bin(driving: Driving, turn: float, radii: float) -> int:
    width = max(min(driving.sharpness * radii, 1.0), 1.0 / _MOST_BINS)
    return 0 if turn == FREE else 1 + int(_MOST_BINS + 0.5 + turn / width)


def search_steps(driving: Driving) -> tuple[float, float]:
    root = math.sqrt(driving.sharpness)
    return min(math.sqrt(_RAMP_TURN) / root, _LONGEST_STEP), min(_SETTING_OUT * root, 1.0)


def steers_at_once() -> bool:
    return False


def can_follow(driving: Driving, path: Path, radius: float, turn: float) -> bool:
    return is_smooth(path.segments, radius, driving.sharpness / radius**2, turn)


def lead_in(driving: Driving, path: Path, radius: float, turn: float) -> Path:
    """A ramp from the turn ends on the path, where it has caught up or where the stroke ends."""
    segments, begin = path.segments, turn / radius
    behind = end_curvatures(segments[0])[0] - begin if segments and turn != FREE else 0.0
    if abs(behind) * radius <= _SAME_TURN:
        return path
    sharpness, metres = math.copysign(driving.sharpness / radius**2, behind), 0.0
    for segment in itertools.takewhile(lambda s: s.length * segments[0].length > 0.0, segments):
        gained = (sharpness - segment.sharpness) * abs(segment.length)
        if gained / behind >= 1.0:
            metres += abs(segment.length) * behind / gained
            break
        metres, behind = metres + abs(segment.length), behind - gained
    end, length = begin + sharpness * metres, math.copysign(metres, segments[0].length)
    start = Path(path.pose_at(metres), clothoids_between(end, begin, -length, -sharpness)).end
    ramp = clothoids_between(begin, end, length, sharpness)
    return make_path(start, path.end, ramp + segments_after(segments, metres, ROUNDING * metres))
