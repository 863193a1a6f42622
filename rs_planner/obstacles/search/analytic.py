"""Analytic expansions: exact courses from a node to the other tree, or to beside the goal."""

from __future__ import annotations

import math

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import pose_of
from rs_planner.obstacles.courses.course import Course, end_of
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import OPEN_ENDED, STANDING, stroke_of
from rs_planner.obstacles.courses.penalties import penalty_if_free
from rs_planner.obstacles.search.cells import OTHER_SIDE, cell_of, claim_cell
from rs_planner.obstacles.search.estimate import root_for
from rs_planner.obstacles.search.open_list import NONE, slot_of
from rs_planner.obstacles.search.state import MEETING_LEVEL, Search
from rs_planner.obstacles.space.beside import MISS_RATE, end_beside
from rs_planner.obstacles.space.ends import miss_of
from rs_planner.obstacles.space.knots import tie
from rs_planner.obstacles.vehicles.interface import THOROUGH, steer

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_HOPELESS_FACTOR, _HOPELESS_STEPS = 1.5, 8.0
"""A course this many times its cost and steps under the estimate all but surely hits something."""
_HOPELESS_TRIES = 16
"""One in so many is tried nonetheless, since the estimate may be too high."""
_SPARE_PENALTY, _STALLED_PENALTY = 0.25, 0.05
"""Radii by which a course's penalty may exceed what is expected, more for each expansion without
progress. A course that merely scrapes through would otherwise end the search."""
BESIDE = 0.5
"""Radii that ending beside the goal costs: less than the cusp that it may save."""


def expand_analytically(
    search: Search, checker: Checker, driving: Driving, side: int, index: int
) -> None:
    """Try to complete the path from a node, and keep the result if it is the best so far."""
    for other in _partners(search, checker, driving, side, index):
        if other != NONE:
            _connect(search, checker, driving, side, index, other)
    if side == 0 and search.ends.goal.position_tolerance > 0.0:
        _end_beside(search, checker, driving, index)


def _partners(
    search: Search, checker: Checker, driving: Driving, side: int, index: int
) -> tuple[int, int]:
    """Return the nodes of the other tree that are worth a try: a root, and one nearby if any."""
    pose = pose_of(search.nodes[index])
    root = root_for(search, driving, pose, side)
    cell = cell_of(search, checker, driving, pose, OPEN_ENDED, side, as_index(MEETING_LEVEL))
    claim_cell(search, cell, index)
    neighbour = search.claims[slot_of(search.claims, cell ^ OTHER_SIDE)]
    return root, as_index(neighbour["node"] if neighbour["cell"] else NONE)


def _connect(
    search: Search, checker: Checker, driving: Driving, side: int, index: int, other: int
) -> None:
    tail, head = (index, other) if side == 0 else (other, index)
    tally, first, second = search.tally[0], search.nodes[tail], search.nodes[head]
    spent, start, end = first["cost"] + second["cost"], pose_of(first), pose_of(second)
    bound = tally["cost"] - spent
    strokes = stroke_of(first), stroke_of(second)
    cost, course = steer(checker, driving, start, end, strokes, bound, as_index(THOROUGH))
    expected = search.nodes[index]["estimate"] if other < search.roots else 0.0
    hopeless = _HOPELESS_FACTOR * cost + _HOPELESS_STEPS * search.step < expected
    if not cost < bound or (hopeless and tally["expansions"] % _HOPELESS_TRIES != 1):
        return
    spare = driving.radius * (_SPARE_PENALTY + _STALLED_PENALTY * search.trees[side]["stalled"])
    spare += max(expected - cost, 0.0) + tally["at_ends"]
    cost += penalty_if_free(checker, driving, start, course, min(bound - cost, spare))
    if cost < math.inf:
        _keep(search, spent + cost, tail, head, course)


def _end_beside(search: Search, checker: Checker, driving: Driving, index: int) -> None:
    """Make the pose beside the goal one more root of the goal's tree."""
    tally, ends, node = search.tally[0], search.ends, search.nodes[index]
    for gear in (1.0, -1.0):
        start = pose_of(node)
        cost, penalty, course = end_beside(checker, driving, ends, start, stroke_of(node), gear)
        if cost == math.inf:
            continue
        end = end_of(start, driving.radius, course)
        cost += penalty + node["cost"] + search.nodes[root_for(search, driving, start, 0)]["cost"]
        cost += BESIDE * driving.radius + MISS_RATE * miss_of(ends, end)
        if cost < tally["cost"]:
            root = search.nodes[tally["nodes"]]
            root["x"], root["y"], root["yaw"] = end
            root["parent"], root["length"], root["motion"] = NONE, 0.0, STANDING
            _keep(search, cost, index, tally["nodes"], course)
            tally["nodes"] += 1


def _keep(search: Search, cost: float, tail: int, head: int, course: Course) -> None:
    tally = search.tally[0]
    if tally["cost"] == math.inf:
        tally["found_at"] = tally["expansions"]
    tally["cost"], tally["tail"], tally["head"] = cost, tail, head
    tie(search.connection[0], pose_of(search.nodes[head]), course)
