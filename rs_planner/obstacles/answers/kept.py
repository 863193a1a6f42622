"""The previous path as the answer, unless it is blocked or another is clearly better."""

from __future__ import annotations

import math

from rs_planner.backends.native import native
from rs_planner.errors import GoalBlockedError, NoRouteError, PlanningTimeoutError
from rs_planner.obstacles.answers.fresh import fresh_path
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.replanning.keeping import Remainder, first_legs
from rs_planner.obstacles.replanning.reviewing import (
    UNFORESEEN,
    cost_to_beat,
    is_needlessly_tight,
    least_cost,
)
from rs_planner.obstacles.space.paths import piece_of, under_way
from rs_planner.obstacles.space.waypoints import Departure
from rs_planner.path import Path


def kept_path(query: Query, rest: Remainder, turn: float, from_start: bool = False) -> Path | None:
    """Return the rest of the previous path, if the query allows it and it is still free.

    Unless `turn` is FREE, a smooth path begins with that rather than as the previous one.
    """
    problem, later = query.problem, rest.legs[1:]
    approach = max(abs(query.preferences.approach) - sum(leg.length for leg in later), 0.0)
    for first in first_legs(problem, rest, turn, approach, from_start):
        path = query.joined([first, *later])
        if path.cost(query.preferences.costs) == math.inf:
            continue
        if not problem.vehicle.can_follow(problem.driving, path, query.space.turning_radius, turn):
            continue
        if (begin := query.departure(path.start)) and query.is_free(begin, path):
            return path
    return None


def reviewed(query: Query, start: Departure | None, kept: Path) -> Path:
    """Return a kept path, eased where it is tight, unless another is found to be clearly better.

    `start` is the vehicle's own, or None if it overlaps. Running out of time only ends the review.
    """
    try:
        return _reviewed(query, start, kept) if kept.segments else kept
    except PlanningTimeoutError:
        query.deadline.check_cancel()
        return kept


def _reviewed(query: Query, start: Departure | None, kept: Path) -> Path:
    space, driving, first = query.space, query.problem.driving, kept.segments[0]
    begin = query.departure(kept.start, under_way(first.length, piece_of(space, first).begin))
    assert begin is not None
    kept = query.ending_nearer(begin, kept)
    price = query.price(begin, kept)
    if price.penalty and native(is_needlessly_tight)(price.knots, space.checker, driving):
        kept = query.eased(begin, kept)
        price = query.price(begin, kept)
    bound, end = cost_to_beat(price, space.radius), space.to_cells(*kept.end)
    if start is None or bound <= (line := math.dist(start.free.pose[:2], end[:2])):
        return kept

    direct = query.direct(start)
    least = query.price(start, direct)
    if least.cost >= bound or not query.is_free(start, direct):
        # What the way itself may cost, once the turning at its ends is paid for.
        hoped = bound - UNFORESEEN * price.penalty - (least.cost - least.penalty - line)
        if line >= hoped:
            return kept
        if not query.has_waypoints and least_cost(space, driving, start.free.pose, end) >= hoped:
            return kept
    try:
        fresh = fresh_path(query, start, direct, bound)
    except (NoRouteError, GoalBlockedError):
        return kept
    return fresh if query.price(start, fresh).cost < bound else kept
