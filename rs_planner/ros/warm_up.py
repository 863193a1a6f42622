"""Compiles whatever a request can reach, so that no caller waits for the compiler."""

import math

import rs_planner as rs
from rs_planner.ros.avoidance import compile_planner
from rs_planner.ros.settings import Settings


def warm_up(settings: Settings) -> None:
    """Make one small call of each kind."""
    start, pose, position = (0.0, 0.0, 0.0), (1.0, 2.0, 3.0), (1.0, 2.0)
    rs.distance_map(start, rs.Grid(start, 1.0, 2, 2), 1.0)
    for costs in (None, rs.Costs(reverse=2.0, cusp=1.0), rs.Costs(reverse=math.inf)):
        for goal in (pose, position):
            rs.plan(start, goal, 1.0, costs=costs).sample(1.0)
            rs.plan(start, goal, 1.0, costs=costs, approach=1.0)
            rs.plan_through(start, [(3.0, 1.0), (4.0, 4.0), goal], 1.0, costs=costs).sample(1.0)
        rs.plan(start, pose, 1.0, costs=costs, heading_tolerance=0.1, either_heading=True)
    if settings.avoid_obstacles:
        compile_planner(settings)
