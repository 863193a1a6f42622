"""`plan_through`: one path through waypoints."""

import itertools
import math
import operator
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from rs_planner import checks
from rs_planner.checks import Pose
from rs_planner.costs import Costs
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.path import Path, join, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.through.route import route_of
from rs_planner.preferences.through.tolerances import cheapest_legs
from rs_planner.shortest import single
from rs_planner.tables import labelled

MAX_WAYPOINTS = 100_000

Places = list[tuple[float, ...]]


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
    sharpness: float | None = None,
    start_curvature: float | None = None,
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
        sharpness: As in `plan`. The curvature runs on across waypoints.
        start_curvature: As in `plan`.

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
        sharpness,
        start_curvature,
        turning_radius=turning_radius,
    )
    return plan_preferred_through(start, waypoints, turning_radius, preferences)


def plan_preferred_through(
    start: Any,
    waypoints: Any,
    turning_radius: Any,
    preferences: Preferences,
    check: Check = lambda: None,
) -> Path:
    """`plan_through`. `check` is called every few milliseconds, and may raise to end the work."""
    pose, places = checks.pose("start", start), checked_waypoints(waypoints, check)
    radius = checks.positive("turning_radius", turning_radius)
    for index, (here, there) in enumerate(itertools.pairwise(paced([pose, *places], check))):
        if not single.record((here[0], here[1], 0.0), there, radius)[0] >= 0.0:
            raise checks.overflow(_name(index), pose, there, "turning_radius", radius)

    legs = _legs(pose, places, radius, preferences, check)
    path = join(paced(legs, check), waypoints=True)
    if not path.length < math.inf:
        raise checks.overflow(_name(len(places) - 1), pose, places[-1], "turning_radius", radius)
    return path


def _legs(
    start: Pose, places: Places, radius: float, preferences: Preferences, check: Check
) -> list[Path]:
    """One for each waypoint. That of one which only repeats the one before it is empty."""
    kept: dict[int, tuple[float, ...]] = {}
    latest, before = -1, tuple(start)
    for index, place in enumerate(paced(places[:-1], check)):
        if place[:2] == before:  # It gives the waypoint before it a heading, or repeats it.
            kept[latest] = before = place
        elif place != before[: len(place)]:
            latest = index
            kept[index] = before = place
    kept[len(places) - 1] = places[-1]
    if len(kept) == 1:
        found = [plan_preferred(start, places[-1], radius, preferences)]
    else:
        found = cheapest_legs(route_of(start, list(kept.values()), radius, preferences, check))
    legs: list[Path] = []
    pose = start
    for index, leg in zip(kept, paced(found, check), strict=True):
        legs += [make_path(pose, pose, [])] * (index - len(legs))
        legs.append(leg)
        pose = leg.end
    return legs


def _name(index: int) -> str:
    return f"waypoints[{index}]"


def checked_waypoints(waypoints: Any, check: Check = lambda: None) -> Places:
    waypoints = labelled.waypoints("waypoints", waypoints)
    try:
        if isinstance(waypoints, str | bytes | dict | set | frozenset):
            raise TypeError
        remaining = iter(waypoints)
    except TypeError:
        raise InvalidInputError(
            f"waypoints must be a sequence of (x, y) or (x, y, yaw), got {checks.shown(waypoints)}"
        ) from None
    count, places = operator.length_hint(waypoints), []
    if count <= MAX_WAYPOINTS:
        for index, row in enumerate(itertools.islice(remaining, MAX_WAYPOINTS + 1)):
            check()
            places.append(checks.goal(_name(index), row))
    if max(count, len(places)) > MAX_WAYPOINTS:
        raise LimitError(f"waypoints holds more than the limit of {MAX_WAYPOINTS:,}")
    if not places:
        raise InvalidInputError(f"waypoints must hold at least one, got {checks.shown(waypoints)}")
    return places
