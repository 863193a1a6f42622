"""Plans the rows of a table, and puts the answers beside them."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import rs_planner as rs
from rs_planner.cli import options
from rs_planner.cli.table import queries
from rs_planner.cli.table.numbers import NumberReader
from rs_planner.cli.table.reader import Block, TableReader
from rs_planner.cli.table.row_options import row_options
from rs_planner.cli.table.writer import as_text
from rs_planner.errors import InvalidInputError, warn
from rs_planner.tables.headings import Floats, yaws_of
from rs_planner.tables.names import OPTIONS, has_heading

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NO_PATH = (
    *(rs.StartBlockedError, rs.GoalBlockedError, rs.OutsideMapError),
    *(rs.NoRouteError, rs.PlanningTimeoutError),
)
_MANY_ROWS = 2_000  # With options. NumPy then takes longer than Numba needs to load.


class _Queries(NamedTuple):
    """A free goal has NaN as its yaw."""

    starts: Floats
    goals: Floats
    radii: Floats


class _Paths(NamedTuple):
    """A row without a path has NaN as its length and end, and one without limits as its time."""

    lengths: Floats
    words: list[str]
    ends: Floats
    times: Floats


class Answers:
    """Turns the blocks of one table, of which it is shown the first, into the output's columns.

    Attributes:
        header_rows: The output's header, and its row of units if the input has one.
        failures: How many rows so far have no path among the obstacles.
    """

    def __init__(
        self,
        table: TableReader,
        first: Block | None,
        arguments: argparse.Namespace,
        planners: options.Planners,
    ) -> None:
        self._table = table
        self._header = header = table.header
        if arguments.turning_radius is None and "turning_radius" not in header.columns:
            raise InvalidInputError("give --turning-radius, or add a turning_radius column")
        if first is not None:
            queries.settle_columns(header, first, options.given(arguments, *vars(arguments)))
        self._turning_radius = arguments.turning_radius or np.nan
        self._degrees = header.uses_degrees(arguments.degrees)
        self._numbers = NumberReader(header, table.delimiter, arguments.decimal, self._degrees)
        self._flags = options.of_a_query(arguments, self._degrees) | options.of_timing(arguments)
        in_use = {*self._flags, *header.columns.keys() & set(OPTIONS)}
        options.refuse_lone_flags(in_use - (header.columns.keys() & options.NEEDS.keys()))
        if not has_heading(header.columns, "goal_"):
            options.warn_of_a_free_heading(in_use)
        self._one_by_one = bool(in_use) or arguments.map is not None
        many = bool(in_use) and first is not None and len(first.lines) > _MANY_ROWS
        options.choose_backend(worth_compiling=many or arguments.map is not None)
        self._planners = planners
        self._known_words: dict[float, str] = {}
        self._decimal: str | None = None
        self.failures = 0

        names, self._answer_columns = queries.with_answers(
            header, "position_tolerance" in in_use, "limits" in in_use
        )
        self._width = len(names)
        self.header_rows = [as_text(names)]
        if table.units_row:
            self.header_rows.append(
                as_text(table.units_row + [""] * (len(names) - len(table.units_row)))
            )

    def for_block(self, block: Block) -> list[Sequence[str]]:
        """Return the block's columns with the answers."""
        values = self._numbers.read(block)
        rows = self._queries(block, values)
        try:
            paths = None if self._one_by_one else _plan_at_once(rows, self._known_words)
        except InvalidInputError:
            paths = None  # One by one, the error comes with its line.
        paths = paths or self._plan_each(block, rows, values)
        self._decimal = self._decimal or self._numbers.decimal or "."

        self._table.warn_of_a_total(block)
        columns = list(block.columns)
        for index in self._header.others():
            columns[index] = as_text(columns[index])
        columns += [()] * (self._width - len(columns))
        x, y, yaw = paths.ends.T
        numbers = {"length": paths.lengths, "final_x": x, "final_y": y, queries.TIME: paths.times}
        numbers["final_heading"] = np.degrees(yaw) if self._degrees else yaw
        if "goal_miss" in self._answer_columns:
            numbers["goal_miss"] = np.hypot(x - rows.goals[:, 0], y - rows.goals[:, 1])
        for name, index in self._answer_columns.items():
            is_word = name == "word"
            columns[index] = paths.words if is_word else _written(numbers[name], self._decimal)
        return columns

    def _queries(self, block: Block, values: dict[str, Floats]) -> _Queries:
        poses = []
        for end in ("start_", "goal_"):
            yaws = yaws_of(values, end, block.place)
            poses.append(np.column_stack((values[f"{end}x"], values[f"{end}y"], yaws)))
        heading = "start_yaw" if "start_yaw" in values else "start_qw"
        for field in ("start_x", "start_y", heading, "goal_x", "goal_y"):
            self._numbers.refuse(block, field, np.isnan(values[field]), "is empty")
        radii = values.get("turning_radius", np.full(len(block.lines), np.nan))
        radii = np.where(np.isnan(radii), self._turning_radius, radii)
        refuse = self._numbers.refuse
        refuse(block, "turning_radius", np.isnan(radii), "is empty: give --turning-radius")
        refuse(block, "turning_radius", radii <= 0, "must be positive, got {}")
        return _Queries(poses[0], poses[1], radii)

    def _plan_each(self, block: Block, rows: _Queries, values: dict[str, Floats]) -> _Paths:
        count = len(block.lines)
        lengths, times = np.full((2, count), np.nan)
        paths = _Paths(lengths, [""] * count, np.full((count, 3), np.nan), times)
        each_options = row_options(self._flags, self._header, block, values)
        starts, goals, radii = (array.tolist() for array in rows)
        for row, (line, goal) in enumerate(zip(block.lines, goals, strict=True)):
            planner = self._planners.for_radius(radii[row])
            try:
                end = goal[:2] if np.isnan(goal[2]) else goal
                wishes = next(each_options)
                limits, start_speed = wishes.pop("limits", None), wishes.pop("start_speed", 0.0)
                if limits is None and start_speed:
                    raise InvalidInputError(f"start_speed={start_speed} needs limits")
                path = planner.plan(starts[row], end, **wishes)
                if limits is not None:
                    motion = path.trajectory(limits, path.length or 1.0, start_speed=start_speed)
                    times[row] = motion.duration
            except InvalidInputError as error:
                raise InvalidInputError(f"line {line}: {error}") from error
            except _NO_PATH as error:
                self.failures += 1
                warn(f"line {line} has no path: {error}")
            else:
                paths.lengths[row], paths.words[row], paths.ends[row] = (
                    path.length,
                    path.word,
                    path.end,
                )
        return paths


