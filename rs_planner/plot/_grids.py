"""Values on a grid: Ω, distance and obstacles."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D, Bbox

from rs_planner.plot import _style

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rs_planner.distance_maps.distance_map import DistanceMap
    from rs_planner.grid import Grid
    from rs_planner.obstacles.reach.reach_map import ReachMap
    from rs_planner.occupancy.occupancy_map import OccupancyMap

# Finer than any screen or page. Matplotlib takes some 60 bytes for each cell that it is given.
MOST_CELLS_A_SIDE = 2000
# Twilight's ends would be as pale as the floor, and its middle as dark as a wall.
_HEADINGS_AMONG_OBSTACLES = LinearSegmentedColormap.from_list(
    "headings", ["#e69f00", "#cc5a8c", "#3f7fd0", "#3db88b", "#e69f00"]
)


def distance_map(heading_ax: Axes, distance_ax: Axes, field: DistanceMap | ReachMap) -> None:
    """Draw Ω on one axes and the distance on another, each with its colour bar and the start.

    Args:
        heading_ax: Takes Ω, in a cyclic colour map.
        distance_ax: Takes the distance, with lines of equal distance.
        field: A distance map, or a reach map, which is drawn over its obstacles.
    """
    grid = field.grid
    stride = _stride(grid)
    heading, distance = field.heading[::stride, ::stride], field.distance[::stride, ::stride]

    if (world := getattr(field, "world", None)) is not None:
        obstacles(heading_ax, world)
        obstacles(distance_ax, world)

    cycle = "twilight" if np.isfinite(distance).all() else _HEADINGS_AMONG_OBSTACLES
    # Smoothing would paint false headings along the jumps of Ω.
    image = _show(heading_ax, grid, heading, cmap=cycle, interpolation="nearest")
    image.set_clim(-math.pi, math.pi)
    bar = heading_ax.figure.colorbar(image, ax=heading_ax, ticks=_style.ANGLE_TICKS, shrink=0.85)
    bar.set_ticklabels(_style.ANGLE_LABELS)
    heading_ax.set_title("Best final heading Ω [rad]")

    image = _show(distance_ax, grid, distance, cmap="viridis")
    distance_ax.figure.colorbar(image, ax=distance_ax, shrink=0.85)
    _draw_contours(distance_ax, grid, distance)
    distance_ax.set_title("Distance [m]")

    box = bounds(grid)
    for ax in (heading_ax, distance_ax):
        _style.mark_pose(ax, field.start, _style.START, "start")
        _style.label_plane(ax, "m")
        ax.set(xlim=box.intervalx, ylim=box.intervaly, aspect="equal")


def obstacles(ax: Axes, world: OccupancyMap) -> None:
    """Draw the map behind all else, and leave the view as it is."""
    # Costs below 100 stay pale, so that a costmap's inflation is not taken for walls.
    shades = [
        (0.0, "white"),
        (0.99, _style.COSTLY),
        (0.995, _style.OBSTACLE),
        (1.0, _style.OBSTACLE),
    ]
    known = LinearSegmentedColormap.from_list("occupancy", shades, N=101)
    colours = known.with_extremes(under=_style.UNKNOWN)
    cells, stride = world.cells, _stride(world.grid)
    for axis in (0, 1):
        # The largest value of each block, so that thin walls survive.
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], stride), axis=axis)
    pixels = colours(Normalize(0, 100)(np.arange(-1, 101)), bytes=True)[cells + 1]
    _show(ax, world.grid, pixels)


def bounds(grid: Grid) -> Bbox:
    """The upright box around a grid, turned or not."""
    corners = _from_cells(grid).transform(Bbox.from_bounds(0, 0, grid.width, grid.height).corners())
    return Bbox([corners.min(axis=0), corners.max(axis=0)])


def _stride(grid: Grid) -> int:
    return math.ceil(max(grid.width, grid.height) / MOST_CELLS_A_SIDE)


def _from_cells(grid: Grid) -> Affine2D:
    x, y, yaw = grid.origin
    return Affine2D().scale(grid.resolution).rotate(yaw).translate(x, y)


def _show(ax: Axes, grid: Grid, values: NDArray[Any], **look: Any) -> AxesImage:
    # Not imshow, which would set the view from the extent as if the grid were not placed.
    image = AxesImage(ax, origin="lower", extent=(0, grid.width, 0, grid.height), **look)
    image.set_data(values)
    image.set_transform(_from_cells(grid) + ax.transData)
    image.set_clip_path(ax.patch)
    image.set_in_layout(False)
    ax.add_image(image)
    return image


def _draw_contours(ax: Axes, grid: Grid, distance: NDArray[Any]) -> None:
    rows, columns = distance.shape
    if min(rows, columns) < 2 or not np.isfinite(distance).any():
        return
    ax.contour(
        (np.arange(columns) + 0.5) * grid.width / columns,
        (np.arange(rows) + 0.5) * grid.height / rows,
        np.ma.masked_invalid(distance),
        levels=12,
        colors="white",
        linewidths=0.5,
        alpha=0.6,
        transform=_from_cells(grid) + ax.transData,
    )
