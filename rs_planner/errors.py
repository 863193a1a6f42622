"""Every error that the package raises on purpose, and its one kind of warning."""

import contextlib
import sys
import threading
import warnings
from collections.abc import Iterator

_LONGEST_CAUSE = 300  # Characters. The compiler's errors run to pages.
_NOT_CALLERS = (__package__, "contextlib")


class PlanningWarning(UserWarning):
    """The call goes on, but perhaps not as it was meant. The message says what to change."""


class _Thread(threading.local):
    held: list[str] | None = None


_thread = _Thread()


def hold_warnings(messages: list[str]) -> None:
    """For a thread that helps another, which alone knows the caller's line and must issue them."""
    _thread.held = messages


@contextlib.contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in place of issuing them. Other threads are not affected."""
    outer = _thread.held
    messages: list[str] = []
    _thread.held = messages
    try:
        yield messages
    finally:
        _thread.held = outer


@contextlib.contextmanager
def warnings_deferred() -> Iterator[None]:
    """Issue this thread's warnings at the end. A filter may turn them into exceptions."""
    try:
        with held_warnings() as held:
            yield
    finally:
        for message in held:
            warn(message)


def one_line(error: BaseException) -> str:
    """Another package's error, for a message of ours."""
    return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE].rstrip(".")


def warn(message: str) -> None:
    """Issue a PlanningWarning, as from the line that called the package."""
    if _thread.held is not None:
        _thread.held.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_CALLERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PlanningWarning, stacklevel=level)


class PlanningError(Exception):
    """The base of all the package's errors."""


class InvalidInputError(PlanningError, ValueError):
    """An argument is unusable. The message names it and its value."""


class LimitError(InvalidInputError):
    """A request is larger than a stated limit, and was refused before it took memory."""


class MapFileError(InvalidInputError):
    """A map file cannot be used. The message names the file and the cause."""


class MissingDependencyError(PlanningError, ImportError):
    """An optional package is needed. The message says how to install it."""


class StartBlockedError(PlanningError):
    """The footprint touches a blocked cell at the start."""


class GoalBlockedError(PlanningError):
    """The footprint touches a blocked cell at the goal or at a waypoint."""


class OutsideMapError(PlanningError):
    """The start, the goal or a waypoint lies beyond the map."""


class NoMapError(PlanningError):
    """Obstacles are to be avoided, but there is no map."""


class NoRouteError(PlanningError):
    """The search ended without a path."""


class PlanningTimeoutError(PlanningError):
    """The search ran out of time, or was cancelled, before it found a path."""
