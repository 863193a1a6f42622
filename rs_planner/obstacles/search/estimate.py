"""What is left to pay from a node to the other end of the search.

The *estimate* errs on the low side, and rules nodes out. The *guess* orders them, and also counts
on shunting wherever the vehicle must turn without the room for it.
"""

from __future__ import annotations

import math

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import atan2, sincos, wrap
from rs_planner.kernel.objective import Weights, price_range
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.distances import room_at_least
from rs_planner.obstacles.collision.poses import Pose, body_point, pose_of
from rs_planner.obstacles.courses.driving import Driving, has_one_gear
from rs_planner.obstacles.courses.motions import OPEN_ENDED, Stroke, stroke_of
from rs_planner.obstacles.regions.graph import Regions, region_at
from rs_planner.obstacles.search.heuristic import way
from rs_planner.obstacles.search.open_list import NONE
from rs_planner.obstacles.search.state import Search
from rs_planner.obstacles.vehicles.interface import QUICK, USUAL, best_heading, estimate

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def estimate_from(
    search: Search, checker: Checker, regions: Regions, driving: Driving, node: np.void, side: int
) -> tuple[float, float]:
    """Return the estimate and the guess: each the greater of the way round and the exact course."""
    pose, weights = pose_of(node), driving.weights
    x, y = body_point(pose, checker.body.core_x, checker.body.core_y)
    around, way_x, way_y = way(
        search.heuristics[side], regions, region_at(regions, int(x), int(y)), x, y
    )
    least = guess = 0.0
    if way_x != 0.0 or way_y != 0.0 or around == math.inf:
        sin, cos = sincos(pose.yaw)
        ahead, aside = way_x * cos + way_y * sin, abs(way_y * cos - way_x * sin)
        off = atan2(aside, ahead if side == 0 else -ahead)
        least = _along_way(weights, around, off, price_range(weights)[0] * driving.radius)
        guess = _along_way(weights, around, off, _turning_price(search, checker, driving, pose))
    target = pose_of(search.nodes[1 - side])
    direct = math.sqrt((target.x - pose.x) ** 2 + (target.y - pose.y) ** 2)
    if around > direct + math.pi * driving.radius:
        return least, guess
    root = search.nodes[root_for(search, driving, pose, side)]
    start, end = (node, root) if side == 0 else (root, node)
    strokes, effort = (_gear_of(start), _gear_of(end)), USUAL if node["parent"] == NONE else QUICK
    exact = (
        estimate(driving, pose_of(start), pose_of(end), strokes, as_index(effort)) + root["cost"]
    )
    return max(least, exact), max(guess, exact)


def _along_way(weights: Weights, around: float, off: float, turning: float) -> float:
    """Return the cost of turning onto a way that lies `off` the heading, and of driving it."""
    gained = sincos(off)[0]  # The ground that the arc gains, in radii
    forward = around * weights.forward + turning * (off - gained)
    return min(forward, around * weights.reverse + turning * (math.pi - off - gained))


def _turning_price(search: Search, checker: Checker, driving: Driving, pose: Pose) -> float:
    """Return the cost of turning by a radian, with the shunting that a lack of room takes."""
    (lowest, highest), distances = price_range(driving.weights), checker.obstacles.distances
    if has_one_gear(driving):
        return lowest * driving.radius
    left, right = body_point(pose, 0.0, driving.radius), body_point(pose, 0.0, -driving.radius)
    room = max(room_at_least(distances, *left), room_at_least(distances, *right))
    lacking = min(max(2.0 * (1.0 - room / search.circle), 0.0), 1.0)
    shunting = 0.5 * (highest - lowest) * driving.radius + driving.weights.cusp
    return lowest * driving.radius + lacking * shunting


def _gear_of(node: np.void) -> Stroke:
    """Return a node's stroke as if it were long enough, which it may yet become."""
    return Stroke(node["motion"], math.inf, node["turn"])


def root_for(search: Search, driving: Driving, pose: Pose, side: int) -> int:
    """Return the other tree's root, or of several the one that lies best on the way from a pose."""
    nodes, root, aim = search.nodes, 1 - side, search.ends.aim
    if side == 0 and search.roots > 2:
        heading = best_heading(driving, pose, aim.x, aim.y, (OPEN_ENDED, stroke_of(nodes[1])))
        least = math.inf
        for other in range(1, search.roots):
            cost = nodes[other]["cost"] + driving.radius * abs(wrap(nodes[other]["yaw"] - heading))
            if cost < least:
                least, root = cost, other
    return root
