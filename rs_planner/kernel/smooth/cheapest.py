"""The cheapest smooth word, among all the words of a few families.

The caller's hint comes first. The `families` are then enumerated for each heading that matters.
`best_word` goes through them again, with their strokes eased, and with `stubs` at either end.
"""

import math
from typing import Any

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.ops import HALF_PI, PI, minimum, wrap
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.smooth.families import fit_families
from rs_planner.kernel.smooth.refining import (
    DESCENTS,
    Found,
    nothing_under,
    polished,
    refined,
    simplified,
)
from rs_planner.kernel.smooth.stubs import (
    STUBS,
    Stub,
    between_stubs,
    no_stub,
    stub_at,
    with_ends,
)
from rs_planner.kernel.smooth.task import MOST_CORNERS, Task
from rs_planner.kernel.smooth.word import HINT, cost_of, load

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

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
            found = fit_families(task, aim, no_stub(), no_stub(), work, found, 0)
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
                    found = fit_families(task, aim, first, last, work, found, DESCENTS)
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
    has_opposite = either != 0.0 and tolerance < HALF_PI
    is_needed = (tolerance > 0.0 or not is_second) and (has_opposite or not is_opposite)
    yaw += PI * is_opposite + minimum(tolerance, HALF_PI) * (1.0 - 2.0 * is_second)
    goal = GoalRegion(x, y, wrap(yaw), 0.0, 0.0, approach, reach)
    return is_needed, with_ends(task, goal, task.entry, task.exit)
