"""What a path and a batch say that they cost."""

import math

import numpy as np
import pytest

import rs_planner as rs
from support.preferences import FORWARD_ONLY, ORIGIN, WEIGHTED, cost, random_goals

SHUNT = rs.Path(ORIGIN, [(0.5, 2.0), rs.Segment(0.25, 1.0, -0.5), (0.0, -4.0), (0.5, 0.5)])


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        (None, 7.5),
        (rs.Costs(2, 3, 10), 3.5 * 2 + 4 * 3 + 2 * 10),
        (rs.Costs(0, 0, 1), 2.0),
        (FORWARD_ONLY, math.inf),
        (rs.Costs(cusp=math.inf), math.inf),
    ],
)
def test_a_path_costs_its_metres_and_cusps(costs, expected):
    assert SHUNT.cost(costs) == expected


def test_what_is_forbidden_but_not_driven_costs_nothing():
    assert rs.plan(ORIGIN, (3, 0, 0), 1).cost(rs.Costs(2, math.inf, math.inf)) == 6.0
    assert rs.Path(ORIGIN, []).cost(FORWARD_ONLY) == 0.0


@pytest.mark.parametrize("costs", [*WEIGHTED, FORWARD_ONLY])
def test_a_batch_costs_what_its_paths_do(costs):
    batch = rs.plan_many(ORIGIN, np.reshape(random_goals(1, 60), (3, 20, 3)), 1.5)
    expected = [cost(path, costs) for path in batch]
    assert batch.cost(costs).shape == (3, 20)
    assert batch.cost(costs).ravel().tolist() == pytest.approx(expected, rel=1e-14)
    assert [path.cost(costs) for path in batch] == pytest.approx(expected, rel=1e-14)


def test_other_things_than_costs_are_refused():
    for subject in SHUNT, rs.plan_many(ORIGIN, [(1, 2, 3)], 1):
        with pytest.raises(rs.InvalidInputError, match="costs must be a Costs"):
            subject.cost((1, 2, 3))
