"""One path under the preferences: from a pose into a goal region.

The candidates are plain paths, from `plain`, `strokes` and `near_goal`. A `Steering` makes of each
one that the vehicle can drive, and that is all that a sharpness changes.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from rs_planner.errors import NoRouteError
from rs_planner.kernel.goal_region import LOOP, Outcome, is_better_end, saves
from rs_planner.path import Path
from rs_planner.preferences.near_goal import near_misses, path_of_miss
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.plain import cheapest_plain, plain_path
from rs_planner.preferences.smooth.goal import smooth_like, smooth_near_misses, smooth_onto_goal
from rs_planner.preferences.strokes import has_long_strokes, lengthened, planned_anew
from rs_planner.preferences.target import GoalQuery, goal_query, outcome_of


class Steering(NamedTuple):
    """How a vehicle follows a plain path. A result is None where it cannot.

    Attributes:
        onto_goal: Its cheapest path that ends on the goal, given the cheapest plain one.
        beside_goal: Its path like a plain one that ends beside the goal.
        own_near_misses: Those to which no plain one leads, given the plain path and the outcome of
            the exact one.
    """

    onto_goal: Callable[[GoalQuery, Path], Path | None]
    beside_goal: Callable[[GoalQuery, Path], Path | None]
    own_near_misses: Callable[[GoalQuery, Path, Outcome], Iterable[Path | None]]


PLAIN = Steering(lambda _, plain: plain, lambda _, plain: plain, lambda *_: ())
SMOOTH = Steering(smooth_onto_goal, smooth_like, smooth_near_misses)


def plan_preferred(start: Any, goal: Any, turning_radius: Any, preferences: Preferences) -> Path:
    """`plan`, for a call with options."""
    shortest = plain_path(start, goal, turning_radius)  # This checks the three.
    end, radius = shortest.end[: len(goal)], float(turning_radius)
    if preferences.heading_tolerance and len(end) == 3:
        shortest = plain_path(start, end[:2], radius)
    query = goal_query(shortest.start, end, radius, preferences)
    steering = PLAIN if query.sharpness is None else SMOOTH

    # The cheapest path under fewer rules is the answer if it keeps the others too.
    plain = cheapest_plain(query, shortest)
    if not has_long_strokes(plain, query.min_stroke):
        plain = lengthened(planned_anew(query, plain), query.min_stroke)
    exact = steering.onto_goal(query, plain)
    if exact is None:
        raise NoRouteError(f"no path of sharpness {query.sharpness!r} was found to the goal {end}")
    return _best_end(query, steering, exact, plain) if query.goal.position_tolerance else exact


def _best_end(query: GoalQuery, steering: Steering, exact: Path, plain: Path) -> Path:
    """The exact path, or of those that save the most by ending beside the goal, the nearest."""
    choice = _Choice(query, exact)
    distance = math.dist(query.start[:2], query.goal[:2]) / query.radius
    if not choice.exact.cusps and choice.exact.cost < distance + LOOP:
        return exact  # It has nothing to save.
    standing = None
    for near, outcome in near_misses(query, exact, choice.exact):
        if not outcome.length and saves(outcome, choice.exact, query.weights, 1.0):
            standing = standing or near
        if choice.would_take(outcome):  # No steering makes it cheaper.
            choice.offer(steering.beside_goal(query, path_of_miss(query, near)))
    for path in steering.own_near_misses(query, plain, choice.exact):
        choice.offer(path)
    # A move that is shorter than the miss it leaves is not worth starting for.
    if standing and choice.best.length < choice.best.miss:
        return path_of_miss(query, standing)
    return choice.path


class _Choice:
    """The best path into the goal region so far, among those that keep the rules."""

    def __init__(self, query: GoalQuery, exact: Path) -> None:
        self.query, self.path = query, exact
        self.best = self.exact = outcome_of(query, exact)

    def would_take(self, outcome: Outcome) -> bool:
        weights = self.query.weights
        is_better = is_better_end(outcome, self.best, self.exact, weights, 1.0)
        return is_better and saves(outcome, self.exact, weights, 1.0)  # Also if it misses by 0

    def offer(self, path: Path | None) -> None:
        query = self.query
        if path is None or not has_long_strokes(path, query.min_stroke):
            return
        is_inside = math.dist(path.end[:2], query.goal[:2]) <= query.goal.position_tolerance
        if is_inside and self.would_take(outcome := outcome_of(query, path)):
            self.path, self.best = path, outcome
