"""The shortest path to a pose: mirror, choose one type, evaluate that one, mirror back.

All types share one form. Between its arcs a path has a middle heading φ/2 ± swing, that of its
straight if it has one. It turns there and back, so its arcs add up to twice the swing, or to |φ|
where it never turns back. The type only selects the operands of the swing's single arctangent.
"""

from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, maximum, minimum, some, where
from rs_planner.kernel.geometry.angles import Vector, pick, radians
from rs_planner.kernel.geometry.curve import (
    Curve,
    curve_through,
    mirror_back,
    pick_curve,
    without_slivers,
)
from rs_planner.kernel.geometry.frame import mirror_pose, slack_at
from rs_planner.kernel.geometry.tolerances import NEGLIGIBLE_TURN
from rs_planner.kernel.paper.circles import Circles, circles_of
from rs_planner.kernel.paper.folded import (
    folded_circles,
    half_length_of_arcs,
    straight_and_swing,
    turns_back_on_arcs,
)
from rs_planner.kernel.paper.partition import has_arcs_only
from rs_planner.kernel.paper.set_a import outline_with_straight
from rs_planner.kernel.paper.set_b import outline_of_arcs

NO_SWING = (1.0, 0.0)


class Simple(NamedTuple):
    """Whether at most one arc and one straight reach the goal, and how."""

    found: bool
    arc_first: bool
    straight: float


def simple_path(g: Circles, slack: float) -> Simple:
    """Recognise the goals where many types meet, and where users' goals lie.

    Next to them the shortest path has extra arcs as long as the root of the distance, so rounding
    alone would add visible ones. With an arc of up to a quarter turn, or no straight, the simple
    path is the shortest.
    """
    arc_first = (abs(g.ll_across) <= slack) & (g.ll_along >= -slack)
    arc_last = (abs(g.ll_y) <= slack) & (g.ll_x >= -slack)
    straight = where(arc_first, g.ll_along, g.ll_x)
    no_straight = straight <= slack
    is_shortest = (g.phi >= 0.0) & (no_straight | (g.phi <= HALF_PI + NEGLIGIBLE_TURN))
    found = (arc_first | arc_last) & is_shortest
    return Simple(found, arc_first, where(no_straight, 0.0, straight))


def may_be_simple(g: Circles, slack: float) -> bool:
    return minimum(abs(g.ll_across), abs(g.ll_y)) <= slack


def on_arcs(g: Circles, slack: float) -> tuple[float, Vector]:
    """The straight and the swing for folded circles in set B, which a simple path may pre-empt."""
    simple, swing = simple_path(g, slack), half_length_of_arcs(g, slack)
    return where(simple.found, simple.straight, 0.0), pick(simple.found, NO_SWING, swing)


def total_length(straight: float, swing: Vector, phi: float) -> float:
    return straight + maximum(2.0 * radians(swing), abs(phi))


def shortest_length(x: float, y: float, phi: float, noise: float) -> float:
    """The length of the shortest path from the origin to (x, y, φ), in radii."""
    slack = slack_at(x, y, phi, noise)
    x, y, phi, _, _ = mirror_pose(x, y, phi, slack)
    g = folded_circles(x, y, phi)
    straight, swing = straight_and_swing(g)
    arcs_only = turns_back_on_arcs(g)
    if some(arcs_only):
        near = on_arcs(g, slack)
        straight, swing = where(arcs_only, near[0], straight), pick(arcs_only, near[1], swing)
    return total_length(straight, swing, phi)


def shortest_path(x: float, y: float, phi: float, noise: float) -> Curve:
    """The shortest path from the origin to (x, y, φ)."""
    slack = slack_at(x, y, phi, noise)
    x, y, phi, gear, side = mirror_pose(x, y, phi, slack)
    g = circles_of(x, y, phi)
    outline, swing = outline_with_straight(g, noise, slack)
    curve, arcs_only = curve_through(outline, radians(swing), phi), has_arcs_only(g)
    if some(arcs_only):
        outline, swing = outline_of_arcs(g, slack)
        curve = pick_curve(arcs_only, curve_through(outline, radians(swing), phi), curve)
    return mirror_back(tidied(curve, g, slack), gear, side)


def tidied(curve: Curve, g: Circles, slack: float) -> Curve:
    """The simple path if there is one, and else the chosen type's curve without its slivers."""
    found, arc_first, straight = simple_path(g, slack)
    arc = where(g.phi <= minimum(slack, NEGLIGIBLE_TURN), 0.0, g.phi)
    first, last = where(arc_first, arc, 0.0), where(arc_first, 0.0, arc)
    simple = Curve(curve.kind, 1.0, 1.0, first, 0.0, straight, 0.0, last)
    return pick_curve(found, simple, without_slivers(curve, slack))
