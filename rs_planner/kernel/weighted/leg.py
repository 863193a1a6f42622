"""The weighted costs of one leg, for all pairs of headings at its ends. Only compiled code runs it.

Few of the pairs lie on the cheapest way to a heading at the leg's end. The cheapest way found so
far gives the others their ceilings.
"""

import itertools
import math
from typing import Any

import numpy as np

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import each_row, minimum
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.weighted.cheapest import CEILINGS, COSTS
from rs_planner.kernel.weighted.many_goals import ROUNDED_UP, fill_below_ceilings, in_each_gear

SOURCES_AT_ONCE = 6  # Headings at the leg's start. Each such group lowers the ceilings of the next.


def fill_leg(table: Any, totals: Any, forward: float, reverse: float, cusp: float) -> None:
    """As `many_goals.fill_costs`. `totals` are those of `chain.extend` at the leg's start.

    A cost may also be left too high where another heading there is a cheaper way to the same end.
    """
    headings, weights = totals.shape[1], Weights(forward, reverse, cusp)
    arrivals, cheapest = np.full((2, headings), math.inf), 0
    for i in range(headings):
        cheapest = i if totals[0, i] < totals[0, cheapest] else cheapest
    # The cheapest heading goes first, and alone, since it has no ceilings.
    _fill_from(table, cheapest, cheapest + 1, totals, arrivals, weights)
    groups = (headings + SOURCES_AT_ONCE - 1) // SOURCES_AT_ONCE
    for step in range(groups):
        # From there outwards, to either side in turn
        group = cheapest // SOURCES_AT_ONCE + (step + 1) // 2 * (1 if step % 2 else -1)
        first = group % groups * SOURCES_AT_ONCE
        _fill_from(table, first, min(first + SOURCES_AT_ONCE, headings), totals, arrivals, weights)


@not_inlined
def _fill_from(
    table: Any, first: int, end: int, totals: Any, arrivals: Any, weights: Weights
) -> None:
    """For the headings at the leg's start from `first` up to `end`."""
    headings, cusp = totals.shape[1], weights.cusp
    for i in range(first, end):
        _set_ceilings(table, i * headings, arrivals, (totals[0, i], totals[-1, i]), cusp)
    fill_below_ceilings(table, first * headings, end * headings, weights)
    for i in range(first, end):
        _note_arrivals(table, i * headings, arrivals, (totals[0, i], totals[-1, i]), cusp)


@in_lanes
def _set_ceilings(table: Any, first: int, arrivals: Any, totals: Any, cusp: float) -> None:
    for j in each_row(arrivals.size):
        ends = in_each_gear(totals, cusp), in_each_gear((arrivals[0, j], arrivals[1, j]), cusp)
        for row, (before, after) in enumerate(itertools.product(*ends), CEILINGS):
            table[row, first + j] = ROUNDED_UP * after - before


@in_lanes
def _note_arrivals(table: Any, first: int, arrivals: Any, totals: Any, cusp: float) -> None:
    """Lower the least cost so far of each heading at the leg's end, by the gear of arrival."""
    forward, reverse = in_each_gear(totals, cusp)
    for j in each_row(arrivals.size):
        for last in range(2):
            costs = table[COSTS + last, first + j], table[COSTS + 2 + last, first + j]
            arrivals[last, j] = minimum(
                minimum(forward + costs[0], reverse + costs[1]), arrivals[last, j]
            )
