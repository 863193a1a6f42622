"""The laws of a path's cost among obstacles, on random queries and on hard scenes."""

import itertools
import math
import warnings

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from benchmarks.laws import answers, corpus
from rs_planner.obstacles.search import attempts
from support import scenes
from support.promises import check_path
from support.scenes import CAR, CAR_RADIUS, FORKLIFT, ROBOT, SMALL_CAR, box, world_of
from support.strokes import FORWARD, cusps, strokes

USUAL = rs.Costs(reverse=2, cusp=1)
DRIVING = {"costs": USUAL, "position_tolerance": 0.15, "heading_tolerance": 0.05, "min_stroke": 0.8}
RACKS = world_of((60, 40), *((6, 4 + 4.2 * i, 54, 5.2 + 4.2 * i) for i in range(8)))


@pytest.fixture
def expansions(monkeypatch):
    """A function that counts those of all searches so far, which stand for their time."""
    tallies, real = [], attempts.make_search

    def noted(*arguments):
        search = real(*arguments)
        tallies.append(search.tally)
        return search

    monkeypatch.setattr(attempts, "make_search", noted)
    return lambda: sum(int(tally[0]["expansions"]) for tally in tallies)


@pytest.mark.filterwarnings("ignore::rs_planner.PlanningWarning")
@pytest.mark.parametrize(("family", "count"), [("parking", 20), ("boxes", 20), ("streets", 20)])
def test_no_stricter_query_and_no_other_costs_give_a_cheaper_path(family, count):
    ratios = []
    for query in answers.queries_of(family, count):
        # Those in one gear are left to the open floor, where they seldom take long to fail.
        possible = [
            one for one in query.stricter if family == "boxes" or not corpus.has_one_gear(one)
        ]
        stricter = min(answers.answered(query, {**one, "timeout": 60})[0] for one in possible)
        ratios.append(answers.answered(query, {**query.options, "timeout": 60})[0] / stricter)
    assert np.mean(np.array(ratios) <= 1.05) >= 0.95
    assert max(ratios) <= 1.25


@pytest.mark.parametrize("seed", range(12))
def test_nor_through_waypoints(seed):
    random = np.random.default_rng(seed)
    planner = rs.Planner(scenes.clutter(seed), SMALL_CAR, 0.75)
    poses = random.uniform((1, 1, -math.pi), (11, 7, math.pi), (200, 3))
    start, *places = poses[planner.gap(poses) > 0.6][:4].tolist()
    places = [place[: random.choice([2, 2, 3])] for place in places]
    options = {"costs": USUAL, "waypoint_tolerance": 0.3, "timeout": 60}
    cost = planner.plan_through(start, places, **options).cost(USUAL)
    for change in {"costs": FORWARD}, {"waypoint_tolerance": 0}, {"min_stroke": 0.5}:
        assert cost <= 1.05 * planner.plan_through(start, places, **options | change).cost(USUAL)


@pytest.mark.parametrize("seed", range(6))
def test_a_larger_map_costs_no_more(seed):
    random, shapes = np.random.default_rng(seed), [box(5, 3, 7, 5)]
    small, large = (
        rs.Planner(
            rs.OccupancyMap.from_polygons(shapes, (-d, -d, 12 + d, 8 + d), 0.05), FORKLIFT, 1.5
        )
        for d in (0, 10)
    )
    for _ in range(4):
        start, goal = ((x, *random.uniform((3, -3), (5, 3))) for x in (2.5, 9.5))
        cost = large.plan(start, goal, costs=USUAL).cost(USUAL)
        assert cost <= 1.05 * small.plan(start, goal, costs=USUAL).cost(USUAL)


@pytest.mark.parametrize("reverse", [5, 10])
def test_a_car_turns_round_in_a_street_rather_than_reverse_down_it(reverse):
    planner = rs.Planner(world_of((100, 10)), box(-0.93, -0.95, 3.77, 0.95), 4.5, padding=0.1)
    costs = rs.Costs(reverse=reverse, cusp=1)
    path = planner.plan((80, 5, 0), (20, 5, 0), costs=costs, min_stroke=0.8, timeout=60)
    assert path.cost(costs) < 90 + 6.7 * reverse


def test_a_cusp_is_not_charged_more_than_it_costs():
    bounds, body = (-25, -25, 25, 25), box(-1, -1, 3.9, 1)
    planner = rs.Planner(rs.OccupancyMap.from_polygons([box(6, 5, 7, 6)], bounds, 0.1), body, 4.8)
    path = planner.plan((0, 0, 0), (2, 6, 3.14), costs=USUAL, sharpness=0.2, timeout=60)
    assert path.cost(USUAL) < 1.05 * 22.9


