"""Searches for a path through all of a query's waypoints, and shortens it."""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.backends.native import native
from rs_planner.costs import Costs, in_gear
from rs_planner.errors import NoRouteError
from rs_planner.obstacles.collision.penalties import has_wishes
from rs_planner.obstacles.courses.course import PLAIN
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import AT_REST, Stroke
from rs_planner.obstacles.search.attempts import ATTEMPTS, find_leg
from rs_planner.obstacles.search.state import Attempt
from rs_planner.obstacles.shortening.rounds import shorten
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.knots import price_knots
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.paths import (
    driving_for,
    end_in_metres,
    legs_of,
    price_of,
    stroke_along,
    wishes_between,
)
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import Departure, Waypoint, free_pose_at
from rs_planner.path import Path, Segment, make_path
from rs_planner.planning import plan
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.target import lengths_of, strokes_of

_BRIEF = 1 << 12
"""Nodes of a search that is only to beat a path at hand: a few milliseconds."""
_UNSHORTENED = 1.1
"""A search's path may cost this many times what is left of it after shortening."""


class _Try(NamedTuple):
    """The costs and the effort of one try, and whether its search may make short strokes."""

    costs: Costs
    attempts: tuple[Attempt, ...]
    allows_short_strokes: bool


def find_detour(
    space: Space,
    start: Departure,
    waypoints: list[Waypoint],
    preferences: Preferences,
    reverse_first: bool,
    bound: float,
    deadline: Deadline,
) -> list[Path]:
    """Return a path to each waypoint. A finite `bound` is the cost of one that is at hand."""
    *tries, last = _tries(preferences, len(waypoints), reverse_first, bound)
    for one in tries:
        try:
            return _Detour(space, one, preferences, deadline).through(start, waypoints)
        except NoRouteError:
            continue
    return _Detour(space, last, preferences, deadline).through(start, waypoints)


def _tries(preferences: Preferences, legs: int, reverse_first: bool, bound: float) -> list[_Try]:
    costs, approach = preferences.costs, preferences.approach
    choices = [costs]
    if costs.cusp == math.inf:
        choices = [
            in_gear(costs, gear)
            for gear, rate in ((1.0, costs.forward), (-1.0, costs.reverse))
            if rate < math.inf and gear * approach >= 0.0
        ][:: -1 if reverse_first else 1]
    is_strict = preferences.min_stroke > 0.0 and not _is_one_way(choices[0])
    if bound < math.inf:
        brief = (ATTEMPTS[0]._replace(nodes=_BRIEF, restarts=0, bound=_UNSHORTENED * bound),)
        return [_Try(choice, brief, not is_strict) for choice in choices]
    # Where a failure has an alternative, all get a brief try before any gets a long one.
    has_alternatives = len(choices) > 1 or (legs > 1 and _is_one_way(choices[0]))
    efforts = [ATTEMPTS[:1], ATTEMPTS[:2], ATTEMPTS] if has_alternatives else [ATTEMPTS]
    tries = [_Try(choice, attempts, True) for attempts in efforts for choice in choices]
    return [_Try(costs, ATTEMPTS[:2], False), *tries] if is_strict else tries


def _is_one_way(costs: Costs) -> bool:
    return math.inf in (costs.forward, costs.reverse)


