"""Newton's method on a word: changes its corners as little as will bring it to the goal.

Putting a length into a corner leaves all else as it is. So the end moves as if the rest of the
curve were carried along the corner's arc, and that is the corner's column of the Jacobian.
"""

import math
from typing import Any

from rs_planner.backends.ops import maximum, minimum, sincos, sqrt, wrap
from rs_planner.kernel.geometry.sampling import advance
from rs_planner.kernel.smooth.ramps import from_straight
from rs_planner.kernel.smooth.task import Task
from rs_planner.kernel.smooth.word import (
    cost_of,
    lengthen,
    link,
    ramp_into,
    set_turning,
    turning_of,
)

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

MOST_STEPS = 16
MOST_SETBACKS = 2  # Steps that may leave the end farther off, before a word is given up
WIDEST_STEP = 0.7  # Radians, for one corner
CONVERGED = 1e-12  # Radii for each radius of length, and radians
# Of the length. A word with too few corners then ends as near as it can, and others hardly notice.
DAMPING = 1e-4
SETTLED = 1e-4  # Of the miss. After steps this small, such a word is as near as it gets.
FLAT = 1e-7  # Of the top curvature. Up to here a turn is a kink, and beyond rounding allows better.
# After a step, the length is taken to be right to so many times its square, over the scale.
DOUBT = 2.0


def fit(word: Any, count: int, task: Task, bound: float) -> tuple[float, float, float]:
    """Return the way from the word's end to the goal, and its final heading.

    That way is infinite if the method fails, and NaN if the word will cost more than `bound`.
    """
    setbacks, last, moved = 0, math.inf, math.inf
    for _ in range(MOST_STEPS):
        cost, length = cost_of(word, count, task)
        doubt = moved * minimum(DOUBT * moved / _scale(task, length), 1.0)
        if (cost - bound) * length > doubt * cost:
            return math.nan, 0.0, 0.0
        x, y, yaw = _drive(word, count, task)
        off_x, off_y = task.x - x, task.y - y
        off_yaw = wrap(task.phi - yaw) if task.tolerance == 0.0 else 0.0
        miss, size = sqrt(off_x * off_x + off_y * off_y), abs(length) + abs(task.approach)
        is_there = miss <= CONVERGED * maximum(size, 1.0) or moved <= SETTLED * miss
        if is_there and abs(off_yaw) <= CONVERGED:
            return off_x, off_y, yaw
        error = miss + abs(off_yaw) * _scale(task, size)
        setbacks += error > 1.001 * last
        if setbacks > MOST_SETBACKS or not error < math.inf:
            break
        _fill_columns(word, count, task, x, y)
        if is_there:  # Only the heading is left, and what remains of the miss would blur it.
            off_x = off_y = 0.0
        _solve(word, count, task, off_x, off_y, off_yaw, DAMPING * minimum(size, 1.0))
        last, moved = error, _step(word, count, task)
    return math.inf, 0.0, 0.0


def _scale(task: Task, length: float) -> float:
    """The length over which a word is far from linear."""
    return minimum(abs(length), 1.0 / task.wheels.top) + 1e-300


def _drive(word: Any, count: int, task: Task) -> tuple[float, float, float]:
    """Return the pose after the approach, and note where each corner lies."""
    x, y, yaw, sharpness = 0.0, 0.0, 0.0, task.wheels.sharpness
    ahead, left = from_straight(word[0].level if count else 0.0, sharpness)
    for i in range(1, count + 2 if count else 0):
        corner, level = word[i], word[i - 1].level
        has_ramp = corner.slope != 0.0 or (i <= count and corner.ramps > 0.0)
        next_ahead, next_left = from_straight(corner.level if has_ramp else 0.0, sharpness)
        if corner.slope != 0.0:
            # The ramp is part of one that is straight at some point, where it has this heading.
            spin = corner.gear * corner.slope
            yaw -= 0.5 * spin * level * level / sharpness
            sin, cos = sincos(yaw)
            along, across = spin * (next_ahead - ahead), next_left - left
            x, y = x + along * cos - across * sin, y + along * sin + across * cos
            yaw += 0.5 * spin * corner.level * corner.level / sharpness
        sin, cos = sincos(yaw)
        corner.x, corner.y, corner.cos, corner.sin = x, y, cos, sin
        if corner.hold != 0.0:
            dx, dy = advance(sin, cos, corner.level, corner.gear * corner.hold)
            x, y, yaw = x + dx, y + dy, yaw + corner.gear * corner.level * corner.hold
        ahead, left = next_ahead, next_left
    sin, cos = sincos(yaw)
    return x + task.approach * cos, y + task.approach * sin, yaw


