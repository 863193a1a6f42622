"""The knots that the search begins with: from a plain path and from the chords."""

import itertools
import math
from collections.abc import Iterator, Sequence

from rs_planner.backends.ops import wrap
from rs_planner.kernel.objective import prices
from rs_planner.kernel.smooth.task import FREE, Wheels, wheels_of
from rs_planner.kernel.weighted.heading_search import allows
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.wheels import turns_at_ends
from rs_planner.preferences.tally import gear_of, lengths_of
from rs_planner.preferences.through.smooth.trails import Knot, Tour

FAN = 8  # Headings. Slow steering may call for quite another one than the plain path has.


def wheels_for(tour: Tour) -> Wheels:
    return wheels_of(tour.terms.sharpness * tour.terms.radius * tour.terms.radius)


def plain_knots(tour: Tour, legs: Sequence[Path]) -> list[list[Knot]]:
    """For each waypoint, knots in the poses of a plain path."""
    radius, top, layers = tour.terms.radius, wheels_for(tour).top, []
    gear = next((gear_of(length) for leg in legs for length in lengths_of([leg])), 1.0)
    for leg in paced(legs, tour.check):
        lengths, turn = lengths_of([leg]), 0.0
        if lengths:
            gear, turn = gear_of(lengths[-1]), top * turns_at_ends(leg, radius)[1]
        hint = leg if tour.terms.min_stroke else None
        turns = dict.fromkeys((turn, 0.5 * turn, 0.0, FREE))
        layers.append([Knot(leg.end, one, gear, None, hint) for one in turns])
    layers[-1] = [layers[-1][0]._replace(hint=None) if tour.terms.approach else layers[-1][0]]
    return layers


def chord_knots(tour: Tour, index: int) -> Iterator[Knot]:
    """Knots in either gear: with straight wheels along each chord and between the two, and with
    free ones all around. The goal has none."""
    if index == len(tour.places) - 1:
        return
    place = tour.places[index]
    before, after = tour.places[index - 1] if index else tour.start, tour.places[index + 1]
    arriving = math.atan2(place[1] - before[1], place[0] - before[0])
    leaving = math.atan2(after[1] - place[1], after[0] - place[0])
    bearings = arriving, leaving, arriving + 0.5 * wrap(leaving - arriving)
    around = [arriving + math.tau * step / FAN for step in range(FAN)]
    for gear, (turn, yaws) in itertools.product((1.0, -1.0), ((0.0, bearings), (FREE, around))):
        if prices(tour.terms.weights, gear)[0] < math.inf:
            for yaw in place[2:] or [wrap(one + (gear < 0.0) * math.pi) for one in yaws]:
                yield Knot((place[0], place[1], yaw), turn, gear)


def is_allowed_at_goal(tour: Tour, yaw: float) -> bool:
    terms, goal = tour.terms, tour.places[-1]
    if len(goal) == 2 or not terms.tolerance:
        return True
    return bool(allows(terms.tolerance, terms.either, wrap(yaw - goal[2])))
