"""The tolerances of smooth paths: passing beside waypoints, where that saves a loop or a cusp.

Around each loop and short stroke, the search runs again with knots that miss their waypoints for a
fee: those of a spline, of the plain path under the same tolerances, and to either side. Each
stretch in which its answer leaves the exact path is taken only if it saves, and is no dearer.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rs_planner.kernel.smooth.refining import SAME_CURVATURE
from rs_planner.path import Path, join
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.wheels import turns_at_ends
from rs_planner.preferences.strokes import obeys
from rs_planner.preferences.tally import lengths_of, strokes_of
from rs_planner.preferences.through.legs import Query
from rs_planner.preferences.through.near_waypoints import (
    ATTEMPTS,
    GOAL_MISS_PRICE,
    MARGIN,
    Prices,
    gear_after,
    gear_before,
    reach_at,
    troubled_ranges,
)
from rs_planner.preferences.through.smooth.gentle import Floats
from rs_planner.preferences.through.smooth.search import open_waypoints, refined
from rs_planner.preferences.through.smooth.seeds import (
    chord_knots,
    plain_knots,
    wheels_for,
)
from rs_planner.preferences.through.smooth.spline_knots import spline_knots
from rs_planner.preferences.through.smooth.trails import (
    Knot,
    Leg,
    Tour,
    Trail,
    best_trail,
    legs_along,
    unrolled,
)

MARGIN_RAMPS = 3.0  # The search covers this much more around the trouble than the plain one does.
# Waypoints that are passed at nearly one point would leave a spline no room between them. So each
# slides along the path in so many steps, by up to this share of the tolerance that it has left.
SLIDES, SLIDE_SHARE = 20, 0.5
INSIDE = 0.98  # Of the tolerance, for the knots to either side


def loose_waypoints(query: Query, tour: Tour, legs: list[Path]) -> list[bool]:
    """For each waypoint, whether it lies near a loop or a short stroke."""
    (sharpness, top), is_loose = wheels_for(tour), np.zeros(len(legs), bool)
    for first, end in troubled_ranges(query, legs, MARGIN + MARGIN_RAMPS * top / sharpness):
        is_loose[first : end - (end < len(legs))] = True
    return list(is_loose.tolist())


def eased(
    query: Query, tour: Tour, guide: list[Path], exact: Trail, legs: list[Path]
) -> list[Path]:
    """The legs of the exact trail and of its approach, with loops and cusps saved."""
    kept, count = [trail.knot for trail in paced(unrolled(exact), tour.check)], len(tour.places)
    if not len(kept) == count == len(guide):  # The approach may begin elsewhere now.
        kept = kept[: min(len(kept), count) - 1]
    for found in detours(query, tour, guide, kept, loose_waypoints(query, tour, legs)):
        legs, is_settled = _with_savings(query, legs, found)
        if is_settled:
            break
    return legs


def detours(
    query: Query, tour: Tour, guide: list[Path], kept: list[Knot], is_loose: list[bool]
) -> Iterator[list[Path]]:
    """Legs that may miss the loose waypoints and else pass the kept knots, under each of the fees.

    The guide is the plain path under the tolerances, and the tour is the guide's.
    """
    count, preferences, radius = len(tour.places), query.preferences, query.radius
    tolerances = [preferences.waypoint_tolerance] * (count - 1)
    tolerances += [preferences.position_tolerance if count == len(guide) else 0.0]
    wishes = zip(paced(tour.places, tour.check), tolerances, is_loose, strict=False)
    reach = [loose * reach_at(place, metres, radius) * radius for place, metres, loose in wishes]
    layers, is_open = _layers(tour, guide[:count], kept, reach, is_loose)
    for prices in ATTEMPTS:
        weights = tour.terms.weights._replace(cusp=tour.terms.weights.cusp + prices.cusp)
        wary = tour._replace(terms=tour.terms._replace(weights=weights), weights=weights)
        trail = best_trail(wary, (_priced(tour, *one, prices) for one in enumerate(layers)))
        if trail:
            yield legs_along(refined(wary, trail, is_open)) + guide[count:]


def _layers(
    tour: Tour, guide: list[Path], kept: list[Knot], reach: list[float], is_loose: list[bool]
) -> tuple[list[list[Knot]], list[bool]]:
    """The knots of each waypoint, and whether no spline has settled it."""
    passings = _passings(tour, guide, np.array(reach))
    curves = list(spline_knots(tour, guide, passings, np.array(reach)))
    is_open = open_waypoints(tour, curves[-1] if curves else [None] * len(guide))
    plain, layers = plain_knots(tour, guide), []
    for index, place in enumerate(paced(tour.places, tour.check)):
        knots = kept[index : index + 1]
        is_needed = is_loose[index] or not knots
        is_edge = not all(is_loose[max(index - 2, 0) : index + 3])
        is_open[index] = is_needed and (is_open[index] or is_edge)
        if is_needed:
            knots += filter(None, (curve[index] for curve in curves))
        if is_open[index]:
            knots += plain[index]
            knots += _to_either_side(place, plain[index][0], INSIDE * reach[index])
            knots += chord_knots(tour, index)
        layers.append(knots)
    return layers, is_open


def _passings(tour: Tour, guide: list[Path], reach: Floats) -> Floats:
    """The poses in which the guide passes the waypoints, spread more evenly along it."""
    ends = np.array([leg.end for leg in paced(guide, tour.check)])
    given = np.array([place[:2] for place in paced(tour.places, tour.check)])
    slack = SLIDE_SHARE * np.maximum(reach - np.hypot(*(ends[:, :2] - given).T), 0.0)
    slack[-1] = 0.0
    path = join(paced(guide, tour.check), waypoints=True)
    along = passed = np.array(path.waypoint_distances)
    for _ in range(SLIDES):
        padded = np.concatenate([[0.0], along, along[-1:]])
        along = np.clip(
            0.5 * along + 0.25 * (padded[:-2] + padded[2:]), passed - slack, passed + slack
        )
    poses = np.where(slack[:, None] > 0.0, path.pose_at(along.clip(0.0, path.length)), ends)
    has_yaw = [len(place) == 3 for place in tour.places]
    poses[has_yaw, 2] = ends[has_yaw, 2]
    return poses


def _to_either_side(place: Sequence[float], knot: Knot, metres: float) -> Iterator[Knot]:
    yaw = knot.pose[2]
    for left in (metres, -metres) if metres else ():
        pose = place[0] - left * math.sin(yaw), place[1] + left * math.cos(yaw), yaw
        yield from (Knot(pose, turn, knot.gear) for turn in dict.fromkeys((knot.turn, 0.0)))


def _priced(tour: Tour, index: int, knots: list[Knot], prices: Prices) -> list[Knot]:
    """With the fees for their misses, and for the cusps in their legs."""
    radius, places = tour.terms.radius, tour.places
    place, price = places[index][:2], GOAL_MISS_PRICE
    if index < len(places) - 1:
        before = places[index - 1] if index else tour.start
        gaps = math.dist(before[:2], place) + math.dist(place, places[index + 1][:2])
        price = prices.miss * min(0.5 * gaps / radius, 1.0)

    def with_cusps(leg: Leg) -> Leg:
        cusps = max(len(strokes_of(lengths_of([leg.path]))) - 1, 0)
        return Leg(leg.path, leg.cost + prices.cusp * cusps)

    return [
        knot._replace(
            known=knot.known and with_cusps(knot.known),
            fee=price * math.dist(knot.pose[:2], place) / radius,
        )
        for knot in knots
    ]


def _with_savings(query: Query, legs: list[Path], found: list[Path]) -> tuple[list[Path], bool]:
    """Take the stretches that save. The second result is False if one is only too dear."""
    best, is_settled, first = list(legs), True, 0
    for end in paced(range(1, len(legs) + 1), query.check):
        if end < len(legs) and not _meet(legs[end - 1], found[end - 1], query.radius):
            continue
        if legs[first:end] != found[first:end]:
            gears = gear_before(query, legs, first), gear_after(query, legs, end, 0.0)
            old, new = query.tally(legs[first:end], *gears), query.tally(found[first:end], *gears)
            if new.saves(old):
                best[first:end] = found[first:end]
            else:
                is_settled &= new.cusps >= old.cusps
        first = end
    if not obeys(strokes_of(query.lengths(best)), query.preferences.min_stroke):
        best = found if query.tally(found).saves(query.tally(legs)) else legs
    return best, is_settled


def _meet(one: Path, other: Path, radius: float) -> bool:
    """Whether two legs end in the same pose, gear and curvature."""
    if one.end != other.end or not (one.length and other.length):
        return False
    is_same_gear = lengths_of([one])[-1] * lengths_of([other])[-1] > 0.0
    jump = turns_at_ends(one, radius)[1] - turns_at_ends(other, radius)[1]
    return is_same_gear and abs(jump) <= SAME_CURVATURE
