"""The cheapest plain legs, whatever their strokes: a sweep of a lattice, then ever finer ones."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from rs_planner.backends.ops import PI
from rs_planner.kernel.objective import EVEN
from rs_planner.kernel.weighted.one_way import LOOP_SLACK, TIE_SLACKS
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.through.candidates import (
    NO_LATTICE,
    candidates_of,
    lattice_of,
    moved,
    stepped,
)
from rs_planner.preferences.through.headings import natural_states
from rs_planner.preferences.through.joins import (
    approach_begins,
    last_legs,
    plain_leg,
    with_approach,
)
from rs_planner.preferences.through.legs import has_short_stroke, outcome_of, states_of
from rs_planner.preferences.through.pricing import GOAL_MISS_PRICE
from rs_planner.preferences.through.programme import cheapest_states
from rs_planner.preferences.through.route import (
    Flags,
    Floats,
    Route,
    States,
    on_waypoints,
    rows_near,
)

Choice = tuple[States, list[float]]  # A state in each row, and the gear to arrive in, or 0

HEADINGS = 72
SHORT_ROUTE = 16  # Legs. Without weights, a route this short can afford twice the headings.
FEW_LEGS = 4  # Up to here a sweep costs the same for more headings, so it takes more.
# Radians between the headings of the last sweep. So fine that a segment which vanishes at the best
# heading is gone, and leaves no needless cusp.
FINEST = 2e-12
# Radians. Down to this spacing the sweeps overlap, so that headings can move on together.
SETTLED = 1e-3
NUDGE = 1e-6  # Radians. A refinement that moves no heading by more must prove its worth.
TIE = TIE_SLACKS * LOOP_SLACK

# Radii. A stroke shorter than this is worth a second search, in which every cusp costs this much.
SHUNT = 1e-3
AROUND_SHUNT = 3  # Legs to either side of it, that the second search covers

BESIDE = lattice_of(18, (0.0, 1.0, -0.5, 0.5, -1.0))
BESIDE_SWEEPS, SHRINKING = 6, 0.6  # That refine its choice, and by what their steps shrink


def exact_legs(route: Route) -> list[Path]:
    """The cheapest that meet each waypoint, or ones that cost a hair more and spare a shunt."""
    is_free = route.has_play
    if not is_free[:-1].any():  # The last leg finds its own heading, so only gears are to choose.
        ways = [on_waypoints(route, route.yaw + turned) for turned in (0.0, PI)]
        if not route.weights.cusp:
            return legs_through(route, (ways[0], [0.0] * len(is_free)))
        candidates = candidates_of(ways, lattice_of(HEADINGS), is_free)
        return legs_through(route, cheapest_states(route, candidates))

    natural = natural_states(route)
    count = HEADINGS * (2 if route.weights == EVEN and route.goal_row <= SHORT_ROUTE else 1)
    coarse = cheapest_states(route, candidates_of(natural, lattice_of(count), is_free))
    refined = _with_finer_headings(route, coarse, count, np.ones_like(is_free))
    legs = legs_through(route, refined)
    if 0.0 < abs(np.exp(1j * refined[0].yaw) - np.exp(1j * coarse[0].yaw)).max() < NUDGE:
        # Waypoints on a driven path: refining then only trades the solver's slack for slivers.
        unrefined = legs_through(route, coarse)
        legs = unrefined if _cost(route, unrefined) <= _cost(route, legs) + TIE else legs
    if route.weights.cusp >= SHUNT or not (shunts := has_short_stroke(route, legs, SHUNT)).any():
        return legs

    calmer = _without_shunts(route, legs, shunts, natural)
    # The coarse choice is at hand, and no dearer than the best on the grid, so it is asked first.
    cost = _cost(route, calmer) - TIE
    if calmer is legs or cost <= _cost(route, legs_through(route, coarse)):
        return calmer
    grid = candidates_of([on_waypoints(route, route.yaw)], lattice_of(HEADINGS), is_free)
    return (
        calmer if cost <= _cost(route, legs_through(route, cheapest_states(route, grid))) else legs
    )


def near_legs(route: Route, proposed: Sequence[States], is_open: Flags) -> list[Path]:
    """The cheapest past the proposed states, or in the open rows any within the tolerances."""
    choice = cheapest_states(route, candidates_of(proposed, BESIDE, is_open))
    is_beside = choice[0].place != route.place
    is_open = is_open & rows_near(is_beside[:-1] | is_beside[1:], np.arange(len(is_open)), 1)
    for done in range(BESIDE_SWEEPS if is_open.any() else 0):
        choice = cheapest_states(
            route, moved(route, choice[0], np.where(is_open, SHRINKING**done, 0.0), done)
        )
    return legs_through(route, choice)


def legs_through(route: Route, choice: Choice) -> list[Path]:
    """The last one ends elsewhere in the goal region, if that is no dearer."""
    (*poses, goal), (*gears, _) = choice[0].poses(), choice[1]
    gears[0], weights = 0.0, route.weights
    stops = itertools.pairwise(zip(paced(poses, route.check), gears, strict=True))
    legs = [plain_leg(route, a, b, before, after, weights) for (a, before), (b, after) in stops]

    begins, after = approach_begins(route, goal), float(np.sign(route.approach))
    chosen = plain_leg(route, poses[-1], begins, gears[-1], after, weights)
    ways = [with_approach(route, chosen, goal)]
    if route.has_play[-1]:
        relaxed = route._replace(preferences=route.plain_preferences)
        ways += last_legs(relaxed, poses[-1], gears[-1], 0.0)

    def charge(leg: Path) -> float:
        miss = abs(complex(*leg.end[:2]) - route.place[-1]) / route.radius
        cost = outcome_of(route, [leg], gears[-1]).cost + GOAL_MISS_PRICE * miss
        return cost + TIE * (leg is ways[0])

    return [*legs, min(ways, key=charge)]


def _cost(route: Route, legs: Sequence[Path]) -> float:
    return outcome_of(route, legs).cost


def _with_finer_headings(route: Route, choice: Choice, count: int, is_open: Flags) -> Choice:
    """From the spacing of `count` headings down. Each sweep holds the last choice."""
    reach = 8 if route.goal_row <= FEW_LEGS else 3
    for steps in _passes(2.0 * PI / count, FINEST if route.weights == EVEN else LOOP_SLACK, reach):
        choice = cheapest_states(route, stepped(route, choice[0], steps, is_open))
    return choice


def _passes(spacing: float, finest: float, reach: int) -> Iterator[States]:
    """For each sweep the steps in heading, `reach` to either side and the least first."""
    steps: Floats = np.array(sorted(range(-reach, reach + 1), key=abs), float)
    while spacing > finest:
        spacing /= (reach + 1) / 2 if spacing > SETTLED else reach + 1
        yield States(np.zeros(len(steps), complex), spacing * steps, 0.0 * steps)


def _without_shunts(
    route: Route, legs: list[Path], shunts: Flags, natural: Sequence[States]
) -> list[Path]:
    """The cheapest legs if a cusp costs `SHUNT`. Only headings near a shunt are chosen anew."""
    # A leg of one arc hands a change of heading on undiminished, so it does not count as a step.
    least = SHUNT * route.radius
    is_step = [sum(abs(s) > least for _, s in leg.segments) > 1 for leg in paced(legs, route.check)]
    is_open = rows_near(shunts, np.cumsum([0, *is_step]), AROUND_SHUNT)
    wary = route._replace(weights=route.weights._replace(cusp=SHUNT))
    candidates = candidates_of([states_of(route, legs), *natural], NO_LATTICE, is_open)
    choice = cheapest_states(
        wary, candidates._replace(counts=np.where(is_open, candidates.counts, 1))
    )
    calmer = legs_through(wary, _with_finer_headings(wary, choice, HEADINGS, is_open))
    return calmer if _cost(wary, calmer) < _cost(wary, legs) else legs
