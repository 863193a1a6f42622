"""Gives the cells of a tile the curves from one source, where those are cheaper and free.

A *source* is a node and the gear of the curves from it, packed into one number. Without a gear it
is either the start, whose curves are the direct paths, or a node on the cell's own centre. A source
that wins cells is also tried on the tiles beside them, so it spreads for as long as it wins.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import wrap
from rs_planner.kernel.objective import EVEN, Weights, cost_of_segments, toll
from rs_planner.kernel.weighted.to_position import (
    PositionCurve,
    arc_and_straight,
    cheapest_to_position,
    final_gear,
    final_heading,
    lengths_of,
    shortest_to_position,
    turns_of,
)
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, frame_at, pose_of, to_body
from rs_planner.obstacles.collision.windows import Window
from rs_planner.obstacles.reach.fans import check_batch, curve_in, word_of
from rs_planner.obstacles.reach.lattice import find_bin, queue_in_bin, square_at
from rs_planner.obstacles.reach.pricing import price_of, tie_break
from rs_planner.obstacles.reach.probes import seems_blocked
from rs_planner.obstacles.reach.state import (
    CENTRE,
    FRESH,
    NONE,
    PAINT,
    RECENT_SOURCES,
    REPLACE_RATIO,
    REVIEW,
    TILE,
    Record,
    Wave,
    push,
    weights_in,
)
from rs_planner.obstacles.reach.tree import grow

NUMBA_OPTIONS = WITHOUT_ALLOCATION

DIRECT = as_index(0)
"""The start as a source. No path is cheaper than a direct one, so its cells are never repainted."""
_HALF_TURN = float(np.nextafter(np.float32(math.pi), np.float32(0.0)))
"""The largest heading. The nearest float32 to π is larger than π."""
_SPILL = 2
"""Cells. A source is tried on the tiles this near to cells that it has won, since a thin wedge of
free curves can pass between the cells' centres."""
_TOLERANCE = 0.1
"""Cells. A curve that passes nearer to an obstacle may be dropped, unless it is a direct path."""
_LEAD, _LEAD_PER_CELL = 24.0, 0.25
"""Cells by which painting runs ahead of the wavefront, so that fewer cells need mending. A source
that wins many cells runs farther ahead, and so stops those that win only thin wedges."""


def source_of(index: int, gear: float) -> int:
    return 3 * index + (0 if gear == 0.0 else 1 if gear > 0.0 else 2)


def parts_of(source: int) -> tuple[int, float]:
    return source // 3, (0.0, 1.0, -1.0)[source % 3]


def stored_heading(yaw: float) -> float:
    return min(max(wrap(yaw), -_HALF_TURN), _HALF_TURN)


def curve_from(setting: Record, pose: Pose, gear: float, x: float, y: float) -> PositionCurve:
    """Return the curve, in radii, from a source with this pose and gear to a position."""
    x, y = to_body(frame_at(pose), x, y)
    x, y = x / setting["radius"], y / setting["radius"]
    if gear:
        return arc_and_straight(x, y, gear)
    if setting["is_plain"]:
        return shortest_to_position(x, y, setting["noise"])
    return cheapest_to_position(x, y, setting["noise"], _direct_weights(setting))


def _direct_weights(setting: Record) -> Weights:
    weights = setting["direct_weights"]
    return Weights(weights[0], weights[1], weights[2])


@compiled_apart
def node_at(nodes: NDArray[np.void], setting: Record, source: int, x: float, y: float) -> int:
    """Return a node at the end of the curve from a source to a position."""
    index, gear = parts_of(source)
    if gear == 0.0 and source != DIRECT:
        return index
    curve, radius = curve_from(setting, pose_of(nodes[index]), gear, x, y), setting["radius"]
    turns, lengths = turns_of(curve), lengths_of(curve)
    for k in range(len(lengths)):
        index = grow(nodes, setting, index, turns[k], lengths[k] * radius)
    return index


