"""The cheapest smooth curve that any seed leads to."""

import math
from typing import Any, NamedTuple

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.ops import TWO_PI, maximum, minimum, sqrt, wrap
from rs_planner.kernel.objective import prices
from rs_planner.kernel.smooth.circles import add_seeds
from rs_planner.kernel.smooth.fitting import fit
from rs_planner.kernel.smooth.guesses import (
    HINT,
    HOOKS,
    SPARE,
    after_stroke,
    dip,
    hook,
    without_straight,
)
from rs_planner.kernel.smooth.task import (
    BARRED,
    FREE,
    MOST_CORNERS,
    SHARPEST,
    Task,
    Wheels,
    required,
)
from rs_planner.kernel.smooth.word import (
    copy_corner,
    cost_of,
    has_long_strokes,
    lengthen,
    link,
    load,
    smallest_corner,
    without_corner,
)
from rs_planner.kernel.weighted.heading_search import allows

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

UNSURE = 0.25  # Ramps. By so much a seed's estimate may lie above what it costs once it is fitted.
NEAR = 2.0  # Ramps. Within this of the start, plain arcs are often the better guess.
TURNS_SHARE = 0.8  # Of what a plain seed's turns cost. Fitting does not get it below that.
SHALLOWEST_DIP = 0.9  # Of the curvature around it, for a first guess
SLIVER = 1e-4  # Of the length, or of a radius. A corner this short may be due to rounding alone.
TIE = 1e-10  # Of the cost. The earlier of two words wins, or the one without a sliver.
WORTH = 1e-5  # Of the cost. A word that is seen to gain less is not fitted to the end.
SAME_CURVATURE = 1e-10


class Found(NamedTuple):
    """The word in `best`: its cost, its number of corners, its final heading, and the way from
    its end to the goal."""

    cost: float
    corners: int
    heading: float
    off_x: float
    off_y: float


def hinted_word(task: Task, work: Any, bound: float) -> Found:
    """As `cheapest_word`, but from the hint alone, which takes a fraction of the time."""
    count = load(work.word, work.steps, HINT, task)
    return _refined(task, work, count, Found(bound, -1, 0.0, 0.0, 0.0))[0]


