"""Choosing the headings at all the waypoints of a chain together.

A dynamic programme picks the best of a coarse set of headings at each waypoint. It then runs again
and again on a few headings around each choice, ever closer together. Every set begins with the last
choice, so the path only gets cheaper.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.backends.compiler import on_numpy
from rs_planner.backends.ops import PI, TWO_PI, drop_turns, wrap
from rs_planner.checks import Pose
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import EVEN, Weights, allows_cusps
from rs_planner.kernel.weighted.cheapest import COSTS, NOISE, PHI, TABLE_ROWS, X, Y
from rs_planner.kernel.weighted.heading_search import approach_begins
from rs_planner.kernel.weighted.one_way import LOOP_SLACK, TIE_SLACKS, forward_heading
from rs_planner.preferences import solvers
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.target import approach_in_radii, tolerance_at
from rs_planner.shortest import single

Floats = NDArray[np.float64]
Aim = Callable[[Pose, tuple[float, float], float], float]  # The best final yaw, given a radius
Places = list[tuple[float, ...]]
# For every waypoint, its heading and the gear to arrive in, or 0 for either.
Choices = list[tuple[float, float]]

COARSE_HEADINGS = 72
SHORT_CHAIN = 16  # Legs. Without weights, a chain this short can afford twice the headings.
# Radians between the headings of the last pass. So fine that a segment which vanishes at the best
# heading is gone, and leaves no needless cusp.
FINEST = 2e-12
# Radians. Down to this spacing the passes overlap, so that headings can move on together.
SETTLED = 1e-3
FEW_LEGS = 4  # Up to here a pass costs the same for more headings, so it takes more.
PAIRS_AT_ONCE = 8192  # So that their table stays in the processor's cache
ROWS_AT_ONCE = 4096  # Of headings, between two looks at the deadline


class Chain(NamedTuple):
    """The start and the waypoints, one to a row, and all that bears on their headings."""

    x: Floats
    y: Floats
    yaw: Floats  # NaN where it is free
    radius: float
    tolerance: float  # This and the next two are for the last waypoint.
    either: bool
    approach: float
    weights: Weights | None
    check: Check


def chain_of(
    start: Pose,
    places: Places,
    radius: float,
    preferences: Preferences,
    weights: Weights | None,
    check: Check,
) -> Chain:
    rows = ((*place, math.nan)[:3] for place in paced([start, *places], check))
    x, y, yaw = np.fromiter(itertools.chain.from_iterable(rows), float).reshape(-1, 3).T
    tolerance, either = tolerance_at(places[-1], preferences), preferences.either_heading
    approach = approach_in_radii(preferences.approach, radius)
    return Chain(x, y, yaw, radius, tolerance, either, approach, weights, check)


def choose_headings(chain: Chain) -> tuple[Choices, Choices]:
    """The best of a grid and of the natural headings, and the same refined."""
    is_short = chain.weights is None and len(chain.x) - 1 <= SHORT_CHAIN
    count = COARSE_HEADINGS * (2 if is_short else 1)
    if np.isnan(chain.yaw[:-1]).any():
        return _refined(chain, [*_natural_headings(chain), _grid(chain, count)], count)
    # Only the gears are left to choose.
    both_ways = np.array([[0.0, PI]]) + np.nan_to_num(chain.yaw)[:, None]
    choices = _choices(
        chain, *_best_of(chain, _grid(chain, count) if chain.tolerance else both_ways)
    )
    return choices, choices


def choose_on_grid(chain: Chain) -> Choices:
    """The best of the coarse headings alone, which no answer may be dearer than."""
    return _choices(chain, *_best_of(chain, _grid(chain, COARSE_HEADINGS)))


def choose_again(chain: Chain, yaws: Sequence[float]) -> Choices:
    """Under other weights, from an earlier choice of yaws, the start's included."""
    return _refined(chain, [*_natural_headings(chain), np.array(yaws)], COARSE_HEADINGS)[1]


def _grid(chain: Chain, count: int) -> Floats:
    return np.broadcast_to(np.linspace(-PI, PI, count, endpoint=False), (len(chain.x), count))


def _refined(chain: Chain, columns: list[Floats], count: int) -> tuple[Choices, Choices]:
    """The best of the columns, and the same refined from the spacing of `count` headings down."""
    headings, gears = coarse = _best_of(chain, *columns)
    reach = 8 if len(chain.x) - 1 <= FEW_LEGS else 3
    for steps in _passes(2.0 * PI / count, LOOP_SLACK if chain.weights else FINEST, reach):
        headings, gears = _best_of(chain, headings[:, None] + steps)
    return _choices(chain, *coarse), _choices(chain, headings, gears)


