"""Poses in a few balanced k-d trees, which are merged as more arrive.

No tree ever changes, so the order of adding cannot unbalance one. Each is a run of leaves in one
table of poses, and each node a run that is halved for its children. The poses after the last whole
leaf are in no tree.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.ops import extent, maximum, partition

LEAF = 32  # Poses. Their bounds take about as long as one distance.
# Each tree has more than this many times the leaves of the next. More would mean fewer trees to
# search, and more merging.
GROWTH = 2
DEEPEST = 64  # Neither the trees nor the levels of one can be more than the bits of a number.
X, Y, YAW, NUMBER, FIELDS = range(5)


class Forest:
    """What the functions here work on without Numba. `compiled_forest` has the same fields.

    Attributes:
        poses: A column for each: x, y, a wrapped yaw and its number. The first `count` are in use.
        boxes: A row for each node: its centre, and then half its size, along the three axes.
        first_leaves: Where each of the `trees` begins, and then where the last one ends.
    """

    radius: float
    count: int
    trees: int
    poses: NDArray[np.float64]
    boxes: NDArray[np.float64]
    first_leaves: NDArray[np.int64]


def clear(forest: Forest, radius: float) -> None:
    forest.radius, forest.count, forest.trees = radius, 0, 0
    forest.poses, forest.boxes = np.empty((FIELDS, 0)), np.empty((0, 6))
    forest.first_leaves = np.empty(DEEPEST, np.int64)
    forest.first_leaves[0] = 0


def count_of(forest: Forest) -> int:
    return forest.count


def poses_of(forest: Forest) -> NDArray[np.float64]:
    return forest.poses


def node_of(low: int, high: int) -> int:
    """The row in `boxes` of a run of leaves. Leaves alternate with the splits between them."""
    return 2 * low if high - low == 1 else 2 * ((low + high) // 2) - 1


def add(forest: Forest, poses: NDArray[np.float64]) -> None:
    """Take in checked poses with wrapped yaws."""
    before, count = forest.count, forest.count + len(poses)
    if count > forest.poses.shape[1]:
        room = count + before + LEAF
        forest.poses = _enlarged(forest.poses, len(forest.poses), room)
        forest.boxes = _enlarged(forest.boxes, 2 * (room // LEAF), forest.boxes.shape[1])
    table = forest.poses
    for row in range(len(poses)):
        for axis in range(NUMBER):
            table[axis, before + row] = poses[row, axis]
        table[NUMBER, before + row] = before + row
    if count // LEAF > before // LEAF:
        firsts, tree, end = forest.first_leaves, forest.trees, count // LEAF
        while tree > 0 and firsts[tree] - firsts[tree - 1] <= GROWTH * (end - firsts[tree]):
            tree -= 1
        _build(table, forest.boxes, forest.radius, firsts[tree], end)
        firsts[tree + 1], forest.trees = end, tree + 1
    forest.count = count


def _enlarged(table: NDArray[np.float64], rows: int, columns: int) -> NDArray[np.float64]:
    larger = np.empty((rows, columns))
    for row in range(len(table)):
        for column in range(table.shape[1]):
            larger[row, column] = table[row, column]
    return larger


@compiled_apart
def _build(poses: Any, boxes: Any, radius: float, low: int, high: int) -> None:
    """Make one tree of a run of leaves, halving each node across its longest side."""
    ends, depth = np.empty(DEEPEST, np.int64), 0
    ends[0] = high
    while depth >= 0:
        high = ends[depth]
        node, longest, across = node_of(low, high), 0.0, 0
        for axis in range(NUMBER):
            least, greatest = extent(poses[axis, LEAF * low : LEAF * high])
            boxes[node, axis] = centre = 0.5 * (least + greatest)
            boxes[node, 3 + axis] = half = maximum(greatest - centre, centre - least)
            side = half if axis == YAW else half / radius
            if side > longest:
                longest, across = side, axis
        if high - low == 1:
            low, depth = high, depth - 1
        else:
            depth += 1
            ends[depth] = (low + high) // 2
            partition(poses, across, LEAF * low, LEAF * ends[depth], LEAF * high)
