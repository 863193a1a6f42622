"""Newton's method on a word: changes its corners as little as will bring it to the goal.

Putting a length into a corner leaves all else as it is. So the end moves as if the rest of the
curve were carried along the corner's arc, and that is the corner's column of the Jacobian.

A word with more corners than the goal has numbers has freedom left. It is used to keep the rules,
and then to lower the cost. Both are linear in the corners' lengths.
"""

import math
from typing import Any

from rs_planner.backends.ops import maximum, minimum, sincos, sqrt
from rs_planner.kernel.geometry.sampling import advance
from rs_planner.kernel.goal_region import heading_excess
from rs_planner.kernel.objective import prices
from rs_planner.kernel.smooth.least_step import blank_row, impose, reached
from rs_planner.kernel.smooth.ramps import from_straight
from rs_planner.kernel.smooth.strokes import end_of_stroke, least_stroke, stroke_length
from rs_planner.kernel.smooth.task import Task
from rs_planner.kernel.smooth.word import (
    cost_of,
    lengthen,
    level_around,
    link,
    ramp_into,
    set_turning,
    turning_of,
)

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

MOST_STEPS = 16
MOST_SETBACKS = 1  # Steps that may leave the end farther off, before a word is given up
WIDEST_STEP = 0.7  # Radians, for one corner
CONVERGED = 1e-12  # Radii for each radius of length, and radians
# Of the length. A word with too few corners then ends as near as it can, and others hardly notice.
DAMPING = 1e-4
SETTLED = 1e-4  # Of the miss. After steps this small, such a word is as near as it gets.
FAR_OFF = 1e-6  # Of the length. Damping and rounding leave less of a miss than this.
FLAT = 1e-7  # Of the top curvature. Up to here a turn is a kink, and beyond rounding allows better.
# After a step, the length is taken to be right to so many times its square, over the scale.
DOUBT = 2.0
# Of a stroke's least length: what it is given on top. One that only hides a jump gets more, since
# its least length moves with that of the word.
SPARE, MOVING_SPARE = 1e-9, 0.01
DESCENT_SHARE = 0.8  # Of a corner's mean length: the first step downhill, in a short word
DESCENT_DECAY = 0.75  # Of the step before
PROMISE = 0.04  # Of the cost. What a step downhill may be hoped to save.


def fit(
    work: Any, count: int, task: Task, bound: float, descents: int
) -> tuple[float, float, float]:
    """Return the way from the word's end to the goal, and its final heading.

    That way is infinite if the method fails, and NaN if the word will cost more than `bound`. The
    first steps, as many as `descents`, also go downhill in cost.
    """
    word, rows, goal = work.word, work.rows, task.goal
    has_freedom = count > (3 if goal.heading_tolerance == 0.0 else 2)
    descents = descents if has_freedom else 0
    setbacks, last, moved, downhill = 0, math.inf, math.inf, 1.0
    for done in range(MOST_STEPS + descents):
        cost, length = cost_of(word, count, task)
        hope = 1.0 + PROMISE * max(descents - done, 0)
        if (cost - hope * bound) * length > _doubt(task, length, moved) * cost:
            return math.nan, 0.0, 0.0
        x, y, yaw = drive(word, count, task)
        off_x, off_y, off_yaw = goal.x - x, goal.y - y, -heading_excess(goal, yaw)
        miss, size = sqrt(off_x * off_x + off_y * off_y), abs(length) + abs(goal.approach)
        is_there = miss <= CONVERGED * maximum(size, 1.0) or moved <= SETTLED * miss
        has_arrived = is_there and abs(off_yaw) <= CONVERGED and done >= descents
        if has_arrived and not has_freedom:
            return off_x, off_y, yaw
        error = miss + abs(off_yaw) * _scale(task, size)
        setbacks += error > 1.001 * last
        if setbacks > MOST_SETBACKS or not error < math.inf:
            break

        wished = downhill * _scale(task, DESCENT_SHARE * length / count) if done < descents else 0.0
        _begin_step(word, count, task, rows, wished)
        damping = DAMPING * minimum(size, 1.0)
        # Once it is there, what remains of the miss would only blur the rest.
        off = (0.0, 0.0) if is_there else (off_x, off_y)
        imposed = _aim_at_goal(word, count, task, rows, (x, y, yaw), off, damping)
        if has_freedom:
            _keep_rules(word, count, task, rows, imposed, length)
        if has_arrived and _step_size(rows, count) <= 10.0 * CONVERGED:
            return off_x, off_y, yaw
        moved, downhill = _take_step(word, count, task, rows), DESCENT_DECAY * downhill
        # What a short step leaves of the miss even in theory, no later one will make up.
        left = damping * (abs(rows[0]) + abs(rows[count + 1])) - 2.0 * goal.position_tolerance
        if left > 0.5 * _doubt(task, length, moved) + FAR_OFF * size:
            break
        last = math.inf if is_there or done < descents else error
    return math.inf, 0.0, 0.0


