"""Goals that are hard to get right. All are seen from the origin, with radius 1."""

import itertools

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import rs_planner as rs

Array = NDArray[np.float64]
ORIGIN = (0.0, 0.0, 0.0)


def drive(starts: Array, curvatures: Array, lengths: Array) -> Array:
    """Where segments, along the last axis, lead. Shares no code with the package."""
    x, y, yaw = 0.0, 0.0, starts[..., 2]
    for place in range(lengths.shape[-1]):
        length = lengths[..., place]
        turn = curvatures[..., place] * length
        chord = length * np.sinc(turn / (2 * np.pi))
        x, y = x + chord * np.cos(yaw + turn / 2), y + chord * np.sin(yaw + turn / 2)
        yaw = yaw + turn
    return np.stack(np.broadcast_arrays(starts[..., 0] + x, starts[..., 1] + y, yaw), axis=-1)


def uniform(rng: Generator, count: int, reach: float) -> Array:
    goals = rng.random((count, 3))
    goals -= 0.5
    goals *= 2 * reach, 2 * reach, 2 * np.pi
    return goals


def round_numbered() -> Array:
    """Every half radius within four, at every twelfth of a half turn."""
    steps = np.arange(-8, 9) / 2
    return np.array(list(itertools.product(steps, steps, np.arange(-12, 13) * np.pi / 12)))


def driven(rng: Generator, count: int) -> tuple[Array, Array]:
    """Goals at the end of one to four segments, and the lengths driven.

    The lengths are random, multiples of π/12, all equal or tiny, so that zeros and ties come up.
    """
    shape = count, 4
    styles = [
        rng.uniform(0, 2, shape),
        rng.integers(1, 13, shape) * np.pi / 12,
        rng.uniform(0, np.pi / 2, (count, 1)),
        10 ** rng.uniform(-9, 0, shape),
    ]
    style = np.where(rng.random((count, 1)) < 0.7, rng.integers(4, size=(count, 1)), -1)
    style = np.where(style < 0, rng.integers(4, size=shape), style)
    lengths = np.choose(style, styles) * rng.choice([-1.0, 1.0], shape)
    lengths *= np.arange(4) < rng.integers(1, 5, (count, 1))
    return drive(np.zeros(3), rng.integers(-1, 2, shape), lengths), np.abs(lengths).sum(axis=1)


def between_types(rng: Generator, count: int) -> Array:
    """Goals where the type changes, found by bisection down to the last digit."""
    scale = rng.choice([0.3, 1.0, 2.0, 5.0], (2 * count + 64, 1)) ** np.array([1, 1, 0])
    low, high = (uniform(rng, len(scale), 1.0) * scale for _ in range(2))
    kind = rs.plan_many(ORIGIN, low, 1).kind
    differ = np.flatnonzero(kind != rs.plan_many(ORIGIN, high, 1).kind)[:count]
    low, high, kind = low[differ], high[differ], kind[differ]
    for _ in range(54):
        middle = (low + high) / 2
        same = (rs.plan_many(ORIGIN, middle, 1).kind == kind)[:, np.newaxis]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return low


def nudged(rng: Generator, goals: Array) -> Array:
    """Three in four goals moved by 1e-15 to 1e-3, in some or all of their coordinates."""
    size = 10 ** rng.uniform(-15, -3, (len(goals), 1)) * (rng.random((len(goals), 1)) < 0.75)
    return goals + size * rng.normal(size=goals.shape) * (rng.random(goals.shape) < 0.7)


def on_boundaries(rng: Generator, count: int) -> Array:
    """On the partition's faces, edges and corners, and just off them."""
    third = count // 3
    faces = rng.choice(between_types(rng, third // 4 + 1), third)
    corners = rng.choice(round_numbered(), third // 2)
    return nudged(rng, np.vstack([faces, corners, driven(rng, count - third - third // 2)[0]]))


def near_start(rng: Generator, count: int) -> Array:
    """Half with coordinates of unrelated sizes, half with y ~ x² ~ φ², where all types occur."""
    size = 10 ** (rng.uniform(-9, -1.5, (count, 1)) * np.array([1, 2, 1]))
    unrelated = 10 ** rng.uniform(-17, -3, (count, 3)) * (rng.random((count, 3)) < 0.8)
    return rng.normal(size=(count, 3)) * np.where(rng.random((count, 1)) < 0.5, size, unrelated)


def random_starts(rng: Generator, count: int) -> tuple[Array, Array]:
    """Starts and radii: at the origin, in a building and in UTM coordinates."""
    reach = rng.choice([0.0, 0.0, 10.0, 1e3, 1e7], (count, 1))
    starts = uniform(rng, count, 1.0) * np.hstack([reach, reach, rng.choice([0, 1, 7], (count, 1))])
    return starts, np.where(rng.random(count) < 0.3, 1.0, 10 ** rng.uniform(-1, 2, count))


def seen_from(starts: Array, radii: Array, local: Array) -> Array:
    """Goals in the world, given as seen from their starts in radii."""
    sin, cos = np.sin(starts[:, 2]), np.cos(starts[:, 2])
    x, y = local[:, 0] * radii, local[:, 1] * radii
    return starts + np.column_stack([x * cos - y * sin, x * sin + y * cos, local[:, 2]])
