"""The solver for your own compiled code: call these inside a function under `numba.njit`.

Poses are tuples, lists or 1-D arrays of any real numbers. Compiled code can also take a `Planner`,
a `PoseIndex` or a `Path` as an argument, and call its methods.

An exception cannot leave a parallel loop, so a query that has no answer gives NaN. The functions
answer alike in plain Python, also without Numba.
"""

from rs_planner.jit.functions import best_heading, distance, plan
from rs_planner.jit.registering import register as _register

__all__ = ["best_heading", "distance", "plan"]

_register()
