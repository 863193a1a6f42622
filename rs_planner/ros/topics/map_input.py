"""The topic `map`: keeps its latest whole grid, and knows when that can no longer be trusted.

A Nav2 costmap may send one whole grid and then only patches, on `<topic>_updates`. Patches are
not numbered and only the last is kept, so a subscriber cannot know that it has seen them all.
They are therefore never applied: a grid that they may have changed is refused.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.subscription import Subscription
from rclpy.time import Time

from rs_planner.errors import InvalidInputError, NoMapError
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.ros import clocks
from rs_planner.ros.conversion.geometry import PlanarPose, planar_pose
from rs_planner.ros.conversion.grids import read_occupancy
from rs_planner.ros.failures import StaleMapError
from rs_planner.ros.topics.frames import Frames
from rs_planner.ros.topics.outputs import LATCHED

try:
    from map_msgs.msg import OccupancyGridUpdate
except ImportError:
    OccupancyGridUpdate = None

_REMEDY = "set always_send_full_costmap: true on the costmap"
# Seconds that a request waits for a first grid, which a publisher may have on its way.
_PATIENCE = 0.5


@dataclass
class _Arrival:
    """A whole grid, and what has been learnt about patches since it came."""

    grid: OccupancyGrid
    nanoseconds: int
    is_first: bool
    may_be_patched: bool
    was_patched: bool = False
    placed: tuple[PlanarPose, OccupancyMap] | None = None


class MapInput:
    """Subscribes to the map while obstacles are avoided, and calls `on_grid` after each grid."""

    def __init__(self, node: Node, on_grid: Callable[[], None]) -> None:
        self._node, self._announce = node, on_grid
        self._topic = node.resolve_topic_name("map")
        self._patch_topic = f"{self._topic}_updates"
        self._subscriptions: list[Subscription] = []
        self._latest: _Arrival | None = None
        self._arrived = threading.Event()

    def listen(self, wanted: bool) -> None:
        """Begin or end the subscription."""
        node = self._node
        if wanted and not self._subscriptions:
            self._subscriptions = [
                node.create_subscription(OccupancyGrid, "map", self._on_grid, LATCHED)
            ]
            if OccupancyGridUpdate is not None:
                self._subscriptions.append(
                    node.create_subscription(
                        OccupancyGridUpdate, self._patch_topic, self._on_patch, 1
                    )
                )
        elif not wanted:
            while self._subscriptions:
                node.destroy_subscription(self._subscriptions.pop())
            self._arrived.clear()
            self._latest = None

    def world(self, frames: Frames) -> OccupancyMap:
        """Return the map to plan on, which is the same object until it changes or moves."""
        latest = self._current(frames.settings.max_map_age)
        transform = frames.transform("the map", latest.grid.header.frame_id)
        try:
            origin = planar_pose("origin", latest.grid.info.origin, transform)
            if latest.placed is None or latest.placed[0] != origin:
                latest.placed = origin, read_occupancy(latest.grid, origin)
        except InvalidInputError as error:
            raise NoMapError(f"the latest map is unusable: {error}") from error
        return latest.placed[1]

    def _current(self, max_age: float) -> _Arrival:
        """Return the grid to plan on. One that nothing can patch never grows old."""
        if self._latest is None and self._node.count_publishers(self._topic):
            self._arrived.wait(_PATIENCE)
        latest = self._latest
        if latest is None:
            raise NoMapError(f"no map has arrived on {self._topic} (reliable, transient-local)")
        if latest.was_patched:
            raise StaleMapError(
                f"the grid on {self._topic} has been changed by a patch on {self._patch_topic}; "
                f"{_REMEDY}"
            )
        latest.may_be_patched = latest.may_be_patched or self._patches_are_offered()
        if latest.may_be_patched:
            self._check_age(latest, max_age)
        return latest

    def _check_age(self, latest: _Arrival, max_age: float) -> None:
        # A latched grid may be much older than its arrival, but not every publisher stamps it.
        stamp = latest.grid.header.stamp
        made = min(latest.nanoseconds, Time.from_msg(stamp).nanoseconds or latest.nanoseconds)
        # A simulation's clock may have gone back since.
        now = self._node.get_clock().now().nanoseconds
        age = 1e-9 * abs(now - made)
        if age > max_age:
            if mismatch := clocks.mismatch(made, now):
                raise StaleMapError(f"the grid on {self._topic} may be stale: {mismatch}")
            raise StaleMapError(
                f"the last whole grid on {self._topic} is {age:.1f} s old, with "
                f"max_map_age={max_age:g}, and patches on {self._patch_topic} may have changed it; "
                f"{_REMEDY}"
            )
        if latest.is_first:
            self._node.get_logger().warning(
                f"Planning on the only whole grid seen on {self._topic}. It is stale if patches "
                f"followed on {self._patch_topic}; {_REMEDY}.",
                throttle_duration_sec=5.0,
            )

    def _patches_are_offered(self) -> bool:
        return bool(self._node.count_publishers(self._patch_topic))

    def _on_grid(self, grid: OccupancyGrid) -> None:
        now = self._node.get_clock().now().nanoseconds
        self._latest = _Arrival(grid, now, self._latest is None, self._patches_are_offered())
        self._arrived.set()
        self._announce()

    def _on_patch(self, _patch: OccupancyGridUpdate) -> None:
        if self._latest is not None:
            self._latest.was_patched = True
