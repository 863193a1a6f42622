"""The top of the paper's partition into 20 types. `set_a` and `set_b` hold the two trees below it.

Each comparison of angles is the sign of a cross or dot product, so choosing a type needs no inverse
trigonometric function.
"""

from rs_planner.backends.ops import not_
from rs_planner.kernel.paper.circles import Circles


def split(reached: bool, condition: bool) -> tuple[bool, bool]:
    """An if-else that takes both ways at once."""
    return reached & condition, reached & not_(condition)


def has_arcs_only(g: Circles) -> bool:
    """Algorithm 3: arcs alone keep two circles overlapping, and the like ones within √8.

    The head of Algorithm 6 is part of it. From |RL| = √20 on, the middle arcs of P13 and P17
    saturate and give P9 and P12, which the tree of set A finds as well.
    """
    left_circles_near, right_circles_near = g.ll2 <= 8.0, g.rr2 <= 8.0
    lr_overlap, rl_overlap = g.lr_gap <= 0.0, g.rl_gap <= 0.0
    middle_arcs_saturate = g.rl_gap >= 16.0
    one_overlap = right_circles_near & (lr_overlap | rl_overlap)
    in_set_b = left_circles_near & (one_overlap | (lr_overlap & rl_overlap))
    return in_set_b & not_(middle_arcs_saturate)


def is_behind(g: Circles, slack: float) -> bool:
    """φ < 2β₀ − π, and equally φ < 2∠LfR0 − π (Propositions 7, 16 and 19).

    The goal is behind the halfway heading. On the boundary, as for a step straight sideways, a path
    ties with its reverse image, and the one that counts as ahead wins.
    """
    return g.a < -slack
