"""Joins poses by the smooth kernel's words, with the plain vehicle's course as the hint."""

from __future__ import annotations

import math
from typing import Any

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.smooth.cheapest import cheapest_word, hinted_word, nearest_word
from rs_planner.kernel.smooth.task import EXACT, End, Task, usable, wheels_of
from rs_planner.kernel.smooth.word import add_to_hint, ramp_into
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import SLOTS, Course, runs_into_something, standstill
from rs_planner.obstacles.courses.driving import Driving, cost_between, weights_in_radii
from rs_planner.obstacles.courses.motions import Stroke, Strokes, turn_for
from rs_planner.obstacles.vehicles.interface import THOROUGH
from rs_planner.obstacles.vehicles.plain.steering import cheapest_course, two_segments

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_SAME_GEAR = THOROUGH + 1
"""As an effort: the course keeps to the gear of its hint."""
_LENIENCY = 1.001
"""Of the bound, so that a course which only ties with it is found too."""
_EXACT = 0.05 * EXACT
"""The misses of all of a path's courses add up."""


def steer(
    checker: Checker,
    driving: Driving,
    start: Pose,
    end: Pose,
    strokes: Strokes,
    bound: float,
    effort: int,
) -> tuple[float, Course]:
    cost, hint = cheapest_course(driving, start, end, strokes, bound, effort)
    if not cost < bound:
        return math.inf, hint
    if effort == THOROUGH and runs_into_something(checker, driving.radius, start, hint):
        return math.inf, hint
    miss, course = _smoothed(driving, start, end, hint, strokes, bound, effort, 0.0)
    return cost_between(driving, course, strokes) if miss < math.inf else miss, course


def steer_near(
    driving: Driving, end: Pose, strokes: Strokes, gear: float, shape: int, reach: float
) -> tuple[float, Course]:
    miss, hint = two_segments(driving.radius, end, gear, shape)
    if miss > reach:
        return miss, hint
    origin, effort = Pose(0.0, 0.0, 0.0), as_index(_SAME_GEAR)
    return _smoothed(driving, origin, end, hint, strokes, math.inf, effort, reach)


@compiled_apart
def _smoothed(
    driving: Driving,
    start: Pose,
    end: Pose,
    hint: Course,
    strokes: Strokes,
    bound: float,
    effort: int,
    reach: float,
) -> tuple[float, Course]:
    """Return the cells by which the best course misses the end, or infinity if there is none.

    It suits the strokes before and after it, and costs less than about `bound`. With a `reach`, it
    is the one like the hint that ends nearest, within so many cells.
    """
    radius, work, count, driven = driving.radius, driving.work, 0, 0.0
    for i in range(SLOTS):
        count = add_to_hint(work.steps, count, hint.turns[i], hint.lengths[i])
        driven += hint.lengths[i]
    forward, reverse, cusp = weights_in_radii(driving)
    if effort == _SAME_GEAR:
        forward = math.inf if driven < 0.0 else forward
        reverse = math.inf if driven > 0.0 else reverse
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, radius)
    wheels = wheels_of(driving.sharpness)
    task = Task(
        GoalRegion(x, y, phi, 0.0, 0.0, 0.0, max(noise + _EXACT, reach / radius)),
        _EXACT,
        driving.min_stroke / radius,
        wheels,
        Weights(forward, reverse, cusp),
        usable(_end_for(strokes[0], radius), wheels),
        usable(_end_for(strokes[1], radius), wheels),
    )
    bound *= _LENIENCY / radius
    if reach > 0.0:
        found = nearest_word(task, work)
    elif effort < THOROUGH:
        found = hinted_word(task, work, bound)
    else:
        found = cheapest_word(task, work, bound)
    word, count, sharpness = work.best, found.corners, task.wheels.sharpness
    slots = count + (count > 0 and word[count + 1].gear != 0.0)
    if not 0 <= slots <= SLOTS:
        return math.inf, standstill()
    turns = word[1].level, word[2].level, word[3].level, word[4].level, word[5].level, word[6].level
    lengths = (
        _length(word, 1, slots, sharpness),
        _length(word, 2, slots, sharpness),
        _length(word, 3, slots, sharpness),
        _length(word, 4, slots, sharpness),
        _length(word, 5, slots, sharpness),
        _length(word, 6, slots, sharpness),
    )
    entry = word[0].level if word[0].gear != 0.0 else word[1].level
    return radius * math.hypot(found.off_x, found.off_y), Course(sharpness, entry, turns, lengths)


def _end_for(stroke: Stroke, radius: float) -> End:
    gear = math.copysign(1.0, stroke.motion) if stroke.motion else 0.0
    return End(turn_for(stroke, 1.0), turn_for(stroke, -1.0), gear, stroke.length / radius)


def _length(word: Any, i: int, slots: int, sharpness: float) -> float:
    length = ramp_into(word, i, sharpness) + word[i].hold if i <= slots else 0.0
    return math.copysign(length, word[i].gear)
