"""The curves from the origin to a position, with the final heading free. Lengths are in radii.

`rs.plan` proposes the headings of `free_ends`, and then solves for a pose at each. Here the same
formulas give the segments directly, which is fast enough for every cell of a map.

By the maximum principle (see `pricing`), such a curve ends on the line that holds its straights and
its changes of steering. The cheapest is one of C S, C|C S, C C, C|C and C|C|C S, where C is an arc,
S a straight that may be missing, and | a cusp.
"""

import math
from typing import NamedTuple

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.ops import PI, TWO_PI, atan2, maximum, minimum, sincos, sqrt, where, wrap
from rs_planner.kernel.objective import Weights, allows_cusps, cost_of_segments, prices
from rs_planner.kernel.paper.free_heading import free_path
from rs_planner.kernel.weighted.free_ends import Sight, after_two_arcs, along_straight, sight_of
from rs_planner.kernel.weighted.one_way import TIE_SLACKS, slack_for
from rs_planner.kernel.weighted.pricing import bend_for
from rs_planner.kernel.words.shapes import NO_BEND, Bend

# The words, in the order in which they win ties.
ARC_STRAIGHT = 0  # C S
CUSP_STRAIGHT = 1  # C|C S
TWO_ARCS = 2  # C C
CUSP_SHORT_ARC = 3  # C|C, with less than half a turn after the cusp
CUSP_LONG_ARC = 4  # C|C, with more
TWO_CUSPS = 5  # C|C|C S, with only the middle arc in the dearer gear
CUSPS = 0, 1, 0, 1, 1, 2  # By word

# Squared radii of tangent. Nearer to a turning circle, rounding would move the final heading.
OFF_CIRCLE = 1e-6
STRAIGHT_AHEAD = 1e-12  # Radii to the side, within which a position needs no arc


class PositionCurve(NamedTuple):
    """Three arcs that steer by (turn, −turn, turn), and then a straight.

    A length is negative in reverse, and zero where there is no such segment. `first` is infinite
    if the curve does not exist.
    """

    turn: float
    first: float
    second: float
    third: float
    straight: float


NO_CURVE = PositionCurve(1.0, math.inf, 0.0, 0.0, 0.0)


def lengths_of(curve: PositionCurve) -> tuple[float, float, float, float]:
    return curve.first, curve.second, curve.third, curve.straight


def turns_of(curve: PositionCurve) -> tuple[float, float, float, float]:
    return curve.turn, -curve.turn, curve.turn, 0.0


def final_heading(curve: PositionCurve) -> float:
    return curve.turn * (curve.first - curve.second + curve.third)


def final_gear(curve: PositionCurve) -> float:
    """+1 or −1, or 0 if the curve is empty."""
    gear = 0.0
    for length in lengths_of(curve):
        gear = where(length == 0.0, gear, math.copysign(1.0, length))
    return gear


def shortest_to_position(x: float, y: float, noise: float) -> PositionCurve:
    """The paper's path."""
    curve = free_path(x, y, noise)[0]
    found = PositionCurve(curve.first_turn, curve.first, curve.second, 0.0, curve.straight)
    return _without_empty_first(found)


def arc_and_straight(x: float, y: float, gear: float) -> PositionCurve:
    """The arc towards the position and then the straight, both in this gear. It has no branch."""
    side, ahead, aside = where(y < 0.0, -1.0, 1.0), gear * x, abs(y)
    sight = sight_of(ahead, aside)
    arc = along_straight(sight, NO_BEND, 1.0, 0.0)
    is_ahead = (aside <= STRAIGHT_AHEAD) & (ahead >= 0.0)
    arc = where(is_ahead, 0.0, where(arc < -STRAIGHT_AHEAD, arc + TWO_PI, maximum(arc, 0.0)))
    arc = where(is_ahead | (sight.excess > OFF_CIRCLE), arc, math.inf)
    straight = where(is_ahead, ahead, sqrt(maximum(sight.excess, 0.0)))
    return PositionCurve(side, gear * arc, 0.0, 0.0, gear * straight)


@not_inlined
def cheapest_to_position(x: float, y: float, noise: float, weights: Weights) -> PositionCurve:
    """The cheapest curve. The simpler word wins a tie, then forward, then left."""
    slack, distance = slack_for(noise), sqrt(x * x + y * y)
    sights = sight_of(x, y), sight_of(x, -y)
    bends = bend_for(1.0, weights), bend_for(-1.0, weights)
    best, to_beat = NO_CURVE, math.inf
    for word in range(len(CUSPS)):
        for gear in (1.0, -1.0):
            if _lower_bound(word, gear, distance, weights) >= to_beat:
                continue
            for side in (1.0, -1.0):
                sight, bend = sights[int(side < 0.0)], bends[int(gear < 0.0)]
                if word == ARC_STRAIGHT and abs(y) <= slack and gear * x >= -slack:
                    curve = PositionCurve(1.0, 0.0, 0.0, 0.0, x if gear * x > slack else 0.0)
                elif word == ARC_STRAIGHT:
                    curve = _with_straight(sight, NO_BEND, gear, gear, slack)
                elif word == CUSP_STRAIGHT:
                    curve = _with_straight(sight, bend, -gear, gear, slack)
                elif word == TWO_CUSPS:
                    curve = _with_two_cusps(sight, gear, weights, slack)
                else:
                    curve = with_two_arcs(word, sight, x, side * y, gear, slack)
                if curve.first == math.inf:
                    continue
                cost = cost_of_segments(lengths_of(curve), weights, 0.0)
                if cost < to_beat:
                    best = PositionCurve(side, *lengths_of(curve))
                    to_beat = cost * (1.0 - slack) - TIE_SLACKS * slack
    return _without_empty_first(best)


