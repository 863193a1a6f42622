"""Stubs: first and last strokes that are just as long as the rules ask, and have one corner.

A word whose outer stroke would be too short is best rebuilt around one. So is a rolling start that
should stop soon, to turn the wheels at the cusp. And a goal that no chain reaches without a loop
may be reached by one that begins or ends with straight wheels.
"""

import math
from typing import Any, NamedTuple

from rs_planner.backends.ops import sincos, wrap
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.objective import allows_cusps, price_range, prices, toll
from rs_planner.kernel.smooth.fitting import drive
from rs_planner.kernel.smooth.strokes import least_length
from rs_planner.kernel.smooth.task import BARRED, FREE, MOST_CORNERS, End, Task, required
from rs_planner.kernel.smooth.word import lengthen, link, relink, with_corner

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

STRAIGHT_WHEELS = 1  # The stub that is no stroke, but only asks for no curvature where any would do
STUBS = 8  # None, that one, and then left, straight and right in each gear
SLIGHT = 0.3  # Of full lock. A stub in which the wheels turn less is tried in one way only.


class Stub(NamedTuple):
    """Its corner, its cost, and the pose that it leads to. A last one includes the approach."""

    gear: float
    side: float
    level: float
    hold: float
    cost: float
    x: float
    y: float
    yaw: float
    straightens: bool


def no_stub() -> Stub:
    return _without_stroke(0.0, False)


def _without_stroke(cost: float, straightens: bool) -> Stub:
    return Stub(0.0, 0.0, 0.0, 0.0, cost, 0.0, 0.0, 0.0, straightens)


def is_stub(stub: Stub) -> bool:
    return stub.gear != 0.0 or stub.straightens


def stub_at(task: Task, word: Any, is_last: bool, which: int, driven: float) -> Stub:
    """For a word of about this length. Its cost is infinite if there is no use for it."""
    if which == 0:
        return no_stub()
    end = task.exit if is_last else task.entry
    if which == STRAIGHT_WHEELS:
        return _without_stroke(0.0 if end.forward == end.reverse == FREE else math.inf, True)
    gear, side = 1.0 if which <= 4 else -1.0, 1.0 - (which - 2) % 3
    curvature, is_cusp = required(end, gear), end.gear * gear < 0.0
    length = least_length(task, driven, is_cusp or curvature != FREE)
    length -= 0.0 if is_cusp else end.stroke
    is_barred = curvature == BARRED or (is_cusp and end.stroke < task.min_stroke)
    is_barred |= not allows_cusps(task.weights)
    if curvature != FREE and length * task.wheels.sharpness <= SLIGHT:
        is_barred |= side != (math.copysign(1.0, curvature) if curvature != 0.0 else 0.0)
    else:
        is_barred |= side == 0.0 and 0.0 < abs(curvature) < FREE
    if is_barred or length <= 0.0 or (is_cusp and task.min_stroke == 0.0):
        return _without_stroke(math.inf, False)
    goal = GoalRegion(0.0, 0.0, 0.0, 0.0, 0.0, task.goal.approach if is_last else 0.0, 0.0)
    cusp = _at_cusp(-gear)
    alone = with_ends(task, goal, cusp if is_last else end, end if is_last else cusp)
    with_corner(word, 0, 1, gear, side, side if curvature == FREE else curvature)
    link(word, 1, alone)
    lengthen(word[1], task.wheels.sharpness, length)
    x, y, yaw = drive(word, 1, alone)
    cost = length * prices(task.weights, gear)[0] + toll(end.gear, gear, task.weights)
    return Stub(gear, side, word[1].level, word[1].hold, cost, x, y, yaw, False)


def _at_cusp(gear: float) -> End:
    """The end at which a stroke in this gear meets the word, with a cusp."""
    return End(BARRED if gear > 0.0 else FREE, FREE if gear > 0.0 else BARRED, gear, math.inf)


def _straight(end: End) -> End:
    return End(0.0, 0.0, end.gear, end.stroke)


def with_ends(task: Task, goal: GoalRegion, entry: End, after: End) -> Task:
    return Task(goal, task.miss_rate, task.min_stroke, task.wheels, task.weights, entry, after)


def between_stubs(task: Task, first: Stub, last: Stub) -> Task:
    """What is left to do. A last stub needs a goal whose heading is fixed."""
    x, y, yaw, heading_tolerance, either_heading, approach, position_tolerance = task.goal
    entry = _straight(task.entry) if first.straightens else task.entry
    after = _straight(task.exit) if last.straightens else task.exit
    if last.gear != 0.0:
        yaw, approach, after = yaw - last.yaw, 0.0, _at_cusp(last.gear)
        sin, cos = sincos(yaw)
        x, y = x - last.x * cos + last.y * sin, y - last.x * sin - last.y * cos
    if first.gear != 0.0:
        sin, cos = sincos(first.yaw)
        x, y = x - first.x, y - first.y
        x, y, yaw, entry = (
            x * cos + y * sin,
            y * cos - x * sin,
            yaw - first.yaw,
            _at_cusp(first.gear),
        )
    goal = GoalRegion(
        x, y, wrap(yaw), heading_tolerance, either_heading, approach, position_tolerance
    )
    return with_ends(task, goal, entry, after)


def with_stubs(task: Task, word: Any, count: int, first: Stub, last: Stub) -> int:
    """Put the stubs around the word between them. Return the number of corners, or −1."""
    if count <= 0 or not (is_stub(first) or is_stub(last)):
        return count
    if last.straightens:
        count = with_corner(word, count, count + 1, word[count].gear, -word[count].side, 0.0)
    if first.straightens:
        count = with_corner(word, count, 1, word[1].gear, -word[1].side, 0.0)
    if last.gear != 0.0:
        count = with_corner(word, count, count + 1, last.gear, last.side, last.level)
        word[count].hold = last.hold
    if first.gear != 0.0:
        count = with_corner(word, count, 1, first.gear, first.side, first.level)
        word[1].hold = first.hold
    return count if relink(word, count, task) else -1


def load_with_stops(word: Any, steps: Any, seed: int, task: Task, cost: float, bound: float) -> int:
    """As `load` for a plain seed of this cost, but back up a little at each joint within a stroke.

    The wheels can then jump, as the seed's do. Return −1 if it has no such joint, or is too dear.
    """
    count, corners, stop = 0, 0, least_length(task, cost / price_range(task.weights)[1], True)
    for at in range(seed * MOST_CORNERS, (seed + 1) * MOST_CORNERS):
        step = steps[at]
        if step.gear == 0.0:
            break
        is_joint = count > 0 and word[count].gear == step.gear
        if count + is_joint >= MOST_CORNERS - 2:  # There must be room for two stubs.
            return -1
        if is_joint:
            count = with_corner(word, count, count + 1, -step.gear, 0.0, 0.0)
            word[count].hold = stop
            cost += stop * (task.weights.forward + task.weights.reverse) + 2.0 * task.weights.cusp
        count = with_corner(word, count, count + 1, step.gear, step.side, step.side)
        word[count].hold, corners = step.amount, corners + 1
    return count if count > corners and cost < bound and relink(word, count, task) else -1
