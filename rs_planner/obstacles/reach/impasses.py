"""Finds, by the planner's regions, where floor goes on beyond the cells that have been reached."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.reach.state import OVERSHOOT, Wave
from rs_planner.obstacles.regions.graph import ROOM_EXCESS
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.space import Space

_MIN_SHARE, _LARGE_SHARE = 0.005, 0.05
"""Shares of the reached regions. Less floor than the first is not worth a search, and more than the
second is worth a long one."""
_DEEP = 2.0
"""Reaches of the body. This far onto the floor beyond, the whole body has left the impasse."""
_TARGETS = 3
"""Positions to try on that floor, since the body may not fit at the first."""

Point = tuple[float, float]


class Impasse(NamedTuple):
    """A reached cell's source and length, and some places on the floor that lies beyond it."""

    source: int
    length: float
    targets: list[Point]
    hides_large_area: bool


class Impasses:
    """Lists the impasses of one wavefront, each only once."""

    def __init__(self, wave: Wave, space: Space, island: int, deadline: Deadline) -> None:
        self._deadline = deadline
        self._wave, self._nodes, self._links = wave, space.regions.nodes, space.regions.links["to"]
        setting, (height, width), nodes = wave.setting[0], wave.costs.shape, self._nodes[:-1]
        self._depth = _DEEP * setting["axle_reach"]
        self._rows = nodes["y"].astype(np.int32) - int(FRAME + setting["bottom"])
        self._columns = nodes["x"].astype(np.int32) - int(FRAME + setting["left"])
        self._is_mapped = (nodes["island"] == island) & (self._rows >= 0) & (self._columns >= 0)
        self._is_mapped &= (self._rows < height) & (self._columns < width)
        self._is_roomy = nodes["room"] - ROOM_EXCESS > space.core.radius
        self._is_tried = np.zeros(len(nodes), bool)

    def remaining(self) -> Iterator[Impasse]:
        """Yield the impasses of the wave as it now stands, the cheapest first.

        Asking for the next gives up the previous one, with all the regions close behind it.
        """
        wave, setting, is_mapped = self._wave, self._wave.setting[0], self._is_mapped
        costs = np.full(len(is_mapped), np.nan, np.float32)
        costs[is_mapped] = wave.costs[self._rows[is_mapped], self._columns[is_mapped]]
        is_left, reached = np.isinf(costs), int(np.isfinite(costs).sum())
        for inside, outside in self._borders(costs, is_left & ~self._is_tried).tolist():
            self._deadline.check()
            row, column = self._rows[inside], self._columns[inside]
            metres = wave.distance[row + setting["bottom"], column + setting["left"]]
            length = float(metres / setting["resolution"])
            if self._is_tried[outside] or length + self._depth > setting["max_length"] - OVERSHOOT:
                continue
            self._is_tried[outside] = True
            close, floor, targets = self._explore(outside, is_left, _LARGE_SHARE * reached)
            if floor > _MIN_SHARE * reached:
                source = int(wave.sources[row, column])
                yield Impasse(source, length, targets, floor > _LARGE_SHARE * reached)
            self._is_tried[close] = True

    def _borders(self, costs: NDArray[np.float32], is_new: NDArray[np.bool_]) -> NDArray[np.int64]:
        """Return the pairs of a reached region and a new one that touch, the cheapest first."""
        new = np.flatnonzero(is_new)
        first = self._nodes["first_touching"][new]
        counts = self._nodes["first_link"][new + 1] - first
        links = np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        pairs = np.column_stack([self._links[links], np.repeat(new, counts)])
        pairs = pairs[np.isfinite(costs[pairs[:, 0]])]
        return pairs[np.argsort(costs[pairs[:, 0]], kind="stable")]

    def _explore(
        self, entry: int, is_left: NDArray[np.bool_], enough: float
    ) -> tuple[list[int], int, list[Point]]:
        """Flood the unreached regions from an entry, until `enough` that fit the core are found.

        Return the regions close to the entry, the number that fit, and target positions. These are
        the first that lie deep, or else the last that were found.
        """
        nodes, queue, seen = self._nodes, [entry], {entry}
        close, shallow, deep = list[int](), list[Point](), list[Point]()
        xs, ys = nodes["x"], nodes["y"]
        for region in queue:
            self._deadline.check()
            point = xs.item(region), ys.item(region)
            is_deep = math.dist(point, (xs.item(entry), ys.item(entry))) > self._depth
            if not (is_deep or deep):
                close.append(region)
            if self._is_roomy[region]:
                (deep if is_deep else shallow).append(point)
            if len(deep) >= _TARGETS and len(shallow) + len(deep) > enough:
                break
            begin, end = nodes["first_touching"][region], nodes["first_link"][region + 1]
            for other in self._links[begin:end].tolist():
                if is_left[other] and other not in seen:
                    seen.add(other)
                    queue.append(other)
        return close, len(shallow) + len(deep), (deep + shallow[::-1])[:_TARGETS]
