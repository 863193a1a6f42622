"""Turns the library's answers into ROS messages."""

from __future__ import annotations

import array
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path as PathMessage
from numpy.typing import NDArray
from std_msgs.msg import Header

from rs_planner.errors import LimitError
from rs_planner.msg import Segment
from rs_planner.path import Path
from rs_planner.ros.conversion.geometry import write_pose

_KEPT_POSES = 10_000
_LAST_SECOND = 2**31 - 1  # A stamp's seconds are an int32.


class PathWriter:
    """Makes nav_msgs/Path messages, each of which is valid until the next is made.

    Constructing a PoseStamped costs more than sending it, so the poses are used again.
    """

    def __init__(self) -> None:
        self._kept: list[PoseStamped] = []

    def write(
        self, header: Header, poses: NDArray[np.float64], times: NDArray[np.float64] | None = None
    ) -> PathMessage:
        """Return the message for rows of (x, y, yaw), with times from the header's stamp on."""
        headers = [header] * len(poses) if times is None else _later(header, times)
        stamped = self._kept[: len(poses)]
        stamped += [PoseStamped() for _ in range(len(poses) - len(stamped))]
        if len(stamped) > len(self._kept):
            self._kept = stamped[:_KEPT_POSES]
        for message, own, (x, y, yaw) in zip(stamped, headers, poses.tolist(), strict=True):
            message.header = own
            write_pose(message.pose, x, y, yaw)
        return PathMessage(header=header, poses=stamped)


def _later(header: Header, times: NDArray[np.float64]) -> list[Header]:
    if header.stamp.sec + times[-1] + 1.0 > _LAST_SECOND:
        raise LimitError(f"the drive takes {times[-1]:g} s, which is more than a stamp can hold")
    nanoseconds = header.stamp.nanosec + np.rint(1e9 * times).astype(np.int64)
    stamps = np.column_stack(np.divmod(nanoseconds, 10**9)).tolist()
    return [
        Header(stamp=Time(sec=header.stamp.sec + sec, nanosec=nanosec), frame_id=header.frame_id)
        for sec, nanosec in stamps
    ]


def segment_messages(path: Path) -> list[Segment]:
    """Return the path's segments as messages."""
    return [Segment(**each._asdict(), sharpness=each.sharpness) for each in path.segments]


def array_field(typecode: str, values: Any) -> array.array[Any]:
    """Flatten values into an `array.array`, the one type that rclpy copies in bulk."""
    field = array.array(typecode)
    field.frombytes(np.ascontiguousarray(values, dtype=typecode).reshape(-1).view(np.uint8).data)
    return field
