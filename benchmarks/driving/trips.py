"""One trip in closed loop: the vehicle follows its latest path, and replans every second."""

from __future__ import annotations

import itertools
import math
import time
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

import rs_planner as rs
from benchmarks.driving.controllers import ByPurePursuit, ControllerKind
from benchmarks.driving.vehicle import SPEED, TICK, Model, Pose, Vehicle

REPLAN_TICKS = round(1.0 / TICK)
ARRIVED_METRES, ARRIVED_RADIANS = 0.25, 0.25
STEERING_RESERVE = 1.25  # The planned radius over the tightest, which leaves the controller room

# The settings of docs/tuning.md.
ROOM: dict[str, Any] = {"padding": 0.1, "clearance": 0.4}
OPTIONS: dict[str, Any] = {
    "costs": rs.Costs(reverse=2.0, cusp=2.0),
    "position_tolerance": 0.15,
    "heading_tolerance": 0.05,
    "start_tolerance": 0.15,
    "min_stroke": 0.8,
}

DROP_SIDE, DROP_AHEAD = 0.4, 3.0  # Metres square, and planned radii from the vehicle


class Trip(NamedTuple):
    """How a trip went. `error` is that of a plan or a controller that failed, which ends it."""

    poses: NDArray[np.float64]
    goal: Pose
    first_cusps: int
    first_length: float
    gear_changes: int
    replan_seconds: list[float]
    world: rs.OccupancyMap
    dropped_at: int | None
    error: str
    paths: list[rs.Path]  # One for each REPLAN_TICKS of the poses
    last_estimate: Pose

    @property
    def miss(self) -> tuple[float, float]:
        return _apart(tuple(self.poses[-1]), self.goal)

    @property
    def own_miss(self) -> tuple[float, float]:
        """From where the vehicle believes that it is to the end of its last path."""
        return _apart(self.last_estimate, self.planned_end)

    @property
    def planned_end(self) -> Pose:
        """An empty path begins and ends wherever the vehicle is, so it does not count."""
        return next((path.end for path in reversed(self.paths) if path.length), self.goal)

    @property
    def driven(self) -> float:
        return float(np.hypot(*np.diff(self.poses[:, :2], axis=0).T).sum())

    @property
    def has_arrived(self) -> bool:
        metres, radians = self.miss
        return not self.error and metres <= ARRIVED_METRES and radians <= ARRIVED_RADIANS


def _apart(pose: Pose, other: Pose) -> tuple[float, float]:
    return math.dist(pose[:2], other[:2]), abs(math.remainder(pose[2] - other[2], math.tau))


class Guide(Protocol):
    """What plans for a vehicle: a `Planner` in this process, or the node."""

    def see(self, world: rs.OccupancyMap) -> None:
        """Plan on this map from now on."""

    def plan(self, start: Pose, goal: Pose) -> rs.Path:
        """Keep to the previous path while that is good. Raises `rs.PlanningError`."""


class LibraryGuide:
    def __init__(self, planner: rs.Planner, sharpness: float | None = None) -> None:
        self._planner, self._sharpness = planner, sharpness
        self._path: rs.Path | None = None

    def see(self, world: rs.OccupancyMap) -> None:
        self._planner = self._planner.with_world(world)

    def plan(self, start: Pose, goal: Pose) -> rs.Path:
        self._path = self._planner.plan(
            start, goal, previous=self._path, sharpness=self._sharpness, **OPTIONS
        )
        return self._path


def planner_for(model: Model, world: rs.OccupancyMap) -> rs.Planner:
    return rs.Planner(world, model.footprint, STEERING_RESERVE * model.turning_radius, **ROOM)


def sharpness_for(model: Model) -> float:
    """By the rule of docs/smooth.md, with the same reserve as the radius."""
    return model.curvature_rate / SPEED / STEERING_RESERVE


def cusps(path: rs.Path) -> int:
    return sum(a.length * b.length < 0.0 for a, b in itertools.pairwise(path.segments))


def with_box(world: rs.OccupancyMap, x: float, y: float) -> rs.OccupancyMap:
    """Return a map, whose origin is not turned, with a box dropped on it."""
    grid, cells = world.grid, world.cells.copy()
    low = (np.array([y - grid.origin[1], x - grid.origin[0]]) - DROP_SIDE / 2) / grid.resolution
    (row, column), side = low.round().astype(int).clip(0), round(DROP_SIDE / grid.resolution)
    cells[row : row + side, column : column + side] = 100
    return rs.OccupancyMap(cells, grid.resolution, grid.origin)


def drive(
    planner: rs.Planner,
    world: rs.OccupancyMap,
    vehicle: Vehicle,
    goal: Pose,
    drop: tuple[float, float] | None = None,
    sharpness: float | None = None,
    kind: ControllerKind = ByPurePursuit,
) -> Trip:
    return drive_guided(LibraryGuide(planner, sharpness), world, vehicle, goal, drop, kind)


def drive_guided(
    guide: Guide,
    world: rs.OccupancyMap,
    vehicle: Vehicle,
    goal: Pose,
    drop: tuple[float, float] | None = None,
    kind: ControllerKind = ByPurePursuit,
) -> Trip:
    """Drive to a goal, on the guide's map. A box appears at `drop` once the vehicle is near."""
    path = guide.plan(vehicle.estimate, goal)
    first, poses, speeds, seconds = path, [vehicle.pose], [], []
    dropped_at, error, model = None, "it never got to the end of its path", vehicle.model
    paths, controller = [], kind(vehicle, path)
    warning = DROP_AHEAD * STEERING_RESERVE * model.turning_radius
    for tick in range(round((3.0 * path.length + 60.0) / (SPEED * TICK))):
        if tick % REPLAN_TICKS == 0:
            if drop and dropped_at is None and math.dist(vehicle.pose[:2], drop) < warning:
                world, dropped_at = with_box(world, *drop), tick
                guide.see(world)
            try:
                began = time.thread_time()
                path = guide.plan(vehicle.estimate, goal)
                seconds.append(time.thread_time() - began)
            except rs.PlanningError as failure:
                error = str(failure)
                break
            paths.append(path)
            controller.switch(path)
        try:
            command = controller.command()
        except rs.PlanningError as failure:
            error = str(failure)
            break
        if command is None:
            error = ""
            break
        vehicle.drive(*command)
        poses.append(vehicle.pose)
        speeds.append(command[0])
    changes = int(np.count_nonzero(np.diff([speed > 0.0 for speed in speeds if speed])))
    return Trip(
        np.array(poses),
        goal,
        cusps(first),
        first.length,
        changes,
        seconds,
        world,
        dropped_at,
        error,
        paths,
        vehicle.estimate,
    )
