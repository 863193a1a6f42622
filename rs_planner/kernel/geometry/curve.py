"""The one shape that holds every Reeds-Shepp path: two arcs, a straight and two arcs."""

from typing import NamedTuple

from rs_planner.backends.ops import maximum, minimum, not_, where
from rs_planner.kernel.geometry.tolerances import ARITHMETIC_NOISE, NEGLIGIBLE_TURN, SLIVER

FIRST_REGION = 21.0  # Kinds 1 to 20 are the paper's types, and 21 to 23 the regions of Ω.


class Curve(NamedTuple):
    """Five lengths in radii, negative in reverse and zero where a path has no such segment.

    A turn is +1 to the left and −1 to the right. Neighbouring arcs turn opposite ways, so the
    five turns are (first_turn, −first_turn, 0, −last_turn, last_turn).
    """

    kind: float
    first_turn: float
    last_turn: float
    first: float
    second: float
    straight: float
    fourth: float
    last: float


class Outline(NamedTuple):
    """A curve without the lengths of its outer arcs."""

    kind: float
    first_turn: float
    last_turn: float
    second: float
    straight: float
    fourth: float


def curve_through(outline: Outline, swing: float, phi: float) -> Curve:
    """Add the outer arcs: the first makes the heading φ/2 + swing in the middle, the last φ."""
    kind, first_turn, last_turn, second, straight, fourth = outline
    first, last = first_turn * (0.5 * phi + swing), last_turn * (0.5 * phi - swing)
    return Curve(
        kind, first_turn, last_turn, first + second, second, straight, fourth, last + fourth
    )


def pick_curve(condition: bool, a: Curve, b: Curve) -> Curve:
    return Curve(
        where(condition, a.kind, b.kind),
        where(condition, a.first_turn, b.first_turn),
        where(condition, a.last_turn, b.last_turn),
        where(condition, a.first, b.first),
        where(condition, a.second, b.second),
        where(condition, a.straight, b.straight),
        where(condition, a.fourth, b.fourth),
        where(condition, a.last, b.last),
    )


def curve_length(curve: Curve) -> float:
    arcs = (abs(curve.first) + abs(curve.second)) + (abs(curve.fourth) + abs(curve.last))
    return arcs + abs(curve.straight)


def mirror_back(curve: Curve, gear: float, side: float) -> Curve:
    """The paper's Algorithm 2."""
    kind, first_turn, last_turn, first, second, straight, fourth, last = curve
    return Curve(
        kind,
        side * first_turn,
        side * last_turn,
        gear * first,
        gear * second,
        gear * straight,
        gear * fourth,
        gear * last,
    )


def sliver_budget(curve: Curve, slack: float) -> float:
    """How far the end may move for the sake of fewer segments."""
    return slack + SLIVER * curve_length(curve)


def may_have_slivers(curve: Curve, slack: float) -> bool:
    """Where this is false, `without_slivers` changes nothing."""
    straight = where(curve.straight == 0.0, curve.first, curve.straight)
    shortest = minimum(minimum(abs(curve.first), abs(curve.last)), abs(straight))
    return shortest <= sliver_budget(curve, slack)


def without_slivers(curve: Curve, slack: float) -> Curve:
    """Leave out the outer arcs and the straight where that hardly moves the end.

    On a boundary between two types one of these is zero but for rounding, and its sign is chance:
    kept, it would be a cusp. The turning of a dropped arc goes to one that stays.
    """
    kind, first_turn, last_turn, first, second, straight, fourth, last = curve
    # No part of the path is farther than this from the centre of an outer arc.
    lever = 2.0 + abs(straight) + abs(second) + abs(fourth)
    budget = sliver_budget(curve, slack)
    drop_first = abs(first) * lever <= budget
    handed_on = where(drop_first, first, 0.0)
    last = last + first_turn * last_turn * handed_on
    budget = budget - abs(handed_on) * lever
    # Two slivers can cancel, so the second is judged after it has taken the first one's turning.
    drop_last = abs(last) * lever <= maximum(budget, ARITHMETIC_NOISE * lever)
    has_middle_arc = (second != 0.0) | (fourth != 0.0)
    drop_last = drop_last & (not_(drop_first) | has_middle_arc | (abs(last) <= NEGLIGIBLE_TURN))
    lost = where(drop_last, last_turn * last, 0.0)
    to_middle = where(drop_first, lost, 0.0)
    first = first + first_turn * lost
    return Curve(
        kind,
        first_turn,
        last_turn,
        where(drop_first | (abs(first) <= ARITHMETIC_NOISE), 0.0, first),
        second - where(second != 0.0, first_turn * to_middle, 0.0),
        where(abs(straight) <= maximum(budget - abs(lost) * lever, slack), 0.0, straight),
        fourth - where((second == 0.0) & (fourth != 0.0), last_turn * to_middle, 0.0),
        where(drop_last, 0.0, last),
    )
