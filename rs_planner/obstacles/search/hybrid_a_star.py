"""Hybrid A* from both ends, at several resolutions at once.

Each tree has a queue for each *level*, and a level halves the cells, heading bins and steps of the
one before. A node is expanded at a level if it is the first in its cell there, and then passes to
the next. Finer levels get a turn only while the tree makes no progress, so open floor is crossed in
long steps and a slot is searched in short ones. A step that is blocked drives up to the obstacle.
Analytic expansions join the trees. Every decision goes by counts, never by the clock.
"""

from __future__ import annotations

import math

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import wrap
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.penalties import has_wishes, penalty_at_end
from rs_planner.obstacles.collision.poses import Pose, body_point, pose_of
from rs_planner.obstacles.courses.course import end_of, reach_along
from rs_planner.obstacles.courses.driving import Driving, joint_cost, travel_cost
from rs_planner.obstacles.courses.motions import (
    Stroke,
    continued,
    motion_of,
    set_stroke,
    stroke_of,
    turn_for,
)
from rs_planner.obstacles.courses.penalties import penalty_of
from rs_planner.obstacles.regions.graph import Regions, region_at
from rs_planner.obstacles.search.analytic import expand_analytically
from rs_planner.obstacles.search.cells import cell_of, claim_cell, doublings_at, is_claimed
from rs_planner.obstacles.search.estimate import estimate_from
from rs_planner.obstacles.search.heuristic import distance_to, offer, settle
from rs_planner.obstacles.search.open_list import NONE, merge, without_top
from rs_planner.obstacles.search.state import Search
from rs_planner.obstacles.search.tracing import step_to
from rs_planner.obstacles.vehicles.interface import step

NUMBA_OPTIONS = WITHOUT_ALLOCATION

RUNNING, FOUND, EXHAUSTED, FULL = range(4)

_STALL = 24
"""Expansions without progress, after which the other tree and the finer levels join in."""
_SHUT_IN_TURNS = 6
"""A tree that is shut in leaves the other one turn in so many. Only its own steps can free it."""
_PROGRESS = 0.25
"""Steps by which the estimate must fall to count as progress, and not as creeping up to a wall."""
_BACK_OFF = 0.02
"""The share of a blocked step that is left undriven, so that the next can still turn away."""
_SHORTEST_STEP = 0.25
"""Of a level's step. A shorter one would not leave its cell."""
_MOTIONS = 6
_MOST_CHILDREN = 3 * _MOTIONS
"""Entries that one expansion may take: two nodes for each motion, claims, and near misses."""
GOOD_ENOUGH = 1.05
"""A path that costs this multiple of the estimate is not worth another look."""
_MOST_PATIENCE = 2.0
"""Times an attempt's patience, however dear the path is."""


def advance(search: Search, checker: Checker, regions: Regions, driving: Driving, work: int) -> int:
    """Take up to `work` more turns, and return the state of the search."""
    tally, nodes = search.tally[0], search.nodes
    while tally["nodes"] < search.roots:
        _plant(search, checker, regions, tally["nodes"])
        if tally["nodes"] < 2 and has_wishes(driving.wishes):
            root = pose_of(nodes[tally["nodes"]])
            tally["at_ends"] += penalty_at_end(checker, driving.wishes, root)
        tally["nodes"] += 1
    for _ in range(work):
        found = tally["tail"] != NONE
        if tally["cost"] < math.inf and tally["expansions"] > _last_expansion(search):
            return FOUND if found else EXHAUSTED
        is_stuck = search.trees[0]["stalled"] + search.trees[1]["stalled"] > search.longest_stall
        if is_stuck or max(tally["nodes"], tally["claims"]) + _MOST_CHILDREN > len(nodes):
            return FOUND if found else FULL
        side = _next_side(search)
        heuristic = search.heuristics[side]
        if not settle(
            heuristic,
            regions,
            region_at(regions, int(heuristic.x), int(heuristic.y)),
            as_index(_STALL),
        ):
            continue
        level = _next_level(search, side)
        if level == NONE and side == 1 and search.ends.goal.position_tolerance > 0.0:
            side = 0  # The goal itself is out of reach, but not all that lies beside it.
            level = _next_level(search, side)
        if level == NONE:
            return FOUND if found else EXHAUSTED
        index = _take_node(search, checker, driving, side, level)
        if index == NONE:
            continue
        node = nodes[index]
        if not node["is_expanded"]:
            if node["parent"] == NONE:
                node["estimate"], node["guess"] = estimate_from(
                    search, checker, regions, driving, node, side
                )
            expand_analytically(search, checker, driving, side, index)
        _expand(search, checker, regions, driving, side, level, index)
    return RUNNING


