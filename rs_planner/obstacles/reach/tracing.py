"""The path to any position, from the sources of the cells around it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.reach.fans import is_free
from rs_planner.obstacles.reach.painting import DIRECT, curve_from, node_at, parts_of
from rs_planner.obstacles.reach.probes import fitting_heading
from rs_planner.obstacles.reach.rerouting import reroute
from rs_planner.obstacles.reach.rescuing import path_into
from rs_planner.obstacles.reach.state import CENTRE, MEND_RATIO, NONE, Record, Wave

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_RINGS = 3
"""Rings of cells around a position whose paths may be rerouted to it."""


def trace(wave: Wave, checker: Checker, x: float, y: float, snap: float) -> int:
    """Return a node at a position, or NONE. Within `snap` of a cell's centre it is that cell's."""
    nodes, setting, sources = wave.nodes, wave.setting[0], wave.sources
    left, bottom = setting["left"] + CENTRE, setting["bottom"] + CENTRE
    column, row = math.floor(x - left + 0.5), math.floor(y - bottom + 0.5)
    if max(abs(column + left - x), abs(row + bottom - y)) <= snap:
        source = _source_at(sources, column, row)
        return (
            source
            if source == NONE
            else node_at(nodes, setting, source, column + left, row + bottom)
        )
    best = _if_free(nodes, setting, checker, DIRECT, x, y)
    if best != NONE:
        return best
    for ring in range(_RINGS + 1):
        for v in range(row - ring, row + ring + 1):
            for u in range(column - ring, column + ring + 1):
                source = _source_at(sources, u, v)
                if source == NONE or max(abs(u - column), abs(v - row)) < ring:
                    continue
                in_use, found = setting["nodes"], _if_free(nodes, setting, checker, source, x, y)
                if _cost(nodes, found) < _cost(nodes, best):
                    best, in_use = found, setting["nodes"]
                index = node_at(nodes, setting, source, u + left, v + bottom)
                yaw = fitting_heading(checker, setting, Pose(x, y, nodes[index]["yaw"]))
                if not math.isnan(yaw):
                    bound = _cost(nodes, best) / MEND_RATIO
                    found = reroute(nodes, setting, checker, index, Pose(x, y, yaw), False, bound)
                    if found != NONE:
                        best, in_use = found, setting["nodes"]
                setting["nodes"] = in_use
        if ring and best != NONE:
            break
    return path_into(wave, checker, x, y) if best == NONE else best


def _source_at(sources: NDArray[np.int32], column: int, row: int) -> int:
    is_inside = 0 <= row < sources.shape[0] and 0 <= column < sources.shape[1]
    return as_index(sources[row, column]) if is_inside else NONE


def _cost(nodes: NDArray[np.void], index: int) -> float:
    return math.inf if index == NONE else float(np.float64(nodes[index]["cost"]))


def _if_free(
    nodes: NDArray[np.void], setting: Record, checker: Checker, source: int, x: float, y: float
) -> int:
    """Return a node at the end of a source's curve to a position, or NONE if that is blocked."""
    index, gear = parts_of(source)
    if gear == 0.0 and source != DIRECT:
        return NONE
    start = pose_of(nodes[index])
    curve = curve_from(setting, start, gear, x, y)
    if abs(curve.first) == math.inf or not is_free(checker, start, curve, setting["radius"]):
        return NONE
    return node_at(nodes, setting, source, x, y)
