"""The limits of `sharpness` and `start_curvature`, and whether a path keeps them."""

import math
from collections.abc import Iterable

from rs_planner.errors import InvalidInputError
from rs_planner.kernel.smooth.task import FREE, GENTLEST, LONGEST_UNWINDING
from rs_planner.preferences.options import check_within_lock
from rs_planner.segments import Segment, end_curvatures, sharpest_curvature

ROUNDING = 1e-9  # Of the full curvature or sharpness. A value read off a path may be so far over.


def start_turn(radius: float, sharpness: float, start_curvature: float | None) -> float:
    """The start's curvature as a share of the full one, or FREE. It checks the three together."""
    steep = sharpness * radius * radius
    if steep < GENTLEST:
        raise InvalidInputError(
            f"sharpness {sharpness!r} is too small for turning_radius {radius!r}:"
            f" it must be at least {GENTLEST:g} / turning_radius²"
        )
    if start_curvature is None:
        return FREE
    check_within_lock(start_curvature, radius)
    turn = start_curvature * radius
    if not unwinds(turn, steep):
        raise InvalidInputError(
            f"start_curvature {start_curvature!r} with sharpness {sharpness!r} would take more than"
            f" {LONGEST_UNWINDING:g} rad of turning to straighten the wheels"
        )
    return max(min(turn, 1.0), -1.0)


def unwinds(turn: float, steep: float) -> bool:
    """Whether the kernel can straighten wheels from this turn, at a sharpness in radii."""
    return 0.5 * turn * turn <= LONGEST_UNWINDING * steep


def is_smooth(
    segments: Iterable[Segment], radius: float, sharpness: float, turn: float = FREE
) -> bool:
    """Whether segments keep the limits, from a start with this share of the full curvature."""
    before = 0.0
    for segment in segments:
        begin, end = end_curvatures(segment)
        if turn < FREE and before * segment.length >= 0.0 and abs(begin * radius - turn) > ROUNDING:
            return False
        share = max(abs(segment.sharpness) / sharpness, sharpest_curvature(segment) * radius)
        if share > 1.0 + ROUNDING:
            return False
        turn, before = end * radius, math.copysign(1.0, segment.length)
    return True
