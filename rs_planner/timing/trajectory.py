"""`Trajectory`: a path's samples with their times and speeds, and the state at any time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rs_planner import checks
from rs_planner.backends.locks import cached_property
from rs_planner.errors import InvalidInputError
from rs_planner.kernel.geometry import sampling
from rs_planner.kernel.geometry.sampling import END, LENGTH, SEGMENTS
from rs_planner.samples import Numbers, Samples, poses_on, table_of_parts
from rs_planner.segments import Segment
from rs_planner.timing.fastest import Joint, Phase, cornering_pace, fastest, steady_pace
from rs_planner.timing.limits import Limits

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The arrays of `Samples`, row for row, and when and how fast to leave each pose.

    Attributes:
        poses, distance, curvature, direction: As in `Samples`.
        time: Seconds from the start to when the vehicle leaves the pose.
        speed: In m/s, negative in reverse.
        wait: Seconds for which it has stood there by then, turning its wheels.
    """

    poses: Floats
    distance: Floats
    curvature: Floats
    direction: NDArray[np.int8]
    time: Floats
    speed: Floats
    wait: Floats
    _schedule: Schedule = field(repr=False)

    @property
    def duration(self) -> float:
        """Seconds from the start of the path to its end."""
        return self._schedule.duration

    def at(self, time: ArrayLike) -> Trajectory:
        """The exact state at a time, or at an array of times, whose shape each field then has.

        Before 0 it is that of the start, and after `duration` that of the end.
        """
        times = checks.table("time", time).astype(np.float64)
        if np.isnan(times).any():
            raise InvalidInputError(f"time must be a number, got {checks.shown(time)}")
        columns = self._schedule.at(times.ravel())
        shaped: list[Any] = [each.reshape(times.shape + each.shape[1:])[()] for each in columns]
        return Trajectory(*shaped, _schedule=self._schedule)  # type: ignore[misc]


class Schedule:
    """The fastest drive along a path, which is given by its record and its sharpnesses.

    Attributes:
        times: When each phase begins, and then when the last one ends.
    """

    def __init__(
        self, record: Numbers, sharpnesses: Numbers, limits: Limits, start_speed: float
    ) -> None:
        if not isinstance(limits, Limits):
            raise InvalidInputError(f"limits must be a Limits, got {checks.shown(limits)}")
        start_speed = checks.number("start_speed", start_speed)
        self._given = record, sharpnesses, limits, start_speed
        phases, joints = fastest(_placed(record, sharpnesses), limits, start_speed)
        joints.append(Joint(record[LENGTH], 0.0, 0.0, len(phases)))
        standing = Phase(0.0, 0.0, 0.0, 0.0, 0.0, False, 0.0, 0.0, 1.0)
        self._phases, self._joints = np.array(phases or [standing]), np.array(joints)
        self.times = np.cumsum([0.0, *Phase(*self._phases.T).duration])  # type: ignore[misc]
        self.duration = float(self.times[-1])
        if not self.duration < math.inf:
            raise InvalidInputError(f"the time for {record[LENGTH]:.6g} m would overflow")

    def __reduce__(self) -> tuple[Any, ...]:
        return Schedule, self._given

    @cached_property
    def _parts(self) -> Floats:
        """Kept, since a controller asks for a pose in each cycle."""
        return table_of_parts(*self._given[:2])

    def trajectory(self, samples: Samples) -> Trajectory:
        """Add the times and speeds to samples of the same path."""
        along = samples.distance
        index = np.maximum(np.searchsorted(self._phases[:, 0], along, "right") - 1, 0)
        phase: Any = Phase(*self._phases[index].T)
        metres = np.clip(along - phase.distance, 0.0, phase.length)
        share, first, last = _share(metres, phase.length), phase.first_speed, phase.last_speed
        with np.errstate(all="ignore"):  # Each law is also worked out where the other holds.
            speed = np.where(
                phase.cornering, _mean(first, last, share, -2), _mean(first, last, share, 2)
            )
            pace = np.where(
                phase.cornering, cornering_pace(first, speed), steady_pace(first, speed)
            )
            time = self.times[index] + np.where(metres > 0.0, metres * pace, 0.0)
        time = np.minimum(time, self.times[index + 1])

        # A joint has a speed of its own, since that may jump there.
        rows = np.maximum(np.searchsorted(self._joints[:, 0], along, "right") - 1, 0)
        rows[0], rows[-1] = 0, -1
        joint: Any = Joint(*self._joints[rows].T)
        on_joint = joint.distance == along
        on_joint[0] = True
        time = np.where(on_joint, self.times[joint.phases.astype(np.intp)], time)
        speed = np.where(on_joint, joint.speed, speed) * samples.direction.astype(float) + 0.0
        return Trajectory(*samples, time, speed, np.where(on_joint, joint.wait, 0.0), self)

    def at(self, times: Floats) -> tuple[NDArray[Any], ...]:
        """The arrays of a `Trajectory` at these times."""
        record = self._given[0]
        clipped = np.clip(times, 0.0, self.duration)
        index = np.searchsorted(self.times[:-1], clipped, "right") - 1
        phase: Any = Phase(*self._phases[index].T)
        seconds = np.minimum(clipped - self.times[index], phase.duration)
        share, first, last = _share(seconds, phase.duration), phase.first_speed, phase.last_speed
        with np.errstate(all="ignore"):
            speed = np.where(
                phase.cornering, _mean(first, last, share, -3), _mean(first, last, share, 1)
            )
            pace = np.where(
                phase.cornering, cornering_pace(first, speed), steady_pace(first, speed)
            )
            metres = np.minimum(seconds / pace, phase.length)
        is_wait, is_over = phase.length == 0.0, clipped >= self.duration
        turned = np.where(is_wait, share, _share(metres, phase.length))
        curvature = _mean(phase.first_curvature, phase.last_curvature, turned, 1)
        distance = np.minimum(phase.distance + metres, record[LENGTH])
        poses = poses_on(record, self._parts, distance)
        poses[is_over], distance[is_over] = record[END:SEGMENTS], record[LENGTH]
        speed = np.where(clipped <= 0.0, self._joints[0, 1], np.where(is_over, 0.0, speed))
        direction = phase.direction.astype(np.int8)
        wait = np.where(is_wait, seconds, 0.0)
        return poses, distance, curvature, direction, times, speed * direction + 0.0, wait


def _placed(record: Numbers, sharpnesses: Numbers) -> list[tuple[float, Segment]]:
    """The segments that have samples, each with the distance of its first."""
    placed, driven, shortest = [], 0.0, sampling.resolution(record)
    for index, length in enumerate(record[SEGMENTS + 1 :: 2]):
        curvature = record[SEGMENTS + 2 * index]
        if sampling.steps_on(curvature, length, record[LENGTH], shortest):
            placed.append((driven, Segment(curvature, length, *sharpnesses[index : index + 1])))
        driven += abs(length)
    return placed


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0.0, whole, 1.0)


def _mean(first: Floats, last: Floats, share: Floats, power: int) -> Floats:
    """The value whose power has gone this share of the way from that of `first` to `last`'s."""
    mean: Floats = ((1.0 - share) * first**power + share * last**power) ** (1.0 / power)
    return mean
