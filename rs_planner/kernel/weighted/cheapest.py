"""The cheapest path among the priced words: its curve for one goal, and its cost for many."""

import math
from typing import Any

from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import each_row, minimum, some
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.paper.fixed_heading import shortest_length
from rs_planner.kernel.weighted.one_way import SEARCH_SLACK, TIE_SLACKS, forward_length, slack_for
from rs_planner.kernel.weighted.pricing import (
    PRICED_SHAPES,
    UNEVEN_CUSP,
    Weights,
    bend_for,
    driven_in,
    is_worth_trying,
    last_gear_of,
    middle_cost,
    outer_cost,
    priced_middle,
    prices,
    shunt,
    toll,
    uneven_cusp,
)
from rs_planner.kernel.words.shapes import (
    BEND_TWICE,
    LONG_ARC,
    NO_KIND,
    ONE_CUSP,
    THREE_ARCS,
    TWO_CUSPS,
    Middle,
    Span,
    arcs_around_cusp,
    arcs_between_cusps,
    bends_of,
    curve_of,
    one_arc,
    settled_arcs,
    span_to,
    spans_to,
    with_straight,
)

# The rows of a table of goals, which has one goal to a column. The caller fills the first four.
X, Y, PHI, NOISE, SIZE, EXCESS, BEARING = range(7)
# Four rows of costs: forward then forward, forward then reverse, and so on, at start and goal.
COSTS = 7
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
    """As `fill_costs`, where every metre costs the same and cusps are free."""
    for i in each_row(count):
        length = shortest_length(table[X, i], table[Y, i], table[PHI, i], table[NOISE, i])
        table[COSTS, i] = table[COSTS + 1, i] = table[COSTS + 2, i] = table[COSTS + 3, i] = length


@in_lanes
def fill_one_way(table: Any, count: int, gear: float) -> None:
    """As `fill_costs`, where only this gear is allowed."""
    for i in each_row(count):
        slack = SEARCH_SLACK * slack_for(table[NOISE, i])
        length = forward_length(gear * table[X, i], table[Y, i], gear * table[PHI, i], slack)
        table[COSTS, i] = table[COSTS + 1, i] = table[COSTS + 2, i] = table[COSTS + 3, i] = length


def fill_costs(table: Any, count: int, forward: float, reverse: float, cusp: float) -> None:
    """For the first `count` goals, the least cost by the gears at start and goal.

    The goals are the innermost loop, and each kind of middle has a loop of its own, so that the
    compiler vectorises them.
    """
    weights = Weights(forward, reverse, cusp)
    for row in range(COSTS, TABLE_ROWS):
        for i in each_row(count):
            table[row, i] = math.inf
    for side, turn in ((1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)):
        for i in each_row(count):
            span = span_to(table[X, i], table[Y, i], table[PHI, i], side, turn)
            table[SIZE, i], table[EXCESS, i], table[BEARING, i] = span[3:]
        for gear in (1.0, -1.0):
            price, other_price = prices(weights, gear)
            bend = bend_for(gear, weights)
            for shape in range(PRICED_SHAPES):
                if not (
                    is_worth_trying(shape, turn, gear, weights) and _reaches(shape, table, count)
                ):
                    continue
                if shape <= BEND_TWICE:
                    before, after = bends_of(shape, bend)
                    for i in each_row(count):
                        span, slack = _span_in(table, i, side, turn)
                        middle = with_straight(span, before, after, slack)
                        _offer(table, i, span, slack, middle, gear, gear, weights)
                elif shape in (THREE_ARCS, LONG_ARC):
                    for i in each_row(count):
                        span, slack = _span_in(table, i, side, turn)
                        middle = one_arc(span, shape == LONG_ARC, slack)
                        _offer(table, i, span, slack, middle, gear, gear, weights)
                elif shape == TWO_CUSPS:
                    for i in each_row(count):
                        span, slack = _span_in(table, i, side, turn)
                        middle = arcs_between_cusps(span, slack)
                        _offer(table, i, span, slack, middle, gear, gear, weights)
                elif shape == ONE_CUSP:
                    for i in each_row(count):
                        span, slack = _span_in(table, i, side, turn)
                        middle = arcs_around_cusp(span, slack)
                        _offer(table, i, span, slack, middle, gear, -gear, weights)
                elif shape == UNEVEN_CUSP:
                    for i in each_row(count):
                        span, slack = _span_in(table, i, side, turn)
                        middle = uneven_cusp(span, price, other_price)
                        _offer(table, i, span, slack, middle, gear, -gear, weights)
                else:
                    for i in each_row(count):
                        span, slack = _span_in(table, i, side, turn)
                        middle = shunt(span, price, other_price)
                        _offer(table, i, span, slack, middle, gear, -gear, weights)


def _reaches(shape: int, table: Any, count: int) -> bool:
    """Whether the shape may bridge any of the spans."""
    reach, found = REACH[shape], False
    for i in each_row(count):
        found |= some(table[SIZE, i] <= reach)
    return found


def _span_in(table: Any, i: Any, side: float, turn: float) -> tuple[Span, float]:
    phi = side * table[PHI, i]
    span = Span(side, turn, phi, table[SIZE, i], table[EXCESS, i], table[BEARING, i])
    return span, SEARCH_SLACK * slack_for(table[NOISE, i])


def _offer(
    table: Any,
    i: Any,
    span: Span,
    slack: float,
    middle: Middle,
    gear: float,
    last_gear: float,
    weights: Weights,
) -> None:
    """Lower a goal's four costs to those of this word, where it is cheaper."""
    first, last = settled_arcs(span, middle, gear, slack)
    cost = middle_cost(middle, gear, last_gear, weights)
    out_forward = cost + outer_cost(1.0, first, gear, weights)
    out_reverse = cost + outer_cost(-1.0, first, gear, weights)
    in_forward = outer_cost(1.0, last, last_gear, weights)
    in_reverse = outer_cost(-1.0, last, last_gear, weights)
    table[COSTS, i] = minimum(out_forward + in_forward, table[COSTS, i])
    table[COSTS + 1, i] = minimum(out_forward + in_reverse, table[COSTS + 1, i])
    table[COSTS + 2, i] = minimum(out_reverse + in_forward, table[COSTS + 2, i])
    table[COSTS + 3, i] = minimum(out_reverse + in_reverse, table[COSTS + 3, i])
