"""`with_world` gives the very planner that a new one would be."""

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import pickle

import rs_planner as rs
from support.scenes import ROBOT, ROBOT_RADIUS, box, hall


def prepared(planner):
    space = planner._space
    return [*space.checker.obstacles, *space.regions[1:]]


@pytest.mark.parametrize("options", [{}, {"clearance": 0.3, "cell_cost": 2, "allow_unknown": True}])
@pytest.mark.parametrize("density", [0, 2e-4, 0.02])
def test_after_any_changes_all_is_as_in_a_new_planner(density, options):
    random = np.random.default_rng(0)
    cells = 100 * (random.random((700, 830)) < density)
    cells[0, 0] = 100
    first = planner = rs.Planner(rs.OccupancyMap(cells, 0.05), ROBOT, ROBOT_RADIUS, **options)
    before = [array.copy() for array in prepared(first)]
    for step in range(10):
        for _ in range(1 + step % 2):
            (row, column), (high, wide) = (
                random.integers(-20, (700, 830)),
                random.integers(21, 60, 2),
            )
            cells[max(row, 0) : row + high, max(column, 0) : column + wide] = random.choice(
                [0, 100, 100, -1, 40]
            )
        if step == 7:
            cells[row.clip(0) : row + high] = 0
        world = rs.OccupancyMap(cells, 0.05)
        planner, fresh = (
            planner.with_world(world),
            rs.Planner(world, ROBOT, ROBOT_RADIUS, **options),
        )
        assert all(map(np.array_equal, prepared(planner), prepared(fresh)))
    assert all(map(np.array_equal, prepared(first), before))


@pytest.mark.parametrize(
    ("rows", "resolution", "origin"),
    [(160, 0.05, (0.5, -0.2, 0.1)), (150, 0.05, (0, 0, 0)), (160, 0.06, (0, 0, 0))],
)
def test_a_map_of_another_place_or_size(rows, resolution, origin):
    old = hall(box(5, 3, 7, 5))
    world = rs.OccupancyMap(old.cells[:rows], resolution, origin)
    changed, fresh = rs.Planner(old, 0.3, 0.5).with_world(world), rs.Planner(world, 0.3, 0.5)
    assert changed.plan((2, 4, 0), (10, 5, 0)) == fresh.plan((2, 4, 0), (10, 5, 0))


def test_no_map_is_refused():
    planner = rs.Planner(hall(), 0.3, 0.5)
    with pytest.raises(rs.NoMapError):
        planner.with_world(None)
    with pytest.raises(rs.InvalidInputError, match="OccupancyMap"):
        planner.with_world(hall().cells)


def test_a_planner_can_be_sent_to_another_process():
    planner = rs.Planner(hall(box(5, 3, 7, 5)), 0.3, 0.5, clearance=0.2)
    copied = pickle.loads(pickle.dumps(planner))
    assert copied.plan((2, 4, 0), (10, 4, 0)) == planner.plan((2, 4, 0), (10, 4, 0))
