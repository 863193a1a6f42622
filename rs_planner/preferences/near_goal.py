"""`position_tolerance`: ending beside the goal, where that saves a loop or a cusp.

The cost of a goal leaps only where two arcs just reach it, so the nearest endings that spare a loop
are of two arcs. A short stroke has another remedy too: a word without it reaches the goal for a
little more, and for no more if it ends a little short.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, PI, TWO_PI, wrap
from rs_planner.kernel.geometry.frame import last_place
from rs_planner.kernel.geometry.sampling import next_stretch
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import EVEN, Weights, prices
from rs_planner.kernel.weighted.heading_search import approach_begins
from rs_planner.kernel.weighted.near_miss import TWO_ARCS, near_miss, two_arcs_miss
from rs_planner.path import Path, make_path
from rs_planner.preferences import solvers
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.strokes import ONE_WAY, Piece, in_radii, lengthened, overruns_for
from rs_planner.preferences.tally import LOOP, Tally, gear_of, lengths_of, strokes_of, tally_of
from rs_planner.preferences.target import LocalGoal, best_offset, local_goal

# A metre of driving must bring the end this much nearer. An arc that passes the goal thus ends 0.1%
# farther from it than it could.
LEAST_GAIN = 0.05
SHORT_STROKE = 2.0  # Tolerances. A longer stroke is part of the manoeuvre, and no mere correction.
CUSP_AVERSION = 0.5  # Radii on top of a cusp's price, to bring up the words with fewer
NUDGE = 1e-7  # Radii, for the slope of a word's cost
NEWTON_STEPS = 4
OVERSTEP = 1.02  # Of each, so that it gets below the cost to beat and not just ever nearer


class Ending(NamedTuple):
    """A way to somewhere near the goal, less its approach. In radii."""

    miss: float
    offset: float
    pieces: tuple[Piece, ...]


def ended_beside(
    path: Path,
    goal: tuple[float, ...],
    radius: float,
    preferences: Preferences,
    weights: Weights | None,
    before: float = 0.0,
) -> Path:
    """The path itself, or the one that ends nearest its goal among those that save the most.

    `before` is the signed metres of the stroke that arrives at its start.
    """
    lengths = lengths_of([path])
    best = tally_of(lengths, radius, weights, before)
    if not best.cusps and best.length < LOOP:
        return path
    local, yaw = local_goal(path.start, goal, radius, preferences)
    # The end is rounded to the world's coordinates, and must still lie within the tolerance.
    reach = (preferences.position_tolerance - last_place(goal[0], goal[1])) / radius
    least = in_radii(preferences.min_stroke, radius)
    endings = list(_of_two_arcs(local, reach, weights or EVEN, best.cost))
    short = max(SHORT_STROKE * preferences.position_tolerance, 1.001 * preferences.min_stroke)
    if best.cusps and min(map(abs, strokes_of([before, *lengths]))) <= short:
        offsets = {wrap(path.end[2] - yaw) if local.tolerance or local.either else 0.0}
        if local.tolerance and best.cusps == 1:  # Without the cusp, another heading may be best.
            way = ONE_WAY[sum(lengths) < 0.0]
            offsets.add(best_offset((*local, 0.0, 0.0, *way), way))
        for offset in sorted(offsets):
            endings += _stopping_short(local, offset, reach, weights or EVEN, best, gear_of(before))

    chosen = None
    for ending in sorted(dict.fromkeys(endings), key=_remoteness):
        lengths = [*(length for _, length in ending.pieces), local.approach]
        tally = tally_of(lengths, 1.0, weights, before)
        if least and tally.cusps and tally.saves(best):
            overrun = sum(overruns_for(strokes_of([before / radius, *lengths]), least))
            forward, reverse, _ = weights or EVEN
            cost = tally.cost + overrun * (forward + reverse)
            tally = Tally(cost, tally.length + 2.0 * overrun, tally.cusps)
        # A move that is shorter than the miss it leaves is not worth starting for.
        stays = chosen is not None and not tally.length and best.length < chosen.miss
        if stays or tally.saves(best, ending.miss):
            best, chosen = tally, ending
    if chosen is None:
        return path
    found = _path_of(path, chosen, wrap(yaw + chosen.offset), radius, preferences.approach)
    if least and not before:
        found = lengthened([found], preferences.min_stroke)[0]
    return found if math.dist(found.end[:2], goal[:2]) <= preferences.position_tolerance else path


def _remoteness(ending: Ending) -> float:
    return ending.miss + LEAST_GAIN * sum(abs(length) for _, length in ending.pieces)


def _path_of(exact: Path, ending: Ending, yaw: float, radius: float, approach: float) -> Path:
    pieces = [(turn / radius, length * radius) for turn, length in ending.pieces if length]
    if approach:
        pieces.append((0.0, approach))
    start = exact.start
    state = (0.0, 0.0, start[2], 0.0)
    for piece in pieces:
        state = next_stretch(state, *piece)
    end = (start[0] + state[0], start[1] + state[1], yaw) if pieces else start
    return make_path(start, end, pieces)


def _of_two_arcs(
    goal: LocalGoal, reach: float, weights: Weights, budget: float
) -> Iterator[Ending]:
    """The endings of at most two arcs that lie within reach, for the headings that matter."""
    if math.hypot(goal.x, goal.y) > 4.0 + abs(goal.approach) + reach:
        return
    headings = [0.0, *_nearest_headings(goal, reach, weights, budget)] if goal.tolerance else []
    for offset in goal.allowed(heading - goal.phi for heading in headings):
        phi = wrap(goal.phi + offset)
        x, y = approach_begins(goal.x, goal.y, phi, goal.approach)
        for side in (1.0, -1.0):
            miss, first, second = two_arcs_miss(x, side * y, side * phi)
            if miss > reach:
                continue
            one_arc = math.hypot(x - math.sin(side * phi), side * y - 1.0 + math.cos(phi))
            if one_arc <= reach:
                yield Ending(one_arc, offset, _arcs(side, side * phi, 0.0))
            if first * second < 0.0:
                yield Ending(miss, offset, _arcs(side, first, second))
            for gear in (1.0, -1.0):
                turn = gear * side * phi
                for way_round in (turn, turn - TWO_PI) if turn > HALF_PI else (turn,):
                    miss, curve = near_miss(TWO_ARCS, gear * x, side * y, way_round)
                    if miss <= reach:
                        yield Ending(miss, offset, _arcs(side, gear * curve[3], gear * curve[7]))


def _arcs(side: float, first: float, second: float) -> tuple[Piece, ...]:
    pieces = ((side, first),) if abs(first) > ANGLE_NOISE else ()
    return (*pieces, (-side, second)) if abs(second) > ANGLE_NOISE else pieces


def _nearest_headings(
    goal: LocalGoal, reach: float, weights: Weights, budget: float
) -> Iterator[float]:
    """Where the miss of one arc, or of two, is least over the final heading, within a budget."""
    lean, orbit = math.atan2(1.0, goal.approach), math.hypot(1.0, goal.approach)
    for side in (1.0, -1.0):
        across = side * goal.y - 1.0
        bearing = math.atan2(across, goal.x)
        arc, miss = wrap(bearing + lean), abs(math.hypot(goal.x, across) - orbit)
        if miss <= reach:
            affordable = budget / prices(weights, arc)[0] - abs(goal.approach)
            turn = min(abs(arc) - LEAST_GAIN * miss / orbit, affordable)
            yield side * math.copysign(max(turn, 0.0), arc)
        if goal.approach:
            yield side * (bearing + PI - lean)


def _stopping_short(
    goal: LocalGoal, offset: float, reach: float, weights: Weights, exact: Tally, before: float
) -> Iterator[Ending]:
    """A word with fewer cusps, its end moved down the slope of its cost until it is no dearer."""
    averse = weights._replace(cusp=weights.cusp + CUSP_AVERSION)
    phi, after = wrap(goal.phi + offset), gear_of(goal.approach)

    def excess_at(x: float, y: float) -> tuple[float, Sequence[float]]:
        curve = solvers.cheapest()((x, y, phi, goal.noise), averse, before, after)
        tally = tally_of((*curve[3:], goal.approach), 1.0, weights, before)
        return tally.cost - exact.cost if tally.cusps < exact.cusps else math.inf, curve

    x, y = aim = approach_begins(goal.x, goal.y, phi, goal.approach)
    excess, curve = excess_at(x, y)
    for _ in range(NEWTON_STEPS):
        if not 0.0 < excess < math.inf:
            break
        dx, dy = excess_at(x + NUDGE, y)[0] - excess, excess_at(x, y + NUDGE)[0] - excess
        if not 0.0 < dx * dx + dy * dy < math.inf:
            return
        step = (OVERSTEP * excess + goal.noise) * NUDGE / (dx * dx + dy * dy)
        x, y = x - step * dx, y - step * dy
        if math.dist(aim, (x, y)) > reach:
            return
        excess, curve = excess_at(x, y)
    if excess <= 0.0:
        yield Ending(math.dist(aim, (x, y)), offset, curve_pieces(curve))


def curve_pieces(curve: Sequence[float]) -> tuple[Piece, ...]:
    _, out, back, *lengths = curve
    return tuple(zip((out, -out, 0.0, -back, back), lengths, strict=True))
