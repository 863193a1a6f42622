"""Recognises the columns of a table of queries by their names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from rs_planner.cli.table.source import as_western
from rs_planner.errors import InvalidInputError

REQUIRED = ("start_x", "start_y", "start_yaw", "goal_x", "goal_y")
ANGLES = ("start_yaw", "goal_yaw")
ANSWERS = ("length", "word", "final_heading")

_FIELDS = {
    **{name.replace("_", ""): name for name in (*REQUIRED, "goal_yaw", "turning_radius")},
    **{f"{end}{word}": f"{end}_yaw" for end in ("start", "goal") for word in ("heading", "theta")},
    "radius": "turning_radius",
}
_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "metres"),
    **dict.fromkeys(("rad", "radian", "radians"), "radians"),
    **dict.fromkeys(("deg", "degree", "degrees"), "degrees"),
    **{unit: unit for unit in ("mm", "cm", "km", "ft", "feet", "in", "inch", "inches")},
}
_NAME = re.compile(f"({'|'.join(_FIELDS)})(?:in)?({'|'.join(_UNITS)})?")
_ANGLE_WORD = re.compile("yaw|heading|theta|angle|orientation|phi$|psi$|[θφψ]")


@dataclass
class Header:
    """The row that names the columns.

    Attributes:
        names: Its cells, as they were written.
        line: Its line in the file.
        columns: The index of each field that it has, such as "start_x".
        units: The unit of each field whose name states one, as in "start_yaw (deg)".
    """

    names: Sequence[str]
    line: int
    columns: dict[str, int]
    units: dict[str, str]

    @classmethod
    def parse(cls, names: Sequence[str], line: int) -> Header:
        """Recognise the names, and refuse a header that could be misread."""
        header = cls(names, line, {}, {})
        plain = [_plain(name) for name in names]
        for index, name in enumerate(plain):
            match = _NAME.fullmatch(name)
            if match and not (match[1] == "radius" and any("turningradius" in n for n in plain)):
                header._add(_FIELDS[match[1]], index, _UNITS.get(match[2]))
        if missing := [field for field in REQUIRED if field not in header.columns]:
            raise InvalidInputError(f"line {line}: the header lacks {', '.join(missing)}")
        header._refuse_near_misses(plain)
        return header

    def take_units(self, cells: Sequence[str]) -> bool:
        """Return whether the row below the names holds their units, and if so take them."""
        row = dict(enumerate(cells))
        given = {field: row.get(index, "").strip() for field, index in self.columns.items()}
        words = {field: _plain(cell) for field, cell in given.items()}
        if not any(given.values()) or not set(words.values()) <= {"", *_UNITS}:
            return False
        for field, word in words.items():
            self._add_unit(field, _UNITS.get(word))
        return True

    def place(self, line: int, index: int) -> str:
        """Name a cell for a message."""
        return f"line {line}, column {index + 1} ({as_western(self.names[index]).strip()})"

    def uses_degrees(self, flag: bool) -> bool:
        """Return whether angles are in degrees, by the header or by --degrees."""
        stated = {self.units.get(field) for field in ANGLES if field in self.columns}
        if flag or "degrees" in stated:
            for field in ANGLES:
                unit = self.units.get(field)
                if field in self.columns and (unit == "radians" or not (flag or unit)):
                    other = "--degrees is given" if flag else "the other angle is"
                    raise self._refusal(self.columns[field], f"is not in degrees, but {other}")
            return True
        return False

    def with_answers(self) -> tuple[list[str], list[int]]:
        """Return the output's header, and the indices of its three answers.

        The answers of an earlier run are replaced. Any other column is the user's and stays.
        """
        names, plain = list(self.names), [_plain(name) for name in self.names]
        suffixes = ("", *(f"_{count}" for count in range(2, len(names) + 3)))
        for suffix in suffixes:
            wanted = [name + suffix for name in ANSWERS]
            found = [plain.index(_plain(name)) for name in wanted if _plain(name) in plain]
            if len(found) == len(ANSWERS):
                return names, found
            if not found:
                break
        return names + wanted, list(range(len(names), len(names) + len(ANSWERS)))

    def _add(self, field: str, index: int, unit: str | None) -> None:
        if field in self.columns:
            raise self._refusal(index, f"repeats {field}, of column {self.columns[field] + 1}")
        self.columns[field] = index
        self._add_unit(field, unit)

    def _add_unit(self, field: str, unit: str | None) -> None:
        if unit is None:
            return
        allowed = ["radians", "degrees"] if field in ANGLES else ["metres"]
        if field in self.units:
            allowed = [self.units[field]]
        if unit not in allowed:
            cause = f"must be in {' or '.join(allowed)}, not in {unit}"
            raise self._refusal(self.columns[field], cause)
        self.units[field] = unit

    def _refuse_near_misses(self, plain: Sequence[str]) -> None:
        """An optional column that went unrecognised would silently change every answer."""
        for index, name in enumerate(plain):
            if index in self.columns.values() or name.startswith("finalheading"):
                continue
            for field, telltale in (("goal_yaw", _ANGLE_WORD), ("turning_radius", "^turn.*rad")):
                if field not in self.columns and (
                    re.search(telltale, name) or get_close_matches(name, [_plain(field)], 1, 0.85)
                ):
                    raise self._refusal(
                        index,
                        f"may be meant as {field}: name it so, or add an empty {field} column",
                    )

    def _refusal(self, index: int, cause: str) -> InvalidInputError:
        return InvalidInputError(f"{self.place(self.line, index)}: {cause}")


def count_fields(cells: Sequence[str]) -> int:
    """Return how many different fields the cells of a row name."""
    matches = (_NAME.fullmatch(_plain(cell)) for cell in cells)
    return len({_FIELDS[match[1]] for match in matches if match})


def _plain(name: str) -> str:
    """Drop letter case, spaces and punctuation."""
    name = unicodedata.normalize("NFKC", as_western(name)).casefold().replace("°", "deg")
    return re.sub(r"[\W_]", "", name)
