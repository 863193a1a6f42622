"""The smooth kernel's entry from Python: one leg in metres, compiled if Numba is there."""

import functools
import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rs_planner.backends.compiler import compiled_for
from rs_planner.backends.ops import sincos
from rs_planner.backends.selection import chosen_once, if_numba_works
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.geometry.sampling import END, KIND, LENGTH, SEGMENTS
from rs_planner.kernel.goal_region import GoalRegion, nearest_heading
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.smooth.cheapest import best_word, nearest_word
from rs_planner.kernel.smooth.task import (
    EXACT,
    MOST_CORNERS,
    End,
    Task,
    make_python_work,
    make_work,
    usable,
    wheels_of,
)
from rs_planner.kernel.smooth.word import add_to_hint, ramp_into
from rs_planner.kernel.words.shapes import NO_KIND
from rs_planner.path import Path, from_record

NUMBA_OPTIONS = {"_nrt": False}

_MOST_SEGMENTS = 3 * (MOST_CORNERS + 1) + 1  # A hold, a ramp in two parts, and the approach
_SHARPNESSES = SEGMENTS + 2 * _MOST_SEGMENTS  # Where they follow the record
_HINT_NUMBERS = 2 * MOST_CORNERS
_NOTHING = (0.0,) * _HINT_NUMBERS


class Terms(NamedTuple):
    """What a leg must meet beside its two poses. Lengths are in radii, as in the kernel's `Task`.

    `sharpness` is in 1/m². The tolerances and the approach are those of a `GoalRegion`.
    """

    radius: float
    sharpness: float
    weights: Weights
    entry: End
    exit: End
    heading_tolerance: float = 0.0
    either_heading: float = 0.0
    approach: float = 0.0
    min_stroke: float = 0.0
    position_tolerance: float = 0.0


def smooth_leg(
    start: Sequence[float],
    goal: Sequence[float],
    terms: Terms,
    hint: tuple[float, ...],
    bound: float = math.inf,
    plain_cost: float = math.inf,
) -> tuple[float, Path | None]:
    """The cheapest leg that costs less than `bound`, in radii and without its approach.

    `hint` is the curvatures and lengths of a plain path, as its record has them. With the
    `plain_cost` of the same query, it searches on while its leg is noticeably dearer than that.
    """
    return _leg((*start, *goal), terms, hint, bound, plain_cost, False)


def nearest_leg(
    start: Sequence[float], goal: Sequence[float], terms: Terms, hint: tuple[float, ...]
) -> Path | None:
    """The leg like the hint that ends nearest the goal, if that is within the tolerance."""
    return _leg((*start, *goal), terms, hint, math.inf, math.inf, True)[1]


def _leg(
    poses: tuple[float, ...],
    terms: Terms,
    hint: tuple[float, ...],
    bound: float,
    plain_cost: float,
    is_nearest: bool,
) -> tuple[float, Path | None]:
    solve, work, out = _solver().parts
    hint = (hint + _NOTHING)[:_HINT_NUMBERS]
    cost, count = solve(poses, terms, hint, bound, plain_cost, is_nearest, work, out)
    if count < 0:
        return bound, None
    record = tuple(out[: SEGMENTS + 2 * count].tolist())
    sharpnesses = tuple(out[_SHARPNESSES : _SHARPNESSES + count].tolist())
    return cost, from_record(record, (), sharpnesses if any(sharpnesses) else ())


class _Solver(threading.local):
    """The entry, and the memory that it works in, which each thread has for itself."""

    def __init__(self, compiled: Callable[..., tuple[float, int]] | None) -> None:
        self.parts = (
            compiled or _solve,
            make_work() if compiled else make_python_work(),
            _make_out(),
        )


def _make_out() -> Any:
    return np.zeros(_SHARPNESSES + _MOST_SEGMENTS)


_solver_with = functools.cache(_Solver)  # A hurried thread chooses anew at each call.


