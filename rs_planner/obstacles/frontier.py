"""The search's memory: its nodes, queues of them, and a table of the cells that they claim."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rs_planner.obstacles.native import as_index
from rs_planner.obstacles.poses import Pose

if TYPE_CHECKING:
    from numpy.typing import NDArray

NONE = -1

NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "yaw", "length", "motion", "cost")]
    + [(name, "f4") for name in ("estimate", "key")]
    + [(name, "i4") for name in ("parent", "child", "sibling", "finest")]
)
"""A pose, reached from `parent` by driving `length` in the tree's own sense of time.

`motion` is the one that the vehicle really makes there. `finest` is the last level at which the
node takes part. `child` and `sibling` chain it into a pairing heap, ordered by `key`.
"""
CLAIM = np.dtype([("cell", "i8"), ("node", "i4")])
"""An entry of an open hash table, whose size is a power of two. Cell 0 marks it empty."""

_SCATTER = 0x5851F42D4C957F2D


def pose_of(record: np.void) -> Pose:
    return Pose(record["x"], record["y"], record["yaw"])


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
    slot = ((cell ^ (cell >> 29)) * _SCATTER >> 36) & (len(claims) - 1)
    while claims[slot]["cell"] != 0 and claims[slot]["cell"] != cell:
        slot = (slot + 1) & (len(claims) - 1)
    return slot
