"""Runs every compiled function once, so that no query has to wait for the compiler."""

from __future__ import annotations

import contextlib
import functools
import math
from dataclasses import replace

import numpy as np

from rs_planner.backends.native import native
from rs_planner.errors import GoalBlockedError
from rs_planner.obstacles import inspection
from rs_planner.obstacles.answers.answer import answer
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.replanning.reviewing import is_needlessly_tight, least_cost
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.knots import split_straights, written
from rs_planner.obstacles.space.motions import AT_REST
from rs_planner.obstacles.space.paths import driving_for, price_of
from rs_planner.obstacles.space.space import Robot, Space
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.solvers import warm_up


@functools.cache
def warm_up_planner() -> None:
    warm_up()
    cells = np.zeros((40, 40), bool)
    cells[10:30, 20] = True
    space = Space(
        OccupancyMap(cells, 1.0), Robot(np.zeros((1, 2)), 1.0, 2.0, 0.5, 100, False, 2.0, 0.0)
    )
    preferences, deadline = Preferences(position_tolerance=0.5), Deadline(math.inf, None)
    query = Query(space, {"goal": (35.0, 20.0, 0.0)}, False, preferences, None, deadline)
    overlapping = 1.2, 20.0, 0.0
    path = answer(query, overlapping, 1.0)
    answer(replace(query, previous=path), overlapping, 1.0)
    start, end = space.to_cells(*path.start), space.to_cells(*path.end)
    driving = driving_for(space, preferences.costs, 0.0)
    knots = price_of(space, driving, start, AT_REST, path.segments).knots
    native(is_needlessly_tight)(knots, space.checker, driving)
    written(split_straights, knots, space.radius, 1.0)
    least_cost(space, driving, end, end)
    inspection.least_gap(space, path)
    with contextlib.suppress(GoalBlockedError):
        answer(replace(query, preferences=Preferences(approach=20.0)), overlapping, 1.0)
