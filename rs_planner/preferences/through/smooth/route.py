"""From a query to the tour that the search takes, and from its trail back to legs."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable

from rs_planner.errors import NoRouteError
from rs_planner.kernel.smooth.task import adjoining
from rs_planner.path import Path, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.goal import ended_beside, terms_for
from rs_planner.preferences.smooth.wheels import is_smooth
from rs_planner.preferences.tally import gear_of
from rs_planner.preferences.through.legs import Query, up_to_approach
from rs_planner.preferences.through.smooth.beside import detours, eased, loose_waypoints
from rs_planner.preferences.through.smooth.search import smooth_trail
from rs_planner.preferences.through.smooth.trails import (
    Tour,
    Trail,
    extended,
    leg_of,
    legs_along,
)

Plain = Callable[[Query], list[Path]]


def smooth_legs(query: Query, plain: Plain) -> list[Path]:
    """One for each waypoint. `plain` answers a query with jumps in the curvature."""
    kept = _distinct(query)
    distinct = query._replace(places=[query.places[index] for index in paced(kept, query.check)])
    found = dict(zip(kept, _through_distinct(distinct, plain), strict=True))
    legs, pose = [], query.start
    for index in paced(range(len(query.places)), query.check):
        legs.append(found.get(index) or make_path(pose, pose, []))
        pose = legs[-1].end
    return legs


def _distinct(query: Query) -> list[int]:
    """The waypoints that ask for more than the one before them does, and the goal."""
    kept, before = [], tuple(query.start)
    for index, place in enumerate(paced(query.places, query.check)):
        if index == len(query.places) - 1 or place != before[: len(place)]:
            kept.append(index)
            before = place
    return kept


def _through_distinct(query: Query, plain: Plain) -> list[Path]:
    preferences = query.preferences
    exact = dataclasses.replace(preferences, position_tolerance=0.0, waypoint_tolerance=0.0)
    legs = plain(query._replace(preferences=exact))
    tour, guide = _tour(query, legs), functools.cache(lambda: plain(query))
    terms, count = tour.terms, len(tour.places)
    is_loose = loose_waypoints(query, tour, legs) if exact != preferences else []
    segments = (one for leg in paced(legs, query.check) for one in leg.segments)
    will_do = is_smooth(segments, terms.radius, terms.sharpness, terms.entry.forward)
    if will_do and not any(is_loose):
        return legs
    if preferences.waypoint_tolerance and all(is_loose):
        # A noisy track. Its exact path is slow to find, and no better than the plain one.
        found = next(detours(query, _tour(query, guide()), guide(), [], is_loose), legs)
        is_calm = not any(loose_waypoints(query, tour, found))
        if is_calm and query.tally(found).saves(query.tally(legs)):
            return found

    trail = smooth_trail(tour, legs[:count])
    if trail is None:
        raise NoRouteError(f"no path of sharpness {terms.sharpness!r} meets the waypoints")
    if preferences.position_tolerance and count == len(legs):
        trail = _ended_beside(query, tour, trail)
    legs = legs_along(trail) + legs[count:]
    if exact != preferences and any(loose_waypoints(query, tour, legs)):
        legs = eased(query, _tour(query, guide()), guide(), trail, legs)
    return legs


def _ended_beside(query: Query, tour: Tour, trail: Trail) -> Trail:
    """With the last leg as `plan` would end it, within the position tolerance."""
    before, goal, last = trail.earlier, query.places[-1], len(query.places) - 1
    assert before and trail.leg
    near = dataclasses.replace(query.preferences, sharpness=None, start_curvature=None)
    choices = near, dataclasses.replace(near, position_tolerance=0.0)
    hints = [plan_preferred(before.pose, goal, query.radius, choice) for choice in choices]
    pose = goal[0], goal[1], goal[2] if len(goal) == 3 else before.pose[2]
    terms = tour.terms._replace(entry=before.entry)
    path = ended_beside(trail.leg.path, pose, terms, hints, near.position_tolerance)
    return extended(tour, last, before, leg_of(tour, last, path)) or trail


def _tour(query: Query, legs: list[Path]) -> Tour:
    """Up to the waypoints that lie on the approach of these plain legs."""
    head, on_approach = up_to_approach(query, legs)
    radius, approach = query.radius, query.preferences.approach
    terms = terms_for(head.places[-1], radius, head.preferences)
    if approach:
        terms = terms._replace(exit=adjoining(0.0, gear_of(approach), abs(approach) / radius))
    backwards = itertools.pairwise(paced(head.places[::-1], query.check))
    chords = (math.dist(one[:2], other[:2]) / radius for one, other in backwards)
    ahead = list(itertools.accumulate(chords, initial=abs(on_approach) / radius))[::-1]
    return Tour(query.start, head.places, ahead, terms, query.weights, query.check)
