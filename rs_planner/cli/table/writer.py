"""Writes a table in the dialect that it was read in."""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence
from typing import BinaryIO

from rs_planner.cli.table.reader import TableReader
from rs_planner.cli.table.source import Source, as_western
from rs_planner.errors import warn
from rs_planner.tables.headings import Floats

# A cell that a spreadsheet would run as a formula: one that begins like it and is no number.
# Cells are joined by zero bytes, which they never hold, so that one search covers a column.
_FORMULA = re.compile(
    r"\0(?=\s*[=@]|[\t\r]|\s*[+-](?![\d.,' \xa0\u202f]*([eE][+-]?\d+)?%?\s*(\0|\Z)))"
)


def as_text(cells: Sequence[str]) -> Sequence[str]:
    """Put an apostrophe, a spreadsheet's sign for text, before what it would take for a formula."""
    text, count = _FORMULA.subn("\0'", "\0" + "\0".join(cells))
    return text.split("\0")[1:] if count else cells


def number_cells(values: Floats, decimal_mark: str) -> list[str]:
    """Write the 15 digits that a spreadsheet holds, which also hides the rounding of degrees.

    NaN gives an empty cell, and zero has no minus sign.
    """
    text = "%.15g\n" * len(values) % tuple((values + 0.0).tolist())
    return text.replace(".", decimal_mark).replace("nan", "").splitlines()


class TableWriter:
    """Keeps the input's delimiter.

    A file also keeps its encoding and line ends, so that the spreadsheet which saved the input
    opens it. Standard output gets UTF-8 and line feeds, which the next program in a pipe expects.
    """

    def __init__(self, file: BinaryIO, source: Source, table: TableReader, is_file: bool) -> None:
        self._file = file
        self._is_file = is_file
        self._delimiter = table.delimiter
        self._line_end = table.line_end if is_file else "\n"
        self._encoder = codecs.getincrementalencoder(source.encoding)("surrogateescape")
        self._has_warned = False
        if is_file:
            file.write(source.byte_order_mark)

    def write_columns(self, columns: Sequence[Sequence[str]]) -> None:
        """Write rows, given as a list of cells for each column."""
        rows = map(self._delimiter.join, zip(*map(self._quoted, columns), strict=True))
        self.write_text(self._line_end.join(rows) + self._line_end)

    def write_text(self, text: str) -> None:
        """Write text as it stands."""
        self._file.write(self._encoder.encode(text) if self._is_file else self._as_utf8(text))
        self._file.flush()

    def _quoted(self, cells: Sequence[str]) -> Sequence[str]:
        special = f'{self._delimiter}"\r\n'
        text = "".join(cells)
        if not any(character in text for character in special):
            return cells
        needs_quotes = re.compile(f"[{special}]").search
        return ['"' + c.replace('"', '""') + '"' if needs_quotes(c) else c for c in cells]

    def _as_utf8(self, text: str) -> bytes:
        try:
            return text.encode()
        except UnicodeEncodeError:
            if not self._has_warned:
                warn(
                    "text that is not UTF-8 was read as Windows-1252; "
                    "name another code page with --encoding, or keep it with --output"
                )
            self._has_warned = True
            return as_western(text).encode()
