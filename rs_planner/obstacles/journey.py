"""Finds a way through all of a query's stops, when the direct one is blocked."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from rs_planner.errors import NoRouteError
from rs_planner.kernel.route import Route
from rs_planner.obstacles.legs import ATTEMPTS, Leg, find_leg, shorten
from rs_planner.obstacles.poses import Pose
from rs_planner.obstacles.search_state import Attempt
from rs_planner.obstacles.steering import PIECES, Driving, motion_of, piece
from rs_planner.path import Path, Segment, make_path
from rs_planner.planning import plan

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from rs_planner.obstacles.deadline import Deadline
    from rs_planner.obstacles.site import Site
    from rs_planner.obstacles.stops import Stop
    from rs_planner.preferences.options import Costs

_CUSP, _CHANGE = 1.0, 0.05
"""Radii that a cusp and any change of steering cost, on top of the caller's costs."""
_DEAREST = 1e4
"""Finite costs are held within this ratio of the cheapest, so that length always counts."""


def find_journey(
    site: Site, stops: list[Stop], costs: Costs, reverse_first: bool, deadline: Deadline
) -> list[Path]:
    """Return a path from each stop to the next."""
    stops = _on_one_island(stops)
    choices = [costs]
    if costs.cusp == math.inf:
        choices = [
            replace(costs, cusp=0.0, **{forbidden: math.inf})
            for forbidden, kept in (("reverse", costs.forward), ("forward", costs.reverse))
            if kept < math.inf
        ][:: -1 if reverse_first else 1]
    # Where a failure has an alternative, all get a brief try before any gets a long one.
    has_alternatives = len(choices) > 1 or (len(stops) > 2 and _is_one_way(choices[0]))
    efforts = [ATTEMPTS[:1], ATTEMPTS[:2], ATTEMPTS] if has_alternatives else [ATTEMPTS]
    *tries, last = [(choice, attempts) for attempts in efforts for choice in choices]
    for choice, attempts in tries:
        try:
            return _Journey(site, choice, attempts, deadline).through(stops)
        except NoRouteError:
            continue
    return _Journey(site, *last, deadline).through(stops)


def _on_one_island(stops: list[Stop]) -> list[Stop]:
    """Return the stops with only those berths that the body's core can reach from the start."""
    island = stops[0].berths[0].island
    stops = [s._replace(berths=[b for b in s.berths if b.island == island]) for s in stops]
    for stop in stops:
        if not stop.berths:
            raise NoRouteError(
                f"there is no route to {stop.name} {stop.given}: it is walled off from the start, "
                f"or every gap is too narrow for the footprint"
            )
    return stops


def _is_one_way(costs: Costs) -> bool:
    return math.inf in (costs.forward, costs.reverse)


def _driving(site: Site, costs: Costs) -> Driving:
    finite = [cost for cost in (costs.forward, costs.reverse) if cost < math.inf]
    unit = max(min(finite), max(finite) / _DEAREST) or min(costs.cusp / _DEAREST, 1.0) or 1.0
    cusp = min(costs.cusp / unit / site.turning_radius, _DEAREST) + _CUSP
    forward, reverse = max(costs.forward / unit, 1.0), max(costs.reverse / unit, 1.0)
    return Driving(site.radius, forward, reverse, cusp * site.radius, _CHANGE * site.radius)


class _Journey:
    def __init__(
        self, site: Site, costs: Costs, attempts: tuple[Attempt, ...], deadline: Deadline
    ) -> None:
        self._site, self._costs, self._attempts, self._deadline = site, costs, attempts, deadline
        self._driving = _driving(site, costs)

    def through(self, stops: list[Stop]) -> list[Path]:
        """Plan each stretch between stops with a fixed heading on its own."""
        paths: list[Path] = []
        first, before = 0, 0.0
        for index in range(1, len(stops)):
            if not (stops[index].is_fixed or index == len(stops) - 1):
                continue
            stretch = stops[first : index + 1]
            direct = self._direct(stretch, before) if len(stops) > 2 else None
            for path in [direct] if direct else self._searched(stretch, before):
                paths.append(path)
                if path.segments:
                    curvature, length = path.segments[-1]
                    before = motion_of(round(curvature * self._site.turning_radius), length)
            first = index
        return paths

    def _direct(self, stretch: list[Stop], before: float) -> Path | None:
        """Return the direct path between two poses, if it is free and adds no costly cusp."""
        self._deadline.check()
        start, end = stretch[0], stretch[-1]
        if len(stretch) > 2 or not end.is_fixed or end.ends.approach:
            return None
        path = plan(start.given, end.given, self._site.turning_radius, costs=self._costs)
        if self._costs.cusp and path.segments and path.segments[0].length * before < 0.0:
            return None
        return path if self._site.is_free(start.berths[0].pose, path) else None

    def _searched(self, stretch: list[Stop], before: float) -> list[Path]:
        ends = stretch[-1].ends._replace(before=before)
        legs = self._legs(stretch, before)
        return self._paths(shorten(self._site, self._driving, legs, ends, self._deadline), stretch)

    def _legs(self, stretch: list[Stop], before: float) -> list[Leg]:
        """Search from stop to stop. A vehicle that cannot back out of a berth tries another."""
        stops, legs = list(stretch), list[Leg]()
        while len(legs) < len(stops) - 1:
            start, motion = (legs[-1].berth, 0.0) if legs else (stops[0].berths[0], before)
            stop = stops[len(legs) + 1]
            try:
                leg = find_leg(
                    self._site, self._driving, start, motion, stop, self._attempts, self._deadline
                )
            except NoRouteError:
                if not legs or not _is_one_way(self._costs):
                    raise
                others = [berth for berth in stops[len(legs)].berths if berth != start]
                if not others:
                    raise
                stops[len(legs)] = stops[len(legs)]._replace(berths=others)
                legs.pop()
            else:
                legs.append(leg)
        return legs

    def _paths(self, knots: NDArray[np.void], stretch: list[Stop]) -> list[Path]:
        """Return a course in metres, as one path for each leg."""
        radius, paths, segments = self._site.turning_radius, list[Path](), list[Segment]()
        for x, y, yaw, *numbers, _cost, _motion, _previous, pinned in knots[1:].tolist():
            route = Route(0.0, *numbers)
            for turn, length in (piece(route, i) for i in range(PIECES)):
                if length:
                    segments.append(Segment(turn / radius, length * radius))
            if pinned:
                start, stop = paths[-1].end if paths else stretch[0].given, stretch[len(paths) + 1]
                segments.append(Segment(0.0, stop.approach))
                paths.append(make_path(start, self._end(stop, Pose(x, y, yaw)), segments))
                segments = []
        return paths

    def _end(self, stop: Stop, pose: Pose) -> tuple[float, ...]:
        if stop.is_fixed:
            return stop.given
        return *stop.given[:2], math.remainder(pose.yaw + self._site.grid.origin[2], math.tau)
