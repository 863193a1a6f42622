"""A planner warns of walls that would not stop it, and of no other map."""

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.occupancy.cells import warn_if_marks_are_idle

pytestmark = pytest.mark.filterwarnings("error::rs_planner.PlanningWarning")


@pytest.mark.parametrize(
    ("values", "cell_cost"), [([0, 1], 0), ([-1, 0, 1], 2), ([0, 1, 2, 3], 0), ([0, 99], 0)]
)
def test_marks_that_do_nothing(values, cell_cost):
    with pytest.warns(rs.PlanningWarning, match=f"no cell blocks.* is {values[-1]}, .*booleans"):
        warn_if_marks_are_idle(np.int8([values]), 100, cell_cost)


@pytest.mark.parametrize(
    ("values", "threshold", "cell_cost"),
    [
        ([0, 0], 100, 0),
        ([-1, 0], 100, 0),
        (range(99), 100, 0),
        ([0, 50], 100, 2),
        ([0, 1], 1, 0),
        ([0, 1, 100], 100, 0),
    ],
)
def test_maps_that_are_meant_so(values, threshold, cell_cost):
    warn_if_marks_are_idle(np.int8([values]), threshold, cell_cost)


def test_the_planner_warns_its_caller():
    pytest.importorskip("numba")
    walls = np.zeros((20, 20), int)
    walls[:, 10] = 1
    with pytest.warns(rs.PlanningWarning, match="no cell blocks") as caught:
        rs.Planner(rs.OccupancyMap(walls, 1.0), 0.3, 1.0)
    assert [each.filename for each in caught] == [__file__]
