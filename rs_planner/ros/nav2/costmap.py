"""A copy of the planner server's costmap, kept in step by its changes."""

from __future__ import annotations

import numpy as np

import rs_planner as rs
from rs_planner.msg import CostmapChange
from rs_planner.occupancy.cells import FREE, OCCUPIED, UNKNOWN, check_size
from rs_planner.ros.conversion.geometry import PlanarPose

# Nav2's costs as a costmap publishes them: 1 to 252 are graded, 253 is inscribed and 254 lethal.
_GRADED = [1 + 97 * (cost - 1) // 251 for cost in range(1, 253)]
_CELL_OF_COST = np.array([FREE, *_GRADED, OCCUPIED - 1, OCCUPIED, UNKNOWN], np.int8).tobytes()


class Costmap:
    """The costmap of a client's latest request."""

    def __init__(self) -> None:
        self._id = 0
        self._cells = bytearray()
        self._layout = (0, 0, 0.0, (0.0, 0.0, 0.0))
        self._world: rs.OccupancyMap | None = None

    def apply(self, change: CostmapChange, request_id: int) -> bool:
        """Take a change whole. Return False if it builds on a costmap other than this one.

        Only the origin may differ from the base's, as it does for a rolling window.
        """
        size = change.width * change.height
        base = (change.base_id, change.height, change.width, change.resolution)
        if change.base_id and base != (self._id, *self._layout[:3]):
            return False
        check_size(change.width, change.height)
        _check_runs(change, size)
        if not change.base_id:
            self._cells = bytearray(size)
        cells, done = memoryview(bytes(change.costs).translate(_CELL_OF_COST)), 0
        for start, length in zip(change.run_starts, change.run_lengths, strict=True):
            self._cells[start : start + length] = cells[done : done + length]
            done += length
        origin = (change.origin_x, change.origin_y, 0.0)
        layout = (change.height, change.width, change.resolution, origin)
        if done or not change.base_id or layout != self._layout:
            self._world = None
        self._id, self._layout = request_id, layout
        return True

    def world(self) -> rs.OccupancyMap:
        """Return the cells as a map, which is the same object until they change."""
        if self._world is None:
            height, width, resolution, origin = self._layout
            if not self._cells:
                raise rs.NoMapError("the costmap has no cells yet")
            cells = np.frombuffer(self._cells, np.int8).reshape(height, width)
            self._world = rs.OccupancyMap(cells, resolution, origin)
        return self._world

    def contains(self, pose: PlanarPose) -> bool:
        """Return whether a pose lies on the costmap."""
        height, width, resolution, (x, y, _) = self._layout
        return 0 <= pose[0] - x <= width * resolution and 0 <= pose[1] - y <= height * resolution


def _check_runs(change: CostmapChange, size: int) -> None:
    starts, lengths = (np.array(v, np.int64) for v in (change.run_starts, change.run_lengths))
    if len(starts) != len(lengths) or lengths.sum() != len(change.costs):
        raise rs.InvalidInputError(
            f"the costmap has {len(starts):,} run_starts and {len(change.costs):,} costs, but "
            f"{len(lengths):,} run_lengths that add up to {lengths.sum():,}"
        )
    if (starts + lengths > size).any():
        raise rs.InvalidInputError(f"a run of the costmap ends beyond its {size:,} cells")
