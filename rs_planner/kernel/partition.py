"""Which of the 20 types is shortest: the paper's Algorithms 3, 5 and 6, with their errata applied.

Each comparison of angles is the sign of a cross or dot product, so nothing here needs an inverse
trigonometric function. `split` is an if-else that takes both ways at once.
"""

from typing import NamedTuple

from .circles import Circles
from .ops import HALF_PI, maximum, not_, sqrt, where
from .tolerances import ANGLE_NOISE

Vector = tuple[float, float]

GAMMA_SCALE = 8.0  # The least length of the vector that stands for γ


class SetA(NamedTuple):
    """The types with a straight. At most one is true."""

    p1: bool
    p2: bool
    p3: bool
    p4: bool
    p5: bool
    p6: bool
    p7: bool
    p8: bool
    p9: bool
    p10: bool
    p11: bool
    p12: bool


class SetB(NamedTuple):
    """The types of arcs alone. At most one is true."""

    p13: bool
    p14: bool
    p15: bool
    p16: bool
    p17: bool
    p18: bool
    p19: bool
    p20: bool


class FourArcs(NamedTuple):
    """Angles of the four-arc types, each as a vector of any length that points that way."""

    alpha: Vector
    u: Vector  # Each middle arc of P13 and P17
    gamma: Vector  # Each middle arc of P19 and P20
    two_cusps: Vector  # Half the length of P13 or P17
    one_cusp: Vector  # Half the length of P19 or P20


def split(reached: bool, condition: bool) -> tuple[bool, bool]:
    return reached & condition, reached & not_(condition)


def plus(first: Vector, second: Vector) -> Vector:
    """The sum of two angles."""
    return first[0] * second[0] - first[1] * second[1], first[0] * second[1] + first[1] * second[0]


def lead(first: Vector, second: Vector) -> float:
    """Positive where the first angle exceeds the second, by less than a half turn."""
    return second[0] * first[1] - second[1] * first[0]


def is_in_set_b(g: Circles) -> bool:
    """Algorithm 3: arcs alone keep the circles touching, or within √8 of each other."""
    left_circles_near, right_circles_near = g.ll2 <= 8.0, g.rr2 <= 8.0
    lr_overlap, rl_overlap = g.lr_gap <= 0.0, g.rl_gap <= 0.0
    one_overlap = right_circles_near & (lr_overlap | rl_overlap)
    return left_circles_near & (one_overlap | (lr_overlap & rl_overlap))


def needs_straight(g: Circles) -> bool:
    """The head of Algorithm 6: from |RL| = √20 on, the middle arcs of P13 and P17 saturate."""
    return g.rl_gap >= 16.0


def is_behind(g: Circles, slack: float) -> bool:
    """φ < 2β₀ − π, and equally φ < 2∠LfR0 − π: the goal is behind the halfway heading.

    On the boundary, as for a step straight sideways, a path and its reverse image tie.
    """
    return (g.a < -slack) & (g.phi < 0.0)


def choose_with_straight(g: Circles, set_a: bool, long_b: bool, goal_is_behind: bool) -> SetA:
    """Algorithm 5, and P9 and P12 for those goals of set B (`long_b`) that need a straight."""
    lr_x, lr_y = g.ll_x + 2.0 * g.sin, g.ll_y - 2.0 * g.cos
    rr_along = g.ll_along + 2.0 * g.sin  # −t₂, as ll_along is −t₁
    rl_across = g.ll_across + 2.0 * g.cos  # d₁ = |rl_across − 1|

    heads_left = g.phi >= 0.0
    # Lemma 3: the centres lie below the start's left one, so the straight must slope down.
    left_centre_is_low, right_centre_is_low = g.ll_y <= 0.0, lr_y <= 0.0
    # Propositions 6, 12 and 13: an arc of more than a quarter turn gives way to a cusp.
    last_arc_saturates, last_reverse_arc_saturates = rr_along < 2.0, rr_along > -2.0
    # Propositions 8 and 9: the heading has passed the line RL, so the last arc is a left one.
    heading_passes_rl = rl_across < 0.0
    # At a half turn the tests for a saturated last arc are ties, though it is far past its limit.
    heading_opposes_rl, heading_opposes_lr = rr_along < 0.0, g.ll_along < 0.0
    # Proposition 4: the heading falls short of the line LL, so the last arc turns back.
    heading_short_of_ll = g.cos * abs(g.ll_y) > g.sin * g.ll_x
    # Propositions 10, 11 and 14: a first arc of at most a quarter turn meets the straight.
    room_before_right_circle = lr_x >= 2.0
    room_before_left_circle = g.ll_x >= 0.0
    room_before_quarter_turn = g.ll_x >= 2.0
    # Proposition 3: the heading is more than a quarter turn beyond the line LL.
    last_left_arc_saturates = g.ll_along < 0.0
    # Proposition 5: the last right arc would exceed a quarter turn.
    last_right_arc_saturates = ((g.ll_across > 2.0) & (g.ll_along < 2.0)) | heading_opposes_lr

    to_left, to_right = split(set_a, heads_left)
    starts_right, starts_left = split(to_left, left_centre_is_low & right_centre_is_low)
    p8, p7 = split(starts_right, (last_arc_saturates & heading_passes_rl) | heading_opposes_rl)
    turns_back, keeps_turning = split(starts_left, heading_short_of_ll)
    p11_back, ends_right = split(turns_back, heading_passes_rl)
    p1_left, backs_up = split(ends_right, room_before_right_circle | right_centre_is_low)
    p9_left, p10 = split(backs_up, last_arc_saturates)
    drives_off, p11_on = split(keeps_turning, room_before_left_circle)
    p3, p2 = split(drives_off, last_left_arc_saturates)

    reverses, advances = split(to_right, goal_is_behind)
    p6, reverses_right = split(reverses, heading_passes_rl)
    p12, p5 = split(reverses_right, last_reverse_arc_saturates)
    ends_in_cusp, p1_right = split(advances, last_right_arc_saturates)
    p4, p9_right = split(ends_in_cusp, room_before_quarter_turn)

    p12_b, p9_b = split(long_b, goal_is_behind)
    p1, p9, p11 = p1_left | p1_right, p9_left | p9_right | p9_b, p11_back | p11_on
    return SetA(p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12 | p12_b)


