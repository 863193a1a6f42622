"""The columns of a CSV file, by the names of `rs_planner.tables`, and their units."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from rs_planner.cli.table.source import as_western
from rs_planner.errors import InvalidInputError
from rs_planner.tables.names import UNITS, Columns, is_angle, is_length, plain, recognise


def columns_of(cells: Sequence[str]) -> Columns:
    """Return what the cells of a row would mean as names."""
    return recognise([as_western(cell) for cell in cells])


@dataclass
class Header:
    """The row that names the columns.

    Attributes:
        names: Its cells, as they were written.
        line: Its line in the file.
        columns: The index of each field that is read, such as "start_x". The first is an x.
        units: The unit of each field whose name states one, as in "start_yaw (deg)".
    """

    names: Sequence[str]
    line: int
    columns: dict[str, int]
    units: dict[str, str]

    @classmethod
    def parse(cls, names: Sequence[str], line: int, fields: Collection[str]) -> Header:
        """Find the columns of those fields that are there, and refuse what could be misread."""
        found = columns_of(names)
        columns = {field: found.places[field] for field in fields if field in found.places}
        header = cls(names, line, columns, {})
        for index, field in found.repeats.items():
            if field in columns:
                raise header.refusal(index, f"repeats {field}, of column {columns[field] + 1}")
        for field in columns:
            header._add_unit(field, found.units.get(field))
        return header

    @property
    def key(self) -> int:
        """A column in which every row has a number."""
        return next(iter(self.columns.values()))

    def others(self) -> list[int]:
        """Return the columns that are not read."""
        return sorted(set(range(len(self.names))) - set(self.columns.values()))

    def take_units(self, cells: Sequence[str]) -> bool:
        """Return whether the row below the names holds their units, and if so take them."""
        row = dict(enumerate(cells))
        given = {field: row.get(index, "").strip() for field, index in self.columns.items()}
        words = {field: plain(as_western(cell)) for field, cell in given.items()}
        words = {f: word for f, word in words.items() if is_angle(f) or is_length(f)}
        is_stated = any(given.values()) or any(plain(cell) in UNITS for cell in cells)
        if not is_stated or not set(words.values()) <= {"", *UNITS}:
            return False
        for field, word in words.items():
            self._add_unit(field, UNITS.get(word))
        return True

    def name(self, index: int) -> str:
        """Name a column for a message."""
        return as_western(self.names[index]).strip() or f"column {index + 1}"

    def listed(self, indices: Iterable[int]) -> str:
        """Name several columns for a message."""
        return ", ".join(map(self.name, indices))

    def place(self, line: int, index: int) -> str:
        """Name a cell for a message."""
        return f"line {line}, column {index + 1} ({as_western(self.names[index]).strip()})"

    def uses_degrees(self, flag: bool) -> bool:
        """Return whether angles are in degrees, by the header or by --degrees."""
        units = {field: self.units.get(field) for field in self.columns if field.endswith("yaw")}
        if flag or "degrees" in units.values():
            for field, unit in units.items():
                if unit == "radians" or not (flag or unit):
                    other = "--degrees is given" if flag else "the other angle is"
                    raise self.refusal(self.columns[field], f"is not in degrees, but {other}")
            return True
        return False

    def refusal(self, index: int, cause: str) -> InvalidInputError:
        """Return the error for a column's name."""
        return InvalidInputError(f"{self.place(self.line, index)}: {cause}")

    def _add_unit(self, field: str, unit: str | None) -> None:
        if unit is None:
            return
        allowed = ["radians", "degrees"] if is_angle(field) else ["metres"]
        if field in self.units:
            allowed = [self.units[field]]
        if unit not in allowed:
            cause = f"must be in {' or '.join(allowed)}, not in {unit}"
            raise self.refusal(self.columns[field], cause)
        self.units[field] = unit
