"""Numbers that have names are taken by them, in every call that takes poses."""

import math
from collections import namedtuple
from types import SimpleNamespace

import numpy as np
import pytest

import rs_planner as rs
from support.backends import each_backend  # noqa: F401

pd = pytest.importorskip("pandas")

pytestmark = [pytest.mark.usefixtures("each_backend"), pytest.mark.filterwarnings("error")]

ORIGIN = (0.0, 0.0, 0.0)
POSES = np.array([(5.0, 0.0, 2.0), (2.0, 3.0, -1.0), (-1.0, 4.0, 0.5)])
X, Y, YAW = POSES.T
QZ, QW = np.sin(YAW / 2), np.cos(YAW / 2)
WITH_HEADINGS = [
    {"yaw": YAW, "x": X, "y": Y},
    {"Y": Y, "X": X, "Theta": YAW},
    {"name": ["a", "b", "c"], "x_m": X, "speed": QW, "y_m": Y, "psi_rad": YAW},
    {"x": X, "y": Y, "heading (deg)": np.degrees(YAW)},
    {"qw": -2 * QW, "qz": -2 * QZ, "x": X, "y": Y},
    {"pose.position.x": X, "pose.position.y": Y, "orientation.z": QZ, "orientation.w": QW},
    {"goal_yaw": YAW, "goal_y": Y, "goal_x": X},
]
FORMS = {
    "DataFrame": pd.DataFrame,
    "structured": lambda columns: np.asarray(pd.DataFrame(columns).to_records(index=False)),
    "record array": lambda columns: pd.DataFrame(columns).to_records(),
    "dict": dict,
    "dicts": lambda columns: pd.DataFrame(columns).to_dict("records"),
    "Series": lambda columns: [row for _, row in pd.DataFrame(columns).iterrows()],
    "records": lambda columns: list(pd.DataFrame(columns).to_records(index=False)),
}


def check_read_as(table, rows):
    assert rs.distance(ORIGIN, table, 1) == pytest.approx(rs.distance(ORIGIN, rows, 1))
    assert rs.plan_many(ORIGIN, table, 1).end == pytest.approx(rs.plan_many(ORIGIN, rows, 1).end)
    found, expected = (rs.plan_through(ORIGIN, waypoints, 1) for waypoints in (table, rows))
    assert found.waypoint_distances == pytest.approx(expected.waypoint_distances)


@pytest.mark.parametrize("form", FORMS)
def test_columns_go_by_name(form):
    for columns in WITH_HEADINGS:
        table = FORMS[form](columns)
        check_read_as(table, POSES)
        assert rs.plan_many(table, ORIGIN, 1).start == pytest.approx(POSES)
    check_read_as(FORMS[form]({"id": [7, 8, 9], "x": X, "y": Y}), POSES[:, :2])


def test_unnamed_columns_go_by_position_and_their_labels_are_no_pose():
    check_read_as(pd.DataFrame(POSES), POSES)
    check_read_as(np.array(list(map(tuple, POSES)), "f8,f8,f8"), POSES)
    assert rs.plan(ORIGIN, pd.DataFrame(POSES[:1]), 1).end == (5, 0, 2)
    with pytest.raises(rs.InvalidInputError, match="goal must be one row"):
        rs.plan(ORIGIN, pd.DataFrame(POSES), 1)


def test_one_table_holds_starts_and_goals():
    columns = {"goal_x": X, "goal_y": Y, "start_yaw": YAW, "start_x": Y, "start_y": X}
    table = pd.DataFrame(columns)
    expected = rs.distance(POSES[:, [1, 0, 2]], POSES[:, :2], 1)
    assert rs.distance(table, table, 1) == pytest.approx(expected)


def test_a_waypoint_without_a_yaw_is_free():
    for missing in (math.nan, None, pd.NA):
        table = pd.DataFrame({"x": [3, 6], "y": [1, 0], "yaw": [missing, 1.0]})
        assert rs.plan_through(ORIGIN, table, 1) == rs.plan_through(ORIGIN, [(3, 1), (6, 0, 1)], 1)


def message(frame="map"):
    position = SimpleNamespace(x=5.0, y=0.0, z=0.3)
    orientation = SimpleNamespace(x=0.0, y=0.0, z=QZ[0], w=QW[0])
    pose = SimpleNamespace(position=position, orientation=orientation)
    return SimpleNamespace(header=SimpleNamespace(frame_id=frame), pose=pose)


