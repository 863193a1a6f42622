"""Shortest paths for car-like robots: exact Reeds-Shepp paths, and the best final heading Ω.

Metres and radians; x forward, y left, yaw counter-clockwise. A pose is the middle of the rear axle.
The names in `__all__`, and the module `rs_planner.plot`, are public. All else may change.
"""

import typing as _typing

from ._version import __version__
from ._workspace import interface_folders as _interface_folders
from .batch import PathBatch, plan_many
from .errors import (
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
    StartBlockedError,
)
from .grid import Grid
from .kernel.backends import backend
from .maps import DistanceMap, distance_map
from .obstacles.occupancy import OccupancyMap
from .path import Path, Samples, Segment
from .planning import best_heading, distance, plan
from .preferences import Costs, candidates, plan_through

if _typing.TYPE_CHECKING:
    from .obstacles.planner import Planner
else:

    def __getattr__(name: str) -> type:
        """The obstacle planner is half of the package's code, so it is imported when asked for."""
        if name != "Planner":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .obstacles.planner import Planner

        return Planner

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Costs",
    "DistanceMap",
    "GoalBlockedError",
    "Grid",
    "InvalidInputError",
    "LimitError",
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
    "Samples",
    "Segment",
    "StartBlockedError",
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

__path__ += _interface_folders(__path__[0])
