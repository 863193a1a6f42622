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
from rs_planner.kernel.weighted.one_way import LOOP_SLACK
from rs_planner.kernel.weighted.pricing import Weights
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
MOST_IN_SIGHT = 256  # Stops
LOOKED_AT = 8  # Of those
OUT_OF_REACH = 1.0  # Radii, for each of them that will take a cusp or a loop

STEERINGS = np.array([-1.0, -0.6, -0.25, 0.0, 0.25, 0.6, 1.0])  # Shares of a hop's full lock
FAR = 1.5  # Radii. From here on a hop can end in any heading that matters.
# Tolerances. Missing one waypoint on purpose may be the only way to come near the next.
SIDESTEPS = np.array([0.4j, -0.4j, 0.9j, -0.9j])
AROUND = np.append(0.0, np.outer([0.3, 0.9], np.exp(1j * np.arange(8) * PI / 4)))


class Course(NamedTuple):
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


def best_trail(course: Course) -> Trail:
    """The cheapest found to the last waypoint."""
    first = course.exact[:, :1].copy()
    first[COST] = 0.0
    fronts = [Front(0, first, [Trail(None, 0, first[:, 0].tolist(), True)])]
    longest = LONGEST_HOP * math.sqrt(course.reach[:-1].max())
    stops = _stops(course)
    for number, stop in enumerate(stops):
        ahead = _in_sight(course, stops[number : number + MOST_IN_SIGHT])
        is_last = stop == len(course.place) - 1
        here = fronts[-1]
        front = _advance(course, fronts if is_last else [here], stop, ahead)
        if stop > here.waypoint + 1 and _is_stuck(course, here, front):
            for waypoint in range(here.waypoint + 1, stop):
                fronts.append(_advance(course, fronts[-1:], waypoint, [stop, *ahead]))
                del fronts[:-WIDTH]
            front = _advance(course, [here, fronts[-1]] if not is_last else fronts, stop, ahead)
        near = abs(course.place[[f.waypoint for f in fronts]] - course.place[stop]) <= longest
        fronts = [*itertools.compress(fronts[-PASSED_AT_ONCE:], near[-PASSED_AT_ONCE:]), front]
    tolls = np.where(front.hops[GEAR] * course.after < 0.0, course.weights.cusp, 0.0)
    return front.trails[int(np.argmin(front.hops[COST] + tolls))]


def _is_stuck(course: Course, here: Front, front: Front) -> bool:
    """Whether passing the waypoints between took a cusp or a loop. Stopping at each may not."""
    best = int(np.argmin(front.hops[COST]))
    price = course.weights.forward if front.hops[GEAR, best] > 0.0 else course.weights.reverse
    way = abs(course.place[front.waypoint] - course.place[here.waypoint])
    gain = front.hops[COST, best] - here.hops[COST].min()
    return bool(gain > 2.0 * price * way + min(course.weights.cusp, PI))


def _stops(course: Course) -> list[int]:
    """The waypoints at which hops end: at least a hop apart, unless the way turns back."""
    places, reach = course.place.tolist(), float(course.reach[:-1].max())
    hop, stops = HOP * math.sqrt(min(reach, 1.0)), [len(places) - 1]
    farthest, distance = stops[0], 0.0
    for index in paced(range(len(places) - 2, 0, -1), course.check):
        away = abs(places[index] - places[stops[-1]])
        if away < distance - reach:
            stops.append(farthest)
            away, distance = abs(places[index] - places[farthest]), 0.0
        if away >= distance:
            farthest, distance = index, away
        before_gap = abs(places[index] - places[index - 1]) >= hop
        if away >= hop or before_gap or not math.isnan(course.yaw[index]):
            stops.append(index)
            distance = 0.0
    return stops[::-1]


def _in_sight(course: Course, stops: list[int]) -> list[int]:
    """A few of the stops that follow the first, for as long as they lead away from it."""
    away = abs(course.place[stops] - course.place[stops[0]])
    count = int(np.argmin(np.append((np.diff(away) > 0.0) & (away[1:] < SIGHT), False)))
    return stops[count : 0 : -max(math.ceil(count / LOOKED_AT), 1)]


