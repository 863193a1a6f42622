"""RViz's tools, the markers and the maps."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy")

import yaml
from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import DurabilityPolicy
from visualization_msgs.msg import Marker, MarkerArray

import rs_planner as rs
from support.ros import ROOT, planar, point, pose, running_node


@pytest.fixture(scope="module")
def peer():
    with running_node() as peer:
        yield peer


def start_click(*start):
    message = PoseWithCovarianceStamped()
    message.header.frame_id = "map"
    message.pose.pose = pose(*start).pose
    return message


def test_each_click_plans_at_once(peer):
    paths = peer.subscribe(Path, "path")
    start = peer.publisher(PoseWithCovarianceStamped, "rs_planner/start")
    goal = peer.publisher(PoseStamped, "rs_planner/goal")
    goal_point = peer.publisher(PointStamped, "rs_planner/goal_point")

    def expect(*ends):
        path = rs.plan(*ends, 1.0)
        wanted = pytest.approx(path.start + path.end)
        peer.until(
            lambda: paths and planar(paths[-1].poses[0]) + planar(paths[-1].poses[-1]) == wanted
        )

    goal.publish(pose(2, 3, 1, "map"))
    expect((0, 0, 0), (2, 3, 1))
    start.publish(start_click(-1, 0, 2))
    expect((-1, 0, 2), (2, 3, 1))
    goal_point.publish(point(4, -2, "map"))
    expect((-1, 0, 2), (4, -2))
    start.publish(start_click(1, 1, 0))
    expect((1, 1, 0), (4, -2))

    start.publish(start_click(math.nan, 0, 0))
    peer.program.wait_for("start failed: start.position must be finite")
    goal.publish(pose(5, 5, 0, "map"))
    expect((1, 1, 0), (5, 5, 0))


def test_markers_show_directions_cusps_and_ends(peer):
    arrays = peer.subscribe(MarkerArray, "markers")

    def markers_to(*goal):
        header = peer.call("compute_path", goal=pose(*goal)).path.header
        peer.until(lambda: arrays and arrays[-1].markers[0].header == header)
        clear, *markers = arrays[-1].markers
        assert clear.action == Marker.DELETEALL
        assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
        return markers

    markers = markers_to(0, 1, 0)
    samples = rs.plan((0, 0, 0), (0, 1, 0), 1.0).sample(0.05)
    steps = np.diff(samples.poses[:, :2], axis=0)
    cusps = samples.poses[1:-1, :2][(steps[:-1] * steps[1:]).sum(axis=1) < 0]
    named = {marker.ns: marker for marker in markers}
    assert len(cusps) == 2
    np.testing.assert_allclose([(p.x, p.y) for p in named["cusps"].points], cusps, atol=1e-9)
    assert named["forward"].color != named["reverse"].color
    assert planar(named["goal"]) == pytest.approx((0, 1, 0))
    assert [marker.ns for marker in markers_to(-3, 0, 0)] == ["reverse", "start", "goal"]


@pytest.mark.parametrize("turning_radius", [0.5, 20.0])
def test_maps_decode_by_the_documented_rule(peer, turning_radius):
    headings = peer.subscribe(OccupancyGrid, "heading_map")
    distances = peer.subscribe(OccupancyGrid, "distance_map")
    start = (3.0 + turning_radius, -2.0, 0.7)
    with peer.parameters(
        publish_maps=True, map_size=8, map_resolution=0.125, turning_radius=turning_radius
    ):
        peer.call("compute_path", start=pose(*start), goal=pose(1, 1))
        for grids in (headings, distances):
            peer.until(lambda g=grids: g and g[-1].info.origin.position.x == start[0] - 4)
    info = headings[-1].info
    assert (headings[-1].header.frame_id, info.width, info.height) == ("map", 64, 64)
    field = rs.distance_map(start, rs.Grid((start[0] - 4, -6, 0), 0.125, 64, 64), turning_radius)

    cells = np.reshape(headings[-1].data, (64, 64))
    assert 1 <= cells.min() < cells.max() <= 98
    decoded = -math.pi + (cells - 1) / 97 * 2 * math.pi
    assert np.abs(decoded - field.heading).max() <= math.pi / 97 + 1e-9

    cells = np.reshape(distances[-1].data, (64, 64))
    full_scale = info.width * info.resolution / math.sqrt(2) + turning_radius
    assert 1 <= cells.min() < cells.max() <= 98
    assert np.abs((cells - 1) / 97 * full_scale - field.distance).max() <= full_scale / 194 + 1e-9


def test_the_rviz_configuration_fits_the_nodes_topics(peer):
    manager = yaml.safe_load((ROOT / "config/planner.rviz").read_text())["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == peer.get("global_frame")["global_frame"]
    types = {
        "Map": "OccupancyGrid",
        "Path": "Path",
        "MarkerArray": "MarkerArray",
        "SetInitialPose": "PoseWithCovarianceStamped",
        "SetGoal": "PoseStamped",
        "PublishPoint": "PointStamped",
    }
    node, seen = peer.node, set()
    for section, look_up in (
        ("Displays", node.get_publishers_info_by_topic),
        ("Tools", node.get_subscriptions_info_by_topic),
    ):
        for entry in manager[section]:
            topic = entry.get("Topic", {}).get("Value", "")
            if topic.startswith("rs_planner/"):
                (end,) = peer.until(lambda f=look_up, t=topic: f(f"{peer.namespace}/{t}"))
                assert end.topic_type.split("/")[-1] == types[entry["Class"].split("/")[1]]
                latched = end.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
                assert latched == (entry["Topic"]["Durability Policy"] == "Transient Local")
                seen.add(topic.removeprefix("rs_planner/"))
    assert seen == {"path", "markers", "heading_map", "distance_map", "start", "goal", "goal_point"}
