"""Reads the path that a search has found out of its two trees."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.obstacles.collision.poses import pose_of
from rs_planner.obstacles.search.open_list import NONE
from rs_planner.obstacles.space.knots import curve_of, tie
from rs_planner.obstacles.space.motions import turn_of
from rs_planner.obstacles.space.steering import single

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def trace(
    nodes: NDArray[np.void],
    tail: int,
    head: int,
    connection: NDArray[np.void],
    radius: float,
    knots: NDArray[np.void],
) -> int:
    """Return the number of knots in the path that joins two trees, and write them if they fit.

    The last knot's `previous` tells at which root the path ends.
    """
    lead = _depth(nodes, tail)
    count = lead + _depth(nodes, head)
    if count > len(knots):
        return count
    curve = curve_of(connection[0])
    for i in range(lead - 1, -1, -1):
        tie(knots[i], pose_of(nodes[tail]), step_to(nodes[tail], radius))
        tail = as_index(nodes[tail]["parent"])
    for i in range(lead, count):
        tie(knots[i], pose_of(nodes[head]), curve)
        knots[i]["previous"] = head
        curve, head = step_to(nodes[head], radius), nodes[head]["parent"]
    knots[0]["pinned"], knots[count - 1]["pinned"] = 1, 1
    return count


def _depth(nodes: NDArray[np.void], index: int) -> int:
    depth = 0
    while index != NONE:
        depth, index = depth + 1, nodes[index]["parent"]
    return depth


def step_to(node: np.void, radius: float) -> Curve:
    """Return the curve between a node and its parent, as the vehicle drives it."""
    length = math.copysign(node["length"], node["motion"]) / radius
    return single(turn_of(node["motion"]), length)
