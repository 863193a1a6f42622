"""A path in the making: poses, called knots, with an exact route from each to the next."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.kernel.ops import wrap
from rs_planner.kernel.route import Route
from rs_planner.obstacles.frontier import NONE, pose_of
from rs_planner.obstacles.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.poses import Pose, drive
from rs_planner.obstacles.steering import PIECES, piece, single

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

KNOT = np.dtype(
    [(name, "f8") for name in ("x", "y", "yaw", *Route._fields[1:], "cost", "motion")]
    + [("previous", "i4"), ("pinned", "i4")]
)
"""A pose, the route that arrives there, and the cost of and the last motion on the way to it.

The position of a pinned knot must stay: it is the start, a waypoint or the goal.
"""

_ARC_PART, _STRAIGHT_PART, _MOST_STRAIGHT_PARTS = 0.4, 1.5, 3
"""Segments are cut into parts of up to this many radii, but a long straight into only a few."""


def route_of(knot: np.void) -> Route:
    return Route(
        0.0,
        knot["first_turn"],
        knot["last_turn"],
        knot["first"],
        knot["second"],
        knot["straight"],
        knot["fourth"],
        knot["last"],
    )


def tie(knot: np.void, pose: Pose, route: Route) -> None:
    """Put a knot at a pose, where it arrives by a route."""
    knot["x"], knot["y"], knot["yaw"] = pose.x, pose.y, wrap(pose.yaw)
    knot["first_turn"], knot["last_turn"] = route.first_turn, route.last_turn
    knot["first"], knot["second"], knot["straight"] = route.first, route.second, route.straight
    knot["fourth"], knot["last"] = route.fourth, route.last


def trace(
    nodes: NDArray[np.void],
    tail: int,
    head: int,
    bridge: NDArray[np.void],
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
    route = route_of(bridge[0])
    for i in range(lead - 1, -1, -1):
        tie(knots[i], pose_of(nodes[tail]), _step(nodes[tail], radius))
        tail = as_index(nodes[tail]["parent"])
    for i in range(lead, count):
        tie(knots[i], pose_of(nodes[head]), route)
        knots[i]["previous"] = head
        route, head = _step(nodes[head], radius), nodes[head]["parent"]
    knots[0]["pinned"], knots[count - 1]["pinned"] = 1, 1
    return count


def subdivide(
    knots: NDArray[np.void], radius: float, fineness: float, parts: NDArray[np.void]
) -> int:
    """Cut a course into short single segments, write as many as fit, and return their number.

    `fineness` multiplies the usual number of cuts.
    """
    count = 0
    for k in range(len(knots)):
        route, pose = route_of(knots[k]), pose_of(knots[max(k - 1, 0)])
        begun = count
        for i in range(PIECES if k else 0):
            turn, length = piece(route, i)
            usual = min(abs(length) / _STRAIGHT_PART, _MOST_STRAIGHT_PARTS)
            cuts = math.ceil(fineness * (abs(length) / _ARC_PART if turn else usual))
            for cut in range(cuts):
                if count < len(parts):
                    end = drive(pose, turn / radius, length * radius * (cut + 1) / cuts)
                    tie(parts[count], end, single(turn, length / cuts))
                count += 1
            pose = drive(pose, turn / radius, length * radius)
        if count == begun:
            if not knots[k]["pinned"]:
                continue
            count += 1
        if count <= len(parts):
            tie(parts[count - 1], pose_of(knots[k]), route_of(parts[count - 1]))
            parts[count - 1]["pinned"] = knots[k]["pinned"]
    return count


def _depth(nodes: NDArray[np.void], index: int) -> int:
    depth = 0
    while index != NONE:
        depth, index = depth + 1, nodes[index]["parent"]
    return depth


def _step(node: np.void, radius: float) -> Route:
    """Return the route between a node and its parent, as the vehicle drives it."""
    length = math.copysign(node["length"], node["motion"]) / radius
    return single(abs(node["motion"]) - 2.0, length)
