"""Paths with clothoids, as values."""

import copy
import math
import pickle

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.path import join, with_ends
from support.smooth import drive

START = (3.0, -2.0, 0.7)
ROWS = [(0.25, 1.0, 0.5), (0.5, 2.0), (0.0, 2.0, -0.5), (-0.3, -1.5, 0.2), (2.0, -9.0, 0.4)]


@pytest.fixture
def path():
    return rs.Path(START, [rs.Segment(*row) for row in ROWS])


def test_a_clothoid_leads_where_fresnel_says():
    # C(1) and S(1), from Abramowitz and Stegun's table 7.7
    end = rs.Path((0, 0, 0), [rs.Segment(math.pi / 2, 1.0, math.pi)]).end
    assert end == pytest.approx((0.7798934, 0.4382591, math.pi / 2), abs=1e-7)


def test_the_end_is_where_the_segments_lead(path):
    x, y, yaw = drive(START, path.segments)
    assert path.end == pytest.approx((x, y, math.remainder(yaw, math.tau)), abs=1e-12)
    assert path.length == 15.5


def test_a_clothoid_is_still_a_pair(path):
    curvature, length = first = path.segments[0]
    assert (curvature, length, first.sharpness) == ROWS[0]
    assert isinstance(first, rs.Segment)
    assert np.array(path.segments).shape == (5, 2)
    assert path.segments[1] == (0.5, 2.0)
    assert path.segments[1].sharpness == 0.0
    assert first != rs.Segment(0.25, 1.0)
    assert rs.Segment(0.25, 1.0) != first
    assert first._replace(length=2.0).sharpness == 0.5
    assert repr(first) == "Segment(curvature=0.25, length=1.0, sharpness=0.5)"


def test_copies_keep_the_clothoids(path):
    names = ("curvature", "length", "sharpness")
    table = [(*segment, segment.sharpness) for segment in path.segments]
    copies = [
        pickle.loads(pickle.dumps(path)),
        copy.deepcopy(path),
        rs.Path(START, pickle.loads(pickle.dumps(path.segments))),
        rs.Path(START, [dict(zip(names, row, strict=False)) for row in ROWS]),
        rs.Path(START, dict(zip(names, np.array(table).T, strict=True))),
        join([path]),
    ]
    assert set(copies) == {path}
    assert rs.Path(START, [row[:2] for row in ROWS]).segments != path.segments


def test_poses_and_samples_lie_on_the_clothoids(path):
    samples = path.sample(0.05)
    assert np.diff(samples.distance).max() <= 0.05 + 1e-12
    assert {0.0, 1.0, 3.0, 5.0, 6.5, 15.5} <= set(samples.distance.tolist())
    np.testing.assert_allclose(path.pose_at(samples.distance), samples.poses, atol=1e-12)
    np.testing.assert_allclose(path.pose_at(0.4), drive(START, [rs.Segment(0.1, 0.4, 0.5)]))
    first = samples.distance < 1.0
    np.testing.assert_allclose(samples.curvature[first], 0.5 * samples.distance[first], atol=1e-15)
    assert samples.curvature[-1] == pytest.approx(3.8)
    for distance, pose in zip(samples.distance[::17], samples.poses[::17], strict=True):
        assert path.pose_at(distance) == pytest.approx(tuple(pose), abs=1e-12)


def test_a_waypoint_cuts_a_clothoid_without_moving_it(path):
    cut = with_ends(path, path.end, [0.3, 15.5])
    assert 0.3 in cut.sample(1.0).distance
    along = np.linspace(0.0, 15.5, 40)
    np.testing.assert_allclose(cut.pose_at(along), path.pose_at(along), atol=1e-12)


@pytest.mark.parametrize("sharpness", [math.nan, math.inf, 1e9])
def test_an_unusable_sharpness_is_refused(sharpness):
    with pytest.raises(rs.InvalidInputError, match="row 1"):
        rs.Path(START, [(0.0, 1.0), rs.Segment(0.0, 1.0, sharpness)])
