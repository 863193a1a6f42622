"""The topics that the node publishes. Only the path is sent before a request is answered."""

from __future__ import annotations

import threading
from collections.abc import Callable

from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

import rs_planner as rs
from rs_planner.path import Path
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.conversion.geometry import PlanarPose
from rs_planner.ros.conversion.grids import maps_around, maps_of_reach
from rs_planner.ros.conversion.markers import path_markers
from rs_planner.ros.threads import LatestJob

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Outputs:
    """Publishes paths, their markers, and the maps around the latest start."""

    def __init__(
        self,
        node: Node,
        settings: Settings,
        reach_map: Callable[[PlanarPose], rs.ReachMap],
        stopping: threading.Event,
    ) -> None:
        self._reach_map = reach_map
        self._clock = node.get_clock()
        self._path = node.create_publisher(PathMessage, "~/path", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._heading_map = node.create_publisher(OccupancyGrid, "~/heading_map", LATCHED)
        self._distance_map = node.create_publisher(OccupancyGrid, "~/distance_map", LATCHED)
        self._marker_job, self._map_job = self.jobs = [LatestJob(node, stopping) for _ in range(2)]
        self._settings = settings
        self._start: tuple[str, PlanarPose] | None = None
        self._shown: object = None

    def header(self, frame: str) -> Header:
        """Return a header for an answer that is given now."""
        return Header(stamp=self._clock.now().to_msg(), frame_id=frame)

    def show_path(self, path: Path, message: PathMessage, turning_radius: float) -> None:
        """Publish the path now, and its markers soon."""
        self._path.publish(message)
        header = message.header
        self._marker_job.submit(
            lambda: self._markers.publish(path_markers(header, path, turning_radius))
        )

    def show_start(self, frame: str, start: PlanarPose) -> None:
        """Publish the maps around this start soon, if they are wanted."""
        self._start = (frame, start)
        if self._settings.publish_maps:
            self._map_job.submit(self._publish_maps)

    def follow_obstacles(self) -> None:
        """Publish the maps again soon, if they show obstacles and those have changed."""
        if self._settings.maps_avoid_obstacles:
            self._map_job.submit(self._publish_maps)

    def configure(self, settings: Settings) -> None:
        """Follow a change of parameters."""
        self._settings = settings
        self._map_job.submit(self._publish_maps)

    def _publish_maps(self) -> None:
        settings = self._settings
        if self._start is None or not settings.publish_maps:
            return
        frame, start = self._start
        if settings.maps_avoid_obstacles and settings.avoid_obstacles:
            if (
                frame == settings.global_frame
                and (field := self._reach_map(start)) is not self._shown
            ):
                limit = settings.options["max_distance"]
                self._show(field, *maps_of_reach(self.header(frame), field, limit))
            return
        layout = (start, settings.turning_radius, settings.map_resolution, settings.map_side)
        if (frame, layout) != self._shown:
            self._show((frame, layout), *maps_around(self.header(frame), *layout))

    def _show(self, subject: object, heading: OccupancyGrid, distance: OccupancyGrid) -> None:
        self._heading_map.publish(heading)
        self._distance_map.publish(distance)
        self._shown = subject
