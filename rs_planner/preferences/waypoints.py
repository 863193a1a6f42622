"""`plan_through`: one path through waypoints."""

import dataclasses
import itertools
import math
import operator
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from rs_planner import checks
from rs_planner.costs import Costs, weights_of
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.kernel.objective import EVEN
from rs_planner.path import Path, join, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.strokes import in_radii
from rs_planner.preferences.tally import LOOP
from rs_planner.preferences.through.final_straight import (
    FinalStraight,
    final_straight,
    straight_beside,
)
from rs_planner.preferences.through.leg_strokes import mended_legs
from rs_planner.preferences.through.legs import Query, legs_of
from rs_planner.preferences.through.near_waypoints import eased
from rs_planner.preferences.through.smooth.route import smooth_legs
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
    weights = weights_of(preferences.costs, radius)
    for index, (here, there) in enumerate(itertools.pairwise(paced([pose, *places], check))):
        if not single.record((here[0], here[1], 0.0), there, radius)[0] >= 0.0:
            raise checks.overflow(_name(index), pose, there, "turning_radius", radius)

    query = Query(pose, places, radius, preferences, weights, check)
    if preferences.sharpness is None:
        legs = _with_jumps(query)
    elif len(places) == 1:
        legs = [plan_preferred(pose, places[0], radius, preferences)]
    else:
        legs = smooth_legs(query, _with_jumps)
    path = join(paced(legs, check), waypoints=True)
    if not path.length < math.inf:
        raise checks.overflow(_name(len(places) - 1), pose, places[-1], "turning_radius", radius)
    return path


def _with_jumps(query: Query) -> list[Path]:
    """The legs under all preferences but `sharpness`."""
    legs, preferences = _best_legs(query), query.preferences
    if preferences.min_stroke:
        legs = _with_long_strokes(query, legs)
    if preferences.position_tolerance or preferences.waypoint_tolerance:
        legs = _within_tolerances(query, legs)
    return legs


def _with_long_strokes(query: Query, legs: list[Path]) -> list[Path]:
    """The headings that led to a short stroke may be poor ones now, so others get a try too."""
    mended = mended_legs(query, legs)
    if mended is legs or len(legs) == 1:
        return mended
    weights = query.weights or EVEN
    overrun = in_radii(query.preferences.min_stroke, query.radius)
    cusp = weights.cusp + 0.5 * overrun * (weights.forward + weights.reverse)
    wary = _best_legs(query._replace(weights=weights._replace(cusp=cusp)))
    return min(mended, mended_legs(query, wary), key=query.tally)


def _within_tolerances(query: Query, exact: list[Path]) -> list[Path]:
    """The exact legs, or ones that save a loop or a cusp by missing waypoints or the goal."""
    preferences, tally = query.preferences, query.tally(exact)
    beginnings = [exact]
    may_save = tally.cusps or tally.length > LOOP
    if may_save and preferences.approach and preferences.waypoint_tolerance and len(exact) > 1:
        beside = straight_beside(query.places, preferences, query.check)
        if beside:
            onto = _legs_onto(beside[1], query._replace(places=beside[0]))
            beginnings.append(mended_legs(query, onto))
    best = exact
    for legs in beginnings:
        found = eased(query, legs)
        if query.tally(found).saves(tally):
            best, tally = found, query.tally(found)
    return best


def _best_legs(query: Query) -> list[Path]:
    """One for each waypoint. The approach lies within the last, or runs through several."""
    _, places, radius, preferences, _, check = query
    if not preferences.approach or len(places) == 1:
        return legs_of(query)
    goal = places[-1]
    repeats = sum(1 for _ in itertools.takewhile(goal[:2].__eq__, paced(places[-2::-1], check)))
    if repeats:  # Without a heading of their own, they ask for nothing that the goal does not.
        legs = _best_legs(query._replace(places=[*places[: -1 - repeats], goal]))
        return legs + [make_path(legs[-1].end, legs[-1].end, [])] * repeats
    straight = final_straight(places, radius, preferences, check)
    if straight is None:
        return legs_of(query)
    loose = dataclasses.replace(preferences, approach=0.0)
    legs = legs_of(query._replace(preferences=loose))
    curvature, length = _last_segment(paced(legs[::-1], check))
    if curvature == 0.0 and length / preferences.approach >= 1.0:
        return legs
    return min(_legs_onto(straight, query), legs_of(query), key=query.cost)


def _last_segment(backwards: Iterable[Path]) -> tuple[float, float]:
    """Its curvature and length, across the waypoints on it."""
    segments = (segment for leg in backwards for segment in reversed(leg.segments))
    for (curvature, _), run in itertools.groupby(segments, lambda s: (s[0], s[1] > 0.0)):
        return curvature, sum(reversed([length for _, length in run]))
    return 0.0, 0.0


def _legs_onto(straight: FinalStraight, query: Query) -> list[Path]:
    """To the first waypoint on the final straight, and then along it."""
    first = len(query.places) - len(straight.metres_left)
    poses = [
        (place[0], place[1], straight.yaw) for place in paced(query.places[first:], query.check)
    ]
    before = Preferences(approach=straight.approach, costs=query.preferences.costs)
    legs = legs_of(query._replace(places=[*query.places[:first], poses[0]], preferences=before))
    stops = zip(paced(poses, query.check), reversed(straight.metres_left), strict=True)
    for (here, far), (there, near) in itertools.pairwise(stops):
        length = math.copysign(far - near, query.preferences.approach)
        legs.append(make_path(here, there, [(0.0, length)]))
    return legs


def _name(index: int) -> str:
    return f"waypoints[{index}]"


def checked_waypoints(waypoints: Any, check: Check = lambda: None) -> list[tuple[float, ...]]:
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
