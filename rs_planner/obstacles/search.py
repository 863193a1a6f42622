"""Hybrid A* from both ends, at several resolutions at once.

Each tree has a queue for each *level*, and a level halves the cells, heading bins and steps of the
one before. A node is expanded at a level if it is the first in its cell there, and then passes to
the next. Finer levels get a turn only while the tree makes no progress, so open floor is crossed in
long steps and a slot is searched in short ones. A step that is blocked drives up to the obstacle.
The trees are joined by exact routes. Every decision goes by counts, never by the clock.
"""

from __future__ import annotations

import math

from rs_planner.kernel.ops import TWO_PI, atan2, sincos, wrap
from rs_planner.obstacles.collision import Scene, reach
from rs_planner.obstacles.course import tie
from rs_planner.obstacles.frontier import NONE, merge, pose_of, slot_of, without_top
from rs_planner.obstacles.guide import distance_to, offer, settle, way
from rs_planner.obstacles.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.poses import Pose, body_point, drive
from rs_planner.obstacles.regions import Regions, region_at
from rs_planner.obstacles.search_state import HEADINGS, MEETING_LEVEL, TURN, Search
from rs_planner.obstacles.steering import (
    Driving,
    aim,
    is_free,
    joint_cost,
    motion_of,
    steer,
    travel_cost,
)
from rs_planner.obstacles.terrain import room_at_least

NUMBA_OPTIONS = WITHOUT_ALLOCATION

RUNNING, FOUND, EXHAUSTED, FULL = range(4)

_GREED = 1.5
"""The weight of the estimate. Shortening wins back nearly all that it costs in length."""
_STALL = 24
"""Expansions without progress, after which the other tree and the finer levels join in."""
_SHUT_IN_TURNS = 6
_BACK_OFF = 0.02
"""The share of a blocked step that is left undriven, so that the next can still turn away."""
_MOST_CHILDREN = 18
_OTHER_SIDE = 2
"""The bit of a cell's number that tells its tree."""
_USUAL_FACTOR, _USUAL_RADII = 1.1, 2.0
"""A path that costs this multiple of the estimate, and this many radii more, is good enough."""
_PATIENCE, _MOST_PATIENCE = 400.0, 2_000.0
"""Expansions that go into finding a better path, for each radius of cost beyond that."""


def advance(search: Search, scene: Scene, regions: Regions, driving: Driving, work: int) -> int:
    """Take up to `work` more turns, and return the state of the search."""
    tally, nodes = search.tally[0], search.nodes
    while tally["nodes"] < search.roots:
        _plant(search, scene, regions, tally["nodes"])
        tally["nodes"] += 1
    for _ in range(work):
        found = tally["tail"] != NONE
        if found:
            excess = (tally["cost"] - _USUAL_FACTOR * nodes[0]["estimate"]) / driving.radius
            patience = min(_PATIENCE * (excess - _USUAL_RADII), _MOST_PATIENCE)
            if tally["expansions"] - tally["found_at"] > patience:
                return FOUND
        if max(tally["nodes"], tally["claims"]) + _MOST_CHILDREN > len(nodes):
            return FOUND if found else FULL
        side = _next_side(search)
        guide = search.guides[side]
        if not settle(
            guide, regions, region_at(regions, int(guide.x), int(guide.y)), as_index(_STALL)
        ):
            continue
        level = _next_level(search, side)
        if level == NONE:
            return FOUND if found else EXHAUSTED
        index = _take_node(search, scene, driving, side, level)
        if index == NONE:
            continue
        if nodes[index]["parent"] == NONE:
            pose = pose_of(nodes[index])
            nodes[index]["estimate"] = _estimate(search, scene, regions, driving, pose, side)
        for other in _partners(search, scene, driving, side, index):
            if other != NONE:
                _join(search, scene, driving, side, index, other)
        _expand(search, scene, regions, driving, side, level, index)
    return RUNNING


def _plant(search: Search, scene: Scene, regions: Regions, root: int) -> None:
    """Queue a root in its own tree, and make it a target of the other tree's guide."""
    side = min(root, 1)
    _enqueue(search, side, as_index(0), root)
    x, y = body_point(pose_of(search.nodes[root]), scene.body.core_x, scene.body.core_y)
    region = region_at(regions, int(x), int(y))
    offer(search.guides[1 - side], regions, region, distance_to(regions, region, x, y), region)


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


