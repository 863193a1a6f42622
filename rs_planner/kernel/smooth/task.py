"""What the smooth solver is asked, and the memory that it works in. Lengths are in radii."""

import math
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from rs_planner.backends.ops import PI, minimum, sqrt
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.objective import Weights

NUMBA_OPTIONS = {"_nrt": False, "forceinline": True}

FREE, BARRED = math.inf, -math.inf  # In place of a curvature: any will do, or none

# Per radius squared. Above this, ramps are lost in the rounding of a path's length. Below the
# other, turns are a million radii wide.
SHARPEST, GENTLEST = 1e12, 1e-12

# Radii, and as much again for each radius driven, by which a word that is to be exact may miss.
EXACT = 1e-10

LONGEST_UNWINDING = 1e3  # Radians that a vehicle may turn until its wheels are straight

MOST_CORNERS = 8
MOST_SEEDS = 132  # 72 words with a straight and 56 without, a hint and a spare one, with room
UNKNOWNS = MOST_CORNERS + 3  # Of a step of `fitting`: one for each corner, and the miss


class Wheels(NamedTuple):
    """The sharpness, and the curvature up to which a rolling vehicle turns its wheels."""

    sharpness: float
    top: float


def wheels_of(sharpness: float) -> Wheels:
    """A ramp from straight wheels is held to a quarter turn. Beyond that it curls up on itself."""
    sharpness = minimum(sharpness, SHARPEST)
    return Wheels(sharpness, minimum(sqrt(PI * sharpness), 1.0))


class End(NamedTuple):
    """What a curve must meet at its start or its end.

    Attributes:
        forward, reverse: The curvature that it must have there, if it drives in that gear there.
        gear, stroke: The gear and the length of the stroke beyond, or 0.
    """

    forward: float
    reverse: float
    gear: float
    stroke: float


def adjoining(curvature: float, gear: float, stroke: float) -> End:
    """The end at which another path has this curvature and gear. With gear 0 it may have either."""
    return End(curvature if gear >= 0.0 else FREE, curvature if gear <= 0.0 else FREE, gear, stroke)


def usable(end: End, wheels: Wheels) -> End:
    """Bar each gear in which the vehicle would circle on and on until its wheels are straight."""
    most = sqrt(2.0 * LONGEST_UNWINDING * wheels.sharpness) * (1.0 + 1e-9)
    forward = BARRED if most < abs(end.forward) < FREE else end.forward
    reverse = BARRED if most < abs(end.reverse) < FREE else end.reverse
    return End(forward, reverse, end.gear, end.stroke)


def required(end: End, gear: float) -> float:
    return end.forward if gear > 0.0 else end.reverse


class Task(NamedTuple):
    """A goal in the start's frame, and the rules for the way there.

    Attributes:
        goal: Its position tolerance is how far off a word may end, also by mere rounding. Its
            approach is no part of the word.
        miss_rate: How much farther off it may end for each length that it drives.
        min_stroke: The least length of each stroke, if there is a cusp.
    """

    goal: GoalRegion
    miss_rate: float
    min_stroke: float
    wheels: Wheels
    weights: Weights
    entry: End
    exit: End


def _fields(names: str) -> "np.dtype[Any]":
    return np.dtype([(name, "f8") for name in names.split()], align=True)


CORNER = _fields("gear side level hold slope ramps floor ceiling x y cos sin")
"""See `word`. The last four are scratch space of `fitting`."""
STEP = _fields("gear side amount estimate")
"""A turn by an angle or a straight of a length. A seed is MOST_CORNERS of these, up to a gear of 0,
and its first holds the estimate of its cost."""
OUTER = _fields("x y along across radius least extra fee")
"""A first or a last turn, as `circles` sees it."""


class Work(NamedTuple):
    """Arrays of records, or without Numba lists of objects with their fields. `rows` has floats."""

    word: Any
    best: Any
    steps: Any
    outers: Any
    rows: Any


SHAPES = (
    (MOST_CORNERS + 2, CORNER),
    (MOST_CORNERS + 2, CORNER),
    (MOST_SEEDS * MOST_CORNERS, STEP),
    (16, OUTER),
)
_NUMBERS_IN_ROWS = (UNKNOWNS + 1) * UNKNOWNS


def make_work() -> Work:
    word, best, steps, outers = (np.zeros(count, kind) for count, kind in SHAPES)
    return Work(word, best, steps, outers, np.zeros(_NUMBERS_IN_ROWS))


def make_python_work() -> Work:
    def blank(kind: "np.dtype[Any]") -> SimpleNamespace:
        return SimpleNamespace(**dict.fromkeys(kind.names or (), 0.0))

    word, best, steps, outers = ([blank(kind) for _ in range(count)] for count, kind in SHAPES)
    return Work(word, best, steps, outers, [0.0] * _NUMBERS_IN_ROWS)
