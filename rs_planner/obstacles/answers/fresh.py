"""A path that owes nothing to an earlier one: the direct path, or a search's."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from rs_planner.backends.native import native
from rs_planner.errors import NoRouteError
from rs_planner.obstacles.answers.passing import legs_past
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.collision.checker import gap
from rs_planner.obstacles.detour import find_detour
from rs_planner.obstacles.search.attempts import ATTEMPTS
from rs_planner.obstacles.space.paths import (
    first_stroke,
    price_of,
    split_at_waypoints,
    stroke_along,
)
from rs_planner.obstacles.space.waypoints import Departure, Waypoint, ends_at, find_waypoint
from rs_planner.path import Path
from rs_planner.preferences.options import Preferences

_SWERVE = 3.0
"""Radii. This far along the path from a blocked leg, waypoints get new poses to get round."""
_ROUNDING = 1e-9
"""Of the clearance, so that a path which keeps just that much is seen to."""


def fresh_path(query: Query, start: Departure, direct: Path, bound: float) -> Path:
    """Return the direct path if nothing is against it, or the better of it and a search's.

    A finite `bound` is the cost of a path that the caller has at hand.
    """
    is_free = query.is_free(start, direct)
    if is_free and _is_flawless(query, start, direct):
        return direct
    if is_free:
        cost = query.price(start, direct).cost
        if not query.preferences.min_stroke or cost < query.problem.driving.short_stroke:
            bound = min(bound, cost)
    try:
        found = _in_best_gear(query, start, direct, bound)
    except NoRouteError:
        if not is_free:
            raise
        return query.eased(start, direct)
    return direct if is_free and cost <= query.price(start, found).cost else found


def _is_flawless(query: Query, start: Departure, direct: Path) -> bool:
    """Return whether a free path goes on in the vehicle's gear, and has no penalty."""
    space, wishes, pose = query.space, query.space.wishes, start.free.pose
    if start.before.motion and any(
        s.length * start.before.motion < 0.0 for s in direct.segments[:1]
    ):
        return False
    if spare := wishes.clearance * (1.0 - _ROUNDING):
        is_roomy = native(gap)(space.checker, pose, 2.0 * spare) > spare
        if not (is_roomy and space.is_free(pose, direct.segments, spare)):
            return False
    if wishes.cell_cost:
        graded = query.problem.driving._replace(wishes=wishes._replace(clearance=0.0))
        return not price_of(space, graded, pose, start.before, direct.segments).penalty
    return True


def _in_best_gear(query: Query, start: Departure, direct: Path, bound: float) -> Path:
    """Where cusps are forbidden, each gear is a query of its own. Both get a brief try first."""
    if query.preferences.costs.cusp < math.inf:
        return _searched(query, start, direct, bound, len(ATTEMPTS))
    queries = [(one, one.direct(start)) for gear in (1.0, -1.0) if (one := query.in_gear(gear))]
    for efforts in range(1, 2 if bound < math.inf else len(ATTEMPTS) + 1):
        found = []
        for one, its_direct in queries:
            try:
                is_good = one.is_free(start, its_direct) and _is_flawless(one, start, its_direct)
                found.append(
                    its_direct if is_good else _searched(one, start, its_direct, bound, efforts)
                )
            except NoRouteError as error:
                failure = error
        if found:
            return min(found, key=lambda path: query.price(start, path).cost)
    raise failure


def _searched(query: Query, start: Departure, direct: Path, bound: float, efforts: int) -> Path:
    """Keep the legs of the direct path that are far from its trouble, and search for the others.

    It has weighed tolerances and curvatures against each other, which a search leg by leg cannot.
    """
    legs = split_at_waypoints(direct) if len(query.places) > 1 else [direct]
    is_settled = _settled(query, start, legs)
    try:
        paths = _around(query, start, legs, is_settled, bound, 1 if any(is_settled) else efforts)
    except NoRouteError:
        if not any(is_settled):
            raise
        paths = _around(query, start, legs, [False] * len(legs), bound, efforts)
    path = query.joined(paths)
    # The very segments that the caller gets are checked, whatever was done to find them.
    if not query.is_free(start, path):
        raise NoRouteError(
            f"the only route found to {query.named_places[-1][0]} grazes an obstacle"
        )
    return path


def _settled(query: Query, start: Departure, legs: list[Path]) -> list[bool]:
    """Return for each leg whether it is to stay as it is."""
    if len(legs) == 1:
        return [False]
    distances = np.cumsum([0.0, *(leg.length for leg in legs)])
    is_near, swerve = np.zeros(len(distances), bool), _SWERVE * query.space.turning_radius
    for index, leg in enumerate(legs):
        query.deadline.check()
        begin = query.departure(leg.start) if index else start
        if not (begin and query.is_free(begin, leg) and _is_flawless(query, begin, leg)):
            reach = distances[index] - swerve, distances[index + 1] + swerve
            is_near[slice(*np.searchsorted(distances, reach))] = True
    return (~(is_near[:-1] | is_near[1:])).tolist()


def _around(
    query: Query,
    start: Departure,
    legs: list[Path],
    is_settled: list[bool],
    bound: float,
    efforts: int,
) -> list[Path]:
    space, paths = query.space, list[Path]()
    for stays, run in itertools.groupby(is_settled):
        first, end = len(paths), len(paths) + len(list(run))
        if stays:
            paths += legs[first:end]
        else:
            to_beat = bound if len(legs) == 1 else math.inf
            solve = functools.partial(_detour, query, start, legs[end:], to_beat, efforts)
            paths += legs_past(query, legs, range(first, end), solve)
        if end < len(legs):
            segments = [segment for path in paths[first:] for segment in path.segments]
            following = query.departure(
                legs[end].start, stroke_along(space, start.before, segments)
            )
            if following is None:
                raise NoRouteError(f"{query.named_places[end - 1][0]} is too near an obstacle")
            start = following
    return paths


def _detour(
    query: Query, start: Departure, rest: list[Path], bound: float, efforts: int, aims: list[int]
) -> list[Path]:
    """Return a leg to each of these places, from the last of which the `rest` goes on."""
    waypoints = [_waypoint(query, start, index) for index in aims[:-1]]
    waypoints.append(_waypoint(query, start, aims[-1], rest))
    return find_detour(query.problem, start, waypoints, bound, efforts)


def _waypoint(query: Query, start: Departure, index: int, rest: Sequence[Path] = ()) -> Waypoint:
    """Return a place of the query, or the very pose from which the `rest` of the path goes on."""
    space, (name, given), ends = query.space, query.named_places[index], query.ends[index]
    approach = query.preferences.approach if index == len(query.places) - 1 else 0.0
    if rest:
        given = rest[0].start
        after = first_stroke(space, (segment for leg in rest for segment in leg.segments))
        ends = ends_at(space, name, given, Preferences())._replace(after=after)
    return find_waypoint(space, name, given, ends, approach, start.free.island, query.deadline)