def _advance(course: Course, fronts: list[Front], stop: int, ahead: list[int]) -> Front:
    """The poses to keep at a waypoint, from those at earlier ones."""
    found = [_hops_from(course, front, stop) for front in fronts]
    origins = np.repeat(np.arange(len(fronts)), [hops.shape[1] for hops in found])
    hops = np.concatenate(found, axis=1)

    latest = fronts[-1]
    exact = course.exact[:, stop].copy()
    exact[COST] = latest.hops[COST, 0] + course.exact[COST, latest.waypoint + 1 : stop + 1].sum()
    trails = [Trail(latest.trails[0], stop, exact.tolist(), True)]
    kept = _kept(course, hops, stop, ahead).tolist()
    rejoins = (hops[AIM] == 0.0) & (hops[SIDE] == 0.0) & (hops[GEAR] == exact[GEAR])
    costs = np.where(rejoins, hops[COST], math.inf)
    if len(costs) and costs.min() < exact[COST] - REJOIN_MARGIN:
        kept, trails = [int(costs.argmin()), *kept], []
    for origin, hop in zip(origins[kept].tolist(), hops[:, kept].T.tolist(), strict=True):
        trails.append(Trail(fronts[origin].trails[int(hop[SOURCE])], stop, hop, False))
    return Front(stop, np.array([trail.hop for trail in trails]).reshape(-1, HOP_ROWS).T, trails)


def _hops_from(course: Course, front: Front, stop: int) -> Any:
    """Those that pass all waypoints up to `stop` within reach, with the misses in their cost."""
    course.check()
    passes, reach = stop > front.waypoint + 1, course.reach[stop]
    if not np.isnan(course.yaw[front.waypoint + 1 : stop]).all():
        return np.empty((HOP_ROWS, 0))
    aims = _aims(course, front.hops, stop)
    hops = hops_between(front.hops, aims, reach, course.weights, passes, course.check)
    course.check()
    end = hops[X] + 1j * hops[Y]
    miss = abs(end - course.place[stop])
    is_near, penalty = miss <= reach, course.miss_price[stop] * miss
    if passes:
        chord = abs(end - (front.hops[X] + 1j * front.hops[Y])[hops[SOURCE].astype(int)])
        is_near &= length_of(hops) <= LONGEST_BOW * chord
    hops, penalty = hops[:, is_near], penalty[is_near]
    if passes:
        sources = front.hops[:, hops[SOURCE].astype(int)]
        stray, is_near = STRAY * length_of(hops) ** 2, np.ones(len(penalty), bool)
        for rows, _, misses in passings(course, sources, hops, front.waypoint, stop):
            is_near &= (misses + stray <= course.reach[rows, None]).all(axis=0)
            penalty += (course.miss_price[rows, None] * misses).sum(axis=0)
        hops, penalty = hops[:, is_near], penalty[is_near]
    hops[COST] += (penalty + DEPARTURE * (hops[AIM] != 0.0)) * _prices(course, hops)
    return hops


def length_of(hops: Any) -> Any:
    """Of hops without a cusp."""
    return abs(hops[SECOND] + abs(hops[SIDE]) * hops[FIRST])


def passings(
    course: Course, sources: Any, hops: Any, first: int, stop: int
) -> Iterator[tuple[slice, Any, Any]]:
    """For a few waypoints between at a time: how far along each hop passes them, and how near."""
    begin = sources[X] + 1j * sources[Y]
    chord, pace = hops[X] + 1j * hops[Y] - begin, hops[GEAR] * length_of(hops)
    out, back = (pace * np.exp(1j * yaw) - chord for yaw in (sources[YAW], hops[YAW]))
    inverse = chord.conjugate() / np.maximum(abs(chord) ** 2, np.finfo(float).tiny)
    passed = np.zeros(len(chord))
    for index in range(first + 1, stop, PASSED_AT_ONCE):
        course.check()
        rows = slice(index, min(index + PASSED_AT_ONCE, stop))
        seen = course.place[rows, None] - begin
        share = np.maximum.accumulate(np.clip((seen * inverse).real, passed, 1.0))
        rest, passed = 1.0 - share, share[-1]
        yield rows, share, abs(share * (chord + rest * (rest * out - share * back)) - seen)


def _prices(course: Course, hops: Any) -> Any:
    forward, reverse, _ = course.weights
    return np.where(hops[GEAR] > 0.0, forward, np.where(hops[GEAR] < 0.0, reverse, 1.0))


