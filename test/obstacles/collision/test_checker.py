"""The collision check agrees with Shapely: it misses no contact, and invents none."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely", minversion="2.0")

import rs_planner as rs
from rs_planner.backends.native import native
from rs_planner.obstacles.collision.checker import gap, reach
from rs_planner.obstacles.collision.distances import FARTHEST, Blocking, room_at_least, room_at_most
from rs_planner.obstacles.collision.obstacles import make_obstacles
from rs_planner.obstacles.collision.poses import body_point, drive
from rs_planner.obstacles.regions.graph import region_at
from support.clearance import Obstacles as Reference

RESOLUTION = 0.1
BODIES = {
    "box": ([(-0.3, -0.2), (0.9, -0.2), (0.9, 0.2), (-0.3, 0.2)], 0.0),
    "padded box": ([(-0.3, -0.2), (0.9, -0.2), (0.9, 0.2), (-0.3, 0.2)], 0.23),
    "circle": (0.35, 0.0),
    "fork": ([(0, -1), (2, -1), (2, -0.8), (0.3, -0.8), (0.3, 0.8), (2, 0.8), (2, 1), (0, 1)], 0.0),
    "away from the axle": ([(1.0, 0.5), (1.2, 1.4), (1.9, 0.6)], 0.05),
    "smaller than a cell": ([(-0.02, -0.01), (0.03, 0.0), (-0.02, 0.01)], 0.0),
}


@pytest.fixture(scope="module")
def world():
    random = np.random.default_rng(0)
    cells = random.random((150, 170)) < 0.002
    cells[40, 20:90] = cells[60:140, 111] = cells[100:120, 30:55] = True
    cells[np.arange(10, 50), np.arange(110, 150)] = True
    return rs.OccupancyMap(cells, RESOLUTION)


def space_for(world, footprint, padding):
    return rs.Planner(world, footprint, 1.0, padding=padding)._space


def random_poses(count):
    """Half of them on the lattice and square to it, where ties and grazes come up."""
    random = np.random.default_rng(1)
    poses = random.uniform((0, 0, -math.pi), (17, 15, math.pi), (count, 3))
    steps = np.array([RESOLUTION / 2, RESOLUTION / 2, math.pi / 4])
    poses[::2] = (poses[::2] / steps).round() * steps
    return [tuple(pose) for pose in poses.tolist()]


@pytest.mark.parametrize("body", BODIES)
def test_clearance_is_the_true_distance(world, body):
    space, reference = space_for(world, *BODIES[body]), Reference(world)
    footprint, padding = BODIES[body]
    true = np.array([reference.clearance(footprint, pose, padding) for pose in random_poses(400)])
    ours = [
        native(gap)(space.checker, space.locate("pose", pose), 3.0) for pose in random_poses(400)
    ]
    assert 0 < np.count_nonzero(true > 0.0) < len(true)
    np.testing.assert_allclose(
        np.maximum(ours, 0.0) * RESOLUTION, np.clip(true, 0.0, 3.0 * RESOLUTION), atol=1e-9
    )


@pytest.mark.parametrize("body", BODIES)
def test_the_body_is_free_up_to_its_reach_and_touches_there(world, body):
    space, reference = space_for(world, *BODIES[body]), Reference(world)
    footprint, padding = BODIES[body]
    checker, random, contacts = space.checker._replace(margin=0.01), np.random.default_rng(2), 0
    for pose in random_poses(120):
        if reference.clearance(footprint, pose, padding) < 0.002:
            continue
        curvature, length = random.choice([0, 0.2, -1, 1, -8]), random.choice([-6.0, 0.3, 6.0])
        start = space.locate("pose", pose)
        driven = native(reach)(checker, start, curvature * RESOLUTION, length / RESOLUTION)
        segment = curvature, math.copysign(driven * RESOLUTION, length)
        assert reference.touched_at(footprint, pose, [segment], padding + 0.0005) is None
        if driven < abs(length / RESOLUTION):
            end = drive(start._make(pose), *segment)
            assert reference.clearance(footprint, end, padding) == pytest.approx(0.001, abs=1e-9)
            contacts += 1
    assert contacts > 10


def test_the_distance_field_bounds_the_room_in_each_cell(world):
    distances, reference = (
        make_obstacles(world.cells, Blocking(100, False, FARTHEST)).distances,
        Reference(world),
    )
    for x, y, _ in random_poses(1000):
        room = reference.clearance(0.0, (x, y, 0.0)) / RESOLUTION
        column, row = x / RESOLUTION + 1, y / RESOLUTION + 1
        assert room_at_least(distances, column, row) <= room + 1e-9
        assert room <= room_at_most(distances, int(column), int(row)) + 1e-9


@pytest.mark.parametrize("body", BODIES)
def test_every_free_pose_lies_in_a_region(world, body):
    space, reference = space_for(world, *BODIES[body]), Reference(world)
    footprint, padding = BODIES[body]
    core = space.checker.body.core_x, space.checker.body.core_y
    for pose in random_poses(600):
        if reference.clearance(footprint, pose, padding) > 1e-6:
            x, y = body_point(space.locate("pose", pose), *core)
            assert region_at(space.regions, int(x), int(y)) >= 0


def test_the_reference_sees_a_cell_that_is_only_brushed_between_the_ends():
    cells = np.zeros((40, 40), bool)
    cells[22, 20] = True
    reference = Reference(rs.OccupancyMap(cells, RESOLUTION))
    assert reference.touched_at(0.2001, (1.0, 2.0, 0.0), [(0.0, 1.7)]) == pytest.approx(
        1.05, abs=0.06
    )
    assert reference.touched_at(0.1999, (1.0, 2.0, 0.0), [(0.0, 1.7)]) is None
