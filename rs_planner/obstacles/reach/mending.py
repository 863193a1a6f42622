"""Finds cells that cost far more than a path that passes nearby, and reroutes that path to them.

This is how the wavefront turns corners: each mended cell brings a new source.
"""

from __future__ import annotations

import math

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import sincos
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.collision.windows import Window
from rs_planner.obstacles.reach.lattice import add_to_lattice
from rs_planner.obstacles.reach.painting import DIRECT, node_at, paint, source_of, stored_heading
from rs_planner.obstacles.reach.probes import (
    fitting_heading,
    seems_blocked,
)
from rs_planner.obstacles.reach.rerouting import reroute
from rs_planner.obstacles.reach.state import (
    AWAITS_RESCUE,
    CENTRE,
    FRESH,
    MEND,
    MEND_RATIO,
    NONE,
    OVERSHOOT,
    REPLACE_RATIO,
    RESCUE,
    TILE,
    Record,
    Wave,
    push,
)

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_SIDES = (1, 0), (0, 1), (-1, 0), (0, -1)
_STEP = 1.0
"""Cells of driving by which two neighbours may differ without being mended."""
_DETOUR = 2.0
"""In multiples of `scale`. A rerouted path that adds more is left to the lattice."""
_PATCH = 8
"""Cells around a mended one on which its source is first tried. It spreads only if it wins one of
them, and a source that rounds a corner more tightly may win none of the very nearest."""
_SAMPLES, _GOLDEN_ANGLE = 12, math.pi * (3.0 - math.sqrt(5.0))
"""So many cells around a node, on a spiral that covers a disc evenly, are compared with it."""


def review(wave: Wave, column: int, row: int) -> None:
    """Queue the freshly painted cells of a tile that have a neighbour which needs mending."""
    costs, setting = wave.costs, wave.setting[0]
    (height, width), wave.tiles[row, column]["is_due"] = costs.shape, False
    for up in range(max(row, 0) * TILE, min((row + 1) * TILE, height)):
        below, line, above = costs[max(up - 1, 0)], costs[up], costs[min(up + 1, height - 1)]
        for across in range(max(column, 0) * TILE, min((column + 1) * TILE, width)):
            if wave.marks[up, across] == FRESH:
                wave.marks[up, across] = 0
                beside = max(line[max(across - 1, 0)], line[min(across + 1, width - 1)])
                if max(beside, below[across], above[across]) > _mending_threshold(
                    setting, line[across]
                ):
                    push(wave, np.float64(line[across]), MEND, up * width + across, NONE)


def _mending_threshold(setting: Record, neighbour: float) -> float:
    """Return the cost above which a cell is mended from a neighbour of this cost."""
    return float(neighbour * MEND_RATIO + _STEP * setting["highest_price"])


def centre_of(setting: Record, column: int, row: int, yaw: float) -> Pose:
    return Pose(column + setting["left"] + CENTRE, row + setting["bottom"] + CENTRE, yaw)


def mend_beside(wave: Wave, checker: Checker, column: int, row: int) -> None:
    """Reroute a cell's path to each neighbour that costs too much."""
    setting, costs = wave.setting[0], wave.costs
    (height, width), index, in_use = costs.shape, NONE, setting["nodes"]
    length = (
        wave.distance[row + setting["bottom"], column + setting["left"]] / setting["resolution"]
    )
    if length > setting["max_length"] - 0.5 * OVERSHOOT:
        return
    for across, up in _SIDES:
        u, v = column + across, row + up
        if (
            0 <= u < width
            and 0 <= v < height
            and costs[v, u] > _mending_threshold(setting, costs[row, column])
        ):
            if index == NONE:
                x, y, _ = centre_of(setting, column, row, 0.0)
                index = node_at(wave.nodes, setting, as_index(wave.sources[row, column]), x, y)
            if _mend(wave, checker, index, u, v):
                in_use = setting["nodes"]
            elif costs[v, u] == math.inf and wave.marks[v, u] != AWAITS_RESCUE:
                wave.marks[v, u] = AWAITS_RESCUE
                push(wave, math.inf, RESCUE, v * width + u, NONE)
    setting["nodes"] = in_use


def mend_around(wave: Wave, checker: Checker, index: int) -> None:
    """Reroute a node's path to one cell nearby that it is likely to win."""
    setting, node, costs = wave.setting[0], wave.nodes[index], wave.costs
    x, y = node["x"] - FRAME - setting["left"], node["y"] - FRAME - setting["bottom"]
    (sin, cos), (turn_sin, turn_cos) = sincos(node["length"]), sincos(_GOLDEN_ANGLE)
    for k in range(_SAMPLES):
        away = setting["fine_width"] * math.sqrt(k / _SAMPLES)
        sin, cos = sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin
        u, v = math.floor(x + away * cos), math.floor(y + away * sin)
        if not (0 <= u < costs.shape[1] and 0 <= v < costs.shape[0]):
            continue
        if costs[v, u] > node["cost"] * MEND_RATIO + 0.5 * away and not seems_blocked(
            checker.obstacles.distances, setting, centre_of(setting, u, v, node["yaw"])
        ):
            _mend(wave, checker, index, u, v)
            return


def _mend(wave: Wave, checker: Checker, index: int, column: int, row: int) -> bool:
    if wave.sources[row, column] == DIRECT:
        return False
    setting, node = wave.setting[0], wave.nodes[index]
    x, y, yaw = centre_of(setting, column, row, node["yaw"])
    goal = Pose(x, y, fitting_heading(checker, setting, Pose(x, y, yaw)))
    if math.isnan(goal.yaw) or node["length"] > setting["max_length"]:
        return False
    detour = _DETOUR * setting["scale"] * setting["highest_price"] + setting["cusp"]
    bound = min(wave.costs[row, column] / REPLACE_RATIO, node["cost"] + detour)
    index = reroute(wave.nodes, setting, checker, index, goal, False, bound)
    if index != NONE:
        win(wave, checker, index, column, row)
    return index != NONE


def win(wave: Wave, checker: Checker, index: int, column: int, row: int) -> None:
    """Give a cell the path to a node on its centre, and try that path's last turn as a source."""
    setting, nodes, node = wave.setting[0], wave.nodes, wave.nodes[index]
    wave.costs[row, column], wave.sources[row, column] = node["cost"], source_of(index, 0.0)
    cell = row + setting["bottom"], column + setting["left"]
    wave.distance[cell] = node["length"] * setting["resolution"]
    wave.heading[cell] = stored_heading(node["yaw"] + setting["yaw"])
    push(wave, np.float64(node["cost"]), MEND, row * wave.costs.shape[1] + column, NONE)
    if node["parent"] != NONE:
        add_to_lattice(wave, checker.obstacles.distances, index)
        origin = as_index(node["parent"])
        if node["turn"] == 0 and nodes[origin]["gear"] == node["gear"]:
            origin = as_index(nodes[origin]["parent"])
        area = Window(row - _PATCH, row + _PATCH + 1, column - _PATCH, column + _PATCH + 1)
        paint(wave, checker, source_of(origin, float(node["gear"])), area)
