"""From a route and a guide to a spline's nodes, and from the spline to states and their legs."""

import cmath
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rs_planner.backends.ops import HALF_PI, PI
from rs_planner.kernel.smooth.task import FREE, LONGEST_UNWINDING
from rs_planner.path import make_path
from rs_planner.preferences.through.joins import Leg, Proposal
from rs_planner.preferences.through.route import Flags, Route, States, allowed, wrapped
from rs_planner.preferences.through.spline.fit import Spline, fitted
from rs_planner.preferences.through.spline.guides import Guide
from rs_planner.preferences.through.spline.model import (
    AHEAD,
    FIRST_TURN,
    LAST_TURN,
    LEFT,
    LENGTH,
    TURNS,
    UNKNOWNS,
    YAW,
    Nodes,
    offsets_of,
)
from rs_planner.segments import Segment, clothoids_between

# Of its cost. A spline's leg no longer than a ramp is preferred to one that gains less than this.
# The smooth solver's legs would turn the wheels to and fro at the full rate, for next to no gain.
COMFORT = 0.01
GOAL_WEIGHT = 30.0  # Waypoints, that the goal counts for
INSIDE = 0.9  # Of a limit, for a first guess
LEVEL = 1e-11  # Of the full curvature. Less is none, and so is a smaller change.
SAME_HEADING = 1e-12  # Radians


class Layout(NamedTuple):
    """The nodes, and for each row of the route the index of its own."""

    nodes: Nodes
    at: Any


class Fitted(NamedTuple):
    """The proposals that the splines make, and the legs on which no search could gain anything."""

    proposals: list[Proposal]
    is_settled: Flags


def spline_proposals(route: Route, guide: Guide) -> Fitted:
    """Each spline that has a good leg, as it is driven in either gear."""
    proposals: list[Proposal] = []
    is_settled = np.zeros(route.goal_row, bool)
    if not guide.driven.any():
        return Fitted(proposals, is_settled)
    nodes, at = layout = _layout(route, guide)
    for spline in fitted(nodes):
        is_good = np.logical_and.reduceat(spline.is_good, at[:-1])
        if is_good.all():
            proposals.clear()
        if is_good.any():
            proposals += (_proposal(route, layout, spline, is_good, way) for way in (1.0, -1.0))
        lengths = np.add.reduceat(spline.unknowns[:-1, LENGTH], at[:-1])
        chords = abs(np.add.reduceat(nodes.chords + np.diff(offsets_of(nodes, spline[0])), at[:-1]))
        # Wheels that the smooth solver cannot straighten may be a dead end.
        turns = spline.unknowns[at[:-1], FIRST_TURN]
        can_leave = 0.5 * turns**2 <= LONGEST_UNWINDING * nodes.sharpness
        is_settled = is_good & can_leave & (lengths * (1.0 - COMFORT) <= chords)
    return Fitted(proposals, is_settled)


def _layout(route: Route, guide: Guide) -> Layout:
    """A node for each waypoint and each cusp, and one where the approach begins."""
    radius, rows = route.radius, np.arange(len(route.place))
    middle = _nearest_either_way(route, guide.yaw)
    offset = wrapped(guide.yaw - middle)
    tolerance = np.where(route.heading_tolerance < HALF_PI, route.heading_tolerance, 9.0)
    offset = offset.clip(-INSIDE * tolerance, INSIDE * tolerance)
    yaw = middle + offset
    miss = (guide.place - route.place) * np.exp(-1j * yaw) / np.where(route.reach, route.reach, 1.0)

    # A row for each node: its place, reach, heading, the range of that, miss and signed length.
    columns = (route.place - route.place[0]) / radius, route.reach / radius, yaw
    ranges = -tolerance - offset, tolerance - offset
    table = np.column_stack([*columns, *ranges, INSIDE * miss, np.append(guide.driven, 0.0)])
    before, extra = [], []
    for row, place, heading, driven in guide.cusps:
        onward, reach = guide.driven[row], abs(driven) + abs(guide.driven[row])
        before.append(row + 1)
        reach += 2.0 * route.reach[row] / radius
        extra.append(((place - route.place[0]) / radius, reach, heading, -9.0, 9.0, 0.0, onward))
        table[row, -1] = driven
    if route.approach:
        driven = route.approach * _way_of_approach(route, yaw[-1], guide.driven[-1])
        place, reach = table[-1, 0] - cmath.rect(driven, yaw[-1]), table[-1, 1]
        before.append(route.goal_row)
        reach += abs(driven) * min(tolerance[-1], 1.0)
        extra.append((place, 2.0 * reach, yaw[-1], -9.0, 9.0, 0.0, driven))
    table = np.insert(table, before, np.reshape(extra, (-1, table.shape[1])), axis=0)
    at = rows + np.searchsorted(before, rows, "right")
    nodes = _nodes(route, table, at)
    nodes.is_free[at[-1 - guide.straights] :, TURNS] = False
    return Layout(nodes, at)


