"""Clearance and graded cells: wishes that shape a path, and never forbid one."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from support import scenes
from support.clearance import Obstacles
from support.promises import check_path
from support.scenes import CAR, CAR_RADIUS, ROBOT, ROBOT_RADIUS, box, hall, world_of

START, GOAL = (2.0, 4.0, 0.0), (10.0, 4.0, 0.0)
CART = box(-0.2, -0.31, 0.7, 0.31)
AISLE = world_of((10, 10), (0, 2, 8, 10))  # 2 m wide, round one corner


def planner(world, footprint=ROBOT, radius=ROBOT_RADIUS, **options):
    return rs.Planner(world, footprint, radius, **options)


def crossing(path, x):
    poses = path.sample(0.005).poses
    return poses[np.abs(poses[:, 0] - x).argmin(), 1]


@pytest.mark.parametrize("clearance", [0.1, 0.3, 1.0])
@pytest.mark.parametrize(("footprint", "radius"), [(ROBOT, 0.4), (0.25, 0.4), (CART, 1.2)])
def test_where_there_is_room_the_whole_body_keeps_it_beyond_the_padding(
    footprint, radius, clearance
):
    world = hall(box(5, 3.3, 7, 5))
    path = planner(world, footprint, radius, padding=0.05, clearance=clearance).plan(START, GOAL)
    kept = 0.05 + 0.97 * clearance
    assert Obstacles(world).touched_at(footprint, START, path.segments, kept) is None
    assert path.length < 8.5 + 2 * clearance


def test_a_free_direct_path_is_the_answer_only_if_it_keeps_the_clearance():
    roomy, direct = planner(hall(box(5, 4.55, 7, 6)), clearance=0.29), rs.plan(START, GOAL, 0.4)
    assert roomy.plan(START, GOAL) == direct
    wary = planner(hall(box(5, 4.55, 7, 6)), clearance=0.6)
    assert wary.gap(direct) < 0.36 < 0.58 < wary.gap(wary.plan(START, GOAL))


@pytest.mark.parametrize("cells", [10, 13, 18])
@pytest.mark.parametrize("start", [(2, 1, 0), (2, 6.22, 0)])
def test_the_path_runs_down_the_middle_of_a_door(cells, start):
    roomy = planner(scenes.wall_with_door(cells), clearance=0.4)
    path = roomy.plan(start, (10, start[1], 0))
    assert crossing(path, 6.025) == pytest.approx(6 + 0.025 * cells, abs=0.02)
    assert roomy.gap(path) > 0.025 * cells - 0.2 - 0.025


def test_a_roomy_way_wins_over_a_squeeze_that_is_a_little_shorter():
    world = hall(box(5.5, 0, 6.5, 3.7), box(5.5, 4.3, 6.5, 5.5))
    assert crossing(planner(world).plan(START, GOAL), 6) == pytest.approx(4)
    assert crossing(planner(world, clearance=0.3).plan(START, GOAL), 6) > 5.95


def test_near_a_tight_start_it_gives_up_only_what_it_must():
    roomy, start, goal = planner(hall(), clearance=0.5), (1.5, 0.3, 0), (10.5, 0.3, 0)
    path = roomy.plan(start, goal)
    assert roomy.gap(path) > 0.5 * roomy.gap(start)
    assert roomy.gap(path.sample(0.05).poses[30:-30]).min() > 0.48


@pytest.mark.parametrize("scene", [scenes.parallel_slot(0.8), scenes.bay(0.3), scenes.dead_end(6)])
def test_no_scene_becomes_unsolvable(scene):
    world, start, goal = scenes.placed(*scene)
    path = planner(world, CAR, CAR_RADIUS, clearance=1.0).plan(start, goal, timeout=60)
    check_path(path, start, goal, CAR_RADIUS)
    assert Obstacles(world).touched_at(CAR, start, path.segments) is None


def test_round_the_corner_of_an_aisle_with_clearance_or_inflation():
    x, y = np.meshgrid(*[np.arange(200) * 0.05 + 0.025] * 2)
    room = np.minimum(np.hypot((x - 8).clip(0), (2 - y).clip(0)), np.minimum(y, 10 - x))
    inflated = rs.OccupancyMap(np.maximum(AISLE.cells, 99 * np.exp(-3 * room) // 1), 0.05)
    ends = (1, 1, 0), (9, 8.5, math.pi / 2)
    for world, options, least in (
        (AISLE, {"clearance": 0.7}, 0.45),
        (inflated, {"cell_cost": 4}, 0.4),
    ):
        wary = planner(world, CART, 0.8, **options)
        assert wary.gap(wary.plan(*ends)) > least
    blind = planner(inflated, CART, 0.8)
    assert blind.gap(blind.plan(*ends)) < 0.05


@pytest.mark.parametrize(("cell_cost", "goes_round"), [(0.2, False), (4.0, True)])
def test_a_slow_zone_is_crossed_only_if_that_is_cheaper(cell_cost, goes_round):
    world = rs.OccupancyMap(hall(box(5, 2.5, 7, 5.5)).cells // 2, 0.05)
    path = planner(world, cell_cost=cell_cost).plan(START, GOAL)
    assert (abs(crossing(path, 6) - 4) > 1.45) == goes_round
    assert path.length < (9 if goes_round else 8 + 1e-9)


def test_a_lane_is_worth_a_detour():
    cells = np.full((160, 240), 80)
    cells[100:108] = 0
    path = planner(rs.OccupancyMap(cells, 0.05), cell_cost=3).plan(START, GOAL)
    assert all(4.99 < crossing(path, x) < 5.41 for x in (4, 6, 8))


@pytest.mark.parametrize("name", ["clearance", "cell_cost"])
def test_extreme_wishes(name):
    world = rs.OccupancyMap(np.maximum(hall(box(5, 3, 7, 5)).cells, 30), 0.05)
    check_path(planner(world, **{name: 1e300}).plan(START, GOAL), START, GOAL, ROBOT_RADIUS)
    for value in -1, math.nan, math.inf, "1":
        with pytest.raises(rs.InvalidInputError, match=name):
            planner(world, **{name: value})
