"""The cost of the plain leg between every two candidate states, for many legs at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rs_planner.backends.compiler import on_numpy
from rs_planner.backends.ops import TWO_PI
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import EVEN, allows_cusps
from rs_planner.kernel.weighted.cheapest import COSTS, NOISE, PHI, TABLE_ROWS, X, Y
from rs_planner.preferences import solvers
from rs_planner.preferences.through.candidates import Candidates, states_in
from rs_planner.preferences.through.route import Floats, Route, States, wrapped

PAIRS_AT_ONCE = 8192  # So that their table stays in the processor's cache
STATES_AT_ONCE = 8192

# What the search charges for missing a waypoint by a radius. Cutting a corner saves at most twice
# the miss, so that never pays. Close waypoints share the charge.
MISS_PRICE = 2.0
GOAL_MISS_PRICE = 4.0


class Block(NamedTuple):
    """Consecutive legs that have the same numbers of candidates.

    Attributes:
        first: The row in which the first leg ends.
        ends: The candidates at each leg's end.
        fees: What the search charges each of those for missing its waypoint.
        goals: The x, y, φ and noise of each, by leg and by the candidates at its two ends.
    """

    first: int
    ends: States
    fees: Floats
    goals: tuple[Floats, Floats, Floats, Floats]


def miss_prices(route: Route) -> Floats:
    """For each row, per radius."""
    gaps = route.gaps
    shares = np.minimum(0.5 * (gaps[:-1] + gaps[1:]), 1.0)
    return np.concatenate([[0.0], MISS_PRICE * shares, [GOAL_MISS_PRICE]])


def blocks_of(route: Route, candidates: Candidates, order: int = 1) -> Iterator[Block]:
    """All the legs, from the start on, or with an order of −1 from the goal back."""
    prices = miss_prices(route) if route.reach.any() or route.preferences.approach else None
    legs_at_once = STATES_AT_ONCE // int(candidates.counts.max())
    for first in range(0, route.goal_row, legs_at_once)[::order]:
        route.check()
        end = min(first + legs_at_once, route.goal_row) + 1
        yield from _blocks_within(route, candidates, prices, first, end, order)


def _blocks_within(
    route: Route, candidates: Candidates, prices: Floats | None, first: int, end: int, order: int
) -> Iterator[Block]:
    """Of the legs between the rows from `first` up to `end`."""
    states, given = states_in(route, candidates, first, end), route.place[first:end, None]
    (place, yaw, _), aim = states.at(np.s_[:-1]), given[1:]
    x, y, _, noise = on_numpy(to_local)(
        place.real, place.imag, yaw, aim.real, aim.imag, yaw, route.radius
    )
    # The legs end beside the waypoints by these offsets, in radii.
    offsets, fees = None, np.zeros(states.yaw.shape)
    if prices is not None:
        offsets = (states.place - given) / route.radius
        fees = prices[first:end, None] * abs(offsets)
        if end > route.goal_row:
            offsets[-1] -= route.approach * np.exp(1j * states.yaw[-1])
            noise[-1] += ANGLE_NOISE * abs(route.approach)

    counts = candidates.counts[first:end].tolist()
    for begin, stop in list(_runs(counts))[::order]:
        route.check()
        out = np.s_[begin:stop, : counts[begin], None]
        ends = np.s_[begin + 1 : stop + 1, : counts[begin + 1]]
        phi = wrapped(states.yaw[ends][:, None] - yaw[out])
        goals = x[out], y[out], phi, noise[out]
        if offsets is not None and offsets[ends].any():
            seen = offsets[ends][:, None] * np.exp(-1j * yaw[out])
            goals = x[out] + seen.real, y[out] + seen.imag, phi, noise[out]
        yield Block(first + begin + 1, states.at(ends), fees[ends], goals)


def _runs(counts: list[int]) -> Iterator[tuple[int, int]]:
    """Ranges of legs whose pairs fit into one table of one shape."""
    begin = 0
    while begin < len(counts) - 1:
        count, stop = counts[begin], begin + 1
        if counts[stop] == count:
            limit = min(begin + PAIRS_AT_ONCE // count**2, len(counts) - 1)
            while stop < limit and counts[stop + 1] == count:
                stop += 1
        yield begin, stop
        begin = stop


def costs_of(route: Route, block: Block, totals: Floats | None = None) -> Floats:
    """By first gear, last gear, leg, and the candidates at its two ends. They include the fees.

    Where cusps are free, there is one gear that stands for both. Given the `totals` at the start
    of a block of one leg, a pair that cannot be the cheapest way to its end may be priced too high.
    """
    weights, (x, y, phi, noise) = route.weights, block.goals
    legs, sources, targets = phi.shape
    table, order = np.empty((TABLE_ROWS, *phi.shape)), None
    if legs == 1 and weights != EVEN and allows_cusps(weights):
        # Neighbouring goals that are alike skip the same words together.
        order = np.argsort(phi[0, 0] % TWO_PI)
        x, y, phi = (each[..., order] if each.shape[2] > 1 else each for each in (x, y, phi))
    table[X], table[Y], table[PHI], table[NOISE] = x, y, phi, noise
    solvers.price_all(
        table.reshape(TABLE_ROWS, -1),
        None if weights == EVEN else weights,
        route.check,
        totals if legs == 1 and sources == targets else None,
    )

    costs = table[COSTS:].reshape(2, 2, *phi.shape)
    if not weights.cusp:
        differ = weights.forward != weights.reverse and allows_cusps(weights)
        costs = costs.min(axis=(0, 1), keepdims=True) if differ else costs[:1, :1]
    if order is not None:
        costs = costs.take(np.argsort(order), axis=-1)
    return costs + block.fees[:, None] if block.fees.any() else costs
