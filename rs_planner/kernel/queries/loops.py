"""The queries over blocks of rows. Compiled, each loop is vectorised; NumPy runs it in one pass.

All take the same inputs. `shared` is (x, y, yaw, radius) where one start and radius serve every
row; `starts` and `radii` are then None, and the compiler lifts their work out of the loop. Tables
are flat. Each returns whether some row could not be answered.
"""

from typing import Any

from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import column, each_row, not_, some
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.queries.in_metres import (
    Pose,
    curve_to_pose,
    curve_to_position,
    length_to_pose,
    length_to_position,
)

Shared = tuple[float, float, float, float]


def pose_in(table: Any, row: Any) -> Pose:
    return column(table, 3, 0, row), column(table, 3, 1, row), column(table, 3, 2, row)


def start_in(shared: Shared, starts: Any, radii: Any, row: Any) -> tuple[Pose, float]:
    if starts is None:
        return shared[:3], shared[3]
    return pose_in(starts, row), radii[row]


def failed(length: float) -> bool:
    return some(not_(length >= 0.0))


def pose_lengths(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    (lengths,), trouble = out, False
    for row in each_row(lengths.size):
        start, radius = start_in(shared, starts, radii, row)
        lengths[row] = length = length_to_pose(start, pose_in(goals, row), radius)
        trouble |= failed(length)
    return trouble


@in_lanes
def position_lengths(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    (lengths,), trouble = out, False
    for row in each_row(lengths.size):
        start, radius = start_in(shared, starts, radii, row)
        x, y = column(goals, 2, 0, row), column(goals, 2, 1, row)
        lengths[row] = length = length_to_position(start, x, y, radius)[0]
        trouble |= failed(length)
    return trouble


@in_lanes
def position_headings(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    (headings,), trouble = out, False
    for row in each_row(headings.size):
        start, radius = start_in(shared, starts, radii, row)
        x, y = column(goals, 2, 0, row), column(goals, 2, 1, row)
        length, headings[row] = length_to_position(start, x, y, radius)
        trouble |= failed(length)
    return trouble


def columns_of(length: float, curve: Curve) -> tuple[float, ...]:
    """The length, a code and the five segments. The code packs the kind and the turns."""
    code = (4.0 * curve.kind + 1.5) + (curve.first_turn + 0.5 * curve.last_turn)
    return length, code, curve.first, curve.second, curve.straight, curve.fourth, curve.last


def store(out: Any, row: Any, length: float, curve: Curve) -> None:
    for values, value in zip(out, columns_of(length, curve), strict=False):
        values[row] = value


def pose_curves(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    trouble = False
    for row in each_row(out[0].size):
        start, radius = start_in(shared, starts, radii, row)
        length, curve = curve_to_pose(start, pose_in(goals, row), radius)
        store(out, row, length, curve)
        trouble |= failed(length)
    return trouble


@in_lanes
def position_curves(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    """An eighth column takes the heading."""
    trouble = False
    for row in each_row(out[0].size):
        start, radius = start_in(shared, starts, radii, row)
        x, y = column(goals, 2, 0, row), column(goals, 2, 1, row)
        length, curve, out[7][row] = curve_to_position(start, x, y, radius)
        store(out, row, length, curve)
        trouble |= failed(length)
    return trouble


def grid_cells(shared: Shared, across: Any, up: Any, lengths: Any, headings: Any) -> bool:
    """Rows of a map. A cell's centre is the sum of its column's (x, y) and its row's."""
    (across_x, across_y), (up_x, up_y) = across, up
    trouble = False
    for line in range(len(up_x)):
        line_lengths, line_headings, dx, dy = lengths[line], headings[line], up_x[line], up_y[line]
        for cell in range(len(across_x)):
            x, y = across_x[cell] + dx, across_y[cell] + dy
            length, line_headings[cell] = length_to_position(shared[:3], x, y, shared[3])
            line_lengths[cell] = length
            trouble |= failed(length)
    return trouble