def paint(wave: Wave, checker: Checker, source: int, area: Window) -> None:
    """Try a source on an area of the window."""
    setting, batch, distances = wave.setting[0], wave.batch[0], checker.obstacles.distances
    index, gear = parts_of(source)
    node, costs = wave.nodes[index], wave.costs
    pose, before = pose_of(node), node["cost"] + toll(node["gear"], gear, weights_in(setting))
    before += tie_break(setting, node, (gear,))
    rate = price_of(setting, gear) if gear else 1.0
    left, bottom = setting["left"], setting["bottom"]
    local = Pose(pose.x - left - CENTRE, pose.y - bottom - CENTRE, pose.yaw)
    longest = setting["max_length"] - node["length"]
    count = _gather(costs, batch, local, before, rate, longest, area)
    if count == 0:
        return
    _solve(setting, batch, local, gear, count)
    kept, is_probed = as_index(0), source != DIRECT and setting["probe_count"] > 0
    for i in range(count):
        column, row = batch["column"][i], batch["row"][i]
        is_cheaper = (before + batch["cost"][i]) * REPLACE_RATIO < costs[row, column]
        if is_cheaper and batch["length"][i] <= longest and wave.sources[row, column] != DIRECT:
            end = Pose(column + left + CENTRE, row + bottom + CENTRE, batch["yaw"][i])
            if not (is_probed and seems_blocked(distances, setting, end)):
                batch["order"][kept] = i
                kept += 1
    check_batch(checker, batch, kept, pose, setting["radius"], _TOLERANCE if gear else 0.0)

    kept = as_index(0)
    for i in range(count):
        batch["order"][kept] = i
        kept += batch["is_free"][i]
    if kept:
        won, least, last = _write(wave, source, before, kept)
        _add_some_to_lattice(wave, distances, source, before, kept, last)
        most = before + batch["cost"][last]
        _spread(wave, source, won, least, most, last, _LEAD + _LEAD_PER_CELL * kept)


def _gather(
    costs: NDArray[np.float32],
    batch: Record,
    local: Pose,
    before: float,
    rate: float,
    longest: float,
    area: Window,
) -> int:
    """List the cells that the source would win if it could drive to them in a straight line."""
    count, share, per_cost = np.uint64(0), 1.0 / (REPLACE_RATIO * rate), before / rate
    for row in range(max(area.bottom, 0), min(area.top, costs.shape[0])):
        for column in range(max(area.left, 0), min(area.right, costs.shape[1])):
            spare = min(costs[np.uint64(row), np.uint64(column)] * share - per_cost, longest)
            batch["column"][count], batch["row"][count] = column, row
            count += np.uint64(spare * abs(spare) > (column - local.x) ** 2 + (row - local.y) ** 2)
    return as_index(count)


def _solve(setting: Record, batch: Record, local: Pose, gear: float, count: int) -> None:
    """Find the curves to the listed cells. Each solver has its own loop, so that it vectorises."""
    radius, noise, frame = setting["radius"], setting["noise"], frame_at(local)
    x, y = batch["first"], batch["second"]  # Until the curves overwrite them
    for i in range(count):
        ahead, aside = to_body(frame, batch["column"][i], batch["row"][i])
        x[i], y[i] = ahead / radius, aside / radius
    if gear:
        for i in range(count):
            _store(batch, i, arc_and_straight(x[i], y[i], gear))
    elif setting["is_plain"]:
        for i in range(count):
            _store(batch, i, shortest_to_position(x[i], y[i], noise))
    else:
        for i in range(count):
            _store(batch, i, cheapest_to_position(x[i], y[i], noise, _direct_weights(setting)))
    weights = Weights(setting["forward"], setting["reverse"], setting["cusp"] / radius)
    for i in range(count):
        curve = curve_in(batch, i)
        batch["cost"][i] = radius * cost_of_segments(lengths_of(curve), weights, 0.0)
        batch["length"][i] = radius * cost_of_segments(lengths_of(curve), EVEN, 0.0)
        batch["rest"][i] = radius * (abs(curve.second) + abs(curve.straight))
        batch["yaw"][i] = local.yaw + final_heading(curve)
        batch["word"][i], batch["is_free"][i] = word_of(curve), False


def _store(batch: Record, i: int, curve: PositionCurve) -> None:
    batch["turn"][i], batch["first"][i], batch["second"][i] = curve[:3]
    batch["third"][i], batch["straight"][i] = curve[3:]


