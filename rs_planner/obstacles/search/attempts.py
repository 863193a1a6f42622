"""Runs ever larger searches, slice by slice, until one finds a path."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.backends.native import native
from rs_planner.errors import NoRouteError
from rs_planner.obstacles.collision.penalties import NO_WISHES
from rs_planner.obstacles.collision.poses import Pose, body_point, pose_of
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.search.hybrid_a_star import EXHAUSTED, FOUND, FULL, RUNNING, advance
from rs_planner.obstacles.search.state import Attempt, Search, make_search
from rs_planner.obstacles.search.tracing import trace
from rs_planner.obstacles.space.knots import written
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.waypoints import FreePose, free_pose_at

if TYPE_CHECKING:
    from rs_planner.obstacles.space.deadline import Deadline
    from rs_planner.obstacles.space.space import Space
    from rs_planner.obstacles.space.waypoints import Waypoint


ATTEMPTS = (
    Attempt(nodes=1 << 14, margin=0.25, fine_greed=1.5, restarts=6, heeds_wishes=True),
    Attempt(nodes=1 << 17, margin=0.1, fine_greed=10.0, restarts=2, heeds_wishes=False),
    Attempt(nodes=1 << 21, margin=0.005, fine_greed=10.0, restarts=0, heeds_wishes=False),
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
_SEARCH_SLICE = 64
"""Expansions that take well under a millisecond, with which the slices begin."""
_IMPASSE_BLOCKS = 1.5
"""Blocks beyond the body's reach that are closed, so that no region's centre is left in the gap."""


def find_leg(
    space: Space,
    driving: Driving,
    start: FreePose,
    before: Stroke,
    waypoint: Waypoint,
    attempts: tuple[Attempt, ...],
    deadline: Deadline,
) -> Leg:
    """Search for a path from a pose, reached in the stroke `before`, to one of a waypoint's."""
    body, ends = space.checker.body, waypoint.ends
    room = min(start.gap, max(goal.gap for goal in waypoint.poses))
    cell = min(1.0, _BODY_SHARE * (body.outer_radius + body.padding))
    state = EXHAUSTED
    for attempt in attempts:
        margin = min(attempt.margin * cell, _END_SHARE * room)
        margin = max(margin, space.search_margin)
        goals = [goal for goal in waypoint.poses if goal.gap > _OVER_MARGIN * margin]
        roots = [(start.pose, before)] + [(goal.pose, ends.after) for goal in goals]
        checker, closed = space.checker._replace(margin=margin), list[int]()
        costs = driving if attempt.heeds_wishes else driving._replace(wishes=NO_WISHES)
        for restarts_left in range(attempt.restarts, -1, -1):
            search = make_search(checker, space.regions, costs, roots, ends, attempt, closed)
            for work in deadline.slices(space.first_slice(_SEARCH_SLICE)):
                state = native(advance)(search, checker, space.regions, costs, work)
                if state != RUNNING:
                    break
            if state == FOUND:
                return _leg(space, driving, search, goals, margin)
            impasse = _impasse(space, search) if state == FULL and restarts_left else []
            if not impasse:
                break
            closed += impasse
    why = "tried every manoeuvre that it knows" if state == EXHAUSTED else "filled its memory"
    raise NoRouteError(f"no route to {waypoint.name} {waypoint.given} was found: the search {why}")


def _leg(
    space: Space, driving: Driving, search: Search, goals: list[FreePose], margin: float
) -> Leg:
    _, _, _, _, expansions, _, tail, head = search.tally.item()
    knots = written(trace, search.nodes, tail, head, search.connection, driving)
    x, y, yaw, *_, root, _ = knots.item(-1)
    if root < search.roots:
        return Leg(knots, goals[root - 1], margin, expansions)
    beside = Pose(x, y, yaw)
    return Leg(
        knots,
        free_pose_at(space, beside) or FreePose(beside, margin, goals[0].island),
        margin,
        expansions,
    )


def _impasse(space: Space, search: Search) -> list[int]:
    """Return the regions around the places, away from both ends, at which the trees are stuck.

    The heuristic leads into every gap that the core fits, also if the whole body does not.
    """
    body, nodes = space.checker.body, space.regions.nodes[:-1]
    radius = body.outer_radius + body.padding + _IMPASSE_BLOCKS * space.regions.block
    found: list[int] = []
    for tree in search.trees:
        x, y = body_point(pose_of(search.nodes[tree["front"]]), body.core_x, body.core_y)
        nearest_end = min(
            math.hypot(x - heuristic.x, y - heuristic.y) for heuristic in search.heuristics
        )
        if tree["stalled"] > _STUCK and nearest_end > 2.0 * radius:
            found += np.flatnonzero(np.hypot(nodes["x"] - x, nodes["y"] - y) < radius).tolist()
    return found
