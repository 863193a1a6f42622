"""Turns a loop over rows into vector instructions, by running it once on values that write them.

A vectorising compiler takes seconds over a long loop or gives up on it, leaves the last rows to a
slow copy, and cannot skip work that no row of a vector needs. The modules here import Numba.
"""

import functools
from pathlib import Path

MOST_LANES = 8  # Rows in the widest vector


@functools.cache
def edition() -> list[bytes]:
    """For the cache's digest: this folder's code shapes a loop's, though the loop calls none."""
    return [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
