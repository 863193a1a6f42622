import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rs_planner as rs
from benchmarks.validation.entries import both_lengths
from benchmarks.validation.goals import ORIGIN, uniform
from support.backends import each_backend  # noqa: F401

pytestmark = pytest.mark.usefixtures("each_backend")

POSES = uniform(np.random.default_rng(0), 140_000, 3)


@pytest.mark.parametrize("columns", [3, 2])
@pytest.mark.parametrize(
    ("starts", "ends", "radii"),
    [
        ((), (5,), ()),
        ((5,), (), ()),
        ((), (), (1,)),
        ((3, 1), (4,), ()),
        ((3, 1), (2500,), (3, 1)),
        ((2, 1), (70_000,), ()),
        ((2500,), (3, 1), ()),
        ((2, 1, 1), (3, 1), (4,)),
    ],
)
def test_broadcasting_matches_single_queries(starts, ends, radii, columns):
    rng, shape = np.random.default_rng(1), np.broadcast_shapes(starts, ends, radii)
    queries = (
        rng.normal(size=(*starts, 3)),
        rng.normal(size=(*ends, columns)),
        1 + rng.random(radii),
    )
    lengths, paths = rs.distance(*queries), rs.plan_many(*queries)
    assert lengths.shape == paths.length.shape == paths.kind.shape == shape
    assert paths.segment_lengths.shape == paths.segment_curvatures.shape == (*shape, 5)
    for flat in [0, lengths.size - 1, *rng.integers(lengths.size, size=10)]:
        at = np.unravel_index(flat, shape)
        tails = (3,), (columns,), ()
        one = rs.plan(
            *(np.broadcast_to(q, shape + t)[at] for q, t in zip(queries, tails, strict=True))
        )
        assert lengths[at] == pytest.approx(one.length, abs=1e-12)
        assert (paths[at].word, paths[at].kind, paths.kind[at]) == (one.word, one.kind, one.kind)
        assert_allclose(paths[at].segments, one.segments, atol=1e-12)
        assert_allclose([paths.start[at], paths.end[at]], [one.start, one.end], atol=1e-12)


def test_the_layout_of_an_array_does_not_matter():
    ends = POSES[:999].astype(np.float32).astype(float)
    locked = ends.copy()
    locked.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + ends.tobytes(), offset=1).reshape(-1, 3)
    strided = np.repeat(np.repeat(ends, 2, axis=0), 2, axis=1)[::2, ::2]
    expected = both_lengths(ORIGIN, ends, 1)
    for form in (
        locked,
        unaligned,
        strided,
        np.asfortranarray(ends),
        ends.astype("f4"),
        ends.tolist(),
    ):
        assert_array_equal(both_lengths(ORIGIN, form, 1), expected)


def test_three_goals_are_not_taken_for_one():
    rs.distance(ORIGIN, (1, 2, 3), 1)
    for ends in POSES[:3], POSES[:2], POSES[:3].tolist():
        assert rs.distance(ORIGIN, ends, 1).shape == (len(ends),)


@pytest.mark.parametrize("empty", [np.empty((0, 3)), np.empty((0, 2)), []])
def test_empty_arrays(empty):
    assert rs.distance(ORIGIN, empty, 1).shape == (0,)
    paths = rs.plan_many(ORIGIN, empty, 1)
    assert (len(paths), paths.end.shape, paths.segment_curvatures.shape) == (0, (0, 3), (0, 5))
    with pytest.raises(rs.InvalidInputError, match="turning_radius"):
        rs.distance(ORIGIN, empty, -1)


def test_a_batch_is_a_sequence_of_its_own_paths():
    ends = POSES[:3].copy()
    paths = rs.plan_many(ORIGIN, ends, 2)
    ends[:] = 0
    assert [path.end for path in paths] == [tuple(end) for end in POSES[:3]]
    assert paths[-1] == paths[2]
    assert len(rs.plan_many(ORIGIN, (1, 2, 3), 1)) == 1
    with pytest.raises(IndexError):
        paths[3]
    for name in "length", "start", "end", "kind", "segment_lengths", "segment_curvatures":
        assert not getattr(paths, name).flags.writeable


