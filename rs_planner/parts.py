"""All that is ever compiled, in parts. `rs-planner compile` and the node go through this list.

A part is a function that runs its compiled code once, with each kind of argument that it can get.
`test/test_parts.py` fails if a compiled function is left out.
"""

from collections.abc import Callable

import numpy as np

import rs_planner as rs
from rs_planner.obstacles.warming_up import (
    warm_up_options,
    warm_up_reach,
    warm_up_search,
    warm_up_smooth_search,
)
from rs_planner.preferences import solvers

_START, _POSE, _POSITION = (0.0, 0.0, 0.0), (1.0, 2.0, 3.0), (1.0, 2.0)


def _single_paths() -> None:
    rs.plan(_START, _POSE, 1.0).sample(1.0)
    rs.distance(_START, _POSE, 1.0)
    rs.best_heading(_START, _POSITION, 1.0)


def _distance_maps() -> None:
    rs.distance_map(_START, rs.Grid(_START, 1.0, 2, 2), 1.0)


def _preferences() -> None:
    solvers.warm_up()
    rs.candidates(_START, _POSE, 1.0)


def _smooth_steering() -> None:
    rs.plan(_START, _POSE, 1.0, sharpness=1.0).sample(1.0)
    rs.plan(_START, _POSE, 1.0, sharpness=1.0, position_tolerance=1.0)


def _obstacle_planner() -> None:
    warm_up_search(False)
    warm_up_search(True)


def _batches() -> None:
    rows = 100  # More than would be answered one by one
    for starts in _START, np.tile(_START, (rows, 1)):
        for goal in _POSE, _POSITION:
            for costs in None, rs.Costs(reverse=np.inf), rs.Costs(reverse=9.0, cusp=9.0):
                rs.distance(starts, np.tile(goal, (rows, 1)), 1.0, costs=costs)
                rs.plan_many(starts, np.tile(goal, (rows, 1)), 1.0, costs=costs)
        rs.best_heading(starts, np.tile(_POSITION, (rows, 1)), 1.0)


def _building_blocks() -> None:
    from rs_planner.jit.warming_up import warm_up

    warm_up()


PARTS: dict[str, Callable[[], None]] = {
    "single paths": _single_paths,
    "distance maps": _distance_maps,
    "costs and waypoints": _preferences,
    "smooth steering": _smooth_steering,
    "the obstacle planner": _obstacle_planner,
    "its tolerances and replanning": warm_up_options,
    "its smooth steering": warm_up_smooth_search,
    "reach maps": warm_up_reach,
    "batches": _batches,
    "building blocks": _building_blocks,
}
