"""A coarse graph of where the body's core, the disc inside it, may fit.

A region is a connected set of such cells within one square block, so thin walls and narrow doors
survive however large the blocks are. Every cell in which the core could lie belongs to a region.
Poses whose regions are not connected therefore have no path between them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.obstacles.collision.penalties import Wishes

NUMBA_OPTIONS = WITHOUT_ALLOCATION

REGION = np.dtype(
    [(name, "f4") for name in ("x", "y", "rate", "room")]
    + [(name, "i4") for name in ("first_link", "first_touching", "island")]
)
"""A region's best point and the cost of a length there, its greatest room, where its links begin,
where those to the regions that it touches begin, and a name that connected regions share."""
ROOM_EXCESS = 0.5
"""Cells. A region's room is measured to the middle of a blocked cell."""
LINK = np.dtype([("to", "i4"), ("cost", "f4")])


@by_reference
class Regions(NamedTuple):
    """The graph.

    Attributes:
        labels: For each cell, its region's number within the block from 1, or 0 for none.
        first_region: The regions of a block run from its entry to the next block's.
        nodes: The regions, and one more that ends the last one's links.
    """

    block: int
    labels: NDArray[np.uint8]
    first_region: NDArray[np.int64]
    nodes: NDArray[np.void]
    links: NDArray[np.void]


class Core(NamedTuple):
    """What the graph is made for: a disc's radius in cells, and the wishes that price its ways."""

    radius: float
    wishes: Wishes


def region_at(regions: Regions, column: int, row: int) -> int:
    """Return the region of a cell on the map, or -1."""
    label = regions.labels[row, column]
    if label == 0:
        return -1
    return int(regions.first_region[row // regions.block, column // regions.block] + label - 1)
