"""Answers a query from its start, which may first have to be driven out of an overlap."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from rs_planner.costs import Costs
from rs_planner.errors import NoRouteError
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.answers.fresh import fresh_path
from rs_planner.obstacles.answers.kept import kept_path, reviewed
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.courses.motions import AT_REST, Stroke
from rs_planner.obstacles.escape import Escape, find_escapes, gets_out
from rs_planner.obstacles.replanning.progress import place_on
from rs_planner.obstacles.space.paths import split_at_waypoints, under_way
from rs_planner.obstacles.space.waypoints import Departure
from rs_planner.path import Path, join
from rs_planner.segments import Segment


class _WayOut(NamedTuple):
    """An escape, the query for the rest of the way, and what that can keep of the previous path."""

    escape: Escape
    query: Query
    kept: Path | None

    @property
    def goes_on(self) -> bool:
        """Whether the kept path follows without a cusp."""
        motion = self.escape.departure.before.motion
        return self.kept is not None and all(
            s.length * motion > 0.0 for s in self.kept.segments[:1]
        )


def answer(query: Query, given: tuple[float, ...], start_tolerance: float) -> Path:
    for name, place in ("start", given), *query.places.items():
        query.deadline.check()
        query.space.locate(name, place)
    space, turn = query.space, query.given_turn
    if turn == FREE and query.previous and query.preferences.sharpness is not None:
        turn = place_on(space, query.previous, given)[1]
    standing = AT_REST._replace(turn=turn)
    start = query.departure(given, standing)
    if start is None:
        escapes = find_escapes(space, given, turn, start_tolerance, query.driving, query.deadline)
        return _after_escape(query, escapes, standing)
    kept, gear = kept_path(query, start, query.given_turn)
    if kept and kept.segments:
        start = start._replace(before=under_way(query.driving, kept.segments[0], turn))
    elif gear:
        start = start._replace(before=under_way(query.driving, Segment(0.0, gear), turn))
    return _from(query, start, kept, math.inf)


def _from(query: Query, start: Departure, kept: Path | None, bound: float) -> Path:
    if kept is None:
        return fresh_path(query, start, query.direct(start), bound)
    return reviewed(query, start, kept)


def _after_escape(query: Query, escapes: list[Escape], standing: Stroke) -> Path:
    """Return the cheapest whole path. One that keeps to the previous path in its gear wins."""
    ways, beside = [], None
    for escape in escapes:
        if rest := _in_gear(query, escape.departure.before.motion):
            kept, _ = kept_path(rest, escape.departure, escape.departure.before.turn)
            if kept and kept.start != escape.departure.given:
                beside, kept = escape, None
            ways.append(_WayOut(escape, rest, kept))
    going_on = [way for way in ways if way.goes_on][:1]
    if beside and not going_on and (kept := _in_place_of(query, beside, standing)):
        return kept

    best, least, failures = None, math.inf, []
    for escape, rest, kept in going_on or ways:
        try:
            path = _from(rest, escape.departure, kept, least)
        except NoRouteError as error:
            failures.append(error)
            continue
        cost = escape.cost + query.price(escape.departure, path).cost
        if best is None or cost < least:
            leg, *others = split_at_waypoints(path) if query.has_waypoints else [path]
            best, least = query.joined([join([escape.path, leg]), *others]), cost
    if not going_on:
        best = _direct_unless_dearer(query, escapes[0], standing, best)
    if best is None:
        why = "the way out of the start and the approach differ in gear, with costs.cusp=inf"
        raise failures[0] if failures else NoRouteError(why)
    return best


def _in_place_of(query: Query, escape: Escape, standing: Stroke) -> Path | None:
    """Return the previous path with no way out before it, for a vehicle that cannot get back on it.

    It begins with the vehicle's own turn: abreast of it, or else where the way out would end.
    """
    assert query.previous is not None
    metres = place_on(query.space, query.previous, escape.path.start)[0]
    for start in query.departure(query.previous.pose_at(metres), standing), escape.departure:
        if start and (kept := kept_path(query, start, standing.turn)[0]) and kept.segments:
            return kept
    return None


def _direct_unless_dearer(
    query: Query, escape: Escape, standing: Stroke, found: Path | None
) -> Path | None:
    """Only the direct path knows of a waypoint or a goal that a way out would overshoot."""
    given = escape.path.start
    start = Departure(
        given, escape.departure.free._replace(pose=query.space.to_cells(*given)), standing
    )
    direct = query.direct(start)
    if not gets_out(query.space, direct, escape):
        return found
    return min(filter(None, (direct, found)), key=lambda path: query.price(start, path).cost)


def _in_gear(query: Query, motion: int) -> Query | None:
    """Return the query for the rest of a path begun in a motion, if there can be one."""
    preferences = query.preferences
    if preferences.costs.cusp < math.inf:
        return query
    if preferences.approach * motion < 0.0:
        return None
    costs = Costs(reverse=math.inf) if motion > 0 else Costs(forward=math.inf)
    return replace(query, preferences=replace(preferences, costs=costs))
