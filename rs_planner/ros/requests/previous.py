"""Remembers which path was last given for each goal, so that a replan can keep to it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from rs_planner.errors import held_warnings, warn
from rs_planner.path import Path, join
from rs_planner.ros.conversion.geometry import Goal
from rs_planner.segments import end_curvatures

# Metres and radians. A goal that is given in a drifting frame moves this little between replans.
_SAME_GOAL = 0.05
# Metres and radians that a pose may change by on its way to Nav2 and back.
_SAME_POSE = 1e-6
# Others may ask for this many paths between two replans of a vehicle, and it still keeps its own.
_ROUTES = 16
_LEGS = 10_000


class _Leg(NamedTuple):
    goal: Goal
    path: Path


class PreviousPaths:
    """The latest routes. A request that starts where the last answer ended continues its route.

    That is how Nav2 plans through poses. It may visit a pose twice, and it drops one that the
    vehicle is about to reach: the legs on both sides of that one are then the previous path.
    """

    def __init__(self) -> None:
        self._routes: list[list[_Leg]] = []  # The latest first.
        self._answered = 0  # Legs of the first route, since it was last begun.

    def replan(self, start: Goal, goal: Goal, plan: Callable[[Path | None], Path]) -> Path:
        """Call `plan` with the previous path to this goal, or None, and remember its answer."""
        route, begin, last = self._find(start, goal)
        with held_warnings() as held:
            path = plan(None if last is None else _as_one(route[begin : last + 1]))
        # A kept path may begin beside its start. A vehicle closes that gap, but a leg cannot.
        if begin and not _is_near(path.start, start, _SAME_POSE):
            path, held = plan(None), []  # Those warnings were about a path that is not used.
        for message in held:
            warn(message)
        route[begin : begin if last is None else last + 1] = [_Leg(goal, path)]
        others = [other for other in self._routes if other is not route]
        self._routes = [route, *others][:_ROUTES]
        self._answered = begin + 1
        return path

    def _find(self, start: Goal, goal: Goal) -> tuple[list[_Leg], int, int | None]:
        """Return a route, the place of this leg in it, and the next old leg with the same goal."""
        if 0 < self._answered < _LEGS:
            route, begin = self._routes[0], self._answered
            if _is_near(route[begin - 1].path.end, start, _SAME_POSE):
                return route, begin, _leg_to(goal, route, begin)
        for route in self._routes:
            if (last := _leg_to(goal, route, 0)) is not None:
                return route, 0, last
        return [], 0, None


def curvature_after(path: Path, start: Goal) -> float | None:
    """Return the curvature with which a path ends, if a leg from `start` continues it."""
    if not (_is_near(path.end, start, _SAME_POSE) and (segments := path.segments)):
        return None
    return end_curvatures(segments[-1])[1]


def _leg_to(goal: Goal, route: list[_Leg], begin: int) -> int | None:
    found = (i for i in range(begin, len(route)) if _is_near(route[i].goal, goal, _SAME_GOAL))
    return next(found, None)


def _as_one(legs: list[_Leg]) -> Path:
    """Join the last leg to those before it that lead up to it."""
    first = len(legs) - 1
    while first and _is_near(legs[first - 1].path.end, legs[first].path.start, _SAME_POSE):
        first -= 1
    paths = [leg.path for leg in legs[first:]]
    return join(paths) if len(paths) > 1 else paths[0]


def _is_near(one: Goal, other: Goal, limit: float) -> bool:
    if len(one) != len(other) or math.dist(one[:2], other[:2]) > limit:
        return False
    return len(one) == 2 or abs(math.remainder(one[-1] - other[-1], math.tau)) <= limit
