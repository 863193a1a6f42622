"""One call of the planner, and what each way of answering it needs to know."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.locks import cached_property
from rs_planner.costs import in_gear, in_metres
from rs_planner.kernel.objective import prices
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.motions import AT_REST, OPEN_ENDED, Stroke
from rs_planner.obstacles.shortening.rounds import Shortener
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.paths import (
    Price,
    before_approach,
    end_in_metres,
    knots_of,
    legs_of,
    price_of,
    with_wishes_between,
)
from rs_planner.obstacles.space.problem import Problem, problem_for
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import Departure, ends_at, free_pose_at
from rs_planner.path import Path, Segment, join, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.smooth.wheels import start_turn
from rs_planner.preferences.target import lengths_of, strokes_of
from rs_planner.preferences.waypoints import plan_preferred_through

_NEARER = 0.9
"""Of the miss. A kept path gets another end only to miss its goal by less than this."""

Knots = NDArray[np.void]


@dataclass(frozen=True)
class Query:
    """The checked arguments of a call, but for its start. `places` end with the goal."""

    space: Space
    places: dict[str, tuple[float, ...]]
    has_waypoints: bool
    preferences: Preferences
    previous: Path | None
    deadline: Deadline

    @cached_property
    def problem(self) -> Problem:
        wanted = self.preferences
        return problem_for(
            self.space, wanted.costs, wanted.min_stroke, wanted.sharpness, self.deadline
        )

    @cached_property
    def named_places(self) -> list[tuple[str, tuple[float, ...]]]:
        return list(self.places.items())

    @cached_property
    def given_turn(self) -> float:
        """`start_curvature` as a share of the full one, or FREE."""
        sharpness, curvature = self.preferences.sharpness, self.preferences.start_curvature
        return (
            FREE
            if sharpness is None
            else start_turn(self.space.turning_radius, sharpness, curvature)
        )

    @cached_property
    def ends(self) -> list[Ends]:
        *between, goal = self.places.items()
        ends = []
        for place in between:
            self.deadline.check()
            passing = Preferences(position_tolerance=self.preferences.waypoint_tolerance)
            after = OPEN_ENDED._replace(turn=0.0)  # Straight wheels suit whatever follows.
            ends.append(ends_at(self.space, *place, passing)._replace(after=after))
        return [*ends, ends_at(self.space, *goal, self.preferences)]

    def in_gear(self, gear: float) -> Query | None:
        """Return the query for a path that keeps to one gear, if there can be one."""
        costs = self.preferences.costs
        if self.preferences.approach * gear < 0.0 or prices(in_metres(costs), gear)[0] == math.inf:
            return None
        return replace(self, preferences=replace(self.preferences, costs=in_gear(costs, gear)))

    def direct(self, start: Departure) -> Path:
        """Return the path that there would be without obstacles."""
        radius, places = self.space.turning_radius, list(self.places.values())
        preferences = self.preferences
        if preferences.sharpness is not None and start.before.turn != FREE:
            preferences = replace(preferences, start_curvature=start.before.turn / radius)
        if self.has_waypoints:
            check = self.deadline.check
            return plan_preferred_through(start.given, places, radius, preferences, check)
        return plan_preferred(start.given, places[0], radius, preferences)

    def departure(self, given: tuple[float, ...], before: Stroke = AT_REST) -> Departure | None:
        """Return the departure from a pose, if that is free."""
        free = free_pose_at(self.space, self.space.to_cells(*given))
        return free and Departure(given, free, before)

    def joined(self, legs: list[Path]) -> Path:
        return join(legs, waypoints=True) if self.has_waypoints else legs[0]

    def is_free(self, start: Departure, path: Path) -> bool:
        return self.space.is_free(start.free.pose, path.segments)

    def price(self, start: Departure, path: Path) -> Price:
        return price_of(
            self.space, self.problem.driving, start.free.pose, start.before, path.segments
        )

    def eased(self, start: Departure, path: Path) -> Path:
        """Return a free path shortened under the penalties, if it keeps its gears and gains."""
        if self.has_waypoints:
            return path
        eased = self._changed(
            start, path, lambda one, knots: one.finished(one.roughly(knots, 1)[0])
        )
        old, new = strokes_of(lengths_of([path])), strokes_of(lengths_of([eased]))
        keeps_gears = 0 < len(new) <= len(old) and new[0] * old[0] > 0.0
        is_better = keeps_gears and self.price(start, eased).cost < self.price(start, path).cost
        return eased if is_better and self._miss(eased) <= self._miss(path) else path

    def ending_nearer(self, start: Departure, path: Path) -> Path:
        """Return a free path that ends beside its goal with a nearer end, if there now is one."""
        if self.has_waypoints or not self._miss(path):
            return path
        nearer = self._changed(start, path, Shortener.with_best_ending)
        return nearer if self._miss(nearer) < _NEARER * self._miss(path) else path

    def _miss(self, path: Path) -> float:
        return math.dist(path.end[:2], self.named_places[-1][1][:2])

    def _changed(
        self, start: Departure, path: Path, change: Callable[[Shortener, Knots], Knots]
    ) -> Path:
        """Return a path to the one goal with its knots changed, if it stays free."""
        space, approach = self.space, self.preferences.approach
        segments = before_approach(path.segments, approach)
        if not segments:
            return path
        ends, knots = (
            self.ends[0]._replace(before=start.before),
            knots_of(space, start.free.pose, segments),
        )
        problem = with_wishes_between(self.problem, start.free.pose, [Pose(*knots.item(-1)[:3])])
        problem = problem.liking_plain(path.length / space.grid.resolution)
        knots = change(Shortener(problem, ends, space.search_margin), knots)
        segments, last = next(legs_of(space, problem.driving, knots))
        end = end_in_metres(space, self.named_places[0][1], ends, last)
        changed = make_path(path.start, end, [*segments, Segment(0.0, approach)])
        return changed if self.is_free(start, changed) else path