def _choices(chain: Chain, headings: Floats, gears: list[float]) -> Choices:
    yaws = map(checks.wrapped, paced(headings[1:].tolist(), chain.check))
    return list(zip(yaws, gears[1:], strict=True))


def _passes(spacing: float, finest: float, reach: int) -> Iterator[Floats]:
    """For each pass the steps from the last choice, `reach` to either side and the least first."""
    steps = np.array(sorted(range(-reach, reach + 1), key=abs))
    while spacing > finest:
        spacing /= (reach + 1) / 2 if spacing > SETTLED else reach + 1
        yield spacing * steps


def _natural_headings(chain: Chain) -> list[Floats]:
    """Headings that no grid holds, yet which waypoints on a line or on a driven path call for."""
    weights = chain.weights or EVEN
    # The angles between the vehicle's heading and its motion, in the gears that it may use.
    turned = [0.0] * (weights.forward < math.inf) + [PI] * (weights.reverse < math.inf)
    aims: list[Aim] = [single.heading] if len(turned) == 2 else []
    if chain.weights:
        aims.append(_forward_aim if weights.forward == 1.0 else _reverse_aim)
    rows = np.column_stack([chain.x, chain.y, chain.yaw])
    found = [_aimed(chain, rows, aim, 0.0) for aim in aims]
    found += [_aimed(chain, rows[::-1], aim, PI)[::-1] for aim in aims]

    steps = (np.diff(chain.x) + 1j * np.diff(chain.y)) / chain.radius
    arriving, leaving = np.append(steps[0], steps), np.append(steps, steps[-1])
    chain.check()
    bearings = np.angle(arriving), np.angle(leaving)
    chain.check()
    # The first is that of the circle through a waypoint and its two neighbours.
    motions = bearings[0] + bearings[1] - np.angle(arriving + leaving), *bearings
    return found + [motion + angle for motion in motions for angle in turned]


def _aimed(chain: Chain, rows: Any, aim: Aim, turned: float) -> Floats:
    """Each free heading as the best for its own leg alone. Going back, the vehicle is turned."""
    x, y, yaw = rows[0].tolist()
    headings, radius = [0.0 if math.isnan(yaw) else yaw], chain.radius
    for next_x, next_y, yaw in map(np.ndarray.tolist, paced(rows[1:], chain.check)):
        if math.isnan(yaw):
            yaw = wrap(aim((x, y, headings[-1] + turned), (next_x, next_y), radius) - turned)
        headings.append(yaw)
        x, y = next_x, next_y
    return np.array(headings)


def _forward_aim(pose: Pose, position: tuple[float, float], radius: float) -> float:
    x, y, _, noise = to_local(*pose, *position, pose[2], radius)
    return pose[2] + forward_heading(x, y, noise)


def _reverse_aim(pose: Pose, position: tuple[float, float], radius: float) -> float:
    return _forward_aim((pose[0], pose[1], pose[2] + PI), position, radius) - PI


def _best_of(chain: Chain, *columns: Floats) -> tuple[Floats, list[float]]:
    """The cheapest choice of one heading from each row, and the gears of arrival."""
    headings = _allowed(chain, columns)
    legs, count = len(headings) - 1, headings.shape[1]
    cusp = chain.weights.cusp if chain.weights else 0.0
    gears = [1.0, -1.0] if cusp else [0.0]
    totals = np.zeros((len(gears), count))
    origins = np.zeros((legs, len(gears), count), np.int32)
    # A weighted leg may end a slack short of its waypoint. That is no saving worth a wiggle.
    slack = 0.0 if chain.weights is None else LOOP_SLACK
    for some_legs, table, order in _tables(chain, headings):
        margin = TIE_SLACKS * (float(table[NOISE, ..., 0].max()) + slack)
        costs = _leg_costs(chain, table, totals)
        solvers.extend_chain()(costs, cusp, margin, totals, origins[some_legs])
        if order is not None:  # Back to the order in which the headings win ties
            for states in totals, origins[some_legs.start]:
                states[:, order] = states.copy()
    if cusp and chain.approach:
        totals[int(chain.approach > 0.0)] += cusp

    states = [int(np.argmax(totals <= totals.min() + margin))]
    backwards: Any = origins.reshape(legs, -1)[::-1]
    for origin in paced(backwards, chain.check):
        states.append(origin.item(states[-1]))
    arrivals, chosen = np.divmod(states[::-1], count)
    chain.check()
    return headings[np.arange(legs + 1), chosen], [gears[gear] for gear in arrivals.tolist()]


