"""Smooth paths into a goal region. A plain path is the kernel's hint for each."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

from rs_planner.kernel.geometry.sampling import END, SEGMENTS, START
from rs_planner.kernel.goal_region import Outcome
from rs_planner.kernel.objective import EVEN, gear_of, prices
from rs_planner.kernel.smooth.task import FREE, End, adjoining
from rs_planner.path import Path, from_record
from rs_planner.preferences.near_goal import CUSP_AVERSION
from rs_planner.preferences.smooth.solver import Terms, nearest_leg, smooth_leg
from rs_planner.preferences.smooth.wheels import is_smooth, start_turn
from rs_planner.preferences.strokes import in_radii
from rs_planner.preferences.target import GoalQuery, approach_in_radii, cost_of, local_goal
from rs_planner.shortest import single

STANDING = End(FREE, FREE, 0.0, 0.0)
SAME_LENGTH = 1e-9  # Of a length. A smooth path this near the plain one may be that very path.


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


def smooth_onto_goal(query: GoalQuery, plain: Path) -> Path | None:
    """The cheapest that ends on the goal. `plain` is that without a sharpness."""
    terms = _terms_for(query, 0.0)
    if _will_do(plain, terms):
        return plain
    plain_cost = cost_of(query, plain) - _cost_of_approach(terms)
    hint = _pieces_of(plain, terms)
    return smooth_leg(query.start, query.goal[:3], terms, hint, math.inf, plain_cost)[1]


def smooth_like(query: GoalQuery, plain: Path) -> Path | None:
    """The path like a plain one that ends nearest the goal, if that is within the tolerance."""
    terms = _terms_for(query, local_goal(query)[0].position_tolerance)
    if _will_do(plain, terms):
        return plain
    return nearest_leg(query.start, query.goal[:3], terms, _pieces_of(plain, terms))


def smooth_near_misses(query: GoalQuery, plain: Path, exact: Outcome) -> Iterator[Path | None]:
    """Where only the ramps make a loop or a cusp, no plain near miss leads to a path without it."""
    terms = _terms_for(query, local_goal(query)[0].position_tolerance)
    hint = _pieces_of(plain, terms)
    yield nearest_leg(query.start, query.goal[:3], terms, hint)
    averse = terms._replace(weights=terms.weights._replace(cusp=terms.weights.cusp + CUSP_AVERSION))
    bound = exact.cost - _cost_of_approach(terms) + CUSP_AVERSION * max(exact.cusps - 1.0, 0.0)
    yield smooth_leg(query.start, query.goal[:3], averse, hint, bound)[1]


def _terms_for(query: GoalQuery, position_tolerance: float) -> Terms:
    assert query.sharpness is not None
    goal, radius = query.goal, query.radius
    approach = approach_in_radii(goal.approach, radius)
    return Terms(
        radius,
        query.sharpness,
        query.weights,
        _bare_terms(radius, query.sharpness, query.start_curvature).entry,
        adjoining(0.0, gear_of(approach), abs(approach)) if approach else STANDING,
        goal.heading_tolerance,
        goal.either_heading,
        approach,
        in_radii(query.min_stroke, radius),
        position_tolerance,
    )


def _cost_of_approach(terms: Terms) -> float:
    return abs(terms.approach) * prices(terms.weights, terms.approach)[0] if terms.approach else 0.0


@functools.lru_cache(maxsize=16)
def _bare_terms(radius: float, sharpness: float, start_curvature: float | None) -> Terms:
    turn = start_turn(radius, sharpness, start_curvature)
    return Terms(radius, sharpness, EVEN, adjoining(turn, 0.0, 0.0), STANDING)


def _will_do(plain: Path, terms: Terms) -> bool:
    return is_smooth(plain.segments, terms.radius, terms.sharpness, terms.entry.forward)


def _pieces_of(hint: Path, terms: Terms) -> tuple[float, ...]:
    """Its curvatures and lengths, less the approach."""
    numbers = list(itertools.chain.from_iterable(hint.segments))
    if terms.approach and numbers:
        left = abs(numbers[-1]) - abs(terms.approach) * terms.radius * (1.0 + SAME_LENGTH)
        numbers[-1] = math.copysign(max(left, 0.0), numbers[-1])
    return tuple(numbers)
