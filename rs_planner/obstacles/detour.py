"""Finds a way through all of a query's waypoints, when the direct one is blocked."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from rs_planner.errors import NoRouteError
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.search.attempts import ATTEMPTS, find_leg
from rs_planner.obstacles.search.state import Attempt
from rs_planner.obstacles.shortening.rounds import shorten
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.motions import STANDING, motion_of
from rs_planner.obstacles.space.steering import PIECES, Driving, piece
from rs_planner.path import Path, Segment, make_path
from rs_planner.planning import plan

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from rs_planner.obstacles.space.deadline import Deadline
    from rs_planner.obstacles.space.space import Space
    from rs_planner.obstacles.space.waypoints import Waypoint
    from rs_planner.preferences.options import Costs

_CUSP, _CHANGE = 1.0, 0.05
"""Radii that a cusp and any change of steering cost, on top of the caller's costs."""
_DEAREST = 1e4
"""Finite costs are held within this ratio of the cheapest, so that length always counts."""


def find_detour(
    space: Space, waypoints: list[Waypoint], costs: Costs, reverse_first: bool, deadline: Deadline
) -> list[Path]:
    """Return a path from each waypoint to the next."""
    waypoints = _on_one_island(waypoints)
    choices = [costs]
    if costs.cusp == math.inf:
        choices = [
            replace(costs, cusp=0.0, **{forbidden: math.inf})
            for forbidden, kept in (("reverse", costs.forward), ("forward", costs.reverse))
            if kept < math.inf
        ][:: -1 if reverse_first else 1]
    # Where a failure has an alternative, all get a brief try before any gets a long one.
    has_alternatives = len(choices) > 1 or (len(waypoints) > 2 and _is_one_way(choices[0]))
    efforts = [ATTEMPTS[:1], ATTEMPTS[:2], ATTEMPTS] if has_alternatives else [ATTEMPTS]
    *tries, last = [(choice, attempts) for attempts in efforts for choice in choices]
    for choice, attempts in tries:
        try:
            return _Detour(space, choice, attempts, deadline).through(waypoints)
        except NoRouteError:
            continue
    return _Detour(space, *last, deadline).through(waypoints)


def _on_one_island(waypoints: list[Waypoint]) -> list[Waypoint]:
    """Keep only those poses that the body's core can reach from the start."""
    island = waypoints[0].poses[0].island
    waypoints = [s._replace(poses=[b for b in s.poses if b.island == island]) for s in waypoints]
    for waypoint in waypoints:
        if not waypoint.poses:
            raise NoRouteError(
                f"there is no route to {waypoint.name} {waypoint.given}: it is walled off from the "
                f"start, or every gap is too narrow for the footprint"
            )
    return waypoints


def _is_one_way(costs: Costs) -> bool:
    return math.inf in (costs.forward, costs.reverse)


def _driving(space: Space, costs: Costs) -> Driving:
    finite = [cost for cost in (costs.forward, costs.reverse) if cost < math.inf]
    unit = max(min(finite), max(finite) / _DEAREST) or min(costs.cusp / _DEAREST, 1.0) or 1.0
    cusp = min(costs.cusp / unit / space.turning_radius, _DEAREST) + _CUSP
    forward, reverse = max(costs.forward / unit, 1.0), max(costs.reverse / unit, 1.0)
    return Driving(space.radius, forward, reverse, cusp * space.radius, _CHANGE * space.radius)


class _Detour:
    def __init__(
        self, space: Space, costs: Costs, attempts: tuple[Attempt, ...], deadline: Deadline
    ) -> None:
        self._space, self._costs, self._attempts, self._deadline = space, costs, attempts, deadline
        self._driving = _driving(space, costs)

    def through(self, waypoints: list[Waypoint]) -> list[Path]:
        """Plan each stretch between waypoints with a fixed heading on its own."""
        paths: list[Path] = []
        first, before = 0, STANDING
        for index in range(1, len(waypoints)):
            if not (waypoints[index].is_fixed or index == len(waypoints) - 1):
                continue
            stretch = waypoints[first : index + 1]
            direct = self._direct(stretch, before) if len(waypoints) > 2 else None
            for path in [direct] if direct else self._searched(stretch, before):
                paths.append(path)
                if path.segments:
                    curvature, length = path.segments[-1]
                    before = motion_of(round(curvature * self._space.turning_radius), length)
            first = index
        return paths

    def _direct(self, stretch: list[Waypoint], before: int) -> Path | None:
        """Return the direct path between two poses, if it is free and adds no costly cusp."""
        self._deadline.check()
        start, end = stretch[0], stretch[-1]
        if len(stretch) > 2 or not end.is_fixed or end.ends.approach:
            return None
        path = plan(start.given, end.given, self._space.turning_radius, costs=self._costs)
        if self._costs.cusp and path.segments and path.segments[0].length * before < 0.0:
            return None
        return path if self._space.is_free(start.poses[0].pose, path) else None

    def _searched(self, stretch: list[Waypoint], before: int) -> list[Path]:
        ends = stretch[-1].ends._replace(before=before)
        legs = self._legs(stretch, before)
        return self._paths(shorten(self._space, self._driving, legs, ends, self._deadline), stretch)

    def _legs(self, stretch: list[Waypoint], before: int) -> list[Leg]:
        """Search leg by leg. A vehicle that cannot back out of a pose tries another."""
        waypoints, legs = list(stretch), list[Leg]()
        while len(legs) < len(waypoints) - 1:
            start, motion = (
                (legs[-1].free_pose, STANDING) if legs else (waypoints[0].poses[0], before)
            )
            waypoint = waypoints[len(legs) + 1]
            try:
                leg = find_leg(
                    self._space,
                    self._driving,
                    start,
                    motion,
                    waypoint,
                    self._attempts,
                    self._deadline,
                )
            except NoRouteError:
                if not legs or not _is_one_way(self._costs):
                    raise
                others = [
                    free_pose for free_pose in waypoints[len(legs)].poses if free_pose != start
                ]
                if not others:
                    raise
                waypoints[len(legs)] = waypoints[len(legs)]._replace(poses=others)
                legs.pop()
            else:
                legs.append(leg)
        return legs

    def _paths(self, knots: NDArray[np.void], stretch: list[Waypoint]) -> list[Path]:
        """Return a path in metres, as one path for each leg."""
        radius, paths, segments = self._space.turning_radius, list[Path](), list[Segment]()
        for x, y, yaw, *numbers, _cost, _motion, _previous, pinned in knots[1:].tolist():
            curve = Curve(0.0, *numbers)
            for turn, length in (piece(curve, i) for i in range(PIECES)):
                if length:
                    segments.append(Segment(turn / radius, length * radius))
            if pinned:
                start, waypoint = (
                    paths[-1].end if paths else stretch[0].given,
                    stretch[len(paths) + 1],
                )
                segments.append(Segment(0.0, waypoint.approach))
                paths.append(make_path(start, self._end(waypoint, Pose(x, y, yaw)), segments))
                segments = []
        return paths

    def _end(self, waypoint: Waypoint, pose: Pose) -> tuple[float, ...]:
        if waypoint.is_fixed:
            return waypoint.given
        return *waypoint.given[:2], math.remainder(pose.yaw + self._space.grid.origin[2], math.tau)
