"""One smooth path under the preferences. The plain answer to the query is the kernel's hint."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

from rs_planner.backends.ops import PI, wrap
from rs_planner.checks import Pose
from rs_planner.costs import weights_of
from rs_planner.errors import NoRouteError
from rs_planner.kernel.geometry.frame import last_place
from rs_planner.kernel.geometry.sampling import END, SEGMENTS, START
from rs_planner.kernel.objective import EVEN
from rs_planner.kernel.smooth.task import FREE, End, adjoining
from rs_planner.kernel.weighted.heading_search import allows
from rs_planner.path import Path, from_record, join, make_path
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.smooth.solver import Terms, smooth_leg
from rs_planner.preferences.smooth.wheels import is_smooth, start_turn
from rs_planner.preferences.strokes import SPARE, in_radii, obeys
from rs_planner.preferences.tally import LOOP, Tally, gear_of, lengths_of, strokes_of, tally_of
from rs_planner.preferences.target import approach_in_radii, tolerance_at
from rs_planner.segments import Segment
from rs_planner.shortest import single

STANDING = End(FREE, FREE, 0.0, 0.0)
# Of `min_stroke`. Fitting changes a hint's strokes, so those of some are made longer than needed.
STRETCHES = 1.1, 1.3, 1.7
# After a rolling start, words that choose their own heading miss some manoeuvres. So where they
# cost this many times the plain path, fixed headings all around are tried too.
DETOUR, FAN = 1.1, tuple(step * PI / 16.0 for step in range(-16, 16))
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
    path = smooth_leg(record[START:END], record[END:SEGMENTS], terms, record[SEGMENTS:])[1]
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
    path = (
        hint
        if _will_do(hint, terms)
        else to_goal(start, pose, terms._replace(min_stroke=0.0), hint)
    )
    if path and not obeys(strokes_of(lengths_of([path])), preferences.min_stroke):
        stretched = (dataclasses.replace(exact, min_stroke=x * exact.min_stroke) for x in STRETCHES)
        path = _with_long_strokes(path, pose, terms, [hint, *map(plain, stretched)])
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
    pieces, fixed = _pieces_of(hint, terms), terms._replace(tolerance=0.0, either=0.0)
    cost, best, offsets = math.inf, None, [0.0, PI] if terms.either else [0.0]
    if terms.tolerance:
        cost, best = smooth_leg(start, goal, terms, pieces)
        limits = (terms.tolerance, -terms.tolerance, 0.0) if terms.tolerance < PI else ()
        offsets = [middle + limit for middle in offsets for limit in limits]
        if terms.entry.forward != FREE and cost > DETOUR * _tally(hint, terms).cost:
            offsets += [x for x in FAN if allows(terms.tolerance, terms.either, x)]
    yaws = [hint.end[2], *(wrap(goal[2] + offset) if offset else goal[2] for offset in offsets)]
    for yaw in dict.fromkeys(yaws):
        cost, path = smooth_leg(start, (goal[0], goal[1], yaw), fixed, pieces, cost)
        best = path or best
    return best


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


def _with_long_strokes(short: Path, goal: Pose, terms: Terms, hints: list[Path]) -> Path | None:
    """Words with a short stroke are dropped, so some are given a long one to begin or end with."""
    start, radius = short.start, terms.radius
    found = [to_goal(start, goal, terms, hint) for hint in hints]
    best = min(filter(None, found), key=lambda path: _tally(path, terms).cost, default=None)
    least = _tally(best, terms).cost if best else math.inf
    approach = [Segment(0.0, terms.approach * radius)] if terms.approach else []
    firsts = [[], *_long_strokes(terms, terms.entry.forward)]
    lasts = [approach, *_long_strokes(terms, 0.0 if approach else FREE)]
    if approach:
        lasts = [one for one in lasts if one[0].length / approach[0].length >= 1.0]
    end = goal[0], goal[1], hints[0].end[2]
    for first, last in itertools.product(firsts, lasts):
        out, back = Path(start, first), Path(end, [(turn, -length) for turn, length in last])
        entry, after = _meeting(first, radius) or terms.entry, _meeting(last, radius) or terms.exit
        between = terms._replace(tolerance=0.0, either=0.0, approach=0.0, entry=entry, exit=after)
        outer = tally_of(
            [length for _, length in first + last], radius, terms.weights._replace(cusp=0.0)
        )
        hint = single.shortest(out.end, back.end, radius)._record[SEGMENTS:]
        cost, leg = smooth_leg(out.end, back.end, between, hint, least - outer.cost)
        if leg:
            least, best = cost + outer.cost, join([out, leg, make_path(back.end, end, last)])
    return best


def _meeting(stroke: list[Segment], radius: float) -> End | None:
    """What a stroke of one arc or straight, if there is one, asks of the leg beside it."""
    if not stroke:
        return None
    ((curvature, length),) = stroke
    return adjoining(curvature * radius, gear_of(length), abs(length) / radius)


def _long_strokes(terms: Terms, turn: float) -> Iterator[list[Segment]]:
    """Arcs and straights of the least length, with this share of the full curvature or any."""
    length = terms.min_stroke * terms.radius * (1.0 + SPARE)
    for gear, price in (1.0, terms.weights.forward), (-1.0, terms.weights.reverse):
        for share in (0.0, 1.0, -1.0) if turn == FREE else (turn,):
            if price < math.inf and abs(share) * terms.min_stroke < PI:
                yield [Segment(share / terms.radius, gear * length)]
