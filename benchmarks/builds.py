"""The ways in which this machine can run the kernel. Each needs a process of its own."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from benchmarks.timing import vector_unit

NUMPY = "NumPy"
# Widest first. The features are spelled out, since they decide how many rows share a vector.
X86 = {
    "AVX-512": {},
    "AVX2": {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"},
    "SSE2": {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""},
}


def builds() -> dict[str, dict[str, str]]:
    """The environment of each: Numba for this processor and for narrower ones, and NumPy."""
    own, names, compiled = vector_unit(), list(X86), {}
    if importlib.util.find_spec("numba"):
        narrower = names[names.index(own) + 1 :] if own in X86 else []
        compiled = {own: {}, **{name: X86[name] for name in narrower}}
    return {
        **{name: {"RS_PLANNER_BACKEND": "numba", **each} for name, each in compiled.items()},
        NUMPY: {"RS_PLANNER_BACKEND": "numpy"},
    }


def child(arguments: list[str], **environment: str) -> str:
    """What Python prints with these arguments, from the root of the checkout."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_CPU_")}
    return subprocess.check_output(
        [sys.executable, *arguments],
        cwd=Path(__file__).parents[1],
        env={**inherited, **environment},
        text=True,
    )
