"""Shortest lengths from the origin with radius 1, by trying every word, on NumPy.

None of this depends on the backend or the processor, or shares a decision with what it checks.
"""

import numpy as np

from benchmarks.validation.goals import Array
from rs_planner.backends.compiler import on_numpy
from rs_planner.kernel.words.classical import classical_length

# Square radii, and radians. A constructed goal this near to needing no loop is meant to need none.
TOUCHING, NO_ARC = 1e-9, 1e-6


def shortest(goals: Array, gear: float = 0.0) -> Array:
    """To poses or positions. A `gear` of ±1 is the only one that may be used."""
    if goals.shape[-1] == 2:
        x, y = goals.T
        poses = (np.column_stack([x, y, heading]) for heading in _final_headings(x, y))
        return np.min([shortest(each, gear) for each in poses], axis=0)
    x, y, phi = goals.T
    if not gear:
        return on_numpy(classical_length)(x, y, phi)
    return np.min([_leaving_left(gear * x, side * y, side * gear * phi) for side in (1, -1)], 0)


def _arc(angle: Array) -> Array:
    return (angle + NO_ARC) % (2 * np.pi) - NO_ARC


def _leaving_left(x: Array, y: Array, phi: Array) -> Array:
    """The best of Dubins' L S L, L S R and L R L. Centres are complex, and seen from the first."""
    goal, to_the_left = x + 1j * (y - 1), 1j * np.exp(1j * phi)
    left, right = goal + to_the_left, goal - to_the_left

    bearing = np.where(abs(left) < NO_ARC, 0.0, np.angle(left))
    lsl = _arc(bearing) + abs(left) + _arc(phi - bearing)

    gap = abs(right) ** 2 - 4
    straight = np.sqrt(np.where(gap > TOUCHING, gap, 0.0))
    heading = np.angle(right) + np.arctan2(2, straight)
    lsr = np.where(gap > -TOUCHING, _arc(heading) + straight + _arc(heading - phi), np.inf)

    middle = 2 * np.pi - 2 * np.arcsin(np.minimum(abs(left) / 4, 1))
    first = bearing + middle / 2
    lrl = np.where(abs(left) <= 4, _arc(first) + middle + _arc(phi - first + middle), np.inf)
    return np.min([lsl, lsr, lrl], axis=0)


def _final_headings(x: Array, y: Array) -> list[Array]:
    """A shortest path to a position ends on a tangent to a turning circle, or on a second circle.

    Where there is no such ending, the heading given is merely some heading.
    """
    headings = []
    for centre in 1j, -1j:
        away = x + 1j * y - centre
        size = np.where(abs(abs(away) - 1) < TOUCHING, 1.0, np.maximum(abs(away), TOUCHING))
        for side in 1, -1:
            tangent = np.angle(away) + side * np.arcsin(np.minimum(1 / size, 1))
            aside = side * np.arccos(np.minimum((size**2 + 3) / (4 * size), 1))
            spoke = np.angle(away - 2 * np.exp(1j * (np.angle(away) + aside)))
            headings += [tangent, tangent + np.pi, spoke + np.pi / 2, spoke - np.pi / 2]
    return headings
