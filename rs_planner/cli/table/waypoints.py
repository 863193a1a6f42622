"""Reads a file of waypoints: with a header, with one in a comment, or with none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from rs_planner.cli.table.header import Header, columns_of
from rs_planner.cli.table.numbers import NumberReader
from rs_planner.cli.table.reader import (
    BLANKS,
    COMMENT_MARKS,
    DELIMITERS,
    MAX_TITLE_LINES,
    Layout,
    TableReader,
    is_marked,
    row_at,
)
from rs_planner.cli.table.source import Source, as_western
from rs_planner.errors import InvalidInputError, LimitError, warn
from rs_planner.preferences.waypoints import MAX_WAYPOINTS
from rs_planner.tables import names
from rs_planner.tables.headings import Floats, yaws_of

# The comma comes after those that never stand inside a number, and blanks after all.
_DELIMITERS = DELIMITERS.replace(",", "") + "," + BLANKS
_NUMBER_LIKE = re.compile(r"""[\s'="]*[-+\u2212\u2013]?[.,]?\d[\d.,']*(e[-+]?\d+)?\D{0,8}""", re.I)
_COMMENT = re.compile(rf"\s*({'|'.join(COMMENT_MARKS)})+\s*(\w[\w ]*:)?\s*")
_SPACED_DECIMAL_COMMAS = re.compile(r" *-?\d+(,\d+)?( +-?\d+(,\d+)?)+\s*")
_UNIT_APART = re.compile(r" +(?=[\[(])")
_HOW_TO_NAME = "a first line such as id,x,y,yaw says which column is which"


def read_waypoints(
    file: BinaryIO, encoding: str | None, decimal: str | None, degrees: bool
) -> Floats:
    """Return a row (x, y, yaw) for each waypoint, in radians, with NaN for a free heading."""
    table = TableReader(Source(file, encoding), _find_layout)
    header = table.header
    prefix = next(iter(header.columns))[:-1]
    # --degrees is also for the flags and the output, so a file that states its unit may differ.
    unit = header.units.get(f"{prefix}yaw")
    numbers = NumberReader(header, table.delimiter, decimal, unit == "degrees" if unit else degrees)
    parts, count = [], 0
    for block in table:
        if (count := count + len(block.lines)) > MAX_WAYPOINTS:
            raise LimitError(f"it holds more than the limit of {MAX_WAYPOINTS:,} waypoints")
        values = numbers.read(block)
        for field in (f"{prefix}x", f"{prefix}y"):
            numbers.refuse(block, field, np.isnan(values[field]), "is empty")
        yaws = yaws_of(values, prefix, block.place)
        parts.append(np.column_stack((values[f"{prefix}x"], values[f"{prefix}y"], yaws)))
        table.warn_of_a_total(block)
    if not parts:
        raise InvalidInputError("it holds no waypoints")
    if unused := [i for i in header.others() if not names.is_label(as_western(header.names[i]))]:
        free = "" if names.has_heading(header.columns, prefix) else "; headings are free"
        warn(f"not used of the waypoints' columns: {header.listed(unused)}{free}")
    return np.concatenate(parts)


def _find_layout(lines: list[str]) -> Layout:
    """A header stands above the first row of numbers. Of several, the nearest counts."""
    above: list[int] = []
    for first, line in enumerate(lines[:MAX_TITLE_LINES]):
        delimiter = None if is_marked(lines[first]) else _delimiter_of_numbers(lines, first)
        if delimiter is None:
            above += [first] * bool(line.strip())
            continue
        for candidate in reversed(above):
            if layout := _named(lines, candidate, first, delimiter):
                return layout
        if not _has_header_below(lines, first):
            return _unnamed(lines, above, first, delimiter)
    limit = f" in its first {MAX_TITLE_LINES:,} lines" * (len(lines) > MAX_TITLE_LINES)
    raise InvalidInputError(
        f"it holds no waypoints{limit}: a row needs the numbers x and y, with commas, semicolons,"
        " tabs or spaces between them"
    )


def _is_number(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(re.sub(r"(?<=\d)[\xa0\u202f]", "", as_western(cell))) is not None


def _delimiter_of_numbers(lines: list[str], first: int) -> str | None:
    """What parts a line into cells of which two or more are numbers."""
    if _SPACED_DECIMAL_COMMAS.fullmatch(lines[first]):
        return BLANKS
    for delimiter in _DELIMITERS:
        cells = [cell for cell in row_at(lines, first, delimiter)[0] if cell.strip()]
        count = sum(map(_is_number, cells))
        if count >= 2 and (delimiter != BLANKS or count >= len(cells) - 1):  # Else it is prose.
            return delimiter
    return None


def _readings(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[list[str], int, str]]:
    """The names that a line may hold, with the lines that they take and what parts them."""
    comment = is_marked(lines[first]) and _COMMENT.match(lines[first])
    text = lines[first][comment.end() :] if comment else lines[first]
    for each in dict.fromkeys(delimiter + _DELIMITERS):
        top = _UNIT_APART.sub("", text) if each == BLANKS else text
        cells, height = row_at([top, *([] if comment else lines[first + 1 :])], 0, each)
        yield cells, height, each


def _named(lines: list[str], first: int, numbers_at: int, delimiter: str) -> Layout | None:
    """The layout, if line `first` names x and y for the numbers below it."""
    for cells, height, parted_by in _readings(lines, first, delimiter):
        prefix = names.pose_prefix(columns_of(cells), "goal")
        is_comment = is_marked(lines[first])
        if prefix is None:
            continue
        width = len([cell for cell in row_at(lines, numbers_at, delimiter)[0] if cell])
        if parted_by == BLANKS and (is_comment or delimiter != BLANKS) and len(cells) != width:
            continue  # Prose, such as "x and y in metres"
        header = Header.parse(cells, first + 1, names.pose_fields(prefix))
        return Layout(first, height, delimiter if is_comment else parted_by, header)
    return None


def _has_header_below(lines: list[str], first: int) -> bool:
    """Whether these numbers, such as a date, are only part of a title."""
    return any(
        names.pose_prefix(columns_of(row_at(lines, below, delimiter)[0]), "goal") is not None
        for below in range(first + 1, min(len(lines), MAX_TITLE_LINES))
        if not is_marked(lines[below]) and re.search("(?i)x.*y|y.*x", lines[below])
        for delimiter in DELIMITERS
    )


def _unnamed(lines: list[str], above: list[int], first: int, delimiter: str) -> Layout:
    """Go by position: x, y and perhaps yaw, after any column of text."""
    rows = [
        row_at(lines, index, delimiter)[0]
        for index in range(first, len(lines))
        if lines[index].strip() and not is_marked(lines[index])
    ]
    width = max(index for row in rows for index, cell in enumerate(row) if cell.strip()) + 1
    _check_title(lines, above, delimiter, width)
    columns = [[row[index].strip() for row in rows if index < len(row)] for index in range(width)]
    numeric = [index for index, cells in enumerate(columns) if any(map(_is_number, cells))]
    leading = [cell for cell in columns[numeric[0]] if cell]
    counts = len(leading) > 2 and leading[0] in "01" and all(map(str.isdecimal, leading))
    if counts and len(numeric) > 2 and np.all(np.diff([float(cell) for cell in leading]) == 1):
        if len(numeric) > 3:
            raise InvalidInputError(f"column {numeric[0] + 1} may count the rows: {_HOW_TO_NAME}")
        warn(f"the waypoints are read as x, y, yaw, though x counts the rows: {_HOW_TO_NAME}")
    if len(numeric) > 3:
        warn(
            f"the waypoints have no header, so of their {len(numeric)} numbers the first two are"
            f" read as x and y, and headings are free: {_HOW_TO_NAME}"
        )
    fields = dict(zip(numeric, ("x", "y", "yaw")[: 3 if len(numeric) == 3 else 2], strict=False))
    cells = [fields.get(index, "") for index in range(width)]
    return Layout(first, 0, delimiter, Header.parse(cells, first + 1, names.pose_fields("")))


def _check_title(lines: list[str], above: list[int], delimiter: str, width: int) -> None:
    """Neither a broken first row nor a header with other names may pass for a title."""
    for index in above:
        cells = [
            cell.strip() for cell in next(_readings(lines, index, delimiter))[0] if cell.strip()
        ]
        shown = repr(as_western(lines[index]).strip()[:60])
        if is_marked(lines[index]):
            if index == above[-1] and len(cells) == width and not any(map(_is_number, cells)):
                warn(f"line {index + 1}, {shown}, names no x and y, so columns go by position")
        elif cells and _is_number(cells[0]):
            raise InvalidInputError(f"line {index + 1}: {shown} is not the two numbers x and y")
        elif len(cells) >= width or (len(cells) > 1 and delimiter != BLANKS):
            raise InvalidInputError(f"line {index + 1}: the header {shown} lacks x and y")
