"""Clothoids and times in the node's answers."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import Path
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

import rs_planner as rs
from rs_planner.msg import Limits, Options, Waypoint
from rs_planner.ros.conversion.markers import path_markers
from rs_planner.srv import ComputePath
from support.ros import planar, point, pose, running_node

START, GOAL = (0, 0, 0), (0.5, 1.5, 0)
CAR = {"speed": 2.0, "acceleration": 1.0, "curvature_rate": 0.5}
AS_PARAMETERS = {f"limits.{name}": limit for name, limit in CAR.items()}


@pytest.fixture(scope="module")
def peer():
    with running_node() as peer:
        yield peer


def plan(peer, goal=GOAL, **options):
    return peer.call("compute_path", goal=pose(*goal), options=Options(**options))


def assert_is(response, path):
    assert response.success, response.message
    rebuilt, along = rs.Path(START, response.segments), np.linspace(0, path.length, 30)
    assert rebuilt.pose_at(along) == pytest.approx(path.pose_at(along), abs=1e-9)
    poses = np.array([planar(each) for each in response.path.poses])
    assert poses == pytest.approx(path.sample(0.05).poses, abs=1e-9)


def times_of(message):
    def nanoseconds(header):
        assert header.frame_id == "map"
        return header.stamp.sec * 10**9 + header.stamp.nanosec

    return [
        (nanoseconds(each.header) - nanoseconds(message.header)) / 1e9 for each in message.poses
    ]


def expected_times(goal=GOAL, start_speed=0.0, **limits):
    path = rs.plan(START, goal, 1.0)
    motion = path.trajectory(rs.Limits(**limits), 0.05, start_speed=start_speed)
    return pytest.approx(motion.time.tolist(), abs=1e-8)


def test_every_service_carries_the_clothoids(peer):
    smooth = {"sharpness": 2.0, "start_curvature": 0.0}
    options = Options(**smooth)
    assert_is(plan(peer, **smooth), rs.plan(START, GOAL, 1.0, **smooth))
    response = peer.call("compute_underspecified", goal=point(2, 3), options=options)
    assert_is(response, rs.plan(START, (2, 3), 1.0, **smooth))
    waypoints = [Waypoint(pose=pose(4, 1), free_heading=True), Waypoint(pose=pose(8, 0))]
    response = peer.call("compute_path_through", waypoints=waypoints, options=options)
    assert_is(response, rs.plan_through(START, [(4, 1), (8, 0, 0)], 1.0, **smooth))


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        ({}, (2.0, 0.3)),
        ({"sharpness": 1.0}, (1.0, 0.3)),
        ({"start_curvature": 0.0}, (2.0, 0.0)),
        ({"start_curvature": math.inf}, (2.0, None)),
        ({"sharpness": math.inf}, (None, None)),
        ({"ignore_parameters": True}, (None, None)),
        ({"ignore_parameters": True, "sharpness": 1.0}, (1.0, None)),
    ],
)
def test_a_request_overrides_the_parameters(peer, options, meant):
    with peer.parameters(sharpness=2, start_curvature=0.3):
        response = plan(peer, **options)
    assert_is(response, rs.plan(START, GOAL, 1.0, sharpness=meant[0], start_curvature=meant[1]))


def test_markers_follow_a_clothoid_that_is_straight_in_its_middle():
    path = rs.Path(START, [rs.Segment(0.0, 4.0, 0.5)])
    markers = path_markers(Header(), path, 1.0)
    (line,) = [marker for marker in markers.markers if marker.type == Marker.LINE_STRIP]
    points = np.array([complex(each.x, each.y) for each in line.points])
    assert np.abs(np.diff(points)).sum() == pytest.approx(4.0, rel=1e-3)


def test_each_pose_is_stamped_with_its_time(peer):
    published = peer.subscribe(Path, "path")
    response = plan(peer, limits=Limits(**CAR))
    assert times_of(response.path) == expected_times(**CAR)
    peer.until(lambda: response.path in published)
    assert not any(times_of(plan(peer).path))


def test_limits_are_laid_over_the_parameters(peer):
    with peer.parameters(**AS_PARAMETERS):
        assert times_of(peer.call("get_plan", goal=pose(*GOAL)).plan) == expected_times(**CAR)
        response = plan(peer, limits=Limits(speed=0.2, curvature_rate=math.inf))
        assert times_of(response.path) == expected_times(speed=0.2, acceleration=1)
        response = plan(peer, (5, 0, 0), start_speed=1.5)
        assert times_of(response.path) == expected_times((5, 0, 0), 1.5, **CAR)
        assert not any(times_of(plan(peer, ignore_parameters=True).path))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sharpness": -1.0}, "sharpness must be"),
        ({"start_curvature": 0.0}, "needs a sharpness"),
        ({"sharpness": math.inf, "start_curvature": 1.5}, "tighter than turning_radius"),
        ({"sharpness": 1.0, "start_curvature": math.nan}, "start_curvature must be"),
        ({"start_speed": 1.0}, "needs limits"),
        ({"limits": Limits(speed=math.nan)}, "limits.speed must be"),
        ({"limits": Limits(curvature_rate=1.0)}, "nothing limits the speed"),
        ({"limits": Limits(speed=1e-12)}, "more than a stamp can hold"),
    ],
)
def test_refusals(peer, options, cause):
    response = plan(peer, **options)
    is_size = "stamp" in cause
    code = ComputePath.Response.LIMIT_EXCEEDED if is_size else ComputePath.Response.INVALID_INPUT
    assert (response.error_code, cause in response.message) == (code, True), response.message


@pytest.mark.parametrize("change", [{"start_curvature": 0}, {"start_speed": 1}])
def test_a_parameter_that_would_do_nothing_is_refused(peer, change):
    assert "needs" in peer.set(**change).reason
