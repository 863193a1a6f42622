"""Occupancy maps from arrays."""

import copy
import pickle

import numpy as np
import pytest

from rs_planner import Grid, InvalidInputError, LimitError, OccupancyMap

CELLS = [[0, 100, -1], [50, 0, 99]]


@pytest.mark.parametrize(
    "cells",
    [CELLS, np.array(CELLS, np.int8), np.array(CELLS, np.float32), np.array(CELLS, order="F")],
)
def test_values_and_grid(cells):
    world = OccupancyMap(cells, 0.5, (1, 2, 0.3))
    assert world.cells.tolist() == CELLS
    assert world.cells.dtype == np.int8
    assert world.cells.flags.c_contiguous
    assert world.grid == Grid((1, 2, 0.3), 0.5, width=3, height=2)


def test_true_is_occupied_and_masked_is_unknown():
    assert OccupancyMap([[True, False]], 1).cells.tolist() == [[100, 0]]
    masked = np.ma.array([[100, 0, 255]], mask=[[False, True, True]])
    assert OccupancyMap(masked, 1).cells.tolist() == [[100, -1, -1]]


def test_a_map_never_changes():
    source = np.array(CELLS, np.int8)
    world = OccupancyMap(source, 1)
    source[:] = 0
    for each in (world, copy.deepcopy(world), pickle.loads(pickle.dumps(world))):
        assert each.cells.tolist() == CELLS
        with pytest.raises(ValueError, match="read-only"):
            each.cells[0, 0] = 1
        with pytest.raises(AttributeError):
            each.cells = source


@pytest.mark.parametrize("value", [101, -2, 255, 256, 0.5, np.nan, np.inf])
def test_a_bad_value_is_named_with_its_place(value):
    with pytest.raises(InvalidInputError, match=f"got {value} in row 1, column 2"):
        OccupancyMap([[0, 0, 0], [0, 0, value]], 1)


@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
@pytest.mark.parametrize("cells", [[], [[]], [0, 1], [[0], [0, 1]], [["a"]], None, [[[0]]]])
def test_a_bad_array_is_refused(cells):
    with pytest.raises(InvalidInputError, match="cells must"):
        OccupancyMap(cells, 1)


def test_bad_geometry_is_refused():
    with pytest.raises(InvalidInputError, match="resolution"):
        OccupancyMap(CELLS, -1)
    with pytest.raises(InvalidInputError, match="origin"):
        OccupancyMap(CELLS, 1, (0, np.nan, 0))


def test_too_many_cells_are_refused_before_they_are_copied():
    with pytest.raises(LimitError, match="too large"):
        OccupancyMap(np.broadcast_to(False, (10**6, 10**6)), 1)
