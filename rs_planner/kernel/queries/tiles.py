"""The loops to poses, rearranged for the processor. Only compiled code runs them.

One loop over the whole solver is too long to keep in registers, and pays for set B on every row,
though few goals beyond two radii lie in it. Here short loops take turns on a tile that stays in the
first-level cache, and the rows of set B are packed together before they are solved.
"""

from typing import Any

import numpy as np

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.lanes import MOST_LANES
from rs_planner.backends.marks import in_lanes
from rs_planner.backends.native import as_index
from rs_planner.backends.ops import each_row, minimum, not_, only_if, where
from rs_planner.kernel.geometry.curve import Curve, curve_length, may_have_slivers, mirror_back
from rs_planner.kernel.geometry.frame import mirror_pose, slack_at, to_local
from rs_planner.kernel.paper.circles import Circles, circles_of
from rs_planner.kernel.paper.fixed_heading import may_be_simple, on_arcs, tidied, total_length
from rs_planner.kernel.paper.folded import folded_circles, straight_and_swing, turns_back_on_arcs
from rs_planner.kernel.paper.partition import has_arcs_only
from rs_planner.kernel.paper.set_a import curve_with_straight
from rs_planner.kernel.paper.set_b import curve_of_arcs
from rs_planner.kernel.queries.in_metres import checked_radius, finite
from rs_planner.kernel.queries.loops import Shared, failed, pose_in, start_in, store

TILE = 256  # Rows. Their numbers fit a byte.
COLUMN = TILE + MOST_LANES  # The gap keeps the columns from sharing sets of the cache.
# Where each column of a tile begins. SCALE is the radius, or NaN for a query without an answer.
X, Y, PHI, SLACK, SCALE = range(0, 5 * COLUMN, COLUMN)
STRAIGHT, SWING_X, SWING_Y = range(SCALE + COLUMN, SCALE + 4 * COLUMN, COLUMN)  # For lengths
SIDE, NOISE = STRAIGHT, SWING_X  # For curves, whose SCALE has the sign of the gear
SIZE = SWING_Y + COLUMN


