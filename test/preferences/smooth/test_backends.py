"""Smooth paths are the same with and without Numba."""

import math

import pytest

import rs_planner as rs
from support.backends import each_backend  # noqa: F401
from support.smooth import check_smooth

QUERIES = [
    ((8.0, 3.0, 0.0), {"start_curvature": 0.0}),
    ((0.001, -0.001, 0.0), {}),
    ((-1.0, 2.0), {"costs": rs.Costs(reverse=math.inf), "approach": 0.5}),
    ((1.0, 0.3, 0.2), {"min_stroke": 0.6, "position_tolerance": 0.1}),
]


@pytest.fixture(scope="module")
def lengths():
    return {}


@pytest.mark.usefixtures("each_backend")
@pytest.mark.parametrize(("goal", "options"), QUERIES)
def test_either_backend_plans_the_same(goal, options, lengths):
    path = rs.plan((0.0, 0.0, 0.0), goal, 2.0, sharpness=0.25, **options)
    check_smooth(path, 2.0, 0.25, options.get("start_curvature"))
    assert path.length == pytest.approx(lengths.setdefault(goal, path.length), rel=1e-6)
