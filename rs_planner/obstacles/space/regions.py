"""A coarse graph of where the body's core, the disc inside it, may fit.

A region is a connected set of such cells within one square block, so thin walls and narrow doors
survive however large the blocks are. Every cell in which the core could lie belongs to a region.
Poses whose regions are not connected therefore have no path between them.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native
from rs_planner.obstacles.collision.obstacles import room_at_least, room_at_most

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_SMALLEST_BLOCK, _LARGEST_BLOCK = 4, 32
_BLOCKS_ACROSS = 128
"""A large map gets larger blocks, so that a search of the whole graph stays quick."""
_SQUEEZE = 1.5
"""The cost of a cell's length where two regions meet but their centres cannot see each other."""
_MOST_SIGHTED = 3
"""Lines of sight are tried to this many regions of a block, which bounds the work on noise."""
_CORES_PER_BLOCK = 1.5
"""Core radii to a block's side. Finer blocks would tell the body nothing more."""
_AMPLE_RADII, _AMPLE_CELLS = 1.5, 2.0
"""A point with this many core radii and cells of room sees its neighbours round most corners."""
_ROOM_WEIGHT = 8.0
"""Cells off its block's middle that a region's point moves for a cell more of room."""
_SIGHT_SLACK = 0.5
"""Cells that a line of sight may lack, since the bound of the room errs by more than that."""

REGION = np.dtype([("x", "f4"), ("y", "f4"), ("first_link", "i4"), ("island", "i4")])
"""A region's roomiest point, where its links begin, and a name that connected regions share."""
LINK = np.dtype([("to", "i4"), ("cost", "f4")])


class Regions(NamedTuple):
    """The graph.

    Attributes:
        labels: For each cell, its region's number within the block from 1, or 0 for none.
        first_region: The regions of a block run from its entry to the next block's.
        nodes: The regions, and one more that ends the last one's links.
    """

    block: int
    labels: NDArray[np.uint16]
    first_region: NDArray[np.int64]
    nodes: NDArray[np.void]
    links: NDArray[np.void]


