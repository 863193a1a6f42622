"""The length alone, for which three symmetries leave eight of the twenty types.

Beside the paper's two mirrors, a path is as long as its reverse image, which drives the segments in
the opposite order. In the frame halfway between the two headings, the three flip the signs of a, b
and φ one by one. With none of these negative, every path that has a straight drives it forward, and
comes onto it turning left. The tests are those of Algorithms 5 and 6 for that corner.

For a goal straight ahead that faces back, a and cos φ/2 both vanish, and several types meet. A test
that vanishes with them compares two products, which keep their digits however small they are. As a
sum of terms near ±2 it would be left to rounding, and could contradict the test before it.
"""

from rs_planner.backends.ops import maximum, not_, sqrt, where
from rs_planner.kernel.geometry.angles import Vector, pick, plus
from rs_planner.kernel.paper.circles import Circles, circles_at, halfway
from rs_planner.kernel.paper.partition import split
from rs_planner.kernel.paper.set_b import four_arc_angles, four_arc_tests


def folded_circles(x: float, y: float, phi: float) -> Circles:
    a, b, half_sin, half_cos = halfway(x, y, phi)
    return folded_at(a, b, phi, half_sin, half_cos)


def folded_at(a: float, b: float, phi: float, half_sin: float, half_cos: float) -> Circles:
    return circles_at(abs(a), abs(b), abs(phi), abs(half_sin), half_cos)


def turns_back_on_arcs(g: Circles) -> bool:
    """Set B, less the paths that turn one way throughout. Here |LL| ≤ |RR| and |LR| ≤ |RL|."""
    return (g.rr2 <= 8.0) & (g.lr_gap <= 0.0) & (g.rl_gap > 0.0) & (g.rl_gap < 16.0)


def straight_and_swing(g: Circles) -> tuple[float, Vector]:
    """For all other goals: the length of the straight, and how far it swings out from φ/2."""
    shift_a, shift_b = 2.0 * g.half_sin, 2.0 * g.half_cos
    lr_b, rl_b = g.b - shift_b, g.b + shift_b
    # Proposition 4: the heading falls short of the line LL, so the last arc turns back.
    heading_short_of_ll = g.ll_across > 0.0
    # Propositions 8 and 9: it falls short of RL as well, so the last arc is a right one.
    heading_short_of_rl = rl_b * g.half_cos > g.a * g.half_sin
    # Propositions 10, 11 and 14: a first arc of at most a quarter turn meets the straight.
    room_before_left_circle = g.ll_x >= 0.0
    room_before_right_circle = g.a * g.half_cos - lr_b * g.half_sin >= 2.0
    right_centre_is_low = g.a * g.half_sin <= -lr_b * g.half_cos
    # Proposition 12: an arc of more than a quarter turn gives way to a cusp.
    last_arc_saturates = g.a * g.half_cos + rl_b * g.half_sin < 2.0

    turns_back = heading_short_of_ll & heading_short_of_rl
    p1, backs_up = split(turns_back, room_before_right_circle | right_centre_is_low)
    p9, p10 = split(backs_up, last_arc_saturates)
    p2 = not_(heading_short_of_ll) & room_before_left_circle

    # The straight runs along LL in P2 and RL in P11, and crosses LR in P1, RL in P9 and RR in P10.
    crossing = where(p1, g.lr_gap, where(p9, g.rl_gap, g.rr2 - 4.0))
    run = sqrt(maximum(where(turns_back, crossing, where(p2, g.ll2, g.rl_gap + 4.0)), 0.0))
    line = where(p10, g.a + shift_a, g.a), where(p1, lr_b, where(p9, rl_b, g.b))
    swing = plus(line, (run, 2.0))
    # Each quarter turn takes the place of two radii of it. Where RL is too short, arcs alone do.
    straight = maximum(run - where(p1 | p2, 0.0, where(p9, 4.0, 2.0)), 0.0)
    return straight, (swing[0], where(turns_back & (g.rl_gap > 0.0), swing[1], -1.0))


def half_length_of_arcs(g: Circles, slack: float) -> Vector:
    """Of P13, of P19, or else of P14, whose middle circle touches the two right ones."""
    angles = four_arc_angles(g)
    two_cusps, one_cusp = four_arc_tests(g, angles, slack)
    half_arc = sqrt(maximum(g.rr2 * g.rr_spare, 0.0)), g.rr2
    three_arcs = plus((g.a + 2.0 * g.half_sin, g.b), half_arc)
    return pick(two_cusps, angles.two_cusps_half, pick(one_cusp, angles.one_cusp_half, three_arcs))