def _aims(course: Course, sources: Any, stop: int) -> Poses:
    """A row of poses at and around a waypoint for each source. The first is the exact path's."""
    place, reach, count = course.place[stop], course.reach[stop], sources.shape[1]
    is_last = stop == len(course.place) - 1
    if is_last and (course.heading_tolerance or course.either):
        yaws, offsets = _headings(course, sources, stop)
        yaws = nearest_allowed(yaws, course.yaw[stop], course.heading_tolerance, course.either)
    elif math.isnan(course.yaw[stop]):
        yaws, offsets = _headings(course, sources, stop)
    else:
        offsets = AROUND[1:] if reach and not is_last else AROUND[:0]
        yaws = np.full((count, len(offsets)), course.yaw[stop])
    if is_last:
        offsets = np.zeros_like(offsets)
    exact = course.exact[:, stop]
    places = place + reach * offsets * np.exp(1j * yaws)
    return Poses(
        np.column_stack([np.full(count, place), places]),
        np.column_stack([np.full(count, exact[YAW]), on_numpy(wrap)(yaws)]),
    )


def _headings(course: Course, sources: Any, stop: int) -> tuple[Any, Any]:
    """The headings to try at a free waypoint, and for each column where to aim beside it."""
    place, yaw = course.place[stop], sources[YAW, :, None]
    step = place - (sources[X] + 1j * sources[Y])[:, None]
    seen = step * np.exp(-1j * yaw)
    way, backs = abs(seen), PI * (sources[GEAR, :, None] < 0.0)
    steered = np.where(way < FAR, yaw + way * STEERINGS, np.angle(step) + backs + FAR * STEERINGS)
    on_one_arc = 2.0 * np.angle(seen)
    nearest_on_circles = np.angle(1.0 + 1j * seen), np.angle(1.0 - 1j * seen)
    onward = np.angle(_onward(course, stop))
    between = np.angle(np.exp(1j * onward) + np.exp(1j * np.angle(step))) + backs
    columns = [
        steered,
        *(yaw + turn for turn in (on_one_arc, *nearest_on_circles)),
        np.broadcast_to(onward + np.array([0.0, PI]), (len(yaw), 2)),
        np.repeat(between, 1 + len(SIDESTEPS), axis=1),
    ]
    yaws = np.hstack(columns)
    return yaws, np.append(np.zeros(yaws.shape[1] - len(SIDESTEPS)), SIDESTEPS)


def _onward(course: Course, stop: int) -> complex:
    """The step to a waypoint about a hop further on. From the last, that step is the one to it."""
    steps = course.place[stop + 1 : stop + WIDTH] - course.place[stop]
    if not len(steps):
        return complex(course.place[stop] - course.place[stop - 1])
    is_far = abs(steps) >= HOP * math.sqrt(course.reach[stop])
    return complex(steps[is_far.argmax() if is_far.any() else -1])


def _trouble_ahead(course: Course, hops: Any, ahead: list[int]) -> Any:
    """What later waypoints will cost that lie inside the turning circles.

    On a bend of the turning radius, a pose that has fallen behind never catches up. This shows long
    before it misses a waypoint.
    """
    end, left = hops[X] + 1j * hops[Y], 1j * np.exp(1j * hops[YAW])
    total = np.zeros(len(end))
    for index in ahead:
        course.check()
        place, yaw, reach = course.place[index], course.yaw[index], course.reach[index]
        if index == len(course.place) - 1 and (course.heading_tolerance or course.either):
            yaw = math.nan
        # With a heading, the waypoint's circle to the other side must keep clear as well.
        across, clear = (left, 1.0) if math.isnan(yaw) else (left + 1j * np.exp(1j * yaw), 2.0)
        depth = (clear - np.minimum(abs(end - place + across), abs(end - place - across))).clip(0.0)
        total += course.miss_price[index] * depth + OUT_OF_REACH * (depth > reach + LOOP_SLACK)
    return total


def _kept(course: Course, hops: Any, stop: int, ahead: list[int]) -> Any:
    """The cheapest hop in each bin of gear, heading and offset, and of those the cheapest few."""
    end, rank = hops[X] + 1j * hops[Y], hops[COST]
    if stop < len(course.place) - 1:  # Else a pose that lags would seem cheaper than it is.
        onward = abs(course.place[stop] + _onward(course, stop) - end)
        rank = rank + _prices(course, hops) * (onward + _trouble_ahead(course, hops, ahead))
    reach = float(max(course.reach[0], course.reach[-1]))
    offset = (end - course.place[stop]) * np.exp(-1j * hops[YAW]) / (OFFSET_BIN * reach)
    turned = hops[YAW] / (HEADING_BIN * math.sqrt(min(reach, 1.0)))
    bins = np.rint(turned if math.isnan(course.yaw[stop]) else offset.real)
    bins = bins + 1j * (np.rint(offset.imag) + hops[GEAR] / 4.0)
    order = np.argsort(rank, kind="stable")
    firsts = np.unique(bins[order], return_index=True)[1]
    return order[np.sort(firsts)[:WIDTH]]
