"""The cells of the search: which poses count as the same at each level."""

from __future__ import annotations

import math

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import TWO_PI
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.distances import room_at_least
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.driving import Driving, has_one_gear
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.search.open_list import slot_of
from rs_planner.obstacles.search.state import HEADINGS, MEETING_LEVEL, Search
from rs_planner.obstacles.vehicles.interface import wheel_bin

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CELL_PER_STEP = 0.7
"""A cell's side in steps: just under 1/√2, so that a step along a diagonal leaves its cell."""
_MEETING_CELL = 2.0
"""Steps. Nodes of the two trees that share a cell of this side are worth a course between them."""
_STEPS_OF_ROOM = 3
"""A step doubles where the body has this many of them all round, so the doubled one is free."""
_MOST_DOUBLINGS, _DOUBLING_CODES = 4, 8
"""Longer steps than that would overshoot doors. A cell's number has three bits for the count."""
_DEAR_CUSP = 2.0
"""Radii. Up to this cost of a cusp, keeping the gears apart gains less than it takes."""
_ROW = 2_097_169
"""Cells from one column's numbers to the next's: a prime, above any count of rows that matters."""
_TURN_CODES = 1021
"""A prime above any `wheel_bin`."""
OTHER_SIDE = 2
"""The bit of a cell's number that tells its tree."""


def doublings_at(search: Search, checker: Checker, pose: Pose) -> int:
    """Return how many times the step doubles at a pose, for the room around it."""
    room = room_at_least(checker.obstacles.distances, pose.x, pose.y) - checker.body.padding
    doublings = 0
    while doublings < _MOST_DOUBLINGS and room > checker.body.outer_radius + search.step * (
        _STEPS_OF_ROOM << doublings
    ):
        doublings += 1
    return doublings


def cell_of(
    search: Search,
    checker: Checker,
    driving: Driving,
    pose: Pose,
    stroke: Stroke,
    side: int,
    level: int,
) -> int:
    """Return a number for the cell that holds a pose at a level. It is never 0."""
    if level == MEETING_LEVEL:
        doublings, bins, size = 0, HEADINGS, _MEETING_CELL * search.step
    else:
        doublings, bins = doublings_at(search, checker, pose), HEADINGS << level
        size = _CELL_PER_STEP * search.step * (1 << doublings) / (1 << level)
    origin = search.nodes[0]
    heading = math.floor((pose.yaw - origin["yaw"]) * (bins / TWO_PI) + 0.5) & (bins - 1)
    # Where cusps are dear or not yet allowed, arriving forward and in reverse are different states.
    is_short = stroke.length < driving.min_stroke
    is_dear = max(driving.weights.cusp, driving.least_cusp) > _DEAR_CUSP * driving.radius
    reverses = stroke.motion < 0 and (is_short or is_dear)
    place = (int(pose.x / size) * _ROW + int(pose.y / size)) * bins + heading
    # So are wheels that a step cannot bring to the same turn, but for shunting, where they jump.
    if level == 0 or has_one_gear(driving):
        wheels = wheel_bin(driving, stroke.turn, search.sweep / driving.radius)
        place, reverses = place * _TURN_CODES + wheels, stroke.motion < 0 if wheels else reverses
    scale = (place * _DOUBLING_CODES + doublings) * (MEETING_LEVEL + 1) + level
    return (((scale * 2 + is_short) * 2 + reverses) * 2 + side) * 2 + 1


def is_claimed(search: Search, cell: int) -> bool:
    return bool(search.claims[slot_of(search.claims, cell)]["cell"] != 0)


def claim_cell(search: Search, cell: int, index: int) -> bool:
    claim = search.claims[slot_of(search.claims, cell)]
    if claim["cell"] != 0:
        return False
    claim["cell"], claim["node"] = cell, index
    search.tally[0]["claims"] += 1
    return True
