"""Between a `Path` in metres and knots in cells, and what either costs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.kernel.goal_region import miss_from
from rs_planner.obstacles.collision.checker import gap
from rs_planner.obstacles.collision.penalties import between_ends
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.courses.course import (
    SLOTS,
    Course,
    Piece,
    along_piece,
    piece,
    single,
    standstill,
)
from rs_planner.obstacles.courses.driving import Driving, closing_cost
from rs_planner.obstacles.courses.motions import (
    AT_REST,
    ROLLING,
    Stroke,
    continued,
    motion_of,
    stroke_of,
)
from rs_planner.obstacles.space.ends import Ends, has_one_heading
from rs_planner.obstacles.space.knots import KNOT, price_knots, tie
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.space import Space, as_arrays
from rs_planner.path import Path, Segment, make_path
from rs_planner.segments import clothoids_between, part_of, sharpest_curvature

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_ROUNDING = 1e-10
"""Of `approach`. A straight of just that length stays long enough when rounded."""
SUMMING = 1e-13
"""Of a path's length: what rounding leaves when its segments are added up."""
_SAME_TURN = 1e-12
"""A turn this near full lock or straight wheels is that, but for rounding."""


class Price(NamedTuple):
    """A path's whole cost and the penalty within it, in cells, with its priced knots."""

    cost: float
    penalty: float
    knots: NDArray[np.void]


def before_approach(segments: Sequence[Segment], approach: float) -> list[Segment] | None:
    """Return the segments up to a final straight of so many metres, or None if they lack it."""
    if not approach:
        return list(segments)
    if not segments or sharpest_curvature(segments[-1]):
        return None
    if segments[-1].length / approach < 1.0 - _ROUNDING:
        return None
    spare = segments[-1].length - approach
    return [*segments[:-1], *([Segment(0.0, spare)] if spare / approach > _ROUNDING else [])]


def with_wishes_between(problem: Problem, start: Pose, goals: list[Pose]) -> Problem:
    """Return the problem of a path from a pose to any of some others."""
    space, wishes = problem.space, problem.driving.wishes
    if not wishes.clearance:
        return problem
    roomiest = max(native(gap)(space.checker, goal, wishes.clearance) for goal in goals)
    return problem.changed(wishes=between_ends(wishes, native(gap)(space.checker, start, roomiest)))


def split_at_waypoints(path: Path) -> list[Path]:
    """Return the legs of a path through waypoints."""
    return split_at(path, path.waypoint_distances)


def split_at(path: Path, distances: Sequence[float]) -> list[Path]:
    """Return the parts of a path that end after so many metres."""
    legs, start, segments, driven = [], path.start, list(path.segments[::-1]), 0.0
    for distance in distances:
        taken, slack = [], SUMMING * path.length
        while segments and distance - driven > slack:
            segment = segments.pop()
            if driven + abs(segment.length) > distance + slack:
                segments.append(part_of(segment, distance - driven, abs(segment.length)))
                segment = part_of(segment, 0.0, distance - driven)
            taken.append(segment)
            driven += abs(segment.length)
        end = Path(start, taken).end if segments else path.end
        legs.append(make_path(start, end, taken))
        start = end
    return legs


def knots_of(space: Space, start: Pose, segments: Sequence[Segment]) -> NDArray[np.void]:
    """Return a knot for the start, and one for each segment."""
    knots = np.zeros(len(segments) + 1, KNOT)
    native(_tie_all)(start, *as_arrays(segments), space.turning_radius, space.radius, knots)
    return knots


def price_of(
    space: Space, driving: Driving, start: Pose, before: Stroke, segments: Sequence[Segment]
) -> Price:
    knots = knots_of(space, start, segments)
    native(price_knots)(knots, space.checker, driving, before)
    cost, last = float(knots[-1]["cost"]), stroke_of(knots[-1])
    # Only in a path with cusps must the last stroke be long.
    if driving.min_stroke and any(
        last.motion * length < 0.0 for _, length in [(0.0, before.motion), *segments]
    ):
        cost += closing_cost(driving, last, AT_REST)
    return Price(cost, float(knots["penalty"].sum()), knots)


