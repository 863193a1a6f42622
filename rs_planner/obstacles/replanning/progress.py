"""Where a vehicle is along a path. Distances along it are in radii."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import atan2, wrap
from rs_planner.obstacles.collision.poses import Pose, drive, frame_at, pose_of, to_body

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CLEARLY_NEARER = 0.7
"""A later part of a path must be nearer by this factor, since parts are taken in order."""


def measure_along(knots: NDArray[np.void]) -> None:
    """Put the distance along the path, of single segments, in place of each knot's cost."""
    for k in range(1, len(knots)):
        knots[k]["cost"] = knots[k - 1]["cost"] + abs(segment_of(knots[k])[1])


def segment_of(knot: np.void) -> tuple[float, float]:
    """Return the turn and the length of a knot's one segment."""
    return (0.0, knot["straight"]) if knot["first"] == 0.0 else (knot["first_turn"], knot["first"])


def pose_along(knots: NDArray[np.void], k: int, along: float, radius: float) -> Pose:
    """Return the pose at a distance that lies on the segment to knot k."""
    turn, length = segment_of(knots[k])
    part = math.copysign(along - knots[k - 1]["cost"], length)
    return drive(pose_of(knots[k - 1]), turn / radius, part * radius)


def stroke_end(knots: NDArray[np.void], k: int) -> int:
    """Return the knot at which the stroke of the segment to knot k ends."""
    while k + 1 < len(knots) and segment_of(knots[k])[1] * segment_of(knots[k + 1])[1] > 0.0:
        k += 1
    return k


def locate(
    knots: NDArray[np.void], first: int, pose: Pose, radius: float
) -> tuple[int, float, float]:
    """Return the segment and the distance of the nearest pose from a segment on, and how far off.

    A radian of heading counts as a radius, which tells apart the branches at a crossing or a cusp.
    """
    best, along, least = first, 0.0, math.inf
    for k in range(first, len(knots)):
        turn, length = segment_of(knots[k])
        ahead, left = to_body(frame_at(pose_of(knots[k - 1])), pose.x, pose.y)
        part = math.copysign(1.0, length) * ahead / radius
        if turn != 0.0:
            middle = 0.5 * abs(length)
            part = middle + wrap(atan2(part, 1.0 - turn * left / radius) - middle)
        here = knots[k - 1]["cost"] + min(max(part, 0.0), abs(length))
        x, y, yaw = pose_along(knots, k, here, radius)
        off = math.sqrt((x - pose.x) ** 2 + (y - pose.y) ** 2) / radius + abs(wrap(yaw - pose.yaw))
        goes_on = k == best + 1 and along == knots[best]["cost"]
        if off < (1.0 if goes_on else _CLEARLY_NEARER) * least:
            best, along, least = k, here, off
    return best, along, least
