"""Fits the seeds of each family: the chains of `circles`, and the single strokes of `short_words`.

Seeds are made for an *aim*, which is the task with a fixed heading, or what two stubs leave of it.
They are then fitted to the task itself.
"""

import math
from typing import Any

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.ops import TWO_PI, maximum, sqrt
from rs_planner.kernel.goal_region import approach_start
from rs_planner.kernel.objective import price_range, prices
from rs_planner.kernel.smooth.circles import add_seeds
from rs_planner.kernel.smooth.refining import (
    TIE,
    Found,
    eased,
    refined,
)
from rs_planner.kernel.smooth.short_words import SHORT_WORDS, SPARE, short_word
from rs_planner.kernel.smooth.stubs import (
    Stub,
    is_stub,
    load_with_stops,
    with_stubs,
)
from rs_planner.kernel.smooth.task import MOST_CORNERS, SHARPEST, Task, Wheels
from rs_planner.kernel.smooth.word import HINT, cost_of, load

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

UNSURE = 0.25  # Ramps. By so much a seed's estimate may lie above what it costs once it is fitted.
NEAR = 2.0  # Ramps. Within this of the start, plain arcs are often the better guess.
TURNS_SHARE = 0.8  # Of what a plain seed's turns cost. Fitting does not get it below that.
MOST_FITTED = 8  # Of one set of chains, cheapest first, once some word is known


@compiled_apart
def fit_families(
    task: Task, aim: Task, first: Stub, last: Stub, work: Any, found: Found, descents: int
) -> Found:
    """Fit the seeds that meet the aim, between two stubs, to the task."""
    stubs_cost, has_stub = first.cost + last.cost, is_stub(first) or is_stub(last)
    if has_stub and stubs_cost + _least_cost(aim) >= found.cost:
        return found
    found = _fit_chains(task, aim, first, last, work, found, descents)
    for which in range(SHORT_WORDS if has_stub or descents == 0 else 0):
        count = short_word(aim, work, which, found.cost - stubs_cost)
        if count > 0:
            count = with_stubs(task, work.word, count, first, last)
            found = refined(task, work, count, found, descents)[0]
    return found


def _fit_chains(
    task: Task, aim: Task, first: Stub, last: Stub, work: Any, found: Found, descents: int
) -> Found:
    """The cheapest first. Those that go downhill without a stub have their strokes eased."""
    word, steps, goal = work.word, work.steps, aim.goal
    ramp, stubs_cost = task.wheels.top / task.wheels.sharpness, first.cost + last.cost
    leeway = UNSURE * ramp * price_range(task.weights)[1] - stubs_cost
    is_near = goal.x * goal.x + goal.y * goal.y < (NEAR * ramp + abs(goal.approach)) ** 2
    for is_plain in range(1 + (is_near and not (first.straightens or last.straightens))):
        wheels = Wheels(SHARPEST, 1.0) if is_plain else task.wheels
        seeds, fitted = add_seeds(aim, wheels, work, SPARE + 1, found.cost + leeway), 0
        while fitted < MOST_FITTED or found.corners < 0:
            seed, estimate = _take_cheapest(steps, seeds, found.cost + leeway)
            if seed == HINT:
                break
            if is_plain and descents > 0:
                count = load_with_stops(word, steps, seed, aim, estimate, found.cost - stubs_cost)
                count = with_stubs(task, word, count, first, last)
                found = refined(task, work, count, found, descents)[0] if count > 0 else found
            count = load(word, steps, seed, aim)
            least = TURNS_SHARE * _cost_of_turns(aim, word, count) if is_plain else -math.inf
            if least + stubs_cost > found.cost:
                continue
            slightest, fitted = _slightest_turn(word, count), fitted + 1
            if is_stub(first) or is_stub(last):
                count = with_stubs(task, word, count, first, last)
            elif descents > 0:
                count = eased(task, word, count, True)
            found, is_done = refined(task, work, count, found, descents)
            if is_done or is_plain or descents > 0:
                continue
            if count <= 3 and estimate < found.cost:  # Slow wheels may need more corners.
                count = eased(task, word, load(word, steps, seed, aim), False)
                found = refined(task, work, count, found, 0)[0]
            if slightest:  # With a loop in each such turn the seed is exact: some word is found.
                step = steps[seed * MOST_CORNERS + slightest - 1]
                step.amount += TWO_PI
                loop = prices(task.weights, step.gear)[0] * TWO_PI / task.wheels.top
                steps[seed * MOST_CORNERS].estimate = estimate + loop
    return found


def _take_cheapest(steps: Any, seeds: int, bound: float) -> tuple[int, float]:
    """The seed with the least estimate under a bound, or HINT. It will not be taken again."""
    seed, least = HINT, bound
    for other in range(SPARE + 1, seeds):
        if steps[other * MOST_CORNERS].estimate < least * (1.0 - TIE):
            seed, least = other, steps[other * MOST_CORNERS].estimate
    steps[seed * MOST_CORNERS].estimate = math.inf
    return seed, least


def _least_cost(task: Task) -> float:
    """No word is shorter than the distance that it covers, or than the angle that it turns."""
    if task.goal.heading_tolerance > 0.0:
        return 0.0
    x, y = approach_start(task.goal, task.goal.yaw)
    return price_range(task.weights)[0] * maximum(sqrt(x * x + y * y), abs(task.goal.yaw))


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
