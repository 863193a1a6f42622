"""One path under the preferences: from a pose to a goal."""

import functools
import math
from collections.abc import Sequence
from typing import Any

from rs_planner import checks
from rs_planner.backends.ops import PI, wrap
from rs_planner.checks import Pose
from rs_planner.costs import weights_of
from rs_planner.kernel.geometry.frame import slack_at, to_local
from rs_planner.kernel.geometry.sampling import SEGMENTS
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import EVEN, Weights
from rs_planner.kernel.weighted.heading_search import allows, approach_begins
from rs_planner.kernel.weighted.one_way import TIE_SLACKS, slack_for
from rs_planner.kernel.words.shapes import NO_KIND
from rs_planner.path import Path, from_record
from rs_planner.preferences import solvers
from rs_planner.preferences.near_goal import ended_beside
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.smooth.goal import plan_smooth
from rs_planner.preferences.strokes import with_long_strokes
from rs_planner.preferences.tally import cost_of, gear_of
from rs_planner.preferences.target import approach_in_radii, best_offset, tolerance_at
from rs_planner.shortest import single


def plan_preferred(start: Any, goal: Any, turning_radius: Any, preferences: Preferences) -> Path:
    """`plan`, for a call with options."""
    plain = plain_path(start, goal, turning_radius)  # This checks the three.
    end, radius = plain.end[: len(goal)], float(turning_radius)
    if preferences.heading_tolerance and len(end) == 3:
        plain = plain_path(start, end[:2], radius)
    if preferences.sharpness is None:
        return _with_jumps(plain, end, radius, preferences)
    return plan_smooth(
        plain.start, end, radius, preferences, functools.partial(_with_jumps, plain, end, radius)
    )


def _with_jumps(
    plain: Path, goal: tuple[float, ...], radius: float, preferences: Preferences
) -> Path:
    """The path under all preferences but `sharpness`."""
    weights = weights_of(preferences.costs, radius)
    path = preferred_leg(plain, goal, radius, preferences, weights)
    if preferences.min_stroke:
        path = with_long_strokes(path, goal, radius, preferences, weights)
    if preferences.position_tolerance:
        path = ended_beside(path, goal, radius, preferences, weights)
    return path


def plain_path(start: Any, goal: Any, radius: Any) -> Path:
    """`plan` without options, to the last digit."""
    record = single.record(start, goal, radius)
    return from_record(record) if record[0] >= 0.0 else single.shortest(start, goal, radius)


def preferred_leg(
    plain: Path,
    goal: tuple[float, ...],
    radius: float,
    preferences: Preferences,
    weights: Weights | None,
    before: float = 0.0,
    hint: float | None = None,
) -> Path:
    """The preferred path to a checked goal.

    Args:
        plain: The shortest path to the goal, or to its position if the heading has a tolerance.
            It wins every tie.
        before: The gear in which the vehicle arrives at the start: ±1, or 0 if it stands.
        hint: A final yaw to try, from a search that chose the start's yaw with it.
    """
    tolerance, either = tolerance_at(goal, preferences), float(preferences.either_heading)
    start, approach = plain.start, preferences.approach
    yaw = goal[2] if tolerance < PI else start[2]

    plain_cost = math.inf
    in_tolerance = allows(tolerance + ANGLE_NOISE, either, wrap(plain.end[2] - yaw))
    if in_tolerance and (not approach or _ends_with(plain, approach)):
        plain_cost = cost_of(plain, radius, weights, before)
        if plain_cost <= plain.length and (tolerance or not either):
            return plain  # It pays the lowest price throughout, so nothing beats it.

    x, y, phi, noise = to_local(*start, goal[0], goal[1], yaw, radius)
    lever = approach_in_radii(approach, radius)
    noise = ANGLE_NOISE * abs(lever) + (noise if hint is None else slack_at(x, y, phi, noise))
    if tolerance or either:
        offset = 0.0 if hint is None else hint - yaw
        target = (x, y, phi, noise, tolerance, either, lever, before, offset, *(weights or EVEN))
        offset = best_offset(target, weights)
        phi, yaw = wrap(phi + offset), wrap(yaw + offset)
    if approach:
        x, y = approach_begins(x, y, phi, lever)
    curve = _curve((x, y, phi, noise), weights, before, gear_of(approach))

    path = path_of(start, (goal[0], goal[1], yaw), curve, radius, approach)
    if plain_cost < math.inf:
        margin = TIE_SLACKS * slack_for(noise) * radius
        if plain_cost <= cost_of(path, radius, weights, before) + margin:
            return plain
    if not path.length < math.inf:
        raise checks.overflow("goal", start, goal, "turning_radius", radius)
    return path


def leg_between(
    start: Pose, end: Pose, radius: float, weights: Weights | None, before: float, after: float
) -> Path:
    """The cheapest path between two poses, whose headings a search may have left slightly off."""
    x, y, phi, noise = to_local(*start, *end, radius)
    curve = _curve((x, y, phi, slack_at(x, y, phi, noise)), weights, before, after)
    return path_of(start, end, curve, radius)


def path_of(
    start: Pose, end: Pose, curve: Sequence[float], radius: float, approach: float = 0.0
) -> Path:
    """A curve in metres, and then the approach."""
    kind, first_turn, last_turn, a, b, c, d, e = curve
    out, back = first_turn / radius, last_turn / radius
    a, b, c, d, e = a * radius, b * radius, c * radius, d * radius, e * radius
    if approach and not (d or e) and c * approach > 0.0:
        c, approach, kind = c + approach, 0.0, NO_KIND
    length = abs(a) + abs(b) + abs(c) + abs(d) + abs(e) + abs(approach)
    pieces = out, a, -out, b, 0.0, c, -back, d, back, e, 0.0, approach
    return from_record((length, NO_KIND if approach else kind, *start, *end, *pieces))


def _curve(goal: tuple[float, ...], weights: Weights | None, before: float, after: float) -> Any:
    """To a goal (x, y, φ, noise) in the start's frame."""
    if weights is None:
        return solvers.shortest()(*goal)
    return solvers.cheapest()(goal, weights, before, after)


def _ends_with(path: Path, approach: float) -> bool:
    record = path._record
    for place in range(len(record) - 1, SEGMENTS, -2):
        if record[place]:
            return record[place - 1] == 0.0 and record[place] * gear_of(approach) >= abs(approach)
    return False
