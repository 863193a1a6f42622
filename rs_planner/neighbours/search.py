"""The search of a forest: depth first, past every box that cannot hold a nearer pose."""

import math
from typing import Any

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import minimum
from rs_planner.kernel.geometry.tolerances import ARITHMETIC_NOISE
from rs_planner.kernel.queries.in_metres import length_to_pose
from rs_planner.neighbours.bounds import Box, Query, close_bound, quick_bound, size_of
from rs_planner.neighbours.forest import DEEPEST, LEAF, NUMBER, YAW, X, Y, node_of

NUMBA_OPTIONS = WITHOUT_ALLOCATION

# Of a distance. Poses that are nearer by less than this count as equally near. Whole regions lie at
# one distance but for rounding, since a turn on the spot takes no longer for a small shift.
TIE = 1e-13
PROMISE = 1e-9  # Of a radius and of the length: how far the kernel may stay under a true bound
SMALL = 0.25  # Of its distance. From this size down, a box is worth the path to its centre.
LANES = 8  # Poses wait until there are this many, whose distances then take little more than one.

# Where the columns of the scratch array begin: for the poses that wait, and for a stack of nodes.
WAITING, GOAL_X, GOAL_Y, GOAL_YAW, GOAL_NUMBER, RESULT, STACK = range(
    0, 7 * (LEAF + LANES), LEAF + LANES
)
BOUND, LOW, HIGH, SCRATCH = range(STACK, STACK + 4 * 2 * DEEPEST, 2 * DEEPEST)


@compiled_apart
def search(
    poses: Any,
    count: int,
    boxes: Any,
    first_leaves: Any,
    query: Query,
    farthest: float,
    scratch: Any,
    distances: Any,
    numbers: Any,
) -> None:
    """Fill one or more places with the nearest poses within `farthest`, nearest first."""
    for place in range(len(numbers)):
        distances[place], numbers[place] = math.inf, count
    outermost = farthest * query.per_metre * (1.0 + PROMISE) + PROMISE + query.noise
    limit, height, waiting, trees = outermost, 0, 0, len(first_leaves) - 1
    for tree in range(trees):
        low, high = first_leaves[tree], first_leaves[tree + 1]
        height = _push(scratch, 0, height, boxes, query, limit, low, high)
    while height >= 0:
        height -= 1
        if height < 0:
            low = first_leaves[trees]  # Last come the poses that are in no tree.
        elif scratch[BOUND + height] > limit:
            continue
        else:
            low, high = int(scratch[LOW + height]), int(scratch[HIGH + height])
            if high - low > 1:
                base, middle = height, (low + high) // 2
                height = _push(scratch, base, height, boxes, query, limit, low, middle)
                height = _push(scratch, base, height, boxes, query, limit, middle, high)
                continue
        end = min(LEAF * (low + 1), count)
        waiting = _sift(scratch, waiting, poses, LEAF * low, end, query, limit)
        ready = waiting if height < 0 else waiting // LANES * LANES
        if ready:
            waiting -= ready
            _measure(scratch, waiting, ready, poses, query)
            for i in range(ready):
                distance, number = scratch[RESULT + i], int(scratch[GOAL_NUMBER + i])
                if distance <= farthest and distance < distances[0]:
                    _sink(distances, numbers, len(numbers), distance, number)
            to_beat = distances[0] * query.per_metre * (1.0 - TIE) - ARITHMETIC_NOISE
            limit = minimum(to_beat, outermost)
    for size in range(len(numbers) - 1, 0, -1):
        distance, number = distances[size], numbers[size]
        distances[size], numbers[size] = distances[0], numbers[0]
        _sink(distances, numbers, size, distance, number)


def _sift(
    scratch: Any, waiting: int, poses: Any, begin: int, end: int, query: Query, limit: float
) -> int:
    """Let those of a run of poses wait that may lie within the limit. Return how many wait now."""
    x, y, yaw = poses[X, begin:end], poses[Y, begin:end], poses[YAW, begin:end]
    for i in range(len(x)):
        scratch[RESULT + i] = quick_bound(query, Box(x[i], y[i], yaw[i], 0.0, 0.0, 0.0))
    for i in range(len(x)):
        scratch[WAITING + waiting] = begin + i
        waiting += int(scratch[RESULT + i] <= limit)
    return waiting


def _measure(scratch: Any, first: int, count: int, poses: Any, query: Query) -> None:
    """Find the distances of so many waiting poses."""
    for i in range(count):
        at = int(scratch[WAITING + first + i])
        scratch[GOAL_X + i], scratch[GOAL_Y + i] = poses[X, at], poses[Y, at]
        scratch[GOAL_YAW + i], scratch[GOAL_NUMBER + i] = poses[YAW, at], poses[NUMBER, at]
    for i in range(count):
        goal = scratch[GOAL_X + i], scratch[GOAL_Y + i], scratch[GOAL_YAW + i]
        scratch[RESULT + i] = length_to_pose(query.pose, goal, query.radius)


def _push(
    scratch: Any,
    base: int,
    height: int,
    boxes: Any,
    query: Query,
    limit: float,
    low: int,
    high: int,
) -> int:
    """Stack a node, unless it lies beyond the limit. From `base` up, the nearest is on top."""
    row = boxes[node_of(low, high)]
    box = Box(row[0], row[1], row[2], row[3], row[4], row[5])
    bound = quick_bound(query, box)
    if bound <= limit and size_of(query, box) < SMALL * bound:
        bound = close_bound(query, box, bound)
    if bound > limit:
        return height
    place = height
    while place > base and scratch[BOUND + place - 1] <= bound:
        for column in (BOUND, LOW, HIGH):
            scratch[column + place] = scratch[column + place - 1]
        place -= 1
    scratch[BOUND + place], scratch[LOW + place], scratch[HIGH + place] = bound, low, high
    return height + 1


def _sink(distances: Any, numbers: Any, size: int, distance: float, number: int) -> None:
    """Put a pose in the place of the farthest, in a heap that has the farthest on top."""
    place, child = 0, 1
    while child < size:
        if child + 1 < size and _is_after(
            distances[child + 1], numbers[child + 1], distances[child], numbers[child]
        ):
            child += 1
        if not _is_after(distances[child], numbers[child], distance, number):
            break
        distances[place], numbers[place] = distances[child], numbers[child]
        place, child = child, 2 * child + 1
    distances[place], numbers[place] = distance, number


def _is_after(distance: float, number: int, other_distance: float, other_number: int) -> bool:
    return (distance > other_distance) | ((distance == other_distance) & (number > other_number))