@pytest.mark.parametrize(
    "pose",
    [
        {"yaw": 2, "x": 5, "y": 0},
        {"position": {"x": 5, "y": 0, "z": 1}, "orientation": {"z": QZ[0], "w": QW[0]}},
        pd.Series({"yaw": 2.0, "x": 5.0, "y": 0.0}),
        pd.Series([5.0, 0.0, 2.0], index=[2, 0, 1]),
        np.array([(2.0, 5.0, 0.0)], [("yaw", "f8"), ("x", "f8"), ("y", "f8")])[0],
        namedtuple("Pose", "yaw x y")(2.0, 5.0, 0.0),
        namedtuple("Pose", "x y yaw_deg")(5.0, 0.0, math.degrees(2)),
        namedtuple("Pose", "east north a")(5.0, 0.0, 2.0),
        next(pd.DataFrame(WITH_HEADINGS[0]).itertuples()),
        SimpleNamespace(x=5.0, y=0.0, theta=2.0),
        message(),
        message().pose,
    ],
)
def test_a_single_pose_goes_by_name(pose):
    for plain in ORIGIN, np.zeros(3):  # So that the quick way is tried, and has a type in mind
        rs.plan(plain, plain, 1), rs.distance(plain, plain, 1)
    assert rs.plan(ORIGIN, pose, 1).end == pytest.approx(POSES[0])
    assert rs.plan(pose, ORIGIN, 1, approach=1).start == pytest.approx(POSES[0])
    assert rs.distance(ORIGIN, pose, 1) == pytest.approx(rs.distance(ORIGIN, POSES[0], 1))
    check_read_as([pose], POSES[:1])


def test_the_index_of_a_row_is_no_coordinate():
    rs.plan(ORIGIN, ORIGIN, 1)
    assert rs.plan(ORIGIN, next(pd.DataFrame({"x": X, "y": Y}).itertuples()), 1).end == (5, 0, 0)


def test_real_messages():
    geometry, nav = pytest.importorskip("geometry_msgs.msg"), pytest.importorskip("nav_msgs.msg")
    stamped = geometry.PoseStamped()
    stamped.pose.position.x = 5.0
    stamped.pose.orientation.z, stamped.pose.orientation.w = 1.0, 0.0
    odometry = nav.Odometry()
    odometry.pose.pose = stamped.pose
    for goal in stamped, stamped.pose, odometry:
        assert rs.plan(geometry.Pose(), goal, 1).end == pytest.approx((5, 0, math.pi))
    assert rs.plan(ORIGIN, geometry.PointStamped(point=stamped.pose.position), 1).length == 5
    route = rs.plan_through(ORIGIN, nav.Path(poses=[stamped]), 1)
    assert route.length == pytest.approx(rs.distance(ORIGIN, (5, 0, math.pi), 1))


@pytest.mark.parametrize(
    ("columns", "rows", "warning"),
    [
        ({"x": X, "y": Y, "z": YAW}, POSES[:, :2], "headings are free; not used: 'z'"),
        ({"bearing": YAW, "x": X, "y": Y}, POSES[:, :2], "free; not used: 'bearing'"),
        ({"x": X, "y": Y, "winkel": YAW}, POSES, "'winkel' is taken for the yaw"),
        ({"id": Y, "east": X, "north": Y}, POSES[:, :2], "'east', 'north' are taken for x, y"),
        ({"x": X, "y": Y, "yaw": YAW, "qz": QW, "qw": QZ}, POSES, "not used: qz, qw"),
        ({"x": X, "y": Y, "yaw": YAW, "approach": X}, POSES, "'approach' is not applied"),
        ({"x_mm": X, "y_mm": Y}, POSES[:, :2], "is not converted from mm"),
        ({"x": [1], "y": [2], "yaw": [90]}, [(1, 2, 90)], "looks like degrees"),
    ],
)
def test_what_is_in_doubt_gets_a_warning(columns, rows, warning):
    with pytest.warns(rs.PlanningWarning, match=warning) as caught:
        check_read_as(pd.DataFrame(columns), rows)
    assert {each.filename for each in caught} == {__file__}


def test_a_frame_is_not_dropped_in_silence():
    with pytest.warns(rs.PlanningWarning, match="'odom' is not transformed"):
        rs.plan(ORIGIN, message("odom"), 1)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ({"lat": 1, "lon": 2, "yaw": 0}, "no x and y among 'lat', 'lon', 'yaw'.*atan2"),
        ({0: 1, 1: 2, 2: 3}, "no x and y"),
        (pd.DataFrame({"yaw": YAW, "east": X, "north": Y}), "no x and y"),
        (pd.DataFrame({"id": YAW, "x": X, "y": Y}), "no heading among 'id'"),
        ({"x": 1, "y": 2, "yaw": 0, "theta": 1}, "gives yaw twice"),
        ({"x": "1", "y": 2, "yaw": 0}, "'x' must hold real numbers"),
        ({"x": X, "y": Y[:2], "yaw": YAW}, "equal length"),
        ({"x": X, "y": Y, "qz": [1, 0, 1], "qw": 0}, "row 1: the quaternion is incomplete or zero"),
        ({"x": 1, "y": 2, "qx": 1, "qy": 0, "qz": 0, "qw": 0}, "tilted"),
    ],
)
def test_refusals(start, cause):
    with pytest.raises(rs.InvalidInputError, match=cause):
        rs.distance(start, ORIGIN, 1)


def test_segments_go_by_name():
    table = pd.DataFrame({"length": [2.0, -1.0], "curvature": [0.5, 0.0]})
    for segments in table, table.to_dict("records"):
        assert rs.Path(ORIGIN, segments).segments == ((0.5, 2), (0, -1))
