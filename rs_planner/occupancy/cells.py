"""The values that an occupancy map's cells take, and how many cells it may have."""

import numpy as np
from numpy.typing import NDArray

from rs_planner.errors import LimitError, warn

UNKNOWN = -1
FREE = 0
OCCUPIED = 100

MAX_SIDE = 16_384
"""A square map may be this many cells wide: 819 m at 5 cm, in 256 MiB."""

_FEW_VALUES = 3  # Above zero. So few mark kinds of thing, where a costmap's many are a gradient.


def check_size(width: float, height: float) -> None:
    """Refuse a map with too many cells. Call it before taking their memory."""
    if width * height > MAX_SIDE**2:
        raise LimitError(
            f"a map of {width:,.0f} x {height:,.0f} cells is too large: the limit is "
            f"{MAX_SIDE**2:,} cells, such as {MAX_SIDE:,} x {MAX_SIDE:,}"
        )


def warn_if_marks_are_idle(cells: NDArray[np.int8], threshold: int, cell_cost: float) -> None:
    """Warn of a map that has walls of 1, or the like, through which a planner would drive.

    An empty map and a costmap's gradient are no cause. Nor are zones that `cell_cost` prices,
    unless they are of 1, which is a hundredth of that cost.
    """
    highest = int(cells.max())
    if not FREE < highest < threshold or (cell_cost > 0.0 and highest > 1):
        return
    if np.count_nonzero(np.bincount(cells[cells > FREE])) <= _FEW_VALUES:
        warn(
            f"no cell blocks as an obstacle: the map's highest value is {highest}, and"
            f" occupied_threshold is {threshold}. If such cells are walls, give the map as booleans"
            " (cells > 0) or lower occupied_threshold; if they are costs, give cell_cost"
        )
