"""Keeps an obstacle planner that fits the latest map and settings."""

from __future__ import annotations

from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

import rs_planner as rs
from rs_planner.obstacles.collision.footprint import parse_footprint
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.conversion.geometry import planar_pose
from rs_planner.ros.conversion.grids import read_occupancy
from rs_planner.ros.topics.frames import Frames


class PlannerCache:
    """Makes a planner when a plan needs it, so that maps which nobody plans on cost nothing."""

    def __init__(self) -> None:
        self._key: tuple[Any, ...] | None = None
        self._planner: rs.Planner | None = None

    def planner(self, grid: OccupancyGrid, frames: Frames) -> rs.Planner:
        """Return the planner for this grid, which is the last one if nothing has changed."""
        info, settings = grid.info, frames.settings
        transform = frames.transform("the map", grid.header.frame_id)
        try:
            origin = planar_pose("origin", info.origin, transform)
            key = (
                (origin, info.resolution, info.width, info.height),
                (settings.footprint, settings.turning_radius, settings.padding),
                (settings.occupied_threshold, settings.allow_unknown),
                grid.data.tobytes(),
            )
            if self._planner is not None and key == self._key:
                return self._planner
            self._planner = None  # Frees the old one before the new one is made.
            world = read_occupancy(grid, origin)
        except rs.InvalidInputError as error:
            raise rs.NoMapError(f"the latest map is unusable: {error}") from error
        self._key, self._planner = key, _make_planner(world, settings)
        return self._planner


def compile_planner() -> None:
    """Have the search compiled, by making a planner."""
    world = rs.OccupancyMap(np.zeros((8, 8), dtype=np.int8), resolution=1.0)
    rs.Planner(world, footprint=1.0, turning_radius=1.0)


def _make_planner(world: rs.OccupancyMap, settings: Settings) -> rs.Planner:
    return rs.Planner(
        world,
        parse_footprint(settings.footprint),
        settings.turning_radius,
        padding=settings.padding,
        occupied_threshold=settings.occupied_threshold,
        allow_unknown=settings.allow_unknown,
    )
