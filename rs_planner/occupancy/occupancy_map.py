"""A grid of free, occupied and unknown cells."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.grid import Grid
from rs_planner.occupancy.cells import OCCUPIED, UNKNOWN, check_size
from rs_planner.occupancy.polygons import rasterise

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, init=False, eq=False, repr=False)
class OccupancyMap:
    """What is where in the world, with the values of a `nav_msgs/OccupancyGrid`.

    Attributes:
        cells: Read-only int8, (height, width), with row 0 at the origin. 0 is free, 100 is
            occupied and -1 is unknown.
        grid: Where the cells lie.
    """

    cells: NDArray[np.int8]
    grid: Grid

    def __init__(
        self, cells: ArrayLike, resolution: float, origin: ArrayLike = (0.0, 0.0, 0.0)
    ) -> None:
        """Copy an array into a map.

        Args:
            cells: (height, width) of booleans, True where occupied, or of whole numbers from -1
                to 100. Columns run along the origin's x axis and rows along its y axis.
            resolution: The side of a cell, in metres.
            origin: The pose (x, y, yaw) of the outer corner of cell (0, 0).
        """
        values = _checked_cells(cells)
        height, width = values.shape
        grid = Grid(checks.pose("origin", origin), resolution, width, height)
        object.__setattr__(self, "cells", values)
        object.__setattr__(self, "grid", grid)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> OccupancyMap:
        """Read a map_server YAML file and the image that it names, as Nav2 does.

        Raises:
            MapFileError: A file is missing, broken, truncated or too large.
        """
        from rs_planner.occupancy.map_file import read_map

        return cls(*read_map(path))

    @classmethod
    def from_polygons(
        cls, polygons: Any, bounds: ArrayLike, resolution: float, *, boundary: Any = None
    ) -> OccupancyMap:
        """Make a map that is free, except for every cell that a polygon touches.

        Args:
            polygons: Each a sequence of (x, y) vertices in metres, convex or not, or a Shapely
                polygon or multipolygon, which may have holes.
            bounds: (xmin, ymin, xmax, ymax) in metres, rounded up to whole cells at the far sides.
            resolution: The side of a cell, in metres.
            boundary: The area to stay in, as one such polygon or a list of them. Every cell that
                is not wholly inside one is blocked.
        """
        resolution = checks.positive("resolution", resolution)
        touched, (x, y) = rasterise(polygons, bounds, resolution, boundary)
        return cls(touched, resolution, (x, y, 0.0))

    def __repr__(self) -> str:
        return f"<OccupancyMap on {self.grid}>"

    def __reduce__(self) -> tuple[type[OccupancyMap], tuple[object, ...]]:
        # Through the constructor, because a copied or unpickled array would be writable.
        return type(self), (self.cells, self.grid.resolution, self.grid.origin)


def _checked_cells(cells: ArrayLike) -> NDArray[np.int8]:
    try:
        given = np.asarray(cells.filled(0) if isinstance(cells, np.ma.MaskedArray) else cells)
    except ValueError as error:
        raise InvalidInputError("cells must have rows of equal length") from error
    if given.ndim != 2 or given.size == 0:
        raise InvalidInputError(
            f"cells must have the shape (height, width) and not be empty, got {given.shape}"
        )
    if given.dtype.kind not in "biuf":
        raise InvalidInputError(f"cells must be booleans or numbers, got {given.dtype}")
    check_size(given.shape[1], given.shape[0])

    with np.errstate(invalid="ignore"):
        values = given.astype(np.int8, order="C")
    if given.dtype.kind == "b":
        values *= OCCUPIED
    elif values.min() < UNKNOWN or values.max() > OCCUPIED or not np.array_equal(values, given):
        bad = (values < UNKNOWN) | (values > OCCUPIED) | (values != given)
        row, column = divmod(int(bad.argmax()), given.shape[1])
        raise InvalidInputError(
            f"cells must be booleans or whole numbers from {UNKNOWN} to {OCCUPIED}, "
            f"got {given[row, column]} in row {row}, column {column}"
        )
    if isinstance(cells, np.ma.MaskedArray):
        values[np.ma.getmaskarray(cells)] = UNKNOWN
    values.flags.writeable = False
    return values
