"""The previous path as the answer, unless it is blocked or another is clearly better."""

from __future__ import annotations

import math

from rs_planner.backends.native import native
from rs_planner.errors import GoalBlockedError, NoRouteError
from rs_planner.obstacles.answers.fresh import fresh_path
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.replanning.keeping import keep
from rs_planner.obstacles.replanning.reviewing import (
    UNFORESEEN,
    cost_to_beat,
    is_needlessly_tight,
    least_cost,
)
from rs_planner.obstacles.space.paths import piece_of
from rs_planner.obstacles.space.waypoints import Departure
from rs_planner.path import Path
from rs_planner.preferences.target import lengths_of, strokes_of


def kept_path(query: Query, start: Departure, turn: float) -> tuple[Path | None, float]:
    """Return what can be kept of the previous path, and the gear that the vehicle is in, or 0.

    Unless `turn` is FREE, a smooth path begins with that rather than as the previous one.
    """
    if query.previous is None:
        return None, 0.0
    goals = list(zip(query.places.values(), query.ends, strict=True))
    legs, gear = keep(
        query.space, start.given, turn, goals, query.previous, query.driving, query.deadline
    )
    if not legs:
        return None, gear
    path, costs = query.joined(legs), query.preferences.costs
    rates = [
        costs.forward if stroke > 0.0 else costs.reverse
        for stroke in strokes_of(lengths_of([path]))
    ]
    is_allowed = math.inf not in rates and (len(rates) < 2 or costs.cusp < math.inf)
    is_allowed &= query.is_smooth(path, turn)
    begin = _departure_of(query, start, path)
    return path if is_allowed and begin and query.is_free(begin, path) else None, gear


def reviewed(query: Query, start: Departure, kept: Path) -> Path:
    """Return a kept path, eased where it is tight, unless another is clearly better."""
    space, begin = query.space, _departure_of(query, start, kept) or start
    price = query.price(begin, kept)
    if price.penalty and native(is_needlessly_tight)(price.knots, space.checker, query.driving):
        before = begin.before._replace(turn=piece_of(space, kept.segments[0]).begin)
        kept = query.eased(begin._replace(before=before), kept)
        price = query.price(begin, kept)
    bound, end = cost_to_beat(price, space.radius), space.to_cells(*kept.end)
    line = math.dist(start.free.pose[:2], end[:2])
    if bound <= line:
        return kept

    direct = query.direct(start)
    least = query.price(start, direct)
    if least.cost >= bound or not query.is_free(start, direct):
        # What the way itself may cost, once the turning at its ends is paid for.
        hoped = bound - UNFORESEEN * price.penalty - (least.cost - least.penalty - line)
        if line >= hoped:
            return kept
        if (
            not query.has_waypoints
            and least_cost(space, query.driving, start.free.pose, end) >= hoped
        ):
            return kept
    try:
        fresh = fresh_path(query, start, direct, bound)
    except (NoRouteError, GoalBlockedError):
        return kept
    return fresh if query.price(start, fresh).cost < bound else kept


def _departure_of(query: Query, start: Departure, kept: Path) -> Departure | None:
    """A kept path may begin beside the start."""
    return start if kept.start == start.given else query.departure(kept.start, start.before)
