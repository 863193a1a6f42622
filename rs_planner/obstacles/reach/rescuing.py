"""The last try at a position that nothing has reached: any heading that fits, and a path into it.

The path is found backwards. The vehicle drives out of the pose to where it has room, a known path
is rerouted to that place, and the *exit* is then driven in reverse order.
"""

from __future__ import annotations

import math

import numpy as np

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.backends.ops import TWO_PI
from rs_planner.kernel.objective import allows_cusps
from rs_planner.obstacles.collision.checker import Checker, reach
from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.collision.poses import Pose, drive, pose_of
from rs_planner.obstacles.reach.lattice import sector_of, square_at
from rs_planner.obstacles.reach.mending import centre_of, win
from rs_planner.obstacles.reach.painting import node_at
from rs_planner.obstacles.reach.pricing import price_of
from rs_planner.obstacles.reach.probes import (
    PROBE_ERROR,
    estimated_gap,
    is_clear,
    seems_blocked,
)
from rs_planner.obstacles.reach.rerouting import reroute
from rs_planner.obstacles.reach.state import (
    MAX_EXIT_SEGMENTS,
    NONE,
    REPLACE_RATIO,
    Record,
    Wave,
    weights_in,
)
from rs_planner.obstacles.reach.tree import grow

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_SWING, _MAX_HEADINGS, _FINER = 2.0, 360, 3
"""A rescue tries headings between which the body's far end moves so many cells. Around each that
has a larger gap than its neighbours, it tries `_FINER` more to either side."""
_MAX_POSES = 4
_MOTIONS = 6
_ONE_SEGMENT, _ARCS_AND_STRAIGHTS, _SHUNTING = range(3)
"""The strategies for an exit. Each is tried only if those before it fail."""
_MAX_SEGMENTS = 1, 15, MAX_EXIT_SEGMENTS
"""Of an exit, by strategy."""
_DRIVEN_SHARE = 0.9
"""The share of each free length that an exit drives."""
_TURNED, _STUCK = 0.3, 0.25
"""An exit ends after an arc of so many radians, or a straight that is blocked within this share of
the body's reach."""
_WEDGED = 0.02
"""Radians. Shunting is given up at an arc that turns less."""


def rescue(wave: Wave, checker: Checker, column: int, row: int) -> None:
    """Give a cell a path into its centre, if nothing else has reached it."""
    if wave.costs[row, column] == math.inf:
        x, y, _ = centre_of(wave.setting[0], column, row, 0.0)
        index = path_into(wave, checker, x, y)
        if index != NONE:
            win(wave, checker, index, column, row)


