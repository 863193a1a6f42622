"""Locks that are safe across `os.fork`.

A forked child has only the thread that forked. A lock that another thread held would never be
released there, and what it guards might be half changed. So a fork first waits for all of these.
"""

import contextlib
import itertools

# Fork handlers run in the reverse order of their registration. That of `logging` must come after
# ours, since it takes a lock that the compiler, for which ours waits, may still need.
import logging  # noqa: F401
import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any, Generic, TypeVar

from rs_planner.backends.waiting import off_the_clock
from rs_planner.errors import warnings_deferred

T = TypeVar("T")

_locks: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()
_numbers = itertools.count()
_registering, _compiling = threading.RLock(), threading.RLock()
_held_for_fork: dict[int, contextlib.ExitStack] = {}  # By thread


def fork_safe_lock() -> AbstractContextManager[Any]:
    """A lock for one object. Its holder may compile, but must not take or make another like it."""
    lock = threading.RLock()
    with _registering:
        _locks[next(_numbers)] = lock
    return lock


@contextlib.contextmanager
def compiler_lock() -> Iterator[None]:
    """Held while Numba is imported or compiles. No time-out counts that, or the wait for it.

    Numba's own lock is taken first, if it is there: a thread that compiles a user's function holds
    that one already when it comes to compile ours. Warnings wait for the end, so that none is
    mistaken for a failure of the compiler.
    """
    module = sys.modules.get("numba.core.compiler_lock")
    numbas = getattr(module, "global_compiler_lock", contextlib.nullcontext())
    with warnings_deferred(), off_the_clock(), numbas, _compiling:
        yield


class cached_property(Generic[T]):
    """As that of `functools` from Python 3.12 on. Before, that holds a lock for the whole class."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, _: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value: T = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value


def _hold_all() -> None:
    held = _held_for_fork[threading.get_ident()] = contextlib.ExitStack()
    held.enter_context(_registering)
    for lock in list(_locks.values()):
        held.enter_context(lock)
    held.enter_context(compiler_lock())


def _release_all() -> None:
    _held_for_fork.pop(threading.get_ident()).close()


if hasattr(os, "register_at_fork"):  # Windows does not fork.
    os.register_at_fork(before=_hold_all, after_in_parent=_release_all, after_in_child=_release_all)
