"""Sets of poses that make a naive index slow, for a turning radius of 1."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.validation.goals import Array, uniform

REACH = 50.0  # Radii from the middle of the field to its sides
UTM = (500_000.0, 5_600_000.0, 0.0)


def spread(rng: Generator, count: int) -> Array:
    return uniform(rng, count, REACH)


def in_order(rng: Generator, count: int) -> Array:
    poses = spread(rng, count)
    return poses[poses[:, 0].argsort()]


def duplicates(rng: Generator, count: int) -> Array:
    return rng.choice(spread(rng, 10), count)


def clusters(size: float) -> Callable[[Generator, int], Array]:
    return lambda rng, count: duplicates(rng, count) + rng.normal(0, size, (count, 3))


def line(_: Generator, count: int) -> Array:
    along = np.linspace(-REACH, REACH, count)
    return np.column_stack([along * np.cos(0.6), along * np.sin(0.6), np.full(count, 0.6)])


def only_yaws(_: Generator, count: int) -> Array:
    return np.column_stack([np.zeros((count, 2)), np.linspace(-np.pi, np.pi, count)])


def lattice(_: Generator, count: int) -> Array:
    side = int(np.sqrt(count / 16)) + 1
    x, y, yaw = np.unravel_index(np.arange(count), (side, side, 16))
    return np.column_stack([0.25 * x, 0.25 * y, yaw * np.pi / 8])


POSE_SETS: dict[str, Callable[[Generator, int], Array]] = {
    "spread evenly": spread,
    "sorted by x": in_order,
    "in UTM coordinates": lambda rng, count: spread(rng, count) + UTM,
    "ten poses, repeated": duplicates,
    "ten clusters of 0.1": clusters(0.1),
    "ten clusters of 1e-6": clusters(1e-6),
    "along a line": line,
    "differing only in yaw": only_yaws,
    "a lattice": lattice,
}


def queries_for(rng: Generator, poses: Array, count: int) -> dict[str, Array]:
    """Among the poses, within a radius or two of them with any yaw, and anywhere in the field."""
    chosen = rng.integers(len(poses), size=count)
    among = poses[chosen] + rng.normal(0, 1e-6, (count, 3))
    middle = np.median(poses, axis=0) * (1, 1, 0)
    beside = poses[chosen] + uniform(rng, count, 1.5)
    return {"among": among, "beside": beside, "anywhere": middle + spread(rng, count)}
