"""Ω and distance for every cell of a grid, and the paper's stored transform."""

import itertools
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rs_planner import checks
from rs_planner.backends.blocks import block_rows, spread
from rs_planner.backends.compiler import compiled, on_numpy
from rs_planner.backends.selection import chosen_once, if_numba_works
from rs_planner.distance_maps import archive
from rs_planner.distance_maps.contents import Contents
from rs_planner.distance_maps.lookup import look_up
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.grid import MAX_CELLS, Grid, cell_offsets
from rs_planner.kernel.queries import loops
from rs_planner.kernel.queries.in_metres import length_to_position
from rs_planner.shortest.batch import frozen


@dataclass(frozen=True, eq=False, repr=False)
class DistanceMap(Contents):
    """What `distance_map` returns. The arrays are read-only, of shape (height, width)."""

    def lookup(self, start: ArrayLike, position: ArrayLike) -> tuple[Any, Any]:
        """Distance and Ω from any start pose to a position, interpolated from the stored cells.

        The arguments broadcast. This is approximate, and slower than `distance` and `best_heading`.

        Raises:
            OutsideMapError: Seen from `start`, the position lies beyond the grid.
        """
        return look_up(self, start, position)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the map to one `.npz` file, whole or not at all."""
        archive.save(path, self, archive.FORMAT)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "DistanceMap":
        """Read a saved distance map or reach map. Raises MapFileError for any other file."""
        stored, kind = archive.load(path)
        distance, heading = frozen(stored.distance), frozen(stored.heading)
        make = cls if kind == archive.FORMAT else StoredReachMap
        return make(distance, heading, stored.start, stored.grid, stored.turning_radius)

    def __repr__(self) -> str:
        return f"<DistanceMap from {self.start}, turning_radius {self.turning_radius}, {self.grid}>"


class StoredReachMap(DistanceMap):
    """The cells of a reach map, without its paths."""

    def lookup(self, start: ArrayLike, position: ArrayLike) -> tuple[Any, Any]:
        raise InvalidInputError(
            "lookup moves the start, which a map among obstacles does not allow: "
            "read its cells, or call Planner.reach_map for the new start"
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        archive.save(path, self, archive.REACH_FORMAT)


def distance_map(
    start: ArrayLike, grid: Grid, turning_radius: float, *, workers: int = 1
) -> DistanceMap:
    """The distance to the centre of every cell, and the final heading Ω that achieves it.

    Raises LimitError for more than 100 million cells.
    """
    pose, radius = checks.pose("start", start), checks.positive("turning_radius", turning_radius)
    if not isinstance(grid, Grid):
        raise InvalidInputError(f"grid must be a Grid, got {checks.shown(grid)}")
    if grid.width * grid.height > MAX_CELLS:
        raise LimitError(
            f"grid has {grid.width:,} × {grid.height:,} cells; the limit is {MAX_CELLS:,} in all"
        )
    threads = checks.threads(workers)
    across, up = cell_offsets(grid)
    distance, heading = np.empty((grid.height, grid.width)), np.empty((grid.height, grid.width))
    fill, size = _filler(), block_rows()
    rows = max(size // grid.width, 1)

    def work(corner: tuple[int, int]) -> None:
        lines, cells = slice(corner[0], corner[0] + rows), slice(corner[1], corner[1] + size)
        offsets = (across[0][cells], across[1][cells]), (up[0][lines], up[1][lines])
        if fill((*pose, radius), *offsets, distance[lines, cells], heading[lines, cells]):
            raise checks.overflow("the grid at", pose, grid.origin, "turning_radius", radius)

    corners = list(itertools.product(range(0, grid.height, rows), range(0, grid.width, size)))
    spread(work, corners, threads)
    return DistanceMap(frozen(distance), frozen(heading), pose, grid, radius)


@chosen_once
def _filler() -> Any:
    offsets, cells = "UniTuple(f8[::1], 2)", "f8[:, ::1]"
    signature = f"b1(UniTuple(f8, 4), {offsets}, {offsets}, {cells}, {cells})"
    return if_numba_works(lambda: compiled(loops.grid_cells, signature)) or _fill_with_numpy


def _fill_with_numpy(shared: Any, across: Any, up: Any, distance: Any, heading: Any) -> bool:
    x, y = (across[axis] + up[axis][:, np.newaxis] for axis in (0, 1))
    distance[...], heading[...] = on_numpy(length_to_position)(shared[:3], x, y, shared[3])
    return bool(np.isnan(distance).any())
