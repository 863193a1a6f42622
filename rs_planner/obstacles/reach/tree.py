"""The tree of paths, and the lattice that keeps its cheapest node for each place and heading.

A cell holds only its cheapest way of arriving. The lattice holds the dearer ones, which a vehicle
needs to back up to a wall, to turn into an aisle, or to come round in a loop.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import TWO_PI, wrap
from rs_planner.obstacles.collision.checker import Checker, reach
from rs_planner.obstacles.collision.distances import room_at_least
from rs_planner.obstacles.collision.poses import Frame, drive, frame_after, frame_at, pose_of
from rs_planner.obstacles.reach.state import (
    JUMP,
    NONE,
    SETTLE,
    Record,
    Wave,
    cost_after,
    price_of,
    push,
    tie_break,
)

NUMBA_OPTIONS = WITHOUT_ALLOCATION

COARSEST = 6
"""The level of the widest places."""
MOST_SEEDS = 64
"""Nodes along one segment."""
_PER_ROOM, _PER_DISTANCE = 1.5, 0.1
"""A place's most width for each cell of room around the body, and of distance from the start."""
_BACK_OFF = 0.05
"""The share of a blocked step that is left undriven, so that the next can still turn away."""
_SHORTEST = 0.25
"""Of a step or a place. A blocked step that is shorter leads nowhere new."""
_LONG_STEP = 1.5
"""Widths of a place, in which a straight leaves it also along its diagonal."""
_WORTH = 0.02
"""Widths of a place that a node must gain to take a bin from another."""


class Bid(NamedTuple):
    """The bin that a pose would win, and its cost as at the centre of the bin's place."""

    place: int
    sector: int
    key: float


def grow(nodes: NDArray[np.void], setting: Record, parent: int, turn: float, length: float) -> int:
    """Return a new node at the end of a free segment. It holds no bin."""
    if length == 0.0:
        return parent
    index, before = setting["nodes"], nodes[parent]
    setting["nodes"] += 1
    node, end = nodes[index], drive(pose_of(before), turn / setting["radius"], length)
    node["x"], node["y"], node["yaw"] = end.x, end.y, wrap(end.yaw)
    node["length"], node["parent"] = before["length"] + abs(length), parent
    node["cost"] = cost_after(setting, before, (length,))
    node["tie_break"] = before["tie_break"] + tie_break(setting, before, (length,))
    node["turn"], node["gear"] = turn, math.copysign(1.0, length)
    node["is_planted"], node["is_settled"] = False, True
    return as_index(index)


def seed_along(wave: Wave, parent: int, turn: float, length: float) -> None:
    """Queue nodes all along a free segment. They need win no bin."""
    setting, nodes = wave.setting[0], wave.nodes
    count = min(int(abs(length) / (0.5 * setting["tight"])) + 1, MOST_SEEDS)
    for seed in range(count):
        child = grow(nodes, setting, parent, turn, length * (seed + 0.5) / count)
        nodes[child]["is_settled"] = child == parent
        push(wave, np.float64(nodes[child]["cost"]), SETTLE, NONE, as_index(child))


def sector_of(setting: Record, yaw: float) -> int:
    return as_index(
        math.floor(yaw * (setting["sectors"] / TWO_PI) + 0.5) & (setting["sectors"] - 1)
    )


def place_at(setting: Record, places: NDArray[np.int32], x: float, y: float) -> int:
    """Return the place of a point, if it has one yet."""
    across = math.floor(x / setting["unit"]) - setting["first_column"]
    up = math.floor(y / setting["unit"]) - setting["first_row"]
    if 0 <= across < places.shape[1] and 0 <= up < places.shape[0]:
        return as_index(places[up, across])
    return NONE


def new_place(wave: Wave, distances: NDArray[np.uint16], x: float, y: float) -> int:
    """Make the place of a point. Places are small near obstacles, and smaller near the start."""
    setting, start, level = wave.setting[0], wave.nodes[0], COARSEST
    column, row = math.floor(x / setting["unit"]), math.floor(y / setting["unit"])
    across, up = column - setting["first_column"], row - setting["first_row"]
    if not (0 <= across < wave.places.shape[1] and 0 <= up < wave.places.shape[0]):
        return NONE
    while level > 0:
        size = setting["unit"] * (1 << level)
        x, y = ((column >> level) + 0.5) * size, ((row >> level) + 0.5) * size
        room = room_at_least(distances, x, y) - setting["axle_reach"]
        away = math.sqrt((x - start["x"]) ** 2 + (y - start["y"]) ** 2)
        if size <= min(max(setting["tight"], _PER_ROOM * room), _PER_DISTANCE * away):
            break
        level -= 1
    place, side = as_index(setting["places"]), 1 << level
    setting["places"] += 1
    wave.levels[place] = level
    for sector in range(wave.bins.shape[1]):
        wave.bins[place, sector] = NONE
    left, bottom = across - across % side, up - up % side
    for up in range(bottom, min(bottom + side, wave.places.shape[0])):
        for across in range(left, min(left + side, wave.places.shape[1])):
            wave.places[up, across] = place
    return place


