"""`waypoint_tolerance`: passing beside waypoints, where that saves a loop or a cusp.

The beam search runs around each loop and short stroke of the exact path. Its answer leaves that
path and rejoins it, and each such detour is taken only if it saves something and is no dearer.
"""

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.checks import Pose
from rs_planner.kernel.geometry.frame import last_place
from rs_planner.kernel.geometry.sampling import next_stretch
from rs_planner.kernel.objective import EVEN, Weights
from rs_planner.path import Path, Segment, make_path
from rs_planner.preferences.near_goal import SHORT_STROKE, ended_beside
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.strokes import Piece, in_radii
from rs_planner.preferences.tally import LOOP, gear_of, lengths_of, tally_of
from rs_planner.preferences.target import tolerance_at
from rs_planner.preferences.through.beam import Stretch, Trail, best_trail, passings
from rs_planner.preferences.through.hops import (
    AIM,
    COST,
    GEAR,
    HOP_ROWS,
    SIDE,
    YAW,
    X,
    Y,
    pieces_of,
)
from rs_planner.preferences.through.leg_strokes import last_stroke, mended_legs
from rs_planner.preferences.through.legs import Query, short_strokes, up_to_approach

SHUNT_LENGTH = 3.0  # Roots of the tolerance, in radii. Shunts that make up for a miss are shorter.
# Around a loop or a short stroke, the search covers at least this many legs and this many radii.
MARGIN_LEGS = 2
MARGIN = 2.0
GOAL_MISS_PRICE = 4.0  # Well above 1, at which stopping short would pay
WIDEST = 4.0  # Radii, across both turning circles. A wider miss saves no further loop.
ROUNDING = 1e-9  # Radii. The path as a whole is only promised to be this exact.


class Prices(NamedTuple):
    """What the search charges beside the costs, in radii."""

    miss: float  # For a radius beside a waypoint, or beside a radius's length of dense ones
    cusp: float


# The first keeps near the waypoints and shuns cusps. Where its answer costs more than the exact
# path, the next ones care more for the cost.
ATTEMPTS = Prices(4.0, 1.0), Prices(0.5, 0.1)


def eased(query: Query, legs: list[Path]) -> list[Path]:
    """The legs, with loops and cusps saved within the tolerances. They obey `min_stroke`."""
    head, after = up_to_approach(query, legs)
    found, tail = legs[: len(head.places)], legs[len(head.places) :]
    for first, end in troubled_ranges(head, found) if len(found) > 1 else ():
        for prices in ATTEMPTS:
            if _search(head, found, first, end, after, prices):
                break
    preferences, goal = head.preferences, head.places[-1]
    if preferences.position_tolerance and found[-1].end[:2] == goal[:2]:
        before = last_stroke(head.lengths(found[:-1]))
        found[-1] = ended_beside(found[-1], goal, head.radius, preferences, head.weights, before)
    return mended_legs(query, found + tail)


def troubled_ranges(
    query: Query, legs: list[Path], margin: float = MARGIN
) -> Iterator[tuple[int, int]]:
    """Ranges of legs, apart from each other, that hold all the loops and short strokes."""
    radius, preferences = query.radius, query.preferences
    reach = max(preferences.waypoint_tolerance, preferences.position_tolerance)
    short = max(SHORT_STROKE * reach, SHUNT_LENGTH * math.sqrt(reach) * math.sqrt(radius))
    troubled = np.zeros(len(legs), bool)
    troubled[short_strokes(query, legs, short + preferences.min_stroke)] = True
    chords, lengths = np.empty(len(legs)), np.empty(len(legs))
    for index, leg in enumerate(paced(legs, query.check)):
        chords[index], lengths[index] = math.dist(leg.start[:2], leg.end[:2]), leg.length
    troubled |= lengths - chords >= LOOP * radius
    if not preferences.waypoint_tolerance:
        troubled[: -MARGIN_LEGS - 1] = False
    at, along = np.flatnonzero(troubled), np.append(0.0, np.cumsum(chords / radius))
    firsts = np.minimum(np.searchsorted(along, along[at] - margin), at - MARGIN_LEGS).clip(0)
    ends = np.maximum(np.searchsorted(along, along[at + 1] + margin), at + 1 + MARGIN_LEGS)
    apart = np.flatnonzero(firsts[1:] > ends[:-1])
    if len(at):
        ends = np.append(ends[apart], ends[-1]).clip(0, len(legs))
        yield from zip(np.append(firsts[0], firsts[apart + 1]).tolist(), ends.tolist(), strict=True)


