"""Gives the cells of a tile the endings from one source, where those are cheaper and free.

A *source* is a node and the gear of its endings, in one number. Without a gear it is the start,
whose endings are the direct paths, or a node that lies on the cell's centre itself. A source that
wins cells goes on to the tiles beside them, so it spreads for as far as it is the best in sight.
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
from rs_planner.obstacles.reach.fans import check_bundle, curve_in, word_of
from rs_planner.obstacles.reach.probes import seems_blocked
from rs_planner.obstacles.reach.state import (
    CENTRE,
    FRESH,
    GAIN,
    NONE,
    PAINT,
    REMEMBERED,
    REVIEW,
    TILE,
    Record,
    Wave,
    price_of,
    push,
    tie_break,
    weights_in,
)
from rs_planner.obstacles.reach.tree import bid, claim, grow, place_at

NUMBA_OPTIONS = WITHOUT_ALLOCATION

DIRECT = as_index(0)
_HALF_TURN = float(np.nextafter(np.float32(math.pi), np.float32(0.0)))
"""The largest heading. The nearest float32 to π is larger than π."""
_SPILL = 2
"""Cells beyond those that it has won, to which a source goes on. Thin beams miss some centres."""
_BLUR = 0.1
"""Cells. An ending that passes nearer to an obstacle may be dropped, but no direct path."""
_EARLY, _EARLY_PER_CELL = 24.0, 0.25
"""Cells by which painting runs ahead of the wavefront, which spares cells their mending. A source
that wins many cells runs farther ahead, so that the thin beams beside it die out."""


def source_of(index: int, gear: float) -> int:
    return 3 * index + (0 if gear == 0.0 else 1 if gear > 0.0 else 2)


def parts_of(source: int) -> tuple[int, float]:
    return source // 3, (0.0, 1.0, -1.0)[source % 3]


def stored_heading(yaw: float) -> float:
    return min(max(wrap(yaw), -_HALF_TURN), _HALF_TURN)


def ending_from(setting: Record, pose: Pose, gear: float, x: float, y: float) -> PositionCurve:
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
    """Return a node at the end of the ending from a source to a position."""
    index, gear = parts_of(source)
    if gear == 0.0 and source != DIRECT:
        return index
    ending, radius = ending_from(setting, pose_of(nodes[index]), gear, x, y), setting["radius"]
    turns, lengths = turns_of(ending), lengths_of(ending)
    for k in range(len(lengths)):
        index = grow(nodes, setting, index, turns[k], lengths[k] * radius)
    return index


def paint(wave: Wave, checker: Checker, source: int, area: Window) -> None:
    """Try a source on an area of the window."""
    setting, bundle, distances = wave.setting[0], wave.bundle[0], checker.obstacles.distances
    index, gear = parts_of(source)
    node, costs = wave.nodes[index], wave.costs
    pose, before = pose_of(node), node["cost"] + toll(node["gear"], gear, weights_in(setting))
    before += tie_break(setting, node, (gear,))
    rate, left, bottom = (
        price_of(setting, gear) if gear else 1.0,
        setting["left"],
        setting["bottom"],
    )
    seen = Pose(pose.x - left - CENTRE, pose.y - bottom - CENTRE, pose.yaw)
    longest = setting["limit"] - node["length"]
    count = _gather(costs, bundle, seen, before, rate, longest, area)
    if count == 0:
        return
    _solve(setting, bundle, seen, gear, count)
    kept, is_probed = as_index(0), source != DIRECT and setting["probe_count"] > 0
    for i in range(count):
        column, row = bundle["column"][i], bundle["row"][i]
        is_cheaper = (before + bundle["cost"][i]) * GAIN < costs[row, column]
        if is_cheaper and bundle["length"][i] <= longest and wave.sources[row, column] != DIRECT:
            end = Pose(column + left + CENTRE, row + bottom + CENTRE, bundle["yaw"][i])
            if not (is_probed and seems_blocked(distances, setting, end)):
                bundle["order"][kept] = i
                kept += 1
    check_bundle(checker, bundle, kept, pose, setting["radius"], _BLUR if gear else 0.0)

    kept = as_index(0)
    for i in range(count):
        bundle["order"][kept] = i
        kept += bundle["is_free"][i]
    if kept:
        won, least, last = _write(wave, source, before, kept)
        _plant_some(wave, distances, source, before, kept, last)
        most = before + bundle["cost"][last]
        _spread(wave, source, won, least, most, last, _EARLY + _EARLY_PER_CELL * kept)


def _gather(
    costs: NDArray[np.float32],
    bundle: Record,
    seen: Pose,
    before: float,
    rate: float,
    longest: float,
    area: Window,
) -> int:
    """List the cells that a straight line from the source would win."""
    count, share, per_cost = np.uint64(0), 1.0 / (GAIN * rate), before / rate
    for row in range(max(area.bottom, 0), min(area.top, costs.shape[0])):
        for column in range(max(area.left, 0), min(area.right, costs.shape[1])):
            spare = min(costs[np.uint64(row), np.uint64(column)] * share - per_cost, longest)
            bundle["column"][count], bundle["row"][count] = column, row
            count += np.uint64(spare * abs(spare) > (column - seen.x) ** 2 + (row - seen.y) ** 2)
    return as_index(count)


def _solve(setting: Record, bundle: Record, seen: Pose, gear: float, count: int) -> None:
    """Each solver has a loop of its own, so that the compiler vectorises it."""
    radius, noise, frame = setting["radius"], setting["noise"], frame_at(seen)
    x, y = bundle["first"], bundle["second"]  # Until the curves overwrite them
    for i in range(count):
        ahead, aside = to_body(frame, bundle["column"][i], bundle["row"][i])
        x[i], y[i] = ahead / radius, aside / radius
    if gear:
        for i in range(count):
            _store(bundle, i, arc_and_straight(x[i], y[i], gear))
    elif setting["is_plain"]:
        for i in range(count):
            _store(bundle, i, shortest_to_position(x[i], y[i], noise))
    else:
        for i in range(count):
            _store(bundle, i, cheapest_to_position(x[i], y[i], noise, _direct_weights(setting)))
    weights = Weights(setting["forward"], setting["reverse"], setting["cusp"] / radius)
    for i in range(count):
        curve = curve_in(bundle, i)
        bundle["cost"][i] = radius * cost_of_segments(lengths_of(curve), weights, 0.0)
        bundle["length"][i] = radius * cost_of_segments(lengths_of(curve), EVEN, 0.0)
        bundle["rest"][i] = radius * (abs(curve.second) + abs(curve.straight))
        bundle["yaw"][i] = seen.yaw + final_heading(curve)
        bundle["word"][i], bundle["is_free"][i] = word_of(curve), False


def _store(bundle: Record, i: int, curve: PositionCurve) -> None:
    bundle["turn"][i], bundle["first"][i], bundle["second"][i] = curve[:3]
    bundle["third"][i], bundle["straight"][i] = curve[3:]


def _write(wave: Wave, source: int, before: float, count: int) -> tuple[Window, float, int]:
    """Return the box around the cells that were won, the least cost, and the dearest's number."""
    setting, bundle = wave.setting[0], wave.bundle[0]
    driven, resolution, yaw = (
        wave.nodes[source // 3]["length"],
        setting["resolution"],
        setting["yaw"],
    )
    across, up = np.uint64(setting["left"]), np.uint64(setting["bottom"])
    left, right, least, most, last = wave.costs.shape[1], 0, math.inf, -1.0, 0
    for k in range(count):
        i = bundle["order"][k]
        column, row, cost = bundle["column"][i], bundle["row"][i], before + bundle["cost"][i]
        wave.costs[row, column], wave.sources[row, column] = cost, source
        wave.marks[row, column] = FRESH
        wave.distance[row + up, column + across] = (driven + bundle["length"][i]) * resolution
        wave.heading[row + up, column + across] = stored_heading(bundle["yaw"][i] + yaw)
        left, right, least = (
            min(left, as_index(column)),
            max(right, as_index(column)),
            min(least, cost),
        )
        if cost > most:
            most, last = cost, as_index(i)
    bottom, top = bundle["row"][bundle["order"][0]], bundle["row"][bundle["order"][count - 1]]
    return Window(as_index(bottom), as_index(top) + 1, left, right + 1), least, last


def _plant_some(
    wave: Wave, distances: NDArray[np.uint16], source: int, before: float, count: int, last: int
) -> None:
    """Offer the lattice about one won cell for each place, and the dearest."""
    setting, bundle = wave.setting[0], wave.bundle[0]
    left, bottom = setting["left"] + CENTRE, setting["bottom"] + CENTRE
    place = place_at(
        setting, wave.places, bundle["column"][last] + left, bundle["row"][last] + bottom
    )
    size = setting["tight"] if place == NONE else setting["unit"] * (1 << wave.levels[place])
    index, gear = parts_of(source)
    stride = 2
    while 2 * stride <= min(size, TILE):
        stride *= 2
    for k in range(count):
        i = bundle["order"][k]
        column, row = bundle["column"][i], bundle["row"][i]
        if (column | row) & (stride - 1) and i != last:
            continue
        arriving = final_gear(curve_in(bundle, i))
        frame = frame_at(Pose(column + left, row + bottom, bundle["yaw"][i]))
        won = bid(wave, distances, frame, bundle["yaw"][i], arriving, before + bundle["cost"][i])
        if won.place != NONE and arriving:
            node = claim(wave, won)
            node["x"], node["y"], node["length"] = frame.x, frame.y, 0.0
            node["parent"], node["gear"], node["is_planted"] = index, gear, True


def _spread(
    wave: Wave, source: int, won: Window, least: float, most: float, last: int, early: float
) -> None:
    """Have the tiles reviewed in which cells were won, and those beside them painted."""
    setting, bundle, tiles = wave.setting[0], wave.bundle[0], wave.tiles
    index, gear = parts_of(source)
    x = wave.nodes[index]["x"] - setting["left"] - CENTRE
    y = wave.nodes[index]["y"] - setting["bottom"] - CENTRE
    away = math.sqrt((bundle["column"][last] - x) ** 2 + (bundle["row"][last] - y) ** 2)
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
            for k in range(REMEMBERED):
                is_new &= tried[k] != source
            if is_new:
                for k in range(REMEMBERED - 1, 0, -1):
                    tried[k] = tried[k - 1]
                tried[0] = source
                apart = math.sqrt(((column + 0.5) * TILE - x) ** 2 + ((row + 0.5) * TILE - y) ** 2)
                key = most + price_of(setting, gear) * (apart - away - early)
                push(wave, key, PAINT, where, source)
