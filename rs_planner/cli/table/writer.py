"""Writes a table in the dialect that it was read in."""

from __future__ import annotations

import codecs
import operator
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from rs_planner.cli.table.cells import Cells, Padded, side_by_side
from rs_planner.cli.table.reader import TableReader
from rs_planner.cli.table.source import Source, as_western
from rs_planner.errors import warn

# A cell that a spreadsheet would run as a formula: one that begins like it and is no number.
# Cells are joined by zero bytes, which they never hold, so that one search covers a column.
_FORMULA = re.compile(
    r"\0(?=\s*[=@]|[\t\r]|\s*[+-](?![\d.,' \xa0\u202f]*([eE][+-]?\d+)?%?\s*(\0|\Z)))"
)


def as_text(cells: Sequence[str]) -> Sequence[str]:
    """Put an apostrophe, a spreadsheet's sign for text, before what it would take for a formula."""
    if isinstance(cells, Cells) and cells.rows.data[cells.starts].tobytes().isalnum():
        return cells
    text, count = _FORMULA.subn("\0'", "\0" + "\0".join(cells))
    return text.split("\0")[1:] if count else cells


class TableWriter:
    """Keeps the input's delimiter.

    A file also keeps its encoding and line ends, so that the spreadsheet which saved the input
    opens it. Standard output gets UTF-8 and line feeds, which the next program in a pipe expects.
    """

    def __init__(self, file: BinaryIO, source: Source, table: TableReader, is_file: bool) -> None:
        self._file = file
        self._is_file = is_file
        self._delimiter = table.delimiter
        self._width = len(table.header.names)
        self._line_end = table.line_end if is_file else "\n"
        self._encoder = codecs.getincrementalencoder(source.encoding)("surrogateescape")
        self._has_warned = False
        if is_file:
            file.write(source.byte_order_mark)

    def write_columns(self, columns: Sequence[Sequence[str]]) -> None:
        """Write rows, given as a list of cells for each column."""
        rows = self._lines_with_answers(columns)
        rows = rows or map(self._delimiter.join, zip(*map(self._quoted, columns), strict=True))
        self.write_text(self._line_end.join(rows) + self._line_end)

    def write_text(self, text: str) -> None:
        """Write text as it stands."""
        self._file.write(self._encoder.encode(text) if self._is_file else self._as_utf8(text))
        self._file.flush()

    def _lines_with_answers(self, columns: Sequence[Sequence[str]]) -> Iterable[str] | None:
        """The input's own lines, if its columns all stay as they are and no answer needs quotes."""
        own, added = columns[: self._width], columns[self._width :]
        kept = [cells for cells in own if isinstance(cells, Cells)]
        answers = [cells for cells in added if isinstance(cells, Padded)]
        if not answers or len(kept) + len(answers) < len(columns):
            return None
        needs_quotes = any((cells.letters == ord(self._delimiter)).any() for cells in answers)
        if needs_quotes or not kept[0].rows.quotes_are_needed:
            return None
        return map(operator.add, kept[0].rows.lines(), side_by_side(answers, self._delimiter))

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
