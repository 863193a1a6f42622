"""Narrow passages, which a lattice would only get through by chance.

A passage is kept as a pose in its middle, and the free straight through that pose: its centre line.
A node that comes near that line, in about its heading, is rerouted onto it and driven through.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.backends.ops import PI, sincos
from rs_planner.obstacles.collision.checker import Checker, gap, reach
from rs_planner.obstacles.collision.distances import FRAME, room_about, room_at_most
from rs_planner.obstacles.collision.poses import Pose, drive, frame_at, pose_of, to_body, to_map
from rs_planner.obstacles.collision.windows import Window
from rs_planner.obstacles.reach.lattice import new_square, sector_of, square_at
from rs_planner.obstacles.reach.pricing import price_of
from rs_planner.obstacles.reach.probes import estimated_gap, is_clear
from rs_planner.obstacles.reach.rerouting import reroute
from rs_planner.obstacles.reach.state import NONE, REPLACE_RATIO, Record, Wave
from rs_planner.obstacles.reach.tree import MAX_SEEDS, seed_along

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_ASIDE, _RIDGE = 2, 1.5
"""A cell lies on a ridge of the distance field if the room so many cells to its two sides is less
by this much in all."""
_ALONG, _MAX_SLOPE = 3.0, 0.35
"""A ridge leads through a passage if, over so many cells along it either way, the room falls by
less than this slope. One that leads into a corner falls twice as steeply."""
_DIRECTIONS = 16
_NARROW = 0.6
"""In multiples of `fine_width`. The lattice gets through a passage that leaves more to each
side."""
_FIRST_NUDGE, _LAST_NUDGE, _MAX_NUDGES = 1.0, 0.1, 24
"""Cells by which the pose is shifted or turned to gain room. The step is halved when neither
helps."""
_LINE_LENGTH = 1.5
"""Radii, beyond the body's reach, to which the centre line extends each way at most."""
_RUN_UP = 0.3
"""A path joins the centre line this many radii nearer to the passage than its node is."""


def find_passage(wave: Wave, checker: Checker, area: Window) -> None:
    """Record the narrowest passage in an area of the map, once for each way of facing."""
    setting, distances = wave.setting[0], checker.obstacles.distances
    point = _narrowest_point(distances, setting, area)
    if math.isnan(point.yaw):
        return
    for way_round in range(2):
        pose = _centred(checker, setting, Pose(point.x, point.y, point.yaw + way_round * PI))
        if not is_clear(checker, pose):
            continue
        index, longest = (
            setting["passages"],
            _LINE_LENGTH * setting["radius"] + setting["axle_reach"],
        )
        setting["passages"] += 1
        passage = wave.passages[index]
        passage["x"], passage["y"], passage["yaw"] = pose
        passage["behind"] = reach(checker, pose, 0.0, -longest)
        passage["ahead"] = reach(checker, pose, 0.0, longest)
        passage["costs"][0] = passage["costs"][1] = math.inf
        sectors, sector = setting["sectors"], sector_of(setting, pose.yaw)
        along, step = -passage["behind"], max(0.5 * setting["fine_width"], longest / MAX_SEEDS)
        while along < passage["ahead"]:
            x, y, _ = drive(pose, 0.0, along)
            square, along = square_at(setting, wave.squares, x, y), along + step
            square = new_square(wave, distances, x, y) if square == NONE else square
            for off in range(-1, 2 if square != NONE else -1):
                slot = sectors * setting["gears"] + (sector + off) % sectors
                other = wave.bins[square, slot]
                if other == NONE or (
                    off
                    and _squared_distance(passage, x, y)
                    < _squared_distance(wave.passages[other], x, y)
                ):
                    wave.bins[square, slot] = index


def _squared_distance(passage: Record, x: float, y: float) -> float:
    return float((passage["x"] - x) ** 2 + (passage["y"] - y) ** 2)