def _doubt(task: Task, length: float, moved: float) -> float:
    """By how much a word's length or its end may differ from what a step foretold."""
    return moved * minimum(DOUBT * moved / _scale(task, length), 1.0)


def _scale(task: Task, length: float) -> float:
    """The length over which a word is far from linear."""
    return minimum(abs(length), 1.0 / task.wheels.top) + 1e-300


def drive(word: Any, count: int, task: Task) -> tuple[float, float, float]:
    """Return the pose after the approach, and note where each corner lies."""
    x, y, yaw, sharpness = 0.0, 0.0, 0.0, task.wheels.sharpness
    known = 0.0, 0.0, 1.0
    ahead, left = from_straight(word[0].level if count else 0.0, sharpness)
    for i in range(1, count + 2 if count else 0):
        corner, level = word[i], word[i - 1].level
        has_ramp = corner.slope != 0.0 or (i <= count and corner.ramps > 0.0)
        next_ahead, next_left = from_straight(corner.level if has_ramp else 0.0, sharpness)
        if corner.slope != 0.0:
            # The ramp is part of one that is straight at some point, where it has this heading.
            spin = corner.gear * corner.slope
            yaw -= 0.5 * spin * level * level / sharpness
            _, sin, cos = known = _direction(yaw, known)
            along, across = spin * (next_ahead - ahead), next_left - left
            x, y = x + along * cos - across * sin, y + along * sin + across * cos
            yaw += 0.5 * spin * corner.level * corner.level / sharpness
        _, sin, cos = known = _direction(yaw, known)
        corner.x, corner.y, corner.cos, corner.sin = x, y, cos, sin
        if corner.level == 0.0:
            x, y = x + corner.gear * corner.hold * cos, y + corner.gear * corner.hold * sin
        elif corner.hold != 0.0:
            dx, dy = advance(sin, cos, corner.level, corner.gear * corner.hold)
            x, y, yaw = x + dx, y + dy, yaw + corner.gear * corner.level * corner.hold
        ahead, left = next_ahead, next_left
    if task.goal.approach == 0.0:
        return x, y, yaw
    _, sin, cos = _direction(yaw, known)
    return x + task.goal.approach * cos, y + task.goal.approach * sin, yaw


def _direction(yaw: float, known: tuple[float, float, float]) -> tuple[float, float, float]:
    """The yaw with its sine and cosine. Those of the last call often serve again."""
    if yaw == known[0]:
        return known
    sin, cos = sincos(yaw)
    return yaw, sin, cos


def _straight_beside(word: Any, count: int, i: int) -> int:
    """The straight that a turn runs into or out of, if its other side is an end or a cusp."""
    if word[i].side == 0.0:
        return 0
    ramp_before = i > 1 and word[i].slope != 0.0
    ramp_after = i < count and word[i + 1].slope != 0.0
    j = i - 1 if ramp_before else i + 1
    return j if ramp_before != ramp_after and word[j].side == 0.0 else 0


def _begin_step(word: Any, count: int, task: Task, rows: Any, downhill: float) -> None:
    """With the step that is wished for: this length out of the dearest corners."""
    blank_row(rows, 0, count)
    if downhill > 0.0:
        dearest = 0.0
        for i in range(1, count + 1):
            dearest = maximum(dearest, prices(task.weights, word[i].gear)[0])
        for i in range(1, count + 1):
            if not _straight_beside(word, count, i):
                rows[i] = -downhill * prices(task.weights, word[i].gear)[0] / dearest


def _aim_at_goal(
    word: Any,
    count: int,
    task: Task,
    rows: Any,
    end: tuple[float, float, float],
    off: tuple[float, float],
    damping: float,
) -> int:
    """Impose the goal's position, and its heading if that needs it. Return the number of rows.

    A slight turn's length goes with the root of its angle. Beside a straight, which can make up for
    its length, the angle is therefore what is solved for.
    """
    x_row, y_row = blank_row(rows, 1, count), blank_row(rows, 2, count)
    yaw_row = blank_row(rows, 3, count)
    for i in range(1, count + 1):
        corner, beside = word[i], _straight_beside(word, count, i)
        ahead, left, turn = corner.cos, corner.sin, corner.level
        if beside:
            peak = corner.side * corner.level
            scale = 1.0 / peak if peak > FLAT * task.wheels.top else 0.0
            ahead, left = scale * (ahead - word[beside].cos), scale * (left - word[beside].sin)
            turn = corner.side
        rows[x_row + i] = corner.gear * (ahead - turn * (end[1] - corner.y))
        rows[y_row + i] = corner.gear * (left + turn * (end[0] - corner.x))
        rows[yaw_row + i] = corner.gear * turn
    # Missing the position counts as two more unknowns, which are far dearer than the corners.
    rows[x_row] = rows[y_row + count + 1] = damping
    impose(rows, 1, count, off[0])
    impose(rows, 2, count, off[1])
    turned = 0.0 if task.goal.heading_tolerance == 0.0 else reached(rows, 3, count)
    excess = heading_excess(task.goal, end[2] + turned)
    if excess == 0.0 and task.goal.heading_tolerance > 0.0:
        return 2
    impose(rows, 3, count, turned - excess)
    return 3


