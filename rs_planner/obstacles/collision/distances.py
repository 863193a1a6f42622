"""The distance from each cell's centre to that of the nearest blocked cell, in whole steps.

The map is framed by one blocked cell, which stands for all beyond it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.obstacles.collision.windows import Window

NUMBA_OPTIONS = WITHOUT_ALLOCATION

FRAME = 1
FARTHEST = 8_000
"""Cells. No distance is measured beyond this, so that its steps fit in 16 bits."""
IN_SIGHT = 80
"""Cells beyond a body and its clearance to which distances are measured. Longer leaps than that
gain nothing, and a changed cell bears on no distance that lies farther off."""
WITHIN = -0.5
"""The estimated room of a point that is surely inside an obstacle."""

_STEPS_PER_CELL = 8
_CELL_DIAGONAL = math.sqrt(2.0)


class Blocking(NamedTuple):
    """Which cells block, and up to how many cells the distances to them are measured."""

    threshold: int
    allow_unknown: bool
    farthest: int


def measure(cells: NDArray[np.int8], blocking: Blocking, window: Window) -> NDArray[np.uint16]:
    """Return the distances in a window of the framed map, from the cells that bear on them."""
    around = window.moved(-FRAME, -FRAME).grown(blocking.farthest, cells.shape)
    # Read as unsigned, an unknown cell's -1 is above every threshold.
    values = (cells if blocking.allow_unknown else cells.view(np.uint8))[around.cells]
    distances = np.zeros((values.shape[0] + 2 * FRAME, values.shape[1] + 2 * FRAME), np.uint16)
    np.less(values, blocking.threshold, out=distances[FRAME:-FRAME, FRAME:-FRAME], casting="unsafe")
    rows, columns = window.moved(-around.bottom, -around.left).cells
    native(_measure_columns)(distances, blocking.farthest)
    native(_measure_rows)(distances[rows], blocking.farthest, np.empty((3, distances.shape[1])))
    return distances[rows, columns]


def room_at_least(distances: NDArray[np.uint16], x: float, y: float) -> float:
    """Return a lower bound of the distance from a point to the blocked cells."""
    if not (0.0 <= x < distances.shape[1] and 0.0 <= y < distances.shape[0]):
        return -_CELL_DIAGONAL
    return float(distances[np.uint64(int(y)), np.uint64(int(x))] / _STEPS_PER_CELL - _CELL_DIAGONAL)


def room_at_most(distances: NDArray[np.uint16], column: int, row: int) -> float:
    """Return an upper bound of the distance from any point of a cell, as far as it is measured."""
    steps = distances[row, column]
    if steps == FARTHEST * _STEPS_PER_CELL:
        return math.inf
    return float((steps + 1) / _STEPS_PER_CELL) if steps else 0.0


def room_about(distances: NDArray[np.uint16], x: float, y: float) -> float:
    """Return a smooth estimate of the distance from a point, good to a quarter of a cell."""
    x, y = x - 0.5, y - 0.5
    if not (0.0 <= x < distances.shape[1] - 1 and 0.0 <= y < distances.shape[0] - 1):
        return WITHIN
    across, up = x - int(x), y - int(y)
    left, right = np.uint64(int(x)), np.uint64(int(x) + 1)
    low, high = np.uint64(int(y)), np.uint64(int(y) + 1)
    below = (1.0 - across) * distances[low, left] + across * distances[low, right]
    above = (1.0 - across) * distances[high, left] + across * distances[high, right]
    return float((below + up * (above - below)) / _STEPS_PER_CELL + WITHIN)


def is_blocked(distances: NDArray[np.uint16], column: int, row: int) -> bool:
    if 0 <= column < distances.shape[1] and 0 <= row < distances.shape[0]:
        return bool(distances[row, column] == 0)
    return True


def _measure_columns(distances: NDArray[np.uint16], farthest: int) -> None:
    """Replace each 1 by the number of cells to the nearest 0 in its column."""
    height, width = distances.shape
    for row in range(1, height):
        for column in range(width):
            distances[row, column] *= min(distances[row - 1, column] + 1, farthest)
    for row in range(height - 2, -1, -1):
        for column in range(width):
            distances[row, column] = min(distances[row, column], distances[row + 1, column] + 1)


def _measure_rows(
    distances: NDArray[np.uint16], farthest: int, scratch: NDArray[np.float64]
) -> None:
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
            distance = min(math.sqrt(lift[top] + column * (column - 2.0 * apex[top])), farthest)
            distances[row, column] = int(distance * _STEPS_PER_CELL)
