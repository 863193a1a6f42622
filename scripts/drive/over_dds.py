"""The node as a vehicle's guide: maps go to its topic, and paths come from its service."""

from collections.abc import Iterator
from contextlib import contextmanager

from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import GetParameters
from rclpy.duration import Duration

import rs_planner as rs
from benchmarks.driving.trips import OPTIONS, ROOM, STEERING_RESERVE
from benchmarks.driving.vehicle import Model, Pose
from rs_planner.ros.conversion.geometry import write_pose
from rs_planner.ros.conversion.messages import array_field
from rs_planner.ros.topics.outputs import LATCHED
from rs_planner.srv import ComputePath
from scripts.running_node import RunningNode, path_of, running_node


class NodeGuide:
    def __init__(self, node: RunningNode) -> None:
        self._node = node
        self._maps = node.peer.create_publisher(OccupancyGrid, "map", LATCHED)

    def see(self, world: rs.OccupancyMap) -> None:
        """Return once the node has the map, since simulated time would not wait for it."""
        node, maps = self._node, self._maps
        node.until(maps.get_subscription_count, "subscribe to the map")
        maps.publish(_message(world))
        node.until(lambda: maps.wait_for_all_acked(Duration(seconds=0.25)), "receive the map")
        # One thread of the node takes maps and then answers for parameters.
        node.call(GetParameters, "get_parameters", GetParameters.Request())

    def plan(self, start: Pose, goal: Pose) -> rs.Path:
        request = ComputePath.Request()
        write_pose(request.start.pose, *start)
        write_pose(request.goal.pose, *goal)
        answer = self._node.call(ComputePath, "compute_path", request)
        if not answer.success:
            raise rs.PlanningError(f"error {answer.error_code} from the node: {answer.message}")
        return path_of(answer)


@contextmanager
def node_guide(model: Model, world: rs.OccupancyMap) -> Iterator[NodeGuide]:
    """Run the node with the closed-loop benchmark's settings."""
    parameters = {
        "avoid_obstacles": True,
        "keep_path": True,
        "turning_radius": STEERING_RESERVE * model.turning_radius,
        "footprint": str([list(corner) for corner in model.footprint]),
        **ROOM,
        **OPTIONS,
    }
    costs = parameters.pop("costs")
    parameters |= {f"costs.{name}": getattr(costs, name) for name in ("forward", "reverse", "cusp")}
    with running_node(parameters) as node:
        node.until(node.ready.is_set, "get ready")
        guide = NodeGuide(node)
        guide.see(world)
        yield guide


def _message(world: rs.OccupancyMap) -> OccupancyGrid:
    message, grid = OccupancyGrid(data=array_field("b", world.cells)), world.grid
    message.header.frame_id = "map"
    info = message.info
    info.resolution, info.width, info.height = grid.resolution, grid.width, grid.height
    write_pose(info.origin, *grid.origin)
    return message
