"""What the tests of the driving preferences share."""

import itertools
import math
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.validation import goals
from benchmarks.validation.promises import epsilon
from support.driving import drive

ORIGIN = (0.0, 0.0, 0.0)
FORWARD_ONLY = rs.Costs(reverse=math.inf)
REVERSE_ONLY = rs.Costs(forward=math.inf)
USUAL = rs.Costs(reverse=2.0, cusp=0.5)
WEIGHTED = (
    rs.Costs(reverse=2.0),
    rs.Costs(reverse=1.3, cusp=0.5),
    rs.Costs(forward=5.0),
    rs.Costs(cusp=1.0),
    rs.Costs(reverse=1.5, cusp=math.inf),
)


def cost(segments, costs):
    """Of a path, or of its segments, by the definition."""
    lengths = [length for _, length in getattr(segments, "segments", segments)]
    cusps = [costs.cusp for a, b in itertools.pairwise(lengths) if a * b < 0]
    return sum(cusps) + sum(abs(s) * (costs.forward if s > 0 else costs.reverse) for s in lengths)


def scaled(count):
    """As many cases as the backend gets through in about the same time."""
    return count if rs.backend() == "numba" else max(count // 12, 3)


def random_goals(seed, count, reaches=(0.4, 1.5, 3.0, 7.0)):
    rng = np.random.default_rng(seed)
    reach = rng.choice(reaches, (count, 1))
    return (goals.uniform(rng, count, 1.0) * reach ** np.array([1, 1, 0])).tolist()


class Driven(NamedTuple):
    """A goal that was made by driving, and how much rounding may add to its length."""

    start: tuple
    goal: tuple
    radius: float
    segments: list
    spare: float


def driven_path(start, radius, turns, lengths):
    segments = [(turn / radius, s * radius) for turn, s in zip(turns, lengths, strict=True)]
    spare = 5 * epsilon(np.array(start), radius, sum(abs(s) for _, s in segments))
    return Driven(tuple(start), drive(start, segments), radius, segments, spare)


def driven_paths(seed, count, gear=None):
    """One to four segments of random or round lengths, from the origin up to UTM coordinates."""
    rng = np.random.default_rng(seed)
    starts, radii = goals.random_starts(rng, count)
    for start, radius in zip(starts.tolist(), radii.tolist(), strict=True):
        n = rng.integers(1, 5)
        lengths = (
            rng.uniform(0.01, 6, n) if rng.random() < 0.5 else rng.integers(1, 13, n) * np.pi / 12
        )
        gears = gear or rng.choice([-1, 1], n)
        yield driven_path(
            start, radius, rng.integers(-1, 2, n).tolist(), (lengths * gears).tolist()
        )


def strokes(path):
    """The metres of each stroke."""
    runs = itertools.groupby(path.segments, lambda segment: segment.length > 0)
    return [sum(abs(segment.length) for segment in run) for _, run in runs]


def cusps(path):
    return max(len(strokes(path)) - 1, 0)


def misses(path, waypoints):
    """How far from each waypoint the path passes it."""
    passed = map(path.pose_at, path.waypoint_distances)
    return [math.dist(pose[:2], place[:2]) for pose, place in zip(passed, waypoints, strict=True)]


def points_along(segments, spacing, start=ORIGIN):
    """Evenly spaced poses on a path, less its start."""
    path = rs.Path(start, segments)
    distances = np.linspace(0, path.length, round(path.length / spacing) + 1)
    return np.array([path.pose_at(distance) for distance in distances[1:]])
