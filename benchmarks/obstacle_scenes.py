"""The parking cases and the random queries on Nav2's maps."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

import rs_planner as rs

Pose = tuple[float, ...]

CAR = [(-0.929, -0.971), (3.76, -0.971), (3.76, 0.971), (-0.929, 0.971)]
CAR_RADIUS = 3.006
ROBOT = [(-0.3, -0.2), (0.3, -0.2), (0.3, 0.2), (-0.3, 0.2)]
ROBOT_RADIUS = 0.4
SCENE_BORDER = 8.0


class Problem(NamedTuple):
    name: str
    world: rs.OccupancyMap
    footprint: Any
    turning_radius: float
    queries: list[tuple[Pose, Pose]]


def parking_cases(data: Path) -> list[Problem]:
    """Read the cases of the Trajectory Planning Competition for Automated Parking, at 2 cm."""
    problems = []
    for file in sorted(data.glob("parking/Case*.csv"), key=lambda file: int(file.stem[4:])):
        values = np.loadtxt(file, delimiter=",")
        ends, count = values[:6].reshape(2, 3), int(values[6])
        sizes = values[7 : 7 + count].astype(int)
        polygons = np.split(values[7 + count :].reshape(-1, 2), np.cumsum(sizes)[:-1])
        low, high = ends[:, :2].min(axis=0) - SCENE_BORDER, ends[:, :2].max(axis=0) + SCENE_BORDER
        world = rs.OccupancyMap.from_polygons(polygons, (*low, *high), 0.02)
        start, goal = map(tuple, ends.tolist())
        problems.append(Problem(file.stem, world, CAR, CAR_RADIUS, [(start, goal)]))
    return problems


def map_queries(file: Path, count: int) -> Problem:
    """Draw pairs of poses that a corridor with ample clearance joins."""
    world = rs.OccupancyMap.load(file)
    footprint, clearance = (0.2, 0.3) if file.stem == "tb3_sandbox" else (ROBOT, 0.6)
    resolution, (x, y, yaw) = world.grid.resolution, world.grid.origin
    free = np.pad((world.cells >= 0) & (world.cells < 100), 1)
    room = (ndimage.distance_transform_edt(free)[1:-1, 1:-1] - 0.5) * resolution
    corridors, _ = ndimage.label(room >= clearance)
    rows, columns = corridors.nonzero()
    points = complex(x, y) + (columns + 0.5 + 1j * (rows + 0.5)) * resolution * np.exp(1j * yaw)

    random = np.random.default_rng(1)
    queries: list[tuple[Pose, Pose]] = []
    while len(queries) < count:
        pair = random.integers(len(rows), size=2)
        if len(set(corridors[rows[pair], columns[pair]])) == 1:
            start, goal = (
                (point.real, point.imag, random.uniform(-math.pi, math.pi))
                for point in points[pair].tolist()
            )
            queries.append((start, goal))
    return Problem(file.stem, world, footprint, ROBOT_RADIUS, queries)
