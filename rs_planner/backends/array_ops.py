"""The primitives of `ops` on NumPy arrays."""

from typing import Any

import numpy as np


def sincos(angle: Any) -> tuple[Any, Any]:
    return np.sin(angle), np.cos(angle)


def each_row(*bounds: int) -> list[slice]:
    """A loop over rows runs once, on all of them."""
    return [slice(*bounds)]


def some(condition: Any) -> bool:
    """Not `np.any`, which takes microseconds on the smallest array."""
    return bool(np.count_nonzero(condition))


def only_if(condition: Any) -> range:
    return range(some(condition))


def column(flat: Any, width: int, offset: int, rows: slice) -> Any:
    return flat[offset::width][rows]


PRIMITIVES: dict[str, Any] = {
    "where": np.where,
    "not_": np.logical_not,
    "some": some,
    "only_if": only_if,
    "copysign": np.copysign,
    "sqrt": np.sqrt,
    "atan2": np.arctan2,
    "minimum": np.minimum,
    "maximum": np.maximum,
    "sincos": sincos,
    "sincos_acute": sincos,
    "each_row": each_row,
    "column": column,
}
