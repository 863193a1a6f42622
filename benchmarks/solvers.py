"""The solvers' speed beside OMPL and rsplan, per query, with input checks included.

Each pair takes turns, and the least processor time of each counts. Whatever needs another
backend, processor or cache runs in a child process. `--save` records the ratios for the chart.
"""

import argparse
import functools
import json
import math
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import rs_planner as rs
from benchmarks import ompl_cpp
from benchmarks.builds import NUMPY, builds, child
from benchmarks.peers import classical_lengths, ompl_lengths, ompl_loop, ompl_states
from benchmarks.timing import best_time, hardware, report
from benchmarks.validation.entries import both_lengths
from benchmarks.validation.goals import ORIGIN, uniform

RESULTS = Path(__file__).with_name("results.json")
MILLION, FEW, TURNS = 10**6, 2_000, 9
CPP_TURNS, CPP_TARGETS = 60, {"distance, AVX2": 250}
Job = tuple[Callable[[], object], int]  # The work, and how many queries it answers

FIRST_PLAN = """
import time
began = time.perf_counter()
import rs_planner
rs_planner.plan((0, 0, 0), (2, 3, 1), 1)
print(time.perf_counter() - began)
"""


def goals_within(reach: float, count: int = MILLION) -> Any:
    return uniform(np.random.default_rng(0), count, reach)


def nanoseconds(*jobs: Job, clock: Callable[[], float] = time.process_time) -> list[float]:
    """For each query of each job. The first turn compiles."""
    turns = [[best_time(work, 2, clock) / count for work, count in jobs] for _ in range(TURNS)]
    return [1e9 * seconds for seconds in np.min(turns, axis=0)]


def race(work: str, ours: Job, peer: Job, peer_name: str, target: float | None) -> dict[str, Any]:
    return result(work, *nanoseconds(ours, peer), peer_name, target)


def result(work: str, own: float, other: float, peer: str, target: float | None) -> dict[str, Any]:
    ratio, figure = other / own, f"{own:,.1f} ns, {peer} {other:,.0f}: {other / own:.1f}×"
    report(work, figure, f"{target}×" if target else "", ratio >= target if target else None)
    return {"work": work, "peer": peer, "ratio": round(ratio, 1), "target": target}


def ompl(goals: Any) -> Job:
    return ompl_loop(goals[: 10 * FEW]), 10 * FEW


def batch(function: Callable[..., object], goals: Any, **options: Any) -> Job:
    return lambda: function(ORIGIN, goals, 1.0, **options), len(goals)


def one_by_one(function: Callable[..., object], goals: Any) -> Job:
    rows = [tuple(goal) for goal in goals[: 10 * FEW].tolist()]

    def work(start: Any = ORIGIN) -> None:
        for goal in rows:
            function(start, goal, 1.0)

    return work, len(rows)


