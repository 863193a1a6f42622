"""Starts the real node on loopback, calls it over DDS, and stops it."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import rclpy
from ament_index_python import get_package_prefix

import rs_planner as rs
from rs_planner.ros.conversion.geometry import planar_pose

READY = b"Ready: "
"""What the node logs once it has compiled. How long that takes depends on the computer."""
ANSWER_SECONDS = 30.0
"""Counted only while the node is ready."""
STOP_SECONDS = 10.0


class RunningNode:
    """The planner's process, and a node of our own in its namespace."""

    def __init__(self, process: subprocess.Popen[bytes], peer: Any) -> None:
        self.peer, self._process = peer, process
        self._clients: dict[str, Any] = {}
        self.ready = threading.Event()
        self.echo = threading.Thread(target=self._echo, daemon=True)
        self.echo.start()

    def _echo(self) -> None:
        """Pass the node's log on, and notice when it is ready."""
        assert self._process.stdout is not None
        for line in self._process.stdout:
            if READY in line:
                self.ready.set()
            with suppress(OSError):  # Even if nobody reads on, the node must be able to log.
                print(line.decode(errors="replace"), end="", file=sys.stderr, flush=True)

    def call(self, kind: type, name: str, request: Any) -> Any:
        """Return the response of one of the planner's services, once that has appeared."""
        if name not in self._clients:
            self._clients[name] = self.peer.create_client(kind, f"rs_planner/{name}")
        client = self._clients[name]
        self.until(lambda: client.wait_for_service(0.25), f"offer {name}")
        future = client.call_async(request)
        self.until(future.done, f"answer {name}")
        return future.result()

    def until(self, is_done: Callable[[], bool], task: str) -> None:
        """Wait for the planner to do something. Ends the program if it dies or takes too long."""
        deadline = time.monotonic() + ANSWER_SECONDS
        while not is_done():
            if self._process.poll() is not None:
                raise SystemExit(f"The node ended early, with status {self._process.returncode}.")
            if not self.ready.is_set():
                deadline = time.monotonic() + ANSWER_SECONDS
            elif time.monotonic() > deadline:
                raise SystemExit(f"The node did not {task} within {ANSWER_SECONDS:.0f} s.")
            rclpy.spin_once(self.peer, timeout_sec=0.1)


@contextmanager
def running_node(parameters: Mapping[str, Any]) -> Iterator[RunningNode]:
    domain = _keep_to_ourselves()
    namespace = f"/demo_{os.getpid()}"  # Keeps two runs apart that happen on the same domain.
    print(f"Starting planner_node on loopback, in ROS domain {domain} ...", flush=True)
    with _process(namespace, parameters) as process, _peer(namespace) as peer:
        node = RunningNode(process, peer)
        yield node
    node.echo.join()
    print("\nThe node has stopped.", flush=True)


def path_of(answer: Any) -> rs.Path:
    start = planar_pose("path", answer.path.poses[0].pose)
    return rs.Path(start, answer.segments)


def _keep_to_ourselves() -> int:
    """Stay off the network, and out of any domain that a robot on this computer may use."""
    taken = os.environ.get("ROS_DOMAIN_ID")
    domains = [domain for domain in range(215, 233) if str(domain) != taken]
    domain = domains[os.getpid() % len(domains)]
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    os.environ.pop("ROS_STATIC_PEERS", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return domain


@contextmanager
def _process(namespace: str, parameters: Mapping[str, Any]) -> Iterator[subprocess.Popen[bytes]]:
    program = Path(get_package_prefix("rs_planner"), "lib", "rs_planner", "planner_node")
    command = [str(program), "--ros-args", "--remap", f"__ns:={namespace}"]
    for name, value in parameters.items():
        command += ["--param", f"{name}:={json.dumps(value)}"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
    if process.returncode != 0:
        raise SystemExit(f"The node stopped with status {process.returncode}.")


@contextmanager
def _peer(namespace: str) -> Iterator[Any]:
    # Without rclpy's own handlers, a signal unwinds through here and stops the node.
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = rclpy.create_node("client", namespace=namespace)
    try:
        yield node
    finally:
        node.destroy_node()
        rclpy.shutdown()
