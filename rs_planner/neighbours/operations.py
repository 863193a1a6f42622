"""What can be asked of a forest, from Python and from compiled code alike."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.checks import wrapped
from rs_planner.kernel.geometry.tolerances import REACH_LIMIT
from rs_planner.kernel.queries.in_metres import Pose
from rs_planner.neighbours.bounds import query_at
from rs_planner.neighbours.forest import Forest, add
from rs_planner.neighbours.search import SCRATCH, search

LARGEST = 1e300  # Metres, for a coordinate and for the radius. No distance can then overflow.
FIRST_GUESS = 64  # Poses for which `within` has room at first. It then searches with more.


def farthest_coordinate(radius: float) -> float:
    """Metres from the origin along either axis, within which the kernel joins any two poses."""
    return min(0.1 * REACH_LIMIT * radius, LARGEST)


def is_usable(pose: Pose, radius: float) -> bool:
    farthest = farthest_coordinate(radius)
    return abs(pose[0]) <= farthest and abs(pose[1]) <= farthest and abs(pose[2]) < math.inf


def pose_in(rows: Any, row: int) -> Pose:
    return float(rows[row, 0]), float(rows[row, 1]), float(rows[row, 2])


def add_rows(forest: Forest, poses: NDArray[np.float64]) -> int:
    """Add all and return −1, or add none and return the first unusable row. Yaws get wrapped."""
    for row in range(len(poses)):
        pose = pose_in(poses, row)
        if not is_usable(pose, forest.radius):
            return row
        poses[row, 2] = wrapped(pose[2])
    add(forest, poses)
    return -1


def fill_nearest(forest: Forest, pose: Pose, farthest: float, distances: Any, numbers: Any) -> bool:
    """Return whether the pose is usable. If it is not, all distances are NaN."""
    usable = is_usable(pose, forest.radius)
    found = min(len(numbers), forest.count) if usable else 0
    for place in range(found, len(numbers)):
        distances[place], numbers[place] = math.inf if usable else math.nan, forest.count
    if found:
        search(
            forest.poses,
            forest.count,
            forest.boxes,
            forest.first_leaves[: forest.trees + 1],
            query_at((pose[0], pose[1], wrapped(pose[2])), forest.radius),
            farthest,
            np.empty(SCRATCH),
            distances[:found],
            numbers[:found],
        )
    return usable


def fill_rows(forest: Forest, queries: Any, distances: Any, numbers: Any) -> int:
    """Return the first unusable row, or −1."""
    for row in range(len(queries)):
        if not fill_nearest(forest, pose_in(queries, row), math.inf, distances[row], numbers[row]):
            return row
    return -1


def within(forest: Forest, pose: Pose, distance: float) -> NDArray[np.int64]:
    room = FIRST_GUESS
    while True:
        numbers, found = np.empty(room, np.int64), 0
        fill_nearest(forest, pose, distance, np.empty(room), numbers)
        while found < room and numbers[found] < forest.count:
            found += 1
        if found < room:
            return numbers[:found]
        room = min(8 * room, forest.count + 1)