def _search(
    query: Query, legs: list[Path], first: int, end: int, after: float, prices: Prices
) -> bool:
    """Replace those of a range of legs that a detour betters. False if one came out too dear."""
    stretch = _stretch(query, legs, first, end, after, prices)
    if not (stretch.reach[0] or stretch.reach[-1]):
        return True
    trails: list[Trail] = []
    trail: Trail | None = best_trail(stretch)
    while trail:
        trails.append(trail)
        trail = trail.earlier

    origin, is_settled = legs[first].start, True
    detour: list[Path] = []
    for source, trail in itertools.pairwise(paced(trails[::-1], query.check)):
        if trail.is_exact:
            continue
        detour += _legs_of_hop(query, stretch, origin, source, trail)
        stop, hop = first + trail.waypoint, trail.hop
        rejoins = not (hop[AIM] or hop[SIDE]) and hop[GEAR] == stretch.exact[GEAR, trail.waypoint]
        if rejoins or stop == end:
            is_settled &= _replace(query, legs, stop, detour, after, hit=_hits(stretch, trail))
            detour = []
    return is_settled


def _hits(stretch: Stretch, trail: Trail) -> bool:
    return bool(complex(trail.hop[X], trail.hop[Y]) == stretch.place[trail.waypoint])


def _stretch(
    query: Query, legs: list[Path], first: int, end: int, after: float, prices: Prices
) -> Stretch:
    """As seen from where the first leg begins. It ends where an approach begins."""
    radius, preferences, is_last = query.radius, query.preferences, end == len(legs)
    forward, reverse, cusp = query.weights or EVEN
    overrun = in_radii(preferences.min_stroke, radius)
    weights = Weights(forward, reverse, cusp + prices.cusp + overrun)
    start = legs[first].start
    origin, gear = complex(*start[:2]), gear_before(query, legs, first)
    count = end - first + 1
    exact, place, yaw = np.zeros((HOP_ROWS, count)), np.zeros(count, complex), np.zeros(count)
    reach = np.full(count, reach_at(start, preferences.waypoint_tolerance, radius))
    exact[YAW, 0], exact[GEAR, 0] = start[2], gear
    for column, index in enumerate(paced(range(first, end), query.check), 1):
        leg, given = legs[index], query.places[index]
        lengths = lengths_of([leg])
        exact[COST, column] = tally_of(lengths, radius, weights, gear).cost
        gear = gear_of(lengths[-1]) if lengths else gear
        exact[YAW, column], exact[GEAR, column] = leg.end[2], gear
        place[column] = (complex(*given[:2]) - origin) / radius
        yaw[column] = given[2] if len(given) == 3 else math.nan
        reach[column] = reach_at(given, preferences.waypoint_tolerance, radius)

    tolerance, either, reach[-1] = 0.0, False, 0.0
    if is_last:
        reach[-1] = reach_at(query.places[-1], preferences.position_tolerance, radius)
    if is_last and not preferences.approach:
        tolerance, either = tolerance_at(query.places[-1], preferences), preferences.either_heading
    else:
        yaw[-1] = exact[YAW, -1]
    after = gear_after(query, legs, end, after)
    if is_last and preferences.approach:
        after = preferences.approach
        place[-1] -= cmath.rect(after / radius, yaw[-1])
        exact[COST, -1] -= tally_of([after], radius, weights).cost
    exact[X], exact[Y] = place.real, place.imag
    gaps = abs(np.diff(place, prepend=0.0, append=place[-1]))
    miss_price = prices.miss * np.minimum(0.5 * (gaps[1:] + gaps[:-1]), 1.0)
    miss_price[-1] = GOAL_MISS_PRICE
    return Stretch(
        place,
        yaw,
        reach,
        miss_price,
        exact,
        tolerance,
        either,
        gear_of(after),
        weights,
        query.check,
    )