def _take_node(search: Search, scene: Scene, driving: Driving, side: int, level: int) -> int:
    """Pass a queue's best node on to the next level, and return it if it is to be expanded."""
    nodes, tally, tree = search.nodes, search.tally[0], search.trees[side]
    index = search.queues[side, level]
    search.queues[side, level] = without_top(nodes, index)
    node = nodes[index]
    if node["cost"] + node["estimate"] >= tally["cost"]:
        return NONE
    if level < node["finest"]:
        _enqueue(search, side, level + 1, index)
    cell = _cell(search, scene, driving, pose_of(node), node["motion"], side, level)
    if not _claim(search, cell, index):
        return NONE
    tally["expansions"] += 1
    tree["stalled"] += 1
    is_nearest = node["parent"] != NONE and node["estimate"] < tree["nearest"] - 0.25 * search.step
    if is_nearest and tally["tail"] == NONE:
        tree["nearest"], tree["front"], tree["stalled"] = node["estimate"], index, 0
    return int(index)


def _enqueue(search: Search, side: int, level: int, index: int) -> None:
    node = search.nodes[index]
    node["key"] = node["cost"] + (search.fine_greed if level else _GREED) * node["estimate"]
    search.queues[side, level] = merge(search.nodes, search.queues[side, level], index)


def _stride(search: Search, scene: Scene, pose: Pose) -> int:
    """Return how many times the step doubles at a pose, for the room around it."""
    room = room_at_least(scene.terrain.distances, pose.x, pose.y) - scene.body.padding
    doublings = 0
    while doublings < 4 and room > scene.body.outer_radius + search.step * (3 << doublings):
        doublings += 1
    return doublings


def _cell(
    search: Search, scene: Scene, driving: Driving, pose: Pose, motion: float, side: int, level: int
) -> int:
    """Return a number for the cell that holds a pose at a level. It is never 0."""
    if level == MEETING_LEVEL:
        doublings, bins, size = 0, HEADINGS, 2.0 * search.step
    else:
        doublings, bins = _stride(search, scene, pose), HEADINGS << level
        size = 0.7 * search.step * (1 << doublings) / (1 << level)
    origin = search.nodes[0]
    heading = math.floor((pose.yaw - origin["yaw"]) * (bins / TWO_PI) + 0.5) & (bins - 1)
    # Where cusps are dear, arriving forward and in reverse are different states.
    reverses = motion < 0.0 and driving.cusp > 2.0 * driving.radius
    place = (int(pose.x / size) * 2_097_169 + int(pose.y / size)) * bins + heading
    return ((((place * 8 + doublings) * 16 + level) * 2 + reverses) * 2 + side) * 2 + 1


def _claim(search: Search, cell: int, index: int) -> bool:
    claim = search.claims[slot_of(search.claims, cell)]
    if claim["cell"] != 0:
        return False
    claim["cell"], claim["node"] = cell, index
    search.tally[0]["claims"] += 1
    return True


def _estimate(
    search: Search, scene: Scene, regions: Regions, driving: Driving, pose: Pose, side: int
) -> float:
    """Guess the cost to the other end: the greater of the way round and the exact route."""
    x, y = body_point(pose, scene.body.core_x, scene.body.core_y)
    around, way_x, way_y = way(
        search.guides[side], regions, region_at(regions, int(x), int(y)), x, y
    )
    if way_x != 0.0 or way_y != 0.0:
        sin, cos = sincos(pose.yaw)
        ahead, aside = way_x * cos + way_y * sin, abs(way_y * cos - way_x * sin)
        if driving.forward == driving.reverse:
            ahead = abs(ahead)
        elif (driving.forward > driving.reverse) == (side == 0):
            ahead = -ahead
        # An arc onto the way is this much longer than the ground that it gains.
        around += driving.radius * (atan2(aside, ahead) - aside / math.sqrt(ahead**2 + aside**2))
    target = pose_of(search.nodes[1 - side])
    direct = math.sqrt((target.x - pose.x) ** 2 + (target.y - pose.y) ** 2)
    if around > direct + math.pi * driving.radius:
        return around
    target = pose_of(search.nodes[_root_for(search, driving, pose, side)])
    # One-way routes are worth their time only where the directions cost differently.
    bound = 0.0 if driving.forward == driving.reverse else math.inf
    start, end = (pose, target) if side == 0 else (target, pose)
    return max(around, steer(driving, start, end, 0.0, 0.0, bound)[0])


