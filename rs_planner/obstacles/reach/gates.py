"""Narrow passages, which a lattice would only hit by chance.

A *gate* is a pose in the middle of one, and its *rail* the free straight through that pose. A node
that comes near a rail, in about its heading, is bent onto it and driven through.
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
from rs_planner.obstacles.reach.bending import bend
from rs_planner.obstacles.reach.probes import gap_about, is_clear
from rs_planner.obstacles.reach.state import GAIN, NONE, Record, Wave, price_of
from rs_planner.obstacles.reach.tree import MOST_SEEDS, new_place, place_at, sector_of, seed_along

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_ASIDE, _RIDGE = 2, 1.5
"""On a ridge of the distances, the room so many cells to both sides falls by this much in all."""
_ALONG, _LEVEL = 3.0, 0.35
"""A ridge leads through a passage if, so many cells along it either way, it has less slope than
this. One that leads into a corner has twice as much."""
_DIRECTIONS = 16
_NARROW = 0.6
"""Widths of a tight place. A passage that leaves more to each side needs no gate."""
_FIRST_NUDGE, _LAST_NUDGE, _MOST_NUDGES = 1.0, 0.1, 24
"""Cells by which a gate is moved or swung to gain room. The step is halved when neither does."""
_RAIL = 1.5
"""The most that a rail reaches each way, in radii, beyond the body's reach."""
_RUN_UP = 0.3
"""Radii nearer to the gate than a node is, at which its path joins the rail."""


def find_gate(wave: Wave, checker: Checker, area: Window) -> None:
    """Put a gate for each way round into the narrowest passage in an area of the map."""
    setting, distances = wave.setting[0], checker.obstacles.distances
    pinch = _pinch(distances, setting, area)
    if math.isnan(pinch.yaw):
        return
    for way_round in range(2):
        pose = _centred(checker, setting, Pose(pinch.x, pinch.y, pinch.yaw + way_round * PI))
        if not is_clear(checker, pose):
            continue
        index, longest = setting["gates"], _RAIL * setting["radius"] + setting["axle_reach"]
        setting["gates"] += 1
        gate = wave.gates[index]
        gate["x"], gate["y"], gate["yaw"] = pose
        gate["behind"] = reach(checker, pose, 0.0, -longest)
        gate["ahead"] = reach(checker, pose, 0.0, longest)
        gate["costs"][0] = gate["costs"][1] = math.inf
        sectors, sector = setting["sectors"], sector_of(setting, pose.yaw)
        along, step = -gate["behind"], max(0.5 * setting["tight"], longest / MOST_SEEDS)
        while along < gate["ahead"]:
            x, y, _ = drive(pose, 0.0, along)
            place, along = place_at(setting, wave.places, x, y), along + step
            place = new_place(wave, distances, x, y) if place == NONE else place
            for off in range(-1, 2 if place != NONE else -1):
                slot = sectors * setting["gears"] + (sector + off) % sectors
                other = wave.bins[place, slot]
                if other == NONE or (off and _apart(gate, x, y) < _apart(wave.gates[other], x, y)):
                    wave.bins[place, slot] = index


def _apart(gate: Record, x: float, y: float) -> float:
    return float((gate["x"] - x) ** 2 + (gate["y"] - y) ** 2)


def _pinch(distances: NDArray[np.uint16], setting: Record, area: Window) -> Pose:
    """Return the tightest point of a passage that the body may fit, with its direction, or NaN."""
    found = Pose(0.0, 0.0, math.nan)
    least, narrowest = (
        setting["half_width"] + _NARROW * setting["tight"] + 0.5,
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
            if ends > room_about(distances, x, y) - _LEVEL * _ALONG:
                found, least = Pose(x, y, yaw), room
    return found


def _centred(checker: Checker, setting: Record, middle: Pose) -> Pose:
    """Return the roomiest pose whose body has its middle beside this point."""
    most, nudge, move = _room(checker, setting, middle), _FIRST_NUDGE, 0
    for _ in range(4 * _MOST_NUDGES):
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
    """A circle's gap says nothing of its heading, so those a little ahead and behind count too."""
    total, is_round = 0.0, setting["probe_count"] == 0
    for shift in range(-int(is_round), int(is_round) + 1):
        pose = drive(_axle(setting, middle), 0.0, 0.5 * shift * setting["axle_reach"])
        room = gap_about(checker.obstacles.distances, setting, pose, -math.inf)
        exact = gap(checker, pose, max(room, 0.0) + 1.0) if room > -1.0 else 0.0
        total += (exact if exact > 0.0 else min(room, 1.0) - 1.0) * (2 - abs(shift))
    return total


def pass_gate(wave: Wave, checker: Checker, index: int) -> None:
    """If a node is near a rail, and nothing has come through as cheaply, drive it through."""
    setting, nodes, node = wave.setting[0], wave.nodes, wave.nodes[index]
    place = place_at(setting, wave.places, node["x"], node["y"])
    slot = setting["sectors"] * setting["gears"] + sector_of(setting, node["yaw"])
    if place == NONE or wave.bins[place, slot] == NONE:
        return
    gate = wave.gates[wave.bins[place, slot]]
    along = to_body(frame_at(pose_of(gate)), node["x"], node["y"])[0]
    side, gear = int(along > 0.0), -math.copysign(1.0, along)
    rate, bound = price_of(setting, gear), gate["costs"][side] / GAIN
    if not node["cost"] + rate * abs(along) < bound or gate["costs"][1 - side] < node["cost"]:
        return
    before, beyond = (gate["ahead"], gate["behind"]) if side else (gate["behind"], gate["ahead"])
    short = max(min(abs(along) - _RUN_UP * setting["radius"], before - _LAST_NUDGE), 0.0)
    joining = drive(pose_of(gate), 0.0, -gear * short)
    index = bend(nodes, setting, checker, index, joining, True, bound - rate * short)
    if index == NONE or (nodes[index]["gear"] * gear < 0.0 and setting["cusp"] == math.inf):
        return
    gate["costs"][side] = nodes[index]["cost"] + rate * short
    total = short + min(beyond, 2.0 * setting["axle_reach"])
    seed_along(wave, index, 0.0, gear * reach(checker, pose_of(nodes[index]), 0.0, gear * total))
