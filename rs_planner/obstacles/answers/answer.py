"""Answers a query from its start, which may first have to be driven out of an overlap."""

from __future__ import annotations

import math

from rs_planner.errors import NoRouteError, warn
from rs_planner.kernel.objective import toll
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.answers.fresh import fresh_path
from rs_planner.obstacles.answers.kept import kept_path, reviewed
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.escape import Escape, allowed_overlap, find_escapes, gets_out
from rs_planner.obstacles.replanning.keeping import remainder_of
from rs_planner.obstacles.replanning.progress import turn_on
from rs_planner.obstacles.space.paths import split_at_waypoints, under_way
from rs_planner.obstacles.space.waypoints import Departure
from rs_planner.path import Path, join
from rs_planner.preferences.strokes import obeys
from rs_planner.preferences.target import lengths_of, strokes_of


def answer(query: Query, given: tuple[float, ...], start_tolerance: float) -> Path:
    for name, place in ("start", given), *query.places.items():
        query.deadline.check()
        query.space.locate(name, place)
    path = _path_from(query, given, start_tolerance)
    strokes, least = strokes_of(lengths_of([path])), query.preferences.min_stroke
    ahead = strokes[query.previous is not None :]  # The stroke under way has begun already.
    if least and len(strokes) > 1 and not obeys([least, *ahead], least * (1.0 - 1e-9)):
        warn(
            f"no path was found that keeps min_stroke={least:g}: the shortest stroke of this one"
            f" is {min(map(abs, ahead)):.3g} m"
        )
    return path


def _path_from(query: Query, given: tuple[float, ...], start_tolerance: float) -> Path:
    turn, start = query.given_turn, query.departure(given)
    overlap = None if start else allowed_overlap(query.space, given, start_tolerance)
    rest = remainder_of(query.problem, query.previous, query.ends, given)
    kept = rest and kept_path(query, rest, query.given_turn)
    if turn == FREE and query.previous and query.preferences.sharpness is not None:
        turn = turn_on(query.space, query.previous, given)
    moving = under_way(
        kept.segments[0].length if kept and kept.segments else rest.gear if rest else 0.0, turn
    )
    if start:
        start = start._replace(before=moving)
    if kept:
        return reviewed(query, start, kept)
    if start:
        return fresh_path(query, start, query.direct(start), math.inf)
    assert overlap is not None
    return _after_escape(query, find_escapes(query.problem, given, turn, overlap), moving)


def _after_escape(query: Query, escapes: list[Escape], moving: Stroke) -> Path:
    """Return the cheapest whole path: a way out, and the rest of the way from its end."""
    best, least, failures = None, math.inf, []
    for escape in escapes:
        start = escape.departure
        rest = (
            query if query.preferences.costs.cusp < math.inf else query.in_gear(start.before.motion)
        )
        if rest is None:
            continue
        remainder = remainder_of(rest.problem, rest.previous, rest.ends, start.given)
        path = remainder and kept_path(rest, remainder, start.before.turn, from_start=True)
        try:
            path = path or fresh_path(rest, start, rest.direct(start), least)
        except NoRouteError as error:
            failures.append(error)
            continue
        cost = escape.cost + query.price(start, path).cost
        cost += toll(moving.motion, start.before.motion, query.problem.driving.weights)
        if best is None or cost < least:
            leg, *others = split_at_waypoints(path) if query.has_waypoints else [path]
            best, least = query.joined([join([escape.path, leg]), *others]), cost
    best = _unless_dearer(query, escapes[0], moving, best)
    if best is None:
        why = "the way out of the start and the approach differ in gear, with costs.cusp=inf"
        raise failures[0] if failures else NoRouteError(why)
    return best


def _unless_dearer(query: Query, escape: Escape, moving: Stroke, found: Path | None) -> Path | None:
    """Return the direct path if it gets out by itself, and costs less than the one found.

    Only the direct path knows of a waypoint or a goal that a way out would overshoot.
    """
    given = escape.path.start
    free = escape.departure.free._replace(pose=query.space.to_cells(*given))
    start = Departure(given, free, moving)
    direct = query.direct(start)
    if not gets_out(query.space, direct, escape):
        return found
    return min(filter(None, (direct, found)), key=lambda path: query.price(start, path).cost)
