"""The outlines of the blocked cells, as straight walls that are filed by tile."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.distances import is_blocked

NUMBA_OPTIONS = WITHOUT_ALLOCATION

TILE = 16
"""Walls are filed by squares of this many cells a side."""
TILE_RADIUS = TILE * math.sqrt(0.5)

WALL = np.dtype(
    [(name, "i1") for name in ("x", "y", "normal_x", "normal_y", "length", "starts_at_corner")]
)
"""A straight stretch between blocked and free cells, from (x, y) in its tile.

The normal points to the free side, and the wall runs a quarter turn counter-clockwise from it.
Each convex corner of an obstacle starts exactly one wall.
"""


def trace_walls(
    distances: NDArray[np.uint16],
    stale: NDArray[np.bool_],
    old_first: NDArray[np.int64],
    old_walls: NDArray[np.void],
    first_wall: NDArray[np.int64],
    walls: NDArray[np.void],
) -> int:
    """Write as many walls as fit, and return how many there are. Only stale tiles are traced."""
    count = as_index(0)
    for tile_row in range(stale.shape[0]):
        for tile_column in range(stale.shape[1]):
            first_wall[tile_row, tile_column] = count
            if not stale[tile_row, tile_column]:
                begin, end = old_first[tile_row, tile_column], old_first[tile_row, tile_column + 1]
                for index in range(min(end - begin, len(walls) - count)):
                    walls[count + index] = old_walls[begin + index]
                count += end - begin
                continue
            left, bottom = tile_column * TILE, tile_row * TILE
            for row in range(bottom, min(bottom + TILE, distances.shape[0])):
                for column in range(left, min(left + TILE, distances.shape[1])):
                    if distances[row, column] == 0:
                        count = _trace_cell(distances, column, row, walls, count)
        first_wall[tile_row, stale.shape[1]] = count
    return count


def _trace_cell(
    distances: NDArray[np.uint16], column: int, row: int, walls: NDArray[np.void], count: int
) -> int:
    """Write the walls that start at one blocked cell."""
    x, y = column % TILE, row % TILE
    for normal_x, normal_y in ((1, 0), (0, 1), (-1, 0), (0, -1)):
        if is_blocked(distances, column + normal_x, row + normal_y):
            continue
        along_x, along_y = -normal_y, normal_x
        at_corner = not is_blocked(distances, column - along_x, row - along_y)
        continues_a_wall = (
            not at_corner
            and 0 <= x - along_x < TILE
            and 0 <= y - along_y < TILE
            and not is_blocked(distances, column - along_x + normal_x, row - along_y + normal_y)
        )
        if continues_a_wall:
            continue
        length = 1
        while 0 <= x + length * along_x < TILE and 0 <= y + length * along_y < TILE:
            next_column, next_row = column + length * along_x, row + length * along_y
            if not is_blocked(distances, next_column, next_row) or is_blocked(
                distances, next_column + normal_x, next_row + normal_y
            ):
                break
            length += 1
        if count < len(walls):
            wall = walls[count]
            wall["x"] = x + (1 + normal_x - along_x) // 2
            wall["y"] = y + (1 + normal_y - along_y) // 2
            wall["normal_x"], wall["normal_y"] = normal_x, normal_y
            wall["length"], wall["starts_at_corner"] = length, at_corner
        count += 1
    return count
