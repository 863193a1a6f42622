import math

import numpy as np
import pytest

from benchmarks.validation import goals
from rs_planner.kernel.weighted.near_miss import NEAR_SHAPES, TWO_ARCS, near_miss, two_arcs_miss
from support.driving import drive

ORIGIN = (0.0, 0.0, 0.0)


def segments_of(curve):
    out, back = curve.first_turn, curve.last_turn
    return list(zip((out, -out, 0, -back, back), curve[3:], strict=True))


@pytest.mark.parametrize("shape", range(NEAR_SHAPES))
def test_the_curve_goes_forward_and_ends_as_near_as_is_said(shape):
    for x, y, phi in goals.uniform(np.random.default_rng(1), 300, 2.0).tolist():
        phi = phi if shape == TWO_ARCS else abs(phi)
        miss, curve = near_miss(shape, x, y, phi)
        end = drive(ORIGIN, segments_of(curve))
        assert min(curve[3:]) >= 0
        assert (math.dist(end[:2], (x, y)), end[2]) == pytest.approx((miss, phi), abs=1e-12)


def test_no_short_forward_path_ends_nearer_to_a_goal_that_takes_a_loop():
    rng = np.random.default_rng(2)
    turns, lengths = rng.integers(-1, 2, (3000, 4)).astype(float), rng.uniform(0, 0.3, (3000, 4))
    tried = 0
    for x, y, phi in goals.drive(np.zeros((3000, 3)), turns, lengths).tolist():
        dx, dy = rng.normal(0, 0.05, 2).tolist()
        images = [(x + dx, side * (y + dy), side * phi) for side in (1, -1)]
        overlap = min(math.hypot(a + math.sin(c), 1 + math.cos(c) - b) for a, b, c in images) < 2
        if overlap:  # The turning circles do, so no straight fits between them.
            tried += 1
            nearest = min(near_miss(TWO_ARCS, *image)[0] for image in images)
            assert nearest <= math.hypot(dx, dy) + 1e-12
    assert tried > 1000


def test_two_arcs_in_any_gears_end_as_near_as_is_said_and_no_farther_than_forward():
    for x, y, phi in goals.uniform(np.random.default_rng(3), 300, 2.0).tolist():
        miss, left, right = two_arcs_miss(x, y, phi)
        end = drive(ORIGIN, [(1, left), (-1, right)])
        assert math.dist(end[:2], (x, y)) == pytest.approx(miss, abs=1e-12)
        assert math.remainder(end[2] - phi, math.tau) == pytest.approx(0, abs=1e-12)
        assert miss <= near_miss(TWO_ARCS, x, y, phi)[0] + 1e-12
