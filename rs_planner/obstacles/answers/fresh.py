"""A path that owes nothing to an earlier one: the direct path, or a search's."""

from __future__ import annotations

import numpy as np

from rs_planner.backends.native import native
from rs_planner.errors import NoRouteError
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.collision.checker import gap
from rs_planner.obstacles.courses.motions import AT_REST, OPEN_ENDED
from rs_planner.obstacles.detour import find_detour
from rs_planner.obstacles.space.paths import price_of, split_at_waypoints, stroke_along
from rs_planner.obstacles.space.waypoints import Departure, Waypoint, ends_at, find_waypoint
from rs_planner.path import Path
from rs_planner.preferences.options import Preferences

_SWERVE = 3.0
"""Radii. This far along the path from a blocked leg, waypoints keep a free heading to get round."""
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
        if not query.preferences.min_stroke or cost < query.driving.short_stroke:
            bound = min(bound, cost)
    try:
        found = _searched(query, start, direct, bound)
    except NoRouteError:
        if not is_free:
            raise
        return query.eased(start, direct)
    return direct if is_free and cost <= query.price(start, found).cost else found


def _is_flawless(query: Query, start: Departure, direct: Path) -> bool:
    """Return whether a free path goes on in the vehicle's gear, and meets every wish."""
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
        graded = query.driving._replace(wishes=wishes._replace(clearance=0.0))
        return not price_of(space, graded, pose, start.before, direct.segments).penalty
    return True


def _searched(query: Query, start: Departure, direct: Path, bound: float) -> Path:
    waypoints = _waypoints(query, start, direct)
    gear = start.before.motion or next((length for _, length in direct.segments), 0.0)
    legs = find_detour(
        query.space, start, waypoints, query.preferences, gear < 0.0, bound, query.deadline
    )
    path = query.joined(legs)
    # The very segments that the caller gets are checked, whatever was done to find them.
    if not query.is_free(start, path):
        raise NoRouteError(f"the only route found to {waypoints[-1].name} grazes an obstacle")
    return path


def _waypoints(query: Query, start: Departure, direct: Path) -> list[Waypoint]:
    space, found, last = query.space, [], len(query.places) - 1
    is_smooth = query.preferences.sharpness is not None
    may_settle = last and (query.preferences.waypoint_tolerance or is_smooth)
    settled = _settled(query, direct) if may_settle else {}
    for index, (name, given) in enumerate(query.places.items()):
        ends, approach = query.ends[index], query.preferences.approach if index == last else 0.0
        if index in settled:
            given, turn = settled[index]
            after = OPEN_ENDED._replace(turn=turn)
            ends = ends_at(space, name, given, Preferences())._replace(after=after)
        elif is_smooth and index < last:  # Straight wheels suit whatever follows.
            ends = ends._replace(after=OPEN_ENDED._replace(turn=0.0))
        island = start.free.island
        found.append(find_waypoint(space, name, given, ends, approach, island, query.deadline))
    return found


def _settled(query: Query, direct: Path) -> dict[int, tuple[tuple[float, ...], float]]:
    """Return the direct path's poses and turns at the waypoints far from its trouble.

    It has weighed tolerances and curvatures against each other, which a search leg by leg cannot.
    """
    legs, distances = split_at_waypoints(direct), np.array(direct.waypoint_distances)
    is_near, swerve = np.zeros(len(legs), bool), _SWERVE * query.space.turning_radius
    for leg, distance in zip(legs, distances.tolist(), strict=True):
        query.deadline.check()
        start = query.departure(leg.start)
        if not (start and query.is_free(start, leg) and _is_flawless(query, start, leg)):
            reach = distance - leg.length - swerve, distance + swerve
            is_near[slice(*np.searchsorted(distances, reach))] = True
    stroke, found = AT_REST, dict[int, tuple[tuple[float, ...], float]]()
    for index, leg in enumerate(legs[:-1]):
        stroke = stroke_along(query.space, stroke, leg.segments)
        if not is_near[index]:
            found[index] = leg.end, stroke.turn
    return found
