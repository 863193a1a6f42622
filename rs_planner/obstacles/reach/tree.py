"""The tree of free paths from the start. Each node is one segment on from its parent."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import wrap
from rs_planner.obstacles.collision.poses import drive, pose_of
from rs_planner.obstacles.reach.pricing import cost_after, tie_break
from rs_planner.obstacles.reach.state import NONE, SETTLE, Record, Wave, push

NUMBA_OPTIONS = WITHOUT_ALLOCATION

MAX_SEEDS = 64
"""Nodes along one segment."""


def grow(nodes: NDArray[np.void], setting: Record, parent: int, turn: float, length: float) -> int:
    """Return a new node at the end of a free segment. It is in no lattice bin."""
    if length == 0.0:
        return parent
    index, before = setting["nodes"], nodes[parent]
    setting["nodes"] += 1
    node, end = nodes[index], drive(pose_of(before), turn / setting["radius"], length)
    node["x"], node["y"], node["yaw"] = end.x, end.y, wrap(end.yaw)
    node["length"], node["parent"] = before["length"] + abs(length), parent
    node["cost"] = cost_after(setting, before, (length,))
    node["tie_break"] = before["tie_break"] + tie_break(setting, before, (length,))
    node["turn"], node["gear"] = turn, math.copysign(1.0, length)
    node["is_deferred"], node["is_settled"] = False, True
    return as_index(index)


def seed_along(wave: Wave, parent: int, turn: float, length: float) -> None:
    """Queue nodes all along a free segment, to be expanded whether or not their bins are taken."""
    setting, nodes = wave.setting[0], wave.nodes
    count = min(int(abs(length) / (0.5 * setting["fine_width"])) + 1, MAX_SEEDS)
    for seed in range(count):
        child = grow(nodes, setting, parent, turn, length * (seed + 0.5) / count)
        nodes[child]["is_settled"] = child == parent
        push(wave, np.float64(nodes[child]["cost"]), SETTLE, NONE, as_index(child))


def copy_node(node: Record, other: Record) -> None:
    """Make the other node the end of the same path."""
    other["x"], other["y"], other["yaw"] = node["x"], node["y"], node["yaw"]
    other["length"], other["cost"], other["parent"] = node["length"], node["cost"], node["parent"]
    other["turn"], other["gear"], other["tie_break"] = node["turn"], node["gear"], node["tie_break"]
