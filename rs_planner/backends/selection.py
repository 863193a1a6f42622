"""Decides whether Numba is used."""

import functools
import os

from rs_planner.errors import InvalidInputError

BACKEND_VARIABLE = "RS_PLANNER_BACKEND"


@functools.cache
def uses_numba() -> bool:
    """Whether the kernel is compiled. Decided once, at first use."""
    choice = os.environ.get(BACKEND_VARIABLE, "").strip().lower()
    if choice not in ("", "numba", "numpy"):
        raise InvalidInputError(f"{BACKEND_VARIABLE} must be 'numba' or 'numpy', got {choice!r}")
    if choice == "numpy":
        return False
    try:
        import numba
    except (ImportError, OSError, SystemError):  # Absent, or built for another NumPy.
        return False
    return not vars(numba.config)["DISABLE_JIT"]


def backend() -> str:
    """What computes the paths: "numba" where it is installed, else "numpy".

    Set the environment variable RS_PLANNER_BACKEND to "numpy" before the first call to do without
    Numba.
    """
    return "numba" if uses_numba() else "numpy"
