"""All that a wavefront keeps, and its queue of events. Lengths and costs are in cells.

What has a fixed size lies in records, which compiled code passes on as one pointer.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.marks import by_reference
from rs_planner.backends.native import INLINED, as_index
from rs_planner.kernel.objective import Weights, cost_of_segments, prices
from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.heap import insert, remove_least

NUMBA_OPTIONS = INLINED

Record = Any

NONE = as_index(-1)
CENTRE = FRAME + 0.5
"""Where the centre of column or row 0 lies."""

TILE, DIRECT_TILE = 16, 32
"""Cells a side that are painted at once: from any node, and from the start."""
REMEMBERED = 4
"""Sources that a tile will not try again."""
MOST_PROBES, MOST_WAYS, PIECES, LONGEST_WAY_OUT = 32, 32, 6, 48
SPARE = 4096
"""Entries of each growing array that one event may take."""
GAIN = 1.01
"""A path replaces one that is dearer by this factor. Less is not worth painting again."""
JUMP = 1.03
"""A cell or a settled node that is dearer by this factor than a path beside it is mended."""
_TIE_PER_CUSP, _MAX_TIE_SHARE = 0.1, 0.03
"""Of paths that cost about the same, the one with fewer cusps wins. A cusp counts as so many radii,
but all of a path's together as at most this share of its cost."""
_COUNTING_CUSPS = Weights(0.0, 0.0, 1.0)
OVERSHOOT = 12.0
"""Cells that painting goes beyond `max_distance`, and twice those that mending does. A longer path
may be bent into a shorter one."""

PAINT, REVIEW, MEND, RESCUE, SETTLE = map(as_index, range(5))
"""The kinds of event."""
FRESH, GIVEN_UP = 1, 2
"""The marks of a cell: painted since its tile's review, and waiting for a rescue."""


def fields(kind: str, names: str, *shape: int) -> list[tuple[Any, ...]]:
    return [(name, kind, shape) for name in names.split()]


NODE = np.dtype(
    fields("f8", "x y yaw length")
    + fields("f4", "cost tie_break key")
    + fields("i4", "parent")
    + fields("i1", "turn gear is_planted is_settled")
)
"""A pose, one segment on from its parent, and `length` from the start.

A planted node lies a whole ending from its parent, which is then a source, until it is settled.
"""
GATE = np.dtype(fields("f8", "x y yaw behind ahead") + fields("f8", "costs", 2))
"""A pose in a narrow passage, its free straight each way, and its cost forward and in reverse."""
TILE_STATE = np.dtype(fields("i4", "tried", REMEMBERED) + fields("i4", "is_due"))
EVENT = np.dtype(fields("f4", "key") + fields("u4", "where subject kind"))

_BATCH = DIRECT_TILE**2 + 8
_DEEPEST = 32
"""Fans that wait at once. The smaller half goes first, so a dozen would do."""
BUNDLE = np.dtype(
    fields("f8", "turn first second third straight rest cost length yaw", _BATCH)
    + fields("f8", "waiting", _DEEPEST, 4)
    + fields("u4", "column row order", _BATCH)
    + fields("i1", "word is_free", _BATCH)
)
"""The endings from one pose to the cells of a tile, with the room for checking them."""

SETTING = np.dtype(
    fields("f8", "radius forward reverse cusp dearest noise limit resolution yaw")
    + fields("f8", "direct_weights", 3)
    + fields("f8", "unit tight dense axle_room axle_reach half_width middle_x middle_y")
    + fields("f8", "middle_reach scale lead")
    + fields("i8", "is_plain rescues sectors gears probe_count gate_spacing")
    + fields("i8", "left bottom first_column first_row")
    + fields("i8", "nodes places gates events")
    + fields("f8", "probes", MOST_PROBES, 3)
    + fields("f8", "way_out", LONGEST_WAY_OUT, 2)
    + fields("f8", "starts", PIECES, 3)
    + fields("f8", "candidate_turns candidate_lengths", MOST_WAYS, PIECES)
    + fields("f8", "candidate_costs", MOST_WAYS)
    + fields("i8", "candidate_nodes", MOST_WAYS)
)
"""What `preparing` derives from the vehicle, the counts of used entries, and room for bending."""


@by_reference
class Wave(NamedTuple):
    """The arrays of one reach map. Those of cells and tiles cover only its window.

    Attributes:
        places: For each square of `unit` cells, its place.
        levels: A place is 2 ** level such squares wide.
        bins: For each place the node in each sector and gear, and then the gate in each sector.
        sources: For each cell, the node at which its ending begins, and that ending's gear.
        distance, heading: The result, for the whole map.
    """

    setting: NDArray[np.void]
    bundle: NDArray[np.void]
    nodes: NDArray[np.void]
    places: NDArray[np.int32]
    levels: NDArray[np.int8]
    bins: NDArray[np.int32]
    gates: NDArray[np.void]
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


def price_of(setting: Record, gear: float) -> float:
    return prices(weights_in(setting), gear)[0]


def cost_after(setting: Record, node: Record, lengths: Any) -> float:
    """Return the cost of the path to a node, continued by segments of these signed lengths."""
    added = cost_of_segments(lengths, weights_in(setting), float(node["gear"]))
    return float(node["cost"] + added + tie_break(setting, node, lengths))


def tie_break(setting: Record, node: Record, lengths: Any) -> float:
    """Return what the cusps of such segments count beyond their price."""
    cusps = cost_of_segments(lengths, _COUNTING_CUSPS, float(node["gear"]))
    unspent = max(_MAX_TIE_SHARE * node["cost"] - node["tie_break"], 0.0)
    return float(min(_TIE_PER_CUSP * setting["radius"] * cusps, unspent))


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
