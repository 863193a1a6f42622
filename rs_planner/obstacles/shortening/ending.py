"""Compares paths into a goal region, and chooses where within its tolerance a path ends."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native
from rs_planner.kernel.goal_region import LOOP, NO_PATH, Outcome, is_better_end
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.courses.course import SLOTS, Course, course_length, end_of
from rs_planner.obstacles.courses.driving import Driving, closing_cost, course_cost
from rs_planner.obstacles.courses.motions import is_cusp, stroke_of
from rs_planner.obstacles.courses.penalties import penalty_if_free
from rs_planner.obstacles.space.beside import NEAR, end_beside
from rs_planner.obstacles.space.ends import Ends, arrival, can_approach, miss_of
from rs_planner.obstacles.space.knots import course_of, tie
from rs_planner.obstacles.vehicles.interface import THOROUGH, best_heading, steer

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_LAST_PART = NEAR + 2.0 * math.pi
"""Radii of a path that may be replaced: a whole loop, and the way into it."""


class Score(NamedTuple):
    """A whole path's cost with its penalties, and its `Outcome`, whose cost is without them."""

    total: float
    outcome: Outcome


NO_SCORE = Score(math.inf, NO_PATH)


def is_better(path: Score, best: Score, exact: Score, driving: Driving) -> bool:
    """Return `is_better_end` for paths with penalties, which are no reason to miss a goal."""
    if path.outcome.miss == best.outcome.miss or best.total == math.inf:
        return path.total < best.total
    allowance = LOOP * driving.radius if path.outcome.miss < best.outcome.miss else 0.0
    return path.total <= best.total + allowance and is_better_end(
        path.outcome, best.outcome, exact.outcome, driving.weights, driving.radius
    )


def scored(knots: NDArray[np.void], driving: Driving, ends: Ends) -> Score:
    """Return the score of knots that have their penalties."""
    total, *outcome = native(_flat_score)(knots, driving, ends)
    return Score(total, Outcome(*outcome))


def _flat_score(knots: NDArray[np.void], driving: Driving, ends: Ends) -> tuple[float, ...]:
    """Compiled code hands over a plain tuple much faster than a named one."""
    total, (cost, length, cusps, miss) = _score_of(knots, driving, ends)
    return total, cost, length, cusps, miss


def _score_of(knots: NDArray[np.void], driving: Driving, ends: Ends) -> Score:
    last = len(knots) - 1
    course, penalty = course_of(knots[last]), knots[last]["penalty"]
    return _score(knots, last - 1, course, pose_of(knots[last]), penalty, driving, ends)


def choose_ending(knots: NDArray[np.void], checker: Checker, driving: Driving, ends: Ends) -> int:
    """Replace the last of some priced knots by a better end, if any. Return how many are left."""
    last, best = len(knots) - 1, _score_of(knots, driving, ends)
    exact = best if best.outcome.miss == 0.0 else NO_SCORE
    origin, end, chosen = last - 1, pose_of(knots[last]), course_of(knots[last])
    for option in range(3):  # The exact ends come first, since the others must save on them.
        gear, replaced = 3.0 - 2.0 * option, 0.0
        for k in range(last - 1, -1, -1):
            start, before = pose_of(knots[k]), stroke_of(knots[k])
            if option:
                cost, penalty, course = end_beside(checker, driving, ends, start, before, gear)
                pose = end_of(start, driving.radius, course)
            else:
                strokes, effort = (before, ends.after), as_index(THOROUGH)
                pose = arrival(ends, best_heading(driving, start, ends.aim.x, ends.aim.y, strokes))
                bound, penalty = exact.total - knots[k]["cost"], math.inf
                cost, course = steer(checker, driving, start, pose, strokes, bound, effort)
                if cost < bound and can_approach(checker, driving, ends, pose):
                    penalty = penalty_if_free(checker, driving, start, course, bound - cost)
            if cost + penalty < math.inf:
                score = _score(knots, k, course, pose, penalty, driving, ends)
                if score.outcome.miss == 0.0 and score.total < exact.total:
                    exact = score
                if is_better(score, best, exact, driving):
                    best, origin, end, chosen = score, k, pose, course
            replaced += course_length(course_of(knots[k + 1]))
            if replaced > _LAST_PART or knots[k]["pinned"]:
                break
    tie(knots[origin + 1], end, chosen)
    knots[origin + 1]["pinned"] = 1
    return origin + 2


def _score(
    knots: NDArray[np.void],
    origin: int,
    last_course: Course,
    end: Pose,
    penalty: float,
    driving: Driving,
    ends: Ends,
) -> Score:
    """Return the score of the knots up to `origin`, and of one more course with its penalty."""
    cost, radii, cusps, stroke = 0.0, 0.0, 0, ends.before
    for k in range(1, origin + 2):
        course, gear = last_course if k > origin else course_of(knots[k]), float(stroke.motion)
        for i in range(SLOTS):
            if course.lengths[i] != 0.0:
                cusps, gear = cusps + (gear * course.lengths[i] < 0.0), course.lengths[i]
        added, stroke = course_cost(driving, course, stroke)
        cost, radii = cost + added, radii + course_length(course)
        penalty += 0.0 if k > origin else knots[k]["penalty"]
    cost += closing_cost(driving, stroke, ends.after)
    cusps += is_cusp(stroke.motion, ends.after.motion)
    return Score(
        cost + penalty, Outcome(cost, radii * driving.radius, float(cusps), miss_of(ends, end))
    )
