"""A footprint in cells, with the circles that stand in for it far from obstacles."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_MOST_DISCS_IN_A_ROW = 12
_CORE_SAMPLES = 21
_PARALLEL = 1e-9
"""The sine of an angle under which two edges count as one line."""


@by_reference
class Body(NamedTuple):
    """All points within `padding` of a polygon, in the frame of the rear axle.

    Attributes:
        edges: A row (x, y, direction x, direction y, length) for each, counter-clockwise.
        discs: The centres of discs of `disc_radius` that together cover the polygon.
        centre_x, centre_y, outer_radius: One disc that covers the polygon.
        core_x, core_y, core_radius: A large disc inside the polygon.
    """

    edges: NDArray[np.float64]
    discs: NDArray[np.float64]
    disc_radius: float
    centre_x: float
    centre_y: float
    outer_radius: float
    core_x: float
    core_y: float
    core_radius: float
    padding: float


def make_body(vertices: NDArray[np.float64], padding: float) -> Body:
    """Return the body of counter-clockwise vertices, or of the single vertex of a circle."""
    if len(vertices) == 1:
        edges = np.array([[0.0, 0.0, 1.0, 0.0, 0.0]])
        return Body(edges, np.zeros((1, 2)), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, padding)
    sides = np.roll(vertices, -1, axis=0) - vertices
    lengths = np.hypot(*sides.T)
    edges = np.ascontiguousarray(np.column_stack([vertices, sides / lengths[:, None], lengths]))
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    extent, centre = high - low, (low + high) / 2
    counts = np.minimum(np.ceil(2 * extent / extent.min()), _MOST_DISCS_IN_A_ROW).astype(int)
    return Body(
        edges,
        _lattice(low, extent, *counts),
        math.hypot(*(extent / counts)) / 2,
        float(centre[0]),
        float(centre[1]),
        float(np.hypot(*(vertices - centre).T).max()),
        *_core(edges, _lattice(low, extent, _CORE_SAMPLES, _CORE_SAMPLES)),
        padding,
    )


def top_speed(body: Body, curvature: float) -> float:
    """Return the speed of the body's fastest point, as a multiple of the axle's."""
    speed = 0.0
    for i in range(len(body.edges)):
        forward, sideways = 1.0 - curvature * body.edges[i, 1], curvature * body.edges[i, 0]
        speed = max(speed, forward * forward + sideways * sideways)
    return math.sqrt(speed)


def shrunk(body: Body, depth: float) -> Body | None:
    """Return the body with its outline moved inward, or None if nothing is left of it."""
    if depth <= body.padding:
        return body._replace(padding=body.padding - depth)
    depth -= body.padding
    if depth >= body.core_radius:
        return None
    along = body.edges[:, 2] + 1j * body.edges[:, 3]
    points = body.edges[:, 0] + 1j * body.edges[:, 1] + 1j * depth * along
    while len(points) >= 3:
        before, earlier = np.roll(along, 1), np.roll(points, 1)
        sines = (before.conjugate() * along).imag
        if np.abs(sines).min() < _PARALLEL:
            vanished = np.abs(sines).argmin()
        else:
            corners = points + along * (before.conjugate() * (earlier - points)).imag / sines
            lengths = ((np.roll(corners, -1) - corners) * along.conjugate()).real
            if lengths.min() > 0.0:
                return make_body(np.column_stack([corners.real, corners.imag]), 0.0)
            vanished = lengths.argmin()
        points, along = np.delete(points, vanished), np.delete(along, vanished)
    return None


def _lattice(
    low: NDArray[np.float64], extent: NDArray[np.float64], columns: int, rows: int
) -> NDArray[np.float64]:
    """Return the centres of the equal parts of a box."""
    x, y = np.meshgrid((np.arange(columns) + 0.5) / columns, (np.arange(rows) + 0.5) / rows)
    return low + extent * np.column_stack([x.ravel(), y.ravel()])


def depths(edges: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return how deep each point lies in a polygon: negative outside it."""
    x, y, along_x, along_y, length = edges.T
    dx, dy = points[:, :1] - x, points[:, 1:] - y
    ahead, left = dx * along_x + dy * along_y, dy * along_x - dx * along_y
    depth = np.hypot(ahead - np.clip(ahead, 0.0, length), left).min(axis=1)
    above = dy >= 0.0
    crossings = (above != np.roll(above, -1, axis=1)) & ((left > 0.0) == above)
    return np.where(crossings.sum(axis=1) % 2, depth, -depth)


def _core(edges: NDArray[np.float64], points: NDArray[np.float64]) -> tuple[float, float, float]:
    """Return the point that lies deepest in the polygon, and its depth.

    Of equally deep points it is the one nearest the axle, which swings least in a turn. A polygon
    so thin that it holds none of them gets a vertex.
    """
    depth = depths(edges, points)
    if depth.max() <= 0.0:
        return float(edges[0, 0]), float(edges[0, 1]), 0.0
    best = np.where(depth >= depth.max() * (1 - 1e-9), np.hypot(*points.T), np.inf).argmin()
    return float(points[best, 0]), float(points[best, 1]), float(depth[best])
