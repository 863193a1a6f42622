"""The file that a distance map is stored in.

Version 1 is a NumPy `.npz` archive, without pickles, of these arrays:

    format            "rs_planner.DistanceMap"
    version           1
    distance, heading float64 (height, width)
    start, origin     float64 (3,)
    resolution, turning_radius    float64 ()

A reach map has the same arrays under the format "rs_planner.ReachMap", also at version 1. Its cells
may be float32, and are inf and NaN where there is no way.
"""

import math
import os
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.distance_maps.contents import Contents
from rs_planner.errors import InvalidInputError, MapFileError, one_line
from rs_planner.files import replacing
from rs_planner.grid import MAX_CELLS, Grid

FORMAT, REACH_FORMAT, VERSION = "rs_planner.DistanceMap", "rs_planner.ReachMap", 1


class _UnusableError(Exception):
    """What is wrong with the arrays of an archive."""


def save(path: str | os.PathLike[str], field: Contents, kind: str) -> None:
    checks.file_name("path", path)
    arrays = {
        "format": kind,
        "version": VERSION,
        "distance": field.distance,
        "heading": field.heading,
        "start": field.start,
        "origin": field.grid.origin,
        "resolution": field.grid.resolution,
        "turning_radius": field.turning_radius,
    }
    # Not np.savez: after a failed write, NumPy 1's leaves its archive open and prints a traceback.
    with (
        replacing(path) as temporary,
        temporary.open("wb") as file,
        zipfile.ZipFile(file, "w") as archive,
    ):
        for name, value in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, np.asarray(value), allow_pickle=False)


def load(path: str | os.PathLike[str]) -> tuple[Contents, str]:
    """The contents of a file, and its format."""
    checks.file_name("path", path)
    try:
        with zipfile.ZipFile(path) as archive:
            return _contents(archive)
    except OSError as error:
        cause = error.strerror or str(error)
    except (_UnusableError, InvalidInputError) as error:
        cause = str(error)
    except MemoryError:
        raise
    except Exception as error:  # Damaged bytes reach many parsers, and each has errors of its own.
        cause = f"it is damaged, or not an .npz archive ({one_line(error)})"
    raise MapFileError(f"cannot load the distance map {os.fspath(path)}: {cause}")


def _contents(archive: zipfile.ZipFile) -> tuple[Contents, str]:
    kind = str(_read(archive, "format", 400)) if "format.npy" in archive.namelist() else ""
    if kind not in (FORMAT, REACH_FORMAT):
        raise _UnusableError("it was not written by DistanceMap.save")
    version = _read(archive, "version", 8).tolist()
    if version != VERSION:
        raise _UnusableError(f"it has format version {version}, and this release reads {VERSION}")
    distance, heading = (_read(archive, name, 8 * MAX_CELLS) for name in ("distance", "heading"))
    for name, cells in ("distance", distance), ("heading", heading):
        if cells.dtype.kind != "f" or cells.ndim != 2 or cells.shape != distance.shape:
            raise _UnusableError(f"its {name} is {cells.dtype} of shape {cells.shape}")
        if kind == FORMAT and not np.isfinite(cells).all():
            raise _UnusableError(f"its {name} is not finite everywhere")
    if kind == REACH_FORMAT and not (
        (distance >= 0.0).all() and np.array_equal(distance < math.inf, np.isfinite(heading))
    ):
        raise _UnusableError("its distance and its heading disagree on where there is a way")
    origin = checks.pose("origin", _read(archive, "origin", 24))
    resolution = checks.positive("resolution", _read(archive, "resolution", 8))
    contents = Contents(
        np.ascontiguousarray(distance, np.float64),
        np.ascontiguousarray(heading, np.float64),
        checks.pose("start", _read(archive, "start", 24)),
        Grid(origin, resolution, width=distance.shape[1], height=distance.shape[0]),
        checks.positive("turning_radius", _read(archive, "turning_radius", 8)),
    )
    return contents, kind


def _read(archive: zipfile.ZipFile, name: str, most_bytes: int) -> NDArray[Any]:
    """One array, whose size is checked from its header before any memory is taken."""
    if f"{name}.npy" not in archive.namelist():
        raise _UnusableError(f"it holds no {name}")
    with archive.open(f"{name}.npy") as member:
        short = npy.read_magic(member) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if short else npy.read_array_header_2_0)(
            member
        )
        if math.prod(shape) * dtype.itemsize > most_bytes:
            raise _UnusableError(
                f"its {name} has shape {shape}, above the limit of {most_bytes:,} bytes"
            )
    with archive.open(f"{name}.npy") as member:  # Anew, since a seek can switch the checksum off
        array = npy.read_array(member, allow_pickle=False)
        if member.read(1):  # Only the end of a member brings the check of its checksum.
            raise _UnusableError(f"it is damaged: its {name} is longer than its header says")
    return array
