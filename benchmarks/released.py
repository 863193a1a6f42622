"""Times the calls of the last release in that release and in this checkout, in turns.

    python -m benchmarks.released DATA

DATA is as for benchmarks.obstacles. The release is taken from the git history, and compiles anew.
"""

from __future__ import annotations

import argparse
import functools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

RELEASE, COMMIT = "1.0.0", "b1f2257"
ROOT = Path(__file__).resolve().parents[1]
TURNS = 7


def works(data: Path) -> dict[str, Callable[[], object]]:
    import rs_planner as rs
    from benchmarks.obstacle_scenes import Problem, map_queries, parking_cases

    goals = np.random.default_rng(0).uniform(-5, 5, (200_000, 3))
    singles, origin = list(map(tuple, goals[:20_000].tolist())), (0.0, 0.0, 0.0)
    costs = rs.Costs(reverse=2.0, cusp=0.5)

    def plan_all(planners: list[tuple[rs.Planner, Problem]]) -> object:
        return [planner.plan(*query) for planner, p in planners for query in p.queries]

    def prepared(problem: Problem) -> tuple[rs.Planner, Problem]:
        return rs.Planner(problem.world, problem.footprint, problem.turning_radius), problem

    found: dict[str, Callable[[], object]] = {
        "distance, a batch": lambda: rs.distance(origin, goals, 1.0),
        "distance, singly": lambda: [rs.distance(origin, goal, 1.0) for goal in singles],
        "plan": lambda: [rs.plan(origin, goal, 1.0).length for goal in singles],
        "plan with costs": lambda: [rs.plan(origin, g, 1.0, costs=costs) for g in singles[:2000]],
        "Parking": functools.partial(plan_all, [prepared(p) for p in parking_cases(data)]),
    }
    for file in sorted(data.glob("maps/*.yaml")):
        problem = map_queries(file, 100)
        found[f"Planner.plan, {problem.name}"] = functools.partial(plan_all, [prepared(problem)])
        found[f"A new Planner, {problem.name}"] = functools.partial(prepared, problem)
    return found


def serve(data: Path) -> None:
    """Name the works, and then time each one that is asked for."""
    table = works(data)
    print("\t".join(table), flush=True)
    for line in sys.stdin:
        began = time.thread_time()
        table[line.rstrip("\n")]()
        print(time.thread_time() - began, flush=True)


def compare(data: Path, old: Path) -> None:
    from benchmarks.timing import hardware, report

    command = [sys.executable, "-W", "ignore", __file__, str(data), "--serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    sides = [
        subprocess.Popen(command, env={**os.environ, "PYTHONPATH": str(tree)}, **pipes)
        for tree in (old, ROOT)
    ]

    def timed(side: subprocess.Popen[str], name: str) -> float:
        print(name, file=side.stdin, flush=True)
        return float(side.stdout.readline())

    print(hardware())
    names, _ = (side.stdout.readline().rstrip("\n").split("\t") for side in sides)
    for name in names:
        then, now = np.min([[timed(side, name) for side in sides] for _ in range(TURNS)], axis=0)
        report(name, f"{now / then:.2f} of {RELEASE}'s time", "1", bool(now <= then))
    for side in sides:
        side.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds parking/ and maps/")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        serve(arguments.data)
        return
    archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        print(f"Release {RELEASE} is not in this checkout's history: the comparison is left out.")
        return
    with tempfile.TemporaryDirectory() as old:
        subprocess.run(["tar", "-x", "-C", old], input=archive.stdout, check=True)
        compare(arguments.data, Path(old))


if __name__ == "__main__":
    main()
