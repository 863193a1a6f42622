"""One smooth path under the preferences. The plain answer to the query is the kernel's hint."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

from rs_planner.backends.ops import PI
from rs_planner.checks import Pose
from rs_planner.costs import weights_of
from rs_planner.errors import NoRouteError
from rs_planner.kernel.geometry.frame import last_place
from rs_planner.kernel.geometry.sampling import END, SEGMENTS, START
from rs_planner.kernel.objective import EVEN, prices
from rs_planner.kernel.smooth.task import FREE, End, adjoining
from rs_planner.path import Path, from_record
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.smooth.solver import Terms, smooth_leg
from rs_planner.preferences.smooth.wheels import is_smooth, start_turn
from rs_planner.preferences.strokes import in_radii
from rs_planner.preferences.tally import LOOP, Tally, gear_of, lengths_of, tally_of
from rs_planner.preferences.target import approach_in_radii, tolerance_at
from rs_planner.shortest import single

STANDING = End(FREE, FREE, 0.0, 0.0)
SAME_LENGTH = 1e-9  # Of a length. A smooth path this near the plain one may be that very path.

Plain = Callable[[Preferences], Path]


def quick_path(start: Any, goal: Any, radius: Any, sharpness: Any, curvature: Any) -> Path | None:
    """The path to a pose without other options, if all arguments are usable as they are."""
    record = single.record(start, goal, radius)
    is_usual = type(sharpness) is float and (curvature is None or type(curvature) is float)
    if not (is_usual and record[0] >= 0.0 and len(goal) == 3 and 0.0 < sharpness < math.inf):
        return None
    if curvature is not None and not math.isfinite(curvature):
        return None
    terms = _bare_terms(float(radius), sharpness, curvature)
    path = smooth_leg(
        record[START:END],
        record[END:SEGMENTS],
        terms,
        record[SEGMENTS:],
        math.inf,
        record[0] / terms.radius,
    )[1]
    if path and path.length <= record[0] * (1.0 + SAME_LENGTH):
        plain = from_record(record)
        return plain if _will_do(plain, terms) else path
    return path


def plan_smooth(
    start: Pose, goal: tuple[float, ...], radius: float, preferences: Preferences, plain: Plain
) -> Path:
    """The path to a checked goal. `plain` answers the query under other preferences, with jumps."""
    terms = terms_for(goal, radius, preferences)
    exact = preferences
    if preferences.position_tolerance:
        exact = dataclasses.replace(preferences, position_tolerance=0.0)
    hint, pose = plain(exact), (goal[0], goal[1], goal[2] if terms.tolerance < PI else start[2])
    path = hint if _will_do(hint, terms) else to_goal(start, pose, terms, hint)
    if path is None:
        raise NoRouteError(f"no path of sharpness {terms.sharpness!r} was found to the goal {goal}")
    if preferences.position_tolerance:
        hints = [plain(preferences), hint]
        path = ended_beside(path, pose, terms, hints, preferences.position_tolerance)
    return path


def terms_for(goal: tuple[float, ...], radius: float, preferences: Preferences) -> Terms:
    assert preferences.sharpness is not None
    approach = approach_in_radii(preferences.approach, radius)
    return _bare_terms(radius, preferences.sharpness, preferences.start_curvature)._replace(
        weights=weights_of(preferences.costs, radius) or EVEN,
        exit=adjoining(0.0, gear_of(approach), abs(approach)) if approach else STANDING,
        tolerance=tolerance_at(goal, preferences),
        either=float(preferences.either_heading),
        approach=approach,
        min_stroke=in_radii(preferences.min_stroke, radius),
    )


def to_goal(start: Pose, goal: Pose, terms: Terms, hint: Path) -> Path | None:
    """The cheapest leg to any heading that the terms allow."""
    plain_cost = _tally(hint, terms).cost - abs(terms.approach) * (
        prices(terms.weights, terms.approach)[0] if terms.approach else 0.0
    )
    return smooth_leg(start, goal, terms, _pieces_of(hint, terms), math.inf, plain_cost)[1]


def ended_beside(path: Path, goal: Pose, terms: Terms, hints: list[Path], tolerance: float) -> Path:
    """The path itself, or one like a hint that saves a loop or a cusp by ending beside the goal."""
    best = _tally(path, terms)
    reach = (tolerance - last_place(goal[0], goal[1])) / terms.radius
    if reach <= 0.0 or (not best.cusps and best.length < LOOP):
        return path
    near = terms._replace(reach=reach)
    fixed, found = near._replace(tolerance=0.0, either=0.0), []
    for hint in hints:
        aims = [((goal[0], goal[1], hint.end[2]), fixed), *[(goal, near)] * bool(near.tolerance)]
        found += [smooth_leg(path.start, *aim, _pieces_of(hint, terms))[1] for aim in aims]
    for other in sorted(filter(None, found), key=lambda one: math.dist(one.end[:2], goal[:2])):
        miss, tally = math.dist(other.end[:2], goal[:2]), _tally(other, terms)
        if miss <= tolerance and tally.saves(best, miss / terms.radius):
            path, best = other, tally
    return path


@functools.lru_cache(maxsize=16)
def _bare_terms(radius: float, sharpness: float, start_curvature: float | None) -> Terms:
    turn = start_turn(radius, sharpness, start_curvature)
    return Terms(radius, sharpness, EVEN, adjoining(turn, 0.0, 0.0), STANDING)


def _will_do(plain: Path, terms: Terms) -> bool:
    return is_smooth(plain.segments, terms.radius, terms.sharpness, terms.entry.forward)


def _tally(path: Path, terms: Terms) -> Tally:
    return tally_of(lengths_of([path]), terms.radius, terms.weights, terms.entry.gear)


def _pieces_of(hint: Path, terms: Terms) -> tuple[float, ...]:
    """Its curvatures and lengths, less the approach."""
    numbers = list(itertools.chain.from_iterable(hint.segments))
    if terms.approach and numbers:
        left = abs(numbers[-1]) - abs(terms.approach) * terms.radius * (1.0 + SAME_LENGTH)
        numbers[-1] = math.copysign(max(left, 0.0), numbers[-1])
    return tuple(numbers)
