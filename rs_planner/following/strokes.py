"""Prepares poses for the control law: even samples, ramps for the wheels, and a speed for each.

Wheels cannot jump from one curvature to the next, and stopping at each jump is slow. So the
curvature is averaged over a window, which turns each jump into a ramp that is centred on it. The
vehicle leaves the ramp with the path's heading, and jump · window² / 24 beside it.
"""

import dataclasses
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.checks import Pose
from rs_planner.following.law import Stroke, Vehicle, locate
from rs_planner.samples import Samples
from rs_planner.segments import Segment
from rs_planner.timing.fastest import fastest
from rs_planner.timing.limits import Limits

Floats = NDArray[np.float64]

STEP_RADII = 1.0 / 40.0  # Between samples. A chord is then within 0.0001 radii of its arc.
RAMP_OFFSET = 0.015  # Metres that a ramp from straight to full lock may cut off the path
PATH_SHARE = 0.85  # Of the curvature rate and lateral acceleration. The rest is for corrections.
LEAST_RAMP = 0.2  # Of full lock in each radius driven. A gentler change may be steered late.
SAME_PATH = 1e-3  # Radii and radians. A pose that is this near a stroke lies on it.
ROUNDING = 1e-6  # Radii, or of full lock


def strokes_of(samples: Samples, vehicle: Vehicle, limits: Limits) -> list[Stroke]:
    """Cut at the cusps. Strokes that are only rounding are left out."""
    poses, distance, _, direction = samples
    cuts = [0, *(np.flatnonzero(np.diff(direction)) + 1).tolist(), len(poses) - 1]
    return [
        stroke_through(poses[first : last + 1], float(direction[first]), vehicle, limits)
        for first, last in itertools.pairwise(cuts)
        if distance[last] - distance[first] > ROUNDING * vehicle.radius
    ]


def stroke_through(poses: Floats, gear: float, vehicle: Vehicle, limits: Limits) -> Stroke:
    """From rows of (x, y, yaw) in one gear, at any spacing."""
    given = np.append(0.0, np.cumsum(np.hypot(*np.diff(poses[:, :2], axis=0).T)))
    steps = math.ceil(given[-1] / (STEP_RADII * vehicle.radius))
    along, step = np.linspace(0.0, given[-1], steps + 1), float(given[-1]) / steps
    x, y, yaw = (np.interp(along, given, row) for row in (*poses.T[:2], np.unwrap(poses[:, 2])))

    # Mirroring the curvature at each end keeps the heading there.
    half = min(max(round(0.5 * _window(vehicle, limits, gear) / step), 1), steps)
    padded = np.pad(yaw, half, "reflect", reflect_type="odd")
    curvature = gear * (padded[2 * half :] - padded[: -2 * half]) / (2 * half * step)
    heading = np.convolve(0.5 * (padded[1:] + padded[:-1]), np.full(2 * half, 0.5 / half), "valid")
    squares = _speeds_squared(along, curvature, gear, vehicle, limits)
    on_ramp = np.abs(np.diff(curvature)) * vehicle.radius > LEAST_RAMP * step / vehicle.radius
    ramps = along[np.append(on_ramp, True)]
    rows = x, y, yaw, heading, curvature, squares, ramps[np.searchsorted(ramps, along)] - along
    return Stroke(gear, step, *(row.tolist() for row in rows))


def with_way_back(
    stroke: Stroke, pose: Pose, curvature: float, metres: float, vehicle: Vehicle, limits: Limits
) -> Stroke:
    """Put an arc before a stroke: the one along which the vehicle has braked past its start.

    It begins at its point nearest to the pose, and is at most `metres` long.
    """
    if metres < STEP_RADII * vehicle.radius:
        return stroke
    count = math.ceil(metres / (STEP_RADII * vehicle.radius))
    lengths = -stroke.gear * np.linspace(metres, 0.0, count + 1)
    turns = curvature * lengths
    chords, middles = lengths * np.sinc(turns / math.tau), stroke.yaw[0] + 0.5 * turns
    poses = _poses(stroke)
    arc = poses[0] + np.column_stack([chords * np.cos(middles), chords * np.sin(middles), turns])
    nearest = np.hypot(*(arc[:, :2] - pose[:2]).T).argmin()
    return stroke_through(np.vstack([arc[nearest:-1], poses]), stroke.gear, vehicle, limits)


def continued(
    old: Stroke, sample: int, new: Stroke, vehicle: Vehicle, limits: Limits
) -> tuple[Stroke, int]:
    """If `new` begins on `old`, put the last window of that before it, so that a ramp goes on.

    Also returns the sample at which `new` then begins.
    """
    place = locate(old, sample, new.x[0], new.y[0], new.yaw[0])
    turn = math.remainder(new.yaw[0] - old.yaw[place.sample], math.tau)
    if (
        old.gear != new.gear
        or min(place.along, place.left) <= 0.0
        or abs(place.offset) > SAME_PATH * vehicle.radius
        or abs(turn) > SAME_PATH + old.step / vehicle.radius
    ):
        return new, 0
    first = max(place.sample - math.ceil(_window(vehicle, limits, old.gear) / old.step), 0)
    poses = np.vstack([_poses(old, first, place.sample), _poses(new)])
    return stroke_through(poses, new.gear, vehicle, limits), place.sample - first


def top_speed(limits: Limits, gear: float) -> float:
    return (limits.reverse_speed if gear < 0.0 else None) or limits.speed or math.inf


def _poses(stroke: Stroke, first: int = 0, end: int | None = None) -> Floats:
    return np.column_stack([stroke.x[first:end], stroke.y[first:end], stroke.yaw[first:end]])


def _window(vehicle: Vehicle, limits: Limits, gear: float) -> float:
    """The metres from lock to lock at full speed, or fewer if that would cut too much off."""
    if vehicle.curvature_rate == math.inf:
        return 0.0
    seconds = 2.0 / (vehicle.radius * PATH_SHARE * vehicle.curvature_rate)
    longest = min(math.sqrt(24.0 * RAMP_OFFSET * vehicle.radius), 0.7 * vehicle.radius)
    return min(top_speed(limits, gear) * seconds, longest)


def _speeds_squared(
    along: Floats, curvature: Floats, gear: float, vehicle: Vehicle, limits: Limits
) -> Floats:
    """Time the ramps as clothoids. Starting and stopping are left to the law."""
    bends = np.flatnonzero(np.abs(np.diff(curvature, 2)) > ROUNDING / vehicle.radius) + 1
    knots = np.column_stack([along, curvature])[[0, *bends, -1]].tolist()
    segments = [
        (near, Segment(0.5 * (first + last), gear * (far - near), (last - first) / (far - near)))
        for (near, first), (far, last) in itertools.pairwise(knots)
    ]
    # The stop at the end moves a step beyond it, so that the law may creep up to the end.
    beyond = Segment(knots[-1][1], gear * STEP_RADII * vehicle.radius)
    shared = dataclasses.replace(
        limits,
        lateral_acceleration=PATH_SHARE * vehicle.lateral_acceleration,
        curvature_rate=PATH_SHARE * vehicle.curvature_rate,
    )
    phases, _ = fastest([*segments, (knots[-1][0], beyond)], shared, None)
    distances = [end for phase in phases for end in (phase.distance, phase.distance + phase.length)]
    speeds = [speed for phase in phases for speed in (phase.first_speed, phase.last_speed)]
    return np.interp(along, np.maximum.accumulate(distances), np.square(speeds))
