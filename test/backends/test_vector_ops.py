import math

import numpy as np
import pytest

from rs_planner.backends import ops, vector_ops

RNG = np.random.default_rng(0)


def test_sine_and_cosine():
    for angle in [*RNG.uniform(-7, 7, 5000), *RNG.uniform(-1e6, 1e6, 500), 0.0, math.pi]:
        expected = math.sin(angle), math.cos(angle)
        assert vector_ops.sincos(angle) == pytest.approx(expected, abs=1e-15, rel=0)
    assert vector_ops.sincos(1e-200) == (1e-200, 1.0)


def test_arctangent():
    scattered = RNG.normal(size=(5000, 2)) * 10 ** RNG.uniform(-8, 8, (5000, 1))
    for y, x in [*scattered, (0, 0), (0, -1), (-1, 0), (1, 1), (1e-200, 1), (1e300, -1e300)]:
        assert vector_ops.atan2(y, x) == pytest.approx(math.atan2(y, x), rel=5e-16, abs=0)


def test_wrap():
    assert [ops.wrap(angle) for angle in (math.pi, -math.pi, 0.1)] == [math.pi, -math.pi, 0.1]
    for angle in [*RNG.uniform(-1e6, 1e6, 500), *(math.pi * np.arange(-99, 99, 2))]:
        wrapped = ops.wrap(angle)
        assert abs(wrapped) <= math.pi
        assert abs(np.exp(1j * wrapped) - np.exp(1j * angle)) <= 2 * math.ulp(
            max(abs(angle), math.pi)
        )
