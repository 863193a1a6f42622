"""Where a vehicle is along a path."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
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
"""Radii, with a radian of heading as one. A vehicle so far off a path is not driving it."""


class Place(NamedTuple):
    """The point of a path that is nearest to a vehicle.

    Attributes:
        segment, metres, turn: The index of its segment, its distance along the path, and the turn.
        aside, turned: The metres and the radians by which the vehicle is off.
    """

    segment: int
    metres: float
    turn: float
    aside: float
    turned: float

    def is_astray(self, radius: float) -> bool:
        return self.aside / radius + self.turned >= _ASTRAY


def place_on(space: Space, path: Path, pose: tuple[float, ...], first: int = 0) -> Place:
    """Return a vehicle's place on a path of some length, from its segment `first` on."""
    knots = knots_of(space, space.to_cells(*path.start), path.segments)
    k, radii, turn, aside, turned = native(_locate)(
        knots, first + 1, space.to_cells(*pose), space.radius
    )
    metres = min(radii * space.turning_radius, path.length)
    return Place(k - 1, metres, min(max(turn, -1.0), 1.0), aside * space.turning_radius, turned)


def turn_on(space: Space, path: Path, pose: tuple[float, ...]) -> float:
    """Return the turn of a path where a vehicle is, or FREE if that is not driving it."""
    place = place_on(space, path, pose) if path.segments else None
    return place.turn if place and not place.is_astray(space.turning_radius) else FREE


def segment_of(knot: np.void) -> Piece:
    """Return a knot's one segment."""
    return Piece(knot["entry"], knot["turns"][0], knot["lengths"][0])


def _locate(
    knots: NDArray[np.void], first: int, pose: Pose, radius: float
) -> tuple[int, float, float, float, float]:
    """Return a `Place` in radii, with the knot that ends its segment.

    A radian of heading counts as a radius, which tells apart the branches at a crossing or a cusp.
    """
    best, least, begins, goes_on = (first, 0.0, 0.0, 0.0, 0.0), math.inf, 0.0, False
    for k in range(1, len(knots)):
        start, part = pose_of(knots[k - 1]), segment_of(knots[k])
        if k >= first:
            radii = _nearest(start, part, pose, radius)
            x, y, yaw = along_piece(start, radius, first_part(part, radii))
            aside = math.sqrt((x - pose.x) ** 2 + (y - pose.y) ** 2) / radius
            turned = abs(wrap(yaw - pose.yaw))
            is_nearer = aside + turned < (1.0 if goes_on else _CLEARLY_NEARER) * least
            if is_nearer:
                best, least = (
                    (k, begins + radii, turn_after(part, radii), aside, turned),
                    aside + turned,
                )
            goes_on = is_nearer and radii == abs(part.length)
        begins += abs(part.length)
    return best


def _nearest(start: Pose, part: Piece, pose: Pose, radius: float) -> float:
    """Return the radii along a piece to its point that is nearest to a pose."""
    ahead, left = to_body(frame_at(start), pose.x, pose.y)
    gear, turn, length = (
        math.copysign(1.0, part.length),
        0.5 * (part.begin + part.end),
        abs(part.length),
    )
    radii = gear * ahead / radius
    if turn != 0.0:
        middle, bend = 0.5 * length, abs(turn)
        radii = (
            middle + wrap(atan2(bend * radii, 1.0 - turn * left / radius) - bend * middle) / bend
        )
    radii = min(max(radii, 0.0), length)
    for _ in range(0 if part.begin == part.end else _CORRECTIONS):
        there = along_piece(start, radius, first_part(part, radii))
        radii = min(
            max(radii + gear * to_body(frame_at(there), pose.x, pose.y)[0] / radius, 0.0), length
        )
    return radii
