"""What is left of a previous path, and the ways in which a vehicle can go on along it.

A vehicle that is near its path gets the rest of that path as it is: bringing it back is the
controller's job. So a tracking error changes neither the length, nor the approach, nor the end.
Only from farther off is there a way back, which joins the stroke under way before the approach.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index, native
from rs_planner.backends.ops import wrap
from rs_planner.kernel.goal_region import allows_heading, contains
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import Course, is_free
from rs_planner.obstacles.courses.driving import Driving, travel_cost
from rs_planner.obstacles.courses.motions import STANDING, Stroke, Strokes
from rs_planner.obstacles.replanning.progress import Place, place_on
from rs_planner.obstacles.space.blocked import is_clear
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.paths import (
    before_approach,
    piece_of,
    segments_of,
    split_at_waypoints,
)
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.space import Space, as_arrays, can_drive
from rs_planner.obstacles.vehicles.interface import THOROUGH, steer
from rs_planner.path import Path, join, make_path
from rs_planner.segments import segments_after, segments_before

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_NEAR_METRES, _NEAR_RADIANS = 0.1, 0.15
"""By so much controllers stray from a path as a matter of course."""
_FAR = 2.0
"""Times those, which is still better driven on from than corrected by a shunt or a loop."""
_BLIND = 0.5
"""Radii that the vehicle may drive before the controller has corrected anything."""
_REGAINED, _SOON = 0.15, 2.0
"""The metres per metre, and the radians per radius, that a controller regains with the steering
that it has in reserve, and for how many radii that is counted on."""
_STUB = 2.0
"""Times the distance by which controllers change gear early: a first stroke that they skip."""
_FIRST_TARGET, _TARGET_GROWTH, _LAST_TARGET = 0.1, 1.3, 12.0
"""Radii. Poses to join lie ever farther ahead."""
_DETOUR = 1.0
"""Times the vehicle's offset, by which a way back may be longer than the part that it replaces."""
_PASSING = 1.0
"""Metres, beyond a turning radius, before a waypoint at which callers may take it to be passed."""


class Remainder(NamedTuple):
    """A previous path that a vehicle at `start` is driving in `gear`.

    `legs` lead to the query's places, or are empty if the path does not suit the query. The vehicle
    is on the first of them, at the first of `places` from which it can go on.
    """

    start: tuple[float, ...]
    gear: float
    legs: list[Path]
    places: list[Place]


def remainder_of(
    problem: Problem, previous: Path | None, goals: list[Ends], start: tuple[float, ...]
) -> Remainder | None:
    """Return what is left of a path for a query's goals, or None if the vehicle is not on it."""
    space, radius = problem.space, problem.space.turning_radius
    legs = _last_legs(previous, len(goals)) if previous else []
    if not (previous and legs and legs[0].segments):
        return None
    if not problem.vehicle.can_follow(problem.driving, previous, radius, FREE):
        return None
    if not all(_meets(space, leg.end, ends) for leg, ends in zip(legs, goals, strict=True)):
        return None
    if not _has_approach(previous, goals[-1].goal.approach * space.grid.resolution):
        return None
    places = _places(problem, legs[0], start)
    if places[-1].is_astray(radius):
        return None
    gear, left = legs[0].segments[places[0].segment].length, legs[0].length - places[0].metres
    if passed := previous.waypoint_distances[: -len(legs)]:
        own = previous.waypoint_distances[len(passed)] - passed[-1]
        if left - own > radius + _PASSING:  # It leads to a waypoint that is no longer asked for.
            return Remainder(start, gear, [], [])
    is_over = len(legs) == 1 and left <= space.noise * space.grid.resolution
    # No vehicle meets a heading exactly.
    goal = goals[0].goal._replace(
        heading_tolerance=goals[0].goal.heading_tolerance or _NEAR_RADIANS
    )
    has_arrived = contains(goal, *space.to_cells(*start)) or _is_on(space, places[0])
    if is_over and not has_arrived:
        return None  # It takes a new trip to get there.
    return Remainder(start, gear, legs, places)


def first_legs(
    problem: Problem, rest: Remainder, turn: float, approach: float, from_start: bool
) -> Iterator[Path]:
    """Yield what the vehicle might drive in place of the first leg, the best first.

    `turn` is that of its wheels, or FREE if they are as on the path. No way back joins the last
    `approach` metres. Unless they must lead `from_start`, paths may begin beside the vehicle.
    """
    for place in rest.places:
        beside = None if from_start else _beside(problem, rest, place, turn)
        if beside and _is_within(beside.start, rest.start, _NEAR_METRES, _NEAR_RADIANS):
            yield beside
        if joined := _joined(problem, rest, place, place.turn if turn == FREE else turn, approach):
            yield joined
    if rest.places and beside and _can_regain(problem.space, rest, beside):
        yield beside


def _can_regain(space: Space, rest: Remainder, beside: Path) -> bool:
    """Return whether a controller can be left to it where there is no exact way back.

    That is so outside a last arc, or just before the goal. Nothing may be in its way meanwhile.
    """
    left, radius = beside.length + sum(leg.length for leg in rest.legs[1:]), space.turning_radius
    metres = _FAR * _NEAR_METRES + _REGAINED * left
    radians = _FAR * _NEAR_RADIANS + _REGAINED * min(left / radius, _SOON)
    if not _is_within(
        beside.start, rest.start, min(metres, space.core.radius * space.grid.resolution), radians
    ):
        return False
    start, soon = space.to_cells(*rest.start), segments_before(beside.segments, _BLIND * radius)
    return is_clear(space.bare, start) and native(can_drive)(
        space.bare, start, *as_arrays(soon), space.grid.resolution
    )


