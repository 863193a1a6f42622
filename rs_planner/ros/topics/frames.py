"""Turns stamped poses and points into plain numbers in the global frame, with tf2_ros."""

from __future__ import annotations

import time

from builtin_interfaces.msg import Time as Stamp
from geometry_msgs.msg import Point, Pose, PoseStamped, TransformStamped
from geometry_msgs.msg import Transform as TransformMessage
from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Header

from rs_planner.ros import clocks
from rs_planner.ros.configuration.settings import Settings, frame_name
from rs_planner.ros.conversion import geometry
from rs_planner.ros.conversion.geometry import PlanarPose, Position, Transform
from rs_planner.ros.failures import TransformError

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

# Seconds for which one request waits for all of its transforms, and between two tries.
_PATIENCE = 0.5
_RETRY_AFTER = 0.01


def _lasting_buffer() -> tf2_ros.Buffer:
    """Return a buffer whose static transforms outlast `clear`, since nobody sends them again.

    From Lyrical on, tf2's own drops them.
    """
    statics: dict[str, tuple[TransformStamped, str]] = {}

    class LastingBuffer(tf2_ros.Buffer):
        def set_transform_static(self, transform: TransformStamped, authority: str) -> None:
            super().set_transform_static(transform, authority)
            statics[transform.child_frame_id] = transform, authority

        def clear(self) -> None:
            super().clear()
            for static in list(statics.values()):
                super().set_transform_static(*static)

    return LastingBuffer()


class Listener:
    """Gathers transforms in `buffer`, which is None where tf2_ros is not installed."""

    def __init__(self, node: Node) -> None:
        self.clock = node.get_clock()
        self.buffer: tf2_ros.Buffer | None = None
        if tf2_ros is not None:
            self.buffer = buffer = _lasting_buffer()
            self._subscriptions = tf2_ros.TransformListener(self.buffer, node)
            # After a simulation restarts, tf2 would go on taking the old run for the latest.
            restart = JumpThreshold(min_forward=None, min_backward=Duration(seconds=-1))
            self._on_restart = self.clock.create_jump_callback(
                restart, post_callback=lambda _: buffer.clear()
            )


class Frames:
    """Reads the poses of one request, under the settings that hold for it."""

    def __init__(self, listener: Listener, settings: Settings) -> None:
        self._listener = listener
        self.settings = settings
        self._deadline = time.monotonic() + _PATIENCE

    def start(self, stamped: PoseStamped) -> PlanarPose:
        """Read a start, which without a frame is where the robot is, if `robot_frame` is set."""
        robot_frame = self.settings.robot_frame
        if robot_frame and not stamped.header.frame_id:
            return geometry.planar_pose("start", Pose(), self.transform("start", robot_frame))
        return self.pose("start", stamped)

    def pose(self, name: str, stamped: PoseStamped) -> PlanarPose:
        """Read a geometry_msgs/PoseStamped."""
        transform = self.transform(name, stamped.header.frame_id, stamped.header.stamp)
        return geometry.planar_pose(name, stamped.pose, transform)

    def position(self, name: str, header: Header, point: Point) -> Position:
        """Read a geometry_msgs/Point in the frame of `header`."""
        transform = self.transform(name, header.frame_id, header.stamp)
        return geometry.planar_position(name, point, transform)

    def transform(self, name: str, frame_id: str, stamp: Stamp | None = None) -> Transform | None:
        """Return the transform at `stamp`, or at zero the latest; None if none is needed."""
        source, target = frame_name(frame_id), self.settings.global_frame
        if source in ("", target):
            return None
        failure = f"cannot transform {name} from frame '{source}' to frame '{target}'"
        if (buffer := self._listener.buffer) is None:
            raise TransformError(f"{failure}: tf2_ros is not installed")
        while True:
            try:
                return geometry.read_transform(
                    "transform", self._look_up(buffer, target, source, stamp)
                )
            except (tf2_ros.TransformException, TransformError, ValueError) as error:
                if time.monotonic() >= self._deadline:
                    raise TransformError(f"{failure}: {error}") from error
            time.sleep(_RETRY_AFTER)

    def _look_up(
        self, buffer: tf2_ros.Buffer, target: str, source: str, stamp: Stamp | None
    ) -> TransformMessage:
        when = Time() if stamp is None else Time.from_msg(stamp)
        found = buffer.lookup_transform(target, source, when)
        found_at = Time.from_msg(found.header.stamp).nanoseconds
        # A static transform comes back with a stamp of zero, and never grows old.
        if found_at and not when.nanoseconds:
            now = self._listener.clock.now().nanoseconds
            age = 1e-9 * (now - found_at)
            if age > self.settings.max_transform_age:
                if mismatch := clocks.mismatch(found_at, now):
                    raise TransformError(f"the latest transform may be stale: {mismatch}")
                raise TransformError(
                    f"the latest transform is stale: {age:.1f} s old, with "
                    f"max_transform_age={self.settings.max_transform_age:g}"
                )
        return found.transform
