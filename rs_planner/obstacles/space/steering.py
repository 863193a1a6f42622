"""Exact curves between poses, what they cost, and whether they are free."""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.backends.marks import by_reference, compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import wrap
from rs_planner.kernel.geometry.curve import Curve, mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.kernel.weighted.one_way import forward_free_path, forward_path
from rs_planner.obstacles.collision.checker import Checker, reach, surely_hits
from rs_planner.obstacles.collision.penalties import Wishes
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.motions import STANDING, Stroke, continued, is_cusp, motion_of

NUMBA_OPTIONS = WITHOUT_ALLOCATION

PIECES = 5


@by_reference
class Driving(NamedTuple):
    """The turning radius in cells, and what driving costs.

    Attributes:
        forward, reverse: The cost of a cell's length. The lesser is 1.
        cusp: The cost of a change of direction.
        change: The cost of any change of motion, which keeps wiggles out.
        min_stroke, short_stroke: The least length of a stroke, and the cost of a shorter one.
    """

    radius: float
    forward: float
    reverse: float
    cusp: float
    change: float
    min_stroke: float
    short_stroke: float
    wishes: Wishes


def piece(curve: Curve, i: int) -> tuple[float, float]:
    """Return the turn and the length in radii of one of a curve's five segments."""
    turns = (curve.first_turn, -curve.first_turn, 0.0, -curve.last_turn, curve.last_turn)
    return turns[i], (curve.first, curve.second, curve.straight, curve.fourth, curve.last)[i]


def single(turn: float, length: float) -> Curve:
    """Return the curve of one segment."""
    if turn == 0.0:
        return Curve(0.0, 1.0, 1.0, 0.0, 0.0, length, 0.0, 0.0)
    return Curve(0.0, turn, 1.0, length, 0.0, 0.0, 0.0, 0.0)


def joint_cost(driving: Driving, before: Stroke, motion: int) -> float:
    """Return the cost of going on in a motion."""
    if is_cusp(before.motion, motion):
        return driving.change + driving.cusp + _stroke_cost(driving, before.length)
    is_change = before.motion != motion and before.motion != STANDING and motion != STANDING
    return driving.change if is_change else 0.0


def closing_cost(driving: Driving, before: Stroke, after: Stroke) -> float:
    """Return the cost of joining a path to the rest, which completes a stroke."""
    length = continued(before, after.motion, after.length).length
    return joint_cost(driving, before, after.motion) + _stroke_cost(driving, length)


def _stroke_cost(driving: Driving, length: float) -> float:
    return driving.short_stroke if 0.0 < length < driving.min_stroke else 0.0


def travel_cost(driving: Driving, length: float) -> float:
    return length * driving.forward if length > 0.0 else -length * driving.reverse


def curve_cost(driving: Driving, curve: Curve, before: Stroke) -> tuple[float, Stroke]:
    """Return the cost of a curve without its penalty, and the stroke in which it ends."""
    cost = 0.0
    for i in range(PIECES):
        turn, length = piece(curve, i)
        if length != 0.0:
            motion = motion_of(turn, length)
            cost += travel_cost(driving, length * driving.radius)
            cost += joint_cost(driving, before, motion)
            before = continued(before, motion, abs(length) * driving.radius)
    return cost, before


@compiled_apart
def steer(
    driving: Driving, start: Pose, end: Pose, before: Stroke, after: Stroke, bound: float
) -> tuple[float, Curve]:
    """Return the cheapest of the shortest curve and the two one-way curves, with its cost.

    The cost includes the joints with the strokes before and after, but no penalty. The one-way
    curves are left out where they cannot cost less than `bound`.
    """
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, driving.radius)
    best = shortest_path(x, y, phi, noise)
    least, last = curve_cost(driving, best, before)
    least += closing_cost(driving, last, after)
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
        cusps = driving.cusp if gear * before.motion < 0.0 or gear * after.motion < 0.0 else 0.0
        if backmost < 0.0 and length * travel_cost(driving, gear) + cusps < min(least, bound):
            curve = mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0)
            cost, last = curve_cost(driving, curve, before)
            cost += closing_cost(driving, last, after)
            if cost < least:
                least, best = cost, curve
    return least, best


@compiled_apart
def aim(driving: Driving, start: Pose, x: float, y: float, before: Stroke, after: Stroke) -> float:
    """Return the heading in which the cheaper one-way curve reaches a position."""
    x, y, _, noise = to_local(start.x, start.y, start.yaw, x, y, start.yaw, driving.radius)
    least, heading = math.inf, start.yaw
    for i in range(2):
        gear = 1.0 - 2.0 * i
        curve, omega = forward_free_path(gear * x, y, noise)
        cost, last = curve_cost(driving, mirror_back(curve, gear, 1.0), before)
        cost += closing_cost(driving, last, after)
        if cost < least:
            least, heading = cost, start.yaw + gear * omega
    return wrap(heading)


@compiled_apart
def is_free(checker: Checker, radius: float, start: Pose, curve: Curve) -> bool:
    """Return whether the body can drive a curve from a free pose.

    Most curves that are tried run right into something, which a first, quick pass shows.
    """
    for is_exact in (False, True):
        pose = start
        for i in range(PIECES):
            turn, length = piece(curve, i)
            if length == 0.0:
                continue
            curvature, length = turn / radius, length * radius
            if is_exact:
                if reach(checker, pose, curvature, length) < abs(length):
                    return False
            elif surely_hits(checker, pose, curvature, length):
                return False
            pose = drive(pose, curvature, length)
    return True


def end_of(start: Pose, radius: float, curve: Curve) -> Pose:
    for i in range(PIECES):
        turn, length = piece(curve, i)
        if length != 0.0:
            start = drive(start, turn / radius, length * radius)
    return start