def _nearest_either_way(route: Route, yaws: Any) -> Any:
    """The middle of each row's allowed headings or its opposite, whichever is nearer to these."""
    is_opposite = np.cos(yaws - route.yaw) < 0.0
    return np.where(route.heading_tolerance < HALF_PI, route.yaw + PI * is_opposite, yaws)


def _way_of_approach(route: Route, yaw: float, last_leg: float) -> float:
    """1 if the vehicle ends in the guide's heading, and −1 if in the opposite one."""
    if route.heading_tolerance[-1] >= HALF_PI or route.preferences.either_heading:
        return math.copysign(1.0, last_leg * route.approach)
    return math.copysign(1.0, math.cos(yaw - route.yaw[-1]))


def _nodes(route: Route, table: Any, at: Any) -> Nodes:
    (place, *_, miss, _), (_, reach, yaw, low, high, _, driven) = table.T, table.real.T
    gears, sharpness = np.sign(driven), route.wheels.sharpness
    lengths = np.where(gears, abs(driven), np.roll(abs(driven), 1)).clip(1e-6)
    guess, is_free = np.zeros((len(table), UNKNOWNS)), np.empty((len(table), UNKNOWNS), bool)
    guess[:, AHEAD], guess[:, LEFT], guess[:, LENGTH] = miss.real, miss.imag, lengths
    is_free[:, :YAW], is_free[:, YAW] = reach[:, None] > 0.0, low < high
    is_free[:, FIRST_TURN:] = gears[:, None] != 0.0
    if route.approach:
        is_free[-2, FIRST_TURN:], guess[-2, LENGTH] = False, abs(route.approach)
    if route.start_turn != FREE:
        unwound = np.arange(4.0) * min(sharpness * lengths[0] / 6.0, 0.1)
        turn = route.start_turn * math.copysign(1.0, math.cos(yaw[0] - route.yaw[0]))
        is_free[0, FIRST_TURN], guess[0, TURNS] = False, turn * (1.0 - unwound)
    weight = np.zeros(len(table))
    weight[at] = np.maximum(lengths, reach)[at]
    weight[-1] *= GOAL_WEIGHT
    yaw_range = np.column_stack([low, high])
    return Nodes(
        np.diff(place), reach, yaw, yaw_range, weight, guess, is_free, gears, sharpness, route.check
    )


def _proposal(route: Route, layout: Layout, spline: Spline, is_good: Flags, way: float) -> Proposal:
    """With a `way` of −1 the vehicle faces the other way, and drives the same curve."""
    (nodes, at), unknowns, radius = layout, spline.unknowns, route.radius
    yaw = (nodes.yaw + unknowns[:, YAW])[at] + PI * (way < 0.0)
    level = LEVEL / max(unknowns[:, LENGTH].max(), 1.0)
    turns = np.where(abs(unknowns[:, TURNS]) <= level, 0.0, way * unknowns[:, TURNS].clip(-1, 1))
    # Where no piece of the spline leaves in the same gear, the wheels may arrive as they like.
    arriving, leaving = np.roll(nodes.gears, 1)[at], nodes.gears[at]
    turn = np.where(leaving, turns[at, 0], turns[at - 1, LAST_TURN - FIRST_TURN])
    turn[arriving * leaving < 0.0] = FREE
    place = route.place + radius * offsets_of(nodes, unknowns)[at]
    states = allowed(route, States(place, yaw, turn))
    is_kept = abs(np.exp(1j * states.yaw) - np.exp(1j * yaw)) < SAME_HEADING
    is_allowed = np.where(way * leaving[:-1] > 0.0, *route.weights[:2]) < math.inf
    is_known, poses = is_good & is_allowed & is_kept[:-1] & is_kept[1:], states.poses()
    thirds, (sharpness, top) = way * nodes.gears * unknowns[:, LENGTH] / 3.0, route.wheels

    def leg_to(row: int) -> Leg:
        pieces = np.s_[at[row - 1] : at[row]]
        parts = zip(thirds[pieces].tolist(), turns[pieces].tolist(), strict=True)
        segments = [one for part in parts for one in _clothoids(*part, radius)]
        path = make_path(poses[row - 1], poses[row], segments)
        return Leg(path, COMFORT / max(path.length / radius * sharpness / top, 1.0))

    return Proposal(states, is_known, leg_to)


def _clothoids(third: float, turns: list[float], radius: float) -> Iterator[Segment]:
    if max(turns) - min(turns) <= LEVEL * abs(turns[0]):
        turns = [turns[0]] * 4
    for near, far in itertools.pairwise(turns):
        rate = (far - near) / abs(third) / radius / radius
        yield from clothoids_between(near / radius, far / radius, third * radius, rate)
