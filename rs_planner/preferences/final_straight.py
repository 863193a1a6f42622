"""Finding the waypoints that a final approach passes through on its way to the goal."""

import math
from typing import NamedTuple

from rs_planner import checks
from rs_planner.backends.ops import PI
from rs_planner.kernel.geometry.frame import slack_at, to_local
from rs_planner.kernel.geometry.tolerances import NEGLIGIBLE_TURN
from rs_planner.kernel.weighted.heading_search import allows
from rs_planner.preferences.goal import tolerance_at
from rs_planner.preferences.headings import Places
from rs_planner.preferences.options import Preferences


class FinalStraight(NamedTuple):
    """The last part of an approach, from the first waypoint that lies on it."""

    yaw: float
    metres_left: list[float]  # From each waypoint on it to the goal, beginning with the goal's 0
    approach: float  # What is still to be driven before the first of them


def final_straight(places: Places, radius: float, preferences: Preferences) -> FinalStraight | None:
    """The allowed approach that passes the most waypoints, if any passes one before the goal."""
    goal, approach = places[-1], preferences.approach
    first, reach = len(places) - 1, abs(approach) + _slack(goal, approach, radius)
    while first and math.dist(places[first - 1][:2], goal[:2]) <= reach:
        first -= 1
    near = places[first:]

    # Given yaws come first, since they are exact. Of bearings, the longer are the more precise.
    yaws = [*goal[2:], *(yaw + PI for yaw in goal[2:]), *near[0][2:]]
    for x, y, *yaw in near[:1] + near[-2:-1]:
        if (x, y) != goal[:2]:
            yaws += [*yaw, math.atan2((goal[1] - y) * approach, (goal[0] - x) * approach)]
    tolerance, either = tolerance_at(goal, preferences), float(preferences.either_heading)
    straights = [
        _along(yaw, near, radius, approach)
        for yaw in map(checks.wrapped, yaws)
        if tolerance == PI
        or allows(tolerance + NEGLIGIBLE_TURN, either, checks.wrapped(yaw - goal[2]))
    ]
    best = max(straights, key=lambda straight: len(straight.metres_left), default=None)
    return best if best and len(best.metres_left) > 1 else None


def _along(yaw: float, places: Places, radius: float, approach: float) -> FinalStraight:
    """Go back from the goal for as long as the waypoints lie, in order, on the line of this yaw."""
    goal, gear = places[-1], math.copysign(1.0, approach)
    metres_left, slack = [0.0], _slack(goal, approach, radius)
    for place in places[-2::-1]:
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
