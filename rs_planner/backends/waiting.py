"""The wait for the compiler: it is announced if it is long, and no time-out counts it."""

import contextlib
import gc
import math
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

_PATIENCE = 1.5
"""Seconds of compiling that pass without a word. The word is then out before two have passed."""
_PATIENCE_AGAIN = 4.0
"""The same for a later call of the package, if the word would be the one that was just said."""
_PAUSE = 2.0
"""Seconds. Compiles that follow each other more closely are one wait."""
_SUBJECTS = {
    "rs_planner.neighbours": "the index of poses",
    "rs_planner.obstacles.courses.smoothing": "the solver for smooth steering",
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

    def __init__(self, said_before: str = "") -> None:
        self.seconds, self.ended, self.announced = 0.0, -math.inf, ""
        self.said_before = said_before
        self.call_site: object = None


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
def when_compiling(module: str) -> Iterator[None]:
    """As `compiling`, from the moment that Numba begins. Loading from the cache is no wait."""
    with contextlib.ExitStack() as stack:
        begun: list[None] = []

        def begin(*_: Any) -> None:
            if not begun:
                begun.append(stack.enter_context(compiling(module)))

        try:
            from numba.core import event

            methods = {"on_start": begin, "on_end": lambda *_: None}
            listener = type("Listener", (event.Listener,), methods)()
            stack.enter_context(event.install_listener("numba:compile", listener))
        except Exception:  # This Numba does not tell.
            begin()
        yield


@contextlib.contextmanager
def compiling(module: str) -> Iterator[None]:
    """Surrounds the compiling of a module's function, which the cache did not have."""
    global _wait
    began, call_site = time.monotonic(), _call_site()
    goes_on = (call_site, _thread.subject) == (_wait.call_site, _wait.announced)
    if began - _wait.ended > _PAUSE and not goes_on:
        _wait = _Wait()
    elif _wait.call_site != call_site and (said := _wait.announced or _wait.said_before):
        _wait = _Wait(said)  # The announced call has returned, so its wait seemed to be over.
    _wait.call_site, subject = call_site, _thread.subject
    if subject is None:  # Only a caller who names its work can add to what was said.
        guesses = (_SUBJECTS[name] for name in _SUBJECTS if module.startswith(name))
        subject = _wait.announced or next(guesses, "the solvers")
    patience = _PATIENCE_AGAIN if subject == _wait.said_before else _PATIENCE
    timer = threading.Timer(patience - _wait.seconds, _announce, (_wait, subject))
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


def _call_site() -> object:
    """The place from which this thread entered the package."""
    frame, site = sys._getframe(), None
    while caller := frame.f_back:
        if frame.f_globals.get("__name__", "").startswith("rs_planner."):
            site = caller.f_code, caller.f_lasti
        frame = caller
    return site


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
