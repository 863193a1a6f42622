"""All the ways from many poses to near one waypoint, as arrays. Positions are complex, in radii."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rs_planner.backends.compiler import on_numpy
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import Weights, allows_cusps, prices
from rs_planner.kernel.weighted.cheapest import COSTS, NOISE, TABLE_ROWS
from rs_planner.kernel.weighted.near_miss import TWO_ARCS, near_miss, two_arcs_miss
from rs_planner.preferences import solvers
from rs_planner.preferences.near_goal import curve_pieces
from rs_planner.preferences.pacing import Check
from rs_planner.preferences.strokes import ONE_WAY, Piece

# The rows of a table of hops, which has one to a column. SOURCE and AIM number its two poses.
# A hop with a SIDE is two arcs, FIRST and SECOND, that end near the aim. Any other is the cheapest
# curve to the aim itself: it has the gear FIRST throughout if SECOND is its length, and else 0.
X, Y, YAW, GEAR, COST, SOURCE, AIM, SIDE, FIRST, SECOND = range(10)
HOP_ROWS = 10


class Poses(NamedTuple):
    """Arrays that broadcast."""

    place: Any
    yaw: Any


def hops_between(
    sources: Any, aims: Poses, reach: float, weights: Weights, one_way: bool, check: Check
) -> Any:
    """The hops from the ends of earlier ones, each to or near the aims in its row.

    COST includes the source's. With `one_way` no hop has a cusp, except where it begins.
    """
    source, aim = (index.ravel() for index in np.indices(aims.yaw.shape))
    place, yaw, start = aims.place.ravel(), aims.yaw.ravel(), sources[:, source]
    local = np.array(on_numpy(to_local)(*start[:GEAR], place.real, place.imag, yaw, 1.0))
    one_way = one_way or not allows_cusps(weights)
    gears = [gear for gear in (1.0, -1.0) if prices(weights, gear)[0] < math.inf]
    blocks = []

    def add(pairs: Any, end: Any, cost: Any, gear: Any, side: Any, *numbers: Any) -> None:
        block = np.empty((HOP_ROWS, len(end)))
        rows = (end.real, end.imag, yaw[pairs], gear, start[COST, pairs] + cost)
        for row, values in enumerate((*rows, source[pairs], aim[pairs], side, *numbers)):
            block[row] = values
        blocks.append(block)

    def toll(pairs: Any, gear: Any) -> Any:
        return np.where(start[GEAR, pairs] * gear < 0.0, weights.cusp, 0.0)

    table, every = np.empty((TABLE_ROWS, len(source))), np.s_[:]
    table[: NOISE + 1] = local
    if not one_way:
        solvers.price_all(table, weights, check)
    for gear in gears:
        if one_way:
            solvers.price(table, len(source), ONE_WAY[gear < 0.0])
            cost = prices(weights, gear)[0] * table[COSTS] + toll(every, gear)
            add(every, place, cost, gear, 0.0, gear, gear * table[COSTS])
        else:
            forward, reverse = table[COSTS + (gear < 0.0) :: 2]
            cost = np.minimum(forward + toll(every, 1.0), reverse + toll(every, -1.0))
            add(every, place, cost, gear, 0.0, 0.0, 0.0)

    check()
    for pairs, side, first, second in _near_misses(local, reach, gears, one_way):
        turn = first - second
        along = 2.0 * np.sin(first) - np.sin(turn)
        across = side * (1.0 - 2.0 * np.cos(first) + np.cos(turn))
        here = start[:, pairs]
        end = here[X] + 1j * here[Y] + (along + 1j * across) * np.exp(1j * here[YAW])
        cost, gear = 0.0, here[GEAR]
        for arc in (first, second):
            cost += abs(arc) * np.where(arc > 0.0, *np.nan_to_num(weights[:2], posinf=0.0))
            cost += np.where(gear * arc < 0.0, weights.cusp, 0.0)
            gear = np.where(arc == 0.0, gear, np.sign(arc))
        add(pairs, end, cost, gear, side, first, second)
    hops = np.concatenate(blocks, axis=1)
    return hops[:, hops[COST] < math.inf]


def _near_misses(
    local: Any, reach: float, gears: list[float], one_way: bool
) -> Iterator[tuple[Any, Any, Any, Any]]:
    """The pairs for which two arcs end within reach, the side of the first, and the two lengths."""
    side = np.array([[1.0], [-1.0]])
    x, y, phi = np.broadcast_arrays(local[0], side * local[1], side * local[2])
    least, *arcs = on_numpy(two_arcs_miss)(x, y, phi)
    near = rows, pairs = np.nonzero(least <= reach)
    if not len(pairs):
        return
    found = []
    if not one_way:
        found.append((arcs[0][near] * arcs[1][near] < 0.0, arcs[0][near], arcs[1][near]))
    for gear in gears:
        miss, curve = on_numpy(near_miss)(TWO_ARCS, gear * x[near], y[near], gear * phi[near])
        found.append((miss <= reach, gear * curve.first, gear * curve.last))
    kept, first, second = (np.concatenate(parts) for parts in zip(*found, strict=True))
    first, second = (np.where(abs(arc) > ANGLE_NOISE, arc, 0.0)[kept] for arc in (first, second))
    yield np.tile(pairs, len(found))[kept], np.tile(side[rows, 0], len(found))[kept], first, second


def pieces_of(source: list[float], hop: list[float], weights: Weights) -> Sequence[Piece]:
    """The turns and lengths of one hop."""
    if hop[SIDE]:
        return [(hop[SIDE], hop[FIRST]), (-hop[SIDE], hop[SECOND])]
    goal = to_local(source[X], source[Y], source[YAW], hop[X], hop[Y], hop[YAW], 1.0)
    if hop[FIRST]:
        curve = solvers.cheapest()(goal, ONE_WAY[hop[FIRST] < 0.0], 0.0, 0.0)
    else:
        curve = solvers.cheapest()(goal, weights, source[GEAR], hop[GEAR])
    return curve_pieces(curve)
