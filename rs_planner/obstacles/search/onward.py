"""Chooses the poses in which waypoints are worth meeting, by what the way on from each costs.

Legs are searched one after the other, so each must know which of its ends suit the next. A dynamic
programme over the waypoints' poses tells that, from the exact courses between them.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import SLOTS, Course, is_free
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import OPEN_ENDED, STANDING, Stroke, motion_of
from rs_planner.obstacles.search.analytic import BESIDE
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.waypoints import FreePose, Waypoint, poses_around
from rs_planner.obstacles.vehicles.interface import QUICK
from rs_planner.obstacles.vehicles.plain.steering import cheapest_course

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_BLOCKED = math.pi
"""Radii that are added to a course which is blocked, for the way round."""
_RING, _RING_SHARES = (8, 16), (0.45, 0.9)
"""Poses beside a waypoint have so many places and headings, at these shares of its tolerance."""
_MOST_BESIDE = 4
"""Of them, for one waypoint."""
_SLICE = 16
"""Poses that take well under a millisecond, with which the slices begin."""
_COST, _MOTION = 3, 4


def with_onward_costs(
    problem: Problem, start: FreePose, waypoints: list[Waypoint]
) -> list[Waypoint]:
    """Return the waypoints with the `onward` of each pose, and with poses beside them that pay."""
    arrivals = [_rows([start])]
    for waypoint in waypoints[:-2]:
        arrivals.append(_extended(problem, arrivals[-1], waypoint.poses, True))
    found = [waypoints[-1]]
    for waypoint, arrival in zip(waypoints[-2::-1], arrivals[::-1], strict=False):
        following, exact = _rows(found[-1].poses), len(waypoint.poses)
        following[:, _MOTION] = [one.stroke_after(found[-1].ends).motion for one in found[-1].poses]
        poses = [*waypoint.poses, *_beside(problem, waypoint, start.island)]
        onward, leaving = _extended(problem, following, poses, False)[:, _COST:].T
        kept = list(range(exact))
        if len(poses) > exact:
            totals = onward + _extended(problem, arrival, poses, True)[:, _COST]
            to_beat = totals[:exact].min() - BESIDE * problem.driving.radius
            best = exact + np.argsort(totals[exact:], kind="stable")[:_MOST_BESIDE]
            kept += best[totals[best] < to_beat].tolist()
        least = onward[kept].min()
        priced = [
            poses[i]._replace(onward=float(onward[i] - least), leaving=int(leaving[i]))
            for i in kept
        ]
        found.append(waypoint._replace(poses=priced))
    return found[::-1]


def _beside(problem: Problem, waypoint: Waypoint, island: int) -> list[FreePose]:
    space, ends, tolerance = problem.space, waypoint.ends, waypoint.ends.goal.position_tolerance
    return [
        pose
        for share in (_RING_SHARES if tolerance else ())
        for pose in poses_around(space, ends, share * tolerance, _RING, island, problem.deadline)
    ]


def _rows(poses: list[FreePose]) -> NDArray[np.float64]:
    return np.array([(*free.pose, free.onward, STANDING) for free in poses])


def _extended(
    problem: Problem, known: NDArray[np.float64], poses: list[FreePose], follows: bool
) -> NDArray[np.float64]:
    """Return rows of a pose, its least cost by way of known ones, and the motion to them.

    If it `follows` the known ones, there is no such motion.
    """
    rows, space = _rows(poses), problem.space
    for begin, end in problem.deadline.ranges(len(rows), space.first_slice(_SLICE)):
        native(_extend)(space.checker, problem.driving, known, rows[begin:end], follows)
    return rows


def _extend(
    checker: Checker,
    driving: Driving,
    known: NDArray[np.float64],
    rows: NDArray[np.float64],
    follows: bool,
) -> None:
    for i in range(len(rows)):
        least, own = math.inf, Pose(rows[i, 0], rows[i, 1], rows[i, 2])
        for j in range(len(known)):
            other, so_far = Pose(known[j, 0], known[j, 1], known[j, 2]), known[j, _COST]
            there = Stroke(int(known[j, _MOTION]), math.inf, FREE)
            start, end = (other, own) if follows else (own, other)
            strokes = OPEN_ENDED, there
            cost, course = cheapest_course(
                driving, start, end, strokes, least - so_far, as_index(QUICK)
            )
            if so_far + cost < least and not is_free(checker, driving.radius, start, course):
                cost += _BLOCKED * driving.radius
            if so_far + cost < least:
                least = so_far + cost
                rows[i, _MOTION] = STANDING if follows else _first_motion(course, there.motion)
        rows[i, _COST] = least


def _first_motion(course: Course, following: int) -> int:
    for i in range(SLOTS):
        if course.lengths[i] != 0.0:
            return motion_of(course.turns[i], course.lengths[i])
    return following
