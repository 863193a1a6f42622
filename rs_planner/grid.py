"""The geometry of a map."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.errors import InvalidInputError

MAX_CELLS = 100_000_000  # Of a distance map: 1.6 GB

Offsets = tuple[NDArray[np.float64], NDArray[np.float64]]


@dataclass(frozen=True)
class Grid:
    """Square cells in rows, laid out as in nav_msgs/OccupancyGrid.

    Args:
        origin: (x, y, yaw) of the outer corner of cell (0, 0). Columns count along the yaw, and
            rows to the left of it.
        resolution: The side of a cell, in metres.
        width: The number of columns.
        height: The number of rows.
    """

    origin: tuple[float, float, float]
    resolution: float
    width: int
    height: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "origin", checks.pose("origin", self.origin))
        object.__setattr__(self, "resolution", checks.positive("resolution", self.resolution))
        object.__setattr__(self, "width", checks.whole("width", self.width))
        object.__setattr__(self, "height", checks.whole("height", self.height))
        span = checks.number("width plus height", self.width + self.height) * self.resolution
        if not math.isfinite(abs(self.origin[0]) + abs(self.origin[1]) + span):
            raise InvalidInputError(f"the coordinates of {self} would overflow")


def cell_offsets(grid: Grid) -> tuple[Offsets, Offsets]:
    """(x, y) for each column and for each row. Their sum is the centre of a cell, in the world."""
    x, y, yaw = grid.origin
    sin, cos = math.sin(yaw), math.cos(yaw)
    across = (np.arange(grid.width) + 0.5) * grid.resolution
    up = (np.arange(grid.height) + 0.5) * grid.resolution
    return (x + across * cos, across * sin), (-up * sin, y + up * cos)
