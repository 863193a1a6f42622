"""The kernel's entries for the preferences, each compiled at its first use if Numba is there."""

import math
from typing import Any

import numpy as np

from rs_planner.backends.entries import entry_to
from rs_planner.backends.selection import uses_numba
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.weighted.chain import extend
from rs_planner.kernel.weighted.cheapest import (
    COSTS,
    cheapest_curve,
    fill_costs,
    fill_lengths,
    fill_one_way,
)
from rs_planner.kernel.weighted.heading_search import next_round
from rs_planner.kernel.weighted.long_strokes import search_strokes
from rs_planner.kernel.weighted.pricing import Weights, allows_cusps
from rs_planner.kernel.words.all_words import fill_curves
from rs_planner.preferences.pacing import Check
from rs_planner.shortest import single

WEIGHTED_AT_ONCE = 2048  # Goals. They take a millisecond or two.


# Curves leave compiled code as plain tuples, which it hands over much faster than named ones.
def _shortest(x: float, y: float, phi: float, noise: float) -> tuple[float, ...]:
    return shortest_path(x, y, phi, noise)[:]


def _cheapest(
    goal: tuple[float, float, float, float], weights: Any, before: float, after: float
) -> tuple[float, ...]:
    x, y, phi, noise = goal
    return cheapest_curve(x, y, phi, noise, Weights(*weights), before, after)[1][:]


def _fill_cheapest(goals: Any, weights: Any, curves: Any) -> None:
    for row in range(len(curves)):
        goal, prices = goals[row], weights[row]
        curve = _cheapest(
            (goal[0], goal[1], goal[2], goal[3]), (prices[0], prices[1], prices[2]), 0.0, 0.0
        )
        for field in range(len(curve)):
            curves[row, field] = curve[field]


shortest = entry_to(_shortest, "UniTuple(f8, 8)(f8, f8, f8, f8)")
cheapest = entry_to(_cheapest, "UniTuple(f8, 8)(UniTuple(f8, 4), UniTuple(f8, 3), f8, f8)")
_cheapest_each = entry_to(_fill_cheapest, "void(f8[:, ::1], f8[:, ::1], f8[:, ::1])")
all_curves = entry_to(fill_curves, "i8(f8, f8, f8, f8, f8[:, ::1])")
search_round = entry_to(
    next_round, "Tuple((i8, f8))(UniTuple(f8, 12), f8[:, ::1], f8[:, ::1], i8, i8)"
)
long_strokes = entry_to(search_strokes, "f8(UniTuple(f8, 13), f8[::1], f8[::1], f8[:, ::1])")
extend_chain = entry_to(
    extend, "void(f8[:, :, :, :, ::1], f8, f8, f8[:, ::1], i4[:, :, ::1])", on_arrays=True
)
_lengths = entry_to(fill_lengths, "void(f8[:, ::1], i8)", on_arrays=True)
_one_way = entry_to(fill_one_way, "void(f8[:, ::1], i8, f8)", on_arrays=True)
_costs = entry_to(fill_costs, "void(f8[:, ::1], i8, f8, f8, f8)", on_arrays=True)


def cheapest_curves(goals: Any, weights: Any) -> Any:
    """A row with a curve's fields for each row of (x, y, φ, noise) and of weights."""
    curves, entry = np.empty((len(goals), len(Curve._fields))), _cheapest_each()
    if entry is _fill_cheapest:  # Python is faster on its own floats than on NumPy's.
        goals, weights = goals.tolist(), weights.tolist()
    entry(goals, weights, curves)
    return curves


def price(table: Any, count: int, weights: Weights | None) -> None:
    """Fill in the costs of the first `count` goals of a table."""
    if weights is None:
        _lengths()(table, count)
    elif math.inf in (weights.forward, weights.reverse):
        _one_way()(table, count, 1.0 if weights.reverse == math.inf else -1.0)
    else:
        _costs()(table, count, *weights)


def price_all(table: Any, weights: Weights | None, check: Check) -> None:
    """As `price`, for a whole table. Compiled, it looks at the deadline between parts of it."""
    count = table.shape[1]
    if count <= WEIGHTED_AT_ONCE or not (weights and allows_cusps(weights) and uses_numba()):
        return price(table, count, weights)
    for first in range(0, count, WEIGHTED_AT_ONCE):
        check()
        part = table[:, first : first + WEIGHTED_AT_ONCE].copy()
        price(part, part.shape[1], weights)
        table[COSTS:, first : first + WEIGHTED_AT_ONCE] = part[COSTS:]


def warm_up() -> None:
    """Compile now all that `plan`'s options and `plan_through` may need later."""
    searches = search_round, long_strokes, extend_chain
    for entry in (shortest, cheapest, *searches, _lengths, _one_way, _costs):
        entry()
    single.heading((0.0, 0.0, 0.0), (1.0, 1.0), 1.0)
