"""Finds the cells that polygons touch.

A cell is touched if an edge meets it, or else if its centre is inside. Either way the touched
cells of a row form runs, so the work grows with the length of the edges and not with the area.
"""

from __future__ import annotations

import math
import reprlib
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rs_planner.errors import InvalidInputError, warn
from rs_planner.occupancy.cells import check_size
from rs_planner.occupancy.outlines import finite, read_boundary, read_polygons

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from rs_planner.occupancy.outlines import Rings

    Floats = NDArray[np.float64]
    Indices = NDArray[np.int64]

# A coordinate's rounding, relative to its size. What comes this near to a cell touches it, so
# that an edge along a border blocks both sides whichever way 0.3 / 0.1 happens to round.
_ROUNDING = 4 * 2.0**-52
# In cells. Coordinates that are rounded more coarsely than this do not say which cell is meant.
_MAX_SLACK = 0.05
# Rows are done in bands of about this many cells and edge crossings, which bounds the memory.
_BAND_SIZE = 1 << 19


class _Edges(NamedTuple):
    """Edges in cells from the origin, each from its lower end (x0, y0) to its upper end."""

    x0: Floats
    y0: Floats
    x1: Floats
    y1: Floats
    slack: Floats  # the rounding of those four
    winding: Indices  # +1 where the polygon runs upwards, else -1
    polygon: Indices

    def take(self, index: Indices) -> _Edges:
        return _Edges._make(field[index] for field in self)

    def x_at(self, y: NDArray[np.floating], if_level: float) -> Floats:
        """Return x at height y, or at the nearer end; `if_level` is the share for a level edge."""
        rise = self.y1 - self.y0
        climbed = np.clip(y, self.y0, self.y1) - self.y0
        share = np.divide(climbed, rise, out=np.full_like(rise, if_level), where=rise > 0)
        x: Floats = self.x0 + share * (self.x1 - self.x0)
        return x


def rasterise(
    polygons: Any, bounds: ArrayLike, resolution: float, boundary: Any = None
) -> tuple[NDArray[np.bool_], tuple[float, float]]:
    """Return which cells are blocked, (height, width), and the corner of cell (0, 0)."""
    xmin, ymin, xmax, ymax = box = _checked_bounds(bounds)
    slack = float(_slack("bounds", np.abs(box).max(), resolution))
    width = max(1, math.ceil((xmax - xmin) / resolution - slack))
    height = max(1, math.ceil((ymax - ymin) / resolution - slack))
    check_size(width, height)

    obstacles = read_polygons("polygons", polygons)
    areas = [] if boundary is None else read_boundary(boundary)
    touched = np.zeros((height, width), dtype=bool)
    if obstacles:
        _paint(touched, _edges("polygons", obstacles, (xmin, ymin), resolution, slack))
        if not touched.any():
            warn(f"no polygon lies within the bounds {tuple(box)}, as (xmin, ymin, xmax, ymax)")
    if areas:
        inside = np.zeros_like(touched)
        for area in areas:
            _add_inside(inside, _edges("boundary", [area], (xmin, ymin), resolution, slack))
        if not inside.any():
            warn(f"no whole cell within the bounds {tuple(box)} lies inside the boundary")
        touched |= np.logical_not(inside, out=inside)
    return touched, (xmin, ymin)


def _add_inside(inside: NDArray[np.bool_], edges: _Edges) -> None:
    """Set the cells that one polygon touches and its edges do not."""
    left, bottom = (
        max(math.floor(low.min()), 0) for low in (np.fmin(edges.x0, edges.x1), edges.y0)
    )
    right, top = (max(math.ceil(high.max()), 0) for high in (np.fmax(edges.x0, edges.x1), edges.y1))
    window = inside[bottom:top, left:right]
    if window.size:
        x0, x1, y0, y1 = edges.x0 - left, edges.x1 - left, edges.y0 - bottom, edges.y1 - bottom
        edges = edges._replace(x0=x0, y0=y0, x1=x1, y1=y1)
        area, outline = np.empty((2, *window.shape), dtype=bool)
        _paint(area, edges)
        _paint(outline, edges._replace(winding=np.zeros_like(edges.winding)))
        window |= np.greater(area, outline, out=area)


