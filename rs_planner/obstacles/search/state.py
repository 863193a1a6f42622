"""All that a search knows, kept in arrays so that it can be run in slices."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.marks import by_reference
from rs_planner.obstacles.collision.distances import IN_SIGHT
from rs_planner.obstacles.collision.poses import Pose, body_point
from rs_planner.obstacles.courses.driving import has_one_gear
from rs_planner.obstacles.courses.motions import Stroke
from rs_planner.obstacles.regions.graph import ROOM_EXCESS, region_at
from rs_planner.obstacles.search.heuristic import NO_GATE, Gate, Heuristic, make_heuristic
from rs_planner.obstacles.search.open_list import CLAIM, NODE, NONE
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.knots import KNOT
from rs_planner.obstacles.space.problem import Problem
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import FreePose

if TYPE_CHECKING:
    from numpy.typing import NDArray

HEADINGS = 16
TURN = math.tau / HEADINGS
"""The heading bins of level 0, and the angle of one arc there."""
_FINEST, _FINEST_ONE_WAY = 0.005, 0.025
"""About half the shortest step, as a share of the body's radius. Only shunting needs the least."""
_SMALLEST_BODY = 0.2
"""Turning radii. A smaller body gains nothing from finer steps than one of this size."""
_LEAST_STEP = 0.4
"""Of the body's radius. A body that turns on the spot would otherwise crawl down a straight."""
_FEWEST_LEVELS = 4
"""So that even a body far larger than its steps can be placed to a sixteenth of one."""
_AMPLE = 1.25
"""Times the room that turning round takes at the least. It leaves some to line up in."""
_NOWHERE = 1e6
"""Cells to a place to turn round in, where there is none: farther than any way round."""
MEETING_LEVEL = 15
"""The level under which the trees file their nodes for each other."""

TREE = np.dtype([("nearest", "f8"), ("front", "i8"), ("stalled", "i8"), ("turns", "i8")])
"""The least guess so far, the node that has it, and the expansions since then."""
TALLY = np.dtype(
    [("cost", "f8"), ("at_ends", "f8")]
    + [(name, "i8") for name in ("nodes", "claims", "expansions", "found_at", "tail", "head")]
)
"""`cost` is that of the best path so far, which joins the start's `tail` to the goal's `head`.
`at_ends` is the penalty that any path is expected to have at its two ends."""


class Attempt(NamedTuple):
    """The size and the manner of one search.

    Attributes:
        nodes: How many it may make.
        margin: The share of a cell that it keeps from obstacles, if the ends leave that much.
        greed, fine_greed: The weight of the guess at level 0, and at the finer levels. A high
            one gets through a bottleneck sooner, by a dearer path.
        restarts: How often it may close the place at which it got stuck, and begin again.
        heeds_wishes: Whether penalties count. They hold a search up in front of a tight place, so
            the later attempts leave them to the shortening.
        bound: The cost from which a path is of no use.
        patience: Once it has a path or a bound, it goes on for so many expansions if that costs
            twice the estimate, and for more or fewer by how dear it is.
        avoids_narrows: Whether the estimate counts only on manoeuvres that have ample room.
        longest_stall: It gives up once its trees have made no progress in so many expansions.
        levels: The most that it uses, and at least two.
    """

    nodes: int
    margin: float
    greed: float
    fine_greed: float
    restarts: int
    heeds_wishes: bool
    bound: float = math.inf
    patience: float = 0.0
    avoids_narrows: bool = False
    longest_stall: float = math.inf
    levels: int = MEETING_LEVEL


@by_reference
class Search(NamedTuple):
    """One search between a start and a goal.

    Attributes:
        roots: Node 0 is the start, and those from 1 up to this one are the goal's poses.
        step, sweep: The lengths of a straight and of a turning step at level 0.
        lock: The turn with which such a step sets out from rest.
        circle: The room that the body needs around the centre of a turn.
        greed, fine_greed, patience, longest_stall: Those of the `Attempt`.
        queues: The top node for each tree and level. Tree 0 grows from the start.
        connection: One knot, with the course from the tail to the head.
    """

    roots: int
    step: float
    sweep: float
    lock: float
    circle: float
    greed: float
    fine_greed: float
    patience: float
    longest_stall: float
    nodes: NDArray[np.void]
    claims: NDArray[np.void]
    queues: NDArray[np.int64]
    trees: NDArray[np.void]
    tally: NDArray[np.void]
    connection: NDArray[np.void]
    heuristics: tuple[Heuristic, Heuristic]
    ends: Ends


