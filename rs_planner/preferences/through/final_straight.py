"""Finding the waypoints that a final approach passes through on its way to the goal."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from rs_planner import checks
from rs_planner.backends.ops import PI
from rs_planner.kernel.geometry.frame import last_place, slack_at, to_local
from rs_planner.kernel.geometry.tolerances import NEGLIGIBLE_TURN
from rs_planner.kernel.weighted.heading_search import allows
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.target import tolerance_at
from rs_planner.preferences.through.headings import Places, nearest_allowed


class FinalStraight(NamedTuple):
    """The last part of an approach, from the first waypoint that lies on it."""

    yaw: float
    metres_left: list[float]  # From each waypoint on it to the goal, beginning with the goal's 0
    approach: float  # What is still to be driven before the first of them


def final_straight(
    places: Places, radius: float, preferences: Preferences, check: Check
) -> FinalStraight | None:
    """The allowed approach that passes the most waypoints, if any passes one before the goal."""
    goal, approach = places[-1], preferences.approach
    first, reach = len(places) - 1, abs(approach) + _slack(goal, approach, radius)
    while first and math.dist(places[first - 1][:2], goal[:2]) <= reach:
        check()
        first -= 1
    near = places[first:]

    # Given yaws come first, since they are exact. Of bearings, the longer are the more precise.
    yaws = [*goal[2:], *(yaw + PI for yaw in goal[2:]), *near[0][2:]]
    for x, y, *yaw in near[:1] + near[-2:-1]:
        if (x, y) != goal[:2]:
            yaws += [*yaw, math.atan2((goal[1] - y) * approach, (goal[0] - x) * approach)]
    tolerance, either = tolerance_at(goal, preferences), float(preferences.either_heading)
    straights = [
        _along(yaw, near, radius, approach, check)
        for yaw in map(checks.wrapped, yaws)
        if tolerance == PI
        or allows(tolerance + NEGLIGIBLE_TURN, either, checks.wrapped(yaw - goal[2]))
    ]
    best = max(straights, key=lambda straight: len(straight.metres_left), default=None)
    return best if best and len(best.metres_left) > 1 else None


def straight_beside(
    places: Places, preferences: Preferences, check: Check
) -> tuple[Places, FinalStraight] | None:
    """An allowed approach that passes waypoints within their tolerance, and them moved onto it."""
    goal, approach = places[-1], preferences.approach
    end, gear = complex(*goal[:2]), math.copysign(1.0, approach)
    earlier = paced(places[-2::-1], check)
    far = next((p for p in earlier if math.dist(p[:2], goal[:2]) >= abs(approach)), places[0])
    bearing = far[2] if len(far) == 3 else cmath.phase(gear * (end - complex(*far[:2])))
    limits = tolerance_at(goal, preferences), preferences.either_heading
    yaw = checks.wrapped(nearest_allowed(np.array([bearing]), goal[-1], *limits).item())

    back, moved, metres_left = cmath.rect(-gear, yaw), [goal], [0.0]
    reach = preferences.waypoint_tolerance - 2.0 * last_place(goal[0], goal[1])
    for place in earlier:
        seen = (complex(*place[:2]) - end) / back
        metres = max(seen.real, metres_left[-1])
        is_turned = len(place) == 3 and abs(checks.wrapped(place[2] - yaw)) > NEGLIGIBLE_TURN
        if is_turned or abs(seen - metres) > reach or metres > abs(approach):
            break
        onto = end + metres * back
        moved.append((onto.real, onto.imag))
        metres_left.append(metres)
    if len(moved) == 1:
        return None
    straight = FinalStraight(yaw, metres_left, approach - gear * metres_left[-1])
    return [*places[: -len(moved)], *reversed(moved)], straight


def _along(
    yaw: float, places: Places, radius: float, approach: float, check: Check
) -> FinalStraight:
    """Go back from the goal for as long as the waypoints lie, in order, on the line of this yaw."""
    goal, gear = places[-1], math.copysign(1.0, approach)
    metres_left, slack = [0.0], _slack(goal, approach, radius)
    for place in paced(places[-2::-1], check):
        its_yaw = place[2] if len(place) == 3 else yaw
        x, y, phi, _ = to_local(goal[0], goal[1], yaw, place[0], place[1], its_yaw, radius)
        metres = -gear * x * radius
        if abs(metres - abs(approach)) <= slack:
            metres = abs(approach)
        if abs(y) * radius > slack or abs(phi) > NEGLIGIBLE_TURN or metres < metres_left[-1]:
            break
        metres_left.append(metres)
    return FinalStraight(yaw, metres_left, gear * max(abs(approach) - metres_left[-1], 0.0))


def _slack(goal: tuple[float, ...], approach: float, radius: float) -> float:
    """How far rounding may have moved a waypoint off the approach, in metres."""
    x, y, phi, noise = to_local(goal[0], goal[1], 0.0, goal[0] + approach, goal[1], 0.0, radius)
    return slack_at(x, y, phi, noise) * radius
