"""Times the obstacle planner on parking cases and on Nav2's maps, beside OMPL.

    python -m benchmarks.obstacles DATA

DATA holds `parking/Case*.csv` from github.com/libai1943/TPCAP_demo_Python, and `maps/*.yaml` with
their images from github.com/ros-navigation/navigation2. Shapely checks every path.
"""

from __future__ import annotations

import argparse
import importlib.util
import math
import sys
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.obstacle_scenes import ROBOT, ROBOT_RADIUS, Problem, map_queries, parking_cases
from benchmarks.timing import best_time, hardware, report

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.clearance import Obstacles

LARGE_MAP = 2_000 * 2_000
STAR_QUERIES, STAR_FACTOR = 20, 100


class Run(NamedTuple):
    """Our answers to a problem's queries. An unsolved one has the length NaN."""

    planner: rs.Planner
    seconds: np.ndarray
    lengths: np.ndarray
    collisions: int

    @property
    def solved(self) -> int:
        return int(np.isfinite(self.lengths).sum())


def run(problem: Problem, sharpness: float | None = None) -> Run:
    planner = rs.Planner(problem.world, problem.footprint, problem.turning_radius)
    paths: list[rs.Path | None] = []
    seconds = []
    for start, goal in problem.queries:
        began = time.perf_counter()
        try:
            paths.append(planner.plan(start, goal, sharpness=sharpness))
        except rs.PlanningError as error:
            paths.append(None)
            print(f"{problem.name}, from {start}: {error}")
        seconds.append(time.perf_counter() - began)
    obstacles = Obstacles(problem.world)
    collisions = sum(
        obstacles.touched_at(problem.footprint, path.start, path.segments) is not None
        for path in paths
        if path
    )
    lengths = [path.length if path else math.nan for path in paths]
    return Run(planner, np.array(seconds), np.array(lengths), collisions)


def report_time(work: str, seconds: float, limit: float) -> None:
    report(work, f"{seconds * 1e3:.2f} ms", f"under {limit * 1e3:,.0f} ms", bool(seconds < limit))


def report_solved(work: str, runs: list[Run]) -> int:
    """Return the number of paths that collide."""
    solved, count = sum(r.solved for r in runs), sum(len(r.seconds) for r in runs)
    collisions = sum(r.collisions for r in runs)
    figure = f"{solved} of {count}, {collisions} colliding"
    report(f"{work}: solved", figure, "all, none", solved == count and not collisions)
    return collisions


def parking(problems: list[Problem]) -> int:
    runs = [run(problem) for problem in problems]
    for problem, ours in zip(problems, runs, strict=True):
        report(problem.name, f"{ours.lengths[0]:.2f} m in {ours.seconds[0] * 1e3:.1f} ms")
    seconds = np.concatenate([ours.seconds for ours in runs])
    report_time("Parking: slowest", seconds.max(), 5.0)
    report_time("Parking: median", float(np.median(seconds)), 0.1)
    return report_solved("Parking", runs)


def on_map(problem: Problem, peer_queries: int) -> int:
    ours = run(problem)
    collisions = report_solved(problem.name, [ours])
    for work, percentile, limit in (("median", 50, 0.04), ("99th percentile", 99, 0.4)):
        seconds = float(np.percentile(ours.seconds, percentile))
        if problem.world.cells.size >= LARGE_MAP:
            report_time(f"{problem.name}: {work}", seconds, limit)
        else:
            report(f"{problem.name}: {work}", f"{seconds * 1e3:.2f} ms")
    if importlib.util.find_spec("ompl") is None:
        print("OMPL is not installed: the comparison is left out.")
    elif peer_queries:
        against_connect(problem, ours, peer_queries, continuously=False)
        against_connect(problem, ours, peer_queries, continuously=True)
        against_star(problem, ours, min(peer_queries, STAR_QUERIES))
    return collisions


