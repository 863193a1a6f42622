"""Proposes headings that no lattice holds, yet which points on a line or a path call for."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rs_planner.backends.ops import PI, wrap
from rs_planner.checks import Pose
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.objective import EVEN
from rs_planner.kernel.weighted.one_way import forward_heading
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.through.route import Floats, Route, States, on_waypoints
from rs_planner.shortest import single

Aim = Callable[[Pose, tuple[float, float], float], float]  # The best final yaw, given a radius


def natural_states(route: Route) -> list[States]:
    """Each heading as the best for the leg before or after it alone, and the `chord_states`."""
    weights = route.weights
    aims: list[Aim] = [single.heading] if weights.forward + weights.reverse < math.inf else []
    if weights != EVEN:
        aims.append(_forward_aim if weights.forward == 1.0 else _reverse_aim)
    given = np.where(route.heading_tolerance == PI, math.nan, route.yaw)
    rows = np.column_stack([route.place.real, route.place.imag, given])
    found = [_aimed(route, rows, aim, 0.0) for aim in aims]
    found += [_aimed(route, rows[::-1], aim, PI)[::-1] for aim in aims]
    return [on_waypoints(route, yaws) for yaws in paced(found, route.check)] + chord_states(route)


def chord_states(route: Route) -> list[States]:
    """In each gear: on the circle through a waypoint and its neighbours, and along either chord."""
    forward, reverse, _ = route.weights
    # The angles between the vehicle's heading and its motion
    turned = [0.0] * (forward < math.inf) + [PI] * (reverse < math.inf)
    steps = np.diff(route.place) / route.radius
    arriving, leaving = np.append(steps[0], steps), np.append(steps, steps[-1])
    bearings, found = (np.angle(arriving), np.angle(leaving)), []
    for motion in bearings[0] + bearings[1] - np.angle(arriving + leaving), *bearings:
        route.check()
        found += [on_waypoints(route, motion + angle) for angle in turned]
    return found


def _aimed(route: Route, rows: Any, aim: Aim, turned: float) -> Floats:
    """Each free heading as the best for its own leg alone. Going back, the vehicle is turned."""
    x, y, yaw = rows[0].tolist()
    headings, radius = [0.0 if math.isnan(yaw) else yaw], route.radius
    for next_x, next_y, yaw in map(np.ndarray.tolist, paced(rows[1:], route.check)):
        if math.isnan(yaw):
            yaw = wrap(aim((x, y, headings[-1] + turned), (next_x, next_y), radius) - turned)
        headings.append(yaw)
        x, y = next_x, next_y
    return np.array(headings)


def _forward_aim(pose: Pose, position: tuple[float, float], radius: float) -> float:
    x, y, _, noise = to_local(*pose, *position, pose[2], radius)
    return pose[2] + forward_heading(x, y, noise)


def _reverse_aim(pose: Pose, position: tuple[float, float], radius: float) -> float:
    return _forward_aim((pose[0], pose[1], pose[2] + PI), position, radius) - PI
