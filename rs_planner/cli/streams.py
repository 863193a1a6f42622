"""Where input comes from, and where results and messages go."""

from __future__ import annotations

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import BinaryIO

from rs_planner.errors import InvalidInputError
from rs_planner.files import replacing

STANDARD_STREAM = "-"


def tell(message: str) -> None:
    """Write one line to standard error."""
    if sys.stderr is not None:
        with suppress(OSError):  # The terminal may be gone.
            print("rs-planner:", *message.splitlines(), file=sys.stderr)


@contextmanager
def named_input(name: str) -> Iterator[BinaryIO]:
    """Open a file, or standard input for "-", and put its name before any complaint about it."""
    is_piped = name == STANDARD_STREAM
    if is_piped and sys.stdin is None:
        raise OSError(errno.EBADF, "it is closed", "standard input")
    with nullcontext(sys.stdin.buffer) if is_piped else open(name, "rb") as file:
        try:
            yield file
        except InvalidInputError as error:
            raise InvalidInputError(f"{'standard input' if is_piped else name}: {error}") from error


def standard_output() -> BinaryIO:
    """Open standard output with a buffer of its own, which repeats a write that fell short."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed", "standard output")
    return open(sys.stdout.fileno(), "wb", closefd=False)


@contextmanager
def whole_file(path: str) -> Iterator[BinaryIO]:
    """Open a file that appears complete or not at all."""
    with replacing(path) as temporary, open(temporary, "wb") as file:
        yield file
