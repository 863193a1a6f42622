"""Runs one attempt at a path, slice by slice."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.binding import bound
from rs_planner.backends.ops import wrap
from rs_planner.obstacles.collision.penalties import NO_WISHES
from rs_planner.obstacles.collision.poses import Pose, body_point, pose_of
from rs_planner.obstacles.search.hybrid_a_star import EXHAUSTED, FOUND, FULL, RUNNING, advance
from rs_planner.obstacles.search.state import Attempt, Search, make_search
from rs_planner.obstacles.search.tracing import trace
from rs_planner.obstacles.space.knots import written
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.waypoints import FreePose, free_pose_at

if TYPE_CHECKING:
    from rs_planner.obstacles.space.problem import Problem
    from rs_planner.obstacles.space.space import Space
    from rs_planner.obstacles.space.waypoints import Waypoint


ATTEMPTS = (
    Attempt(nodes=1 << 14, margin=0.25, greed=2.2, fine_greed=2.2, restarts=6, heeds_wishes=True),
    Attempt(nodes=1 << 17, margin=0.1, greed=1.5, fine_greed=10.0, restarts=2, heeds_wishes=False),
    Attempt(
        nodes=1 << 21, margin=0.005, greed=1.5, fine_greed=10.0, restarts=0, heeds_wishes=False
    ),
)
"""Most queries end in the first, whose memory is quick to get. The last is the cap on memory."""

_STUCK = 300
"""Expansions without progress, beyond what a door or a corner takes that the body does pass."""
_BODY_SHARE = 0.15
"""Of the body's radius. For a body of a few cells, margins are shares of this, not of a cell."""
_END_SHARE = 0.5
"""Of the gap at the tighter end. The margin leaves the rest, to move in."""
_OVER_MARGIN = 1.2
"""A goal's gap must exceed the margin by a factor beyond rounding."""
_SEARCH_SLICE = 16
"""Expansions with which the slices begin: few, since slow wheels make each take long."""
_IMPASSE_BLOCKS = 1.5
"""Blocks beyond the body's reach that are closed, so that no region's centre is left in the gap."""


class Failure(NamedTuple):
    """What a search did in vain, and its estimate as in a `Leg`."""

    why: str
    estimate: float


def search_leg(
    problem: Problem, start: FreePose, waypoint: Waypoint, attempt: Attempt
) -> Leg | Failure:
    """Return a path from a pose to one of a waypoint's."""
    space, ends = problem.space, waypoint.ends
    room = min(start.gap, max(goal.gap for goal in waypoint.poses))
    margin = min(attempt.margin * min(1.0, _BODY_SHARE * space.size), _END_SHARE * room)
    margin = max(margin, space.search_margin)
    goals = [goal for goal in waypoint.poses if goal.gap > _OVER_MARGIN * margin]
    checker, closed = space.checker._replace(margin=margin), list[int]()
    driving = problem.driving if attempt.heeds_wishes else problem.changed(wishes=NO_WISHES).driving
    for restarts_left in range(attempt.restarts, -1, -1):
        search = make_search(problem, (start.pose, ends.before), goals, ends, attempt, closed)
        for work in problem.deadline.slices(space.first_slice(_SEARCH_SLICE)):
            state = problem.compiled(advance)(search, checker, space.regions, driving, work)
            if state != RUNNING:
                break
        if state == FOUND:
            return _leg(problem, search, goals, margin)
        impasse = _impasse(space, search) if state == FULL and restarts_left else []
        if not impasse:
            break
        closed += impasse
        attempt = attempt._replace(avoids_narrows=not attempt.avoids_narrows)
    why = "tried every manoeuvre that it knows" if state == EXHAUSTED else "filled its memory"
    return Failure(why, _estimate(search))


def _estimate(search: Search) -> float:
    return float(search.nodes[0]["estimate"] + search.tally[0]["at_ends"])


def _leg(problem: Problem, search: Search, goals: list[FreePose], margin: float) -> Leg:
    cost, *_, tail, head = search.tally.item()
    tracer = bound(trace, problem.vehicle)
    knots = written(tracer, search.nodes, tail, head, search.connection, problem.driving)
    x, y, yaw, *_, root, _ = knots.item(-1)
    if root < search.roots:
        end = goals[root - 1]
    else:
        beside = Pose(x, y, yaw)
        nearest = min(goals, key=lambda goal: abs(wrap(goal.pose.yaw - yaw)))
        end = free_pose_at(problem.space, beside) or nearest._replace(pose=beside, gap=margin)
        end = end._replace(onward=nearest.onward, leaving=nearest.leaving)
    return Leg(knots, end, margin, cost, _estimate(search))


def _impasse(space: Space, search: Search) -> list[int]:
    """Return the regions around the places, away from both ends, at which the trees are stuck.

    The heuristic leads into every gap that the core fits, also if the whole body does not.
    """
    body, nodes = space.checker.body, space.regions.nodes[:-1]
    radius = space.size + _IMPASSE_BLOCKS * space.regions.block
    found: list[int] = []
    for tree in search.trees:
        x, y = body_point(pose_of(search.nodes[tree["front"]]), body.core_x, body.core_y)
        nearest_end = min(
            math.hypot(x - heuristic.x, y - heuristic.y) for heuristic in search.heuristics
        )
        if tree["stalled"] > _STUCK and nearest_end > 2.0 * radius:
            found += np.flatnonzero(np.hypot(nodes["x"] - x, nodes["y"] - y) < radius).tolist()
    return found
