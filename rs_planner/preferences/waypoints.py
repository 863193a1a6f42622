"""`plan_through`: one path through waypoints."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from rs_planner import checks
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.path import Path, join, make_path
from rs_planner.preferences.final_straight import FinalStraight, final_straight
from rs_planner.preferences.legs import Query, legs_of
from rs_planner.preferences.options import Costs, Preferences, weights_of
from rs_planner.shortest import single
from rs_planner.tables import labelled

MAX_WAYPOINTS = 100_000


def plan_through(
    start: ArrayLike,
    waypoints: Iterable[ArrayLike],
    turning_radius: float,
    *,
    heading_tolerance: float = 0.0,
    either_heading: bool = False,
    approach: float = 0.0,
    costs: Costs | None = None,
    position_tolerance: float = 0.0,
    min_stroke: float = 0.0,
    waypoint_tolerance: float = 0.0,
) -> Path:
    """One path through waypoints in order. The headings that are left free are chosen together.

    Every waypoint is a sample of the path, and its `waypoint_distances` say where.

    Args:
        start: (x, y, yaw), in metres and radians.
        waypoints: Each (x, y, yaw), or (x, y) to leave its heading free. The last is the goal.
        turning_radius: In metres.
        heading_tolerance: As in `plan`, for the last waypoint.
        either_heading: Likewise.
        approach: Likewise.
        costs: For the whole path. A change of direction at a waypoint counts as a cusp.
        position_tolerance: As in `plan`, for the last waypoint.
        min_stroke: As in `plan`. A stroke runs on across waypoints.
        waypoint_tolerance: Metres by which the path may miss each of the other waypoints, where
            that saves a loop or a change of direction.

    Raises:
        InvalidInputError: An argument is unusable, or two options contradict each other.
        LimitError: There are more than 100,000 waypoints.
    """
    preferences = Preferences(
        heading_tolerance,
        either_heading,
        approach,
        costs,
        position_tolerance,
        min_stroke,
        waypoint_tolerance,
    )
    return plan_preferred_through(start, waypoints, turning_radius, preferences)


def plan_preferred_through(
    start: Any,
    waypoints: Any,
    turning_radius: Any,
    preferences: Preferences,
    check: Callable[[], None] = lambda: None,
) -> Path:
    """`plan_through`. `check` is called every few milliseconds, and may raise to end the work."""
    pose, places = checks.pose("start", start), checked_waypoints(waypoints)
    radius = checks.positive("turning_radius", turning_radius)
    weights = weights_of(preferences.costs, radius)
    for index, (here, there) in enumerate(itertools.pairwise([pose, *places])):
        check()
        if not single.record((here[0], here[1], 0.0), there, radius)[0] >= 0.0:
            raise checks.overflow(_name(index), pose, there, "turning_radius", radius)

    path = join(_best_legs(Query(pose, places, radius, preferences, weights)), waypoints=True)
    if not path.length < math.inf:
        raise checks.overflow(_name(len(places) - 1), pose, places[-1], "turning_radius", radius)
    return path


def _best_legs(query: Query) -> list[Path]:
    """One for each waypoint. The approach lies within the last, or runs through several."""
    _, places, radius, preferences, _ = query
    if not preferences.approach or len(places) == 1:
        return legs_of(query)
    goal = places[-1]
    repeats = sum(1 for _ in itertools.takewhile(goal[:2].__eq__, places[-2::-1]))
    if repeats:  # Without a heading of their own, they ask for nothing that the goal does not.
        legs = _best_legs(query._replace(places=[*places[: -1 - repeats], goal]))
        return legs + [make_path(legs[-1].end, legs[-1].end, [])] * repeats
    straight = final_straight(places, radius, preferences)
    if straight is None:
        return legs_of(query)
    loose = dataclasses.replace(preferences, approach=0.0)
    legs = legs_of(query._replace(preferences=loose))
    curvature, length = (join(legs).segments or [(0.0, 0.0)])[-1]
    if curvature == 0.0 and length / preferences.approach >= 1.0:
        return legs
    return min(_legs_onto(straight, query), legs_of(query), key=query.cost)


def _legs_onto(straight: FinalStraight, query: Query) -> list[Path]:
    """To the first waypoint on the final straight, and then along it."""
    first = len(query.places) - len(straight.metres_left)
    poses = [(place[0], place[1], straight.yaw) for place in query.places[first:]]
    before = Preferences(approach=straight.approach, costs=query.preferences.costs)
    legs = legs_of(query._replace(places=[*query.places[:first], poses[0]], preferences=before))
    stops = zip(poses, reversed(straight.metres_left), strict=True)
    for (here, far), (there, near) in itertools.pairwise(stops):
        length = math.copysign(far - near, query.preferences.approach)
        legs.append(make_path(here, there, [(0.0, length)]))
    return legs


def _name(index: int) -> str:
    return f"waypoints[{index}]"


def checked_waypoints(waypoints: Any) -> list[tuple[float, ...]]:
    waypoints = labelled.waypoints("waypoints", waypoints)
    try:
        if isinstance(waypoints, str | bytes | dict | set | frozenset):
            raise TypeError
        remaining = iter(waypoints)
    except TypeError:
        raise InvalidInputError(
            f"waypoints must be a sequence of (x, y) or (x, y, yaw), got {checks.shown(waypoints)}"
        ) from None
    rows = list(itertools.islice(remaining, MAX_WAYPOINTS + 1))
    if len(rows) > MAX_WAYPOINTS:
        raise LimitError(f"waypoints holds more than the limit of {MAX_WAYPOINTS:,}")
    if not rows:
        raise InvalidInputError(f"waypoints must hold at least one, got {checks.shown(waypoints)}")
    return [checks.goal(_name(index), row) for index, row in enumerate(rows)]
