"""The final headings at which the way to a position can be locally shortest, in closed form.

With the heading free, a best path ends on a straight, or where it would next change its steering.
That leaves three forms: C S and C|Cq S, which share a formula, C C, and C Cu|Cu. Each function is
for a first arc to the left. Where its form does not reach the position it returns some other
heading, which does no harm among those to be compared.
"""

from typing import NamedTuple

from rs_planner.backends.ops import atan2, maximum, sqrt, where
from rs_planner.kernel.words.shapes import Bend


class Sight(NamedTuple):
    """A position as seen from the centre of the start's left turning circle."""

    excess: float  # The squared distance less one: negative inside the circle
    bearing: float


def sight_of(x: float, y: float) -> Sight:
    return Sight(x * x + y * (y - 2.0), atan2(y - 1.0, x))


def along_straight(sight: Sight, bend: Bend, gear: float, slack: float) -> float:
    """C S, or C|Cq S with a bend. Within `slack` radii of the circle there is no straight."""
    across = 1.0 - 2.0 * bend.cos
    square = sight.excess + (1.0 - across * across)
    return sight.bearing - atan2(across, gear * sqrt(where(square > 2.0 * slack, square, 0.0)))


def after_two_arcs(sight: Sight, approach: float, root: float, slack: float) -> float:
    """C C, and then a straight of `approach` radii.

    `root` is ±1, for the two second circles. Within `slack` radii of where they meet, they are one.
    """
    apart, both = sight.excess - approach * approach, sight.excess + approach * approach
    square = 8.0 * both - apart * apart
    blur = 4.0 * slack * sqrt(abs(sight.excess + 1.0)) * abs(4.0 - apart)
    corner = atan2(root * sqrt(where(square > blur, square, 0.0)), both - 2.0)
    return sight.bearing + corner - atan2(1.0, approach)


def after_three_arcs(sight: Sight, gear: float, slack: float) -> float:
    """C Cu|Cu, for which the squared distance from the centre is 5 − 12 cos u + 8 cos² u."""
    excess = where(sight.excess < -2.0 * slack, maximum(sight.excess, -0.5), 0.0)
    cos = 0.75 + 0.25 * sqrt(1.0 + 2.0 * excess)
    sin = sqrt(1.0 - cos * cos)
    return sight.bearing - atan2(2.0 - 3.0 * cos, gear * sin) - gear * atan2(sin, cos)
