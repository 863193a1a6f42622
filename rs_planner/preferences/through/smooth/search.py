"""The smooth legs through waypoints: the best of the seeds, and then of ever closer knots."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rs_planner.backends.ops import wrap
from rs_planner.kernel.smooth.task import FREE
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.goal import to_goal
from rs_planner.preferences.through.smooth.seeds import (
    chord_knots,
    is_allowed_at_goal,
    plain_knots,
    spline_knots,
    wheels_for,
)
from rs_planner.preferences.through.smooth.trails import (
    Course,
    Knot,
    Trail,
    best_trail,
    extended,
    leg_of,
    unrolled,
)

MARGIN = 2  # Waypoints to either side of a leg that might be bettered, which are searched with it
MOST_ROUNDS = 14
FIRST_YAW_STEP, FIRST_TURN_STEP = 0.2, 0.4  # Radians, and of the top curvature
FINEST = 1.0 / 32.0  # Of the first steps
# The steps in yaw and in turn of the odd rounds and the even ones.
MOVES = ((1, 0), (-1, 0), (0, 1), (0, -1)), ((1, 1), (-1, -1), (1, -1), (-1, 1))


def smooth_trail(course: Course, guides: Sequence[Sequence[Path]]) -> Trail | None:
    """The guides are plain paths through the waypoints, the best first."""
    curves = list(spline_knots(course, guides[0]))
    layers = [list(filter(None, knots)) for knots in zip(*curves, strict=True)]
    layers = layers or [[] for _ in course.places]
    is_open = _open_waypoints(course, [knots[0] if knots else None for knots in layers])
    plains = [plain_knots(course, guide) for guide in guides] if any(is_open) else []
    for index in paced(range(len(layers)), course.check):
        if is_open[index]:
            more = [knot for plain in plains for knot in plain[index]]
            more += chord_knots(course, index) if index < len(layers) - 1 else ()
            layers[index] += {knot[:3]: knot for knot in reversed(more)}.values()
    trail = best_trail(course, layers)
    return trail and refined(course, _with_best_heading(course, trail, guides[0][-1]))


def refined(course: Course, trail: Trail) -> Trail:
    """A knot's steps are halved in each round that leaves it as it is."""
    trails = unrolled(trail)
    scales = [float(is_open) for is_open in _open_waypoints(course, [one.knot for one in trails])]
    for done in range(MOST_ROUNDS):
        if max(scales) < FINEST:
            break
        layers = (_around(course, trails, i, scale, done) for i, scale in enumerate(scales))
        found, earlier = best_trail(course, layers), trails
        if found and found.cost < trails[-1].cost:
            trails = unrolled(found)
        for index, (old, new) in enumerate(zip(paced(earlier, course.check), trails, strict=True)):
            if old.pose == new.pose and old.entry[:3] == new.entry[:3]:
                scales[index] *= 0.5
    return trails[-1]


def _open_waypoints(course: Course, knots: Sequence[Knot | None]) -> list[bool]:
    """Those near a leg that is unknown, or costs more than its chord."""
    radius, is_open, pose = course.terms.radius, np.zeros(len(knots), bool), course.start
    for index, knot in enumerate(paced(knots, course.check)):
        leg = knot and knot.known
        is_joined = leg and leg.path.start == pose
        if not (leg and is_joined and leg.cost * radius <= math.dist(pose[:2], leg.path.end[:2])):
            is_open[max(index - MARGIN, 0) : index + MARGIN] = True
        pose = knot.pose if knot else pose
    return list(is_open.tolist())


def _around(course: Course, trails: list[Trail], index: int, scale: float, done: int) -> list[Knot]:
    knot = trails[index].knot
    if scale < FINEST or not knot.gear:
        return [knot]
    return [knot, *_moved(course, trails, index, scale, MOVES[done % 2])]


def _moved(
    course: Course, trails: list[Trail], index: int, scale: float, moves: Sequence[tuple[int, int]]
) -> Iterator[Knot]:
    """The steps are no wider than the shorter of the two legs can make up for."""
    (x, y, yaw), turn, gear, *_, fee = trails[index].knot
    legs = [trail.leg.path for trail in trails[index : index + 2] if trail.leg]
    length, (sharpness, top) = min(leg.length for leg in legs), wheels_for(course)
    length /= course.terms.radius
    turn_step = scale * min(FIRST_TURN_STEP * top, 0.25 * sharpness * length)
    yaw_step = scale * min(FIRST_YAW_STEP, 0.25 * length, 0.125 * sharpness * length * length)
    is_goal = index == len(trails) - 1
    is_cusp = is_goal or any(gear * one.length < 0.0 for one in legs[1].segments[:1])
    if not (course.terms.tolerance if is_goal else len(course.places[index]) == 2):
        yaw_step = 0.0
    limit = max(top, abs(turn))
    states = (
        (
            wrap(yaw + by_yaw * yaw_step) if by_yaw * yaw_step else yaw,
            FREE if is_cusp else min(max(turn + by_turn * turn_step, -limit), limit),
        )
        for by_yaw, by_turn in moves
    )
    for state in dict.fromkeys(states):
        if state != (yaw, turn) and (not is_goal or is_allowed_at_goal(course, state[0])):
            yield Knot((x, y, state[0]), state[1], gear, None, None, fee)


def _with_best_heading(course: Course, trail: Trail, hint: Path) -> Trail:
    """With the last leg as `plan` would choose it, if the goal's heading is loose."""
    terms, goal, before = course.terms, course.places[-1], trail.earlier
    if not (before and (terms.tolerance or terms.either)):
        return trail
    pose = goal[0], goal[1], goal[2] if len(goal) == 3 else before.pose[2]
    path = to_goal(before.pose, pose, terms._replace(entry=before.entry), hint)
    last = len(course.places) - 1
    found = path and extended(course, last, before, leg_of(course, last, path))
    return found if found and found.cost < trail.cost else trail
