"""Finds ways out for a start that overlaps obstacles.

A way out is a few segments in one gear, free for a body that is shrunk by the overlap that
it is allowed. It ends as soon as the whole body is clear.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import StartBlockedError
from rs_planner.obstacles.collision.checker import Checker, gap, reach
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import (
    Course,
    course_length,
    end_of,
    pose_after,
    reach_along,
    single,
)
from rs_planner.obstacles.courses.driving import travel_cost
from rs_planner.obstacles.courses.motions import AT_REST
from rs_planner.obstacles.space.blocked import describe, is_clear, overlap, shrunk_checker
from rs_planner.obstacles.space.paths import piece_of, segments_of, stroke_along
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import Departure, free_pose_at
from rs_planner.path import Path
from rs_planner.segments import part_of

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CLEAR = 0.05
"""Cells of gap at which a way out ends: enough for a search to set out with a margin."""
_FIRST_DEEPER = 0.02
"""Cells by which a way out may first overlap more than the start. Each later try doubles this."""
_OVERLAP_COST = 200.0
"""The cost of each length of extra overlap: a centimetre counts as two metres of driving."""
_EXTRA_OVERLAP_CELLS, _MAX_LENGTH_RATIO = 0.2, 2.0
"""A path that gets out by itself may overlap by so many cells more, and so many times as far."""
_LONGEST = 3.0
"""The longest way out, in radii of the body and of its turns together: a whole manoeuvre."""
_STEPS_PER_BODY, _SHORTEST_STEP = 100.0, 0.1
"""The gap is measured after each such share of the body's radius, or so many cells."""
_FIRST_PARTS = 7
"""Lengths of the first segment that are tried, each half the one before, from a quarter turn."""
_MOST_ALTERNATIONS, _STRAIGHT_SHARE, _OF_FREE = 10, 0.5, 0.95
"""Arcs and straights alternate, so that a long rear overhang clears a wall. Each arc takes nearly
all the turn that is free, and each straight this share of the body's radius."""
_DEAD_END = 6.0
"""The cost of each length by which an obstacle straight on is nearer than the body's radius. A way
out that only swings the tail clear leaves the nose pointing at the wall."""
_TURNS = 0.0, 1.0, -1.0


class _Way(NamedTuple):
    """The beginning of a way out, with the pose, the turn and the cells driven at its end."""

    steps: tuple[Course, ...]
    pose: Pose
    turn: float
    length: float

    def step(self, problem: Problem, turn: float, cells: float) -> Course:
        driving = problem.driving
        return problem.vehicle.step(driving, self.turn, turn, cells / driving.radius)

    def then(self, problem: Problem, turn: float, cells: float) -> _Way:
        step = self.step(problem, turn, cells)
        pose = native(pose_after)(self.pose, problem.driving.radius, step, math.inf)
        return _Way((*self.steps, step), pose, step.turns[0], self.length + abs(cells))


class Escape(NamedTuple):
    """A way out in metres, where it leads, and its cost in cells, with that of its depth.

    `lenient` checks for an overlap that is only a little deeper.
    """

    path: Path
    departure: Departure
    cost: float
    lenient: Checker


class Overlap(NamedTuple):
    """The cells by which a start overlaps, the most that a way out may, and the metres allowed."""

    depth: float
    limit: float
    tolerance: float


def allowed_overlap(space: Space, given: tuple[float, ...], tolerance: float) -> Overlap:
    """Return the overlap of a start that is not free, or raise StartBlockedError."""
    start, skin = space.locate("start", given), 4.0 * space.checker.margin
    limit = tolerance / space.grid.resolution + 2.0 * skin
    depth = min(overlap(space, start) + skin, limit) if tolerance else math.inf
    if not (tolerance and is_clear(shrunk_checker(space, depth), start)):
        why = describe(space, start, "start_tolerance")
        raise StartBlockedError(f"start {given} is blocked: {why}")
    if is_clear(space.bare, start):
        limit = min(limit, space.robot.padding / space.grid.resolution)
    return Overlap(depth, limit, tolerance)


def find_escapes(
    problem: Problem, given: tuple[float, ...], turn: float, allowed: Overlap
) -> list[Escape]:
    """Return the best way out in each gear that has one, or raise StartBlockedError.

    `turn` is that of the vehicle's wheels, or FREE.
    """
    gears = [gear for gear in (1.0, -1.0) if travel_cost(problem.driving, gear) < math.inf]
    escapes = [
        found for gear in gears if (found := _best_escape(problem, given, turn, gear, allowed))
    ]
    if not escapes:
        why = describe(problem.space, problem.space.to_cells(*given), None)
        raise StartBlockedError(
            f"start {given} is blocked, and no way out keeps within"
            f" start_tolerance={allowed.tolerance:g}: {why}"
        )
    return sorted(escapes, key=lambda escape: escape.cost)


