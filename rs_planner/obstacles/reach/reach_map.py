"""`ReachMap`, the value that `Planner.reach_map` returns."""

from __future__ import annotations

import itertools
import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from rs_planner import checks
from rs_planner.backends.locks import fork_safe_lock
from rs_planner.backends.native import native
from rs_planner.costs import Costs
from rs_planner.distance_maps.distance_map import StoredReachMap
from rs_planner.errors import InvalidInputError, NoRouteError, StartBlockedError
from rs_planner.kernel.objective import allows_cusps
from rs_planner.obstacles.reach.grafting import Grafts
from rs_planner.obstacles.reach.preparing import enlarge, make_wave, row_bands, trimmed
from rs_planner.obstacles.reach.state import NONE, Wave, weights_in
from rs_planner.obstacles.reach.tracing import trace
from rs_planner.obstacles.reach.wavefront import DONE, FULL, advance
from rs_planner.obstacles.space.blocked import describe
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import ends_at, find_waypoint, free_pose_at
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.path import Path, make_path
from rs_planner.preferences.options import Preferences
from rs_planner.shortest.batch import frozen

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from rs_planner.grid import Grid

_VERSION = 1
"""Of what a pickle holds."""
_FIRST_SLICE, _LARGEST_SLICE = 64, 8192
"""Units of work between two checks of the deadline. Without a largest, a long run of outdated
events, which take no time, would let the slices grow until one held thousands of slow ones."""
_SNAP = 1e-9
"""Cells. A position this near to a cell's centre, beyond rounding, is taken to be that centre."""


class ReachMap:
    """Where a vehicle can get to among obstacles, how far that is, and in which heading.

    It never changes, and may be used from several threads at once.
    """

    def __init__(
        self,
        space: Space,
        start: checks.Pose,
        max_distance: float,
        costs: Costs,
        deadline: Deadline,
    ) -> None:
        """Not for users, who call `Planner.reach_map`."""
        deadline.check()
        pose = space.locate("start", start)
        if not (free := free_pose_at(space, pose)):
            raise StartBlockedError(f"start {start} is blocked: {describe(space, pose, None)}")
        self._space, self._start, self._island = space, start, free.island
        self._max_distance, self._costs, self._lock = max_distance, costs, fork_safe_lock()
        self._checker = space.checker._replace(margin=space.search_margin)
        wave = make_wave(space, start, max_distance, costs, deadline)
        grafts = Grafts(wave, space, free, costs, deadline)
        # Rescues that may shunt come after the grafts, or they would crawl round tight corners.
        for may_rescue in (False, True) if allows_cusps(weights_in(wave.setting[0])) else (True,):
            wave.setting["may_rescue"] = may_rescue
            self._run(wave, deadline)
            while grafts.add_one():
                self._run(wave, deadline)
        if max_distance < math.inf:
            _clear_beyond(wave, max_distance, deadline)
        self._wave = trimmed(wave)
        self._distance, self._heading = frozen(wave.distance), frozen(wave.heading)

    @property
    def distance(self) -> NDArray[np.float32]:
        """(height, width): the metres to each cell's centre, or inf where there is no way."""
        return self._distance

    @property
    def heading(self) -> NDArray[np.float32]:
        """(height, width): the yaw in the world in which that path ends, or NaN."""
        return self._heading

    @property
    def start(self) -> checks.Pose:
        return self._start

    @property
    def grid(self) -> Grid:
        """That of the occupancy map."""
        return self._space.grid

    @property
    def world(self) -> OccupancyMap:
        """The occupancy map."""
        return OccupancyMap(self._checker.obstacles.cells, self.grid.resolution, self.grid.origin)

    def path_to(self, position: ArrayLike) -> Path:
        """Return a free path to any position (x, y), without a search.

        At a cell's centre it has that cell's distance and heading.

        Raises:
            OutsideMapError, GoalBlockedError, NoRouteError
        """
        space, given = self._space, checks.coordinates("position", position, (2,))
        x, y, _ = space.locate("position", given)
        nodes, settings, snap = self._wave.nodes, self._wave.setting, _SNAP + space.noise
        rows = []
        with self._lock:  # The new nodes of a path go into spare room, which all calls share.
            in_use = settings["nodes"][0]
            try:
                index = native(trace)(self._wave, self._checker, x, y, snap)
                while index != NONE:
                    _, _, yaw, length, _, _, _, index, turn, gear, _, _ = nodes.item(index)
                    rows.append((yaw, length * space.grid.resolution, turn, gear))
            finally:
                settings["nodes"] = in_use
        if not rows or np.float32(rows[0][1]) > _at_most(self._max_distance):
            raise self._no_way(given)
        segments = [
            (turn / space.turning_radius, gear * (length - before))
            for (_, length, turn, gear), (_, before, _, _) in itertools.pairwise(rows)
        ]
        heading = math.remainder(rows[0][0] + space.grid.origin[2], math.tau)
        return make_path(self._start, (*given, heading), segments[::-1])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the cells, without their paths, to an `.npz` file that `DistanceMap.load` reads."""
        cells: tuple[Any, Any] = self._distance, self._heading
        StoredReachMap(*cells, self._start, self.grid, self._space.turning_radius).save(path)

    def _run(self, wave: Wave, deadline: Deadline) -> None:
        largest = self._space.first_slice(_LARGEST_SLICE)
        for work in deadline.slices(_FIRST_SLICE):
            state = native(advance)(wave, self._checker, min(work, largest))
            if state == DONE:
                break
            if state == FULL:
                enlarge(wave)

    def _no_way(self, given: tuple[float, ...]) -> NoRouteError:
        """Raise the error for a position that is blocked or walled off, or return a general one."""
        ends = ends_at(self._space, "position", given, Preferences())
        find_waypoint(
            self._space, "position", given, ends, 0.0, self._island, Deadline(math.inf, None)
        )
        limit = f" within max_distance={self._max_distance:g}" * (self._max_distance < math.inf)
        return NoRouteError(f"the reach map has no route to position {given}{limit}")

    def __repr__(self) -> str:
        return f"<ReachMap from {self._start}, {self.grid}>"

    def __getstate__(self) -> tuple[Any, ...]:
        """Only the arguments are stored. Loading computes the map again."""
        return _VERSION, self.world, self._space.robot, self._start, self._max_distance, self._costs

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if state[0] != _VERSION:
            raise InvalidInputError(
                f"the reach map was pickled as version {state[0]}, "
                f"and this release reads {_VERSION}"
            )
        _, world, robot, start, max_distance, costs = state
        ReachMap.__init__(
            self, Space(world, robot), start, max_distance, costs, Deadline(math.inf, None)
        )


def _clear_beyond(wave: Wave, max_distance: float, deadline: Deadline) -> None:
    """Mark the cells with a longer path as unreached."""
    (height, width), setting = wave.sources.shape, wave.setting[0]
    window = np.s_[setting["bottom"] :, setting["left"] :]
    distance, heading = (cells[window][:height, :width] for cells in (wave.distance, wave.heading))
    for rows in row_bands(distance, deadline):
        beyond = distance[rows] > _at_most(max_distance)
        for cells, unreached in (distance, np.inf), (heading, np.nan), (wave.sources, NONE):
            cells[rows][beyond] = unreached


def _at_most(distance: float) -> np.float32:
    """Return the largest float32 that does not exceed a distance."""
    nearest = np.float32(min(distance, float(np.finfo(np.float32).max)))
    return nearest if float(nearest) <= distance else np.nextafter(nearest, np.float32(0.0))
