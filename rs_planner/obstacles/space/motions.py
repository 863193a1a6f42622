"""The six ways in which a vehicle can drive, as small whole numbers.

A motion's sign is its gear, and its size its steering. So two motions have a cusp between them
exactly if their product is negative.
"""

from __future__ import annotations

from rs_planner.backends.native import as_index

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