@chosen_once
def _solver() -> _Solver:
    return _solver_with(if_numba_works(_compiled))


def _compiled() -> Any:
    end = End(0.0, 0.0, 0.0, 0.0)
    terms = Terms(1.0, 1.0, Weights(1.0, 1.0, 0.0), end, end)
    return compiled_for(
        _solve, ((0.0,) * 6, terms, _NOTHING, 0.0, 0.0, False, make_work(), _make_out())
    )


def _solve(
    poses: Any,
    terms: Terms,
    hint: tuple[float, ...],
    bound: float,
    plain_cost: float,
    is_nearest: bool,
    work: Any,
    out: Any,
) -> tuple[float, int]:
    """Write a record and its sharpnesses. Return the cost and the number of segments, or −1."""
    x0, y0, yaw0, x1, y1, yaw1 = poses
    radius, count = terms.radius, add_to_hint(work.steps, 0, 0.0, 0.0)
    for i in range(0, len(hint), 2):
        count = add_to_hint(work.steps, count, hint[i], hint[i + 1] / radius)
    x, y, phi, noise = to_local(x0, y0, yaw0, x1, y1, yaw1, radius)
    wheels = wheels_of(terms.sharpness * radius * radius)
    task = Task(
        GoalRegion(
            x,
            y,
            phi,
            terms.heading_tolerance,
            terms.either_heading,
            terms.approach,
            max(noise + EXACT, terms.position_tolerance),
        ),
        0.0 if terms.position_tolerance else EXACT,
        terms.min_stroke,
        wheels,
        terms.weights,
        usable(terms.entry, wheels),
        usable(terms.exit, wheels),
    )
    found = nearest_word(task, work) if is_nearest else best_word(task, work, bound, plain_cost)
    if found.corners < 0:
        return bound, -1
    out[LENGTH], out[KIND] = 0.0, NO_KIND
    for i in range(6):
        out[KIND + 1 + i] = poses[i]
    if terms.heading_tolerance > 0.0 or terms.either_heading:
        goal = GoalRegion(x1, y1, yaw1, terms.heading_tolerance, terms.either_heading, 0.0, 0.0)
        out[END + 2] = nearest_heading(goal, yaw0 + found.heading)
    if terms.position_tolerance and math.hypot(found.off_x, found.off_y) > noise + EXACT:
        sin, cos = sincos(yaw0)
        out[END] -= radius * (found.off_x * cos - found.off_y * sin)
        out[END + 1] -= radius * (found.off_x * sin + found.off_y * cos)
    return found.cost, _put_word(out, work.best, found.corners, task, terms)


def _put_word(out: Any, word: Any, corners: int, task: Task, terms: Terms) -> int:
    """A ramp is cut where its curvature is zero, so that each segment turns one way."""
    count, sharpness, radius = 0, task.wheels.sharpness, terms.radius
    rate = min(terms.sharpness, sharpness / radius / radius)
    for i in range(1, corners + 2 if corners else 0):
        begin, corner = word[i - 1].level, word[i]
        if ramp_into(word, i, sharpness) > 0.0:
            middle = 0.0 if begin * corner.level < 0.0 else begin
            for near, far in ((begin, middle), (middle, corner.level)):
                length = corner.gear * abs(far - near) / sharpness * radius
                count = _put(out, count, 0.5 * (near + far) / radius, length, corner.slope * rate)
        count = _put(out, count, corner.level / radius, corner.gear * corner.hold * radius, 0.0)
    return _put(out, count, 0.0, terms.approach * radius, 0.0)


def _put(out: Any, count: int, curvature: float, length: float, sharpness: float) -> int:
    if length == 0.0:
        return count
    out[SEGMENTS + 2 * count], out[SEGMENTS + 2 * count + 1] = curvature + 0.0, length
    out[_SHARPNESSES + count] = sharpness
    out[LENGTH] += abs(length)
    return count + 1
