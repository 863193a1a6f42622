"""The kernel's entries for the preferences, each compiled at its first use if Numba is there."""

import functools
import math
from collections.abc import Callable
from typing import Any

from .. import single
from ..kernel.all_words import fill_routes
from ..kernel.backends import compiled, on_numpy, uses_numba
from ..kernel.chain import extend
from ..kernel.cheapest import cheapest_route, fill_costs, fill_lengths, fill_one_way
from ..kernel.fixed_heading import shortest_path
from ..kernel.heading_search import next_round
from ..kernel.pricing import Weights

Entry = Callable[..., Any]


def _entry(function: Entry, signature: str, *, on_arrays: bool = False) -> Callable[[], Entry]:
    """Without Numba, a function `on_arrays` runs on NumPy, and any other as it stands."""

    @functools.cache
    def entry() -> Entry:
        if uses_numba():
            found: Entry = compiled(function, signature, brief=not on_arrays)
            return found
        return on_numpy(function) if on_arrays else function

    return entry


# Routes leave compiled code as plain tuples, which it hands over much faster than named ones.
def _shortest(x: float, y: float, phi: float, noise: float) -> tuple[float, ...]:
    return shortest_path(x, y, phi, noise)[:]


def _cheapest(
    goal: tuple[float, float, float, float], weights: Any, before: float, after: float
) -> tuple[float, ...]:
    x, y, phi, noise = goal
    return cheapest_route(x, y, phi, noise, Weights(*weights), before, after)[1][:]


shortest = _entry(_shortest, "UniTuple(f8, 8)(f8, f8, f8, f8)")
cheapest = _entry(_cheapest, "UniTuple(f8, 8)(UniTuple(f8, 4), UniTuple(f8, 3), f8, f8)")
all_routes = _entry(fill_routes, "i8(f8, f8, f8, f8, f8[:, ::1])")
search_round = _entry(
    next_round, "Tuple((i8, f8))(UniTuple(f8, 12), f8[:, ::1], f8[:, ::1], i8, i8)"
)
extend_chain = _entry(
    extend, "void(f8[:, :, :, :, ::1], f8, f8, f8[:, ::1], i4[:, :, ::1])", on_arrays=True
)
_lengths = _entry(fill_lengths, "void(f8[:, ::1], i8)", on_arrays=True)
_one_way = _entry(fill_one_way, "void(f8[:, ::1], i8, f8)", on_arrays=True)
_costs = _entry(fill_costs, "void(f8[:, ::1], i8, f8, f8, f8)", on_arrays=True)


def price(table: Any, count: int, weights: Weights | None) -> None:
    """Fill in the costs of the first `count` goals of a table."""
    if weights is None:
        _lengths()(table, count)
    elif math.inf in (weights.forward, weights.reverse):
        _one_way()(table, count, 1.0 if weights.reverse == math.inf else -1.0)
    else:
        _costs()(table, count, *weights)


def warm_up() -> None:
    """Compile now all that `plan`'s options and `plan_through` may need later."""
    for entry in (shortest, cheapest, search_round, extend_chain, _lengths, _one_way, _costs):
        entry()
    single.heading((0.0, 0.0, 0.0), (1.0, 1.0), 1.0)