def gets_out(space: Space, path: Path, escape: Escape) -> bool:
    """Return whether a path is about as good a way out as one that was found, and then free."""
    pose, resolution = space.to_cells(*path.start), space.grid.resolution
    left = _MAX_LENGTH_RATIO * escape.departure.before.length + space.size
    for index, segment in enumerate(path.segments):
        step, metres = single(*piece_of(space, segment)), abs(segment.length)
        clear = native(_drive_clear)(space.checker, escape.lenient, space.radius, pose, step)
        if clear <= left:
            rest = [part_of(segment, clear * resolution, metres), *path.segments[index + 1 :]]
            return space.is_free(pose_after(pose, space.radius, step, clear / space.radius), rest)
        left -= metres / resolution
        if left < 0.0 or native(reach_along)(escape.lenient, space.radius, pose, step) < math.inf:
            break
        pose = end_of(pose, space.radius, step)
    return False


def _best_escape(
    problem: Problem, given: tuple[float, ...], turn: float, gear: float, at_start: Overlap
) -> Escape | None:
    (space, _, driving, deadline), (depth, limit, _) = problem, at_start
    start, size, best = _Way((), space.to_cells(*given), turn, 0.0), space.size, None
    soon = _LONGEST * (size + space.radius)
    least, allowed, deeper = math.inf, -math.inf, _FIRST_DEEPER
    while allowed < limit and _OVERLAP_COST * (min(depth + deeper, limit) - depth) < least:
        allowed, deeper = min(depth + deeper, limit), 2.0 * deeper
        lenient, charge = shrunk_checker(space, allowed), _OVERLAP_COST * max(allowed - depth, 0.0)
        if lenient is None or not is_clear(lenient, start.pose):
            break
        for opening in _openings(problem, lenient, start, gear):
            deadline.check()
            for last in _TURNS:
                longest = min(least - charge, soon) - opening.length
                if longest <= 0.0:
                    break
                step = opening.step(problem, last, gear * longest)
                more = native(_drive_clear)(
                    space.checker, lenient, space.radius, opening.pose, step
                )
                if more == math.inf:
                    continue
                way = opening.then(problem, last, gear * more)
                ahead = native(reach)(space.checker, way.pose, 0.0, gear * size)
                cost = charge + way.length + _DEAD_END * (size - ahead)
                if cost < least:
                    least, best = cost, way
                    a_little_deeper = (
                        shrunk_checker(space, min(allowed + _EXTRA_OVERLAP_CELLS, limit)) or lenient
                    )
    if best is None:
        return None
    path = Path(given, [s for step in best.steps for s in segments_of(space, driving, step)])
    free = free_pose_at(space, space.to_cells(*path.end))
    stroke = stroke_along(space, AT_REST, path.segments)
    cost = least + travel_cost(driving, gear * stroke.length)
    return free and Escape(path, Departure(path.end, free, stroke), cost, a_little_deeper)


def _openings(problem: Problem, lenient: Checker, start: _Way, gear: float) -> Iterator[_Way]:
    """Yield free beginnings of a way out, the plain ones first."""

    def room(way: _Way, turn: float, most: float) -> float:
        step = way.step(problem, turn, gear * most)
        return min(native(reach_along)(lenient, radius, way.pose, step), most)

    yield start
    space, free = problem.space, {}
    checker, radius, size = space.checker, space.radius, space.size
    quarter = 0.5 * math.pi * radius
    for turn in _TURNS:  # Once it is clear, it is out.
        step = start.step(problem, turn, gear * quarter)
        clear = native(_drive_clear)(checker, lenient, radius, start.pose, step)
        free[turn] = min(room(start, turn, quarter), clear)
    for halvings, turn in itertools.product(reversed(range(_FIRST_PARTS)), _TURNS):
        if (length := _OF_FREE * quarter / 2**halvings) < free[turn]:
            yield start.then(problem, turn, gear * length)
    for side in _TURNS[1:]:
        way = start
        for turn, most in [(side, quarter), (0.0, _STRAIGHT_SHARE * size)] * _MOST_ALTERNATIONS:
            length = _OF_FREE * room(way, turn, most)
            step = way.step(problem, turn, gear * length)
            clear = native(_drive_clear)(checker, lenient, radius, way.pose, step)
            way = way.then(problem, turn, gear * length)
            if not 0.0 < length < clear or native(gap)(checker, way.pose, 1.0) > 0.0:
                break
            yield way


def _drive_clear(
    checker: Checker, lenient: Checker, radius: float, start: Pose, course: Course
) -> float:
    """Return how many cells of a course it takes for the body to be clear, or infinity."""
    step = max((checker.body.outer_radius + checker.body.padding) / _STEPS_PER_BODY, _SHORTEST_STEP)
    free = min(reach_along(lenient, radius, start, course), course_length(course) * radius)
    clear, done = _CLEAR + 4.0 * checker.margin, step
    while done < free:
        if gap(checker, pose_after(start, radius, course, done / radius), 2.0 * clear) > clear:
            return done
        done += step
    return math.inf
