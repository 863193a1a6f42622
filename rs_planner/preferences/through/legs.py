"""What the legs of a path through waypoints cost, and which strokes they make together."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from rs_planner.kernel.goal_region import Outcome
from rs_planner.kernel.objective import cost_of_segments
from rs_planner.kernel.smooth.task import FREE
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.target import lengths_of, strokes_of
from rs_planner.preferences.through.route import Flags, Route, States
from rs_planner.segments import end_curvatures


def strokes_in(route: Route, legs: Sequence[Path]) -> list[float]:
    """In radii."""
    lengths = paced(lengths_of(paced(legs, route.check)), route.check)
    return [stroke / route.radius for stroke in strokes_of(lengths)]


def outcome_of(
    route: Route, legs: Sequence[Path], before: float = 0.0, after: float = 0.0
) -> Outcome:
    """In radii, with the cusps towards the gears before and after the legs."""
    strokes = strokes_in(route, legs)
    gears = itertools.pairwise(paced([before, *strokes, after], route.check))
    cusps = sum(one * other < 0.0 for one, other in gears)
    cost = cost_of_segments(paced(strokes, route.check), route.weights._replace(cusp=0.0), 0.0)
    tolls = cusps * route.weights.cusp if cusps else 0.0
    return Outcome(cost + tolls, sum(map(abs, strokes)), cusps, 0.0)


def has_short_stroke(route: Route, legs: Sequence[Path], least: float) -> Flags:
    """For each leg, whether a stroke under so many radii begins or ends in it, beside a cusp."""
    numbered = enumerate(paced(legs if least else (), route.check))
    pieces = ((index, length) for index, leg in numbered for length in lengths_of([leg]))
    found, count = np.zeros(len(legs), bool), 0
    for _, run in itertools.groupby(pieces, lambda piece: piece[1] > 0.0):
        stroke, count = list(run), count + 1
        if abs(sum(length for _, length in paced(stroke, route.check))) < least * route.radius:
            found[stroke[0][0]] = found[stroke[-1][0]] = True
    return found & (count > 1)


def states_of(route: Route, legs: Sequence[Path]) -> States:
    """The start, and where each leg ends. The turn is FREE where the vehicle stands."""
    x, y, yaw = np.array([route.start, *(leg.end for leg in paced(legs, route.check))]).T
    turns, last, since = np.full(len(x), FREE), None, 0
    for row, leg in enumerate(paced(legs, route.check)):
        if segments := leg.segments:
            if last and last.length * segments[0].length > 0.0:
                turns[since : row + 1] = end_curvatures(last)[1] * route.radius
            last, since = segments[-1], row + 1
    return States(x + 1j * y, yaw, turns)


def gears_at_rows(route: Route, legs: Sequence[Path]) -> tuple[list[float], list[float]]:
    """The gear in which the path arrives at each row, and that in which it leaves, or 0."""
    before, after = [0.0], [0.0]
    for leg, back in zip(paced(legs, route.check), reversed(legs), strict=True):
        before.append(math.copysign(1.0, lengths_of([leg])[-1]) if leg.length else before[-1])
        after.append(math.copysign(1.0, lengths_of([back])[0]) if back.length else after[-1])
    return before, after[::-1]