def _narrowest_point(distances: NDArray[np.uint16], setting: Record, area: Window) -> Pose:
    """Return the tightest point of a passage that the body may fit, with its direction, or NaN."""
    found = Pose(0.0, 0.0, math.nan)
    least, narrowest = (
        setting["half_width"] + _NARROW * setting["fine_width"] + 0.5,
        setting["half_width"],
    )
    top, right = distances.shape[0] - _ASIDE, distances.shape[1] - _ASIDE
    for row in range(max(area.bottom + FRAME, _ASIDE), min(area.top + FRAME, top)):
        for column in range(max(area.left + FRAME, _ASIDE), min(area.right + FRAME, right)):
            room = room_at_most(distances, column, row)
            if not narrowest < room < least:
                continue
            is_ridge = False
            for across, up in (_ASIDE, 0), (0, _ASIDE):
                one = room_at_most(distances, column - across, row - up)
                other = room_at_most(distances, column + across, row + up)
                is_ridge |= max(one, other) < room and one + other < 2.0 * room - _RIDGE
            if not is_ridge:
                continue
            x, y, yaw, lowest = column + 0.5, row + 0.5, 0.0, math.inf
            for k in range(_DIRECTIONS):
                sin, cos = sincos(k * PI / _DIRECTIONS)
                sin, cos = sin * 0.5 * room, cos * 0.5 * room
                sides = room_about(distances, x - sin, y + cos) + room_about(
                    distances, x + sin, y - cos
                )
                if sides < lowest:
                    yaw, lowest = k * PI / _DIRECTIONS, sides
            sin, cos = sincos(yaw)
            sin, cos = sin * _ALONG, cos * _ALONG
            ends = min(
                room_about(distances, x + cos, y + sin), room_about(distances, x - cos, y - sin)
            )
            if ends > room_about(distances, x, y) - _MAX_SLOPE * _ALONG:
                found, least = Pose(x, y, yaw), room
    return found


def _centred(checker: Checker, setting: Record, middle: Pose) -> Pose:
    """Return the roomiest pose whose body has its middle beside this point."""
    most, nudge, move = _room(checker, setting, middle), _FIRST_NUDGE, 0
    for _ in range(4 * _MAX_NUDGES):
        step = nudge if move % 2 else -nudge
        x, y = to_map(frame_at(middle), 0.0, step if move < 2 else 0.0)
        moved = Pose(x, y, middle.yaw + (0.0 if move < 2 else step / setting["axle_reach"]))
        room = _room(checker, setting, moved)
        if room > most:
            middle, most = moved, room
        elif move < 3:
            move += 1
        elif nudge > 2.0 * _LAST_NUDGE:
            nudge, move = 0.5 * nudge, 0
        else:
            break
    return _axle(setting, middle)


def _axle(setting: Record, middle: Pose) -> Pose:
    x, y = to_map(frame_at(middle), -setting["middle_x"], -setting["middle_y"])
    return Pose(x, y, middle.yaw)


def _room(checker: Checker, setting: Record, middle: Pose) -> float:
    """Score the gap. A circle's says nothing of its heading, so add two poses nearby."""
    total, is_round = 0.0, setting["probe_count"] == 0
    for shift in range(-int(is_round), int(is_round) + 1):
        pose = drive(_axle(setting, middle), 0.0, 0.5 * shift * setting["axle_reach"])
        room = estimated_gap(checker.obstacles.distances, setting, pose, -math.inf)
        exact = gap(checker, pose, max(room, 0.0) + 1.0) if room > -1.0 else 0.0
        total += (exact if exact > 0.0 else min(room, 1.0) - 1.0) * (2 - abs(shift))
    return total


def drive_through(wave: Wave, checker: Checker, index: int) -> None:
    """Drive a node near a centre line through its passage, unless a cheaper path has done so."""
    setting, nodes, node = wave.setting[0], wave.nodes, wave.nodes[index]
    square = square_at(setting, wave.squares, node["x"], node["y"])
    slot = setting["sectors"] * setting["gears"] + sector_of(setting, node["yaw"])
    if square == NONE or wave.bins[square, slot] == NONE:
        return
    passage = wave.passages[wave.bins[square, slot]]
    along = to_body(frame_at(pose_of(passage)), node["x"], node["y"])[0]
    side, gear = int(along > 0.0), -math.copysign(1.0, along)
    rate, bound = price_of(setting, gear), passage["costs"][side] / REPLACE_RATIO
    if not node["cost"] + rate * abs(along) < bound or passage["costs"][1 - side] < node["cost"]:
        return
    before, beyond = (
        (passage["ahead"], passage["behind"]) if side else (passage["behind"], passage["ahead"])
    )
    short = max(min(abs(along) - _RUN_UP * setting["radius"], before - _LAST_NUDGE), 0.0)
    joining = drive(pose_of(passage), 0.0, -gear * short)
    index = reroute(nodes, setting, checker, index, joining, True, bound - rate * short)
    if index == NONE or (nodes[index]["gear"] * gear < 0.0 and setting["cusp"] == math.inf):
        return
    passage["costs"][side] = nodes[index]["cost"] + rate * short
    total = short + min(beyond, 2.0 * setting["axle_reach"])
    seed_along(wave, index, 0.0, gear * reach(checker, pose_of(nodes[index]), 0.0, gear * total))
