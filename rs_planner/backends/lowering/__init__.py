"""Extensions of Numba that shorten its compiling. The modules here import Numba."""

import functools
from pathlib import Path


@functools.cache
def edition() -> list[bytes]:
    """For the cache's digest: this folder's code shapes the machine code of what it compiles."""
    return [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
