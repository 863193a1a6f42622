"""The shortest path to a pose: choose one type by the partition, and evaluate that one.

All types share one form. Between its arcs a path has a middle heading φ/2 ± swing, that of its
straight if it has one. It turns there and back, so its arcs add up to twice the swing, or to |φ|
where it never turns back. The type only selects the operands of the swing's single arctangent.
"""

from typing import NamedTuple

from .circles import Circles, circles_of
from .frame import mirror_pose, slack_at
from .ops import HALF_PI, atan2, maximum, minimum, not_, sqrt, where
from .partition import (
    FourArcs,
    SetA,
    SetB,
    Vector,
    choose_arcs_only,
    choose_with_straight,
    four_arc_angles,
    is_behind,
    is_in_set_b,
    needs_straight,
    plus,
    split,
    type_number,
)
from .route import Route, mirror_back, without_slivers
from .tolerances import NEGLIGIBLE_TURN


class Shape(NamedTuple):
    """The chosen type, and its operands."""

    a: SetA
    b: SetB
    angles: FourArcs
    swing: Vector
    straight: float  # Not signed
    middle_arc: Vector  # Of the three-arc types: half of it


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


def shape_of(g: Circles, noise: float, slack: float) -> Shape:
    set_b, goal_is_behind = is_in_set_b(g), is_behind(g, slack)
    long_b, arcs_only = split(set_b, needs_straight(g))
    angles = four_arc_angles(g)
    a = choose_with_straight(g, not_(set_b), long_b, goal_is_behind)
    b = choose_arcs_only(g, angles, arcs_only, goal_is_behind, slack)

    # The circles that the first and the last arc run on.
    ll, rr = a.p2 | a.p4 | b.p15 | b.p16, a.p5 | a.p8 | a.p10 | b.p14 | b.p18
    lr, alike = a.p1 | a.p3, ll | rr
    shift_a, shift_b = 2.0 * g.half_sin, 2.0 * g.half_cos
    between_a = g.a + where(alike, where(ll, -shift_a, shift_a), 0.0)
    between_b = g.b + where(alike, 0.0, where(lr, -shift_b, shift_b))
    gap = where(alike, where(ll, g.ll2, g.rr2), where(lr, g.lr_gap, g.rl_gap))

    # A straight runs along the line of centres, or crosses it as a tangent. The radicand of a
    # tangent that is zero but for rounding is made zero here, so that the arcs agree with it.
    along_centres = a.p2 | a.p3 | a.p6 | a.p11
    radicand = gap + where(along_centres == alike, 0.0, where(alike, -4.0, 4.0))
    radicand = where(a.p2 | (radicand > 4.0 * noise), radicand, 0.0)
    # Three arcs: the middle circle touches both others, so sin(u/2) is a quarter of their gap.
    spare = where(ll, 16.0 - gap, g.rr_spare)
    root = sqrt(where(arcs_only, maximum(gap * spare, 0.0), radicand))
    offset = root, where(arcs_only, gap, where(along_centres, 0.0, 2.0))

    backward = a.p5 | a.p6 | a.p12 | b.p15 | b.p18
    between_a = where(backward, -between_a, between_a)
    between_b = where(a.p7 | a.p8, -between_b, where(arcs_only, abs(between_b), between_b))
    swing = plus((between_a, between_b), offset)
    swing = pick(b.p13 | b.p17, angles.two_cusps, swing)

    # Each quarter turn beside the straight takes the place of two radii of it.
    taken = where(a.p9 | a.p12, 4.0, where(a.p1 | a.p2 | a.p7, 0.0, 2.0))
    return Shape(a, b, angles, swing, where(arcs_only, 0.0, root - taken), offset)


def pick(condition: bool, if_true: Vector, if_false: Vector) -> Vector:
    return where(condition, if_true[0], if_false[0]), where(condition, if_true[1], if_false[1])


def angle(vector: Vector) -> float:
    return atan2(vector[1], vector[0])


def shortest_length(x: float, y: float, phi: float, noise: float) -> float:
    """The length of the shortest path from the origin to (x, y, φ), in radii."""
    slack = slack_at(x, y, phi, noise)
    x, y, phi, _, _ = mirror_pose(x, y, phi, slack)
    g = circles_of(x, y, phi)
    simple, shape = simple_path(g, slack), shape_of(g, noise, slack)
    swing = angle(pick(shape.b.p19 | shape.b.p20, shape.angles.one_cusp, shape.swing))
    length = abs(shape.straight) + maximum(2.0 * swing, abs(phi))
    return where(simple.found, phi + simple.straight, length)


def shortest_path(x: float, y: float, phi: float, noise: float) -> Route:
    """The shortest path from the origin to (x, y, φ)."""
    slack = slack_at(x, y, phi, noise)
    x, y, phi, gear, side = mirror_pose(x, y, phi, slack)
    g = circles_of(x, y, phi)
    route = without_slivers(route_of(g, shape_of(g, noise, slack)), slack)
    found, arc_first, straight = simple_path(g, slack)
    arc = where(phi <= minimum(slack, NEGLIGIBLE_TURN), 0.0, phi)
    route = Route(
        route.kind,
        where(found, 1.0, route.first_turn),
        where(found, 1.0, route.last_turn),
        where(found, where(arc_first, arc, 0.0), route.first),
        where(found, 0.0, route.second),
        where(found, straight, route.straight),
        where(found, 0.0, route.fourth),
        where(found, where(arc_first, 0.0, arc), route.last),
    )
    return mirror_back(route, gear, side)


def route_of(g: Circles, shape: Shape) -> Route:
    """The segments of the chosen type. The outer arcs turn to the middle heading, and on to φ."""
    a, b, angles = shape.a, shape.b, shape.angles
    two_cusps, one_cusp = b.p13 | b.p17, b.p19 | b.p20
    three_arcs = b.p14 | b.p15 | b.p16 | b.p18
    first_turn = where(a.p1 | a.p2 | a.p3 | a.p4 | b.p15 | b.p16 | one_cusp, 1.0, -1.0)
    last_turn = where(a.p1 | a.p3 | a.p5 | a.p8 | a.p10 | b.p14 | b.p18 | one_cusp, -1.0, 1.0)

    backward = a.p5 | a.p6 | a.p12 | b.p15 | b.p17 | b.p18
    mirrored = a.p7 | a.p8 | (three_arcs & (g.b < 0.0))
    # At the cusp of P19 and P20 the heading is square to LR.
    swing = angle(pick(one_cusp, (2.0 * g.half_cos - g.b, g.a), shape.swing))
    heading = 0.5 * g.phi + where(backward != mirrored, -swing, swing)

    arc = angle(pick(two_cusps, angles.u, pick(one_cusp, angles.gamma, shape.middle_arc)))
    arc = where(two_cusps | one_cusp, arc, where(three_arcs, 2.0 * arc, HALF_PI))
    arc = where(backward | b.p19, -arc, arc)
    # The middle one of three arcs ends at the middle heading, or else begins there.
    ends_there, begins_there = split(three_arcs, (first_turn < 0.0) != mirrored)
    five = a.p9 | a.p12
    second = where(a.p5 | a.p6 | a.p10 | a.p11 | five | two_cusps | one_cusp | ends_there, arc, 0.0)
    fourth = where(a.p3 | a.p4 | a.p8 | five | two_cusps | begins_there, arc, 0.0)
    fourth = where(one_cusp, -arc, fourth)
    return Route(
        type_number(a, b),
        first_turn,
        last_turn,
        first_turn * heading + second,
        second,
        where(backward, -shape.straight, shape.straight),
        fourth,
        last_turn * (g.phi - heading) + fourth,
    )
