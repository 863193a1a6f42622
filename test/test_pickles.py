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
USUAL, FORWARD = rs.Costs(reverse=2, cusp=1), rs.Costs(reverse=math.inf)
BESIDE_THE_WALL, BEHIND_THE_WALL = (0.6, 0.7, 0.0), (3.3, 0.6, -1.5)


def planner(**soft_costs):
    """A wall, with graded and unknown cells beyond its end. Every option changes some answer."""
    pytest.importorskip("numba")
    cells = np.zeros((16, 20), np.int8)
    cells[:7, 9:11], cells[7:10, 8:12], cells[10:, 10] = 80, 40, -1
    body = [(-0.1, -0.15), (0.4, -0.15), (0.4, 0.15), (-0.1, 0.15)]
    options = {"padding": 0.05, "occupied_threshold": 70, "allow_unknown": True} | soft_costs
    return rs.Planner(rs.OccupancyMap(cells, 0.2, (0.0, -0.1, 0.02)), body, 0.5, **options)


def pose_index():
    index = rs.PoseIndex(1.5)
    index.add([START, GOAL, (0, 3, -1.0), (2, 2, 3.0)])
    return index


MAKERS_OF_1_1 = LATER_MAKERS | {
    "planner": lambda: planner(clearance=0.3, cell_cost=2.0),
    "reach_map": lambda: planner().reach_map(BESIDE_THE_WALL, max_distance=5.0, costs=USUAL),
    "loaded_reach_map": lambda: rs.DistanceMap.load(DATA / "reach-map-v1.npz"),
    "pose_index": pose_index,
    "path": lambda: rs.plan(START, GOAL, 1.5, costs=FORWARD),
    "batch": lambda: rs.plan_many(START, [GOAL, (0, 3, -1.0)], 1.5, costs=FORWARD),
    "clothoid": lambda: rs.Segment(0.25, 1.0, 0.5),
    "samples": lambda: smooth_path().sample(1.0),
    "costs": MAKERS["costs"],
    "distance_map": MAKERS["distance_map"],
    "occupancy_map": MAKERS["occupancy_map"],
    "error": lambda: rs.NoRouteError("there is no route"),
}
FOLDERS = {"pickles-1.0.0": MAKERS, "pickles-timing": LATER_MAKERS, "pickles-1.1.0": MAKERS_OF_1_1}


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
        parts += [value.lookup(START, (-0.5, -1.0))] if type(value) is rs.DistanceMap else []
    elif isinstance(value, rs.ReachMap):
        parts = [value.distance, value.heading, value.start, value.grid, value.world]
        parts += [value.path_to(BEHIND_THE_WALL[:2])]
    elif isinstance(value, rs.Planner):
        poses = np.linspace(BESIDE_THE_WALL, (3.3, 2.6, 1.0), 40)
        parts = [value.gap(poses), value.is_free(poses)]
        parts += [value.plan(BESIDE_THE_WALL, BEHIND_THE_WALL)]
    elif isinstance(value, rs.PoseIndex):
        parts = [len(value), value.turning_radius, value.nearest((1, 1, 1), k=4)]
    elif isinstance(value, rs.PlanningError):
        parts = value.args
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
    fresh = FOLDERS[folder][name]()
    stored = pickle.loads((DATA / folder / f"{name}.pickle").read_bytes())
    for value in stored, pickle.loads(pickle.dumps(stored)):
        assert type(value) is type(fresh)
        assert contents(value) == pytest.approx(contents(fresh), abs=1e-6, nan_ok=True)
