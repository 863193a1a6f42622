"""Where the tolerances are spent: only around loops and shunts, and only where that saves one."""

import math

import numpy as np

from rs_planner.kernel.goal_region import LOOP, saves
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.wheels import ROUNDING
from rs_planner.preferences.strokes import obeys
from rs_planner.preferences.through.approach import with_approach_through_waypoints
from rs_planner.preferences.through.legs import (
    gears_at_rows,
    has_short_stroke,
    outcome_of,
    states_of,
    strokes_in,
)
from rs_planner.preferences.through.plain import exact_legs
from rs_planner.preferences.through.route import Flags, Route, rows_near
from rs_planner.preferences.through.search import cheapest_exact, cheapest_near

SHUNT_LENGTH = 3.0  # Roots of the tolerance, in radii. Shunts that make up for a miss are shorter.
# Around a loop or a shunt, waypoints may be missed for this many legs, or radii and ramps.
MARGIN_LEGS, MARGIN, MARGIN_RAMPS = 2, 2.0, 3.0
# Tolerances, that the search charges for a cusp. That outweighs its charge for the miss.
CUSP_PRICE = 3.0


def cheapest_legs(route: Route) -> list[Path]:
    """One for each waypoint: the answer to the query."""
    exact = route._replace(reach=np.zeros_like(route.reach))
    known: dict[int, list[Path]] = {}

    def plain_legs(part: Route) -> list[Path]:
        if part.goal_row not in known:
            known[part.goal_row] = exact_legs(part)
        return known[part.goal_row]

    near = None
    if route.reach.any() and (route.preferences.sharpness or route.min_stroke):
        # On a noisy track the exact path is slow to find, and no cheaper than the plain one.
        plain = with_approach_through_waypoints(exact, plain_legs)
        if (is_loose := _loose_rows(route, plain)).all():
            near = _near_legs(route, plain, is_loose)
            if not _loose_rows(route, near).any() and _saves(route, near, plain):
                return near
    legs = with_approach_through_waypoints(
        exact, lambda part: cheapest_exact(part, plain_legs(part))
    )
    if route.reach.any() and route.reach[is_loose := _loose_rows(route, legs)].any():
        return _with_savings(route, legs, near or _near_legs(route, legs, is_loose))
    return legs


def _loose_rows(route: Route, legs: list[Path]) -> Flags:
    """Those near a loop or a shunt."""
    reach, (sharpness, top), gaps = route.reach.max() / route.radius, route.wheels, route.gaps
    shunt = max(2.0 * reach, SHUNT_LENGTH * math.sqrt(reach)) + route.min_stroke
    lengths = np.array([leg.length for leg in paced(legs, route.check)]) / route.radius
    is_troubled = has_short_stroke(route, legs, shunt) | (lengths - gaps >= LOOP)
    margin = MARGIN + MARGIN_RAMPS * top / sharpness
    is_near = rows_near(is_troubled, np.append(0.0, np.cumsum(gaps)), margin)
    return is_near | rows_near(is_troubled, np.arange(len(is_near)), MARGIN_LEGS)


def _near_legs(route: Route, exact: list[Path], is_loose: Flags) -> list[Path]:
    averse = route.charging(min(CUSP_PRICE * float(route.reach.max()) / route.radius, 1.0))
    return with_approach_through_waypoints(
        averse._replace(reach=route.reach * is_loose),
        lambda part: cheapest_near(part, [*exact[: part.goal_row - 1], exact[-1]]),
    )


def _saves(
    route: Route, near: list[Path], exact: list[Path], before: float = 0.0, after: float = 0.0
) -> bool:
    found, other = (outcome_of(route, legs, before, after) for legs in (near, exact))
    miss = math.dist(near[-1].end[:2], exact[-1].end[:2]) / route.radius
    return saves(found._replace(miss=miss), other, route.weights, 1.0)


def _with_savings(route: Route, exact: list[Path], near: list[Path]) -> list[Path]:
    """The exact legs, but for each stretch in which the others leave them and save something."""
    best, first = list(exact), 0
    before, after = gears_at_rows(route, exact)
    for end in paced(np.flatnonzero(_meet(route, exact, near)).tolist(), route.check):
        stretch = np.s_[first:end]
        if near[stretch] != exact[stretch] and _saves(
            route, near[stretch], exact[stretch], before[first], after[end]
        ):
            best[stretch] = near[stretch]
        first = end
    if obeys(strokes_in(route, best), route.min_stroke):
        return best
    return near if _saves(route, near, exact) else exact


def _meet(route: Route, one: list[Path], other: list[Path]) -> Flags:
    """For each row, whether a path may change from either to the other. The goal counts too."""
    a, b = states_of(route, one), states_of(route, other)
    is_same = (a.place == b.place) & (a.yaw == b.yaw)
    is_same &= np.all(np.equal(gears_at_rows(route, one), gears_at_rows(route, other)), axis=0)
    if route.preferences.sharpness:
        is_same &= np.isclose(a.turn, b.turn, rtol=0.0, atol=0.25 * ROUNDING)
    if route.approach:
        is_same &= abs(a.place - a.place[-1]) > abs(route.preferences.approach)
    is_same[-1] = True
    return is_same
