"""The short way for a small array, whose work takes less time than `Queries` needs to check it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.compiler import direct
from rs_planner.backends.selection import before_compiling, is_hurried
from rs_planner.shortest.queries import NOTHING_SHARED, Queries, machine_code

FEW = 2_048  # Rows
FEW_WITHOUT_NUMBA = 16  # Rows. Up to here one after the other is faster than NumPy's many calls.

_array, _empty, _DOUBLE = np.ndarray, np.empty, np.dtype(np.float64)
_NUMBERS, _ROWS = frozenset((float, int, np.float64)), (tuple, list)
_entries: dict[tuple[Callable[..., Any], bool], Any] = {}  # By the loop, and whether rows share


def few_numbers(loops: Any, start: Any, goal: Any, radius: Any) -> NDArray[np.float64] | None:
    """A number for each row, by the loop that `loops` has for the width of a goal.

    None unless the arguments are plain floats, in rows or single, that make usable queries.
    """
    try:
        if type(start) is _array:
            if start.ndim != 1:
                return _from_each_start(loops, start, goal, radius)
            start = start.tolist() if start.size == 3 else ()
        if type(start) not in _ROWS or type(goal) is not _array or goal.dtype is not _DOUBLE:
            return None
        (x, y, yaw), (count, width) = start, goal.shape
        if not (0 < count <= FEW and {type(x), type(y), type(yaw), type(radius)} <= _NUMBERS):
            return None
        out, kind = _empty(count), (loops[width], True)
        entry = _entries.get(kind) or _first_entry(*kind, start, goal, radius)
        shared = x * 1.0, y * 1.0, yaw * 1.0, radius * 1.0
        return None if entry(shared, None, None, goal.ravel(), (out,)) else out
    except (ValueError, KeyError, ArithmeticError):  # Other shapes, a huge int, or NaN in `math`
        return None


def _from_each_start(loops: Any, starts: Any, goal: Any, radius: Any) -> NDArray[np.float64] | None:
    count, width = starts.shape
    if not (
        0 < count <= FEW and width == 3 and starts.dtype is _DOUBLE and type(radius) in _NUMBERS
    ):
        return None
    if type(goal) is _array:
        is_plain = goal.dtype is _DOUBLE and goal.ndim > 0 and goal.shape[:-1] in ((), (count,))
    else:
        is_plain = type(goal) in _ROWS and _NUMBERS.issuperset(map(type, goal))
    if not is_plain:
        return None
    width = goal.shape[-1] if type(goal) is _array else len(goal)
    kind = loops[width], False
    entry = _entries.get(kind) or _first_entry(*kind, starts, goal, radius)
    out, radii, goals = _empty(count), _empty(count), _empty((count, width))
    radii.fill(radius)
    goals[...] = goal
    return None if entry(NOTHING_SHARED, starts.ravel(), radii, goals.ravel(), (out,)) else out


def _first_entry(loop: Callable[..., Any], shared: bool, start: Any, goal: Any, radius: Any) -> Any:
    def check() -> None:
        Queries(("start", "goal"), start, goal, radius, (3, 2)).check_values()

    def on_floats(first: Any, *tables: Any) -> bool:
        *inputs, out = tables
        if len(out[0]) > FEW_WITHOUT_NUMBA:
            return True
        lists = [None if table is None else table.tolist() for table in inputs]
        return bool(loop(tuple(map(float, first)), *lists, out))

    is_final = not is_hurried()
    with before_compiling(check):
        found = machine_code(loop, shared, "d", 0)
    entry = direct(found) if found else on_floats
    return _entries.setdefault((loop, shared), entry) if is_final else entry
