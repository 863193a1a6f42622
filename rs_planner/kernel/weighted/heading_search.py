"""Choosing among the final headings that a goal allows.

The ends of the allowed interval and the closed forms of `free_ends` hold the best heading for a
plain or a one-way path. An approach, or weights near the start, add minima that have no closed
form. For those a grid joins in, and each promising minimum is narrowed down in rounds.

The search only proposes headings, into a table of goals. Its caller has them priced between rounds,
all at once, by whichever solver applies.
"""

import math
from typing import Any, NamedTuple

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.ops import PI, atan2, sqrt, wrap
from rs_planner.kernel.goal_region import GoalRegion, allows_heading, approach_start, heading_excess
from rs_planner.kernel.objective import Weights, allows_cusps, toll
from rs_planner.kernel.weighted.cheapest import COSTS, NOISE, PHI, X, Y
from rs_planner.kernel.weighted.free_ends import (
    after_three_arcs,
    after_two_arcs,
    along_straight,
    sight_of,
)
from rs_planner.kernel.weighted.one_way import PROPOSAL_SLACK, TIE_SLACKS, slack_for
from rs_planner.kernel.weighted.pricing import bend_for
from rs_planner.kernel.words.shapes import NO_BEND

# The rows of the samples. An offset is a heading less the goal's. The last two rows link the
# samples into a ring, in the order of their offsets.
OFFSET, COST, BELOW, ABOVE = range(4)
SAMPLE_ROWS = 4
MOST_SAMPLES = 320
MOST_PER_ROUND = 80
NARROWING = 7  # Samples that one minimum takes in a round

FORMS = 4  # Of `_closed_form`
GRID_STEP = PI / 16
# Radii. Farther from the start than this, weights alone make no minimum without a closed form.
WEIGHTED_REACH = 3.0
# Radii. A best path's straight passes this near to the start, and its last circles to the approach.
CORRIDOR = 3.0
CORRIDOR_STEPS = 8  # To either side
RESOLUTION = 1e-6  # Radians. This far from a smooth minimum, the cost is 1e-12 above it.
SAME_HEADING = 1e-13  # Radians
WORTH_A_ROUND = 1e-10  # Radii that narrowing down must stand to gain


class Target(NamedTuple):
    """A goal in the start's frame and in radii, and how far rounding may have moved it."""

    goal: GoalRegion
    noise: float


def next_round(
    goal: Any, noise: float, prices: Any, table: Any, samples: Any, known: int, count: int
) -> tuple[int, float]:
    """Take in the prices of the samples from `known` to `count`, and propose more.

    Begin with both at zero. Returns the new count, which stays the same once the search is over,
    and the best offset so far.
    """
    target, weights = Target(GoalRegion(*goal), noise), Weights(*prices)
    if count == 0:
        end, best = _first_samples(target, weights, samples), 0
    else:
        for i in range(known, count):
            samples[COST, i] = _cost_in(table, i - known, target, weights)
        end, best = count, _cheapest(samples, count, TIE_SLACKS * slack_for(target.noise))
        if _needs_grid(target, weights):
            end = _narrow_minima(target, samples, count, samples[COST, best])
    for i in range(count, end):
        column, phi = i - count, wrap(target.goal.yaw + samples[OFFSET, i])
        table[X, column], table[Y, column] = approach_start(target.goal, phi)
        table[PHI, column], table[NOISE, column] = phi, target.noise
    return end, samples[OFFSET, best]


def _needs_grid(target: Target, weights: Weights) -> bool:
    weighted = allows_cusps(weights) and (weights.forward != weights.reverse or weights.cusp > 0.0)
    near = target.goal.x * target.goal.x + target.goal.y * target.goal.y < WEIGHTED_REACH**2
    return target.goal.heading_tolerance > 0.0 and (
        target.goal.approach != 0.0 or (weighted and near)
    )


def _first_samples(target: Target, weights: Weights, samples: Any) -> int:
    """In the order in which they win ties: the simplest form, then forward, then left."""
    count, limit, slack = 0, target.goal.heading_tolerance, PROPOSAL_SLACK * slack_for(target.noise)
    if limit > 0.0:
        if abs(target.goal.y) <= slack:
            count = _add(target, samples, count, -target.goal.yaw)
        for form in range(FORMS):
            for gear in (1.0, -1.0):
                for side in (1.0, -1.0):
                    heading = side * _closed_form(form, target, weights, gear, side, slack)
                    count = _add(target, samples, count, heading - target.goal.yaw)
    for offset in (limit, -limit, PI - limit, limit - PI, 0.0):
        count = _add(target, samples, count, offset)
    return _add_grid(target, weights, samples, count) if _needs_grid(target, weights) else count


@not_inlined
def _closed_form(
    form: int, target: Target, weights: Weights, gear: float, side: float, slack: float
) -> float:
    sight = sight_of(target.goal.x, side * target.goal.y)
    if form == 0:
        return along_straight(sight, NO_BEND, gear, slack)
    if form == 1:
        return after_two_arcs(sight, target.goal.approach, gear, slack)
    if form == 2:
        return along_straight(sight, bend_for(gear, weights), gear, slack)
    return after_three_arcs(sight, gear, slack)


