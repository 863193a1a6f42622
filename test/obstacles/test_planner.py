"""The planner's paths: free by Shapely's account, exact at the ends, and sensible."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely", minversion="2.0")

import rs_planner as rs
from rs_planner.obstacles import detour
from rs_planner.obstacles.search import attempts
from support import scenes
from support.clearance import Obstacles
from support.promises import check_path
from support.scenes import CAR, CAR_RADIUS, ROBOT, ROBOT_RADIUS, box, hall
from support.strokes import cusps

PILLAR = hall(box(5, 3, 7, 5))
START, GOAL = (2.0, 4.0, 0.0), (10.0, 4.0, 0.0)
FORWARD_ONLY = rs.Costs(reverse=math.inf)


def checked(world, start, goal, footprint=ROBOT, radius=ROBOT_RADIUS, padding=0.0, **options):
    """A path whose promises hold, but for the heading where the options loosen it."""
    planner = rs.Planner(world, footprint, radius, padding=padding)
    if isinstance(goal, list):
        path, goal = planner.plan_through(start, goal, timeout=60, **options), goal[-1]
    else:
        path = planner.plan(start, goal, timeout=60, **options)
    is_loose = "heading_tolerance" in options or "either_heading" in options
    check_path(path, start, goal[:2] if is_loose else goal, radius)
    assert Obstacles(world).touched_at(footprint, start, path.segments, padding) is None
    return path


def turn_between(a, b):
    return abs(math.remainder(a - b, math.tau))


@pytest.mark.parametrize(
    "options", [{}, {"approach": -0.5}, {"heading_tolerance": 0.4}, {"costs": FORWARD_ONLY}]
)
@pytest.mark.parametrize("goal", [(4.0, 6.5, 2.0), (1.0, 2.0), START])
def test_a_free_direct_path_is_the_answer(goal, options):
    assert checked(PILLAR, START, goal, **options) == rs.plan(START, goal, ROBOT_RADIUS, **options)


@pytest.mark.parametrize(("gap", "is_direct"), [(1e-5, True), (0.0, False), (-1e-5, False)])
def test_the_direct_path_may_pass_a_corner_by_a_hair_but_not_touch_it(gap, is_direct):
    cells = np.zeros((160, 240), bool)
    cells[79, 120] = True
    y = 4.2 + gap
    path = checked(rs.OccupancyMap(cells, 0.05), (2, y, 0), (10, y, 0))
    assert (path.word == "S+") == is_direct


def test_the_way_round_a_pillar_is_taut_and_plain():
    path = checked(PILLAR, START, GOAL, footprint=0.2)
    taut = 2 * math.hypot(2.95, 1.25) + 2.1
    assert path.length == pytest.approx(taut, rel=0.01)
    assert cusps(path) == 0
    assert len(path.segments) <= 7


@pytest.mark.parametrize(
    ("footprint", "padding"),
    [
        (ROBOT, 0.0),
        (ROBOT[::-1], 0.1),
        (0.3, 0.02),
        ([(0, -0.3), (0.8, -0.3), (0.8, -0.2), (0.1, -0.2), (0.1, 0.3), (0, 0.3)], 0.0),
        ([(0.3, 0.1), (0.8, 0.1), (0.6, 0.5)], 0.0),
        ([(0.3 * math.cos(a), 0.2 * math.sin(a)) for a in np.arange(32) * math.tau / 32], 0.0),
    ],
    ids=["box", "clockwise and padded", "circle", "L", "away from the axle", "oval"],
)
def test_any_footprint_gets_through_clutter(footprint, padding):
    random, searched = np.random.default_rng(0), 0
    for seed in range(6):
        start, goal = ((x, *random.uniform((2, -3), (6, 3))) for x in (1.5, 10.5))
        goal = goal[:2] if seed % 2 else goal
        path = checked(scenes.clutter(seed), start, goal, footprint, padding=padding)
        searched += path != rs.plan(start, goal, ROBOT_RADIUS)
    assert searched >= 3


@pytest.mark.parametrize(
    ("scene", "most_cusps"),
    [
        (scenes.parallel_slot(2.0), 2),
        (scenes.parallel_slot(0.5), 30),
        (scenes.bay(0.3), 3),
        (scenes.dead_end(6.0), 7),
    ],
    ids=["roomy slot", "tight slot", "bay", "dead end"],
)
@pytest.mark.parametrize(
    ("placement", "leaving"),
    [({}, False), ({"turn": 1.1, "mirror": -1, "shift": 4.4e9 - 3.5e8j}, True)],
    ids=["in", "out, turned and far away"],
)
def test_parking(scene, most_cusps, placement, leaving):
    world, *ends = scenes.placed(*scene, **placement)
    path = checked(world, *ends[:: -1 if leaving else 1], CAR, CAR_RADIUS)
    assert cusps(path) <= most_cusps


def test_from_one_tight_slot_into_another():
    cars = [box(-30, -1, -1.3, 0.95), box(4.1, -1, 13.7, 0.95), box(19.1, -1, 50, 0.95)]
    scene = scenes.placed([*cars, box(-30, -30, 50, -1.3)], (15, 0, 0), (0, 0, 0), turn=0.4)
    assert checked(*scene, CAR, CAR_RADIUS).length < 30


def test_a_bare_position_in_a_bay_gets_one_of_the_few_headings_that_fit():
    world, start, goal = scenes.placed(*scenes.bay(0.2), turn=0.2)
    assert turn_between(checked(world, start, goal[:2], CAR, CAR_RADIUS).end[2], goal[2]) < 0.06


def test_a_door_one_cell_wider_than_the_robot_in_a_wall_one_cell_thick():
    assert checked(scenes.wall_with_door(9), (5, 1, 0), (7, 1, 0)).length < 12


def test_a_gap_that_fits_the_width_but_not_the_turn_is_given_up_for_the_long_way():
    dogleg = [box(5, 0, 6.0, 1.5), box(6.0, 0, 7, 0.8), box(5, 2.05, 7, 6), box(6.55, 1.35, 7, 3)]
    long_robot = box(-0.3, -0.2, 1.2, 0.2)
    assert checked(hall(*dogleg), (2, 1.8, 0), (9, 1.1, 0), long_robot).length > 12


def test_a_door_that_fits_only_the_inner_circle_does_not_hold_up_a_long_detour(monkeypatch):
    cells = np.zeros((800, 400), bool)
    cells[:760, 190:210] = True
    cells[100:109, 190:210] = False
    monkeypatch.setattr(detour, "ATTEMPTS", attempts.ATTEMPTS[:1])
    triangle = [(0.4, 0), (-0.2, 0.35), (-0.2, -0.35)]
    assert 66 < checked(rs.OccupancyMap(cells, 0.05), (2, 5, 0), (18, 5, 0), triangle).length < 71


def test_a_maze():
    walls = [box(x, 1.2 * (x % 2), x + 0.01, 6.8 + 1.2 * (x % 2)) for x in range(1, 12)]
    path = checked(hall(*walls), (0.5, 7, -1.57), (11.5, 7, 1.57))
    assert 70 < path.length < 80
    assert cusps(path) == 0


def test_a_turned_origin_turns_the_path_with_it():
    turned = rs.OccupancyMap(PILLAR.cells, 0.05, (100, -50, math.pi / 2))
    path = checked(turned, (95.8, -48, math.pi / 2), (96, -40))
    assert path.length == pytest.approx(checked(PILLAR, (2, 4.2, 0), (10, 4)).length, rel=0.01)


@pytest.mark.parametrize("radius", [0.01, 3.0])
def test_turning_radii_far_from_the_size_of_the_robot(radius):
    assert checked(PILLAR, START, GOAL, radius=radius).length < 9.5


def test_the_same_query_gives_the_same_path_whatever_the_timeout():
    world, start, goal = scenes.placed(*scenes.parallel_slot(1.0))
    paths = {
        rs.Planner(world, CAR, CAR_RADIUS).plan(start, goal, timeout=t) for t in (20, math.inf)
    }
    assert len(paths) == 1


@pytest.mark.parametrize("goal", [(10, 4, 3.0), (10, 4), (7.4, 4, 1.5)])
@pytest.mark.parametrize(("forbidden", "sign"), [("reverse", "+"), ("forward", "-")])
def test_one_way(goal, forbidden, sign):
    path = checked(PILLAR, START, goal, costs=rs.Costs(**{forbidden: math.inf}))
    assert set(path.word[1::2]) == {sign}


def test_forbidden_cusps_leave_the_direction_that_works():
    facing_the_pillar = (4.6, 4, 0)
    path = checked(PILLAR, facing_the_pillar, GOAL, costs=rs.Costs(cusp=math.inf))
    assert set(path.word[1::2]) == {"-"}


def test_dear_reversing_turns_the_robot_round():
    start, goal = (2, 4, math.pi), (10, 4, math.pi)
    plain, dear = (checked(PILLAR, start, goal, costs=rs.Costs(reverse=r)) for r in (1, 5))
    assert set(plain.word[1::2]) == {"-"}
    assert sum(-s.length for s in dear.segments if s.length < 0) < 1.0


@pytest.mark.parametrize("costs", [rs.Costs(0, 0, 0), rs.Costs(0, 1, 1e300), rs.Costs(1e9, 1e-9)])
def test_extreme_costs(costs):
    assert checked(PILLAR, START, GOAL, costs=costs).length < 12


def test_loose_headings_are_kept_and_used():
    goal = (10, 3, 2.6)
    fixed = checked(PILLAR, START, goal, costs=FORWARD_ONLY)
    loose = checked(PILLAR, START, goal, costs=FORWARD_ONLY, heading_tolerance=0.5)
    either = checked(PILLAR, START, goal, costs=FORWARD_ONLY, either_heading=True)
    assert turn_between(loose.end[2], 2.6) == pytest.approx(0.5, abs=1e-9)
    assert turn_between(either.end[2], 2.6 - math.pi) < 1e-9
    assert either.length < loose.length < fixed.length


@pytest.mark.parametrize("approach", [1.0, -1.0])
@pytest.mark.parametrize("goal", [(9, 4, 1.0), (7.6, 4)])
def test_the_approach_ends_the_path(goal, approach):
    last = checked(PILLAR, START, goal, approach=approach).segments[-1]
    assert last.curvature == 0
    assert last.length / approach >= 1 - 1e-9


@pytest.mark.parametrize("options", [{}, {"costs": FORWARD_ONLY}, {"approach": -0.5}])
def test_waypoints_are_met_in_order(options):
    waypoints = [(8, 4), (8, 4), (6, 7, 3.0), (4, 4), (6, 1.5), (10, 6, 1.0)]
    path = checked(PILLAR, START, waypoints, **options)
    for waypoint, distance in zip(waypoints, path.waypoint_distances, strict=True):
        assert path.pose_at(distance)[: len(waypoint)] == pytest.approx(waypoint, abs=1e-8)
    assert path.waypoint_distances[1] - path.waypoint_distances[0] < 1e-6
    assert path.length < 26


def test_free_waypoints_give_the_direct_path_too():
    waypoints = [(4, 6), (8, 6.5), GOAL]
    planner = rs.Planner(PILLAR, ROBOT, ROBOT_RADIUS)
    assert planner.plan_through(START, iter(waypoints)) == rs.plan_through(START, waypoints, 0.4)


def test_a_one_way_robot_does_not_arrive_at_a_waypoint_facing_a_wall():
    path = checked(PILLAR, START, [(4.6, 4), GOAL], costs=FORWARD_ONLY)
    assert turn_between(path.pose_at(path.waypoint_distances[0])[2], 0.0) > 0.5


@pytest.mark.parametrize(("approach", "sign"), [(1, "+"), (-1, "-")])
@pytest.mark.parametrize("x", [6, 8])
def test_forbidden_cusps_hold_where_the_approach_begins(x, approach, sign):
    world = scenes.world_of((20, 12), (9, 4, 11, 8), resolution=0.1)
    options = {"costs": rs.Costs(cusp=math.inf), "approach": approach}
    if (x, approach) == (8, 1):
        with pytest.raises(rs.NoRouteError):
            checked(world, (x, 6, 0), (16, 6, 0), 0.3, 1.5, **options)
    else:
        assert set(checked(world, (x, 6, 0), (16, 6, 0), 0.3, 1.5, **options).word[1::2]) == {sign}


def on_a_track(world, start, goal, costs):
    return checked(world, start, goal, scenes.SMALL_CAR, 0.75, 0.05, costs=costs)


@pytest.mark.parametrize(
    ("yaw", "costs"), [(0, rs.Costs(1, 2, 0.5)), (math.pi, rs.Costs(2, 1, 0.5))]
)
def test_of_two_ways_round_it_takes_the_one_that_needs_no_turning(yaw, costs):
    path = on_a_track(scenes.oval(40, 2.2), (20, -6, yaw), (19.5, 6, math.pi - yaw), costs)
    assert cusps(path) == 0
    assert path.length < 57.2


@pytest.mark.parametrize("width", [1.0, 1.6, 1.9])
def test_a_lap_to_a_goal_just_behind_takes_no_long_search(width, monkeypatch):
    monkeypatch.setattr(detour, "ATTEMPTS", (attempts.ATTEMPTS[0]._replace(restarts=0),))
    assert (
        329 < on_a_track(scenes.oval(150, width), (5, -6, 0), (1, -6, 0), FORWARD_ONLY).length < 334
    )


def test_places_to_turn_round_in_spare_the_lap():
    cells = scenes.oval(150, 1.6).cells.copy()
    cells[10:80, 130:200] = cells[10:80, 440:510] = 0
    world = rs.OccupancyMap(cells, 0.05, (-8, -8, 0))
    assert on_a_track(world, (9, -6, 0), (5, -6, 0), FORWARD_ONLY).length < 45
