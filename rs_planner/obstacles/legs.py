"""The cheapest leg from a pose to a waypoint: a greedy search for any, and then bounded ones.

The first search makes for the goal, and its path may be of a dear kind. Each further search is
bounded by the best cost so far, and gets time by how far that lies above the estimate. Some keep
to one gear or to wide places, since a search that may shunt anywhere spends most of its time on
that. So a query finds what the stricter ones would.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rs_planner.errors import NoRouteError
from rs_planner.kernel.goal_region import LOOP
from rs_planner.kernel.objective import Weights, price_range
from rs_planner.obstacles.courses.driving import has_one_gear, travel_cost
from rs_planner.obstacles.search.attempts import Failure, search_leg
from rs_planner.obstacles.search.hybrid_a_star import GOOD_ENOUGH
from rs_planner.obstacles.search.state import MEETING_LEVEL, Attempt
from rs_planner.obstacles.shortening.ending import NO_SCORE, Score, is_better, scored
from rs_planner.obstacles.shortening.rounds import Shortener
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.waypoints import FreePose, Waypoint, exactly

_REFINING = Attempt(
    nodes=1 << 15,
    margin=0.25,
    greed=1.0,
    fine_greed=1.0,
    restarts=0,
    heeds_wishes=True,
    patience=1000.0,
    levels=3,
)
"""A search for a cheaper path near the estimate, with steps down to a quarter of the longest."""
_EXPLORING = _REFINING._replace(greed=2.2, fine_greed=2.2, patience=400.0, levels=MEETING_LEVEL)
"""A search for a far cheaper path of another kind."""
_PATIENT = _EXPLORING._replace(greed=1.5, fine_greed=1.5, patience=2500.0)
"""A search under a stricter rule, such as one gear only, which more often runs out of poses."""
_FAR_ABOVE, _FAR_CHEAPER = 1.4, 0.95
"""Exploring begins at this multiple of the estimate, and looks for this share of the best cost."""
_UNSHORTENED_EXACT = 1.3
"""The bound of a search for the goal itself, whose tolerance is not to be spent in vain."""
_MODEST, _BRIEFEST = 1.4, 120.0
"""The greed of the very first search, which gives the shortest paths where it meets no trouble,
and the expansions without progress that end it."""
_BRIEF = 600.0
"""Expansions without progress, after which one of the first searches makes way for another kind."""
_UNSHORTENED = 1.08
"""A search's path may cost this many times what is left of it after shortening."""
_ROUGH_ROUNDS = 4
"""At most, for a path far above the estimate. Its manoeuvres may shrink a lot."""
_EXAGGERATION = 3.0
"""The factor by which exploring raises the surcharge of the dearer gear, and the cost of a cusp."""
_MANY_CUSPS = 3
"""A path with so many may have been led through a narrow place by its estimate."""
_LIKELY = 2.0
"""Times the estimate. Ties are broken as between paths of at most this cost."""


def find_leg(
    problem: Problem,
    start: FreePose,
    waypoint: Waypoint,
    attempts: tuple[Attempt, ...],
    bound: float,
) -> Leg:
    """Return the cheapest path found, roughly shortened. A finite `bound` is the cost to beat."""
    line = math.dist(start.pose[:2], waypoint.poses[0].pose[:2])
    first = _any_leg(problem, start, waypoint, attempts, line) if bound == math.inf else None
    likely = min(first.cost, _LIKELY * first.estimate) if first else bound
    choice = _Choice(problem.liking_plain(likely), waypoint.ends, bound)
    if first:
        choice.offer(first)
    if choice.score.outcome.miss:
        exact = _PATIENT._replace(bound=_UNSHORTENED_EXACT * choice.bound)
        choice.offer(search_leg(choice.problem, start, exactly(waypoint), exact))
    improvements = _improvements(choice, line)
    while not choice.is_within(GOOD_ENOUGH) and (one := next(improvements, None)):
        restricted, attempt, to_beat = one
        choice.offer(search_leg(restricted, start, waypoint, attempt._replace(bound=to_beat)))
    if choice.leg is None:
        raise NoRouteError(f"no cheaper route to {waypoint.name} {waypoint.given} was found")
    return choice.leg


def finished(problem: Problem, legs: list[Leg], ends: Ends) -> NDArray[np.void]:
    """Return one fully shortened path through the positions at which the legs meet."""
    knots = legs[0].knots
    if len(legs) > 1:
        knots = np.concatenate([knots, *(leg.knots[1:] for leg in legs[1:])])
    likely = sum(min(leg.cost, _LIKELY * leg.estimate) for leg in legs) / len(legs)
    shortener = Shortener(problem.liking_plain(likely), ends, min(leg.margin for leg in legs))
    return shortener.finished(knots)


