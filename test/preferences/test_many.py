"""`distance` and `plan_many` under costs: each row is what `plan` gives."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rs_planner as rs
from benchmarks.validation import goals as hard
from benchmarks.validation.promises import epsilon, turn_between
from support.backends import each_backend  # noqa: F401
from support.preferences import FORWARD_ONLY, ORIGIN, REVERSE_ONLY, scaled

pytestmark = pytest.mark.usefixtures("each_backend")

WEIGHTED = rs.Costs(reverse=2, cusp=0.5)
COSTS = [
    FORWARD_ONLY,
    REVERSE_ONLY,
    WEIGHTED,
    rs.Costs(forward=5),
    rs.Costs(cusp=math.inf),
    rs.Costs(reverse=0, cusp=0.3),
    rs.Costs(forward=3, reverse=3),
]


def hard_queries(count, columns):
    """Goals of every kind, among them those a hair from the turning circle, where loops begin."""
    rng = np.random.default_rng(0)
    arcs = rng.choice([-1, 1], (count, 1)) * rng.uniform(0, 4, (count, 2))
    arcs *= rng.random((count, 2)) < 0.7
    two_arcs = hard.drive(np.zeros(3), rng.choice([-1, 1], (count, 1)) * np.array([1, -1]), arcs)
    kinds = [hard.uniform(rng, count, 4), rng.choice(hard.round_numbered(), count)]
    kinds += [hard.nudged(rng, two_arcs), hard.nudged(rng, hard.driven(rng, count)[0])]
    local = np.vstack([*kinds, hard.near_start(rng, count)])
    starts, radii = hard.random_starts(rng, len(local))
    return starts, hard.seen_from(starts, radii, local)[:, :columns], radii


@pytest.mark.parametrize("columns", [3, 2])
@pytest.mark.parametrize("costs", COSTS, ids=repr)
def test_each_row_is_the_path_of_plan(costs, columns):
    starts, goals, radii = queries = hard_queries(scaled(100 if columns == 3 else 30), columns)
    rows = zip(*(array.tolist() for array in queries), strict=True)
    expected = [rs.plan(*row, costs=costs) for row in rows]
    lengths, paths = (
        np.array([path.length for path in expected]),
        rs.plan_many(*queries, costs=costs),
    )
    allowed = epsilon(starts, radii, lengths)
    assert (abs(paths.length - lengths) <= allowed).all()
    assert (abs(rs.distance(*queries, costs=costs) - lengths) <= allowed).all()
    ends = hard.drive(starts, paths.segment_curvatures, paths.segment_lengths)
    assert (np.hypot(*(ends[:, :2] - goals[:, :2]).T) <= allowed).all()
    assert turn_between(ends[:, 2], paths.end[:, 2]).max() < 1e-9
    for row in range(len(goals) // 5):  # The uniform goals, which have no ties
        assert (paths[row].word, paths[row].kind) == (expected[row].word, expected[row].kind)
        assert_allclose(paths[row].end, expected[row].end, rtol=0, atol=1e-5)


@pytest.mark.parametrize("costs", [FORWARD_ONLY, REVERSE_ONLY])
def test_one_way_lengths_are_those_of_the_curves(costs):
    rng = np.random.default_rng(2)
    goals = np.vstack([hard.round_numbered(), *(hard.uniform(rng, 30_000, r) for r in (0.3, 2, 6))])
    paths = rs.plan_many(ORIGIN, goals, 1, costs=costs, workers=2)
    assert_allclose(rs.distance(ORIGIN, goals, 1, costs=costs), paths.length, rtol=0, atol=1e-10)
    assert (paths.segment_lengths * (1 if costs is FORWARD_ONLY else -1) >= 0).all()


@pytest.mark.parametrize("costs", [FORWARD_ONLY, WEIGHTED])
def test_single_queries_broadcasts_and_huge_yaws(costs):
    for goal in (-1, 0.5, 2), (-1, 0.5), np.float32([-1, 0.5, 2]):
        expected = rs.plan(ORIGIN, goal, 2, costs=costs).length
        for workers in 1, 2:
            found = rs.distance(ORIGIN, goal, 2, costs=costs, workers=workers)
            assert type(found) is float
            assert found == pytest.approx(expected, abs=1e-12)
        assert rs.plan_many(ORIGIN, goal, 2, costs=costs).length == pytest.approx([expected])
    starts, goals = np.array([[[0, 0, 1e9]], [[1, 0, 0]]]), [(1, 1, 0), (0, 0, 3), (-2, 1, -1e12)]
    expected = [[rs.plan(s, g, 1, costs=costs).length for g in goals] for (s,) in starts]
    assert_allclose(rs.distance(starts, goals, 1, costs=costs), expected, atol=1e-9)
    assert_array_equal(rs.distance(ORIGIN, np.empty((0, 3)), 1, costs=costs), [])


@pytest.mark.parametrize("function", [rs.distance, rs.plan_many])
def test_bad_input_is_named(function):
    goals = np.ones((40, 3))
    for goal in goals, (1.0, 1.0, 1.0):
        with pytest.raises(rs.InvalidInputError, match="costs must be a Costs or None, got 2"):
            function(ORIGIN, goal, 1.0, costs=2)
    goals[17, 1] = math.nan
    for costs in FORWARD_ONLY, WEIGHTED:
        for columns in 3, 2:
            with pytest.raises(rs.InvalidInputError, match="in row 17 must be finite"):
                function(ORIGIN, goals[:, :columns], 1.0, costs=costs)
        with pytest.raises(rs.InvalidInputError, match="would overflow"):
            function(ORIGIN, [(-1e307, 0, 0)], 1e308, costs=FORWARD_ONLY)
