"""The kernel's entries for the preferences, each compiled at its first use if Numba is there."""

import math
from typing import Any

import numpy as np

from rs_planner.backends.compiler import compiled
from rs_planner.backends.entries import Entry, entry_to
from rs_planner.backends.selection import chosen_once, if_numba_works, uses_numba
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.objective import Weights, allows_cusps
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.weighted.chain import extend
from rs_planner.kernel.weighted.cheapest import (
    cheapest_curve,
    fill_lengths,
    fill_one_way,
)
from rs_planner.kernel.weighted.heading_search import next_round
from rs_planner.kernel.weighted.leg import fill_leg
from rs_planner.kernel.weighted.long_strokes import search_strokes
from rs_planner.kernel.weighted.many_goals import fill_costs
from rs_planner.kernel.words.all_words import fill_curves
from rs_planner.preferences.pacing import Check
from rs_planner.shortest import single

WEIGHTED_AT_ONCE = 2048  # Goals. They take a millisecond at most.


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
    next_round,
    "Tuple((i8, f8))(UniTuple(f8, 7), f8, UniTuple(f8, 3), f8[:, ::1], f8[:, ::1], i8, i8)",
)
long_strokes = entry_to(
    search_strokes,
    "f8(UniTuple(f8, 7), f8, UniTuple(f8, 3), UniTuple(f8, 3), f8[::1], f8[::1], f8[:, ::1])",
)
extend_chain = entry_to(
    extend,
    "void(f8[:, :, :, :, ::1], f8, f8, f8[:, ::1], f8[:, :, ::1], i4[:, :, ::1])",
    on_arrays=True,
)
_lengths = entry_to(fill_lengths, "void(f8[:, ::1], i8)", on_arrays=True)
_one_way = entry_to(fill_one_way, "void(f8[:, ::1], i8, f8)", on_arrays=True)
_costs = entry_to(fill_costs, "void(f8[:, ::1], i8, i8, f8, f8, f8)", on_arrays=True)


@chosen_once
def _leg() -> Entry | None:
    return if_numba_works(lambda: compiled(fill_leg, "void(f8[:, ::1], f8[:, ::1], f8, f8, f8)"))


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
        _costs()(table, 0, count, *weights)


def price_all(table: Any, weights: Weights | None, check: Check, totals: Any = None) -> None:
    """As `price`, for a whole table. Compiled, it looks at the deadline between parts of it.

    For the table of one leg, the `totals` at its start let it leave out what cannot be chosen.
    """
    count = table.shape[1]
    if not (weights and allows_cusps(weights) and uses_numba()):
        price(table, count, weights)
    elif totals is not None and (leg := _leg()):
        leg(table, totals, *weights)
    else:
        for first in range(0, count, WEIGHTED_AT_ONCE):
            check()
            _costs()(table, first, min(first + WEIGHTED_AT_ONCE, count), *weights)


def warm_up() -> None:
    """Compile now all that `plan`'s options and `plan_through` may need later."""
    searches = search_round, long_strokes, extend_chain
    for entry in (shortest, cheapest, *searches, _lengths, _one_way, _costs, _leg):
        entry()
    single.heading((0.0, 0.0, 0.0), (1.0, 1.0), 1.0)
