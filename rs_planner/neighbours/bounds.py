"""Lower bounds, in radii, of the distance from a query to every pose in a box.

All follow from one fact: over each radius that it drives, a vehicle moves one radius along its
heading and turns by at most one radian.
"""

from typing import NamedTuple

from rs_planner.backends.native import INLINED
from rs_planner.backends.ops import (
    HALF_PI,
    PI,
    TWO_PI,
    maximum,
    minimum,
    sincos,
    sincos_acute,
    sqrt,
    where,
    wrap,
)
from rs_planner.kernel.geometry.curve import curve_length
from rs_planner.kernel.geometry.frame import last_place, to_local
from rs_planner.kernel.geometry.tolerances import ARITHMETIC_NOISE, COORDINATE_NOISE
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.queries.in_metres import Pose

NUMBA_OPTIONS = INLINED

# Times the rounding that the kernel allows for. It may move a goal that far along either axis, and
# a bound has rounding of its own.
CAUTION = 4.0


class Query(NamedTuple):
    """A pose with a wrapped yaw. `noise` is how far rounding may move another, in radii."""

    pose: Pose
    sin: float
    cos: float
    radius: float
    per_metre: float
    noise: float


class Box(NamedTuple):
    """A centre, and how far poses lie from it along each axis, in metres and radians."""

    x: float
    y: float
    yaw: float
    half_x: float
    half_y: float
    half_yaw: float


def query_at(pose: Pose, radius: float) -> Query:
    sin, cos = sincos(pose[2])
    noise = ARITHMETIC_NOISE + COORDINATE_NOISE * last_place(pose[0], pose[1]) / radius
    return Query(pose, sin, cos, radius, 1.0 / radius, CAUTION * noise)


def turn_between(yaw: float, other: float) -> float:
    """The smaller angle between two wrapped yaws."""
    return minimum(abs(yaw - other), TWO_PI - abs(yaw - other))


def gap_along(query: Query, box: Box, sin: float, cos: float) -> float:
    """The least offset of the box from the query, either way along an axis."""
    centre = abs((box.x - query.pose[0]) * cos + (box.y - query.pose[1]) * sin)
    gap = (centre - box.half_x * abs(cos) - box.half_y * abs(sin)) * query.per_metre
    return maximum(gap - query.noise, 0.0)


def quick_bound(query: Query, box: Box) -> float:
    """The largest of the straight line, the turn, and what it takes to get so far sideways."""
    dx = maximum((abs(box.x - query.pose[0]) - box.half_x) * query.per_metre - query.noise, 0.0)
    dy = maximum((abs(box.y - query.pose[1]) - box.half_y) * query.per_metre - query.noise, 0.0)
    turn = turn_between(box.yaw, query.pose[2])
    # A path of length L that ends turned by φ gets farthest aside if it turns out and back: by
    # L²/4 + Lφ/2 − φ²/4. Solved for L, that is least where φ = L.
    aside = gap_along(query, box, query.cos, -query.sin)
    phi = turn + box.half_yaw
    phi_squared = minimum(phi * phi, 2.0 * aside)
    sideways = sqrt(2.0 * phi_squared + 4.0 * aside) - sqrt(phi_squared)
    return maximum(maximum(sqrt(dx * dx + dy * dy), turn - box.half_yaw), sideways)


def size_of(query: Query, box: Box) -> float:
    return (box.half_x + box.half_y) * query.per_metre + box.half_yaw


def close_bound(query: Query, box: Box, known: float) -> float:
    """A bound from the path to the centre, which closes in on the truth as the box shrinks.

    `known` is a positive bound that is already known. A path to the centre costs as much as a
    pose's distance does, so this pays only for boxes that are small beside their distance.
    """
    x0, y0, yaw0 = query.pose
    x, y, phi, noise = to_local(x0, y0, yaw0, box.x, box.y, box.yaw, query.radius)
    curve = shortest_path(x, y, phi, noise)
    half_x, half_y = box.half_x * query.per_metre, box.half_y * query.per_metre
    spread = sqrt(half_x * half_x + half_y * half_y)
    spread += where(spread > 0.0, query.noise, 0.0)
    # Turning the goal changes the distance by no more than the angle.
    unmoved = curve_length(curve) - box.half_yaw
    known = maximum(known, unmoved - steepest_slope(known) * spread)
    known = maximum(known, unmoved - steepest_slope(known) * spread)
    axis = wrap(yaw0 + curve.first_turn * (curve.first - curve.second))
    return maximum(known, bound_along(query, box, axis))


def steepest_slope(distance: float) -> float:
    """How fast a distance of at least this much can change as the goal is moved.

    It is steepest sideways, at the end of four arcs of equal length.
    """
    return 1.0 / sincos_acute(minimum(0.25 * distance, HALF_PI))[0]


def bound_along(query: Query, box: Box, axis: float) -> float:
    """The progress to be made along an axis, and what turning onto it and off it wastes.

    For the axis of a path's straight it is mostly that path's length. So it tells poses apart where
    the distance is flat: along a wall seen from afar, and among yaws near Ω.
    """
    sin, cos = sincos(axis)
    progress = gap_along(query, box, sin, cos)
    onto, off = turn_between(query.pose[2], axis), turn_between(box.yaw, axis)
    onto_sin = abs(query.sin * cos - query.cos * sin)
    forward = length_by_way_of(progress, onto, onto_sin, off, box.half_yaw)
    return minimum(forward, length_by_way_of(progress, PI - onto, onto_sin, PI - off, box.half_yaw))


def length_by_way_of(
    progress: float, onto: float, onto_sin: float, off: float, half_yaw: float
) -> float:
    """The least length if the heading comes nearest to the axis in one of its two directions.

    `onto` and `off` are the angles from that direction to the query's yaw and to the box's.
    """
    least_off = maximum(off - half_yaw, 0.0)
    off_sin = sincos_acute(minimum(least_off, PI - least_off))[0]
    by_arcs = progress_of_arc(onto, onto_sin) + progress_of_arc(least_off, off_sin)
    straight = progress - by_arcs
    # Where the arcs alone would overshoot, a path can save by not quite turning onto the axis. It
    # stays no farther from it than it is at either end.
    askew = minimum(minimum(onto, PI - onto), minimum(off, PI - off) + half_yaw)
    overshoot = maximum(2.0 * half_yaw - straight, 0.0)
    saving = overshoot * (1.0 / maximum(sincos_acute(askew)[1], ARITHMETIC_NOISE) - 1.0)
    return onto + least_off + straight - saving


def progress_of_arc(angle: float, sin: float) -> float:
    """How far turning onto an axis moves a vehicle along it, with a cusp where it lies across."""
    return where(angle <= HALF_PI, sin, 2.0 - sin)
