"""All that a search knows, kept in arrays so that it can be run in slices."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.marks import by_reference
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.distances import IN_SIGHT
from rs_planner.obstacles.collision.poses import Pose, body_point
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.regions.graph import ROOM_EXCESS, Regions
from rs_planner.obstacles.search.heuristic import NO_GATE, Gate, Heuristic, make_heuristic
from rs_planner.obstacles.search.open_list import CLAIM, NODE, NONE
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.knots import KNOT

if TYPE_CHECKING:
    from numpy.typing import NDArray

HEADINGS = 16
TURN = math.tau / HEADINGS
"""The heading bins of level 0, and the angle of one arc there."""
_RAMP_TURN = 0.5 * TURN
"""Twice the angle that a step turns on a ramp from straight wheels."""
_FINEST, _FINEST_ONE_WAY = 0.005, 0.025
"""About half the shortest step, as a share of the body's radius. Only shunting needs the least."""
_LEAST_STEP = 0.4
"""Of the body's radius. A body that turns on the spot would otherwise crawl down a straight."""
_FEWEST_LEVELS = 4
"""So that even a body far larger than its steps can be placed to a sixteenth of one."""
_NOWHERE = 1e6
"""Cells to a place to turn round in, where there is none: farther than any way round."""
MEETING_LEVEL = 15
"""The level under which the trees file their nodes for each other."""

TREE = np.dtype([("nearest", "f8"), ("front", "i8"), ("stalled", "i8"), ("turns", "i8")])
"""The least estimate so far, the node that has it, and the expansions since then."""
TALLY = np.dtype(
    [("cost", "f8"), ("at_ends", "f8")]
    + [(name, "i8") for name in ("nodes", "claims", "expansions", "found_at", "tail", "head")]
)
"""`cost` is that of the best path so far, which joins the start's `tail` to the goal's `head`.
`at_ends` is the penalty that any path is expected to have at its two ends."""


class Attempt(NamedTuple):
    """One size of search.

    Attributes:
        nodes: How many it may make.
        margin: The share of a cell that it keeps from obstacles, if the ends leave that much.
        fine_greed: The weight of the estimate at the finer levels. A high one gets through a
            bottleneck sooner, by a less tidy path.
        restarts: How often it may close the place at which it got stuck, and begin again.
        heeds_wishes: Whether penalties count. They hold a search up in front of a tight place, so
            the later attempts leave them to the shortening.
        bound: The cost from which a path is of no use.
    """

    nodes: int
    margin: float
    fine_greed: float
    restarts: int
    heeds_wishes: bool
    bound: float = math.inf


@by_reference
class Search(NamedTuple):
    """One search between a start and a goal.

    Attributes:
        roots: Node 0 is the start, and those from 1 up to this one are the goal's poses.
        step, sweep: The lengths of a straight and of a turning step at level 0.
        fine_greed: The weight of the estimate at the finer levels.
        queues: The top node for each tree and level. Tree 0 grows from the start.
        connection: One knot, with the course from the tail to the head.
    """

    roots: int
    step: float
    sweep: float
    fine_greed: float
    nodes: NDArray[np.void]
    claims: NDArray[np.void]
    queues: NDArray[np.int64]
    trees: NDArray[np.void]
    tally: NDArray[np.void]
    connection: NDArray[np.void]
    heuristics: tuple[Heuristic, Heuristic]
    ends: Ends


def make_search(
    checker: Checker,
    regions: Regions,
    driving: Driving,
    roots: list[tuple[Pose, Stroke]],
    ends: Ends,
    attempt: Attempt,
    closed: list[int],
) -> Search:
    """Return a search between poses, each with the stroke that lies beyond it.

    It stays out of the `closed` regions.
    """
    body = checker.body
    size = body.outer_radius + body.padding
    # Slow wheels need a longer step to turn as much.
    sweep = max(TURN, math.sqrt(_RAMP_TURN / driving.sharpness)) * driving.radius
    step = max(sweep, _LEAST_STEP * size, 1.0)
    is_one_way = math.inf in (driving.forward, driving.reverse)
    levels = math.ceil(math.log2(step / (size * (_FINEST_ONE_WAY if is_one_way else _FINEST))))
    levels = min(max(levels, _FEWEST_LEVELS), MEETING_LEVEL)
    nodes = np.empty(attempt.nodes, NODE)
    nodes[: len(roots)] = [
        (*pose, 0.0, 0.0, length, turn, motion, 0.0, 0.0, NONE, NONE, NONE, levels - 1)
        for pose, (motion, length, turn) in roots
    ]
    start, goal = (body_point(pose, body.core_x, body.core_y) for pose, _ in roots[:2])
    to_goal = from_start = NO_GATE
    if driving.forward != driving.reverse:
        leaving = 0.0 if driving.forward < driving.reverse else math.pi
        from_start = _gate(checker, regions, driving, start, roots[0][0].yaw + leaving, 0.0)
        if ends.period == math.tau and not ends.approach:
            bearing = ends.yaw + leaving + math.pi
            to_goal = _gate(checker, regions, driving, goal, bearing, ends.heading_tolerance)
    return Search(
        len(roots),
        step,
        sweep,
        attempt.fine_greed,
        nodes,
        np.zeros(2 * attempt.nodes, CLAIM),
        np.full((2, levels), NONE),
        np.array([(math.inf, 0, 0, 0)] * 2, TREE),
        np.array([(attempt.bound, 0.0, 0, 0, 0, 0, NONE, NONE)], TALLY),
        np.empty(1, KNOT),
        (
            make_heuristic(regions, *start, to_goal, closed),
            make_heuristic(regions, *goal, from_start, closed),
        ),
        ends,
    )


def _gate(
    checker: Checker,
    regions: Regions,
    driving: Driving,
    point: tuple[float, float],
    bearing: float,
    spread: float,
) -> Gate:
    """Without a cusp a vehicle turns round only where its circle fits, or round an island."""
    turning_round = 0.0
    if math.inf in (driving.forward, driving.reverse) and spread < math.pi:
        body, nodes = checker.body, regions.nodes
        outer = min(
            np.hypot(body.edges[:, 0], driving.radius + side * body.edges[:, 1]).max()
            for side in (1.0, -1.0)
        )
        # Half the width between the side as it enters a half turn and the corner that swings out.
        needed = 0.5 * (driving.radius + body.core_radius + outer) + body.padding
        is_wide = nodes["room"] - ROOM_EXCESS >= min(needed, IN_SIGHT)
        squares = (nodes["x"] - point[0]) ** 2 + (nodes["y"] - point[1]) ** 2
        nearest = math.sqrt(squares.min(where=is_wide, initial=_NOWHERE**2))
        turning_round = 2.0 * max(nearest - driving.radius - regions.block, 0.0)
    return Gate(*point, bearing, spread, driving.radius, turning_round)
