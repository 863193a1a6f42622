"""The solver for your own compiled code: call these inside a function under `numba.njit`.

Poses are tuples, lists or 1-D arrays of any real numbers. Compiled code can also take a `Planner`,
a `PoseIndex` or a `Path` as an argument, and call its methods.

An exception cannot leave a parallel loop, so a query that has no answer gives NaN. The functions
answer alike in plain Python, also without Numba.
"""

from rs_planner.jit.functions import best_heading, distance, plan

__all__ = ["best_heading", "distance", "plan"]

try:
    import numba as _numba  # noqa: F401
except Exception:  # Then there is no compiled code to call them from.
    pass
else:
    from rs_planner.jit import overloads as _overloads  # noqa: F401
    from rs_planner.jit import pose_index as _pose_index  # noqa: F401