def _write(wave: Wave, source: int, before: float, count: int) -> tuple[Window, float, int]:
    """Store the cells that were won.

    Return the box around them, their least cost, and the batch index of the one that costs most.
    """
    setting, batch = wave.setting[0], wave.batch[0]
    driven, resolution, yaw = (
        wave.nodes[source // 3]["length"],
        setting["resolution"],
        setting["yaw"],
    )
    across, up = np.uint64(setting["left"]), np.uint64(setting["bottom"])
    left, right, least, most, last = wave.costs.shape[1], 0, math.inf, -1.0, 0
    for k in range(count):
        i = batch["order"][k]
        column, row, cost = batch["column"][i], batch["row"][i], before + batch["cost"][i]
        wave.costs[row, column], wave.sources[row, column] = cost, source
        wave.marks[row, column] = FRESH
        wave.distance[row + up, column + across] = (driven + batch["length"][i]) * resolution
        wave.heading[row + up, column + across] = stored_heading(batch["yaw"][i] + yaw)
        left, right, least = (
            min(left, as_index(column)),
            max(right, as_index(column)),
            min(least, cost),
        )
        if cost > most:
            most, last = cost, as_index(i)
    bottom, top = batch["row"][batch["order"][0]], batch["row"][batch["order"][count - 1]]
    return Window(as_index(bottom), as_index(top) + 1, left, right + 1), least, last


def _add_some_to_lattice(
    wave: Wave, distances: NDArray[np.uint16], source: int, before: float, count: int, last: int
) -> None:
    """Try about one won cell in each square as a lattice node, and the one that costs most."""
    setting, batch = wave.setting[0], wave.batch[0]
    left, bottom = setting["left"] + CENTRE, setting["bottom"] + CENTRE
    square = square_at(
        setting, wave.squares, batch["column"][last] + left, batch["row"][last] + bottom
    )
    size = setting["fine_width"] if square == NONE else setting["unit"] * (1 << wave.levels[square])
    index, gear = parts_of(source)
    stride = 2
    while 2 * stride <= min(size, TILE):
        stride *= 2
    for k in range(count):
        i = batch["order"][k]
        column, row = batch["column"][i], batch["row"][i]
        if (column | row) & (stride - 1) and i != last:
            continue
        arriving = final_gear(curve_in(batch, i))
        frame = frame_at(Pose(column + left, row + bottom, batch["yaw"][i]))
        won = find_bin(wave, distances, frame, batch["yaw"][i], arriving, before + batch["cost"][i])
        if won.square != NONE and arriving:
            node = queue_in_bin(wave, won)
            node["x"], node["y"], node["length"] = frame.x, frame.y, 0.0
            node["parent"], node["gear"], node["is_deferred"] = index, gear, True


def _spread(
    wave: Wave, source: int, won: Window, least: float, most: float, last: int, lead: float
) -> None:
    """Queue a review of the tiles with won cells, and the painting of those beside them."""
    setting, batch, tiles = wave.setting[0], wave.batch[0], wave.tiles
    index, gear = parts_of(source)
    x = wave.nodes[index]["x"] - setting["left"] - CENTRE
    y = wave.nodes[index]["y"] - setting["bottom"] - CENTRE
    away = math.sqrt((batch["column"][last] - x) ** 2 + (batch["row"][last] - y) ** 2)
    spill = _SPILL if gear else 0
    top = min((won.top - 1 + spill) // TILE + 1, tiles.shape[0])
    right = min((won.right - 1 + spill) // TILE + 1, tiles.shape[1])
    for row in range(max(won.bottom - spill, 0) // TILE, top):
        for column in range(max(won.left - spill, 0) // TILE, right):
            tile, where = tiles[row, column], row * tiles.shape[1] + column
            is_won = won.bottom < (row + 1) * TILE and row * TILE < won.top
            if (
                is_won
                and won.left < (column + 1) * TILE
                and column * TILE < won.right
                and not tile["is_due"]
            ):
                tile["is_due"] = True
                push(wave, least, REVIEW, where, NONE)
            is_new, tried = gear != 0.0, tile["tried"]
            for k in range(RECENT_SOURCES):
                is_new &= tried[k] != source
            if is_new:
                for k in range(RECENT_SOURCES - 1, 0, -1):
                    tried[k] = tried[k - 1]
                tried[0] = source
                apart = math.sqrt(((column + 0.5) * TILE - x) ** 2 + ((row + 0.5) * TILE - y) ** 2)
                key = most + price_of(setting, gear) * (apart - away - lead)
                push(wave, key, PAINT, where, source)
