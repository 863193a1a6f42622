"""The promises that every path keeps, as assertions."""

import math

import numpy as np

from benchmarks.validation.promises import check_samples, epsilon, turn_between
from support.driving import drive


def assert_kept(broken, *inputs):
    """`broken` says which rows break which promise. The inputs serve to show the first of them."""
    failures = {
        name: (int(rows.sum()), [values[rows.argmax()].tolist() for values in inputs])
        for name, rows in broken.items()
        if rows.any()
    }
    assert not failures


def check_path(path, start, goal, radius, steps=(0.1, 100.0)):
    """Promises 1, 4 and 5. The steps are in radii."""
    x, y, yaw = drive(path.start, path.segments)
    assert path.start[:2] == tuple(start[:2])
    assert turn_between(path.start[2], start[2]) < 1e-9
    assert math.hypot(x - goal[0], y - goal[1]) <= epsilon(np.array(start), radius, path.length)
    assert turn_between(yaw, goal[2] if len(goal) == 3 else path.end[2]) <= 1e-9
    assert max(abs(path.start[2]), abs(path.end[2])) <= math.pi
    assert all(abs(segment.curvature) * radius <= 1 + 1e-12 for segment in path.segments)
    assert_kept(check_samples([path] * len(steps), np.array(steps) * radius))
