"""What all benchmarks share: timing, naming the hardware, and printing a figure."""

import os
import platform
import timeit
from collections.abc import Callable
from pathlib import Path


def best_time(
    work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = timeit.default_timer
) -> float:
    """The least of several runs, in seconds. Noise only ever adds time."""
    return min(timeit.repeat(work, timer=clock, number=1, repeat=repeats))


def _processor() -> dict[str, str]:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    return {key.strip(): value.strip() for key, _, value in (s.partition(":") for s in lines)}


def vector_unit() -> str:
    """The widest that an x86 processor has, or else the name of the architecture."""
    flags = _processor().get("flags", "").split()
    units = {"avx512f": "AVX-512", "avx2": "AVX2", "sse2": "SSE2"}
    return next((name for flag, name in units.items() if flag in flags), platform.machine())


def hardware() -> str:
    """The processor, its widest vector unit and the number of cores."""
    name = _processor().get("model name") or platform.processor() or platform.machine()
    return f"{name}, {vector_unit()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def report(work: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{work:<58} {figure:>30}  {target:<18} {verdict}".rstrip(), flush=True)
