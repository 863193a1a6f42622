"""Rectangles of cells, and those in which two maps differ."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

_AT_ONCE = 100_000
"""Cells that are compared at a time. Fresh memory for all would take longer than comparing."""


class Window(NamedTuple):
    """The rows from `bottom` up to `top`, and the columns from `left` up to `right`."""

    bottom: int
    top: int
    left: int
    right: int

    @property
    def cells(self) -> tuple[slice, slice]:
        return slice(self.bottom, self.top), slice(self.left, self.right)

    @property
    def area(self) -> int:
        return (self.top - self.bottom) * (self.right - self.left)

    def grown(self, by: int, shape: tuple[int, ...]) -> Window:
        """Return it larger on every side, as far as an array of this shape reaches."""
        bottom, left = max(self.bottom - by, 0), max(self.left - by, 0)
        return Window(bottom, min(self.top + by, shape[0]), left, min(self.right + by, shape[1]))

    def moved(self, up: int, across: int) -> Window:
        return Window(self.bottom + up, self.top + up, self.left + across, self.right + across)


def whole(shape: tuple[int, ...]) -> Window:
    return Window(0, shape[0], 0, shape[1])


def differences(one: NDArray[Any], other: NDArray[Any], apart: int) -> list[Window]:
    """Return tight windows around all cells that differ. Those far `apart` get their own."""
    step = max(_AT_ONCE // one.shape[1], 1)
    changed = np.zeros(len(one), bool)
    for band in (slice(row, row + step) for row in range(0, len(one), step)):
        if (unequal := one[band] != other[band]).any():
            changed[band] = unequal.any(axis=1)
    found = []
    for bottom, top in _runs(changed, apart):
        marked = one[bottom:top] != other[bottom:top]
        for left, right in _runs(marked.any(axis=0), apart):
            rows = np.flatnonzero(marked[:, left:right].any(axis=1))
            found.append(Window(bottom + int(rows[0]), bottom + int(rows[-1]) + 1, left, right))
    return found


def squares_near(
    windows: list[Window], reach: int, side: int, shape: tuple[int, ...]
) -> NDArray[np.bool_]:
    """Return which squares of `side` cells lie within `reach` cells of a window."""
    near = np.zeros((-(-shape[0] // side), -(-shape[1] // side)), bool)
    for window in windows:
        bottom, top, left, right = window.grown(reach, shape)
        near[bottom // side : -(-top // side), left // side : -(-right // side)] = True
    return near


def _runs(marked: ArrayLike, apart: int) -> list[tuple[int, int]]:
    places = np.flatnonzero(marked)
    parts = np.split(places, np.flatnonzero(np.diff(places) > apart) + 1)
    return [(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]
