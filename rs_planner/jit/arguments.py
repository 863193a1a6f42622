"""Reads poses and numbers of whatever type compiled code passes."""

import functools
import math
from typing import Any

from numba import TypingError, extending, types

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.jit.queries import NO_POSE
from rs_planner.kernel.queries.in_metres import Pose, Row

REAL = types.float64
ROW, POSE = types.UniTuple(REAL, 4), types.UniTuple(REAL, 3)

# A strict overload must have the very annotations of the function that it returns, even a lambda.
overload = functools.partial(extending.overload, strict=False)
overload_method = functools.partial(extending.overload_method, strict=False)
overload_attribute = functools.partial(extending.overload_attribute, strict=False)

_REALS = (types.Float, types.Integer, types.Boolean)


def require_number(name: str, kind: Any) -> None:
    if not isinstance(without_none(kind), _REALS):
        raise TypingError(f"{name} must be one real number, got {kind}")


def require_row(name: str, kind: Any, sizes: tuple[int, ...] = (3,)) -> None:
    """Refuse what the type alone shows to be no pose or position. An array's length it does not."""
    kind = without_none(kind)
    if isinstance(kind, types.BaseTuple):
        fits = len(kind) in sizes and all(isinstance(item, _REALS) for item in kind)
    else:
        listed = isinstance(kind, types.List | types.ListType)
        listed |= isinstance(kind, types.Array) and kind.ndim == 1
        fits = listed and isinstance(kind.dtype, _REALS)
    forms = " or ".join(checks.FORMS[size] for size in sizes)
    if not fits:
        raise TypingError(f"{name} must be {forms} as a tuple, list or 1-D array, got {kind}")
    if isinstance(kind, types.BaseNamedTuple) and not _is_in_order(kind.instance_class, len(kind)):
        raise TypingError(f"{name} must be {forms} in that order and in radians, got {kind.fields}")


def without_none(kind: Any) -> Any:
    """Without the None that Numba adds to the type of a variable that may be unset."""
    return kind.type if isinstance(kind, types.Optional) else kind


def _is_in_order(named_tuple: Any, size: int) -> bool:
    """Whether the library, which goes by the names, reads it as compiled code does by position."""
    probe = (0.25, 0.5, 0.75)[:size]
    try:
        return checks.goal("a named tuple", named_tuple(*probe)) == probe
    except InvalidInputError:
        return False


def row_of(value: Any) -> Row:
    """How many numbers there are, then x, y and yaw. Only for compiled code."""
    raise NotImplementedError


@overload(row_of)
def _row_of(value: Any) -> Any:
    def of_pose(value: Any) -> Row:
        return 3.0, REAL(value[0]), REAL(value[1]), REAL(value[2])

    def of_position(value: Any) -> Row:
        return 2.0, REAL(value[0]), REAL(value[1]), 0.0

    def of_any_length(value: Any) -> Row:
        size = len(value)
        if size != 2 and size != 3:
            return REAL(size), math.nan, math.nan, math.nan
        return REAL(size), REAL(value[0]), REAL(value[1]), REAL(value[2]) if size == 3 else 0.0

    if isinstance(without_none(value), types.BaseTuple):
        return of_pose if len(without_none(value)) == 3 else of_position
    return of_any_length


def pose_of(value: Any) -> Pose:
    """NaN unless there are three numbers. Only for compiled code."""
    raise NotImplementedError


@overload(pose_of)
def _pose_of(value: Any) -> Any:
    def read(value: Any) -> Pose:
        row = row_of(value)
        return row[1:] if row[0] == 3.0 else NO_POSE

    return read
