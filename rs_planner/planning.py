"""The shortest path, its length and the best final heading."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from rs_planner.costs import Costs, checked_costs
from rs_planner.kernel.queries import loops
from rs_planner.option_table import OFF, options_of
from rs_planner.path import Path
from rs_planner.preferences import many
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.plain import plain_path
from rs_planner.preferences.smooth.goal import quick_path
from rs_planner.shortest import single
from rs_planner.shortest.batch import PathBatch
from rs_planner.shortest.few import few_numbers
from rs_planner.shortest.queries import Queries, Solve, solver

F = TypeVar("F", bound=Callable[..., Path])

_new = object.__new__
_DEFAULTS = {name: option.default for name, option in options_of("plan").items()}
_NAMES, _OF_STEERING = frozenset(_DEFAULTS), frozenset(("sharpness", "start_curvature"))
# The loops by the width of a goal
_LENGTHS, _HEADINGS = (
    {3: loops.pose_lengths, 2: loops.position_lengths},
    {2: loops.position_headings},
)


def _skipping_defaults(declared: F) -> F:
    """Python looks up each keyword's default at each call, which would take a tenth of the time."""

    @functools.wraps(declared)
    def plan(start: ArrayLike, goal: ArrayLike, turning_radius: float, **options: Any) -> Path:
        if options:
            if _NAMES.issuperset(options):
                return _plan_with(start, goal, turning_radius, options)
            return declared(start, goal, turning_radius, **options)  # Raises Python's TypeError.
        path = _new(Path)
        path._record = record = single.record(start, goal, turning_radius)
        return path if record[0] >= 0.0 else single.shortest(start, goal, turning_radius)

    return cast(F, plan)


@_skipping_defaults
def plan(
    start: ArrayLike,
    goal: ArrayLike,
    turning_radius: float,
    *,
    heading_tolerance: float = OFF,
    either_heading: bool = False,
    approach: float = OFF,
    costs: Costs | None = None,
    position_tolerance: float = OFF,
    min_stroke: float = OFF,
    sharpness: float | None = None,
    start_curvature: float | None = None,
) -> Path:
    """The shortest path from a pose to a pose, or to a position with the best heading.

    Args:
        start: (x, y, yaw) of the middle of the rear axle, in metres and radians.
        goal: (x, y, yaw), or (x, y) to leave the heading free: `end[2]` of the path is then Ω.
        turning_radius: The smallest radius that the rear axle's middle can drive, in metres.
        heading_tolerance: Radians by which the final heading may differ from the goal's.
        either_heading: Whether the opposite of the goal's heading will do as well.
        approach: Metres of straight that the path must end with; negative to back in.
        costs: What driving forward, reversing and changing direction cost.
        position_tolerance: Metres by which the path may miss the goal, where that saves a loop or
            a change of direction. `end` of the path is where it really ends.
        min_stroke: The least metres of each stroke, in a path that changes direction.
        sharpness: The most that the curvature may change in a metre, in 1/m². It then jumps only
            where the vehicle stands: at the start, at a cusp and at the goal.
        start_curvature: With `sharpness`, that of a vehicle which is already rolling, in 1/m.

    Raises:
        InvalidInputError: An argument is unusable, or two options contradict each other.
    """
    arguments = locals()
    return _plan_with(start, goal, turning_radius, {name: arguments[name] for name in _DEFAULTS})


def _plan_with(start: Any, goal: Any, radius: Any, options: dict[str, Any]) -> Path:
    # Only the defaults themselves take a short way: a 0 of another type still gets its check.
    for name, value in options.items():
        if value is not _DEFAULTS[name] and name not in _OF_STEERING:
            break
    else:
        sharpness, curvature = options.get("sharpness"), options.get("start_curvature")
        if sharpness is curvature is None:
            return plain_path(start, goal, radius)
        if found := quick_path(start, goal, radius, sharpness, curvature):
            return found
    return plan_preferred(start, goal, radius, Preferences.among(options, radius))


def distance(
    start: ArrayLike,
    goal: ArrayLike,
    turning_radius: ArrayLike,
    *,
    workers: int = 1,
    costs: Costs | None = None,
) -> Any:
    """The length of the shortest path, in metres: a float for one query, else an array.

    Args:
        start: (x, y, yaw), or an array of shape (..., 3).
        goal: Likewise, or with two columns to leave the heading free.
        turning_radius: In metres, or an array of shape (...). All three broadcast.
        workers: Threads to spread an array over; −1 for one on each core.
        costs: As in `plan`. The result is then the length of the cheapest path, and not its cost.
    """
    if costs is None and workers == 1:
        length = single.length(start, goal, turning_radius)
        if length >= 0.0:
            return length
        if (lengths := few_numbers(_LENGTHS, start, goal, turning_radius)) is not None:
            return lengths
    costs = checked_costs(costs)
    if workers == 1 and single.length(start, goal, turning_radius) >= 0.0:
        return plan(start, goal, turning_radius, costs=costs).length  # type: ignore[arg-type]
    queries = Queries(("start", "goal"), start, goal, turning_radius, (3, 2))
    return _numbers(queries, many.lengths_under(costs, queries.free), workers)


def plan_many(
    starts: ArrayLike,
    goals: ArrayLike,
    turning_radius: ArrayLike,
    *,
    workers: int = 1,
    costs: Costs | None = None,
) -> PathBatch:
    """The shortest paths for arrays of queries, without a Python object for each.

    The arguments are those of `distance`, and broadcast alike. A single query gives a batch of one.
    """
    costs = checked_costs(costs)
    queries = Queries(("starts", "goals"), starts, goals, turning_radius, (3, 2))
    if not queries.shape:
        queries.shape = (1,)
    return PathBatch(queries, many.curves_under(costs, queries.free), workers)


def best_heading(
    start: ArrayLike, position: ArrayLike, turning_radius: ArrayLike, *, workers: int = 1
) -> Any:
    """Ω, the final yaw that makes the path to a position (x, y) shortest.

    A float for one query, else an array. The arguments broadcast as in `distance`.
    """
    if workers == 1:
        heading = single.heading(start, position, turning_radius)
        if heading == heading:  # Not NaN
            return heading
        if (headings := few_numbers(_HEADINGS, start, position, turning_radius)) is not None:
            return headings
    queries = Queries(("start", "position"), start, position, turning_radius, (2,))
    return _numbers(queries, solver(loops.position_headings), workers)


def _numbers(queries: Queries, solve: Solve, workers: int) -> Any:
    queries.refuse_above_limit(8)
    out = np.empty(queries.shape)
    queries.run(solve, [out], workers)
    return out if out.ndim else float(out)
