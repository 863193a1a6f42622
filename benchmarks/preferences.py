"""The speed of the driving preferences, beside rsplan and OMPL, and the quality of weighted paths.

Run as `python -m benchmarks.preferences`.
"""

import contextlib
import functools
import itertools
import math
import sys
import time
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
import rsplan

import rs_planner as rs
from benchmarks import cheaper_paths
from benchmarks.peers import ompl_loop
from benchmarks.timing import best_time, hardware, report
from benchmarks.validation.goals import ORIGIN, Array, drive, uniform
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.waypoints import MAX_WAYPOINTS, plan_preferred_through

QUERIES = 300
STEP = 0.05
ROUNDS = 7
WEIGHTED = rs.Costs(reverse=2.0, cusp=0.5)
ONE_WAY = rs.Costs(reverse=math.inf)

# The options of each call, and whether its goal has a heading.
CALLS: dict[str, tuple[dict[str, Any], bool]] = {
    "costs": ({"costs": WEIGHTED}, True),
    "costs, free heading": ({"costs": WEIGHTED}, False),
    "one way": ({"costs": ONE_WAY}, True),
    "one way, free heading": ({"costs": ONE_WAY}, False),
    "heading_tolerance": ({"heading_tolerance": 0.3}, True),
    "either_heading": ({"either_heading": True}, True),
    "approach": ({"approach": 1.0}, True),
    "approach, free heading": ({"approach": 1.0}, False),
    "approach, heading_tolerance": ({"approach": 1.0, "heading_tolerance": 0.3}, True),
    "costs, approach": ({"costs": WEIGHTED, "approach": -1.0}, True),
    "costs, heading_tolerance": ({"costs": WEIGHTED, "heading_tolerance": 0.3}, True),
    "one way, heading_tolerance": ({"costs": ONE_WAY, "heading_tolerance": 0.3}, True),
    "all four": (
        {"costs": WEIGHTED, "approach": 1.0, "heading_tolerance": 0.3, "either_heading": True},
        True,
    ),
    "costs, approach, free heading": ({"costs": WEIGHTED, "approach": 1.0}, False),
    "position_tolerance": ({"position_tolerance": 0.05}, True),
    "min_stroke": ({"min_stroke": 0.1}, True),
}
DRIVING = {"costs": WEIGHTED, "heading_tolerance": 0.1}
FORGIVING = {
    "position_tolerance": {"position_tolerance": 0.05},
    "min_stroke": {"min_stroke": 0.2},
    "both": {"position_tolerance": 0.05, "min_stroke": 0.2},
}
TIMEOUT = 0.05  # Seconds


