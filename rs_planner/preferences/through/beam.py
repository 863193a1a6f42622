"""A beam search for a way past waypoints that may each be missed a little.

The poses that a short leg reaches without a loop are too few for any grid to hold. So the search
drives: from each pose that it keeps, to and near the next waypoint in many headings. Of the poses
that come out it keeps the cheapest for each heading and offset, a miss counting as a cost. Among
dense waypoints a hop passes several. The exact path's own poses are always kept.

Lengths are in radii, and positions are complex numbers.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rs_planner.backends.compiler import on_numpy
from rs_planner.backends.ops import PI, wrap
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.weighted.one_way import LOOP_SLACK
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.through.headings import nearest_allowed
from rs_planner.preferences.through.hops import (
    AIM,
    COST,
    FIRST,
    GEAR,
    HOP_ROWS,
    SECOND,
    SIDE,
    SOURCE,
    YAW,
    Poses,
    X,
    Y,
    hops_between,
)

WIDTH = 64  # Poses kept at a waypoint
# Steering corrects an offset e over a length, and with a change of heading, of about √e. These
# three are in units of the tolerance's root.
HOP = 0.6  # The least length of a hop
LONGEST_HOP = 3.0  # Of the last one, which may have to hit a pose exactly
HEADING_BIN = 0.4
OFFSET_BIN = 0.3  # Tolerances
# Of its length squared. A short hop strays no farther from the cubic with the same ends.
STRAY = 1.0 / 16.0
LONGEST_BOW = 1.1  # Chords. A longer hop is no longer like a cubic.
PASSED_AT_ONCE = 8  # Waypoints, between two looks at the deadline
# Radii that a pose must save to be preferred to the exact path's, and a hop to that path's own legs
DEPARTURE = 1e-4
REJOIN_MARGIN = 1e-6

SIGHT = 1.95  # Radii. A bend of the turning radius leads no farther away than 2.
MOST_IN_SIGHT = 256  # Targets
LOOKED_AT = 8  # Of those
OUT_OF_REACH = 1.0  # Radii, for each of them that will take a cusp or a loop

STEERINGS = np.array([-1.0, -0.6, -0.25, 0.0, 0.25, 0.6, 1.0])  # Shares of a hop's full lock
FAR = 1.5  # Radii. From here on a hop can end in any heading that matters.
# Tolerances. Missing one waypoint on purpose may be the only way to come near the next.
SIDESTEPS = np.array([0.4j, -0.4j, 0.9j, -0.9j])
AROUND = np.append(0.0, np.outer([0.3, 0.9], np.exp(1j * np.arange(8) * PI / 4)))


class Stretch(NamedTuple):
    """Waypoints, of which the first is the start, and the exact path's arrival at each."""

    place: Any
    yaw: Any  # NaN where it is free
    reach: Any  # How far each may be missed
    miss_price: Any
    exact: Any  # A table of hops, with the cost of each alone
    heading_tolerance: float  # This and the next two are for the last waypoint.
    either: bool
    after: float  # The gear in which the path goes on, or 0
    weights: Weights
    check: Check


class Trail(NamedTuple):
    """A hop, and all that led to it. Trails that no kept pose needs are freed by themselves."""

    earlier: "Trail | None"
    waypoint: int
    hop: list[float]
    is_exact: bool  # Whether it is the exact path's own legs


class Front(NamedTuple):
    """The poses kept at a waypoint. The first is that of the exact path."""

    waypoint: int
    hops: Any
    trails: list[Trail]