def _last_expansion(search: Search) -> float:
    """Return the count at which the search stops trying to beat its path, or its bound."""
    tally, nodes = search.tally[0], search.nodes
    if tally["expansions"] == 0:
        return 0.0
    excess = tally["cost"] / (nodes[0]["estimate"] + tally["at_ends"]) - GOOD_ENOUGH
    patience = (
        search.patience * min(2.0 * excess, math.sqrt(excess), _MOST_PATIENCE)
        if excess > 0.0
        else 0.0
    )
    return float(tally["found_at"] + patience - 0.5)


def _plant(search: Search, checker: Checker, regions: Regions, root: int) -> None:
    """Queue a root in its own tree, and make it a target of the other tree's heuristic."""
    side = min(root, 1)
    _enqueue(search, side, as_index(0), root)
    x, y = body_point(pose_of(search.nodes[root]), checker.body.core_x, checker.body.core_y)
    region = region_at(regions, int(x), int(y))
    cost = search.nodes[root]["cost"] + distance_to(regions, region, x, y)
    offer(search.heuristics[1 - side], regions, region, cost, region)


def _next_side(search: Search) -> int:
    """Choose a tree. One that has used up its coarsest level is shut in, and gets most turns."""
    if search.trees[0]["stalled"] <= _STALL:
        return 0
    start_is_shut_in, goal_is_shut_in = search.queues[0, 0] == NONE, search.queues[1, 0] == NONE
    count = search.tally[0]["expansions"]
    if start_is_shut_in == goal_is_shut_in:
        return int(count % 2)
    return int(goal_is_shut_in == (count % _SHUT_IN_TURNS != 0))


def _next_level(search: Search, side: int) -> int:
    """Choose among the levels that have nodes: each gets half the turns of the one before."""
    tree, chosen = search.trees[side], NONE
    tree["turns"] += 1
    ticket = tree["turns"] if tree["stalled"] > _STALL else 1
    for level in range(search.queues.shape[1]):
        if search.queues[side, level] != NONE:
            chosen = level
            if ticket % 2:
                break
            ticket //= 2
    return chosen


def _take_node(search: Search, checker: Checker, driving: Driving, side: int, level: int) -> int:
    """Pass a queue's best node on to the next level, and return it if it is to be expanded."""
    nodes, tally, tree = search.nodes, search.tally[0], search.trees[side]
    index = search.queues[side, level]
    search.queues[side, level] = without_top(nodes, index)
    node = nodes[index]
    if node["cost"] + node["estimate"] >= tally["cost"]:
        return NONE
    cell = cell_of(search, checker, driving, pose_of(node), stroke_of(node), side, level)
    if not node["is_priced"] and not is_claimed(search, cell):
        # Most nodes never get this far, so only now is the penalty worth its time.
        start = pose_of(node if side else nodes[node["parent"]])
        penalty = penalty_of(
            checker, driving, start, step_to(nodes, index, driving, side), math.inf
        )
        node["cost"], node["is_priced"] = node["cost"] + penalty, 1
        if penalty > 0.0:
            _enqueue(search, side, level, index)
            return NONE
    if level < node["finest"]:
        _enqueue(search, side, level + 1, index)
    if not claim_cell(search, cell, index):
        return NONE
    tally["expansions"] += 1
    tree["stalled"] += 1
    is_nearest = (
        node["parent"] != NONE and node["guess"] < tree["nearest"] - _PROGRESS * search.step
    )
    if is_nearest and tally["tail"] == NONE:
        tree["nearest"], tree["front"], tree["stalled"] = node["guess"], index, 0
    return int(index)


