"""Where results and messages go."""

from __future__ import annotations

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from rs_planner.files import replacing


def tell(message: str) -> None:
    """Write one line to standard error."""
    if sys.stderr is not None:
        print("rs-planner:", *message.splitlines(), file=sys.stderr)


def standard_output() -> BinaryIO:
    """Open standard output with a buffer of its own, which repeats a write that fell short."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed", "standard output")
    return open(sys.stdout.fileno(), "wb", closefd=False)


@contextmanager
def whole_file(path: str) -> Iterator[BinaryIO]:
    """Open a file that appears complete or not at all."""
    with replacing(path) as temporary:
        try:
            with open(temporary, "wb") as file:
                yield file
        except OSError as error:
            error.filename = error.filename or path  # a full disk names no file
            raise
