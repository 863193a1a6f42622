"""Entries to kernel functions, each compiled at its first use if Numba is there."""

import importlib
from collections.abc import Callable
from typing import Any

from rs_planner.backends.compiler import compiled, on_numpy
from rs_planner.backends.selection import chosen_once, if_numba_works

Entry = Callable[..., Any]


def entry_to(function: Entry, signature: str, *, on_arrays: bool = False) -> Callable[[], Entry]:
    """Without Numba, a function `on_arrays` runs on NumPy, and any other as it stands."""

    @chosen_once
    def entry() -> Entry:
        found = if_numba_works(lambda: compiled(function, signature, brief=not on_arrays))
        return found or (on_numpy(function) if on_arrays else function)

    return entry


def numba_type_in(module: str) -> property:
    """A class's `_numba_type_`, which Numba asks for when it first meets an instance.

    Only then is the module imported whose `type_of` knows the type.
    """
    return property(lambda instance: importlib.import_module(module).type_of(instance))
