"""The legs between waypoints, without the shunts that no controller could follow."""

import itertools
from typing import NamedTuple

from rs_planner.checks import Pose
from rs_planner.kernel.weighted.one_way import LOOP_SLACK, TIE_SLACKS
from rs_planner.kernel.weighted.pricing import Weights
from rs_planner.path import Path, join
from rs_planner.preferences.goal import EVEN, cost_of, leg_between, plain_path, preferred_leg
from rs_planner.preferences.headings import (
    Choices,
    Places,
    chain_of,
    choose_again,
    choose_headings,
    choose_on_grid,
)
from rs_planner.preferences.options import Preferences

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

    def cost(self, legs: list[Path]) -> float:
        return cost_of(join(legs), self.radius, self.weights)


def legs_of(query: Query) -> list[Path]:
    """The cheapest legs, or ones that cost a hair more and spare a shunt."""
    weights = query.weights or EVEN
    has_free_heading = any(len(place) == 2 for place in query.places[:-1])
    if not (has_free_heading or (weights.cusp and len(query.places) > 1)):
        return _legs(query, [(place[-1], 0.0) for place in query.places], is_chosen=False)
    chain = chain_of(*query)
    coarse, refined = choose_headings(chain)
    legs, tie = _legs(query, refined), TIE_SLACKS * LOOP_SLACK * query.radius
    if 0.0 < max(abs(a[0] - b[0]) for a, b in zip(coarse, refined, strict=True)) < NUDGE:
        # Waypoints on a driven path: refining then only trades the solver's slack for slivers.
        exact = _legs(query, coarse)
        legs = exact if query.cost(exact) <= query.cost(legs) + tie else legs
    shunts = _shunts(legs, query.radius) if has_free_heading and weights.cusp < SHUNT else []
    if not shunts:
        return legs

    wary = query._replace(weights=weights._replace(cusp=SHUNT))
    calmer = _planned_again(wary, legs, _around(shunts, legs, query.radius))
    if wary.cost(calmer) >= wary.cost(legs):
        return legs
    # The coarse choice is at hand, and no dearer than the best on the grid, so it is asked first.
    cost = query.cost(calmer) - tie
    if cost <= query.cost(_legs(query, coarse)):
        return calmer
    return calmer if cost <= query.cost(_legs(query, choose_on_grid(chain))) else legs


def _legs(query: Query, choices: Choices, is_chosen: bool = True) -> list[Path]:
    pose, (*places, goal), radius, preferences, weights = query
    legs, before = [], 0.0
    for place, (yaw, gear) in zip(places, choices[:-1], strict=True):
        end = place[0], place[1], yaw
        legs.append(leg_between(pose, end, radius, weights, before, gear))
        pose, before = end, gear
    plain = plain_path(pose, goal[:2] if preferences.heading_tolerance else goal, radius)
    hint = choices[-1][0] if is_chosen else None
    return [*legs, preferred_leg(plain, goal, radius, preferences, weights, before, hint)]


def _shunts(legs: list[Path], radius: float) -> list[int]:
    """The legs in which a shunt begins or ends."""
    lengths = [(index, length) for index, leg in enumerate(legs) for _, length in leg.segments]
    runs = [list(run) for _, run in itertools.groupby(lengths, lambda piece: piece[1] > 0.0)]
    short = [run for run in runs if abs(sum(length for _, length in run)) < SHUNT * radius]
    return [run[end][0] for run in short for end in (0, -1)] if len(runs) > 1 else []


def _around(shunts: list[int], legs: list[Path], radius: float) -> set[int]:
    """The waypoints whose headings bear on these legs."""
    # A leg of one arc hands a change of heading on undiminished, so it does not count as a step.
    steps = list(
        itertools.accumulate(
            sum(abs(length) > SHUNT * radius for _, length in leg.segments) > 1 for leg in legs
        )
    )
    near = {steps[index] + step for index in shunts for step in range(-REACH, REACH)}
    return {index for index, step in enumerate(steps) if step in near}


def _planned_again(query: Query, legs: list[Path], loose: set[int]) -> list[Path]:
    """With the loose waypoints' headings chosen anew. Two more to either side set the gears."""
    last = len(legs) - 1
    context = {index + step for index in loose for step in range(-2, 3)}
    kept = [index for index in range(last + 1) if index in context or index == last]
    places = [query.places[i] if i in loose or i == last else legs[i].end for i in kept]
    part = query._replace(places=places)
    yaws = [query.start[2], *(legs[index].end[2] for index in kept)]
    found = dict(zip(kept, _legs(part, choose_again(chain_of(*part), yaws)), strict=True))
    return [found[i] if i in loose or i - 1 in loose else leg for i, leg in enumerate(legs)]
