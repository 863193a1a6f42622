"""The cost of a path in the tree: the user's objective, and a small tie-break against cusps."""

from __future__ import annotations

from typing import Any

from rs_planner.backends.native import INLINED
from rs_planner.kernel.objective import Weights, cost_of_segments, prices
from rs_planner.obstacles.reach.state import Record, weights_in

NUMBA_OPTIONS = INLINED

_TIE_PER_CUSP, _MAX_TIE_SHARE = 0.1, 0.03
"""Of paths that cost about the same, the one with fewer cusps wins. A cusp counts as so many radii,
but all of a path's together as at most this share of its cost."""
_COUNTING_CUSPS = Weights(0.0, 0.0, 1.0)


def price_of(setting: Record, gear: float) -> float:
    return prices(weights_in(setting), gear)[0]


def cost_after(setting: Record, node: Record, lengths: Any) -> float:
    """Return the cost of the path to a node, continued by segments of these signed lengths."""
    added = cost_of_segments(lengths, weights_in(setting), float(node["gear"]))
    return float(node["cost"] + added + tie_break(setting, node, lengths))


def tie_break(setting: Record, node: Record, lengths: Any) -> float:
    """Return what the cusps of such segments count beyond their price."""
    cusps = cost_of_segments(lengths, _COUNTING_CUSPS, float(node["gear"]))
    unspent = max(_MAX_TIE_SHARE * node["cost"] - node["tie_break"], 0.0)
    return float(min(_TIE_PER_CUSP * setting["radius"] * cusps, unspent))