def _allowed(chain: Chain, columns: Sequence[Floats]) -> Floats:
    """The columns side by side: each heading, or the nearest one that its waypoint allows."""
    headings = np.empty((len(chain.x), sum(column[0].size for column in columns)))
    for first in range(0, len(headings), ROWS_AT_ONCE):
        chain.check()
        rows = np.s_[first : first + ROWS_AT_ONCE]
        proposed, yaws = (
            np.column_stack([column[rows] for column in columns]),
            chain.yaw[rows, None],
        )
        headings[rows] = np.where(np.isnan(yaws), proposed, yaws)
    headings[-1] = nearest_allowed(proposed[-1], chain.yaw[-1], chain.tolerance, chain.either)
    return headings


def nearest_allowed(headings: Floats, yaw: float, tolerance: float, either: bool) -> Floats:
    """For each heading, the nearest that a goal with this yaw allows."""
    if tolerance == PI:
        return headings
    if not (tolerance or either):
        return np.full_like(headings, yaw)
    period = PI if either else 2.0 * PI
    middle = yaw + period * np.round((headings - yaw) / period)
    return middle + np.clip(headings - middle, -tolerance, tolerance)


def _tables(chain: Chain, headings: Floats) -> Iterator[tuple[slice, Floats, Any]]:
    """Some legs at a time, and their goals by leg and by the headings at its two ends.

    A weighted leg that fills a table has its last headings sorted, so that neighbouring goals are
    alike and skip the same words. Their order comes third.
    """
    legs, count = len(headings) - 1, headings.shape[1]
    block = max(PAIRS_AT_ONCE // count**2, 1)
    for first in range(0, legs, block):
        chain.check()
        if not (done := first % (block * count)):  # Positions need no heading at the leg's end.
            positions = _positions(chain, headings, first, min(first + block * count, legs))
        end = min(first + block, legs)
        out, back = _distinct(headings[first:end]), _distinct(headings[first + 1 : end + 1])
        order = None
        if block == 1 and back.size > 1 and chain.weights and allows_cusps(chain.weights):
            order = np.argsort(back[0] % TWO_PI)
            back = back[:, order]
        table = np.empty((TABLE_ROWS, *out.shape, back.shape[1]))
        table[X], table[Y], table[NOISE] = positions[:, done : done + block, : out.shape[1], None]
        table[PHI] = on_numpy(drop_turns)(back[:, None, :] - out[:, :, None])
        if chain.approach and end == legs:
            goals = table[X, -1], table[Y, -1], table[PHI, -1]
            table[X, -1], table[Y, -1] = on_numpy(approach_begins)(*goals, chain.approach)
            table[NOISE, -1] += ANGLE_NOISE * abs(chain.approach)
        yield np.s_[first:end], table, order


def _positions(chain: Chain, headings: Floats, first: int, end: int) -> Floats:
    """x, y and the noise of each leg's end, as seen from each heading at its start."""
    here, there, out = np.s_[first:end, None], np.s_[first + 1 : end + 1, None], headings[first:end]
    x, y, _, noise = on_numpy(to_local)(
        chain.x[here], chain.y[here], out, chain.x[there], chain.y[there], out, chain.radius
    )
    return np.array([x, y, noise])


def _leg_costs(chain: Chain, table: Floats, totals: Floats) -> Floats:
    """The costs of some legs as `chain.extend` takes them. `totals` are those before the first."""
    pairs, count = table.shape[1:], totals.shape[1]
    flat, is_one_leg = table.reshape(TABLE_ROWS, -1), pairs == (1, count, count)
    solvers.price_all(flat, chain.weights, chain.check, totals if is_one_leg else None)

    costs = table[COSTS:].reshape(2, 2, *pairs)
    weights = chain.weights or EVEN
    if not weights.cusp:  # Then the gears at the ends do not matter.
        differ = weights.forward != weights.reverse and allows_cusps(weights)
        costs = costs.min(axis=(0, 1), keepdims=True) if differ else costs[:1, :1]
    shape = (*costs.shape[:3], count, count)
    if costs.shape != shape:
        costs = np.broadcast_to(costs, shape).copy()
    return costs


def _distinct(headings: Floats) -> Floats:
    """One column stands for all where each row holds a single heading."""
    return headings[:, :1] if (headings == headings[:, :1]).all() else headings
