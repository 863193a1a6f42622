"""The estimate of the cost that is left from a pose to the other end of the search."""

from __future__ import annotations

import math

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import atan2, sincos, wrap
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, body_point, pose_of
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import OPEN_ENDED, stroke_of
from rs_planner.obstacles.courses.steering import aim, steer_plainly
from rs_planner.obstacles.regions.graph import Regions, region_at
from rs_planner.obstacles.search.heuristic import way
from rs_planner.obstacles.search.state import Search

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def estimate_from(
    search: Search, checker: Checker, regions: Regions, driving: Driving, pose: Pose, side: int
) -> float:
    """Guess the cost to the other end: the greater of the way round and the exact course."""
    x, y = body_point(pose, checker.body.core_x, checker.body.core_y)
    around, way_x, way_y = way(
        search.heuristics[side], regions, region_at(regions, int(x), int(y)), x, y
    )
    if way_x != 0.0 or way_y != 0.0:
        sin, cos = sincos(pose.yaw)
        ahead, aside = way_x * cos + way_y * sin, abs(way_y * cos - way_x * sin)
        if driving.forward == driving.reverse:
            ahead = abs(ahead)
        elif (driving.forward > driving.reverse) == (side == 0):
            ahead = -ahead
        # An arc onto the way is this much longer than the ground that it gains.
        around += driving.radius * (atan2(aside, ahead) - aside / math.sqrt(ahead**2 + aside**2))
    target = pose_of(search.nodes[1 - side])
    direct = math.sqrt((target.x - pose.x) ** 2 + (target.y - pose.y) ** 2)
    if around > direct + math.pi * driving.radius:
        return around
    target = pose_of(search.nodes[root_for(search, driving, pose, side)])
    # One-way courses are worth their time only where the directions cost differently.
    bound = 0.0 if driving.forward == driving.reverse else math.inf
    start, end = (pose, target) if side == 0 else (target, pose)
    return max(around, steer_plainly(driving, start, end, OPEN_ENDED, OPEN_ENDED, bound)[0])


def root_for(search: Search, driving: Driving, pose: Pose, side: int) -> int:
    """Return the other tree's root, or of several the one that lies best on the way from a pose."""
    nodes, root = search.nodes, 1 - side
    if side == 0 and search.roots > 2:
        heading = aim(driving, pose, nodes[1]["x"], nodes[1]["y"], OPEN_ENDED, stroke_of(nodes[1]))
        for other in range(2, search.roots):
            if abs(wrap(nodes[other]["yaw"] - heading)) < abs(wrap(nodes[root]["yaw"] - heading)):
                root = other
    return root
