"""The options about the goal: heading_tolerance, either_heading and approach."""

import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.goals import round_numbered
from benchmarks.validation.promises import turn_between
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


def swept(goal, tolerance, approach=0.0):
    """The least plain length over a fine sweep of the allowed headings."""
    yaws = goal[2] + np.linspace(-tolerance, tolerance, 2001)
    begins = np.column_stack(
        [goal[0] - approach * np.cos(yaws), goal[1] - approach * np.sin(yaws), yaws]
    )
    return rs.distance(ORIGIN, begins, 1.0).min() + abs(approach)


def ends_with(path, approach):
    curvature, length = path.segments[-1]
    return curvature == 0 and length / approach >= 1


def test_no_heading_in_the_tolerance_is_shorter():
    rng, count = np.random.default_rng(1), scaled(1500)
    for goal in random_goals(1, count) + rng.choice(round_numbered(), count // 4).tolist():
        tolerance = rng.choice([rng.uniform(0, 3.1), 0.2, math.pi / 2])
        path = rs.plan(ORIGIN, goal, 1, heading_tolerance=tolerance)
        assert turn_between(path.end[2], goal[2]) <= tolerance + 1e-9
        assert path.length == pytest.approx(rs.distance(ORIGIN, path.end, 1), abs=1e-9)
        assert path.length <= swept(goal, tolerance) + 1e-9


def test_a_minimum_that_is_neither_omega_nor_an_end():
    start, goal, radius, segments, _ = driven_path(ORIGIN, 1.0, (1, -1, 1), (0.3, 0.4, -0.4))
    path = rs.plan(start, (*goal[:2], goal[2] + 0.02), radius, heading_tolerance=0.1)
    assert np.allclose(path.segments, segments)


@pytest.mark.parametrize(
    "options",
    [
        {"heading_tolerance": math.pi},
        {"heading_tolerance": math.inf},
        {"heading_tolerance": math.pi / 2, "either_heading": True},
    ],
)
def test_a_tolerance_that_allows_all_is_the_free_heading(options):
    for goal in [*random_goals(2, 30), (0, 3, 1), (0, -0.5, 2), (0, 0, 1)]:
        free = rs.plan(ORIGIN, goal[:2], 1)
        assert rs.plan(ORIGIN, goal, 1, **options) == free
        assert rs.plan(ORIGIN, goal[:2], 1, **options) == free


def test_either_heading_is_the_shorter_of_both():
    for x, y, yaw in random_goals(3, scaled(500)):
        both = [rs.plan(ORIGIN, (x, y, end), 1) for end in (yaw, yaw + math.pi)]
        best = min(both, key=lambda path: path.length)
        path = rs.plan(ORIGIN, (x, y, yaw), 1, either_heading=True)
        assert path.length == pytest.approx(best.length, abs=1e-9)
        assert turn_between(path.end[2], best.end[2]) < 1e-12


@pytest.mark.parametrize("yaw", [math.pi / 2, -math.pi / 2])
def test_the_given_heading_wins_a_tie_with_its_opposite(yaw):
    assert rs.plan(ORIGIN, (4, 0, yaw), 1, either_heading=True) == rs.plan(ORIGIN, (4, 0, yaw), 1)


@pytest.mark.parametrize("approach", [0.3, -2.0])
def test_an_approach_follows_the_plain_path_to_where_it_begins(approach):
    for x, y, yaw in random_goals(4, scaled(200)):
        path = rs.plan(ORIGIN, (x, y, yaw), 1.2, approach=approach)
        begins = (x - approach * math.cos(yaw), y - approach * math.sin(yaw), yaw)
        assert path.length == pytest.approx(rs.distance(ORIGIN, begins, 1.2) + abs(approach))
        assert ends_with(path, approach)
        check_path(path, ORIGIN, (x, y, yaw), 1.2)


@pytest.mark.parametrize("start", [ORIGIN, (3.7, -1.2, 2.1), (512345.678, 5412345.678, -0.9)])
@pytest.mark.parametrize("costs", [None, FORWARD_ONLY, WEIGHTED[1]])
@pytest.mark.parametrize("distance", [40.0, 41.0])
def test_a_goal_straight_ahead_stays_one_straight(start, costs, distance):
    goal = driven_path(start, 1.0, [0], [distance]).goal
    for end in (goal, goal[:2]):
        assert rs.plan(start, end, 0.5, approach=40.0, costs=costs).word == "S+"


def test_an_approach_with_a_loose_heading_matches_a_sweep():
    rng = np.random.default_rng(5)
    for goal in random_goals(5, scaled(600), (0.4, 1.5, 3.0, 7.0, 30.0)):
        tolerance = rng.choice([rng.uniform(0, 3), math.pi])
        approach = rng.choice([0.05, 1.0, 20.0]) * rng.uniform(-1, 1)
        path = rs.plan(ORIGIN, goal, 1, heading_tolerance=tolerance, approach=approach)
        assert ends_with(path, approach)
        assert path.length <= swept(goal, tolerance, approach) + 1e-8


@pytest.mark.filterwarnings("error")
def test_an_approach_to_round_numbered_goals_matches_a_sweep():
    rng = np.random.default_rng(8)
    on_axis = [(x, 0.0, yaw) for x in (-2.0, 0.0, 1.0) for yaw in (0.0, math.pi, -math.pi)]
    for goal in on_axis + rng.choice(round_numbered(), scaled(400)).tolist():
        tolerance = rng.choice([math.pi / 4, math.pi / 2, math.pi])
        approach = rng.choice([-2.0, -1.0, 0.5, 1.0])
        path = rs.plan(ORIGIN, goal, 1, heading_tolerance=tolerance, approach=approach)
        assert path.length <= swept(goal, tolerance, approach) + 1e-8


@pytest.mark.parametrize("costs", [FORWARD_ONLY, REVERSE_ONLY, *WEIGHTED])
def test_all_options_together_match_a_sweep(costs):
    rng = np.random.default_rng(6)
    for goal in random_goals(6, scaled(50)):
        tolerance, either = rng.choice([0.0, 0.3, 1.2, math.pi]), rng.random() < 0.3
        gear = 1 if costs == FORWARD_ONLY else -1 if costs == REVERSE_ONLY else rng.choice([-1, 1])
        shared = {"approach": gear * rng.choice([0.0, 0.7]), "costs": costs}
        path = rs.plan(
            ORIGIN, goal, 1, heading_tolerance=tolerance, either_heading=either, **shared
        )

        middles = goal[2] + np.arange(1 + either) * math.pi
        yaws = np.unique(np.add.outer(middles, np.linspace(-tolerance, tolerance, 61)))
        least = min(cost(rs.plan(ORIGIN, (*goal[:2], yaw), 1, **shared), costs) for yaw in yaws)
        assert cost(path, costs) <= least + 1e-8 < math.inf
        assert turn_between(path.end[2], middles).min() <= tolerance + 1e-9
        assert not shared["approach"] or ends_with(path, shared["approach"])
        check_path(path, ORIGIN, goal[:2], 1)


@pytest.mark.parametrize("costs", [rs.Costs(), FORWARD_ONLY, WEIGHTED[1]])
def test_driven_goals_with_an_approach_cost_no_more_than_was_driven(costs):
    for start, _, radius, before, _ in driven_paths(7, scaled(200), gear=1):
        turns, lengths = zip(*[(c * radius, s / radius) for c, s in before], (0, 2.0), strict=True)
        _, (x, y, yaw), _, segments, spare = driven_path(start, radius, turns, lengths)
        for off in (0.0, 0.3):  # The driven heading is then the very end of the tolerance.
            options = {"heading_tolerance": off, "approach": 2.0 * radius, "costs": costs}
            path = rs.plan(start, (x, y, yaw + off), radius, **options)
            assert cost(path, costs) <= cost(segments, costs) + spare
            check_path(path, start, (x, y), radius, steps=(1.0,))
