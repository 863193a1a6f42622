"""Shortest paths for car-like robots: exact Reeds-Shepp paths, and the best final heading Ω.

Metres and radians; x forward, y left, yaw counter-clockwise. A pose is the middle of the rear axle.
The names in `__all__`, and the modules `jit` and `plot`, are public. All else may change.
"""

import typing as _typing

from rs_planner._pickles import keep_old_module_names as _keep_old_module_names
from rs_planner._version import __version__
from rs_planner._workspace import interface_folders as _interface_folders
from rs_planner.backends.selection import backend
from rs_planner.costs import Costs
from rs_planner.distance_maps.distance_map import DistanceMap, distance_map
from rs_planner.errors import (
    GoalBlockedError,
    InvalidInputError,
    LimitError,
    MapFileError,
    MissingDependencyError,
    NoMapError,
    NoRouteError,
    OutsideMapError,
    PlanningError,
    PlanningTimeoutError,
    PlanningWarning,
    StartBlockedError,
)
from rs_planner.following.follower import Follower
from rs_planner.grid import Grid
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.path import Path
from rs_planner.planning import best_heading, distance, plan, plan_many
from rs_planner.preferences.alternatives import candidates
from rs_planner.preferences.waypoints import plan_through
from rs_planner.samples import Samples
from rs_planner.segments import Segment
from rs_planner.shortest.batch import PathBatch
from rs_planner.timing.limits import Limits
from rs_planner.timing.trajectory import Trajectory

if _typing.TYPE_CHECKING:
    from rs_planner.neighbours.pose_index import PoseIndex
    from rs_planner.obstacles.planner import Planner
    from rs_planner.obstacles.reach.reach_map import ReachMap
else:

    def __getattr__(name: str) -> type:
        """These are half of the package's code, so they are imported when asked for."""
        if name == "PoseIndex":
            from rs_planner.neighbours.pose_index import PoseIndex

            return PoseIndex
        if name not in ("Planner", "ReachMap"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from rs_planner.obstacles.planner import Planner
        from rs_planner.obstacles.reach.reach_map import ReachMap

        return Planner if name == "Planner" else ReachMap

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Costs",
    "DistanceMap",
    "Follower",
    "GoalBlockedError",
    "Grid",
    "InvalidInputError",
    "LimitError",
    "Limits",
    "MapFileError",
    "MissingDependencyError",
    "NoMapError",
    "NoRouteError",
    "OccupancyMap",
    "OutsideMapError",
    "Path",
    "PathBatch",
    "Planner",
    "PlanningError",
    "PlanningTimeoutError",
    "PlanningWarning",
    "PoseIndex",
    "ReachMap",
    "Samples",
    "Segment",
    "StartBlockedError",
    "Trajectory",
    "__version__",
    "backend",
    "best_heading",
    "candidates",
    "distance",
    "distance_map",
    "plan",
    "plan_many",
    "plan_through",
]

_keep_old_module_names()
__path__ += _interface_folders(__path__[0])