def _last_legs(previous: Path, count: int) -> list[Path]:
    """Cut a path into its last `count` legs, the first of which takes all that lies before it."""
    if count == 1:
        return [previous]
    legs = split_at_waypoints(previous)
    return [join(legs[: 1 - count]), *legs[1 - count :]] if len(legs) >= count else []


def _meets(space: Space, end: tuple[float, ...], ends: Ends) -> bool:
    goal, (x, y, yaw) = ends.goal, space.to_cells(*end)
    miss = math.hypot(x - goal.x, y - goal.y)
    loose = goal._replace(heading_tolerance=goal.heading_tolerance + 1e-9)
    return miss <= max(goal.position_tolerance, space.noise) and allows_heading(loose, yaw)


def _has_approach(previous: Path, approach: float) -> bool:
    """Return whether a path ends with the approach, or is itself what was left of it.

    Ramps may then lead in from the curvature that the vehicle had.
    """
    segments = previous.segments
    is_left_of_it = previous.length <= abs(approach) + _NEAR_METRES and all(
        segment.length * approach > 0.0 and (segment.sharpness or not segment.curvature)
        for segment in segments
    )
    return is_left_of_it or before_approach(segments, approach) is not None


def _places(problem: Problem, leg: Path, start: tuple[float, ...]) -> list[Place]:
    """Return the vehicle's place. Just before a cusp, its place on the next stroke comes first."""
    space, segments = problem.space, leg.segments
    here = place_on(space, leg, start)
    following = _next_stroke(leg, here)
    cusp = sum(abs(segment.length) for segment in segments[:following])
    early = min(_NEAR_METRES, _NEAR_RADIANS * space.turning_radius)
    is_unbegun_stub = cusp < _STUB * early and here.metres < min(early, 0.5 * cusp)
    is_due = cusp - here.metres < early or is_unbegun_stub
    if following == len(segments) or not is_due or _is_on(space, here):
        return [here]
    beyond = place_on(space, leg, start, following)
    is_skipped = is_unbegun_stub and cusp < problem.driving.min_stroke * space.grid.resolution
    return [beyond] if is_skipped or cusp - here.metres < 0.5 * early else [beyond, here]


def _next_stroke(leg: Path, place: Place) -> int:
    """Return the index of the first segment after the next cusp, or the number of segments."""
    ahead = leg.segments[place.segment :]
    same_gear = itertools.takewhile(lambda segment: segment.length * ahead[0].length > 0.0, ahead)
    return place.segment + len(list(same_gear))


def _is_on(space: Space, place: Place) -> bool:
    """Return whether the vehicle is exactly on the path, but for rounding."""
    return place.aside / space.grid.resolution + place.turned * space.radius <= space.noise


def _is_within(
    pose: tuple[float, ...], other: tuple[float, ...], metres: float, radians: float
) -> bool:
    return math.dist(pose[:2], other[:2]) <= metres and abs(wrap(pose[2] - other[2])) <= radians


def _beside(problem: Problem, rest: Remainder, place: Place, turn: float) -> Path:
    """Return the rest of the first leg, from the vehicle's place on it."""
    space, leg = problem.space, rest.legs[0]
    begin = rest.start if _is_on(space, place) else leg.pose_at(place.metres)
    segments = segments_after(leg.segments, place.metres, space.noise * space.grid.resolution)
    path = make_path(begin, leg.end, segments)
    return problem.vehicle.lead_in(problem.driving, path, space.turning_radius, turn)


def _joined(
    problem: Problem, rest: Remainder, place: Place, turn: float, approach: float
) -> Path | None:
    """Return the first leg with a way back from the vehicle onto the stroke of a place."""
    space, leg, radius = problem.space, rest.legs[0], problem.space.turning_radius
    start, segments = space.to_cells(*rest.start), leg.segments
    if not is_clear(space.checker, start):
        return None
    gear = segments[place.segment].length
    cusp = sum(abs(segment.length) for segment in segments[: _next_stroke(leg, place)])
    last, ahead = min(cusp, leg.length - approach), _FIRST_TARGET * radius
    in_gear, offset = (
        problem.in_gear(gear).changed(min_stroke=0.0),
        place.aside + place.turned * radius,
    )
    while place.metres + ahead / _TARGET_GROWTH < last and ahead < _LAST_TARGET * radius:
        problem.deadline.check()
        target, ahead = min(place.metres + ahead, last), ahead * _TARGET_GROWTH
        tail = segments_after(segments, target, space.noise * space.grid.resolution)
        rolls_on = tail and tail[0].length * gear > 0.0
        onward = piece_of(space, tail[0]).begin if rolls_on else FREE
        strokes = Stroke(STANDING, math.inf, turn), Stroke(STANDING, math.inf, onward)
        longest = (target - place.metres + _DETOUR * offset) / space.grid.resolution + space.noise
        end = space.to_cells(*leg.pose_at(target))
        is_found, course = problem.compiled(_way_back)(
            space.checker._replace(margin=space.search_margin),
            in_gear.driving,
            start,
            end,
            strokes,
            travel_cost(in_gear.driving, math.copysign(longest, gear)),
        )
        if is_found:
            return make_path(
                rest.start, leg.end, [*segments_of(space, problem.driving, course), *tail]
            )
    return None


def _way_back(
    checker: Checker, driving: Driving, start: Pose, end: Pose, strokes: Strokes, bound: float
) -> tuple[bool, Course]:
    cost, course = steer(checker, driving, start, end, strokes, bound, as_index(THOROUGH))
    return cost < bound and is_free(checker, driving.radius, start, course), course
