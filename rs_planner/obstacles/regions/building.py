"""Finds the regions of a map, or of those of its blocks that have changed."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native
from rs_planner.obstacles.collision.distances import room_at_most
from rs_planner.obstacles.collision.obstacles import Obstacles
from rs_planner.obstacles.collision.penalties import has_wishes
from rs_planner.obstacles.collision.windows import Window, squares_near, whole
from rs_planner.obstacles.regions.graph import LINK, REGION, Core, Regions
from rs_planner.obstacles.regions.linking import SIGHT, link, name_islands, rate_at

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_SMALLEST_BLOCK, _LARGEST_BLOCK = 4, 32
_BLOCKS_ACROSS = 128
"""A large map gets larger blocks, so that a search of the whole graph stays quick."""
_MOST_LABELS = 255
"""In a block of mere noise the last region takes in all the rest, which walls nothing off."""
_CORES_PER_BLOCK = 1.5
"""Core radii to a block's side. Finer blocks would tell the body nothing more."""
_AMPLE_RADII, _AMPLE_CELLS = 1.5, 2.0
"""A point with this many core radii and cells of room sees its neighbours round most corners."""
_ROOM_WEIGHT = 8.0
"""Cells off its block's middle that a region's point moves for a cell more of room."""


def make_regions(obstacles: Obstacles, core: Core) -> Regions:
    shape = obstacles.distances.shape
    block = round(max(_CORES_PER_BLOCK * core.radius, math.sqrt(math.prod(shape)) / _BLOCKS_ACROSS))
    block = min(max(block, _SMALLEST_BLOCK), _LARGEST_BLOCK)
    nothing = np.empty((0, 0), np.int64), np.empty(0, REGION), np.empty(0, LINK)
    empty = Regions(block, np.empty(shape, np.uint8), *nothing)
    return _renewed(empty, empty.labels, obstacles, core, [whole(shape)])


def changed_regions(
    old: Regions, obstacles: Obstacles, core: Core, changes: list[Window]
) -> Regions:
    """Return what `make_regions` would, for obstacles that differ only in some windows."""
    return _renewed(old, old.labels.copy(), obstacles, core, changes) if changes else old


def _renewed(
    old: Regions,
    labels: NDArray[np.uint8],
    obstacles: Obstacles,
    core: Core,
    changes: list[Window],
) -> Regions:
    block, distances = old.block, obstacles.distances
    reach = math.ceil(2.0 * core.radius) + 1  # As far as a door is measured
    stale = squares_near(changes, reach, block, labels.shape)
    first_region = np.empty((stale.shape[0], stale.shape[1] + 1), np.int64)
    stack = np.empty((block * block, 2), np.int64)
    regions = old._replace(labels=labels, first_region=first_region)
    count = native(_label)(regions, old.first_region, stale, distances, core.radius, stack)

    regions = regions._replace(nodes=np.zeros(count + 1, REGION), links=np.empty(0, LINK))
    renumbered = np.empty(len(old.nodes), np.int32)
    native(_place)(regions, old, stale, obstacles, core, np.empty(block * block), renumbered)

    stale = squares_near(changes, reach + SIGHT * block, block, labels.shape)
    arguments = old, stale, obstacles, core, renumbered
    regions = regions._replace(links=np.empty(native(link)(regions, *arguments), LINK))
    native(link)(regions, *arguments)
    native(name_islands)(regions.nodes, regions.links)
    return regions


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
    regions: Regions,
    old_first: NDArray[np.int64],
    stale: NDArray[np.bool_],
    distances: NDArray[np.uint16],
    radius: float,
    stack: NDArray[np.int64],
) -> int:
    """Flood the regions of each stale block, and return how many there are in all."""
    count, block = 0, regions.block
    for row in range(stale.shape[0]):
        for column in range(stale.shape[1]):
            regions.first_region[row, column] = count
            if stale[row, column]:
                left, bottom = column * block, row * block
                count += _flood(regions.labels, distances, radius, left, bottom, block, stack)
            else:
                count += old_first[row, column + 1] - old_first[row, column]
        regions.first_region[row, stale.shape[1]] = count
    return count


def _flood(
    labels: NDArray[np.uint8],
    distances: NDArray[np.uint16],
    radius: float,
    left: int,
    bottom: int,
    block: int,
    stack: NDArray[np.int64],
) -> int:
    """Number the regions of one block, and return how many it has."""
    right, top, label = min(left + block, labels.shape[1]), min(bottom + block, labels.shape[0]), 0
    for row in range(bottom, top):
        for column in range(left, right):
            labels[row, column] = 0
    for row in range(bottom, top):
        for column in range(left, right):
            if labels[row, column] or not _may_fit(distances, column, row, radius):
                continue
            label = min(label + 1, _MOST_LABELS)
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
    return label


def _place(
    regions: Regions,
    old: Regions,
    stale: NDArray[np.bool_],
    obstacles: Obstacles,
    core: Core,
    scores: NDArray[np.float64],
    renumbered: NDArray[np.int32],
) -> None:
    """Give each region its point, and note the new numbers of those that have not changed."""
    for row in range(stale.shape[0]):
        for column in range(stale.shape[1]):
            first, end = regions.first_region[row, column], regions.first_region[row, column + 1]
            if stale[row, column]:
                for label in range(end - first):
                    scores[label] = -math.inf
                _place_in_block(regions, obstacles, core, column, row, scores)
                continue
            for label in range(end - first):
                before = old.first_region[row, column] + label
                regions.nodes[first + label], renumbered[before] = old.nodes[before], first + label


def _place_in_block(
    regions: Regions,
    obstacles: Obstacles,
    core: Core,
    block_column: int,
    block_row: int,
    scores: NDArray[np.float64],
) -> None:
    """Choose the points nearest the block's middle among the cheapest with room to spare."""
    block, labels, ample = regions.block, regions.labels, _AMPLE_RADII * core.radius + _AMPLE_CELLS
    first = regions.first_region[block_row, block_column]
    left, bottom, is_priced = block_column * block, block_row * block, has_wishes(core.wishes)
    for row in range(bottom, min(bottom + block, labels.shape[0])):
        rise = abs(row - bottom - 0.5 * block)
        for column in range(left, min(left + block, labels.shape[1])):
            label = as_index(labels[row, column]) - 1
            if label < 0:
                continue
            node = regions.nodes[first + label]
            room = room_at_most(obstacles.distances, column, row)
            if room > node["room"]:
                node["room"] = room
            rate = rate_at(obstacles, core, column + 0.5, row + 0.5) if is_priced else 1.0
            score = _ROOM_WEIGHT * (min(room, ample) - (rate - 1.0) * block)
            score = score - rise - abs(column - left - 0.5 * block)
            if score > scores[label]:
                scores[label] = score
                node["x"], node["y"], node["rate"] = column + 0.5, row + 0.5, rate