def tiled_pose_lengths(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    (lengths,), trouble = out, False
    tile, packed, in_set_b, rows = _scratch()
    for first in range(0, len(lengths), TILE):
        count = min(TILE, len(lengths) - first)
        _to_local(shared, starts, radii, goals, first, count, tile)
        _swings_with_straights(tile, count, in_set_b)
        near = _pack(tile, count, in_set_b, SLACK, packed, rows)
        _swings_of_arcs(packed, near)
        for i in range(near):
            for column in range(STRAIGHT, SIZE, COLUMN):
                tile[np.uint64(column) + rows[i]] = packed[column + i]
        trouble |= _add_up(tile, first, count, lengths)
    return trouble


def tiled_pose_curves(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    """A curve costs as much in either set, so it is the rarer one whose rows are packed."""
    tile, packed, is_other, rows = _scratch()
    spare, arcs_only, trouble = np.empty(TILE * 6), False, False
    found = (
        spare,
        np.empty(TILE, np.int8),
        spare[TILE:],
        spare[2 * TILE :],
        spare[3 * TILE :],
        spare[4 * TILE :],
        spare[5 * TILE :],
    )
    for first in range(0, len(out[0]), TILE):
        count = min(TILE, len(out[0]) - first)
        _to_first_quadrant(shared, starts, radii, goals, first, count, tile)
        trouble |= _curves_in_set(arcs_only, tile, first, count, is_other, out)
        others = _pack(tile, count, is_other, NOISE, packed, rows)
        trouble |= _curves_in_set(not arcs_only, packed, as_index(0), others, is_other, found)
        for i in range(others):
            row = np.uint64(first) + rows[i]
            out[0][row], out[1][row], out[2][row] = found[0][i], found[1][i], found[2][i]
            out[3][row], out[4][row] = found[3][i], found[4][i]
            out[5][row], out[6][row] = found[5][i], found[6][i]
        arcs_only ^= 2 * others > count
    return trouble


def _scratch() -> tuple[Any, Any, Any, Any]:
    """Two tiles, in which no vector straddles two lines of the cache, and two bytes a row."""
    numbers = np.empty(2 * SIZE + MOST_LANES)
    numbers = numbers[-np.int64(numbers.ctypes.data // numbers.itemsize) % MOST_LANES :]
    return numbers, numbers[SIZE:], np.empty(TILE, np.uint8), np.empty(TILE + 1, np.uint8)


def _pack(tile: Any, count: int, chosen: Any, last_column: int, packed: Any, rows: Any) -> int:
    """Copy the chosen rows, note where they came from, and return how many there are."""
    taken = np.uint64(0)  # An unsigned index needs no check for counting from the end.
    for i in range(count):
        rows[taken] = i
        taken += chosen[i]
    for i in range(as_index(taken)):
        row = rows[i]
        for column in range(0, last_column + 1, COLUMN):
            packed[column + i] = tile[np.uint64(column) + row]
    return as_index(taken)


def _goal_in(shared: Shared, starts: Any, radii: Any, goals: Any, row: Any) -> tuple[float, ...]:
    """In the start's frame: x, y, φ, the slack, the scale and the noise."""
    (x0, y0, yaw0), radius = start_in(shared, starts, radii, row)
    x1, y1, yaw1 = pose_in(goals, row)
    x, y, phi, noise = to_local(x0, y0, yaw0, x1, y1, yaw1, radius)
    return x, y, phi, slack_at(x, y, phi, noise), checked_radius(x, y, yaw0, yaw1, radius), noise


@in_lanes
def _to_local(
    shared: Shared, starts: Any, radii: Any, goals: Any, first: int, count: int, tile: Any
) -> None:
    for i in each_row(count):
        x, y, phi, slack, scale, _ = _goal_in(shared, starts, radii, goals, first + i)
        tile[X + i], tile[Y + i], tile[PHI + i] = x, y, phi
        tile[SLACK + i], tile[SCALE + i] = slack, scale
        # Folding does the mirrors' work, except that they put a goal near an axis onto it.
        for _ in only_if(minimum(abs(x), abs(y)) <= slack):
            tile[X + i], tile[Y + i], tile[PHI + i], _, _ = mirror_pose(x, y, phi, slack)


@in_lanes
def _swings_with_straights(tile: Any, count: int, in_set_b: Any) -> None:
    for i in each_row(count):
        g = folded_circles(tile[X + i], tile[Y + i], tile[PHI + i])
        arcs_only, (straight, swing) = turns_back_on_arcs(g), straight_and_swing(g)
        in_set_b[i], tile[STRAIGHT + i] = arcs_only, straight
        tile[SWING_X + i], tile[SWING_Y + i] = swing


@in_lanes
def _swings_of_arcs(tile: Any, count: int) -> None:
    for i in each_row(count):
        x, y, phi, slack = tile[X + i], tile[Y + i], tile[PHI + i], tile[SLACK + i]
        tile[STRAIGHT + i], swing = on_arcs(folded_circles(x, y, phi), slack)
        tile[SWING_X + i], tile[SWING_Y + i] = swing


@in_lanes
def _add_up(tile: Any, first: int, count: int, lengths: Any) -> bool:
    trouble = False
    for i in each_row(count):
        scale, swing = tile[SCALE + i], (tile[SWING_X + i], tile[SWING_Y + i])
        length = finite(scale * total_length(tile[STRAIGHT + i], swing, tile[PHI + i]))
        lengths[first + i] = length
        trouble |= failed(length)
    return trouble


@in_lanes
def _to_first_quadrant(
    shared: Shared, starts: Any, radii: Any, goals: Any, first: int, count: int, tile: Any
) -> None:
    for i in each_row(count):
        x, y, phi, slack, scale, noise = _goal_in(shared, starts, radii, goals, first + i)
        tile[X + i], tile[Y + i], tile[PHI + i], gear, side = mirror_pose(x, y, phi, slack)
        tile[SLACK + i], tile[NOISE + i] = slack, noise
        tile[SCALE + i], tile[SIDE + i] = gear * scale, side


@not_inlined
def _curves_in_set(
    arcs_only: bool, tile: Any, first: int, count: int, is_other: Any, out: Any
) -> bool:
    """Solve all rows as if they lay in one set, and note those that lie in the other."""
    if arcs_only:
        return _curves_of_arcs(tile, first, count, is_other, out)
    return _curves_with_straights(tile, first, count, is_other, out)


@in_lanes
def _curves_with_straights(tile: Any, first: int, count: int, is_other: Any, out: Any) -> bool:
    trouble = False
    for i in each_row(count):
        g = circles_of(tile[X + i], tile[Y + i], tile[PHI + i])
        is_other[i] = arcs_only = has_arcs_only(g)
        curve = curve_with_straight(g, tile[NOISE + i], tile[SLACK + i])
        trouble |= _store_tidily(tile, i, g, curve, not_(arcs_only), out, first + i)
    return trouble


@in_lanes
def _curves_of_arcs(tile: Any, first: int, count: int, is_other: Any, out: Any) -> bool:
    trouble = False
    for i in each_row(count):
        g = circles_of(tile[X + i], tile[Y + i], tile[PHI + i])
        is_other[i] = has_straight = not_(has_arcs_only(g))
        curve = curve_of_arcs(g, tile[SLACK + i])
        trouble |= _store_tidily(tile, i, g, curve, not_(has_straight), out, first + i)
    return trouble


def _store_tidily(
    tile: Any, i: Any, g: Circles, curve: Curve, counts: bool, out: Any, row: Any
) -> bool:
    """Few goals are on a boundary, so tidying is left out wherever it would change nothing."""
    slack = tile[SLACK + i]
    trouble = failed(where(counts, _store(tile, i, curve, out, row), 0.0))
    for _ in only_if(counts & (may_have_slivers(curve, slack) | may_be_simple(g, slack))):
        g = circles_of(tile[X + i], tile[Y + i], tile[PHI + i])
        _store(tile, i, tidied(curve, g, slack), out, row)
    return trouble


def _store(tile: Any, i: Any, curve: Curve, out: Any, row: Any) -> float:
    """Mirrored back and in metres. Returns the length."""
    scale, side = tile[SCALE + i], tile[SIDE + i]
    length = finite(curve_length(curve) * abs(scale))
    store(out, row, length, mirror_back(curve, scale, side))
    return length
