"""Answers from a stored distance map, for any start: move the query onto it and interpolate."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rs_planner import checks
from rs_planner.backends.blocks import NUMPY_BLOCK, pieces
from rs_planner.backends.compiler import on_numpy
from rs_planner.backends.ops import wrap
from rs_planner.distance_maps.contents import Contents
from rs_planner.errors import OutsideMapError
from rs_planner.kernel.geometry.frame import mirror_position, slack_at, to_local
from rs_planner.shortest.queries import Queries

EDGE_MARGIN = 1e-6  # Cells. A position on the grid's edge stays inside, however it was rounded.

Array = NDArray[np.float64]


def look_up(field: Contents, start: ArrayLike, position: ArrayLike) -> tuple[Any, Any]:
    queries = Queries(("start", "position"), start, position, field.turning_radius, (2,))
    queries.refuse_above_limit(16)
    shape = queries.shape or (1,)
    starts = np.broadcast_to(queries.starts, (*shape, 3))
    positions = np.broadcast_to(queries.goals, (*shape, 2))
    distance, heading, done = np.empty(shape), np.empty(shape), 0
    for index in pieces(shape, NUMPY_BLOCK):
        x0, y0, yaw0 = starts[index].reshape(-1, 3).astype(np.float64).T
        x1, y1 = positions[index].reshape(-1, 2).astype(np.float64).T
        with np.errstate(all="ignore"):
            yaw0 = checks.wrapped_array(yaw0)
            x, y, _, noise = on_numpy(to_local)(x0, y0, yaw0, x1, y1, yaw0, field.turning_radius)
            column, row = _cell_at(field, x * field.turning_radius, y * field.turning_radius)
        outside = ~(_within(column, field.grid.width) & _within(row, field.grid.height))
        if outside.any():
            begin, name, end, *_ = queries.checked_row(done + int(outside.argmax()))
            raise OutsideMapError(f"seen from start {begin}, {name} {end} lies beyond {field.grid}")
        length, omega = _interpolate(field, column, row)
        gear = on_numpy(mirror_position)(x, y, slack_at(x, y, 0.0, noise))[2]
        distance[index].flat[:] = length
        heading[index].flat[:] = on_numpy(wrap)(yaw0 + gear * omega)
        done += len(length)
    return (distance, heading) if queries.shape else (float(distance[0]), float(heading[0]))


def _cell_at(field: Contents, x: Array, y: Array) -> tuple[Array, Array]:
    """A position, given in the frame of the map's start, as a column and a row of cell centres."""
    grid = field.grid
    x0, y0, turn, _ = to_local(*grid.origin, *field.start, grid.resolution)
    sin, cos = math.sin(turn) / grid.resolution, math.cos(turn) / grid.resolution
    return x0 + x * cos - y * sin - 0.5, y0 + x * sin + y * cos - 0.5


def _within(cell: Array, count: int) -> NDArray[np.bool_]:
    return np.abs(cell - 0.5 * (count - 1)) <= 0.5 * count + EDGE_MARGIN


def _interpolate(field: Contents, column: Array, row: Array) -> tuple[Array, Array]:
    """Bilinear distance, and Ω relative to the start as if the position were ahead of it.

    Ω's only jump is abeam, where driving forward and in reverse tie and it changes sign. Ahead it
    has the sign of the side, so each cell is given that sign first, and nothing is left to jump.
    """
    grid = field.grid
    left = np.clip(np.floor(column), 0, max(grid.width - 2, 0)).astype(np.intp)
    low = np.clip(np.floor(row), 0, max(grid.height - 2, 0)).astype(np.intp)
    right, high = np.minimum(left + 1, grid.width - 1), np.minimum(low + 1, grid.height - 1)
    _, origin_side, turn, _ = to_local(*field.start, *grid.origin, grid.resolution)
    length, omega = np.zeros_like(column), np.zeros_like(column)
    for i, across in (left, 1.0 - (column - left)), (right, column - left):
        for j, up in (low, 1.0 - (row - low)), (high, row - low):
            side = origin_side + (i + 0.5) * math.sin(turn) + (j + 0.5) * math.cos(turn)
            turned = on_numpy(wrap)(field.heading[j, i] - field.start[2])
            length += across * up * field.distance[j, i]
            omega += across * up * np.copysign(turned, side)
    return np.maximum(length, 0.0), omega
