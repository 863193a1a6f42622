"""The five services give the library's answers, and refuse bad input with a code and a reason."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import Quaternion
from nav_msgs.msg import MapMetaData, Path

import rs_planner as rs
from rs_planner.msg import Costs, Options, Waypoint
from rs_planner.srv import ComputePath
from support.ros import planar, point, pose, running_node

Code = ComputePath.Response
START, GOAL = (1.0, -2.0, 0.5), (1.5, -1.0, -0.3)


@pytest.fixture(scope="module")
def peer():
    with running_node(backend="", turning_radius=1.5) as peer:
        yield peer


def assert_is(response, path, step=0.05):
    assert (response.success, response.error_code, response.message) == (True, 0, "")
    assert response.length == pytest.approx(path.length)
    segments = [(segment.curvature, segment.length) for segment in response.segments]
    np.testing.assert_allclose(segments, path.segments, atol=1e-6)
    poses = [planar(stamped) for stamped in response.path.poses]
    np.testing.assert_allclose(poses, path.sample(step).poses, atol=1e-6)
    assert response.path.header.frame_id == "map"
    assert all(stamped.header == response.path.header for stamped in response.path.poses)


def plan(peer, **options):
    return peer.call(
        "compute_path", start=pose(*START), goal=pose(*GOAL), options=Options(**options)
    )


def test_a_request_with_only_a_goal_works(peer):
    assert_is(peer.call("compute_path", goal=pose(2, 3, 1)), rs.plan((0, 0, 0), (2, 3, 1), 1.5))
    assert f"on the {rs.backend()} backend" in peer.program.output()


def test_a_short_path_keeps_nothing_of_a_long_one(peer):
    assert peer.call("compute_path", goal=pose(30, 3, 1)).success
    assert_is(plan(peer, turning_radius=0.7, step=0.4), rs.plan(START, GOAL, 0.7), 0.4)
    standing = peer.call("compute_path")
    assert (len(standing.path.poses), len(standing.segments), standing.length) == (1, 0, 0.0)


def test_the_answer_is_latched_on_the_path_topic(peer):
    response = plan(peer)
    paths = peer.subscribe(Path, "path")
    peer.until(lambda: paths)
    assert paths == [response.path]


def test_underspecified_gives_the_best_heading(peer):
    response = peer.call("compute_underspecified", start=pose(*START), goal=point(4, 4))
    assert_is(response, rs.plan(START, (4, 4), 1.5))
    assert response.heading == pytest.approx(rs.best_heading(START, (4, 4), 1.5))


def test_waypoints_are_found_along_the_path(peer):
    places = [(3, 1), (5, 5, 2.0), (5, 5, 2.0), (0, 4)]
    waypoints = [Waypoint(pose=pose(*place), free_heading=len(place) == 2) for place in places]
    waypoints[0].pose.pose.orientation = Quaternion(w=0.0)
    response = peer.call("compute_path_through", start=pose(*START), waypoints=waypoints)
    path = rs.plan_through(START, places, 1.5)
    assert_is(response, path)
    assert list(response.waypoint_distances) == pytest.approx(path.waypoint_distances, abs=1e-6)
    for place, index in zip(places, response.waypoint_indices, strict=True):
        assert planar(response.path.poses[index])[: len(place)] == pytest.approx(place, abs=1e-9)


def test_no_waypoints_is_an_error(peer):
    response = peer.call("compute_path_through")
    assert response.error_code == Code.INVALID_INPUT
    assert "waypoint" in response.message


def test_distance_map_on_a_turned_grid(peer):
    info = MapMetaData(resolution=0.25, width=30, height=20, origin=pose(-2, -3, 0.4).pose)
    response = peer.call("compute_distance_map", start=pose(*START), info=info, turning_radius=0.8)
    field = rs.distance_map(START, rs.Grid((-2, -3, 0.4), 0.25, 30, 20), 0.8)
    assert response.success
    np.testing.assert_allclose(np.reshape(response.distance, (20, 30)), field.distance, atol=1e-6)
    np.testing.assert_allclose(np.reshape(response.heading, (20, 30)), field.heading, atol=1e-6)


@pytest.mark.parametrize("yaw", [math.pi, 1e-9 - math.pi])
def test_float32_headings_stay_within_a_half_turn(peer, yaw):
    info = MapMetaData(resolution=1.0, width=5, height=1, origin=pose(-2.5, -0.5).pose)
    response = peer.call("compute_distance_map", start=pose(0, 0, yaw), info=info)
    assert all(math.pi - 1e-6 < abs(heading) <= math.pi for heading in response.heading)
    assert len(response.heading) == 5


def test_get_plan_ends_exactly_at_a_free_goal_and_fails_empty(peer):
    response = peer.call("get_plan", start=pose(*START), goal=pose(*GOAL), tolerance=5.0)
    assert list(map(planar, response.plan.poses)) == list(map(planar, plan(peer).path.poses))
    assert not peer.call("get_plan", goal=pose(math.nan, 0)).plan.poses
    peer.program.wait_for("get_plan failed: goal.position must be finite")


PREFERENCES = [
    ({"heading_tolerance": 0.5}, {"heading_tolerance": 0.5}),
    ({"either_heading": True}, {"either_heading": True}),
    ({"approach": -1.0}, {"approach": -1.0}),
    ({"costs.reverse": math.inf}, {"costs": {"reverse": math.inf}}),
    ({"costs.forward": math.inf}, {"costs": {"forward": math.inf}}),
    ({"costs.cusp": 50.0}, {"costs": {"cusp": 50.0}}),
    ({"min_stroke": 2.0}, {"min_stroke": 2.0}),
]


@pytest.mark.parametrize(("parameters", "options"), PREFERENCES)
def test_a_preference_is_set_either_way_and_turned_off_again(peer, parameters, options):
    def keywords(costs):
        return {"costs": costs(**options["costs"])} if "costs" in options else options

    def call(**fields):
        return peer.call("compute_path", goal=pose(*goal), options=Options(**fields))

    goal = (0.5, 1.0, 2.8)
    plain = rs.plan((0, 0, 0), goal, 1.5)
    preferred = rs.plan((0, 0, 0), goal, 1.5, **keywords(rs.Costs))
    assert preferred.length != pytest.approx(plain.length)
    assert_is(call(**keywords(Costs)), preferred)
    with peer.parameters(**parameters):
        assert_is(call(), preferred)
        assert_is(call(ignore_parameters=True), plain)
        assert_is(call(ignore_parameters=True, **keywords(Costs)), preferred)
        assert peer.call("compute_underspecified", goal=point(4, 4)).success


def test_the_tolerances_of_position_are_set_either_way(peer):
    places = [(2.0, 0.05, 0.0), (2.1, -0.05, 0.0), (6.0, 0.0, 0.0), (6.1, 0.05, 0.0)]
    waypoints = [Waypoint(pose=pose(*place)) for place in places]
    for name in ("waypoint_tolerance", "position_tolerance"):
        forgiving = rs.plan_through((0, 0, 0), places, 1.5, **{name: 0.2})
        assert forgiving.length < rs.plan_through((0, 0, 0), places, 1.5).length
        options = Options(**{name: 0.2})
        assert_is(
            peer.call("compute_path_through", waypoints=waypoints, options=options), forgiving
        )
        with peer.parameters(**{name: 0.2}):
            assert_is(peer.call("compute_path_through", waypoints=waypoints), forgiving)
            assert plan(peer).success


def test_options_and_parameters_combine_field_by_field(peer):
    with peer.parameters(**{"approach": 2.0, "costs.reverse": 3.0}):
        response = plan(peer, approach=0.5, costs=Costs(cusp=1.0))
    assert_is(response, rs.plan(START, GOAL, 1.5, approach=0.5, costs=rs.Costs(1.0, 3.0, 1.0)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"turning_radius": -1.0}, ["turning_radius", "-1"]),
        ({"turning_radius": math.nan}, ["turning_radius", "nan"]),
        ({"step": -0.1}, ["step", "-0.1"]),
        ({"step": math.nan}, ["step", "nan"]),
        ({"heading_tolerance": -1.0}, ["heading_tolerance"]),
        ({"min_stroke": math.nan}, ["min_stroke"]),
        ({"clearance": 0.3}, ["options.clearance", "avoid_obstacles"]),
        ({"costs": Costs(cusp=math.nan)}, ["costs.cusp"]),
        ({"approach": -1.0, "costs": Costs(reverse=math.inf)}, ["approach", "costs.reverse"]),
    ],
)
def test_bad_options_are_named(peer, options, words):
    response = plan(peer, **options)
    assert (response.success, response.error_code) == (False, Code.INVALID_INPUT)
    assert all(word in response.message for word in words)
    assert not response.path.poses


@pytest.mark.parametrize(
    "parts", [(0, 0, 0, 0), (0, 0, math.nan, 1), (0, 0, math.inf, 1), (1, 0, 0, 1), (0, 1, 0, 0)]
)
def test_bad_orientations_are_refused(peer, parts):
    goal = pose(1, 1)
    goal.pose.orientation = Quaternion(**dict(zip("xyzw", map(float, parts), strict=True)))
    response = peer.call("compute_path", goal=goal)
    assert response.error_code == Code.INVALID_INPUT
    assert "goal.orientation" in response.message


@pytest.mark.parametrize("scale", [1.0, -3.0, 1e-200, 1e300])
def test_a_quaternion_may_have_any_size_and_a_little_pitch(peer, scale):
    yaw, pitch = 0.5, 0.1  # Halves of each angle.
    goal = pose(2, 3)
    goal.pose.orientation = Quaternion(
        x=-scale * math.sin(yaw) * math.sin(pitch),
        y=scale * math.cos(yaw) * math.sin(pitch),
        z=scale * math.sin(yaw) * math.cos(pitch),
        w=scale * math.cos(yaw) * math.cos(pitch),
    )
    assert_is(peer.call("compute_path", goal=goal), rs.plan((0, 0, 0), (2, 3, 1), 1.5))


@pytest.mark.parametrize("step", [1e-12, 5e-324])
def test_too_many_poses_are_refused(peer, step):
    response = plan(peer, step=step)
    assert response.error_code == Code.LIMIT_EXCEEDED
    assert "250,000" in response.message


@pytest.mark.parametrize(
    ("info", "code"),
    [
        ({"width": 4_000_000_000, "height": 1, "resolution": 1.0}, Code.LIMIT_EXCEEDED),
        ({"width": 4097, "height": 4096, "resolution": 1.0}, Code.LIMIT_EXCEEDED),
        ({"width": 4_000_000_000, "height": 0, "resolution": 1.0}, Code.INVALID_INPUT),
        ({"width": 2, "height": 2}, Code.INVALID_INPUT),
    ],
)
def test_bad_grids_are_refused(peer, info, code):
    response = peer.call("compute_distance_map", info=MapMetaData(**info))
    assert (response.success, response.error_code) == (False, code)


def test_a_burst_of_requests_is_answered_in_full(peer):
    options = Options(step=10.0)
    futures = [peer.send("compute_path", goal=pose(x, 0), options=options) for x in range(60)]
    assert [peer.result(future).length for future in futures] == pytest.approx(range(60))


def test_no_request_above_had_to_wait_for_the_compiler(peer):
    assert peer.program.compiled_when_ready(), peer.program.output()
