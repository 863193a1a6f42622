"""Times the calls of the last release in that release and in this checkout, in turns.

    python -m benchmarks.released [DATA]

DATA is as for benchmarks.obstacles. The release is taken from the git history, and compiles anew.
"""

from __future__ import annotations

import argparse
import filecmp
import functools
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.last_release import RELEASE, ROOT, unpacked

TURNS, TURNS_OF_A_COMMAND = 7, 3
SECONDS_OF_TURNS, MOST_TURNS = 3.0, 100  # Short works get more turns, to meet a quiet moment.
DISTANCES, PATHS = "distance, a million goals", "plan_many, a million goals"
WAYPOINTS, TABLE = "100 free waypoints with weighted costs", "rs-planner batch, a million rows"
COLD = "A first Planner and its plan, on an empty cache"
# Times as fast. The paper's solvers keep their speed, and all else four fifths of it. The table
# may go back to the speed of release 1.0.0.
TARGETS = {DISTANCES: 1.0, PATHS: 1.3, "distance, singly": 1.0, "plan": 1.0, TABLE: 1 / 2.3}
FIRST_PLANNER = """
import time, rs_planner as rs
hall = rs.OccupancyMap.from_polygons([[(5, 3), (7, 3), (7, 5), (5, 5)]], (0, 0, 12, 8), 0.05)
body = [(-0.2, -0.2), (0.5, -0.2), (0.5, 0.2), (-0.2, 0.2)]
rs.Planner(hall, body, 0.5).plan((2, 4, 0), (9, 4, 1))
print(time.process_time())
"""

Works = dict[str, Callable[[], object]]  # One that returns a float returns its path's cost.


def in_the_open() -> Works:
    import rs_planner as rs

    goals = np.random.default_rng(0).uniform(-1, 1, (1_000_000, 3)) * (5, 5, np.pi)
    singles, origin = list(map(tuple, goals[:20_000].tolist())), (0.0, 0.0, 0.0)
    costs, places = rs.Costs(reverse=2.0, cusp=0.5), np.cumsum(goals[:100, :2], axis=0).tolist()

    def through() -> float:
        path = rs.plan_through(origin, places, 1.0, costs=costs)
        lengths = [segment.length for segment in path.segments]
        cusps = sum(a * b < 0.0 for a, b in itertools.pairwise(lengths))
        return sum(max(s, -costs.reverse * s) for s in lengths) + costs.cusp * cusps

    return {
        DISTANCES: lambda: rs.distance(origin, goals, 1.0),
        PATHS: lambda: rs.plan_many(origin, goals, 1.0),
        "distance, singly": lambda: [rs.distance(origin, goal, 1.0) for goal in singles],
        "plan": lambda: [rs.plan(origin, goal, 1.0).length for goal in singles],
        "plan with costs": lambda: [rs.plan(origin, g, 1.0, costs=costs) for g in singles[:2000]],
        WAYPOINTS: through,
    }


def among_obstacles(data: Path) -> Works:
    import rs_planner as rs
    from benchmarks.obstacle_scenes import Problem, map_queries, parking_cases

    def plan_all(planners: list[tuple[rs.Planner, Problem]]) -> object:
        return [planner.plan(*query) for planner, p in planners for query in p.queries]

    def prepared(problem: Problem) -> tuple[rs.Planner, Problem]:
        return rs.Planner(problem.world, problem.footprint, problem.turning_radius), problem

    parking = [prepared(problem) for problem in parking_cases(data)]
    found: Works = {"Parking": functools.partial(plan_all, parking)}
    for file in sorted(data.glob("maps/*.yaml")):
        problem = map_queries(file, 100)
        found[f"Planner.plan, {problem.name}"] = functools.partial(plan_all, [prepared(problem)])
        found[f"A new Planner, {problem.name}"] = functools.partial(prepared, problem)
    return found


def serve(data: Path | None) -> None:
    """Name the works, and then give the time and the cost of each one that is asked for."""
    table = in_the_open() | (among_obstacles(data) if data else {})
    print("\t".join(table), flush=True)
    for line in sys.stdin:
        began = time.thread_time()
        result = table[line.rstrip("\n")]()
        print(time.thread_time() - began, result if isinstance(result, float) else 0.0, flush=True)
        del result


def report_gain(name: str, then: float, now: float, fault: str) -> None:
    from benchmarks.timing import report

    target = TARGETS.get(name, 0.8)
    figure = f"{now * 1e3:,.1f} ms, {then / now:.2f}× {RELEASE}{fault}"
    report(name, figure, f"{target:.2g}×", bool(then / now >= target) and not fault)


def compare_calls(data: Path | None, old: Path) -> None:
    command = [sys.executable, "-W", "ignore", "-m", "benchmarks.released", "--serve"]
    command += [str(data)] if data else []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    sides = [
        subprocess.Popen(command, cwd=tree, env={**os.environ, "PYTHONPATH": str(ROOT)}, **pipes)
        for tree in (old, ROOT)
    ]

    def timed(side: subprocess.Popen[str], name: str) -> list[float]:
        print(name, file=side.stdin, flush=True)
        return list(map(float, side.stdout.readline().split()))

    names, _ = (side.stdout.readline().rstrip("\n").split("\t") for side in sides)
    for name in names:
        turns = [[timed(side, name) for side in sides] for _ in range(TURNS)]
        more = int(SECONDS_OF_TURNS / np.min(turns, axis=0)[:, 0].sum()) - TURNS
        turns += [[timed(side, name) for side in sides] for _ in range(min(more, MOST_TURNS))]
        (then, old_cost), (now, cost) = np.min(turns, axis=0)
        report_gain(name, then, now, ", but dearer" * bool(cost > old_cost * (1.0 + 1e-12)))
    for side in sides:
        side.communicate()


def compare_tables(old: Path) -> None:
    from benchmarks.command_line import RADIUS, ROWS, write_queries

    queries, answers = old / "queries.csv", (old / "then.csv", old / "now.csv")
    write_queries(queries, ROWS, spreadsheet=False)

    def timed(tree: Path, output: Path) -> float:
        flags = ["--turning-radius", str(RADIUS), "--output", output]
        command = [sys.executable, "-m", "rs_planner.cli", "batch", queries, *flags]
        before = os.times()
        subprocess.run(command, cwd=tree, check=True)
        after = os.times()
        return (after.children_user - before.children_user) + (
            after.children_system - before.children_system
        )

    turns = [list(map(timed, (old, ROOT), answers)) for _ in range(TURNS_OF_A_COMMAND)]
    is_same = filecmp.cmp(*answers, shallow=False)
    report_gain(TABLE, *np.min(turns, axis=0), "" if is_same else ", but another output")


def compare_first_planners(old: Path) -> None:
    def timed(tree: Path) -> float:
        with tempfile.TemporaryDirectory() as cache:
            environment = {**os.environ, "PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": cache}
            command = [sys.executable, "-c", FIRST_PLANNER]
            return float(subprocess.check_output(command, cwd=tree, env=environment))

    report_gain(COLD, timed(old), timed(ROOT), "")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, nargs="?", help="the folder of parking/ and maps/")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        serve(arguments.data)
        return
    from benchmarks.timing import hardware

    with unpacked() as old:
        if old:
            print(f"Beside release {RELEASE}, in processor time: {hardware()}")
            compare_calls(arguments.data and arguments.data.resolve(), old)
            compare_tables(old)
            compare_first_planners(old)


if __name__ == "__main__":
    main()
