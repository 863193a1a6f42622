#!/usr/bin/env python3
"""Asks a running rs_planner node for a path, and prints it."""

import math
import sys

import rclpy

from rs_planner.srv import ComputePath


def main() -> None:
    """Plan from the origin to (2, 3), facing left."""
    rclpy.init()
    node = rclpy.create_node("rs_planner_client")
    client = node.create_client(ComputePath, "rs_planner/compute_path")
    if not client.wait_for_service(timeout_sec=60.0):
        sys.exit("The rs_planner node is not running.")

    request = ComputePath.Request()
    goal, yaw = request.goal.pose, math.pi / 2
    goal.position.x, goal.position.y = 2.0, 3.0
    goal.orientation.z, goal.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    request.options.turning_radius = 1.5

    future = client.call_async(request)
    # A node that avoids obstacles answers only once it has compiled, which can take minutes.
    while not future.done() and client.service_is_ready():
        rclpy.spin_until_future_complete(node, future, timeout_sec=1.0)
    response = future.result()
    node.destroy_node()
    rclpy.shutdown()
    if response is None:
        sys.exit("The rs_planner node stopped before it answered.")
    if not response.success:
        sys.exit(f"Error {response.error_code}: {response.message}")

    print(f"{response.length:.3f} m in {len(response.path.poses)} poses")
    for segment in response.segments:
        change = f", changing by {segment.sharpness:+.3f} a metre" if segment.sharpness else ""
        print(f"  curvature {segment.curvature:+.3f} for {segment.length:+.3f} m{change}")


if __name__ == "__main__":
    main()
