"""Measures paths with `sharpness`: their lengths, and their times in the open and among obstacles.

    python -m benchmarks.smooth [DATA]

DATA is the folder of `benchmarks.obstacles`. The peer's lengths are steering_functions'.
"""

from __future__ import annotations

import argparse
import csv
import functools
import importlib.util
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np

import rs_planner as rs
from benchmarks.obstacle_scenes import Problem, map_queries, parking_cases
from benchmarks.obstacles import report_solved, report_time, run
from benchmarks.timing import best_time, hardware, report

PEER = Path(__file__).resolve().parents[1] / "test" / "data" / "smooth-lengths.csv"
ORIGIN, GOALS = (0.0, 0.0, 0.0), 5_000
PARKING_SHARPNESS = 0.2
MAP_SHARPNESSES = 1.0, 0.3
"""Per radius squared."""


def against_peer() -> None:
    rows = [
        {name: float(row[name]) for name in row}
        for row in csv.DictReader(PEER.read_text().splitlines())
    ]
    for column, costs in ("length", None), ("forward_length", rs.Costs(reverse=math.inf)):
        ratios = []
        for row in rows:
            start, goal = (
                [row[f"{end}_{x}"] for x in ("x", "y", "yaw")] for end in ("start", "goal")
            )
            radius, sharpness = row["turning_radius"], row["sharpness"]
            path = rs.plan(
                start, goal, radius, sharpness=sharpness, start_curvature=0.0, costs=costs
            )
            ratios.append(path.length / row[column])
        work, most, mean = f"Over steering_functions' {column}", max(ratios), float(np.mean(ratios))
        report(f"{work}: worst", f"{most:.5f}", "at most 1.001", most <= 1.001)
        report(f"{work}: mean", f"{mean:.3f}", "under 1", mean < 1.0)


def in_the_open() -> None:
    table = np.random.default_rng(0).uniform((-5, -5, -math.pi), (5, 5, math.pi), (GOALS, 3))
    goals = list(map(tuple, table.tolist()))

    def lengths(width: int = 3, **options: Any) -> list[float]:
        return [
            rs.plan(ORIGIN, goal[:width], 1.0, sharpness=1.0, **options).length for goal in goals
        ]

    ratio = float(np.mean(lengths()) / rs.distance(ORIGIN, table, 1.0).mean())
    report(
        "From a stand: mean length over the plain one",
        f"{ratio:.4f}",
        "at most 1.05",
        ratio <= 1.05,
    )
    seconds = best_time(lengths) / GOALS
    report("One plan", f"{seconds * 1e6:.1f} µs", "under 25 µs", seconds < 25e-6)
    if importlib.util.find_spec("ompl"):
        from benchmarks.peers import ompl_loop

        queries = seconds / (best_time(ompl_loop(table)) / GOALS)
        report("  In OMPL's queries", f"{queries:.1f}", "or at most 10", queries <= 10.0)
    report("One plan to a position", f"{best_time(lambda: lengths(2), 2) / GOALS * 1e6:.1f} µs")
    seconds = best_time(lambda: lengths(start_curvature=0.0), 2) / GOALS
    report("One plan from a rolling start", f"{seconds * 1e6:.1f} µs")


def time_over_plain(planner: rs.Planner, problem: Problem, sharpness: float) -> float:
    """The two kinds take turns, since the machine's speed drifts."""
    seconds = [
        [
            best_time(functools.partial(planner.plan, *query, sharpness=one), 1)
            for one in (None, sharpness)
        ]
        for query in problem.queries
    ]
    plain, smooth = np.sum(seconds, axis=0)
    return float(smooth / plain)


def among_obstacles(data: Path, count: int) -> int:
    """Return the number of paths that collide."""
    collisions = 0
    if cases := parking_cases(data):
        run(cases[0], PARKING_SHARPNESS)  # Compiles
        runs = [run(case, PARKING_SHARPNESS) for case in cases]
        seconds = np.concatenate([ours.seconds for ours in runs])
        report_time("Smooth parking: median", float(np.median(seconds)), 0.1)
        report_time("Smooth parking: slowest", seconds.max(), 5.0)
        collisions += report_solved("Smooth parking", runs)
    for file in sorted(data.glob("maps/*.yaml")):
        problem = map_queries(file, count)
        plain = run(problem)
        for share in MAP_SHARPNESSES:
            ours, work = (
                run(problem, share / problem.turning_radius**2),
                f"{problem.name}, {share:g} / r²",
            )
            collisions += report_solved(work, [ours])
            slower = time_over_plain(ours.planner, problem, share / problem.turning_radius**2)
            report(f"{work}: time over the plain one", f"{slower:.1f}", "at most 3", slower <= 3.0)
            report(f"{work}: length", f"{np.nanmean(ours.lengths / plain.lengths):.3f}")
    return collisions


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "data", type=Path, nargs="?", help="the folder that holds parking/ and maps/"
    )
    parser.add_argument("--queries", type=int, default=200, help="on each map (default: 200)")
    arguments = parser.parse_args()
    print(hardware())
    against_peer()
    in_the_open()
    return 1 if arguments.data and among_obstacles(arguments.data, arguments.queries) else 0


if __name__ == "__main__":
    sys.exit(main())
