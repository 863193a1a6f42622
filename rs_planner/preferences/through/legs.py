"""The legs between waypoints, without the shunts that no controller could follow."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from rs_planner.checks import Pose
from rs_planner.kernel.objective import EVEN, Weights
from rs_planner.kernel.weighted.one_way import LOOP_SLACK, TIE_SLACKS
from rs_planner.path import Path, join
from rs_planner.preferences.goal import leg_between, plain_path, preferred_leg
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.tally import Tally, cost_of, lengths_of, tally_of
from rs_planner.preferences.through.headings import (
    Choices,
    Places,
    chain_of,
    choose_again,
    choose_headings,
    choose_on_grid,
)

# Radii. A stretch between changes of direction that is shorter than this is worth a second search,
# in which every cusp costs this much.
SHUNT = 1e-3
NUDGE = 1e-6  # Radians. A refinement that moves no heading by more must prove its worth.
REACH = 3  # Legs to either side of a shunt that the second search covers


class Query(NamedTuple):
    """The checked arguments of `plan_through`."""

    start: Pose
    places: Places
    radius: float
    preferences: Preferences
    weights: Weights | None
    check: Check

    def lengths(self, legs: list[Path]) -> Sequence[float]:
        return paced(lengths_of(paced(legs, self.check)), self.check)

    def tally(self, legs: list[Path], before: float = 0.0, after: float = 0.0) -> Tally:
        return tally_of(self.lengths(legs), self.radius, self.weights, before, after)

    def cost(self, legs: list[Path]) -> float:
        return cost_of(join(paced(legs, self.check)), self.radius, self.weights)


def up_to_approach(query: Query, legs: list[Path]) -> tuple[Query, float]:
    """The query for the legs that are more than a part of the approach, and what the others drive.

    Where the approach runs through waypoints, it fixes the pose at which the earlier legs end.
    """
    approach, count, driven = query.preferences.approach, len(legs), 0.0
    # Rounding makes a leg on the approach seem longer than what is left of it, by far less.
    reach = abs(approach) * (1.0 + LOOP_SLACK)
    while approach and count > 1 and driven + legs[count - 1].length <= reach:
        query.check()
        count, driven = count - 1, driven + legs[count - 1].length
    if count == len(legs):
        return query, 0.0
    rest = dataclasses.replace(
        query.preferences,
        heading_tolerance=0.0,
        either_heading=False,
        approach=math.copysign(max(abs(approach) - driven, 0.0), approach),
        position_tolerance=0.0,
    )
    places = [*query.places[: count - 1], legs[count - 1].end]
    return query._replace(places=places, preferences=rest), math.copysign(driven, approach)


def legs_of(query: Query) -> list[Path]:
    """The cheapest legs, or ones that cost a hair more and spare a shunt."""
    weights = query.weights or EVEN
    has_free_heading = any(len(place) == 2 for place in paced(query.places[:-1], query.check))
    if not (has_free_heading or (weights.cusp and len(query.places) > 1)):
        given = [(place[-1], 0.0) for place in paced(query.places, query.check)]
        return _legs(query, given, is_chosen=False)
    chain = chain_of(*query)
    coarse, refined = choose_headings(chain)
    legs, tie = _legs(query, refined), TIE_SLACKS * LOOP_SLACK * query.radius
    pairs = zip(paced(coarse, query.check), refined, strict=True)
    if 0.0 < max(abs(a[0] - b[0]) for a, b in pairs) < NUDGE:
        # Waypoints on a driven path: refining then only trades the solver's slack for slivers.
        exact = _legs(query, coarse)
        legs = exact if query.cost(exact) <= query.cost(legs) + tie else legs
    may_shunt = has_free_heading and weights.cusp < SHUNT
    shunts = short_strokes(query, legs, SHUNT * query.radius) if may_shunt else []
    if not shunts:
        return legs

    wary = query._replace(weights=weights._replace(cusp=SHUNT))
    calmer = _planned_again(wary, legs, _around(query, shunts, legs))
    if wary.cost(calmer) >= wary.cost(legs):
        return legs
    # The coarse choice is at hand, and no dearer than the best on the grid, so it is asked first.
    cost = query.cost(calmer) - tie
    if cost <= query.cost(_legs(query, coarse)):
        return calmer
    return calmer if cost <= query.cost(_legs(query, choose_on_grid(chain))) else legs


def _legs(query: Query, choices: Choices, is_chosen: bool = True) -> list[Path]:
    pose, (*places, goal), radius, preferences, weights, check = query
    legs, before = [], 0.0
    for place, (yaw, gear) in zip(paced(places, check), choices[:-1], strict=True):
        end = place[0], place[1], yaw
        legs.append(leg_between(pose, end, radius, weights, before, gear))
        pose, before = end, gear
    plain = plain_path(pose, goal[:2] if preferences.heading_tolerance else goal, radius)
    hint = choices[-1][0] if is_chosen else None
    return [*legs, preferred_leg(plain, goal, radius, preferences, weights, before, hint)]


def short_strokes(query: Query, legs: list[Path], metres: float) -> list[int]:
    """The legs in which a stroke shorter than this begins or ends, if the path has a cusp."""
    numbered = enumerate(paced(legs, query.check))
    lengths = ((index, length) for index, leg in numbered for length in lengths_of([leg]))
    found, count = [], 0
    for _, pieces in itertools.groupby(lengths, lambda piece: piece[1] > 0.0):
        stroke, count = list(pieces), count + 1
        if abs(sum(length for _, length in paced(stroke, query.check))) < metres:
            found += [stroke[0][0], stroke[-1][0]]
    return found if count > 1 else []


def _around(query: Query, shunts: list[int], legs: list[Path]) -> set[int]:
    """The waypoints whose headings bear on these legs."""
    # A leg of one arc hands a change of heading on undiminished, so it does not count as a step.
    least, check = SHUNT * query.radius, query.check
    steps = list(
        itertools.accumulate(
            sum(abs(length) > least for _, length in leg.segments) > 1 for leg in paced(legs, check)
        )
    )
    near = {steps[index] + step for index in paced(shunts, check) for step in range(-REACH, REACH)}
    return {index for index, step in enumerate(paced(steps, check)) if step in near}


def _planned_again(query: Query, legs: list[Path], loose: set[int]) -> list[Path]:
    """With the loose waypoints' headings chosen anew. Two more to either side set the gears."""
    last, check = len(legs) - 1, query.check
    context = {index + step for index in paced(list(loose), check) for step in range(-2, 3)}
    kept = [index for index in paced(range(last + 1), check) if index in context or index == last]
    places = [
        query.places[i] if i in loose or i == last else legs[i].end for i in paced(kept, check)
    ]
    part = query._replace(places=places)
    yaws = [query.start[2], *(legs[index].end[2] for index in paced(kept, check))]
    found = dict(
        zip(paced(kept, check), _legs(part, choose_again(chain_of(*part), yaws)), strict=True)
    )
    numbered = enumerate(paced(legs, check))
    return [found[i] if i in loose or i - 1 in loose else leg for i, leg in numbered]
