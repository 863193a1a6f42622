"""The types of arcs alone, P13 to P20: the paper's Algorithm 6, and their segments."""

from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, maximum, not_, sqrt, where
from rs_planner.kernel.geometry.angles import Vector, lead, pick, plus, radians
from rs_planner.kernel.geometry.curve import Outline
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.paper.circles import Circles
from rs_planner.kernel.paper.partition import is_behind, split

GAMMA_SCALE = 8.0  # The least length of the vector that stands for γ


class SetB(NamedTuple):
    """Exactly one is true. The words are those of the first quadrant."""

    p13: bool  # R− L+ R+ L−, with two cusps and middle arcs U
    p14: bool  # R L+ R
    p15: bool  # L+ R− L+
    p16: bool  # L+ R+ L−
    p17: bool  # R+ L− R− L+, the reverse image of P13
    p18: bool  # R+ L− R
    p19: bool  # L− R− L+ R+, with one cusp and middle arcs γ
    p20: bool  # L+ R+ L− R−, the reverse image of P19


class FourArcs(NamedTuple):
    """The angles of the four-arc types."""

    u: Vector
    gamma: Vector
    two_cusps_outer: Vector  # The shorter outer arc of P13 or P17
    one_cusp_outer: Vector  # That of P19 or P20, plus the tilt of LR
    two_cusps_half: Vector  # Half the length of P13 or P17
    one_cusp_half: Vector  # Half the length of P19 or P20


def four_arc_angles(g: Circles) -> FourArcs:
    """The cosine rule in the paper's similar triangles, with no division and no cancellation."""
    root = sqrt(maximum(g.rl_gap * (32.0 - g.rl_gap), 0.0))
    alpha, u, alpha_plus_u = (
        (16.0 + g.rl_gap, root),
        (16.0 - g.rl_gap, root),
        (8.0 - g.rl_gap, root),
    )
    lr_b = g.b - 2.0 * g.half_cos
    lr = sqrt(g.a * g.a + lr_b * lr_b)
    wide = lr + 2.0  # 4 cos γ
    gamma = wide * wide, sqrt(maximum(-g.lr_gap * (lr + 6.0) * wide, 0.0))
    # A line's tilt is its angle from the y axis of the halfway frame.
    less_rl_tilt = g.b + 2.0 * g.half_cos, -abs(g.a)
    less_half_phi = g.half_cos, -abs(g.half_sin)
    one_cusp_outer = plus(gamma, less_half_phi)
    return FourArcs(
        u,
        gamma,
        plus(alpha, plus(less_rl_tilt, less_half_phi)),
        one_cusp_outer,
        plus(alpha_plus_u, less_rl_tilt),
        plus(gamma, one_cusp_outer),
    )


def four_arc_tests(g: Circles, angles: FourArcs, slack: float) -> tuple[bool, bool]:
    """Whether the path has two cusps between four arcs, and if not, whether one cusp would fit."""
    # α ≥ β, β₁ or β₂ (Propositions 17, 18 and 21): the shorter outer arc has a length.
    two_cusps_fit = (g.rl_gap > 0.0) & (angles.two_cusps_outer[1] > 0.0)
    # γ > β₃, which is O > LL and O > RR (Propositions 22 to 24): likewise. Stated on the direction
    # of LR, it agrees with the segments even where LR vanishes and that direction is noise.
    outer_arc = lead(angles.one_cusp_outer, (2.0 * g.half_cos - g.b, abs(g.a)))
    one_cusp_fits = (angles.one_cusp_outer[1] > 0.0) & (outer_arc > GAMMA_SCALE * slack)
    # Propositions 25 to 27: T + U ≤ 2γ compares the lengths, and T ≤ V₁₉ rules out the other shape.
    two_cusps_shorter = lead(angles.one_cusp_half, angles.two_cusps_half) >= 0.0
    return two_cusps_fit & (two_cusps_shorter | not_(one_cusp_fits)), one_cusp_fits


