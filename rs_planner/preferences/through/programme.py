"""The dynamic programme: the cheapest way to every candidate state, one waypoint after another.

A front holds the cheapest ways to the latest waypoint. Between plain states the priced leg is the
leg itself, so `Totals` needs nothing but arrays of costs. Where a leg depends on the curvature or
the stroke that it continues, the prices are lower bounds, and `arrivals.Arrivals` is the front.
"""

from typing import Any, Protocol

import numpy as np

from rs_planner.kernel.objective import EVEN, toll
from rs_planner.kernel.weighted.one_way import LOOP_SLACK, TIE_SLACKS
from rs_planner.preferences import solvers
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.through.candidates import Candidates, chosen_states
from rs_planner.preferences.through.pricing import Block, blocks_of, costs_of
from rs_planner.preferences.through.route import Floats, Route, States


class Front(Protocol):
    def advance(self, block: Block) -> None:
        """Carry the cheapest ways across some legs."""


def sweep(route: Route, candidates: Candidates, front: Front, order: int = 1) -> None:
    for block in blocks_of(route, candidates, order):
        front.advance(block)


def gears_of(route: Route) -> list[float]:
    """Those that states are told apart by. Where cusps are free, 0 stands for both."""
    return [1.0, -1.0] if route.weights.cusp else [0.0]


class Totals:
    """The least cost of each candidate, by the gear in which the vehicle arrives there."""

    def __init__(self, route: Route, totals: Floats) -> None:
        self.route, self.totals, self.margin = route, totals, 0.0
        self.origins: list[Any] = []

    def advance(self, block: Block) -> None:
        self._extend(block, costs_of(self.route, block, self.totals))

    def _extend(self, block: Block, costs: Floats) -> Floats:
        """Return the totals after each leg."""
        weights, (gears, _, legs, _, count) = self.route.weights, costs.shape
        # A weighted leg may end a slack short of its waypoint. That is no saving worth a wiggle.
        slack = 0.0 if weights == EVEN else LOOP_SLACK
        self.margin = TIE_SLACKS * (float(block.goals[-1].max()) + slack)
        totals, origins = np.empty((legs, gears, count)), np.zeros((legs, gears, count), np.int32)
        solvers.extend_chain()(costs, weights.cusp, self.margin, self.totals, totals, origins)
        self.totals = totals[-1]
        self.origins.append(origins)
        return totals


class CostsToGo(Totals):
    """The same from the goal back: the least cost from each candidate on, by the gear it leaves in.

    Only the differences within a row mean anything.
    """

    def __init__(self, route: Route, count: int) -> None:
        super().__init__(route, np.tile(_tolls_at_goal(route), count))
        self.rows = [self.totals]

    def advance(self, block: Block) -> None:
        backwards = costs_of(self.route, block).transpose(1, 0, 2, 4, 3)[:, :, ::-1]
        self.rows.extend(self._extend(block, np.ascontiguousarray(backwards)))


def _tolls_at_goal(route: Route) -> Floats:
    """For each gear of arrival, that of a cusp where the approach begins."""
    approach = route.preferences.approach
    return np.array([[toll(gear, approach, route.weights)] for gear in gears_of(route)])


def costs_to_go(route: Route, candidates: Candidates) -> list[Floats]:
    """For each row, by gear and candidate."""
    front = CostsToGo(route, candidates.counts[-1])
    sweep(route, candidates, front, -1)
    return front.rows[::-1]


def cheapest_states(route: Route, candidates: Candidates) -> tuple[States, list[float]]:
    """The candidate in each row that the cheapest plain path passes, and its gear of arrival."""
    gears = gears_of(route)
    front = Totals(route, np.zeros((len(gears), candidates.counts[0])))
    sweep(route, candidates, front)

    totals = front.totals + _tolls_at_goal(route)
    states = [int(np.argmax(totals <= totals.min() + front.margin))]
    for origins in paced(front.origins[::-1], route.check):
        legs, size = len(origins), origins[0].size
        for first in paced(range((legs - 1) * size, -1, -size), route.check):
            states.append(origins.item(first + states[-1]))
    arrivals, columns = np.divmod(states[::-1], candidates.counts)
    return chosen_states(route, candidates, columns), np.take(gears, arrivals).tolist()
