"""Calls the planner's plain functions as machine code."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from rs_planner.backends.compiler import compiled_for
from rs_planner.backends.selection import numba_error, or_refusal, uses_numba, wait_if_hurried
from rs_planner.errors import MissingDependencyError

F = TypeVar("F", bound=Callable[..., Any])

WITHOUT_ALLOCATION = {"_nrt": False}
"""The compiled code only borrows arrays. Counting references to them would outweigh its work."""
INLINED = {**WITHOUT_ALLOCATION, "forceinline": True}
"""For small functions of large tuples that are passed by value, which a call would copy whole."""

as_index = cast("Callable[[Any], int]", np.int64)
"""Widens an integer. Numba compiles a function anew for each narrower type."""


def require_numba() -> None:
    wait_if_hurried()
    if not uses_numba():
        raise numba_error()


def native(function: F) -> F:
    """Return the function, to be compiled for the argument types of its first call.

    Later calls skip Numba's look at the types, which takes longer than most of the work. So their
    arrays must have the same type and layout.
    """
    return cast(F, _native(function))


@functools.cache
def _native(function: Callable[..., Any]) -> Callable[..., Any]:
    machine_code, has_failed = None, False

    def call(*arguments: Any) -> Any:
        nonlocal machine_code, has_failed
        if machine_code is None:
            require_numba()
            if has_failed:  # Another try would take as long, and end the same way.
                raise numba_error()
            try:
                machine_code = or_refusal(lambda: compiled_for(function, arguments))
            except MissingDependencyError:
                has_failed = True
                raise
        return machine_code(*arguments)

    return call
