"""From a query to the course that the search takes, and from its trail back to legs."""

import dataclasses
import itertools
import math
from collections.abc import Callable

from rs_planner.errors import NoRouteError
from rs_planner.kernel.smooth.task import adjoining
from rs_planner.path import Path, make_path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.goal import terms_for
from rs_planner.preferences.smooth.wheels import is_smooth
from rs_planner.preferences.tally import gear_of
from rs_planner.preferences.through.legs import Query, up_to_approach
from rs_planner.preferences.through.smooth.search import smooth_trail
from rs_planner.preferences.through.smooth.trails import Course, unrolled

Plain = Callable[[Query], list[Path]]


def smooth_legs(query: Query, plain: Plain) -> list[Path]:
    """One for each waypoint. `plain` answers a query with jumps in the curvature."""
    exact = dataclasses.replace(query.preferences, position_tolerance=0.0, waypoint_tolerance=0.0)
    kept = _distinct(query)
    distinct = query._replace(places=[query.places[index] for index in kept], preferences=exact)
    legs = _through_distinct(distinct, plain)
    found, pose = dict(zip(kept, legs, strict=True)), query.start
    legs = []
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
    legs = plain(query)
    course, tail = _course(query, legs)
    terms = course.terms
    segments = (one for leg in paced(legs, query.check) for one in leg.segments)
    if is_smooth(segments, terms.radius, terms.sharpness, terms.entry.forward):
        return legs
    trail = smooth_trail(course, [legs[: len(course.places)]])
    if trail is None:
        raise NoRouteError(f"no path of sharpness {terms.sharpness!r} meets the waypoints")
    return [one.leg.path for one in unrolled(trail) if one.leg] + tail


def _course(query: Query, legs: list[Path]) -> tuple[Course, list[Path]]:
    """Up to the waypoints that lie on the approach, and the plain legs from there on."""
    head, on_approach = up_to_approach(query, legs)
    radius, approach = query.radius, query.preferences.approach
    terms = terms_for(head.places[-1], radius, head.preferences)
    if approach:
        terms = terms._replace(exit=adjoining(0.0, gear_of(approach), abs(approach) / radius))
    backwards = itertools.pairwise(paced(head.places[::-1], query.check))
    chords = (math.dist(one[:2], other[:2]) / radius for one, other in backwards)
    ahead = list(itertools.accumulate(chords, initial=abs(on_approach) / radius))[::-1]
    course = Course(query.start, head.places, ahead, terms, query.weights, query.check)
    return course, legs[len(head.places) :]