def best_trail(stretch: Stretch) -> Trail:
    """The cheapest found to the last waypoint."""
    first = stretch.exact[:, :1].copy()
    first[COST] = 0.0
    fronts = [Front(0, first, [Trail(None, 0, first[:, 0].tolist(), True)])]
    longest = LONGEST_HOP * math.sqrt(stretch.reach[:-1].max())
    targets = _targets(stretch)
    for number, target in enumerate(targets):
        ahead = _in_sight(stretch, targets[number : number + MOST_IN_SIGHT])
        is_last = target == len(stretch.place) - 1
        here = fronts[-1]
        front = _advance(stretch, fronts if is_last else [here], target, ahead)
        if target > here.waypoint + 1 and _is_stuck(stretch, here, front):
            for waypoint in range(here.waypoint + 1, target):
                fronts.append(_advance(stretch, fronts[-1:], waypoint, [target, *ahead]))
                del fronts[:-WIDTH]
            front = _advance(stretch, [here, fronts[-1]] if not is_last else fronts, target, ahead)
        near = abs(stretch.place[[f.waypoint for f in fronts]] - stretch.place[target]) <= longest
        fronts = [*itertools.compress(fronts[-PASSED_AT_ONCE:], near[-PASSED_AT_ONCE:]), front]
    tolls = np.where(front.hops[GEAR] * stretch.after < 0.0, stretch.weights.cusp, 0.0)
    return front.trails[int(np.argmin(front.hops[COST] + tolls))]


def _is_stuck(stretch: Stretch, here: Front, front: Front) -> bool:
    """Whether passing the waypoints between took a cusp or a loop. Stopping at each may not."""
    best = int(np.argmin(front.hops[COST]))
    price = stretch.weights.forward if front.hops[GEAR, best] > 0.0 else stretch.weights.reverse
    way = abs(stretch.place[front.waypoint] - stretch.place[here.waypoint])
    gain = front.hops[COST, best] - here.hops[COST].min()
    return bool(gain > 2.0 * price * way + min(stretch.weights.cusp, PI))


def _targets(stretch: Stretch) -> list[int]:
    """The waypoints at which hops end: at least a hop apart, unless the way turns back."""
    places, reach = stretch.place.tolist(), float(stretch.reach[:-1].max())
    hop, targets = HOP * math.sqrt(min(reach, 1.0)), [len(places) - 1]
    farthest, distance = targets[0], 0.0
    for index in paced(range(len(places) - 2, 0, -1), stretch.check):
        away = abs(places[index] - places[targets[-1]])
        if away < distance - reach:
            targets.append(farthest)
            away, distance = abs(places[index] - places[farthest]), 0.0
        if away >= distance:
            farthest, distance = index, away
        before_gap = abs(places[index] - places[index - 1]) >= hop
        if away >= hop or before_gap or not math.isnan(stretch.yaw[index]):
            targets.append(index)
            distance = 0.0
    return targets[::-1]


def _in_sight(stretch: Stretch, targets: list[int]) -> list[int]:
    """A few of the targets that follow the first, for as long as they lead away from it."""
    away = abs(stretch.place[targets] - stretch.place[targets[0]])
    count = int(np.argmin(np.append((np.diff(away) > 0.0) & (away[1:] < SIGHT), False)))
    return targets[count : 0 : -max(math.ceil(count / LOOKED_AT), 1)]


def _advance(stretch: Stretch, fronts: list[Front], target: int, ahead: list[int]) -> Front:
    """The poses to keep at a waypoint, from those at earlier ones."""
    found = [_hops_from(stretch, front, target) for front in fronts]
    origins = np.repeat(np.arange(len(fronts)), [hops.shape[1] for hops in found])
    hops = np.concatenate(found, axis=1)

    latest = fronts[-1]
    exact = stretch.exact[:, target].copy()
    exact[COST] = latest.hops[COST, 0] + stretch.exact[COST, latest.waypoint + 1 : target + 1].sum()
    trails = [Trail(latest.trails[0], target, exact.tolist(), True)]
    kept = _kept(stretch, hops, target, ahead).tolist()
    rejoins = (hops[AIM] == 0.0) & (hops[SIDE] == 0.0) & (hops[GEAR] == exact[GEAR])
    costs = np.where(rejoins, hops[COST], math.inf)
    if len(costs) and costs.min() < exact[COST] - REJOIN_MARGIN:
        kept, trails = [int(costs.argmin()), *kept], []
    for origin, hop in zip(origins[kept].tolist(), hops[:, kept].T.tolist(), strict=True):
        trails.append(Trail(fronts[origin].trails[int(hop[SOURCE])], target, hop, False))
    return Front(target, np.array([trail.hop for trail in trails]).reshape(-1, HOP_ROWS).T, trails)