@pytest.mark.parametrize("workers", [2, 5, -1])
def test_workers_change_nothing(workers):
    assert_array_equal(
        rs.distance(ORIGIN, POSES, 1, workers=workers), rs.distance(ORIGIN, POSES, 1)
    )
    spread, alone = (rs.plan_many(POSES[::-1], POSES, 1, workers=n) for n in (workers, 1))
    assert_array_equal(spread.segment_lengths, alone.segment_lengths)


def test_calls_from_several_threads():
    def work(radius):
        return rs.distance(ORIGIN, POSES, radius, workers=2).sum(), rs.plan(ORIGIN, (1, 2), radius)

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(1, 13))) == list(map(work, range(1, 13)))


def test_a_broadcast_is_never_laid_out_in_memory():
    rs.distance(POSES[:2, np.newaxis], POSES[:2], 1)
    tracemalloc.start()
    lengths = rs.distance(POSES[:1000, np.newaxis], POSES[:1000], 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - lengths.nbytes < 3 * lengths.nbytes  # What the starts alone would take


@pytest.mark.parametrize("width", [2, 3])
def test_a_part_of_a_batch_is_a_batch(width):
    rng = np.random.default_rng(5)
    starts, goals = rng.uniform(-4, 4, (3, 1, 3)), rng.uniform(-4, 4, (4, width))
    paths = rs.plan_many(starts, goals, [1, 2, 3, 4])
    each = np.array(list(paths), object).reshape(3, 4)
    for at in 1, slice(1, None), (..., 2), paths.length > 5, ([2, 0], [1, 1]), slice(0):
        part = paths[at]
        assert list(part) == each[at].ravel().tolist()
        for name in ("length", "kind"):
            assert np.array_equal(getattr(part, name), getattr(paths, name)[at])
    assert np.array_equal(paths[::2].segment_curvatures, paths.segment_curvatures[::2])
    assert paths[1][2] == paths[1, 2]


@pytest.mark.parametrize("count", [1, 2, 3, 8, 13, 17, 300])
def test_small_arrays_of_any_form_get_the_answers_of_large_ones(count):
    starts, goals = POSES[-3000:], POSES[:3000]
    for function, columns in (rs.distance, 3), (rs.distance, 2), (rs.best_heading, 2):
        ends = goals[:, :columns]
        for start in (1.0, 2.0, 3.0), [1, 2, 3], np.array([1.0, 2.0, 3.0]), (0.0, 0.0, 1e9):
            expected = function(start, ends, 2)[:count]
            assert_allclose(function(start, ends[:count], 2), expected, rtol=0, atol=1e-12)
        for goal, few in (ends, ends[:count]), (ends[0], ends[0]), (ends[0], ends[0].tolist()):
            expected = function(starts, goal, 0.5)[:count]
            assert_allclose(function(starts[:count], few, 0.5), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("start", "goals", "radius"),
    [
        (("1", 0.0, 0.0), POSES[:8], 1.0),
        ((10**400, 0.0, 0.0), POSES[:8], 1.0),
        ((0.0, 0.0), POSES[:8], 1.0),
        (ORIGIN, POSES[:8], "1"),
        (ORIGIN, POSES[:8], -1.0),
        (ORIGIN, POSES[:8], np.inf),
        (ORIGIN, POSES[:8] * (1, 1, np.inf), 1.0),
        (ORIGIN, np.ones((8, 4)), 1.0),
        (POSES[:7], POSES[:8], 1.0),
        (POSES[:8, :2], POSES[:8], 1.0),
        (POSES[:8], ("1", 0.0, 0.0), 1.0),
    ],
)
def test_small_arrays_are_checked_like_large_ones(start, goals, radius):
    with pytest.raises(rs.InvalidInputError):
        rs.distance(start, goals, radius)
