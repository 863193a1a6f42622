"""`Follower`: takes a vehicle from stroke to stroke, from path to path, and to a stop."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rs_planner import checks
from rs_planner.checks import Pose
from rs_planner.errors import InvalidInputError
from rs_planner.following import law, strokes
from rs_planner.path import Path
from rs_planner.segments import sharpest_curvature
from rs_planner.timing.limits import Limits

# Too far off is half a radius, within these metres. A replan may begin 0.2 m beside the vehicle.
OFF_PATH_RADII, OFF_PATH_METRES, OFF_PATH_RADIANS = 0.5, (0.3, 1.0), 1.0
LOCK_SLACK = 1e-6  # Of full lock, for rounding


@dataclass(frozen=True)
class Command:
    """What to drive with until the next step. It is always safe to send.

    Attributes:
        speed: In m/s, negative in reverse.
        curvature: In 1/m, positive with the wheels turned to the left.
        done: Whether the whole path has been driven, and the speed is zero.
        fault: Why the follower is stopping short of that, or "" if it is not.
    """

    speed: float
    curvature: float
    done: bool
    fault: str = ""


class Follower:
    """Drives a path in closed loop, from rest, with commands that keep the limits.

    Args:
        path: Plain or smooth. It should begin at or beside the vehicle.
        limits: The vehicle's. They need a `speed` or an `acceleration`.
        turning_radius: The vehicle's true tightest. Plan with a larger one, such as a quarter
            more, so that there is steering left to correct with.
        start_curvature: How the wheels stand now.
    """

    def __init__(
        self, path: Path, limits: Limits, turning_radius: float, *, start_curvature: float = 0.0
    ) -> None:
        self._limits, self._vehicle = limits, _checked_vehicle(limits, turning_radius)
        radius = self._vehicle.radius
        curvature = checks.number("start_curvature", start_curvature)
        if abs(curvature) * radius > 1.0 + LOCK_SLACK:
            raise InvalidInputError(
                f"start_curvature={curvature!r} is beyond full lock at turning_radius={radius!r}"
            )
        self._speed, self._curvature = 0.0, curvature
        self._farthest = float(np.clip(OFF_PATH_RADII * radius, *OFF_PATH_METRES))
        self._stroke: law.Stroke | None = None  # The one under way. None while stopping.
        self._sample = 0
        # The arc along which it has braked since it last followed a stroke
        self._braked_metres, self._braking_curvature = 0.0, 0.0
        self._path: Path | None = None
        self._ahead: deque[law.Stroke] = deque()  # The strokes that have not begun
        self.switch(path)

    def switch(self, path: Path) -> None:
        """Follow this path from the next step on, with the present speed and steering.

        It clears a fault. If the path is refused, the old one stays. Given the path that is
        under way, it keeps its place.
        """
        vehicle, limits = self._vehicle, self._limits
        _check_path(path, vehicle.radius)
        if path == self._path and (self._stroke or self._ahead):
            self._fault = ""
            return
        samples = path.sample(strokes.STEP_RADII * vehicle.radius)
        ahead = deque(strokes.strokes_of(samples, vehicle, limits))
        self._must_be_at = None if ahead else path.end  # Checked once, in the next step
        self._end = path.end if ahead else None  # Checked once it stands there
        if not ahead or ahead[0].gear * self._speed <= 0.0:
            self._stroke = None
        elif self._stroke:
            self._stroke, self._sample = strokes.continued(
                self._stroke, self._sample, ahead.popleft(), vehicle, limits
            )
        else:
            self._stroke, self._sample = ahead.popleft(), 0
        self._path, self._ahead, self._fault = path, ahead, ""

    def step(self, pose: Sequence[float], dt: float) -> Command:
        """The command for the next `dt` seconds, from the rear axle's (x, y, yaw).

        It brakes, and says why in `fault`, for as long as the pose is not finite. Once the vehicle
        is too far off its path, it does so until `switch` is called.
        """
        dt, here = checks.positive("dt", dt), _finite_pose(pose)
        if here is None:
            return self._brake(dt, self._fault or f"the pose is not finite: {checks.shown(pose)}")
        if self._must_be_at:
            self._check_near(self._must_be_at, here)
            self._must_be_at = None
        place = None if self._fault else self._advance(here, dt)
        if place is None or self._stroke is None:
            is_over = not (self._ahead or self._fault)
            if is_over and self._end and not law.braked(self._vehicle, self._speed, dt):
                self._check_near(self._end, here)
                self._end = None
            return self._brake(dt, self._fault)
        self._speed, self._curvature = law.control(
            self._vehicle, self._stroke, place, self._speed, self._curvature, dt
        )
        if self._speed:
            self._braked_metres = 0.0
        return Command(self._speed + 0.0, self._curvature, False)

    def _advance(self, pose: Pose, dt: float) -> law.Place | None:
        """The place on the stroke to drive, or None if the vehicle is to brake or stand."""
        while self._stroke or (self._ahead and not self._speed):
            stroke = self._stroke or self._begin_stroke(pose)
            place = law.locate(stroke, self._sample, *pose)
            self._sample = place.sample
            beyond = max(-place.along, -place.left, 0.0)
            self._check_off_path(math.hypot(place.offset, beyond), abs(place.heading_error))
            if self._fault:
                break
            if not law.is_at_end(self._vehicle, place, self._speed, dt):
                return place
            self._stroke = None
        return None

    def _begin_stroke(self, pose: Pose) -> law.Stroke:
        arc = self._braking_curvature, self._braked_metres
        self._stroke = strokes.with_way_back(
            self._ahead.popleft(), pose, *arc, self._vehicle, self._limits
        )
        self._sample = 0
        return self._stroke

    def _brake(self, dt: float, fault: str) -> Command:
        """The wheels stay as they are."""
        if self._speed:
            self._speed = law.braked(self._vehicle, self._speed, dt)
            self._braked_metres += abs(self._speed) * dt
            self._braking_curvature = self._curvature
        is_done = not (fault or self._speed or self._ahead or self._stroke)
        return Command(self._speed, self._curvature, is_done, fault)

    def _check_near(self, on_path: Pose, pose: Pose) -> None:
        radians = abs(math.remainder(pose[2] - on_path[2], math.tau))
        self._check_off_path(math.dist(on_path[:2], pose[:2]), radians)

    def _check_off_path(self, metres: float, radians: float) -> None:
        if metres > self._farthest or radians > OFF_PATH_RADIANS:
            self._fault = (
                f"the vehicle is {metres:.3g} m and {radians:.2f} rad off its path, and at most"
                f" {self._farthest:.3g} m and {OFF_PATH_RADIANS:g} rad are allowed:"
                " plan again, and switch to that path"
            )


def _checked_vehicle(limits: Limits, turning_radius: float) -> law.Vehicle:
    if not isinstance(limits, Limits):
        raise InvalidInputError(f"limits must be a Limits, got {checks.shown(limits)}")
    vehicle = law.Vehicle(
        checks.positive("turning_radius", turning_radius),
        limits.acceleration or math.inf,
        limits.lateral_acceleration or math.inf,
        limits.curvature_rate or math.inf,
    )
    fastest = max(strokes.top_speed(limits, gear) for gear in (1.0, -1.0))
    if fastest == vehicle.acceleration == math.inf:
        raise InvalidInputError(
            "nothing limits the speed in both gears: give limits.speed or limits.acceleration"
        )
    return vehicle


def _check_path(path: Path, radius: float) -> None:
    if not isinstance(path, Path):
        raise InvalidInputError(f"path must be a Path, got {checks.shown(path)}")
    sharpest = max(map(sharpest_curvature, path.segments), default=0.0)
    if sharpest * radius > 1.0 + LOCK_SLACK:
        raise InvalidInputError(
            f"the path turns with a radius of {1.0 / sharpest:.6g} m, which is tighter than"
            f" turning_radius={radius!r}"
        )


def _finite_pose(pose: Sequence[float]) -> Pose | None:
    """None for three numbers that are not all finite. What is no pose at all raises."""
    try:
        return checks.pose("pose", pose)
    except InvalidInputError:
        numbers = checks.table("pose", pose, (3,))
        if numbers.size == 3 and not np.isfinite(numbers).all():
            return None
        raise
