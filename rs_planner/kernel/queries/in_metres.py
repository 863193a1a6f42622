"""Whole queries in world coordinates and metres.

Checking is part of the same pass: the length of a query that cannot be answered is NaN. Finding out
why is left to the library.
"""

import math

from rs_planner.backends.ops import where, wrap
from rs_planner.kernel.geometry.curve import Curve, curve_length, mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.geometry.tolerances import REACH_LIMIT, SMALLEST_RADIUS, YAW_LIMIT
from rs_planner.kernel.paper.fixed_heading import shortest_length, shortest_path
from rs_planner.kernel.paper.free_heading import free_length, free_path

Pose = tuple[float, float, float]
Row = tuple[float, float, float, float]  # How many numbers were given, then x, y and yaw
Number = tuple[float]


def checked_radius(x: float, y: float, yaw0: float, yaw1: float, radius: float) -> float:
    in_range = (abs(x) + abs(y) < REACH_LIMIT) & (abs(yaw0) + abs(yaw1) < YAW_LIMIT)
    return where(in_range & (radius >= SMALLEST_RADIUS), radius, math.nan)


def finite(metres: float) -> float:
    return where(metres < math.inf, metres, math.nan)


def in_metres(length: float, x: float, y: float, yaw0: float, yaw1: float, radius: float) -> float:
    return finite(length * checked_radius(x, y, yaw0, yaw1, radius))


def length_to_pose(start: Pose, goal: Pose, radius: float) -> float:
    x, y, phi, noise = to_local(start[0], start[1], start[2], goal[0], goal[1], goal[2], radius)
    return in_metres(shortest_length(x, y, phi, noise), x, y, start[2], goal[2], radius)


def length_to_position(start: Pose, x1: float, y1: float, radius: float) -> tuple[float, float]:
    """The length and the final heading."""
    x0, y0, yaw0 = start
    x, y, _, noise = to_local(x0, y0, yaw0, x1, y1, yaw0, radius)
    length, omega = free_length(x, y, noise)
    return in_metres(length, x, y, yaw0, 0.0, radius), wrap(yaw0 + omega)


def curve_to_pose(start: Pose, goal: Pose, radius: float) -> tuple[float, Curve]:
    """The length, and the curve with lengths in metres."""
    x, y, phi, noise = to_local(start[0], start[1], start[2], goal[0], goal[1], goal[2], radius)
    curve = shortest_path(x, y, phi, noise)
    length = in_metres(curve_length(curve), x, y, start[2], goal[2], radius)
    return length, mirror_back(curve, radius, 1.0)


def curve_to_position(
    start: Pose, x1: float, y1: float, radius: float
) -> tuple[float, Curve, float]:
    """The length, the curve with lengths in metres, and the final heading."""
    x0, y0, yaw0 = start
    x, y, _, noise = to_local(x0, y0, yaw0, x1, y1, yaw0, radius)
    curve, omega = free_path(x, y, noise)
    length = in_metres(curve_length(curve), x, y, yaw0, 0.0, radius)
    return length, mirror_back(curve, radius, 1.0), wrap(yaw0 + omega)


def one_length(start: Row, goal: Row, turning: Number) -> float:
    """For a single call from Python, whose arguments may have any size."""
    (radius,) = turning
    if start[0] == 3.0 and goal[0] == 3.0:
        return length_to_pose(start[1:], goal[1:], radius)
    if start[0] == 3.0 and goal[0] == 2.0:
        return length_to_position(start[1:], goal[1], goal[2], radius)[0]
    return math.nan


def one_heading(start: Row, goal: Row, turning: Number) -> float:
    length, heading = length_to_position(start[1:], goal[1], goal[2], turning[0])
    return heading if start[0] == 3.0 and goal[0] == 2.0 and length >= 0.0 else math.nan


def one_record(start: Row, goal: Row, turning: Number) -> tuple[float, ...]:
    """A path as the flat record that `sampling` describes."""
    (size, x0, y0, yaw0), (radius,) = start, turning
    if goal[0] == 3.0:
        length, curve = curve_to_pose(start[1:], goal[1:], radius)
        yaw1 = wrap(goal[3])
    else:
        length, curve, yaw1 = curve_to_position(start[1:], goal[1], goal[2], radius)
    head = (
        length if size == 3.0 else math.nan,
        curve.kind,
        x0,
        y0,
        wrap(yaw0),
        goal[1],
        goal[2],
        yaw1,
    )
    first, last = curve.first_turn / radius, curve.last_turn / radius
    before = first, curve.first, -first, curve.second
    after = -last, curve.fourth, last, curve.last
    return head + before + (0.0, curve.straight) + after
