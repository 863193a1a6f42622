"""The knots that the search begins with: from a plain path, from splines and from the chords."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from rs_planner.backends.ops import wrap
from rs_planner.checks import Pose
from rs_planner.kernel.smooth.task import FREE, Wheels, required, wheels_of
from rs_planner.kernel.weighted.heading_search import allows
from rs_planner.kernel.weighted.pricing import prices
from rs_planner.path import Path, make_path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.wheels import turns_at_ends
from rs_planner.preferences.tally import gear_of, lengths_of
from rs_planner.preferences.through.smooth.gentle import Floats
from rs_planner.preferences.through.smooth.spline import TURN, YAW, Frame, Spline, splines
from rs_planner.preferences.through.smooth.trails import Course, Knot, Leg, leg_of
from rs_planner.segments import Segment

# Of its cost. A gentle leg no longer than a ramp is preferred to one that gains less than this.
COMFORT = 0.01
DIRECT = 1.3  # Chords. A plain leg that is longer is a manoeuvre, which no spline follows.
LEVEL = 1e-11  # Of the full curvature, and radians. Bends that differ less make one arc.


def wheels_for(course: Course) -> Wheels:
    return wheels_of(course.terms.sharpness * course.terms.radius * course.terms.radius)


def plain_knots(course: Course, legs: Sequence[Path]) -> list[list[Knot]]:
    """For each waypoint, knots in the poses of a plain path."""
    radius, top, layers = course.terms.radius, wheels_for(course).top, []
    gear = next((gear_of(length) for leg in legs for length in lengths_of([leg])), 1.0)
    for leg in paced(legs, course.check):
        lengths, turn = lengths_of([leg]), 0.0
        if lengths:
            gear, turn = gear_of(lengths[-1]), top * turns_at_ends(leg, radius)[1]
        hint = leg if course.terms.min_stroke else None
        turns = dict.fromkeys((turn, 0.5 * turn, 0.0, FREE))
        layers.append([Knot(leg.end, one, gear, None, hint) for one in turns])
    layers[-1] = [layers[-1][0]._replace(hint=None) if course.terms.approach else layers[-1][0]]
    return layers


def chord_knots(course: Course, index: int) -> Iterator[Knot]:
    """Knots with straight wheels in either gear: along each chord, and between the two."""
    place = course.places[index]
    before, after = course.places[index - 1] if index else course.start, course.places[index + 1]
    arriving = math.atan2(place[1] - before[1], place[0] - before[0])
    leaving = math.atan2(after[1] - place[1], after[0] - place[0])
    bearings = arriving, leaving, arriving + 0.5 * wrap(leaving - arriving)
    for gear in 1.0, -1.0:
        if prices(course.terms.weights, gear)[0] < math.inf:
            for yaw in place[2:] or [wrap(one + (gear < 0.0) * math.pi) for one in bearings]:
                yield Knot((place[0], place[1], yaw), 0.0, gear)


def spline_knots(
    course: Course, guide: Sequence[Path], reach: Floats | None = None
) -> Iterator[list[Knot | None]]:
    """For each spline near a plain path, its knot at each waypoint where it has one.

    `reach` says by how many metres it may miss each.
    """
    frame, states = _frame(course, guide, reach)
    if frame.gears.any():
        for spline in splines(frame, states, course.check):
            yield list(_knots(course, frame, spline))


def _frame(course: Course, guide: Sequence[Path], reach: Floats | None) -> tuple[Frame, Floats]:
    terms, count = course.terms, len(guide)
    poses = np.array([course.start, *(leg.end for leg in paced(guide, course.check))])
    given = np.array([course.start[:2], *(one[:2] for one in paced(course.places, course.check))])
    places, sideways = (given - given[0]) @ [1.0, 1j] / terms.radius, 1j * np.exp(1j * poses[:, 2])
    places[-1] += terms.approach * 1j * sideways[-1]
    driven = np.array([sum(lengths_of([leg])) for leg in paced(guide, course.check)]) / terms.radius
    lengths = np.array([leg.length for leg in guide]) / terms.radius
    driven[-1] -= terms.approach
    lengths[-1] -= abs(terms.approach)
    chords = abs(np.diff(places))
    gears = np.where((lengths <= DIRECT * chords) & (chords > 0.0), np.sign(driven), 0.0)
    gears[1:][gears[1:] * gears[:-1] < 0.0] = 0.0  # The wheels are free to turn at a cusp.

    states, is_free = np.zeros((count + 1, 3)), np.zeros((count + 1, 3), bool)
    states[:, YAW], is_free[:, TURN] = poses[:, 2], True
    is_free[1:-1, YAW] = [len(place) == 2 for place in course.places[:-1]]
    is_free[-1, YAW] = bool(terms.tolerance and not terms.approach)
    for at, end in (0, terms.entry), (-1, terms.exit):
        if (turn := required(end, gears[at])) != FREE:
            states[at, TURN], is_free[at, TURN] = turn, False
    sharpness = wheels_for(course).sharpness
    return Frame(places, sideways, np.zeros(count + 1), is_free, gears, sharpness), states


def _knots(course: Course, frame: Frame, spline: Spline) -> Iterator[Knot | None]:
    last, start = len(course.places) - 1, course.start
    states, gears = spline.states[1:].tolist(), [*frame.gears.tolist(), 0.0]
    is_good = [*spline.is_good.tolist(), False]
    for index, place in enumerate(paced(course.places, course.check)):
        _, yaw, turn = states[index]
        yaw = wrap(yaw) if frame.is_free[index + 1, YAW] else yaw
        pose, known = (place[0], place[1], yaw), None
        if is_good[index]:
            length = gears[index] * float(spline.legs.third[index])
            turns = (gears[index] * spline.legs.bends[index]).tolist()
            known = _gentle_leg(course, index, start, pose, length, turns)
        is_allowed = index < last or is_allowed_at_goal(course, yaw)
        if is_allowed and (is_good[index] or is_good[index + 1]):
            yield Knot(pose, min(max(turn, -1.0), 1.0), gears[index] or gears[index + 1], known)
        else:
            yield None
        start = pose


def is_allowed_at_goal(course: Course, yaw: float) -> bool:
    terms, goal = course.terms, course.places[-1]
    if len(goal) == 2 or not terms.tolerance:
        return True
    return bool(allows(terms.tolerance, terms.either, wrap(yaw - goal[2])))


def _gentle_leg(
    course: Course, index: int, start: Pose, end: Pose, third: float, turns: list[float]
) -> Leg:
    """Each clothoid is cut where its curvature is zero, as the kernel's are."""
    radius, level, pieces = course.terms.radius, LEVEL / max(abs(third), 1.0), []
    turns = [0.0 if abs(turn) <= level else min(max(turn, -1.0), 1.0) for turn in turns]
    if max(turns) - min(turns) <= level:
        turns = [turns[0]] * 4
    for near, far in itertools.pairwise(turns):
        rate = (far - near) / abs(third) / radius / radius
        for a, b in ((near, 0.0), (0.0, far)) if near * far < 0.0 else ((near, far),):
            share = (b - a) / (far - near) if rate else 1.0
            pieces.append(Segment(0.5 * (a + b) / radius, share * third * radius, rate))
    if index == len(course.places) - 1:
        pieces.append(Segment(0.0, course.terms.approach * radius))
    path, cost = leg_of(course, index, make_path(start, end, pieces))
    sharpness, top = wheels_for(course)
    return Leg(path, cost * (1.0 - COMFORT * min(top / sharpness / abs(3.0 * third), 1.0)))
