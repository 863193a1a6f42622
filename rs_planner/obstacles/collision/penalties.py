"""What a free path costs on top of its length: for lack of clearance, and for graded cells.

A penalty is a soft cost. It is estimated from samples, and never decides whether a path is free.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import sincos
from rs_planner.obstacles.collision.body import top_speed
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.distances import FRAME, WITHIN, room_about
from rs_planner.obstacles.collision.poses import Frame, Pose, frame_after, frame_at, to_map

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_FIRST_LOSS = 4.0
"""The penalty's slope, in lengths for each share of the clearance that is given up. At this,
cutting into the clearance at a corner saves less than it costs."""
_BARRIER, _BARRIER_WIDTH = 4.0, 0.05
"""On top of that the penalty grows as the inverse of the gap, down to this share of the clearance.
So a squeeze is worth a long detour, and being out of one sooner is not worth going nearer."""
_FLOOR, _UNDER_FLOOR = 0.7, 150.0
"""Of the gap at a tight end, and the penalty's slope under that. Else a path would swing its tail
nearer still, to be away sooner."""
_TIGHT = 0.4
"""Of the clearance. An end with less gap is tight."""
_STEEP = 0.75
"""Of the clearance. With less gap, the penalty changes so fast that it takes three samples."""
_AIM_FACTOR, _AIM_CELLS = 1.02, 0.5
"""The clearance that is aimed at exceeds the wish by the error of the samples."""
_SAMPLES_PER_CLEARANCE, _SAMPLES_PER_BODY = 2.0, 10.0
"""Samples lie half a clearance apart, which misses 3% of it, or a tenth of a body's radius."""
_OUTLINE_STEP = 0.5
"""Of the distance to an obstacle. Points of the outline this far apart overestimate it by 3%."""


class Wishes(NamedTuple):
    """The clearance in cells, and the penalty of a length for each unit of a cell's value.

    `floor` is the gap under which a path had better not go, since its own ends have more.
    """

    clearance: float
    cell_cost: float
    floor: float = 0.0


NO_WISHES = Wishes(0.0, 0.0)


def has_wishes(wishes: Wishes) -> bool:
    return wishes.clearance > 0.0 or wishes.cell_cost > 0.0


def between_ends(wishes: Wishes, tighter_gap: float) -> Wishes:
    """Return the wishes for a path whose tighter end has this gap."""
    is_tight = tighter_gap < _TIGHT * wishes.clearance
    return wishes._replace(floor=_FLOOR * tighter_gap) if is_tight else wishes


def gap_rate(wishes: Wishes, gap: float) -> float:
    """Return the penalty of a length that is driven with this gap."""
    if wishes.clearance == 0.0:
        return 0.0
    loss = min(max(1.0 - gap / _aim(wishes), 0.0), 1.0)
    under = 1.0 - max(gap, 0.0) / wishes.floor if max(gap, 0.0) < wishes.floor else 0.0
    return _UNDER_FLOOR * under + loss * (
        _FIRST_LOSS + _BARRIER * loss / (1.0 + _BARRIER_WIDTH - loss)
    )


def cell_rate(wishes: Wishes, cells: NDArray[np.int8], x: float, y: float) -> float:
    """Return the penalty of a length that the axle drives at a point. Unknown cells have none."""
    x, y = x - FRAME, y - FRAME
    if not (0.0 <= x < cells.shape[1] and 0.0 <= y < cells.shape[0]):
        return 0.0
    return float(wishes.cell_cost * max(cells[int(y), int(x)], 0))


@compiled_apart
def penalty_at_end(checker: Checker, wishes: Wishes, pose: Pose) -> float:
    """Guess the penalty that no path can avoid as it leaves or reaches a pose."""
    rate = gap_rate(wishes, _gap_about(checker, frame_at(pose), _aim(wishes)))
    rate += cell_rate(wishes, checker.obstacles.cells, pose.x, pose.y)
    return rate * (checker.body.outer_radius + checker.body.padding + wishes.clearance)


def penalty_along(
    checker: Checker, wishes: Wishes, pose: Pose, curvature: float, length: float, bound: float
) -> float:
    """Return the penalty of a segment. Once it exceeds `bound`, the rest may be left out.

    Under a finite bound, a segment that is seen to be blocked is given up as infinite.
    """
    total = 0.0
    if wishes.cell_cost > 0.0:
        total += _cell_penalty(checker.obstacles.cells, wishes, pose, curvature, length)
    if wishes.clearance == 0.0:
        return total
    body, start, aim = checker.body, frame_at(pose), _aim(wishes)
    speed = top_speed(body, curvature)
    spacing = max(aim / _SAMPLES_PER_CLEARANCE, body.outer_radius / _SAMPLES_PER_BODY, 1.0)
    count = max(math.ceil(abs(length) * max(speed, 1.0) / spacing), 1)
    step, sample = length / count, 0.5
    while sample < count and total <= bound:
        frame = frame_after(start, pose.yaw, curvature, sample * step)
        x, y = to_map(frame, body.centre_x, body.centre_y)
        spare = room_about(checker.obstacles.distances, x, y) - body.outer_radius - body.padding
        if spare >= aim:
            sample += min((spare - aim) / (speed * abs(step)), count) // 1.0
        else:
            gap = _gap_about(checker, frame, aim)
            if gap <= WITHIN - body.padding and bound < math.inf:
                return math.inf
            rate = gap_rate(wishes, gap)
            if gap < _STEEP * aim:
                for third in (-1.0 / 3.0, 1.0 / 3.0):
                    frame = frame_after(start, pose.yaw, curvature, (sample + third) * step)
                    rate += gap_rate(wishes, _gap_about(checker, frame, aim))
                rate /= 3.0
            total += rate * abs(step)
        sample += 1.0
    return total


def _aim(wishes: Wishes) -> float:
    return _AIM_FACTOR * wishes.clearance + _AIM_CELLS


def _gap_about(checker: Checker, frame: Frame, enough: float) -> float:
    """Estimate the gap, up to `enough`, from points of the outline.

    Each step must wait for the last one's result, so an edge is walked from both ends at once.
    """
    body, distances = checker.body, checker.obstacles.distances
    least = enough + body.padding
    for i in range(len(body.edges)):
        x, y = to_map(frame, body.edges[i, 0], body.edges[i, 1])
        turned = Frame(0.0, 0.0, frame.sin, frame.cos)
        along_x, along_y = to_map(turned, body.edges[i, 2], body.edges[i, 3])
        near, far = 0.0, body.edges[i, 4]
        while least > WITHIN:
            first = room_about(distances, x + near * along_x, y + near * along_y)
            second = room_about(distances, x + far * along_x, y + far * along_y)
            least = min(least, first, second)
            near += max(first - least, _OUTLINE_STEP * first, 1.0)
            far -= max(second - least, _OUTLINE_STEP * second, 1.0)
            if far < near - max(_OUTLINE_STEP * min(first, second), 1.0):
                break
    return least - body.padding


def _cell_penalty(
    cells: NDArray[np.int8], wishes: Wishes, pose: Pose, curvature: float, length: float
) -> float:
    """Add up the cells under the axle, at least once in each cell's length."""
    count = max(math.ceil(abs(length)), 1)
    step = length / count
    turn_sin, turn_cos = sincos(curvature * step)
    sin, cos = sincos(pose.yaw + 0.5 * curvature * step)
    x, y, total = pose.x, pose.y, 0.0
    for _ in range(count):
        total += cell_rate(wishes, cells, x + 0.5 * step * cos, y + 0.5 * step * sin)
        x, y = x + step * cos, y + step * sin
        sin, cos = sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin
    return total * abs(step)
