"""The loops of `loops` under costs. They choose as `plan` does: the shortest path wins every tie.

Those for curves therefore find the shortest paths in `out`, and replace the ones that cost more.
A one-way loop takes the allowed gear, +1 or −1, as its last argument.
"""

import math
from typing import Any

from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import column, each_row, not_, where, wrap
from rs_planner.kernel.geometry.curve import Curve, curve_length, mirror_back
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.objective import Weights, cost_of_segments
from rs_planner.kernel.queries.in_metres import finite, in_metres
from rs_planner.kernel.queries.loops import Shared, columns_of, failed, pose_in, start_in
from rs_planner.kernel.weighted.free_ends import sight_of
from rs_planner.kernel.weighted.one_way import (
    TIE_SLACKS,
    forward_free_path,
    forward_path,
    slack_for,
)
from rs_planner.kernel.weighted.one_way_length import clear_forward_length

FIRST_SEGMENT, HEADING = 2, 7  # Among the columns of `out`
# Slacks. This near to the start, or this far inside a turning circle, it hangs on the details of a
# solver whether a goal takes a loop.
CLOSE_CALL = 16.0


@in_lanes
def one_way_lengths(
    shared: Shared, starts: Any, radii: Any, goals: Any, out: Any, gear: float
) -> bool:
    """To poses. The few rows that only their curve can settle count as not answered."""
    (lengths,), trouble = out, False
    for row in each_row(lengths.size):
        (x0, y0, yaw0), radius = start_in(shared, starts, radii, row)
        x1, y1, yaw1 = pose_in(goals, row)
        x, y, phi, noise = to_local(x0, y0, yaw0, x1, y1, yaw1, radius)
        length = clear_forward_length(gear * x, y, gear * phi, noise)
        lengths[row] = length = in_metres(length, x, y, yaw0, yaw1, radius)
        trouble |= failed(length)
    return trouble


@in_lanes
def one_way_pose_curves(
    shared: Shared, starts: Any, radii: Any, goals: Any, out: Any, gear: float
) -> bool:
    """A last column marks the rows that are left to the general solver."""
    (*out, is_left), trouble = out, False
    for row in each_row(is_left.size):
        (x0, y0, yaw0), radius = start_in(shared, starts, radii, row)
        x1, y1, yaw1 = pose_in(goals, row)
        x, y, phi, noise = to_local(x0, y0, wrap(yaw0), x1, y1, wrap(yaw1), radius)
        curve = mirror_back(forward_path(gear * x, y, gear * phi, noise), gear, 1.0)
        is_left[row] = is_close = abs(x) + abs(y) + abs(phi) < CLOSE_CALL * slack_for(noise)
        put_if_cheaper(out, row, curve, radius, _one_way(gear), noise, not_(is_close))
        trouble |= failed(out[0][row])
    return trouble


@in_lanes
def one_way_position_curves(
    shared: Shared, starts: Any, radii: Any, goals: Any, out: Any, gear: float
) -> bool:
    """Likewise."""
    (*out, is_left), trouble = out, False
    for row in each_row(is_left.size):
        (x0, y0, yaw0), radius = start_in(shared, starts, radii, row)
        x1, y1, yaw0 = column(goals, 2, 0, row), column(goals, 2, 1, row), wrap(yaw0)
        x, y, _, noise = to_local(x0, y0, yaw0, x1, y1, yaw0, radius)
        curve, omega = forward_free_path(gear * x, y, noise)
        slack, depth = slack_for(noise), -0.5 * sight_of(x, abs(y)).excess
        just_inside = (depth > 0.5 * slack) & (depth < CLOSE_CALL * slack)
        is_left[row] = is_close = just_inside | (abs(x) + abs(y) < CLOSE_CALL * slack)
        curve, weights = mirror_back(curve, gear, 1.0), _one_way(gear)
        was_put = put_if_cheaper(out, row, curve, radius, weights, noise, not_(is_close))
        out[HEADING][row] = where(was_put, wrap(yaw0 + gear * omega), out[HEADING][row])
        trouble |= failed(out[0][row])
    return trouble


def _one_way(gear: float) -> Weights:
    return Weights(where(gear > 0.0, 1.0, math.inf), where(gear > 0.0, math.inf, 1.0), 0.0)


def surcharge(lengths: Any, radius: float, weights: Weights) -> float:
    """What segments, in metres, cost beyond their length."""
    extra = Weights(weights.forward - 1.0, weights.reverse - 1.0, weights.cusp * radius)
    return cost_of_segments(lengths, extra, 0.0)


def segments_in(out: Any, row: Any) -> list[Any]:
    return [lengths[row] for lengths in out[FIRST_SEGMENT:HEADING]]


def put_if_cheaper(
    out: Any, row: Any, curve: Curve, radius: float, weights: Weights, noise: float, may: bool
) -> bool:
    """Replace the shortest path by a curve in radii, if it `may`. Returns whether it did."""
    shortest = out[0][row]
    to_beat = shortest + surcharge(segments_in(out, row), radius, weights)
    curve = mirror_back(curve, radius, 1.0)
    length = curve_length(curve)
    cost = length + surcharge(curve[3:], radius, weights) + TIE_SLACKS * slack_for(noise) * radius
    is_cheaper = may & (to_beat > shortest) & not_((to_beat < math.inf) & (to_beat <= cost))
    for values, value in zip(out, columns_of(finite(length), curve), strict=False):
        values[row] = where(is_cheaper, value, values[row])
    return is_cheaper
