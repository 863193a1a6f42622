"""Splines near a plain path, as knots with their gentle legs."""

import cmath
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.backends.ops import wrap
from rs_planner.checks import Pose
from rs_planner.kernel.smooth.task import FREE, required
from rs_planner.path import Path, make_path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.tally import gear_of, lengths_of, strokes_of
from rs_planner.preferences.through.smooth.gentle import Floats
from rs_planner.preferences.through.smooth.seeds import is_allowed_at_goal, wheels_for
from rs_planner.preferences.through.smooth.spline import (
    TURN,
    UNKNOWNS,
    YAW,
    Frame,
    Spline,
    chords_of,
    splines,
)
from rs_planner.preferences.through.smooth.trails import Knot, Leg, Tour, leg_of
from rs_planner.segments import Segment, clothoids_between

# Of its cost. A gentle leg no longer than a ramp is preferred to one that gains less than this.
COMFORT = 0.01
DIRECT = 1.3  # Chords. A plain leg that is longer is a manoeuvre, which no spline follows.
SLIGHT_STROKE = 0.02  # Of a leg. A cusp this near a waypoint is taken to lie on it.
ROOMY = 2.0  # Ramps. The kernel finds the cusp of a longer leg by itself.
LEVEL = 1e-11  # Radians, or of a bend. A slighter bend is none, and a slighter change of it too.


class Node(NamedTuple):
    """A waypoint or a cusp, with the pose of the plain path there and its way to it, in metres."""

    place: tuple[float, ...]
    passing: Sequence[float]
    reach: float
    driven: float
    length: float
    is_waypoint: bool


def spline_knots(
    tour: Tour, guide: Sequence[Path], passings: Floats, reach: Floats
) -> Iterator[list[Knot | None]]:
    """For each spline near a plain path, its knot at each waypoint where it has one.

    `passings` are poses on that path, at or beside the waypoints. `reach` says by how many metres
    the spline may miss each.
    """
    nodes = list(_nodes(tour, guide, passings.tolist(), reach.tolist()))
    frame = _frame(tour, paced(nodes, tour.check))
    if frame.gears.any():
        for spline in splines(frame):
            yield list(_knots(tour, nodes, frame, spline))


def _nodes(
    tour: Tour, guide: Sequence[Path], passings: list[list[float]], reach: list[float]
) -> Iterator[Node]:
    (sharpness, top), radius = wheels_for(tour), tour.terms.radius
    yield Node(tour.start, tour.start, 0.0, 0.0, 0.0, False)
    for index, leg in enumerate(paced(guide, tour.check)):
        strokes = strokes_of(lengths_of([leg]))
        if strokes and index == len(guide) - 1:
            strokes[-1] -= tour.terms.approach * radius
        length = sum(map(abs, strokes))
        has_cusp = len(strokes) == 2 and min(map(abs, strokes)) > SLIGHT_STROKE * length
        if has_cusp and length < ROOMY * top / sharpness * radius:
            first = strokes.pop(0)
            cusp = leg.pose_at(abs(first))
            yield Node(cusp[:2], cusp, length, first, abs(first), False)
        way = sum(strokes), sum(map(abs, strokes))
        yield Node(tour.places[index], passings[index], reach[index], *way, True)


def _frame(tour: Tour, nodes: Sequence[Node]) -> Frame:
    terms = tour.terms
    rows = np.array([(*one.place[:2], *one.passing, *one[2:5], len(one.place)) for one in nodes])
    given, passed, yaws = rows[:, :2], rows[:, 2:4], rows[:, 4]
    reach, driven, lengths = rows[:, 5:8].T / terms.radius
    places = (given - given[0]) @ [1.0, 1j] / terms.radius
    places[-1] -= cmath.rect(terms.approach, yaws[-1])
    guess, is_free = np.zeros((len(rows), UNKNOWNS)), np.ones((len(rows), UNKNOWNS), bool)
    is_free[:, :YAW], is_free[:, YAW] = reach[:, None] > 0.0, rows[:, 8] == 2
    is_free[-1, YAW] = bool(terms.tolerance and not terms.approach)
    guess[:, :YAW], guess[:, YAW] = is_free[:, :YAW] * (passed - given) / terms.radius, yaws

    frame = Frame(
        places, reach, guess, is_free, np.empty(0), wheels_for(tour).sharpness, tour.check
    )
    chords = np.abs(chords_of(frame, guess))
    is_direct = (lengths[1:] <= DIRECT * chords + reach[1:] + reach[:-1]) & (chords > 0.0)
    # Where two waypoints are passed at one point, the gear is that of the leg before.
    signs = itertools.accumulate(paced(driven.tolist(), tour.check), lambda a, b: gear_of(b or a))
    gears = np.array(list(signs))[1:] * is_direct
    for at, end in (0, terms.entry), (-1, terms.exit):
        if (turn := required(end, gears[at])) != FREE:
            guess[at, TURN], is_free[at, TURN] = turn, False
    return frame._replace(gears=gears)


def _knots(tour: Tour, nodes: list[Node], frame: Frame, spline: Spline) -> Iterator[Knot | None]:
    last, start, states = len(tour.places) - 1, tour.start, spline.states
    moves, yaws = (states[:, :YAW] * tour.terms.radius).tolist(), states[:, YAW].tolist()
    level = LEVEL / max(spline.legs.third.max(), 1.0)
    turns, bends = (
        np.where(abs(each) <= level, 0.0, each.clip(-1.0, 1.0)).tolist()
        for each in (states[:, TURN], spline.legs.bends * spline.gears[:, None])
    )
    thirds, gears = (spline.legs.third * spline.gears).tolist(), [*spline.gears.tolist(), 0.0]
    is_good = [*spline.is_good().tolist(), False]
    stops = [at for at, node in enumerate(paced(nodes, tour.check)) if node.is_waypoint]
    for index, (first, at) in enumerate(itertools.pairwise(paced([0, *stops], tour.check))):
        place, yaw = nodes[at].place, wrap(yaws[at]) if frame.is_free[at, YAW] else yaws[at]
        pose, known = (place[0] + moves[at][0], place[1] + moves[at][1], yaw), None
        if all(is_good[first:at]):
            known = _gentle_leg(tour, index, start, pose, thirds[first:at], bends[first:at])
        is_allowed = index < last or is_allowed_at_goal(tour, yaw)
        if is_allowed and (is_good[at - 1] or is_good[at]):
            yield Knot(pose, turns[at], gears[at - 1] or gears[at], known)
        else:
            yield None
        start = pose


def _gentle_leg(
    tour: Tour,
    index: int,
    start: Pose,
    end: Pose,
    thirds: list[float],
    turns: list[list[float]],
) -> Leg:
    radius, (sharpness, top) = tour.terms.radius, wheels_for(tour)
    pieces = [one for part in zip(thirds, turns, strict=True) for one in _clothoids(*part, radius)]
    if index == len(tour.places) - 1:
        pieces.append(Segment(0.0, tour.terms.approach * radius))
    path, cost = leg_of(tour, index, make_path(start, end, pieces))
    ramps = 3.0 * sum(map(abs, thirds)) * sharpness / top
    return Leg(path, cost * (1.0 - COMFORT / max(ramps, 1.0)))


def _clothoids(third: float, turns: list[float], radius: float) -> Iterator[Segment]:
    if max(turns) - min(turns) <= LEVEL * abs(turns[0]):
        turns = [turns[0]] * 4
    for near, far in itertools.pairwise(turns):
        rate = (far - near) / abs(third) / radius / radius
        yield from clothoids_between(near / radius, far / radius, third * radius, rate)
