import copy
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rs_planner as rs
from rs_planner.path import join
from support.backends import each_backend  # noqa: F401
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

PI = math.pi


@pytest.fixture
def path():
    """Two metres ahead, a quarter turn to the left, and one metre back."""
    return rs.Path((1, 1, 0), [(0, 2), (1, PI / 2), (0, -1)])


def test_a_path_from_segments(path):
    assert (path.word, path.kind, path.waypoint_distances) == ("S+L+S-", None, ())
    assert path.length == pytest.approx(3 + PI / 2)
    assert path.end == pytest.approx((4, 1, PI / 2))
    assert path.segments[2] == rs.Segment(curvature=0.0, length=-1.0)
    assert rs.Path((0, 0, 0), [(1, 1), (0, 0), (1, 1), (1, -1)]).segments == ((1, 2), (1, -1))


@pytest.mark.parametrize("segments", [[(1, math.nan)], [(math.inf, 1)], [1, 2], [(1, 2, 3)], 5])
def test_bad_segments(segments):
    with pytest.raises(rs.InvalidInputError, match="segments"):
        rs.Path((0, 0, 0), segments)


def test_a_path_is_a_value():
    path = rs.plan((0, 0, 0), (2, 3, 1), 1.5)
    for twin in pickle.loads(pickle.dumps(path)), copy.deepcopy(path):
        assert (twin, hash(twin), twin.kind) == (path, hash(path), path.kind)
    assert path != rs.plan((0, 0, 0), (2, 3, 1), 1.4)
    for name in "length", "segments", "end", "colour":
        with pytest.raises(AttributeError):
            setattr(path, name, 0)


def test_pose_at(path):
    assert (path.pose_at(0), path.pose_at(path.length)) == (path.start, path.end)
    assert path.pose_at(1.5) == pytest.approx((2.5, 1, 0))
    assert path.pose_at(2 + PI / 6) == pytest.approx((3.5, 2 - math.sqrt(3) / 2, PI / 6))
    assert path.pose_at(2.25 + PI / 2) == pytest.approx((4, 1.75, PI / 2))
    for distance in -0.001, 5, math.nan:
        with pytest.raises(rs.InvalidInputError, match=f"distance.*{distance}"):
            path.pose_at(distance)


def test_samples_describe_the_motion_that_leaves_them(path):
    poses, distance, curvature, direction = path.sample(1)
    assert_allclose(distance, [0, 1, 2, 2 + PI / 4, 2 + PI / 2, 3 + PI / 2])
    assert curvature.tolist() == [0, 0, 1, 1, 0, 0]
    assert direction.tolist() == [1, 1, 1, 1, -1, -1]
    assert_allclose(poses, [path.pose_at(d) for d in distance], atol=1e-15)


def test_equal_poses_give_one_sample():
    path = rs.plan((1, 2, 3), (1, 2, 3), 1)
    assert (path.segments, path.length, path.sample(0.1).poses.tolist()) == ((), 0, [[1, 2, 3]])


def test_controllers_see_exactly_the_cusps_however_large_the_step():
    path = rs.Path((0, 0, 0), [(1, 6), (0, 1), (-1, -5), (1, 3)])
    steps = np.diff(path.sample(1000).poses[:, :2], axis=0)
    assert np.count_nonzero((steps[1:] * steps[:-1]).sum(axis=1) <= 0) == 2


def test_a_segment_too_short_to_show_repeats_no_pose():
    start = (5e5, 5e6, 0.3)
    path = rs.Path(start, [(1, 1), (0, 1e-13), (-1, 1)])
    check_path(path, start, path.end, 1)


@pytest.mark.parametrize("step", [0, -1, math.nan, math.inf, "1", None])
def test_bad_steps(path, step):
    with pytest.raises(rs.InvalidInputError, match=f"step.*{step}"):
        path.sample(step)


def test_limits_of_the_step(path):
    assert len(path.sample(path.length / 100_000).poses) > 100_000
    for step in 1e-12, 5e-324:
        with pytest.raises(rs.LimitError, match="10,000,000"):
            path.sample(step)
    with pytest.raises(rs.InvalidInputError, match="rounding"):
        rs.plan((1e12, 0, 0), (1e12 + 1, 0, 0), 1).sample(1e-5)


def test_joined_legs_keep_their_ends_as_samples():
    legs = [rs.plan((a, 0, 0), (b, 0, 0), 1) for a, b in [(0, 0.7), (0.7, 0.7), (0.7, 3)]]
    path = join(legs, waypoints=True)
    assert (path.word, path.waypoint_distances) == ("S+", (0.7, 0.7, 3.0))
    assert path.sample(10).distance.tolist() == [0, 0.7, 3]
    assert join(legs).sample(10).distance.tolist() == [0, 3]


def test_pose_at_takes_arrays():
    through = rs.plan_through((1, 2, 3), [(4, 4), (4, 4), (0, 1, -2)], 1.5)
    for path in through, rs.plan((1, 2, 3), (1, 3, 3), 2), rs.Path((1, 2, 3), []):
        ends = np.cumsum([0, *(abs(length) for _, length in path.segments)])
        distances = np.append(np.linspace(0, path.length, 40), ends)
        expected = [path.pose_at(distance) for distance in distances]
        assert path.pose_at(distances) == pytest.approx(np.array(expected), abs=1e-12)
        assert path.pose_at([[0, path.length]]).tolist() == [[list(path.start), list(path.end)]]
        assert path.pose_at([]).shape == (0, 3)
    with pytest.raises(rs.InvalidInputError, match=r"between 0 and .* got -1\.0"):
        through.pose_at([0, -1])


def test_a_rebuilt_path_differs_only_by_the_rounding_of_its_end():
    path = rs.plan((0, 0, 0), (2, 3, 1.57), 1.5)
    rebuilt = rs.Path(path.start, path.segments)
    assert (rebuilt.start, rebuilt.segments) == (path.start, path.segments)
    assert rebuilt.end == pytest.approx(path.end, abs=1e-12)
    assert rs.Path(rebuilt.start, rebuilt.segments) == rebuilt
