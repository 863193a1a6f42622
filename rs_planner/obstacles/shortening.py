"""Makes a course cheaper without letting it touch anything.

`shortcut` replaces stretches by exact routes, and `relax` moves the knots that remain. Both work
on a range of knots, so that a long course can be done in slices.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from rs_planner.kernel.ops import wrap
from rs_planner.kernel.route import route_length
from rs_planner.obstacles.collision import Scene
from rs_planner.obstacles.course import route_of, tie
from rs_planner.obstacles.frontier import pose_of
from rs_planner.obstacles.native import WITHOUT_ALLOCATION
from rs_planner.obstacles.poses import Pose, body_point, drive
from rs_planner.obstacles.steering import (
    Driving,
    aim,
    first_motion,
    is_free,
    joint_cost,
    route_cost,
    single,
    steer,
)

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_TIE = 1e-9
"""Radii. Costs closer than this are equal, and the course with fewer knots wins."""
_WORTHWHILE = 1e-3
"""Radii. A knot moves only to gain this much."""
_FINEST_MOVE = 0.03
"""Radii, or radians."""
_MOVES, _MOST_ROUNDS = 10, 40
_MOST_MISSES = 3


class Ends(NamedTuple):
    """What is fixed at the ends of a course.

    Attributes:
        before: The motion in which the vehicle comes to the start.
        x, y, yaw: The goal. The last knot lies `approach` before it.
        tolerance: How far the last heading may be from `yaw`, give or take whole `period`s.
        after: The motion of the approach, or 0.
    """

    before: float
    x: float
    y: float
    yaw: float
    tolerance: float
    period: float
    approach: float
    after: float


def arrival(ends: Ends, heading: float) -> Pose:
    """Return the last knot for the allowed heading that is nearest to the given one."""
    off = heading - ends.yaw
    periods = math.floor(off / ends.period + 0.5) * ends.period
    yaw = wrap(ends.yaw + periods + min(max(off - periods, -ends.tolerance), ends.tolerance))
    return drive(Pose(ends.x, ends.y, yaw), 0.0, -ends.approach)


def shortcut(
    knots: NDArray[np.void],
    scene: Scene,
    driving: Driving,
    ends: Ends,
    stride: int,
    begin: int,
    end: int,
) -> None:
    """Give each knot in a range the cheapest free route from one of a few earlier knots.

    Those are the knots on the best way to its predecessor, and others at doubling distances. Only
    pinned knots and every `stride`th take part.
    """
    knots[0]["cost"], knots[0]["motion"] = 0.0, ends.before
    for j in range(max(begin, 1), end):
        knot = knots[j]
        cost, knot["motion"] = route_cost(driving, route_of(knot), knots[j - 1]["motion"])
        knot["cost"], knot["previous"] = knots[j - 1]["cost"] + cost, j - 1
        if j % stride and not knot["pinned"]:
            continue
        after = _motion_after(knots, j, ends)
        is_loose = j == len(knots) - 1 and (ends.tolerance > 0.0 or ends.period < math.tau)
        ancestor, gap, misses = j - 1, 2 * stride, 0
        for i in range(j - 1, -1, -1):
            if (i % stride == 0 and (i == ancestor or j - i == gap)) or knots[i]["pinned"]:
                if i < j - 1:
                    misses += _is_cut_off(knots, scene, driving, i, j, pose_of(knot), after)
                if is_loose:
                    start, before = pose_of(knots[i]), knots[i]["motion"]
                    target = arrival(ends, aim(driving, start, ends.x, ends.y, before, after))
                    if _can_approach(scene, driving, ends, target):
                        _is_cut_off(knots, scene, driving, i, j, target, after)
            if knots[i]["pinned"] or misses == _MOST_MISSES:
                break
            if i == ancestor:
                ancestor = knots[i]["previous"]
            if j - i == gap:
                gap *= 2


def _is_cut_off(
    knots: NDArray[np.void],
    scene: Scene,
    driving: Driving,
    i: int,
    j: int,
    target: Pose,
    after: float,
) -> bool:
    """Tie knot j to knot i if that is cheaper. Return whether only an obstacle prevented it."""
    origin, knot = knots[i], knots[j]
    bound = knot["cost"] + joint_cost(driving, knot["motion"], after) - origin["cost"]
    bound += _TIE * driving.radius
    cost, route = steer(driving, pose_of(origin), target, origin["motion"], after, bound)
    if cost >= bound:
        return False
    if not is_free(scene, driving.radius, pose_of(origin), route):
        return True
    cost, knot["motion"] = route_cost(driving, route, origin["motion"])
    knot["cost"], knot["previous"] = origin["cost"] + cost, i
    tie(knot, target, route)
    return False


def keep_chosen(knots: NDArray[np.void]) -> int:
    """Move the knots that `shortcut` chose to the end of the array, and return where they begin."""
    slot = source = len(knots) - 1
    while True:
        tie(knots[slot], pose_of(knots[source]), route_of(knots[source]))
        knots[slot]["pinned"] = knots[source]["pinned"]
        if source == 0:
            return slot
        slot, source = slot - 1, knots[source]["previous"]


def relax(
    knots: NDArray[np.void], scene: Scene, driving: Driving, ends: Ends, begin: int, end: int
) -> None:
    """Move each knot in a range by ever smaller steps, for as long as that pays."""
    knots[0]["motion"] = ends.before
    last = len(knots) - 1
    for k in range(max(begin, 1), end):
        if k < last or ends.tolerance > 0.0:
            span = route_length(route_of(knots[k])) + route_length(
                route_of(knots[min(k + 1, last)])
            )
            size = math.pi if knots[k]["pinned"] else min(0.15 * span, 4.0)
            for _ in range(_MOST_ROUNDS):
                if not _nudge(knots, scene, driving, ends, k, size):
                    size *= 0.5
                    if size < _FINEST_MOVE:
                        break
        knots[k]["motion"] = route_cost(driving, route_of(knots[k]), knots[k - 1]["motion"])[1]


def _nudge(
    knots: NDArray[np.void], scene: Scene, driving: Driving, ends: Ends, k: int, size: float
) -> bool:
    """Try each move of one size on a knot, and return whether any was kept."""
    knot, is_last, moved = knots[k], k == len(knots) - 1, False
    start, before = pose_of(knots[k - 1]), knots[k - 1]["motion"]
    following = knots[k if is_last else k + 1]
    after = _motion_after(knots, k if is_last else k + 1, ends)
    least, motion = route_cost(driving, route_of(knot), before)
    if not is_last:
        onward, motion = route_cost(driving, route_of(following), motion)
        least += onward
    least += joint_cost(driving, motion, after)

    for move in range(2 if knot["pinned"] else _MOVES):
        pose = _moved(pose_of(knot), driving.radius, move, size)
        if is_last:
            pose = arrival(ends, pose.yaw)
        bound = least - _WORTHWHILE * driving.radius
        cost, route = steer(driving, start, pose, before, after if is_last else 0.0, bound)
        second = route
        if not is_last and cost < bound:
            motion = route_cost(driving, route, before)[1]
            onward, second = steer(driving, pose, pose_of(following), motion, after, bound - cost)
            cost += onward
        if cost >= bound or not is_free(scene, driving.radius, start, route):
            continue
        if is_last:
            if not _can_approach(scene, driving, ends, pose):
                continue
        elif is_free(scene, driving.radius, pose, second):
            tie(following, pose_of(following), second)
        else:
            continue
        tie(knot, pose, route)
        least, moved = cost, True
    return moved


def _moved(pose: Pose, radius: float, move: int, size: float) -> Pose:
    """Return a pose turned on the spot, shifted sideways, or driven in one of the six motions."""
    size = size if move % 2 else -size
    if move < 2:
        return Pose(pose.x, pose.y, pose.yaw + size)
    if move < 4:
        x, y = body_point(pose, 0.0, size * radius)
        return Pose(x, y, pose.yaw)
    return drive(pose, (move // 2 - 3.0) / radius, size * radius)


def _motion_after(knots: NDArray[np.void], k: int, ends: Ends) -> float:
    for following in range(k + 1, len(knots)):
        motion = first_motion(route_of(knots[following]), 0.0)
        if motion != 0.0:
            return motion
    return ends.after


def _can_approach(scene: Scene, driving: Driving, ends: Ends, pose: Pose) -> bool:
    """Return whether the approach is free, on condition that its first pose is."""
    return is_free(scene, driving.radius, pose, single(0.0, ends.approach / driving.radius))
