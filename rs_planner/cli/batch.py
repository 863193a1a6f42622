"""rs-planner batch: a CSV of queries in, the same rows with their answers out."""

from __future__ import annotations

import argparse
import itertools
import os
import stat
import sys
from typing import BinaryIO

from rs_planner.cli import arguments as flags
from rs_planner.cli import options
from rs_planner.cli.arguments import Parser, UsageError
from rs_planner.cli.planners import Planners
from rs_planner.cli.progress import Progress
from rs_planner.cli.streams import STANDARD_STREAM, named_input, standard_output, whole_file
from rs_planner.errors import InvalidInputError, NoRouteError

SUMMARY = "plan every row of a CSV file"
DESCRIPTION = """\
Read queries from CSV, and write the same rows with length, word and final_heading.

The header names start_x, start_y, start_yaw, goal_x, goal_y, goal_yaw and, if rows
have their own, turning_radius, in any order. An empty goal_yaw leaves the heading
free. A column named as a preference, such as approach, takes the flag's place in
its row. Other columns are kept."""
EXAMPLES = """\
examples:
  rs-planner batch queries.csv --turning-radius 1.5 --output answers.csv
  cat queries.csv | rs-planner batch --turning-radius 1.5 --degrees | head
  rs-planner batch queries.csv --turning-radius 1.5 --costs reverse=2 cusp=0.5 \\
      --position-tolerance 0.2
"""

_STDOUT_DESCRIPTOR = 1


def add_arguments(parser: Parser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add("input", nargs="?", metavar="FILE", help="the queries (default, or -: standard input)")
    flags.add_turning_radius(parser, required=False)
    flags.add_degrees(parser)
    add(
        "--output",
        "-o",
        default=STANDARD_STREAM,
        metavar="FILE",
        help="write here, in the input's encoding (default: standard output, in UTF-8)",
    )
    flags.add_dialect(parser)
    options.add_preferences(parser)
    options.add_timing(parser, "add final_time, the seconds of the fastest drive")
    options.add_obstacles(parser)


def run(arguments: argparse.Namespace) -> None:
    """Answer the rows a block at a time."""
    options.refuse_unused_flags(arguments, "footprint")
    if arguments.input is None and sys.stdin is not None and sys.stdin.isatty():
        raise UsageError("give a CSV file, or pipe one in (see 'rs-planner batch --help')")
    if arguments.output.lower().endswith((".xlsx", ".xls", ".ods")):
        raise UsageError(f"--output is written as CSV, so it cannot be {arguments.output!r}")
    options.given_for("Planner.plan", arguments)
    options.given_for("Path.trajectory", arguments)
    planners = Planners(arguments)
    with named_input(STANDARD_STREAM if arguments.input is None else arguments.input) as file:
        failures = _answer_all(file, arguments, planners)
    if failures:
        raise NoRouteError(f"rows without a path, whose answers are empty: {failures:,}")


def _answer_all(file: BinaryIO, arguments: argparse.Namespace, planners: Planners) -> int:
    """Return how many rows have no path."""
    # Imported here, so that the other commands do not wait for their patterns to compile.
    from rs_planner.cli.table.answers import Answers
    from rs_planner.cli.table.queries import find_header
    from rs_planner.cli.table.reader import TableReader
    from rs_planner.cli.table.source import Source
    from rs_planner.cli.table.writer import TableWriter

    to_file = arguments.output != STANDARD_STREAM
    in_place = _is_same_file(file, arguments.output if to_file else _STDOUT_DESCRIPTOR)
    if in_place and not to_file:
        raise InvalidInputError("it is also standard output; --output can replace it safely")
    source = Source(file, arguments.encoding)
    table = TableReader(source, find_header)
    rest = iter(table)
    first = next(rest, None)
    answers = Answers(table, first, arguments, planners)

    destination = whole_file(arguments.output) if to_file else standard_output()
    with destination as output, Progress(wanted=not output.isatty()) as progress:
        blocks = map(answers.for_block, itertools.chain([first] if first else [], rest))
        columns = next(blocks, None)  # before any output, so that a small bad file gives none
        writer = TableWriter(output, source, table, to_file)
        if to_file:
            # Excel needs its "sep=;" line. A title stays only where it would otherwise be lost.
            kept = (line for line in table.title if in_place or _names_delimiter(line))
            writer.write_text("".join(kept))
        writer.write_columns(list(zip(*answers.header_rows, strict=True)))
        while columns is not None:
            writer.write_columns(columns)
            progress.advance(len(columns[0]), source.share_read())
            columns = next(blocks, None)
    return answers.failures


def _names_delimiter(line: str) -> bool:
    return line.lower().strip('"\r\n')[:-1] == "sep="


def _is_same_file(file: BinaryIO, other: str | int) -> bool:
    status = os.fstat(file.fileno())
    return (
        stat.S_ISREG(status.st_mode)
        and os.path.exists(other)
        and os.path.samestat(status, os.stat(other))
    )
