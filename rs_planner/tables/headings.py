"""Headings as tables give them: as quaternions, in degrees, or in a unit that is in doubt."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.errors import InvalidInputError
from rs_planner.tables.names import QUATERNION

Floats = NDArray[np.float64]

# Radians from upright. Steeper than any ramp, and far short of a robot on its side.
MAX_TILT = math.radians(30.0)
_ROUNDING = 0.004  # Radians, of a quarter turn or a few that were typed with two decimals


def from_degrees(yaws: Any) -> Any:
    with np.errstate(invalid="ignore"):  # Older NumPy warns of the NaNs of free headings.
        return np.radians(np.fmod(yaws, 360))


def yaws_of(values: Mapping[str, Floats], prefix: str, place: Callable[[int], str]) -> Floats:
    """The heading of each row, from its yaw or its quaternion, or NaN where it has none.

    `place` names a row for a message.
    """
    if f"{prefix}qw" not in values:
        return values.get(f"{prefix}yaw", np.full_like(values[f"{prefix}x"], np.nan))
    zero = np.zeros_like(values[f"{prefix}qw"])
    x, y, z, w = (values.get(prefix + part, zero) for part in QUATERNION)
    with np.errstate(all="ignore"):
        size = np.hypot(np.hypot(x, y), np.hypot(z, w))
        is_given = ~(np.isnan(z) & np.isnan(w))
        x, y, z, w = x / size, y / size, z / size, w / size
        faults = {
            "is incomplete or zero": is_given & np.isnan(x + y + z + w),
            f"is tilted by more than {math.degrees(MAX_TILT):.0f} degrees: are its parts in"
            " another order?": np.hypot(x, y) > math.sin(MAX_TILT / 2),
        }
    for fault, rows in faults.items():
        if rows.any():
            raise InvalidInputError(f"{place(int(rows.argmax()))}: the quaternion {fault}")
    yaws: Floats = np.arctan2(*heading_of(x, y, z, w))
    return yaws


def heading_of(x: Any, y: Any, z: Any, w: Any) -> tuple[Any, Any]:
    """The y and the x of where a quaternion turns the x axis: the arguments of atan2."""
    return 2.0 * (w * z + x * y), w * w + x * x - y * y - z * z


def seem_degrees(angles: Any) -> NDArray[np.bool_]:
    """Which radians were likely meant as degrees: whole ones over a turn, and all over two."""
    size = np.abs(angles)
    with np.errstate(invalid="ignore"):
        is_odd = (size > 2 * math.tau + _ROUNDING) | ((size > math.tau) & (size == np.rint(size)))
    return np.asarray(is_odd & np.isfinite(size))


def seem_radians(angles: Any) -> NDArray[np.bool_]:
    """Which degrees were likely meant as radians: multiples of π/2, if none is over a turn."""
    size = np.abs(angles)
    with np.errstate(invalid="ignore"):
        nearest = np.rint(size / (math.pi / 2)) * (math.pi / 2)
        is_odd = (nearest > 0.0) & (np.abs(size - nearest) < _ROUNDING)
        return np.asarray(is_odd & ~np.any(size > math.tau + _ROUNDING))
