"""Reads numbers with a decimal point or a decimal comma, and never guesses between the two."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.cli.table.header import ANGLES, Header
from rs_planner.cli.table.reader import Block
from rs_planner.cli.table.source import as_western
from rs_planner.errors import InvalidInputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_USUAL_MARK = {",": ".", ";": ","}  # for each delimiter that has one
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

    def __init__(self, header: Header, delimiter: str, decimal: str | None) -> None:
        self._header = header
        self._usual = _USUAL_MARK.get(delimiter)
        self._stated = decimal
        self._decimal_marks: set[str] = set()
        self._group_marks: set[str] = set()

    @property
    def decimal(self) -> str | None:
        """The table's decimal mark, or None while it has both or shows neither."""
        if self._stated or not self._decimal_marks:
            return self._stated or self._usual
        return next(iter(self._decimal_marks)) if len(self._decimal_marks) == 1 else None

    def read(self, block: Block) -> dict[str, NDArray[np.float64]]:
        """Return the values of each field, with NaN for an empty cell."""
        fields = {field: block.columns[index] for field, index in self._header.columns.items()}
        texts = {field: "\0".join(cells) for field, cells in fields.items()}
        for field, cells in fields.items():
            for mark in _MARK_NAMES.keys() - self._decimal_marks:
                if mark in texts[field]:
                    self._learn(mark, cells, field)

        values = {}
        for field, cells in fields.items():
            quick = self._read_plain(cells, texts[field])
            values[field] = self._read_each(block, field) if quick is None else quick
        return values

    def _learn(self, mark: str, cells: Sequence[str], field: str) -> None:
        """Note what the mark does in the cells that can be read in only one way."""
        for text in (_tidied(cell) for cell in cells if mark in cell):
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

    def _read_each(self, block: Block, field: str) -> NDArray[np.float64]:
        index = self._header.columns[field]
        values = np.empty(len(block.lines))
        for row, cell in enumerate(block.columns[index]):
            try:
                values[row] = self._number(_tidied(cell), field)
            except ValueError as error:
                place = self._header.place(block.lines[row], index)
                raise InvalidInputError(f"{place}: {as_western(cell)[:40]!r} {error}") from None
        return values

    def _number(self, text: str, field: str) -> float:
        if not text:
            return math.nan
        for mark in self._stated or self._possible_marks(text, field):
            if match := _NUMBER[mark].fullmatch(text):
                if match["group"] and match["group"] == self.decimal:
                    break  # 1.234.567 is what 1.234567 becomes in a spreadsheet of another locale
                digits = text.replace(match["group"], "") if match["group"] else text
                value = float(digits.replace(mark, "."))
                if math.isinf(value):
                    raise ValueError("is too large")
                return value
        stated = f" with a decimal {_MARK_NAMES[self._stated]}" if self._stated else ""
        hint = "; an empty cell leaves the heading free" if field == "goal_yaw" else ""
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
    # Nobody writes an angle of thousands with a separator.
    return field not in ANGLES and bool(_AMBIGUOUS.fullmatch(text))


def _tidied(cell: str) -> str:
    if not cell.isascii():
        cell = as_western(cell).translate(_PLAIN_CHARACTERS)
    cell = cell.strip()
    match = _AS_TEXT.fullmatch(cell)
    return (match[1] or match[2] or "") if match else cell
