"""A final approach that runs through waypoints: the route then ends before the first of them."""

import cmath
import dataclasses
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rs_planner.backends.ops import PI
from rs_planner.kernel.geometry.frame import slack_at, to_local
from rs_planner.kernel.geometry.tolerances import NEGLIGIBLE_TURN
from rs_planner.path import Path, make_path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.target import lengths_of
from rs_planner.preferences.through.legs import outcome_of
from rs_planner.preferences.through.route import Floats, Route, allowed_yaws
from rs_planner.preferences.through.spline.guides import along_polyline
from rs_planner.preferences.through.spline.proposing import spline_proposals

SAME_COST = 1e-9  # Radii


class Straight(NamedTuple):
    """An approach, and the last waypoints before the goal, which it passes in their order.

    Attributes:
        metres_left: From where each is passed to the end.
        spare: The metres by which the approach could be moved, and still pass them all.
    """

    end: complex
    yaw: float
    metres_left: Floats
    spare: float


def with_approach_through_waypoints(
    route: Route, solve: Callable[[Route], list[Path]]
) -> list[Path]:
    """The cheaper of the route as it is, and of one that leaves waypoints to the approach."""
    straight = _best_straight(route) if route.approach else None
    if straight is None or not len(straight.metres_left):
        return solve(route)
    kept = np.append(np.arange(route.goal_row - len(straight.metres_left)), route.goal_row)
    shorter = route._replace(
        place=route.place[kept],
        yaw=route.yaw[kept],
        heading_tolerance=route.heading_tolerance[kept],
        reach=route.reach[kept],
        preferences=dataclasses.replace(route.preferences, either_heading=False),
    )
    shorter.yaw[-1], shorter.heading_tolerance[-1] = straight.yaw, 0.0
    spare = min(route.reach[-1] - abs(straight.end - route.place[-1]), straight.spare)
    shorter.place[-1], shorter.reach[-1] = straight.end, max(spare, 0.0)
    *legs, last = solve(shorter)
    legs += _cut(route, last, straight.metres_left.tolist())
    if not route.has_play[-1]:
        return legs
    others = solve(route)
    is_cheaper = outcome_of(route, others).cost < outcome_of(route, legs).cost - SAME_COST
    return others if is_cheaper else legs


def _best_straight(route: Route) -> Straight | None:
    """The allowed approach that passes the most waypoints, and of those with the most to spare."""
    goal, approach = route.place[-1], route.preferences.approach
    local = to_local(goal.real, goal.imag, 0.0, goal.real + approach, goal.imag, 0.0, route.radius)
    reach = np.maximum(route.reach, slack_at(*local) * route.radius)
    is_far = abs(route.place - goal) > abs(approach) + reach
    first = int(np.flatnonzero(is_far[1:]).max(initial=-1)) + 2
    if first >= route.goal_row:
        return None

    if route.reach[first:-1].any() and (fitted := _fitted_end(route, first)):
        return _along(route, *fitted, first, reach)

    # Given yaws come first, since they are exact. Of bearings, the longer are the more precise.
    rows = [first - 1, first, route.goal_row - 1]
    latest = np.flatnonzero(route.heading_tolerance[:first] < PI)[-1]
    given = [row for row in (-1, latest, *rows[1:]) if route.heading_tolerance[row] < PI]
    bearings = np.angle((goal - route.place[rows]) * approach)
    yaws = np.concatenate([route.yaw[given], route.yaw[-1:] + PI, bearings])
    allowed = dict.fromkeys(allowed_yaws(route, route.goal_row, yaws).tolist())
    straights = (_along(route, goal, yaw, first, reach) for yaw in allowed)
    return max(straights, key=lambda one: (len(one.metres_left), one.spare))


def _fitted_end(route: Route, first: int) -> tuple[complex, float] | None:
    """That of a spline which is straight from this row on. It suits the waypoints before, too."""
    direct = route._replace(preferences=dataclasses.replace(route.preferences, approach=0.0))
    is_within = abs(route.place[first:] - route.place[-1]) <= abs(route.preferences.approach)
    first += int(np.argmax(is_within))
    guide = along_polyline(route)._replace(straights=route.goal_row - first)
    for states, is_known, leg_to in spline_proposals(direct, guide).proposals:
        if (
            is_known[first - 1 :].all()
            and lengths_of([leg_to(route.goal_row).path])[-1] * route.approach > 0.0
        ):
            return states.place[-1], states.yaw[-1]
    return None


def _along(route: Route, end: complex, yaw: float, first: int, reach: Floats) -> Straight:
    """Go back from the goal for as long as this line passes the waypoints in order."""
    route.check()
    rows, approach = np.arange(route.goal_row - 1, first - 1, -1), route.preferences.approach
    seen = (end - route.place[rows]) / cmath.rect(math.copysign(1.0, approach), yaw)
    turn = abs(np.exp(1j * allowed_yaws(route, rows, np.array(yaw))) - cmath.rect(1.0, yaw))
    # Each waypoint's disc covers a range of the metres that are left.
    half = np.sqrt(np.maximum(reach[rows] ** 2 - seen.imag**2, 0.0))
    least = np.maximum.accumulate(np.maximum(seen.real - half, 0.0))
    most = np.minimum(seen.real + half, abs(approach))
    is_passed = (abs(seen.imag) <= reach[rows]) & (least <= most) & (turn <= NEGLIGIBLE_TURN)
    passed = np.s_[: np.argmin(np.append(is_passed, False))]
    most = np.minimum.accumulate(most[passed][::-1])[::-1]
    left = np.maximum.accumulate(np.clip(seen.real[passed], least[passed], most))
    spare = (route.reach[rows][passed] - abs(seen[passed] - left)).min(initial=math.inf)
    return Straight(end, yaw, left[::-1], max(float(spare), 0.0))


def _cut(route: Route, last: Path, metres_left: list[float]) -> list[Path]:
    """The last leg, in one part for each waypoint on its approach and one for the goal."""
    (x, y, yaw), gear = last.end, math.copysign(1.0, route.approach)
    *turns, (_, straight) = last.segments
    back = cmath.rect(-gear, yaw)
    marks = [max(abs(straight), metres_left[0]), *metres_left, 0.0]
    legs, start = [], last.start
    for far, near in itertools.pairwise(paced(marks, route.check)):
        end = x + near * back.real, y + near * back.imag, yaw
        legs.append(make_path(start, end, [*turns, (0.0, gear * (far - near))]))
        start, turns = end, []
    return legs
