"""Where a vehicle is along a path. Distances along it are in radii."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native
from rs_planner.backends.ops import atan2, wrap
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.poses import Pose, frame_at, pose_of, to_body
from rs_planner.obstacles.courses.course import Piece, along_piece, first_part, turn_after
from rs_planner.obstacles.space.paths import knots_of
from rs_planner.obstacles.space.space import Space
from rs_planner.path import Path

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CLEARLY_NEARER = 0.7
"""A later part of a path must be nearer by this factor, since parts are taken in order."""
_CORRECTIONS = 4
"""Of the place on a clothoid, which is first found as on an arc."""
_ASTRAY = 1.0
"""A vehicle that is this far off a path is not driving it."""


def place_on(space: Space, path: Path, pose: tuple[float, ...]) -> tuple[float, float]:
    """Return the metres along a path to a vehicle, and the turn there or FREE if it is astray."""
    if not path.segments:
        return 0.0, FREE
    knots = knots_of(space, space.to_cells(*path.start), path.segments)
    along, turn = native(_place_at)(knots, space.to_cells(*pose), space.radius)
    return min(along * space.turning_radius, path.length), turn


def _place_at(knots: NDArray[np.void], pose: Pose, radius: float) -> tuple[float, float]:
    measure_along(knots)
    k, along, off = locate(knots, as_index(1), pose, radius)
    return along, min(max(turn_along(knots, k, along), -1.0), 1.0) if off < _ASTRAY else FREE


def measure_along(knots: NDArray[np.void]) -> None:
    """Put the distance along the path, of single segments, in place of each knot's cost."""
    for k in range(1, len(knots)):
        knots[k]["cost"] = knots[k - 1]["cost"] + abs(segment_of(knots[k]).length)


def segment_of(knot: np.void) -> Piece:
    """Return a knot's one segment."""
    return Piece(knot["entry"], knot["turns"][0], knot["lengths"][0])


def pose_along(knots: NDArray[np.void], k: int, along: float, radius: float) -> Pose:
    """Return the pose at a distance that lies on the segment to knot k."""
    part = first_part(segment_of(knots[k]), along - knots[k - 1]["cost"])
    return along_piece(pose_of(knots[k - 1]), radius, part)


def turn_along(knots: NDArray[np.void], k: int, along: float) -> float:
    return turn_after(segment_of(knots[k]), along - knots[k - 1]["cost"])


def stroke_end(knots: NDArray[np.void], k: int) -> int:
    """Return the knot at which the stroke of the segment to knot k ends."""
    while (
        k + 1 < len(knots) and segment_of(knots[k]).length * segment_of(knots[k + 1]).length > 0.0
    ):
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
        begin, end, length = segment_of(knots[k])
        ahead, left = to_body(frame_at(pose_of(knots[k - 1])), pose.x, pose.y)
        gear, turn = math.copysign(1.0, length), 0.5 * (begin + end)
        part = gear * ahead / radius
        if turn != 0.0:
            middle, bend = 0.5 * abs(length), abs(turn)
            part = (
                middle + wrap(atan2(bend * part, 1.0 - turn * left / radius) - bend * middle) / bend
            )
        here = knots[k - 1]["cost"] + min(max(part, 0.0), abs(length))
        for _ in range(0 if begin == end else _CORRECTIONS):
            ahead = to_body(frame_at(pose_along(knots, k, here, radius)), pose.x, pose.y)[0]
            here = min(max(here + gear * ahead / radius, knots[k - 1]["cost"]), knots[k]["cost"])
        x, y, yaw = pose_along(knots, k, here, radius)
        off = math.sqrt((x - pose.x) ** 2 + (y - pose.y) ** 2) / radius + abs(wrap(yaw - pose.yaw))
        goes_on = k == best + 1 and along == knots[best]["cost"]
        if off < (1.0 if goes_on else _CLEARLY_NEARER) * least:
            best, along, least = k, here, off
    return best, along, least
