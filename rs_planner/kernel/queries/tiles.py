"""The loops to poses, rearranged for the processor. Only compiled code runs them.

One loop over the whole solver is too long to keep in registers, or for the processor to work on
several passes at once. It also pays for set B on every row, though few goals beyond two radii lie
in it. Here short loops take turns on a tile that stays in the first-level cache, and the rows of
set B are packed together before they are solved.
"""

from typing import Any

import numpy as np

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.lanes import MOST_LANES
from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import each_row, minimum, not_, only_if
from rs_planner.kernel.geometry.angles import Vector, radians
from rs_planner.kernel.geometry.curve import (
    Curve,
    Outline,
    curve_length,
    curve_through,
    may_have_slivers,
    mirror_back,
)
from rs_planner.kernel.geometry.frame import mirror_pose, slack_at, to_local
from rs_planner.kernel.paper.circles import circles_at, halfway
from rs_planner.kernel.paper.fixed_heading import may_be_simple, on_arcs, tidied, total_length
from rs_planner.kernel.paper.folded import folded_at, straight_and_swing, turns_back_on_arcs
from rs_planner.kernel.paper.partition import has_arcs_only
from rs_planner.kernel.paper.set_a import outline_with_straight
from rs_planner.kernel.paper.set_b import outline_of_arcs
from rs_planner.kernel.queries.in_metres import checked_radius, finite
from rs_planner.kernel.queries.loops import Shared, failed, pose_in, start_in, store
from rs_planner.kernel.queries.marked import list_marked

TILE = 128  # Rows. Their numbers fit a byte, and their columns a first-level cache of 32 kB.
COLUMN = TILE + MOST_LANES  # The gap keeps the columns from sharing sets of the cache.
# Where each column of a tile begins. First comes what the sets read. X and Y become a and b.
X, Y, PHI, HALF_SIN, HALF_COS, SLACK, NOISE = range(0, 7 * COLUMN, COLUMN)
# SCALE is the radius, or NaN for a query without an answer. For a curve it has the gear's sign.
SCALE, SIDE = range(7 * COLUMN, 9 * COLUMN, COLUMN)
# What the sets write: an outline and a swing. A length needs only the last three.
KIND, FIRST_TURN, LAST_TURN, SECOND, FOURTH, STRAIGHT, SWING_X, SWING_Y, SIZE = range(
    9 * COLUMN, 18 * COLUMN, COLUMN
)
OUTLINE = KIND, FIRST_TURN, LAST_TURN, SECOND, STRAIGHT, FOURTH
SWING = SWING_X  # Once it is an angle


