"""Poses in other frames are transformed, or refused; never taken as they stand."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import Pose, Quaternion, TransformStamped, Vector3
from nav_msgs.msg import MapMetaData
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock

from rs_planner.msg import Waypoint
from rs_planner.ros.conversion import geometry
from rs_planner.srv import ComputePath
from support.ros import LATCHED, planar, point, pose, running_node

FAILED = ComputePath.Response.TRANSFORM_FAILED


@pytest.fixture(scope="module")
def peer():
    with running_node() as peer:
        yield peer


@pytest.fixture(scope="module")
def broadcast(peer):
    """Return a function that places a frame in the map: for good, or as it was `age` ago."""
    pytest.importorskip("tf2_ros")
    from tf2_msgs.msg import TFMessage

    moving = peer.publisher(TFMessage, "tf")
    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    static = peer.publisher(TFMessage, "tf_static", latched)

    def broadcast(frame, x, y, yaw, age=None):
        message = TransformStamped(child_frame_id=frame)
        message.header.frame_id = "map"
        message.header.stamp = (peer.node.get_clock().now() - Duration(seconds=age or 0)).to_msg()
        message.transform.translation = Vector3(x=float(x), y=float(y))
        message.transform.rotation = pose(yaw=yaw).pose.orientation
        (static if age is None else moving).publish(TFMessage(transforms=[message]))
        return message.header.stamp

    return broadcast


def ends(response):
    assert response.success, response.message
    assert response.path.header.frame_id == "map"
    return planar(response.path.poses[0]) + planar(response.path.poses[-1])


@pytest.mark.parametrize(
    ("service", "fields"),
    [
        ("compute_path", {"start": pose(frame="moon")}),
        ("compute_path", {"start": pose(frame="moon"), "goal": pose(frame="moon")}),
        ("compute_underspecified", {"goal": point(1, 1, "moon")}),
        ("compute_path_through", {"waypoints": [Waypoint(pose=pose(frame="moon"))]}),
        (
            "compute_distance_map",
            {"start": pose(frame="moon"), "info": MapMetaData(resolution=1.0, width=1, height=1)},
        ),
    ],
)
def test_an_unknown_frame_is_an_error_that_names_both(peer, service, fields):
    response = peer.call(service, **fields)
    assert response.error_code == FAILED
    assert "'moon'" in response.message
    assert "'map'" in response.message


def test_the_robots_frame_is_needed_only_by_a_start_without_one(peer):
    with peer.parameters(robot_frame="nowhere"):
        response = peer.call("compute_path", goal=pose(1, 0))
        assert response.error_code == FAILED
        assert "'nowhere'" in response.message
        assert peer.call("compute_path", start=pose(frame="/map"), goal=pose(1, 0)).success


def test_a_transform_applies_in_space_before_the_pose_is_flattened():
    # A camera 2 m up that looks along x: its z is forward, its x right and its y down.
    camera = geometry.Transform((1.0, 0.0, 2.0), (-0.5, 0.5, -0.5, 0.5))
    seen = Pose(orientation=Quaternion(x=0.5, y=-0.5, z=0.5, w=0.5))
    seen.position.x, seen.position.y, seen.position.z = 1.0, 2.0, 5.0
    np.testing.assert_allclose(geometry.planar_pose("goal", seen, camera), (6, -1, 0), atol=1e-12)
    with pytest.raises(ValueError, match="tilted 90 degrees"):
        geometry.planar_pose("goal", Pose(), camera)


def test_poses_and_points_are_transformed(peer, broadcast):
    broadcast("dock", 10, 5, math.pi / 2)
    response = peer.call("compute_path", start=pose(frame="dock"), goal=pose(2, 1, 0.5, "dock"))
    assert ends(response) == pytest.approx((10, 5, math.pi / 2, 9, 7, math.pi / 2 + 0.5))
    response = peer.call("compute_underspecified", goal=point(2, 1, "dock"))
    assert ends(response)[3:5] == pytest.approx((9, 7))


def test_a_start_without_a_frame_is_the_robot(peer, broadcast):
    with peer.parameters(robot_frame="base_link", max_transform_age=60):
        broadcast("base_link", 3, 4, 1, age=0)
        response = peer.call("compute_path", start=pose(9, 9), goal=pose(1, 1))
    assert ends(response) == pytest.approx((3, 4, 1, 1, 1, 0))


def test_a_stale_transform_is_refused_but_a_stamp_is_honoured(peer, broadcast):
    goal = pose(frame="trailer")
    earlier = broadcast("trailer", 1, 0, 0, age=8)
    broadcast("trailer", 2, 0, 0, age=5)
    response = peer.call("compute_path", goal=goal)
    assert response.error_code == FAILED
    assert all(word in response.message for word in ("'trailer'", "'map'", "stale"))
    goal.header.stamp = earlier
    assert peer.call("compute_path", goal=goal).length == pytest.approx(1)
    goal.header.stamp = peer.node.get_clock().now().to_msg()
    assert peer.call("compute_path", goal=goal).error_code == FAILED


def test_a_transform_from_a_simulation_names_use_sim_time(peer, broadcast):
    broadcast("simulated", 1, 0, 0, age=peer.node.get_clock().now().to_msg().sec - 12)
    assert "use_sim_time" in peer.call("compute_path", goal=pose(frame="simulated")).message


# From Lyrical on, clearing tf2's buffer drops static transforms too.
CLEARS_ALL = "import tf2_py, tf2_ros; tf2_ros.Buffer.clear = tf2_py.BufferCore.__init__"


@pytest.mark.parametrize("prelude", [None, CLEARS_ALL])
def test_a_restarted_simulation_forgets_all_but_the_static_transforms(prelude):
    pytest.importorskip("tf2_ros")
    from tf2_msgs.msg import TFMessage

    with running_node(prelude=prelude, use_sim_time=True, robot_frame="axle") as peer:
        clock, tf = peer.publisher(Clock, "/clock"), peer.publisher(TFMessage, "tf")
        axle = TransformStamped(child_frame_id="axle")
        axle.header.frame_id, axle.transform.translation.x = "base_link", 1.0
        peer.publisher(TFMessage, "tf_static", LATCHED).publish(TFMessage(transforms=[axle]))
        for seconds, x in ((100, 7.0), (5, 2.0)):
            message = TransformStamped(child_frame_id="base_link")
            message.header.frame_id, message.header.stamp.sec = "map", seconds
            message.transform.translation.x = x

            def plans_from_there(message=message, x=x):
                clock.publish(Clock(clock=message.header.stamp))
                tf.publish(TFMessage(transforms=[message]))
                response = peer.call("compute_path")
                on_time = response.path.header.stamp == message.header.stamp
                return on_time and response.length == pytest.approx(x + 1)

            peer.until(plans_from_there)
