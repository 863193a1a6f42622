"""Quick signs that a kept path is no longer good, so that a search is worth its time."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.penalties import penalty_along, penalty_at_end
from rs_planner.obstacles.collision.poses import Pose, body_point, pose_of
from rs_planner.obstacles.courses.course import along_piece, first_part
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.regions.graph import Regions, region_at
from rs_planner.obstacles.replanning.progress import segment_of
from rs_planner.obstacles.search.heuristic import (
    NO_GATE,
    Heuristic,
    distance_to,
    make_heuristic,
    offer,
    way,
)
from rs_planner.obstacles.space.paths import Price
from rs_planner.obstacles.space.space import Space

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CLEARLY_SHARE, _CLEARLY_RADII = 0.15, 1.0
"""Another path is clearly better if it saves this share of the cost without penalties, and so many
radii more. That is beyond what two searches from neighbouring poses differ by."""
UNFORESEEN = 0.5
"""The share of a path's penalty that the heuristic overlooks, since it knows only the core."""
_PRESSED = 1.0
"""The penalty of a length from which a place is looked at: at a fifth of the clearance given up."""
_RELIEF = 0.5
"""A place is needlessly tight if a step aside takes its penalty down to this share."""


def cost_to_beat(price: Price, radius: float) -> float:
    """Return the cost under which another path is clearly better than one of this price."""
    return price.cost - _CLEARLY_SHARE * (price.cost - price.penalty) - _CLEARLY_RADII * radius


def least_cost(space: Space, driving: Driving, start: Pose, end: Pose) -> float:
    """Return about the least that any path between two free poses costs."""
    body = space.checker.body
    heuristic = make_heuristic(
        space.regions, *body_point(start, body.core_x, body.core_y), NO_GATE, [], 0.0
    )
    return native(_least_cost)(heuristic, space.regions, space.checker, driving, start, end)


def _least_cost(
    heuristic: Heuristic,
    regions: Regions,
    checker: Checker,
    driving: Driving,
    start: Pose,
    end: Pose,
) -> float:
    x, y = body_point(end, checker.body.core_x, checker.body.core_y)
    region = region_at(regions, int(x), int(y))
    offer(heuristic, regions, region, distance_to(regions, region, x, y), region)
    region = region_at(regions, int(heuristic.x), int(heuristic.y))
    around = way(heuristic, regions, region, heuristic.x, heuristic.y)[0]
    return (
        around
        + penalty_at_end(checker, driving.wishes, start)
        + penalty_at_end(checker, driving.wishes, end)
    )


def is_needlessly_tight(knots: NDArray[np.void], checker: Checker, driving: Driving) -> bool:
    """Return whether priced knots, away from their ends, pass nearer something than they need."""
    wishes, radius = driving.wishes, driving.radius
    size = checker.body.outer_radius + checker.body.padding + wishes.clearance
    aside, total, along = 0.5 * (wishes.clearance or size), 0.0, 0.0
    for k in range(1, len(knots)):
        total += abs(segment_of(knots[k]).length) * radius
    for k in range(1, len(knots)):
        begin, end, length = segment_of(knots[k])
        parts = math.ceil(abs(length) * radius / size)
        curvature, step = 0.5 * (begin + end) / radius, length * radius / parts
        for part in range(parts if knots[k]["penalty"] > _PRESSED * abs(step) else 0):
            here = along + (part + 0.5) * abs(step)
            if min(here, total - here) < size + radius:
                continue
            done = first_part(segment_of(knots[k]), part * abs(step) / radius)
            pose = along_piece(pose_of(knots[k - 1]), radius, done)
            penalty = penalty_along(checker, wishes, pose, curvature, step, math.inf)
            for side in range(2 if penalty > _PRESSED * size else 0):
                x, y = body_point(pose, 0.0, aside if side else -aside)
                moved, less = Pose(x, y, pose.yaw), _RELIEF * penalty
                if penalty_along(checker, wishes, moved, curvature, step, less) < less:
                    return True
        along += abs(length) * radius
    return False
