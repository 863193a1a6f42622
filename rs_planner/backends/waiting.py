"""The wait for the compiler: it is announced if it is long, and no time-out counts it."""

import contextlib
import gc
import math
import sys
import threading
import time
from collections.abc import Iterator

_PATIENCE = 1.5
"""Seconds of compiling that pass without a word. The word is then out before two have passed."""
_PAUSE = 2.0
"""Seconds. Compiles that follow each other more closely are one wait."""
_SUBJECTS = {
    "rs_planner.neighbours": "the index of poses",
    "rs_planner.obstacles": "the obstacle planner",
    "rs_planner.kernel.smooth": "the solver for smooth steering",
    "rs_planner.preferences.smooth": "the solver for smooth steering",
    "rs_planner.kernel.weighted": "the solvers for costs and waypoints",
    "rs_planner.preferences": "the solvers for costs and waypoints",
}


class _Thread(threading.local):
    waited = 0.0
    subject: str | None = None


class _Wait:
    """A run of compiles. Only the thread that holds the compiler changes it."""

    def __init__(self) -> None:
        self.seconds, self.ended, self.announced = 0.0, -math.inf, ""


_thread, _wait = _Thread(), _Wait()


def working_time() -> float:
    """A clock in seconds that stands still while this thread waits for machine code."""
    return time.monotonic() - _thread.waited


@contextlib.contextmanager
def off_the_clock() -> Iterator[None]:
    began = working_time()
    try:
        yield
    finally:
        _thread.waited = time.monotonic() - began


@contextlib.contextmanager
def announced_as(subject: str) -> Iterator[None]:
    """Name all that this thread compiles meanwhile. An empty subject is not announced."""
    outer = _thread.subject
    _thread.subject = subject if outer is None else outer
    try:
        yield
    finally:
        _thread.subject = outer


@contextlib.contextmanager
def compiling(module: str) -> Iterator[None]:
    """Surrounds the compiling of a module's function, which the cache did not have."""
    global _wait
    began = time.monotonic()
    if began - _wait.ended > _PAUSE:
        _wait = _Wait()
    subject = _thread.subject
    if subject is None:  # Only a caller who names its work can add to what was said.
        guesses = (_SUBJECTS[name] for name in _SUBJECTS if module.startswith(name))
        subject = _wait.announced or next(guesses, "the solvers")
    timer = threading.Timer(_PATIENCE - _wait.seconds, _announce, (_wait, subject))
    timer.daemon = True
    if subject and subject != _wait.announced:
        with contextlib.suppress(RuntimeError):  # No thread is to be had.
            timer.start()
    collects = gc.isenabled()
    gc.disable()  # It would walk the compiler's growing heap again and again.
    try:
        yield
    finally:
        timer.cancel()
        if collects:
            gc.enable()
        _wait.ended = time.monotonic()
        _wait.seconds += _wait.ended - began


def _announce(wait: _Wait, subject: str) -> None:
    before, wait.announced = wait.announced, subject
    if before == subject or sys.stderr is None:
        return
    with contextlib.suppress(OSError, ValueError):  # It is closed.
        sys.stderr.write(
            f"rs_planner is compiling {subject}. The result is kept for later runs, and"
            " `rs-planner compile` does all compiling ahead.\n"
        )
        sys.stderr.flush()
