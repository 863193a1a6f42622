import math

import numpy as np
import pytest

from benchmarks.peers import ompl_lengths
from benchmarks.validation import goals
from rs_planner.backends.compiler import on_numpy
from rs_planner.kernel.words.classical import classical_length


def lengths(poses):
    return on_numpy(classical_length)(*poses.T)


@pytest.mark.parametrize("reach", [0.2, 1.5, 6.0])
def test_agrees_with_ompl(reach):
    pytest.importorskip("ompl")
    poses = goals.uniform(np.random.default_rng(1), 5000, reach)
    expected = ompl_lengths(np.zeros_like(poses), poses, np.ones(len(poses)))
    assert abs(lengths(poses) - expected).max() < 1e-12


def test_is_no_longer_than_a_driven_path():
    poses, driven = goals.driven(np.random.default_rng(2), 50_000)
    spare = np.where(np.hypot(poses[:, 0], poses[:, 1]) < 1e-3, 1e-7, 1e-11)
    assert (lengths(poses) <= driven + spare).all()


def test_is_no_shorter_than_the_distance_or_the_turn():
    poses = np.vstack([goals.round_numbered(), goals.near_start(np.random.default_rng(3), 20_000)])
    least = np.maximum(np.hypot(poses[:, 0], poses[:, 1]), abs(poses[:, 2]))
    assert (lengths(poses) >= least - 1e-14).all()


@pytest.mark.parametrize(
    ("goal", "length"),
    [
        ((0.0, 0.0, 0.0), 0.0),
        ((-3.0, 0.0, 0.0), 3.0),
        ((1.0, 1.0, math.pi / 2), math.pi / 2),
        ((0.0, 0.0, math.pi), math.pi),
        ((0.0, 1e-12, 0.0), math.sqrt(8e-12)),
    ],
)
def test_known_lengths_on_plain_floats(goal, length):
    assert classical_length(*goal) == pytest.approx(length, abs=1e-14)
