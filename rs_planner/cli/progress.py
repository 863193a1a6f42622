"""Signs of life on standard error, shown only on a terminal."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rs_planner.cli.streams import tell

_BAR_WIDTH = 30
_SECONDS_BETWEEN_DRAWINGS = 0.1
_SECONDS_OF_PATIENCE = 3.0


def _is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def explaining_a_wait(reason: str) -> Iterator[None]:
    """Give the reason if the block takes long."""
    timer = threading.Timer(_SECONDS_OF_PATIENCE, tell, [reason])
    if _is_watched():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


class Progress:
    """Counts rows. Use it in a `with` block, which wipes the bar at the end."""

    def __init__(self, *, wanted: bool) -> None:
        self._visible = wanted and _is_watched()
        self._rows = 0
        self._drawn_at = -_SECONDS_BETWEEN_DRAWINGS
        self._drawn_width = 0

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn_width:
            self._draw("")

    def advance(self, rows: int, share: float | None) -> None:
        """Add rows. `share` is how much of the input is done, where its size is known."""
        self._rows += rows
        if not self._visible or time.monotonic() - self._drawn_at < _SECONDS_BETWEEN_DRAWINGS:
            return
        self._drawn_at = time.monotonic()
        text = f"{self._rows:,} rows"
        if share is not None:
            text = f"{share:4.0%} [{'#' * round(share * _BAR_WIDTH):{_BAR_WIDTH}}] {text}"
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        self._draw(text[: columns - 1])

    def _draw(self, text: str) -> None:
        print(f"\r{text:{self._drawn_width}}\r", end="", file=sys.stderr, flush=True)
        self._drawn_width = len(text)
