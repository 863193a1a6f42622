"""The classical solver: try every Reeds-Shepp word, and take the shortest.

It shares nothing with the partition, so it serves as its reference and as the benchmark's baseline.
"""

import math

from rs_planner.backends.ops import minimum, where
from rs_planner.kernel.words.shapes import (
    NO_BEND,
    QUARTER_BEND,
    Middle,
    Span,
    arcs_around_cusp,
    arcs_between_cusps,
    one_arc,
    outer_arcs,
    span_to,
    with_straight,
)


def classical_length(x: float, y: float, phi: float) -> float:
    """The length in radii of the shortest path from the origin to (x, y, φ)."""
    return minimum(_starting_to(x, y, phi, 1.0), _starting_to(x, y, phi, -1.0))


def _starting_to(x: float, y: float, phi: float, side: float) -> float:
    like, unlike = span_to(x, y, phi, side, 1.0), span_to(x, y, phi, side, -1.0)
    three_arcs = _in_either_gear(like, one_arc(like, False, 0.0))
    four_arcs = minimum(
        _in_either_gear(unlike, arcs_between_cusps(unlike, 0.0)),
        _in_either_gear(unlike, arcs_around_cusp(unlike, 0.0)),
    )
    two_bends = _in_either_gear(unlike, with_straight(unlike, QUARTER_BEND, QUARTER_BEND, 0.0))
    fewer_bends = minimum(_up_to_one_bend(like), _up_to_one_bend(unlike))
    return minimum(minimum(three_arcs, four_arcs), minimum(two_bends, fewer_bends))


def _up_to_one_bend(span: Span) -> float:
    none = _in_either_gear(span, with_straight(span, NO_BEND, NO_BEND, 0.0))
    before = _in_either_gear(span, with_straight(span, QUARTER_BEND, NO_BEND, 0.0))
    after = _in_either_gear(span, with_straight(span, NO_BEND, QUARTER_BEND, 0.0))
    return minimum(none, minimum(before, after))


def _in_either_gear(span: Span, middle: Middle) -> float:
    """The shortest path with this middle.

    The outer arcs may run either way. That adds paths beyond the 48 words, none of them shorter,
    and lets no word slip away where rounding decides the sign of an arc.
    """
    outer = minimum(_outer_length(span, middle, 1.0), _outer_length(span, middle, -1.0))
    inner = middle.second + middle.straight + abs(middle.fourth)
    return where(middle.exists, inner + outer, math.inf)


def _outer_length(span: Span, middle: Middle, gear: float) -> float:
    first, last = outer_arcs(span, middle, gear)
    return abs(first) + abs(last)