def against_connect(problem: Problem, ours: Run, count: int, continuously: bool) -> None:
    from benchmarks.obstacle_peers import Peer

    peer = Peer(ours.planner, continuously)
    theirs = np.array([peer.connect(*query) for query in problem.queries[:count]], float)
    work = f"  RRTConnect, {'motions in one call' if continuously else 'poses a cell apart'}"
    ratio = theirs[:, 1].sum() / ours.seconds[:count].sum()
    figure = f"{theirs[:, 1].mean() * 1e3:.1f} ms, {ratio:.1f}x ours"
    # The target is set against OMPL as it is used from Python, with a check of single poses.
    report(f"{work}: mean time", figure, *(() if continuously else ("10x", bool(ratio >= 10.0))))
    report(f"{work}: in calls into Python", f"{theirs[:, 2].sum() / theirs[:, 1].sum():.0%}")
    report_lengths(work, ours.lengths[:count], theirs[:, 0])


def against_star(problem: Problem, ours: Run, count: int) -> None:
    from benchmarks.obstacle_peers import Peer

    peer = Peer(ours.planner, continuously=True)
    queries = zip(problem.queries[:count], ours.seconds, strict=False)
    theirs = np.array([peer.star(*query, STAR_FACTOR * time) for query, time in queries], float)
    work = f"  RRT*, given {STAR_FACTOR} times our time"
    report(f"{work}: in calls into Python", f"{theirs[:, 2].sum() / theirs[:, 1].sum():.0%}")
    report_lengths(work, ours.lengths[:count], theirs[:, 0])


def report_lengths(work: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    """Compare mean lengths over the queries that both solved."""
    both = np.isfinite(ours + theirs)
    if not both.any():
        report(f"{work}: length", "it solved none")
        return
    ratio = ours[both].sum() / theirs[both].sum()
    figure = f"ours {ratio:.3f}x, on {both.sum()} of {len(both)}"
    report(f"{work}: length", figure, "at most 1x", bool(ratio <= 1.0 + 1e-9))


def preparation(world: rs.OccupancyMap) -> None:
    """Time a new map, and one of ten times the cells that is tiled from it."""
    costs = []
    for cells in (world.cells, np.tile(world.cells, (2, 5))):

        def prepare(cells: np.ndarray = cells) -> None:
            rs.Planner(rs.OccupancyMap(cells, world.grid.resolution), ROBOT, ROBOT_RADIUS)

        seconds = best_time(prepare, 3)
        tracemalloc.start()
        prepare()
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    work = f"A new {world.grid.width:,} x {world.grid.height:,} map"
    report_time(f"{work}: ready", costs[0][0], 1.0)
    report(f"{work}: peak memory", f"{costs[0][1]:.0f} MB", "under 300 MB", costs[0][1] < 300)
    for what, small, large in zip(("time", "memory"), *costs, strict=True):
        ratio = large / small
        report(f"Ten times the cells: {what}", f"{ratio:.1f}x", "about 10x", ratio < 13.0)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds parking/ and maps/")
    parser.add_argument("--queries", type=int, default=200, help="on each map (default: 200)")
    parser.add_argument(
        "--peer-queries", type=int, default=200, help="how many of them OMPL gets (default: 200)"
    )
    arguments = parser.parse_args()
    cases, files = parking_cases(arguments.data), sorted(arguments.data.glob("maps/*.yaml"))
    if not cases and not files:
        parser.error(f"{arguments.data} holds neither parking/Case*.csv nor maps/*.yaml")

    print(hardware())
    collisions = parking(cases) if cases else 0
    problems = [map_queries(file, arguments.queries) for file in files]
    for problem in problems:
        collisions += on_map(problem, min(arguments.peer_queries, arguments.queries))
    if problems:
        preparation(max((problem.world for problem in problems), key=lambda w: w.cells.size))
    return 1 if collisions else 0


if __name__ == "__main__":
    sys.exit(main())
