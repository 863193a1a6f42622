"""The header of a table of queries: where it is, what of it goes unused, and where answers go."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from rs_planner.cli.options import WAYPOINT_OPTIONS
from rs_planner.cli.table.header import Header, columns_of
from rs_planner.cli.table.reader import DELIMITERS, MAX_TITLE_LINES, Block, Layout, row_at
from rs_planner.cli.table.source import as_western
from rs_planner.errors import InvalidInputError, warn
from rs_planner.option_table import Kind, options_of
from rs_planner.tables import names
from rs_planner.timing.limits import LIMIT_NAMES

ANSWERS = ("length", "word", "final_heading")
END = ("final_x", "final_y", "goal_miss")  # More answers, where a path may end beside its goal
TIME = "final_time"  # One more, under limits
POSITIONS = ("start_x", "start_y", "goal_x", "goal_y")

_QUERY = (*names.pose_fields("start_"), *names.pose_fields("goal_"), "turning_radius")
_ENOUGH_FIELDS = len(POSITIONS) + 1
_ANGLE_WORD = "yaw|heading|theta|angle|orientation|phi$|psi$|[θφψ]"
_HEADING_HINT = "^goal|dir|bearing|course|azimuth|rot|quat"
_FOR_ALL_ROWS = ("map", "footprint", *options_of("Planner"))
_ONLY_FOR_PLAN = (*WAYPOINT_OPTIONS, "previous")
_OPTION_NAMES = {
    names.plain(name): name for name in (*names.OPTION_COLUMNS, *_FOR_ALL_ROWS, *_ONLY_FOR_PLAN)
}
_LIKENESS = 0.85  # Of a name with a slip in it to the right one, by difflib's measure


def find_header(lines: list[str]) -> Layout:
    """Take the first line that names a whole query."""
    best, most = None, 0
    for first in range(min(len(lines), MAX_TITLE_LINES)):
        for delimiter in DELIMITERS:
            cells, height = row_at(lines, first, delimiter)
            if (count := len(columns_of(cells).places.keys() & set(_QUERY))) > most:
                best, most = (first, height, delimiter, cells), count
        if most >= _ENOUGH_FIELDS:
            break
    limit = f"; at most {MAX_TITLE_LINES - 1} lines of title may stand above it"
    limit *= len(lines) > MAX_TITLE_LINES and (best is None or most < _ENOUGH_FIELDS - 1)
    if best is None:
        raise InvalidInputError(
            "no header found: a line must name the columns start_x, start_y, start_yaw, goal_x, "
            f"goal_y and goal_yaw, with commas, semicolons or tabs between them{limit}"
        )
    first, height, delimiter, cells = best
    header = Header.parse(cells, first + 1, (*_QUERY, *names.OPTION_COLUMNS))
    missing = [field for field in POSITIONS if field not in header.columns]
    missing += ["start_yaw"] * (not names.has_heading(header.columns, "start_"))
    if missing:
        raise InvalidInputError(f"line {first + 1}: the header lacks {', '.join(missing)}{limit}")
    _refuse_near_misses(header)
    return Layout(first, height, delimiter, header)


def _refuse_near_misses(header: Header) -> None:
    """An optional column that went unrecognised would silently change every answer."""
    telltales = {}
    if not names.has_heading(header.columns, "goal_"):
        telltales["goal_yaw"] = _ANGLE_WORD
    if "turning_radius" not in header.columns:
        telltales["turning_radius"] = "^turn.*rad"
    outranked = columns_of(header.names).outranked
    for index in header.others():
        name = _plain(header, index)
        if name.startswith("finalheading") or index in outranked:
            continue
        for field, telltale in telltales.items():
            if re.search(telltale, name) or get_close_matches(
                name, [names.plain(field)], 1, _LIKENESS
            ):
                cause = f"may be meant as {field}: name it so, or add an empty {field} column"
                raise header.refusal(index, cause)


def settle_columns(header: Header, block: Block, flags: Collection[str]) -> None:
    """Leave to the user the columns that only look like options, and name all that is unused.

    `flags` has the names of those that were typed.
    """
    for field, option in names.OPTION_COLUMNS.items():
        index = header.columns.get(field)
        if index is None:
            continue
        cells = [cell for cell in block.columns[index] if cell.strip()]
        is_group = option.kind is Kind.GROUP
        sign = "=" if is_group else "" if option.kind is Kind.SWITCH else r"(?i)\d|inf"
        if option.needs_a_map and "map" not in flags:
            cause = "it needs --map"
        elif option.needs and option.needs not in (*flags, *header.columns):
            cause = f"it needs --{option.needs}"
        elif cells and not any(re.search(sign, cell) for cell in cells):
            form = f"NAME={option.unit.placeholder}" if is_group else "numbers"
            cause = f"it holds no {form}"
        else:
            continue
        del header.columns[field]
        warn(f"the column {header.name(index)} is copied and not applied: {cause}")

    found = columns_of(header.names)
    known = [found.places.get(field) for field in ("turning_radius", *names.OPTION_COLUMNS)]
    unknown = [index for index in header.others() if index not in known]
    is_timed = "limits" in (*flags, *header.columns)
    for index in list(unknown):
        if why := _why_unused(header, index, found.outranked.get(index), is_timed):
            warn(f"the column {header.name(index)} is copied and not applied: {why}")
            unknown.remove(index)
    if not names.has_heading(header.columns, "goal_"):
        doubtful = [i for i in unknown if _may_be_heading(_plain(header, i), block.columns[i])]
        if doubtful:
            warn(
                "there is no goal_yaw, nor goal_qz and goal_qw, so headings are free; copied and"
                f" not applied: {header.listed(doubtful)}"
            )


def _why_unused(
    header: Header, index: int, outranked_for: str | None, is_timed: bool
) -> str | None:
    name = _plain(header, index)
    if outranked_for is not None and outranked_for in _QUERY:
        return f"another gives {outranked_for}"
    for limit in LIMIT_NAMES:
        # Without any limits, a column of speeds is the user's own.
        match = re.fullmatch(f"(limits?|max)?{names.plain(limit)}(limit)?(ms2?|mps2?|1ms)?", name)
        if match and (is_timed or match[1] or match[2]):
            return f"write {limit}=… after --limits, or in a column named limits"
    if close := get_close_matches(name.removesuffix("m"), _OPTION_NAMES, 1, _LIKENESS):
        option = _OPTION_NAMES[close[0]]
        if option in names.OPTION_COLUMNS:
            return None if name == "cost" else f"is it meant as {option}?"
        if option in _ONLY_FOR_PLAN:
            return f"only 'rs-planner plan' takes {option}"
        return f"--{option.replace('_', '-')} sets that for all rows"
    if re.search("tolerance|tol$", name):
        return "is it meant as heading_tolerance or position_tolerance?"
    return None


def _may_be_heading(name: str, cells: Sequence[str]) -> bool:
    if not names.may_be_heading(name) or name.startswith(("start", "final", "word", "goalmiss")):
        return False
    return bool(re.search(_HEADING_HINT, name) or re.match(r"\W*\d", next(filter(None, cells), "")))


def with_answers(
    header: Header, with_end: bool, is_timed: bool
) -> tuple[list[str], dict[str, int]]:
    """Return the output's header, and the index of each answer in it.

    The answers of an earlier run are replaced. Any other column is the user's and stays.
    """
    cells = list(header.names)
    taken = [_plain(header, index) for index in range(len(cells))]

    def place(answers: Sequence[str], *, add: bool, after: int = -1) -> dict[str, int]:
        for suffix in ("", *(f"_{count}" for count in range(2, len(taken) + 3))):
            wanted = [names.plain(name + suffix) for name in answers]
            found = [taken.index(name) for name in wanted if name in taken]
            if len(found) == len(answers) and min(found) > after:
                return dict(zip(answers, found, strict=True))
            if not found:
                break
        if not add:
            return {}
        cells.extend(name + suffix for name in answers)
        return {name: index for index, name in enumerate(answers, len(cells) - len(answers))}

    places = place(ANSWERS, add=True) | place(END, add=with_end)
    # Only a column after the answers of an earlier run can be that run's.
    return cells, places | place([TIME], add=is_timed, after=places["word"])


def _plain(header: Header, index: int) -> str:
    return names.plain(as_western(header.names[index]))
