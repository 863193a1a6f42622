"""Plans around obstacles, with a planner that follows the latest map and settings."""

from __future__ import annotations

import functools
import threading
from typing import Any

import numpy as np

import rs_planner as rs
from rs_planner.obstacles.warming_up import warm_up_options, warm_up_search, warm_up_smooth_search
from rs_planner.preferences import solvers
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.conversion.geometry import Goal, PlanarPose
from rs_planner.ros.requests.previous import PreviousPaths


class Avoider:
    """Keeps a planner and the previous paths. Maps that nobody plans on cost nothing."""

    def __init__(self) -> None:
        self._robot: dict[str, Any] = {}
        self._world: rs.OccupancyMap | None = None
        self._planner: rs.Planner | None = None
        self._previous = PreviousPaths()

    def plan(
        self,
        world: rs.OccupancyMap,
        settings: Settings,
        start: PlanarPose,
        goal: Goal | list[Goal],
        cancel: threading.Event,
    ) -> rs.Path:
        """Plan to a goal, or through a list of waypoints."""
        planner = self.planner_for(world, settings)
        method = "plan_through" if isinstance(goal, list) else "plan"
        options = settings.options_for(f"Planner.{method}")
        search = functools.partial(getattr(planner, method), start, goal, cancel=cancel, **options)
        if not (settings.keep_path and goal):
            return search()
        last = goal[-1] if isinstance(goal, list) else goal
        return self._previous.replan(start, last, lambda previous: search(previous=previous))

    def planner_for(self, world: rs.OccupancyMap, settings: Settings) -> rs.Planner:
        """Return the planner for a map, which is kept until the map or the robot changes."""
        robot = settings.options_for("Planner")
        robot.update(footprint=settings.footprint, turning_radius=settings.turning_radius)
        if self._planner is None or robot != self._robot:
            self._planner = None  # Frees the old one before the new one is made.
            self._planner = rs.Planner(world, **robot)
        elif not _is_same(world, self._world):
            self._planner = self._planner.with_world(world)
        self._robot, self._world = robot, world
        return self._planner


def _is_same(world: rs.OccupancyMap, last: rs.OccupancyMap | None) -> bool:
    """A costmap is sent again and again, changed or not."""
    if last is None or world.grid != last.grid:
        return False
    return world is last or np.array_equal(world.cells, last.cells)


def compile_planner() -> None:
    """Have the search compiled, with all its options."""
    solvers.warm_up()
    warm_up_search(False)
    warm_up_search(True)
    warm_up_options()
    warm_up_smooth_search()
