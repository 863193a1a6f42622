"""A car with slow steering arrives with no feedback."""

import dataclasses

import numpy as np

from benchmarks.open_loop import CAR, SHARPNESS, drives


def test_a_smooth_path_is_driven_exactly_and_sooner_than_with_waits():
    (smooth, seconds), (waiting, slower) = drives(12, SHARPNESS, CAR), drives(12, None, CAR)
    assert max(smooth.max(), waiting.max()) < 0.001
    assert seconds.mean() < slower.mean()


def test_a_path_that_is_too_sharp_is_driven_slowly_enough():
    assert drives(12, 4 * SHARPNESS, CAR)[0].max() < 0.01


def test_a_plain_path_is_left_by_a_car_that_does_not_wait():
    misses, _ = drives(12, None, dataclasses.replace(CAR, curvature_rate=None))
    assert np.median(misses) > 0.5
