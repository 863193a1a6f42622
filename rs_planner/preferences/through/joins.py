"""How two states are joined: by a plain leg, by one with long strokes, or by a smooth one."""

import cmath
import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.checks import Pose
from rs_planner.costs import in_gear
from rs_planner.errors import InvalidInputError, NoRouteError
from rs_planner.kernel.geometry.sampling import SEGMENTS
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.smooth.strokes import SHORTEST_OF_CURVE
from rs_planner.kernel.smooth.task import FREE, End, adjoining
from rs_planner.path import Path, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.plain import leg_between
from rs_planner.preferences.smooth.solver import Terms, smooth_leg
from rs_planner.preferences.strokes import overruns_for, planned_anew, with_overruns
from rs_planner.preferences.target import GoalQuery, lengths_of, strokes_of
from rs_planner.preferences.through.legs import states_of
from rs_planner.preferences.through.route import Flags, Route, States


class Leg(NamedTuple):
    """A path from one state to the next, and the share of its cost that the search forgives."""

    path: Path
    discount: float = 0.0


class Proposal(NamedTuple):
    """A state for each row, which of the legs between them are known, and the one to a row."""

    states: States
    is_known: Flags
    leg_to: Callable[[int], Leg]

    def has_leg_from(self, row: int) -> bool:
        return row < len(self.is_known) and bool(self.is_known[row])


class Target(NamedTuple):
    """A state that a leg is to end in.

    Attributes:
        gear: That in which the path will go on, or 0 for either.
        beyond: The radii that the leg's last stroke can count on driving after it.
    """

    pose: Pose
    turn: float
    gear: float
    beyond: float
    is_goal: bool


def proposal_of(route: Route, legs: Sequence[Leg]) -> Proposal:
    states = states_of(route, [leg.path for leg in paced(legs, route.check)])
    return Proposal(states, np.ones(len(legs), bool), lambda row: legs[row - 1])


def plain_leg(
    route: Route, start: Pose, end: Pose, before: float, after: float, weights: Weights
) -> Path:
    """The cheapest between two poses, given the gears before and after it."""
    return leg_between(start, end, route.radius, weights, before, after)


def approach_begins(route: Route, end: Pose) -> Pose:
    place = complex(*end[:2]) - cmath.rect(route.preferences.approach, end[2])
    return place.real, place.imag, end[2]


def with_approach(route: Route, path: Path, end: Pose) -> Path:
    """A path to where the approach begins, and then the approach."""
    approach = route.preferences.approach
    return make_path(path.start, end, [*path.segments, (0.0, approach)]) if approach else path


def last_legs(route: Route, start: Pose, gear: float, turn: float) -> Iterator[Path]:
    """What `plan` would drive into the goal region, and the same without a cusp at its start."""
    preferences, place = route.preferences, route.place[-1]
    tolerance = float(route.heading_tolerance[-1])
    goal = (place.real, place.imag, route.yaw[-1])[: 2 if tolerance == math.pi else 3]
    is_rolling = preferences.sharpness and turn != FREE
    preferences = dataclasses.replace(
        preferences,
        heading_tolerance=tolerance,
        position_tolerance=float(route.reach[-1]),
        start_curvature=max(min(turn, 1.0), -1.0) / route.radius if is_rolling else None,
    )
    try:
        yield (path := plan_preferred(start, goal, route.radius, preferences))
        turns_back = any(gear * length < 0.0 for _, length in path.segments[:1])
        if turns_back and route.weights.cusp and gear * preferences.approach >= 0.0:
            one_gear = dataclasses.replace(preferences, costs=in_gear(preferences.costs, gear))
            yield plan_preferred(start, goal, route.radius, one_gear)
    except (NoRouteError, InvalidInputError):  # Such wheels cannot be straightened.
        return


def averse_to_cusps(route: Route) -> Route:
    """With each cusp charged for half the overrun that `min_stroke` may ask of it."""
    return route.charging(0.5 * route.min_stroke * (route.weights.forward + route.weights.reverse))


