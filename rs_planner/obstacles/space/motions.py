"""The six ways in which a vehicle can drive, as small whole numbers, and strokes of them.

A motion's sign is its gear, and its size its steering. So two motions have a cusp between them
exactly if their product is negative.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index

NUMBA_OPTIONS = WITHOUT_ALLOCATION

STANDING = as_index(0)
"""The motion before a start and after a goal. It joins any other for nothing."""
RIGHT, STRAIGHT, LEFT = 1, 2, 3


def motion_of(turn: float, length: float) -> int:
    """Return the motion of a segment that turns by −1, 0 or +1, to the left."""
    steering = STRAIGHT if turn == 0.0 else LEFT if turn > 0.0 else RIGHT
    return steering if length > 0.0 else -steering


def turn_of(motion: int) -> float:
    return float(abs(motion) - STRAIGHT)


def is_cusp(before: int, after: int) -> bool:
    return before * after < 0


class Stroke(NamedTuple):
    """The part of a stroke that meets a pose: its motion there, and its length in cells.

    The length is infinite where it is not this path's concern.
    """

    motion: int
    length: float


AT_REST = Stroke(STANDING, 0.0)
OPEN_ENDED = Stroke(STANDING, math.inf)


def continued(before: Stroke, motion: int, length: float) -> Stroke:
    """Return the stroke after a segment more."""
    return Stroke(motion, length + (0.0 if is_cusp(before.motion, motion) else before.length))


def stroke_of(record: np.void) -> Stroke:
    return Stroke(record["motion"], record["stroke"])


def set_stroke(record: np.void, stroke: Stroke) -> None:
    record["motion"], record["stroke"] = stroke.motion, stroke.length