def bid(
    wave: Wave, distances: NDArray[np.uint16], frame: Frame, yaw: float, gear: float, cost: float
) -> Bid:
    """Return the bid of a pose, whose place is NONE unless it would win."""
    setting, lost = wave.setting[0], Bid(NONE, NONE, 0.0)
    place = place_at(setting, wave.places, frame.x, frame.y)
    if place == NONE and cost < setting["dense"]:
        place = new_place(wave, distances, frame.x, frame.y)
    if place == NONE:
        return lost
    sector = sector_of(setting, yaw)
    if gear < 0.0:
        sector += setting["sectors"] * (setting["gears"] - 1)
    size, holder = setting["unit"] * (1 << wave.levels[place]), wave.bins[place, sector]
    x, y = (math.floor(frame.x / size) + 0.5) * size, (math.floor(frame.y / size) + 0.5) * size
    to_centre = gear * ((x - frame.x) * frame.cos + (y - frame.y) * frame.sin)
    key = cost + price_of(setting, gear) * to_centre
    if holder != NONE:
        node, to_beat = wave.nodes[holder], key + _WORTH * size
        if node["is_settled"]:
            to_beat = max(cost, key) * JUMP + size
        if node["key"] <= to_beat:
            return lost
    return Bid(place, sector, key)


def claim(wave: Wave, won: Bid) -> Record:
    """Queue the node of a bin, and return it to be filled in. A settled one is never changed."""
    index = as_index(wave.bins[won.place, won.sector])
    if index == NONE or wave.nodes[index]["is_settled"]:
        index = wave.bins[won.place, won.sector] = wave.setting[0]["nodes"]
        wave.setting[0]["nodes"] += 1
    node = wave.nodes[index]
    node["key"], node["is_settled"], node["is_planted"] = won.key, False, False
    push(wave, won.key, SETTLE, NONE, index)
    return node


def offer(wave: Wave, distances: NDArray[np.uint16], index: int) -> None:
    """Put a copy of a node into the lattice, if it wins its bin."""
    node = wave.nodes[index]
    frame, gear, cost = frame_at(pose_of(node)), float(node["gear"]), np.float64(node["cost"])
    won = bid(wave, distances, frame, node["yaw"], gear, cost)
    if won.place != NONE:
        move(node, claim(wave, won))


def move(node: Record, other: Record) -> None:
    """Make the other node the end of the same path."""
    other["x"], other["y"], other["yaw"] = node["x"], node["y"], node["yaw"]
    other["length"], other["cost"], other["parent"] = node["length"], node["cost"], node["parent"]
    other["turn"], other["gear"], other["tie_break"] = node["turn"], node["gear"], node["tie_break"]


def expand(wave: Wave, checker: Checker, index: int) -> None:
    """Drive each motion from a node: straight into the next place, or round to the next sector."""
    setting, node, distances = wave.setting[0], wave.nodes[index], checker.obstacles.distances
    pose, sector, radius = pose_of(node), TWO_PI / setting["sectors"], setting["radius"]
    start, place = frame_at(pose), place_at(setting, wave.places, pose.x, pose.y)
    size = setting["unit"] * (1 << (0 if place == NONE else wave.levels[place]))
    off = pose.yaw - math.floor(pose.yaw / sector + 0.5) * sector
    for motion in range(6):
        turn, gear = motion % 3 - 1.0, 1.0 - 2.0 * (motion // 3)
        if cost_after(setting, node, (gear,)) == math.inf:
            continue
        curvature, step = turn / radius, (sector - turn * gear * off) * radius
        if turn == 0.0:
            x, y = pose.x + gear * size * start.cos, pose.y + gear * size * start.sin
            step = _LONG_STEP * size if place_at(setting, wave.places, x, y) == place else size
        for is_cut in (False, True):
            end = frame_after(start, pose.yaw, curvature, gear * step)
            yaw = pose.yaw + curvature * gear * step
            cost = cost_after(setting, node, (gear * step,))
            won = bid(wave, distances, end, yaw, gear, cost)
            if won.place == NONE:
                break
            free = step if is_cut else reach(checker, pose, curvature, gear * step)
            if free >= step:
                child = claim(wave, won)
                child["x"], child["y"], child["yaw"] = end.x, end.y, wrap(yaw)
                child["length"], child["cost"] = node["length"] + step, cost
                child["parent"], child["turn"], child["gear"] = index, turn, gear
                child["tie_break"] = node["tie_break"] + tie_break(setting, node, (gear,))
                break
            if free < _SHORTEST * min(step, size):
                break
            step = free * (1.0 - _BACK_OFF)
