"""How far it is around the obstacles to a target, for the core alone.

An A* search over the regions runs from the target toward the poses that will ask, and is resumed
whenever one asks from a region that it has not settled. So it covers little of a large map.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import atan2, sincos, wrap
from rs_planner.obstacles.regions.graph import ROOM_EXCESS, Regions

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

MARK = np.dtype([("cost", "f8"), ("toward", "i4"), ("slot", "i4")])
"""A region's distance, the next region on its way, and its place in the heap from 1."""
_UNSEEN, _SETTLED = 0, -1
ENTRY = np.dtype([("key", "f8"), ("region", "i8")])


class Gate(NamedTuple):
    """The side from which a target at (x, y) is best met: within `spread` of the bearing.

    A way that comes from another side pays for turning, as it crosses a ring around the target.
    Otherwise the shorter way round an obstacle would win even if it arrives facing backwards.
    From behind it pays `turning_round` too: the way to a place that is wide enough, and back.
    """

    x: float
    y: float
    bearing: float
    spread: float
    radius: float
    turning_round: float


NO_GATE = Gate(0.0, 0.0, 0.0, math.pi, 0.0, 0.0)
_RING = 2.0
"""Turning radii. From here the bearing of a way tells its heading, and blocks no longer blur it."""
_NARROW_RATE = 4.0
"""The cost of a length in a narrow place, for the shunting that its corners take."""
_BEHIND = 2.0 * math.pi / 3.0
"""Radians off the bearing, which no mere bend in a way accounts for."""


@by_reference
class Heuristic(NamedTuple):
    """One such search, aimed at (x, y). Entry 0 of the binary heap holds its size.

    A way through regions with less room than `narrow` counts as longer.
    """

    x: float
    y: float
    narrow: float
    gate: Gate
    marks: NDArray[np.void]
    heap: NDArray[np.void]


def make_heuristic(
    regions: Regions, x: float, y: float, gate: Gate, closed: list[int], narrow: float
) -> Heuristic:
    """Return a heuristic that has no target yet, and leads through none of the `closed` regions."""
    heap = np.empty(len(regions.nodes), ENTRY)
    heap[0] = 0.0, 0
    marks = np.zeros(len(regions.nodes), MARK)
    if closed:
        marks[closed] = math.inf, 0, _SETTLED
    return Heuristic(x, y, narrow, gate, marks, heap)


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
        gate, is_narrow = heuristic.gate, nodes[nearest]["room"] - ROOM_EXCESS < heuristic.narrow
        rate = _NARROW_RATE if is_narrow and heuristic.narrow > 0.0 else 1.0
        ring = _RING * gate.radius + regions.block
        is_inside = gate.spread < math.pi and distance_to(regions, nearest, gate.x, gate.y) < ring
        for i in range(nodes[nearest]["first_link"], nodes[nearest + 1]["first_link"]):
            to, onward = regions.links[i]["to"], cost + rate * regions.links[i]["cost"]
            if is_inside and distance_to(regions, as_index(to), gate.x, gate.y) >= ring:
                bearing = atan2(nodes[to]["y"] - gate.y, nodes[to]["x"] - gate.x)
                turn = max(abs(wrap(bearing - gate.bearing)) - gate.spread, 0.0)
                onward += gate.radius * (turn - sincos(turn)[0])
                onward += gate.turning_round if turn > _BEHIND else 0.0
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
    rate = min(regions.nodes[region]["rate"], regions.nodes[ahead]["rate"])
    return (
        marks[ahead]["cost"] + rate * distance_to(regions, ahead, x, y),
        node["x"] - x,
        node["y"] - y,
    )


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