def sampled(prefix: str, goals: Any, target: float) -> dict[str, Any]:
    import rsplan

    rows = [tuple(goal) for goal in goals[: FEW // 5].tolist()]

    def ours() -> None:
        for goal in rows:
            rs.plan(ORIGIN, goal, 1.0).sample(0.05)

    def theirs() -> None:
        for goal in rows:
            rsplan.path(ORIGIN, goal, 1.0, 0.0, 0.05, 0.0).waypoints()

    work = f"{prefix}one plan and sample(0.05)"
    return race(work, (ours, len(rows)), (theirs, len(rows)), "rsplan", target)


def one_way(goals: Any) -> dict[str, Any]:
    ours = batch(rs.distance, goals, costs=rs.Costs(reverse=math.inf))
    space, (start, *states) = ompl_states(np.vstack([ORIGIN, goals[:FEW]]), one_way=True)
    expected = [space.distance(start, state) for state in states]
    np.testing.assert_allclose(ours[0]()[:FEW], expected, rtol=1e-9)
    peer = ompl_loop(goals[: 10 * FEW], one_way=True), 10 * FEW
    return race("one-way distance, a million goals", ours, peer, "OMPL", 30)


def weighted(goals: Any) -> dict[str, Any]:
    costs = rs.Costs(reverse=2.0, cusp=0.5)
    ours = batch(rs.plan_many, goals[: 10 * FEW], costs=costs)
    singly = one_by_one(functools.partial(rs.plan, costs=costs), goals[:FEW])
    return race("plan_many with weighted costs", ours, singly, "singly", None)


def in_eights(goals: Any) -> dict[str, Any]:
    arrays = list(goals[: 10 * FEW].reshape(-1, 8, 3))

    def work(distance: Any = rs.distance) -> None:
        for eight in arrays:
            distance(ORIGIN, eight, 1.0)

    singly = one_by_one(rs.distance, goals)
    return race("distance, arrays of 8 goals", (work, 10 * FEW), singly, "singly", 1)


def with_numba() -> list[dict[str, Any]]:
    wide, near, grid = goals_within(5), goals_within(1.5), rs.Grid((-5, -5, 0), 0.01, 1000, 1000)
    expected = ompl_lengths(np.zeros((FEW, 3)), wide[:FEW], np.ones(FEW))
    np.testing.assert_allclose(rs.distance(ORIGIN, wide[:FEW], 1.0), expected, rtol=1e-12)
    peer, cells = ompl(wide), (lambda: rs.distance_map(ORIGIN, grid, 1.0), MILLION)
    classical = (lambda: classical_lengths(wide), MILLION)
    many_starts = (lambda: rs.distance(near, wide, 1.0), MILLION)
    return [
        race("distance, a million goals in ±5 radii", batch(rs.distance, wide), peer, "OMPL", 100),
        race("distance, in ±1.5 radii", batch(rs.distance, near), ompl(near), "OMPL", 70),
        race("distance, a start for each goal", many_starts, peer, "OMPL", None),
        race("plan_many, a million goals", batch(rs.plan_many, wide), peer, "OMPL", 40),
        one_way(wide),
        weighted(wide),
        in_eights(wide),
        race("distance_map, 1,000 × 1,000", cells, peer, "OMPL", 200),
        race("one distance call", one_by_one(rs.distance, wide), peer, "OMPL", 3),
        race("one plan call", one_by_one(rs.plan, wide), peer, "OMPL", 1),
        sampled("", wide, 20),
        race(
            "distance, against every word", batch(rs.distance, wide), classical, "classical", None
        ),
    ]


def without_numba() -> list[dict[str, Any]]:
    wide = goals_within(5)
    work = "without Numba: distance, a million goals"
    rows = [race(work, batch(rs.distance, wide), ompl(wide), "OMPL", 3)]
    rows.append(sampled("without Numba: ", wide, 2))
    working_memory("without Numba: ")
    return rows


def in_build(name: str, driver: Path | None) -> list[dict[str, Any]]:
    """Batches beside OMPL's C++, or without its `driver` beside the wheel."""
    wide, rows = goals_within(5), []
    for function in rs.distance, rs.plan_many:
        work, ours = f"{function.__name__}, {name}", batch(function, wide)
        if driver is None:
            rows.append(race(work, ours, ompl(wide), "OMPL", None))
            continue
        with ompl_cpp.running(driver, wide[:FEW]) as peer:
            np.testing.assert_allclose(
                both_lengths(ORIGIN, wide[:FEW], 1.0) / peer.lengths, 1, 1e-12
            )
            turns = [
                (best_time(ours[0], 1, time.process_time) / ours[1], peer.timed_pass() / FEW)
                for _ in range(CPP_TURNS)
            ]
        own, other = (1e9 * np.min(turns, axis=0)).tolist()
        rows.append(result(work, own, other, "OMPL's C++", CPP_TARGETS.get(work)))
    return rows


def in_each_build() -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        driver = Path(folder, "ompl_driver")
        try:
            print(f"OMPL's C++ is version {ompl_cpp.build(driver)}.", flush=True)
            arguments = ["--driver", str(driver)]
        except ompl_cpp.UnavailableError as error:
            print(f"The comparison with OMPL's C++ is left out: {error}", flush=True)
            arguments = []
        return [
            row for name in builds() if name != NUMPY for row in part_in_child(name, *arguments)
        ]


def scaling() -> None:
    goals = goals_within(5, 100 * MILLION)
    (copy,) = nanoseconds((goals[:MILLION].copy, MILLION))
    report("a plain copy of a million goals", f"{copy:.1f} ns")
    ten = goals[: 10 * MILLION]
    jobs = batch(rs.distance, ten), batch(rs.distance, ten, workers=2)
    one, two = nanoseconds(*jobs, clock=time.perf_counter)
    report("two threads, ten million goals", f"{one / two:.2f}× one", "1.8×", one / two >= 1.8)
    counts = [10**power for power in range(5, 9)]
    each = [
        1e9 * best_time(batch(rs.distance, goals[:n])[0], 3, time.process_time) / n for n in counts
    ]
    figure = ", ".join(f"{taken:.1f}" for taken in each) + " ns"
    report("1e5, 1e6, 1e7 and 1e8 goals", figure, "linear, ±25%", max(each) <= 1.5 * min(each))


def working_memory(prefix: str) -> None:
    """The most that a call holds beyond its input and its result."""
    goals, peaks = goals_within(5, 4 * MILLION), []
    single, grid = goals.astype(np.float32), rs.Grid(ORIGIN, 0.01, 2000, 2000)
    for call in (
        lambda: rs.distance(ORIGIN, single, 1.0),
        lambda: rs.distance(goals[:4000, np.newaxis], goals[:1000], 1.0),
        lambda: rs.plan_many(goals[:2000, np.newaxis], goals[:2000], 1.0),
        lambda: rs.distance_map(ORIGIN, grid, 1.0),
    ):
        call()
        tracemalloc.start()
        answer = call()
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        peaks.append((peak - kept) / 1e6)
        del answer
    work = f"{prefix}working memory, 4 million queries"
    report(work, f"{max(peaks):.1f} MB", "50 MB", max(peaks) < 50)


def start_up() -> None:
    with tempfile.TemporaryDirectory() as cache:
        times = [float(child(["-c", FIRST_PLAN], NUMBA_CACHE_DIR=cache)) for _ in range(4)]
    report("import and plan, the first time", f"{times[0]:.1f} s", "15 s", times[0] < 15)
    report("import and plan, warm cache", f"{min(times[1:]):.2f} s", "1 s", min(times[1:]) < 1)


def stored_map() -> None:
    """Whether looking up beats computing, and its error at 5 cm with radius 1 m."""
    field = rs.distance_map(ORIGIN, rs.Grid((-10, -10, 0), 0.05, 400, 400), 1.0)
    start, positions = (1.0, 2.0, 0.7), np.ascontiguousarray(goals_within(5)[:, :2])

    def compute() -> Any:
        return rs.distance(start, positions, 1.0), rs.best_heading(start, positions, 1.0)

    times = (
        1e9 * best_time(f, 2, time.process_time) / MILLION
        for f in (lambda: field.lookup(start, positions), compute)
    )
    report("stored map: lookup, and computing instead", "{:.0f} ns, {:.0f} ns".format(*times))
    (length, heading), (exact_length, exact_heading) = field.lookup(start, positions), compute()
    turn = np.angle(np.exp(1j * (heading - exact_heading)))
    for name, errors in ("distance, m", abs(length - exact_length)), ("Ω, rad", abs(turn)):
        figure = "{:.1e}, {:.1e}, {:.1e}".format(*np.percentile(errors, [50, 99, 100]))
        report(f"stored map: median, 99th and largest error of {name}", figure)


def part_in_child(build: str, *arguments: str) -> list[dict[str, Any]]:
    command = ["-m", "benchmarks.solvers", "--build", build, *arguments]
    *lines, rows = child(command, **builds()[build]).splitlines()
    print(*lines, sep="\n", flush=True)
    return list(json.loads(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help=f"write {RESULTS.name}")
    parser.add_argument("--cpp", action="store_true", help="only the batches beside OMPL's C++")
    parser.add_argument("--build", help=argparse.SUPPRESS)
    parser.add_argument("--driver", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if build := arguments.build:
        print(json.dumps(without_numba() if build == NUMPY else in_build(build, arguments.driver)))
        return
    print(f"Solvers, on {rs.backend()}: {hardware()}", flush=True)
    rows = in_each_build()
    if arguments.cpp:
        return
    rows += with_numba() + part_in_child(NUMPY)
    scaling()
    working_memory("")
    start_up()
    stored_map()
    if arguments.save:
        results = {"hardware": hardware(), "rows": rows}
        RESULTS.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main()
