"""Ramps: clothoids of the full sharpness, on which the wheels turn as fast as they can."""

import math

from rs_planner.backends.ops import HALF_PI, PI, sincos, sqrt
from rs_planner.kernel.geometry.clothoid import clothoid

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

# The power series of ∫ cos(w u²) du and ∫ sin(w u²) du / w from 0 to 1, in w². Their next terms
# are under 1e-17 up to a quarter turn.
TERMS = 11
COSINE = tuple((-1) ** n / (math.factorial(2 * n) * (4 * n + 1)) for n in range(TERMS))
SINE = tuple((-1) ** n / (math.factorial(2 * n + 1) * (4 * n + 3)) for n in range(TERMS))
WIDEST_SERIES = HALF_PI * (1.0 + 1e-9)
CURLED, CURLED_TERMS = 36.0, 30  # From so many radians on, so many terms are good to rounding.


def from_straight(curvature: float, sharpness: float) -> tuple[float, float]:
    """Where a ramp forward and to the left has this curvature: Fresnel's integrals."""
    if curvature == 0.0:
        return 0.0, 0.0
    length = curvature / sharpness
    turn = 0.5 * curvature * length
    if turn > CURLED:
        return _near_eye(curvature, sharpness, turn)
    if turn > WIDEST_SERIES:
        return clothoid(0.0, 0.0, curvature, length)
    ahead, left, square = 0.0, 0.0, turn * turn
    for n in range(TERMS - 1, -1, -1):
        ahead, left = ahead * square + COSINE[n], left * square + SINE[n]
    return length * ahead, length * turn * left


def _near_eye(curvature: float, sharpness: float, turn: float) -> tuple[float, float]:
    """Back from the point that the spiral winds into, by the asymptotic series of what is left."""
    real, imaginary = 1.0, 0.0
    for n in range(CURLED_TERMS, 0, -1):
        factor = (n - 0.5) / turn
        real, imaginary = 1.0 + factor * imaginary, -factor * real
    sin, cos = sincos(turn)
    eye = math.copysign(0.5 * sqrt(PI / sharpness), curvature)
    ahead, left = real * sin + imaginary * cos, imaginary * sin - real * cos
    return eye + ahead / curvature, eye + left / curvature


def hub(curvature: float, peak: float, sharpness: float) -> tuple[float, float]:
    """The centre of the arc that a ramp up to `peak` leads onto, seen from where it begins."""
    (x0, y0), (x1, y1) = from_straight(curvature, sharpness), from_straight(peak, sharpness)
    sin, cos = sincos(0.5 * peak * peak / sharpness)
    x, y = x1 - x0 - sin / peak, y1 - y0 + cos / peak
    sin, cos = sincos(0.5 * curvature * curvature / sharpness)
    return x * cos + y * sin, y * cos - x * sin
