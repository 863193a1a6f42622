"""The length alone of the shortest forward path, from two of Dubins' words in place of six.

A path is as long as its mirror image and its reverse image, so in the halfway frame of `circles`
neither b nor φ need be negative. Signs then leave one word that ends turning right after a left
turn, and one other. The length jumps by a loop only where two unlike circles touch. Near there it
is for `one_way.forward_path`, with its slack, to say on which side a goal lies.
"""

import math

from rs_planner.backends.ops import TWO_PI, maximum, minimum, sqrt, where
from rs_planner.kernel.geometry.angles import pick, plus, radians
from rs_planner.kernel.paper.circles import Circles, circles_at, halfway

# Square radii, and units of noise. A gap this small is a hundred times what any slack can close.
TOUCHING, NOISY_TOUCHING = 1e-6, 1e3


def clear_forward_length(x: float, y: float, phi: float, noise: float) -> float:
    """In radii, from the origin to (x, y, φ). NaN where two circles all but touch."""
    a, b, half_sin, half_cos = halfway(x, y, phi)
    g = circles_at(a, abs(b), abs(phi), abs(half_sin), half_cos)
    is_clear = minimum(abs(g.lr_gap), abs(g.rl_gap)) > TOUCHING + NOISY_TOUCHING * noise
    # Unless the heading falls short of the line LL, L S L turns by φ alone, and nothing beats that.
    keeps_turning = (g.ll_across <= 0.0) & (g.a > 0.0)
    ending_right = where(keeps_turning, math.inf, _across_lr(g))
    return where(is_clear, minimum(ending_right, _other_word(g, keeps_turning)), math.nan)


def _across_lr(g: Circles) -> float:
    """L S R, or R L R where the circles of that overlap."""
    apart = g.lr_gap > 0.0
    root = sqrt(maximum(where(apart, g.lr_gap, g.rr2 * g.rr_spare), 0.0))
    tangent = plus((g.a, g.b - 2.0 * g.half_cos), (root, 2.0))
    angle = radians(pick(apart, tangent, (8.0 - g.rr2, root)))
    # Towards a goal behind it, the straight may have swung out by over half a turn.
    swing = where((g.a < 0.0) & (angle < 0.0), angle + TWO_PI, angle)
    return where(apart, root + 2.0 * swing, 2.0 * (TWO_PI - angle) - g.phi)


def _other_word(g: Circles, keeps_turning: bool) -> float:
    """L S L if it keeps turning; else R S R or R S L, or L R L where those circles overlap."""
    overlap = g.rl_gap <= 0.0
    # The heading has passed the line RR, so the straight crosses over to the left circle.
    ends_left = g.b * g.half_cos < (g.a + 2.0 * g.half_sin) * g.half_sin
    with_straight = where(keeps_turning, g.ll2, where(ends_left, g.rl_gap, g.rr2))
    root = sqrt(maximum(where(overlap, g.ll2 * (16.0 - g.ll2), with_straight), 0.0))
    tangent = plus((g.a, g.b + 2.0 * g.half_cos), (root, -2.0))
    angle = radians(pick(overlap, (8.0 - g.ll2, root), tangent))
    turning_right = TWO_PI - where(overlap | ends_left, 2.0 * angle, g.phi)
    return where(overlap, g.phi, root) + where(keeps_turning, g.phi, turning_right)
