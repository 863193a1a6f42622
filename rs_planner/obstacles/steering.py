"""Exact routes between poses, what they cost, and whether they are free.

A *motion* names one way of driving as a small number: its sign is the direction, and its size is
1 to the right, 2 straight on and 3 to the left. 0 is standing, and joins any motion for nothing.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.kernel.fixed_heading import shortest_path
from rs_planner.kernel.frame import to_local
from rs_planner.kernel.one_way import forward_free_path, forward_path
from rs_planner.kernel.ops import wrap
from rs_planner.kernel.route import Route, mirror_back
from rs_planner.obstacles.collision import Scene, reach
from rs_planner.obstacles.poses import Pose, drive

PIECES = 5


class Driving(NamedTuple):
    """The turning radius in cells, and what driving costs.

    Attributes:
        forward, reverse: The cost of a cell's length. The lesser is 1.
        cusp: The cost of a change of direction.
        change: The cost of any change of motion, which keeps wiggles out.
    """

    radius: float
    forward: float
    reverse: float
    cusp: float
    change: float


def piece(route: Route, i: int) -> tuple[float, float]:
    """Return the turn and the length in radii of one of a route's five segments."""
    turns = (route.first_turn, -route.first_turn, 0.0, -route.last_turn, route.last_turn)
    return turns[i], (route.first, route.second, route.straight, route.fourth, route.last)[i]


def single(turn: float, length: float) -> Route:
    """Return the route of one segment."""
    if turn == 0.0:
        return Route(0.0, 1.0, 1.0, 0.0, 0.0, length, 0.0, 0.0)
    return Route(0.0, turn, 1.0, length, 0.0, 0.0, 0.0, 0.0)


def motion_of(turn: float, length: float) -> float:
    return math.copysign(2.0 + turn, length)


def joint_cost(driving: Driving, before: float, after: float) -> float:
    if before * after < 0.0:
        return driving.change + driving.cusp
    return driving.change if before != after and before * after != 0.0 else 0.0


def travel_cost(driving: Driving, length: float) -> float:
    return length * driving.forward if length > 0.0 else -length * driving.reverse


def route_cost(driving: Driving, route: Route, before: float) -> tuple[float, float]:
    """Return the cost of a route that follows a motion, and the motion in which it ends."""
    cost = 0.0
    for i in range(PIECES):
        turn, length = piece(route, i)
        if length != 0.0:
            motion = motion_of(turn, length)
            cost += travel_cost(driving, length * driving.radius)
            cost += joint_cost(driving, before, motion)
            before = motion
    return cost, before


def first_motion(route: Route, otherwise: float) -> float:
    for i in range(PIECES):
        turn, length = piece(route, i)
        if length != 0.0:
            return motion_of(turn, length)
    return otherwise


def steer(
    driving: Driving, start: Pose, end: Pose, before: float, after: float, bound: float
) -> tuple[float, Route]:
    """Return the cheapest of the shortest route and the two one-way routes, with its cost.

    The cost includes the joints with the motions before and after. The one-way routes are left
    out where they cannot cost less than `bound`.
    """
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, driving.radius)
    best = shortest_path(x, y, phi, noise)
    least, last = route_cost(driving, best, before)
    least += joint_cost(driving, last, after)
    length = abs(best.first) + abs(best.second) + abs(best.straight)
    length = (length + abs(best.fourth) + abs(best.last)) * driving.radius
    for i in range(2):
        gear = 1.0 - 2.0 * i
        backmost = min(
            gear * best.first,
            gear * best.second,
            gear * best.straight,
            gear * best.fourth,
            gear * best.last,
        )
        cusps = driving.cusp if gear * before < 0.0 or gear * after < 0.0 else 0.0
        if backmost < 0.0 and length * travel_cost(driving, gear) + cusps < min(least, bound):
            route = mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0)
            cost, last = route_cost(driving, route, before)
            cost += joint_cost(driving, last, after)
            if cost < least:
                least, best = cost, route
    return least, best


def aim(driving: Driving, start: Pose, x: float, y: float, before: float, after: float) -> float:
    """Return the heading in which the cheaper one-way route reaches a position."""
    x, y, _, noise = to_local(start.x, start.y, start.yaw, x, y, start.yaw, driving.radius)
    least, heading = math.inf, start.yaw
    for i in range(2):
        gear = 1.0 - 2.0 * i
        route, omega = forward_free_path(gear * x, y, noise)
        cost, last = route_cost(driving, mirror_back(route, gear, 1.0), before)
        cost += joint_cost(driving, last, after)
        if cost < least:
            least, heading = cost, start.yaw + gear * omega
    return wrap(heading)


def is_free(scene: Scene, radius: float, start: Pose, route: Route) -> bool:
    """Return whether the body can drive a route from a free pose."""
    for i in range(PIECES):
        turn, length = piece(route, i)
        if length != 0.0:
            if reach(scene, start, turn / radius, length * radius) < abs(length * radius):
                return False
            start = drive(start, turn / radius, length * radius)
    return True
