"""Ends a search on time, and cuts compiled work into slices between which it can be ended."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator

from rs_planner import checks
from rs_planner.backends.waiting import working_time
from rs_planner.errors import InvalidInputError, PlanningTimeoutError

_LONGEST_SLICE = 0.003
"""Seconds. Each slice gives up the interpreter's lock, which a busy thread is slow to give back."""
_SLICES_PER_TIMEOUT = 50
_GROWTH = 8
"""The most times that a slice exceeds the one before."""


class Deadline:
    """A time-out that starts now, and an event that ends it early. Compiling does not count."""

    def __init__(self, timeout: float, cancel: threading.Event | None) -> None:
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise InvalidInputError(f"cancel must be a threading.Event or None, got {cancel!r}")
        endless = isinstance(timeout, float) and timeout == math.inf
        self._timeout = timeout if endless else checks.positive("timeout", timeout)
        self._cancel = cancel
        self._end = working_time() + self._timeout

    def check_cancel(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise PlanningTimeoutError("the search was cancelled")

    def check(self) -> None:
        self.check_cancel()
        if working_time() >= self._end:
            raise PlanningTimeoutError(f"the search timed out after {self._timeout:g} s")

    def slices(self, size: int) -> Iterator[int]:
        """Yield amounts of work that each take a moment. Results must not depend on them."""
        moment = min(_LONGEST_SLICE, self._timeout / _SLICES_PER_TIMEOUT)
        while True:
            self.check()
            began = working_time()
            yield size
            taken = max(working_time() - began, moment / _GROWTH)
            size = max(round(size * moment / taken), 1)

    def ranges(self, count: int, size: int) -> Iterator[tuple[int, int]]:
        """Yield consecutive ranges that cover `count` items, each of which takes a moment."""
        begin = 0
        for length in self.slices(size):
            yield begin, min(begin + length, count)
            begin += length
            if begin >= count:
                return
