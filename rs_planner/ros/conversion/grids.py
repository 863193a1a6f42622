"""Converts between ROS's grids and the library's."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from nav_msgs.msg import MapMetaData, OccupancyGrid
from numpy.typing import NDArray
from std_msgs.msg import Header

import rs_planner as rs
from rs_planner import checks
from rs_planner.occupancy.cells import UNKNOWN
from rs_planner.ros import limits
from rs_planner.ros.conversion.geometry import PlanarPose, planar_pose, write_pose
from rs_planner.ros.conversion.messages import array_field

# RViz's costmap colours run from 1 to 98; the other values mean something else.
_LOWEST_CELL, _HIGHEST_CELL = 1, 98
_SAME_CELL = 0.01  # Cells by which two grids may differ and be the same.


def read_grid(info: MapMetaData) -> rs.Grid:
    """Return the grid that a request asks for."""
    limits.check_cells(info.width, info.height)
    return rs.Grid(
        planar_pose("info.origin", info.origin), info.resolution, info.width, info.height
    )


def read_occupancy(message: OccupancyGrid, origin: PlanarPose) -> rs.OccupancyMap:
    """Return the cells of a map message, placed at `origin`."""
    info = message.info
    if len(message.data) != info.width * info.height:
        raise rs.InvalidInputError(
            f"it has {len(message.data):,} cells, but width={info.width} and height={info.height}"
        )
    cells = np.frombuffer(message.data, dtype=np.int8).reshape(info.height, info.width)
    return rs.OccupancyMap(cells, checks.positive("resolution", info.resolution), origin)


def maps_around(
    header: Header, start: PlanarPose, turning_radius: float, resolution: float, side: int
) -> tuple[OccupancyGrid, OccupancyGrid]:
    """Return the heading map and the distance map, `side` cells square and centred on `start`."""
    resolution = float(np.float32(resolution))  # As subscribers will read it.
    half = 0.5 * side * resolution
    grid = rs.Grid((start[0] - half, start[1] - half, 0.0), resolution, side, side)
    field = rs.distance_map(start, grid, turning_radius)
    # No path to a position is longer than the straight line by as much as one turning radius.
    full_scale = math.hypot(half, half) + turning_radius
    return (
        _grid_message(header, grid, field.heading, -math.pi, math.pi),
        _grid_message(header, grid, field.distance, 0.0, full_scale),
    )


def maps_of_reach(
    header: Header, field: rs.ReachMap, max_distance: float
) -> tuple[OccupancyGrid, OccupancyGrid]:
    """Return the two maps. Distances reach up to `max_distance`, or without one to the greatest."""
    if max_distance == math.inf:
        max_distance = float(field.distance.max(initial=0.0, where=field.distance < math.inf))
    return (
        _grid_message(header, field.grid, field.heading, -math.pi, math.pi),
        _grid_message(header, field.grid, field.distance, 0.0, max_distance or 1.0),
    )


def grid_info(grid: rs.Grid) -> MapMetaData:
    """Return a grid as a message."""
    info = MapMetaData(resolution=grid.resolution, width=grid.width, height=grid.height)
    write_pose(info.origin, *grid.origin)
    return info


def is_same_grid(one: rs.Grid, other: rs.Grid) -> bool:
    """Return whether two grids have the same cells, but for the rounding of their messages."""
    turn = math.remainder(one.origin[2] - other.origin[2], math.tau)
    drift = abs(turn) + abs(one.resolution / other.resolution - 1.0)
    shift = math.dist(one.origin[:2], other.origin[:2]) / other.resolution
    is_as_large = (one.width, one.height) == (other.width, other.height)
    return is_as_large and shift + drift * max(one.width, one.height) < _SAME_CELL


def _grid_message(
    header: Header, grid: rs.Grid, values: NDArray[Any], low: float, high: float
) -> OccupancyGrid:
    """Spread the values from `low` to `high` evenly over the cell values. The rest are unknown."""
    cells = values - low
    cells *= (_HIGHEST_CELL - _LOWEST_CELL) / (high - low)
    cells += _LOWEST_CELL
    cells[~np.isfinite(cells)] = UNKNOWN
    info = grid_info(grid)
    info.map_load_time = header.stamp
    return OccupancyGrid(header=header, info=info, data=array_field("b", np.rint(cells, out=cells)))
