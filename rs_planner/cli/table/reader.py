"""Reads the rows below a table's header in blocks."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from rs_planner.cli.table.header import Header
from rs_planner.cli.table.source import MAX_LINE, Source
from rs_planner.errors import InvalidInputError, warn

if TYPE_CHECKING:
    from _csv import Reader

DELIMITERS = ",;\t|"
BLANKS = " "  # As a delimiter: any run of spaces and tabs
COMMENT_MARKS = ("#", "%", "//")
MAX_TITLE_LINES = 1000
_MAX_HEADER_LINES = 20  # a name may wrap within its cell
_LINE_END = re.compile(r"\r\n?|\n")
_BLANK = re.compile(r"[\s\u200b\ufeff\udca0]*")
_CELL_ERROR = re.compile(r"\s*#([A-Z/0]+[!?]|N/A|NV\b)")
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|average|mean):?", re.IGNORECASE)


class Layout(NamedTuple):
    """Where the header begins among the lines, how many it takes, and what parts the cells."""

    first: int
    height: int
    delimiter: str
    header: Header


class Block(NamedTuple):
    """Some rows, as a list of cells for each column, and the line on which each row begins."""

    columns: list[Sequence[str]]
    lines: Sequence[int]

    def place(self, row: int) -> str:
        """Name a row for a message."""
        return f"line {self.lines[row]}"


class TableReader:
    """Reads up to the header when it is made, and the rest when it is iterated.

    Attributes:
        title: The lines above the header, with their line ends.
        header: The names of the columns.
        units_row: The cells of a row of units below the header, if there is one.
        delimiter: What stands between cells.
        line_end: What ends the header's line.
    """

    def __init__(self, source: Source, find_layout: Callable[[list[str]], Layout]) -> None:
        csv.field_size_limit(MAX_LINE)
        self._source = source
        self._pending: deque[str] = deque()
        lines = self._top_lines()
        if all(_BLANK.fullmatch(line) for line in lines):
            raise InvalidInputError("it is empty")
        first, count, self.delimiter, self.header = find_layout(lines)
        self.title = lines[:first]
        # Spaces after a delimiter are layout if the header has them, and else part of the text.
        self._is_spaced = self.delimiter == BLANKS or f"{self.delimiter} " in lines[first]
        ending = _LINE_END.search(lines[first + count - 1])
        self.line_end = ending[0] if ending else "\n"
        below = lines[first + count :]
        cells = row_at(below, 0, self.delimiter)[0]
        self.units_row = cells[: len(self.header.names)] if self.header.take_units(cells) else []
        self._pending.extendleft(reversed(below[1:] if self.units_row else below))

    def __iter__(self) -> Iterator[Block]:
        while lines := [*self._pending] or self._source.read_lines():
            self._pending.clear()
            first = self._source.lines_read - len(lines) + 1
            block = self._parse_regular(lines, first) or self._parse_each(lines, first)
            if block.lines:
                yield block

    def warn_of_a_total(self, block: Block) -> None:
        """A spreadsheet's last row of sums is a valid row, and might be meant as one."""
        for index in self.header.others():
            if _TOTAL.fullmatch(label := block.columns[index][-1].strip()):
                place = self.header.place(block.lines[-1], index)
                warn(f"{place}: the row {label!r} is planned like any other")

    def _top_lines(self) -> list[str]:
        """Return the lines among which the header must be."""
        lines, size = [], 0
        for line in islice(self._more_lines(), MAX_TITLE_LINES + _MAX_HEADER_LINES):
            lines.append(line)
            if (size := size + len(line)) > 4 * MAX_LINE:
                break
        return lines

    def _more_lines(self) -> Iterator[str]:
        while True:
            if not self._pending:
                self._pending.extend(self._source.read_lines())
            if not self._pending:
                return
            yield self._pending.popleft()

    def _parse_regular(self, lines: list[str], first: int) -> Block | None:
        """Read the usual case, a full row on every line, without a look at each row."""
        width, cells = len(self.header.names), []
        rows: Iterator[list[str]] = _reader(iter(lines), self.delimiter, self._is_spaced)
        if not self._is_spaced and '"' not in "".join(lines):  # The same cells, sooner
            rows = (line.rstrip("\r\n").split(self.delimiter) for line in lines)
        with suppress(csv.Error):
            for row in rows:
                if len(row) != width:
                    break
                cells += row
        if len(cells) != width * len(lines):
            return None
        columns: list[Sequence[str]] = [cells[index::width] for index in range(width)]
        # Blank rows, comments and repeated headers have no number as their x.
        endings = "".join([cell[-1:] or " " for cell in columns[self.header.key]])
        if not endings.isdigit() or self._has_comments(columns[0]):
            return None
        return Block(columns, range(first, first + len(lines)))

    def _has_comments(self, first_column: Sequence[str]) -> bool:
        """In a column of labels, a comment's mark may also begin a label, such as #7."""
        text = "".join(first_column)
        return 0 in self.header.columns.values() and any(mark in text for mark in COMMENT_MARKS)

    def _parse_each(self, lines: list[str], first: int) -> Block:
        width, key = len(self.header.names), self.header.key
        rows, numbers = [], []
        # The last row may go on beyond these lines, if a line break is quoted.
        reader = _reader(chain(lines, self._more_lines()), self.delimiter, self._is_spaced)
        while reader.line_num < len(lines):
            line = first + reader.line_num
            try:
                row = next(reader)
            except csv.Error as error:
                raise InvalidInputError(
                    f"line {line}: a quotation mark is not closed at the end of its cell ({error})"
                ) from error
            if len(row) != width or not row[key][-1:].isdigit() or is_marked(row[0]):
                if self._holds_no_query(row):
                    continue
                row = self._fitted(row, line)
            rows.append(row)
            numbers.append(line)
        return Block(list(zip(*rows, strict=True)), numbers)

    def _holds_no_query(self, row: list[str]) -> bool:
        """Tell a blank row, a comment, or the header again, as when files were joined."""
        if _BLANK.fullmatch("".join(row)):
            return True
        if is_marked(row[0]):  # which may also begin a label, such as #7
            is_label = 0 not in self.header.columns.values() and self.delimiter != BLANKS
            return not is_label or not any(re.search(r"\A\W*\d", cell) for cell in row[1:])
        names = self.header.names
        return row[1:] == names[1:] and row[0].lstrip("\ufeff") == names[0]

    def _fitted(self, row: list[str], line: int) -> list[str]:
        """Spreadsheets leave off empty cells at the end of a row, or add some."""
        width = len(self.header.names)
        for index in range(width, len(row)):
            if not _BLANK.fullmatch(row[index]):
                hint = " (is a comma in a number or a text unquoted?)" * (self.delimiter == ",")
                raise InvalidInputError(
                    f"line {line}, column {index + 1}: {row[index][:40]!r} lies beyond the "
                    f"header's {width} columns{hint}"
                )
        return row[:width] + [""] * (width - len(row))


def is_marked(text: str) -> bool:
    """Whether a line or its first cell begins as a comment, and not as a spreadsheet's error."""
    return text.lstrip().startswith(COMMENT_MARKS) and not _CELL_ERROR.match(text)


def row_at(lines: list[str], first: int, delimiter: str) -> tuple[list[str], int]:
    """Return the cells of the row that begins at a line, if any, and how many lines it takes."""
    reader = _reader(iter(lines[first : first + _MAX_HEADER_LINES]), delimiter)
    try:
        return next(reader, []), reader.line_num
    except csv.Error:
        return [], 1


def _reader(lines: Iterator[str], delimiter: str, is_spaced: bool = True) -> Reader:
    if delimiter == BLANKS:
        lines = (line.replace("\t", " ").strip() for line in lines)
    # Strict, or else a stray quotation mark would silently swallow the rows below it.
    return csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=is_spaced)
