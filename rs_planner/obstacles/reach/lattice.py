"""A Hybrid A* lattice without a goal, which keeps the cheapest node in each bin.

A bin is a *square* of the map, a sector of headings and, if cusps cost much, a gear. A cell of the
map holds only its cheapest way of arriving. The lattice holds the others, which a vehicle needs to
back up to a wall, to turn into an aisle, or to come round in a loop.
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
from rs_planner.obstacles.collision.poses import Frame, frame_after, frame_at, pose_of
from rs_planner.obstacles.reach.pricing import cost_after, price_of, tie_break
from rs_planner.obstacles.reach.state import MEND_RATIO, NONE, SETTLE, Record, Wave, push
from rs_planner.obstacles.reach.tree import copy_node

NUMBA_OPTIONS = WITHOUT_ALLOCATION

COARSEST = 6
"""The level of the widest squares."""
_WIDTH_PER_ROOM, _WIDTH_PER_DISTANCE = 1.5, 0.12
"""A square's largest width for each cell of room around it, and of distance from the start."""
_BACK_OFF = 0.05
"""The share of a blocked step that is left undriven, so that the next can still turn away."""
_MIN_STEP = 0.25
"""Share of a step or a square. A blocked step that is shorter leads nowhere new."""
_LONG_STEP = 1.5
"""Widths of a square, after which a straight has left it even along its diagonal."""
_MIN_GAIN = 0.02
"""Widths of a square by which a node must be cheaper to take a bin from another."""


class Bin(NamedTuple):
    """A lattice bin, and a pose's key in it: its cost, extrapolated to the square's centre."""

    square: int
    sector: int
    key: float


def sector_of(setting: Record, yaw: float) -> int:
    return as_index(
        math.floor(yaw * (setting["sectors"] / TWO_PI) + 0.5) & (setting["sectors"] - 1)
    )


def square_at(setting: Record, squares: NDArray[np.int32], x: float, y: float) -> int:
    """Return the square that covers a point, or NONE if there is none yet."""
    across = math.floor(x / setting["unit"]) - setting["first_column"]
    up = math.floor(y / setting["unit"]) - setting["first_row"]
    if 0 <= across < squares.shape[1] and 0 <= up < squares.shape[0]:
        return as_index(squares[up, across])
    return NONE


def new_square(wave: Wave, distances: NDArray[np.uint16], x: float, y: float) -> int:
    """Make the square of a point. Squares are small near obstacles, and smaller near the start."""
    setting, start, level = wave.setting[0], wave.nodes[0], COARSEST
    column, row = math.floor(x / setting["unit"]), math.floor(y / setting["unit"])
    across, up = column - setting["first_column"], row - setting["first_row"]
    if not (0 <= across < wave.squares.shape[1] and 0 <= up < wave.squares.shape[0]):
        return NONE
    while level > 0:
        size = setting["unit"] * (1 << level)
        x, y = ((column >> level) + 0.5) * size, ((row >> level) + 0.5) * size
        room = room_at_least(distances, x, y) - setting["axle_reach"]
        away = math.sqrt((x - start["x"]) ** 2 + (y - start["y"]) ** 2)
        by_room = max(setting["fine_width"], _WIDTH_PER_ROOM * room)
        if size <= min(by_room, _WIDTH_PER_DISTANCE * away):
            break
        level -= 1
    square, side = as_index(setting["squares"]), 1 << level
    setting["squares"] += 1
    wave.levels[square] = level
    for sector in range(wave.bins.shape[1]):
        wave.bins[square, sector] = NONE
    left, bottom = across - across % side, up - up % side
    for up in range(bottom, min(bottom + side, wave.squares.shape[0])):
        for across in range(left, min(left + side, wave.squares.shape[1])):
            wave.squares[up, across] = square
    return square


