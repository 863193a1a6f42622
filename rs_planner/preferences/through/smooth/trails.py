"""A dynamic programme over ways to pass each waypoint, joined by smooth legs."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Optional

from rs_planner.checks import Pose
from rs_planner.kernel.geometry.sampling import SEGMENTS
from rs_planner.kernel.objective import Weights, toll
from rs_planner.kernel.smooth.strokes import SHORTEST_OF_CURVE, shortest_beside
from rs_planner.kernel.smooth.task import BARRED, FREE, End, adjoining, required
from rs_planner.kernel.weighted.heading_search import approach_begins
from rs_planner.path import Path
from rs_planner.preferences.goal import leg_between
from rs_planner.preferences.pacing import Check
from rs_planner.preferences.smooth.solver import Terms, smooth_leg
from rs_planner.preferences.smooth.wheels import ROUNDING, turns_at_ends
from rs_planner.preferences.strokes import SPARE
from rs_planner.preferences.tally import cost_of, gear_of, lengths_of, strokes_of

WORTH = 1e-7  # Of a leg's cost. It is not replaced for less, which would only bring up slivers.


class Tour(NamedTuple):
    """The waypoints, none of them a mere repeat. `terms` has the start's entry and the goal's exit.

    `ahead` is the least that is still to be driven after each, in radii.
    """

    start: Pose
    places: list[tuple[float, ...]]
    ahead: list[float]
    terms: Terms
    weights: Weights | None
    check: Check


class Leg(NamedTuple):
    """With its cost in radii, less the approach and any cusp at its start."""

    path: Path
    cost: float


class Knot(NamedTuple):
    """A way to pass a waypoint.

    Attributes:
        turn: The share of the full curvature, or FREE. At the goal, the terms decide.
        gear: That in which the vehicle arrives.
        known: A leg that arrives so, from wherever it may begin.
        hint: A plain leg that does, with strokes that are long enough.
        fee: What the search charges for passing here.
    """

    pose: Pose
    turn: float
    gear: float
    known: Leg | None = None
    hint: Path | None = None
    fee: float = 0.0


class Trail(NamedTuple):
    """The cheapest way found to a knot. `entry` is what it asks of the next leg."""

    cost: float
    pose: Pose
    entry: End
    leg: Leg | None = None
    earlier: Optional["Trail"] = None
    fee: float = 0.0
    has_cusp: bool = False

    @property
    def knot(self) -> Knot:
        gear = self.entry.gear
        return Knot(self.pose, required(self.entry, gear), gear, self.leg, None, self.fee)


def best_trail(tour: Tour, layers: Iterable[Sequence[Knot]]) -> Trail | None:
    """Through one knot of each layer."""
    trails = [Trail(0.0, tour.start, tour.terms.entry)]
    for index, knots in enumerate(layers):
        plains: dict[tuple[object, ...], tuple[float, Path]] = {}
        found = [_to_knot(tour, index, trails, knot, plains) for knot in knots]
        trails = sorted(filter(None, found), key=lambda trail: trail.cost)
    return trails[0] if trails else None


def unrolled(trail: Trail) -> list[Trail]:
    """The trail up to each waypoint."""
    found = []
    while trail.earlier:
        found.append(trail)
        trail = trail.earlier
    return found[::-1]


def legs_along(trail: Trail) -> list[Path]:
    return [one.leg.path for one in unrolled(trail) if one.leg]


def extended(tour: Tour, index: int, trail: Trail, leg: Leg, fee: float = 0.0) -> Trail | None:
    """The trail with a leg to the waypoint of this index, if the two suit each other."""
    terms, entry, path = tour.terms, trail.entry, leg.path
    strokes = [stroke / terms.radius for stroke in strokes_of(lengths_of([path]))]
    if not strokes:
        if trail.has_cusp and entry.stroke + tour.ahead[index] < terms.min_stroke * (1.0 - SPARE):
            return None
        return Trail(trail.cost + fee, path.end, entry, leg, trail, fee, trail.has_cusp)
    (begin, end), gear = turns_at_ends(path, terms.radius), gear_of(strokes[0])
    if required(entry, gear) != FREE and abs(required(entry, gear) - begin) > 0.5 * ROUNDING:
        return None
    if gear != -entry.gear:
        strokes[0] += gear * entry.stroke
    else:
        strokes.insert(0, entry.stroke)
    *whole, last = map(abs, strokes)
    has_cusp = trail.has_cusp or bool(whole)
    if has_cusp and min([*whole, last + tour.ahead[index]]) < terms.min_stroke * (1.0 - SPARE):
        return None
    cost = trail.cost + leg.cost + fee + toll(entry.gear, gear, terms.weights)
    gear = gear_of(strokes[-1])
    onward = adjoining(end, gear, last)
    if last < shortest_beside(path.length / terms.radius, terms.sharpness * terms.radius**2):
        onward = End(*_only(end, gear), gear, last)
    return Trail(cost, path.end, onward, leg, trail, fee, has_cusp)


def leg_of(tour: Tour, index: int, path: Path) -> Leg:
    """Price a path to the waypoint of this index."""
    terms, lengths = tour.terms, lengths_of([path])
    cost = cost_of(path, terms.radius, tour.weights) / terms.radius
    if index == len(tour.places) - 1 and lengths:
        cost += toll(gear_of(lengths[-1]), terms.exit.gear, terms.weights)
    return Leg(path, cost)


def _terms_to(tour: Tour, index: int, trail: Trail, knot: Knot, plain: Path) -> Terms:
    """Of a leg between fixed poses."""
    terms, approach, end = tour.terms, tour.terms.approach, tour.terms.exit
    if index < len(tour.places) - 1:
        # The last stroke may run on, but some of it must lie in this leg to give the knot its gear.
        within = SHORTEST_OF_CURVE * min(terms.min_stroke, plain.length / terms.radius)
        beyond = min(tour.ahead[index], terms.min_stroke - within)
        approach, end = 0.0, End(*_only(knot.turn, knot.gear), 0.0, beyond)
    return Terms(
        *terms[:3],
        trail.entry,
        end,
        0.0,
        0.0,
        approach,
        terms.min_stroke,
    )


def _only(turn: float, gear: float) -> tuple[float, float]:
    """The curvatures of an end at which the other gear is barred."""
    return (turn, BARRED) if gear > 0.0 else (BARRED, turn)


def _to_knot(
    tour: Tour,
    index: int,
    trails: list[Trail],
    knot: Knot,
    plains: dict[tuple[object, ...], tuple[float, Path]],
) -> Trail | None:
    """The trails come cheapest first. No smooth leg costs less than the plain one does."""
    tour.check()
    radius, best, bound = tour.terms.radius, None, math.inf
    for trail in trails:
        if knot.known and knot.known.path.start == trail.pose:
            found = extended(tour, index, trail, knot.known, knot.fee)
            if found and found.cost < bound:
                best, bound = found, found.cost - WORTH * knot.known.cost
    hopes = []
    for trail in trails:
        if trail.cost + knot.fee + math.dist(trail.pose[:2], knot.pose[:2]) / radius < bound:
            key = trail.pose, trail.entry.gear, knot.pose, knot.gear
            if key not in plains:
                plains[key] = _plain(tour, index, trail, knot)
            hopes.append((trail.cost + knot.fee + plains[key][0], trail, plains[key][1]))
    for least, trail, plain in sorted(hopes, key=lambda hope: hope[0]):
        if not least < bound:
            break
        tour.check()
        terms, hints = _terms_to(tour, index, trail, knot, plain), [plain]
        if knot.hint and knot.hint.start == trail.pose:
            hints.append(knot.hint)
        for hint in hints:
            room = bound - trail.cost - knot.fee
            path = smooth_leg(trail.pose, knot.pose, terms, hint._record[SEGMENTS:], room)[1]
            if path is None:
                continue
            leg = leg_of(tour, index, path)
            found = extended(tour, index, trail, leg, knot.fee)
            if found and found.cost < bound:
                best, bound = found, found.cost - WORTH * leg.cost
    return best


def _plain(tour: Tour, index: int, trail: Trail, knot: Knot) -> tuple[float, Path]:
    """The cost of the plain leg, and that leg up to any approach."""
    terms, (x, y, yaw), gear, approach = tour.terms, knot.pose, knot.gear, 0.0
    if index == len(tour.places) - 1:
        gear, approach = terms.exit.gear, terms.approach
        x, y = approach_begins(x, y, yaw, approach * terms.radius)
    before = trail.entry.gear
    path = leg_between(trail.pose, (x, y, yaw), terms.radius, tour.weights, before, gear)
    return cost_of(path, terms.radius, tour.weights, before) / terms.radius + abs(approach), path
