"""Runs rounds of shortcuts and relaxation, slice by slice."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import native
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.penalties import has_wishes
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.shortening.ending import Score, choose_ending, scored
from rs_planner.obstacles.shortening.lengths import adjust_lengths, merge_segments
from rs_planner.obstacles.shortening.relax import relax
from rs_planner.obstacles.shortening.shortcut import keep_chosen, shortcut
from rs_planner.obstacles.shortening.tight_places import centre_tight_places
from rs_planner.obstacles.space.ends import Ends, aimed_at, miss_of
from rs_planner.obstacles.space.knots import price_knots, split_straights, subdivide, written
from rs_planner.obstacles.space.problem import Problem

_FIRST_KNOTS, _WIDEST_STRIDE = 14, 10
"""The first round takes only about so many of the search's many knots."""
_FINENESSES = 1.5, 2.0, 1.0
"""Rounds take turns with these, so that each cuts the path in other places."""
_ROUGH, _FINE = 0.02, 0.003
"""Of the cost. A round that gains less is idle. Only cusps and penalties call for the fine one."""
_MOST_ROUNDS, _MOST_IDLE = 12, 4
"""In one go. Each cusp allows one more idle round, since shunts often give way only at last."""
_WORTH_SWINGING = 0.5
"""Radii of penalty. With less left, the path keeps its clearance to a few per cent."""
_WHOLE = 1e-9
"""The fineness at which each segment stays in one piece."""
_SHORTCUT_SLICE, _RELAX_SLICE = 32, 8
"""Knots that take well under a millisecond, with which the slices begin."""


