"""A binary min-heap in an array of records that have a field `key`. The caller keeps its size."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import INLINED, as_index

NUMBA_OPTIONS = INLINED


def insert(heap: NDArray[np.void], size: int, key: float) -> int:
    """Add an entry with this key, and return its index, at which the caller fills in the rest."""
    at = np.uint64(size)
    while at > 0:
        parent = (at - np.uint64(1)) >> np.uint64(1)
        if heap[parent]["key"] <= key:
            break
        heap[at], at = heap[parent], parent
    heap[at]["key"] = key
    return as_index(at)


def remove_least(heap: NDArray[np.void], size: int) -> None:
    """Remove entry 0, which has the least key."""
    last, at = size - 1, 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += heap[child + 1]["key"] < heap[child]["key"]
        if heap[child]["key"] >= heap[last]["key"]:
            break
        heap[at], at = heap[child], child
    heap[at] = heap[last]
