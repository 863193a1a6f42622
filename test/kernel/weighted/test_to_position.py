"""The closed-form curves to a position, against `rs.plan`, which searches over final headings."""

import math

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.kernel.objective import Weights, cost_of_segments
from rs_planner.kernel.weighted.to_position import (
    cheapest_to_position,
    final_gear,
    final_heading,
    lengths_of,
    turns_of,
)

ORIGIN = 0.0, 0.0, 0.0


def queries(count):
    """Random weights, with positions near and far, on the axes and beside the turning circles."""
    random = np.random.default_rng(0)
    for k in range(count):
        dearer = random.choice([1, 1.3, 2, 2.8, 3, 5, 50, 1e6, math.inf])
        prices = random.permutation([1.0, dearer * random.choice([1, random.uniform(1, 1.5)])])
        cusp = random.choice([0, 0, 0, 0.02, 0.5, 3, math.inf])
        x, y = random.uniform(-1, 1, 2) * random.choice([0.1, 1.5, 2.5, 6])
        if k % 4 == 0:
            angle, radius = random.uniform(0, math.tau), 1 + random.normal(0, 0.05)
            x, y = radius * math.sin(angle), 1 - radius * math.cos(angle)
        elif k % 4 == 1:
            x, y = round(2 * x) / 2, round(2 * y) / 2
        yield float(x), float(y), Weights(*map(float, (*prices, cusp)))


def test_the_cheapest_curve_arrives_and_costs_no_more_than_plan_s_path():
    gears = set()
    for x, y, weights in queries(2000):
        curve = cheapest_to_position(x, y, 1e-14, weights)
        segments = [s for s in zip(turns_of(curve), lengths_of(curve), strict=True) if s[1]]
        end = rs.Path(ORIGIN, segments).end
        assert math.dist(end[:2], (x, y)) < 1e-9
        assert math.remainder(end[2] - final_heading(curve), math.tau) == pytest.approx(0, abs=1e-9)
        assert final_gear(curve) == (np.sign(segments[-1][1]) if segments else 0)
        planned = rs.plan(ORIGIN, (x, y), 1.0, costs=rs.Costs(*weights))
        least = cost_of_segments([length for _, length in planned.segments], weights, 0.0)
        assert 0.99 * least <= cost_of_segments(lengths_of(curve), weights, 0.0) <= least * 1.000001
        gears.add(tuple(length > 0 for _, length in segments))
    assert {(True, False, True), (False, True, False)} <= gears
