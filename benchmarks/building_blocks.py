"""The speed of `jit`, of `PoseIndex` and of the RRT* example, in processor time.

The example is raced only if a folder is given whose `maps/` holds Nav2's maps.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

import rs_planner as rs
from benchmarks.obstacle_peers import Peer
from benchmarks.obstacle_scenes import map_queries
from benchmarks.peers import ompl_loop
from benchmarks.pose_sets import POSE_SETS, queries_for, spread
from benchmarks.timing import hardware, report
from benchmarks.validation.goals import ORIGIN, Array, uniform
from examples.rrt_star import rrt_star
from rs_planner import jit

POSES, QUERIES, NEIGHBOURS, TURNS = 100_000, 1_000, 10, 7
RACES, PEER_SECONDS = 20, 0.5  # For each map, and for each of OMPL's runs
MOST_SAMPLES = 200_000
Job = tuple[Callable[[], object], int]  # The work, and how many queries it answers


def seconds_for(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def microseconds(*jobs: Job, turns: int = TURNS) -> list[float]:
    """For each query of each job, in the best of its turns."""
    taken = [[seconds_for(work) / count for work, count in jobs] for _ in range(turns)]
    return list(1e6 * np.min(taken, axis=0))


def race(work: str, ours: Job, peer: Job, peer_name: str, target: int) -> None:
    own, other = microseconds(ours, peer)
    figure = f"{own:.3g} µs, {peer_name} {other:.4g}: {other / own:.0f}×"
    report(work, figure, f"{target}×", other / own >= target)


@numba.njit
def users_loop(goals: Array, lengths: Array) -> None:
    for row in range(len(goals)):
        lengths[row] = jit.distance(ORIGIN, goals[row], 1.0)


@numba.njit
def add_singly(poses: Array) -> rs.PoseIndex:
    index = rs.PoseIndex(1.0)
    for pose in poses:
        index.add(pose)
    return index


def distances(rng: np.random.Generator) -> None:
    goals, lengths = uniform(rng, POSES, 5.0), np.empty(POSES)
    ours, peer = (lambda: users_loop(goals, lengths), POSES), (ompl_loop(goals[:5_000]), 5_000)
    race("jit.distance in a compiled loop", ours, peer, "OMPL", 20)
    np.testing.assert_allclose(lengths, rs.distance(ORIGIN, goals, 1.0), rtol=1e-12)


def nearest(rng: np.random.Generator) -> None:
    poses, queries, index = spread(rng, POSES), spread(rng, QUERIES), rs.PoseIndex(1.0)
    index.add(poses)
    grown, few = add_singly(poses), queries[:10]
    expected = np.sort(rs.distance(few[:, None], poses, 1.0))[:, :NEIGHBOURS]
    np.testing.assert_allclose(grown.nearest(few, NEIGHBOURS)[0], expected, rtol=1e-12)
    batch = lambda: [rs.distance(query, poses, 1.0) for query in few], len(few)
    for work, ours in {
        "the 10 nearest of 100,000 poses": lambda: index.nearest(queries, NEIGHBOURS),
        "the same, added one by one": lambda: grown.nearest(queries, NEIGHBOURS),
        "the same, a call for each query": lambda: [index.nearest(q, NEIGHBOURS) for q in queries],
    }.items():
        race(work, (ours, QUERIES), batch, "batch", 100)


def awkward_set(name: str, poses: Array, rng: np.random.Generator) -> None:
    index, queries = add_singly(poses), queries_for(rng, poses, QUERIES)
    jobs = [(lambda q=q: index.nearest(q, NEIGHBOURS), QUERIES) for q in queries.values()]
    times = microseconds((lambda: add_singly(poses), POSES), *jobs, turns=2)
    report(f"{name}: add, {', '.join(queries)}", ", ".join(f"{t:.3g}" for t in times) + " µs")


def example(file: Path) -> None:
    """OMPL's time is that of its last gain, and the example must match that length."""
    _, world, footprint, radius, queries = map_queries(file, 20 * RACES)
    planner, grid = rs.Planner(world, footprint, radius), world.grid
    rows, columns = ((world.cells >= 0) & (world.cells < 100)).nonzero()
    corners = [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]
    bounds = tuple(np.tile(grid.origin[:2], 2) + grid.resolution * np.array(corners))
    peer, times, unmatched = Peer(planner, continuously=True), [], 0
    rrt_star(planner, radius, *queries[0], bounds, samples=100)  # Compiles
    for start, goal in [q for q in queries if not planner.is_free(rs.plan(*q, radius))][:RACES]:
        for theirs, length in peer.improvements(start, goal, PEER_SECONDS)[-1:]:
            began = time.process_time()
            path, _, _ = rrt_star(planner, radius, start, goal, bounds, MOST_SAMPLES, length)
            times.append((time.process_time() - began, theirs))
            assert path is None or planner.is_free(path)
            unmatched += path is None or path.length > length * (1 + 1e-9)
    own, other = np.array(times).T
    ratio, median = other.sum() / own.sum(), np.median(other / own)
    report(
        f"RRT* on {file.stem}, {len(times)} queries, {unmatched} unmatched",
        f"{1e3 * own.mean():.3g} ms, OMPL {1e3 * other.mean():.0f}: {ratio:.0f}×,"
        f" median {median:.0f}×",
        "10×",
        ratio >= 10 and not unmatched,
    )


def main() -> None:
    print(hardware())
    rng = np.random.default_rng(0)
    distances(rng)
    nearest(rng)
    for name, make in POSE_SETS.items():
        awkward_set(name, make(rng, POSES), rng)
    for data in sys.argv[1:]:
        for file in sorted(Path(data).glob("maps/*.yaml")):
            example(file)


if __name__ == "__main__":
    main()
