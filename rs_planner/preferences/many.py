"""Arrays of queries under costs. Each row gets the path that `plan` would give it."""

import functools
import math
from typing import Any

import numpy as np

from rs_planner.backends.compiler import on_numpy
from rs_planner.backends.ops import PI, wrap
from rs_planner.costs import Costs, weights_of
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.queries import loops, priced
from rs_planner.preferences import solvers
from rs_planner.preferences.target import best_offset
from rs_planner.shortest.queries import NOTHING_SHARED, Solve, solver

WEIGHTED_AT_ONCE = 4096  # Rows. Their numbers pass through lists.


def curves_under(costs: Costs, free: bool) -> Solve:
    """What fills the columns of a `PathBatch`, for goals whose heading is `free` or given."""
    shortest = solver(loops.position_curves if free else loops.pose_curves)
    if weights_of(costs, 1.0) is None:
        return shortest
    cheaper = functools.partial(_one_way if _only_gear(costs) else _weighted, costs)

    def solve(shared: Any, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
        if shortest(shared, starts, radii, goals, out):
            return True
        if starts is None:  # Sharing would save little now, and take one more compile.
            starts, radii = np.tile(shared[:3], len(out[0])), np.full(len(out[0]), shared[3])
        return cheaper(starts, radii, goals, out)

    return solve


def lengths_under(costs: Costs, free: bool) -> Solve:
    """What fills one column with the lengths of those paths."""
    if weights_of(costs, 1.0) is None:
        return solver(loops.position_lengths if free else loops.pose_lengths)
    by_curves = functools.partial(_lengths_of, curves_under(costs, free), free)
    if free or not (gear := _only_gear(costs)):
        return by_curves
    quickly = solver(priced.one_way_lengths, gear)

    def solve(shared: Any, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
        if not quickly(shared, starts, radii, goals, out):
            return False
        rows = np.flatnonzero(np.isnan(out[0]))
        if starts is not None:
            starts, radii = starts.reshape(-1, 3)[rows].ravel(), radii[rows]
        lengths = np.empty(len(rows))
        trouble = by_curves(shared, starts, radii, goals.reshape(-1, 3)[rows].ravel(), (lengths,))
        out[0][rows] = lengths
        return trouble

    return solve


def _only_gear(costs: Costs) -> float:
    """±1 for a vehicle that may drive only one way, else 0."""
    return 1.0 if costs.reverse == math.inf else -1.0 if costs.forward == math.inf else 0.0


def _lengths_of(curves: Solve, free: bool, *block: Any) -> bool:
    *queries, (lengths,) = block
    others = np.empty((5 + free, len(lengths)))
    return curves(*queries, (lengths, np.empty(len(lengths), np.int8), *others))


def _one_way(costs: Costs, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
    loop = priced.one_way_position_curves if _is_free(out) else priced.one_way_pose_curves
    is_left = np.empty(len(out[0]), np.int8)
    if solver(loop, _only_gear(costs))(NOTHING_SHARED, starts, radii, goals, (*out, is_left)):
        return True
    rows = np.flatnonzero(is_left.view(bool))
    return len(rows) > 0 and _weighted(costs, starts, radii, goals, out, rows)


def _is_free(out: Any) -> bool:
    return len(out) > priced.HEADING


def _weighted(
    costs: Costs, starts: Any, radii: Any, goals: Any, out: Any, among: Any = None
) -> bool:
    """Replace the shortest paths in `out` that pay more than the lowest price, where that saves."""
    count, free = len(out[0]), _is_free(out)
    among = np.arange(count) if among is None else among
    starts, goals = starts.reshape(count, 3), goals.reshape(count, -1)
    for first in range(0, len(among), WEIGHTED_AT_ONCE):
        rows = among[first : first + WEIGHTED_AT_ONCE]
        distinct, numbers = np.unique(radii[rows], return_inverse=True)
        weights = np.array([weights_of(costs, radius) for radius in distinct.tolist()])[numbers]
        segments = priced.segments_in(out, rows)
        is_dearer = on_numpy(priced.surcharge)(segments, radii[rows], Weights(*weights.T)) > 0.0
        if not is_dearer.any():
            continue
        rows, weights = rows[is_dearer], weights[is_dearer]
        (x0, y0, yaw0), (x1, y1, *yaw1) = starts[rows].T, goals[rows].T
        yaw0 = on_numpy(wrap)(yaw0)
        yaw1 = yaw0 if free else on_numpy(wrap)(*yaw1)
        local = np.column_stack(on_numpy(to_local)(x0, y0, yaw0, x1, y1, yaw1, radii[rows]))
        if free:
            local[:, 2] = _best_headings(local, weights)
        curves = Curve(*solvers.cheapest_curves(local, weights).T)
        put = on_numpy(priced.put_if_cheaper)
        was_put = put(out, rows, curves, radii[rows], Weights(*weights.T), local[:, 3], True)
        if free:
            out[priced.HEADING][rows[was_put]] = on_numpy(wrap)(yaw0 + local[:, 2])[was_put]
    return bool(np.isnan(out[0]).any())


def _best_headings(goals: Any, weights: Any) -> list[float]:
    """For rows of (x, y, 0, noise), in the start's frame."""
    return [
        best_offset(GoalRegion(x, y, 0.0, PI, 0.0, 0.0, 0.0), noise, Weights(*prices))
        for (x, y, _, noise), prices in zip(goals.tolist(), weights.tolist(), strict=True)
    ]
