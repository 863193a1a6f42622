"""Reroutes the path to a node, so that it ends somewhere nearby instead.

The new path leaves the old one at one of several branch points, each farther from its end than the
last, and takes the cheapest free curve from any of them. A far branch point gives a short path, and
a near one a path that clears the obstacle.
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
from rs_planner.kernel.weighted.free_ends import sight_of
from rs_planner.kernel.weighted.one_way import forward_path
from rs_planner.kernel.weighted.to_position import TWO_ARCS, arc_and_straight, with_two_arcs
from rs_planner.obstacles.collision.checker import Checker, reach
from rs_planner.obstacles.collision.poses import Pose, drive, frame_at, pose_of, to_body
from rs_planner.obstacles.reach.pricing import cost_after
from rs_planner.obstacles.reach.probes import seems_blocked
from rs_planner.obstacles.reach.state import MAX_CANDIDATES, NONE, SEGMENTS, Record, weights_in
from rs_planner.obstacles.reach.tree import grow

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_MAX_BRANCH_POINTS = 10
_NEAR_NODE = 1.5
"""A node is the branch point if it lies within this many times the distance at which one is due."""
_FARTHEST, _FARTHEST_NODE = 3.0, 9.0
"""How far back branch points lie within segments, and at nodes, in multiples of `scale`."""
_TO_POSE, _ARC_AND_STRAIGHT, _FIRST_TWO_ARCS, _FORMS = 0, 1, 2, 8
"""The forms of curve. Those from `_FIRST_TWO_ARCS` on are the words of two arcs, in each gear."""
_FARTHEST_TWO_ARCS = 0.6
"""How far back two arcs are tried, in multiples of `scale`. From the start it is `_FARTHEST`."""
_FIXED_HEADING = 0.02
"""Where the heading is free, a curve to a fixed one must be cheaper than a simpler curve by this
share of the radius, or of the cost if that is less."""
_SAME_COST = 1e-3
"""Cells. Branch points on one arc or straight often give the very same path."""
_NOISE = 50.0 * ARITHMETIC_NOISE


@compiled_apart
def reroute(
    nodes: NDArray[np.void],
    setting: Record,
    checker: Checker,
    index: int,
    goal: Pose,
    is_fixed: bool,
    bound: float,
) -> int:
    """Return a new node at the goal that costs less than `bound`, or NONE.

    The goal's heading is only a suggestion, unless it `is_fixed`.
    """
    costs, tried = setting["candidate_costs"], -math.inf
    count = _list_candidates(nodes, setting, index, goal, is_fixed, bound)
    for _ in range(count):
        best = as_index(0)
        for k in range(count):
            if costs[k] < costs[best]:
                best = k
        is_new, tried = costs[best] > tried + _SAME_COST, costs[best]
        costs[best], index = math.inf, as_index(setting["candidate_nodes"][best])
        if is_new and _is_free(checker, setting, pose_of(nodes[index]), best):
            turns, lengths = setting["candidate_turns"][best], setting["candidate_lengths"][best]
            for k in range(SEGMENTS):
                index = grow(nodes, setting, index, turns[k], lengths[k])
            return index
    return NONE


def _list_candidates(
    nodes: NDArray[np.void], setting: Record, index: int, goal: Pose, is_fixed: bool, bound: float
) -> int:
    """Write the candidates that cost less than `bound` into the setting. Return their number."""
    radius, scale = setting["radius"], setting["scale"]
    has_cusps = allows_cusps(weights_in(setting))
    total, due, count = nodes[index]["length"], setting["first_branch"], as_index(0)
    last_gear = float(nodes[index]["gear"]) or (1.0 if setting["forward"] < math.inf else -1.0)
    for _ in range(_MAX_BRANCH_POINTS):
        child = index
        while nodes[index]["parent"] != NONE and total - nodes[index]["length"] < due:
            child, index = index, as_index(nodes[index]["parent"])
        base, turn, kept = nodes[index], float(nodes[child]["turn"]), 0.0
        behind = total - base["length"]
        if behind > _NEAR_NODE * due and due < _FARTHEST * scale:
            kept, behind = nodes[child]["gear"] * (behind - due), due
        branch = drive(pose_of(base), turn / radius, kept)
        x, y = to_body(frame_at(branch), goal.x, goal.y)
        local = Pose(x / radius, y / radius, wrap(goal.yaw - branch.yaw))
        is_start, is_near = index == 0 and kept == 0.0, behind < _FARTHEST * scale
        gear = math.copysign(1.0, x) if has_cusps and is_near else last_gear
        tries_two_arcs = (is_start and is_near) or behind < _FARTHEST_TWO_ARCS * scale
        forms = _FORMS if tries_two_arcs else _FIRST_TWO_ARCS
        for form in range(_TO_POSE + 1 if is_fixed else forms):
            curve = _curve_to(local, form, gear, has_cusps)
            cost = _write_candidate(setting, count, base, turn, kept, curve)
            if form == _TO_POSE and not is_fixed:
                cost += _FIXED_HEADING * min(radius, cost)
            setting["candidate_nodes"][count], setting["candidate_costs"][count] = index, cost
            count += cost < bound and count < MAX_CANDIDATES - 1
        if is_start or (kept == 0.0 and due > _FARTHEST_NODE * scale):
            break
        index, due = (child, 2.0 * due) if kept else (index, _NEAR_NODE * max(due, behind))
    return count


def _curve_to(goal: Pose, form: int, gear: float, has_cusps: bool) -> Curve:
    """Return a curve from the origin, in radii. `gear` is for the forms that keep to one."""
    x, y, phi = goal
    if form == _TO_POSE and has_cusps:
        return shortest_path(x, y, phi, _NOISE)
    if form == _TO_POSE:
        return mirror_back(forward_path(gear * x, y, gear * phi, _NOISE), gear, 1.0)
    if form == _ARC_AND_STRAIGHT:
        side, first, second, _, straight = arc_and_straight(x, y, gear)
    else:
        word, is_reverse = divmod(form - _FIRST_TWO_ARCS, 2)
        side, gear = -math.copysign(1.0, y), 1.0 - 2.0 * is_reverse
        curve = with_two_arcs(TWO_ARCS + word, sight_of(x, side * y), x, side * y, gear, _NOISE)
        _, first, second, _, straight = curve
    return Curve(0.0, side, 1.0, first, second, straight, 0.0, 0.0)


def _write_candidate(
    setting: Record, row: int, base: Record, turn: float, kept: float, curve: Curve
) -> float:
    """Write the segment that is kept of the old path, and then the curve. Return the total cost."""
    turns = turn, curve.first_turn, -curve.first_turn, 0.0, -curve.last_turn, curve.last_turn
    lengths = (kept, *mirror_back(curve, setting["radius"], 1.0)[3:])
    for k in range(SEGMENTS):
        setting["candidate_turns"][row, k] = turns[k]
        setting["candidate_lengths"][row, k] = lengths[k]
    return cost_after(setting, base, lengths)


def _is_free(checker: Checker, setting: Record, pose: Pose, row: int) -> bool:
    """Probe the ends of a candidate's new segments, and then check them exactly.

    The check begins with the last, which is blocked most often. A segment that starts in an
    obstacle may pass it, but then one before it does not.
    """
    turns, lengths = setting["candidate_turns"][row], setting["candidate_lengths"][row]
    starts, radius = setting["starts"], setting["radius"]
    for k in range(SEGMENTS):
        starts[k, 0], starts[k, 1], starts[k, 2] = pose
        if lengths[k] != 0.0:
            pose = drive(pose, turns[k] / radius, lengths[k])
            if k and seems_blocked(checker.obstacles.distances, setting, pose):
                return False
    for k in range(SEGMENTS - 1, 0, -1):
        start, length = Pose(starts[k, 0], starts[k, 1], starts[k, 2]), lengths[k]
        if length != 0.0 and reach(checker, start, turns[k] / radius, length) < abs(length):
            return False
    return True