def tiled_pose_lengths(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    (lengths,), trouble = out, False
    tile, packed, in_set_b, rows = _scratch()
    for first in range(0, len(lengths), TILE):
        count = min(TILE, len(lengths) - first)
        _to_local(shared, starts, radii, goals, first, count, tile)
        _turn_halfway(tile, count)
        _swings_with_straights(tile, count, in_set_b)
        near = _pack(tile, count, in_set_b, SLACK, packed, rows)
        _swings_of_arcs(packed, near)
        _unpack(packed, near, rows, STRAIGHT, tile)
        trouble |= _add_up(tile, first, count, lengths)
    return trouble


def tiled_pose_curves(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    """A curve costs as much in either set, so it is the rarer one whose rows are packed."""
    tile, packed, is_other, rows = _scratch()
    arcs_only, trouble = False, False
    for first in range(0, len(out[0]), TILE):
        count = min(TILE, len(out[0]) - first)
        _to_first_quadrant(shared, starts, radii, goals, first, count, tile)
        _turn_halfway(tile, count)
        _outlines_in_set(arcs_only, tile, count, is_other)
        others = _pack(tile, count, is_other, NOISE, packed, rows)
        _outlines_in_set(not arcs_only, packed, others, is_other)
        _unpack(packed, others, rows, KIND, tile)
        _measure_swings(tile, count)
        trouble |= _finish_curves(tile, first, count, out)
        arcs_only ^= 2 * others > count
    return trouble


def _scratch() -> tuple[Any, Any, Any, Any]:
    """Two tiles, in which no vector straddles two lines of the cache, and two bytes a row."""
    numbers = np.empty(2 * SIZE + MOST_LANES)
    numbers = numbers[-np.int64(numbers.ctypes.data // numbers.itemsize) % MOST_LANES :]
    return numbers, numbers[SIZE:], np.empty(TILE, np.uint8), np.empty(TILE, np.uint8)


def _pack(tile: Any, count: int, chosen: Any, last_column: int, packed: Any, rows: Any) -> int:
    """Copy the chosen rows, note where they came from, and return how many there are."""
    taken = list_marked(chosen, count, rows)
    for i in range(np.uint64(taken)):  # An unsigned index needs no check for counting from the end.
        row = rows[i]
        for column in range(0, last_column + 1, COLUMN):
            packed[np.uint64(column) + i] = tile[np.uint64(column) + row]
    return taken


def _unpack(packed: Any, count: int, rows: Any, first_column: int, tile: Any) -> None:
    """Copy their results back."""
    for i in range(np.uint64(count)):
        row = rows[i]
        for column in range(first_column, SIZE, COLUMN):
            tile[np.uint64(column) + row] = packed[np.uint64(column) + i]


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
def _turn_halfway(tile: Any, count: int) -> None:
    for i in each_row(count):
        found = halfway(tile[X + i], tile[Y + i], tile[PHI + i])
        tile[X + i], tile[Y + i], tile[HALF_SIN + i], tile[HALF_COS + i] = found


def _halfway_in(tile: Any, i: Any) -> tuple[float, float, float, float, float]:
    return tile[X + i], tile[Y + i], tile[PHI + i], tile[HALF_SIN + i], tile[HALF_COS + i]


@in_lanes
def _swings_with_straights(tile: Any, count: int, in_set_b: Any) -> None:
    for i in each_row(count):
        g = folded_at(*_halfway_in(tile, i))
        arcs_only, (straight, swing) = turns_back_on_arcs(g), straight_and_swing(g)
        in_set_b[i], tile[STRAIGHT + i] = arcs_only, straight
        tile[SWING_X + i], tile[SWING_Y + i] = swing


@in_lanes
def _swings_of_arcs(tile: Any, count: int) -> None:
    for i in each_row(count):
        tile[STRAIGHT + i], swing = on_arcs(folded_at(*_halfway_in(tile, i)), tile[SLACK + i])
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
def _outlines_in_set(arcs_only: bool, tile: Any, count: int, is_other: Any) -> None:
    """Solve all rows as if they lay in one set, and note those that lie in the other."""
    if arcs_only:
        _outlines_of_arcs(tile, count, is_other)
    else:
        _outlines_with_straights(tile, count, is_other)


@in_lanes
def _outlines_with_straights(tile: Any, count: int, is_other: Any) -> None:
    for i in each_row(count):
        g = circles_at(*_halfway_in(tile, i))
        arcs_only = has_arcs_only(g)
        _note(tile, i, *outline_with_straight(g, tile[NOISE + i], tile[SLACK + i]))
        is_other[i] = arcs_only


@in_lanes
def _outlines_of_arcs(tile: Any, count: int, is_other: Any) -> None:
    for i in each_row(count):
        g = circles_at(*_halfway_in(tile, i))
        has_straight = not_(has_arcs_only(g))
        _note(tile, i, *outline_of_arcs(g, tile[SLACK + i]))
        is_other[i] = has_straight


def _note(tile: Any, i: Any, outline: Outline, swing: Vector) -> None:
    for column, value in zip(OUTLINE, outline, strict=True):
        tile[column + i] = value
    tile[SWING_X + i], tile[SWING_Y + i] = swing


@in_lanes
def _measure_swings(tile: Any, count: int) -> None:
    for i in each_row(count):
        tile[SWING + i] = radians((tile[SWING_X + i], tile[SWING_Y + i]))


@in_lanes
def _finish_curves(tile: Any, first: int, count: int, out: Any) -> bool:
    """Few goals are on a boundary, so tidying is left out wherever it would change nothing."""
    trouble = False
    for i in each_row(count):
        outline = Outline(*[tile[column + i] for column in OUTLINE])
        curve = curve_through(outline, tile[SWING + i], tile[PHI + i])
        trouble |= failed(_store(tile, i, curve, out, first + i))
        g, slack = circles_at(*_halfway_in(tile, i)), tile[SLACK + i]
        for _ in only_if(may_have_slivers(curve, slack) | may_be_simple(g, slack)):
            _store(tile, i, tidied(curve, g, slack), out, first + i)
    return trouble


def _store(tile: Any, i: Any, curve: Curve, out: Any, row: Any) -> float:
    """Mirrored back and in metres. Returns the length."""
    scale, side = tile[SCALE + i], tile[SIDE + i]
    length = finite(curve_length(curve) * abs(scale))
    store(out, row, length, mirror_back(curve, scale, side))
    return length