class Shortener:
    """Makes free paths between the same ends cheaper, keeping a margin from the obstacles."""

    def __init__(self, problem: Problem, ends: Ends, margin: float) -> None:
        self._problem, self._ends = problem, ends
        self._checker: Checker = problem.space.checker._replace(margin=margin)

    def roughly(self, knots: NDArray[np.void], most: int) -> tuple[NDArray[np.void], Score]:
        """Return a search's path after up to so many rounds, which show what it is worth."""
        sliding = self._problem.changed(joint=0.0)  # Knots can then slide by adding small arcs.
        stride = min(len(knots) // _FIRST_KNOTS + 1, _WIDEST_STRIDE)
        knots = self._rounds(sliding, self._round(sliding, knots, 1.0, stride), most - 1, _ROUGH, 1)
        if miss_of(self._ends, Pose(*knots.item(-1)[:3])):
            knots = self._priced(self.with_best_ending(knots))
        return knots, scored(knots, self._problem.driving, self._ends)

    def finished(self, knots: NDArray[np.void]) -> NDArray[np.void]:
        """Return the cheapest path that small changes lead to. Pinned knots keep their place."""
        driving = self._problem.driving
        cusps = scored(knots, driving, self._ends).outcome.cusps
        idle = min(1 + int(cusps), _MOST_IDLE)
        gain = _FINE if cusps or has_wishes(driving.wishes) else _ROUGH
        for problem in self._problem.changed(joint=0.0), self._problem:
            knots = self._rounds(problem, knots, _MOST_ROUNDS, gain, idle)
        if has_wishes(driving.wishes) and knots["penalty"].sum() > _WORTH_SWINGING * driving.radius:
            knots = self.swung_out(knots)
        knots = self.with_best_ending(knots)
        return self._with_best_lengths(knots) if self._problem.vehicle.steers_at_once() else knots

    def with_best_ending(self, knots: NDArray[np.void]) -> NDArray[np.void]:
        """Return the path with the best end that the tolerance of its goal allows."""
        if not self._ends.goal.position_tolerance:
            return knots
        problem, driving = self._problem, self._problem.driving
        parts = self._priced(written(subdivide, knots, driving.radius, 1.0))
        return parts[: problem.compiled(choose_ending)(parts, self._checker, driving, self._ends)]

    def _rounds(
        self, problem: Problem, knots: NDArray[np.void], most: int, gain: float, idle: int
    ) -> NDArray[np.void]:
        cost = scored(knots, problem.driving, self._ends).total if most else 0.0
        for index in range(most):
            knots = self._round(problem, knots, _FINENESSES[index % len(_FINENESSES)], 1)
            before, cost = cost, scored(knots, problem.driving, self._ends).total
            idle -= not cost < (1.0 - gain) * before
            if not idle:
                break
        return knots

    def _round(
        self, problem: Problem, knots: NDArray[np.void], fineness: float, stride: int
    ) -> NDArray[np.void]:
        space, _, driving, deadline = problem
        parts, ends = written(subdivide, knots, driving.radius, fineness), self._held(knots)
        for begin, end in deadline.ranges(len(parts), space.first_slice(_SHORTCUT_SLICE * stride)):
            problem.compiled(shortcut)(parts, self._checker, driving, ends, stride, begin, end)
        return self._relaxed(problem, parts[native(keep_chosen)(parts) :], ends)

    def _held(self, knots: NDArray[np.void]) -> Ends:
        """Return the ends with the path's last position held, wherever in the goal that is."""
        x, y, _ = drive(Pose(*knots.item(-1)[:3]), 0.0, self._ends.goal.approach)
        aim = self._ends.aim
        is_aimed = math.hypot(x - aim.x, y - aim.y) <= self._problem.space.noise
        return self._ends if is_aimed else aimed_at(self._ends, x, y)

    def _relaxed(self, problem: Problem, knots: NDArray[np.void], ends: Ends) -> NDArray[np.void]:
        space, _, driving, deadline = problem
        for begin, end in deadline.ranges(len(knots), space.first_slice(_RELAX_SLICE)):
            problem.compiled(relax)(knots, self._checker, driving, ends, begin, end)
        return knots

    def _centred(self, knots: NDArray[np.void]) -> NDArray[np.void]:
        problem, ends = self._problem, self._held(knots)
        space, _, driving, deadline = problem
        parts = self._priced(written(subdivide, knots, driving.radius, 1.0))
        parts["previous"] = np.arange(-1, len(parts) - 1)
        for begin, end in deadline.ranges(len(parts), space.first_slice(_RELAX_SLICE)):
            problem.compiled(centre_tight_places)(parts, self._checker, driving, ends, begin, end)
        if np.isfinite(parts["cost"]).all():
            return knots
        return self._round(problem, parts[native(keep_chosen)(parts) :], _WHOLE, 1)

    def swung_out(self, knots: NDArray[np.void]) -> NDArray[np.void]:
        """Let a path swing out at a door or a corner, without moving the whole straight before."""
        space, ends, knots = self._problem.space, self._held(knots), self._centred(knots)
        near = 1.0 + space.size / space.radius
        knots = self._priced(written(split_straights, knots, space.radius, near))
        for problem in self._problem.changed(joint=0.0), self._problem:
            self._relaxed(problem, knots, ends)
        return knots

    def _with_best_lengths(self, knots: NDArray[np.void]) -> NDArray[np.void]:
        space, _, driving, deadline = self._problem
        knots = written(subdivide, knots, driving.radius, _WHOLE)
        for _ in range(_MOST_ROUNDS):
            knots = self._priced(knots[: native(merge_segments)(knots)])
            arguments = knots, np.empty_like(knots), self._checker, driving, self._ends
            for begin, end in deadline.ranges(len(knots), space.first_slice(_RELAX_SLICE)):
                native(adjust_lengths)(*arguments, begin, end)
            cost = scored(knots, driving, self._ends).total
            if not cost < (1.0 - _FINE) * knots[-1]["cost"]:
                break
        return knots

    def _priced(self, knots: NDArray[np.void]) -> NDArray[np.void]:
        native(price_knots)(knots, self._checker, self._problem.driving, self._ends.before)
        return knots
