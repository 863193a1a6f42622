"""The geometry of every word, from the turning circles alone.

A path leaves on one of the start's two circles and arrives on one of the goal's. What it drives
between these outer arcs, its middle, must bridge the distance between the two centres. That fixes
the middle's one unknown. The first arc then swings the middle onto the bearing of the far centre,
and the last arc makes up the heading.

For a first arc to the left, a last turn σ and a middle (a, s, b) of arc, straight and arc, the far
centre lies at

    (2 sin a + s + 2 sin b,  1 − σ − 2 cos a + 2σ cos b)

from the near one, seen along the straight. Every middle below is a case of this. Starting to the
right is the mirror image, and driving the middle in reverse negates the first coordinate.
"""

from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, PI, atan2, maximum, not_, sincos, sqrt, where, wrap
from rs_planner.kernel.geometry.curve import Curve

NO_KIND = 0.0  # These curves are none of the paper's types.

# The shapes of word. C is an arc, S a straight, | a cusp, and q a bend of a set angle.
STRAIGHT = 0  # C S C
BEND_FIRST = 1  # C|Cq S C
BEND_LAST = 2  # C S Cq|C
BEND_TWICE = 3  # C|Cq S Cq|C
THREE_ARCS = 4  # C C C, with one cusp or two
TWO_CUSPS = 5  # C|Cu Cu|C
ONE_CUSP = 6  # C Cu|Cu C
CLASSICAL_SHAPES = 7
LONG_ARC = 7  # C C C, the long way round the middle circle


class Span(NamedTuple):
    """From a centre of the start to one of the goal, mirrored so that the first turn is left."""

    side: float  # −1 if it was mirrored
    turn: float  # σ: +1 if the last arc turns as the first does, else −1
    phi: float
    size: float
    excess: float  # size² − (1 − σ)², which is small near the start and so is computed apart
    bearing: float


class Middle(NamedTuple):
    """What lies between the outer arcs, when it begins forward."""

    exists: bool
    second: float
    straight: float
    fourth: float
    along: float  # With `across`, the direction of the far centre as seen along the straight
    across: float


class Bend(NamedTuple):
    """An arc of a set angle between a cusp and the straight."""

    angle: float
    sin: float
    cos: float


NO_BEND = Bend(0.0, 0.0, 1.0)
QUARTER_BEND = Bend(HALF_PI, 1.0, 0.0)


def span_to(x: float, y: float, phi: float, side: float, turn: float) -> Span:
    half_sin, half_cos = sincos(0.5 * phi)
    along = x - 2.0 * side * turn * half_sin * half_cos
    rise = side * y - 2.0 * turn * half_sin * half_sin
    gap = 1.0 - turn
    across = rise - gap
    size = sqrt(along * along + across * across)
    excess = along * along + rise * (across - gap)
    return Span(side, turn, side * phi, size, excess, atan2(across, along))


def spans_to(x: float, y: float, phi: float) -> tuple[Span, Span, Span, Span]:
    """All four, in the order in which they win ties: like turns first, and left before right."""
    return (
        span_to(x, y, phi, 1.0, 1.0),
        span_to(x, y, phi, -1.0, 1.0),
        span_to(x, y, phi, 1.0, -1.0),
        span_to(x, y, phi, -1.0, -1.0),
    )


def with_straight(span: Span, before: Bend, after: Bend, slack: float) -> Middle:
    """A straight between two bends. Within `slack` radii of needing no straight, it has none."""
    gap = 1.0 - span.turn
    across = gap - 2.0 * before.cos + 2.0 * span.turn * after.cos
    square = span.excess + (gap * gap - across * across)
    blur = slack * (span.size + abs(across))
    along = sqrt(where(square > blur, square, 0.0))
    straight = along - 2.0 * (before.sin + after.sin)
    exists = (square >= -blur) & (straight >= -slack)
    straight = where(straight > slack, straight, 0.0)
    return Middle(exists, before.angle, straight, after.angle, along, across)


