"""The front of the dynamic programme where a leg depends on the curvature or stroke before it.

No such leg costs less than the plain one between the same poses. So the pairs of states are joined
in the order of their plain price plus the plain cost to go, as in A*, and most are never joined.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Optional

import numpy as np

from rs_planner.checks import Pose
from rs_planner.kernel.goal_region import LOOP
from rs_planner.kernel.objective import cost_of_segments, price_range, prices, toll
from rs_planner.kernel.smooth.strokes import shortest_beside
from rs_planner.kernel.smooth.task import BARRED, FREE, End, adjoining, required, usable
from rs_planner.preferences.smooth.wheels import ROUNDING
from rs_planner.preferences.strokes import SPARE
from rs_planner.preferences.target import strokes_of
from rs_planner.preferences.through.joins import (
    Joiner,
    Leg,
    Proposal,
    Target,
    last_legs,
)
from rs_planner.preferences.through.pricing import GOAL_MISS_PRICE, Block, costs_of
from rs_planner.preferences.through.programme import gears_of
from rs_planner.preferences.through.route import Flags, Floats, Route, States
from rs_planner.segments import Segment, end_curvatures

MOST_ARRIVALS = 6  # That are kept at a waypoint
MOST_TARGETS = 8  # Poses at a waypoint, that legs are sought to
# Legs that are sought at a waypoint. The prices say more about plain legs than about smooth ones.
MOST_PLAIN_JOINS, MOST_SMOOTH_JOINS = 40, 200
LAST_LEGS_FROM = 2  # Arrivals at the last waypoint but one, from which `plan` tries as well
WORTH = 1e-7  # Of a leg's cost. It is not replaced for less, which would only bring up slivers.
# Radii, and ramps. An arrival that looks dearer than the best by more than these is dropped.
MARGIN, MARGIN_RAMPS = 0.5, 2.0
# Ramps, that the search charges a leg between two poses on one line for not being straight. Bowing
# lets the next turn begin early, which saves less than that. A leg under a ramp long hardly bows.
BOW_PRICE = 2.0
SAME_HEADING = 1e-7  # Radians
ON_LINE = 1e-9  # Radians


class Arrival(NamedTuple):
    """A way to a candidate state. `entry` has the curvature, gear and stroke that it ends in."""

    cost: float
    pose: Pose
    entry: End
    has_cusp: bool = False
    column: int = 0
    leg: Leg | None = None
    earlier: Optional["Arrival"] = None

    def legs(self) -> list[Leg]:
        found, arrival = [], self
        while arrival.leg and arrival.earlier:
            found.append(arrival.leg)
            arrival = arrival.earlier
        return found[::-1]


class Arrivals:
    """The most promising ways to the latest waypoint, the best first.

    Args:
        proposals: Those whose states are the first candidates in each row.
        to_go: For each row, an estimate of the cost to go, by gear and candidate.
    """

    def __init__(
        self,
        route: Route,
        proposals: Sequence[Proposal],
        to_go: Sequence[Floats],
        is_thorough: bool,
    ) -> None:
        self.route, self.proposals, self.joiner = route, proposals, Joiner(route, is_thorough)
        self.to_go, self.gears = to_go, [1.0, -1.0] if len(to_go[0]) == 2 else [0.0]
        self.arrivals = [Arrival(0.0, route.start, adjoining(route.start_turn, 0.0, 0.0))]

        self.is_smooth, self.min_stroke = bool(route.preferences.sharpness), route.min_stroke
        self.wheels = route.wheels
        ramp = self.wheels.top / self.wheels.sharpness
        dearest = min(price_range(route.weights)[1], 10.0)
        self.margin = (MARGIN + MARGIN_RAMPS * ramp + min(self.min_stroke, LOOP)) * dearest
        self.most_joins = MOST_SMOOTH_JOINS if self.is_smooth else MOST_PLAIN_JOINS
        self.usual_turns = (FREE, 0.0) if self.is_smooth else (FREE,)
        is_row = _lies_on_line(route) & (route.gaps >= ramp)
        self.bow_prices = (min(BOW_PRICE * ramp, math.pi) * is_row).tolist()
        slack = (route.reach[:-1] + route.reach[1:]) / route.radius
        self.least_ahead = np.append(np.cumsum((route.gaps - slack).clip(0.0)[::-1])[::-1], 0.0)

    def advance(self, block: Block) -> None:
        costs = costs_of(self.route, block)
        for leg in range(costs.shape[2] if self.arrivals else 0):
            self.route.check()
            layer = _Layer(self, block.first + leg, block.ends.at(leg), block.fees[leg])
            self.arrivals = layer.arrivals(costs[:, :, leg])
            if not self.arrivals:
                return

    def beyond(self, row: int, pose: Pose) -> float:
        """The least that is still to be driven from a pose in this row, in radii."""
        route = self.route
        if not self.min_stroke or row == route.goal_row:
            return 0.0
        direct = abs(route.place[-1] - complex(*pose[:2])) - route.reach[-1]
        return float(max(self.least_ahead[row], direct / route.radius))

    def extended(self, row: int, source: Arrival, leg: Leg, fee: float) -> Arrival | None:
        """The way with one more leg, if that continues it and breaks no rule."""
        route, entry, path = self.route, source.entry, leg.path
        segments = path.segments
        if row == route.goal_row and not _ends_with_approach(route, segments):
            return None
        strokes = strokes_of(length / route.radius for _, length in segments)
        cost = cost_of_segments(strokes, route.weights, entry.gear) * (1.0 - leg.discount) + fee
        if len(segments) > 1 or any(one.curvature for one in segments):
            cost += self.bow_prices[row - 1]

        ended, onward = [], entry
        if strokes:
            gear, last_gear = math.copysign(1.0, strokes[0]), math.copysign(1.0, strokes[-1])
            needed, turn = required(entry, gear), end_curvatures(segments[0])[0] * route.radius
            if needed != FREE and abs(needed - turn) > 0.5 * ROUNDING:
                return None
            *ended, last = map(abs, strokes_of([entry.gear * entry.stroke, *strokes]))
            turn = end_curvatures(segments[-1])[1] * route.radius if self.is_smooth else FREE
            onward = adjoining(turn, last_gear, last)
            # A cusp after so short a stroke would only hide a stop to turn the wheels.
            least = shortest_beside(sum(map(abs, strokes)), self.wheels.sharpness)
            if self.is_smooth and last < least:
                onward = onward._replace(**{"reverse" if last_gear > 0.0 else "forward": BARRED})
        has_cusp = source.has_cusp or bool(ended)
        if has_cusp and self.min_stroke:
            shortest = min([*ended, onward.stroke + self.beyond(row, path.end)])
            if shortest < self.min_stroke * (1.0 - SPARE):
                return None
        return Arrival(source.cost + cost, path.end, onward, has_cusp, 0, leg, source)


class _Layer:
    """The search for the arrivals at one waypoint."""

    def __init__(self, front: Arrivals, row: int, states: States, fees: Floats) -> None:
        self.front, self.row, self.is_goal = front, row, row == front.route.goal_row
        self.poses, self.turns, self.fees = states.poses(), states.turn.tolist(), fees.tolist()
        self.proposals = front.proposals[: len(fees)]
        self.leads_on = {i for i, one in enumerate(self.proposals) if one.has_leg_from(row)}
        self.gears = [0.0] if self.is_goal else front.gears
        self.to_go = np.zeros((1, len(fees))) if self.is_goal else front.to_go[row][:, : len(fees)]
        self.found: dict[tuple[float, ...], tuple[float, Arrival]] = {}
        self.to_beat: dict[tuple[int, float, float], float] = {}  # By column, gear and turn
        self.columns_by_state: dict[tuple[object, ...], int] = {}
        self.joins = 0
        self.limit = math.inf  # Of the cost with the cost to go

    def arrivals(self, costs: Floats) -> list[Arrival]:
        """The best few, and those from which a proposal knows the way on.

        The estimates know nothing of the loops that slow steering takes, so those may yet win.
        """
        self._offer_known_legs()
        front, pairs = self.front, self._pairs(costs)
        tried: set[int] = set()
        lacking = self.leads_on - {arrival.column for _, arrival in self.found.values()}
        for source, gear, column, least, estimate in pairs:
            has_room = len(tried) < MOST_TARGETS or not self.found
            if column in lacking and estimate < math.inf:
                self._join(source, gear, column, least, math.inf)
                lacking -= {arrival.column for _, arrival in self.found.values()}
            elif not estimate < self.limit or (self.joins >= front.most_joins and self.found):
                if not lacking:
                    break
            elif (column in tried or has_room) and not self._is_repeat(column):
                tried.add(column)
                self._join(source, gear, column, least, self.limit - (estimate - least))
        if self.is_goal and front.joiner.is_thorough:
            self._offer_last_legs()

        ranked = sorted(self.found.values(), key=lambda one: one[0])
        return [
            arrival
            for rank, (estimate, arrival) in enumerate(ranked)
            if arrival.column in self.leads_on
            or (rank < MOST_ARRIVALS and estimate <= ranked[0][0] + front.margin)
        ]

    def _pairs(self, costs: Floats) -> Iterator[tuple[Arrival, float, int, float, float]]:
        """Each source and target, with the least cost there and to the goal, the lowest first."""
        route, sources = self.front.route, self.front.arrivals
        gears = gears_of(route)
        so_far = [
            [one.cost + toll(one.entry.gear, g, route.weights) for one in sources] for g in gears
        ]
        columns = [one.column for one in sources]
        least = (np.array(so_far)[:, None, :, None] + costs[:, :, columns]).min(axis=0)
        least = np.minimum(least, least[::-1] + route.weights.cusp)
        if self.is_goal and route.approach:
            least = least[[-(route.approach < 0.0)]]
            least += abs(route.approach) * prices(route.weights, route.approach)[0]
        elif self.is_goal:
            least = least.min(axis=0, keepdims=True)
        estimates = least + self.to_go[:, None]
        _, count, width = estimates.shape
        for index in estimates.argsort(axis=None, kind="stable").tolist():
            gear, source, column = index // (count * width), index // width % count, index % width
            bound = least.item(gear % len(least), source, column)
            yield sources[source], self.gears[gear], column, bound, estimates.item(index)

    def _is_repeat(self, column: int) -> bool:
        """Whether another column that was tried is all but the same. No proposal's own is."""
        x, y, yaw = self.poses[column]
        state = x, y, yaw // SAME_HEADING, self._turns_at(column)
        first = self.columns_by_state.setdefault(state, column)
        return column != first and column >= len(self.proposals)

    def _turns_at(self, column: int) -> Sequence[float]:
        turn = self.turns[column]
        if self.is_goal or not self.front.is_smooth:
            return (FREE,)
        return self.front.usual_turns if math.isnan(turn) else (turn,)

    def _join(self, source: Arrival, gear: float, column: int, least: float, most: float) -> None:
        front, pose = self.front, self.poses[column]
        for turn in self._turns_at(column):
            bound = min(self.to_beat.get((column, gear, turn), math.inf), most)
            if least < bound:
                front.route.check()
                self.joins += 1
                target = Target(pose, turn, gear, front.beyond(self.row, pose), self.is_goal)
                room = bound - source.cost - self.fees[column]
                for path in front.joiner.legs(source.pose, source.entry, target, room):
                    self._offer(source, Leg(path), column, turn, self.fees[column])

    def _offer_known_legs(self) -> None:
        for column, proposal in enumerate(self.proposals):
            leg = proposal.leg_to(self.row) if proposal.has_leg_from(self.row - 1) else None
            if leg and leg.path.end == self.poses[column]:
                for source in self.front.arrivals:
                    if source.pose == leg.path.start:
                        turn = self._turns_at(column)[0]
                        self._offer(source, leg, column, turn, self.fees[column])

    def _offer_last_legs(self) -> None:
        route = self.front.route
        for source in self.front.arrivals[:LAST_LEGS_FROM]:
            route.check()
            gear, turn = source.entry.gear, required(source.entry, source.entry.gear)
            for path in last_legs(route, source.pose, gear, turn):
                miss = abs(complex(*path.end[:2]) - route.place[-1]) / route.radius
                self._offer(source, Leg(path), 0, FREE, GOAL_MISS_PRICE * miss)

    def _offer(self, source: Arrival, leg: Leg, column: int, turn: float, fee: float) -> None:
        front = self.front
        arrival = front.extended(self.row, source, leg, fee)
        if arrival is None or not arrival.cost < math.inf:
            return
        entry, estimate = arrival.entry, math.inf
        gain = WORTH * (arrival.cost - source.cost)
        lacking = max(front.min_stroke - entry.stroke, 0.0)
        onward = entry if column in self.leads_on else usable(entry, front.wheels)
        for index, gear in enumerate(self.gears):
            if not (self.is_goal or _can_go_on(front.route, onward, gear)):
                continue
            cost = arrival.cost + toll(entry.gear, gear, front.route.weights)
            cost += 2.0 * lacking if entry.gear * gear < 0.0 else 0.0
            key = column, gear, turn
            self.to_beat[key] = min(self.to_beat.get(key, math.inf), cost - gain)
            estimate = min(estimate, cost + self.to_go.item(index, column))
        self.limit = min(self.limit, estimate + (0.0 if self.is_goal else front.margin))
        stage = lacking and math.ceil(2.0 * lacking / front.min_stroke)
        state = column, entry.gear, round(entry.forward, 6), round(entry.reverse, 6), stage
        if estimate < self.found.get(state, (math.inf,))[0] - gain:
            self.found[state] = estimate, arrival._replace(column=column)


def _can_go_on(route: Route, entry: End, gear: float) -> bool:
    """In this gear, or for 0 in either."""
    return any(
        required(entry, way) != BARRED and prices(route.weights, way)[0] < math.inf
        for way in ([gear] if gear else [1.0, -1.0])
    )


def _ends_with_approach(route: Route, segments: Sequence[Segment]) -> bool:
    approach = route.preferences.approach
    if not approach or not segments:
        return not approach
    last = segments[-1]
    return not (last.curvature or last.sharpness) and last.length / approach >= 1.0 - ROUNDING


def _lies_on_line(route: Route) -> Flags:
    """For each leg, whether both its ends have given headings, along the line between them."""
    seen = np.diff(route.place) * np.exp(-1j * route.yaw[:-1])
    is_given = route.heading_tolerance < math.pi
    is_parallel = abs(np.diff(np.exp(1j * route.yaw))) <= ON_LINE
    rounding = 2.0 * np.spacing(abs(route.place[1:]))
    is_ahead = abs(seen.imag) <= ON_LINE * abs(seen.real) + rounding
    return is_given[:-1] & is_given[1:] & is_parallel & is_ahead
