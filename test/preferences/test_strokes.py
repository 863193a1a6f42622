import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.cheaper_paths import stroke_ratios
from support.backends import each_backend  # noqa: F401
from support.preferences import ORIGIN, USUAL, cusps, misses, random_goals, scaled, strokes
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")


def test_a_path_that_obeys_stays_as_it_is():
    for goal in [(0.01, 0, 0), *random_goals(1, scaled(200))]:
        path = rs.plan(ORIGIN, goal, 1)
        least = min(strokes(path)) if cusps(path) else 100
        assert rs.plan(ORIGIN, goal, 1, min_stroke=least) == path


def test_a_short_stroke_is_lengthened_and_not_traded_for_a_loop():
    path = rs.plan(ORIGIN, (0, 0.001, 0), 4.2, min_stroke=0.4)
    check_path(path, ORIGIN, (0, 0.001, 0), 4.2)
    assert strokes(path) == pytest.approx([0.4, 0.4], abs=1e-4)


def test_a_short_stroke_is_dropped_where_that_is_cheaper():
    goal = rs.Path(ORIGIN, [(-1, -0.02), (1, math.pi / 2), (0, 3)]).end
    path = rs.plan(ORIGIN, goal, 1, min_stroke=0.4)
    assert (cusps(rs.plan(ORIGIN, goal, 1)), cusps(path)) == (1, 0)
    assert path.length < rs.distance(ORIGIN, goal, 1) + 0.001


def test_a_short_approach_is_part_of_a_longer_stroke():
    path = rs.plan(ORIGIN, (5, 0, 0), 1, approach=-0.1, min_stroke=0.5)
    assert strokes(path) == pytest.approx([5.5, 0.5], abs=0.02)
    assert path.segments[-1].curvature == 0


def test_a_stroke_runs_on_across_waypoints():
    waypoints = [(2, 0, 0), (1.8, 0, 0), (1.6, 0, 0), (1.4, 0, 0)]
    exact = rs.plan_through(ORIGIN, waypoints, 1)
    assert rs.plan_through(ORIGIN, waypoints, 1, min_stroke=0.5) == exact
    path = rs.plan_through(ORIGIN, waypoints, 1, min_stroke=1)
    assert strokes(path) == pytest.approx([2.4, 1], abs=0.02)
    assert max(misses(path, waypoints)) < 1e-9


@pytest.mark.parametrize("least", [50, 1e7, 1e300])
def test_a_huge_least_stroke_rules_out_cusps(least):
    waypoints = [(1, 0.5), (0.2, 0.1, 1), (-1, 0)]
    for path in (
        rs.plan(ORIGIN, (0, 0.3, 0), 1, min_stroke=least, costs=USUAL, approach=-0.1),
        rs.plan_through(ORIGIN, waypoints, 1, min_stroke=least),
    ):
        assert not cusps(path)
        assert path.length < 20


def test_a_numerical_search_gains_little():
    assert stroke_ratios(np.random.default_rng(3), scaled(8)).max() < 1.02
