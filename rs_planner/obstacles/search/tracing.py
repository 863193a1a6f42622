"""Reads the path that a search has found out of its two trees."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.poses import pose_of
from rs_planner.obstacles.courses.course import Course, backwards, standstill
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import stroke_of, turn_for
from rs_planner.obstacles.search.open_list import NONE
from rs_planner.obstacles.space.knots import course_of, tie
from rs_planner.obstacles.vehicles.interface import step

NUMBA_OPTIONS = WITHOUT_ALLOCATION


def trace(
    nodes: NDArray[np.void],
    tail: int,
    head: int,
    connection: NDArray[np.void],
    driving: Driving,
    knots: NDArray[np.void],
) -> int:
    """Return the number of knots in the path that joins two trees, and write them if they fit.

    The last knot's `previous` tells at which root the path ends.
    """
    lead = _depth(nodes, tail)
    count = lead + _depth(nodes, head)
    if count > len(knots):
        return count
    course = course_of(connection[0])
    for i in range(lead - 1, -1, -1):
        tie(knots[i], pose_of(nodes[tail]), step_to(nodes, tail, driving, as_index(0)))
        tail = as_index(nodes[tail]["parent"])
    for i in range(lead, count):
        tie(knots[i], pose_of(nodes[head]), course)
        knots[i]["previous"] = head
        course, head = step_to(nodes, head, driving, as_index(1)), as_index(nodes[head]["parent"])
    knots[0]["pinned"], knots[count - 1]["pinned"] = 1, 1
    return count


def _depth(nodes: NDArray[np.void], index: int) -> int:
    depth = 0
    while index != NONE:
        depth, index = depth + 1, nodes[index]["parent"]
    return depth


def step_to(nodes: NDArray[np.void], index: int, driving: Driving, side: int) -> Course:
    """Return the course between a node and its parent, as the vehicle drives it."""
    node = nodes[index]
    if node["parent"] == NONE:
        return standstill()
    length = math.copysign(node["length"], node["motion"]) / driving.radius
    begin = turn_for(stroke_of(nodes[node["parent"]]), length)
    course = step(driving, begin, node["turn"], -length if side else length)
    return backwards(course) if side else course