def _enqueue(search: Search, side: int, level: int, index: int) -> None:
    node = search.nodes[index]
    node["key"] = node["cost"] + (search.fine_greed if level else search.greed) * node["guess"]
    search.queues[side, level] = merge(search.nodes, search.queues[side, level], index)


def _expand(
    search: Search,
    checker: Checker,
    regions: Regions,
    driving: Driving,
    side: int,
    level: int,
    index: int,
) -> None:
    """Drive each of the six motions from a node: a whole step, and one of the level's length.

    A node that comes up again at a finer level has made its whole steps already.
    """
    node, sense, radius = search.nodes[index], 1.0 - 2.0 * side, driving.radius
    pose, first_child, is_again = pose_of(node), search.tally[0]["nodes"], node["is_expanded"]
    stride = search.step * (1 << doublings_at(search, checker, pose))
    for move in range(_MOTIONS):
        turn, direction = move % 3 - 1.0, 1.0 - 2.0 * (move // 3)
        motion = motion_of(turn, sense * direction)
        joint = joint_cost(driving, stroke_of(node), motion)
        rate = travel_cost(driving, sense * direction)
        if rate == math.inf or not node["cost"] + joint < search.tally[0]["cost"]:
            continue
        begin = turn_for(stroke_of(node), sense * direction)
        if begin == FREE and level == 0:
            turn *= search.lock
        whole = stride if turn == 0.0 else search.sweep
        short = whole / (1 << level)
        tried = min(2.0 * short, whole) if is_again else whole
        course = step(driving, begin, turn, direction * tried / radius)
        farthest = min(reach_along(checker, radius, pose, course), tried)
        is_blocked = farthest < tried
        if is_blocked:
            node["is_cramped"], farthest = 1, farthest * (1.0 - _BACK_OFF)
        part = min(short, 0.5 * farthest) if level > 0 or is_blocked else 0.0
        for length in (0.0 if is_again else farthest, part):
            if length < _SHORTEST_STEP * short:
                continue
            course = step(driving, begin, turn, direction * length / radius)
            child, cost = end_of(pose, radius, course), joint + rate * length
            stroke = continued(stroke_of(node), motion, length, course.turns[0])
            _add(search, checker, regions, driving, side, index, child, stroke, length, cost)
    node["is_expanded"] = 1
    if not node["is_cramped"]:
        for child_index in range(first_child, search.tally[0]["nodes"]):
            search.nodes[child_index]["finest"] = 1


def _add(
    search: Search,
    checker: Checker,
    regions: Regions,
    driving: Driving,
    side: int,
    parent: int,
    pose: Pose,
    stroke: Stroke,
    length: float,
    cost: float,
) -> None:
    """Queue a new node at the coarsest level at which its cell is unclaimed, if any.

    `cost` is that of the step from its parent, without the penalty.
    """
    for level in range(search.queues.shape[1]):
        cell = cell_of(search, checker, driving, pose, stroke, side, level)
        if is_claimed(search, cell):
            continue
        tally = search.tally[0]
        node = search.nodes[tally["nodes"]]
        node["x"], node["y"], node["yaw"] = pose.x, pose.y, wrap(pose.yaw)
        node["length"], node["parent"] = length, parent
        set_stroke(node, stroke)
        node["cost"] = search.nodes[parent]["cost"] + cost
        node["estimate"], node["guess"] = estimate_from(
            search, checker, regions, driving, node, side
        )
        if node["cost"] + node["estimate"] < tally["cost"]:
            node["child"], node["finest"] = NONE, search.queues.shape[1] - 1
            node["is_priced"] = not has_wishes(driving.wishes)
            node["is_expanded"], node["is_cramped"] = 0, 0
            _enqueue(search, side, level, tally["nodes"])
            tally["nodes"] += 1
        return
