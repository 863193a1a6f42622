"""Calls the planner's plain functions as machine code."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from rs_planner.backends.compiler import compiled
from rs_planner.backends.selection import BACKEND_VARIABLE, uses_numba
from rs_planner.errors import MissingDependencyError

F = TypeVar("F", bound=Callable[..., Any])

WITHOUT_ALLOCATION = {"_nrt": False}
"""The compiled code only borrows arrays. Counting references to them would outweigh its work."""

as_index = cast("Callable[[Any], int]", np.int64)
"""Widens an integer. Numba compiles a function anew for each narrower type and each literal."""

INSTALL_COMMAND = 'python3 -m pip install --user --break-system-packages numba "numpy==1.26.*"'


def require_numba() -> None:
    if not uses_numba():
        raise MissingDependencyError(
            f"planning around obstacles needs Numba, which is missing, or switched off by "
            f"{BACKEND_VARIABLE}=numpy. On Ubuntu 24.04 this installs it and keeps NumPy 1.26: "
            f"{INSTALL_COMMAND}"
        )


def native(function: F) -> F:
    """Return the function, to be compiled for the argument types of its first call."""
    return cast(F, _native(function))


@functools.cache
def _native(function: Callable[..., Any]) -> Callable[..., Any]:
    machine_code = None

    def call(*arguments: Any) -> Any:
        nonlocal machine_code
        if machine_code is None:
            import numba

            machine_code = compiled(function, tuple(map(numba.typeof, arguments)))
        return machine_code(*arguments)

    return call