def _keep_rules(word: Any, count: int, task: Task, rows: Any, imposed: int, driven: float) -> None:
    """Hold each length at its least that the step would take below it, while freedom is left."""
    before = 0
    while before < imposed < count:
        before, first = imposed, 1
        while first <= count and imposed < count:
            last = end_of_stroke(word, count, first)
            imposed = _keep_stroke(word, count, task, rows, imposed, (first, last), driven)
            first = last + 1
        for i in range(1, count + 2):
            if imposed < count and word[i].slope != 0.0:
                imposed = _keep_ramp(word, count, task, rows, imposed, i)
            if imposed < count and i <= count and word[i].side == 0.0:
                imposed = _keep_straight(word, count, rows, imposed, i)


def _keep_straight(word: Any, count: int, rows: Any, imposed: int, i: int) -> int:
    """One between turns to the same side is let go, and becomes a dip."""
    if word[i].hold + rows[i] >= 0.0 or level_around(word, i) != 0.0:
        return imposed
    rows[blank_row(rows, imposed + 1, count) + i] = 1.0
    impose(rows, imposed + 1, count, -word[i].hold)
    return imposed + 1


def _keep_stroke(
    word: Any,
    count: int,
    task: Task,
    rows: Any,
    imposed: int,
    corners: tuple[int, int],
    driven: float,
) -> int:
    first, last = corners
    least = least_stroke(word, count, task, first, last, driven)
    lack = least - stroke_length(word, count, task, first, last)
    row = blank_row(rows, imposed + 1, count)
    for i in range(first, last + 1):
        rows[row + i] = 0.0 if _straight_beside(word, count, i) else 1.0
    if reached(rows, imposed + 1, count) >= lack:
        return imposed
    spare = MOVING_SPARE if least > task.min_stroke else SPARE
    impose(rows, imposed + 1, count, lack + spare * least)
    return imposed + 1


def _keep_ramp(word: Any, count: int, task: Task, rows: Any, imposed: int, i: int) -> int:
    """The ramp into a corner gets its share of what the turns at its ends do not hold."""
    length, earlier, later = ramp_into(word, i, task.wheels.sharpness), 0.0, 0.0
    for j in range(max(i - 1, 1), min(i, count) + 1):
        corner = word[j]
        is_moved = corner.hold == 0.0 or corner.hold + rows[j] < 0.0
        if corner.side != 0.0 and is_moved and not _straight_beside(word, count, j):
            length += corner.hold / corner.ramps
            earlier, later = (earlier, 1.0 / corner.ramps) if j == i else (1.0 / corner.ramps, 0.0)
    if earlier + later == 0.0 or length + earlier * rows[i - 1] + later * rows[i] >= 0.0:
        return imposed
    row = blank_row(rows, imposed + 1, count)
    rows[row + i - 1], rows[row + i] = earlier, later
    impose(rows, imposed + 1, count, -length)
    return imposed + 1


def _step_size(rows: Any, count: int) -> float:
    size = 0.0
    for i in range(1, count + 1):
        size += abs(rows[i])
    return size


def _take_step(word: Any, count: int, task: Task, rows: Any) -> float:
    """Take the steps, or as much of them as is safe. Return about how far the corners moved."""
    sharpness, top, widest, moved = task.wheels.sharpness, task.wheels.top, WIDEST_STEP, 0.0
    for i in range(1, count + 1):
        corner = word[i]
        if corner.side != 0.0:
            bend = 1.0 if _straight_beside(word, count, i) else maximum(abs(corner.level), top)
            widest = maximum(widest, abs(rows[i]) * bend)
    for i in range(1, count + 1):
        corner, beside = word[i], _straight_beside(word, count, i)
        step = rows[i] * (WIDEST_STEP / widest)
        moved += abs(rows[i]) / (top if beside else 1.0)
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
