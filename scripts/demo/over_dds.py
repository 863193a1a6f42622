"""Starts the node, asks it for the demo's two paths, and stops it."""

import math
import os
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rclpy
from ament_index_python import get_package_prefix
from geometry_msgs.msg import Pose

import rs_planner as rs
from rs_planner.srv import ComputePath, ComputeUnderspecified
from scripts.demo import report, scene

START_UP_SECONDS = 180.0  # the first start compiles, also on a slow computer
ANSWER_SECONDS = 30.0
STOP_SECONDS = 10.0


def ask() -> tuple[rs.Path, rs.Path]:
    """The node's paths to the demo's pose and to its position."""
    to_pose, to_position = ComputePath.Request(), ComputeUnderspecified.Request()
    for request in (to_pose, to_position):
        request.start.pose = _pose(*scene.START)
        request.options.turning_radius = scene.TURNING_RADIUS
    to_pose.goal.pose = _pose(*scene.GOAL)
    to_position.goal.point.x, to_position.goal.point.y = scene.POSITION

    domain = _keep_to_ourselves()
    print(f"Starting planner_node on loopback, in ROS domain {domain} ...", flush=True)
    with _planner_node() as process, _client_node() as client:
        answer = _call(client, process, ComputePath, "compute_path", to_pose)
        fixed = _as_path(answer)
        report.to_pose("ComputePath", fixed, _outcome(answer))

        answer = _call(
            client, process, ComputeUnderspecified, "compute_underspecified", to_position
        )
        free = _as_path(answer)
        report.to_position("ComputeUnderspecified", free, answer.heading, _outcome(answer))
    print("\nThe node has stopped.", flush=True)
    return fixed, free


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


def _namespace() -> str:
    """Keeps two demos apart that happen on the same domain."""
    return f"/demo_{os.getpid()}"


@contextmanager
def _planner_node() -> Iterator[subprocess.Popen[bytes]]:
    program = Path(get_package_prefix("rs_planner"), "lib", "rs_planner", "planner_node")
    process = subprocess.Popen([str(program), "--ros-args", "--remap", f"__ns:={_namespace()}"])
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
        raise SystemExit(f"demo: the node stopped with status {process.returncode}")


@contextmanager
def _client_node() -> Iterator[Any]:
    # Without rclpy's own handlers, a signal unwinds through here and stops the node.
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = rclpy.create_node("client", namespace=_namespace())
    try:
        yield node
    finally:
        node.destroy_node()
        rclpy.shutdown()


def _call(node: Any, process: subprocess.Popen[bytes], kind: type, name: str, request: Any) -> Any:
    client = node.create_client(kind, f"rs_planner/{name}")
    deadline = time.monotonic() + START_UP_SECONDS
    while not client.wait_for_service(timeout_sec=0.25):
        if process.poll() is not None:
            raise SystemExit(f"demo: the node ended early, with status {process.returncode}")
        if time.monotonic() > deadline:
            raise SystemExit(f"demo: {name} did not appear within {START_UP_SECONDS:.0f} s")
    future = client.call_async(request)
    deadline = time.monotonic() + ANSWER_SECONDS
    while not future.done():
        if time.monotonic() > deadline:
            raise SystemExit(f"demo: {name} did not answer within {ANSWER_SECONDS:.0f} s")
        rclpy.spin_once(node, timeout_sec=0.1)
    answer = future.result()
    if not answer.success:
        raise SystemExit(f"demo: {name} failed with code {answer.error_code}: {answer.message}")
    return answer


def _pose(x: float, y: float, yaw: float) -> Pose:
    pose = Pose()
    pose.position.x, pose.position.y = x, y
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return pose


def _as_path(answer: Any) -> rs.Path:
    return rs.Path(scene.START, [(part.curvature, part.length) for part in answer.segments])


def _outcome(answer: Any) -> str:
    return f"success, {len(answer.path.poses)} poses in frame {answer.path.header.frame_id}"