def piece_of(space: Space, segment: Segment) -> Piece:
    return _piece_for(*segment, segment.sharpness, space.turning_radius)


def stroke_along(space: Space, before: Stroke, segments: Iterable[Segment]) -> Stroke:
    """Return the stroke in which some segments end."""
    for segment in segments:
        _, turn, length = piece_of(space, segment)
        cells = abs(segment.length) / space.grid.resolution
        before = continued(before, motion_of(turn, length), cells, turn)
    return before


def first_stroke(space: Space, segments: Iterable[Segment]) -> Stroke:
    """Return the stroke with which some segments begin, as a path that leads to them meets it."""
    found = AT_REST
    for segment in segments:
        turn, end, length = piece_of(space, segment)
        if found.motion * length < 0.0:
            break
        cells = found.length + abs(segment.length) / space.grid.resolution
        found = (
            found._replace(length=cells)
            if found.motion
            else Stroke(motion_of(end, length), cells, turn)
        )
    return found


def under_way(gear: float, turn: float) -> Stroke:
    """Return the stroke of a vehicle that drives in a gear, or none, with its wheels at a turn."""
    if not gear:
        return AT_REST._replace(turn=turn)
    return Stroke(ROLLING if gear > 0.0 else -ROLLING, math.inf, turn)


def segments_of(space: Space, driving: Driving, course: Course) -> Iterator[Segment]:
    """Yield a course in metres."""
    radius, sharpest = space.turning_radius, driving.sharpness
    for slot in itertools.compress(range(SLOTS), course.lengths):
        begin, end, length = piece(course, 2 * slot)
        if length:
            sharpness = max(min((end - begin) / abs(length), sharpest), -sharpest)
            yield from clothoids_between(
                begin / radius, end / radius, length * radius, sharpness / radius**2
            )
        yield Segment(end / radius, (course.lengths[slot] - length) * radius)


def legs_of(
    space: Space, driving: Driving, knots: NDArray[np.void]
) -> Iterator[tuple[list[Segment], Pose]]:
    """Yield the segments in metres up to each pinned knot, and its pose."""
    segments: list[Segment] = []
    for x, y, yaw, *_, sharpness, entry, turns, lengths, _, _, pinned in knots[1:].tolist():
        course = Course(sharpness, entry, turns.tolist(), lengths.tolist())
        segments += [segment for segment in segments_of(space, driving, course) if segment.length]
        if pinned:
            yield segments, Pose(x, y, yaw)
            segments = []


def end_in_metres(
    space: Space, given: tuple[float, ...], ends: Ends, last: Pose
) -> tuple[float, ...]:
    """Return where a path with this last knot ends. What it meets of its goal is as given."""
    x, y, yaw = space.to_metres(drive(last, 0.0, ends.goal.approach))
    if not ends.goal.position_tolerance or miss_from(ends.goal, *last) <= space.noise:
        x, y = given[:2]
    return x, y, given[2] if has_one_heading(ends.goal) else yaw


def _tie_all(
    pose: Pose,
    segments: NDArray[np.float64],
    sharpnesses: NDArray[np.float64],
    turning_radius: float,
    radius: float,
    knots: NDArray[np.void],
) -> None:
    tie(knots[0], pose, standstill())
    for k in range(1, len(knots)):
        part = _piece_for(
            segments[2 * k - 2], segments[2 * k - 1], sharpnesses[k - 1], turning_radius
        )
        pose = along_piece(pose, radius, part)
        tie(knots[k], pose, single(part.begin, part.end, part.length))
    knots[0]["pinned"], knots[len(knots) - 1]["pinned"] = 1, 1


def _piece_for(curvature: float, length: float, sharpness: float, radius: float) -> Piece:
    half = 0.5 * sharpness * abs(length)
    begin, end = _rounded((curvature - half) * radius), _rounded((curvature + half) * radius)
    return Piece(begin, end, length / radius)


def _rounded(turn: float) -> float:
    whole = math.copysign(1.0, turn) if abs(turn) > 0.5 else 0.0
    return whole if abs(turn - whole) <= _SAME_TURN else turn
