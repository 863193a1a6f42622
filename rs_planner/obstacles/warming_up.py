"""Runs the planner on a small map, so that what it reaches there is compiled."""

from __future__ import annotations

import contextlib
import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import native
from rs_planner.costs import Costs
from rs_planner.errors import GoalBlockedError
from rs_planner.obstacles import inspection
from rs_planner.obstacles.answers.answer import answer
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.courses.motions import AT_REST
from rs_planner.obstacles.reach.reach_map import ReachMap
from rs_planner.obstacles.replanning.reviewing import is_needlessly_tight, least_cost
from rs_planner.obstacles.shortening.rounds import Shortener
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.paths import price_of
from rs_planner.obstacles.space.space import Robot, Space
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.path import Path
from rs_planner.preferences.options import Preferences

_START, _OVERLAPPING, _GOAL = (5.0, 20.0, 0.0), (1.2, 20.0, 0.0), (35.0, 20.0, 0.0)
_OFF_THE_PATH = 5.0, 20.5, 0.0


@functools.cache
def warm_up_search(has_wishes: bool, sharpness: float | None = None) -> None:
    """All that a plan to a pose needs. Each option is compiled at its first use."""
    query = _query(has_wishes, sharpness=sharpness)
    path = answer(query, _START, 0.0)
    if has_wishes:
        shortener = Shortener(query.problem, query.ends[0], query.space.search_margin)
        shortener.swung_out(_knots(query, path))


def warm_up_options(sharpness: float | None = None) -> None:
    """Costs, tolerances, waypoints, replanning, refusals and the checks of a user's poses."""
    loose = {"position_tolerance": 0.5, "heading_tolerance": 0.1, "sharpness": sharpness}
    query = _query(True, costs=Costs(reverse=2.0), **loose)
    space, path = query.space, answer(query, _OVERLAPPING, 1.0)
    answer(replace(query, previous=answer(query, _START, 0.0)), _OFF_THE_PATH, 0.0)
    answer(
        replace(query, places={"way": _GOAL[:2], "goal": _START}, has_waypoints=True), _START, 0.0
    )
    native(is_needlessly_tight)(_knots(query, path), space.checker, query.problem.driving)
    end = space.to_cells(*path.end)
    least_cost(space, query.problem.driving, end, end)
    inspection.least_gap(space, path)
    with contextlib.suppress(GoalBlockedError):
        answer(_query(True, approach=20.0, sharpness=sharpness), _OVERLAPPING, 1.0)


def warm_up_reach() -> None:
    """Reach maps, and the paths in them."""
    query = _query(False)
    field = ReachMap(query.space, _START, math.inf, query.preferences.costs, query.deadline)
    field.path_to(_GOAL[:2])


def warm_up_smooth_search() -> None:
    """What `sharpness` adds to all that."""
    warm_up_search(True, 1.0)
    warm_up_options(1.0)


def _query(has_wishes: bool, **options: Any) -> Query:
    """A disc that must get round a wall."""
    cells = np.zeros((40, 40), bool)
    cells[10:30, 20] = True
    robot = Robot(np.zeros((1, 2)), 1.0, 2.0, 0.5, 100, False, 2.0 * has_wishes, 0.0)
    space = Space(OccupancyMap(cells, 1.0), robot)
    preferences = Preferences(**options)
    return Query(space, {"goal": _GOAL}, False, preferences, None, Deadline(math.inf, None))


def _knots(query: Query, path: Path) -> NDArray[np.void]:
    start = query.space.to_cells(*path.start)
    return price_of(query.space, query.problem.driving, start, AT_REST, path.segments).knots
