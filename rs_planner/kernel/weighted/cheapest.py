"""The cheapest path among the priced words: its curve for one goal, and its cost for many."""

import math
from typing import Any

from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import each_row
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.objective import Weights, prices, toll
from rs_planner.kernel.paper.fixed_heading import shortest_length
from rs_planner.kernel.weighted.one_way import SEARCH_SLACK, TIE_SLACKS, forward_length, slack_for
from rs_planner.kernel.weighted.pricing import (
    PRICED_SHAPES,
    bend_for,
    driven_in,
    is_worth_trying,
    last_gear_of,
    middle_cost,
    outer_cost,
    priced_middle,
)
from rs_planner.kernel.words.shapes import (
    BEND_TWICE,
    NO_KIND,
    curve_of,
    settled_arcs,
    spans_to,
)

# The rows of a table of goals, which has one goal to a column. The caller fills the first four.
X, Y, PHI, NOISE = range(4)
# For `many_goals`: the slack, the shortest length, what ceilings are raised by, the size, excess
# and bearing of four spans, and a ceiling for each cost.
SLACK, SHORTEST, LEEWAY, SPAN = range(4, 8)
CEILINGS = SPAN + 12
# Four rows of costs: forward then forward, forward then reverse, and so on, at start and goal.
COSTS = CEILINGS + 4
TABLE_ROWS = COSTS + 4

# Radii, by shape. The longest span that its middle can bridge, with some to spare.
REACH = (math.inf,) * (BEND_TWICE + 1) + (4.1, 6.0, 2.0, 4.1, 2.0, 6.0)


def cheapest_curve(
    x: float, y: float, phi: float, noise: float, weights: Weights, before: float, after: float
) -> tuple[float, Curve]:
    """The cost and the curve from the origin to (x, y, φ).

    `before` and `after` are the gears in which the vehicle arrives at the origin and leaves the
    goal. A cusp at either end is charged.
    """
    slack = slack_for(noise)
    spans = spans_to(x, y, phi)
    least, to_beat = math.inf, math.inf
    best = Curve(NO_KIND, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    bends = bend_for(1.0, weights), bend_for(-1.0, weights)
    for shape in range(PRICED_SHAPES):
        for gear in (1.0, -1.0):
            price, last_gear = prices(weights, gear)[0], last_gear_of(shape, gear)
            for index in range(4):
                span = spans[index]
                if span.size > REACH[shape] or not is_worth_trying(shape, span.turn, gear, weights):
                    continue
                middle = priced_middle(shape, span, gear, bends[int(gear < 0.0)], weights, slack)
                cost = middle_cost(middle, gear, last_gear, weights)
                if cost >= to_beat:
                    continue
                first, last = settled_arcs(span, middle, gear, slack)
                first_cost, first = _cheaper_way_round(first, gear, before, weights)
                last_cost, last = _cheaper_way_round(last, last_gear, after, weights)
                cost += first_cost + last_cost
                if cost < to_beat:
                    least, to_beat = cost, cost - TIE_SLACKS * slack * price
                    best = curve_of(span, middle, gear, first, last)
    return least, best


def _cheaper_way_round(
    arc: float, middle_gear: float, outer_gear: float, weights: Weights
) -> tuple[float, float]:
    forward = outer_cost(1.0, arc, middle_gear, weights) + toll(1.0, outer_gear, weights)
    reverse = outer_cost(-1.0, arc, middle_gear, weights) + toll(-1.0, outer_gear, weights)
    if forward <= reverse:
        return forward, driven_in(1.0, arc)
    return reverse, -driven_in(-1.0, arc)


@in_lanes
def fill_lengths(table: Any, count: int) -> None:
    """As `many_goals.fill_costs`, where every metre costs the same and cusps are free."""
    for i in each_row(count):
        length = shortest_length(table[X, i], table[Y, i], table[PHI, i], table[NOISE, i])
        table[COSTS, i] = table[COSTS + 1, i] = table[COSTS + 2, i] = table[COSTS + 3, i] = length


@in_lanes
def fill_one_way(table: Any, count: int, gear: float) -> None:
    """As `many_goals.fill_costs`, where only this gear is allowed."""
    for i in each_row(count):
        slack = SEARCH_SLACK * slack_for(table[NOISE, i])
        length = forward_length(gear * table[X, i], table[Y, i], gear * table[PHI, i], slack)
        table[COSTS, i] = table[COSTS + 1, i] = table[COSTS + 2, i] = table[COSTS + 3, i] = length
