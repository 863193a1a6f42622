"""Planning around obstacles."""

from rs_planner.obstacles.occupancy import OccupancyMap
from rs_planner.obstacles.planner import Planner

__all__ = ["OccupancyMap", "Planner"]
