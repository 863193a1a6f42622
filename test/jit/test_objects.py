"""A `Planner` and a `PoseIndex` as arguments of compiled functions."""

import gc
import math
import sys

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.goals import seen_from, uniform
from rs_planner import jit
from support.processes import run
from support.scenes import ROBOT, ROBOT_RADIUS, clutter

numba = pytest.importorskip("numba")


@numba.njit
def check(planner, start, goal):
    return planner.is_free(start), planner.is_free(jit.plan(start, goal, ROBOT_RADIUS))


@pytest.mark.parametrize("origin", [(0.0, 0.0, 0.0), (500_000.0, 5_600_000.0, 2.0)])
def test_the_collision_check_is_the_planners(origin):
    world, rng = rs.OccupancyMap(clutter(0).cells, 0.05, origin), np.random.default_rng(0)
    planner = rs.Planner(world, ROBOT, ROBOT_RADIUS, padding=0.05)
    local = uniform(rng, 1_000, 4.5) + np.array([6, 4, 0])
    poses = seen_from(np.array([origin]), np.ones(1), local)
    poses[::5, 2] *= 1e12
    seen = set()
    for start, goal in poses.reshape(-1, 2, 3):
        expected = planner.is_free(start), planner.is_free(rs.plan(start, goal, ROBOT_RADIUS))
        assert check(planner, start, goal) == expected
        seen.add(expected)
    assert len(seen) == 3


def test_what_is_no_pose_is_not_free():
    planner, free = rs.Planner(clutter(0), ROBOT, ROBOT_RADIUS), np.array([2.0, 4.0, 0.0])
    edges = planner._space.checker.body.edges
    references = sys.getrefcount(edges)
    assert check(planner, free, free) == (True, True)
    for bad in (math.nan, 4, 0), (2, 4, math.inf), (1e300, -1e300, 0), (2,), (2, 4, 0, 0):
        assert check(planner, np.array(bad, float), free) == (False, False)
        assert check(planner, free, np.array(bad, float)) == (True, False)
    assert check(planner, free, np.array([1e100, 0, 0])) == (True, False)
    assert sys.getrefcount(edges) == references
    with pytest.raises(numba.TypingError, match="pass the Planner"):
        numba.njit(lambda: planner.is_free((2, 4, 0)))()


def test_a_path_that_began_as_none_can_be_checked():
    @numba.njit
    def last_is_free(planner, goals):
        path = None
        for goal in goals:
            path = jit.plan((2.0, 4.0, 0.0), goal, ROBOT_RADIUS)
        return path is not None and planner.is_free(path)

    planner, goals = rs.Planner(clutter(0), ROBOT, ROBOT_RADIUS), np.array([(3, 4), (-3, 4)])
    assert [last_is_free(planner, goals[:count]) for count in range(3)] == [False, True, False]


@numba.njit
def add(index, poses):
    index.add(poses)


@numba.njit
def ask(index, queries, k):
    one = queries[0]
    return (
        (len(index), index.turning_radius),
        index.nearest(one),
        index.nearest(one, k),
        index.nearest(queries, k=1),
        index.nearest(queries, k),
        (index.within(one, 4),),
    )


def test_an_index_is_shared_between_python_and_compiled_code():
    poses, index = uniform(np.random.default_rng(1), 900, 5.0), rs.PoseIndex(1.5)
    for pose in poses[:500]:
        add(index, pose)
    index.add(poses[500:600])
    add(index, poses[600:])
    queries = poses[::100] + 0.1
    nearest = rs.distance(queries[:, None], poses, 1.5).argmin(axis=1)
    np.testing.assert_array_equal(index.nearest(queries)[1], nearest)
    for k in 3, 1_000:
        np.testing.assert_equal(ask(index, queries, k), ask.py_func(index, queries, k))


def test_an_index_made_in_compiled_code_outlives_it():
    @numba.njit
    def make(radius):
        index = rs.PoseIndex(radius)
        index.add((3, 0.0, 0))
        return index

    index = make(2)
    gc.collect()
    index.add((1, 0, 0))
    assert (index.turning_radius, index.within((0, 0, 0), 5).tolist()) == (2.0, [1, 0])
    with pytest.raises(rs.InvalidInputError, match="turning_radius"):
        make(0)


def test_bad_input_leaves_an_index_as_it_was():
    index = rs.PoseIndex(1.0)
    index.add((0, 0, 0))
    for bad in np.zeros(2), np.zeros((4, 2)), np.array([[0, 0, 0], [0, 0, math.nan]]):
        with pytest.raises(rs.InvalidInputError, match="three finite numbers"):
            add(index, bad)
    for bad in np.zeros((1, 2)), np.full((1, 3), math.nan):
        size, first, *_, (within,) = ask(index, bad, 2)
        np.testing.assert_equal((size[0], first, len(within)), (1, (math.nan, 1), 0))
    with pytest.raises(rs.InvalidInputError, match="k must be"):
        ask(index, np.zeros((1, 3)), 0)


USER = """
import numba
import numpy as np
import rs_planner as rs
from rs_planner import jit

@numba.njit(cache=True, parallel=True, nogil=True)
def reachable(planner, index, poses):
    lengths = np.zeros(len(poses))
    for i in numba.prange(len(poses)):
        goal = poses[index.nearest(poses[i], 2)[1][1]]
        if planner.is_free(jit.plan(poses[i], goal, 1.0)):
            lengths[i] = jit.distance(poses[i], goal, 1.0)
    return lengths

def main():
    poses, index = np.array([(2.0, 2, 0), (4, 2, 0), (7, 2, 0)]), rs.PoseIndex(1.0)
    index.add(poses)
    world = rs.OccupancyMap.from_polygons([[(5, 0), (6, 0), (6, 4)]], (0, 0, 9, 4), 0.1)
    print(reachable(rs.Planner(world, 0.3, 1.0), index, poses), len(reachable.stats.cache_hits))
"""


def test_a_users_parallel_function_is_cached(tmp_path):
    (tmp_path / "user.py").write_text(USER)
    for hits in 0, 1:
        output = run("import user; user.main()", tmp_path)
        assert output.splitlines()[-1] == f"[2. 2. 0.] {hits}", output
        assert "Warning" not in output


def test_an_index_needs_no_import_of_jit():
    code = """
import numba, rs_planner as rs
index = rs.PoseIndex(1)
numba.njit(lambda index: index.add((1, 2, 3)))(index)
print(len(index))
"""
    assert run(code).splitlines()[-1] == "1"


def test_reading_segments_harms_neither_a_parallel_loop_nor_code_compiled_later():
    code = """
import numba, numpy as np
from rs_planner import jit

@numba.njit(parallel=True)
def count(goals):
    total = 0
    for i in numba.prange(len(goals)):
        total += len(jit.plan((0, 0, 0), goals[i], 1.0).segments)
    return total

TABLE = np.ones(3)  # Numba counts references to a global array at a null address.
print(count(np.array([(3.0, 0.0), (3.0, 3.0)])), len(numba.njit(lambda: [TABLE, TABLE])()))
"""
    assert run(code).splitlines()[-1:] == ["3 2"]
