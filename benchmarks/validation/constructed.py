"""Goals as people construct them: round distances and eighths of a turn, from any start.

Each is an ideal goal, seen from its start in radii, that rounding has moved by a few last places.
Such goals lie where several types meet, which goals on a single boundary almost never do.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.validation import references
from benchmarks.validation.goals import Array, drive, seen_from

EIGHTH = np.pi / 4
HALF_RADII = np.arange(-8, 9) / 2
LATTICE = np.array(list(itertools.product(HALF_RADII, HALF_RADII)))
GOALS_EACH = 300  # For one start: more than a tile, and no multiple of the widest vector
LAST_PLACES = 3
# Radii. Nudges stay well within the 5e-11 that is promised to cause no loop.
LARGEST_NUDGE = 1e-11


class Scenes(NamedTuple):
    """Arrays with a line for each start, and in it a column for each of its goals."""

    starts: Array
    goals: Array
    radii: Array
    ideal: NDArray[np.int64]  # The rows of `ideal_goals`

    def first(self, count: int) -> "Scenes":
        """So many goals of each start."""
        return Scenes(*(np.ascontiguousarray(values[:, :count]) for values in self))


def _facing_every_way(positions: Array) -> Array:
    return np.array([(x, y, n * EIGHTH) for x, y in positions for n in range(-4, 5)])


def _families() -> list[Array]:
    """On the axes, on a lattice, at round bearings, and at the end of up to three segments."""
    distances = [0.0, 1e-3, 0.1, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 10.0, 100.0]
    on_axes = np.kron(np.c_[distances], [(1, 0), (0, 1), (-1, 0), (0, -1)])
    on_diagonals = np.kron(np.c_[distances], [(1, 1), (1, -1), (-1, 1), (-1, -1)]) * np.sqrt(0.5)
    forward = [(turn, n * EIGHTH) for turn in (1, -1) for n in (1, 2, 3, 4)] + [(0, 1), (0, 2)]
    moves = [(0, 0), *forward, *((turn, -length) for turn, length in forward)]
    words = np.array(list(itertools.product(moves, repeat=3)))
    driven = drive(np.zeros(3), words[..., 0], words[..., 1])
    return [*map(_facing_every_way, (on_axes, LATTICE, on_diagonals)), driven]


@functools.cache
def ideal_goals() -> tuple[Array, Array]:
    """All of them, and how often each is drawn: the families equally often."""
    families = _families()
    shares = [np.full(len(each), 1 / (len(each) * len(families))) for each in families]
    return np.vstack(families), np.concatenate(shares)


@functools.cache
def ideal_lengths(columns: int, gear: float) -> Array:
    """To each ideal goal, or with two `columns` to its position."""
    goals, places = np.unique(ideal_goals()[0][:, :columns], axis=0, return_inverse=True)
    return references.shortest(goals, gear)[places.ravel()]


def round_starts(rng: Generator, count: int) -> tuple[Array, Array]:
    """Starts and radii. Yaws are zero, eighths of a turn, whole degrees or anything."""
    reach = rng.choice([0.0, 0.0, 10.0, 10.0, 1e3, 5e6], (count, 1))
    positions = reach * rng.uniform(-1, 1, (count, 2))
    positions = np.where(rng.random((count, 1)) < 0.5, positions.round(), positions)
    eighths, degrees = rng.integers(-16, 17, count), rng.integers(-360, 721, count)
    yaws = [0.0, eighths * EIGHTH, np.radians(degrees), rng.uniform(-10, 10, count)]
    starts = np.column_stack([positions, np.choose(rng.integers(4, size=count), yaws)])
    return starts, rng.choice([1.0, 1.0, 1.0, 0.25, 0.3, 1.5, 2.0, 4.5, 50.0], count)


def scenes(rng: Generator, count: int) -> Scenes:
    """At least `count` goals. Half have whole turns added, and half of their numbers a nudge."""
    shape = -(-count // GOALS_EACH), GOALS_EACH
    starts, radii = (np.repeat(values, GOALS_EACH, 0) for values in round_starts(rng, shape[0]))
    table, shares = ideal_goals()
    ideal = rng.choice(len(table), len(radii), p=shares)
    goals = seen_from(starts, radii, table[ideal])
    goals[:, 2] += 2 * np.pi * rng.choice([0, 0, 0, 0, -2, -1, 1, 2], len(goals))

    # A zero is nudged by its own last place, or by that of a number which has cancelled.
    units = np.column_stack([radii, radii, np.ones(len(radii))])
    place = np.spacing(np.maximum(abs(goals), units * rng.integers(2, size=goals.shape)))
    nudge = place * rng.integers(-LAST_PLACES, LAST_PLACES + 1, goals.shape)
    goals += nudge * ((rng.random(goals.shape) < 0.5) & (abs(nudge) < LARGEST_NUDGE * units))
    return Scenes(*(a.reshape(shape + a.shape[1:]) for a in (starts, goals, radii, ideal)))
