"""Poses along a path.

A path is a flat record: length, kind, the start's x, y and yaw, the end's, and then a curvature and
a length for each segment. Segments of length zero mean nothing.
"""

import math
from typing import Any

from rs_planner.backends.ops import sincos, some, where, wrap
from rs_planner.kernel.geometry.clothoid import short_clothoid
from rs_planner.kernel.geometry.frame import last_place
from rs_planner.kernel.geometry.tolerances import EPSILON

LENGTH, KIND, START, END, SEGMENTS = 0, 1, 2, 5, 8

# Radians. With less than a quarter turn between samples, two steps point against each other
# exactly where there is a cusp between them, which is how controllers find cusps.
LARGEST_TURN = 1.5


def advance(sin: float, cos: float, curvature: float, length: float) -> tuple[float, float]:
    """How far a segment moves a vehicle in x and y, given the sine and cosine of its yaw."""
    half_sin, half_cos = sincos(0.5 * curvature * length)
    straight = curvature == 0.0
    chord = where(straight, length, half_sin * (2.0 / where(straight, 1.0, curvature)))
    return chord * (cos * half_cos - sin * half_sin), chord * (sin * half_cos + cos * half_sin)


def resolution(record: Any) -> float:
    """The shortest move, in metres, that shows in the path's coordinates."""
    return float(last_place(record[START], record[START + 1]) + EPSILON * record[LENGTH])


def steps_on(curvature: float, length: float, step: float, shortest: float) -> int:
    """Into how many equal steps a segment is cut: none, if the pose would not change along it."""
    turn = abs(curvature * length)
    if abs(length) <= shortest and turn <= 4.0 * EPSILON:
        return 0
    return max(math.ceil(max(abs(length) / step, turn / LARGEST_TURN)), 1)


def count_samples(record: Any, step: float) -> int:
    count, shortest = 1, resolution(record)
    for at in range(SEGMENTS, len(record), 2):
        count += steps_on(record[at], record[at + 1], step, shortest)
    return count


def next_stretch(state: Any, curvature: float, length: float) -> tuple[float, float, float, float]:
    """Drive one segment on from (x, y, yaw, distance).

    x and y count from the path's start, so that large coordinates are rounded only once.
    """
    x, y, yaw, distance = state
    sin, cos = sincos(yaw)
    dx, dy = advance(sin, cos, curvature, length)
    return x + dx, y + dy, wrap(yaw + curvature * length), distance + abs(length)


def next_part(state: Any, curvature: Any, sharpness: Any, length: Any) -> Any:
    """As `next_stretch`, on what may be a short clothoid that begins with this curvature."""
    change = sharpness * abs(length)
    x, y, yaw, distance = next_stretch(state, curvature + 0.5 * change, length)
    if some(sharpness != 0.0):
        dx, dy = short_clothoid(state[2], curvature + 0.5 * change, change, length)
        x, y = where(sharpness != 0.0, state[0] + dx, x), where(sharpness != 0.0, state[1] + dy, y)
    return x, y, yaw, distance


def sample_at(record: Any, state: Any, curvature: Any, length: Any) -> Any:
    """The world pose and the distance that `length` along a segment leads to."""
    x, y, yaw, distance = next_stretch(state, curvature, length)
    return record[START] + x, record[START + 1] + y, yaw, distance


def fill_samples(
    record: Any, step: float, poses: Any, distances: Any, curvatures: Any, directions: Any
) -> None:
    """Sample each segment from its beginning on, and then the end. `poses` is flat."""
    state, shortest, done = (0.0, 0.0, record[START + 2], 0.0), resolution(record), 0
    last_curvature, last_direction = 0.0, 1
    for at in range(SEGMENTS, len(record), 2):
        curvature, length = record[at], record[at + 1]
        steps = steps_on(curvature, length, step, shortest)
        if steps > 0:
            last_curvature, last_direction = curvature, 1 if length > 0.0 else -1
            curvatures[done : done + steps] = curvature
            directions[done : done + steps] = last_direction
            into, along, stride = poses[3 * done :], distances[done:], length / steps
            for i in range(steps):
                into[3 * i], into[3 * i + 1], into[3 * i + 2], along[i] = sample_at(
                    record, state, curvature, i * stride
                )
            done += steps
        state = next_stretch(state, curvature, length)
    for axis in range(3):
        poses[3 * done + axis] = record[END + axis]
    distances[done], curvatures[done] = record[LENGTH], last_curvature
    directions[done] = last_direction
