"""A response carries the warnings of its own request, and no others."""

import numpy as np
import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import MapMetaData
from std_msgs.msg import Empty

from rs_planner.msg import Waypoint
from support.nav2 import Plugin
from support.ros import START_PATIENCE, point, pose, running_node

# Planning to x = 3 warns. A distance map warns, and then waits until a path has been planned.
WARNING = """
import threading, rs_planner as rs
from rs_planner.errors import warn
planned = threading.Event()
real_plan, real_through, real_map = rs.plan, rs.plan_through, rs.distance_map
def warning(real):
    def plan(start, goal, *more, **options):
        if (goal[-1] if isinstance(goal, list) else goal)[0] == 3:
            warn("about the path")
        planned.set()
        return real(start, goal, *more, **options)
    return plan
def distance_map(*arguments):
    planned.clear()
    warn("about the map")
    print("mapping", flush=True)
    planned.wait(60)
    return real_map(*arguments)
rs.plan, rs.plan_through, rs.distance_map = warning(real_plan), warning(real_through), distance_map
"""


@pytest.fixture(scope="module")
def peer():
    with running_node(prelude=WARNING) as peer:
        yield peer


def test_every_service_for_paths_warns_each_time(peer):
    for x, message in ((3, "about the path"), (4, ""), (3, "about the path")):
        for response in (
            peer.call("compute_path", goal=pose(x, 1)),
            peer.call("compute_underspecified", goal=point(x, 1)),
            peer.call("compute_path_through", waypoints=[Waypoint(pose=pose(x, 1))]),
        ):
            assert (response.success, response.message) == (True, message)
        assert peer.call("get_plan", goal=pose(x, 1)).plan.poses
    peer.program.wait_for("about the path")


def test_requests_on_two_threads_keep_their_own_warnings(peer):
    mapping = peer.send("compute_distance_map", info=MapMetaData(resolution=1.0, width=2, height=1))
    peer.program.wait_for("mapping")
    assert peer.call("compute_path", goal=pose(3, 1)).message == "about the path"
    assert peer.result(mapping).message == "about the map"


def test_the_answer_for_nav2_has_the_warning_too():
    pytest.importorskip("numba")
    costs = np.zeros((64, 128), dtype=np.uint8)
    costs[:8, :8] = 1  # Marks that neither block nor cost, of which a new planner warns
    with running_node(backend="numba") as peer:
        peer.node.create_subscription(Empty, "rs_planner/heartbeat", lambda _: None, 1)
        peer.program.wait_for("Ready for Nav2", START_PATIENCE)
        response = Plugin(peer, "warned", costs, cell_cost=0).call((2, 4, 0), (14, 4, 0))
    assert (response.error_code, len(response.poses) > 0) == (response.NONE, True)
    assert response.message.startswith("no cell blocks as an obstacle")
