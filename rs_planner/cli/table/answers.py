"""Plans the rows of a table, and puts the answers beside them."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import rs_planner as rs
from rs_planner.cli import options
from rs_planner.cli.planners import Planners, choose_backend
from rs_planner.cli.table import queries
from rs_planner.cli.table.numbers import NumberReader
from rs_planner.cli.table.reader import Block, TableReader
from rs_planner.cli.table.row_options import row_options
from rs_planner.cli.table.writer import as_text, number_cells
from rs_planner.errors import InvalidInputError, held_warnings, warn
from rs_planner.tables.headings import Floats, yaws_of
from rs_planner.tables.names import COST_COLUMNS, OPTION_COLUMNS, has_heading

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NO_PATH = (
    *(rs.StartBlockedError, rs.GoalBlockedError, rs.OutsideMapError),
    *(rs.NoRouteError, rs.PlanningTimeoutError),
)
_MANY_ROWS = 2_000  # With options. NumPy then takes longer than Numba needs to load.
_WORTH_A_BATCH = 64  # Rows with the same costs, on average
_OF_COSTS = {"costs", *COST_COLUMNS}


class _Queries(NamedTuple):
    """A free goal has NaN as its yaw."""

    starts: Floats
    goals: Floats
    radii: Floats


class _Paths(NamedTuple):
    """A row without a path has NaN as its length and end, and one without limits as its time."""

    lengths: Floats
    words: Sequence[str]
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
        planners: Planners,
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
        self._flags = options.of_a_query(arguments, self._degrees)
        self._flags |= options.given_for("Path.trajectory", arguments)
        in_use = {*self._flags, *header.columns.keys() & OPTION_COLUMNS.keys()}
        options.refuse_lone_flags(in_use - (header.columns.keys() & options.NEEDS.keys()))
        if not has_heading(header.columns, "goal_"):
            options.warn_of_a_free_heading(in_use)
        self._one_by_one = bool(in_use - _OF_COSTS) or arguments.map is not None
        self._has_own_costs = bool(header.columns.keys() & _OF_COSTS)
        costs = self._flags.get("costs") or rs.Costs()
        is_weighted = costs != rs.Costs() and math.inf not in (costs.forward, costs.reverse)
        is_slow = self._one_by_one or self._has_own_costs or is_weighted
        many = first is not None and len(first.lines) > _MANY_ROWS
        choose_backend(worth_compiling=(is_slow and many) or arguments.map is not None)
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
            groups = None if self._one_by_one else self._by_costs(block, values)
            paths = _plan_at_once(rows, groups, self._known_words) if groups else None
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
            columns[index] = paths.words if is_word else number_cells(numbers[name], self._decimal)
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

    def _by_costs(self, block: Block, values: dict[str, Floats]) -> dict[rs.Costs | None, Any]:
        """A mask of the rows for each of their costs, unless too few have the same."""
        if not self._has_own_costs:
            return {self._flags.get("costs"): True}
        numbers: dict[rs.Costs | None, int] = {}
        each_options = row_options(self._flags, self._header, block, values)
        groups = np.array(
            [numbers.setdefault(own.get("costs"), len(numbers)) for own in each_options]
        )
        if _WORTH_A_BATCH * len(numbers) > len(groups):
            return {}
        return {costs: groups == number for costs, number in numbers.items()}

    def _plan_each(self, block: Block, rows: _Queries, values: dict[str, Floats]) -> _Paths:
        count = len(block.lines)
        lengths, times = np.full((2, count), np.nan)
        words, ends = [""] * count, np.full((count, 3), np.nan)
        each_options = row_options(self._flags, self._header, block, values)
        starts, goals, radii = (array.tolist() for array in rows)
        for row, (line, goal) in enumerate(zip(block.lines, goals, strict=True)):
            planner = self._planners.for_radius(radii[row])
            try:
                end = goal[:2] if np.isnan(goal[2]) else goal
                keywords = next(each_options)
                limits, start_speed = keywords.pop("limits", None), keywords.pop("start_speed", 0.0)
                if limits is None and start_speed:
                    raise InvalidInputError(f"start_speed={start_speed} needs limits")
                with held_warnings() as held:
                    path = planner.plan(starts[row], end, **keywords)
                for message in held:
                    warn(f"line {line}: {message}")
                if limits is not None:
                    motion = path.trajectory(limits, path.length or 1.0, start_speed=start_speed)
                    times[row] = motion.duration
            except InvalidInputError as error:
                raise InvalidInputError(f"line {line}: {error}") from error
            except _NO_PATH as error:
                self.failures += 1
                warn(f"line {line} has no path: {error}")
            else:
                lengths[row], words[row], ends[row] = path.length, path.word, path.end
        return _Paths(lengths, words, ends, times)


def _plan_at_once(
    rows: _Queries, groups: dict[rs.Costs | None, Any], known_words: dict[float, str]
) -> _Paths:
    """`groups` has a mask of the rows for each of their costs."""
    starts, goals, radii = rows
    lengths, ends = np.empty(len(starts)), np.empty_like(goals)
    words, is_free = np.empty(len(starts), object), np.isnan(goals[:, 2])
    for costs, group in groups.items():
        for size, chosen in ((2, is_free & group), (3, ~is_free & group)):
            if chosen.any():
                arguments = starts[chosen], goals[chosen, :size], radii[chosen]
                paths = rs.plan_many(*arguments, costs=costs)
                lengths[chosen], ends[chosen] = paths.length, paths.end
                words[chosen] = _words_of(paths, known_words)
    return _Paths(lengths, words.tolist(), ends, np.full(len(starts), np.nan))


def _words_of(paths: rs.PathBatch, known: dict[float, str]) -> NDArray[np.object_]:
    """Build one `Path` for each new pattern of signs, since the signs alone decide the word."""
    signs = np.sign(np.hstack((paths.segment_curvatures, paths.segment_lengths)))
    codes = (signs * 3.0 ** np.arange(signs.shape[1])).sum(axis=1)
    patterns, examples, pattern_of_row = np.unique(codes, return_index=True, return_inverse=True)
    for pattern, row in zip(patterns.tolist(), examples.tolist(), strict=True):
        if pattern not in known:
            known[pattern] = paths[row].word
    return np.array([known[pattern] for pattern in patterns.tolist()], object)[pattern_of_row]
