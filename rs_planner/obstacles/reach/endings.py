"""The last part of a path: from a pose to a position, with the heading left free. In radii."""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.backends.native import INLINED
from rs_planner.backends.ops import TWO_PI, atan2, maximum, sincos, sqrt, where
from rs_planner.kernel.objective import Weights, toll
from rs_planner.kernel.paper.free_heading import free_path
from rs_planner.kernel.weighted.free_ends import after_two_arcs, along_straight, sight_of
from rs_planner.kernel.weighted.one_way import TIE_SLACKS, slack_for
from rs_planner.kernel.weighted.pricing import bend_for
from rs_planner.kernel.words.shapes import NO_BEND

NUMBA_OPTIONS = INLINED

_OFF_CIRCLE = 1e-6
"""Squared radii of tangent. Nearer to a turning circle, rounding would move the final heading."""
_AHEAD = 1e-12
"""Radii to the side, within which a position lies straight ahead."""


class Ending(NamedTuple):
    """An arc that turns by ±1, an arc the other way and a straight, each negative in reverse.

    `first` is infinite where there is no such way.
    """

    turn: float
    first: float
    second: float
    straight: float


def turning_of(ending: Ending) -> float:
    return ending.turn * (ending.first - ending.second)


def word_of(ending: Ending) -> int:
    """Return a number from -40 to 40 that tells the turn and the gear of each segment."""
    first, second, straight = _sign(ending.first), _sign(ending.second), _sign(ending.straight)
    return first + 3 * second + 9 * straight + 27 * _sign(ending.turn)


def _sign(number: float) -> int:
    return int(number > 0.0) - int(number < 0.0)


def length_of(ending: Ending) -> float:
    return abs(ending.first) + abs(ending.second) + abs(ending.straight)


def last_gear(ending: Ending) -> float:
    """Return the gear in which it arrives, or 0 if it does not move."""
    last = where(ending.second != 0.0, ending.second, ending.first)
    last = where(ending.straight != 0.0, ending.straight, last)
    return where(last == 0.0, 0.0, math.copysign(1.0, last))


def price_of(weights: Weights, length: float) -> float:
    rate = where(length > 0.0, weights.forward, weights.reverse)
    return where(length == 0.0, 0.0, rate * abs(length))


def cost_of(weights: Weights, ending: Ending) -> float:
    cost = price_of(weights, ending.first) + toll(ending.first, ending.second, weights)
    return cost + price_of(weights, ending.second) + price_of(weights, ending.straight)


def in_one_gear(x: float, y: float, gear: float) -> Ending:
    """Return the arc towards a position, and then the straight, both in this gear."""
    side, ahead, aside = where(y < 0.0, -1.0, 1.0), gear * x, abs(y)
    sight = sight_of(ahead, aside)
    arc = along_straight(sight, NO_BEND, 1.0, 0.0)
    is_ahead = (aside <= _AHEAD) & (ahead >= 0.0)
    arc = where(is_ahead, 0.0, where(arc < -_AHEAD, arc + TWO_PI, maximum(arc, 0.0)))
    arc = where(is_ahead | (sight.excess > _OFF_CIRCLE), arc, math.inf)
    straight = where(is_ahead, ahead, sqrt(maximum(sight.excess, 0.0)))
    return Ending(side, gear * arc, 0.0, gear * straight)


def shortest(x: float, y: float, noise: float) -> Ending:
    """Return the paper's path."""
    curve = free_path(x, y, noise)[0]
    has_cusp = curve.first != 0.0
    return Ending(
        where(has_cusp, curve.first_turn, -curve.first_turn),
        where(has_cusp, curve.first, curve.second),
        where(has_cusp, curve.second, 0.0),
        curve.straight,
    )


def cheapest(x: float, y: float, noise: float, weights: Weights) -> Ending:
    """Return the cheapest of the words C S, C|C S, C C and C|C. Forward and left win ties."""
    slack = slack_for(noise)
    best, to_beat = Ending(1.0, math.inf, 0.0, 0.0), math.inf
    for word in range(20):
        side, gear, form = 1.0 - 2.0 * (word % 2), 1.0 - 2.0 * (word // 2 % 2), word // 4
        if price_of(weights, gear) == math.inf or (form > 1 and x * x + y * y > 16.0):
            continue
        if form < 2:
            found = _with_straight(x, side * y, gear, form == 1, weights, slack)
        else:
            found = two_arcs(x, side * y, gear, form, slack)
        cost = cost_of(weights, found)
        if cost < to_beat:
            best = Ending(side, found.first, found.second, found.straight)
            to_beat = cost * (1.0 - slack) - TIE_SLACKS * slack
    if best.first == 0.0:
        return Ending(-best.turn, best.second, 0.0, best.straight)
    return best


def _with_straight(
    x: float, y: float, gear: float, has_cusp: bool, weights: Weights, slack: float
) -> Ending:
    if abs(y) <= slack and gear * x >= -slack and not has_cusp:
        return Ending(1.0, 0.0, 0.0, x if gear * x > slack else 0.0)
    sight, bend = sight_of(x, y), bend_for(gear, weights) if has_cusp else NO_BEND
    across = 1.0 - 2.0 * bend.cos
    square = sight.excess + (1.0 - across * across)
    straight = sqrt(square if square > 2.0 * slack else 0.0) - 2.0 * bend.sin
    if square < -2.0 * slack or straight < 0.0:
        return Ending(1.0, math.inf, 0.0, 0.0)
    turned = along_straight(sight, bend, gear, slack) + gear * bend.angle
    first = _arc(turned, -gear if has_cusp else gear, slack)
    return Ending(1.0, first, gear * bend.angle, gear * straight)


def two_arcs(x: float, y: float, gear: float, form: int, slack: float) -> Ending:
    """Form 2 stays in its gear. Forms 3 and 4 come to it by a cusp, on either second circle."""
    sight = sight_of(x, y)
    if not 0.0 <= sight.excess <= 8.0:
        return Ending(1.0, math.inf, 0.0, 0.0)
    heading = after_two_arcs(sight, 0.0, gear if form == 4 else -gear, 0.0)
    sin, cos = sincos(heading)
    between = atan2(x + sin, 1.0 + cos - y)
    first = _arc(between, gear if form == 2 else -gear, slack)
    return Ending(1.0, first, _arc(between - heading, gear, slack), 0.0)


def _arc(turned: float, gear: float, slack: float) -> float:
    """Return the arc to the left that turns by an angle in a gear, give or take whole turns."""
    arc = gear * turned % TWO_PI
    return gear * arc if slack < arc < TWO_PI - slack else 0.0