def side_by_side(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The best time of each, taken in turns so that both meet the same machine."""
    times = [(best_time(ours, 2), best_time(theirs, 1)) for _ in range(ROUNDS)]
    return min(mine for mine, _ in times), min(other for _, other in times)


def arrives(path: rs.Path) -> bool:
    curvatures, lengths = np.array(path.segments).reshape(-1, 2).T
    x, y, _ = drive(np.array(path.start), curvatures, lengths) - path.end
    return math.hypot(x, y) <= 1e-9 * max(1.0, path.length)


def plan_and_sample(goals: list[Any], options: dict[str, Any]) -> None:
    for goal in goals:
        rs.plan(ORIGIN, goal, 1.0, **options).sample(STEP)


def single_calls(rng: np.random.Generator) -> bool:
    """rsplan always samples its path, so we sample ours too."""
    poses = list(map(tuple, uniform(rng, QUERIES, 5.0).tolist()))

    def peer() -> None:
        for pose in poses:
            rsplan.path(ORIGIN, pose, 1.0, 0.0, STEP)

    def compare(name: str, work: Callable[[], object]) -> None:
        ours, theirs = side_by_side(work, peer)
        figure = f"{ours / QUERIES * 1e6:.1f} µs, {theirs / ours:.1f}× rsplan"
        report(name, figure, "5×", theirs / ours >= 5.0)

    right = True
    for name, (options, has_heading) in CALLS.items():
        goals = [pose if has_heading else pose[:2] for pose in poses]
        right &= all(arrives(rs.plan(ORIGIN, goal, 1.0, **options)) for goal in goals)
        compare(f"plan and sample: {name}", functools.partial(plan_and_sample, goals, options))
    right &= all(arrives(path) for pose in poses for path in rs.candidates(ORIGIN, pose, 1.0))
    compare("candidates", lambda: [rs.candidates(ORIGIN, pose, 1.0) for pose in poses])
    return right


def waypoints(rng: np.random.Generator) -> bool:
    places = np.cumsum(rng.uniform(-5.0, 5.0, (1000, 2)), axis=0).tolist()
    peer = ompl_loop(uniform(rng, 20_000, 5.0))
    right = True
    for name, costs in (("", None), (", one way", ONE_WAY), (", costs", WEIGHTED)):
        through = functools.partial(rs.plan_through, ORIGIN, places[:100], 1.0, costs=costs)
        right &= arrives(through())
        ours, theirs = side_by_side(through, peer)
        figure = f"{ours * 1e3:.1f} ms, {20_000 * ours / theirs:,.0f} OMPL queries"
        report(f"plan_through, 100 free waypoints{name}", figure, "20,000", ours <= theirs)
    many, few = side_by_side(
        lambda: rs.plan_through(ORIGIN, places, 1.0),
        lambda: rs.plan_through(ORIGIN, places[:100], 1.0),
    )
    report(
        "plan_through, 1,000 waypoints against 100", f"{many / few:.1f}×", "linear", many < 12 * few
    )
    return right


def processor_time(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, timer=time.thread_time, number=1, repeat=3))


def forgiving_calls(rng: np.random.Generator) -> None:
    """Apart, the calls whose answer an option changes and those where it does not."""
    scales = rng.choice([0.1, 1.0, 5.0], (4 * QUERIES, 1))
    goals = (
        uniform(rng, len(scales), 1.0) * np.hstack([scales, scales, scales.clip(0, 1)])
    ).tolist()
    for name, options in FORGIVING.items():
        times: dict[bool, list[float]] = {False: [], True: []}
        for goal in map(tuple, goals):
            call = functools.partial(rs.plan, ORIGIN, goal, 1.0, **DRIVING, **options)
            times[call() != rs.plan(ORIGIN, goal, 1.0, **DRIVING)].append(processor_time(call))
        for changed, target in ((False, 100), (True, 500)):
            median, slow = np.percentile(times[changed], (50, 99)) * 1e6
            work = f"plan with {name}, {'changed' if changed else 'unchanged'}"
            report(work, f"{median:.0f} µs, 99% in {slow:.0f} µs", f"{target} µs", median < target)


def wave(count: int, spacing: float) -> Array:
    x = spacing * np.arange(1, count + 1)
    return np.column_stack([x, np.sin(x / 4.0)])


def noisy_waypoints(rng: np.random.Generator) -> None:
    places = wave(1000, 0.1) + rng.normal(0.0, 0.02, (1000, 2))
    for count in (100, 1000):
        through = functools.partial(rs.plan_through, ORIGIN, places[:count], 1.0)
        for tolerance in (0.0, 0.1):
            call = functools.partial(through, waypoint_tolerance=tolerance)
            path = call()
            cusps = sum(a.length * b.length < 0.0 for a, b in itertools.pairwise(path.segments))
            figure = f"{processor_time(call) * 1e3:.0f} ms, {path.length:.1f} m, {cusps} cusps"
            report(f"{count:,} noisy waypoints, waypoint_tolerance={tolerance:g}", figure)


def smooth_waypoints(rng: np.random.Generator) -> None:
    """With a sharpness of 1 / radius², beside the plain path."""
    track, loose = wave(1000, 0.1), {"waypoint_tolerance": 0.1, "position_tolerance": 0.1}
    start = 0.0, 0.0, math.atan(0.25)
    routes: tuple[tuple[str, Array, dict[str, Any]], ...] = (
        ("100 free waypoints", np.cumsum(rng.uniform(-5.0, 5.0, (100, 2)), axis=0), {}),
        ("1,000 on a wave", track, {}),
        ("1,000 noisy, tolerances", track + rng.normal(0.0, 0.02, track.shape), loose),
    )
    for name, places, options in routes:
        plain = functools.partial(rs.plan_through, start, places, 1.0, **options)
        smooth = functools.partial(plain, sharpness=1.0)
        seconds, ratio = processor_time(smooth), smooth().length / plain().length
        times = f"{seconds:.2f} s, {seconds / processor_time(plain):.1f}× plain"
        report(f"With sharpness, {name}", f"{times}, {ratio:.3f} of its length")


def lateness(places: Array, preferences: Preferences) -> float:
    """By how much of a time-out the work outlasts it."""
    began = time.thread_time()

    def check() -> None:
        if time.thread_time() - began >= TIMEOUT:
            raise TimeoutError

    with contextlib.suppress(TimeoutError):
        plan_preferred_through(ORIGIN, places, 0.75, preferences, check)
    return (time.thread_time() - began) / TIMEOUT - 1.0


def time_outs(rng: np.random.Generator) -> None:
    """In processor time, which other processes do not add to."""
    loose = Preferences(min_stroke=0.3, waypoint_tolerance=0.1)
    late = max(
        lateness(wave(count, 0.4) + rng.normal(0.0, 0.05, (count, 2)), preferences)
        for count in (10, 30, 100, 300, 1000, 3000, 10_000, MAX_WAYPOINTS)
        for preferences in (Preferences(), Preferences(costs=WEIGHTED), loose)
    )
    report("A time-out of 50 ms, 10 to 100,000 waypoints", f"{late:.1%} late", "10%", late <= 0.1)


def main() -> int:
    print(f"Driving preferences on {rs.backend()}: {hardware()}")
    rng = np.random.default_rng(5)
    right = single_calls(rng) & waypoints(rng)
    cheaper_paths.measure(rng)
    forgiving_calls(rng)
    noisy_waypoints(rng)
    time_outs(rng)
    cheaper_paths.measure_strokes(rng)
    smooth_waypoints(np.random.default_rng(5))
    if not right:
        print("A path missed its goal.", file=sys.stderr)
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
