"""`jit`'s functions give the library's answers, inside compiled code and outside it."""

import collections
import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.goals import near_start, on_boundaries, random_starts, seen_from
from rs_planner import jit
from support.processes import run
from support.promises import check_path

numba = pytest.importorskip("numba")
ORIGIN, NAN, INF = (0.0, 0.0, 0.0), math.nan, math.inf


@numba.njit(nogil=True)
def answers(start, goal, radius):
    path = jit.plan(start, goal, turning_radius=radius)
    return jit.distance(start, goal, radius), jit.best_heading(start, goal[:2], radius), path


@numba.njit
def parts_of(path, distance):
    return path.length, path.start, path.end, path.segments, path.pose_at(distance)


@pytest.fixture(scope="module")
def hard_queries():
    rng = np.random.default_rng(0)
    local = np.vstack([on_boundaries(rng, 450), near_start(rng, 150)])
    starts, radii = random_starts(rng, len(local))
    goals = seen_from(starts, radii, local)
    starts[::7, 2], goals[::11, 2] = starts[::7, 2] * 1e200 + 1e5, goals[::11, 2] * 1e9
    return starts, goals, radii


@pytest.mark.parametrize("ask", [answers, answers.py_func], ids=["compiled", "python"])
@pytest.mark.parametrize("size", [3, 2])
def test_they_answer_as_the_library_does(hard_queries, ask, size):
    for start, goal, radius in zip(*hard_queries, strict=True):
        length, omega, path = ask(start, goal[:size], radius)
        expected = rs.plan(start, goal[:size], radius)
        slack = (1e-7 if expected.length < 0.1 * radius else 1e-9) * max(radius, expected.length)
        assert length == pytest.approx(rs.distance(start, goal[:size], radius), abs=slack)
        assert path.length == pytest.approx(expected.length, abs=slack)
        assert (
            abs(math.remainder(omega - rs.best_heading(start, goal[:2], radius), math.tau)) < 1e-7
        )
        assert (path.word, path.start) == (expected.word, expected.start)
        check_path(path, path.start, (*goal[:2], path.end[2]), radius, steps=(100.0,))
        assert size == 2 or path.end == expected.end


def test_a_path_has_the_same_parts_in_compiled_code(hard_queries):
    for start, goal, radius in zip(*hard_queries, strict=True):
        path = rs.plan(start, goal, radius)
        for share in 0.0, 0.3, 0.9, 1.0, 1 + 1e-10:
            *parts, segments, pose = parts_of(path, share * path.length)
            assert parts == [path.length, path.start, path.end]
            assert tuple(segments) == path.segments
            expected = path.pose_at(share * path.length)
            assert pose[:2] == pytest.approx(expected[:2], rel=1e-15, abs=1e-12 * radius)
            assert abs(math.remainder(pose[2] - expected[2], math.tau)) < 1e-12
    for beyond in -1.0, 3.0, NAN:
        assert np.isnan(parts_of(rs.plan(ORIGIN, (2, 0, 0), 1), beyond)[-1]).all()
    for segments in [(1, 1), (0, 1)] * 3, [rs.Segment(0.5, 1.0, sharpness=1.0)]:
        with pytest.raises(rs.InvalidInputError, match="up to 5 arcs and straights"):
            parts_of(rs.Path(ORIGIN, segments), 0.0)


def test_poses_may_come_in_any_form():
    Pose = collections.namedtuple("Pose", "x y theta")
    frozen = np.array([1.0, 9, 2, 9, 3])[::2]
    frozen.flags.writeable = False
    forms = (1, 2.0, np.int8(3)), Pose(1, 2, 3), frozen, np.uint8([1, 2, 3]), np.float32([1, 2, 3])

    @numba.njit
    def lengths(a, b, c, d, e):
        return (
            jit.distance(a, b[:2], 2),
            jit.distance(c, b, 2),
            [
                jit.distance((0, 0, 0), d, np.float32(2)),
                jit.distance([0, 0, 0], e, 2),
                jit.distance((0, 0.0, 0), a, 2),
            ],
        )

    assert lengths(*forms) == (0.0, 0.0, [pytest.approx(rs.distance(ORIGIN, (1, 2, 3), 2))] * 3)


@pytest.mark.parametrize("ask", [answers, answers.py_func], ids=["compiled", "python"])
@pytest.mark.parametrize(
    ("start", "goal", "radius"),
    [
        *((ORIGIN, (1, 2, 3), radius) for radius in (0.0, -1.0, NAN, INF)),
        *((start, (1, 2, 3), 1.0) for start in ((NAN, 0, 0), (0, 0, INF), (), (0, 0), (0,) * 4)),
        *((ORIGIN, goal, 1.0) for goal in ((INF, 0), (0, NAN, 0), (1e200, 0, 0), (), (1,))),
    ],
)
def test_bad_values_give_nan(ask, start, goal, radius):
    length, omega, path = ask(np.array(start, float), np.array(goal, float), radius)
    assert np.isnan([length, omega, path.length, *path.end]).all()
    assert path.segments == ()


@pytest.mark.parametrize("goal", [(1, 2, 3, 4), (1, 2, NAN), (1, 2, INF)])
def test_a_bad_goal_is_not_taken_for_its_position(goal):
    length, _, path = answers(np.zeros(3), np.array(goal, float), 1.0)
    assert np.isnan([length, path.length]).all()


@pytest.mark.parametrize(
    ("start", "radius", "message"),
    [
        ((0, 0), 1, r"start must be \(x, y, yaw\)"),
        (np.zeros((2, 3)), 1, "1-D array"),
        (collections.namedtuple("Pose", "yaw x y")(0, 0, 0), 1, "in that order"),
        (ORIGIN, 1j, "turning_radius must be one real number"),
    ],
)
def test_bad_types_do_not_compile(start, radius, message):
    with pytest.raises(numba.TypingError, match=message):
        numba.njit(lambda start, radius: jit.distance(start, ORIGIN, radius))(start, radius)


def test_a_callers_fast_math_does_not_reach_the_kernel(hard_queries):
    fast = numba.njit(fastmath=True)(lambda start, goal, radius: jit.distance(start, goal, radius))
    for query in zip(*hard_queries, strict=True):
        assert fast(*query) == answers(*query)[0]


def test_the_package_imports_none_of_this_and_jit_works_without_numba():
    code = """
import sys
import rs_planner as rs
assert not [m for m in sys.modules if m.startswith(("numba", "rs_planner.jit", "rs_planner.neigh"))]
sys.modules["numba"] = None
from rs_planner import jit
index, start = rs.PoseIndex(1), (0, 0, 0)
index.add((2, 0, 0))
print(jit.distance(start, (3, 0), 1), jit.distance(start, (3, 0), 0), index.nearest(start))
"""
    assert run(code) == "3.0 nan (2.0, 0)"