def _hops_from(stretch: Stretch, front: Front, target: int) -> Any:
    """Those that pass all waypoints up to `target` within reach, with the misses in their cost."""
    stretch.check()
    passes, reach = target > front.waypoint + 1, stretch.reach[target]
    if not np.isnan(stretch.yaw[front.waypoint + 1 : target]).all():
        return np.empty((HOP_ROWS, 0))
    aims = _aims(stretch, front.hops, target)
    hops = hops_between(front.hops, aims, reach, stretch.weights, passes, stretch.check)
    stretch.check()
    end = hops[X] + 1j * hops[Y]
    miss = abs(end - stretch.place[target])
    is_near, penalty = miss <= reach, stretch.miss_price[target] * miss
    if passes:
        chord = abs(end - (front.hops[X] + 1j * front.hops[Y])[hops[SOURCE].astype(int)])
        is_near &= length_of(hops) <= LONGEST_BOW * chord
    hops, penalty = hops[:, is_near], penalty[is_near]
    if passes:
        sources = front.hops[:, hops[SOURCE].astype(int)]
        stray, is_near = STRAY * length_of(hops) ** 2, np.ones(len(penalty), bool)
        for rows, _, misses in passings(stretch, sources, hops, front.waypoint, target):
            is_near &= (misses + stray <= stretch.reach[rows, None]).all(axis=0)
            penalty += (stretch.miss_price[rows, None] * misses).sum(axis=0)
        hops, penalty = hops[:, is_near], penalty[is_near]
    hops[COST] += (penalty + DEPARTURE * (hops[AIM] != 0.0)) * _prices(stretch, hops)
    return hops


def length_of(hops: Any) -> Any:
    """Of hops without a cusp."""
    return abs(hops[SECOND] + abs(hops[SIDE]) * hops[FIRST])


def passings(
    stretch: Stretch, sources: Any, hops: Any, first: int, target: int
) -> Iterator[tuple[slice, Any, Any]]:
    """For a few waypoints between at a time: how far along each hop passes them, and how near."""
    begin = sources[X] + 1j * sources[Y]
    chord, pace = hops[X] + 1j * hops[Y] - begin, hops[GEAR] * length_of(hops)
    out, back = (pace * np.exp(1j * yaw) - chord for yaw in (sources[YAW], hops[YAW]))
    inverse = chord.conjugate() / np.maximum(abs(chord) ** 2, np.finfo(float).tiny)
    passed = np.zeros(len(chord))
    for index in range(first + 1, target, PASSED_AT_ONCE):
        stretch.check()
        rows = slice(index, min(index + PASSED_AT_ONCE, target))
        seen = stretch.place[rows, None] - begin
        share = np.maximum.accumulate(np.clip((seen * inverse).real, passed, 1.0))
        rest, passed = 1.0 - share, share[-1]
        yield rows, share, abs(share * (chord + rest * (rest * out - share * back)) - seen)


def _prices(stretch: Stretch, hops: Any) -> Any:
    forward, reverse, _ = stretch.weights
    return np.where(hops[GEAR] > 0.0, forward, np.where(hops[GEAR] < 0.0, reverse, 1.0))


def _aims(stretch: Stretch, sources: Any, target: int) -> Poses:
    """A row of poses at and around a waypoint for each source. The first is the exact path's."""
    place, reach, count = stretch.place[target], stretch.reach[target], sources.shape[1]
    is_last = target == len(stretch.place) - 1
    if is_last and (stretch.heading_tolerance or stretch.either):
        yaws, offsets = _headings(stretch, sources, target)
        yaws = nearest_allowed(yaws, stretch.yaw[target], stretch.heading_tolerance, stretch.either)
    elif math.isnan(stretch.yaw[target]):
        yaws, offsets = _headings(stretch, sources, target)
    else:
        offsets = AROUND[1:] if reach and not is_last else AROUND[:0]
        yaws = np.full((count, len(offsets)), stretch.yaw[target])
    if is_last:
        offsets = np.zeros_like(offsets)
    exact = stretch.exact[:, target]
    places = place + reach * offsets * np.exp(1j * yaws)
    return Poses(
        np.column_stack([np.full(count, place), places]),
        np.column_stack([np.full(count, exact[YAW]), on_numpy(wrap)(yaws)]),
    )


