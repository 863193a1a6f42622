"""Bends the path to a node so that it ends somewhere nearby instead.

The new path leaves the old one at one of several *stops*, ever farther from its end, and takes the
cheapest curve from any of them that is free. Far stops pull it taut, and near ones get it round.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import wrap
from rs_planner.kernel.geometry.curve import Curve, mirror_back
from rs_planner.kernel.geometry.tolerances import ARITHMETIC_NOISE
from rs_planner.kernel.objective import allows_cusps
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.weighted.one_way import forward_path
from rs_planner.obstacles.collision.checker import Checker, reach
from rs_planner.obstacles.collision.poses import Pose, drive, frame_at, pose_of, to_body
from rs_planner.obstacles.reach.endings import in_one_gear, two_arcs
from rs_planner.obstacles.reach.probes import seems_blocked
from rs_planner.obstacles.reach.state import (
    MOST_WAYS,
    NONE,
    PIECES,
    Record,
    cusp_cost,
    rate_of,
    weights_in,
)
from rs_planner.obstacles.reach.tree import grow

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_BASE, _COST, _FIRST_PIECE = range(3)
"""A way's row: the node that it leaves, its cost, and the turn and length of each piece. The first
piece leads along the old path to the stop."""
_STOPS = 10
_NEAR_NODE = 1.5
"""A node is the stop if it lies within this many times the distance at which one is due."""
_FARTHEST, _FARTHEST_NODE = 3.0, 9.0
"""Radii from the end, by `scale`, up to which there are stops within segments, and at nodes."""
_FIXED_HEADING = 0.02
"""Radii by which a curve to a set heading must be cheaper than a simpler one to the position."""
_SAME = 1e-3
"""Cells of cost. Stops on one arc or straight often give the very same path."""
_LOOKS, _LOOK_SPACING = 6, 0.25
"""The most poses on a piece that are probed, and their least spacing in reaches of the body."""
_NOISE = 50.0 * ARITHMETIC_NOISE


@compiled_apart
def bend(
    nodes: NDArray[np.void],
    setting: Record,
    checker: Checker,
    index: int,
    goal: Pose,
    is_fixed: bool,
    bound: float,
) -> int:
    """Return a new node at a pose, or unless it `is_fixed` at its position, for under `bound`."""
    ways, tried = setting["ways"], -math.inf
    count = _list_ways(nodes, setting, index, goal, is_fixed, bound)
    for _ in range(count):
        best = as_index(0)
        for k in range(count):
            if ways[k, _COST] < ways[best, _COST]:
                best = k
        way, is_new, tried = ways[best], ways[best, _COST] > tried + _SAME, ways[best, _COST]
        way[_COST], index = math.inf, as_index(way[_BASE])
        if is_new and _is_free(checker, setting, pose_of(nodes[index]), best):
            for k in range(_FIRST_PIECE, _FIRST_PIECE + 2 * PIECES, 2):
                index = grow(nodes, setting, index, way[k], way[k + 1])
            return index
    return NONE


def _list_ways(
    nodes: NDArray[np.void], setting: Record, index: int, goal: Pose, is_fixed: bool, bound: float
) -> int:
    radius, scale = setting["radius"], setting["scale"]
    has_cusps = allows_cusps(weights_in(setting))
    total, back, count = nodes[index]["length"], setting["lead"], as_index(0)
    last_gear = float(nodes[index]["gear"]) or (1.0 if setting["forward"] < math.inf else -1.0)
    for _ in range(_STOPS):
        child = index
        while nodes[index]["parent"] != NONE and total - nodes[index]["length"] < back:
            child, index = index, as_index(nodes[index]["parent"])
        base, turn, part = nodes[index], float(nodes[child]["turn"]), 0.0
        behind = total - base["length"]
        if behind > _NEAR_NODE * back and back < _FARTHEST * scale:
            part, behind = nodes[child]["gear"] * (behind - back), back
        stop = drive(pose_of(base), turn / radius, part)
        x, y = to_body(frame_at(stop), goal.x, goal.y)
        x, y, phi = x / radius, y / radius, wrap(goal.yaw - stop.yaw)
        is_start = index == 0 and part == 0.0
        for form in range(1 if is_fixed else 8 if is_start and behind < _FARTHEST * scale else 2):
            if form == 0 and has_cusps:
                curve = shortest_path(x, y, phi, _NOISE)
            elif form == 0:
                curve = forward_path(last_gear * x, y, last_gear * phi, _NOISE)
                curve = mirror_back(curve, last_gear, 1.0)
            elif form == 1:
                may_turn_back = has_cusps and behind < _FARTHEST * scale
                gear = math.copysign(1.0, x) if may_turn_back else last_gear
                side, arc, _, straight = in_one_gear(x, y, gear)
                curve = Curve(0.0, side, 1.0, arc, 0.0, straight, 0.0, 0.0)
            else:
                side, gear = -math.copysign(1.0, y), 1.0 - 2.0 * (form % 2)
                _, arc, second, _ = two_arcs(x, side * y, gear, form // 2 + 1, _NOISE)
                curve = Curve(0.0, side, 1.0, arc, second, 0.0, 0.0, 0.0)
            cost = _write_way(setting, count, base, turn, part, curve)
            cost += _FIXED_HEADING * radius if form == 0 and not is_fixed else 0.0
            setting["ways"][count, _BASE], setting["ways"][count, _COST] = index, cost
            count += cost < bound and count < MOST_WAYS - 1
        if is_start or (part == 0.0 and back > _FARTHEST_NODE * scale):
            break
        index, back = (child, 2.0 * back) if part else (index, _NEAR_NODE * max(back, behind))
    return count


def _write_way(
    setting: Record, row: int, base: Record, turn: float, part: float, curve: Curve
) -> float:
    """Write the pieces of a way, and return its cost."""
    way, radius = setting["ways"][row], setting["radius"]
    turns = turn, curve.first_turn, -curve.first_turn, 0.0, -curve.last_turn, curve.last_turn
    radii = part / radius, curve.first, curve.second, curve.straight, curve.fourth, curve.last
    cost, gear = np.float64(base["cost"]), float(base["gear"])
    for k in range(PIECES):
        length = radii[k] * radius
        way[_FIRST_PIECE + 2 * k], way[_FIRST_PIECE + 2 * k + 1] = turns[k], length
        if length != 0.0:
            cost += rate_of(setting, length) * abs(length) + cusp_cost(setting, gear, length)
            gear = length
    return float(cost)


def _is_free(checker: Checker, setting: Record, base: Pose, row: int) -> bool:
    """Probe a way, and then check it. Both begin at its end, where most are blocked.

    A piece that starts in an obstacle may pass, but then one before it does not.
    """
    way, distances, starts = setting["ways"][row], checker.obstacles.distances, setting["starts"]
    for k in range(PIECES):
        starts[k, 0], starts[k, 1], starts[k, 2] = base
        turn, length = way[_FIRST_PIECE + 2 * k], way[_FIRST_PIECE + 2 * k + 1]
        if length != 0.0:
            base = drive(base, turn / setting["radius"], length)
            if k and seems_blocked(distances, setting, base):
                return False
    spacing = _LOOK_SPACING * setting["axle_reach"] + 1.0
    for is_exact in (False, True):
        for k in range(PIECES - 1, 0, -1):
            curvature = way[_FIRST_PIECE + 2 * k] / setting["radius"]
            start, length = (
                Pose(starts[k, 0], starts[k, 1], starts[k, 2]),
                way[_FIRST_PIECE + 2 * k + 1],
            )
            if (
                is_exact
                and length != 0.0
                and reach(checker, start, curvature, length) < abs(length)
            ):
                return False
            looks = 0 if is_exact else min(int(abs(length) / spacing), _LOOKS)
            for look in range(looks, 0, -1):
                if seems_blocked(
                    distances, setting, drive(start, curvature, length * look / (looks + 1))
                ):
                    return False
    return True
