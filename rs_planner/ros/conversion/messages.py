"""Turns the library's answers into ROS messages."""

from __future__ import annotations

import array
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path as PathMessage
from numpy.typing import NDArray
from std_msgs.msg import Header

from rs_planner.msg import Segment
from rs_planner.path import Path
from rs_planner.ros.conversion.geometry import write_pose

_KEPT_POSES = 10_000


class PathWriter:
    """Makes nav_msgs/Path messages, each of which is valid until the next is made.

    Constructing a PoseStamped costs more than sending it, so the poses are used again.
    """

    def __init__(self) -> None:
        self._kept: list[PoseStamped] = []

    def write(self, header: Header, poses: NDArray[np.float64]) -> PathMessage:
        """Return the message for rows of (x, y, yaw)."""
        stamped = self._kept[: len(poses)]
        stamped += [PoseStamped() for _ in range(len(poses) - len(stamped))]
        if len(stamped) > len(self._kept):
            self._kept = stamped[:_KEPT_POSES]
        for message, (x, y, yaw) in zip(stamped, poses.tolist(), strict=True):
            message.header = header
            write_pose(message.pose, x, y, yaw)
        return PathMessage(header=header, poses=stamped)


def segment_messages(path: Path) -> list[Segment]:
    """Return the path's segments as messages."""
    return [Segment(curvature=curvature, length=length) for curvature, length in path.segments]


def array_field(typecode: str, values: Any) -> array.array[Any]:
    """Flatten values into an `array.array`, the one type that rclpy copies in bulk."""
    field = array.array(typecode)
    field.frombytes(np.ascontiguousarray(values, dtype=typecode).reshape(-1).view(np.uint8).data)
    return field
