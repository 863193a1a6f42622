"""Every one of the 48 classical words that reaches a goal."""

from typing import Any

from rs_planner.backends.ops import HALF_PI, PI
from rs_planner.kernel.geometry.frame import slack_at
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.words.shapes import (
    BEND_FIRST,
    BEND_LAST,
    BEND_TWICE,
    CLASSICAL_SHAPES,
    ONE_CUSP,
    QUARTER_BEND,
    THREE_ARCS,
    TWO_CUSPS,
    curve_of,
    has_words,
    middle_of,
    settled_arcs,
    spans_to,
)

MOST_ROUTES = 8 * CLASSICAL_SHAPES


def fill_curves(x: float, y: float, phi: float, noise: float, curves: Any) -> int:
    """Write a row for each word, with the fields of its curve, and return how many there are.

    Words that differ only in a segment of length zero give the same path more than once.
    """
    slack = slack_at(x, y, phi, noise)
    spans = spans_to(x, y, phi)
    count = 0
    for shape in range(CLASSICAL_SHAPES):
        for index in range(4):
            span = spans[index]
            if not has_words(shape, span.turn):
                continue
            middle = middle_of(shape, span, QUARTER_BEND, slack)
            if not middle.exists or (shape == TWO_CUSPS and middle.second > HALF_PI + slack):
                continue
            for gear in (1.0, -1.0):
                first, last = settled_arcs(span, middle, gear, slack)
                first_way, last_way = _ways(shape, gear * first, gear * last)
                first, last = _driven(first, gear * first_way), _driven(last, gear * last_way)
                if first * gear * first_way >= 0.0 and last * gear * last_way >= 0.0:
                    curve = curve_of(span, middle, gear, first, last)
                    for field in range(len(curve)):
                        curves[count, field] = curve[field]
                    count += 1
    return count


def _ways(shape: int, first: float, last: float) -> tuple[float, float]:
    """For each outer arc, +1 if the word drives it as the middle begins, and −1 if the other way.

    Three arcs have a cusp at either joint or at both, whichever fits the arcs as they came out.
    """
    if shape == THREE_ARCS:
        first_way = 1.0 if ANGLE_NOISE < first < PI - ANGLE_NOISE else -1.0
        return first_way, 1.0 if first_way < 0.0 and last > 0.0 else -1.0
    both = shape in (BEND_TWICE, TWO_CUSPS)
    first_way = -1.0 if both or shape == BEND_FIRST else 1.0
    return first_way, -1.0 if both or shape in (BEND_LAST, ONE_CUSP) else 1.0


def _driven(arc: float, gear: float) -> float:
    """The arc without what rounding left of none, and half a turn in the gear that is asked for."""
    if abs(arc) <= ANGLE_NOISE:
        return 0.0
    return gear * PI if abs(arc) >= PI - ANGLE_NOISE else arc
