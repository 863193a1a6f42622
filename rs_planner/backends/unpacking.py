"""Calls a kernel function with a start, a goal and a radius as the user gave them.

Compiled, `unboxing` reads the arguments. Without it, the functions here do the same.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rs_planner.backends.compiler import compiled, compiled_to_unbox
from rs_planner.backends.optimisations import UNBOXING, optimised
from rs_planner.backends.selection import if_numba_works, is_hurried
from rs_planner.tables.labelled import goes_by_position

Entry = Callable[[Any, Any, Any], Any]

_PLAIN_QUERY = "(UniTuple(f8, 4), UniTuple(f8, 4), UniTuple(f8, 1))"


def _number(value: Any) -> float:
    plain = isinstance(value, float) or (type(value) is int and abs(value) < 1e308)
    return float(value) if plain else math.nan


def _row(value: Any) -> tuple[float, ...]:
    kind: type = type(value)
    listed = (
        kind is tuple
        or (kind is np.ndarray and value.ndim == 1)
        or (isinstance(value, tuple | list) and goes_by_position(kind))
    )
    if not listed or len(value) > 3:
        return (math.nan,) * 4
    return (float(len(value)), *map(_number, value), math.nan, math.nan, math.nan)[:4]


def _is_plain(start: tuple[float, ...], goal: tuple[float, ...], radius: float) -> bool:
    return not math.isnan(sum(start) + sum(goal[:3]) + radius)


def _read_in_python(query: Entry, refusal: Any) -> Entry:
    def entry(start: Any, goal: Any, radius: Any) -> Any:
        begin, end, turning = _row(start), _row(goal), _number(radius)
        try:
            return query(begin, end, (turning,)) if _is_plain(begin, end, turning) else refusal
        except (ValueError, ArithmeticError):  # `math` raises where compiled code gives NaN.
            return refusal

    return entry


def _compiled(query: Entry, refusal: Any) -> Entry:
    def unboxing() -> Any:
        from rs_planner.backends.unboxing import QUERY

        return compiled_to_unbox(query, QUERY, keeps_gil=True)

    def plainly() -> Entry:
        return _read_in_python(compiled(query, _PLAIN_QUERY, brief=True), refusal)

    return optimised(UNBOXING, unboxing, plainly)


def _is_usable(start: Any, goal: Any, radius: Any, sizes: tuple[int, ...]) -> bool:
    begin, (size, *end), turning = _row(start), _row(goal), _number(radius)
    if size not in sizes:
        return False
    return turning > 0.0 and all(map(math.isfinite, (*begin, *end[: int(size)], turning)))


def at_first_use(
    namespace: dict[str, Any],
    name: str,
    query: Entry,
    refusal: Any,
    sizes: tuple[int, ...] = (3, 2),
) -> Entry:
    """A stand-in that puts the real entry in its own place, so later calls pay nothing for it.

    `sizes` are those that a goal may have.
    """

    def choose(start: Any, goal: Any, radius: Any) -> Any:
        if not _is_usable(start, goal, radius, sizes):
            return refusal  # Nothing is compiled for bad input, or for arrays.
        is_final = not is_hurried()
        entry = if_numba_works(lambda: _compiled(query, refusal)) or _read_in_python(query, refusal)
        if is_final:
            namespace[name] = entry
        return entry(start, goal, radius)

    return choose
