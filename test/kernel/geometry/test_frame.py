import math

import numpy as np

import rs_planner as rs
from benchmarks.validation import goals
from rs_planner.kernel.geometry.frame import last_place


def test_last_place_covers_the_gap_between_floats_and_little_more():
    scattered = np.random.default_rng(0).normal(size=(2000, 2)) * 10.0 ** np.array([7, 5])
    for x, y in [*scattered.tolist(), (2.0**22, 2.0**22), (1.0, 0.0), (-1.7e308, 5.0)]:
        gap = math.hypot(math.ulp(x), math.ulp(y))
        assert gap <= last_place(x, y) <= 2.2 * gap


def test_a_goal_rounded_three_times_in_utm_coordinates_is_still_an_arc_and_a_straight():
    rng = np.random.default_rng(1)
    starts = goals.uniform(rng, 50_000, 1e7)
    x, y, yaw = starts.T
    turned, straight = yaw + rng.uniform(0.01, math.pi / 2, len(x)), rng.uniform(0.01, 3, len(x))
    x = ((x - np.sin(yaw)) + np.sin(turned)) + straight * np.cos(turned)
    y = ((y + np.cos(yaw)) - np.cos(turned)) + straight * np.sin(turned)
    paths = rs.plan_many(starts, np.column_stack([x, y, turned]), 1)
    assert (np.sign(paths.segment_lengths) == (1, 0, 1, 0, 0)).all()
