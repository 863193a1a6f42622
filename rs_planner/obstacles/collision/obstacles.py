"""What the collision check needs to know of a map: distances to obstacles, and their walls.

Lengths are in cells. The map is framed by one blocked cell, which stands for all beyond it.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

FRAME = 1
TILE = 16
"""Walls are filed by squares of this many cells a side."""
TILE_RADIUS = TILE * math.sqrt(0.5)

_STEPS_PER_CELL = 8
_FARTHEST = 8_000
"""Distances stop here, so that their steps fit in 16 bits."""
_CELL_DIAGONAL = math.sqrt(2.0)

WALL = np.dtype(
    [(name, "i1") for name in ("x", "y", "normal_x", "normal_y", "length", "starts_at_corner")]
)
"""A straight stretch between blocked and free cells, from (x, y) in its tile.

The normal points to the free side, and the wall runs a quarter turn counter-clockwise from it.
Each convex corner of an obstacle starts exactly one wall.
"""


class Obstacles(NamedTuple):
    """The obstacles of one map.

    Attributes:
        distances: From each cell's centre to that of the nearest blocked cell, in steps.
        first_wall: The walls of a tile run from its entry to the next tile's.
    """

    distances: NDArray[np.uint16]
    first_wall: NDArray[np.int64]
    walls: NDArray[np.void]


def make_obstacles(cells: NDArray[np.int8], threshold: int, allow_unknown: bool) -> Obstacles:
    """Return the obstacles that the cells from `threshold` up make."""
    height, width = cells.shape[0] + 2 * FRAME, cells.shape[1] + 2 * FRAME
    distances = np.zeros((height, width), np.uint16)
    # Read as unsigned, an unknown cell's -1 is above every threshold.
    values = cells if allow_unknown else cells.view(np.uint8)
    np.less(values, threshold, out=distances[FRAME:-FRAME, FRAME:-FRAME], casting="unsafe")
    native(_measure_columns)(distances)
    native(_measure_rows)(distances, np.empty((3, width)))

    first_wall = np.empty((-(-height // TILE), -(-width // TILE) + 1), np.int64)
    count = native(_trace_walls)(distances, first_wall, np.empty(0, WALL))
    walls = np.empty(count, WALL)
    native(_trace_walls)(distances, first_wall, walls)
    return Obstacles(distances, first_wall, walls)


def room_at_least(distances: NDArray[np.uint16], x: float, y: float) -> float:
    """Return a lower bound of the distance from a point to the blocked cells."""
    if not (0.0 <= x < distances.shape[1] and 0.0 <= y < distances.shape[0]):
        return -_CELL_DIAGONAL
    return float(distances[int(y), int(x)] / _STEPS_PER_CELL - _CELL_DIAGONAL)


def room_at_most(distances: NDArray[np.uint16], column: int, row: int) -> float:
    """Return an upper bound of the distance from any point of a cell to the blocked cells."""
    steps = distances[row, column]
    if steps == _FARTHEST * _STEPS_PER_CELL:
        return math.inf
    return float((steps + 1) / _STEPS_PER_CELL) if steps else 0.0


def is_blocked(distances: NDArray[np.uint16], column: int, row: int) -> bool:
    if 0 <= column < distances.shape[1] and 0 <= row < distances.shape[0]:
        return bool(distances[row, column] == 0)
    return True


def _measure_columns(distances: NDArray[np.uint16]) -> None:
    """Replace each 1 by the number of cells to the nearest 0 in its column."""
    height, width = distances.shape
    for row in range(1, height):
        for column in range(width):
            distances[row, column] *= min(distances[row - 1, column] + 1, _FARTHEST)
    for row in range(height - 2, -1, -1):
        for column in range(width):
            distances[row, column] = min(distances[row, column], distances[row + 1, column] + 1)


def _measure_rows(distances: NDArray[np.uint16], scratch: NDArray[np.float64]) -> None:
    """Turn distances within columns into Euclidean ones.

    Each column offers a parabola of squared distances, and the row takes their lower envelope.
    """
    height, width = distances.shape
    apex, lift, takes_over = scratch[0], scratch[1], scratch[2]
    for row in range(height):
        top = 0
        apex[0], lift[0], takes_over[0] = 0.0, 0.0, -math.inf
        for column in range(1, width):
            rise = float(distances[row, column])
            raised = rise * rise + float(column) * column
            crossing = (raised - lift[top]) / (2.0 * (column - apex[top]))
            while crossing <= takes_over[top]:
                top -= 1
                crossing = (raised - lift[top]) / (2.0 * (column - apex[top]))
            top += 1
            apex[top], lift[top], takes_over[top] = column, raised, crossing
        for column in range(width - 1, -1, -1):
            while takes_over[top] > column:
                top -= 1
            distance = min(math.sqrt(lift[top] + column * (column - 2.0 * apex[top])), _FARTHEST)
            distances[row, column] = int(distance * _STEPS_PER_CELL)


def _trace_walls(
    distances: NDArray[np.uint16], first_wall: NDArray[np.int64], walls: NDArray[np.void]
) -> int:
    """Write as many walls as fit, tile by tile, and return how many there are."""
    count = as_index(0)
    for tile_row in range(first_wall.shape[0]):
        for tile_column in range(first_wall.shape[1]):
            first_wall[tile_row, tile_column] = count
            left, bottom = tile_column * TILE, tile_row * TILE
            for row in range(bottom, min(bottom + TILE, distances.shape[0])):
                for column in range(left, min(left + TILE, distances.shape[1])):
                    if distances[row, column] == 0:
                        count = _trace_cell(distances, column, row, walls, count)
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
