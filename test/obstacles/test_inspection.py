"""`is_free` and `gap`, against Shapely."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from support import scenes
from support.clearance import Obstacles
from support.scenes import SMALL_CAR

WORLD = rs.OccupancyMap(scenes.clutter(1).cells, 0.05, (3, -2, 0.4))


def poses(count):
    rows = np.random.default_rng(0).uniform((-1, -1, -4), (13, 9, 4), (count, 3))
    points = (rows[:, 0] + 1j * rows[:, 1]) * np.exp(0.4j) + (3 - 2j)
    return np.column_stack([points.real, points.imag, rows[:, 2]])


@pytest.mark.parametrize("footprint", [SMALL_CAR, 0.3])
def test_poses(footprint):
    planner, reference = rs.Planner(WORLD, footprint, 1, padding=0.2), Obstacles(WORLD)
    rows = poses(300)
    expected = np.array([max(reference.clearance(footprint, row), 0) for row in rows])
    assert planner.gap(rows.reshape(3, 100, 3)) == pytest.approx(expected.reshape(3, 100), abs=1e-9)
    assert (planner.is_free(rows) == (expected > 0.2)).all()
    assert type(planner.gap(tuple(rows[0]))) is float
    assert planner.is_free((1e300, -1e300, 0)) is False
    assert planner.is_free(np.empty((0, 3))).shape == (0,)


def test_a_gap_beyond_the_measured_distances():
    planner = rs.Planner(rs.OccupancyMap(np.zeros((900, 900), bool), 0.1), 0.5, 1)
    assert planner.gap((45, 40, 0)) == pytest.approx(39.5)
    assert planner.gap(rs.Path((45, 40, 0), [(0.0, 20)])) == pytest.approx(24.5, abs=1e-6)


def test_paths_of_any_curvature():
    planner, reference = rs.Planner(WORLD, SMALL_CAR, 1, padding=0.1), Obstacles(WORLD)
    random, free = np.random.default_rng(1), 0
    for pose in poses(80):
        curvatures = random.choice([0, 1e-13, 0.3, -2, 30], 3)
        path = rs.Path(pose, np.column_stack([curvatures, random.uniform(-1.2, 1.2, 3)]))
        gap = planner.gap(path)
        assert reference.touched_at(SMALL_CAR, pose, path.segments, gap + 1e-5) is not None
        assert not gap or reference.touched_at(SMALL_CAR, pose, path.segments, gap - 1e-3) is None
        assert planner.is_free(path) == (gap > 0.1)
        free += gap > 0.1
    assert free > 10


@pytest.mark.parametrize("subject", [(1, 2), [(1, 2, 3), (1, math.nan, 3)], "pose", None])
def test_what_is_no_pose_is_refused(subject):
    with pytest.raises(rs.InvalidInputError, match="pose"):
        rs.Planner(WORLD, 0.3, 1).gap(subject)
