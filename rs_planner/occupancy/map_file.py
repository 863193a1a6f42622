"""Reads map_server's format: a YAML file and the image that it names.

The cells are those that Nav2's map_server gives in Jazzy.
"""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rs_planner import checks
from rs_planner.errors import InvalidInputError, MapFileError
from rs_planner.occupancy.cells import FREE, OCCUPIED, UNKNOWN
from rs_planner.occupancy.map_image import WHITE, read_image
from rs_planner.occupancy.map_yaml import MapSettings, read_settings

if TYPE_CHECKING:
    from numpy.typing import NDArray


def read_map(
    path: str | os.PathLike[str],
) -> tuple[NDArray[np.int8], float, tuple[float, float, float]]:
    """Return the cells, bottom row first, the resolution and the origin."""
    checks.file_name("path", path)
    yaml_path = Path(os.path.expanduser(path))
    with _reading(yaml_path, f"map file {yaml_path}"):
        settings = read_settings(yaml_path)
        image_path = _find_image(yaml_path.parent, settings.image)
    with _reading(image_path, f"image {image_path} of map file {yaml_path}"):
        pixels = read_image(image_path)

    cells = _cell_for_each_grey(settings)[pixels.grey]
    if pixels.see_through is not None and settings.mode != "raw":
        cells[pixels.see_through] = UNKNOWN
    return cells[::-1], settings.resolution, settings.origin


@contextmanager
def _reading(path: Path, description: str) -> Iterator[None]:
    """Put the file's name before the cause of any failure to read it."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InvalidInputError("it is a folder or a device, not a file")
        yield
    except OSError as error:
        raise MapFileError(f"{description}: {error.strerror or error}") from error
    except ValueError as error:
        raise MapFileError(f"{description}: {error}") from error


def _find_image(folder: Path, name: str) -> Path:
    """Take the name as it stands, or else as a shell or Windows would."""
    readings = (name, os.path.expanduser(name), name.replace("\\", "/"))
    return next((folder / each for each in readings if (folder / each).exists()), folder / name)


def _cell_for_each_grey(settings: MapSettings) -> NDArray[np.int8]:
    grey = np.arange(WHITE + 1)
    if settings.mode == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)

    occupancy = (grey if settings.negate else WHITE - grey) / WHITE
    free, occupied = settings.free_thresh, settings.occupied_thresh
    cells = np.full(len(grey), UNKNOWN, dtype=np.int8)
    if settings.mode == "scale":
        between = (free < occupancy) & (occupancy < occupied)
        cells[between] = np.floor((occupancy[between] - free) / (occupied - free) * OCCUPIED + 0.5)
    cells[occupancy >= occupied] = OCCUPIED
    cells[occupancy <= free] = FREE
    return cells
