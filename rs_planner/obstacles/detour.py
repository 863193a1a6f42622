"""Searches for a path through some waypoints, leg by leg, and shortens it."""

from __future__ import annotations

import math

from rs_planner.backends.native import native
from rs_planner.errors import NoRouteError
from rs_planner.obstacles.courses.driving import has_one_gear
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.legs import find_leg, finished
from rs_planner.obstacles.search.attempts import ATTEMPTS
from rs_planner.obstacles.search.onward import with_onward_costs
from rs_planner.obstacles.search.state import Attempt
from rs_planner.obstacles.space.ends import has_one_heading, stroke_after
from rs_planner.obstacles.space.knots import price_knots
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.paths import (
    end_in_metres,
    legs_of,
    stroke_along,
    with_wishes_between,
)
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.waypoints import Departure, Waypoint, exactly
from rs_planner.path import Path, Segment, make_path

STRICT_ATTEMPTS = 2
"""So many of the attempts are made under `min_stroke`, before it gives way."""


def find_detour(
    problem: Problem, start: Departure, waypoints: list[Waypoint], bound: float, efforts: int
) -> list[Path]:
    """Return a path to each waypoint, by the first few of the attempts.

    A finite `bound` is the cost of a path that is at hand.
    """
    if len(waypoints) > 1:
        waypoints = with_onward_costs(problem, start.free, waypoints)
    goals = [goal.pose for waypoint in waypoints for goal in waypoint.poses]
    problem = with_wishes_between(problem, start.free.pose, goals[-len(waypoints[-1].poses) :])
    attempts = ATTEMPTS[:efforts]
    if problem.driving.min_stroke and bound == math.inf:
        try:
            legs = _legs(problem, start, waypoints, attempts[:STRICT_ATTEMPTS], bound)
        except NoRouteError:
            legs = _legs(problem.changed(min_stroke=0.0), start, waypoints, attempts, bound)
    else:
        legs = _legs(problem, start, waypoints, attempts, bound)
    return _paths(problem, start, waypoints, legs)


def _legs(
    problem: Problem,
    start: Departure,
    waypoints: list[Waypoint],
    attempts: tuple[Attempt, ...],
    bound: float,
) -> list[Leg]:
    """A vehicle that cannot back out of a pose at a waypoint tries another."""
    waypoints, legs, strokes = list(waypoints), list[Leg](), [start.before]
    while len(legs) < len(waypoints):
        pose, waypoint = legs[-1].free_pose if legs else start.free, waypoints[len(legs)]
        waypoint = waypoint._replace(ends=waypoint.ends._replace(before=strokes[len(legs)]))
        earlier = waypoints[len(legs) - 1]
        others = [other for other in earlier.poses if other.pose != pose.pose]
        may_go_back = bool(legs and others) and has_one_gear(problem.driving)
        # Where a failure has an alternative, each gets a brief try, and only the last a long one.
        tries = attempts[:1] if may_go_back else attempts
        try:
            leg = find_leg(
                problem, pose, waypoint, tries, bound if len(waypoints) == 1 else math.inf
            )
        except NoRouteError:
            if not may_go_back:
                raise
            legs.pop()
            # With its tolerance, the search might end in the same pose again.
            waypoints[len(legs)] = exactly(earlier._replace(poses=others))
            continue
        legs.append(leg)
        if len(legs) < len(waypoints):
            native(price_knots)(
                leg.knots, problem.space.checker, problem.driving, waypoint.ends.before
            )
            strokes[len(legs) :] = [Stroke(*leg.knots[["motion", "stroke", "turn"]][-1].item())]
    return legs


def _paths(
    problem: Problem, start: Departure, waypoints: list[Waypoint], legs: list[Leg]
) -> list[Path]:
    """Shorten each stretch between waypoints with a fixed heading, and put it in metres."""
    space, paths, begin, before = problem.space, list[Path](), start.given, start.before
    for end, last in enumerate(waypoints, 1):
        ends, first = last.ends._replace(before=before), len(paths)
        if end < len(waypoints):
            if not has_one_heading(ends.goal):
                continue
            after = stroke_after(legs[end].knots, 0, problem.driving, waypoints[end].ends)
            ends = ends._replace(after=after, goal=ends.goal._replace(position_tolerance=0.0))
        knots = finished(problem, legs[first:end], ends)
        parts = legs_of(space, problem.driving, knots)
        for (segments, pose), waypoint in zip(parts, waypoints[first:end], strict=True):
            reached = end_in_metres(space, waypoint.given, waypoint.ends, pose)
            paths.append(make_path(begin, reached, [*segments, Segment(0.0, waypoint.approach)]))
            begin = reached
            before = stroke_along(space, before, segments) if end < len(waypoints) else before
    return paths
