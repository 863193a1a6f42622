"""A quick estimate of the gap at a pose, from a few discs inside the body.

It only proposes poses, and saves the exact check where a pose is plainly blocked. It never proves
that one is free.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.obstacles.collision.checker import Checker, gap
from rs_planner.obstacles.collision.distances import room_about
from rs_planner.obstacles.collision.poses import Pose, frame_at, to_map
from rs_planner.obstacles.reach.state import Record

NUMBA_OPTIONS = WITHOUT_ALLOCATION

PROBE_ERROR = 0.25
"""Cells by which the estimate may fall short."""
_ENOUGH_GAP = 0.3
"""Cells of estimated gap at which the search for a better heading stops."""
_SURE_GAP = 1.5
"""Cells of estimated gap, above which the exact check would hardly ever disagree."""
_FIRST_SWING, _GROWTH, _SWINGS = 0.5, 1.5, 6
"""Headings are tried to both sides: first so that the body's far end moves by so many cells, and
then by ever more."""


def estimated_gap(
    distances: NDArray[np.uint16], setting: Record, pose: Pose, floor: float
) -> float:
    """Estimate the gap. The estimate is cut short once it is under `floor`."""
    around = room_about(distances, pose.x, pose.y) - setting["axle_reach"]
    if around > _SURE_GAP or setting["probe_count"] == 0:
        return float(around)
    frame, probes, least = frame_at(pose), setting["probes"], math.inf
    x, y = to_map(frame, setting["middle_x"], setting["middle_y"])
    around = room_about(distances, x, y) - setting["middle_reach"]
    if around > _SURE_GAP:
        return float(around)
    for i in range(setting["probe_count"]):
        x, y = to_map(frame, probes[i, 0], probes[i, 1])
        least = min(least, room_about(distances, x, y) - probes[i, 2])
        if least < floor:
            break
    return least


def seems_blocked(distances: NDArray[np.uint16], setting: Record, pose: Pose) -> bool:
    return estimated_gap(distances, setting, pose, -PROBE_ERROR) < -PROBE_ERROR


def is_clear(checker: Checker, pose: Pose) -> bool:
    """Return whether a pose is free, by the exact check."""
    return gap(checker, pose, 2.0 * checker.margin) > checker.margin


def fitting_heading(checker: Checker, setting: Record, pose: Pose) -> float:
    """Return the heading nearest to a pose's in which the body fits there, or NaN."""
    best, most, swing = math.nan, -PROBE_ERROR, 0.0
    for k in range(2 * _SWINGS + 1 if setting["probe_count"] else 1):
        swing = _FIRST_SWING - _GROWTH * swing if k % 2 else -swing
        turned = Pose(pose.x, pose.y, pose.yaw + swing / setting["axle_reach"])
        estimate = estimated_gap(checker.obstacles.distances, setting, turned, most)
        if estimate > most and (estimate > _SURE_GAP or is_clear(checker, turned)):
            best, most = turned.yaw, estimate
            if estimate >= _ENOUGH_GAP:
                break
    return best
