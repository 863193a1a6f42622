"""The words of one stroke that keeps near one arc: one, two or three turns, to either side.

Their turns may have no room to reach the ceiling, so that `circles` misses them.
"""

import math
from typing import Any

from rs_planner.backends.ops import TWO_PI, atan2, maximum, minimum, sincos, sqrt, wrap
from rs_planner.kernel.objective import prices
from rs_planner.kernel.smooth.ramps import hub
from rs_planner.kernel.smooth.task import BARRED, FREE, MOST_CORNERS, Task, required
from rs_planner.kernel.smooth.word import bases, lengthen, link, load

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

SPARE = 1  # The seed that these words are made in. Those of `circles` follow.
SHORT_WORDS = 16  # Four shapes, in each gear and to each side
EASING = 0.3  # Radians that a turn may be eased the other way
LONGEST_DIP = 4.0  # Ramps. A longer curve has room to straighten its wheels.


def short_word(task: Task, work: Any, which: int, bound: float) -> int:
    """Put one into `work.word`. Return its number of corners, or −1 if it cannot meet the bound."""
    shape, gear, side = which // 4, 1.0 - 2.0 * (which // 2 % 2), 1.0 - 2.0 * (which % 2)
    if prices(task.weights, gear)[0] == math.inf:
        return -1
    if shape == 0:
        return _three_turns(task, work.word, gear, side, bound)
    return _one_turn(task, work, gear, side, shape - 1, bound)


def _three_turns(task: Task, word: Any, gear: float, side: float, bound: float) -> int:
    """Their curvature swings about that of the arc to the goal."""
    sharpness, (sin, cos) = task.wheels.sharpness, sincos(task.goal.yaw)
    x, y = gear * (task.goal.x - task.goal.approach * cos), task.goal.y - task.goal.approach * sin
    turn, chord = gear * task.goal.yaw, sqrt(x * x + y * y)
    if (
        task.goal.heading_tolerance > 0.0
        or not 0.0 < chord * sharpness < LONGEST_DIP * task.wheels.top
    ):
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


def _one_turn(task: Task, work: Any, gear: float, side: float, which: int, bound: float) -> int:
    """To a goal near its circle. By `which`, it is eased at its end, at its beginning, or not.

    What is left of a path is often just that. It lies on the edge of all that the wheels allow,
    where a word with more corners has no room.
    """
    (sharpness, top), curvature = task.wheels, required(task.entry, gear)
    angle, has_heading = wrap(gear * side * task.goal.yaw), task.goal.heading_tolerance == 0.0
    if curvature == BARRED or (has_heading and curvature == FREE == required(task.exit, gear)):
        return -1
    along, across = (0.0, 1.0 / top) if curvature == FREE else hub(side * curvature, top, sharpness)
    x, y = gear * task.goal.x - along, side * task.goal.y - across
    angle = angle if has_heading else atan2(x, -y) - atan2(task.goal.approach * gear, 1.0 / top)
    # Wheels that begin or end to the other side turn the other way meanwhile.
    away = _away(side, curvature) + _away(side, required(task.exit, gear))
    angle += TWO_PI if angle < (-0.5 * away / sharpness - EASING if has_heading else 0.0) else 0.0
    is_near = sqrt(x * x + y * y) < 1.0 / top + top / sharpness + abs(task.goal.approach)
    distance = sqrt(task.goal.x * task.goal.x + task.goal.y * task.goal.y) - abs(task.goal.approach)
    if not (is_near and prices(task.weights, gear)[0] * maximum(angle, distance) < bound):
        return -1
    first = SPARE * MOST_CORNERS
    turn, easing = work.steps[first + which % 2], work.steps[first + 1 - which % 2]
    turn.gear, turn.side, turn.amount = gear, side, angle
    easing.gear, easing.side, easing.amount = gear if which < 2 else 0.0, -side, 0.0
    work.steps[first + 2].gear = 0.0
    count = load(work.word, work.steps, SPARE, task)
    if count == 1 and distance * sharpness < -side * curvature < FREE:
        work.word[1].level *= -1.0  # It turns as much if the wheels do not get straight.
    return count


def _away(side: float, curvature: float) -> float:
    return curvature * curvature if -FREE < side * curvature < 0.0 else 0.0
