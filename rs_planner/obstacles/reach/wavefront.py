"""Takes the events of a reach map in the order of their cost, as Dijkstra's algorithm does.

The start paints every cell whose direct path is free. A cell that costs far more than its
neighbour, or than a lattice node nearby, is mended, and its new path paints further cells. Cells
that are still unreached at the end get a rescue. Every path is checked before it is used, and no
result depends on the clock.
"""

from __future__ import annotations

import math

from rs_planner.backends.native import WITHOUT_ALLOCATION, as_index
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.distances import FRAME, room_at_most
from rs_planner.obstacles.collision.windows import Window
from rs_planner.obstacles.reach.lattice import expand
from rs_planner.obstacles.reach.mending import mend_around, mend_beside, review
from rs_planner.obstacles.reach.painting import DIRECT, node_at, paint, source_of
from rs_planner.obstacles.reach.passages import drive_through, find_passage
from rs_planner.obstacles.reach.rescuing import rescue
from rs_planner.obstacles.reach.state import (
    DIRECT_TILE,
    MEND,
    PAINT,
    RESCUE,
    REVIEW,
    SETTLE,
    SPARE,
    TILE,
    Wave,
    pop,
)
from rs_planner.obstacles.reach.tree import copy_node

NUMBA_OPTIONS = WITHOUT_ALLOCATION

RUNNING, DONE, FULL = range(3)
_SLOW_EVENT = 64
"""Units of work in a rescue or a tile of direct paths. Any other event is one unit."""


def advance(wave: Wave, checker: Checker, work: int) -> int:
    """Take events for about `work` units of work, and return the state of the wavefront."""
    setting = wave.setting[0]
    while work > 0:
        if setting["events"] == 0 or (
            wave.events[0]["kind"] == RESCUE and not setting["may_rescue"]
        ):
            return DONE
        if (
            setting["nodes"] + SPARE > len(wave.nodes)
            or setting["squares"] + SPARE > len(wave.levels)
            or setting["passages"] + SPARE > len(wave.passages)
            or setting["events"] + SPARE > len(wave.events)
        ):
            return FULL
        kind, where, subject = pop(wave)
        work -= _SLOW_EVENT if kind == RESCUE or (kind == PAINT and subject == DIRECT) else 1
        if kind == SETTLE:
            _settle(wave, checker, subject)
            continue
        row, column = divmod(where, (wave.tiles.shape if kind <= REVIEW else wave.costs.shape)[1])
        if kind == PAINT:
            side = DIRECT_TILE if subject == DIRECT else TILE
            area = Window(row * TILE, row * TILE + side, column * TILE, column * TILE + side)
            if subject == DIRECT:
                _prepare_area(wave, checker, area)
            paint(wave, checker, subject, area)
        elif kind == REVIEW:
            review(wave, column, row)
        elif kind == MEND:
            mend_beside(wave, checker, column, row)
        else:
            rescue(wave, checker, column, row)
    return RUNNING


def _prepare_area(wave: Wave, checker: Checker, area: Window) -> None:
    """Find an area's narrow passages, and set its costs to infinity.

    A cell in which the rear axle has no room gets minus infinity, so that nothing tries to win it.
    """
    setting, distances = wave.setting[0], checker.obstacles.distances
    left, bottom, least = setting["left"], setting["bottom"], setting["axle_room"] + 0.5
    for row in range(max(area.bottom, 0), min(area.top, wave.costs.shape[0])):
        for column in range(max(area.left, 0), min(area.right, wave.costs.shape[1])):
            fits = room_at_most(distances, column + left + FRAME, row + bottom + FRAME) > least
            wave.costs[row, column] = math.inf if fits else -math.inf
    side = setting["passage_spacing"]
    for row in range(bottom + area.bottom, bottom + area.top, side):
        for column in range(left + area.left, left + area.right, side):
            find_passage(wave, checker, Window(row, row + side, column, column + side))


def _settle(wave: Wave, checker: Checker, index: int) -> None:
    """Make a lattice node final, and go on from it."""
    setting, node = wave.setting[0], wave.nodes[index]
    if node["is_settled"] or node["length"] > setting["max_length"]:
        return
    node["is_settled"] = True
    if node["is_deferred"]:
        source = source_of(as_index(node["parent"]), float(node["gear"]))
        copy_node(wave.nodes[node_at(wave.nodes, setting, source, node["x"], node["y"])], node)
        setting["nodes"] -= 1
    else:
        mend_around(wave, checker, index)
    expand(wave, checker, index)
    drive_through(wave, checker, index)
