"""A cheap path in which no stroke is shorter than a given length.

Any path can be made to obey: at a cusp it drives on a little and comes back the same way, which
lengthens the strokes on both sides. Every word is priced with that overrun. A first or last stroke
of just the least length is of more use if it steers, so the search also tries a stub of that length
at either end, with every word between them.
"""

from typing import Any, NamedTuple

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.ops import sincos, sqrt, wrap
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.geometry.sampling import advance
from rs_planner.kernel.goal_region import GoalRegion, allows_heading, approach_start
from rs_planner.kernel.objective import Weights, cost_of_segments, prices, toll
from rs_planner.kernel.weighted.cheapest import REACH
from rs_planner.kernel.weighted.one_way import TIE_SLACKS, slack_for
from rs_planner.kernel.weighted.pricing import (
    PRICED_SHAPES,
    UNEVEN_CUSP,
    bend_for,
    driven_in,
    is_worth_trying,
    last_gear_of,
    middle_cost,
    priced_middle,
)
from rs_planner.kernel.words.shapes import Middle, curve_of, settled_arcs, span_to

# A trial is five numbers: the final heading less the goal's, and each stub's gear and steering.
# Gear 0 is no stub. Steering runs round a ring: 0 is left, 1 right, 2 left again, and between them
# the stub changes from the one to the other on its way.
OFFSET, FIRST_GEAR, FIRST_STEERING, LAST_GEAR, LAST_STEERING = range(5)
TRIAL = 5
NO_STEERING = -1.0
STEERINGS = (NO_STEERING, 0.0, 1.0, 0.5, 1.5)
PIECES = 9  # Two for each stub, and a curve's five
WORK_ROWS = PIECES + 3  # The pieces, and then three trials
UNPRICED = 1e300
PROMISING = 0.15  # Of the cost of the longest overrun. A stub that loses by less is refined.
HALVINGS = 3  # Of the steps, in one refinement
STEERING_STEP = 0.25
HEADING_STEP = 0.25  # Radians


class StrokeTask(NamedTuple):
    """A goal in the start's frame, and all that bears on the way there. Lengths are in radii."""

    goal: GoalRegion
    noise: float
    before: float  # What the stroke that arrives at the start has driven: negative in reverse
    after: float  # Likewise, what the stroke that leaves the curve's end will drive
    least: float
    weights: Weights


def search_strokes(
    goal: Any, noise: float, strokes: Any, costs: Any, offsets: Any, apart: Any, pieces: Any
) -> float:
    """Fill in rows of (turn, length), yet without overruns, and return their heading's offset.

    `strokes` are a task's `before`, `after` and `least`. `offsets` are the final headings to begin
    with, each less the goal's. Stubs are tried for those in `apart`. `pieces` has `WORK_ROWS` rows
    of a trial's width.
    """
    task = StrokeTask(GoalRegion(*goal), noise, strokes[0], strokes[1], strokes[2], Weights(*costs))
    trial, best, rival = pieces[PIECES], pieces[PIECES + 1], pieces[PIECES + 2]
    least = UNPRICED
    for offset in offsets:
        _begin(trial, offset)
        least = _keep(task, trial, best, least, pieces)
    # Each end and gear of a stub has minima of its own, which may only show once it is refined.
    for end in (FIRST_GEAR, LAST_GEAR):
        for gear in (1.0, -1.0):
            cost = limit = least + PROMISING * task.least * (
                task.weights.forward + task.weights.reverse
            )
            for offset in apart:
                _begin(trial, offset)
                cost = _try_stubs(task, trial, end, gear, rival, cost, pieces)
            if cost < limit:
                for other_gear in (1.0, -1.0):
                    _copy(rival, trial)
                    other_end = FIRST_GEAR + LAST_GEAR - end
                    cost = _try_stubs(task, trial, other_end, other_gear, rival, cost, pieces)
                _refine(task, trial, rival, cost, 1.0, pieces)
                least = _keep(task, rival, best, least, pieces)
    for scale in (1.0, 0.5**HALVINGS):
        least = _refine(task, trial, best, least, scale, pieces)
    _keep(task, best, trial, UNPRICED, pieces)
    return best[OFFSET]