def make_regions(distances: NDArray[np.uint16], core_radius: float) -> Regions:
    height, width = distances.shape
    block = round(max(_CORES_PER_BLOCK * core_radius, math.sqrt(height * width) / _BLOCKS_ACROSS))
    block = min(max(block, _SMALLEST_BLOCK), _LARGEST_BLOCK)
    labels = np.zeros((height, width), np.uint16)
    first_region = np.empty((-(-height // block), -(-width // block) + 1), np.int64)
    stack = np.empty((block * block, 2), np.int64)
    count = native(_label)(distances, core_radius, block, labels, first_region, stack)

    regions = Regions(block, labels, first_region, np.zeros(count + 1, REGION), np.empty(0, LINK))
    native(_place)(regions, distances, core_radius, np.full(count, -math.inf))
    regions = regions._replace(links=np.empty(native(_link)(regions, distances, core_radius), LINK))
    native(_link)(regions, distances, core_radius)
    return regions


def region_at(regions: Regions, column: int, row: int) -> int:
    """Return the region of a cell on the map, or -1."""
    label = regions.labels[row, column]
    if label == 0:
        return -1
    return int(regions.first_region[row // regions.block, column // regions.block] + label - 1)


def _may_fit(distances: NDArray[np.uint16], column: int, row: int, radius: float) -> bool:
    """Return False only if a disc touches something wherever in a cell its centre lies."""
    room = room_at_most(distances, column, row)
    if room <= radius or room > radius + 1.0:
        return room > radius
    return _is_wider(distances, column, row, 2.0 * radius)


def _is_wider(distances: NDArray[np.uint16], column: int, row: int, width: float) -> bool:
    """Return whether the free runs through a cell exceed a width. This measures doors exactly."""
    for step_x, step_y in ((1, 0), (0, 1)):
        run = 1
        for sense in (1, -1):
            x, y = column + sense * step_x, row + sense * step_y
            while run <= width and distances[y, x] != 0:
                run, x, y = run + 1, x + sense * step_x, y + sense * step_y
        if run <= width:
            return False
    return True


def _label(
    distances: NDArray[np.uint16],
    radius: float,
    block: int,
    labels: NDArray[np.uint16],
    first_region: NDArray[np.int64],
    stack: NDArray[np.int64],
) -> int:
    """Flood the regions of each block, and return how many there are in all."""
    count = 0
    for block_row in range(first_region.shape[0]):
        for block_column in range(first_region.shape[1]):
            first_region[block_row, block_column] = count
            left, bottom, label = block_column * block, block_row * block, 0
            right, top = min(left + block, labels.shape[1]), min(bottom + block, labels.shape[0])
            for row in range(bottom, top):
                for column in range(left, right):
                    if labels[row, column] or not _may_fit(distances, column, row, radius):
                        continue
                    label += 1
                    labels[row, column], stack[0, 0], stack[0, 1], size = label, column, row, 1
                    while size:
                        size -= 1
                        x, y = stack[size, 0], stack[size, 1]
                        for u, v in ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)):
                            if (
                                left <= u < right
                                and bottom <= v < top
                                and labels[v, u] == 0
                                and _may_fit(distances, u, v, radius)
                            ):
                                labels[v, u], stack[size, 0], stack[size, 1] = label, u, v
                                size += 1
            count += label
    return count


def _place(
    regions: Regions, distances: NDArray[np.uint16], radius: float, scores: NDArray[np.float64]
) -> None:
    """Give each region the point nearest its block's middle among those with room to spare."""
    block, ample = regions.block, _AMPLE_RADII * radius + _AMPLE_CELLS
    for row in range(distances.shape[0]):
        rise = abs(row % block - 0.5 * block)
        for block_column in range(regions.first_region.shape[1] - 1):
            first, left = regions.first_region[row // block, block_column], block_column * block
            for column in range(left, min(left + block, distances.shape[1])):
                if regions.labels[row, column] == 0:
                    continue
                region = first + regions.labels[row, column] - 1
                room = min(room_at_most(distances, column, row), ample)
                score = _ROOM_WEIGHT * room - rise - abs(column - left - 0.5 * block)
                if score > scores[region]:
                    scores[region] = score
                    node = regions.nodes[region]
                    node["x"], node["y"], node["island"] = column + 0.5, row + 0.5, region


def _link(regions: Regions, distances: NDArray[np.uint16], radius: float) -> int:
    """Write as many links as fit, name the islands, and return how many links there are."""
    nodes, count = regions.nodes, as_index(0)
    for region in range(len(nodes) - 1):
        nodes[region]["first_link"] = count
        count = _link_sighted(regions, distances, radius, region, count)
        count = _link_touching(regions, region, count)
    nodes[len(nodes) - 1]["first_link"] = count
    for region in range(len(nodes) - 1):
        nodes[region]["island"] = _island(nodes, region)
    return count


def _link_sighted(
    regions: Regions, distances: NDArray[np.uint16], radius: float, region: int, count: int
) -> int:
    """Link a region to those in plain sight, in 16 directions, which keeps lengths within 3%."""
    first, node = regions.first_region, regions.nodes[region]
    column, row = int(node["x"]) // regions.block, int(node["y"]) // regions.block
    for v in range(max(row - 2, 0), min(row + 3, first.shape[0])):
        for u in range(max(column - 2, 0), min(column + 3, first.shape[1] - 1)):
            if (u - column) % 2 == 0 and (v - row) % 2 == 0:
                continue
            for other in range(first[v, u], min(first[v, u + 1], first[v, u] + _MOST_SIGHTED)):
                dx, dy = (
                    regions.nodes[other]["x"] - node["x"],
                    regions.nodes[other]["y"] - node["y"],
                )
                length, done = math.sqrt(dx * dx + dy * dy), 0.0
                while done < length:
                    x, y = node["x"] + dx * done / length, node["y"] + dy * done / length
                    spare = room_at_least(distances, x, y) - radius
                    if spare < -_SIGHT_SLACK:
                        break
                    done += max(spare, 1.0)
                if done >= length:
                    count = _add_link(regions.links, count, other, length)
    return count


def _link_touching(regions: Regions, region: int, count: int) -> int:
    """Link a region to those that it meets on its block's border, and join their islands."""
    nodes, block, labels = regions.nodes, regions.block, regions.labels
    node = nodes[region]
    column, row = int(node["x"]), int(node["y"])
    left, bottom = column - column % block, row - row % block
    for out_x, out_y in ((1, 0), (0, 1), (-1, 0), (0, -1)):
        previous = -1
        for i in range(block):
            x = left + (i if out_x == 0 else (block - 1) * (out_x + 1) // 2)
            y = bottom + (i if out_y == 0 else (block - 1) * (out_y + 1) // 2)
            if x >= labels.shape[1] or y >= labels.shape[0] or labels[y, x] != labels[row, column]:
                continue
            other = region_at(regions, x + out_x, y + out_y)
            if other >= 0 and other != previous:
                previous = other
                dx, dy = nodes[other]["x"] - node["x"], nodes[other]["y"] - node["y"]
                cost = _SQUEEZE * math.sqrt(dx * dx + dy * dy)
                count = _add_link(regions.links, count, other, cost)
                ours, theirs = _island(nodes, region), _island(nodes, other)
                nodes[max(ours, theirs)]["island"] = min(ours, theirs)
    return count


def _add_link(links: NDArray[np.void], count: int, to: int, cost: float) -> int:
    if count < len(links):
        links[count]["to"], links[count]["cost"] = to, cost
    return count + 1


def _island(nodes: NDArray[np.void], region: int) -> int:
    """Return the first region of those joined so far, and shorten the way to it."""
    while nodes[region]["island"] != region:
        nodes[region]["island"] = nodes[nodes[region]["island"]]["island"]
        region = nodes[region]["island"]
    return region
