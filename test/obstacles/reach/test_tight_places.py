"""Reach maps in aisles that leave the body little room."""

import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import rs_planner as rs
from rs_planner.obstacles.reach import grafting
from support.clearance import Obstacles
from support.scenes import box

pytest.importorskip("numba")

CELL = 0.05
BOX = box(-0.2, -0.3, 0.8, 0.3)


def stairs(width, steps=2, run=45):
    """An aisle that turns left and right by turns, the start in it, and a cell near its end."""
    cells = np.ones((steps * run + width, (steps + 1) * run + width), bool)
    for at in range(0, (steps + 1) * run, run):
        cells[at : at + width, at : at + run + width] = False
        cells[at : at + run + width, at + run : at + run + width] &= at == steps * run
    start = 0.5, 0.5 * width * CELL, 0.0
    return rs.OccupancyMap(cells, CELL), start, (steps * run + width // 2, (steps + 1) * run - 5)


def centre(row, column):
    return (column + 0.5) * CELL, (row + 0.5) * CELL


@pytest.mark.parametrize("costs", [None, rs.Costs(reverse=2, cusp=0.2)])
@pytest.mark.parametrize(
    ("width", "footprint", "radius"), [(14, 0.3, 2.3), (13, 0.3, 1.0), (20, BOX, 1.5)]
)
def test_corners_that_take_many_shunts_do_not_hide_what_lies_beyond(
    width, footprint, radius, costs
):
    world, start, end = stairs(width)
    planner = rs.Planner(world, footprint, radius)
    field = planner.reach_map(start, costs=costs)
    assert field.distance[end] < 1.1 * planner.plan(start, centre(*end), costs=costs).length
    path = field.path_to(centre(*end))
    assert path.length == pytest.approx(field.distance[end])
    assert math.dist(rs.Path(start, path.segments).end[:2], centre(*end)) < 1e-6
    assert planner.is_free(path)
    assert Obstacles(world).touched_at(footprint, start, path.segments) is None
    assert_array_equal(planner.reach_map(start, costs=costs).distance, field.distance)


def test_max_distance_holds_beyond_such_a_corner():
    world, start, end = stairs(14)
    planner = rs.Planner(world, 0.3, 2.3)
    whole = planner.reach_map(start).distance
    limit = 0.6 * float(whole[end])
    near = planner.reach_map(start, max_distance=limit).distance
    assert np.isfinite(near[20:]).any() and near[np.isfinite(near)].max() <= limit
    assert np.isfinite(near[whole < 0.9 * limit]).mean() > 0.95


@pytest.mark.parametrize("costs", [rs.Costs(reverse=math.inf), rs.Costs(cusp=math.inf)])
def test_a_corner_that_cannot_be_taken_gets_only_so_many_searches(monkeypatch, costs):
    world, start, _ = stairs(14)
    searches, real = [], grafting.find_leg
    monkeypatch.setattr(grafting, "find_leg", lambda *a: searches.append(a) or real(*a))
    monkeypatch.setattr(grafting, "_MAX_FAILURES", 2)
    field = rs.Planner(world, 0.3, 2.3).reach_map(start, costs=costs)
    assert np.isfinite(field.distance[7, 20:45]).all() and np.isinf(field.distance[20:]).all()
    assert len(searches) == 2


def test_a_body_that_can_just_turn_in_an_aisle_backs_up_to_its_walls():
    planner = rs.Planner(rs.OccupancyMap(np.zeros((24, 90), bool), CELL), BOX, 0.9)
    field = planner.reach_map((0.6, 0.6, 0))
    for cell in [(row, column) for row in (4, 5, 18, 19) for column in range(25, 65, 3)]:
        path = field.path_to(centre(*cell))
        assert planner.is_free(path) and path.length == pytest.approx(field.distance[cell])
        assert math.dist(rs.Path(field.start, path.segments).end[:2], centre(*cell)) < 1e-6


def test_a_narrow_door_is_taken_though_there_is_a_long_way_round():
    cells = np.zeros((300, 240), bool)
    cells[:40, 118:124] = cells[53:240, 118:124] = True
    planner = rs.Planner(rs.OccupancyMap(cells, CELL), 0.3, 1.0)
    start, behind_the_door = (2, 5, 0), (46, 160)
    planned = planner.plan(start, centre(*behind_the_door))
    assert planned.length < 8
    assert planner.reach_map(start).distance[behind_the_door] < 1.05 * planned.length
