"""Compiles whatever a request can reach, so that a node that is ready never has to."""

import rs_planner as rs
from rs_planner.errors import warn
from rs_planner.parts import PARTS
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.requests.avoidance import compile_planner

_WITHOUT_OBSTACLES = ("single paths", "distance maps", "costs and waypoints", "smooth steering")


def warm_up(settings: Settings) -> None:
    """Compile plain paths, maps and preferences; the search too, if obstacles are avoided."""
    if rs.backend() == "numba":
        for name in _WITHOUT_OBSTACLES:
            PARTS[name]()
    if settings.avoid_obstacles:
        try:
            compile_planner()
        except rs.MissingDependencyError:
            warn("Without Numba, every path is refused while avoid_obstacles is true")
