"""`position_tolerance`: plain paths that end beside the goal, and may save a loop or a cusp.

The cost of a goal leaps only where two arcs just reach it, so the nearest misses that save a loop
are of two arcs. A short stroke has another remedy too: a word without it reaches the goal for a
little more, and for no more if it ends a little short.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, PI, TWO_PI, wrap
from rs_planner.kernel.geometry.sampling import next_stretch
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.goal_region import (
    LEAST_GAIN,
    GoalRegion,
    Outcome,
    approach_start,
    remoteness,
)
from rs_planner.kernel.objective import Weights, gear_of, prices
from rs_planner.kernel.weighted.near_miss import TWO_ARCS, near_miss, two_arcs_miss
from rs_planner.path import Path, make_path
from rs_planner.preferences import solvers
from rs_planner.preferences.strokes import ONE_WAY, Piece, in_radii, lengthened, overruns_for
from rs_planner.preferences.target import (
    GoalQuery,
    allowed_offsets,
    best_offset,
    lengths_of,
    local_goal,
    outcome_of_strokes,
    strokes_of,
)

SHORT_STROKE = 2.0  # Tolerances. A longer stroke is part of the manoeuvre, and no mere correction.
CUSP_AVERSION = 0.5  # Radii on top of a cusp's price, to bring up the words with fewer
NUDGE = 1e-7  # Radii, for the slope of a word's cost
NEWTON_STEPS = 4
OVERSTEP = 1.02  # Of each, so that it gets below the cost to beat and not just ever nearer


class NearMiss(NamedTuple):
    """A way to somewhere near the goal, less its approach. In radii."""

    miss: float
    offset: float  # Its final heading, less the goal's
    pieces: tuple[Piece, ...]


def near_misses(query: GoalQuery, exact: Path, to_beat: Outcome) -> list[tuple[NearMiss, Outcome]]:
    """Those within the tolerance that might beat the exact path, the nearest first."""
    (goal, noise), weights = local_goal(query), query.weights
    found = list(_of_two_arcs(goal, weights, to_beat.cost))
    strokes = strokes_of(lengths_of([exact]))
    short = max(SHORT_STROKE * query.goal.position_tolerance, 1.001 * query.min_stroke)
    if to_beat.cusps and min(map(abs, strokes)) <= short:
        is_loose = goal.heading_tolerance or goal.either_heading
        offsets = {wrap(exact.end[2] - query.goal.yaw) if is_loose else 0.0}
        if (
            goal.heading_tolerance and to_beat.cusps == 1
        ):  # Without it, another heading may be best.
            offsets.add(best_offset(goal, noise, ONE_WAY[sum(strokes) < 0.0]))
        for offset in sorted(offsets):
            found += _stopping_short(goal, noise, offset, weights, to_beat)
    outcomes = {near: _outcome_of(query, near) for near in dict.fromkeys(found)}
    return sorted(outcomes.items(), key=lambda item: remoteness(item[1]))


def _outcome_of(query: GoalQuery, near: NearMiss) -> Outcome:
    """That of its `path_of_miss`, which takes several times as long to make."""
    lengths = [*(length for _, length in near.pieces), query.goal.approach / query.radius]
    strokes = strokes_of(lengths)
    if query.min_stroke:
        for cusp, overrun in enumerate(
            overruns_for(strokes, in_radii(query.min_stroke, query.radius))
        ):
            strokes[cusp] += math.copysign(overrun, strokes[cusp])
            strokes[cusp + 1] += math.copysign(overrun, strokes[cusp + 1])
    return outcome_of_strokes(strokes, query.weights, near.miss)


def path_of_miss(query: GoalQuery, near: NearMiss) -> Path:
    """With the approach, and with strokes that are long enough."""
    start, radius = query.start, query.radius
    pieces = [(turn / radius, length * radius) for turn, length in near.pieces if length]
    if query.goal.approach:
        pieces.append((0.0, query.goal.approach))
    state = (0.0, 0.0, start[2], 0.0)
    for piece in pieces:
        state = next_stretch(state, *piece)
    end = start[0] + state[0], start[1] + state[1], wrap(query.goal.yaw + near.offset)
    path = make_path(start, end if pieces else start, pieces)
    return lengthened(path, query.min_stroke) if query.min_stroke else path


def _of_two_arcs(goal: GoalRegion, weights: Weights, budget: float) -> Iterator[NearMiss]:
    """Those of at most two arcs, for the headings that matter."""
    reach = goal.position_tolerance
    if math.hypot(goal.x, goal.y) > 4.0 + abs(goal.approach) + reach:
        return
    headings = [0.0, *_nearest_headings(goal, weights, budget)] if goal.heading_tolerance else []
    for offset in allowed_offsets(goal, (heading - goal.yaw for heading in headings)):
        phi = wrap(goal.yaw + offset)
        x, y = approach_start(goal, phi)
        for side in (1.0, -1.0):
            miss, first, second = two_arcs_miss(x, side * y, side * phi)
            if miss > reach:
                continue
            one_arc = math.hypot(x - math.sin(side * phi), side * y - 1.0 + math.cos(phi))
            if one_arc <= reach:
                yield NearMiss(one_arc, offset, _arcs(side, side * phi, 0.0))
            if first * second < 0.0:
                yield NearMiss(miss, offset, _arcs(side, first, second))
            for gear in (1.0, -1.0):
                turn = gear * side * phi
                for way_round in (turn, turn - TWO_PI) if turn > HALF_PI else (turn,):
                    miss, curve = near_miss(TWO_ARCS, gear * x, side * y, way_round)
                    if miss <= reach:
                        yield NearMiss(miss, offset, _arcs(side, gear * curve[3], gear * curve[7]))


def _arcs(side: float, first: float, second: float) -> tuple[Piece, ...]:
    pieces = ((side, first),) if abs(first) > ANGLE_NOISE else ()
    return (*pieces, (-side, second)) if abs(second) > ANGLE_NOISE else pieces


def _nearest_headings(goal: GoalRegion, weights: Weights, budget: float) -> Iterator[float]:
    """Where the miss of one arc, or of two, is least over the final heading, within a budget."""
    lean, orbit = math.atan2(1.0, goal.approach), math.hypot(1.0, goal.approach)
    for side in (1.0, -1.0):
        across = side * goal.y - 1.0
        bearing = math.atan2(across, goal.x)
        arc, miss = wrap(bearing + lean), abs(math.hypot(goal.x, across) - orbit)
        if miss <= goal.position_tolerance:
            affordable = budget / prices(weights, arc)[0] - abs(goal.approach)
            turn = min(abs(arc) - LEAST_GAIN * miss / orbit, affordable)
            yield side * math.copysign(max(turn, 0.0), arc)
        if goal.approach:
            yield side * (bearing + PI - lean)


def _stopping_short(
    goal: GoalRegion, noise: float, offset: float, weights: Weights, exact: Outcome
) -> Iterator[NearMiss]:
    """A word with fewer cusps, its end moved down the slope of its cost until it is no dearer."""
    averse = weights._replace(cusp=weights.cusp + CUSP_AVERSION)
    phi, after = wrap(goal.yaw + offset), gear_of(goal.approach)

    def excess_at(x: float, y: float) -> tuple[float, Sequence[float]]:
        curve = solvers.cheapest()((x, y, phi, noise), averse, 0.0, after)
        outcome = outcome_of_strokes(strokes_of((*curve[3:], goal.approach)), weights, 0.0)
        return outcome.cost - exact.cost if outcome.cusps < exact.cusps else math.inf, curve

    x, y = aim = approach_start(goal, phi)
    excess, curve = excess_at(x, y)
    for _ in range(NEWTON_STEPS):
        if not 0.0 < excess < math.inf:
            break
        dx, dy = excess_at(x + NUDGE, y)[0] - excess, excess_at(x, y + NUDGE)[0] - excess
        if not 0.0 < dx * dx + dy * dy < math.inf:
            return
        step = (OVERSTEP * excess + noise) * NUDGE / (dx * dx + dy * dy)
        x, y = x - step * dx, y - step * dy
        if math.dist(aim, (x, y)) > goal.position_tolerance:
            return
        excess, curve = excess_at(x, y)
    if excess <= 0.0:
        yield NearMiss(math.dist(aim, (x, y)), offset, _pieces_of(curve))


def _pieces_of(curve: Sequence[float]) -> tuple[Piece, ...]:
    _, out, back, *lengths = curve
    return tuple(zip((out, -out, 0.0, -back, back), lengths, strict=True))
