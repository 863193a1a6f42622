"""Seeds: the words of Reeds and Shepp, with each turn taken to reach its ceiling.

Whatever its angle, such a turn lies around one centre, which has a fixed place as seen from either
of its ends. So a word is a chain of centres, and has a closed form as the plain ones do. That is
exact if every turn is wide enough for its ramps, and else a guess that `fitting` starts from.
"""

import math
from typing import Any, NamedTuple

from rs_planner.backends.ops import HALF_PI, TWO_PI, atan2, maximum, minimum, sincos, sqrt
from rs_planner.kernel.objective import prices, toll
from rs_planner.kernel.smooth.ramps import hub
from rs_planner.kernel.smooth.task import BARRED, FREE, MOST_CORNERS, Task, Wheels, required
from rs_planner.kernel.smooth.word import least_turning

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

# A guess is kept though a turn is negative by this share of a ramp's angle, or the centres lack
# this share of its length.
SPARE_TURN, SPARE_ARC, SPARE_LENGTH = 0.6, 0.2, 0.15
ROUNDING = 1e-9  # Radians and radii, on top of those

FLOWING, AT_CUSP, BY_QUARTER = range(3)  # How an outer turn meets a straight
# For the words of three and four turns: whether each joint is rolled through, or is a cusp.
JOINTS = ((1, 1, -1), (1, 0, -1), (0, 1, -1), (0, 0, -1), (1, 0, 1), (0, 1, 0))


class Model(NamedTuple):
    """The turns of some wheels, seen from where they have no curvature.

    Attributes:
        along, across: Where the centre lies.
        extra: What a ramp is longer than the arc that turns as much.
    """

    wheels: Wheels
    along: float
    across: float
    extra: float
    spare_length: float


def add_seeds(task: Task, wheels: Wheels, work: Any, seeds: int, bound: float) -> int:
    """Append the seeds whose estimate for these wheels is under a bound. Return their number."""
    ramp, (along, across) = wheels.top / wheels.sharpness, hub(0.0, wheels.top, wheels.sharpness)
    spare = SPARE_LENGTH * ramp + ROUNDING + task.goal.position_tolerance
    model = Model(wheels, along, across, 0.5 * ramp, spare)
    _fill_outers(task, model, work.outers)
    for choice in range(2):
        gear = 1.0 - 2.0 * choice
        if prices(task.weights, gear)[0] < math.inf:
            seeds = _with_straight(task, model, work, gear, seeds, bound)
            for joints in range(len(JOINTS)):
                for side in range(2):
                    seeds = _turns(task, model, work, joints, gear, 1.0 - 2.0 * side, seeds, bound)
    return seeds


def _outer(is_last: bool, gear: float, side: float, flows: bool) -> int:
    return 8 * is_last + 4 * (gear < 0.0) + 2 * (side < 0.0) + flows


