"""What driving costs: the one objective that every solver minimises.

A path pays a price for each length, by its gear, and one for each cusp. The obstacle planner adds
its penalties for clearance and graded cells to this, and nothing else.
"""

import math
from typing import Any, NamedTuple

from rs_planner.backends.ops import maximum, minimum, where


class Weights(NamedTuple):
    """The price of a unit of length driven each way, and of a cusp. Infinity forbids."""

    forward: float
    reverse: float
    cusp: float


EVEN = Weights(1.0, 1.0, 0.0)
"""The cost is then the length."""


def gear_of(length: float) -> float:
    """1 for a length driven forward, −1 for one in reverse, and 0 for none."""
    return 1.0 if length > 0.0 else -1.0 if length < 0.0 else 0.0


def prices(weights: Weights, gear: float) -> tuple[float, float]:
    """The price of this gear, and of the other."""
    if gear > 0.0:
        return weights.forward, weights.reverse
    return weights.reverse, weights.forward


def price_range(weights: Weights) -> tuple[float, float]:
    """The lowest and the highest price of the gears that are allowed."""
    lowest = minimum(weights.forward, weights.reverse)
    highest = maximum(weights.forward, weights.reverse)
    return lowest, highest if highest < math.inf else lowest


def toll(gear: float, next_gear: float, weights: Weights) -> float:
    """The price of going from one gear to the next. Gear 0 is standing, and joins either."""
    return weights.cusp if gear * next_gear < 0.0 else 0.0


def allows_cusps(weights: Weights) -> bool:
    return weights.forward + weights.reverse + weights.cusp < math.inf


def cost_of_segments(lengths: Any, weights: Weights, before: float) -> float:
    """The cost of signed lengths, driven on from the gear `before`. A zero is no segment."""
    cost = 0.0
    for length in lengths:
        price = where(length > 0.0, weights.forward, where(length < 0.0, weights.reverse, 0.0))
        is_cusp = ((before < 0.0) & (length > 0.0)) | ((before > 0.0) & (length < 0.0))
        cost = cost + (price * abs(length) + where(is_cusp, weights.cusp, 0.0))
        before = where(length == 0.0, before, length)
    return cost
