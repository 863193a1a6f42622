"""`loops.pose_lengths` rearranged for the processor. Only compiled code runs it.

One loop over the whole solver is too long to keep in registers, and pays for set B on every row,
though few goals beyond two radii lie in it. Here short loops take turns on a tile that stays in the
first-level cache, and the rows of set B are packed together before they are solved.
"""

from typing import Any

import numpy as np

from rs_planner.kernel.geometry.frame import mirror_pose, slack_at, to_local
from rs_planner.kernel.paper.circles import circles_of
from rs_planner.kernel.paper.fixed_heading import total_length, unless_arcs_only
from rs_planner.kernel.paper.set_b import half_length_of_arcs
from rs_planner.kernel.queries.in_metres import checked_radius, finite
from rs_planner.kernel.queries.loops import Shared, failed, pose_in, start_in

# Rows. Their numbers fit a byte, and the processor fetches the next tile while it solves this one.
TILE = 96
# Where each column of a tile begins. The gaps keep them from sharing sets of the cache.
X, Y, PHI, NOISE, SLACK, STRAIGHT, SWING_X, SWING_Y, SIZE = range(0, 9 * (TILE + 8), TILE + 8)
LANES = 8  # Packed rows are solved in multiples of this, so that no scalar remainder is left.


def tiled_pose_lengths(shared: Shared, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    tile, packed, rows = np.zeros(SIZE), np.zeros(SIZE), np.empty(TILE + 1, np.uint8)
    in_set_b, trouble = np.empty(TILE, np.uint64), False
    for first in range(0, len(out[0]), TILE):
        lengths, ends = out[0][first : first + TILE], goals[3 * first :]
        if starts is None:
            mirror_tile(shared, None, None, ends, tile, lengths)
        else:
            mirror_tile(shared, starts[3 * first :], radii[first:], ends, tile, lengths)
        for i in range(len(lengths)):
            g = circles_of(tile[X + i], tile[Y + i], tile[PHI + i])
            straight, swing, arcs_only = unless_arcs_only(g, tile[NOISE + i], tile[SLACK + i])
            tile[STRAIGHT + i], in_set_b[i] = straight, arcs_only
            tile[SWING_X + i], tile[SWING_Y + i] = swing
        solve_arcs_only(tile, in_set_b[: len(lengths)], packed, rows)
        for i in range(len(lengths)):
            swing = tile[SWING_X + i], tile[SWING_Y + i]
            length = finite(lengths[i] * total_length(tile[STRAIGHT + i], swing, tile[PHI + i]))
            lengths[i] = length
            trouble |= failed(length)
    return trouble


def mirror_tile(
    shared: Shared, starts: Any, radii: Any, goals: Any, tile: Any, scales: Any
) -> None:
    for i in range(len(scales)):
        ((x0, y0, yaw0), radius), (x1, y1, yaw1) = (
            start_in(shared, starts, radii, i),
            pose_in(goals, i),
        )
        x, y, phi, noise = to_local(x0, y0, yaw0, x1, y1, yaw1, radius)
        scales[i] = checked_radius(x, y, yaw0, yaw1, radius)
        tile[NOISE + i] = noise
        tile[SLACK + i] = slack = slack_at(x, y, phi, noise)
        tile[X + i], tile[Y + i], tile[PHI + i], _, _ = mirror_pose(x, y, phi, slack)


def solve_arcs_only(tile: Any, in_set_b: Any, packed: Any, rows: Any) -> None:
    count = np.uint64(0)
    for i in range(len(in_set_b)):
        rows[count] = i
        count += in_set_b[i]
    for i in range(np.int64(count)):
        row = rows[i]
        packed[X + i], packed[Y + i] = tile[X + row], tile[Y + row]
        packed[PHI + i], packed[SLACK + i] = tile[PHI + row], tile[SLACK + row]
    for i in range((np.int64(count) + LANES - 1) // LANES * LANES):
        g = circles_of(packed[X + i], packed[Y + i], packed[PHI + i])
        packed[SWING_X + i], packed[SWING_Y + i] = half_length_of_arcs(g, packed[SLACK + i])
    for i in range(np.int64(count)):
        row = rows[i]
        tile[SWING_X + row], tile[SWING_Y + row] = packed[SWING_X + i], packed[SWING_Y + i]
