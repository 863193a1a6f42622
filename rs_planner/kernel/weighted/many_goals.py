"""The least weighted cost for a table of goals, by the gears at start and goal.

The goals are the innermost loop, and each kind of middle has a loop of its own. Every goal has a
ceiling, above which a cost is of no use. No path is shorter than the shortest, so most words can be
seen to exceed the ceiling before their angles are known, and neighbouring goals skip them together.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from rs_planner.backends.compiler import not_inlined
from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import (
    HALF_PI,
    PI,
    TWO_PI,
    drop_turns,
    each_row,
    maximum,
    minimum,
    only_if,
    sqrt,
    where,
)
from rs_planner.kernel.objective import Weights, prices, toll
from rs_planner.kernel.paper.fixed_heading import shortest_length, total_length
from rs_planner.kernel.paper.folded import folded_circles, straight_and_swing, turns_back_on_arcs
from rs_planner.kernel.weighted.cheapest import (
    CEILINGS,
    COSTS,
    LEEWAY,
    NOISE,
    PHI,
    REACH,
    SHORTEST,
    SLACK,
    SPAN,
    X,
    Y,
)
from rs_planner.kernel.weighted.one_way import SEARCH_SLACK, slack_for
from rs_planner.kernel.weighted.pricing import (
    PRICED_SHAPES,
    SHUNT,
    UNEVEN_CUSP,
    bend_for,
    is_worth_trying,
    last_gear_of,
    middle_cost,
    outer_cost,
    shunt,
    uneven_cusp,
)
from rs_planner.kernel.words.shapes import (
    BEND_FIRST,
    BEND_LAST,
    BEND_TWICE,
    LONG_ARC,
    ONE_CUSP,
    THREE_ARCS,
    TWO_CUSPS,
    Bend,
    Middle,
    Span,
    arcs_around_cusp,
    arcs_between_cusps,
    bends_of,
    one_arc,
    outer_arcs,
    settled,
    span_to,
    with_straight,
)

# Roots of the slack, by which a ceiling is raised. Near the start, moving a goal by the slack
# shortens its path by a few of them.
ROOTS_OF_LEEWAY = 16.0
ROUNDED_UP = 1.0 + 1e-12  # Likewise for the rounding of large costs
# Radii. Across less, settling may pass much turning between the outer arcs. It is also far more
# than the slack by which a middle may miss its span.
TINY_SPAN = 1e-2

SPANS = (1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)  # The side and the turn of each


class Word(NamedTuple):
    """What the loop over the goals needs to know of a word. Its first gear counts as forward."""

    side: float
    turn: float
    gear: float
    reach: float
    tolls: float  # For its outer cusps
    weights: Weights


def fill_costs(
    table: Any, first: int, end: int, forward: float, reverse: float, cusp: float
) -> None:
    """For the goals from `first` up to `end`.

    A cost may be left too high where other gears, with the cusps to them added, are no dearer.
    """
    _lift_ceilings(table, first, end)
    fill_below_ceilings(table, first, end, Weights(forward, reverse, cusp))


@in_lanes
def _lift_ceilings(table: Any, first: int, end: int) -> None:
    for i in each_row(first, end):
        for row in range(CEILINGS, CEILINGS + 4):
            table[row, i] = math.inf


def in_each_gear(costs: tuple[float, float], cusp: float) -> tuple[float, float]:
    """Costs for forward and reverse, given that a cusp turns either into the other."""
    return minimum(costs[0], costs[1] + cusp), minimum(costs[1], costs[0] + cusp)


@not_inlined
def fill_below_ceilings(table: Any, first: int, end: int, weights: Weights) -> None:
    """As `fill_costs`, and a cost above its ceiling may be left too high as well."""
    _begin(table, first, end)
    bends = bend_for(1.0, weights), bend_for(-1.0, weights)
    for shape in range(PRICED_SHAPES):
        for gear in (1.0, -1.0):
            price, other_price = prices(weights, gear)
            own = Weights(price, other_price, weights.cusp)
            before, after = bends_of(shape, bends[int(gear < 0.0)])
            first_cusp, last_cusp = _outer_cusps(shape, price > other_price)
            in_reverse = (gear < 0.0) != first_cusp, (last_gear_of(shape, gear) < 0.0) != last_cusp
            ceiling = CEILINGS + 2 * in_reverse[0] + in_reverse[1]
            tolls = (weights.cusp if first_cusp else 0.0) + (weights.cusp if last_cusp else 0.0)
            for index in range(len(SPANS)):
                side, turn = SPANS[index]
                if not is_worth_trying(shape, turn, gear, weights):
                    continue
                goals = table, first, end, SPAN + 3 * index, ceiling
                word = Word(side, turn, gear, REACH[shape], tolls, own)
                if shape <= BEND_TWICE:
                    _offer_straight(goals, word, before, after)
                elif shape in (THREE_ARCS, LONG_ARC):
                    _offer_one_arc(goals, word, 1.0 if shape == LONG_ARC else 0.0)
                elif shape == TWO_CUSPS:
                    _offer_two_cusps(goals, word)
                elif shape == ONE_CUSP:
                    _offer_one_cusp(goals, word)
                elif shape == UNEVEN_CUSP:
                    _offer_uneven_cusp(goals, word)
                else:
                    _offer_shunt(goals, word)


def _outer_cusps(shape: int, is_dearer: bool) -> tuple[bool, bool]:
    """Whether the shape has a cusp before its middle, and after. Without, another is cheaper."""
    if shape == SHUNT:
        return is_dearer, not is_dearer
    both = shape in (BEND_TWICE, TWO_CUSPS)
    return both or shape == BEND_FIRST, both or shape == BEND_LAST


@in_lanes
def _begin(table: Any, first: int, end: int) -> None:
    """Fill in what all words share."""
    for i in each_row(first, end):
        x, y, phi, noise = table[X, i], table[Y, i], table[PHI, i], table[NOISE, i]
        g = folded_circles(x, y, phi)
        table[SHORTEST, i] = total_length(*straight_and_swing(g), phi)
        for _ in only_if(turns_back_on_arcs(g)):
            table[SHORTEST, i] = shortest_length(x, y, phi, noise)
        table[LEEWAY, i] = ROOTS_OF_LEEWAY * sqrt(slack_for(noise))
        table[SLACK, i] = SEARCH_SLACK * slack_for(noise)
    for i in each_row(first, end):
        highest = -math.inf
        for row in range(4):
            table[CEILINGS + row, i] = ceiling = table[CEILINGS + row, i] + table[LEEWAY, i]
            table[COSTS + row, i], highest = math.inf, maximum(ceiling, highest)
        is_of_use = table[SHORTEST, i] <= highest
        # So that every word skips the same rows, whose spans are never filled in.
        table[SHORTEST, i] = where(is_of_use, table[SHORTEST, i], math.inf)
        for _ in only_if(is_of_use):
            x, y, phi = table[X, i], table[Y, i], table[PHI, i]
            for index, (side, turn) in enumerate(SPANS):
                row = SPAN + 3 * index
                table[row, i], table[row + 1, i], table[row + 2, i] = span_to(
                    x, y, phi, side, turn
                )[3:]


@in_lanes
def _offer_straight(goals: Any, word: Word, before: Bend, after: Bend) -> None:
    across = 1.0 - word.turn - 2.0 * before.cos + 2.0 * word.turn * after.cos
    along = 2.0 * (before.sin + after.sin)
    bare = sqrt(along * along + across * across)  # The span of the bends alone
    offset = before.angle + after.angle - bare - TINY_SPAN

    def least(size: float) -> float:
        """A straight widens the span by no more than its length."""
        return where(size > bare - TINY_SPAN, size + offset, math.inf)

    _offer(goals, word, 1.0, least, lambda span, slack: with_straight(span, before, after, slack))


@in_lanes
def _offer_one_arc(goals: Any, word: Word, long_way: float) -> None:
    def least(size: float) -> float:
        """The short way, 2 asin(size/4), lies between its tangent and its chord."""
        return where(long_way > 0.0, TWO_PI - 0.25 * PI * size, 0.5 * size)

    _offer(goals, word, 1.0, least, lambda span, slack: one_arc(span, long_way > 0.0, slack))


@in_lanes
def _offer_two_cusps(goals: Any, word: Word) -> None:
    """Two arcs u widen the span from 2 by less than 2u."""
    _offer(goals, word, 1.0, lambda size: size - 2.0, arcs_between_cusps)


@in_lanes
def _offer_one_cusp(goals: Any, word: Word) -> None:
    _offer(goals, word, -1.0, lambda _: 0.0, arcs_around_cusp)


@in_lanes
def _offer_uneven_cusp(goals: Any, word: Word) -> None:
    _offer(goals, word, -1.0, lambda _: 0.0, lambda span, _: uneven_cusp(span, *word.weights[:2]))


@in_lanes
def _offer_shunt(goals: Any, word: Word) -> None:
    def least(size: float) -> float:
        """The arcs add up to π + a/2 + asin(lean), and excess = 16 sin(a/2) (sin(a/2) + lean)."""
        return where(size > 2.0, PI + (size * size - 4.0) / 16.0, HALF_PI)

    _offer(goals, word, -1.0, least, lambda span, _: shunt(span, *word.weights[:2]))


def _offer(
    goals: Any,
    word: Word,
    last_gear: float,
    least_middle: Callable[[float], float],
    middle_of: Callable[..., Middle],
) -> None:
    """Try one word on the goals, with ever better bounds on its cost.

    `least_middle` bounds the length of its middle by the size of the span.
    """
    (table, first, end, row, ceiling_row), (side, turn, gear, reach, tolls, weights) = goals, word
    all_tolls = tolls + toll(1.0, last_gear, weights)
    surcharge = minimum(weights.forward, prices(weights, last_gear)[0]) - 1.0
    for i in each_row(first, end):
        shortest, ceiling, size = table[SHORTEST, i], table[ceiling_row, i], table[row, i]
        length = least_middle(size)
        least = maximum(shortest, length) + all_tolls + surcharge * length
        for _ in only_if((least <= ceiling) & (size <= reach)):
            phi, slack = side * table[PHI, i], table[SLACK, i]
            span = Span(side, turn, phi, size, table[row + 1, i], table[row + 2, i])
            middle = middle_of(span, slack)
            cost = middle_cost(middle, 1.0, last_gear, weights)
            length = middle.second + middle.straight + abs(middle.fourth)
            # The outer arcs make up the length of the shortest path, and the change of heading.
            turning = abs(drop_turns(phi + gear * (middle.second + turn * middle.fourth)))
            spare = where(middle.exists, ceiling - tolls - cost, -1.0)
            for _ in only_if(maximum(shortest - length, turning) <= spare):
                arcs = outer_arcs(span, middle, gear)
                outer = [
                    _least_cost(gear * arc, slack * (1.0 / TINY_SPAN), weights) for arc in arcs
                ]
                for _ in only_if(where(size > TINY_SPAN, outer[0] + outer[1], 0.0) <= spare):
                    _lower_costs(table, i, word, last_gear, cost, settled(span, arcs, slack))


def _least_cost(arc: float, settling: float, weights: Weights) -> float:
    """Of an outer arc that settling may shorten, driven as it stands or the long way round."""
    price = where(arc > 0.0, weights.forward, weights.reverse)
    return minimum(price * maximum(abs(arc) - settling, 0.0), TWO_PI - abs(arc))


def _lower_costs(table: Any, i: Any, word: Word, last_gear: float, cost: float, arcs: Any) -> None:
    """To those of a word with this middle, its outer arcs driven either way."""
    weights, is_forward = word.weights, word.gear > 0.0
    ways = []
    for arc, middle_gear in zip(arcs, (1.0, last_gear), strict=True):
        same, other = (
            outer_cost(way, word.gear * arc, middle_gear, weights) for way in (1.0, -1.0)
        )
        ways.append((where(is_forward, same, other), where(is_forward, other, same)))
    least = []
    for row, (leaving, arriving) in enumerate(itertools.product(*ways), COSTS):
        least.append(minimum((cost + leaving) + arriving, table[row, i]))
        table[row, i] = least[-1]
    # Each cost, with the cusps to other gears, is a ceiling for those too.
    by_last = [in_each_gear((least[last], least[2 + last]), weights.cusp) for last in range(2)]
    known = [in_each_gear(costs, weights.cusp) for costs in zip(*by_last, strict=True)]
    for row, ceiling in enumerate(itertools.chain(*known), CEILINGS):
        table[row, i] = minimum(ROUNDED_UP * ceiling + table[LEEWAY, i], table[row, i])