def make_search(
    problem: Problem,
    start: tuple[Pose, Stroke],
    goals: list[FreePose],
    ends: Ends,
    attempt: Attempt,
    closed: list[int],
) -> Search:
    """Return a search from a pose and its stroke, which stays out of the `closed` regions."""
    space, vehicle, driving, _ = problem
    regions, body, weights = space.regions, space.checker.body, driving.weights
    least_sweep, lock = vehicle.search_steps(driving)
    sweep = max(TURN, least_sweep) * driving.radius
    step = max(sweep, _LEAST_STEP * space.size, 1.0)
    size = max(space.size, _SMALLEST_BODY * driving.radius)
    finest = size * (_FINEST_ONE_WAY if has_one_gear(driving) else _FINEST)
    levels = min(
        max(math.ceil(math.log2(step / finest)), _FEWEST_LEVELS), MEETING_LEVEL, attempt.levels
    )
    roots = [(*start, 0.0), *((goal.pose, goal.stroke_after(ends), goal.onward) for goal in goals)]
    nodes = np.empty(attempt.nodes, NODE)
    nodes[: len(roots)] = [
        (
            *pose,
            0.0,
            cost,
            length,
            turn,
            motion,
            0.0,
            0.0,
            0.0,
            NONE,
            NONE,
            NONE,
            levels - 1,
            1,
            0,
            0,
        )
        for pose, (motion, length, turn), cost in roots
    ]
    first, last = (body_point(root[0], body.core_x, body.core_y) for root in roots[:2])
    to_goal = from_start = NO_GATE
    if weights.forward != weights.reverse:
        leaving, goal = 0.0 if weights.forward < weights.reverse else math.pi, ends.goal
        from_start = _gate(problem, first, start[0].yaw + leaving, 0.0, attempt)
        if not goal.either_heading and not goal.approach:
            to_goal = _gate(
                problem, last, goal.yaw + leaving + math.pi, goal.heading_tolerance, attempt
            )
    narrow = 0.0
    if attempt.avoids_narrows:  # Half the width of two aisles whose square corner the body rounds
        narrow = 0.5 * (_outer_radius(space) - (space.radius - space.core.radius) / math.sqrt(2.0))
    return Search(
        len(roots),
        step,
        sweep,
        lock,
        min(_outer_radius(space), float(space.blocking.farthest)),
        attempt.greed,
        attempt.fine_greed,
        attempt.patience,
        attempt.longest_stall,
        nodes,
        np.zeros(2 * attempt.nodes, CLAIM),
        np.full((2, levels), NONE),
        np.array([(math.inf, 0, 0, 0)] * 2, TREE),
        np.array([(attempt.bound, 0.0, 0, 0, 0, 0, NONE, NONE)], TALLY),
        np.empty(1, KNOT),
        (
            make_heuristic(regions, *first, to_goal, closed, narrow),
            make_heuristic(regions, *last, from_start, closed, narrow),
        ),
        ends,
    )


def _gate(
    problem: Problem, point: tuple[float, float], bearing: float, spread: float, attempt: Attempt
) -> Gate:
    """Without a cusp a vehicle turns round only where its circle fits, or round an island."""
    turning_round, regions, radius = 0.0, problem.space.regions, problem.space.radius
    if has_one_gear(problem.driving) and spread < math.pi:
        # Half the width between the side as it enters a half turn and the corner that swings out.
        needed = 0.5 * (radius + problem.space.core.radius + _outer_radius(problem.space))
        nodes, needed = regions.nodes, needed * (_AMPLE if attempt.avoids_narrows else 1.0)
        is_wide = nodes["room"] - ROOM_EXCESS >= min(needed, IN_SIGHT)
        is_wide &= nodes["island"] == nodes["island"][region_at(regions, *map(int, point))]
        squares = (nodes["x"] - point[0]) ** 2 + (nodes["y"] - point[1]) ** 2
        nearest = math.sqrt(squares.min(where=is_wide, initial=_NOWHERE**2))
        turning_round = 2.0 * max(nearest - radius - regions.block, 0.0)
    return Gate(*point, bearing, spread, radius, turning_round)


def _outer_radius(space: Space) -> float:
    """Return the radius on which the outermost corner of the padded body swings in a turn."""
    body, radius = space.checker.body, space.radius
    corners = (np.hypot(body.edges[:, 0], radius + side * body.edges[:, 1]) for side in (1.0, -1.0))
    return float(min(side.max() for side in corners) + body.padding)
