"""Smooth courses between poses, from the smooth kernel with a plain course as its hint."""

from __future__ import annotations

import math
from typing import Any

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.goal_region import GoalRegion
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.smooth.cheapest import cheapest_word, hinted_word, nearest_word
from rs_planner.kernel.smooth.task import EXACT, End, Task, usable, wheels_of
from rs_planner.kernel.smooth.word import add_to_hint, ramp_into
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import SLOTS, Course, standstill
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import Stroke, turn_for

NUMBA_OPTIONS = WITHOUT_ALLOCATION

ANY_WORD, SAME_WORD, SAME_GEAR = range(3)
"""How far a smooth course may depart from its hint. SAME_WORD takes a fraction of the time."""
_LENIENCY = 1.001
"""Of the bound, so that a course which only ties with it is found too."""
_EXACT = 0.05 * EXACT
"""The misses of all of a path's courses add up."""


@compiled_apart
def smoothed(
    driving: Driving,
    start: Pose,
    end: Pose,
    hint: Course,
    strokes: tuple[Stroke, Stroke],
    bound: float,
    freedom: int,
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
    forward = math.inf if freedom == SAME_GEAR and driven < 0.0 else driving.forward
    reverse = math.inf if freedom == SAME_GEAR and driven > 0.0 else driving.reverse
    x, y, phi, noise = to_local(start.x, start.y, start.yaw, end.x, end.y, end.yaw, radius)
    wheels = wheels_of(driving.sharpness)
    task = Task(
        GoalRegion(x, y, phi, 0.0, 0.0, 0.0, max(noise + _EXACT, reach / radius)),
        _EXACT,
        driving.min_stroke / radius,
        wheels,
        Weights(forward, reverse, driving.cusp / radius),
        usable(_end_for(strokes[0], radius), wheels),
        usable(_end_for(strokes[1], radius), wheels),
    )
    bound *= _LENIENCY / radius
    if reach > 0.0:
        found = nearest_word(task, work)
    elif freedom == SAME_WORD:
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
