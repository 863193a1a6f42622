"""Cuts work on arrays into blocks that suit the backend, and spreads them over threads."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from rs_planner.backends.selection import uses_numba
from rs_planner.errors import hold_warnings, warn

T = TypeVar("T")
Index = tuple[Any, ...]

# Rows at a time. Compiled blocks outlast Python's work between them a hundredfold; NumPy's keep
# their hundred or so temporaries within the processor's cache.
COMPILED_BLOCK, NUMPY_BLOCK = 65_536, 8_192
# Blocks that a thread takes at once. Threads that fill the same fresh page wait for each other.
LONGEST_RUN = 16


def block_rows() -> int:
    return COMPILED_BLOCK if uses_numba() else NUMPY_BLOCK


def spread(work: Callable[[T], None], items: Sequence[T], threads: int) -> None:
    """Do the work for each item, on up to `threads` threads.

    The warnings and the earliest error reach the caller, whichever thread met them.
    """
    threads = min(threads, len(items))
    if threads <= 1:
        for item in items:
            work(item)
        return
    taken, taking, stop = 0, threading.Lock(), threading.Event()
    errors: dict[int, Exception] = {}
    held: list[str] = []

    def next_run() -> range:
        """Runs shrink towards the end, so that the threads finish together."""
        nonlocal taken
        with taking:
            first, share = taken, (len(items) - taken) // (2 * threads)
            taken = min(first + min(max(share, 1), LONGEST_RUN), len(items))
            return range(first, taken)

    def serve() -> None:
        while not stop.is_set() and (run := next_run()):
            try:
                for place in run:
                    work(items[place])
            except Exception as error:
                errors[run.start] = error
                stop.set()

    def assist() -> None:
        hold_warnings(held)
        serve()

    others = [threading.Thread(target=assist) for _ in range(threads - 1)]
    try:
        for thread in others:
            thread.start()
        serve()
    finally:
        stop.set()
        for thread in filter(threading.Thread.is_alive, others):
            thread.join()
    for message in held:
        warn(message)
    if errors:
        raise errors[min(errors)]


def pieces(shape: tuple[int, ...], size: int) -> Iterator[Index]:
    """Indices that cut a C-ordered array into contiguous pieces of at most `size` elements."""
    inner = math.prod(shape[1:])
    if not shape:
        yield (...,)
    elif inner > size:
        for first in range(shape[0]):
            yield from ((first, *rest) for rest in pieces(shape[1:], size))
    elif inner:
        for first in range(0, shape[0], size // inner):
            yield (slice(first, first + size // inner),)
