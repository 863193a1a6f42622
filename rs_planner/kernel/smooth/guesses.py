"""Words to start from where no turn has room to reach its ceiling, so that `circles` fails."""

import math
from typing import Any

from rs_planner.backends.ops import TWO_PI, atan2, maximum, minimum, sincos, sqrt, wrap
from rs_planner.kernel.objective import prices
from rs_planner.kernel.smooth.ramps import hub
from rs_planner.kernel.smooth.task import BARRED, FREE, MOST_CORNERS, Task, required
from rs_planner.kernel.smooth.word import bases, copy_corner, lengthen, link, load, shortest_stroke

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

HINT = 0  # The seed that the caller writes: a plain path
SPARE = 1  # The seed that a guess is made in. Those of `circles` follow.
HOOKS = 3
EASING = 0.3  # Radians that a turn may be eased the other way
DETOUR = 1.1  # Of the least that a turn to a pose could cost. Short of that, it is not worth a try.
AMPLE = 2.0  # Of the shortest stroke, since fitting may take some of it
SLIGHT = 0.3  # Ramps
LONGEST_DIP = 4.0  # Ramps. A longer curve has room to straighten its wheels.


def add_to_hint(steps: Any, count: int, curvature: float, length: float) -> int:
    """Append a plain segment to a hint of so many, if there is room. Return how many it has."""
    if length != 0.0 and count < MOST_CORNERS:
        step = steps[HINT * MOST_CORNERS + count]
        step.gear, step.amount, count = math.copysign(1.0, length), abs(length), count + 1
        step.side = math.copysign(1.0, curvature) if curvature != 0.0 else 0.0
    if count < MOST_CORNERS:
        steps[HINT * MOST_CORNERS + count].gear = 0.0
    return count


def dip(task: Task, word: Any, gear: float, side: float, bound: float) -> int:
    """Guess three turns that keep near one arc to the goal. Like all here, −1 for no guess."""
    sharpness, (sin, cos) = task.wheels.sharpness, sincos(task.phi)
    x, y = gear * (task.x - task.approach * cos), task.y - task.approach * sin
    turn, chord = gear * task.phi, sqrt(x * x + y * y)
    if task.tolerance > 0.0 or not 0.0 < chord * sharpness < LONGEST_DIP * task.wheels.top:
        return -1
    length = chord * 0.5 * turn / sincos(0.5 * turn)[0] if turn != 0.0 else chord
    # No curve of this length leans more to one of its ends than a single ramp does.
    most = minimum(sharpness * length / 10.0, (1.0 - abs(turn) / length) / 2.0) * length
    leans = abs(atan2(y, x) - 0.5 * turn) > most
    if leans or abs(turn) > length or not prices(task.weights, gear)[0] * length < bound:
        return -1
    for i in range(1, 4):
        word[i].gear, word[i].side, word[i].hold = gear, side if i != 2 else -side, 0.0
    if not link(word, 3, task):
        return -1
    mean, ramps = side * turn / length, word[1].ramps + word[3].ramps
    ends = bases(word, 1)[0] + bases(word, 3)[1]
    swing = (sharpness * length + ends - (ramps - 2.0) * mean) / (ramps + 2.0)
    for i in range(1, 4):
        word[i].level = side * mean + word[i].side * swing
        lengthen(word[i], sharpness, 0.0)
    return 3


def hook(task: Task, work: Any, gear: float, side: float, which: int, bound: float) -> int:
    """Guess one turn to a goal near its circle: eased at its end, at its beginning, or not.

    What is left of a path is often just that. It lies on the edge of all that the wheels allow,
    where a word with more corners has no room.
    """
    (sharpness, top), curvature = task.wheels, required(task.entry, gear)
    angle, has_heading = wrap(gear * side * task.phi), task.tolerance == 0.0
    if curvature == BARRED or (has_heading and curvature == FREE == required(task.exit, gear)):
        return -1
    along, across = (0.0, 1.0 / top) if curvature == FREE else hub(side * curvature, top, sharpness)
    x, y = gear * task.x - along, side * task.y - across
    angle = angle if has_heading else atan2(x, -y) - atan2(task.approach * gear, 1.0 / top)
    # Wheels that begin or end to the other side turn the other way meanwhile.
    away = _away(side, curvature) + _away(side, required(task.exit, gear))
    angle += TWO_PI if angle < (-0.5 * away / sharpness - EASING if has_heading else 0.0) else 0.0
    is_near = sqrt(x * x + y * y) < 1.0 / top + top / sharpness + abs(task.approach)
    least = maximum(angle, sqrt(task.x * task.x + task.y * task.y) - abs(task.approach))
    if not (
        is_near and prices(task.weights, gear)[0] * least * (DETOUR if has_heading else 1.0) < bound
    ):
        return -1
    first = SPARE * MOST_CORNERS
    turn, easing = work.steps[first + which % 2], work.steps[first + 1 - which % 2]
    turn.gear, turn.side, turn.amount = gear, side, angle
    easing.gear, easing.side, easing.amount = gear if which < 2 else 0.0, -side, 0.0
    work.steps[first + 2].gear = 0.0
    return load(work.word, work.steps, SPARE, task)


def _away(side: float, curvature: float) -> float:
    return curvature * curvature if -FREE < side * curvature < 0.0 else 0.0


def without_straight(task: Task, work: Any, seed: int, at_start: bool) -> int:
    """For an S-bend with no room for its straight: give it a slight turn at one end instead."""
    word = work.word
    if work.steps[seed * MOST_CORNERS + 1].amount >= 0.0 or load(word, work.steps, seed, task) != 3:
        return -1
    if word[2].side != 0.0 or word[2].ramps < 2.0 or word[1].side == word[3].side:
        return -1
    outer = 1 if at_start else 3
    copy_corner(word[outer], word[2])
    slight = word[outer]
    slight.side, slight.hold = -slight.side, 0.0
    slight.level = slight.level if word[0 if at_start else 4].gear == 0.0 else 0.0
    link(word, 3, task)
    lengthen(slight, task.wheels.sharpness, SLIGHT * task.wheels.top / task.wheels.sharpness)
    return 3


def after_stroke(task: Task, work: Any, seed: int, bound: float) -> int:
    """A plain seed after a short stroke the other way, at whose cusp the wheels may jump."""
    steps, first, cost, length = work.steps, seed * MOST_CORNERS, 0.0, 0.0
    gear, count = -steps[first].gear, 0
    curvature = required(task.entry, gear)
    if gear == 0.0 or abs(curvature) == FREE:
        return -1
    while count < MOST_CORNERS - 2 and steps[first + count].gear != 0.0:
        step, copy = steps[first + count], steps[SPARE * MOST_CORNERS + count + 1]
        copy.gear, copy.side, copy.amount, count = step.gear, step.side, step.amount, count + 1
        cost, length = cost + prices(task.weights, step.gear)[0] * step.amount, length + step.amount
    stroke = AMPLE * maximum(shortest_stroke(task, length), task.min_stroke)
    if not cost + prices(task.weights, gear)[0] * stroke < bound:
        return -1
    step = steps[SPARE * MOST_CORNERS]
    step.gear, step.side, step.amount = (
        gear,
        math.copysign(1.0, curvature) * (curvature != 0.0),
        0.0,
    )
    steps[SPARE * MOST_CORNERS + count + 1].gear = 0.0
    count = load(work.word, steps, SPARE, task)
    lengthen(work.word[1], task.wheels.sharpness, stroke)
    return count
