"""A body on a map, made ready for searching, and the way between metres and its cells."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import LimitError, OutsideMapError
from rs_planner.obstacles.collision.body import make_body
from rs_planner.obstacles.collision.checker import Checker, reach
from rs_planner.obstacles.collision.obstacles import FRAME, Obstacles
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.regions import make_regions

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rs_planner.grid import Grid
    from rs_planner.path import Path

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_MOST_CELLS, _FEWEST_CELLS = 1e6, 1e-6
"""Lengths in cells between which rounding stays far below a cell."""
_SKIN = 1e-6
"""Cells. Coming this close counts as touching, so that rounding cannot hide a contact."""


class Space:
    """Holds all that queries share. Nothing in it changes, so threads may use it at once.

    Attributes:
        checker: The body among the obstacles, with the least margin that rounding allows.
        radius: The turning radius in cells.
    """

    def __init__(
        self,
        obstacles: Obstacles,
        grid: Grid,
        vertices: NDArray[np.float64],
        padding: float,
        turning_radius: float,
    ) -> None:
        self.grid, self.turning_radius = grid, turning_radius
        self.radius = self._in_cells("turning_radius", turning_radius)
        self._in_cells("footprint with its padding", float(np.abs(vertices).max()) + padding)
        body = make_body(vertices / grid.resolution, padding / grid.resolution)
        farthest = max(map(abs, grid.origin[:2])) + (grid.width + grid.height) * grid.resolution
        skin = _SKIN + 1e-9 * self.radius + 4.0 * math.ulp(farthest) / grid.resolution
        self.checker = Checker(obstacles, body, skin)
        self.regions = make_regions(obstacles.distances, body.core_radius + body.padding + skin)
        self._sin, self._cos = math.sin(grid.origin[2]), math.cos(grid.origin[2])

    def locate(self, name: str, point: tuple[float, ...]) -> Pose:
        """Return a pose or position on the map in cells. A position gets the grid's heading."""
        grid = self.grid
        dx, dy = point[0] - grid.origin[0], point[1] - grid.origin[1]
        x = (dx * self._cos + dy * self._sin) / grid.resolution
        y = (dy * self._cos - dx * self._sin) / grid.resolution
        if not (0.0 <= x <= grid.width and 0.0 <= y <= grid.height):
            raise OutsideMapError(
                f"{name} {point} is outside the map, which reaches "
                f"{grid.width * grid.resolution:g} x {grid.height * grid.resolution:g} m "
                f"from its origin {grid.origin}"
            )
        return Pose(x + FRAME, y + FRAME, point[2] - grid.origin[2] if len(point) > 2 else 0.0)

    def first_slice(self, for_a_box: int) -> int:
        """Return an amount of work that is as quick with this body as the given one with a box."""
        return max(4 * for_a_box // max(len(self.checker.body.edges), 4), 1)

    def is_free(self, start: Pose, path: Path) -> bool:
        """Return whether the body can drive a path's segments from a free pose."""
        segments = np.fromiter(itertools.chain.from_iterable(path.segments), float)
        return native(_is_free)(self.checker, start, segments, self.grid.resolution)

    def _in_cells(self, name: str, length: float) -> float:
        cells = length / self.grid.resolution
        if not _FEWEST_CELLS <= cells <= _MOST_CELLS:
            raise LimitError(
                f"{name} must span from {_FEWEST_CELLS:g} to {_MOST_CELLS:g} cells of "
                f"{self.grid.resolution:g} m, got {length:g} m"
            )
        return cells


def _is_free(
    checker: Checker, pose: Pose, segments: NDArray[np.float64], resolution: float
) -> bool:
    for i in range(0, len(segments), 2):
        curvature, length = segments[i] * resolution, segments[i + 1] / resolution
        if reach(checker, pose, curvature, length) < abs(length):
            return False
        pose = drive(pose, curvature, length)
    return True