def _begin(trial: Any, offset: float) -> None:
    for field in range(TRIAL):
        trial[field] = offset if field == OFFSET else 0.0


def _copy(trial: Any, into: Any) -> None:
    for field in range(TRIAL):
        into[field] = trial[field]


@not_inlined
def _try_stubs(
    task: StrokeTask, trial: Any, end: int, gear: float, best: Any, least: float, pieces: Any
) -> float:
    for steering in STEERINGS:
        trial[end], trial[end + 1] = gear, steering
        least = _keep(task, trial, best, least, pieces)
    return least


@not_inlined
def _refine(
    task: StrokeTask, trial: Any, best: Any, least: float, scale: float, pieces: Any
) -> float:
    """Step each number of the best trial to either side, by ever less."""
    for _ in range(HALVINGS):
        for field in (OFFSET, FIRST_STEERING, LAST_STEERING):
            for sign in (1.0, -1.0):
                _copy(best, trial)
                if field == OFFSET:
                    step = sign * scale * min(task.goal.heading_tolerance, HEADING_STEP)
                    trial[field] = wrap(best[field] + step)
                    is_new = step != 0.0 and allows_heading(task.goal, task.goal.yaw + trial[field])
                else:
                    trial[field] = (best[field] + sign * scale * STEERING_STEP) % 2.0
                    is_new = best[field - 1] != 0.0 and best[field] != NO_STEERING
                if is_new:
                    before, least = least, _keep(task, trial, best, least, pieces)
                    if least < before:
                        break
        scale *= 0.5
    return least


@not_inlined
def _keep(task: StrokeTask, trial: Any, best: Any, least: float, pieces: Any) -> float:
    """Make the trial the best if it costs less than `least`. Returns the lower of the two."""
    weights = task.weights
    first = _stub(task, weights, trial[FIRST_GEAR], trial[FIRST_STEERING], task.before)
    last = _stub(task, weights, trial[LAST_GEAR], trial[LAST_STEERING], task.after)
    if first.cost + last.cost >= least:
        return least
    phi = wrap(task.goal.yaw + trial[OFFSET])
    x, y = approach_start(task.goal, phi)
    x, y, phi = _driven(x, y, phi, last.turn, -last.outer, -last.inner)
    from_x, from_y, yaw = _driven(0.0, 0.0, 0.0, first.turn, first.outer, first.inner)
    sin, cos = sincos(yaw)
    x, y = (x - from_x) * cos + (y - from_y) * sin, (y - from_y) * cos - (x - from_x) * sin

    slack, stubs = slack_for(task.noise), first.cost + last.cost
    to_beat = least * (1.0 - slack) - TIE_SLACKS * slack - stubs
    if not max(sqrt(x * x + y * y), abs(wrap(phi - yaw))) < to_beat:
        return least
    goal, strokes = (x, y, wrap(phi - yaw)), (first.stroke, last.stroke, task.least)
    # The last shapes take longest, and beside a stub their like with even arcs does as well.
    shapes = UNEVEN_CUSP if stubs > 0.0 else PRICED_SHAPES
    cost, curve = _cheapest_word(goal, shapes, slack, weights, strokes, to_beat)
    if cost >= to_beat:
        return least
    _copy(trial, best)
    out, back = curve.first_turn, curve.last_turn
    turns = first.turn, -first.turn, out, -out, 0.0, -back, back, -last.turn, last.turn
    lengths = (first.outer, first.inner, *curve[3:], last.inner, last.outer)
    for row in range(PIECES):
        pieces[row, 0], pieces[row, 1] = turns[row], lengths[row]
    return cost + stubs


class PlainStub(NamedTuple):
    """Two arcs of opposite turns, or a straight, at one end of the path."""

    turn: float  # Of the outer piece
    outer: float
    inner: float
    cost: float
    stroke: float  # As a task's `before` or `after`, for the curve beside it


