"""The speed of the driving preferences, beside rsplan and OMPL, and the quality of weighted paths.

Run as `python -m benchmarks.preferences`.
"""

import functools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import rsplan

import rs_planner as rs
from benchmarks import cheaper_paths
from benchmarks.peers import ompl_loop
from benchmarks.timing import best_time, hardware, report
from benchmarks.validation.goals import ORIGIN, drive, uniform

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
}


def side_by_side(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The best time of each, taken in turns so that both meet the same machine."""
    times = [(best_time(ours, 2), best_time(theirs, 1)) for _ in range(ROUNDS)]
    return min(time for time, _ in times), min(time for _, time in times)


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


def main() -> int:
    print(f"Driving preferences on {rs.backend()}: {hardware()}")
    rng = np.random.default_rng(5)
    right = single_calls(rng) & waypoints(rng)
    cheaper_paths.measure(rng)
    if not right:
        print("A path missed its goal.", file=sys.stderr)
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
