"""What goes on beside a plugin's request: signs of life, cancels, and the compiler."""

from __future__ import annotations

import contextlib
import gc
import threading
import time
from collections import deque
from collections.abc import Iterator

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Empty, UInt64

from rs_planner.ros.failures import CompilingError
from rs_planner.ros.requests.avoidance import compile_planner
from rs_planner.ros.threads import LatestJob

# Seconds between two signs of life. The plugin gives up after two seconds without one.
_HEARTBEAT = 0.25
# Seconds beyond its timeout that a request may take, and more for each cell to be prepared. After
# that the node falls silent, so that a fault here cannot hang the planner server.
_SLACK, _SLACK_PER_CELL = 2.0, 1e-6
# Seconds that a request waits for the compiler: enough for it to read its cache.
_COMPILER_PATIENCE = 2.0
# A cancel may overtake its request, which waits behind at most one of each client.
_CANCELS_KEPT = 64


class Cancel(threading.Event):
    """Is set once its request was cancelled, or the node is stopping."""

    def __init__(self, request_id: int, cancelled: deque[int], stopping: threading.Event) -> None:
        super().__init__()
        self._id, self._cancelled, self._stopping = request_id, cancelled, stopping

    def is_set(self) -> bool:
        """Return whether the search must end."""
        return self._stopping.is_set() or self._id in self._cancelled


class Supervision:
    """Runs on the node's main thread, while another answers the request.

    DDS takes many seconds to notice that a process was killed, so the plugin listens for signs of
    life. That it does so also shows that it is there, and that the search is worth compiling.
    """

    def __init__(self, node: Node, compiler: LatestJob, stopping: threading.Event) -> None:
        self._logger, self._compiler, self._stopping = node.get_logger(), compiler, stopping
        self._is_wanted, self._compiled = False, threading.Event()
        self._cancelled: deque[int] = deque(maxlen=_CANCELS_KEPT)
        self._busy_until = 0.0
        self._heartbeat = node.create_publisher(Empty, "~/heartbeat", 1)
        node.create_subscription(UInt64, "~/cancel", self._on_cancel, _CANCELS_KEPT)
        # A simulation's clock may stand still.
        node.create_timer(_HEARTBEAT, self._beat, clock=Clock(clock_type=ClockType.STEADY_TIME))

    @contextlib.contextmanager
    def working(self, request_id: int, timeout: float, cells: int) -> Iterator[Cancel]:
        """Give signs of life during a request, once the search is compiled."""
        longest = _COMPILER_PATIENCE + timeout + _SLACK + _SLACK_PER_CELL * cells
        self._busy_until = time.monotonic() + longest
        try:
            self._want_compiled()
            if not self._compiled.wait(_COMPILER_PATIENCE):
                raise CompilingError(
                    "rs_planner is still compiling its search, which takes some minutes at most "
                    "and happens once; it logs 'Ready for Nav2' when it is done"
                )
            yield Cancel(request_id, self._cancelled, self._stopping)
        finally:
            self._busy_until = 0.0

    def _on_cancel(self, message: UInt64) -> None:
        self._cancelled.append(message.data)

    def _beat(self) -> None:
        if time.monotonic() < self._busy_until:
            self._heartbeat.publish(Empty())
        if not self._is_wanted and self._heartbeat.get_subscription_count():
            self._want_compiled()

    def _want_compiled(self) -> None:
        if not self._is_wanted:
            self._is_wanted = True
            self._compiler.submit(self._compile)

    def _compile(self) -> None:
        try:
            self._logger.info("Preparing the search for Nav2's plugin")
            compile_planner()
            gc.freeze()
        finally:  # After a failure, each request gets the library's own error.
            self._compiled.set()
        self._logger.info("Ready for Nav2")
