"""Brings ROS's poses in space down to the plane, through a transform if there is one."""

from __future__ import annotations

import math
from typing import NamedTuple

from geometry_msgs import msg

from rs_planner.errors import InvalidInputError
from rs_planner.tables.headings import MAX_TILT, heading_of

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
PlanarPose = tuple[float, float, float]
Position = tuple[float, float]
Goal = PlanarPose | Position


class Transform(NamedTuple):
    """A rotation, as a unit quaternion (x, y, z, w), followed by a translation."""

    translation: Vector
    rotation: Quaternion


def read_transform(name: str, message: msg.Transform) -> Transform:
    """Read a geometry_msgs/Transform."""
    return Transform(
        _vector(f"{name}.translation", message.translation),
        _unit_quaternion(f"{name}.rotation", message.rotation),
    )


def planar_position(name: str, point: msg.Point, transform: Transform | None = None) -> Position:
    """Return (x, y) of a geometry_msgs/Point."""
    x, y, z = _vector(name, point)
    if transform is None:
        return x, y
    qx, qy, qz, qw = transform.rotation
    x, y, _, _ = _product(_product(transform.rotation, (x, y, z, 0.0)), (-qx, -qy, -qz, qw))
    return x + transform.translation[0], y + transform.translation[1]


def planar_pose(name: str, pose: msg.Pose, transform: Transform | None = None) -> PlanarPose:
    """Return (x, y, yaw) of a geometry_msgs/Pose, dropping height and small roll and pitch."""
    position = planar_position(f"{name}.position", pose.position, transform)
    rotation = _unit_quaternion(f"{name}.orientation", pose.orientation)
    x, y, z, w = rotation if transform is None else _product(transform.rotation, rotation)
    tilt = 2.0 * math.atan2(math.hypot(x, y), math.hypot(z, w))
    if tilt > MAX_TILT:
        raise InvalidInputError(
            f"{name}.orientation is tilted {math.degrees(tilt):.0f} degrees from upright; "
            f"roll and pitch may come to {math.degrees(MAX_TILT):.0f} at most"
        )
    return (*position, math.atan2(*heading_of(x, y, z, w)))


def write_pose(message: msg.Pose, x: float, y: float, yaw: float) -> None:
    """Set an upright geometry_msgs/Pose."""
    position, orientation = message.position, message.orientation
    position.x, position.y = x, y
    orientation.z, orientation.w = math.sin(0.5 * yaw), math.cos(0.5 * yaw)


def _vector(name: str, message: msg.Point | msg.Vector3) -> Vector:
    vector = (message.x, message.y, message.z)
    if not all(map(math.isfinite, vector)):
        raise InvalidInputError(f"{name} must be finite, got {vector}")
    return vector


def _unit_quaternion(name: str, message: msg.Quaternion) -> Quaternion:
    parts = (message.x, message.y, message.z, message.w)
    if not all(map(math.isfinite, parts)) or not any(parts):
        raise InvalidInputError(f"{name} must be a finite quaternion, not all zeros, got {parts}")
    # Scaled first, so that the norm neither overflows nor loses digits among denormals.
    largest = max(map(abs, parts))
    x, y, z, w = (part / largest for part in parts)
    norm = math.hypot(x, y, z, w)
    return x / norm, y / norm, z / norm, w / norm


def _product(first: Quaternion, second: Quaternion) -> Quaternion:
    ax, ay, az, aw = first
    bx, by, bz, bw = second
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )
