"""Gentle legs: three clothoids of one length, which join two poses with given curvatures.

Between close waypoints the kernel's legs would turn the wheels to and fro at the full rate, for
next to no gain. All is in radii and for many legs at once. Angles count from each leg's chord, and
a *bend* is a curvature as it is seen in the direction of travel.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

WIDEST = 1.0  # Radians between a chord and a heading. The iteration may fail on wider legs.
MOST_STEPS = 40
CLOSED = 1e-14  # Of the chord, by which a leg may miss its end

# If all angles are small, the four bends are these sums: of the two angles, each over a clothoid's
# length, and of the two outer bends.
BY_ANGLES = np.array([[0.0, 0.0], [-2.0, -1.0], [1.0, 2.0], [0.0, 0.0]])
BY_BENDS = np.array([[6.0, 0.0], [-5.0, 2.0], [2.0, -5.0], [0.0, 6.0]]) / 6.0


def _quadrature() -> tuple[Floats, Floats]:
    """What each of the four bends has turned at each of Gauss's points, and their weights."""
    points, weights = np.polynomial.legendre.leggauss(8)
    along = np.concatenate([piece + 0.5 + 0.5 * points for piece in range(3)])
    beyond = np.clip(np.append(0.0, along) - np.arange(4.0)[:, None], -1.0, 1.0)
    turned = beyond - 0.5 * beyond * abs(beyond)
    return turned[:, 1:] - turned[:, :1], np.tile(weights, 3) / 6.0


_TURNED, _WEIGHTS = _quadrature()


class Gentle(NamedTuple):
    """For each leg: the length of a clothoid, the four bends, and whether it meets its end."""

    third: Floats
    bends: Floats
    is_closed: NDArray[np.bool_]


def gentle_legs(chords: Floats, angles: Floats, outer: Floats) -> Gentle:
    """`angles` and the `outer` bends have a row for each leg, of its start and its end.

    The sums for small angles miss the end a little, so they are aimed beside it by as much.
    """
    is_narrow = abs(angles).max(axis=1) <= WIDEST
    third, aim = chords / 3.0, np.zeros(len(chords))
    bends, left = outer @ BY_BENDS.T, np.flatnonzero(is_narrow)
    is_closed = np.zeros(len(chords), bool)
    for _ in range(MOST_STEPS):
        piece, aimed = third[left, None], angles[left] + aim[left, None]
        bends[left] = aimed @ BY_ANGLES.T / piece + outer[left] @ BY_BENDS.T
        way = np.exp(1j * (angles[left, :1] + piece * (bends[left] @ _TURNED))) @ _WEIGHTS
        is_closed[left] = abs(3.0 * third[left] * way / chords[left] - 1.0) <= CLOSED
        goes_on = ~is_closed[left] & (way.real > 0.5)
        left, way = left[goes_on], way[goes_on]
        if not len(left):
            break
        third[left] = chords[left] / (3.0 * abs(way))
        aim[left] += np.angle(way)
    return Gentle(third, bends, is_closed)
