"""Times reach maps on Nav2's maps, and compares their cells with the obstacle planner's paths.

    python -m benchmarks.reach DATA

DATA is as for benchmarks.obstacles. Times are the processor's. Shapely checks a sample of paths.
"""

from __future__ import annotations

import argparse
import cmath
import math
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.driving.vehicle import FORKLIFT
from benchmarks.obstacle_scenes import ROBOT_RADIUS, Pose, map_queries
from benchmarks.timing import hardware, report

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.clearance import Obstacles

STARTS, CHECKED_PATHS = 3, 10
PATIENCE = 0.5  # Seconds for each of the planner's searches
PATCH = 640  # Cells a side of the part of a map that is tiled


class Vehicle(NamedTuple):
    name: str
    footprint: Any
    turning_radius: float
    microseconds: float


VEHICLES = (
    Vehicle("circle", 0.2, ROBOT_RADIUS, 0.2),
    Vehicle("forklift", FORKLIFT.footprint, 1.5, 1.0),
)


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return work(*arguments, **options), time.process_time() - began


def centre(grid: rs.Grid, row: int, column: int) -> tuple[float, float]:
    x, y, yaw = grid.origin
    point = complex(column + 0.5, row + 0.5) * grid.resolution * cmath.exp(1j * yaw)
    return x + point.real, y + point.imag


def sample(
    planner: rs.Planner, field: rs.ReachMap, count: int, costs: rs.Costs | None
) -> dict[tuple[float, float], float]:
    """For random cells that the planner reaches, the map's distance over the planner's."""
    free, ratios = np.argwhere(field.world.cells == 0), {}
    random = np.random.default_rng(np.array(field.start).view(np.uint64))
    for row, column in random.permutation(free)[: 3 * count].tolist():
        position = centre(field.grid, row, column)
        try:
            path = planner.plan(field.start, position, timeout=PATIENCE, costs=costs)
        except rs.PlanningError:
            continue
        ratios[position] = float(field.distance[row, column]) / path.length if path.length else 1.0
        if len(ratios) == count:
            break
    return ratios


def report_accuracy(work: str, ratios: list[float]) -> None:
    finite, near = np.isfinite(ratios).mean(), np.less_equal(ratios, 1.05).mean()
    figure = f"{finite:.1%} of {len(ratios):,}"
    report(f"{work}: finite, of those planned", figure, "99%", bool(finite >= 0.99))
    report(f"{work}: at most 5% longer", f"{near:.1%}", "95%", bool(near >= 0.95))


def on_map(
    name: str, world: rs.OccupancyMap, places: list[Pose], vehicle: Vehicle, count: int
) -> int:
    """Return the number of paths that collide."""
    planner, obstacles = (
        rs.Planner(world, vehicle.footprint, vehicle.turning_radius),
        Obstacles(world),
    )
    starts, work = (
        [place for place in places if planner.gap(place) > 0.3],
        f"{name}, {vehicle.name}",
    )
    if not starts:
        report(work, "it fits nowhere")
        return 0
    planner.reach_map(starts[0], max_distance=1.0).path_to(starts[0][:2])
    seconds, peaks, tracing, ratios, collisions = [], [], [], [], 0
    for start in starts[:STARTS]:
        tracemalloc.start()
        field, taken = timed(planner.reach_map, start, timeout=math.inf)
        seconds.append(taken)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        cells = sample(planner, field, count, None)
        ratios += cells.values()
        reached = [position for position, ratio in cells.items() if ratio < math.inf]
        paths, taken = timed(list, map(field.path_to, reached))
        tracing.append(taken / len(reached))
        collisions += sum(
            obstacles.touched_at(vehicle.footprint, start, path.segments) is not None
            for path in paths[:CHECKED_PATHS]
        )
    each, limit = float(np.median(seconds)) / world.cells.size * 1e6, vehicle.microseconds
    report(f"{work}: time per cell", f"{each:.2f} µs", f"{limit:g} µs", each <= limit)
    memory = max(peaks) / world.cells.size
    report(f"{work}: peak memory per cell", f"{memory:.0f} bytes", "32 bytes", memory <= 32)
    report(f"{work}: path_to", f"{np.median(tracing) * 1e6:.0f} µs")
    report_accuracy(work, ratios)
    forward = rs.Costs(reverse=math.inf)
    field = planner.reach_map(max(starts, key=planner.gap), timeout=math.inf, costs=forward)
    cells = sample(planner, field, STARTS * count, forward)
    report_accuracy(f"{work}, forward", list(cells.values()))
    report(f"{work}: colliding paths", str(collisions), "none", not collisions)
    return collisions


def scaling(world: rs.OccupancyMap, vehicle: Vehicle) -> None:
    """Time a part of a map, ten of them side by side, and the nearest tenth of that, in turns."""
    row, column = ((side - PATCH) // 2 for side in world.cells.shape)
    patch = world.cells[row : row + PATCH, column : column + PATCH]
    small, large = (
        rs.Planner(
            rs.OccupancyMap(cells, world.grid.resolution), vehicle.footprint, vehicle.turning_radius
        )
        for cells in (patch, np.tile(patch, (2, 5)))
    )
    side = PATCH * world.grid.resolution
    poses = np.random.default_rng(0).uniform(0.3, 0.7, (100, 3)) * (side, side, 1.0)
    start = poses[small.gap(poses).argmax()]
    inner = np.add(start, (2 * side, 0.0, 0.0))
    distance = large.reach_map(inner, timeout=math.inf).distance
    tenth = float(np.percentile(distance[np.isfinite(distance)], 10))
    runs = (small, start, math.inf), (large, inner, math.inf), (large, inner, tenth)
    turns = [
        [
            timed(p.reach_map, pose, max_distance=limit, timeout=math.inf)[1]
            for p, pose, limit in runs
        ]
        for _ in range(3)
    ]
    one, ten, part = np.min(turns, axis=0).tolist()
    report(f"Ten times the cells, {vehicle.name}", f"{ten / one:.1f}x", "about 10x", ten < 13 * one)
    work = f"A tenth of the area by max_distance, {vehicle.name}"
    report(work, f"{part / ten:.2f}x", "about 0.1x", part < 0.13 * ten)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds maps/")
    parser.add_argument("--cells", type=int, default=300, help="for each start (default: 300)")
    arguments = parser.parse_args()
    problems = [map_queries(file, 50) for file in sorted(arguments.data.glob("maps/*.yaml"))]
    if not problems:
        parser.error(f"{arguments.data} holds no maps/*.yaml")

    print(hardware())
    collisions = 0
    largest = max(reversed([problem.world for problem in problems]), key=lambda w: w.cells.size)
    for vehicle in VEHICLES:
        for name, world, _, _, queries in problems:
            places = [start for start, _ in queries]
            collisions += on_map(name, world, places, vehicle, arguments.cells)
        if min(largest.cells.shape) >= PATCH:
            scaling(largest, vehicle)
    return 1 if collisions else 0


if __name__ == "__main__":
    sys.exit(main())
