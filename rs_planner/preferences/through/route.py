"""`Route`: the problem that `plan_through` states, and `States`, which are ways to pass it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.ops import HALF_PI, PI, TWO_PI
from rs_planner.checks import Pose
from rs_planner.costs import weights_of
from rs_planner.kernel.geometry.frame import last_place
from rs_planner.kernel.objective import EVEN, Weights, allows_cusps
from rs_planner.kernel.smooth.task import FREE, Wheels, wheels_of
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.pacing import Check, paced
from rs_planner.preferences.smooth.wheels import start_turn
from rs_planner.preferences.strokes import in_radii
from rs_planner.preferences.target import approach_in_radii

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Points = NDArray[np.complex128]  # x + iy

# Radii, across both turning circles. A wider miss saves no further loop.
WIDEST_MISS = 4.0
PATH_ROUNDING = 1e-9  # Radii. The path as a whole is only promised to be this exact.


class States(NamedTuple):
    """Ways to pass waypoints, in metres and radians, with a row for each waypoint.

    `turn` is the curvature as a share of the full one. It is FREE where the leg that arrives may
    choose it, and NaN where the usual choices are to be tried.
    """

    place: Points
    yaw: Floats
    turn: Floats

    def at(self, index: Any) -> "States":
        return States(self.place[index], self.yaw[index], self.turn[index])

    def beside(self, other: "States") -> "States":
        """With the other's columns after its own."""
        place, yaw = np.hstack([self.place, other.place]), np.hstack([self.yaw, other.yaw])
        return States(place, yaw, np.hstack([self.turn, other.turn]))

    def poses(self) -> list[Pose]:
        columns = self.place.real.tolist(), self.place.imag.tolist(), self.yaw.tolist()
        return list(zip(*columns, strict=True))


class Route(NamedTuple):
    """The start in row 0, then the waypoints, of which the last is the goal.

    Attributes:
        yaw, heading_tolerance: The allowed headings. The tolerance is π where any will do.
        reach: The metres by which each place may be missed.
        weights: The objective, in radii.
        preferences: The rest of the query. Its costs and tolerances are already in the above.
    """

    place: Points
    yaw: Floats
    heading_tolerance: Floats
    reach: Floats
    radius: float
    weights: Weights
    preferences: Preferences
    check: Check

    @property
    def goal_row(self) -> int:
        return len(self.place) - 1

    @property
    def start(self) -> Pose:
        return float(self.place[0].real), float(self.place[0].imag), float(self.yaw[0])

    @property
    def gaps(self) -> Floats:
        """The radii from each place to the next."""
        return np.abs(np.diff(self.place)) / self.radius

    @property
    def approach(self) -> float:
        """In radii."""
        return approach_in_radii(self.preferences.approach, self.radius)

    @property
    def min_stroke(self) -> float:
        """In radii."""
        return in_radii(self.preferences.min_stroke, self.radius)

    @property
    def wheels(self) -> Wheels:
        """In radii. Without a sharpness, a ramp is too short to count."""
        return wheels_of((self.preferences.sharpness or math.inf) * self.radius * self.radius)

    @property
    def has_play(self) -> Flags:
        """For each row, whether it allows more than one pose."""
        has_play = (self.heading_tolerance > 0.0) | (self.reach > 0.0)
        has_play[-1] |= self.preferences.either_heading
        return has_play

    @property
    def plain_preferences(self) -> Preferences:
        """Without those that tie a leg to the one before it."""
        return replace(self.preferences, min_stroke=0.0, sharpness=None, start_curvature=None)

    @property
    def start_turn(self) -> float:
        sharpness, curvature = self.preferences.sharpness, self.preferences.start_curvature
        return FREE if sharpness is None else start_turn(self.radius, sharpness, curvature)

    def charging(self, for_cusp: float) -> "Route":
        """The route with so much on top of each cusp's price, where cusps are allowed."""
        if not allows_cusps(self.weights):
            return self
        return self._replace(weights=self.weights._replace(cusp=self.weights.cusp + for_cusp))


def route_of(
    start: Pose,
    places: Sequence[tuple[float, ...]],
    radius: float,
    preferences: Preferences,
    check: Check,
) -> Route:
    rows = ((*place, math.nan)[:3] for place in paced([start, *places], check))
    x, y, yaw = np.fromiter(itertools.chain.from_iterable(rows), float).reshape(-1, 3).T
    heading_tolerance = np.zeros(len(x))
    heading_tolerance[-1] = preferences.heading_tolerance
    is_free = np.isnan(yaw) | (heading_tolerance >= (HALF_PI if preferences.either_heading else PI))
    heading_tolerance[is_free] = PI

    reach = np.full(len(x), preferences.waypoint_tolerance)
    reach[0], reach[-1] = 0.0, preferences.position_tolerance
    if reach.any():
        rounding = 2.0 * last_place(abs(x).max(), abs(y).max()) + PATH_ROUNDING * radius
        reach = np.clip(reach - rounding, 0.0, WIDEST_MISS * radius)
    weights = weights_of(preferences.costs, radius) or EVEN
    return Route(
        x + 1j * y,
        np.nan_to_num(yaw),
        heading_tolerance,
        reach,
        radius,
        weights,
        preferences,
        check,
    )


def wrapped(angles: Floats) -> Floats:
    """Angles of a few turns, within ±π. One that lies there already stays as it is."""
    return angles - TWO_PI * np.rint(angles / TWO_PI)


def allowed_yaws(route: Route, rows: Any, yaws: Floats) -> Floats:
    """The nearest headings that these rows allow, within ±π. The arrays broadcast."""
    middle, tolerance = route.yaw[rows], route.heading_tolerance[rows]
    offset = wrapped(yaws - middle)
    if route.preferences.either_heading:
        is_opposite = (rows == route.goal_row) & (abs(offset) > HALF_PI)
        half_turn = np.where(is_opposite, np.copysign(PI, offset), 0.0)
        middle, offset = middle + half_turn, offset - half_turn
    return wrapped(np.where(abs(offset) < tolerance, yaws, middle + np.copysign(tolerance, offset)))


def allowed_places(route: Route, rows: Any, places: Points) -> Points:
    """The nearest positions that these rows allow. The arrays broadcast."""
    given, reach = route.place[rows], route.reach[rows]
    miss = abs(places - given)
    share = reach / np.maximum(miss, np.maximum(reach, np.finfo(float).tiny))
    nearest = np.where(miss <= reach, places, given + share * (places - given))
    return np.where(miss <= PATH_ROUNDING * reach, given, nearest)


def allowed(route: Route, states: States) -> States:
    """The nearest states that the route allows, for one state in each row."""
    rows = np.arange(len(route.place))
    place, yaw = allowed_places(route, rows, states.place), allowed_yaws(route, rows, states.yaw)
    return States(place, yaw, states.turn)


def on_waypoints(route: Route, yaws: Floats) -> States:
    """The states that meet each place exactly, in the allowed heading nearest to these."""
    rows = np.arange(len(route.place))
    return States(route.place, allowed_yaws(route, rows, yaws), np.full(len(rows), math.nan))


def rows_near(is_marked: Flags, along: Any, margin: float) -> Flags:
    """The rows within a margin of a marked leg, by a measure that rises from row to row."""
    legs, edges = np.flatnonzero(is_marked), np.zeros(len(along) + 1, int)
    np.add.at(edges, np.searchsorted(along, along[legs] - margin), 1)
    np.add.at(edges, np.searchsorted(along, along[legs + 1] + margin, "right"), -1)
    return np.cumsum(edges[:-1]) > 0
