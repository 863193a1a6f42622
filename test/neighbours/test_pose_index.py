"""`PoseIndex` against the distances to all poses, with and without Numba."""

import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.pose_sets import POSE_SETS, queries_for, spread
from benchmarks.validation.goals import near_start, on_boundaries, seen_from, uniform
from support.backends import each_backend  # noqa: F401

pytestmark = pytest.mark.usefixtures("each_backend")
ORIGIN = (0, 0, 0)


def index_of(poses, radius=1.0):
    index = rs.PoseIndex(radius)
    index.add(poses)
    return index


def assert_exact(index, poses, queries, k=7):
    every = rs.distance(queries[:, None], poses, index.turning_radius)
    close = {"rtol": 1e-10, "atol": 1e-12 * index.turning_radius}
    distances, numbers = index.nearest(queries, k)
    np.testing.assert_allclose(distances, np.sort(every)[:, :k], **close)
    np.testing.assert_allclose(distances, np.take_along_axis(every, numbers, 1), **close)
    assert all(len(set(row)) == k for row in numbers.tolist())
    for query, row, last, taken in zip(queries, every, distances[:, -1], numbers, strict=True):
        found = index.within(query, last)
        assert set(taken) | set(np.flatnonzero(row < last * (1 - 1e-10) - close["atol"])) <= set(
            found
        )
        assert row[found].max() <= last * (1 + 1e-10) + close["atol"]


@pytest.mark.parametrize("name", POSE_SETS)
def test_it_finds_what_brute_force_finds_while_it_grows(name):
    rng, index = np.random.default_rng(1), rs.PoseIndex(0.7)
    count, queries = (5_000, 20) if rs.backend() == "numba" else (700, 2)
    poses = POSE_SETS[name](rng, count)
    for part in np.split(poses, np.sort(rng.integers(count, size=30))):
        index.add(part)
    assert len(index) == count
    assert_exact(index, poses, np.vstack(list(queries_for(rng, poses, queries).values())))


@pytest.mark.parametrize("goals", [on_boundaries, near_start])
@pytest.mark.parametrize(
    ("start", "radius"), [((0, 0, 0), 1), ((3, -2, math.pi), 1e-3), ((1, 2, -7), 250)]
)
def test_it_is_exact_among_the_hardest_goals(goals, start, radius):
    local, start = goals(np.random.default_rng(2), 600), np.array([start], float)
    poses = seen_from(start, np.array([radius]), local)
    index, every = index_of(poses, radius), np.sort(rs.distance(start, poses, radius))
    for k in 1, 40, 300:
        distances, _ = index.nearest(start[0], [k])
        assert distances[0] == pytest.approx(every[k - 1], rel=1e-9, abs=1e-7 * radius)


def test_any_finite_yaw_is_taken():
    poses = uniform(np.random.default_rng(3), 200, 2.0) * (1, 1, 1e15)
    given = poses.copy()
    assert_exact(index_of(poses), poses, poses[:5] * (0.9, 0.9, 3))
    np.testing.assert_array_equal(poses, given)


@pytest.mark.parametrize("size", [0, 1, 3])
@pytest.mark.parametrize("k", [1, 2, 5, [1], [3, 1], np.int8(2)])
@pytest.mark.parametrize("shape", [(), (1,), (4,), (2, 3)])
def test_shapes_and_missing_neighbours_are_scipys(size, k, shape):
    spatial = pytest.importorskip("scipy.spatial")
    poses = np.outer(np.arange(size), (1, 0, 0))  # On one axis the two distances are the same.
    queries = np.full((*shape, 3), (0.75, 0, 0))
    expected = spatial.KDTree(poses).query(queries, k)
    for ours, theirs in zip(index_of(poses).nearest(queries, k), expected, strict=True):
        assert np.shape(ours) == np.shape(theirs)
        assert np.asarray(ours).dtype == np.asarray(theirs).dtype
        np.testing.assert_allclose(ours, theirs)


def test_within_lists_the_nearest_first_and_includes_its_edge():
    index = index_of([(x, 0, 0) for x in range(700)])
    assert index.within((3, 0, 0), 0).tolist() == [3]
    assert index.within((3, 0, 0), 2).tolist() == [3, 2, 4, 1, 5]
    assert index.within(ORIGIN, math.inf).tolist() == list(range(700))
    assert [row.tolist() for row in index.within([ORIGIN, (-9, 0, 0)], [1, 2])] == [[0, 1], []]
    assert rs.PoseIndex(1).within(ORIGIN, 5).shape == (0,)
    assert index.nearest(np.empty((0, 3)), 4)[1].shape == (0, 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: rs.PoseIndex(0), "turning_radius must be a positive"),
        (lambda _: rs.PoseIndex(1e-320), "turning_radius must lie between"),
        (lambda index: index.add([ORIGIN, (0, math.nan, 0)]), "poses in row 1 must be finite"),
        (lambda index: index.add((1e200, 0, 0)), r"poses must lie within 1e\+149 m"),
        (lambda index: index.add((1, 2)), r"poses must be \(x, y, yaw\)"),
        (lambda index: index.nearest((0, 0, math.inf)), "queries must be finite"),
        (lambda index: index.nearest([[ORIGIN, (math.nan, 0, 0)]]), r"in row \(0, 1\)"),
        (lambda index: index.nearest(ORIGIN, 0), "k must be a whole number"),
        (lambda index: index.nearest(ORIGIN, 2.5), "k must be a whole number"),
        (lambda index: index.nearest(ORIGIN, []), "at least one rank"),
        (lambda index: index.nearest(ORIGIN, 10**12), "too many neighbours"),
        (lambda index: index.within(ORIGIN, -1), "distance must be zero or more"),
        (lambda index: index.within(ORIGIN, math.nan), "distance must be zero or more"),
        (lambda index: index.within([ORIGIN] * 2, [1] * 3), "do not broadcast"),
        (lambda index: index.within((math.nan, 0, 0), 1), "query must be finite"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(call, message):
    index = index_of((1, 0, 0))
    with pytest.raises(rs.InvalidInputError, match=message):
        call(index)
    assert (len(index), index.nearest(ORIGIN)) == (1, (1.0, 0))


def test_copies_keep_the_numbers_and_grow_apart():
    poses = spread(np.random.default_rng(4), 150)
    index = index_of(poses, 2.0)
    for twin in pickle.loads(pickle.dumps(index)), copy.copy(index), copy.deepcopy(index):
        assert_exact(twin, poses, poses[:3] + 1)
        twin.add(ORIGIN)
        assert (len(twin), len(index), twin.turning_radius) == (151, 150, 2.0)


def test_a_stored_index_opens_and_a_newer_format_is_refused():
    index = pickle.loads((Path(__file__).parents[1] / "data" / "pose-index-v1.pickle").read_bytes())
    assert (len(index), index.turning_radius, index.nearest((5, 0, 0))) == (2, 1.5, (1.0, 1))
    with pytest.raises(rs.InvalidInputError, match="format version 2"):
        index.__setstate__({**index.__getstate__(), "version": 2})


def test_threads_may_add_and_ask_at_once():
    poses, index = spread(np.random.default_rng(5), 400), rs.PoseIndex(1.0)

    def add_and_find(pose):
        index.add(pose)
        return index.nearest(pose)

    with ThreadPoolExecutor(4) as pool:
        distances, numbers = zip(*pool.map(add_and_find, poses), strict=True)
    assert max(distances) == 0.0
    assert sorted(numbers) == list(range(400))
