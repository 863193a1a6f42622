"""Reads map_server's format: a YAML file and the image that it names.

The cells are those that Nav2's map_server gives from 1.3.7 on.
"""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rs_planner import checks
from rs_planner.errors import InvalidInputError, MapFileError, warn
from rs_planner.occupancy.cells import FREE, OCCUPIED, UNKNOWN
from rs_planner.occupancy.map_image import WHITE, read_image
from rs_planner.occupancy.map_yaml import USUAL, MapSettings, read_settings

if TYPE_CHECKING:
    from numpy.typing import NDArray

_UNMAPPED_GREY = 205  # What map_saver writes for an unknown cell


def read_map(
    path: str | os.PathLike[str],
) -> tuple[NDArray[np.int8], float, tuple[float, float, float]]:
    """Return the cells, bottom row first, the resolution and the origin."""
    checks.file_name("path", path)
    yaml_path = Path(os.path.expanduser(path))
    doubts: list[str] = []
    with _reading(yaml_path, f"map file {yaml_path}"):
        settings = read_settings(yaml_path, doubts.append)
        image_path = _find_image(yaml_path.parent, settings.image, doubts.append)
    with _reading(image_path, f"image {image_path} of map file {yaml_path}"):
        pixels = read_image(image_path)
    if pixels.surplus:
        height, width = pixels.grey.shape
        doubts.append(
            f"{image_path.name} holds more than its header's {width} x {height} pixels"
            f" ({pixels.surplus} more): if that width is wrong, the map is sheared"
        )

    cell_for_grey = _cell_for_each_grey(settings)
    cells = cell_for_grey[pixels.grey]
    if pixels.see_through is not None and settings.mode != "raw":
        cells[pixels.see_through] = UNKNOWN
    if cell_for_grey[_UNMAPPED_GREY] == FREE and _has_unmapped_space(pixels.grey, cells):
        doubts.append(
            f"grey {_UNMAPPED_GREY}, which map_saver writes for unknown cells, is free with"
            f" free_thresh: {settings.free_thresh:g}, so paths may cross unmapped space. To keep it"
            f" unknown, set free_thresh: {USUAL['free_thresh']}"
            + " and mode: trinary"
            * (settings.mode != "trinary")
        )
    elif not cells.any() and pixels.grey.min() < pixels.grey.max():
        doubts.append(
            f"no cell blocks: the greys from {pixels.grey.min()} to {pixels.grey.max()} are all"
            " free. If some are walls, change negate or the thresholds"
        )
    for doubt in doubts:
        warn(f"map file {yaml_path}: {doubt}")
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


def _find_image(folder: Path, name: str, doubt: Callable[[str], None]) -> Path:
    """Take the name as it stands, or as a shell or Windows would, or else without its folders."""
    with_slashes = name.replace("\\", "/")
    for reading in (name, os.path.expanduser(name), with_slashes):
        if os.path.exists(folder / reading):
            return folder / reading
    beside = folder / with_slashes.rpartition("/")[2]
    if not os.path.isfile(beside):
        return folder / name
    doubt(f"the image {name} is not there, so {beside} is used; write image: {beside.name}")
    return beside


def _has_unmapped_space(grey: NDArray[np.uint8], cells: NDArray[np.int8]) -> bool:
    """Whether that grey is among the free cells, and more than a step of a smooth shading."""
    below, at, above = (
        np.count_nonzero((grey == _UNMAPPED_GREY + step) & (cells == FREE)) for step in (-1, 0, 1)
    )
    return bool(at > below + above)


def _cell_for_each_grey(settings: MapSettings) -> NDArray[np.int8]:
    grey = np.arange(WHITE + 1)
    if settings.mode == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)

    # In single precision and in Nav2's order, which decides the greys that lie on a threshold.
    single = np.float32
    brightness = grey.astype(single) / single(WHITE)
    occupancy = brightness if settings.negate else single(1) - brightness
    free, occupied = single(settings.free_thresh), single(settings.occupied_thresh)
    cells = np.full(len(grey), UNKNOWN, dtype=np.int8)
    if settings.mode == "scale":
        between = (free < occupancy) & (occupancy < occupied)
        span = single(settings.occupied_thresh - settings.free_thresh)
        scaled = (occupancy[between] - free) / span * single(OCCUPIED)
        cells[between] = np.floor(scaled.astype(np.float64) + 0.5)
    cells[occupancy >= occupied] = OCCUPIED
    cells[occupancy <= free] = FREE
    return cells
