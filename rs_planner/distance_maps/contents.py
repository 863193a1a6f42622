"""What a distance map holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rs_planner.grid import Grid


@dataclass(frozen=True, eq=False, repr=False)
class Contents:
    """The data of a `DistanceMap`, which is all that storing and looking up need."""

    distance: NDArray[np.float64]
    """Metres from the start to each cell's centre, with the best final heading."""
    heading: NDArray[np.float64]
    """That heading, Ω, as a yaw in the world."""
    start: tuple[float, float, float]
    grid: Grid
    turning_radius: float
