"""`min_stroke` along waypoints, where a stroke may run through many legs."""

from collections.abc import Iterable

from rs_planner.path import Path
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.strokes import SPARE, lengthened, obeys, planned_anew
from rs_planner.preferences.tally import lengths_of, strokes_of
from rs_planner.preferences.through.legs import Query, short_strokes, up_to_approach


def mended_legs(query: Query, legs: list[Path]) -> list[Path]:
    """The legs themselves if they obey, and else ones between the same poses that do."""
    least = query.preferences.min_stroke
    if not (least and short_strokes(query, legs, least * (1.0 - SPARE))):
        return legs
    head, on_approach = up_to_approach(query, legs)
    count = len(head.places)
    afters = [on_approach]
    for leg in paced(legs[count - 1 : 0 : -1], query.check):
        afters.append(last_stroke(reversed(lengths_of([leg])), afters[-1]))

    between = Preferences(min_stroke=least)
    found, before = [], 0.0
    for index, (leg, after) in enumerate(zip(legs[:count], reversed(afters), strict=True)):
        query.check()
        if not obeys(strokes_of([before, *lengths_of([leg]), after]), least):
            is_last = index == count - 1
            goal, preferences = (
                (head.places[-1], head.preferences) if is_last else (leg.end, between)
            )
            leg = planned_anew(leg, goal, query.radius, preferences, query.weights, before, after)
        found.append(leg)
        before = last_stroke(lengths_of([leg]), before)
    # Each leg was planned as if its neighbours stayed, so together they might do worse than before.
    choices = (lengthened(choice, least, query.check) for choice in (found + legs[count:], legs))
    return min(choices, key=query.tally)


def last_stroke(lengths: Iterable[float], before: float = 0.0) -> float:
    """The signed metres of the last stroke, when these lengths follow a stroke of `before`."""
    for length in lengths:
        before = before + length if before * length > 0.0 else length
    return before