def test_a_goal_beside_a_wall_is_driven_into_forward_where_that_is_cheaper():
    planner = rs.Planner(world_of((30, 20)), FORKLIFT, 1.875, padding=0.1)
    assert planner.plan((5, 10, 0), (20, 0.68, 0), costs=USUAL).cost(USUAL) < 1.02 * 18.9


@pytest.mark.filterwarnings("error::rs_planner.PlanningWarning")
@pytest.mark.parametrize("sharpness", [None, 0.28])
def test_to_keep_its_strokes_long_a_forklift_leaves_its_aisle_to_turn_round(sharpness):
    planner = rs.Planner(RACKS, FORKLIFT, 1.875, padding=0.1, clearance=0.4)
    ends = (30, 6.7, 0), (30, 6.7, math.pi)
    path = planner.plan(*ends, sharpness=sharpness, timeout=60, **DRIVING)
    assert min(map(abs, strokes(path))) >= 0.8 - 1e-9
    assert path.cost(USUAL) < 60.9


@pytest.mark.parametrize("costs", [USUAL, FORWARD])
@pytest.mark.parametrize("tolerance", [0.3, 1.0])
@pytest.mark.parametrize("step", [0.5, 1.0])
def test_a_row_of_waypoints_swerves_round_a_post(costs, tolerance, step):
    planner = rs.Planner(world_of((40, 30), (20, 15.4, 20.2, 15.6), resolution=0.1), FORKLIFT, 2.0)
    places = [(x, 15.0) for x in np.arange(6, 35.1, step)]
    options = {"costs": costs, "waypoint_tolerance": tolerance, "timeout": 60}
    path = planner.plan_through((5, 15, 0), places, **options)
    assert planner.is_free(path) and path.cost(FORWARD) < 30.1
    misses = np.hypot(*(path.pose_at(path.waypoint_distances)[:, :2] - places).T)
    assert misses.max() <= tolerance


def test_waypoints_round_a_bend_are_still_met_in_order_where_the_way_swerves():
    planner = rs.Planner(world_of((30, 30), (21.5, 15, 21.7, 15.2), resolution=0.1), FORKLIFT, 2.0)
    turns = np.linspace(0, 2.5 * math.pi, 100)[1:]
    places = np.c_[15 + 6 * np.sin(turns), 15 - 6 * np.cos(turns)]
    path = planner.plan_through((15, 9, 0), places[:-12], waypoint_tolerance=0.6, timeout=60)
    misses = np.hypot(*(path.pose_at(path.waypoint_distances)[:, :2] - places[:-12]).T)
    assert planner.is_free(path) and misses.max() <= 0.6
    assert not cusps(path) and path.length < 6 * turns[-13]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("approach", [0.0, 0.7])
def test_a_dear_cusp_is_avoided_also_where_both_gears_cost_the_same(seed, approach):
    random, costs = np.random.default_rng(seed), rs.Costs(cusp=10)
    planner = rs.Planner(world_of((24, 16), (10, 6, 13, 9), (5, 3, 6, 12)), SMALL_CAR, 1.0)
    poses = random.uniform((2, 2, -math.pi), (22, 14, math.pi), (60, 3))
    for ends in itertools.pairwise(poses[planner.gap(poses) > 1.5][:12].tolist()):
        own, forward = (
            planner.plan(*ends, costs=one, approach=approach, timeout=60).cost(costs)
            for one in (costs, FORWARD)
        )
        assert own <= 1.05 * forward


def test_a_vehicle_that_rolls_just_past_its_goal_has_arrived():
    planner = rs.Planner(world_of((30, 20), (13, 8, 17, 12)), FORKLIFT, 1.875)
    goal, options = (25, 10, 0), {"costs": FORWARD, "approach": 1, "position_tolerance": 0.1}
    path = planner.plan((5, 10, 0), goal, **options)
    assert planner.plan((25.01, 10.02, 0.01), goal, previous=path, **options).length == 0
    assert planner.plan((25.15, 10.02, 0.01), goal, previous=path, **options).length > 10


@pytest.mark.parametrize("costs", [USUAL, FORWARD])
def test_a_waypoint_in_a_corner_is_passed_on_the_inside(costs):
    world = world_of((6, 6), (0, 1.21, 4.79, 6), resolution=0.02)
    planner, places = (
        rs.Planner(world, box(-0.15, -0.3, 0.75, 0.3), 0.8),
        [(5.4, 0.6), (5.4, 5, math.pi / 2)],
    )
    path = planner.plan_through((1, 0.6, 0), places, waypoint_tolerance=0.6, costs=costs)
    assert path.cost(FORWARD) == pytest.approx(8.3, abs=0.15)
    assert math.dist(path.pose_at(path.waypoint_distances[0])[:2], places[0]) <= 0.6