def choose(g: Circles, angles: FourArcs, slack: float) -> SetB:
    """The algorithm's three blocks are mirror images, so they share their tests."""
    heads_left = g.phi >= 0.0
    goal_is_behind = is_behind(g, slack)
    within_quarter_turn = g.phi < HALF_PI - ANGLE_NOISE
    # Proposition 20: with both pairs of circles overlapping, three arcs can all turn the same way.
    rl_apart, lr_overlap = g.rl_gap > 0.0, g.lr_gap <= 0.0
    two_cusps, one_cusp_fits = four_arc_tests(g, angles, slack)

    slightly_left, sharply_left = split(heads_left, within_quarter_turn)
    p13_left, fewer_left = split(slightly_left, two_cusps)
    p19, p14_slight = split(fewer_left, rl_apart & one_cusp_fits)
    p15, p14_sharp = split(sharply_left, lr_overlap & not_(rl_apart))

    reverses, advances = split(not_(heads_left), goal_is_behind)
    p13_right, fewer_ahead = split(advances, two_cusps)
    p20_ahead, p16 = split(fewer_ahead, one_cusp_fits)
    p17, fewer_behind = split(reverses, two_cusps)
    p20_behind, p18 = split(fewer_behind, rl_apart & one_cusp_fits)

    p13, p14, p20 = p13_left | p13_right, p14_slight | p14_sharp, p20_ahead | p20_behind
    return SetB(p13, p14, p15, p16, p17, p18, p19, p20)


def three_arc_angles(g: Circles, t: SetB) -> tuple[Vector, Vector]:
    """Half the middle arc, and the swing of the heading from φ/2.

    The middle circle touches the two outer ones, so the sine of that half is a quarter of the
    distance between their centres.
    """
    ll = t.p15 | t.p16
    gap, spare = where(ll, g.ll2, g.rr2), where(ll, 16.0 - g.ll2, g.rr_spare)
    half_arc = sqrt(maximum(gap * spare, 0.0)), gap
    a = g.a + where(ll, -2.0, 2.0) * g.half_sin
    return half_arc, plus((where(t.p15 | t.p18, -a, a), abs(g.b)), half_arc)


def outline_of_arcs(g: Circles, slack: float) -> tuple[Outline, Vector]:
    """The path but for its outer arcs, and the swing that gives those."""
    angles = four_arc_angles(g)
    t = choose(g, angles, slack)
    half_arc, three_arc_swing = three_arc_angles(g, t)
    two_cusps, one_cusp = t.p13 | t.p17, t.p19 | t.p20
    three_arcs, starts_left = not_(two_cusps | one_cusp), t.p15 | t.p16 | one_cusp
    backward, mirrored = t.p15 | t.p17 | t.p18, three_arcs & (g.b < 0.0)

    # At the one cusp of P19 and P20 the heading is square to LR.
    four_arc_swing = pick(two_cusps, angles.two_cusps_half, (2.0 * g.half_cos - g.b, g.a))
    swing = pick(three_arcs, three_arc_swing, four_arc_swing)
    arc = radians(pick(three_arcs, half_arc, pick(two_cusps, angles.u, angles.gamma)))
    arc = arc * where(three_arcs, 2.0, 1.0) * where(backward | t.p19, -1.0, 1.0)
    # The middle one of three arcs begins where the heading has swung out, or else ends there.
    begins_there, ends_there = split(three_arcs, starts_left != mirrored)
    outline = Outline(
        type_number(t),
        where(starts_left, 1.0, -1.0),
        where(t.p14 | t.p18 | one_cusp, -1.0, 1.0),
        where(begins_there, 0.0, arc),
        0.0,
        where(ends_there, 0.0, where(one_cusp, -arc, arc)),
    )
    return outline, (swing[0], where(backward != mirrored, -swing[1], swing[1]))


def type_number(t: SetB) -> float:
    """13 to 20, put together bit by bit."""
    ones = where(t.p14 | t.p16 | t.p18 | t.p20, 1.0, 0.0)
    twos = where(t.p15 | t.p16 | t.p19 | t.p20, 2.0, 0.0)
    return ones + twos + where(t.p17 | t.p18 | t.p19 | t.p20, 17.0, 13.0)
