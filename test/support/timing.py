"""The fastest drive along a path, found on a fine grid and independently of the package."""

import math

import numpy as np

from support.smooth import curvatures_of


def bounds_of(limits):
    """Forward speed, reverse speed, acceleration, lateral acceleration and curvature rate."""
    given = (limits.speed, limits.reverse_speed or limits.speed, limits.acceleration)
    return [
        each or math.inf for each in (*given, limits.lateral_acceleration, limits.curvature_rate)
    ]


def on_a_grid(path, limits, start_speed=0.0, cells=2000):
    """Distances, and the time of leaving and the speed at each. It needs an acceleration."""
    forward, reverse, acceleration, lateral, rate = bounds_of(limits)
    distances, tops, waits, before = [0.0], [abs(start_speed)], [0.0], None
    for segment in path.segments:
        curvatures = np.linspace(*curvatures_of(segment), cells + 1)
        with np.errstate(divide="ignore"):
            top = np.minimum(
                np.sqrt(lateral / np.abs(curvatures)), rate / np.abs(segment.sharpness)
            )
        top = np.minimum(top, forward if segment.length > 0 else reverse)
        tops[-1] = min(tops[-1], top[0])
        if before is not None:
            jump = abs(curvatures[0] - curvatures_of(before)[1])
            waits[-1] = jump / rate if jump > 1e-9 else 0.0
            if waits[-1] or before.length * segment.length < 0:
                tops[-1] = 0.0
        distances += (distances[-1] + np.linspace(0, abs(segment.length), cells + 1)[1:]).tolist()
        tops, waits, before = tops + top[1:].tolist(), waits + [0.0] * cells, segment
    tops[-1] = 0.0
    along, squares = 2 * acceleration * np.array(distances), np.square(tops)
    squares = np.minimum(squares, along + np.minimum.accumulate(squares - along))
    squares = np.minimum(squares, np.minimum.accumulate((squares + along)[::-1])[::-1] - along)
    speeds = np.sqrt(squares.clip(0))
    seconds = 2 * np.diff(distances) / (speeds[1:] + speeds[:-1])
    return np.array(distances), np.cumsum([0.0, *seconds]) + np.cumsum(waits), speeds
