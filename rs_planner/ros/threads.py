"""The node's threads: executors that share its callbacks, and work done in the background."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from rs_planner.errors import PlanningError


class PartExecutor(SingleThreadedExecutor):
    """Runs those callbacks of a node whose callback group `owns` accepts.

    rclpy's MultiThreadedExecutor hands each call to another thread, polls meanwhile, and lets a
    busy service starve the rest of its group. One plain executor for each thread does none of this.
    """

    def __init__(self, node: Node, owns: Callable[[Any], bool]) -> None:
        super().__init__(context=node.context)
        self._node = node
        self._owns = owns

    def get_nodes(self) -> list[Node]:
        """Return the node. `add_node` would take it away from the other executors."""
        return [self._node]

    def can_execute(self, entity: Any) -> bool:
        """Return whether the entity is this executor's, and is free to run."""
        return self._owns(entity.callback_group) and super().can_execute(entity)

    def interrupt(self) -> None:
        """End the wait for a callback. After a bare `wake`, rclpy would only wait again."""
        self.create_task(lambda: None)

    def spin_while(self, running: Callable[[], bool], timeout: float | None = None) -> None:
        """Run callbacks, whatever they raise. `running` is read after each, and each timeout."""
        while running():
            try:
                self.spin_once(timeout)
            except Exception:  # Such as a response to a client that has gone.
                self._node.get_logger().error(traceback.format_exc())


class LatestJob:
    """A thread that runs the latest job given to it, and skips those that were overtaken."""

    # A job waits for a lull between requests, since it would take the GIL from their answers,
    # but not for ever. Both in seconds.
    _LULL = 0.05
    _LONGEST_WAIT = 1.0

    def __init__(self, node: Node, stopping: threading.Event) -> None:
        self._logger = node.get_logger()
        self._stopping = stopping
        self._changed = threading.Condition()
        self._job: Callable[[], None] | None = None
        self._submitted = 0
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.thread.start()

    def submit(self, job: Callable[[], None] | None) -> None:
        """Replace the job that is waiting, if any. None only wakes the thread."""
        with self._changed:
            self._job = job
            self._submitted += 1
            self._changed.notify()

    def _run(self) -> None:
        failure = None  # A job that comes with each grid would otherwise fill the log.
        while (job := self._next_job()) is not None:
            try:
                job()
                failure = None
            except PlanningError as error:
                if failure != str(error):
                    self._logger.warning(failure := str(error))
            except Exception:
                self._logger.error(traceback.format_exc())

    def _next_job(self) -> Callable[[], None] | None:
        """Wait for a job and its turn. Return None when the node stops."""
        with self._changed:
            self._changed.wait_for(lambda: self._job is not None or self._stopping.is_set())
        deadline = time.monotonic() + self._LONGEST_WAIT
        while True:
            seen = self._submitted
            if self._stopping.wait(self._LULL):
                return None
            with self._changed:
                if seen == self._submitted or time.monotonic() > deadline:
                    job, self._job = self._job, None
                    return job
