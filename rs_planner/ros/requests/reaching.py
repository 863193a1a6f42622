"""Reach maps for the service and the topics. They share nothing with paths, so no path waits."""

from __future__ import annotations

import os
import subprocess
import sys
import threading

import rs_planner as rs
from rs_planner.backends.native import require_numba
from rs_planner.backends.selection import wait_if_hurried
from rs_planner.errors import warn
from rs_planner.option_table import IGNORED_BY_REACH_MAPS, options_of
from rs_planner.ros import failures, limits
from rs_planner.ros.conversion.geometry import PlanarPose
from rs_planner.ros.conversion.grids import is_same_grid
from rs_planner.ros.requests.avoidance import Avoider
from rs_planner.ros.topics.frames import Frames
from rs_planner.ros.topics.map_input import MapInput

_COMPILE = "from rs_planner.obstacles.warming_up import warm_up_reach; warm_up_reach()"
_POLL = 0.05
"""Seconds between two looks at the compiler, and at whether the node stops."""
_OF_REACH_MAPS = options_of("Planner.reach_map")
_OF_PATHS_ONLY = (
    *IGNORED_BY_REACH_MAPS,
    *(name for name in options_of("Planner.plan_through") if name not in _OF_REACH_MAPS),
)


class ReachMaps:
    """Computes one reach map at a time, on the latest occupancy map, and keeps the last."""

    def __init__(self, map_input: MapInput, stopping: threading.Event) -> None:
        self._map_input, self._stopping = map_input, stopping
        self._avoider, self._lock = Avoider(), threading.Lock()
        self._is_compiled = False
        self._last: tuple[object, rs.ReachMap] | None = None

    def around(
        self, frames: Frames, start: PlanarPose, asked: rs.Grid | None = None
    ) -> rs.ReachMap:
        """Return the map for a request's settings. It is the same object while nothing changes."""
        wait_if_hurried()  # First, so that the map is the latest
        settings, world = frames.settings, self._map_input.world(frames)
        limits.check_cells(world.grid.width, world.grid.height)
        if asked and not is_same_grid(asked, world.grid):
            raise rs.InvalidInputError(
                f"among obstacles, info must be empty or the map's own {world.grid}, got {asked}"
            )
        if unapplied := [name for name in _OF_PATHS_ONLY if settings.options[name]]:
            warn(f"Maps among obstacles do not apply: {', '.join(unapplied)}")
        costs, limit = settings.options["costs"], settings.options["max_distance"]
        with self._lock:
            self._compile()
            plain = settings.with_values(**dict.fromkeys(IGNORED_BY_REACH_MAPS, 0.0))
            planner = self._avoider.planner_for(world, plain)
            question = planner, start, limit, costs
            if self._last is None or self._last[0] != question:
                self._last = None  # Frees the old one before the new one is made.
                try:
                    field = planner.reach_map(
                        start, max_distance=limit, costs=costs, cancel=self._stopping
                    )
                except rs.PlanningTimeoutError:
                    failures.raise_if_stopping(self._stopping)
                    raise
                self._last = question, field
            return self._last[1]

    def _compile(self) -> None:
        """Have another process fill the cache. Here, the compiler would hold up every thread.

        If that fails, the first map compiles here after all, and says what is wrong.
        """
        if self._is_compiled:
            return
        require_numba()
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            [sys.executable, "-c", _COMPILE],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
        ) as compiler:
            while compiler.poll() is None and not self._stopping.wait(_POLL):
                pass
            compiler.kill()
        failures.raise_if_stopping(self._stopping)
        self._is_compiled = True
