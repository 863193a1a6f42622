"""Pickles that released versions wrote must go on loading, whole."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs

DATA = Path(__file__).parent / "data"
START, GOAL, GRID = (1, 2, 0.5), (4, -1, 2.0), rs.Grid((-1, -2, 0.25), 0.5, 4, 3)
MAKERS = {
    "path": lambda: rs.plan(START, GOAL, 1.5),
    "path_through": lambda: rs.plan_through(START, [(3, 3), GOAL], 1.5),
    "batch": lambda: rs.plan_many(START, [GOAL, (0, 3, -1.0)], 1.5),
    "used_batch": lambda: rs.plan_many(START, [(4, -1), (0, 3)], 1.5),
    "segment": lambda: rs.Segment(0.5, -2.0),
    "samples": lambda: rs.plan(START, GOAL, 1.5).sample(1.0),
    "costs": lambda: rs.Costs(1.0, math.inf, 0.5),
    "grid": lambda: GRID,
    "distance_map": lambda: rs.distance_map(START, GRID, 1.5),
    "occupancy_map": lambda: rs.OccupancyMap([[0, 100, -1], [50, 0, 0]], 0.1, START),
}


def smooth_path():
    return rs.Path(START, [rs.Segment(0.25, 1.0, 0.5), (0.5, 2.0), rs.Segment(-0.2, -2.0, 0.2)])


LIMITS = rs.Limits(2.0, 1.0, 0.5, curvature_rate=0.4)
LATER_MAKERS = {
    "smooth_path": smooth_path,
    "limits": lambda: LIMITS,
    "trajectory": lambda: smooth_path().trajectory(LIMITS, 1.0, start_speed=0.5),
}
FOLDERS = {"pickles-1.0.0": MAKERS, "pickles-timing": LATER_MAKERS}


def contents(value):
    """All that a user can read from a value, as a flat list."""
    if isinstance(value, rs.Path):
        parts = [value.length, value.start, value.end, value.segments, value.word, value.kind]
        parts += [value.waypoint_distances, value.sample(0.7), value.pose_at(1.0)]
        parts += [tuple(segment.sharpness for segment in value.segments)]
    elif isinstance(value, rs.Trajectory):
        parts = [value.poses, value.distance, value.curvature, value.direction, value.time]
        parts += [value.speed, value.wait, value.duration, value.at(1.5).poses]
    elif isinstance(value, rs.PathBatch):
        parts = [value.length, value.start, value.end, value.kind, value.segment_lengths]
        parts += [value.segment_curvatures, *value]
    elif isinstance(value, rs.DistanceMap):
        parts = [value.distance, value.heading, value.start, value.grid, value.turning_radius]
        parts += [value.lookup(START, (-0.5, -1.0))]
    elif isinstance(value, rs.OccupancyMap):
        parts = [value.cells, value.grid]
    elif isinstance(value, np.ndarray):
        return [str(value.shape), *value.ravel().tolist()]
    elif isinstance(value, tuple):
        parts = value
    else:
        return [value]
    return [item for part in parts for item in contents(part)]


@pytest.mark.parametrize(("folder", "name"), [(f, name) for f in FOLDERS for name in FOLDERS[f]])
def test_a_stored_pickle_loads_and_can_be_pickled_again(folder, name):
    stored = pickle.loads((DATA / folder / f"{name}.pickle").read_bytes())
    fresh = FOLDERS[folder][name]()
    for value in stored, pickle.loads(pickle.dumps(stored)):
        assert type(value) is type(fresh)
        assert contents(value) == pytest.approx(contents(fresh), abs=1e-6)