def _fill_outers(task: Task, model: Model, outers: Any) -> None:
    """Describe each first and last turn. `flows` says whether its inner end is rolled through."""
    sharpness, top = model.wheels
    sin, cos = sincos(task.goal.yaw)
    for index in range(len(outers)):
        outer, is_last, flows = outers[index], index >= 8, index % 2 == 1
        gear, side = 1.0 - 2.0 * (index // 4 % 2), 1.0 - 2.0 * (index // 2 % 2)
        end = task.exit if is_last else task.entry
        curvature = required(end, gear)
        is_barred = curvature == BARRED or prices(task.weights, gear)[0] == math.inf
        is_barred |= end.gear * gear < 0.0 and end.stroke < task.min_stroke
        outer.fee = math.inf if is_barred else toll(end.gear, gear, task.weights)
        if is_barred:
            continue
        is_fixed = curvature != FREE
        base = side * curvature if is_fixed else 0.0
        peak = maximum(top, base) if is_fixed or flows else 1.0
        outer.radius, outer.extra = 1.0 / peak, 0.0
        outer.least = least_turning(base, 0.0, 1.0 * is_fixed + flows, sharpness)
        outer.along, outer.across = along, across = 0.0, outer.radius
        if flows:
            outer.along, outer.across = _hub(model, 0.0, peak)
            outer.extra = 0.5 * peak / sharpness
        if is_fixed:
            along, across = _hub(model, base, peak)
            outer.extra += 0.5 * (peak - base) ** 2 / (peak * sharpness)
        outer.x, outer.y = gear * along, side * across
        if is_last and task.goal.heading_tolerance > 0.0:
            outer.x, outer.y = task.goal.x, task.goal.y
        elif is_last:
            x, y = -outer.x - task.goal.approach, outer.y
            outer.x, outer.y = task.goal.x + x * cos - y * sin, task.goal.y + x * sin + y * cos


def _hub(model: Model, base: float, peak: float) -> tuple[float, float]:
    if base == 0.0 and peak == model.wheels.top:
        return model.along, model.across
    return hub(base, peak, model.wheels.sharpness)


def _angle(model: Model, angle: float, least: float, extra: float) -> float:
    """The angle, give or take whole turns, from a little under the least upward.

    A turn without the extra length of ramps is a plain arc, and only its neighbours are in doubt.
    """
    spare = ROUNDING + (SPARE_TURN if extra > 0.0 else SPARE_ARC) * model.extra * model.wheels.top
    return angle - TWO_PI * math.floor((angle - least + spare) / TWO_PI)


def _turn_cost(task: Task, outer: Any, gear: float, angle: float) -> float:
    return float(prices(task.weights, gear)[0] * (angle * outer.radius + outer.extra))


def _put(steps: Any, at: int, gear: float, side: float, amount: float) -> int:
    step = steps[at]
    step.gear, step.side, step.amount = gear, side, amount
    steps[at + 1].gear = 0.0
    return at + 1


class _Arm(NamedTuple):
    """From the straight to the centre of an outer turn, and all but that turn's cost."""

    outer: int
    kind: int
    gear: float
    side: float
    along: float
    across: float
    swing: float
    cost: float


def _arm(task: Task, model: Model, outers: Any, is_last: bool, choice: int, gear: float) -> _Arm:
    kind, side = choice // 2, 1.0 - 2.0 * (choice % 2)
    own_gear = gear if kind == FLOWING else -gear
    index = _outer(is_last, own_gear, side, kind == FLOWING)
    outer = outers[index]
    along, across, swing = outer.along, side * outer.across, 0.0
    cost = outer.fee + toll(gear, own_gear, task.weights)
    if is_last and task.goal.heading_tolerance > 0.0:
        along, across, cost = gear * task.goal.approach, 0.0, outer.fee if choice == 0 else math.inf
    elif kind == BY_QUARTER:
        along, across = model.along + outer.radius + 1.0 / model.wheels.top, -side * model.across
        swing = side * gear * HALF_PI
        cost += prices(task.weights, gear)[0] * (HALF_PI / model.wheels.top + model.extra)
    return _Arm(index, kind, own_gear, side, along, across, swing, cost)


def _with_straight(
    task: Task, model: Model, work: Any, gear: float, seeds: int, bound: float
) -> int:
    """The words whose straight is driven in this gear."""
    steps, outers, price = work.steps, work.outers, prices(task.weights, gear)[0]
    for first_choice in range(6):
        out = _arm(task, model, outers, False, first_choice, gear)
        for last_choice in range(6 if out.cost < bound else 0):
            back = _arm(task, model, outers, True, last_choice, gear)
            first, last, has_last = (
                outers[out.outer],
                outers[back.outer],
                task.goal.heading_tolerance == 0.0,
            )
            if not back.cost < bound:
                continue
            dx, dy, across = last.x - first.x, last.y - first.y, back.across - out.across
            square = dx * dx + dy * dy
            run = sqrt(maximum(square - across * across, 0.0))
            straight = run - out.along - back.along
            estimate = out.cost + back.cost + price * straight
            is_apart = square >= maximum(abs(across) - model.spare_length, 0.0) ** 2
            if not (is_apart and straight >= -2.0 * model.along - ROUNDING and estimate < bound):
                continue
            heading = atan2(gear * run * dy - across * dx, gear * run * dx + across * dy)
            leaving = _angle(
                model, out.side * out.gear * (heading + out.swing), first.least, first.extra
            )
            turn = back.side * back.gear * (task.goal.yaw - heading + back.swing)
            arriving = _angle(model, turn, last.least, last.extra)
            estimate += _turn_cost(task, first, out.gear, leaving)
            estimate += _turn_cost(task, last, back.gear, arriving) if has_last else 0.0
            if not estimate < bound:
                continue
            steps[seeds * MOST_CORNERS].estimate = estimate
            at = _put(steps, seeds * MOST_CORNERS, out.gear, out.side, leaving)
            if out.kind == BY_QUARTER:
                at = _put(steps, at, gear, -out.side, HALF_PI)
            at = _put(steps, at, gear, 0.0, straight)
            if back.kind == BY_QUARTER:
                at = _put(steps, at, gear, -back.side, HALF_PI)
            if has_last:
                _put(steps, at, back.gear, back.side, arriving)
            seeds += 1
    return seeds


def _size(vector: complex) -> float:
    return sqrt(vector.real * vector.real + vector.imag * vector.imag)


def _heading(link: complex, seen: complex) -> float:
    """Of a vehicle that sees a link so."""
    turned = link * seen.conjugate()
    return atan2(turned.imag, turned.real)


def _first_side(base: complex, first: float, second: float, branch: float, spare: float) -> complex:
    """Of the triangle over a base with two more sides of these lengths. 0 if there is none."""
    span = _size(base)
    if not (span > 0.0 and abs(first - second) - spare <= span <= first + second + spare):
        return 0j
    along = 0.5 * (span + (first - second) * (first + second) / span)
    along = maximum(minimum(along, first), -first)
    return complex(along / span, branch * sqrt((first - along) * (first + along)) / span) * base


def _turns(
    task: Task,
    model: Model,
    work: Any,
    word: int,
    gear: float,
    side: float,
    seeds: int,
    bound: float,
) -> int:
    """The words of three or four turns with these joints, which begin in this gear to this side.

    For a goal without a heading, the third turn shrinks to that point.
    """
    one, two, three = JOINTS[word]
    has_four, has_last, top = three >= 0, task.goal.heading_tolerance == 0.0, model.wheels.top
    second_gear = gear if one else -gear
    third_gear = second_gear if two else -second_gear
    last_gear = -third_gear if three == 0 else third_gear
    last_side, last_flows = (-side, three == 1) if has_four else (side, two == 1)
    if not has_last:
        if has_four or (two == 1) != (required(task.exit, second_gear) != FREE):
            return seeds
        third_gear = last_gear = second_gear
    first = work.outers[_outer(False, gear, side, one == 1)]
    last = work.outers[_outer(True, last_gear, last_side, last_flows)]
    fixed = first.fee + last.fee + toll(gear, second_gear, task.weights)
    fixed += toll(second_gear, third_gear, task.weights) + toll(third_gear, last_gear, task.weights)
    second_price = prices(task.weights, second_gear)[0]
    third_price = prices(task.weights, third_gear)[0]
    radius, base = 1.0 / top if one or two else 1.0, complex(last.x - first.x, last.y - first.y)
    if not (fixed + second_price + third_price < math.inf and fixed < bound):
        return seeds

    # From each centre to the next, as the vehicle sees it at their joint.
    hub_one = complex(model.along, model.across) if one else complex(0.0, radius)
    hub_two = complex(model.along, model.across) if two else complex(0.0, radius)
    to_last = (
        complex(last.along, last.across) if has_last else complex(last_gear * task.goal.approach)
    )
    link = hub_one + complex(first.along, first.across)
    seen_one = complex(gear * link.real, -side * link.imag)
    link = hub_two + (hub_two if has_four else to_last)
    seen_two = complex(second_gear * link.real, side * link.imag)
    link = hub_one + to_last if has_four else 0j
    seen_three = complex(third_gear * link.real, -side * link.imag)
    size_one, size_two, size_three = _size(seen_one), _size(seen_two), _size(seen_three)
    span, spare = _size(base), model.spare_length
    if not 0.0 < span <= size_one + size_two + size_three + spare:
        return seeds

    for choice in range(4 if three == 1 else 2):
        branch = 1.0 - 2.0 * (choice % 2)
        if three == 1:  # The two middle turns are equal if their link is parallel to the base.
            link_two = base * ((1.0 - 2.0 * (choice // 2)) * size_two / span)
            link_one = _first_side(base - link_two, size_one, size_three, branch, spare)
            link_three = base - link_two - link_one
        else:  # Or if the two other links are parallel.
            link_one = link_three = _first_side(
                base, size_one + size_three, size_two, branch, spare
            )
            link_two = base - link_one
        if link_one == 0j:
            continue
        at_one, at_two = _heading(link_one, seen_one), _heading(link_two, seen_two)
        at_three = _heading(link_three, seen_three) if has_four else at_two
        leaving = _angle(model, side * gear * at_one, first.least, first.extra)
        second = _angle(model, -side * second_gear * (at_two - at_one), 0.0, 1.0 * one + two)
        third = _angle(model, side * third_gear * (at_three - at_two), 0.0, 1.0)
        arriving = _angle(
            model, last_side * last_gear * (task.goal.yaw - at_three), last.least, last.extra
        )
        estimate = fixed + _turn_cost(task, first, gear, leaving)
        estimate += second_price * (second * radius + (one + two) * model.extra)
        estimate += third_price * (third * radius + model.extra) if has_four else 0.0
        estimate += _turn_cost(task, last, last_gear, arriving) if has_last else 0.0
        if estimate < bound:
            work.steps[seeds * MOST_CORNERS].estimate = estimate
            at = _put(work.steps, seeds * MOST_CORNERS, gear, side, leaving)
            at = _put(work.steps, at, second_gear, -side, second)
            if has_four:
                at = _put(work.steps, at, third_gear, side, third)
            if has_last:
                _put(work.steps, at, last_gear, last_side, arriving)
            seeds += 1
    return seeds
