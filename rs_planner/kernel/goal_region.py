"""The poses in which a path may end, and when it is worth ending beside the goal.

Lengths are in any one unit, and poses in any one frame. Nothing here allocates, so all compiled
code can call it.
"""

import math
from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI, PI, maximum, minimum, sincos, sqrt, wrap
from rs_planner.kernel.geometry.tolerances import ANGLE_NOISE
from rs_planner.kernel.objective import Weights, price_range

# Radii. A path that is this much shorter has saved a loop. That is seldom a whole circle, since the
# loop also does some of the turning that the path needs.
LOOP = HALF_PI
# Each extra metre of driving must bring the end at least this many metres closer to the goal.
LEAST_GAIN = 0.05
SAME_COST = 1e-12  # Of a cost. Paths that only turn, with any number of cusps, differ by rounding.


class GoalRegion(NamedTuple):
    """A goal pose with its tolerances, and the straight by which it must be entered.

    Attributes:
        heading_tolerance: Radians to either side of `yaw`. It is π where any heading will do.
        either_heading: 1 if the opposite of each allowed heading will do as well, else 0.
        approach: The length of the final straight, negative in reverse.
        position_tolerance: How far from (x, y) the path may end.
    """

    x: float
    y: float
    yaw: float
    heading_tolerance: float
    either_heading: float
    approach: float
    position_tolerance: float


def heading_excess(goal: GoalRegion, heading: float) -> float:
    """The signed angle from the nearest allowed heading to this one: 0 if it is allowed."""
    offset = wrap(heading - goal.yaw)
    if goal.either_heading != 0.0 and abs(offset) > HALF_PI:
        offset -= math.copysign(PI, offset)
    return offset - maximum(minimum(offset, goal.heading_tolerance), -goal.heading_tolerance)


def allows_heading(goal: GoalRegion, heading: float) -> bool:
    return abs(heading_excess(goal, heading)) <= ANGLE_NOISE


def nearest_heading(goal: GoalRegion, heading: float) -> float:
    """The allowed heading that is nearest to this one. A fixed one keeps all its digits."""
    offset, middle = wrap(heading - goal.yaw), goal.yaw
    if goal.either_heading != 0.0 and abs(offset) > HALF_PI:
        offset, middle = offset - math.copysign(PI, offset), middle + PI
    return wrap(middle + maximum(minimum(offset, goal.heading_tolerance), -goal.heading_tolerance))


def approach_start(goal: GoalRegion, heading: float) -> tuple[float, float]:
    """Where the final straight begins, if it is to end on the goal in this heading."""
    sin, cos = sincos(heading)
    return goal.x - goal.approach * cos, goal.y - goal.approach * sin


def miss_from(goal: GoalRegion, x: float, y: float, heading: float) -> float:
    """How far from the goal a path ends whose final straight begins at this pose."""
    start_x, start_y = approach_start(goal, heading)
    return sqrt((x - start_x) ** 2 + (y - start_y) ** 2)


def contains(goal: GoalRegion, x: float, y: float, heading: float) -> bool:
    """Whether a path may end at this pose."""
    distance = sqrt((x - goal.x) ** 2 + (y - goal.y) ** 2)
    return distance <= goal.position_tolerance and allows_heading(goal, heading)


class Outcome(NamedTuple):
    """What paths into a goal region are compared by. `miss` is 0 for one that ends on the goal."""

    cost: float
    length: float
    cusps: float
    miss: float


NO_PATH = Outcome(math.inf, math.inf, math.inf, 0.0)


def saves(path: Outcome, other: Outcome, weights: Weights, radius: float) -> bool:
    """Whether a path saves a cusp or a loop of the other's, at no higher cost.

    A loop counts by its length or by its cost, since a vehicle may avoid it in the dearer gear.
    Merely stopping short saves nothing: the miss is counted as if it were driven.
    """
    lowest_price, highest_price = price_range(weights)
    is_simpler = (
        path.cusps < other.cusps
        or path.length + path.miss <= other.length - LOOP * radius
        or path.cost + highest_price * path.miss <= other.cost - lowest_price * LOOP * radius
    )
    return is_simpler and path.cost <= other.cost * (1.0 + SAME_COST) and path.cost < math.inf


def is_better_end(
    path: Outcome, best: Outcome, exact: Outcome, weights: Weights, radius: float
) -> bool:
    """Whether a path into the goal region is to replace the best so far.

    The position tolerance is spent only to save a cusp or a loop of `exact`, the cheapest path that
    ends on the goal, or NO_PATH if none is known. Of those that save the most, the nearest wins.
    """
    if not path.cost < math.inf:
        return False
    if path.miss == 0.0 and best.miss == 0.0:
        return path.cost < best.cost
    if path.miss > 0.0 and not saves(path, exact, weights, radius):
        return False
    if path.miss > 0.0 and saves(path, best, weights, radius):
        return True
    if best.miss == 0.0 or saves(best, path, weights, radius):
        return False
    return path.miss == 0.0 or remoteness(path) < remoteness(best)


def remoteness(path: Outcome) -> float:
    """The miss, and what driving for it counts as. It ranks paths that save as much."""
    return path.miss + LEAST_GAIN * path.length
