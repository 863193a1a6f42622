"""The example finds a free path that is nearly the shortest, on public names alone."""

import ast
import inspect

import numpy as np
import pytest

import rs_planner as rs
from support.scenes import box

pytest.importorskip("numba")
from examples import rrt_star as example


def plan(walls, **options):
    yard = rs.OccupancyMap.from_polygons(walls, example.BOUNDS, 0.05)
    planner = rs.Planner(yard, example.CAR, example.RADIUS)
    found = example.rrt_star(planner, example.RADIUS, *example.ENDS, example.BOUNDS, **options)
    return planner, *found


def test_the_path_is_free_and_short():
    planner, path, poses, parents = plan(example.WALLS)
    start, goal = example.ENDS
    assert path.start == start
    assert rs.distance(path.end, goal, example.RADIUS) < 1e-6
    assert planner.is_free(path)
    assert path.length < 1.1 * planner.plan(start, goal).length
    edges = rs.plan_many(poses[parents[1:]], poses[1:], example.RADIUS)
    assert all(map(planner.is_free, edges))

    _, early, fewer, _ = plan(example.WALLS, good_enough=1.2 * path.length)
    assert path.length < early.length <= 1.2 * path.length
    np.testing.assert_array_equal(fewer, poses[: len(fewer)])


def test_there_is_no_path_through_a_wall():
    assert plan([box(9, 0, 10, 10)], samples=500)[1] is None


def test_it_uses_public_names_alone():
    for node in ast.walk(ast.parse(inspect.getsource(example))):
        assert not (isinstance(node, ast.Attribute) and node.attr.startswith("_"))
        assert not (isinstance(node, ast.ImportFrom) and "." in node.module)