def _lower_bound(word: int, gear: float, distance: float, weights: Weights) -> float:
    """On the cost of a word that ends in this gear. Infinite if it cannot be the cheapest."""
    price, other_price = prices(weights, gear)
    if CUSPS[word] == 0:
        return price * distance if price < math.inf else math.inf
    if not allows_cusps(weights) or (word == TWO_CUSPS and other_price <= price):
        return math.inf
    # One arc is driven in the other gear, and it spans at most a diameter.
    saved = maximum(price - other_price, 0.0) * minimum(distance, 2.0)
    return price * distance - saved + CUSPS[word] * weights.cusp


def _with_straight(
    sight: Sight, bend: Bend, first_gear: float, gear: float, slack: float
) -> PositionCurve:
    """C S or C|C S, with a first arc to the left."""
    across = 1.0 - 2.0 * bend.cos
    square = sight.excess + (1.0 - across * across)
    straight = sqrt(square if square > 2.0 * slack else 0.0) - 2.0 * bend.sin
    if square < -2.0 * slack or straight < 0.0:
        return NO_CURVE
    first = _arc(along_straight(sight, bend, gear, slack) + gear * bend.angle, first_gear, slack)
    return PositionCurve(1.0, first, gear * bend.angle, 0.0, gear * straight)


def with_two_arcs(
    word: int, sight: Sight, x: float, y: float, gear: float, slack: float
) -> PositionCurve:
    """One of the three words of two arcs, with the first to the left and the second in `gear`."""
    if not 0.0 <= sight.excess <= 8.0:
        return NO_CURVE
    heading = after_two_arcs(sight, 0.0, gear if word == CUSP_LONG_ARC else -gear, 0.0)
    sin, cos = sincos(heading)
    between = atan2(x + sin, 1.0 + cos - y)
    first = _arc(between, gear if word == TWO_ARCS else -gear, slack)
    return PositionCurve(1.0, first, _arc(between - heading, gear, slack), 0.0, 0.0)


def _with_two_cusps(sight: Sight, gear: float, weights: Weights, slack: float) -> PositionCurve:
    """C|Ca|C S, with a first arc to the left. The short arc a, in the dearer gear, saves a loop.

    If the curve meets its line at the angle α, the maximum principle gives cos(a/2) = m cos α, with
    m as below. Seen along that line from the first centre, the curve ends at
    (4 sin(a/2) − sin α + straight, −cos α). There is a straight only if α is zero, and without one
    sin²(a/2) is a root of a quadratic.
    """
    price, other_price = prices(weights, gear)
    m_squared, excess = (0.5 * (other_price / price - 1.0)) ** 2, sight.excess
    if m_squared < 1.0 and excess >= 16.0 * (1.0 - m_squared):
        half_sin, sin = sqrt(1.0 - m_squared), 0.0
        straight = sqrt(excess) - 4.0 * half_sin
    else:
        linear, constant = m_squared * (0.5 * excess + 1.0) - 1.0, m_squared * excess**2 / 64.0
        discriminant = linear * linear - 4.0 * (4.0 * m_squared - 1.0) * constant
        if discriminant < 0.0 or linear <= 0.0 or constant == 0.0:
            return NO_CURVE
        half_sin = sqrt(2.0 * constant / (linear + sqrt(discriminant)))
        sin, straight = 2.0 * half_sin - excess / (8.0 * half_sin), 0.0
    if half_sin > 1.0 or abs(sin) > 1.0:
        return NO_CURVE
    cos = sqrt(1.0 - sin * sin)
    half, angle = atan2(half_sin, sqrt(1.0 - half_sin * half_sin)), atan2(sin, cos)
    line = sight.bearing - atan2(-cos, gear * (4.0 * half_sin - sin + straight))
    first = _arc(line + gear * (PI - half), gear, slack)
    return PositionCurve(
        1.0, first, -gear * 2.0 * half, gear * (PI - half - angle), gear * straight
    )


def _arc(turned: float, gear: float, slack: float) -> float:
    """The arc to the left that turns by an angle in this gear, give or take whole turns."""
    arc = wrap(gear * turned)
    return 0.0 if abs(arc) <= slack else gear * (arc if arc > 0.0 else arc + TWO_PI)


def _without_empty_first(curve: PositionCurve) -> PositionCurve:
    """The same curve, with its first arc in the first place."""
    is_empty = curve.first == 0.0
    return PositionCurve(
        where(is_empty, -curve.turn, curve.turn),
        where(is_empty, curve.second, curve.first),
        where(is_empty, curve.third, curve.second),
        where(is_empty, 0.0, curve.third),
        curve.straight,
    )
