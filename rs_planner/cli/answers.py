"""Plans the rows of a table, and puts the answers beside them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

import rs_planner as rs
from rs_planner.cli.output import tell
from rs_planner.cli.table.header import ANGLES, REQUIRED
from rs_planner.cli.table.numbers import NumberReader
from rs_planner.cli.table.reader import Block, TableReader
from rs_planner.cli.table.writer import as_text
from rs_planner.errors import InvalidInputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]

_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|average|mean):?", re.IGNORECASE)


class Answers:
    """Turns the blocks of one table into the columns of the output.

    Attributes:
        header_rows: The output's header, and its row of units if the input has one.
    """

    def __init__(
        self, table: TableReader, turning_radius: float | None, degrees: bool, decimal: str | None
    ) -> None:
        self._header = header = table.header
        if turning_radius is None and "turning_radius" not in header.columns:
            raise InvalidInputError("give --turning-radius, or add a turning_radius column")
        self._turning_radius = np.nan if turning_radius is None else turning_radius
        self._degrees = header.uses_degrees(degrees)
        self._numbers = NumberReader(header, table.delimiter, decimal)
        self._known_words: dict[float, str] = {}
        self._decimal: str | None = None
        names, self._answer_columns = header.with_answers()
        self._width = len(names)
        self.header_rows = [as_text(names)]
        if table.units_row:
            self.header_rows.append(
                as_text(table.units_row + [""] * (len(names) - len(table.units_row)))
            )

    def for_block(self, block: Block) -> list[Sequence[str]]:
        """Return the block's columns with the answers."""
        starts, goals, radii = self._queries(block)
        try:
            length, word, heading = _plan(starts, goals, radii, self._known_words)
        except InvalidInputError:
            _name_the_line(block.lines, starts, goals, radii)
            raise
        if self._degrees:
            heading = np.degrees(heading)
        self._decimal = self._decimal or self._numbers.decimal or "."

        columns = list(block.columns)
        for index in sorted(set(range(len(columns))) - set(self._header.columns.values())):
            self._warn_of_a_total(block, index)
            columns[index] = as_text(columns[index])
        columns += [()] * (self._width - len(columns))
        answers = (_written(length, self._decimal), word, _written(heading, self._decimal))
        for index, cells in zip(self._answer_columns, answers, strict=True):
            columns[index] = cells
        return columns

    def _queries(self, block: Block) -> tuple[Floats, Floats, Floats]:
        """Return starts, goals and radii. A free goal has NaN as its yaw."""
        empty = np.full(len(block.lines), np.nan)
        values = {"goal_yaw": empty, "turning_radius": empty} | self._numbers.read(block)
        for field in REQUIRED:
            self._refuse(block, field, np.isnan(values[field]), "is empty")
        radii = values["turning_radius"]
        radii = np.where(np.isnan(radii), self._turning_radius, radii)
        self._refuse(block, "turning_radius", np.isnan(radii), "is empty: give --turning-radius")
        self._refuse(block, "turning_radius", radii <= 0, "must be positive, got {}")
        if self._degrees:
            with np.errstate(invalid="ignore"):  # older NumPy warns of the NaNs of free goals
                values |= {field: np.radians(np.fmod(values[field], 360)) for field in ANGLES}
        poses = np.column_stack([values[field] for field in (*REQUIRED, "goal_yaw")])
        return poses[:, :3], poses[:, 3:], radii

    def _warn_of_a_total(self, block: Block, index: int) -> None:
        """A spreadsheet's last row of sums is a valid query, and might be meant as one."""
        if _TOTAL.fullmatch(label := block.columns[index][-1].strip()):
            place = self._header.place(block.lines[-1], index)
            tell(f"warning: {place}: the row {label!r} is planned like any other")

    def _refuse(self, block: Block, field: str, is_bad: NDArray[np.bool_], cause: str) -> None:
        if is_bad.any():
            row, index = int(is_bad.argmax()), self._header.columns[field]
            place = self._header.place(block.lines[row], index)
            raise InvalidInputError(f"{place}: {cause.format(block.columns[index][row].strip())}")


def _plan(
    starts: Floats, goals: Floats, radii: Floats, known_words: dict[float, str]
) -> tuple[Floats, list[str], Floats]:
    """Return each path's length, word and final heading."""
    length, heading = np.empty((2, len(starts)))
    word = np.empty(len(starts), dtype=object)
    is_free = np.isnan(goals[:, 2])
    for rows, size in ((is_free, 2), (~is_free, 3)):
        if rows.any():
            paths = rs.plan_many(starts[rows], goals[rows, :size], radii[rows])
            length[rows], word[rows], heading[rows] = (
                paths.length,
                _words(paths, known_words),
                paths.end[:, 2],
            )
    return length, word.tolist(), heading


def _words(paths: rs.PathBatch, known: dict[float, str]) -> NDArray[np.object_]:
    """Build one `Path` for each new pattern of signs, since the signs alone decide the word."""
    signs = np.sign(np.hstack((paths.segment_curvatures, paths.segment_lengths)))
    codes = (signs * 3.0 ** np.arange(signs.shape[1])).sum(axis=1)
    patterns, examples, pattern_of_row = np.unique(codes, return_index=True, return_inverse=True)
    for pattern, row in zip(patterns.tolist(), examples.tolist(), strict=True):
        if pattern not in known:
            known[pattern] = paths[row].word
    return np.array([known[pattern] for pattern in patterns.tolist()], dtype=object)[pattern_of_row]


def _name_the_line(lines: Sequence[int], starts: Floats, goals: Floats, radii: Floats) -> None:
    """Raise the library's error again for the row that caused it, with its line."""
    for line, start, goal, radius in zip(lines, starts, goals, radii, strict=True):
        try:
            rs.plan(start, goal[~np.isnan(goal)], radius)
        except InvalidInputError as error:
            raise InvalidInputError(f"line {line}: {error}") from error


def _written(values: Floats, decimal: str) -> list[str]:
    """Write the 15 digits that a spreadsheet holds, which also hides the rounding of degrees."""
    text = "%.15g\n" * len(values) % tuple((values + 0.0).tolist())
    return text.replace(".", decimal).split("\n")[:-1]
