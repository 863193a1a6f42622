"""The types with a straight, P1 to P12: the paper's Algorithm 5, and their segments."""

from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, not_, sqrt, where
from rs_planner.kernel.geometry.angles import Vector, plus
from rs_planner.kernel.geometry.curve import Outline
from rs_planner.kernel.paper.circles import Circles
from rs_planner.kernel.paper.partition import is_behind, split


class SetA(NamedTuple):
    """Exactly one is true. The words are those of the first quadrant; Q is a quarter turn."""

    p1: bool  # L+ S+ R+
    p2: bool  # L+ S+ L+
    p3: bool  # L+ S+ LQ+ R−
    p4: bool  # L+ S+ RQ+ L−
    p5: bool  # R+ LQ− S− R−
    p6: bool  # R+ LQ− S− L−
    p7: bool  # R+ S+ L+
    p8: bool  # R+ S+ LQ+ R−
    p9: bool  # R− LQ+ S+ RQ+ L−
    p10: bool  # R− LQ+ S+ R+
    p11: bool  # R− LQ+ S+ L+
    p12: bool  # R+ LQ− S− RQ− L+


def choose(g: Circles, slack: float) -> SetA:
    lr_x, lr_y = g.ll_x + 2.0 * g.sin, g.ll_y - 2.0 * g.cos
    rr_along = g.ll_along + 2.0 * g.sin  # −t₂, as ll_along is −t₁
    rl_across = g.ll_across + 2.0 * g.cos  # d₁ = |rl_across − 1|

    heads_left = g.phi >= 0.0
    goal_is_behind = is_behind(g, slack)
    # Lemma 3: the centres lie below the start's left one, so the straight must slope down.
    left_centre_is_low, right_centre_is_low = g.ll_y <= 0.0, lr_y <= 0.0
    # Proposition 4: the heading falls short of the line LL, so the last arc turns back.
    heading_short_of_ll = g.cos * abs(g.ll_y) > g.sin * g.ll_x
    # Propositions 8 and 9: the heading has passed the line RL, so the last arc is a left one.
    heading_passes_rl = rl_across < 0.0
    # Propositions 10, 11 and 14: a first arc of at most a quarter turn meets the straight.
    room_before_right_circle = lr_x >= 2.0
    room_before_left_circle = g.ll_x >= 0.0
    room_before_quarter_turn = g.ll_x >= 2.0
    # Propositions 12 and 13: an arc of more than a quarter turn gives way to a cusp.
    last_arc_saturates, last_reverse_arc_saturates = rr_along < 2.0, rr_along > -2.0
    # Proposition 3: likewise, where the heading is over a quarter turn beyond the line LL.
    heading_opposes_ll = g.ll_along < 0.0
    # Propositions 6 and 5: likewise, for an arc that turns back. At a half turn the paper's tests
    # are ties, though the arc is far past its limit. The last term of each settles that.
    left_turn_back_saturates = (last_arc_saturates & heading_passes_rl) | (rr_along < 0.0)
    right_turn_back_saturates = ((g.ll_along < 2.0) & (g.ll_across > 2.0)) | heading_opposes_ll

    starts_right, starts_left = split(heads_left, left_centre_is_low & right_centre_is_low)
    p8, p7 = split(starts_right, left_turn_back_saturates)
    turns_back, keeps_turning = split(starts_left, heading_short_of_ll)
    p11_back, ends_right = split(turns_back, heading_passes_rl)
    p1_left, backs_up = split(ends_right, room_before_right_circle | right_centre_is_low)
    p9_left, p10 = split(backs_up, last_arc_saturates)
    drives_off, p11_on = split(keeps_turning, room_before_left_circle)
    p3, p2 = split(drives_off, heading_opposes_ll)

    reverses, advances = split(not_(heads_left), goal_is_behind)
    p6, reverses_right = split(reverses, heading_passes_rl)
    p12, p5 = split(reverses_right, last_reverse_arc_saturates)
    ends_in_cusp, p1_right = split(advances, right_turn_back_saturates)
    p4, p9_right = split(ends_in_cusp, room_before_quarter_turn)

    p1, p9, p11 = p1_left | p1_right, p9_left | p9_right, p11_back | p11_on
    return SetA(p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12)


def straight_and_swing(g: Circles, t: SetA, noise: float) -> tuple[float, Vector]:
    """The length of the straight, and how far its heading swings out from φ/2."""
    # From the centre of the first arc to that of the last: LL, RR, LR or else RL.
    ll, rr, lr = t.p2 | t.p4, t.p5 | t.p8 | t.p10, t.p1 | t.p3
    alike, shift_a, shift_b = ll | rr, 2.0 * g.half_sin, 2.0 * g.half_cos
    a = g.a + where(alike, where(ll, -shift_a, shift_a), 0.0)
    b = g.b + where(alike, 0.0, where(lr, -shift_b, shift_b))
    gap = where(alike, where(ll, g.ll2, g.rr2), where(lr, g.lr_gap, g.rl_gap))

    # The straight runs along that line, or crosses it as a tangent. A tangent that is zero but for
    # rounding is made zero here, before the root, so that the arcs agree with it.
    parallel = t.p2 | t.p3 | t.p6 | t.p11
    squared = gap + where(parallel == alike, 0.0, where(alike, -4.0, 4.0))
    run = sqrt(where(parallel | (squared > 4.0 * noise), squared, 0.0))
    line = where(t.p5 | t.p6 | t.p12, -a, a), where(t.p7 | t.p8, -b, b)
    swing = plus(line, (run, where(parallel, 0.0, 2.0)))

    # Each quarter turn beside the straight takes the place of two radii of it.
    return run - where(t.p9 | t.p12, 4.0, where(t.p1 | t.p2 | t.p7, 0.0, 2.0)), swing


def outline_with_straight(g: Circles, noise: float, slack: float) -> tuple[Outline, Vector]:
    """The path but for its outer arcs, and the swing that gives those."""
    t = choose(g, slack)
    straight, swing = straight_and_swing(g, t, noise)
    backward, five_segments = t.p5 | t.p6 | t.p12, t.p9 | t.p12
    quarter = where(backward, -HALF_PI, HALF_PI)
    outline = Outline(
        type_number(t),
        where(t.p1 | t.p2 | t.p3 | t.p4, 1.0, -1.0),
        where(t.p1 | t.p3 | t.p5 | t.p8 | t.p10, -1.0, 1.0),
        where(t.p5 | t.p6 | t.p10 | t.p11 | five_segments, quarter, 0.0),
        where(backward, -straight, straight),
        where(t.p3 | t.p4 | t.p8 | five_segments, quarter, 0.0),
    )
    return outline, (swing[0], where(backward | t.p7 | t.p8, -swing[1], swing[1]))


def type_number(t: SetA) -> float:
    """1 to 12, put together bit by bit."""
    ones = where(t.p1 | t.p3 | t.p5 | t.p7 | t.p9 | t.p11, 1.0, 0.0)
    twos = where(t.p2 | t.p3 | t.p6 | t.p7 | t.p10 | t.p11, 2.0, 0.0)
    fours = where(t.p4 | t.p5 | t.p6 | t.p7 | t.p12, 4.0, 0.0)
    return ones + twos + fours + where(t.p8 | t.p9 | t.p10 | t.p11 | t.p12, 8.0, 0.0)
