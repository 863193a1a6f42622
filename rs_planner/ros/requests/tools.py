"""The topics that RViz's pose and point tools send: each click plans at once."""

from __future__ import annotations

from collections.abc import Callable

from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped

from rs_planner.ros.conversion.geometry import Goal, write_pose
from rs_planner.ros.requests.paths import Paths
from rs_planner.ros.topics.frames import Frames
from rs_planner.ros.topics.outputs import Outputs


class Tools:
    """Remembers the last usable start and goal, each where it lay when it was clicked."""

    def __init__(self, begin: Callable[[], Frames], paths: Paths, outputs: Outputs) -> None:
        self._begin = begin
        self._paths = paths
        self._outputs = outputs
        self._start = PoseStamped()
        self._goal: PoseStamped | None = None
        self._heading_is_free = False

    def start(self, message: PoseWithCovarianceStamped) -> None:
        """Move the start, and plan to the last goal if there is one."""
        frames = self._begin()
        start = frames.start(PoseStamped(header=message.header, pose=message.pose.pose))
        follows_robot = frames.settings.robot_frame and not message.header.frame_id
        self._start = PoseStamped() if follows_robot else _pinned(frames, start)
        if self._goal is None:
            self._outputs.show_start(frames.settings.global_frame, start)
        else:
            goal = frames.pose("goal", self._goal)
            self._paths.answer(frames, start, goal[:2] if self._heading_is_free else goal)

    def goal(self, message: PoseStamped) -> None:
        """Plan to a pose."""
        frames = self._begin()
        self._plan_to(frames, frames.pose("goal", message))

    def goal_point(self, message: PointStamped) -> None:
        """Plan to a position, in the best heading."""
        frames = self._begin()
        self._plan_to(frames, frames.position("goal", message.header, message.point))

    def _plan_to(self, frames: Frames, goal: Goal) -> None:
        self._goal, self._heading_is_free = _pinned(frames, goal), len(goal) == 2
        self._paths.answer(frames, frames.start(self._start), goal)


def _pinned(frames: Frames, place: Goal) -> PoseStamped:
    """Name the frame of a place, so that it stays put if `global_frame` changes."""
    stamped = PoseStamped()
    stamped.header.frame_id = frames.settings.global_frame
    write_pose(stamped.pose, place[0], place[1], place[2] if len(place) == 3 else 0.0)
    return stamped
