"""The five promises as checks. Each returns, by name, which queries break it."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import rs_planner as rs
from benchmarks.peers import classical_lengths
from benchmarks.validation.goals import Array, drive, random_starts

Broken = dict[str, NDArray[np.bool_]]


def turn_between(first: Array, second: Array) -> Array:
    return np.abs(np.angle(np.exp(1j * first) * np.exp(-1j * second)))


def rounding(starts: Array) -> Array:
    """Of the coordinates themselves: a few units in their last place."""
    return 4 * np.finfo(float).eps * np.abs(starts[..., :2]).sum(axis=-1)


def epsilon(starts: Array, radii: Array, lengths: Array) -> Array:
    return 1e-9 * np.maximum(radii, lengths) + rounding(starts)


def to_origin(starts: Array, goals: Array, radii: Array) -> Array:
    """The goals as seen from their starts, in radii, computed in extended precision."""
    dx, dy, phi = (goals.astype(np.longdouble) - starts).T
    sin, cos = (
        np.sin(starts[:, 2].astype(np.longdouble)),
        np.cos(starts[:, 2].astype(np.longdouble)),
    )
    x, y = (dx * cos + dy * sin) / radii, (dy * cos - dx * sin) / radii
    return np.column_stack([x, y, np.arctan2(np.sin(phi), np.cos(phi))]).astype(float)


def check_batch(starts: Array, goals: Array, radii: Array) -> Broken:
    """Promises 1, 2 and 5. A free goal is compared at the heading that was chosen for it."""
    paths = rs.plan_many(starts, goals, radii)
    ends = drive(starts, paths.segment_curvatures, paths.segment_lengths)
    allowed = epsilon(starts, radii, paths.length)
    local = to_origin(starts, goals if goals.shape[1] == 3 else paths.end, radii)
    near = np.hypot(local[:, 0], local[:, 1]) < 1e-3
    spare = allowed + np.where(near, 1e-7 * radii, 0.0)
    heading = goals[:, 2] if goals.shape[1] == 3 else rs.best_heading(starts, goals, radii)
    return {
        "misses the position": ~(np.hypot(*(ends - paths.end)[:, :2].T) <= allowed),
        "misses the heading": ~(turn_between(ends[:, 2], heading) <= 1e-9),
        "ends elsewhere": (paths.end[:, :2] != goals[:, :2]).any(axis=1),
        "too long": ~(paths.length <= classical_lengths(local) * radii + spare),
        "distance disagrees": ~(abs(rs.distance(starts, goals, radii) - paths.length) <= allowed),
        "wrong sum": ~np.isclose(abs(paths.segment_lengths).sum(axis=1), paths.length, 1e-14, 0),
        "yaw out of range": ~(np.maximum(abs(paths.start), abs(paths.end))[:, 2] <= np.pi),
    }


def check_single(starts: Array, goals: Array, radii: Array, steps: Array) -> Broken:
    """`plan` gives the length of `distance`, and its samples keep promises 4 and 5."""
    paths = list(map(rs.plan, starts.tolist(), goals.tolist(), radii.tolist()))
    lengths = np.array([path.length for path in paths])
    singly = list(map(rs.distance, starts.tolist(), goals.tolist(), radii.tolist()))
    error = abs(lengths - np.stack([singly, rs.distance(starts, goals, radii)])).max(axis=0)
    agrees = error <= epsilon(starts, radii, lengths)
    return {"plan disagrees": ~agrees, **check_samples(paths, steps)}


def check_samples(paths: Sequence[rs.Path], steps: Array) -> Broken:
    samples = list(map(rs.Path.sample, paths, steps.tolist()))
    poses, distance, curvature, direction = map(np.concatenate, zip(*samples, strict=True))
    counts = np.array([len(sample.distance) for sample in samples])
    last, owner = np.cumsum(counts) - 1, np.repeat(np.arange(len(paths)), counts)
    first = last - counts + 1
    starts, ends = (np.array([getattr(p, end) for p in paths]) for end in ("start", "end"))
    lengths = np.array([path.length for path in paths])

    def anywhere(at_step: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(owner[1:], at_step & (owner[1:] == owner[:-1]), len(paths)) > 0

    # Driving on from each sample as it says must lead to the next, so no cusp lies between two.
    gap = np.diff(distance)
    reached = drive(poses[:-1], curvature[:-1, np.newaxis], (gap * direction[:-1])[:, np.newaxis])
    sharpest = np.maximum.reduceat(abs(curvature), first)
    allowed = epsilon(starts, 1 / np.where(sharpest > 0, sharpest, 1e-2), lengths)
    gears = [np.array(list(path.word[1::2])) for path in paths]
    cusps = np.array([np.count_nonzero(gear[1:] != gear[:-1]) for gear in gears])
    changes = (direction[1:] != direction[:-1]) & (owner[1:] == owner[:-1])
    return {
        "samples begin elsewhere": (poses[first] != starts).any(axis=1) & (counts > 1),
        "samples end elsewhere": (poses[last] != ends).any(axis=1) | (distance[last] != lengths),
        "samples too far apart": anywhere(~((gap >= 0) & (gap <= steps[owner[1:]] * (1 + 1e-9)))),
        "sample repeated": anywhere((poses[1:] == poses[:-1]).all(axis=1)),
        "sample off the path": anywhere(
            ~(np.hypot(*(reached - poses[1:])[:, :2].T) <= allowed[owner[1:]])
            | ~(turn_between(reached[:, 2], poses[1:, 2]) <= 1e-9)
        ),
        "cusp lost": np.bincount(owner[1:], changes, len(paths)) != cusps,
        "sampled yaw out of range": np.maximum.reduceat(abs(poses[:, 2]), first) > np.pi,
    }


def check_simple(rng: Generator, count: int, free: bool) -> Broken:
    """Promise 3: nothing, a straight, an arc, or an arc and a straight, come back as just that."""
    starts, radii = random_starts(rng, count)
    quarter = np.pi / 2
    arc = np.choose(
        rng.integers(4, size=count),
        [0.0, quarter, rng.uniform(0.01, quarter, count), 10 ** rng.uniform(-3, 0, count)],
    )
    straight = np.where(rng.random(count) < 0.4, 0.0, 10 ** rng.uniform(-3, 3, count))
    gear, side = rng.choice([-1.0, 1.0], (2, count))
    lengths = np.column_stack([arc, straight]) * (gear * radii)[:, np.newaxis]
    curvatures = np.column_stack([side / radii, np.zeros(count)])
    ends = drive(starts, curvatures, lengths)[:, : 2 if free else 3]
    paths, driven = rs.plan_many(starts, ends, radii), abs(lengths).sum(axis=1)
    error = abs(np.stack([paths.length, rs.distance(starts, ends, radii)]) - driven).max(axis=0)

    def word(curvatures: Array, lengths: Array) -> NDArray[np.int64]:
        """The letters as the digits of one number."""
        code = np.zeros(count, int)
        for curvature, length in zip(curvatures.T, lengths.T, strict=True):
            letter = 2 + np.sign(curvature).astype(int) + 3 * (length < 0)
            code = np.where(length == 0, code, 8 * code + letter)
        return code

    return {
        "rounding made segments": word(paths.segment_curvatures, paths.segment_lengths)
        != word(curvatures, lengths),
        "rounding made length": ~(error <= epsilon(starts, radii, driven)),
    }
