"""The optimisations that rest on Numba's internals. Each has a plain way beside it.

Internals may change in any release, and wrong machine code raises nothing. So they are used only on
the releases that were tested. Where one raises, the entry at hand does without that one.
"""

import functools
import re
from collections.abc import Callable
from typing import TypeVar

from rs_planner.backends.installing import NEWEST_TESTED, OLDEST_TESTED, install_command
from rs_planner.errors import one_line, warn

T = TypeVar("T")

LANES = "vector instructions for its loops"
LINKING = "its faster way of compiling"
OPTIONS = "Numba's private options"
CACHE = "its own cache of compiled code"
REFERENCES = "passing large tuples by their address"
UNBOXING = "reading arguments in compiled code"
DIRECT_CALLS = "skipping Numba's check of argument types"

FAILED: dict[str, Exception] = {}
"""The optimisations that some entry had to do without, with the first error of each."""


def is_tested(version: str) -> bool:
    """Whether it is a release of a tested series. A development build or a candidate is not."""
    release = re.fullmatch(r"(\d+)\.(\d+)\.\d+(\+.*)?", version)
    return release is not None and (
        OLDEST_TESTED <= (int(release[1]), int(release[2])) <= NEWEST_TESTED
    )


@functools.cache
def may_use_internals() -> bool:
    """For the holder of the compiler's lock, so that the warning comes once."""
    import numba

    version = str(getattr(numba, "__version__", "of an unknown version"))
    if not is_tested(version):
        warn(
            f"Numba {version} was not tested with this release, so only its public interface is"
            " used, which compiles and runs more slowly. For full speed run:"
            f" {install_command(replace=True)}"
        )
    return is_tested(version)


def optimised(name: str, fast: Callable[[], T], plain: Callable[[], T]) -> T:
    """What `fast` makes with the named optimisation, or else what `plain` makes without it."""
    if not may_use_internals():
        return plain()
    try:
        return fast()
    except Exception as error:
        made = plain()  # If this raises too, the optimisation was not the cause.
        note_failure(name, error)
        return made


def note_failure(name: str, error: Exception) -> None:
    if FAILED.setdefault(name, error) is error:
        warn(f"An optimisation failed, so rs_planner goes on without {name}: {one_line(error)}")
