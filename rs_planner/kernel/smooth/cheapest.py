"""The cheapest smooth word, among all the words of a few families.

The families are the caller's hint, the single strokes of `short_words`, and the chains of
`circles`. Each is enumerated for every heading that matters. `best_word` then goes through the
chains again, with their strokes eased, and with each of the `stubs` at either end.
"""

import math
from typing import Any

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.ops import HALF_PI, PI, TWO_PI, maximum, minimum, sqrt, wrap
from rs_planner.kernel.goal_region import GoalRegion, approach_start
from rs_planner.kernel.objective import price_range, prices
from rs_planner.kernel.smooth.circles import add_seeds
from rs_planner.kernel.smooth.refining import (
    DESCENTS,
    TIE,
    Found,
    eased,
    nothing_under,
    polished,
    refined,
    simplified,
)
from rs_planner.kernel.smooth.short_words import SHORT_WORDS, SPARE, short_word
from rs_planner.kernel.smooth.stubs import (
    STUBS,
    Stub,
    between_stubs,
    is_stub,
    load_with_stops,
    no_stub,
    stub_at,
    with_ends,
    with_stubs,
)
from rs_planner.kernel.smooth.task import MOST_CORNERS, SHARPEST, Task, Wheels
from rs_planner.kernel.smooth.word import HINT, cost_of, load

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

UNSURE = 0.25  # Ramps. By so much a seed's estimate may lie above what it costs once it is fitted.
NEAR = 2.0  # Ramps. Within this of the start, plain arcs are often the better guess.
TURNS_SHARE = 0.8  # Of what a plain seed's turns cost. Fitting does not get it below that.
MOST_FITTED = 8  # Of one set of chains, cheapest first, once some word is known
HEADINGS = 5  # Of `_aim`
# Times the cost of the plain path, which no smooth one undercuts. Above the first, stubs are tried.
# Easing gains less, and is tried above the second. Above the third there may be a loop to save.
GOOD_ENOUGH, WORTH_EASING, DETOUR = 1.06, 1.12, 1.25


def hinted_word(task: Task, work: Any, bound: float) -> Found:
    """As `cheapest_word`, but from the hint alone, which takes a fraction of the time."""
    count = load(work.word, work.steps, HINT, task)
    return refined(task, work, count, nothing_under(bound), 0)[0]


@compiled_apart
def cheapest_word(task: Task, work: Any, bound: float) -> Found:
    """Its number of corners is −1 if none costs less than `bound`."""
    found = hinted_word(task, work, bound)
    for heading in range(HEADINGS):
        is_needed, aim = _aim(task, heading)
        if is_needed:
            found = _fit_families(task, aim, no_stub(), no_stub(), work, found, 0)
    return found


@compiled_apart
def best_word(task: Task, work: Any, bound: float, plain_cost: float) -> Found:
    """As `cheapest_word`, but it searches on while that is noticeably dearer than the plain path.

    That takes several times as long, which a search among obstacles cannot afford.
    """
    found = cheapest_word(task, work, bound)
    if found.cost > WORTH_EASING * plain_cost:
        found = polished(task, work, found)
    if found.cost > GOOD_ENOUGH * plain_cost:
        before, found = found.cost, _fit_with_stubs(task, work, found, plain_cost)
        if WORTH_EASING * plain_cost < found.cost < before:
            found = polished(task, work, found)
    return simplified(task, work, found)


def _fit_with_stubs(task: Task, work: Any, found: Found, plain_cost: float) -> Found:
    driven = cost_of(work.best, found.corners, task)[1] if found.corners > 0 else plain_cost
    for first_choice in range(STUBS):
        first = stub_at(task, work.word, False, first_choice, driven)
        for last_choice in range(STUBS if first.cost < found.cost else 0):
            last = stub_at(task, work.word, True, last_choice, driven)
            enough = plain_cost * _good_enough(first, last)
            for heading in range(HEADINGS if first.cost + last.cost < found.cost else 0):
                is_needed, aim = _aim(task, heading)
                is_needed &= last.gear == 0.0 or aim.goal.heading_tolerance == 0.0
                if is_needed and found.cost > enough:
                    aim = between_stubs(aim, first, last)
                    found = _fit_families(task, aim, first, last, work, found, DESCENTS)
    return found


def _good_enough(first: Stub, last: Stub) -> float:
    """The share of the plain cost under which these stubs are not worth a try."""
    has_stroke = first.gear != 0.0 or last.gear != 0.0
    if first.straightens or last.straightens:
        return math.inf if has_stroke else DETOUR
    return GOOD_ENOUGH if has_stroke else WORTH_EASING


def nearest_word(task: Task, work: Any) -> Found:
    """The hint's word if it ends within the tolerance, or else with ever fewer of its corners."""
    found, first = nothing_under(math.inf), HINT * MOST_CORNERS
    count = load(work.word, work.steps, HINT, task)
    while count >= 0 and found.corners < 0:
        found = refined(task, work, count, found, 0)[0]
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


def _aim(task: Task, which: int) -> tuple[bool, Task]:
    """Whether seeds are needed for this choice of the final heading, and the task to make them for.

    The first choice leaves the heading to the word. The others fix it at an end of the allowed
    interval, or of its opposite. Fitting may move it from there.
    """
    x, y, yaw, tolerance, either, approach, reach = task.goal
    if which == 0:
        return tolerance > 0.0, task
    is_opposite, is_second = which > 2, which % 2 == 0
    is_needed = (tolerance > 0.0 or not is_second) and (not is_opposite or either != 0.0)
    yaw += PI * is_opposite + minimum(tolerance, HALF_PI) * (1.0 - 2.0 * is_second)
    goal = GoalRegion(x, y, wrap(yaw), 0.0, 0.0, approach, reach)
    return is_needed and not (is_opposite and tolerance >= HALF_PI), with_ends(
        task, goal, task.entry, task.exit
    )


@compiled_apart
def _fit_families(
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
            if (
                is_plain
                and TURNS_SHARE * _cost_of_turns(aim, word, count) + stubs_cost > found.cost
            ):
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
