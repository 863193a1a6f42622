"""What a word costs where forward, reverse and cusps have different prices.

The classical words fix their free angles (quarter turns, equal arcs) where they make a path
shortest. Other prices move those angles, and make a few more words worth trying. Both follow from
the maximum principle: on a best path every straight and change of steering lies on one line. The
path crosses that line at an angle whose cosine is proportional to the price of its gear, and has
its cusps at the angle whose cosine is, in the same proportion, half the difference of the prices.
"""

import math

from rs_planner.backends.ops import PI, TWO_PI, atan2, maximum, minimum, sincos, sqrt, where
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import Weights, allows_cusps, prices, toll
from rs_planner.kernel.words.shapes import (
    BEND_TWICE,
    LONG_ARC,
    ONE_CUSP,
    STRAIGHT,
    Bend,
    Middle,
    Span,
    has_words,
    middle_of,
)

UNEVEN_CUSP = LONG_ARC + 1  # C Ca|Cb C
SHUNT = UNEVEN_CUSP + 1  # C|Ca|Cb C or C Cb|Ca|C, with a short arc a in the dearer gear
PRICED_SHAPES = SHUNT + 1

SMALLEST_DIVISOR = 1e-150


def is_worth_trying(shape: int, turn: float, gear: float, weights: Weights) -> bool:
    """Whether the shape can be the cheapest, with its middle beginning in this gear."""
    price, other_price = prices(weights, gear)
    if price == math.inf:
        return False
    if shape == STRAIGHT:
        return True
    if shape != LONG_ARC and not allows_cusps(weights):
        return False
    if shape <= BEND_TWICE:
        return other_price < 3.0 * price  # From there on the bend would be half a turn.
    return has_words(shape, turn) and (shape <= LONG_ARC or price != other_price)


def bend_for(gear: float, weights: Weights) -> Bend:
    """The best arc between a cusp and a straight: a quarter turn where both gears cost the same."""
    price, other_price = prices(weights, gear)
    cos = maximum(0.5 - 0.5 * other_price / price, -1.0)
    sin = sqrt(1.0 - cos * cos)
    return Bend(atan2(sin, cos), sin, cos)


def priced_middle(
    shape: int, span: Span, gear: float, bend: Bend, weights: Weights, slack: float
) -> Middle:
    """The middle of any priced shape. It begins in this gear, whose bend is given."""
    price, other_price = prices(weights, gear)
    if shape == UNEVEN_CUSP:
        return uneven_cusp(span, price, other_price)
    if shape == SHUNT:
        return shunt(span, price, other_price)
    return middle_of(shape, span, bend, slack)


def last_gear_of(shape: int, gear: float) -> float:
    """The gear in which a middle ends that begins in this one."""
    return -gear if shape == ONE_CUSP or shape >= UNEVEN_CUSP else gear


def uneven_cusp(span: Span, price: float, other_price: float) -> Middle:
    """The arcs of C Ca|Cb C, split so that it costs least.

    Three of Newton's steps find the sine of the angle at which the dearer gear crosses the line,
    which gives the first arc. The second is solved exactly, so the path closes however far they
    got, and what error is left counts in the cost only as its square.
    """
    dearer = maximum(price, other_price)
    cheap, mixed = minimum(price, other_price) / dearer, 0.5 * (price - other_price) / dearer
    sine = _newton_step(span, cheap, mixed, 1.0)
    sine = _newton_step(span, cheap, mixed, _newton_step(span, cheap, mixed, sine))
    cosine = sqrt(1.0 - sine * sine)
    there = _arcsine(cosine * price / dearer) - _arcsine(cosine * mixed)
    lean = _lean(span, sincos(0.5 * there)[0])
    return _there_and_back(abs(lean) <= 1.0, there, -0.5 * there - _arcsine(lean))


def _newton_step(span: Span, cheap: float, mixed: float, sine: float) -> float:
    square = 1.0 - sine * sine
    cheap, mixed = cheap * cheap, mixed * mixed
    at_cheap = sqrt(maximum(1.0 - cheap * square, SMALLEST_DIVISOR))
    at_cusp = sqrt(1.0 - mixed * square)
    along = sine + at_cheap - at_cusp
    half_size = sqrt(along * along + mixed * square)
    growth = along * (1.0 + sine * (cheap / at_cheap - mixed / at_cusp)) - mixed * sine
    step = (half_size - 0.5 * span.size) * half_size / maximum(growth, SMALLEST_DIVISOR)
    return minimum(maximum(sine - step, 0.0), 1.0)


def shunt(span: Span, price: float, other_price: float) -> Middle:
    """The arcs of C|Ca|Cb C, or of C Cb|Ca|C. The square of sin(a/2) is a root of a quadratic."""
    mixed = 0.5 * (maximum(price, other_price) / minimum(price, other_price) - 1.0)
    scaled = mixed * span.excess / 16.0
    leading = 1.0 - mixed * mixed
    linear = leading - 2.0 * mixed * scaled
    discriminant = linear * linear + 4.0 * leading * scaled * scaled
    divisor = maximum(sqrt(maximum(discriminant, 0.0)) - linear, SMALLEST_DIVISOR)
    half_sin = minimum(abs(scaled) * sqrt(2.0 / divisor), 1.0)
    lean = _lean(span, half_sin)
    short = 2.0 * _arcsine(half_sin)
    long = PI - 0.5 * short + _arcsine(lean)
    dear_first = price > other_price
    there, back = where(dear_first, short, long), where(dear_first, long, short)
    return _there_and_back(abs(lean) <= 1.0, there, back)


def _lean(span: Span, half_sin: float) -> float:
    """−sin(b + a/2), where an arc a with this sin(a/2) and an arc b back bridge the span."""
    return span.excess / maximum(16.0 * half_sin, SMALLEST_DIVISOR) - half_sin


def _there_and_back(exists: bool, there: float, back: float) -> Middle:
    there_sin, there_cos = sincos(there)
    back_sin, back_cos = sincos(back)
    along, across = there_sin - back_sin, 1.0 - there_cos - back_cos
    return Middle(exists & (there > 0.0) & (back > 0.0), there, 0.0, -back, along, across)


def _arcsine(sine: float) -> float:
    return atan2(sine, sqrt(maximum(1.0 - sine * sine, 0.0)))


def middle_cost(middle: Middle, gear: float, last_gear: float, weights: Weights) -> float:
    """Infinite if the middle does not exist. `last_gear` is that of its fourth arc."""
    cost = prices(weights, gear)[0] * (middle.second + middle.straight)
    cost += prices(weights, last_gear)[0] * abs(middle.fourth) + toll(gear, last_gear, weights)
    return where(middle.exists, cost, math.inf)


def driven_in(gear: float, arc: float) -> float:
    """How far an outer arc is in this gear: as it stands, or the rest of the circle."""
    arc = gear * arc
    return where(arc > ANGLE_NOISE, arc, where(arc < -ANGLE_NOISE, arc + TWO_PI, 0.0))


def outer_cost(gear: float, arc: float, middle_gear: float, weights: Weights) -> float:
    """Of an outer arc driven in this gear, and of the cusp between it and the middle."""
    length = driven_in(gear, arc)
    cost = where(length > 0.0, prices(weights, gear)[0] * length, 0.0)
    return cost + toll(gear, middle_gear, weights)
