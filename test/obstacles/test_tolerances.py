"""Ends beside a goal or a waypoint, and strokes that are long enough, among obstacles."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from support import scenes
from support.clearance import Obstacles
from support.promises import check_path
from support.scenes import CAR, CAR_RADIUS, SMALL_CAR, SMALL_CAR_RADIUS, box, hall, world_of
from support.strokes import FORWARD, USUAL, cost, cusps, strokes

PILLAR = hall(box(5, 3, 7, 5))
START, GOAL = (2.0, 4.0, 0.0), (10.0, 4.0, 0.0)


def small_car(world=PILLAR, **options):
    return rs.Planner(world, SMALL_CAR, SMALL_CAR_RADIUS, **options)


@pytest.mark.parametrize("costs", [None, FORWARD])
def test_a_blocked_goal_is_missed_by_as_little_as_can_be(costs):
    body, world = box(-1.01, -0.42, 0.215, 0.42), world_of((10, 6), (0, 0, 10, 0.98))
    planner, ends = (
        rs.Planner(world, body, 0.4, padding=0.025),
        ((8, 3, math.pi), (3, 1.4, math.pi)),
    )
    with pytest.raises(rs.GoalBlockedError, match=r"within 0\.03 m"):
        planner.plan(*ends, position_tolerance=0.03)
    path = planner.plan(*ends, position_tolerance=0.2, costs=costs)
    check_path(path, ends[0], path.end, 0.4)
    assert path.end == pytest.approx((3, 1.452, math.pi), abs=0.007)
    assert Obstacles(world).touched_at(body, path.start, path.segments, 0.025) is None


def test_beside_a_goal_in_a_wall_it_ends_on_its_own_side():
    path = small_car(scenes.wall_with_door(0)).plan(START, (6.1, 4), position_tolerance=0.5)
    assert path.end[:2] == pytest.approx((5.875, 4), abs=0.02)


@pytest.mark.parametrize("goal", [GOAL, GOAL[:2], (9, 6, 2)])
def test_it_ends_exactly_where_that_costs_little(goal):
    assert small_car().plan(START, goal, position_tolerance=0.3).end[: len(goal)] == goal


def test_it_ends_beside_the_goal_to_save_a_loop_or_a_cusp():
    # Out of a passage too narrow to steer in, and at once a little to the side.
    world = hall(box(3, 0, 7, 3.78), box(3, 4.27, 7, 8))
    start, goal = (1, 3, 0), (7.25, 4.25, 0)
    exact = small_car(world).plan(start, goal, costs=USUAL)
    assert cusps(exact)
    for costs in USUAL, FORWARD:
        near = small_car(world).plan(start, goal, costs=costs, position_tolerance=0.25)
        assert cost(near, USUAL) < cost(exact, USUAL) - 0.5
        assert not cusps(near)
        assert 0.05 < math.dist(near.end[:2], goal[:2]) < 0.25


def test_a_goal_that_cannot_be_driven_into_is_reached_beside_it():
    goal, options = (7.2, 4, 0), {"costs": FORWARD, "heading_tolerance": 0.8}
    with pytest.raises(rs.NoRouteError):
        small_car().plan(START, goal, **options)
    path = small_car().plan(START, goal, position_tolerance=0.6, **options)
    assert math.dist(path.end[:2], goal[:2]) <= 0.6


def test_a_blocked_waypoint_is_passed_beside():
    waypoints = [(6, 5.1), (9, 6), GOAL]
    path = small_car().plan_through(START, waypoints, waypoint_tolerance=0.2, costs=USUAL)
    misses = [
        math.dist(path.pose_at(d)[:2], w[:2])
        for d, w in zip(path.waypoint_distances, waypoints, strict=True)
    ]
    assert 0.05 < misses[0] <= 0.2
    assert misses[1:] == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize("costs", [USUAL, FORWARD])
def test_a_tight_bend_of_waypoints_is_forgiven_also_on_the_way_to_a_detour(costs):
    line = rs.Path((1, 1, 0), [(0, 3), (1 / 0.6, 1.2), (0, 3)])
    waypoints = [line.pose_at(d)[:2] for d in np.arange(0.4, 7.21, 0.4).clip(max=7.2)] + [GOAL]
    path = small_car().plan_through(line.start, waypoints, waypoint_tolerance=0.1, costs=costs)
    assert not cusps(path)
    assert path.waypoint_distances[-2] == pytest.approx(7.2, abs=0.2)


@pytest.mark.parametrize("scene", [scenes.parallel_slot(1.6), scenes.bay(0.5), scenes.dead_end(7)])
def test_strokes_are_long_enough_where_they_can_be(scene):
    world, start, goal = scenes.placed(*scene)
    path = rs.Planner(world, CAR, CAR_RADIUS).plan(start, goal, min_stroke=0.7, timeout=60)
    assert min(map(abs, strokes(path))) >= 0.7 - 1e-9
