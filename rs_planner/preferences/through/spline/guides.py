"""First guesses for a spline: from the polyline through the waypoints, or from a plain path."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.backends.ops import PI
from rs_planner.kernel.objective import allows_cusps
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.target import strokes_of
from rs_planner.preferences.through.legs import states_of
from rs_planner.preferences.through.route import Floats, Points, Route

# Tolerances. The direction between waypoints that are this far apart is more than noise.
CLEAR_STEP = 3.0
LONGEST_STEP = 1.5  # Radii. Across a longer one, a U-turn would look like a cusp.
LONGEST_LEG = 3.0  # Radii. A longer one leaves so much play that a lattice serves it.
TURN_BACK = 2.0 * PI / 3.0  # Radians. A polyline that turns by more is taken to have a cusp.

DIRECT = 1.3  # Chords. A plain leg that is longer is a manoeuvre, which no spline follows.
SLIGHT_STROKE = 0.02  # Of a leg. A cusp this near a waypoint is taken to lie on it.
OVERRUN = 0.15  # Of a leg. Slow wheels take a vehicle farther before a cusp than plain ones do.
ROOMY = 2.0  # Ramps. The smooth solver finds the cusp of a longer leg by itself.


class Cusp(NamedTuple):
    """A cusp within the leg that leaves a row, and the signed radii that lead to it."""

    row: int
    place: complex
    yaw: float
    driven: float


class Guide(NamedTuple):
    """Where and how each waypoint is passed. It may face the other way, with all gears swapped.

    `driven` is the signed radii of each leg, from its cusp on if it has one. It is 0 for a leg
    that the spline is to leave out. The last `straights` legs are to be straight.
    """

    place: Points
    yaw: Floats
    driven: Floats
    cusps: list[Cusp]
    straights: int = 0


def along_polyline(route: Route, noise: float = 1.0) -> Guide:
    """What stays within this share of the tolerance is taken for noise."""
    keys, turn_backs = _key_rows(route, noise * float(route.reach[:-1].max()))
    rows, chords = np.arange(len(route.place)), np.diff(route.place[keys]) / route.radius
    gears = np.cumprod(np.where(np.isin(keys[:-1], turn_backs), -1.0, 1.0))
    along = np.interp(rows, keys, np.append(0.0, np.cumsum(abs(chords))))
    middles = 0.5 * (along[keys[:-1]] + along[keys[1:]])
    yaw = np.interp(along, middles, np.unwrap(np.angle(gears * chords)))
    driven = np.diff(along) * np.repeat(gears, np.diff(keys))
    driven[route.gaps > LONGEST_LEG] = 0.0
    if not allows_cusps(route.weights):
        driven[turn_backs] = 0.0
    turn_backs = [row for row in turn_backs if driven[row - 1] and driven[row]]
    cusps = [
        Cusp(row, route.place[row], yaw[row], 0.25 * driven[row - 1])
        for row in paced(turn_backs, route.check)
    ]
    return Guide(route.place, yaw, driven, cusps)


def _key_rows(route: Route, reach: float) -> tuple[list[int], list[int]]:
    """Rows a clear step apart, from the start to the goal, and those where the way turns back."""
    places = route.place.tolist()
    step = min(CLEAR_STEP * reach, LONGEST_STEP * route.radius)
    keys, turn_backs, farthest, direction = [0], [], 0, 0j
    for row, place in enumerate(paced(places, route.check)):
        onward = (place - places[farthest]) * direction.conjugate()
        if onward.real > 0.0:
            farthest = row
        is_back = onward.real < -2.0 * reach and abs(cmath.phase(onward)) > TURN_BACK
        if is_back:
            turn_backs.append(farthest)
            keys += [farthest] * (farthest != keys[-1])
        chord = place - places[keys[-1]]
        if is_back or abs(chord) > step:
            keys.append(row)
            farthest, direction = row, chord / abs(chord)
    if len(keys) > 1 and keys[-1] not in turn_backs:
        keys.pop()
    return [*keys, route.goal_row], turn_backs


def along_path(route: Route, legs: Sequence[Path]) -> Guide:
    (place, yaw, _), (sharpness, top) = states_of(route, legs), route.wheels
    driven, cusps = np.zeros(len(legs)), []
    slack = (route.reach[:-1] + route.reach[1:]) / route.radius
    for row, leg in enumerate(paced(legs, route.check)):
        strokes = strokes_of(length / route.radius for _, length in leg.segments)
        begin, end = complex(*leg.start[:2]), complex(*leg.end[:2])
        if strokes and row == len(legs) - 1:
            strokes[-1] -= route.approach
            end -= cmath.rect(route.preferences.approach, leg.end[2])
        length = sum(map(abs, strokes))
        has_cusp = len(strokes) == 2 and min(map(abs, strokes)) > SLIGHT_STROKE * length
        if has_cusp and length < ROOMY * top / sharpness:
            x, y, heading = leg.pose_at(abs(strokes[0]) * route.radius)
            overrun = math.copysign(OVERRUN * length, strokes[0])
            cusp = complex(x, y) + cmath.rect(overrun * route.radius, heading)
            cusps.append(Cusp(row, cusp, heading, strokes[0] + overrun))
            driven[row] = strokes[1] - overrun
        elif length <= DIRECT * abs(end - begin) / route.radius + slack[row]:
            driven[row] = sum(strokes)
    return Guide(place, yaw, driven, cusps)
