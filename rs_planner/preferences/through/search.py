"""The cheapest legs under all the rules: which states are proposed, and how they are refined."""

from collections.abc import Sequence

import numpy as np

from rs_planner.errors import NoRouteError
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.wheels import is_smooth
from rs_planner.preferences.strokes import SPARE
from rs_planner.preferences.through.arrivals import Arrival, Arrivals
from rs_planner.preferences.through.candidates import (
    Candidates,
    candidates_of,
    lattice_of,
    moved,
)
from rs_planner.preferences.through.headings import chord_states
from rs_planner.preferences.through.joins import Leg, Proposal, averse_to_cusps, proposal_of
from rs_planner.preferences.through.legs import gears_at_rows, has_short_stroke, states_of
from rs_planner.preferences.through.plain import near_legs
from rs_planner.preferences.through.programme import costs_to_go, sweep
from rs_planner.preferences.through.route import Flags, Route, States, allowed, rows_near
from rs_planner.preferences.through.spline.guides import along_path, along_polyline
from rs_planner.preferences.through.spline.proposing import spline_proposals

AROUND = 2  # Legs to either side of one that might be bettered, whose states are searched too
# Joining two states takes far longer than pricing them, so these lattices are coarse.
ON_WAYPOINTS = lattice_of(16)
BESIDE_WAYPOINTS = lattice_of(12, (0.0, 1.0, -1.0))
FINER = 0.4  # Of the tolerance. A second spline follows the turn-backs that are longer than this.
SMOOTH_SWEEPS = 8  # That refine a choice


def cheapest_exact(route: Route, plain: list[Path]) -> list[Path]:
    """Through the waypoints themselves, given the cheapest plain legs through them."""
    return _within_rules(route, plain, [], np.zeros(route.goal_row, bool))


def cheapest_near(route: Route, exact: Sequence[Path]) -> list[Path]:
    """Within the route's tolerances. `exact` are legs through the waypoints, as one proposal."""
    states, is_known, leg_to = _proposal(route, exact)
    known = Proposal(allowed(route, states), is_known & _is_drivable(route, exact), leg_to)
    is_loose = (route.reach[:-1] > 0.0) | (route.reach[1:] > 0.0)
    splines, is_settled = spline_proposals(route, guide := along_polyline(route))
    if not is_settled.all() and len((finer := along_polyline(route, FINER)).cusps) > len(
        guide.cusps
    ):
        splines += spline_proposals(route, finer).proposals
    proposals = [known, *splines]

    is_open = _around(is_loose) & _around(~is_settled)
    plain = near_legs(averse_to_cusps(route), [one.states for one in proposals], is_open)
    return _within_rules(route, plain, proposals, is_settled | (known.is_known & ~is_loose))


def _around(is_marked: Flags) -> Flags:
    return rows_near(is_marked, np.arange(len(is_marked) + 1), AROUND)


def _proposal(route: Route, paths: Sequence[Path]) -> Proposal:
    return proposal_of(route, list(map(Leg, paced(paths, route.check))))


def _is_drivable(route: Route, legs: Sequence[Path]) -> bool:
    sharpness = route.preferences.sharpness
    segments = (one for leg in paced(legs, route.check) for one in leg.segments)
    return not sharpness or is_smooth(segments, route.radius, sharpness, route.start_turn)


def _within_rules(
    route: Route, plain: list[Path], proposals: list[Proposal], is_settled: Flags
) -> list[Path]:
    """The plain legs if they keep `sharpness` and `min_stroke`, and else the cheapest that do.

    `is_settled` marks the legs for which the proposals already hold one that is good enough.
    """
    is_short = has_short_stroke(route, plain, route.min_stroke * (1.0 - SPARE))
    if _is_drivable(route, plain):
        if not is_short.any():
            return plain
        proposals, is_settled = [_proposal(route, plain), *proposals], ~is_short
    elif not is_settled.all():
        splines, is_fitted = spline_proposals(route, along_path(route, plain))
        proposals, is_settled = [*proposals, *splines], is_settled | is_fitted
    is_open = _around(~is_settled | is_short)

    hints = [states_of(route, plain), *chord_states(route)]
    if is_short.any() and not route.reach.any():
        hints.insert(1, states_of(route, near_legs(averse_to_cusps(route), hints, is_open)))
    candidates = _candidates(route, proposals, hints, is_open)
    to_go = costs_to_go(averse_to_cusps(route), candidates)
    best = _swept(route, candidates, Arrivals(route, proposals, to_go, is_thorough=False))
    if best is None:
        sharpness = route.preferences.sharpness
        raise NoRouteError(f"no path of sharpness {sharpness!r} meets the waypoints")
    return [leg.path for leg in (_refined(route, best, is_open) if is_open.any() else best).legs()]


def _candidates(
    route: Route, proposals: list[Proposal], hints: list[States], is_open: Flags
) -> Candidates:
    """The proposals' states, and in the open rows the hints' poses and a lattice."""
    any_turn = np.full(len(is_open), np.nan)
    states = [one.states for one in proposals] + [one._replace(turn=any_turn) for one in hints]
    lattice = BESIDE_WAYPOINTS if route.reach.any() else ON_WAYPOINTS
    candidates = candidates_of(states, lattice, is_open)
    counts = np.where(route.has_play, candidates.counts, len(proposals) + 1)
    return candidates._replace(counts=np.where(is_open, counts, len(proposals)))


def _swept(route: Route, candidates: Candidates, front: Arrivals) -> Arrival | None:
    sweep(route, candidates, front)
    return front.arrivals[0] if front.arrivals else None


def _refined(route: Route, best: Arrival, is_open: Flags) -> Arrival:
    """The even and the odd rows move in turn. One that stays as it is has its steps halved.

    The last sweep moves nothing, and joins the states thoroughly.
    """
    scales, rows = is_open.astype(float), np.arange(len(is_open))
    sweeps = SMOOTH_SWEEPS if route.preferences.sharpness else 0
    chosen = proposal_of(route, best.legs())
    for done in range(sweeps + 1):
        is_moved = (rows % 2 == done % 2) & (done < sweeps)
        candidates = moved(route, chosen.states, scales * is_moved, done // 2)
        width = candidates.counts.max()
        # Each row is left in the gear that it is left in now.
        onward = gears_at_rows(route, [leg.path for leg in best.legs()])[1]
        to_go = np.where(np.outer(onward, [1.0, -1.0]) < 0.0, np.inf, 0.0)[:, :, None]
        front = Arrivals(
            route, [chosen], list(to_go.repeat(width, axis=2)), is_thorough=done == sweeps
        )
        found = _swept(route, candidates._replace(counts=np.where(is_open, width, 1)), front)
        before = chosen.states
        if found and found.cost < best.cost:
            best, chosen = found, proposal_of(route, found.legs())
        scales[is_moved & np.all(np.equal(before, chosen.states), axis=0)] *= 0.5
    return best