@compiled_apart
def cheapest_word(task: Task, work: Any, bound: float) -> Found:
    """Its number of corners is −1 if none costs less than `bound`."""
    word, steps, ramp = work.word, work.steps, task.wheels.top / task.wheels.sharpness
    found = hinted_word(task, work, bound)
    for choice in range(4):
        count = dip(task, word, 1.0 - 2.0 * (choice // 2), 1.0 - 2.0 * (choice % 2), found.cost)
        found = _refined(task, work, count, found)[0]
    forward, reverse = task.weights.forward, task.weights.reverse
    unsure = UNSURE * ramp * (maximum(forward, reverse) if forward + reverse < math.inf else 1.0)
    seeds = SPARE + 1
    is_near = task.x * task.x + task.y * task.y < (NEAR * ramp + abs(task.approach)) ** 2
    for is_plain in range(1 + is_near):
        wheels = Wheels(SHARPEST, 1.0) if is_plain else task.wheels
        seeds = add_seeds(task, wheels, work, seeds, found.cost + unsure)
        while True:
            seed, least = HINT, found.cost + unsure
            for other in range(SPARE + 1, seeds):
                if steps[other * MOST_CORNERS].estimate < least:
                    seed, least = other, steps[other * MOST_CORNERS].estimate
            if seed == HINT:
                break
            count = load(word, steps, seed, task)
            if is_plain and TURNS_SHARE * _cost_of_turns(task, word, count) > found.cost:
                count = -1
            slightest = _slightest_turn(word, count)
            found, is_done = _refined(task, work, count, found)
            if is_plain and count >= 0:
                found = _refined(task, work, after_stroke(task, work, seed, found.cost), found)[0]
            for end in range(0 if is_done or is_plain else 2):
                found = _refined(task, work, without_straight(task, work, seed, end == 0), found)[0]
            steps[seed * MOST_CORNERS].estimate = math.inf
            if slightest and not (is_done or is_plain):
                # With a loop in each such turn the seed is exact, so some word is always found.
                step = steps[seed * MOST_CORNERS + slightest - 1]
                step.amount += TWO_PI
                loop = prices(task.weights, step.gear)[0] * TWO_PI / task.wheels.top
                steps[seed * MOST_CORNERS].estimate = least + loop
    for choice in range(4 * HOOKS):
        gear, side = 1.0 - 2.0 * (choice // 2 % 2), 1.0 - 2.0 * (choice % 2)
        found = _refined(task, work, hook(task, work, gear, side, choice // 4, found.cost), found)[
            0
        ]
    return _refined(task, work, after_stroke(task, work, HINT, found.cost), found)[0]


def nearest_word(task: Task, work: Any) -> Found:
    """The hint's word if it ends within the task's miss, or else with ever fewer of its corners."""
    found, first = Found(math.inf, -1, 0.0, 0.0, 0.0), HINT * MOST_CORNERS
    count = load(work.word, work.steps, HINT, task)
    while count >= 0 and found.corners < 0:
        found = _refined(task, work, count, found)[0]
        if count == 0:
            break
        shortest = first
        for at in range(first, first + count):
            shortest = at if work.steps[at].amount < work.steps[shortest].amount else shortest
        for at in range(shortest, first + count - 1):
            step, later = work.steps[at], work.steps[at + 1]
            step.gear, step.side, step.amount = later.gear, later.side, later.amount
        work.steps[first + count - 1].gear = 0.0
        count = load(work.word, work.steps, HINT, task)
    return found


def _cost_of_turns(task: Task, word: Any, count: int) -> float:
    cost = cost_of(word, count, task)[0]
    for i in range(1, count + 1):
        cost -= prices(task.weights, word[i].gear)[0] * word[i].hold * (word[i].side == 0.0)
    return cost


def _slightest_turn(word: Any, count: int) -> int:
    found, least = 0, math.inf
    for i in range(1, count + 1):
        if word[i].side != 0.0 and word[i].hold <= 0.0 and abs(word[i].level) < least:
            found, least = i, abs(word[i].level)
    return found


@compiled_apart
def _refined(task: Task, work: Any, count: int, found: Found) -> tuple[Found, bool]:
    """Fit the word, and again without each corner that vanishes. Keep it if it is the best.

    The second result says whether the word has shown what it is worth.
    """
    word, sharpness, is_done, margin = work.word, task.wheels.sharpness, False, -TIE
    while count >= 0:
        share = 1.0 + 2.0 * margin if margin > 0.0 else 1.0 - WORTH
        off_x, off_y, heading = fit(word, count, task, share * found.cost)
        miss = sqrt(off_x * off_x + off_y * off_y)
        cost, length = cost_of(word, count, task)
        if not miss <= task.miss + task.miss_rate * abs(length):
            return found, is_done or miss != miss
        corner, size = smallest_corner(word, count, sharpness)
        if size >= 0.0 and _is_allowed(task, word, count, length, heading):
            is_done = True
            if cost < found.cost + margin * maximum(cost, 1.0):
                found, margin = Found(cost, count, wrap(heading), off_x, off_y), TIE
                for i in range(count + 2):
                    copy_corner(word[i], work.best[i])
        sliver = SLIVER * minimum(length, 1.0)
        if size > sliver:
            break
        # With fewer corners than the goal has numbers, a word reaches it only by chance.
        is_short = count <= (2 if task.tolerance > 0.0 else 3) and not _is_dip(word, corner, size)
        if is_short and size < -sliver - math.sqrt(task.miss):
            break
        count = _mended(task, word, count, corner, size)
    return found, is_done


def _is_allowed(task: Task, word: Any, count: int, length: float, heading: float) -> bool:
    if task.tolerance > 0.0 and not allows(task.tolerance, task.either, wrap(heading - task.phi)):
        return False
    if count == 0:  # The two ends meet, and must suit each other.
        gear = task.entry.gear if task.entry.gear != 0.0 else task.exit.gear
        before, after = required(task.entry, gear), required(task.exit, gear)
        is_smooth = before == FREE or after == FREE or abs(before - after) <= SAME_CURVATURE
        if not is_smooth or minimum(before, after) == BARRED:
            return False
    return has_long_strokes(word, count, task, length)


def _is_dip(word: Any, i: int, size: float) -> bool:
    """Whether a straight of less than nothing stands for wheels that never get quite straight."""
    return bool(word[i].side == 0.0 and size < 0.0 and _level_around(word, i) != 0.0)


def _level_around(word: Any, i: int) -> float:
    """The lesser curvature that a corner has a ramp from or to, if all are to one side, or 0."""
    before = word[i - 1].level if word[i].slope != 0.0 else word[i + 1].level
    after = word[i + 1].level if word[i + 1].slope != 0.0 else before
    is_one_sided = word[i].ramps > 0.0 and before * after > 0.0
    return math.copysign(minimum(abs(before), abs(after)), before) if is_one_sided else 0.0


def _mended(task: Task, word: Any, count: int, i: int, size: float) -> int:
    """Do without a corner, or make a dip of it."""
    corner = word[i]
    if _is_dip(word, i, size):
        around = _level_around(word, i)
        side = math.copysign(1.0, around)
        level = minimum(-size * task.wheels.sharpness / corner.ramps, SHALLOWEST_DIP * abs(around))
        corner.side, corner.level, corner.hold = -side, side * level, 0.0
    elif count == 1 and corner.side != 0.0 and corner.ramps > 0.0 and size < 0.0:
        return -1
    else:
        count = without_corner(word, count, i)
    if count > 0 and not link(word, count, task):
        return -1
    for j in range(1, count + 1):  # A turn's ramps and ceiling may be others now.
        if word[j].side != 0.0 and word[j].ramps == 0.0:
            word[j].hold *= abs(word[j].level)
            word[j].level = word[j].side
        lengthen(word[j], task.wheels.sharpness, 0.0)
    return count
