"""The state of a wavefront, and its queue of events. Lengths and costs are in cells.

Data of a fixed size lies in records, which compiled code passes on as one pointer.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import INLINED, as_index
from rs_planner.kernel.objective import Weights
from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.heap import insert, remove_least

NUMBA_OPTIONS = INLINED

Record = Any

NONE = as_index(-1)
CENTRE = FRAME + 0.5
"""Where the centre of column or row 0 lies."""

TILE, DIRECT_TILE = 16, 32
"""The side, in cells, of the area that is painted at once: from any node, and from the start."""
RECENT_SOURCES = 4
"""How many of its latest sources a tile remembers, so as not to try them again."""
MAX_PROBES, MAX_CANDIDATES, SEGMENTS, MAX_EXIT_SEGMENTS = 32, 81, 6, 48
SPARE = 4096
"""The most entries that one event may add to each growing array."""
REPLACE_RATIO = 1.01
"""A path replaces one that costs this many times as much. Less is not worth repainting."""
MEND_RATIO = 1.03
"""A cell or a settled node is improved if it costs this many times as much as a path beside it."""
OVERSHOOT = 12.0
"""Cells by which painting goes beyond `max_distance`, since a longer path may be rerouted into a
shorter one. Mending goes half as far."""

PAINT, REVIEW, MEND, RESCUE, SETTLE = map(as_index, range(5))
"""The kinds of event."""
FRESH, AWAITS_RESCUE = 1, 2
"""The marks of a cell: painted since its tile's review, and waiting for a rescue."""


def fields(kind: str, names: str, *shape: int) -> list[tuple[Any, ...]]:
    return [(name, kind, shape) for name in names.split()]


NODE = np.dtype(
    fields("f8", "x y yaw length")
    + fields("f4", "cost tie_break key")
    + fields("i4", "parent")
    + fields("i1", "turn gear is_deferred is_settled")
)
"""A pose in the tree, one segment on from its parent, and `length` from the start.

`tie_break` is the part of `cost` that is not the user's, and `key` ranks the node in its lattice
bin. A deferred node is a painted cell, whose parent and gear are those of its source. The nodes in
between are only made when it is settled.
"""
PASSAGE = np.dtype(fields("f8", "x y yaw behind ahead") + fields("f8", "costs", 2))
"""A pose in a narrow passage, how far it can drive straight each way, and the least cost so far of
driving through it forward and in reverse."""
TILE_STATE = np.dtype(fields("i4", "tried", RECENT_SOURCES) + fields("i4", "is_due"))
EVENT = np.dtype(fields("f4", "key") + fields("u4", "where subject kind"))

_BATCH_SIZE = DIRECT_TILE**2 + 8
_MAX_WAITING_FANS = 32
"""The smaller half of a fan is checked first, so a dozen would do."""
BATCH = np.dtype(
    fields("f8", "turn first second third straight rest cost length yaw", _BATCH_SIZE)
    + fields("f8", "waiting", _MAX_WAITING_FANS, 4)
    + fields("u4", "column row order", _BATCH_SIZE)
    + fields("i1", "word is_free", _BATCH_SIZE)
)
"""The curves from one pose to the cells of a tile, and scratch space for checking them."""

SETTING = np.dtype(
    fields("f8", "radius forward reverse cusp highest_price noise max_length resolution yaw")
    + fields("f8", "direct_weights", 3)
    + fields("f8", "unit fine_width lattice_max_cost scale first_branch")
    + fields("f8", "axle_room axle_reach half_width middle_x middle_y middle_reach")
    + fields("i8", "is_plain may_rescue sectors gears probe_count passage_spacing")
    + fields("i8", "left bottom first_column first_row")
    + fields("i8", "nodes squares passages events")
    + fields("f8", "probes", MAX_PROBES, 3)
    + fields("f8", "exit", MAX_EXIT_SEGMENTS, 2)
    + fields("f8", "starts", SEGMENTS, 3)
    + fields("f8", "candidate_turns candidate_lengths", MAX_CANDIDATES, SEGMENTS)
    + fields("f8", "candidate_costs", MAX_CANDIDATES)
    + fields("i8", "candidate_nodes", MAX_CANDIDATES)
)
"""The parameters that `preparing` derives, the counts of used entries, and scratch space.

forward, reverse, cusp: The objective in cells, with its prices capped.
direct_weights: The same in radii and without the cap, which chooses the direct paths.
unit, fine_width: The width of the smallest lattice square, and of those beside obstacles.
lattice_max_cost: Beyond this cost, the lattice has squares only in narrow passages.
axle_room, axle_reach: From the rear axle to the nearest and the farthest of the padded outline.
middle_x, middle_y, middle_reach: A circle that encloses the padded body.
scale, first_branch: The size of a manoeuvre, and how far back a rerouted path first branches.
"""


@by_reference
class Wave(NamedTuple):
    """The arrays of one reach map. Those of cells and tiles cover only its window.

    Attributes:
        squares: On a grid of `unit` cells, the lattice square that covers each entry, or NONE.
        levels: A lattice square is 2 ** level units wide.
        bins: For each square, the node in each heading sector and gear, and then the passage
            in each sector.
        sources: For each cell, the node at which its last curve begins, and that curve's gear.
        distance, heading: The result, for the whole map.
    """

    setting: NDArray[np.void]
    batch: NDArray[np.void]
    nodes: NDArray[np.void]
    squares: NDArray[np.int32]
    levels: NDArray[np.int8]
    bins: NDArray[np.int32]
    passages: NDArray[np.void]
    events: NDArray[np.void]
    tiles: NDArray[np.void]
    costs: NDArray[np.float32]
    sources: NDArray[np.int32]
    marks: NDArray[np.uint8]
    distance: NDArray[np.float32]
    heading: NDArray[np.float32]


def weights_in(setting: Record) -> Weights:
    """Return the objective, in cells."""
    return Weights(setting["forward"], setting["reverse"], setting["cusp"])


def push(wave: Wave, key: float, kind: int, where: int, subject: int) -> None:
    """Queue an event. `where` numbers a cell or a tile, row by row."""
    event = wave.events[insert(wave.events, wave.setting[0]["events"], key)]
    event["kind"], event["where"], event["subject"] = kind, where, subject
    wave.setting[0]["events"] += 1


def pop(wave: Wave) -> tuple[int, int, int]:
    """Take out the cheapest event, and return its kind, where it is, and its subject."""
    event = wave.events[0]
    top = as_index(event["kind"]), as_index(event["where"]), as_index(event["subject"])
    remove_least(wave.events, wave.setting[0]["events"])
    wave.setting[0]["events"] -= 1
    return top
