import math
from collections import namedtuple
from fractions import Fraction

import numpy as np
import pytest

import rs_planner as rs
from support.backends import each_backend  # noqa: F401

pytestmark = pytest.mark.usefixtures("each_backend")

NAN, INF, ORIGIN, GOAL = math.nan, math.inf, (0, 0, 0), (2, 3, 1)


@pytest.mark.parametrize("function", [rs.plan, rs.distance, rs.plan_many])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((0, NAN, 0), GOAL, 1), r"start.*nan"),
        (((0, 0, INF), GOAL, 1), r"start.*inf"),
        ((ORIGIN, (2, 3, NAN), 1), r"goal.*nan"),
        ((ORIGIN, (-INF, 3), 1), r"goal.*-inf"),
        ((ORIGIN, (10**400, 3, 0), 1), r"goal.*finite"),
        (((0, 0), GOAL, 1), r"start.*\(x, y, yaw\).*0, 0"),
        ((ORIGIN, (1, 2, 3, 4), 1), r"goal.*1, 2, 3, 4"),
        ((ORIGIN, 5, 1), r"goal.*5"),
        ((ORIGIN, None, 1), r"goal.*None"),
        ((ORIGIN, "123", 1), r"goal.*123"),
        ((ORIGIN, ("1", "2", "3"), 1), r"goal.*'1'"),
        ((ORIGIN, (1, 2, None), 1), r"goal.*None"),
        ((ORIGIN, (1, 2j, 3), 1), r"goal.*2j"),
        ((ORIGIN, {1, 2, 3}, 1), r"goal.*1, 2, 3"),
        ((ORIGIN, [(1, 2, 3), (1, 2)], 1), r"goal"),
        *(((ORIGIN, GOAL, r), rf"turning_radius.*{r}") for r in (0, -1.5, NAN, INF, "2", None)),
        ((ORIGIN, (1e200, 0, 0), 1), r"1e\+200.*overflow"),
        (((-1e308, 0, 0), (1e308, 0), 1e300), r"1e\+308.*overflow"),
        ((ORIGIN, GOAL, 1e-320), r"turning_radius 1e-320.*overflow"),
        ((ORIGIN, (0, 0, 3), 1e308), r"turning_radius 1e\+308.*overflow"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    rs.plan(ORIGIN, GOAL, 1), rs.distance(ORIGIN, GOAL, 1)  # So that the quick way is tried first
    with pytest.raises(ValueError, match=message) as caught:
        function(*arguments)
    assert isinstance(caught.value, rs.PlanningError)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("function", [rs.distance, rs.plan_many, rs.best_heading])
def test_the_first_bad_row_is_named(function, workers):
    ends = np.ones((150_000, 2 if function is rs.best_heading else 3))
    ends[70_001, 1], ends[140_000, 0] = NAN, INF
    with pytest.raises(rs.InvalidInputError, match=r"(goals?|position) in row 70001 .*1\.0, nan"):
        function(ORIGIN, ends, 1, workers=workers)


def test_rows_are_those_of_the_argument_and_not_of_the_broadcast():
    starts, ends, radii = np.zeros((4, 1, 3)), np.ones((3000, 3)), np.ones(3000)
    starts[2, 0, 0] = NAN
    with pytest.raises(rs.InvalidInputError, match=r"start in row \(2, 0\)"):
        rs.distance(starts, ends, 1)
    radii[17] = -2
    with pytest.raises(rs.InvalidInputError, match=r"turning_radius in row 17 .*-2"):
        rs.distance(starts, ends, radii)
    with pytest.raises(rs.InvalidInputError, match=r"\(4, 3\).*\(3000, 3\).*broadcast"):
        rs.distance(starts[:, 0], ends, 1)


def test_a_heading_is_not_asked_for_a_pose():
    with pytest.raises(rs.InvalidInputError, match=r"position must be \(x, y\)"):
        rs.best_heading(ORIGIN, GOAL, 1)


@pytest.mark.parametrize("workers", [0, -2, 1.5, "2", None])
def test_bad_workers(workers):
    for goal in GOAL, [GOAL]:
        with pytest.raises(rs.InvalidInputError, match="workers"):
            rs.distance(ORIGIN, goal, 1, workers=workers)


def test_a_broadcast_beyond_the_limit_is_refused():
    many = np.broadcast_to(0.0, (10**6, 3))
    for function in rs.distance, rs.plan_many:
        with pytest.raises(rs.LimitError, match="1,000,000,000,000 queries"):
            function(many[:, np.newaxis], many, 1)


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda pose: namedtuple("Pose", "x y yaw")(*pose),
        lambda pose: tuple(map(Fraction, pose)),
        lambda pose: tuple(map(np.float32, pose)),
        *(lambda pose, kind=kind: np.array(pose, kind) for kind in ("f2", "f4", ">f8", "u1", "O")),
    ],
)
def test_every_kind_of_number_gives_the_same_path(form):
    start, goal, radius = form((1, 0, 2)), form(GOAL), form((2, 2, 2))[0]
    expected = rs.plan((1.0, 0.0, 2.0), (2.0, 3.0, 1.0), 2.0)
    assert rs.plan(start, goal, radius) == expected
    length = rs.distance(start, goal, radius)
    assert type(length) is float
    assert length == pytest.approx(expected.length, abs=1e-14)
