import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.goals import round_numbered
from rs_planner.kernel.geometry.curve import curve_length
from rs_planner.kernel.weighted.one_way import forward_free_path, forward_path
from support.backends import each_backend  # noqa: F401
from support.preferences import (
    FORWARD_ONLY,
    ORIGIN,
    REVERSE_ONLY,
    WEIGHTED,
    cost,
    driven_path,
    driven_paths,
    random_goals,
    scaled,
)
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

STARTS = [ORIGIN, (3.7, -1.2, 2.1), (512345.678, 5412345.678, -0.9), (4e9, -7e9, 40.0)]


@pytest.mark.parametrize("costs", WEIGHTED)
def test_no_candidate_or_one_way_path_is_cheaper(costs):
    count = scaled(600)
    round_goals = np.random.default_rng(1).choice(round_numbered(), count // 3).tolist()
    for index, goal in enumerate(random_goals(1, count) + round_goals):
        path = rs.plan(ORIGIN, goal, 0.8, costs=costs)
        rivals = rs.candidates(ORIGIN, goal, 0.8)
        rivals += [rs.plan(ORIGIN, goal, 0.8, costs=way) for way in (FORWARD_ONLY, REVERSE_ONLY)]
        assert cost(path, costs) <= min(cost(rival, costs) for rival in rivals) + 1e-8
        if index % 8 == 0:
            check_path(path, ORIGIN, goal, 0.8)


@pytest.mark.parametrize(
    ("reverse", "turns", "lengths"),
    [
        (2, (-1, 1, -1, 1), (-0.58, 1.63, 1.64, -0.64)),
        (2, (-1, 1, 0, 1, -1), (-0.26, 2.09, 1.89, 2.09, -0.36)),
        (2, (-1, 1, -1, 1), (-0.23, -0.71, 0.61, 0.17)),
        (5, (1, -1, 1, -1), (1.06, -0.22, 1.99, 0.44)),
        (5, (-1, 1, -1, 1), (0.45, 1.91, -0.35, 1.17)),
    ],
)
def test_words_beyond_the_classical_are_tried(reverse, turns, lengths):
    costs = rs.Costs(reverse=reverse)
    start, goal, radius, segments, _ = driven_path(ORIGIN, 1.0, turns, lengths)
    classical = min(cost(path, costs) for path in rs.candidates(start, goal, radius))
    path = rs.plan(start, goal, radius, costs=costs)
    assert cost(path, costs) <= cost(segments, costs) < classical
    check_path(path, start, goal, radius)


def test_a_numerical_search_gains_next_to_nothing():
    pytest.importorskip("scipy")
    from benchmarks.cheaper_paths import planned_costs, search, search_through_a_pose

    rng, costs = np.random.default_rng(2), rs.Costs(reverse=2.0, cusp=0.1)
    goals = np.array(random_goals(2, scaled(60), (1.5, 3.0)))
    planned = planned_costs(goals, costs)
    found = [search(rng, goal, costs, 20) for goal in goals[:5]]
    assert min(found / planned[:5]) == pytest.approx(1, abs=1e-4)
    if rs.backend() == "numba":
        assert min(search_through_a_pose(rng, goals, costs) / planned) == pytest.approx(1, abs=1e-4)


def test_only_the_ratios_matter_and_a_cusp_is_in_metres():
    for x, y, yaw in random_goals(3, 50):
        path = rs.plan(ORIGIN, (x, y, yaw), 1, costs=rs.Costs(1, 2, 0.5))
        larger = rs.plan(ORIGIN, (10 * x, 10 * y, yaw), 10, costs=rs.Costs(3, 6, 15))
        assert (larger.word, larger.length) == (path.word, pytest.approx(10 * path.length))


def test_a_tie_goes_to_the_plain_path():
    for goal in [(0, 3), (0, -0.5), (0, -4, 0), (3, 0, math.pi)]:
        assert rs.plan(ORIGIN, goal, 1, costs=rs.Costs(cusp=1e-3)) == rs.plan(ORIGIN, goal, 1)


def test_one_way_lengths_are_those_of_ompl():
    base = pytest.importorskip("ompl.base")
    space = base.DubinsStateSpace(1.3)
    start, end = space.allocState(), space.allocState()
    start.setXY(0.0, 0.0)
    start.setYaw(0.0)
    for goal in random_goals(4, scaled(2000)):
        end.setXY(*goal[:2])
        end.setYaw(goal[2])
        forward = rs.plan(ORIGIN, goal, 1.3, costs=FORWARD_ONLY)
        reverse = rs.plan(ORIGIN, goal, 1.3, costs=REVERSE_ONLY)
        assert "-" not in forward.word
        assert "+" not in reverse.word
        assert forward.length == pytest.approx(space.distance(start, end), abs=1e-9)
        assert reverse.length == pytest.approx(space.distance(end, start), abs=1e-9)


@pytest.mark.parametrize(
    ("gear", "costs"), [(1, FORWARD_ONLY), (-1, REVERSE_ONLY), (0, WEIGHTED[1])]
)
def test_a_driven_goal_costs_no_more_than_was_driven(gear, costs):
    for start, goal, radius, segments, spare in driven_paths(5, scaled(400), gear):
        for end in (goal, goal[:2]):
            path = rs.plan(start, end, radius, costs=costs)
            assert cost(path, costs) <= cost(segments, costs) + spare
            check_path(path, start, end, radius, steps=(1.0,))


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize(("gear", "costs"), [(1, FORWARD_ONLY), (-1, REVERSE_ONLY)])
def test_the_turning_circle_and_straight_ahead_gain_no_loop(start, gear, costs):
    arcs = [0.01, 1.0, math.pi / 2, 2.0, math.pi, 4.0, 6.0]
    simple = [((), ()), ((0,), (0.01,)), ((0,), (1e3,))]
    simple += [((side,), (arc,)) for arc in arcs for side in (1, -1)]
    simple += [((1, 0), (arc, 2.5)) for arc in arcs]
    for turns, lengths in simple:
        _, goal, radius, segments, _ = driven_path(start, 1.7, turns, [gear * s for s in lengths])
        driven = rs.Path(start, segments)
        for end, tolerance in ((goal, 0.0), (goal, 1e-3), (goal[:2], 0.0)):
            path = rs.plan(start, end, radius, costs=costs, heading_tolerance=tolerance)
            assert path.length <= driven.length + 1e-4
            if turns == (0,) or sum(lengths[:1]) <= math.pi:  # Beyond, another way may be shorter.
                assert path.word == driven.word


def test_the_small_one_way_solver_agrees():
    for x, y, phi in random_goals(6, scaled(500)) + round_numbered()[::37].tolist():
        fixed, free = (rs.plan(ORIGIN, g, 1, costs=FORWARD_ONLY) for g in ((x, y, phi), (x, y)))
        assert curve_length(forward_path(x, y, phi, 1e-14)) == pytest.approx(fixed.length, abs=1e-9)
        assert curve_length(forward_free_path(x, y, 1e-14)[0]) == pytest.approx(
            free.length, abs=1e-9
        )
