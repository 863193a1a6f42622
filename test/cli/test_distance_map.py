"""rs-planner map saves the library's map."""

import math
import os
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs

MAP = "map --turning-radius 2 --width 40 --height 20"


def test_a_turned_grid_in_degrees(run):
    flags = "--start 1 2 90 --origin -3 -1e0 -45 --resolution 0.25 --degrees --output a.npz"
    assert run(f"{MAP} {flags}") == (0, "", "")
    grid = rs.Grid((-3, -1, -math.pi / 4), 0.25, 40, 20)
    saved, expected = rs.DistanceMap.load("a.npz"), rs.distance_map((1, 2, math.pi / 2), grid, 2)
    assert saved.grid == grid
    assert np.array_equal(saved.distance, expected.distance)
    assert np.array_equal(saved.heading, expected.heading)


def test_the_default_grid_spans_ten_radii_around_the_start(run):
    run(f"{MAP} --start 100 50 1 -o a.npz")
    assert rs.DistanceMap.load("a.npz").grid == rs.Grid((90, 45, 0), 0.5, 40, 20)


def test_picture(run):
    pytest.importorskip("matplotlib")
    assert run(f"{MAP} --picture a.svg").status == 0
    assert "<image" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause", "status"),
    [
        ("", "give --output", 2),
        ("-o a.png", "--picture saves a picture", 2),
        ("-o a.npz --picture a.txt", "--picture must end in", 2),
        ("-o a.npz --width 2.5", "whole number", 2),
        ("-o a.npz --width 4e9", "cells", 2),
        ("-o a.npz --footprint 0.3", "--footprint needs --map", 2),
        ("-o a.npz --max-distance 3", "--max-distance needs --map", 2),
        ("-o a.npz --costs reverse=2", "--costs needs --map", 2),
        ("-o no/a.npz", "no/a.npz: No such file", 1),
    ],
)
def test_a_failure_writes_nothing(refusal, flags, cause, status):
    assert cause in refusal(f"{MAP} {flags}", status=status)
    assert os.listdir() == []


AMONG_OBSTACLES = "map --turning-radius 1 --map hall.yaml --start 2 3 0"


def test_among_obstacles(run, hall):
    pytest.importorskip("numba")
    pytest.importorskip("matplotlib")
    flags = "--footprint 0.2 --padding 0.1 --max-distance 6 --costs reverse=inf"
    assert run(f"{AMONG_OBSTACLES} {flags} -o a.npz --picture a.svg")[:2] == (0, "")
    planner, forward = rs.Planner(hall, 0.2, 1, padding=0.1), rs.Costs(reverse=math.inf)
    expected = planner.reach_map((2, 3, 0), max_distance=6, costs=forward)
    saved = rs.DistanceMap.load("a.npz")
    assert saved.grid == hall.grid
    assert np.array_equal(saved.distance, expected.distance)
    assert np.array_equal(saved.heading, expected.heading, equal_nan=True)
    assert "<image" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause", "status"),
    [
        ("", "--map needs --footprint", 2),
        ("--footprint 0.3 --width 40", "--width does not go with --map", 2),
        ("--footprint 0.3 --sharpness 1", "--sharpness", 2),
        ("--footprint 0.3 --clearance 1", "--clearance", 2),
        ("--footprint 2.2", "is blocked", 1),
    ],
)
def test_a_failure_among_obstacles_writes_nothing(refusal, hall, flags, cause, status):
    pytest.importorskip("numba")
    assert cause in refusal(f"{AMONG_OBSTACLES} {flags} -o a.npz", status=status)
    assert not Path("a.npz").exists()
