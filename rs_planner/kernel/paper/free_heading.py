"""The under-specified problem: the best final heading Ω for a position, and the path to it.

In the first quadrant the paper's three regions have these paths:

    R1  L+ S+             outside the left turning circle, and ahead of it or below its centre
    R2  R− L+(π/2) S+     elsewhere, from √5 off the right centre on
    R3  R− L+             the rest

Each Ω is a sum of two angles, which is one arctangent of a product.
"""

from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, maximum, not_, sqrt, where
from rs_planner.kernel.geometry.angles import Vector, plus, radians
from rs_planner.kernel.geometry.curve import FIRST_REGION, Curve, mirror_back, without_slivers
from rs_planner.kernel.geometry.frame import mirror_position, slack_at
from rs_planner.kernel.paper.partition import split


class Reach(NamedTuple):
    r1: bool
    r2: bool
    omega: float
    straight: float
    cusp_arc: Vector  # The second arc in R3


def reach(x: float, y: float, noise: float, slack: float) -> Reach:
    """Solve for x, y ≥ 0."""
    # Squared tangents to the left and the right turning circle: negative inside.
    left_gap, right_gap = x * x + y * (y - 2.0), x * x + y * (y + 2.0)
    straight_ahead = y <= slack
    outside_circle = left_gap >= -2.0 * slack
    within_quarter_turn = (x >= 1.0 - slack) | (y < 1.0)
    r1 = straight_ahead | (outside_circle & within_quarter_turn)
    r2, r3 = split(not_(r1), right_gap >= 4.0)

    # On the turning circle, as far as rounding can tell, there is no straight.
    left_gap = where(left_gap > 2.0 * noise, left_gap, 0.0)
    root = sqrt(maximum(where(r1, left_gap, right_gap * where(r2, 1.0, 8.0 - right_gap)), 0.0))
    offset = root, where(r3, right_gap - 2.0, 1.0)
    direction = plus((x, y + where(r1, -1.0, 1.0)), offset)
    omega = where(straight_ahead, 0.0, radians(direction))
    straight = where(r1, root, where(r2, root - 2.0, 0.0))
    straight = where(straight_ahead, where(x > noise, x, 0.0), straight)
    return Reach(r1, r2, omega, straight, (4.0 - right_gap, root))


def free_length(x: float, y: float, noise: float) -> tuple[float, float]:
    """The length in radii of the shortest path from the origin to (x, y), and Ω."""
    slack = slack_at(x, y, 0.0, noise)
    x, y, gear, side = mirror_position(x, y, slack)
    found = reach(x, y, noise, slack)
    # Every arc turns the same way, so together they are as long as Ω.
    return found.omega + found.straight, gear * side * found.omega


def free_path(x: float, y: float, noise: float) -> tuple[Curve, float]:
    """The shortest path from the origin to (x, y), and Ω."""
    slack = slack_at(x, y, 0.0, noise)
    x, y, gear, side = mirror_position(x, y, slack)
    r1, r2, omega, straight, cusp_arc = reach(x, y, noise, slack)
    second = where(r1, omega, where(r2, HALF_PI, radians(cusp_arc)))
    kind = FIRST_REGION + where(r1, 0.0, where(r2, 1.0, 2.0))
    curve = Curve(kind, -1.0, 1.0, second - omega, second, straight, 0.0, 0.0)
    return mirror_back(without_slivers(curve, slack), gear, side), gear * side * omega