def _headings(stretch: Stretch, sources: Any, target: int) -> tuple[Any, Any]:
    """The headings to try at a free waypoint, and for each column where to aim beside it."""
    place, yaw = stretch.place[target], sources[YAW, :, None]
    step = place - (sources[X] + 1j * sources[Y])[:, None]
    seen = step * np.exp(-1j * yaw)
    way, backs = abs(seen), PI * (sources[GEAR, :, None] < 0.0)
    steered = np.where(way < FAR, yaw + way * STEERINGS, np.angle(step) + backs + FAR * STEERINGS)
    on_one_arc = 2.0 * np.angle(seen)
    nearest_on_circles = np.angle(1.0 + 1j * seen), np.angle(1.0 - 1j * seen)
    onward = np.angle(_onward(stretch, target))
    between = np.angle(np.exp(1j * onward) + np.exp(1j * np.angle(step))) + backs
    columns = [
        steered,
        *(yaw + turn for turn in (on_one_arc, *nearest_on_circles)),
        np.broadcast_to(onward + np.array([0.0, PI]), (len(yaw), 2)),
        np.repeat(between, 1 + len(SIDESTEPS), axis=1),
    ]
    yaws = np.hstack(columns)
    return yaws, np.append(np.zeros(yaws.shape[1] - len(SIDESTEPS)), SIDESTEPS)


def _onward(stretch: Stretch, target: int) -> complex:
    """The step to a waypoint about a hop further on. From the last, that step is the one to it."""
    steps = stretch.place[target + 1 : target + WIDTH] - stretch.place[target]
    if not len(steps):
        return complex(stretch.place[target] - stretch.place[target - 1])
    is_far = abs(steps) >= HOP * math.sqrt(stretch.reach[target])
    return complex(steps[is_far.argmax() if is_far.any() else -1])


def _trouble_ahead(stretch: Stretch, hops: Any, ahead: list[int]) -> Any:
    """What later waypoints will cost that lie inside the turning circles.

    On a bend of the turning radius, a pose that has fallen behind never catches up. This shows long
    before it misses a waypoint.
    """
    end, left = hops[X] + 1j * hops[Y], 1j * np.exp(1j * hops[YAW])
    total = np.zeros(len(end))
    for index in ahead:
        stretch.check()
        place, yaw, reach = stretch.place[index], stretch.yaw[index], stretch.reach[index]
        if index == len(stretch.place) - 1 and (stretch.heading_tolerance or stretch.either):
            yaw = math.nan
        # With a heading, the waypoint's circle to the other side must keep clear as well.
        across, clear = (left, 1.0) if math.isnan(yaw) else (left + 1j * np.exp(1j * yaw), 2.0)
        depth = (clear - np.minimum(abs(end - place + across), abs(end - place - across))).clip(0.0)
        total += stretch.miss_price[index] * depth + OUT_OF_REACH * (depth > reach + LOOP_SLACK)
    return total


def _kept(stretch: Stretch, hops: Any, target: int, ahead: list[int]) -> Any:
    """The cheapest hop in each bin of gear, heading and offset, and of those the cheapest few."""
    end, rank = hops[X] + 1j * hops[Y], hops[COST]
    if target < len(stretch.place) - 1:  # Else a pose that lags would seem cheaper than it is.
        onward = abs(stretch.place[target] + _onward(stretch, target) - end)
        rank = rank + _prices(stretch, hops) * (onward + _trouble_ahead(stretch, hops, ahead))
    reach = float(max(stretch.reach[0], stretch.reach[-1]))
    offset = (end - stretch.place[target]) * np.exp(-1j * hops[YAW]) / (OFFSET_BIN * reach)
    turned = hops[YAW] / (HEADING_BIN * math.sqrt(min(reach, 1.0)))
    bins = np.rint(turned if math.isnan(stretch.yaw[target]) else offset.real)
    bins = bins + 1j * (np.rint(offset.imag) + hops[GEAR] / 4.0)
    order = np.argsort(rank, kind="stable")
    firsts = np.unique(bins[order], return_index=True)[1]
    return order[np.sort(firsts)[:WIDTH]]
