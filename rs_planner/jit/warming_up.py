"""Compiles ahead all that users' compiled functions can call."""

import numba

import rs_planner as rs
from rs_planner import jit


def warm_up() -> None:
    rs.PoseIndex(1.0)
    numba.njit(_use_everything)(rs.Planner(rs.OccupancyMap([[0] * 9] * 9, 1.0), 0.1, 1.0))


def _use_everything(planner: rs.Planner) -> None:
    start, goal = (4.0, 4.0, 0.0), (5.0, 4.0, 0.0)
    jit.distance(start, goal, 1.0)
    jit.best_heading(start, goal[:2], 1.0)
    path = jit.plan(start, goal, 1.0)
    planner.is_free(path.pose_at(path.segments[0].length))
    planner.is_free(path)
    rs.PoseIndex(1.0).nearest(start)
