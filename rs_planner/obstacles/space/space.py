"""A robot on a map, made ready for searching, and the way between metres and its cells."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import LimitError, OutsideMapError
from rs_planner.grid import Grid
from rs_planner.obstacles.collision.body import make_body
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.clothoids import drive_any, reach_any
from rs_planner.obstacles.collision.distances import FARTHEST, FRAME, IN_SIGHT, Blocking
from rs_planner.obstacles.collision.obstacles import changed_obstacles, make_obstacles
from rs_planner.obstacles.collision.penalties import Wishes
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.regions.building import changed_regions, make_regions
from rs_planner.obstacles.regions.graph import Core, Regions
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.path import Segment

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_MOST_CELLS, _FEWEST_CELLS = 1e6, 1e-6
"""Lengths in cells between which rounding stays far below a cell."""
_SKIN = 1e-6
"""Cells. Coming this close counts as touching, so that rounding cannot hide a contact."""
_OVER_SKIN = 1.5
"""A search keeps more than the final check asks for, by a factor beyond rounding."""
_DEAREST_CELL = 1e4
"""`cell_cost` is held under this, so that length always counts."""
_PRECISION = 0.1 * _SKIN
"""Cells. A clothoid may be refused for coming this near the margin: less than a search keeps."""


class Robot(NamedTuple):
    """A planner's checked arguments, in metres. A circle is one vertex, grown by `rounding`."""

    vertices: NDArray[np.float64]
    rounding: float
    turning_radius: float
    padding: float
    occupied_threshold: int
    allow_unknown: bool
    clearance: float
    cell_cost: float


class Placement(NamedTuple):
    """Where a map's cells lie: its origin, the sine and cosine of that yaw, and a cell's side."""

    x: float
    y: float
    yaw: float
    sin: float
    cos: float
    resolution: float


def placement_of(grid: Grid) -> Placement:
    yaw = grid.origin[2]
    return Placement(*grid.origin, math.sin(yaw), math.cos(yaw), grid.resolution)


def in_cells(placement: Placement, x: Any, y: Any, yaw: Any) -> Pose:
    dx, dy = x - placement.x, y - placement.y
    return Pose(
        (dx * placement.cos + dy * placement.sin) / placement.resolution + FRAME,
        (dy * placement.cos - dx * placement.sin) / placement.resolution + FRAME,
        yaw - placement.yaw,
    )


def located(grid: Grid, placement: Placement, name: str, point: tuple[float, ...]) -> Pose:
    """Return a pose or position on the map in cells. A position gets the grid's heading."""
    pose = in_cells(placement, point[0], point[1], point[2] if len(point) > 2 else placement.yaw)
    if not (FRAME <= pose.x <= grid.width + FRAME and FRAME <= pose.y <= grid.height + FRAME):
        raise OutsideMapError(
            f"{name} {point} is outside the map, which reaches "
            f"{grid.width * grid.resolution:g} x {grid.height * grid.resolution:g} m "
            f"from its origin {grid.origin}"
        )
    return pose