def _straight_beside(word: Any, count: int, i: int) -> int:
    """The straight that a turn runs into or out of, if its other side is an end or a cusp."""
    if word[i].side == 0.0:
        return 0
    ramp_before = i > 1 and word[i].slope != 0.0
    ramp_after = i < count and word[i + 1].slope != 0.0
    j = i - 1 if ramp_before else i + 1
    return j if ramp_before != ramp_after and word[j].side == 0.0 else 0


def _fill_columns(word: Any, count: int, task: Task, x: float, y: float) -> None:
    """Put the change of the end's x, y and heading in place of each corner's position.

    A slight turn's length goes with the root of its angle. Beside a straight, which can make up for
    its length, the angle is therefore what is solved for.
    """
    for i in range(1, count + 1):
        corner, beside = word[i], _straight_beside(word, count, i)
        ahead, left, turn = corner.cos, corner.sin, corner.level
        if beside:
            peak = corner.side * corner.level
            scale = 1.0 / peak if peak > FLAT * task.wheels.top else 0.0
            ahead, left = scale * (ahead - word[beside].cos), scale * (left - word[beside].sin)
            turn = corner.side
        lever_x, lever_y = x - corner.x, y - corner.y
        corner.x = corner.gear * (ahead - turn * lever_y)
        corner.y = corner.gear * (left + turn * lever_x)
        corner.turn = corner.gear * turn


def _solve(
    word: Any, count: int, task: Task, off_x: float, off_y: float, off_yaw: float, damping: float
) -> None:
    """Put the least steps in place of each `turn`, by Gram and Schmidt. The heading comes first."""
    turns, x_turns, y_turns = 0.0, 0.0, 0.0
    for i in range(1, count + 1):
        corner = word[i]
        turns += corner.turn * corner.turn
        x_turns, y_turns = x_turns + corner.x * corner.turn, y_turns + corner.y * corner.turn
    scale = 1.0 / turns if turns > 0.0 and task.tolerance == 0.0 else 0.0
    x_share, y_share, floor = x_turns * scale, y_turns * scale, damping * damping + 1e-300
    off_x, off_y = off_x - x_share * off_yaw, off_y - y_share * off_yaw
    xs, y_xs = floor, 0.0
    for i in range(1, count + 1):
        corner = word[i]
        corner.x, corner.y = corner.x - x_share * corner.turn, corner.y - y_share * corner.turn
        xs, y_xs = xs + corner.x * corner.x, y_xs + corner.y * corner.x
    share = y_xs / xs
    off_y, ys = off_y - share * off_x, floor * (1.0 + share * share)
    for i in range(1, count + 1):
        corner = word[i]
        corner.y -= share * corner.x
        ys += corner.y * corner.y
    for i in range(1, count + 1):
        corner = word[i]
        corner.turn = corner.turn * scale * off_yaw + corner.x / xs * off_x + corner.y / ys * off_y


def _step(word: Any, count: int, task: Task) -> float:
    """Take the steps, or as much of them as is safe. Return about how far the corners moved."""
    sharpness, top, widest, moved = task.wheels.sharpness, task.wheels.top, WIDEST_STEP, 0.0
    for i in range(1, count + 1):
        corner = word[i]
        if corner.side != 0.0:
            bend = 1.0 if _straight_beside(word, count, i) else maximum(abs(corner.level), top)
            widest = maximum(widest, abs(corner.turn) * bend)
    for i in range(1, count + 1):
        corner, beside = word[i], _straight_beside(word, count, i)
        step = corner.turn * (WIDEST_STEP / widest)
        moved += abs(corner.turn) / (top if beside else 1.0)
        if beside:
            gained = -_length_around(word, i, sharpness)
            turning = turning_of(word, i, sharpness) + step
            if turning < 0.0:
                corner.side = -corner.side
                link(word, count, task)
            set_turning(word, i, sharpness, abs(turning))
            word[beside].hold -= gained + _length_around(word, i, sharpness)
        else:
            lengthen(corner, sharpness, step)
    return moved


def _length_around(word: Any, i: int, sharpness: float) -> float:
    return float(ramp_into(word, i, sharpness) + word[i].hold + ramp_into(word, i + 1, sharpness))
