"""Columns that stay bytes in one buffer. A string for each cell would take most of the time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]

MARGIN = 24  # Zero bytes before the first cell, so that as many can be read before any cell's end
_CODEC = "utf-8", "surrogatepass"
_QUOTE, _LINE_FEED = b'"\n'


class _Lazy(Sequence[str]):
    """Cells that become strings when they are asked for."""

    strings: list[str]

    def __iter__(self) -> Iterator[str]:
        return iter(self.strings)


class Cells(_Lazy):
    """A column of `Rows`.

    Attributes:
        starts, ends: Of each cell in the rows' `data`, without its quotation marks.
    """

    def __init__(self, rows: Rows, starts: Places, ends: Places) -> None:
        self.rows, self.starts, self.ends = rows, starts, ends

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, slice):
            return self.strings[row]
        return self.rows.data[self.starts[row] : self.ends[row]].tobytes().decode(*_CODEC)

    @cached_property
    def strings(self) -> list[str]:  # type: ignore[override]
        sizes = self.ends - self.starts + 1
        ends = np.cumsum(sizes)
        joined = self.rows.data[np.arange(ends[-1]) + np.repeat(self.ends + 1 - ends, sizes)]
        joined[ends - 1] = 0
        return joined.tobytes().decode(*_CODEC).split("\0")[:-1]


class Padded(_Lazy):
    """A column of ASCII with a row of `letters` for each cell, among which zeros do not count."""

    def __init__(self, letters: Bytes) -> None:
        self.letters = letters

    def __len__(self) -> int:
        return len(self.letters)

    def __getitem__(self, row: Any) -> Any:
        return self.strings[row]

    @cached_property
    def strings(self) -> list[str]:  # type: ignore[override]
        return side_by_side([self], "")


def side_by_side(columns: Sequence[Padded], before_each: str) -> list[str]:
    """For each row, its cells as one string."""

    def repeated(text: str) -> Bytes:
        return np.broadcast_to(np.frombuffer(text.encode(), np.uint8), (len(columns[0]), len(text)))

    parts = [part for column in columns for part in (repeated(before_each), column.letters)]
    letters = np.hstack([*parts, repeated("\n")]).tobytes().translate(None, b"\0")
    return letters.decode().split("\n")[:-1]


class Rows:
    """Lines that each hold one row.

    Attributes:
        text: All of them, with their ends.
        data: Their bytes, after a margin.
        quotes_are_needed: Whether a writer would quote just the cells that are quoted.
    """

    def __init__(self, text: str) -> None:
        self.text, self.quotes_are_needed = text, True
        self._line_end = "\r\n" if text.endswith("\r\n") else "\n"
        self.data = np.frombuffer(bytes(MARGIN) + text.encode(*_CODEC), np.uint8)

    def lines(self) -> list[str]:
        """Without their ends."""
        return self.text.split(self._line_end)[:-1]

    def columns(self, delimiter: str, width: int, count: int) -> list[Cells] | None:
        """None unless all `count` lines are full, end alike, and hold no quotation mark as text."""
        data, has_return = self.data, len(self._line_end) - 1
        ends = np.flatnonzero((data == ord(delimiter)) | (data == _LINE_FEED))
        quotes = np.flatnonzero(data == _QUOTE) if '"' in self.text else ends[:0]
        within = np.searchsorted(ends, quotes)
        if len(quotes) % 2:
            return None
        if len(quotes):
            self.quotes_are_needed = bool((within[::2] < within[1::2]).all())
            ends = ends[np.cumsum(np.bincount(within, minlength=len(ends))[: len(ends)]) % 2 == 0]
        if len(ends) != width * count or (data[ends[width - 1 :: width]] != _LINE_FEED).any():
            return None
        starts = np.append(MARGIN, ends[:-1] + 1)
        ends[width - 1 :: width] -= has_return
        if ((data[ends[width - 1 :: width] - 1 + has_return] == ord("\r")) != has_return).any():
            return None
        if len(quotes):
            quoted = np.flatnonzero(data[starts] == _QUOTE)
            marks = np.column_stack([starts[quoted], ends[quoted] - 1]).ravel()
            if not np.array_equal(marks, quotes):
                return None
            starts[quoted] += 1
            ends[quoted] -= 1
        return [Cells(self, starts[i::width], ends[i::width]) for i in range(width)]
