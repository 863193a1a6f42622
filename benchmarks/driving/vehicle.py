"""A simulated car-like vehicle: slow steering, a drifting pose estimate, and pure pursuit."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Pose = tuple[float, float, float]

SPEED = 0.5  # Metres a second
TICK = 0.05  # Seconds between two commands
LOCK_TO_LOCK = 1.5  # Seconds
POSITION_ERROR, YAW_ERROR = 0.03, 0.01  # Standard deviations, in metres on each axis and radians
DRIFT_TIME = 5.0  # Seconds in which the error forgets its past


class Model(NamedTuple):
    """A kind of vehicle. `turning_radius` is the tightest that it really drives."""

    footprint: list[tuple[float, float]]
    wheelbase: float
    turning_radius: float
    lookahead: float

    @property
    def curvature_rate(self) -> float:
        """The steering rate over the wheelbase, which it manages at every angle."""
        return 2.0 * math.atan(self.wheelbase / self.turning_radius) / LOCK_TO_LOCK / self.wheelbase


class Pace(NamedTuple):
    """The top speed in m/s, and the acceleration in m/s²."""

    speed: float
    acceleration: float


INSTANT, SLOW, FAST = Pace(SPEED, math.inf), Pace(SPEED, 1.0), Pace(1.5, 1.0)

FORKLIFT = Model([(-0.4, -0.5), (1.6, -0.5), (1.6, 0.5), (-0.4, 0.5)], 1.2, 1.5, 0.6)
SMALL_CAR = Model([(-0.12, -0.155), (0.46, -0.155), (0.46, 0.155), (-0.12, 0.155)], 0.33, 0.75, 0.5)


class Vehicle:
    """A kinematic bicycle. It stands at the start and at each cusp until its wheels have turned.

    One that is `hasty` does not, and goes from full speed ahead to full speed back at once.
    """

    def __init__(
        self, model: Model, pose: Pose, seed: int, hasty: bool = False, pace: Pace = INSTANT
    ) -> None:
        self.pace, self.speed = pace, 0.0
        self.model, self.pose, self.steering = model, pose, 0.0
        self._lock = math.atan(model.wheelbase / model.turning_radius)
        self._hasty, self._gear = hasty, 0.0
        self._random = np.random.default_rng(seed)
        self._error = self._noise()

    @property
    def estimate(self) -> Pose:
        """Where the vehicle believes that it is."""
        x, y, yaw = (self._error + self.pose).tolist()
        return x, y, yaw

    def drive(self, speed: float, curvature: float, seconds: float = TICK) -> None:
        """Steer toward a curvature as fast as the wheels allow, and roll on."""
        wanted = min(max(math.atan(self.model.wheelbase * curvature), -self._lock), self._lock)
        most = 2.0 * self._lock * seconds / LOCK_TO_LOCK
        self.steering += min(max(wanted - self.steering, -most), most)
        if self._hasty or abs(wanted - self.steering) < most:
            self._gear = speed
        x, y, yaw = self.pose
        speed, gain = speed if speed * self._gear > 0.0 else 0.0, self.pace.acceleration * seconds
        self.speed = min(max(speed, self.speed - gain), self.speed + gain)
        length = self.speed * seconds
        turn = length * math.tan(self.steering) / self.model.wheelbase
        middle = yaw + 0.5 * turn
        self.pose = x + length * math.cos(middle), y + length * math.sin(middle), yaw + turn
        kept = math.exp(-seconds / DRIFT_TIME)
        self._error = kept * self._error + math.sqrt(1.0 - kept * kept) * self._noise()

    def _noise(self) -> NDArray[np.float64]:
        return self._random.normal(0.0, (POSITION_ERROR, POSITION_ERROR, YAW_ERROR))


class Stroke(NamedTuple):
    """The poses from one cusp to the next, as complex positions and yaws."""

    gear: float
    points: NDArray[np.complex128]
    yaws: NDArray[np.float64]


def strokes_of(poses: NDArray[np.float64]) -> list[Stroke]:
    """Cut rows of (x, y, yaw) at their cusps, which is all that a controller knows of a path."""
    points, yaws = poses[:, 0] + 1j * poses[:, 1], poses[:, 2]
    gears = np.where((np.diff(points) * np.exp(-1j * yaws[:-1])).real < 0.0, -1.0, 1.0)
    cuts = [0, *(np.flatnonzero(np.diff(gears)) + 1).tolist(), len(gears)] if len(gears) else []
    return [
        Stroke(float(gears[begin]), points[begin : end + 1], yaws[begin : end + 1])
        for begin, end in itertools.pairwise(cuts)
    ]


class PurePursuit:
    """Follows one path, stroke by stroke. Past a stroke's end it aims along the last heading.

    It drives at full speed, and brakes for a stroke's end as late as the vehicle can.
    """

    def __init__(self, poses: NDArray[np.float64], lookahead: float, pace: Pace = INSTANT) -> None:
        self._pace = pace
        self._strokes, self._lookahead, self._nearest = strokes_of(poses), lookahead, 0

    def command(self, pose: Pose) -> tuple[float, float] | None:
        """Return the speed and the curvature to drive with, or None at the end of the path."""
        here = complex(pose[0], pose[1])
        while self._strokes:
            gear, points, yaws = self._strokes[0]
            distances = np.abs(points[self._nearest :] - here)
            rising = np.flatnonzero(np.diff(distances) > 0.0)
            passed = int(rising[0]) if len(rising) else len(distances) - 1
            self._nearest += passed
            onward = gear * np.exp(1j * yaws[-1])
            left = (points[-1] - here) / onward
            if self._nearest >= len(points) - 2 and left.real <= 0.5 * SPEED * TICK:
                self._strokes, self._nearest = self._strokes[1:], 0
                continue
            beyond = np.flatnonzero(distances[passed:] >= self._lookahead)
            if len(beyond):
                aim = points[self._nearest + beyond[0]]
            else:
                reach = math.sqrt(max(self._lookahead**2 - left.imag**2, 0.0))
                aim = points[-1] + onward * max(reach - left.real, 0.0)
            seen = (aim - here) * np.exp(-1j * pose[2])
            way = np.abs(np.diff(np.r_[here, points[self._nearest + 1 : -1], points[-1]])).sum()
            speed = min(self._pace.speed, math.sqrt(2.0 * self._pace.acceleration * way))
            return gear * speed, float(2.0 * seen.imag / abs(seen) ** 2)
        return None
