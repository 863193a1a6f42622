"""Runs a command of rs-planner, and turns each failure into one line and a status."""

from __future__ import annotations

import signal
import sys
import warnings
from collections.abc import Sequence

from rs_planner._version import __version__
from rs_planner.cli import batch, distance_map, plan
from rs_planner.cli import compile as compile_all
from rs_planner.cli.arguments import Parser, UsageError
from rs_planner.cli.streams import tell
from rs_planner.errors import InvalidInputError, PlanningError, PlanningWarning

FAILED = 1
BAD_INPUT = 2
# A shell reports a program that a signal ended as 128 plus the signal's number.
INTERRUPTED = 130
PIPE_CLOSED = 141

_ENDING = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP", "SIGQUIT")]

_EXAMPLES = """\
examples:
  rs-planner plan --start 0 0 0 --goal 2 3 1.57 --turning-radius 1.5
  rs-planner batch queries.csv --turning-radius 1.5 --output answers.csv
  rs-planner map --turning-radius 1.5 --picture headings.png

Metres and radians; x is forward, y is left and yaw is counter-clockwise.
'rs-planner COMMAND --help' shows a command's flags and more examples.
"""


def build_parser() -> Parser:
    """Return the parser of the whole command line."""
    parser = Parser(
        prog="rs-planner", description="Shortest paths for car-like robots.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"rs-planner {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    modules = {"plan": plan, "batch": batch, "map": distance_map, "compile": compile_all}
    for name, module in modules.items():
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.DESCRIPTION, epilog=module.EXAMPLES
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run rs-planner and return its exit status."""
    # One that is ignored, as under nohup, stays so.
    heeded = [number for number in _ENDING if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, _leave) for number in heeded}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", PlanningWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            _run(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        return PIPE_CLOSED
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except PlanningError as error:
        tell(f"error: {error}")
        return BAD_INPUT if isinstance(error, InvalidInputError) else FAILED
    except OSError as error:
        tell(f"error: {error.filename or 'input or output'}: {error.strerror or error}")
        return FAILED
    except MemoryError:
        tell("error: out of memory")
        return FAILED
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    return 0


def _leave(number: int, _: object) -> None:
    """Leave through the `finally` blocks, which remove unfinished files, and undisturbed."""
    for each in _ENDING:
        signal.signal(each, signal.SIG_IGN)
    sys.exit(128 + number)


def _run(argv: Sequence[str]) -> None:
    arguments = build_parser().read(argv)
    if arguments.command is None:
        raise UsageError("give a command: plan, batch, map or compile (see 'rs-planner --help')")
    arguments.run(arguments)
