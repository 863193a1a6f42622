"""Skipping words by their bounds loses no cost that can be chosen."""

import itertools
import math

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.backends.compiler import on_numpy
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.weighted.cheapest import COSTS, NOISE, TABLE_ROWS, cheapest_curve
from rs_planner.preferences import solvers
from support.backends import each_backend  # noqa: F401
from support.preferences import ORIGIN, random_goals, scaled

pytestmark = pytest.mark.usefixtures("each_backend")

WEIGHTS = [
    Weights(1.0, 2.0, 0.5),
    Weights(1.0, 1.3, 0.0),
    Weights(1.0, 1.0, 2.0),
    Weights(5.0, 1.0, 0.1),
    Weights(1.0, 1e9, 0.5),
]


def table_of(starts, goals):
    """Its other rows hold what an earlier table might have left there."""
    local = np.broadcast_arrays(*on_numpy(to_local)(*starts, *goals, 1.0))
    table = np.random.default_rng(0).uniform(-6, 6, (TABLE_ROWS, local[0].size))
    table[: NOISE + 1] = np.reshape(local, (NOISE + 1, -1))
    return table


def with_a_cusp(costs, cusp, axis):
    return np.minimum(costs, np.flip(costs, axis) + cusp)


@pytest.mark.parametrize("weights", [*WEIGHTS, Weights(1.0, 1.5, math.inf)], ids=str)
def test_costs_are_those_of_trying_every_word(weights):
    rng = np.random.default_rng(1)
    driven = [
        rs.Path(ORIGIN, rng.integers((-1, -4), (2, 9), (n, 2)) * (1.0, np.pi / 8)).end
        for n in rng.integers(1, 4, scaled(40))
    ]
    goals = [*random_goals(2, scaled(80), (1e-3, 0.4, 1.5, 3.0, 7.0)), *driven]
    # Each goal fills a vector, so that no neighbour keeps a word from being skipped.
    table = table_of(ORIGIN, np.repeat(goals, 8, axis=0).T)
    solvers.price(table, table.shape[1], weights)
    costs = table[COSTS:, ::8].reshape(2, 2, -1)
    costs = with_a_cusp(with_a_cusp(costs, weights.cusp, 0), weights.cusp, 1)
    for goal, found in zip(table[: NOISE + 1, ::8].T.tolist(), costs.reshape(4, -1).T, strict=True):
        gears = itertools.product((1.0, -1.0), repeat=2)
        expected = [cheapest_curve(*goal, weights, *ends)[0] for ends in gears]
        assert found == pytest.approx(expected, rel=1e-7, abs=1e-7), goal


@pytest.mark.parametrize("weights", WEIGHTS, ids=str)
def test_a_leg_keeps_the_cheapest_way_to_each_heading(weights):
    rng, count, cusp = np.random.default_rng(3), 37, weights.cusp
    yaws = np.linspace(-np.pi, np.pi, count)
    for x, y, _ in [(0.0, 0.0, 0.0), (2.0, 0.0, 0.0), *random_goals(4, scaled(30))]:
        totals = rng.uniform(0.0, rng.choice([0.0, 1.0, 6.0]), (2, count))
        arrivals = []
        for known in None, totals:
            table = table_of((0.0, 0.0, yaws[:, None]), (x, y, yaws))
            solvers.price_all(table, weights, lambda: None, known)
            before = with_a_cusp(totals, cusp, 0)[:, None, :, None]
            through = before + table[COSTS:].reshape(2, 2, count, count)
            arrivals.append(with_a_cusp(through.min(axis=(0, 2)), cusp, 0))
        np.testing.assert_allclose(*arrivals, rtol=1e-12, atol=1e-12)
