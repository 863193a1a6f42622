"""The search's memory: its nodes, the open lists, and the closed set of cells that they claim."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

NONE = -1

NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "yaw", "length", "cost", "stroke", "turn")]
    + [("motion", "i8")]
    + [(name, "f4") for name in ("estimate", "guess", "key")]
    + [(name, "i4") for name in ("parent", "child", "sibling")]
    + [(name, "i1") for name in ("finest", "is_priced", "is_expanded", "is_cramped")]
)
"""A pose, reached from `parent` by driving `length` in the tree's own sense of time.

`motion` is the one that the vehicle really makes there, `turn` its curvature, and `stroke` the
length since the last cusp. `finest` is the last level at which the node takes part. Until it
`is_priced`, its cost lacks the penalty of its own step. It `is_cramped` if a whole step from it is
blocked. `child` and `sibling` chain it into a pairing heap, ordered by `key`.
"""
CLAIM = np.dtype([("cell", "i8"), ("node", "i4")])
"""An entry of an open hash table, whose size is a power of two. Cell 0 marks it empty."""

_SCATTER = 0x5851F42D4C957F2D
"""An odd multiplier without a pattern, which spreads neighbouring cells over the table."""
_FOLD, _WELL_MIXED = 29, 36
"""Bits. A cell's high ones are folded onto its low ones, and the product's high ones are used."""


def merge(nodes: NDArray[np.void], a: int, b: int) -> int:
    """Join two heaps, and return the top of the whole."""
    if a == NONE or b == NONE:
        return max(a, b)
    if nodes[b]["key"] < nodes[a]["key"]:
        a, b = b, a
    nodes[b]["sibling"], nodes[a]["child"] = nodes[a]["child"], b
    return a


def without_top(nodes: NDArray[np.void], top: int) -> int:
    """Take a heap's top node out, and return the top of the rest."""
    first, pairs = as_index(nodes[top]["child"]), as_index(NONE)
    nodes[top]["child"] = NONE
    while first != NONE:
        second = as_index(nodes[first]["sibling"])
        following = second if second == NONE else as_index(nodes[second]["sibling"])
        pair = merge(nodes, first, second)
        nodes[pair]["sibling"] = pairs
        first, pairs = following, pair
    rest = as_index(NONE)
    while pairs != NONE:
        following = as_index(nodes[pairs]["sibling"])
        rest, pairs = merge(nodes, rest, pairs), following
    return rest


def slot_of(claims: NDArray[np.void], cell: int) -> int:
    """Return the entry that holds a cell, or the empty one that would."""
    slot = ((cell ^ (cell >> _FOLD)) * _SCATTER >> _WELL_MIXED) & (len(claims) - 1)
    while claims[slot]["cell"] != 0 and claims[slot]["cell"] != cell:
        slot = (slot + 1) & (len(claims) - 1)
    return slot
