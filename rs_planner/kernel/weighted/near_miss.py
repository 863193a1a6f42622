"""How near a vehicle gets to a pose going forward, without the loop that hitting it would take.

The positions that short forward paths reach in one heading are bounded by paths of two segments,
so the nearest one lies on such a path. Each has one length to choose, in closed form. For the
mirror image negate y and φ, and for reverse x and φ.
"""

from rs_planner.backends.ops import PI, atan2, maximum, minimum, sincos, sqrt, wrap
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.words.shapes import NO_KIND

ARC_THEN_STRAIGHT, STRAIGHT_THEN_ARC, TWO_ARCS = range(3)
NEAR_SHAPES = 3


def near_miss(shape: int, x: float, y: float, phi: float) -> tuple[float, Curve]:
    """The distance left to (x, y), and the curve of this shape that ends nearest it in heading φ.

    The first arc turns left. Only two arcs can end in a negative heading.
    """
    sin, cos = sincos(phi)
    if shape == TWO_ARCS:
        # The second circle's centre lies two radii from the first's, as near the goal's as it can.
        along, across = x + sin, 1.0 + cos - y
        first = minimum(maximum(atan2(along, across), maximum(phi, 0.0)), PI)
        first_sin, first_cos = sincos(first)
        dx, dy = along - 2.0 * first_sin, across - 2.0 * first_cos
        curve = Curve(NO_KIND, 1.0, -1.0, first, 0.0, 0.0, 0.0, first - phi)
        return sqrt(dx * dx + dy * dy), curve
    dx, dy = x - sin, y - (1.0 - cos)
    if shape == ARC_THEN_STRAIGHT:
        straight = maximum(dx * cos + dy * sin, 0.0)
        dx, dy = dx - straight * cos, dy - straight * sin
        curve = Curve(NO_KIND, 1.0, 1.0, phi, 0.0, straight, 0.0, 0.0)
    else:
        straight = maximum(dx, 0.0)
        dx -= straight
        curve = Curve(NO_KIND, 1.0, 1.0, 0.0, 0.0, straight, 0.0, phi)
    return sqrt(dx * dx + dy * dy), curve


def two_arcs_miss(x: float, y: float, phi: float) -> tuple[float, float, float]:
    """As `near_miss` for two arcs, but each in the gear that makes it shorter.

    Returns the distance left, which no two arcs undercut, and the arcs to the left and right.
    """
    sin, cos = sincos(phi)
    along, across = x + sin, 1.0 + cos - y
    first = atan2(along, across)
    return abs(sqrt(along * along + across * across) - 2.0), first, wrap(first - phi)
