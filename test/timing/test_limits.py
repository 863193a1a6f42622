"""`Limits` checks itself."""

import dataclasses
import math

import numpy as np
import pytest

import rs_planner as rs

NAMES = ("speed", "reverse_speed", "acceleration", "lateral_acceleration", "curvature_rate")


def test_limits_are_a_value():
    limits = rs.Limits(2, np.float32(1), np.array(0.5), math.inf)
    assert dataclasses.asdict(limits) == dict(zip(NAMES, (2, 1, 0.5, math.inf, None), strict=True))
    assert {limits} == {rs.Limits(2.0, 1.0, 0.5, np.float32("inf"))}
    with pytest.raises(AttributeError):
        limits.speed = 3.0


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("value", [0, -1.0, math.nan, -math.inf, "2", [1.0], 1j, 1e-200])
def test_a_bad_limit_is_named(name, value):
    with pytest.raises(rs.InvalidInputError, match=rf"limits\.{name} must be .*got"):
        rs.Limits(**{name: value})


def test_the_largest_float_does_not_bind():
    path, huge = rs.plan((0, 0, 0), (1, 3, 1), 1.0), np.finfo(float).max
    limits = rs.Limits(2.0, 2.0, huge, huge, huge)
    assert path.trajectory(limits, 0.1).duration == pytest.approx(path.length / 2)