def _plan_at_once(rows: _Queries, known_words: dict[float, str]) -> _Paths:
    starts, goals, radii = rows
    lengths, ends = np.empty(len(starts)), np.empty_like(goals)
    words = np.empty(len(starts), dtype=object)
    is_free = np.isnan(goals[:, 2])
    for chosen, size in ((is_free, 2), (~is_free, 3)):
        if chosen.any():
            paths = rs.plan_many(starts[chosen], goals[chosen, :size], radii[chosen])
            lengths[chosen], ends[chosen] = paths.length, paths.end
            words[chosen] = _words(paths, known_words)
    return _Paths(lengths, words.tolist(), ends, np.full(len(starts), np.nan))


def _words(paths: rs.PathBatch, known: dict[float, str]) -> NDArray[np.object_]:
    """Build one `Path` for each new pattern of signs, since the signs alone decide the word."""
    signs = np.sign(np.hstack((paths.segment_curvatures, paths.segment_lengths)))
    codes = (signs * 3.0 ** np.arange(signs.shape[1])).sum(axis=1)
    patterns, examples, pattern_of_row = np.unique(codes, return_index=True, return_inverse=True)
    for pattern, row in zip(patterns.tolist(), examples.tolist(), strict=True):
        if pattern not in known:
            known[pattern] = paths[row].word
    return np.array([known[pattern] for pattern in patterns.tolist()], dtype=object)[pattern_of_row]


def _written(values: Floats, decimal: str) -> list[str]:
    """Write the 15 digits that a spreadsheet holds, which also hides the rounding of degrees."""
    text = "%.15g\n" * len(values) % tuple((values + 0.0).tolist())
    return text.replace(".", decimal).replace("nan", "").split("\n")[:-1]