def _add_grid(target: Target, weights: Weights, samples: Any, count: int) -> int:
    for step in range(round(2.0 * PI / GRID_STEP)):
        count = _add(target, samples, count, step * GRID_STEP)
    # A short approach after a straight in the other gear has two minima, close to either side.
    swerve = 2.0 * atan2(abs(target.goal.approach), 1.0)
    if 0.0 < swerve < 2.0 * GRID_STEP:
        gear = -math.copysign(1.0, target.goal.approach)
        for form, side in ((0, 1.0), (0, -1.0), (2, 1.0), (2, -1.0)):
            offset = side * _closed_form(form, target, weights, gear, side, 0.0) - target.goal.yaw
            count = _add(target, samples, count, offset + swerve)
            count = _add(target, samples, count, offset - swerve)
    # From afar and with a long approach, the minima crowd around the bearing of the goal.
    distance, lever = (
        sqrt(target.goal.x * target.goal.x + target.goal.y * target.goal.y),
        abs(target.goal.approach),
    )
    if min(distance, lever) > CORRIDOR:
        middle = (
            atan2(target.goal.y, target.goal.x)
            + (PI if target.goal.approach < 0.0 else 0.0)
            - target.goal.yaw
        )
        width = CORRIDOR / distance + CORRIDOR / lever
        for step in range(-CORRIDOR_STEPS, CORRIDOR_STEPS + 1):
            count = _add(target, samples, count, middle + width * step / CORRIDOR_STEPS)
    return count


@not_inlined
def _add(target: Target, samples: Any, count: int, offset: float) -> int:
    """Append an offset, unless it is not allowed or is there already. Returns the new count."""
    offset = wrap(offset)
    if not allows_heading(target.goal, target.goal.yaw + offset):
        return count
    below, nearest = count, math.inf
    for i in range(count):
        gap = _turn_up(samples[OFFSET, i], offset + SAME_HEADING)
        if gap < nearest:
            below, nearest = i, gap
    if nearest <= 2.0 * SAME_HEADING:
        return count
    above = int(samples[ABOVE, below]) if count else count
    samples[OFFSET, count], samples[BELOW, count], samples[ABOVE, count] = offset, below, above
    samples[ABOVE, below] = samples[BELOW, above] = count
    return count + 1


def _turn_up(offset: float, other: float) -> float:
    """From one offset counter-clockwise to another, in (0, 2π]."""
    gap = other - offset
    return gap + 2.0 * PI if gap <= 0.0 else gap - 2.0 * PI if gap > 2.0 * PI else gap


def _cost_in(table: Any, column: int, target: Target, weights: Weights) -> float:
    least = math.inf
    for row in range(4):
        last_gear = 1.0 - 2.0 * (row % 2)
        least = min(
            least, table[COSTS + row, column] + toll(last_gear, target.goal.approach, weights)
        )
    return least


def _cheapest(samples: Any, count: int, margin: float) -> int:
    least = math.inf
    for i in range(count):
        least = min(least, samples[COST, i])
    best = 0
    while samples[COST, best] > least + margin:
        best += 1
    return best


def _narrow_minima(target: Target, samples: Any, count: int, least: float) -> int:
    """Add samples around each local minimum that might still come out below `least`."""
    end = count
    for i in range(count):
        here, cost = samples[OFFSET, i], samples[COST, i]
        below, rise_below = _neighbour(target, samples, count, i, BELOW)
        above, rise_above = _neighbour(target, samples, count, i, ABOVE)
        if min(rise_below, rise_above) < 0.0 or max(below, above) < 1.5 * RESOLUTION:
            continue
        # A convex cost falls no faster beyond the sample than it did on the way there.
        fall_below, fall_above = rise_below / below, rise_above / above
        gain = max(fall_below * above, fall_above * below)
        has_room = end + NARROWING <= min(count + MOST_PER_ROUND, MOST_SAMPLES)
        if not (has_room and cost - gain < least - WORTH_A_ROUND):
            continue
        share = fall_below / (fall_below + fall_above) if gain < math.inf and gain > 0.0 else 0.5
        vertex = 0.5 * (share * (below + above) - below)  # Of the parabola through the three
        spread = (below + above) / 32.0
        for step in (
            RESOLUTION,
            -RESOLUTION,
            vertex,
            vertex + spread,
            vertex - spread,
            -0.5 * below,
            0.5 * above,
        ):
            end = _add(target, samples, end, here + step)
    return end


def _neighbour(target: Target, samples: Any, count: int, i: int, link: int) -> tuple[float, float]:
    """How far the next priced sample is, and how much dearer. An interval's end is a wall."""
    here, side = samples[OFFSET, i], 1.0 if link == ABOVE else -1.0
    if heading_excess(target.goal, target.goal.yaw + here + side * SAME_HEADING) != 0.0:
        return RESOLUTION, math.inf
    other = int(samples[link, i])
    while other >= count:
        other = int(samples[link, other])
    gap = _turn_up(side * here, side * samples[OFFSET, other])
    return gap, samples[COST, other] - samples[COST, i]
