"""The six ways in which a vehicle can drive, as small whole numbers, and strokes of them.

A motion's sign is its gear, and its size its steering. So two motions have a cusp between them
exactly if their product is negative.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.kernel.smooth.task import FREE

NUMBA_OPTIONS = WITHOUT_ALLOCATION

STANDING = as_index(0)
"""The motion before a start and after a goal. It joins any other for nothing."""
RIGHT, STRAIGHT, LEFT = 1, 2, 3
ROLLING = 4
"""The steering of a vehicle at its start, whose wheels are as they are whichever gear follows."""


def motion_of(turn: float, length: float) -> int:
    """Return the motion of a segment whose turn is positive to the left."""
    steering = STRAIGHT if turn == 0.0 else LEFT if turn > 0.0 else RIGHT
    return steering if length > 0.0 else -steering


def is_cusp(before: int, after: int) -> bool:
    return before * after < 0


class Stroke(NamedTuple):
    """The part of a stroke that meets a pose: its motion and turn there, and its length in cells.

    The length is infinite where it is not this path's concern.
    """

    motion: int
    length: float
    turn: float


Strokes = tuple[Stroke, Stroke]
"""Those before and after a course."""
AT_REST = Stroke(STANDING, 0.0, FREE)
OPEN_ENDED = Stroke(STANDING, math.inf, FREE)


def turn_for(stroke: Stroke, gear: float) -> float:
    """Return the turn with which a smooth path in a gear must meet a stroke, or FREE."""
    return FREE if stroke.motion * gear < 0.0 and abs(stroke.motion) != ROLLING else stroke.turn


def continued(before: Stroke, motion: int, length: float, turn: float) -> Stroke:
    """Return the stroke after a segment more, which ends with this turn."""
    return Stroke(motion, length + (0.0 if is_cusp(before.motion, motion) else before.length), turn)


def stroke_of(record: np.void) -> Stroke:
    return Stroke(record["motion"], record["stroke"], record["turn"])


def set_stroke(record: np.void, stroke: Stroke) -> None:
    record["motion"], record["stroke"], record["turn"] = stroke
