"""Replanning with a previous path."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from support.promises import check_path
from support.scenes import SMALL_CAR, SMALL_CAR_RADIUS, box, hall
from support.strokes import FORWARD, USUAL, cusps, strokes

PILLAR = hall(box(5, 3, 7, 5))
START, GOAL = (2.0, 4.0, 0.0), (10.0, 4.0, 0.0)
LOOSE = {"position_tolerance": 0.15, "heading_tolerance": 0.1}


def small_car(world=PILLAR, **options):
    return rs.Planner(world, SMALL_CAR, SMALL_CAR_RADIUS, **options)


def side(path):
    poses = path.sample(0.05).poses
    return np.sign(poses[np.abs(poses[:, 0] - 6).argmin(), 1] - 4)


def gears_after(path, distance):
    return [
        np.sign(s)
        for s, end in zip(strokes(path), np.cumsum(np.abs(strokes(path))), strict=True)
        if end > distance
    ]


@pytest.mark.parametrize("shift", [0, 4e5 + 5.6e6j])
def test_on_the_path_the_answer_is_the_rest_of_it(shift):
    x, y = complex(shift).real, complex(shift).imag
    planner = small_car(rs.OccupancyMap(PILLAR.cells, 0.05, (x, y, 0)), clearance=0.3)
    goal = (x + 7.6, y + 4, 0)
    path = planner.plan((x + 2, y + 4, 2), goal, costs=USUAL)
    assert cusps(path)
    while path.length > 0.2:
        rest = planner.plan(path.pose_at(0.17), goal, previous=path, costs=USUAL)
        assert rest.length == pytest.approx(path.length - 0.17, abs=1e-6)
        assert path.word.endswith(rest.word)
        path = rest


@pytest.mark.parametrize("sign", [1, -1])
def test_it_keeps_to_its_side_of_an_obstacle(sign):
    previous, start = small_car().plan((2, 4 + 0.3 * sign, 0), GOAL), (2.1, 4 - 0.2 * sign, 0)
    assert side(small_car().plan(start, GOAL)) == -sign
    path = small_car().plan(start, GOAL, previous=previous)
    check_path(path, start, GOAL, SMALL_CAR_RADIUS)
    assert side(path) == side(previous) == sign


@pytest.mark.parametrize("options", [{}, LOOSE, {**LOOSE, "min_stroke": 0.5}, {"approach": -1.0}])
@pytest.mark.parametrize(("start", "goal"), [((2, 4, 2.5), (9, 4, 3)), ((2, 2, 0), (2, 2.8, 0))])
def test_a_vehicle_a_little_off_is_never_sent_shunting(start, goal, options):
    planner, random = small_car(clearance=0.3), np.random.default_rng(0)
    previous = planner.plan(start, goal, costs=USUAL, **options)
    ends = np.cumsum(np.abs(strokes(previous)))
    for distance in [*np.linspace(0.15, previous.length - 0.2, 30), *(ends - 0.06), *(ends - 0.16)]:
        pose = previous.pose_at(distance) + random.uniform(-1, 1, 3) * (0.03, 0.03, 0.02)
        path = planner.plan(pose, goal, costs=USUAL, previous=previous, **options)
        gears, before = gears_after(path, 0), gears_after(previous, distance - 0.1)
        assert gears == before[len(before) - len(gears) :]
        assert len(gears) >= len(gears_after(previous, distance + 0.25))
        assert path.length < previous.length - distance + 0.15
        assert math.dist(path.start[:2], pose[:2]) < 0.05
        assert math.dist(path.end[:2], goal[:2]) <= math.dist(previous.end[:2], goal[:2])
        check_path(path, path.start, path.end, SMALL_CAR_RADIUS)
        assert planner.is_free(path)


def test_a_stub_that_the_controller_has_skipped_is_not_asked_for_again():
    planner, options = small_car(hall()), {"costs": USUAL, "min_stroke": 0.4, **LOOSE}
    previous = rs.Path((6, 4, 0), [(1 / 0.75, 0.19), (-1 / 0.75, -0.94), (1 / 0.75, 0.92)])
    path = planner.plan((6.0, 3.98, 0.02), previous.end, previous=previous, **options)
    assert min(map(abs, strokes(path))) >= 0.4 - 1e-9


def test_where_the_path_crosses_itself_it_goes_on_along_its_own_branch():
    previous = rs.Path((1, 4, 0), [(0, 2), (1 / 0.75, 0.375 * math.pi * 3), (0, 2.75)])
    planner, goal = small_car(hall(box(0, 0, 1.9, 3.7), box(2.6, 0, 12, 3.7))), previous.end
    crossing = {1.25: 0.0, previous.length - 2: -math.pi / 2}
    for distance, yaw in crossing.items():
        path = planner.plan((2.27, 4.02, yaw), goal, previous=previous, costs=FORWARD)
        assert path.length == pytest.approx(previous.length - distance, abs=0.1)


def test_a_blocked_path_is_given_up_but_not_its_gear():
    previous = small_car(hall()).plan((2, 4, math.pi), (10, 4, math.pi))
    path = small_car().plan((3, 4, math.pi), previous.end, previous=previous)
    assert small_car().is_free(path)
    assert set(path.word[1::2]) == {"-"}


def test_an_obstacle_that_appears_beside_the_path_is_given_room():
    previous, planner = (
        rs.plan(START, GOAL, 0.75),
        small_car(hall(box(6, 4.2, 6.3, 4.5)), clearance=0.4),
    )
    path = planner.plan((2.5, 4, 0), GOAL, previous=previous)
    assert planner.gap(previous) < 0.05 < 0.38 < planner.gap(path)
    assert side(path) == -1


def test_a_clearly_better_way_is_taken():
    start, goal = (3, 1, 0), (9, 2, 0)
    previous = small_car(hall(box(5.9, 0, 6.1, 7))).plan(start, goal)
    opened = small_car(hall(box(5.9, 0, 6.1, 2), box(5.9, 3, 6.1, 7)))
    assert opened.plan(start, goal, previous=previous).length < 7.5 < 13 < previous.length


@pytest.mark.parametrize(
    ("goal", "options"),
    [
        ((10, 4.05, 0), {}),
        ((10, 4, 0.1), {}),
        (GOAL, {"costs": rs.Costs(forward=math.inf)}),
        (GOAL, {"approach": -1}),
    ],
)
def test_a_previous_path_that_does_not_suit_the_query_changes_nothing(goal, options):
    previous = small_car().plan(START, GOAL)
    path = small_car().plan(START, goal, previous=previous, **options)
    check_path(path, START, goal, SMALL_CAR_RADIUS)
    assert path.length == pytest.approx(small_car().plan(START, goal, **options).length, rel=0.1)
    assert not options or path.word[-1] == "-"


def test_a_goal_that_has_moved_within_its_tolerance_is_met_exactly():
    previous = small_car().plan(START, GOAL)
    assert small_car().plan(START, (10.1, 4, 0), previous=previous, **LOOSE).end[:2] == (10.1, 4)


def test_a_path_of_another_radius_is_not_kept():
    previous = rs.Planner(PILLAR, SMALL_CAR, 0.3).plan(START, GOAL)
    assert small_car().plan(START, GOAL, previous=previous) == small_car().plan(START, GOAL)
    with pytest.raises(rs.InvalidInputError, match="previous"):
        small_car().plan(START, GOAL, previous=[START, GOAL])


def test_through_the_waypoints_that_are_left():
    planner, waypoints = small_car(clearance=0.2), [(4, 6), (8, 4), (9, 1.5), (3, 2, 3)]
    previous = planner.plan_through(START, waypoints, costs=USUAL)
    driven = previous.waypoint_distances[0] + 0.5
    start = np.add(previous.pose_at(driven), (0.02, -0.02, 0.01))
    path = planner.plan_through(start, waypoints[1:], costs=USUAL, previous=previous)
    expected = np.array(previous.waypoint_distances[1:]) - driven
    assert path.waypoint_distances == pytest.approx(expected, abs=0.06)
    assert np.array(path.segments[-2:]) == pytest.approx(np.array(previous.segments[-2:]))
    for waypoint, distance in zip(waypoints[1:], path.waypoint_distances, strict=True):
        assert path.pose_at(distance)[: len(waypoint)] == pytest.approx(waypoint, abs=1e-8)


@pytest.mark.parametrize("options", [{}, {**LOOSE, "min_stroke": 0.4}])
@pytest.mark.parametrize("approach", [1, -1])
def test_a_vehicle_that_replans_on_its_approach_arrives(approach, options):
    planner, random = small_car(hall()), np.random.default_rng(0)
    for start in random.uniform((4.5, 3, -math.pi), (7.5, 5, math.pi), (30, 3)):
        path = first = planner.plan(start, (6, 4, 0), approach=approach, costs=USUAL, **options)
        driven = 0.0
        while path.length > 0.25:
            pose, driven = path.pose_at(0.25), driven + 0.25
            path = planner.plan(
                pose, (6, 4, 0), approach=approach, costs=USUAL, previous=path, **options
            )
            assert driven + path.length < first.length + 0.5


def test_a_short_path_without_the_approach_is_not_kept():
    planner, ends = small_car(hall()), ((1, 1, 0), (3, 1.6, 0))
    path = planner.plan(*ends, approach=1, previous=planner.plan(*ends))
    assert path == planner.plan(*ends, approach=1)


def test_an_approach_moves_with_its_goal():
    planner, previous = small_car(hall()), rs.plan(START, GOAL, 0.75)
    path = planner.plan(START, (10, 4.1, 0), approach=1, previous=previous, position_tolerance=0.2)
    assert path.end == (10, 4.1, 0)
    assert path.segments[-1].length >= 1


def test_a_waypoint_that_is_withdrawn_is_not_visited():
    planner, waypoints = small_car(hall()), [(3, 6), (1, 6), (3, 1, 0)]
    previous = planner.plan_through((1, 1, 0), waypoints)
    path = planner.plan_through((1, 1, 0), waypoints[1:], previous=previous)
    assert path.length < previous.length - 1.5
