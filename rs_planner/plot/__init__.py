"""Pictures of paths, maps and the solvers' partitions, drawn on the caller's Matplotlib axes."""

from rs_planner.errors import MissingDependencyError as _MissingDependencyError

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise _MissingDependencyError(
        "pictures need Matplotlib: run `pip install matplotlib`, "
        "or on a robot `sudo apt install python3-matplotlib`"
    ) from error

from rs_planner.plot._grids import distance_map
from rs_planner.plot._kinds import partition, partition_slice, regions
from rs_planner.plot._paths import path, queries
from rs_planner.plot._timing import trajectory

__all__ = [
    "distance_map",
    "partition",
    "partition_slice",
    "path",
    "queries",
    "regions",
    "trajectory",
]
