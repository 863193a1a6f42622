"""Sets up a wavefront: its parameters, which follow from the vehicle, and its arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.costs import Costs, weights_of
from rs_planner.errors import LimitError
from rs_planner.grid import MAX_CELLS
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.objective import EVEN, Weights, price_range
from rs_planner.obstacles.collision.body import Body, depths
from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.collision.windows import Window
from rs_planner.obstacles.reach import state
from rs_planner.obstacles.reach.lattice import COARSEST
from rs_planner.obstacles.reach.state import DIRECT_TILE, NONE, OVERSHOOT, SPARE, TILE, Record, Wave
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.space import Space

MAX_NODES = 100_000_000
_BAND_CELLS = 1 << 17
"""Cells that NumPy writes between two checks of the deadline. Fresh memory is slow to touch."""
_GROWTH = 1.1
"""The factor by which a full array grows."""
_NOISE = 1e-11
"""Radii of rounding in a position that has been turned into cells."""
_MAX_PRICE = 1e4
"""The wavefront caps prices at this, so that its float32 costs still tell lengths apart."""
_HIGH_CUSP_PRICE = 0.5
"""Radii. If a cusp costs more, the lattice keeps a node for each gear."""
_VERTEX_PROBES, _INNER_PROBES, _PROBE_GRID = 16, 8, 25
"""The most probes at vertices and inside the body, and the side of the grid of points from which
the inner ones are chosen."""
_FINE_WIDTH, _MIN_FINE_WIDTH = 0.25, 4.0
"""The width of a lattice square beside obstacles, as a share of the vehicle's size, and its minimum
in cells."""
_SECTORS = 32
"""Heading bins in each square. A vehicle whose radius is under two squares needs half as many."""
_CIRCLE_LATTICE_RADII = 3.0
"""Farther from the start, a round body without costs needs a lattice only in narrow passages."""
_MIN_PASSAGE_SPACING = 8
"""Cells."""
_MIN_SCALE = 1.0
"""Cells. The size of a manoeuvre is the turning radius, but at least this."""


def make_wave(
    space: Space, given: checks.Pose, max_distance: float, costs: Costs, deadline: Deadline
) -> Wave:
    grid, start = space.grid, space.to_cells(*given)
    if grid.width * grid.height > MAX_CELLS:
        raise LimitError(
            f"the map has {grid.width:,} × {grid.height:,} cells; "
            f"the limit for a reach map is {MAX_CELLS:,} in all"
        )
    settings = np.zeros(1, state.SETTING)
    setting = settings[0]
    _set_costs(setting, space, costs)
    _set_body(setting, space.checker.body)
    _set_lattice(setting, space.checker.body)
    setting["resolution"], setting["yaw"] = grid.resolution, grid.origin[2]
    setting["noise"] = to_local(*given, *given, space.turning_radius)[3] + _NOISE
    setting["max_length"] = max_distance / grid.resolution + OVERSHOOT
    window = _window(start, min(setting["max_length"], grid.width + grid.height), space)
    shape = window.top - window.bottom, window.right - window.left
    setting["left"], setting["bottom"] = window.left, window.bottom
    unit = setting["unit"]
    first = [int(side / unit) >> COARSEST << COARSEST for side in (window.bottom, window.left)]
    last = [int((side + 2 * FRAME) / unit) + 1 for side in (window.top, window.right)]
    setting["first_row"], setting["first_column"] = first
    tiles = np.zeros([-(-side // TILE) for side in shape], state.TILE_STATE)

    stride = DIRECT_TILE // TILE
    direct = np.arange(tiles.size).reshape(tiles.shape)[::stride, ::stride].ravel()
    events = np.zeros(len(direct) + 2 * SPARE, state.EVENT)
    events["key"][: len(direct)], events["where"][: len(direct)] = -math.inf, direct
    events[len(direct)] = np.finfo(np.float32).min, 0, 0, state.SETTLE
    nodes = np.zeros(2 * SPARE, state.NODE)
    nodes[0] = *start, 0.0, 0.0, 0.0, 0.0, NONE, 0, 0, False, False
    setting["nodes"], setting["events"] = 1, len(direct) + 1
    return Wave(
        settings,
        np.zeros(1, state.BATCH),
        nodes,
        _filled(np.subtract(last, first), NONE, np.int32, deadline),
        np.zeros(SPARE, np.int8),
        np.zeros((SPARE, setting["sectors"] * (setting["gears"] + 1)), np.int32),
        np.zeros(SPARE, state.PASSAGE),
        events,
        tiles,
        np.empty(shape, np.float32),
        _filled(shape, NONE, np.int32, deadline),
        np.zeros(shape, np.uint8),
        _filled((grid.height, grid.width), np.inf, np.float32, deadline),
        _filled((grid.height, grid.width), np.nan, np.float32, deadline),
    )


def row_bands(array: NDArray[Any], deadline: Deadline) -> Iterator[slice]:
    """Yield the rows of a 2D array a few at a time, and check the deadline before each band."""
    step = max(_BAND_CELLS // array.shape[1], 1)
    for row in range(0, len(array), step):
        deadline.check()
        yield slice(row, row + step)


def _filled(shape: Any, value: float, dtype: type, deadline: Deadline) -> NDArray[Any]:
    array: NDArray[Any] = np.empty(shape, dtype)
    for rows in row_bands(array, deadline):
        array[rows] = value
    return array


def enlarge(wave: Wave) -> None:
    """Make room for another event. The arrays grow in place, since nothing else refers to them."""
    growing: dict[str, list[NDArray[Any]]] = {
        "nodes": [wave.nodes],
        "squares": [wave.levels, wave.bins],
        "passages": [wave.passages],
        "events": [wave.events],
    }
    for name, arrays in growing.items():
        needed = int(wave.setting[0][name]) + SPARE
        if needed > MAX_NODES:
            raise LimitError(
                f"the reach map would take more than the limit of {MAX_NODES:,} poses: "
                f"set a max_distance"
            )
        for array in arrays:
            if needed > len(array):
                # NumPy does not zero the new part of a read-only array, which would take long.
                array.flags.writeable = False
                array.resize((int(needed * _GROWTH), *array.shape[1:]), refcheck=False)
                array.flags.writeable = True


def trimmed(wave: Wave) -> Wave:
    """Return a finished wave with only what `path_to` needs: the tree, the lattice and sources.

    The other arrays are empty but keep their types, so that both waves share their machine code.
    """
    setting = wave.setting[0]
    wave.nodes.resize(int(setting["nodes"]) + SPARE, refcheck=False)
    wave.bins.resize((int(setting["squares"]), wave.bins.shape[1]), refcheck=False)
    spent = "batch", "passages", "events", "tiles", "costs", "marks", "distance", "heading"
    return wave._replace(**{name: getattr(wave, name)[:0].copy() for name in spent})


def _window(start: Pose, span: float, space: Space) -> Window:
    """Return the cells within a distance of the start, beginning at whole tiles."""
    bottom, left = (
        max(int(at - FRAME - span), 0) // DIRECT_TILE * DIRECT_TILE for at in (start.y, start.x)
    )
    top, right = (
        min(int(start.y + span), space.grid.height),
        min(int(start.x + span), space.grid.width),
    )
    return Window(bottom, top, left, right)


def _set_costs(setting: Record, space: Space, costs: Costs) -> None:
    given = weights_of(costs, space.turning_radius)
    weights = given or EVEN
    capped = Weights(*(min(price, _MAX_PRICE) if price < math.inf else price for price in weights))
    setting["radius"], setting["is_plain"] = space.radius, given is None
    setting["direct_weights"] = weights
    setting["forward"], setting["reverse"] = capped.forward, capped.reverse
    setting["cusp"], setting["highest_price"] = capped.cusp * space.radius, price_range(capped)[1]
    setting["gears"] = 2 if capped.cusp > _HIGH_CUSP_PRICE else 1


def _set_body(setting: Record, body: Body) -> None:
    vertices = body.edges[:, :2]
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    setting["middle_x"], setting["middle_y"] = (low + high) / 2
    setting["middle_reach"] = body.outer_radius + body.padding
    setting["half_width"] = (high[1] - low[1]) / 2 + body.padding
    setting["axle_reach"] = np.hypot(*vertices.T).max() + body.padding
    room = body.padding + (depths(body.edges, np.zeros((1, 2)))[0] if len(vertices) > 1 else 0.0)
    setting["axle_room"] = room if room > 0.0 else -math.inf
    if len(vertices) > 1:
        probes = _probes(body, low, high)
        setting["probe_count"], setting["probes"][: len(probes)] = len(probes), probes


def _probes(body: Body, low: NDArray[np.float64], high: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return discs inside the body: at its vertices, and those that best cover the other edges."""
    vertices = body.edges[:: -(-len(body.edges) // _VERTEX_PROBES), :2]
    vertices = vertices[np.argsort(-np.hypot(*vertices.T), kind="stable")]
    points = np.stack(np.meshgrid(*np.linspace(low, high, _PROBE_GRID).T), axis=-1).reshape(-1, 2)
    depth = depths(body.edges, points)
    discs = np.column_stack([points, depth])[depth > 0.0]
    lengths = np.cumsum(body.edges[:, 4])
    along = np.linspace(0.0, lengths[-1], 4 * _PROBE_GRID, endpoint=False)
    edge = np.searchsorted(lengths, along, "right")
    rim = (
        body.edges[edge, :2]
        + body.edges[edge, 2:4] * (along - lengths[edge] + body.edges[edge, 4])[:, None]
    )
    misses = np.hypot(*(rim[:, None] - discs[:, :2]).T) - discs[:, 2:]
    uncovered = np.hypot(*(rim[:, None] - vertices).T).min(axis=0)
    probes = [(x, y, 0.0) for x, y in vertices]
    for _ in range(min(_INNER_PROBES, len(discs))):
        best = (np.minimum(misses, uncovered) ** 2).sum(axis=1).argmin()
        uncovered = np.minimum(uncovered, misses[best])
        probes.append(tuple(discs[best]))
    return np.add(probes, (0.0, 0.0, body.padding))


def _set_lattice(setting: Record, body: Body) -> None:
    radius, extent = setting["radius"], 2.0 * (body.outer_radius + body.padding)
    fine_width = max(_FINE_WIDTH * max(extent, min(radius, 2.0 * extent)), _MIN_FINE_WIDTH)
    setting["fine_width"], setting["unit"] = fine_width, 0.5 * fine_width
    setting["sectors"] = _SECTORS if radius > 2.0 * fine_width else _SECTORS // 2
    is_plain_circle = setting["is_plain"] and not setting["probe_count"]
    setting["lattice_max_cost"] = _CIRCLE_LATTICE_RADII * radius if is_plain_circle else math.inf
    width = 2 ** round(math.log2(2 * setting["half_width"]))
    setting["passage_spacing"] = min(max(width, _MIN_PASSAGE_SPACING), DIRECT_TILE)
    setting["scale"] = max(radius, _MIN_SCALE)
    setting["first_branch"] = math.sqrt(setting["scale"])
