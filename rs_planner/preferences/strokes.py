"""`min_stroke`: paths in which no stroke is too short for a controller to drive."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from rs_planner.backends.ops import PI, wrap
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.weighted.long_strokes import HEADING_STEP, PIECES, TRIAL, WORK_ROWS
from rs_planner.path import Path, make_path
from rs_planner.preferences import solvers
from rs_planner.preferences.target import (
    GoalQuery,
    allowed_offsets,
    best_offset,
    lengths_of,
    local_goal,
    strokes_of,
)

Piece = tuple[float, float]  # Curvature and length

# Of the least stroke. A stroke is made this much longer, and may be this much shorter, so that the
# rounding of its sum neither breaks the rule nor brings up a sliver.
SPARE = 1e-12
LONGEST = 1e100  # Radii. A longer least stroke rules out cusps no better, and might overflow.
ONE_WAY = Weights(1.0, math.inf, 0.0), Weights(math.inf, 1.0, 0.0)
# Radians. With an approach the best heading has no closed form, so the search begins all around.
AROUND = tuple(step * PI / 4.0 for step in range(1, 8))


def in_radii(min_stroke: float, radius: float) -> float:
    return min(min_stroke / radius, LONGEST)


def obeys(strokes: Sequence[float], least: float) -> bool:
    return len(strokes) < 2 or min(map(abs, strokes)) >= least * (1.0 - SPARE)


def has_long_strokes(path: Path, min_stroke: float) -> bool:
    return not min_stroke or obeys(strokes_of(lengths_of([path])), min_stroke)


def planned_anew(query: GoalQuery, path: Path, before: float = 0.0, after: float = 0.0) -> Path:
    """In place of the cheapest plain path, the one that is cheapest once it has been `lengthened`.

    `before` and `after` are the signed metres of the strokes that adjoin its two ends.
    """
    (local, noise), goal, radius = local_goal(query), query.goal, query.radius
    least = in_radii(query.min_stroke, radius) * (1.0 + SPARE)
    offsets = [path.end[2] - goal.yaw, -local.yaw]
    if goal.heading_tolerance:
        offsets += [best_offset(local, noise, way) for way in ONE_WAY]
        offsets += AROUND if goal.approach else ()
    offsets = allowed_offsets(local, offsets)
    apart: list[float] = []
    for offset in offsets:
        if all(abs(wrap(offset - other)) > HEADING_STEP for other in apart):
            apart.append(offset)
    strokes = before / radius, (goal.approach + after) / radius, least
    rows, headings = np.zeros((WORK_ROWS, TRIAL)), (np.array(offsets), np.array(apart))
    offset = solvers.long_strokes()(local, noise, strokes, query.weights, *headings, rows)
    pieces = [(turn / radius, length * radius) for turn, length in rows[:PIECES, :2].tolist()]
    end = goal.x, goal.y, wrap(goal.yaw + offset)
    return make_path(path.start, end, [*pieces, (0.0, goal.approach)])


def lengthened(path: Path, least: float) -> Path:
    """The path, with the overruns that its strokes need."""
    overruns = overruns_for(strokes_of(lengths_of([path])), least)
    return with_overruns(path, 0.0, overruns) if any(overruns) else path


def with_overruns(path: Path, gear: float, overruns: list[float]) -> Path:
    """The path, driving on past each cusp and back. `gear` is that before its start.

    There is an overrun for each cusp, which may also lie at either end.
    """
    pieces: list[Piece] = []
    left = overruns[::-1]
    for curvature, length in [*path.segments, (0.0, 0.0)]:
        if left and (gear * length < 0.0 or not length):
            overrun = math.copysign(left.pop(), gear)
            # On the next arc it takes no more steering, but many turns would lose digits.
            bend = curvature if abs(curvature * overrun) < PI else 0.0
            pieces += [(bend, overrun), (bend, -overrun)]
        pieces.append((curvature, length))
        gear = length
    return make_path(path.start, path.end, pieces)


def overruns_for(strokes: Sequence[float], least: float) -> list[float]:
    """For each cusp, so that their sum is least. An overrun lengthens the strokes on both sides."""

    def lacking(gained: float, stroke: float) -> float:
        driven = abs(stroke) + gained
        return 0.0 if driven >= least * (1.0 - SPARE) else least * (1.0 + SPARE) - driven

    if len(strokes) < 2:
        return []
    _, *overruns, last = itertools.accumulate(strokes, lacking, initial=0.0)
    overruns[-1] += last
    return overruns
