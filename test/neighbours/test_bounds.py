"""No bound exceeds the distance to a pose in its box, and awkward poses leave little to measure."""

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.pose_sets import POSE_SETS, queries_for
from benchmarks.validation.goals import near_start, on_boundaries, seen_from, uniform
from rs_planner.checks import wrapped_array
from rs_planner.neighbours import bounds, pose_index, search


@pytest.mark.parametrize("goals", [on_boundaries, near_start, lambda r, n: uniform(r, n, 6.0)])
def test_a_bound_never_exceeds_the_distance(goals, count=2_000):
    rng = np.random.default_rng(0)
    starts, radii = uniform(rng, count, 3.0), 10 ** rng.uniform(-1, 1, count)
    centres = seen_from(starts, radii, goals(rng, count))
    centres[:, 2] = wrapped_array(centres[:, 2])
    halves = 10 ** rng.uniform(-5, 0, (count, 1)) * rng.choice([0, 0.1, 1], (count, 3))
    inside = centres[:, None] + halves[:, None] * rng.uniform(-2, 2, (count, 60, 3)).clip(-1, 1)
    least = rs.distance(starts[:, None], inside, radii[:, None]).min(axis=1) / radii
    for start, radius, box, truth in zip(
        starts.tolist(), radii.tolist(), np.hstack([centres, halves]).tolist(), least, strict=True
    ):
        query, box = bounds.query_at(tuple(start), radius), bounds.Box(*box)
        bound = bounds.quick_bound(query, box)
        if bound > 0.0:
            bound = bounds.close_bound(query, box, bound)
        assert bound <= truth + search.PROMISE * (1.0 + truth), (query, box)


@pytest.mark.parametrize("name", POSE_SETS)
def test_a_search_measures_few_of_the_poses(name, monkeypatch):
    """Around a smooth minimum, as among yaws near Ω, the count grows with the root of all poses."""
    measured, kernel = [], search.length_to_pose
    monkeypatch.setattr(pose_index, "if_numba_works", lambda _: None)
    monkeypatch.setattr(search, "length_to_pose", lambda *a: measured.append(a) or kernel(*a))
    rng, index = np.random.default_rng(0), rs.PoseIndex(1.0)
    poses = POSE_SETS[name](rng, 100_000)
    index.add(poses)
    for queries in queries_for(rng, poses, 5).values():
        measured.clear()
        index.nearest(queries, 10)
        assert 10 <= len(measured) / len(queries) < 0.05 * len(poses)