@not_inlined
def _stub(
    task: StrokeTask, weights: Weights, gear: float, steering: float, beyond: float
) -> PlainStub:
    """The stub that makes up the least length, with what its stroke drives beyond this end."""
    if gear == 0.0:
        return PlainStub(0.0, 0.0, 0.0, 0.0, beyond)
    length = max(task.least - max(gear * beyond, 0.0), 0.0)
    cost = length * prices(weights, gear)[0]
    if gear * beyond < 0.0:
        overrun = max(task.least - abs(beyond), 0.0)
        cost += weights.cusp + overrun * (weights.forward + weights.reverse)
    turn = 0.0 if steering == NO_STEERING else 1.0 if steering < 1.0 else -1.0
    inner = gear * length * (steering % 1.0)
    return PlainStub(turn, gear * length - inner, inner, cost, gear * task.least)


@not_inlined
def _driven(
    x: float, y: float, yaw: float, turn: float, outer: float, inner: float
) -> tuple[float, float, float]:
    for curvature, length in ((turn, outer), (-turn, inner)):
        if length != 0.0:
            sin, cos = sincos(yaw)
            dx, dy = advance(sin, cos, curvature, length)
            x, y, yaw = x + dx, y + dy, yaw + curvature * length
    return x, y, yaw


def _cheapest_word(
    goal: tuple[float, float, float],
    shapes: int,
    slack: float,
    weights: Weights,
    strokes: tuple[float, float, float],
    to_beat: float,
) -> tuple[float, Curve]:
    """The cost, overruns included, and the curve. The cost is `to_beat` if no word is cheaper."""
    least, best = to_beat, Curve(0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    bends = bend_for(1.0, weights), bend_for(-1.0, weights)
    for side, turn in ((1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)):
        span = span_to(goal[0], goal[1], goal[2], side, turn)
        for shape in range(shapes):
            for gear in (1.0, -1.0):
                if span.size > REACH[shape] or not is_worth_trying(shape, turn, gear, weights):
                    continue
                middle = priced_middle(shape, span, gear, bends[int(gear < 0.0)], weights, slack)
                last_gear = last_gear_of(shape, gear)
                so_far = middle_cost(middle, gear, last_gear, weights)
                if so_far + _tolls(middle, gear, last_gear, weights, strokes) >= to_beat:
                    continue
                first, last = settled_arcs(span, middle, gear, slack)
                for out, back in ((1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)):
                    arcs = out * driven_in(out, first), back * driven_in(back, last)
                    if so_far + abs(arcs[0]) + abs(arcs[1]) >= to_beat:
                        continue
                    curve = curve_of(span, middle, gear, arcs[0], arcs[1])
                    cost = _cost_with_overruns(curve, weights, strokes)
                    if cost < to_beat:
                        least, to_beat, best = cost, cost - TIE_SLACKS * slack, curve
    return least, best


def _tolls(
    middle: Middle,
    gear: float,
    last_gear: float,
    weights: Weights,
    strokes: tuple[float, float, float],
) -> float:
    """For the cusps between a middle and the strokes beside the curve, whatever the outer arcs."""
    if middle.second + middle.straight == 0.0:
        return 0.0
    return toll(strokes[0], gear, weights) + toll(last_gear, strokes[1], weights)


def _cost_with_overruns(
    curve: Curve, weights: Weights, strokes: tuple[float, float, float]
) -> float:
    """What a stroke lacks is best made up at its end, where the next one gains by it too."""
    stroke, after, least = strokes
    cost = cost_of_segments(curve[3:], weights, stroke)
    overruns, gained, has_cusp = 0.0, 0.0, False
    for length in curve[3:]:
        if length * stroke < 0.0:
            gained = max(least - abs(stroke) - gained, 0.0)
            overruns, stroke, has_cusp = overruns + gained, 0.0, True
        stroke += length
    if after * stroke < 0.0:
        gained = max(least - abs(stroke) - gained, 0.0)
        cost, overruns, stroke, has_cusp = cost + weights.cusp, overruns + gained, 0.0, True
    if has_cusp:
        overruns += max(least - abs(stroke + after) - gained, 0.0)
    return cost + overruns * (weights.forward + weights.reverse)