def reach_at(place: tuple[float, ...], tolerance: float, radius: float) -> float:
    """In radii, less what rounding to the world's coordinates and along the way may add."""
    rounding = 2.0 * last_place(place[0], place[1]) + ROUNDING * radius
    return min(max(tolerance - rounding, 0.0) / radius, WIDEST)


def gear_before(query: Query, legs: list[Path], index: int) -> float:
    earlier = (lengths_of([legs[i]]) for i in paced(range(index - 1, -1, -1), query.check))
    return next((gear_of(lengths[-1]) for lengths in earlier if lengths), 0.0)


def gear_after(query: Query, legs: list[Path], index: int, beyond: float) -> float:
    later = (lengths_of([legs[i]]) for i in paced(range(index, len(legs)), query.check))
    return gear_of(next((lengths[0] for lengths in later if lengths), beyond))


def _legs_of_hop(
    query: Query, stretch: Stretch, origin: Pose, source: Trail, trail: Trail
) -> Iterator[Path]:
    """One for each waypoint that the hop passes, and for the one where it ends."""
    radius, pieces = query.radius, pieces_of(source.hop, trail.hop, stretch.weights)
    total = sum(abs(length) for _, length in pieces)
    columns = np.array(source.hop)[:, None], np.array(trail.hop)[:, None]
    passed = passings(stretch, *columns, source.waypoint, trail.waypoint)
    cuts = itertools.chain.from_iterable((total * share[:, 0]).tolist() for _, share, _ in passed)

    def in_world(x: float, y: float, yaw: float, *_: float) -> Pose:
        return origin[0] + x * radius, origin[1] + y * radius, yaw

    state = (source.hop[X], source.hop[Y], source.hop[YAW], 0.0)
    for near, far in itertools.pairwise(itertools.chain([0.0], cuts, [math.inf])):
        begin, part = in_world(*state), list(_between(pieces, near, far))
        for piece in part:
            state = next_stretch(state, *piece)
        end = in_world(*(state if far < math.inf else trail.hop))
        yield make_path(begin, end, [(turn / radius, length * radius) for turn, length in part])


def _between(pieces: Sequence[Piece], near: float, far: float) -> Iterator[Piece]:
    """What is driven between two distances."""
    driven = 0.0
    for turn, length in pieces:
        part = min(far - driven, abs(length)) - max(near - driven, 0.0)
        if part > 0.0:
            yield turn, math.copysign(part, length)
        driven += abs(length)


def _replace(
    query: Query, legs: list[Path], end: int, detour: list[Path], after: float, hit: bool
) -> bool:
    """Put a detour in place of the legs before `end`, if it saves. False if it is only too dear."""
    first, last, approach = end - len(detour), detour[-1], query.preferences.approach
    (x, y, yaw), segments = last.end, list(last.segments)
    if approach and end == len(legs):
        x, y = x + approach * math.cos(yaw), y + approach * math.sin(yaw)
        segments += [Segment(0.0, approach)]
    # Where it meets the other legs, or the goal, it does so to the last digit.
    x, y = legs[end - 1].end[:2] if hit else (x, y)
    detour[-1] = make_path(last.start, (x, y, yaw), segments)
    detour[0] = make_path(legs[first].start, detour[0].end, detour[0].segments)

    gears = gear_before(query, legs, first), gear_after(query, legs, end, after)
    old, new = query.tally(legs[first:end], *gears), query.tally(detour, *gears)
    if new.saves(old):
        legs[first:end] = detour
        return True
    return new.cusps >= old.cusps
