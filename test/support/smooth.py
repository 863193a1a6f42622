"""What a path with `sharpness` promises, checked independently of the package."""

import itertools
import math

import numpy as np

from benchmarks.validation.promises import epsilon, turn_between

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(24)


def curvatures_of(segment):
    half = 0.5 * segment.sharpness * abs(segment.length)
    return segment.curvature - half, segment.curvature + half


def curvature_at(path, metres):
    for segment in path.segments:
        if metres <= abs(segment.length):
            return curvatures_of(segment)[0] + segment.sharpness * metres
        metres -= abs(segment.length)
    raise AssertionError("beyond the end")


def drive(start, segments):
    """The pose that segments lead to, by plain quadrature of the heading."""
    place, yaw = 0j, start[2]
    for segment in segments:
        (begin, end), length = curvatures_of(segment), segment.length
        parts = 1 + int(max(abs(begin), abs(end)) * abs(length))
        shares = (np.arange(parts)[:, None] + 0.5 + 0.5 * POINTS) / parts
        yaws = yaw + length * shares * (begin + 0.5 * (end - begin) * shares)
        place += length / parts * 0.5 * (np.exp(1j * yaws) * WEIGHTS).sum()
        yaw += segment.curvature * length
    return start[0] + place.real, start[1] + place.imag, yaw


def check_smooth(path, radius, sharpness, start_curvature=None):
    """The segments lead to the end, and the curvature keeps its limits and jumps only at cusps."""
    x, y, yaw = drive(path.start, path.segments)
    slack = epsilon(np.array(path.start), radius, path.length)
    assert math.hypot(x - path.end[0], y - path.end[1]) <= slack
    assert turn_between(yaw, path.end[2]) <= 1e-9
    assert abs(path.end[2]) <= math.pi
    for segment in path.segments:
        assert max(map(abs, curvatures_of(segment))) * radius <= 1 + 1e-9
        assert abs(segment.sharpness) <= sharpness * (1 + 1e-9)
    for one, other in itertools.pairwise(path.segments):
        if one.length * other.length > 0:
            assert abs(curvatures_of(one)[1] - curvatures_of(other)[0]) * radius <= 1e-9
    if start_curvature is not None and path.segments:
        assert abs(curvatures_of(path.segments[0])[0] - start_curvature) * radius <= 1e-9