@compiled_apart
def path_into(wave: Wave, checker: Checker, x: float, y: float) -> int:
    """Return a new node at a position, in any heading that fits there, or NONE."""
    setting, distances = wave.setting[0], checker.obstacles.distances
    count = min(int(TWO_PI * setting["axle_reach"] / _SWING) + 1, _MAX_HEADINGS)
    step = TWO_PI / count
    best, least, poses, is_round = NONE, math.inf, 0, setting["probe_count"] == 0
    floor, before, here = -PROBE_ERROR - 0.5 * _SWING, -math.inf, -math.inf
    if is_round and not is_clear(checker, Pose(x, y, 0.0)):
        return NONE
    for k in range(-1, count + 1):
        after = estimated_gap(distances, setting, Pose(x, y, k * step), floor)
        is_roomiest = k % (count // _MAX_POSES + 1) == 0 if is_round else before <= here > after
        if k > 0 and here > floor and is_roomiest and poses < _MAX_POSES:
            for finer in range(2 * _FINER + 1):
                off = (finer + 1) // 2 * (1 if finer % 2 else -1) / (_FINER + 1.0)
                pose = Pose(x, y, (k - 1 + off) * step)
                if not seems_blocked(distances, setting, pose) and is_clear(checker, pose):
                    index, poses = _path_into_pose(wave, checker, pose, least), poses + 1
                    if index != NONE:
                        best, least = index, np.float64(wave.nodes[index]["cost"])
                    break
        before, here = here, after
    return best


def _path_into_pose(wave: Wave, checker: Checker, pose: Pose, bound: float) -> int:
    """Try each exit from a free pose. Return the cheapest node at that pose, or NONE."""
    setting, nodes, best = wave.setting[0], wave.nodes, NONE
    # A round body has no heading to which it is held, and so no need to shunt.
    may_shunt = setting["probe_count"] > 0 and allows_cusps(weights_in(setting))
    for attempt in range(_MOTIONS * (1 + (_SHUNTING if may_shunt else _ARCS_AND_STRAIGHTS))):
        strategy, motion = divmod(attempt, _MOTIONS)
        if motion == 0 and best != NONE:
            break
        turn, gear = (motion + 1) % 3 - 1.0, 1.0 - 2.0 * (motion // 3)
        if price_of(setting, gear) == math.inf or (strategy == _SHUNTING and not turn):
            continue
        out, count, cost = _plan_exit(checker, setting, pose, turn, -gear, strategy)
        if strategy == _SHUNTING and count < 2:  # It is wedged, or the same as creeping.
            continue
        in_use, index = setting["nodes"], _node_near(wave, out, gear)
        if index == NONE or nodes[index]["length"] > setting["max_length"]:
            setting["nodes"] = in_use
            continue
        index = reroute(nodes, setting, checker, index, out, True, bound - cost)
        while count and index != NONE:
            count -= 1
            steering, piece = setting["exit"][count, 0], -setting["exit"][count, 1]
            free = reach(checker, pose_of(nodes[index]), steering / setting["radius"], piece)
            index = grow(nodes, setting, index, steering, piece) if free >= abs(piece) else NONE
        if index != NONE and nodes[index]["cost"] < bound:
            best, bound = index, nodes[index]["cost"] / REPLACE_RATIO
        else:
            setting["nodes"] = in_use
    return best


def _plan_exit(
    checker: Checker, setting: Record, pose: Pose, turn: float, gear: float, strategy: int
) -> tuple[Pose, int, float]:
    """Write an exit's segments. Return its end, their number and the cost of driving back in.

    Beside a wall, an arc soon swings one end of the body into it. So an exit may alternate arcs
    with straights, which gain room. Across an aisle it must shunt instead.
    """
    radius, cost, count = setting["radius"], 0.0, as_index(0)
    longest = radius + (0.0 if turn else setting["axle_reach"])
    longest = 0.5 * radius if strategy == _ONE_SEGMENT else longest
    while count < (_MAX_SEGMENTS[strategy] if turn else 1):
        is_arc = count % 2 == 0 or strategy == _SHUNTING
        steering, most = (turn, longest) if is_arc else (0.0, setting["axle_reach"])
        length = _DRIVEN_SHARE * reach(checker, pose, steering / radius, gear * most)
        pose = drive(pose, steering / radius, gear * length)
        setting["exit"][count, 0], setting["exit"][count, 1] = steering, gear * length
        cost, count = cost + price_of(setting, -gear) * length, count + 1
        if (length > _TURNED * radius) if is_arc else (length < _STUCK * most):
            break
        if strategy == _SHUNTING:
            if count > 1 and length < _WEDGED * radius:
                return pose, as_index(0), 0.0
            turn, gear = -turn, -gear
    return pose, count, cost


def _node_near(wave: Wave, pose: Pose, gear: float) -> int:
    """Return the lattice's node that is most like a pose, or else one for the cell under it."""
    setting = wave.setting[0]
    square, sectors = square_at(setting, wave.squares, pose.x, pose.y), setting["sectors"]
    first = sectors * (setting["gears"] - 1) if gear < 0.0 else 0
    for k in range(5 if square != NONE else 0):
        sector = sector_of(setting, pose.yaw) + (k + 1) // 2 * (1 if k % 2 else -1)
        index = as_index(wave.bins[square, first + sector % sectors])
        if index != NONE and wave.nodes[index]["is_settled"]:
            return index
    column = math.floor(pose.x) - FRAME - setting["left"]
    row = math.floor(pose.y) - FRAME - setting["bottom"]
    height, width = wave.sources.shape
    if 0 <= column < width and 0 <= row < height and wave.sources[row, column] != NONE:
        x, y, _ = centre_of(setting, column, row, 0.0)
        return node_at(wave.nodes, setting, as_index(wave.sources[row, column]), x, y)
    return NONE