def _any_leg(
    problem: Problem,
    start: FreePose,
    waypoint: Waypoint,
    attempts: tuple[Attempt, ...],
    line: float,
) -> Leg:
    problem = problem.liking_plain(line + math.pi * problem.space.scale)
    if problem.driving.min_stroke:
        problem = problem.changed(short_stroke=math.inf)
    failure, estimate = "", math.inf
    for restricted, attempt in _first_tries(problem, attempts):
        # Only a search for the goal itself runs out of poses soon where long strokes cannot do.
        is_strict = problem.driving.min_stroke and attempt.nodes > attempts[0].nodes
        found = search_leg(restricted, start, exactly(waypoint) if is_strict else waypoint, attempt)
        estimate = min(estimate, found.estimate)
        if isinstance(found, Leg):
            return found._replace(estimate=estimate)
        failure = found.why if restricted.driving.weights == problem.driving.weights else failure
    raise NoRouteError(
        f"no route to {waypoint.name} {waypoint.given} was found: the search {failure}"
    )


def _first_tries(
    problem: Problem, attempts: tuple[Attempt, ...]
) -> Iterator[tuple[Problem, Attempt]]:
    """Yield searches for any path. One without a cusp keeps `min_stroke`, if no other does."""
    brief = attempts[0]._replace(longest_stall=_BRIEF, restarts=0)
    yield problem, brief._replace(greed=_MODEST, fine_greed=_MODEST, longest_stall=_BRIEFEST)
    gears = _in_each_gear(problem)
    cheap = [one for one in gears if price_range(one.driving.weights)[0] == 1.0]
    for restricted in problem, *cheap:
        yield restricted, brief
    yield problem, brief._replace(avoids_narrows=True)
    for attempt in attempts:
        # In a tight place, a high cost of cusps leads to long strokes, which get through soonest.
        yield problem.liking_plain(math.inf), attempt
        if problem.driving.min_stroke:
            yield from ((one, attempt) for one in (gears if attempt is attempts[-1] else cheap))


def _in_each_gear(problem: Problem) -> list[Problem]:
    """Return the problem in each gear alone, the cheaper first, unless it has only one."""
    if has_one_gear(problem.driving):
        return []
    gears = sorted((1.0, -1.0), key=lambda gear: travel_cost(problem.driving, gear))
    return [problem.in_gear(gear) for gear in gears]


def _improvements(choice: _Choice, line: float) -> Iterator[tuple[Problem, Attempt, float]]:
    """Yield the searches that may still pay, each with its bound."""
    problem = choice.problem
    for restricted in _in_each_gear(problem):
        if line * price_range(restricted.driving.weights)[0] * GOOD_ENOUGH < choice.bound:
            yield restricted, _PATIENT, _UNSHORTENED * choice.bound
    if choice.leg is None:
        yield problem, _EXPLORING, _UNSHORTENED * choice.bound
    elif not choice.is_within(_FAR_ABOVE):
        stricter, has_many_cusps = _exaggerated(problem), choice.score.outcome.cusps >= _MANY_CUSPS
        bound = _FAR_CHEAPER * scored(choice.leg.knots, stricter.driving, choice.ends).total
        yield stricter, _EXPLORING._replace(avoids_narrows=has_many_cusps), bound
    yield problem, _REFINING, _UNSHORTENED * choice.bound


def _exaggerated(problem: Problem) -> Problem:
    """Return the problem with what is dear made dearer, so that other kinds of path stand out."""
    forward, reverse, cusp = problem.driving.weights
    lowest = price_range(problem.driving.weights)[0]
    forward, reverse = (lowest + _EXAGGERATION * (price - lowest) for price in (forward, reverse))
    return problem.changed(weights=Weights(forward, reverse, _EXAGGERATION * cusp))


class _Choice:
    """The best of the legs that were offered, and the cost that another must beat."""

    def __init__(self, problem: Problem, ends: Ends, bound: float) -> None:
        self.problem, self.ends, self.bound = problem, ends, bound
        self.leg: Leg | None = None
        self.score = self._exact = NO_SCORE

    def is_within(self, factor: float) -> bool:
        """Return whether there is a leg that costs at most this many times its estimate."""
        return self.leg is not None and self.bound <= factor * self.leg.estimate

    def offer(self, leg: Leg | Failure) -> None:
        if not isinstance(leg, Leg):
            return
        problem, ends = self.problem, self.ends
        if ends.after.length == math.inf:  # The heading at a waypoint was chosen for what follows.
            held = {"yaw": leg.free_pose.pose.yaw, "heading_tolerance": 0.0}
            goal = ends.goal._replace(position_tolerance=0.0, **held)
            aim = ends.aim._replace(**held)
            ends = ends._replace(goal=goal, aim=aim, after=leg.free_pose.stroke_after(ends))
        estimate = (self.leg or leg).estimate  # That of a stricter search would be too high.
        rounds = _ROUGH_ROUNDS if leg.cost > _FAR_ABOVE * estimate else 1
        knots, (total, outcome) = Shortener(problem, ends, leg.margin).roughly(leg.knots, rounds)
        onward = leg.free_pose.onward
        score = Score(total + onward, outcome._replace(cost=outcome.cost + onward))
        if not outcome.miss and score.total < self._exact.total:
            self._exact = score
        if is_better(score, self.score, self._exact, problem.driving):
            self.leg = leg._replace(knots=knots, cost=score.total, estimate=estimate)
            # A path that reaches the goal is better than one beside it, even if a little dearer.
            self.bound = score.total + (LOOP * problem.driving.radius if outcome.miss else 0.0)
            self.score = score
