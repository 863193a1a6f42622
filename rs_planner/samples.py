"""Poses along a path that is given by its record, and by a sharpness for each segment in that."""

import math
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.compiler import compiled, on_numpy
from rs_planner.backends.selection import chosen_once, if_numba_works
from rs_planner.checks import Pose
from rs_planner.kernel.geometry import sampling
from rs_planner.kernel.geometry.clothoid import parts_of
from rs_planner.kernel.geometry.sampling import END, LENGTH, SEGMENTS, START

Numbers = tuple[float, ...]
_Part = tuple[Numbers, float, float, float]
"""The state and the curvature in which a part of a path begins, its sharpness and its length."""


class Samples(NamedTuple):
    """Poses along a path. Curvature and direction are those of the motion that leaves each pose;
    the last pose has those with which the path ends."""

    poses: NDArray[np.float64]
    """(N, 3): x, y and the vehicle's yaw, also in reverse."""
    distance: NDArray[np.float64]
    """(N,): metres driven from the start."""
    curvature: NDArray[np.float64]
    """(N,): in 1/m, positive to the left."""
    direction: NDArray[np.int8]
    """(N,): +1 forward, −1 in reverse."""


def _parts(record: Numbers, sharpnesses: Numbers) -> Iterator[_Part]:
    """Arcs, straights and short parts of clothoids. `sharpnesses` is empty without those."""
    state = (0.0, 0.0, record[START + 2], 0.0)
    for middle, length, sharpness in zip(
        record[SEGMENTS::2], record[SEGMENTS + 1 :: 2], sharpnesses or repeat(0.0), strict=False
    ):
        if sharpness:
            change, driven = sharpness * abs(length), state[3]
            count = parts_of(middle, change, length)
            for part in range(count):
                curvature = middle + change * (part / count - 0.5)
                yield state, curvature, sharpness, length / count
                x, y, yaw, _ = sampling.next_part(state, curvature, sharpness, length / count)
                state = (x, y, yaw, driven + abs(length) * ((part + 1) / count))
        elif length:
            yield state, middle, 0.0, length
            state = sampling.next_stretch(state, middle, length)


def pose_on(record: Numbers, sharpnesses: Numbers, distance: float) -> Pose:
    """The pose after so many metres, or where the segments lead if they are shorter."""
    found: _Part = (0.0, 0.0, record[START + 2], 0.0), 0.0, 0.0, 0.0
    for found in _parts(record, sharpnesses):
        if distance < found[0][3] + abs(found[3]):
            break
    state, curvature, sharpness, length = found
    part = math.copysign(min(distance - state[3], abs(length)), length)
    x, y, yaw, _ = sampling.next_part(state, curvature, sharpness, part)
    return record[START] + x, record[START + 1] + y, yaw


def table_of_parts(record: Numbers, sharpnesses: Numbers) -> NDArray[np.float64]:
    """What `poses_on` needs of a path: a row for each `_Part`."""
    rows = [(*state, *rest) for state, *rest in _parts(record, sharpnesses)]
    return np.array(rows or [(0.0, 0.0, record[START + 2], 0.0, 0.0, 0.0, 0.0)], order="F")


def poses_on(
    record: Numbers, table: NDArray[np.float64], distances: NDArray[np.float64]
) -> NDArray[np.float64]:
    """(N, 3), for distances from 0 to the length."""
    *states, curvatures, changes, lengths = table[
        np.searchsorted(table[:, 3], distances, "right") - 1
    ].T
    parts = np.copysign(distances - states[3], lengths)
    x, y, yaw, _ = on_numpy(sampling.next_part)(states, curvatures, changes, parts)
    return np.column_stack([record[START] + x, record[START + 1] + y, yaw])


def samples_of(record: Numbers, sharpnesses: Numbers, step: float) -> Samples:
    compiled_sampler = None if sharpnesses else _sampler()
    if compiled_sampler:
        return compiled_sampler(record, step)
    return _sample_with_numpy(record, sharpnesses, step)


@chosen_once
def _sampler() -> Callable[[Numbers, float], Samples] | None:
    return if_numba_works(_compiled_sampler)


def _compiled_sampler() -> Callable[[Numbers, float], Samples]:
    count = compiled(sampling.count_samples, "i8(f8[::1], f8)", brief=True)
    signature = "void(f8[::1], f8, f8[::1], f8[::1], f8[::1], i1[::1])"
    fill = compiled(sampling.fill_samples, signature, brief=True)

    def sample(record: Numbers, step: float) -> Samples:
        numbers = np.array(record)
        n = count(numbers, step)
        samples = Samples(np.empty((n, 3)), np.empty(n), np.empty(n), np.empty(n, np.int8))
        fill(numbers, step, samples[0].ravel(), samples[1], samples[2], samples[3])
        return samples

    return sample


def _sample_with_numpy(record: Numbers, sharpnesses: Numbers, step: float) -> Samples:
    """As `sampling.fill_samples`, but all segments in one pass: NumPy's cost is per call."""
    shortest = sampling.resolution(record)
    rows, counts, done = [], [], 0
    for state, curvature, sharpness, length in _parts(record, sharpnesses):
        middle = curvature + 0.5 * sharpness * abs(length)
        steps = sampling.steps_on(middle, length, step, shortest)
        if steps:
            rows.append((*state, curvature, sharpness, length / steps, done))
            counts.append(steps)
            done += steps
    if not rows:
        rows, counts = [(0.0, 0.0, record[START + 2], 0.0, 0.0, 0.0, 1.0, 0)], [0]
    counts[-1] += 1
    *states, curvatures, changes, strides, firsts = np.array(rows).T.repeat(counts, axis=1)
    lengths = (np.arange(done + 1) - firsts) * strides
    x, y, yaw, distances = on_numpy(sampling.next_part)(states, curvatures, changes, lengths)
    poses = np.empty((done + 1, 3))
    poses[:, 0], poses[:, 1], poses[:, 2] = record[START] + x, record[START + 1] + y, yaw
    if sharpnesses:  # A first ramp may be too short to get a sample.
        poses[0], distances[0] = record[START:END], 0.0
    poses[-1], distances[-1] = record[END:SEGMENTS], record[LENGTH]
    curvatures = curvatures + changes * np.abs(lengths)
    return Samples(poses, distances, curvatures, np.sign(strides).astype(np.int8))
