"""Checks of users' arguments. Each returns the value in the form that the kernel takes."""

import math
import numbers
import os
import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.ops import wrap
from rs_planner.errors import InvalidInputError
from rs_planner.kernel.geometry.tolerances import REACH_LIMIT, YAW_LIMIT
from rs_planner.tables import labelled

Pose = tuple[float, float, float]

_NUMPY = (np.ndarray, np.generic)
_LISTS = (tuple, list)
_UNNAMED = (float, int, *_LISTS)

FORMS = {2: "(x, y)", 3: "(x, y, yaw)"}


def shown(value: object) -> str:
    """A value, briefly, for a message."""
    if isinstance(value, _NUMPY):
        if value.size > 6:
            return f"an array of shape {value.shape}"
        value = value.tolist()
    try:
        return reprlib.repr(value)
    except ValueError:  # Python refuses to print an int of thousands of digits.
        return "a huge number"


def _unwrapped(value: Any) -> Any:
    """A NumPy scalar, or an array without axes, as Python's own value."""
    return value.item() if isinstance(value, _NUMPY) and value.ndim == 0 else value


def _real(value: Any) -> float | None:
    if isinstance(value, np.ndarray):
        value = _unwrapped(value)
    if isinstance(value, str | bytes | np.ndarray | complex | np.complexfloating):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        return None


def number(name: str, value: object) -> float:
    real = value if type(value) is float else _real(value)
    if real is None or not math.isfinite(real):
        raise InvalidInputError(f"{name} must be a finite number, got {shown(value)}")
    return real


def positive(name: str, value: object) -> float:
    real = value if type(value) is float else _real(value)
    if real is None or not 0.0 < real < math.inf:
        raise InvalidInputError(f"{name} must be a positive, finite number, got {shown(value)}")
    return real


def not_negative(name: str, value: object) -> float:
    """From zero up to and including infinity."""
    real = value if type(value) is float else _real(value)
    if real is None or not real >= 0.0:
        raise InvalidInputError(f"{name} must be zero or more, got {shown(value)}")
    return real + 0.0


def finite_not_negative(name: str, value: object) -> float:
    if type(value) is float and 0.0 <= value < math.inf:
        return value + 0.0
    return not_negative(name, number(name, value))


def switch(name: str, value: object) -> bool:
    plain = _unwrapped(value)
    if not isinstance(plain, int) or plain not in (0, 1):
        raise InvalidInputError(f"{name} must be True or False, got {shown(value)}")
    return bool(plain)


def file_name(name: str, value: object) -> None:
    if not isinstance(value, str | os.PathLike):
        raise InvalidInputError(f"{name} must name a file, got {shown(value)}")


def whole(name: str, value: object) -> int:
    """A count of one or more."""
    value = _unwrapped(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InvalidInputError(f"{name} must be a whole number of 1 or more, got {shown(value)}")
    return int(value)


def threads(workers: object) -> int:
    """How many threads `workers` asks for. As in SciPy, −1 means one for each usable core."""
    if isinstance(_unwrapped(workers), numbers.Integral) and workers == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return whole("workers, unless −1 for all cores,", workers)


def wrapped(yaw: float) -> float:
    """Any finite yaw, in [−π, π]. The C library reduces large ones exactly."""
    if -math.pi <= yaw <= math.pi:
        return yaw
    return wrap(yaw) if abs(yaw) < YAW_LIMIT else math.atan2(math.sin(yaw), math.cos(yaw))


def wrapped_array(yaws: NDArray[Any]) -> NDArray[np.float64]:
    yaws = np.array(yaws, dtype=np.float64)
    beyond = np.abs(yaws) > math.pi
    yaws[beyond] = np.arctan2(np.sin(yaws[beyond]), np.cos(yaws[beyond]))
    return yaws


def coordinates(name: str, value: Any, sizes: tuple[int, ...]) -> tuple[float, ...]:
    """One pose or position, with its yaw wrapped. Numbers that have names are taken by them."""
    kind = type(value)
    if kind not in _LISTS and (kind is not np.ndarray or value.dtype.names):
        value = _one_row(name, value, sizes)
    try:
        listed = not isinstance(value, bytes | dict | set | frozenset) and len(value) in sizes
    except TypeError:
        listed = False
    reals = [v if type(v) is float else _real(v) for v in value] if listed else [None]
    found = [real for real in reals if real is not None]
    if len(found) != len(reals):
        forms = " or ".join(FORMS[size] for size in sizes)
        raise InvalidInputError(f"{name} must be numbers {forms}, got {shown(value)}")
    if not all(map(math.isfinite, found)):
        raise InvalidInputError(f"{name} must be finite, got {shown(value)}")
    return (found[0], found[1], wrapped(found[2])) if len(found) == 3 else tuple(found)


def _one_row(name: str, value: Any, sizes: tuple[int, ...]) -> Any:
    row = labelled.poses(name, value, sizes)
    if row is value:
        return value
    if np.shape(row)[:-1] not in ((), (1,)):
        raise InvalidInputError(f"{name} must be one row, got a table of shape {np.shape(row)}")
    return np.ravel(row).tolist()


def pose(name: str, value: object) -> Pose:
    x, y, yaw = coordinates(name, value, (3,))
    return x, y, yaw


def goal(name: str, value: object) -> tuple[float, ...]:
    """A pose, or a position whose heading is free."""
    return coordinates(name, value, (3, 2))


def overflow(
    name: str, start: Pose, end: tuple[float, ...], radius_name: str, radius: float
) -> InvalidInputError:
    """The error for finite values that the kernel could not answer."""
    return InvalidInputError(
        f"the path from start {start} to {name} {end} with {radius_name} {radius!r} would overflow:"
        f" a goal must lie within {REACH_LIMIT:g} radii, and the length must be finite"
    )


def table(name: str, value: Any, sizes: tuple[int, ...] = ()) -> NDArray[Any]:
    """An array of real numbers, whose last axis has one of `sizes`. An array is not copied.

    With `sizes` the rows are poses or positions, and numbers that have names are taken by them.
    """
    kind = type(value)
    if kind is np.ndarray:
        is_plain = value.dtype.names is None
    else:
        is_plain = not sizes or (kind in _LISTS and value and type(value[0]) in _UNNAMED)
    if sizes and not is_plain:
        value = labelled.poses(name, value, sizes)
    try:
        array = value if is_plain and kind is np.ndarray else np.asarray(value)
        if array.dtype.kind == "O":
            reals = [_real(item) for item in array.flat]
            array = np.array(reals).reshape(array.shape)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        raise InvalidInputError(
            f"{name} must be real numbers, in rows of equal length, got {shown(value)}"
        )
    if sizes and array.shape == (0,):
        return array.reshape(0, sizes[0])
    if sizes and (array.ndim == 0 or array.shape[-1] not in sizes):
        forms = " or ".join(FORMS[size] for size in sizes)
        raise InvalidInputError(
            f"{name} must be {forms}, or an array of such rows, got shape {array.shape}:"
            f" {shown(value)}"
        )
    return array


def row_name(name: str, index: tuple[int, ...]) -> str:
    if not index:
        return name
    return f"{name} in row {index[0] if len(index) == 1 else index}"
