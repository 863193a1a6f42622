"""Reads numbers with a decimal point or a decimal comma, and never guesses between the two."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.cli.arguments import doubt_about, split_unit
from rs_planner.cli.table.header import Header
from rs_planner.cli.table.reader import Block
from rs_planner.cli.table.source import as_western
from rs_planner.errors import InvalidInputError, warn
from rs_planner.option_table import Kind
from rs_planner.tables.headings import from_degrees
from rs_planner.tables.names import OPTION_COLUMNS, is_angle, is_length

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_USUAL_MARK = {",": ".", " ": ".", ";": ","}  # for each delimiter that has one
_MAY_BE_INFINITE = {field for field, option in OPTION_COLUMNS.items() if option.may_be_infinite}
_GROUPS = {field for field, option in OPTION_COLUMNS.items() if option.kind is Kind.GROUP}
_SWITCHES = {field for field, option in OPTION_COLUMNS.items() if option.kind is Kind.SWITCH}
_SWITCH = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "y", "on", "wahr", "vrai"), 1.0),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "off", "falsch", "faux"), 0.0),
}
_PLAIN_CHARACTERS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u200b": None, "\ufeff": None}
    | dict.fromkeys("\xa0\u2009\u202f", " ")
)
# Spreadsheets keep a number as text with a leading apostrophe, or as ="1.5".
_AS_TEXT = re.compile(r"'(.*)|=\"(.*)\"")
# 1.234 and 1,234 are each a little over one in some countries, and over a thousand in others.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])(\d{{3}}(?P=group)|\d\d,)*\d{{3}})"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}


class NumberReader:
    """Reads the numeric columns of one table, and learns its decimal mark from them."""

    def __init__(self, header: Header, delimiter: str, decimal: str | None, degrees: bool) -> None:
        self._degrees = degrees
        self._doubted: set[str] = set()
        self._header = header
        self._usual = _USUAL_MARK.get(delimiter)
        self._stated = next((mark for mark, name in _MARK_NAMES.items() if name == decimal), None)
        self._decimal_marks: set[str] = set()
        self._group_marks: set[str] = set()

    @property
    def decimal(self) -> str | None:
        """The table's decimal mark, or None while it has both or shows neither."""
        if self._stated or not self._decimal_marks:
            return self._stated or self._usual
        return next(iter(self._decimal_marks)) if len(self._decimal_marks) == 1 else None

    def read(self, block: Block) -> dict[str, NDArray[np.float64]]:
        """Return the values of each field, with NaN for an empty cell. Angles come in radians."""
        columns = self._header.columns.items()
        fields = {field: block.columns[index] for field, index in columns if field not in _GROUPS}
        texts = {field: "\0".join(cells) for field, cells in fields.items()}
        for field, text in texts.items():
            for mark in _MARK_NAMES.keys() - self._decimal_marks:
                if mark in text:
                    self._learn(mark, fields[field], field)

        values = {}
        for field, cells in fields.items():
            quick = None if field in _SWITCHES else self._read_plain(cells, texts[field])
            numbers, units = self._read_each(block, field) if quick is None else (quick, {})
            values[field] = (
                self._radians(block, field, numbers, units) if is_angle(field) else numbers
            )
        return values

    def refuse(self, block: Block, field: str, is_bad: NDArray[np.bool_], cause: str) -> None:
        """Name the first bad cell of a column, if there is one. It takes the place of {}."""
        if is_bad.any():
            raise InvalidInputError(self._about(block, field, is_bad, cause))

    def _about(self, block: Block, field: str, rows: NDArray[np.bool_], text: str) -> str:
        row, index = int(rows.argmax()), self._header.columns[field]
        cell = as_western(block.columns[index][row]).strip()
        return f"{self._header.place(block.lines[row], index)}: {text.format(cell)}"

    def _radians(
        self, block: Block, field: str, angles: NDArray[np.float64], units: dict[int, str]
    ) -> NDArray[np.float64]:
        """A cell's own unit counts first, then its column's, then the table's."""
        stated, is_tolerance = self._header.units.get(field), field in OPTION_COLUMNS
        degrees = stated == "degrees" if stated else self._degrees
        in_degrees, bare = np.full(len(angles), degrees), angles.copy()
        in_degrees[list(units)] = [unit == "degrees" for unit in units.values()]
        bare[list(units)] = math.nan
        if not stated and field not in self._doubted:
            rows, doubt = doubt_about(bare, degrees, is_tolerance=is_tolerance)
            if not rows.any() and not degrees and in_degrees.any():
                rows = np.nan_to_num(bare) != 0
                doubt = (
                    "{} is read as radians, though others are in degrees: give --degrees if it is"
                )
            if rows.any():
                self._doubted.add(field)
                warn(self._about(block, field, rows, doubt))
        if not in_degrees.any():
            return angles
        converted = np.radians(angles) if is_tolerance else from_degrees(angles)
        return np.where(in_degrees, converted, angles)

    def _learn(self, mark: str, cells: Sequence[str], field: str) -> None:
        """Note what the mark does in the cells that can be read in only one way."""
        for text in (split_unit(_tidied(cell))[0] for cell in cells if mark in cell):
            if _is_ambiguous(text, field):
                continue
            if _NUMBER[mark].fullmatch(text):
                self._decimal_marks.add(mark)
                return
            if _NUMBER[_OTHER_MARK[mark]].fullmatch(text):
                self._group_marks.add(mark)

    def _read_plain(self, cells: Sequence[str], text: str) -> NDArray[np.float64] | None:
        """Read a column at once if `float` cannot misread it."""
        marks = [mark for mark in _MARK_NAMES if mark in text]
        if marks not in ([], [self.decimal]) or any(letter in text for letter in "_nN"):
            return None  # float would accept 1_000, nan and inf
        if marks == [","]:
            cells = text.replace(",", ".").split("\0")
        if "" in cells:
            cells = [cell or "nan" for cell in cells]
        try:
            values = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _read_each(self, block: Block, field: str) -> tuple[NDArray[np.float64], dict[int, str]]:
        """Return the numbers, and the unit of each row whose cell states one."""
        index = self._header.columns[field]
        values, units = np.empty(len(block.lines)), {}
        allowed = ("degrees", "radians") if is_angle(field) else ("metres",) * is_length(field)
        for row, cell in enumerate(block.columns[index]):
            try:
                text, unit = split_unit(_tidied(cell))
                if unit is not None:
                    if unit not in allowed:
                        raise ValueError(f"must be in {' or '.join(allowed) or 'no unit'}")
                    units[row] = unit
                values[row] = self._number(text, field)
            except ValueError as error:
                place = self._header.place(block.lines[row], index)
                raise InvalidInputError(f"{place}: {as_western(cell)[:40]!r} {error}") from None
        return values, units

    def _number(self, text: str, field: str) -> float:
        if not text:
            return math.nan
        if field in _SWITCHES:
            if text.lower() not in _SWITCH:
                raise ValueError("is neither true nor false")
            return _SWITCH[text.lower()]
        if field in _MAY_BE_INFINITE and text.lower() in ("inf", "infinity", "∞"):
            return math.inf
        for mark in self._stated or self._possible_marks(text, field):
            if match := _NUMBER[mark].fullmatch(text):
                if match["group"] and match["group"] == self.decimal:
                    break  # 1.234.567 is what 1.234567 becomes in a spreadsheet of another locale
                bare = text.replace(match["group"], "") if match["group"] else text
                value = float(bare.replace(mark, "."))
                if math.isinf(value):
                    raise ValueError("is too large")
                return value
        stated = f" with a decimal {_MARK_NAMES[self._stated]}" if self._stated else ""
        hint = "; an empty cell leaves the heading free" if field in ("goal_yaw", "yaw") else ""
        raise ValueError(f"is not a number{stated}{hint}")

    def _possible_marks(self, text: str, field: str) -> str:
        """Return the decimal marks to try on a cell, in order."""
        mark, other = (",", ".") if "," in text else (".", ",")
        if not _is_ambiguous(text, field):
            return mark + other
        if mark == self.decimal:
            return mark
        if mark in self._group_marks - self._decimal_marks:
            return other
        raise ValueError(
            f"is ambiguous, since its {_MARK_NAMES[mark]} may mark decimals or thousands: "
            "give --decimal point or --decimal comma"
        )


def _is_ambiguous(text: str, field: str) -> bool:
    # Nobody writes an angle of thousands with a separator, nor a part of a quaternion.
    return is_length(field) and bool(_AMBIGUOUS.fullmatch(text))


def _tidied(cell: str) -> str:
    if not cell.isascii():
        cell = as_western(cell).translate(_PLAIN_CHARACTERS)
    cell = cell.strip()
    match = _AS_TEXT.fullmatch(cell)
    return (match[1] or match[2] or "") if match else cell
