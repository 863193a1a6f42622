"""The `planner_node` program: starts the node, runs it, and stops it on SIGINT or SIGTERM."""

from __future__ import annotations

import contextlib
import functools
import gc
import operator
import os
import signal
import sys
import threading
import time
from typing import NoReturn

import rclpy
from rclpy.signals import SignalHandlerOptions

import rs_planner as rs
from rs_planner.backends.selection import hurry_until
from rs_planner.backends.waiting import announced_as
from rs_planner.ros.failures import reason
from rs_planner.ros.node import PlannerNode
from rs_planner.ros.threads import PartExecutor
from rs_planner.ros.warm_up import warm_up

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# Seconds between looks at whether a signal has come.
_SIGNAL_POLL = 0.1
# Seconds that a request in progress gets to finish, well within the five that launch allows.
_GRACE = 1.0


def main() -> int:
    """Run the node until it is told to stop, and return the exit status."""
    received: list[int] = []
    for number in _SIGNALS:
        # The handler may interrupt any line of this thread, so it takes no lock.
        signal.signal(number, lambda number, _: received.append(number))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        node = PlannerNode()
        node.offer()
    except Exception as error:
        print(f"rs_planner cannot start: {reason(error)}", file=sys.stderr)
        return 1

    workers = _Workers(node)
    others = PartExecutor(node, lambda group: group not in node.groups)
    others.spin_while(lambda: not (received or workers.failed), _SIGNAL_POLL)

    for number in _SIGNALS:
        # Under launch, Ctrl-C arrives twice.
        signal.signal(number, signal.SIG_IGN)
    status = 1 if workers.failed else 0
    if not workers.stop():
        _abandon(status)
    node.destroy_node()
    rclpy.shutdown()
    return status


class _Workers:
    """The thread that compiles, and those that answer requests from the start."""

    def __init__(self, node: PlannerNode) -> None:
        self.failed = False
        self._node = node
        self._compiled = threading.Event()
        self._executors = [
            PartExecutor(node, functools.partial(operator.is_, group)) for group in node.groups
        ]
        self._threads = [threading.Thread(target=self._prepare, daemon=True)] + [
            threading.Thread(target=self._spin, args=(executor,), daemon=True)
            for executor in self._executors
        ]
        for thread in self._threads:
            thread.start()

    def stop(self) -> bool:
        """Ask every thread to end, and return whether all did so in time."""
        self._node.stopping.set()
        self._compiled.set()
        for executor in self._executors:
            executor.interrupt()
        jobs = self._node.jobs
        for job in jobs:
            job.submit(None)
        threads = self._threads + [job.thread for job in jobs]
        deadline = time.monotonic() + _GRACE
        for thread in threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        return not any(thread.is_alive() for thread in threads)

    def _prepare(self) -> None:
        node, logger = self._node, self._node.get_logger()
        try:
            logger.info(f"rs_planner {rs.__version__} is starting, and already serves requests")
            logger.info(f"Warming up on the {rs.backend()} backend")
            with announced_as("what the node's requests need"):
                warm_up(node.settings)
            gc.freeze()  # Full collections would otherwise walk the compiler's heap mid-request.
        except Exception as error:
            logger.fatal(f"rs_planner cannot start: {reason(error)}")
            self.failed = True
            return
        self._compiled.set()
        settings = node.settings
        logger.info(
            f"Ready: turning_radius {settings.turning_radius:g} m in frame {settings.global_frame}"
            + (f", footprint {settings.footprint}" if settings.avoid_obstacles else "")
        )

    def _spin(self, executor: PartExecutor) -> None:
        hurry_until(self._compiled)
        executor.spin_while(lambda: not self._node.stopping.is_set())


def _abandon(status: int) -> NoReturn:
    """Exit under a thread that cannot be interrupted, such as the compiler's."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(status)
