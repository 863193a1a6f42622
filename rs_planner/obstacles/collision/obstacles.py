"""What the collision check knows of a map: the distances to its obstacles, and their walls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import native
from rs_planner.obstacles.collision.distances import FRAME, Blocking, measure
from rs_planner.obstacles.collision.walls import TILE, WALL, trace_walls
from rs_planner.obstacles.collision.windows import Window, differences, squares_near, whole


@by_reference
class Obstacles(NamedTuple):
    """The obstacles of one map.

    Attributes:
        cells: The map's own values, without the frame.
        first_wall: The walls of a tile run from its entry to the next tile's.
    """

    cells: NDArray[np.int8]
    distances: NDArray[np.uint16]
    first_wall: NDArray[np.int64]
    walls: NDArray[np.void]


def make_obstacles(cells: NDArray[np.int8], blocking: Blocking) -> Obstacles:
    everywhere = whole((cells.shape[0] + 2 * FRAME, cells.shape[1] + 2 * FRAME))
    distances = measure(cells, blocking, everywhere)
    bare = Obstacles(cells, distances, np.empty((0, 0), np.int64), np.empty(0, WALL))
    return _with_walls(bare, [everywhere])


def changed_obstacles(
    old: Obstacles, cells: NDArray[np.int8], blocking: Blocking
) -> tuple[Obstacles, list[Window]]:
    """Return what `make_obstacles` would for as many cells, and the windows in which it differs."""
    shape, reach = old.distances.shape, blocking.farthest
    changes = [w.moved(FRAME, FRAME) for w in differences(cells, old.cells, 2 * reach)]
    if not changes:
        return old, []
    if sum(change.grown(2 * reach, shape).area for change in changes) >= old.distances.size:
        return make_obstacles(cells, blocking), [whole(shape)]
    distances, differing = old.distances.copy(), list(changes)
    for change in changes:
        window = change.grown(reach, shape)
        distances[window.cells] = measure(cells, blocking, window)
        moved = differences(distances[window.cells], old.distances[window.cells], reach)
        differing += [part.moved(window.bottom, window.left) for part in moved]
    return _with_walls(old._replace(cells=cells, distances=distances), changes), differing


def _with_walls(old: Obstacles, changes: list[Window]) -> Obstacles:
    """Return the obstacles with the walls traced anew at the changed cells and their neighbours."""
    stale = squares_near(changes, 1, TILE, old.distances.shape)
    first_wall = np.empty((stale.shape[0], stale.shape[1] + 1), np.int64)
    arguments = old.distances, stale, old.first_wall, old.walls, first_wall
    walls = np.empty(native(trace_walls)(*arguments, np.empty(0, WALL)), WALL)
    native(trace_walls)(*arguments, walls)
    return old._replace(first_wall=first_wall, walls=walls)
