"""The primitives of `ops` for the compiler.

A call into the C maths library keeps a loop from being vectorised, so sine, cosine and arctangent
are polynomials here. They are Chebyshev fits, in the square of the argument, good to the last two
bits or so.
"""

import math
from typing import Any

from rs_planner.backends.ops import HALF_PI, PI, copysign, drop_turns, where

# (sin(x)/x − 1)/x² and (cos(x) − 1)/x² for |x| ≤ π/2.
SINE = (
    -0.16666666666666666,
    0.008333333333333316,
    -0.00019841269841254966,
    2.7557319219160833e-06,
    -2.505210761669045e-08,
    1.6058977292642743e-10,
    -7.643969663988074e-13,
    2.7314368769379893e-15,
)
COSINE = (
    -0.5,
    0.04166666666666634,
    -0.0013888888888860694,
    2.4801587292441663e-05,
    -2.755731776674132e-07,
    2.08766308298722e-09,
    -1.1464688686901012e-11,
    4.6276610380051693e-14,
)
# (atan(x)/x − 1)/x² for |x| ≤ tan(π/8): the first three coefficients, then the other eight.
ARCTANGENT_HEAD = (-0.3333333333333333, 0.19999999999995516, -0.14285714284665682)
ARCTANGENT_TAIL = (
    0.11111111015187018,
    -0.0909090457530649,
    0.07692183125376892,
    -0.06664510525508936,
    0.05858140904866328,
    -0.050854078345894844,
    0.03923044778479309,
    -0.019175404711104935,
)
TAN_EIGHTH_PI = math.tan(PI / 8)
SMALLEST_DIVISOR = 1e-300  # Makes atan2(0, 0) zero.
GOLDEN_SHARE = (math.sqrt(5.0) - 1.0) / 2  # Steps of this size around a circle never bunch.


def polynomial(z: float, c: tuple[float, ...]) -> float:
    """Eight terms in Estrin's order: three steps deep where Horner's is seven."""
    z2 = z * z
    low = (c[0] + c[1] * z) + z2 * (c[2] + c[3] * z)
    high = (c[4] + c[5] * z) + z2 * (c[6] + c[7] * z)
    return low + (z2 * z2) * high


def sincos_acute(angle: float) -> tuple[float, float]:
    z = angle * angle
    return angle + (angle * z) * polynomial(z, SINE), 1.0 + z * polynomial(z, COSINE)


def sincos(angle: float) -> tuple[float, float]:
    sin, cos = sincos_acute(0.5 * drop_turns(angle))
    return 2.0 * sin * cos, (cos - sin) * (cos + sin)


def minimum(a: float, b: float) -> float:
    return where(a < b, a, b)


def maximum(a: float, b: float) -> float:
    return where(a > b, a, b)


def atan2(y: float, x: float) -> float:
    """Fold the plane onto a sixteenth of a turn either side of zero, with one division."""
    small, large = minimum(abs(x), abs(y)), maximum(abs(x), abs(y))
    near_diagonal = small > TAN_EIGHTH_PI * large
    divisor = where(near_diagonal, small + large, maximum(large, SMALLEST_DIVISOR))
    t = where(near_diagonal, small - large, small) / divisor
    z = t * t
    c = ARCTANGENT_HEAD
    series = (c[0] + c[1] * z) + (z * z) * (c[2] + z * polynomial(z, ARCTANGENT_TAIL))
    angle = (t + (t * z) * series) + where(near_diagonal, PI / 4, 0.0)
    angle = where(abs(y) > abs(x), HALF_PI - angle, angle)
    return copysign(where(x < 0.0, PI - angle, angle), y)


def partition(table: Any, key: int, begin: int, middle: int, end: int) -> None:
    """Hoare's selection. Its pivots are scattered, so that no natural order is slow."""
    keys, first, last, share = table[key], begin, end - 1, 0.5
    while first < last:
        pivot, left, right = keys[first + int(share * (last - first))], first, last
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                for i in range(len(table)):
                    table[i, left], table[i, right] = table[i, right], table[i, left]
                left, right = left + 1, right - 1
        first, last = left if right < middle else first, right if middle < left else last
        share += GOLDEN_SHARE - where(share + GOLDEN_SHARE < 1.0, 0.0, 1.0)


def extent(values: Any) -> tuple[float, float]:
    least, greatest = math.inf, -math.inf
    for i in range(len(values)):
        least, greatest = minimum(values[i], least), maximum(values[i], greatest)
    return least, greatest


PRIMITIVES: dict[str, Any] = {
    "atan2": atan2,
    "extent": extent,
    "minimum": minimum,
    "maximum": maximum,
    "partition": partition,
    "sincos": sincos,
    "sincos_acute": sincos_acute,
}
