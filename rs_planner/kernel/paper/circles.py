"""Where the goal's turning circles lie from the start's: all that the partition looks at.

LL, LR, RL and RR are the vectors from the centre of a turning circle of the start (first letter)
to one of the goal (second letter). Turned back by φ/2, into the frame halfway between the two
headings, they are the corners of a rhombus around the goal's position (a, b):

    LL = (a − 2 sin φ/2, b)      LR = (a, b − 2 cos φ/2)
    RR = (a + 2 sin φ/2, b)      RL = (a, b + 2 cos φ/2)

Whatever vanishes with LL is computed from LL itself. Its rounding then only moves the goal a
little, and every decision sees the same goal. Computed apart, the decisions contradict each other
on the start's turning circle, where the direction of LL is noise.
"""

from typing import NamedTuple

from rs_planner.backends.ops import sincos_acute


class Circles(NamedTuple):
    phi: float
    half_sin: float  # sin φ/2
    half_cos: float
    sin: float
    cos: float
    a: float
    b: float
    ll_x: float  # LL in the start's frame
    ll_y: float
    ll_along: float  # LL in the goal's frame: along its heading, and to the left of it
    ll_across: float
    ll2: float  # |LL|²
    rr2: float  # |RR|²
    rr_spare: float  # 16 − |RR|², which vanishes for a half circle
    lr_gap: float  # |LR|² − 4, which is negative where the two circles overlap
    rl_gap: float  # |RL|² − 4


def halfway(x: float, y: float, phi: float) -> tuple[float, float, float, float]:
    """The goal's position (a, b), and the sine and cosine of φ/2."""
    half_sin, half_cos = sincos_acute(0.5 * phi)
    half_cos = abs(half_cos)  # At a half turn, rounding must not give sin φ the wrong sign.
    return x * half_cos + y * half_sin, y * half_cos - x * half_sin, half_sin, half_cos


def circles_of(x: float, y: float, phi: float) -> Circles:
    a, b, half_sin, half_cos = halfway(x, y, phi)
    return circles_at(a, b, phi, half_sin, half_cos)


def circles_at(a: float, b: float, phi: float, half_sin: float, half_cos: float) -> Circles:
    sin, cos = 2.0 * half_sin * half_cos, (half_cos - half_sin) * (half_cos + half_sin)
    ll_a, rr_a = a - 2.0 * half_sin, a + 2.0 * half_sin
    ll_x, ll_y = ll_a * half_cos - b * half_sin, b * half_cos + ll_a * half_sin
    along, across = ll_a * half_cos + b * half_sin, b * half_cos - ll_a * half_sin
    ll2, rr2 = ll_a * ll_a + b * b, rr_a * rr_a + b * b
    rr_spare = 16.0 * half_cos * half_cos - ll2 - 8.0 * ll_a * half_sin
    lr_gap, rl_gap = ll2 - 4.0 * across, ll2 + 4.0 * ll_y
    return Circles(
        phi,
        half_sin,
        half_cos,
        sin,
        cos,
        a,
        b,
        ll_x,
        ll_y,
        along,
        across,
        ll2,
        rr2,
        rr_spare,
        lr_gap,
        rl_gap,
    )