def _paint(touched: NDArray[np.bool_], edges: _Edges) -> None:
    height, width = touched.shape
    lowest = np.ceil(edges.y0 - edges.slack).astype(np.int64) - 1
    highest = np.floor(edges.y1 + edges.slack).astype(np.int64)
    enter = np.bincount(np.clip(lowest, 0, height), minlength=height + 1)
    leave = np.bincount(np.clip(highest + 1, 0, height), minlength=height + 1)
    band_rows = max(1, _BAND_SIZE // (width + int(np.cumsum(enter - leave).max())))

    for bottom in range(0, height, band_rows):
        band = touched[bottom : bottom + band_rows]
        first = np.maximum(lowest, bottom)
        counts = np.maximum(np.minimum(highest + 1, bottom + len(band)) - first, 0)
        index = np.repeat(np.arange(len(counts)), counts)
        rows = np.arange(len(index)) + (first + counts - np.cumsum(counts))[index]
        pieces = edges.take(index)
        runs = zip(_outline_runs(pieces, rows), _inside_runs(pieces, rows), strict=True)
        row, left, right = (np.concatenate(pair) for pair in runs)
        _fill(band, row - bottom, left, right)


def _outline_runs(pieces: _Edges, rows: Indices) -> tuple[Indices, Floats, Floats]:
    """Return the stretch of x that each edge covers within its row."""
    below = pieces.x_at(rows - pieces.slack, if_level=0.0)
    above = pieces.x_at(rows + 1 + pieces.slack, if_level=1.0)
    return rows, np.minimum(below, above) - pieces.slack, np.maximum(below, above) + pieces.slack


def _inside_runs(pieces: _Edges, rows: Indices) -> tuple[Indices, Floats, Floats]:
    """Return the stretches of each row's centre line that a polygon winds around."""
    crosses = np.flatnonzero((pieces.y0 <= rows + 0.5) & (rows + 0.5 < pieces.y1))
    pieces, rows = pieces.take(crosses), rows[crosses]
    x = pieces.x_at(rows + 0.5, if_level=0.0)
    order = np.lexsort((x, rows, pieces.polygon))
    # A closed outline crosses a line as often up as down, so the sum restarts at 0 by itself.
    inside = np.flatnonzero(np.cumsum(pieces.winding[order]))
    return rows[order[inside]], x[order[inside]], x[order[inside + 1]]


def _fill(band: NDArray[np.bool_], rows: Indices, left: Floats, right: Floats) -> None:
    """Set the cells that share a point with a stretch from `left` to `right`."""
    width = band.shape[1]
    begin = rows * width + np.clip(np.ceil(left) - 1, 0, width).astype(np.int64)
    end = rows * width + np.clip(np.floor(right) + 1, 0, width).astype(np.int64)
    # With both sorted, the gaps between the runs are where one ends before the next begins.
    begin, end = np.append(np.sort(begin), band.size), np.append(0, np.sort(end))
    is_gap = end <= begin
    borders = np.column_stack((end[is_gap], begin[is_gap])).ravel()
    is_run = np.arange(len(borders) - 1) % 2 == 1
    band[:] = np.repeat(is_run, np.diff(borders)).reshape(band.shape)


def _edges(
    name: str,
    polygons: list[Rings],
    corner: tuple[float, float],
    resolution: float,
    least_slack: float,
) -> _Edges:
    outlines = [ring for rings in polygons for ring in rings]
    sizes = np.array([len(outline) for outline in outlines])
    vertices = np.concatenate(outlines)
    following = np.arange(1, len(vertices) + 1)
    following[np.cumsum(sizes) - 1] -= sizes
    slack = np.maximum(_slack(name, np.abs(vertices).max(axis=1), resolution), least_slack)

    tail = (vertices - corner) / resolution
    head = tail[following]
    rises = head[:, 1] > tail[:, 1]
    (x0, y0), (x1, y1) = np.where(rises, tail.T, head.T), np.where(rises, head.T, tail.T)
    polygon = np.repeat([index for index, rings in enumerate(polygons) for _ in rings], sizes)
    slack = np.maximum(slack, slack[following])
    return _Edges(x0, y0, x1, y1, slack, np.where(rises, 1, -1), polygon)


def _slack(name: str, magnitude: Floats, resolution: float) -> Floats:
    """Return the rounding of coordinates of this size, in cells."""
    if np.max(magnitude) * _ROUNDING > _MAX_SLACK * resolution:
        raise InvalidInputError(
            f"{name} reach {np.max(magnitude):g} m, where floating point cannot tell apart "
            f"cells of resolution {resolution:g} m"
        )
    return magnitude * _ROUNDING / resolution


def _checked_bounds(bounds: ArrayLike) -> list[float]:
    box = finite(bounds)
    if box is None or box.shape != (4,) or box[0] >= box[2] or box[1] >= box[3]:
        raise InvalidInputError(
            "bounds must be finite (xmin, ymin, xmax, ymax), each minimum below its maximum, "
            f"got {reprlib.repr(bounds)}"
        )
    return [float(side) for side in box]