def four_arc_angles(g: Circles) -> FourArcs:
    """The cosine rule in the paper's similar triangles, with no division and no cancellation."""
    root = sqrt(maximum(g.rl_gap * (32.0 - g.rl_gap), 0.0))
    alpha, u = (16.0 + g.rl_gap, root), (16.0 - g.rl_gap, root)
    lr_b = g.b - 2.0 * g.half_cos
    lr = sqrt(g.a * g.a + lr_b * lr_b)
    wide = lr + 2.0  # cos γ = wide / 4
    gamma = wide * wide, sqrt(maximum(-g.lr_gap * (lr + 6.0) * wide, 0.0))
    two_cusps = plus((8.0 - g.rl_gap, root), minus_tilt(g))  # α + U − tilt
    one_cusp = plus(gamma, minus_half_phi(g, gamma))  # 2γ − |φ|/2
    return FourArcs(alpha, u, gamma, two_cusps, one_cusp)


def minus_half_phi(g: Circles, angle: Vector) -> Vector:
    return plus(angle, (g.half_cos, -abs(g.half_sin)))


def minus_tilt(g: Circles) -> Vector:
    """Minus the angle between RL and the halfway frame's y axis."""
    return g.b + 2.0 * g.half_cos, -abs(g.a)


def choose_arcs_only(
    g: Circles, angles: FourArcs, set_b: bool, goal_is_behind: bool, slack: float
) -> SetB:
    """Algorithm 6. Its three blocks are mirror images, so they share their tests."""
    rl_apart, lr_overlap = g.rl_gap > 0.0, g.lr_gap <= 0.0

    heads_left = g.phi >= 0.0
    within_quarter_turn = g.phi < HALF_PI - ANGLE_NOISE
    # α ≥ β, β₁ or β₂ (Propositions 17, 18 and 21): the shorter outer arc has a length.
    two_cusps_fit = rl_apart & (minus_half_phi(g, plus(angles.alpha, minus_tilt(g)))[1] > 0.0)
    # T + U ≤ 2γ (Propositions 25 to 27) compares the lengths of the two four-arc shapes.
    two_cusps_shorter = lead(angles.one_cusp, angles.two_cusps) >= 0.0
    # γ > β₃, which is O > LL and O > RR (Propositions 22 to 24): likewise. Stated on the direction
    # of LR, it agrees with the segments even where LR vanishes and that direction is noise.
    spare_turn = minus_half_phi(g, angles.gamma)
    lr_tilt = 2.0 * g.half_cos - g.b, abs(g.a)
    one_cusp_fits = (spare_turn[1] > 0.0) & (lead(spare_turn, lr_tilt) > GAMMA_SCALE * slack)
    keeps_two_cusps = two_cusps_shorter | not_(one_cusp_fits)

    to_left, to_right = split(set_b, heads_left)
    slightly_left, sharply_left = split(to_left, within_quarter_turn)
    four_left, fewer_left = split(slightly_left, two_cusps_fit)
    p13_left, p19_four = split(four_left, keeps_two_cusps)
    p19, p14_slight = split(fewer_left, rl_apart & one_cusp_fits)
    p15, p14_sharp = split(sharply_left, lr_overlap & not_(rl_apart))

    reverses, advances = split(to_right, goal_is_behind)
    four_ahead, fewer_ahead = split(advances, two_cusps_fit)
    p13_right, p20_four_ahead = split(four_ahead, keeps_two_cusps)
    p20_ahead, p16 = split(fewer_ahead, one_cusp_fits)
    four_behind, fewer_behind = split(reverses, two_cusps_fit)
    p17, p20_four_behind = split(four_behind, keeps_two_cusps)
    p20_behind, p18 = split(fewer_behind, rl_apart & one_cusp_fits)

    p20 = p20_four_ahead | p20_ahead | p20_four_behind | p20_behind
    return SetB(
        p13_left | p13_right, p14_slight | p14_sharp, p15, p16, p17, p18, p19 | p19_four, p20
    )


def type_number(a: SetA, b: SetB) -> float:
    """1 to 20, put together bit by bit."""
    ones = a.p1 | a.p3 | a.p5 | a.p7 | a.p9 | a.p11 | b.p13 | b.p15 | b.p17 | b.p19
    twos = a.p2 | a.p3 | a.p6 | a.p7 | a.p10 | a.p11 | b.p14 | b.p15 | b.p18 | b.p19
    fours = a.p4 | a.p5 | a.p6 | a.p7 | a.p12 | b.p13 | b.p14 | b.p15 | b.p20
    eights = a.p8 | a.p9 | a.p10 | a.p11 | a.p12 | b.p13 | b.p14 | b.p15
    sixteen = b.p16 | b.p17 | b.p18 | b.p19 | b.p20
    low = where(ones, 1.0, 0.0) + where(twos, 2.0, 0.0) + where(fours, 4.0, 0.0)
    return low + where(eights, 8.0, where(sixteen, 16.0, 0.0))
