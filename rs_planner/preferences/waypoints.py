"""`plan_through`: one path through waypoints."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from .. import checks, single
from ..errors import InvalidInputError, LimitError
from ..path import Path, join
from .headings import choose_headings
from .legs import leg_between, plain_path, preferred_leg
from .options import Costs, Preferences, weights_of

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
    for index, (here, there) in enumerate(itertools.pairwise([pose, *places])):
        if not single.record((here[0], here[1], 0.0), there, radius)[0] >= 0.0:
            raise checks.overflow(_name(index), pose, there, "turning_radius", radius)

    hint, choices = None, [(place[-1], 0.0) for place in places[:-1]]
    if any(len(place) == 2 or (weights and weights.cusp) for place in places[:-1]):
        *choices, (hint, _) = choose_headings(pose, places, radius, preferences, weights)
    legs, before = [], 0.0
    for place, (yaw, gear) in zip(places[:-1], choices, strict=True):
        end = place[0], place[1], yaw
        legs.append(leg_between(pose, end, radius, weights, before, gear))
        pose, before = end, gear
    goal = places[-1]
    plain = plain_path(pose, goal[:2] if preferences.heading_tolerance else goal, radius)
    legs.append(preferred_leg(plain, goal, radius, preferences, weights, before, hint))
    path = join(legs, waypoints=True)
    if not path.length < math.inf:
        raise checks.overflow(_name(len(legs) - 1), path.start, goal, "turning_radius", radius)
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