@pytest.mark.parametrize("aisle", [1.4, 1.7])
def test_aisles_whose_corners_take_shunting_are_given_up_for_the_open_floor(aisle, expansions):
    pitch = 3 + aisle
    corners = [(10 + pitch * i, pitch * j + 2 * (i % 2) - 2) for i in range(12) for j in range(24)]
    world = world_of(
        (20 + 12 * pitch, 10 + 24 * pitch), *((x, y, x + 3, y + 3) for x, y in corners)
    )
    ends = (4, 12 * pitch, 0), (15 + 12 * pitch, 12 * pitch, 0)
    path = rs.Planner(world, FORKLIFT, 1.875).plan(*ends, costs=USUAL, timeout=60)
    assert path.cost(USUAL) < 36 * pitch
    assert 0 < expansions() < 15_000


def test_a_forklift_that_turns_on_the_spot_backs_out_of_its_slot_once():
    half = [(-1.3, -0.5), (0.35, -0.5), (0.35, -0.4), (1.55, -0.4)]
    body = half + [(x, -y) for x, y in reversed(half)]
    world = world_of((20, 4.4), (0, 3.001, 9.449, 4.4), (10.551, 3.001, 20, 4.4), resolution=0.01)
    planner = rs.Planner(world, body, 0.001, padding=0.02, clearance=0.2)
    path = planner.plan(
        (10, 2.6, math.pi / 2), (17, 1.5, 0), costs=USUAL, min_stroke=0.3, timeout=60
    )
    assert strokes(path) == pytest.approx([-1.14, 7.0], abs=0.1)


def test_segments_that_save_next_to_nothing_are_left_out():
    random, shelves = np.random.default_rng(0), [(6, 4 + 5 * i, 24, 5.2 + 5 * i) for i in range(3)]
    planner = rs.Planner(world_of((30, 20), *shelves), FORKLIFT, 1.875, padding=0.1, clearance=0.4)
    poses = random.uniform((0, 0, -math.pi), (30, 20, math.pi), (600, 3))
    trips = itertools.islice(itertools.pairwise(poses[planner.gap(poses) > 0.6]), 40)
    paths = [planner.plan(*ends, costs=USUAL, timeout=60) for ends in trips]
    assert len(paths) == 40
    assert sum(min(abs(length) for _, length in path.segments) < 0.01 for path in paths) <= 1


def test_open_floor_beyond_the_walls_of_a_track_is_no_place_to_turn_round_in(expansions):
    x, y = np.meshgrid(np.arange(-12, 72, 0.05) + 0.025, np.arange(-12, 12, 0.05) + 0.025)
    off = np.abs(np.hypot(x - x.clip(0, 60), y) - 6)
    track = rs.OccupancyMap((off > 1.0) & (off < 1.2), 0.05, (-12, -12, 0))
    path = rs.Planner(track, SMALL_CAR, 0.9).plan((5, -6, 0), (1, -6, 0), costs=FORWARD, timeout=60)
    assert 145 < path.length < 154
    assert 0 < expansions() < 2_000


@pytest.mark.parametrize("radius", [0.4, 0.9])
@pytest.mark.parametrize(("start", "goal"), [((2, 4, 0), (10, 4, 0)), ((2, 2, 0), (10, 3, 0))])
def test_a_narrow_door_off_the_straight_line_is_passed_near_its_middle(start, goal, radius):
    world = world_of((12, 8), (5.9, 0, 6.1, 5.549), (5.9, 6.191, 6.1, 8), resolution=0.01)
    planner = rs.Planner(world, ROBOT, radius, clearance=0.4)
    assert planner.gap(planner.plan(start, goal, costs=USUAL, timeout=60)) > 0.1


def test_a_point_that_faces_the_edge_and_cannot_reverse_is_refused_at_once(expansions):
    planner = rs.Planner(rs.OccupancyMap(np.zeros((256, 256), bool), 1.0), 0.01, 4)
    with pytest.raises(rs.NoRouteError, match="every manoeuvre"):
        planner.plan((255.5, 200, 0), (20, 20, 0), costs=FORWARD, timeout=60)
    assert 0 < expansions() < 10_000


def test_a_stroke_that_had_to_be_short_is_named_in_a_warning():
    world, start, goal = scenes.placed(*scenes.parallel_slot(1.0))
    planner = rs.Planner(world, CAR, CAR_RADIUS)
    with pytest.warns(rs.PlanningWarning, match="min_stroke=2") as caught:
        path = planner.plan(start, goal, min_stroke=2, timeout=60)
    check_path(path, start, goal, CAR_RADIUS)
    assert f"is {min(map(abs, strokes(path))):.3g} m" in str(caught[0].message)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cusps(planner.plan(start, goal, min_stroke=0.2, timeout=60))