def find_bin(
    wave: Wave, distances: NDArray[np.uint16], frame: Frame, yaw: float, gear: float, cost: float
) -> Bin:
    """Return the pose's lattice bin. Its square is NONE if a cheaper node holds the bin."""
    setting, lost = wave.setting[0], Bin(NONE, NONE, 0.0)
    square = square_at(setting, wave.squares, frame.x, frame.y)
    if square == NONE and cost < setting["lattice_max_cost"]:
        square = new_square(wave, distances, frame.x, frame.y)
    if square == NONE:
        return lost
    sector = sector_of(setting, yaw)
    if gear < 0.0:
        sector += setting["sectors"] * (setting["gears"] - 1)
    size, holder = setting["unit"] * (1 << wave.levels[square]), wave.bins[square, sector]
    x, y = (math.floor(frame.x / size) + 0.5) * size, (math.floor(frame.y / size) + 0.5) * size
    to_centre = gear * ((x - frame.x) * frame.cos + (y - frame.y) * frame.sin)
    key = cost + price_of(setting, gear) * to_centre
    if holder != NONE:
        node, to_beat = wave.nodes[holder], key + _MIN_GAIN * size
        if node["is_settled"]:
            to_beat = max(cost, key) * MEND_RATIO + size
        if node["key"] <= to_beat:
            return lost
    return Bin(square, sector, key)


def queue_in_bin(wave: Wave, won: Bin) -> Record:
    """Queue a bin's node, and return it to be filled in. A settled one is never overwritten."""
    index = as_index(wave.bins[won.square, won.sector])
    if index == NONE or wave.nodes[index]["is_settled"]:
        index = wave.bins[won.square, won.sector] = wave.setting[0]["nodes"]
        wave.setting[0]["nodes"] += 1
    node = wave.nodes[index]
    node["key"], node["is_settled"], node["is_deferred"] = won.key, False, False
    push(wave, won.key, SETTLE, NONE, index)
    return node


def add_to_lattice(wave: Wave, distances: NDArray[np.uint16], index: int) -> None:
    """Put a copy of a node into the lattice, unless a cheaper one holds its bin."""
    node = wave.nodes[index]
    frame, gear, cost = frame_at(pose_of(node)), float(node["gear"]), np.float64(node["cost"])
    won = find_bin(wave, distances, frame, node["yaw"], gear, cost)
    if won.square != NONE:
        copy_node(node, queue_in_bin(wave, won))


def expand(wave: Wave, checker: Checker, index: int) -> None:
    """Drive each motion from a node: straight into the next square, or round to the next sector."""
    setting, node, distances = wave.setting[0], wave.nodes[index], checker.obstacles.distances
    pose, sector, radius = pose_of(node), TWO_PI / setting["sectors"], setting["radius"]
    start, square = frame_at(pose), square_at(setting, wave.squares, pose.x, pose.y)
    size = setting["unit"] * (1 << (0 if square == NONE else wave.levels[square]))
    off = pose.yaw - math.floor(pose.yaw / sector + 0.5) * sector
    for motion in range(6):
        turn, gear = motion % 3 - 1.0, 1.0 - 2.0 * (motion // 3)
        if cost_after(setting, node, (gear,)) == math.inf:
            continue
        curvature, step = turn / radius, (sector - turn * gear * off) * radius
        if turn == 0.0:
            x, y = pose.x + gear * size * start.cos, pose.y + gear * size * start.sin
            step = _LONG_STEP * size if square_at(setting, wave.squares, x, y) == square else size
        for is_cut in (False, True):
            end = frame_after(start, pose.yaw, curvature, gear * step)
            yaw = pose.yaw + curvature * gear * step
            cost = cost_after(setting, node, (gear * step,))
            won = find_bin(wave, distances, end, yaw, gear, cost)
            if won.square == NONE:
                break
            free = step if is_cut else reach(checker, pose, curvature, gear * step)
            if free >= step:
                child = queue_in_bin(wave, won)
                child["x"], child["y"], child["yaw"] = end.x, end.y, wrap(yaw)
                child["length"], child["cost"] = node["length"] + step, cost
                child["parent"], child["turn"], child["gear"] = index, turn, gear
                child["tie_break"] = node["tie_break"] + tie_break(setting, node, (gear,))
                break
            if free < _MIN_STEP * min(step, size):
                break
            step = free * (1.0 - _BACK_OFF)