class Space:
    """Holds all that queries share. Nothing in it changes, so threads may use it at once.

    Attributes:
        checker: The body among the obstacles, with the least margin that rounding allows.
        bare: The same without the robot's padding.
        search_margin: The least margin with which paths are sought.
        radius: The turning radius in cells.
        size: The radius of a circle around the padded body, in cells.
        scale: The greater of these two, by which the length of a manoeuvre goes.
        noise: The cells by which rounding may move a pose that a caller gives.
    """

    grid: Grid
    checker: Checker
    regions: Regions
    core: Core
    blocking: Blocking

    def __init__(self, world: OccupancyMap, robot: Robot, old: Space | None = None) -> None:
        """Prepare a map, taking all that has not changed from an `old` space of the same robot."""
        self.robot, self.grid, self.turning_radius = robot, world.grid, robot.turning_radius
        grid, padding = world.grid, robot.rounding + robot.padding
        self.radius = self._in_cells("turning_radius", robot.turning_radius)
        self._in_cells("footprint with its padding", float(np.abs(robot.vertices).max()) + padding)
        if old and old.grid.resolution == grid.resolution:
            body = old.checker.body
        else:
            body = make_body(robot.vertices / grid.resolution, padding / grid.resolution)
        self.size = body.outer_radius + body.padding
        self.scale = max(self.radius, self.size)
        farthest = max(map(abs, grid.origin[:2])) + (grid.width + grid.height) * grid.resolution
        rounding = 4.0 * math.ulp(farthest) / grid.resolution
        skin, self.noise = _SKIN + 1e-9 * self.radius + rounding, 1e-10 * self.radius + rounding
        self.wishes = Wishes(
            min(robot.clearance / grid.resolution, float(FARTHEST)),
            min(robot.cell_cost, _DEAREST_CELL) / 100.0,
        )
        sight = math.ceil(self.size + self.wishes.clearance) + IN_SIGHT
        self.blocking = Blocking(
            robot.occupied_threshold, robot.allow_unknown, min(sight, FARTHEST)
        )
        self.core = Core(body.core_radius + body.padding + skin, self.wishes)

        if old and self._layout() == old._layout():
            obstacles, changes = changed_obstacles(
                old.checker.obstacles, world.cells, self.blocking
            )
            self.regions = changed_regions(old.regions, obstacles, self.core, changes)
        else:
            obstacles = make_obstacles(world.cells, self.blocking)
            self.regions = make_regions(obstacles, self.core)
        self.checker = Checker(obstacles, body, skin)
        self.search_margin = _OVER_SKIN * skin
        self.bare = Checker(
            obstacles, body._replace(padding=robot.rounding / grid.resolution), skin
        )
        self.placement = placement_of(grid)

    def to_cells(self, x: Any, y: Any, yaw: Any) -> Pose:
        """Return a pose in cells, or arrays of them, wherever it lies."""
        return in_cells(self.placement, x, y, yaw)

    def to_metres(self, pose: Pose) -> tuple[float, float, float]:
        origin, resolution = self.grid.origin, self.grid.resolution
        x, y = (pose.x - FRAME) * resolution, (pose.y - FRAME) * resolution
        return (
            origin[0] + (x * self.placement.cos - y * self.placement.sin),
            origin[1] + (x * self.placement.sin + y * self.placement.cos),
            math.remainder(pose.yaw + origin[2], math.tau),
        )

    def locate(self, name: str, point: tuple[float, ...]) -> Pose:
        return located(self.grid, self.placement, name, point)

    def first_slice(self, for_a_box: int) -> int:
        """Return an amount of work that is as quick with this body as the given one with a box."""
        return max(4 * for_a_box // max(len(self.checker.body.edges), 4), 1)

    def is_free(self, start: Pose, segments: Sequence[Segment], spare: float = 0.0) -> bool:
        """Return whether the body can drive segments from a free pose, with cells to spare."""
        checker = self.checker._replace(margin=spare) if spare else self.checker
        return native(can_drive)(checker, start, *as_arrays(segments), self.grid.resolution)

    def _layout(self) -> tuple[object, ...]:
        return self.grid.width, self.grid.height, self.blocking, self.core

    def _in_cells(self, name: str, length: float) -> float:
        cells = length / self.grid.resolution
        if not _FEWEST_CELLS <= cells <= _MOST_CELLS:
            raise LimitError(
                f"{name} must span from {_FEWEST_CELLS:g} to {_MOST_CELLS:g} cells of "
                f"{self.grid.resolution:g} m, got {length:g} m"
            )
        return cells


def as_arrays(segments: Sequence[Segment]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the flat pairs of curvature and length, and the sharpnesses."""
    pairs = np.fromiter(itertools.chain.from_iterable(segments), float)
    return pairs, np.array([segment.sharpness for segment in segments], float)


def can_drive(
    checker: Checker, pose: Pose, segments: Any, sharpnesses: Any, resolution: float
) -> bool:
    """Return whether flat pairs of curvature and length, in metres, are free from a free pose.

    Those beyond the end of `sharpnesses` are arcs or straights.
    """
    for i in range(len(segments) // 2):
        curvature, metres = segments[2 * i], segments[2 * i + 1]
        half = 0.5 * sharpnesses[i] * abs(metres) if i < len(sharpnesses) else 0.0
        begin, end = (curvature - half) * resolution, (curvature + half) * resolution
        length = part = metres / resolution
        if begin == end and abs(begin * length) > math.tau:
            part = math.copysign(math.tau / begin, length)
        if part != 0.0 and reach_any(checker, pose, begin, end, part, _PRECISION) < abs(part):
            return False
        pose = drive_any(pose, begin, end, length)
    return True
