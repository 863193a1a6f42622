"""`plan_through`: one path through waypoints."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from .. import checks
from ..errors import InvalidInputError, LimitError
from ..path import Path, join
from .headings import choose_headings
from .legs import leg_to, shortest
from .options import Costs, Preferences, weights_of

MAX_WAYPOINTS = 100_000
NO_PREFERENCES = Preferences()


def plan_through(
    start: ArrayLike,
    waypoints: Iterable[ArrayLike],
    turning_radius: float,
    *,
    heading_tolerance: float = 0.0,
    either_heading: bool = False,
    approach: float = 0.0,
    costs: Costs | None = None,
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

    Raises:
        InvalidInputError: An argument is unusable, or two options contradict each other.
        LimitError: There are more than 100,000 waypoints.
    """
    preferences = Preferences(heading_tolerance, either_heading, approach, costs)
    pose, places = checks.pose("start", start), _checked(waypoints)
    radius = checks.positive("turning_radius", turning_radius)
    weights = weights_of(preferences.costs, radius)
    names = [_name(index) for index in range(len(places))]
    for name, (here, there) in zip(names, itertools.pairwise([pose, *places]), strict=True):
        shortest(name, (here[0], here[1], 0.0), there, radius)  # Refuses a leg that overflows.

    legs, before = [], 0.0
    for index, (yaw, gear) in enumerate(
        choose_headings(pose, places, radius, preferences, weights)
    ):
        end = places[index][0], places[index][1], yaw
        legs.append(leg_to(names[index], pose, end, radius, NO_PREFERENCES, weights, before, gear))
        pose, before = end, gear
    legs.append(leg_to(names[-1], pose, places[-1], radius, preferences, weights, before))
    path = join(legs, waypoints=True)
    if not path.length < math.inf:
        raise checks.overflow(names[-1], path.start, places[-1], "turning_radius", radius)
    return path


def _name(index: int) -> str:
    return f"waypoints[{index}]"


def _checked(waypoints: Any) -> list[tuple[float, ...]]:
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
