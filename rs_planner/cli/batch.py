"""rs-planner batch: a CSV of queries in, the same rows with their answers out."""

from __future__ import annotations

import argparse
import codecs
import errno
import os
import stat
import sys
from contextlib import nullcontext
from typing import BinaryIO

from rs_planner.cli import arguments as flags
from rs_planner.cli.arguments import Parser, UsageError
from rs_planner.cli.output import standard_output, whole_file
from rs_planner.cli.progress import Progress
from rs_planner.errors import InvalidInputError

SUMMARY = "plan every row of a CSV file"
DESCRIPTION = """\
Read queries from CSV, and write the same rows with length, word and final_heading.

The header names start_x, start_y, start_yaw, goal_x, goal_y, goal_yaw and, if rows
have their own, turning_radius, in any order. An empty goal_yaw leaves the heading
free. Other columns are kept."""
EXAMPLES = """\
examples:
  rs-planner batch queries.csv --turning-radius 1.5 --output answers.csv
  cat queries.csv | rs-planner batch --turning-radius 1.5 --degrees | head
"""

_STANDARD_STREAM = "-"
_STDOUT_DESCRIPTOR = 1
_DECIMAL_MARKS = {"point": ".", "comma": ","}


def add_arguments(parser: Parser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add("input", nargs="?", metavar="FILE", help="the queries (default, or -: standard input)")
    flags.add_turning_radius(parser, required=False)
    flags.add_degrees(parser)
    add(
        "--output",
        "-o",
        default=_STANDARD_STREAM,
        metavar="FILE",
        help="write here, in the input's encoding (default: standard output, in UTF-8)",
    )
    add(
        "--decimal",
        choices=tuple(_DECIMAL_MARKS),
        help="the decimal mark, for a file that does not show whether 1.234 is over a thousand",
    )
    add(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="the code page, such as cp1251, of a file that is not Unicode",
    )


def _encoding(name: str) -> str:
    try:
        "a".encode(name)  # refuses codecs that are not for text
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"unknown encoding {name!r}") from None
    return codecs.lookup(name).name


def run(arguments: argparse.Namespace) -> None:
    """Answer the rows a block at a time."""
    is_piped = arguments.input in (None, _STANDARD_STREAM)
    if is_piped and sys.stdin is None:
        raise OSError(errno.EBADF, "it is closed", "standard input")
    if arguments.input is None and sys.stdin.isatty():
        raise UsageError("give a CSV file, or pipe one in (see 'rs-planner batch --help')")
    if arguments.output.lower().endswith((".xlsx", ".xls", ".ods")):
        raise UsageError(f"--output is written as CSV, so it cannot be {arguments.output!r}")
    with nullcontext(sys.stdin.buffer) if is_piped else open(arguments.input, "rb") as file:
        try:
            _answer_all(file, arguments)
        except InvalidInputError as error:
            name = "standard input" if is_piped else arguments.input
            raise InvalidInputError(f"{name}: {error}") from error


def _answer_all(file: BinaryIO, arguments: argparse.Namespace) -> None:
    # Imported here, so that the other commands do not wait for their patterns to compile.
    from rs_planner.cli.answers import Answers
    from rs_planner.cli.table.reader import TableReader
    from rs_planner.cli.table.source import Source
    from rs_planner.cli.table.writer import TableWriter

    to_file = arguments.output != _STANDARD_STREAM
    in_place = _is_same_file(file, arguments.output if to_file else _STDOUT_DESCRIPTOR)
    if in_place and not to_file:
        raise InvalidInputError("it is also standard output; --output can replace it safely")
    source = Source(file, arguments.encoding)
    table = TableReader(source)
    decimal = _DECIMAL_MARKS.get(arguments.decimal)
    answers = Answers(table, arguments.turning_radius, arguments.degrees, decimal)

    destination = whole_file(arguments.output) if to_file else standard_output()
    with destination as output, Progress(wanted=not output.isatty()) as progress:
        blocks = map(answers.for_block, table)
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


def _names_delimiter(line: str) -> bool:
    return line.lower().strip('"\r\n')[:-1] == "sep="


def _is_same_file(file: BinaryIO, other: str | int) -> bool:
    status = os.fstat(file.fileno())
    return (
        stat.S_ISREG(status.st_mode)
        and os.path.exists(other)
        and os.path.samestat(status, os.stat(other))
    )
