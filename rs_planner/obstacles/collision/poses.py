"""Poses on the map, in cells, and how driving changes them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rs_planner.backends.ops import sincos


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float


class Frame(NamedTuple):
    """A pose with the sine and cosine of its yaw."""

    x: float
    y: float
    sin: float
    cos: float


def drive(pose: Pose, curvature: float, length: float) -> Pose:
    """Return the pose at the end of a segment."""
    half_turn = 0.5 * curvature * length
    chord = length if curvature == 0.0 else 2.0 * sincos(half_turn)[0] / curvature
    sin, cos = sincos(pose.yaw + half_turn)
    return Pose(pose.x + chord * cos, pose.y + chord * sin, pose.yaw + 2.0 * half_turn)


def body_point(pose: Pose, x: float, y: float) -> tuple[float, float]:
    """Return where a point of the body lies on the map."""
    return to_map(frame_at(pose), x, y)


def frame_at(pose: Pose) -> Frame:
    sin, cos = sincos(pose.yaw)
    return Frame(pose.x, pose.y, sin, cos)


def frame_after(start: Frame, yaw: float, curvature: float, length: float) -> Frame:
    """Return the frame at the end of a segment that starts with the given frame and yaw."""
    if curvature == 0.0:
        x, y = to_map(start, length, 0.0)
        return Frame(x, y, start.sin, start.cos)
    sin, cos = sincos(yaw + curvature * length)
    return Frame(
        start.x + (sin - start.sin) / curvature, start.y - (cos - start.cos) / curvature, sin, cos
    )


def to_map(frame: Frame, x: float, y: float) -> tuple[float, float]:
    return frame.x + x * frame.cos - y * frame.sin, frame.y + x * frame.sin + y * frame.cos


def to_body(frame: Frame, x: float, y: float) -> tuple[float, float]:
    dx, dy = x - frame.x, y - frame.y
    return dx * frame.cos + dy * frame.sin, dy * frame.cos - dx * frame.sin


def pose_of(record: np.void) -> Pose:
    return Pose(record["x"], record["y"], record["yaw"])
