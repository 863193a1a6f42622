import dataclasses
import math

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.backends import entries, unpacking
from rs_planner.preferences.solvers import warm_up
from support.backends import each_backend, forget_backend  # noqa: F401
from support.preferences import FORWARD_ONLY, ORIGIN, REVERSE_ONLY, random_goals
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

GOAL = (1.0, 2.0, 3.0)


def plan_through(start, goal, radius, **options):
    return rs.plan_through(start, [goal], radius, **options)


@pytest.mark.parametrize("name", ["forward", "reverse", "cusp"])
@pytest.mark.parametrize("value", [-1, -1e-9, -math.inf, math.nan, "2", None, [1.0]])
def test_a_bad_cost_is_named(name, value):
    with pytest.raises(rs.InvalidInputError, match=name):
        rs.Costs(**{name: value})


def test_costs_are_frozen_floats():
    costs = rs.Costs(1, np.float32(2), np.float64("inf"))
    assert [type(value) for value in dataclasses.astuple(costs)] == [float] * 3
    assert {costs} == {rs.Costs(1.0, 2.0, math.inf)}
    with pytest.raises(dataclasses.FrozenInstanceError):
        costs.cusp = 0.0


@pytest.mark.parametrize("wrap", [np.array, np.float32, lambda value: np.array(value)[()]])
def test_options_may_be_numpy_values(wrap):
    costs = rs.Costs(reverse=wrap(math.inf))
    assert costs == FORWARD_ONLY
    path = rs.plan(ORIGIN, GOAL, 1, heading_tolerance=wrap(math.inf), approach=wrap(1), costs=costs)
    assert path == rs.plan(ORIGIN, GOAL[:2], 1, approach=1, costs=FORWARD_ONLY)


@pytest.mark.parametrize("yes", [1, np.True_, np.int64(1), np.array(True)])
def test_either_heading_may_be_a_numpy_value(yes):
    assert rs.plan(ORIGIN, (2, 0, math.pi), 1, either_heading=yes).word == "S+"


def test_both_directions_cannot_be_forbidden():
    with pytest.raises(rs.InvalidInputError, match=r"forward.*reverse"):
        rs.Costs(math.inf, math.inf)


@pytest.mark.parametrize("plan", [rs.plan, plan_through])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"approach": -1.0, "costs": FORWARD_ONLY}, "approach=-1.0.*reverse=inf"),
        ({"approach": 2, "costs": REVERSE_ONLY}, "approach=2.0.*forward=inf"),
        ({"approach": math.inf}, "approach.*inf"),
        ({"approach": 1e200}, "approach.*overflow"),
        ({"heading_tolerance": -0.1}, "heading_tolerance.*-0.1"),
        ({"heading_tolerance": math.nan}, "heading_tolerance.*nan"),
        ({"either_heading": "no"}, "either_heading.*no"),
        ({"costs": (1, 2, 0)}, r"costs.*\(1, 2, 0\)"),
    ],
)
def test_bad_options_are_named(plan, options, message):
    with pytest.raises(rs.InvalidInputError, match=message):
        plan(ORIGIN, GOAL, 1.0, **options)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (((0, 0), GOAL, 1), "start"),
        ((ORIGIN, (1, math.nan), 1), "goal"),
        ((ORIGIN, GOAL, 0), "turning_radius"),
        ((ORIGIN, (1e200, 0, 0), 1), "overflow"),
        ((ORIGIN, (-1e308, 0, 0), 1e308), "overflow"),
    ],
)
def test_the_query_is_checked_with_options_too(query, message):
    with pytest.raises(rs.InvalidInputError, match=message):
        rs.plan(*query, costs=FORWARD_ONLY)


def test_neutral_options_give_the_plain_path():
    start = (1.0, 1.0, 13.0)
    for goal in [*random_goals(1, 40), (1.0, 4.0), (1.0, 1.0, 0.0)]:
        plain = rs.plan(start, goal, 1.5)
        for costs in (None, rs.Costs(), rs.Costs(3, 3), rs.Costs(0, 0)):
            path = rs.plan(start, goal, 1.5, heading_tolerance=0, approach=-0.0, costs=costs)
            assert (path, path.kind) == (plain, plain.kind)


@pytest.mark.parametrize(
    "costs",
    [
        rs.Costs(0, 1),
        rs.Costs(0, 0, 1),
        rs.Costs(0, 0, math.inf),
        rs.Costs(0, math.inf),
        rs.Costs(1e-300, 1e300, 1e300),
        rs.Costs(1, 1 + 1e-15, 1e-300),
        rs.Costs(1, 3),
    ],
)
def test_extreme_costs_still_give_a_path(costs):
    for goal in (ORIGIN, (0.0, 0.3, 0.0), (-1.0, 0.5), (0.0, 1.0), (1e4, -1e4, 2.0)):
        check_path(rs.plan(ORIGIN, goal, 1, costs=costs, approach=0.5), ORIGIN, goal, 1, (1e3,))
        check_path(rs.plan(ORIGIN, goal, 1, costs=costs), ORIGIN, goal, 1, (1e3,))


def test_of_paths_that_cost_nothing_the_shortest_wins():
    for goal in random_goals(2, 30):
        free_forward = rs.plan(ORIGIN, goal, 1, costs=rs.Costs(forward=0))
        assert free_forward.length == pytest.approx(
            rs.plan(ORIGIN, goal, 1, costs=FORWARD_ONLY).length
        )


def test_nothing_is_left_to_compile_after_the_warm_up(monkeypatch):
    forget_backend()
    rs.plan(ORIGIN, GOAL, 1)
    warm_up()
    for module in (entries, unpacking):
        monkeypatch.setattr(module, "compiled", lambda *_, **__: pytest.fail("compiled late"))
    for costs in (None, rs.Costs(reverse=2, cusp=1), FORWARD_ONLY):
        options = {"heading_tolerance": 0.1, "approach": 1, "costs": costs}
        assert rs.plan_through(ORIGIN, [(3, 1), GOAL], 1, **options).word.endswith("S+")
        loose = {"min_stroke": 0.5, "position_tolerance": 0.05, "waypoint_tolerance": 0.05}
        waypoints = [(0.1, 0.03), (0.2, -0.2), (0.1, 0.1, 1)]
        assert rs.plan_through(ORIGIN, waypoints, 1, **options, **loose).word.endswith("S+")


@pytest.mark.parametrize("name", ["position_tolerance", "min_stroke", "waypoint_tolerance"])
@pytest.mark.parametrize("value", [-0.1, math.nan, math.inf, None, "1"])
def test_a_length_that_is_no_length_is_refused_by_name(name, value):
    with pytest.raises(rs.InvalidInputError, match=name):
        rs.plan_through(ORIGIN, [GOAL], 1, **{name: value})
