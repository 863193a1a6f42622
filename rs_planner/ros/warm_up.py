"""Compiles whatever a request can reach, so that no caller waits for the compiler."""

import rs_planner as rs
from rs_planner.errors import warn
from rs_planner.preferences import solvers
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.requests.avoidance import compile_planner


def warm_up(settings: Settings) -> None:
    """Compile plain paths, maps and preferences; the search too, if obstacles are avoided."""
    if rs.backend() == "numba":
        origin = (0.0, 0.0, 0.0)
        rs.plan(origin, (1.0, 2.0, 3.0), 1.0).sample(1.0)
        rs.best_heading(origin, (1.0, 2.0), 1.0)
        rs.distance_map(origin, rs.Grid(origin, 1.0, 2, 2), 1.0)
        solvers.warm_up()
    if settings.avoid_obstacles:
        try:
            compile_planner()
        except rs.MissingDependencyError:
            warn("Without Numba, every path is refused while avoid_obstacles is true")
