import math

import numpy as np
import pytest

import rs_planner as rs
from support.backends import each_backend  # noqa: F401
from support.driving import drive
from support.preferences import FORWARD_ONLY, ORIGIN, USUAL, cost, cusps, random_goals, scaled
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")


def miss(path, goal):
    return math.dist(path.end[:2], goal[:2])


@pytest.mark.parametrize("east, north", [(0, 0), (691_234.5, 5_336_789.25)])
def test_a_vehicle_just_before_its_goal_is_not_sent_round(east, north):
    start, goal = (east - 0.1, north + 0.02, 0), (east, north, 0)
    options = {"costs": FORWARD_ONLY, "heading_tolerance": 0.25}
    assert rs.plan(start, goal, 4.2, **options).length > 26
    path = rs.plan(start, goal, 4.2, position_tolerance=0.2, **options)
    check_path(path, start, path.end, 4.2)
    assert path.word == "R+"
    assert path.length <= 0.1
    assert miss(path, goal) == pytest.approx(4.2 - math.hypot(0.1, 4.18), rel=0.002)


def test_a_last_shunt_of_millimetres_is_left_out():
    goal = (1, 5.4, -2.2)
    assert rs.plan(ORIGIN, goal, 4.2, costs=USUAL).word == "R+L-R+"
    path = rs.plan(ORIGIN, goal, 4.2, costs=USUAL, position_tolerance=0.2)
    assert (path.word, path.end[2]) == ("R+L-", -2.2)
    assert miss(path, goal) < 0.03
    assert rs.plan(ORIGIN, goal, 4.2, costs=USUAL, position_tolerance=0.02).word == "R+L-R+"


@pytest.mark.parametrize("straight, size", [(4, 3), (1.9, 2)])
def test_a_short_stroke_goes_where_cusps_are_free_too(straight, size):
    goal = drive(ORIGIN, [(-1, -0.02), (1, math.pi / 2), (0, straight)])[:size]
    exact, path = rs.plan(ORIGIN, goal, 1), rs.plan(ORIGIN, goal, 1, position_tolerance=0.1)
    assert (cusps(exact), cusps(path)) == (1, 0)
    assert path.length <= exact.length
    assert miss(path, goal) < 0.001


@pytest.mark.parametrize("costs", [None, USUAL, FORWARD_ONLY])
@pytest.mark.parametrize("goal", [(0, 0.05, 0), (-0.01, 0.05), (0.001, -0.03, 0.05)])
def test_a_start_within_the_tolerances_stays(goal, costs):
    path = rs.plan(ORIGIN, goal, 2, costs=costs, position_tolerance=0.1, heading_tolerance=0.1)
    assert (path.segments, path.end) == ((), ORIGIN)


def test_a_goal_that_costs_little_is_met_exactly():
    for goal in [(0.05, 0, 0), (-0.05, 0, 0), (3, 0.2, 0.1), (0, 2.5, 0)]:
        assert rs.plan(ORIGIN, goal, 1, position_tolerance=0.1) == rs.plan(ORIGIN, goal, 1)
    goals = random_goals(1, scaled(600), (3.0, 7.0))
    paths = [rs.plan(ORIGIN, goal, 1, costs=USUAL, position_tolerance=0.02) for goal in goals]
    same = [
        path == rs.plan(ORIGIN, g, 1, costs=USUAL) for path, g in zip(paths, goals, strict=True)
    ]
    assert np.mean(same) > 0.95


@pytest.mark.parametrize("costs", [USUAL, FORWARD_ONLY])
@pytest.mark.parametrize("approach", [0.0, 0.3])
def test_a_goal_near_the_end_of_a_plain_drive_is_reached_as_plainly_and_as_nearly(costs, approach):
    rng = np.random.default_rng(2)
    for _ in range(scaled(400)):
        lengths = rng.random(3) * rng.choice([0.05, 0.3, 1.0])
        driven = [*zip(rng.integers(-1, 2, 3), lengths, strict=True), (0, approach)]
        off, turn = rng.uniform(-0.05, 0.05, 2), rng.choice([0, 0.1])
        goal = drive(ORIGIN, driven) + np.append(off, turn * rng.uniform(-1, 1))
        options = {"costs": costs, "approach": approach, "heading_tolerance": turn}
        path = rs.plan(ORIGIN, goal, 1, position_tolerance=0.1, **options)
        if cost(driven, costs) <= cost(rs.plan(ORIGIN, goal, 1, **options), costs):
            assert not cusps(path)
            assert path.length < sum(lengths) + approach + math.pi / 2 + 0.1
            assert miss(path, goal) <= math.hypot(*off) * (1.01 if path.length > approach else 1.5)
