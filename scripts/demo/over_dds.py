"""Asks the node for the demo's two paths."""

from typing import Any

import rs_planner as rs
from rs_planner.ros.conversion.geometry import write_pose
from rs_planner.srv import ComputePath, ComputeUnderspecified
from scripts.demo import report, scene
from scripts.running_node import RunningNode, path_of, running_node


def ask() -> tuple[rs.Path, rs.Path]:
    """The node's paths to the demo's pose and to its position."""
    to_pose, to_position = ComputePath.Request(), ComputeUnderspecified.Request()
    for request in (to_pose, to_position):
        write_pose(request.start.pose, *scene.START)
        request.options.turning_radius = scene.TURNING_RADIUS
    write_pose(to_pose.goal.pose, *scene.GOAL)
    to_position.goal.point.x, to_position.goal.point.y = scene.POSITION

    with running_node({}) as node:
        answer = _call(node, ComputePath, "compute_path", to_pose)
        fixed = path_of(answer)
        report.to_pose("ComputePath", fixed, _outcome(answer))

        answer = _call(node, ComputeUnderspecified, "compute_underspecified", to_position)
        free = path_of(answer)
        report.to_position("ComputeUnderspecified", free, answer.heading, _outcome(answer))
    return fixed, free


def _call(node: RunningNode, kind: type, name: str, request: Any) -> Any:
    answer = node.call(kind, name, request)
    if not answer.success:
        raise SystemExit(f"demo: {name} failed with code {answer.error_code}: {answer.message}")
    return answer


def _outcome(answer: Any) -> str:
    return f"success, {len(answer.path.poses)} poses in frame {answer.path.header.frame_id}"
