"""The shortest path that only drives forward: Dubins' six words.

For the one in reverse, negate x and φ, and then the lengths and Ω.
"""

import math

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.ops import minimum, some, where, wrap
from rs_planner.kernel.geometry.curve import Curve, curve_length, pick_curve
from rs_planner.kernel.weighted.free_ends import after_two_arcs, along_straight, sight_of
from rs_planner.kernel.weighted.pricing import driven_in
from rs_planner.kernel.words.shapes import (
    NO_BEND,
    NO_KIND,
    Middle,
    Span,
    curve_of,
    one_arc,
    settled_arcs,
    span_to,
    spans_to,
    with_straight,
)

# Radii. Without reverse, a goal a hair inside the turning circle costs a full loop. This near to
# one that needs none, beyond the noise of its coordinates, it is taken to be that one.
LOOP_SLACK = 5e-11
# Shares of the slack for proposing a heading and for comparing headings. Each step allows less
# than the next, so that what it found free of loops stays so, whatever rounding comes between.
PROPOSAL_SLACK = 0.8
SEARCH_SLACK = 0.9
TIE_SLACKS = 4.0  # Slacks of driving that a later word must save. Rounding may give it less.


def slack_for(noise: float) -> float:
    return noise / PROPOSAL_SLACK + LOOP_SLACK


@not_inlined
def forward_path(x: float, y: float, phi: float, noise: float) -> Curve:
    """The shortest forward path from the origin to (x, y, φ)."""
    slack = slack_for(noise)
    spans = spans_to(x, y, phi)
    to_beat, best = math.inf, Curve(NO_KIND, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for word in range(6):
        span = spans[word % 4]
        if word < 4:
            middle = with_straight(span, NO_BEND, NO_BEND, slack)
        else:
            middle = one_arc(span, True, slack)
        if some(middle.exists):
            curve = _forward_curve(span, middle, slack)
            is_better = middle.exists & (curve_length(curve) < to_beat)
            to_beat = where(is_better, curve_length(curve) - TIE_SLACKS * slack, to_beat)
            best = pick_curve(is_better, curve, best)
    return best


def forward_length(x: float, y: float, phi: float, slack: float) -> float:
    """The length of that path, without a branch."""
    return minimum(_starting_to(x, y, phi, 1.0, slack), _starting_to(x, y, phi, -1.0, slack))


def _starting_to(x: float, y: float, phi: float, side: float, slack: float) -> float:
    like, unlike = span_to(x, y, phi, side, 1.0), span_to(x, y, phi, side, -1.0)
    like_turns = _length(like, with_straight(like, NO_BEND, NO_BEND, slack), slack)
    unlike_turns = _length(unlike, with_straight(unlike, NO_BEND, NO_BEND, slack), slack)
    three_arcs = _length(like, one_arc(like, True, slack), slack)
    return minimum(minimum(like_turns, unlike_turns), three_arcs)


def _length(span: Span, middle: Middle, slack: float) -> float:
    return where(middle.exists, curve_length(_forward_curve(span, middle, slack)), math.inf)


def _forward_curve(span: Span, middle: Middle, slack: float) -> Curve:
    first, last = settled_arcs(span, middle, 1.0, slack)
    return curve_of(span, middle, 1.0, driven_in(1.0, first), driven_in(1.0, last))


def forward_heading(x: float, y: float, noise: float) -> float:
    """The final heading of the shortest forward path to (x, y). Straight behind, left wins."""
    slack = PROPOSAL_SLACK * slack_for(noise)
    straight_ahead = (abs(y) <= slack) & (x >= -slack)
    side = where(y < -slack, -1.0, 1.0)
    sight = sight_of(x, side * y)
    heading = along_straight(sight, NO_BEND, 1.0, slack)
    # Inside the nearer turning circle: swing out the other way first.
    inside = sight.excess < -2.0 * slack
    if some(inside):
        swung_out = -after_two_arcs(sight_of(x, -side * y), 0.0, -1.0, slack)
        heading = where(inside, swung_out, heading)
    return where(straight_ahead, 0.0, wrap(side * heading))


def forward_free_path(x: float, y: float, noise: float) -> tuple[Curve, float]:
    """The shortest forward path from the origin to (x, y), and its final heading."""
    omega = forward_heading(x, y, noise)
    return forward_path(x, y, omega, noise), omega
