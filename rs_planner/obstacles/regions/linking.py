"""Links each region to its neighbours, and names the islands that they form."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.distances import room_about, room_at_least
from rs_planner.obstacles.collision.obstacles import Obstacles
from rs_planner.obstacles.collision.penalties import cell_rate, gap_rate, has_wishes
from rs_planner.obstacles.regions.graph import Core, Regions, region_at

NUMBA_OPTIONS = WITHOUT_ALLOCATION

SIGHT = 2
"""Blocks across which regions are linked. It gives 16 directions, and lengths within 3%."""
_SQUEEZE = 1.5
"""The cost of a cell's length where two regions meet but their centres cannot see each other."""
_MOST_SIGHTED = 3
"""Lines of sight are tried to this many regions of a block, which bounds the work on noise."""
_SIGHT_SLACK = 0.5
"""Cells that a line of sight may lack, since the bound of the room errs by more than that."""
_SAMPLES_PER_BLOCK = 4
"""Of a link's penalty. The graph is too coarse to gain from more."""


def rate_at(obstacles: Obstacles, core: Core, x: float, y: float) -> float:
    """Return the cost of a length that the core drives at a point."""
    gap = room_about(obstacles.distances, x, y) - core.radius
    return 1.0 + gap_rate(core.wishes, gap) + cell_rate(core.wishes, obstacles.cells, x, y)


def link(
    regions: Regions,
    old: Regions,
    stale: NDArray[np.bool_],
    obstacles: Obstacles,
    core: Core,
    renumbered: NDArray[np.int32],
) -> int:
    """Return how many links there are, and write them if given room. Stale blocks get new ones."""
    nodes, first, count = regions.nodes, regions.first_region, as_index(0)
    for row in range(stale.shape[0]):
        for column in range(stale.shape[1]):
            for region in range(first[row, column], first[row, column + 1]):
                nodes[region]["first_link"] = count
                if stale[row, column]:
                    count = _link_sighted(regions, obstacles, core, region, count)
                    nodes[region]["first_touching"] = count
                    count = _link_touching(regions, region, count)
                    continue
                before = old.first_region[row, column] + region - first[row, column]
                begin, end = old.nodes[before]["first_link"], old.nodes[before + 1]["first_link"]
                nodes[region]["first_touching"] = (
                    count + old.nodes[before]["first_touching"] - begin
                )
                for i in range(end - begin if len(regions.links) else 0):
                    kept, renewed = (
                        old.links[np.uint64(begin + i)],
                        regions.links[np.uint64(count + i)],
                    )
                    renewed["to"], renewed["cost"] = renumbered[np.uint32(kept["to"])], kept["cost"]
                count += end - begin
    nodes[len(nodes) - 1]["first_link"] = count
    return count


def name_islands(nodes: NDArray[np.void], links: NDArray[np.void]) -> None:
    """Name each region's island after the first of the regions that it is connected with."""
    for region in range(len(nodes) - 1):
        nodes[region]["island"] = region
        for i in range(nodes[region]["first_touching"], nodes[region + 1]["first_link"]):
            if links[i]["to"] < region:
                ours, theirs = _island(nodes, region), _island(nodes, as_index(links[i]["to"]))
                nodes[max(ours, theirs)]["island"] = min(ours, theirs)
    for region in range(len(nodes) - 1):
        nodes[region]["island"] = _island(nodes, region)


def _link_sighted(
    regions: Regions, obstacles: Obstacles, core: Core, region: int, count: int
) -> int:
    """Link a region to those in plain sight."""
    first, node = regions.first_region, regions.nodes[region]
    column, row = int(node["x"]) // regions.block, int(node["y"]) // regions.block
    for v in range(max(row - SIGHT, 0), min(row + SIGHT + 1, first.shape[0])):
        for u in range(max(column - SIGHT, 0), min(column + SIGHT + 1, first.shape[1] - 1)):
            if (u - column) % 2 == 0 and (v - row) % 2 == 0:
                continue
            for other in range(first[v, u], min(first[v, u + 1], first[v, u] + _MOST_SIGHTED)):
                dx = regions.nodes[other]["x"] - node["x"]
                dy = regions.nodes[other]["y"] - node["y"]
                length, done = math.sqrt(dx * dx + dy * dy), 0.0
                while done < length:
                    x, y = node["x"] + dx * done / length, node["y"] + dy * done / length
                    spare = room_at_least(obstacles.distances, x, y) - core.radius
                    if spare < -_SIGHT_SLACK:
                        break
                    done += max(spare, 1.0)
                if done < length:
                    continue
                rate = 1.0
                if has_wishes(core.wishes) and count < len(regions.links):
                    rate, samples = 0.0, math.ceil(_SAMPLES_PER_BLOCK * length / regions.block)
                    for i in range(samples):
                        share = (i + 0.5) / samples
                        x, y = node["x"] + dx * share, node["y"] + dy * share
                        rate += rate_at(obstacles, core, x, y) / samples
                count = _add_link(regions.links, count, other, rate * length)
    return count


def _link_touching(regions: Regions, region: int, count: int) -> int:
    """Link a region to those that it meets on its block's border."""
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
                rate = max(node["rate"], nodes[other]["rate"])
                cost = _SQUEEZE * rate * math.sqrt(dx * dx + dy * dy)
                count = _add_link(regions.links, count, other, cost)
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
