"""How far it is around the obstacles to a target, for the core alone.

An A* search over the regions runs from the target toward the poses that will ask, and is resumed
whenever one asks from a region that it has not settled. So it covers little of a large map.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.native import as_index
from rs_planner.obstacles.space.regions import Regions

if TYPE_CHECKING:
    from numpy.typing import NDArray

MARK = np.dtype([("cost", "f8"), ("toward", "i4"), ("slot", "i4")])
"""A region's distance, the next region on its way, and its place in the heap from 1."""
_UNSEEN, _SETTLED = 0, -1
ENTRY = np.dtype([("key", "f8"), ("region", "i8")])


class Heuristic(NamedTuple):
    """One such search, aimed at (x, y). Entry 0 of the binary heap holds its size."""

    x: float
    y: float
    marks: NDArray[np.void]
    heap: NDArray[np.void]


def make_heuristic(regions: Regions, x: float, y: float, closed: list[int]) -> Heuristic:
    """Return a heuristic that has no target yet, and leads through none of the `closed` regions."""
    heap = np.empty(len(regions.nodes), ENTRY)
    heap[0] = 0.0, 0
    marks = np.zeros(len(regions.nodes), MARK)
    if closed:
        marks[closed] = math.inf, 0, _SETTLED
    return Heuristic(x, y, marks, heap)


def offer(heuristic: Heuristic, regions: Regions, region: int, cost: float, toward: int) -> None:
    """Record a way from a region to the target if it is the best yet. A target leads to itself."""
    mark, heap = heuristic.marks[region], heuristic.heap
    slot = mark["slot"]
    if slot == _UNSEEN:
        heap[0]["region"] += 1
        slot = heap[0]["region"]
    elif slot == _SETTLED or cost >= mark["cost"]:
        return
    mark["cost"], mark["toward"] = cost, toward
    key = cost + distance_to(regions, region, heuristic.x, heuristic.y)
    while slot > 1 and heap[slot // 2]["key"] > key:
        _put(heuristic, slot, heap[slot // 2]["key"], heap[slot // 2]["region"])
        slot //= 2
    _put(heuristic, slot, key, region)


def settle(heuristic: Heuristic, regions: Regions, region: int, most: int) -> bool:
    """Settle up to `most` more regions, and return whether the given one needs no more work."""
    for _ in range(most):
        if heuristic.marks[region]["slot"] == _SETTLED or heuristic.heap[0]["region"] == 0:
            return True
        nearest = _pop(heuristic)
        cost, nodes = heuristic.marks[nearest]["cost"], regions.nodes
        for i in range(nodes[nearest]["first_link"], nodes[nearest + 1]["first_link"]):
            to, onward = regions.links[i]["to"], cost + regions.links[i]["cost"]
            mark = heuristic.marks[to]
            if mark["slot"] == _UNSEEN or onward < mark["cost"]:
                offer(heuristic, regions, as_index(to), onward, nearest)
    return False


def way(
    heuristic: Heuristic, regions: Regions, region: int, x: float, y: float
) -> tuple[float, float, float]:
    """Return the distance to the target from a point of a region, and the way to set off.

    Both are zero beside the target, where regions are too coarse to tell.
    """
    marks = heuristic.marks
    if marks[region]["slot"] != _SETTLED:
        settle(heuristic, regions, region, len(marks))
    if marks[region]["slot"] != _SETTLED or marks[region]["cost"] == math.inf:
        return math.inf, 0.0, 0.0
    ahead = as_index(marks[region]["toward"])
    beyond = as_index(marks[ahead]["toward"])
    if beyond == ahead:
        return 0.0, 0.0, 0.0
    node = regions.nodes[beyond]
    return marks[ahead]["cost"] + distance_to(regions, ahead, x, y), node["x"] - x, node["y"] - y


def distance_to(regions: Regions, region: int, x: float, y: float) -> float:
    dx, dy = regions.nodes[region]["x"] - x, regions.nodes[region]["y"] - y
    return math.sqrt(dx * dx + dy * dy)


def _put(heuristic: Heuristic, slot: int, key: float, region: int) -> None:
    heuristic.heap[slot]["key"], heuristic.heap[slot]["region"] = key, region
    heuristic.marks[region]["slot"] = slot


def _pop(heuristic: Heuristic) -> int:
    heap = heuristic.heap
    nearest, size = heap[1]["region"], heap[0]["region"] - 1
    heap[0]["region"] = size
    key, region, slot = heap[size + 1]["key"], heap[size + 1]["region"], as_index(1)
    while 2 * slot <= size:
        child = 2 * slot
        child += child < size and heap[child + 1]["key"] < heap[child]["key"]
        if heap[child]["key"] >= key:
            break
        _put(heuristic, slot, heap[child]["key"], heap[child]["region"])
        slot = child
    _put(heuristic, slot, key, region)
    heuristic.marks[nearest]["slot"] = _SETTLED
    return int(nearest)
