"""The room that paths keep and its price, beside Smac's answers; and the time of a changed map."""

from __future__ import annotations

import csv
import itertools
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

import rs_planner as rs
from benchmarks.driving.vehicle import FORKLIFT
from benchmarks.obstacle_scenes import ROBOT, ROBOT_RADIUS
from benchmarks.timing import report

# The footprint, the turning radius and the metres of inflation with which Smac was run.
ROBOTS: dict[str, tuple[Any, float, float]] = {
    "small": (ROBOT, ROBOT_RADIUS, 0.7),
    "forklift": (FORKLIFT.footprint, FORKLIFT.turning_radius, 1.75),
}
CLEARANCE, CELL_COST, COSTS = 0.5, 2.0, rs.Costs(reverse=2.0)
DECAY = 3.0  # Of the inflation, in 1/m: Nav2's usual cost_scaling_factor


def cpu_time(work: Callable[[], object], repeats: int = 5) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats, timer=time.thread_time))


def inflated(world: rs.OccupancyMap, metres: float) -> rs.OccupancyMap:
    room = ndimage.distance_transform_edt(world.cells == 0) * world.grid.resolution
    graded = np.where(room < metres, 99 * np.exp(-DECAY * room), 0).astype(np.int8)
    cells = np.where(world.cells == 0, graded, world.cells)
    return rs.OccupancyMap(cells, world.grid.resolution, world.grid.origin)


def timed(planner: rs.Planner, row: dict[str, str], costs: rs.Costs) -> tuple[rs.Path, float]:
    start, goal = (
        [float(row[f"{end}_{axis}"]) for axis in ("x", "y", "yaw")] for end in ("start", "goal")
    )
    began = time.thread_time()
    path = planner.plan(start, goal, costs=costs, timeout=60)
    return path, time.thread_time() - began


def against_smac(data: Path) -> None:
    """Every query must be solved: one that is not raises."""
    with (data / "smac.csv").open(newline="") as file:
        table = sorted(csv.DictReader(file), key=lambda row: (row["map"], row["robot"]))
    for (name, robot), group in itertools.groupby(table, lambda row: (row["map"], row["robot"])):
        rows, world = list(group), rs.OccupancyMap.load(data / "maps" / f"{name}.yaml")
        footprint, radius, inflation = ROBOTS[robot]
        roomy = rs.Planner(world, footprint, radius, clearance=CLEARANCE)
        priced = rs.Planner(inflated(world, inflation), footprint, radius, cell_cost=CELL_COST)
        planners = rs.Planner(world, footprint, radius), roomy, priced
        answers = [[timed(planner, row, COSTS) for planner in planners] for row in rows]
        solved = [
            (row, found[1][0])
            for row, found in zip(rows, answers, strict=True)
            if row["solved"] == "1"
        ]
        work = f"{name}, {robot}"
        report(f"{work}: solved", f"{len(rows)}; Smac {len(solved)}", "all", True)
        ours, theirs = np.median(
            [(roomy.gap(p), float(row["min_clearance"])) for row, p in solved], axis=0
        )
        report(
            f"{work}: median least gap",
            f"{ours:.3f} m; Smac {theirs:.3f}",
            "Smac's",
            bool(ours >= theirs),
        )
        lengths = sum(float(row["length"]) for row, _ in solved)
        plain = [timed(roomy, row, rs.Costs())[0] for row, _ in solved]
        for what, paths in ("reverse=2", [path for _, path in solved]), ("default costs", plain):
            ratio = sum(path.length for path in paths) / lengths
            report(f"{work}: mean length, {what}", f"{ratio:.3f} of Smac's", "1.02", ratio <= 1.02)
        seconds = np.array([[taken for _, taken in found] for found in answers])
        medians, means = np.median(seconds, axis=0), seconds.mean(axis=0)
        report(f"{work}: median time without wishes", f"{medians[0] * 1e3:.1f} ms")
        for column, wish in (1, "clearance"), (2, "cell_cost"):
            ratios = medians[column] / medians[0], means[column] / means[0]
            figure = "median {:.1f}x, mean {:.1f}x".format(*ratios)
            report(f"{work}: time with {wish}", figure, "3x", bool(max(ratios) <= 3.0))


def changed_map(data: Path) -> None:
    world = rs.OccupancyMap.load(data / "maps" / "100by100_20.yaml")
    for name, cells in ("100by100_20", world.cells.copy()), ("an empty map", 0 * world.cells):
        before = rs.OccupancyMap(cells, 0.05)
        cells[950:1050, 950:1050] = 100 * (np.random.default_rng(0).random((10, 10)) < 0.3).repeat(
            10, 0
        ).repeat(10, 1)
        after = rs.OccupancyMap(cells, 0.05)
        for options in {}, {"clearance": CLEARANCE}:
            planner = rs.Planner(before, ROBOT, ROBOT_RADIUS, **options)
            new = cpu_time(
                lambda after=after, options=options: rs.Planner(
                    after, ROBOT, ROBOT_RADIUS, **options
                )
            )
            changed = cpu_time(lambda after=after, planner=planner: planner.with_world(after), 15)
            figure = f"{changed * 1e3:.1f} ms, {new / changed:.0f}x a new planner"
            report(
                f"with_world, {name}{', clearance' * bool(options)}",
                figure,
                "20x",
                new >= 20 * changed,
            )