class Joiner:
    """Finds legs from a state to a target. The caller checks that one suits the way before it.

    A thorough one also searches for the best way to lengthen a short stroke, which takes long.
    """

    def __init__(self, route: Route, is_thorough: bool) -> None:
        self.route, self.is_thorough, self.min_stroke = route, is_thorough, route.min_stroke
        self.averse, sharpness = averse_to_cusps(route).weights, route.preferences.sharpness
        self.terms = (route.radius, sharpness, route.weights) if sharpness else None
        self.plain_legs: dict[tuple[object, ...], Path] = {}

    def legs(self, start: Pose, entry: End, target: Target, bound: float) -> Iterator[Path]:
        """`entry` is what the way to the start asks of a leg. None need cost more than `bound`."""
        route, goal = self.route, target.pose
        if target.is_goal and (approach := route.approach):
            begins, gear = approach_begins(route, goal), math.copysign(1.0, approach)
            target = Target(begins, 0.0, gear, abs(approach), True)
        # A plain leg that is too dear may still be the hint for a smooth one that is not.
        for plain in self._plain(start, entry, target, math.inf if self.terms else bound):
            path = self._smooth(plain, entry, target, bound) if self.terms else plain
            if path:
                yield with_approach(route, path, goal) if target.is_goal else path

    def _plain(self, start: Pose, entry: End, target: Target, bound: float) -> Iterator[Path]:
        """The cheapest word, and where that has a short stroke, others. All obey `min_stroke`."""
        route = self.route
        words = [cheapest := self._cheapest(start, entry.gear, target, route.weights)]
        if not (self.min_stroke and any(self._overruns(cheapest, entry, target))):
            yield cheapest
            return
        calmer = self._cheapest(start, entry.gear, target, self.averse)
        if calmer._record != cheapest._record:
            words.append(calmer)
        if self.is_thorough:
            goal = GoalRegion(*target.pose, 0.0, 0.0, 0.0, 0.0)
            query = GoalQuery(
                start, goal, route.radius, route.weights, route.preferences.min_stroke
            )
            before, after = entry.gear * entry.stroke, target.gear * target.beyond
            strokes = before * route.radius, after * route.radius
            words.append(planned_anew(query, cheapest, *strokes))
        for word in words:
            overruns = self._overruns(word, entry, target)
            if word.length / route.radius + 2.0 * sum(overruns) < bound:
                yield with_overruns(word, entry.gear, [one * route.radius for one in overruns])

    def _cheapest(self, start: Pose, gear: float, target: Target, weights: Weights) -> Path:
        key = (start, target.pose, weights, *((gear, target.gear) if weights.cusp else ()))
        if key not in self.plain_legs:
            leg = plain_leg(self.route, start, target.pose, gear, target.gear, weights)
            self.plain_legs[key] = leg
        return self.plain_legs[key]

    def _overruns(self, path: Path, entry: End, target: Target) -> list[float]:
        """The radii to drive on past each cusp and back, so that no stroke is too short."""
        before = entry.gear * entry.stroke
        lengths = [before, *(length / self.route.radius for length in lengths_of([path]))]
        gear = target.gear if target.is_goal else math.copysign(1.0, lengths[-1])
        strokes = strokes_of([*lengths, gear * target.beyond])
        return overruns_for(strokes, self.min_stroke)

    def _smooth(self, plain: Path, entry: End, target: Target, bound: float) -> Path | None:
        assert self.terms
        # The last stroke may run on, but some of it must lie in this leg.
        within = SHORTEST_OF_CURVE * min(self.min_stroke, plain.length / self.route.radius)
        beyond = target.beyond if target.is_goal else min(target.beyond, self.min_stroke - within)
        end = adjoining(target.turn, target.gear, beyond)
        terms = Terms(*self.terms, entry, end, min_stroke=self.min_stroke)
        # The smooth solver searches on for as long as its leg is well above this.
        hope = plain.length / self.route.radius if self.is_thorough else math.inf
        return smooth_leg(plain.start, plain.end, terms, plain._record[SEGMENTS:], bound, hope)[1]
