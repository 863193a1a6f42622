"""One path under the preferences: from a pose to a goal."""

import math
from collections.abc import Sequence

import numpy as np

from .. import checks, single
from ..checks import Pose
from ..errors import InvalidInputError
from ..kernel.cheapest import TABLE_ROWS
from ..kernel.frame import to_local
from ..kernel.heading_search import MOST_PER_ROUND, MOST_SAMPLES, allows, approach_begins
from ..kernel.one_way import TIE_SLACKS, slack_for
from ..kernel.ops import PI, wrap
from ..kernel.pricing import Weights, toll
from ..kernel.tolerances import ARITHMETIC_NOISE, REACH_LIMIT
from ..path import KINDS, Path, from_record, make_path
from . import solvers
from .options import Preferences, weights_of

Pieces = Sequence[tuple[float, float]]

EVEN = Weights(1.0, 1.0, 0.0)
LANES = 8  # Goals are priced in multiples of this, which spares the vector loops a slow remainder.


def plan_preferred(
    start: object, goal: object, turning_radius: object, preferences: Preferences
) -> Path:
    """`plan`, for a call with options."""
    pose, end = checks.pose("start", start), checks.goal("goal", goal)
    radius = checks.positive("turning_radius", turning_radius)
    return leg_to("goal", pose, end, radius, preferences, weights_of(preferences.costs, radius))


def leg_to(
    name: str,
    start: Pose,
    goal: tuple[float, ...],
    radius: float,
    preferences: Preferences,
    weights: Weights | None,
    before: float = 0.0,
    after: float = 0.0,
) -> Path:
    """The preferred path to a checked goal, which errors call `name`.

    `before` and `after` are the gears driven just before and after it: ±1, or 0 for none.
    """
    tolerance, either = tolerance_at(goal, preferences), float(preferences.either_heading)
    approach = preferences.approach
    yaw = goal[2] if tolerance < PI else start[2]

    # The plain answer keeps every tie. If it pays the lowest price throughout, nothing beats it.
    plain = shortest(name, start, goal[:2] if tolerance else goal, radius)
    plain_cost = math.inf
    if tolerance == PI or allows(tolerance, either, wrap(plain.end[2] - yaw)):
        plain_cost = _cost_if_it_approaches(plain, radius, weights, approach, before, after)
        if plain_cost <= plain.length and (tolerance or not either):
            return plain

    x, y, phi, noise = to_local(*start, goal[0], goal[1], yaw, radius)
    lever = approach_in_radii(approach, radius)
    noise += ARITHMETIC_NOISE * abs(lever)
    if tolerance or either:
        target = (x, y, phi, noise, tolerance, either, lever, before, *(weights or EVEN))
        offset = _best_offset(target, weights)
        phi, yaw = wrap(phi + offset), wrap(yaw + offset)
    if approach:
        x, y = approach_begins(x, y, phi, lever)
    if weights is None:
        route = solvers.shortest()(x, y, phi, noise)
    else:
        route = solvers.cheapest()((x, y, phi, noise), weights, before, _gear(approach) or after)

    pieces = [*pieces_of(route, radius), (0.0, approach)]
    if plain_cost < math.inf:
        margin = TIE_SLACKS * slack_for(noise) * radius
        if plain_cost <= _cost(pieces, radius, weights, before, after) + margin:
            return plain
    kind = None if approach else KINDS[int(route[0])]
    path = make_path(start, (goal[0], goal[1], yaw), pieces, kind)
    if not path.length < math.inf:
        raise checks.overflow(name, start, goal, "turning_radius", radius)
    return path


def shortest(name: str, start: Pose, goal: tuple[float, ...], radius: float) -> Path:
    record = single.record(start, goal, radius)
    if not record[0] >= 0.0:
        raise checks.overflow(name, start, goal, "turning_radius", radius)
    return from_record(record)


def tolerance_at(goal: tuple[float, ...], preferences: Preferences) -> float:
    """The heading tolerance, or exactly π if any heading will do."""
    tolerance = preferences.heading_tolerance
    is_free = len(goal) == 2 or tolerance >= (PI / 2 if preferences.either_heading else PI)
    return PI if is_free else tolerance


def approach_in_radii(approach: float, radius: float) -> float:
    if not abs(approach / radius) < REACH_LIMIT:
        raise InvalidInputError(
            f"approach {approach!r} with turning_radius {radius!r} would overflow:"
            f" it must be shorter than {REACH_LIMIT:g} radii"
        )
    return approach / radius


def pieces_of(route: Sequence[float], radius: float) -> Pieces:
    """A route's five segments as (curvature, length), in metres."""
    _, first_turn, last_turn, first, second, straight, fourth, last = route
    out, back = first_turn / radius, last_turn / radius
    return (
        (out, first * radius),
        (-out, second * radius),
        (0.0, straight * radius),
        (-back, fourth * radius),
        (back, last * radius),
    )


def _best_offset(target: tuple[float, ...], weights: Weights | None) -> float:
    """The best allowed final heading, less the goal's."""
    table, samples = np.zeros((TABLE_ROWS, MOST_PER_ROUND)), np.empty((2, MOST_SAMPLES))
    search_round = solvers.search_round()
    known = count = 0
    while True:
        end, offset = search_round(target, table, samples, known, count)
        if end == count:
            return float(offset)
        solvers.price(table, -((count - end) // LANES) * LANES, weights)
        known, count = count, end


def _cost_if_it_approaches(
    path: Path, radius: float, weights: Weights | None, approach: float, before: float, after: float
) -> float:
    """The cost of a path, or infinity unless it ends with the approach."""
    if weights is None and not approach:
        return path.length
    segments = path.segments
    curvature, length = segments[-1] if segments else (0.0, 0.0)
    if approach and (curvature or length * _gear(approach) < abs(approach)):
        return math.inf
    return _cost(segments, radius, weights, before, after) if weights else path.length


def _cost(
    pieces: Pieces, radius: float, weights: Weights | None, before: float, after: float
) -> float:
    """In metres of the cheaper direction."""
    forward, reverse, _ = weights = weights or EVEN
    cost, gear = 0.0, before
    for _, length in pieces:
        if length:
            cost += length * forward if length > 0.0 else -length * reverse
            cost += toll(gear, length, weights) * radius
            gear = _gear(length)
    return cost + toll(gear, after, weights) * radius


def _gear(length: float) -> float:
    return 1.0 if length > 0.0 else -1.0 if length < 0.0 else 0.0
