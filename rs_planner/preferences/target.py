"""A query for one goal as the solvers take it, and what a path costs under it."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.backends.ops import HALF_PI, PI, wrap
from rs_planner.checks import Pose
from rs_planner.costs import Costs, weights_of
from rs_planner.errors import InvalidInputError
from rs_planner.kernel.geometry.frame import last_place, to_local
from rs_planner.kernel.geometry.sampling import SEGMENTS
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE, REACH_LIMIT
from rs_planner.kernel.goal_region import GoalRegion, Outcome, allows_heading
from rs_planner.kernel.objective import EVEN, Weights, cost_of_segments
from rs_planner.kernel.weighted.cheapest import TABLE_ROWS
from rs_planner.kernel.weighted.heading_search import MOST_PER_ROUND, MOST_SAMPLES, SAMPLE_ROWS
from rs_planner.path import Path
from rs_planner.preferences import solvers
from rs_planner.preferences.options import Preferences


class GoalQuery(NamedTuple):
    """In metres and in the world's frame, but for the weights, which are in radii.

    A goal that allows any heading has the start's yaw.
    """

    start: Pose
    goal: GoalRegion
    radius: float
    weights: Weights
    min_stroke: float
    sharpness: float | None = None
    start_curvature: float | None = None


def goal_query(
    start: Pose, goal: tuple[float, ...], radius: float, preferences: Preferences
) -> GoalQuery:
    """For a checked start, and a goal with or without a heading."""
    tolerance, either = preferences.heading_tolerance, float(preferences.either_heading)
    if len(goal) == 2 or tolerance >= (HALF_PI if either else PI):
        goal, tolerance = (goal[0], goal[1], start[2]), PI
    approach, reach = preferences.approach, preferences.position_tolerance
    return GoalQuery(
        start,
        GoalRegion(goal[0], goal[1], goal[2], tolerance, either, approach, reach),
        radius,
        _weights_of(preferences.costs, radius),
        preferences.min_stroke,
        preferences.sharpness,
        preferences.start_curvature,
    )


@functools.lru_cache(maxsize=16)
def _weights_of(costs: Costs, radius: float) -> Weights:
    return weights_of(costs, radius) or EVEN


def local_goal(query: GoalQuery) -> tuple[GoalRegion, float]:
    """The goal in the start's frame and in radii, and how far rounding may have moved it."""
    x, y, yaw, tolerance, either, approach, reach = query.goal
    # The end is rounded to the world's coordinates, and must still lie within the tolerance.
    reach = max(reach - last_place(x, y), 0.0) / query.radius if reach else 0.0
    x, y, yaw, noise = to_local(*query.start, x, y, yaw, query.radius)
    approach = approach_in_radii(approach, query.radius)
    goal = GoalRegion(x, y, yaw, tolerance, either, approach, reach)
    return goal, noise + ANGLE_NOISE * abs(approach)


def approach_in_radii(approach: float, radius: float) -> float:
    if not abs(approach / radius) < REACH_LIMIT:
        raise InvalidInputError(
            f"approach {approach!r} with turning_radius {radius!r} would overflow:"
            f" it must be shorter than {REACH_LIMIT:g} radii"
        )
    return approach / radius


def lengths_of(paths: Iterable[Path]) -> list[float]:
    """The signed lengths that paths drive one after the other. None is zero."""
    return [length for path in paths for length in path._record[SEGMENTS + 1 :: 2] if length]


def strokes_of(lengths: Iterable[float]) -> list[float]:
    """The signed length of each stroke."""
    return [sum(run) for _, run in itertools.groupby(filter(None, lengths), (0.0).__lt__)]


def cost_of(query: GoalQuery, path: Path) -> float:
    """In radii."""
    radii = [length / query.radius for length in path._record[SEGMENTS + 1 :: 2] if length]
    return cost_of_segments(radii, query.weights, 0.0)


def outcome_of(query: GoalQuery, path: Path) -> Outcome:
    """In radii."""
    strokes = [stroke / query.radius for stroke in strokes_of(lengths_of([path]))]
    miss = math.dist(path.end[:2], query.goal[:2]) / query.radius
    return outcome_of_strokes(strokes, query.weights, miss)


def outcome_of_strokes(strokes: Sequence[float], weights: Weights, miss: float) -> Outcome:
    cost = cost_of_segments(strokes, weights, 0.0)
    return Outcome(cost, sum(map(abs, strokes)), max(len(strokes) - 1, 0), miss)


def allowed_offsets(goal: GoalRegion, offsets: Iterable[float]) -> list[float]:
    """An offset is a final heading less the goal's. Return those that the goal allows.

    The middles and the ends of its intervals follow them.
    """
    limit = goal.heading_tolerance
    if not (limit or goal.either_heading):
        return [0.0]
    own = () if limit == PI else (0.0, limit, -limit, PI, PI - limit, limit - PI)
    distinct = dict.fromkeys((*map(wrap, offsets), *own))
    return [offset for offset in distinct if allows_heading(goal, goal.yaw + offset)]


def best_offset(goal: GoalRegion, noise: float, weights: Weights) -> float:
    """The allowed final heading with the cheapest plain path, less the local goal's."""
    table, samples = np.zeros((TABLE_ROWS, MOST_PER_ROUND)), np.empty((SAMPLE_ROWS, MOST_SAMPLES))
    search_round = solvers.search_round()
    known = count = 0
    while True:
        end, offset = search_round(goal, noise, weights, table, samples, known, count)
        if end == count:
            return float(offset)
        solvers.price(table, end - count, None if weights == EVEN else weights)
        known, count = count, end