def _root_for(search: Search, driving: Driving, pose: Pose, side: int) -> int:
    """Return the other tree's root, or of several the one that lies best on the way from a pose."""
    nodes, root = search.nodes, 1 - side
    if side == 0 and search.roots > 2:
        heading = aim(driving, pose, nodes[1]["x"], nodes[1]["y"], 0.0, nodes[1]["motion"])
        for other in range(2, search.roots):
            if abs(wrap(nodes[other]["yaw"] - heading)) < abs(wrap(nodes[root]["yaw"] - heading)):
                root = other
    return root


def _partners(
    search: Search, scene: Scene, driving: Driving, side: int, index: int
) -> tuple[int, int]:
    """Return the nodes of the other tree that are worth a try: a root, and one nearby if any."""
    pose = pose_of(search.nodes[index])
    root = _root_for(search, driving, pose, side)
    cell = _cell(search, scene, driving, pose, 0.0, side, as_index(MEETING_LEVEL))
    _claim(search, cell, index)
    neighbour = search.claims[slot_of(search.claims, cell ^ _OTHER_SIDE)]
    return root, as_index(neighbour["node"] if neighbour["cell"] else NONE)


def _join(
    search: Search, scene: Scene, driving: Driving, side: int, index: int, other: int
) -> None:
    """Keep the exact route between two nodes if it is free and makes the best path so far."""
    tail, head = (index, other) if side == 0 else (other, index)
    tally, first, second = search.tally[0], search.nodes[tail], search.nodes[head]
    spent, start, end = first["cost"] + second["cost"], pose_of(first), pose_of(second)
    bound = tally["cost"] - spent
    cost, route = steer(driving, start, end, first["motion"], second["motion"], bound)
    # A route far shorter than the way round the obstacles is all but sure to lead through one.
    expected = search.nodes[index]["estimate"] if other < search.roots else 0.0
    hopeless = 1.5 * cost + 8.0 * search.step < expected and tally["expansions"] % 16 != 1
    if cost < bound and not hopeless and is_free(scene, driving.radius, start, route):
        if tally["tail"] == NONE:
            tally["found_at"] = tally["expansions"]
        tally["cost"], tally["tail"], tally["head"] = spent + cost, tail, head
        tie(search.bridge[0], end, route)


def _expand(
    search: Search,
    scene: Scene,
    regions: Regions,
    driving: Driving,
    side: int,
    level: int,
    index: int,
) -> None:
    """Drive each of the six motions from a node."""
    node, sense = search.nodes[index], 1.0 - 2.0 * side
    pose, first_child, cramped = pose_of(node), search.tally[0]["nodes"], False
    stride = search.step * (1 << _stride(search, scene, pose))
    for move in range(6):
        turn, direction = move % 3 - 1.0, 1.0 - 2.0 * (move // 3)
        motion = motion_of(turn, sense * direction)
        joint = joint_cost(driving, node["motion"], motion)
        rate = travel_cost(driving, sense * direction)
        if joint + rate == math.inf:
            continue
        step = stride if turn == 0.0 else TURN * driving.radius
        farthest = reach(scene, pose, turn / driving.radius, direction * step)
        blocked = farthest < step
        if blocked:
            cramped, farthest = True, farthest * (1.0 - _BACK_OFF)
        short = step / (1 << level)
        for length in (farthest, min(short, 0.5 * farthest)):
            if length < 0.25 * short or (length < farthest and level == 0 and not blocked):
                continue
            child = drive(pose, turn / driving.radius, direction * length)
            cost = node["cost"] + joint + rate * length
            _add(search, scene, regions, driving, side, index, child, motion, length, cost)
    if not cramped:
        for child_index in range(first_child, search.tally[0]["nodes"]):
            search.nodes[child_index]["finest"] = 1


def _add(
    search: Search,
    scene: Scene,
    regions: Regions,
    driving: Driving,
    side: int,
    parent: int,
    pose: Pose,
    motion: float,
    length: float,
    cost: float,
) -> None:
    """Queue a new node at the coarsest level at which its cell is unclaimed, if any."""
    for level in range(search.queues.shape[1]):
        cell = _cell(search, scene, driving, pose, motion, side, level)
        if search.claims[slot_of(search.claims, cell)]["cell"] != 0:
            continue
        estimate = _estimate(search, scene, regions, driving, pose, side)
        index = search.tally[0]["nodes"]
        search.tally[0]["nodes"] += 1
        node = search.nodes[index]
        node["x"], node["y"], node["yaw"] = pose.x, pose.y, wrap(pose.yaw)
        node["motion"], node["length"], node["parent"] = motion, length, parent
        node["cost"], node["estimate"] = cost, estimate
        node["child"], node["finest"] = NONE, search.queues.shape[1] - 1
        _enqueue(search, side, level, index)
        return