def one_arc(span: Span, long_way: bool, slack: float) -> Middle:
    """An arc u on a circle that touches both outer ones, of like turns: size = 4 sin(u/2)."""
    along = where(long_way, -1.0, 1.0) * sqrt(maximum(16.0 - span.excess, 0.0))
    arc = 2.0 * atan2(span.size, along)
    return Middle(span.size <= 4.0 + slack, arc, 0.0, 0.0, along, span.size)


def arcs_between_cusps(span: Span, slack: float) -> Middle:
    """Two arcs u in one direction, between unlike turns: size² = 20 − 16 cos u."""
    versine = span.excess / 16.0
    sin = sqrt(maximum(versine * (2.0 - versine), 0.0))
    arc = atan2(sin, 1.0 - versine)
    exists = (span.excess >= 4.0 * slack) & (versine <= 2.0)
    return Middle(exists, arc, 0.0, arc, 2.0 * sin, 2.0 * versine - 1.0)


def arcs_around_cusp(span: Span, slack: float) -> Middle:
    """An arc u and another back, between unlike turns: size = 4 cos u − 2."""
    versine = -span.excess / (4.0 * (2.0 + span.size))
    arc = atan2(sqrt(maximum(versine * (2.0 - versine), 0.0)), 1.0 - versine)
    return Middle(span.excess <= -4.0 * slack, arc, 0.0, -arc, 0.0, -1.0)


def has_words(shape: int, turn: float) -> bool:
    """Whether the shape has words for like (+1) or unlike (−1) outer turns."""
    return shape < BEND_TWICE or (turn > 0.0) == (shape in (THREE_ARCS, LONG_ARC))


def bends_of(shape: int, bend: Bend) -> tuple[Bend, Bend]:
    """What a shape with a straight drives before it, and after it."""
    before = bend if shape in (BEND_FIRST, BEND_TWICE) else NO_BEND
    return before, bend if shape >= BEND_LAST else NO_BEND


def middle_of(shape: int, span: Span, bend: Bend, slack: float) -> Middle:
    if shape <= BEND_TWICE:
        before, after = bends_of(shape, bend)
        return with_straight(span, before, after, slack)
    if shape == TWO_CUSPS:
        return arcs_between_cusps(span, slack)
    if shape == ONE_CUSP:
        return arcs_around_cusp(span, slack)
    return one_arc(span, shape == LONG_ARC, slack)


def outer_arcs(span: Span, middle: Middle, gear: float) -> tuple[float, float]:
    """The first and the last arc, each the short way round, for a middle driven in `gear`."""
    skew = atan2(middle.across, middle.along)
    heading = span.bearing - where(gear > 0.0, skew, PI - skew)  # Of the straight
    first = heading + gear * middle.second
    return wrap(first), wrap(span.turn * (span.phi - heading) + gear * middle.fourth)


def settled_arcs(span: Span, middle: Middle, gear: float, slack: float) -> tuple[float, float]:
    return settled(span, outer_arcs(span, middle, gear), slack)


def settled(span: Span, arcs: tuple[float, float], slack: float) -> tuple[float, float]:
    """The outer arcs, one of them zero if that moves the end by less than `slack`.

    Passing turning from one to the other swings the far centre about the near one.
    """
    first, last = arcs
    drop_first = (abs(first) * span.size <= slack) & (abs(first) <= abs(last))
    drop_last = (abs(last) * span.size <= slack) & not_(drop_first)
    both = wrap(first + span.turn * last)
    first = where(drop_first, 0.0, where(drop_last, both, first))
    return first, where(drop_last, 0.0, where(drop_first, span.turn * both, last))


def curve_of(span: Span, middle: Middle, gear: float, first: float, last: float) -> Curve:
    second, straight, fourth = gear * middle.second, gear * middle.straight, gear * middle.fourth
    return Curve(NO_KIND, span.side, span.side * span.turn, first, second, straight, fourth, last)