class _Detour:
    def __init__(
        self, space: Space, one: _Try, preferences: Preferences, deadline: Deadline
    ) -> None:
        self._space, self._deadline = space, deadline
        self._costs, self._attempts = one.costs, one.attempts
        min_stroke = 0.0 if _is_one_way(one.costs) else preferences.min_stroke
        self._driving = driving_for(space, one.costs, min_stroke, preferences.sharpness)
        self._searching = self._driving._replace(short_stroke=math.inf)
        if one.allows_short_strokes:
            self._searching = self._driving._replace(min_stroke=0.0)

    def through(self, start: Departure, waypoints: list[Waypoint]) -> list[Path]:
        """Plan each stretch between waypoints with a fixed heading on its own."""
        paths: list[Path] = []
        first = 0
        for end, waypoint in enumerate(waypoints, 1):
            if not (waypoint.is_fixed or end == len(waypoints)):
                continue
            stretch, first = waypoints[first:end], end
            direct = self._direct(start, stretch) if len(waypoints) > 1 else None
            paths += [direct] if direct else self._searched(start, stretch)
            if end < len(waypoints):
                start = self._departure(start, paths[-len(stretch) :], waypoint)
        return paths

    def _departure(self, start: Departure, paths: list[Path], waypoint: Waypoint) -> Departure:
        """Return where some legs end."""
        space, end = self._space, paths[-1].end
        before = stroke_along(space, start.before, (s for path in paths for s in path.segments))
        beside = None if end == waypoint.given else free_pose_at(space, space.to_cells(*end))
        return Departure(end, beside or waypoint.poses[0], before)

    def _direct(self, start: Departure, stretch: list[Waypoint]) -> Path | None:
        """Return the plain path between two poses, if it is free and has nothing against it."""
        self._deadline.check()
        space, end, driving = self._space, stretch[-1], self._driving
        if len(stretch) > 1 or not end.is_fixed or end.ends.approach or driving.sharpness != PLAIN:
            return None
        path = plan(start.given, end.given, space.turning_radius, costs=self._costs)
        segments = path.segments
        if self._costs.cusp and segments and segments[0].length * start.before.motion < 0.0:
            return None
        if driving.min_stroke or has_wishes(driving.wishes) or end.ends.position_tolerance:
            price = price_of(space, driving, start.free.pose, start.before, segments)
            is_short = driving.min_stroke and price.cost >= driving.short_stroke
            turning = sum(abs(curvature * length) for curvature, length in segments)
            may_be_spared = len(strokes_of(lengths_of([path]))) > 1 or turning > math.pi
            if price.penalty or is_short or (end.ends.position_tolerance and may_be_spared):
                return None
        return path if space.is_free(start.free.pose, segments) else None

    def _searched(self, start: Departure, stretch: list[Waypoint]) -> list[Path]:
        space, ends = self._space, stretch[-1].ends._replace(before=start.before)
        wishes = wishes_between(space, start.free.pose, [goal.pose for goal in stretch[-1].poses])
        legs = self._legs(start, stretch, self._searching._replace(wishes=wishes))
        knots = shorten(space, self._driving._replace(wishes=wishes), legs, ends, self._deadline)
        paths, begin = [], start.given
        parts = legs_of(space, self._driving, knots)
        for (segments, last), waypoint in zip(parts, stretch, strict=True):
            end = end_in_metres(space, waypoint.given, waypoint.ends, last)
            paths.append(make_path(begin, end, [*segments, Segment(0.0, waypoint.approach)]))
            begin = end
        return paths

    def _legs(self, start: Departure, stretch: list[Waypoint], driving: Driving) -> list[Leg]:
        """Search leg by leg. A vehicle that cannot back out of a pose tries another."""
        waypoints, legs = list(stretch), list[Leg]()
        space, strokes = self._space, [start.before]
        while len(legs) < len(waypoints):
            pose, waypoint = legs[-1].free_pose if legs else start.free, waypoints[len(legs)]
            before = strokes[len(legs)]
            try:
                leg = find_leg(
                    space, driving, pose, before, waypoint, self._attempts, self._deadline
                )
            except NoRouteError:
                if not legs or not _is_one_way(self._costs):
                    raise
                legs.pop()
                earlier = waypoints[len(legs)]
                others = [other for other in earlier.poses if other != pose]
                if not others:
                    raise
                # Without its tolerance, or the search might end in the same pose again.
                exactly = earlier.ends._replace(position_tolerance=0.0)
                waypoints[len(legs)] = earlier._replace(poses=others, ends=exactly)
            else:
                legs.append(leg)
                strokes[len(legs) :] = [self._last_stroke(leg, before)]
        return legs

    def _last_stroke(self, leg: Leg, before: Stroke) -> Stroke:
        """Return what the next leg must go on from. A plain one is bound only by `min_stroke`."""
        if not self._searching.min_stroke and self._searching.sharpness == PLAIN:
            return AT_REST
        native(price_knots)(leg.knots, self._space.checker, self._searching, before)
        return Stroke(*leg.knots[["motion", "stroke", "turn"]][-1].item())
