"""The kernel's entries for one query from Python, compiled or on `math`, chosen at first use.

Each takes a start, a goal and a radius as the user gave them. Its result, or the first number of
it, is NaN unless these are plain floats and ints that make a usable query.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import checks
from .kernel import queries
from .kernel.backends import compiled, uses_numba
from .path import Path, from_record

Entry = Callable[[Any, Any, Any], Any]


def _number(value: Any) -> float:
    plain = isinstance(value, float) or (type(value) is int and abs(value) < 1e308)
    return float(value) if plain else math.nan


def _row(value: Any) -> tuple[float, ...]:
    listed = isinstance(value, tuple | list) or (type(value) is np.ndarray and value.ndim == 1)
    if not listed or len(value) > 3:
        return (math.nan,) * 4
    return (float(len(value)), *map(_number, value), math.nan, math.nan, math.nan)[:4]


def _is_plain(start: tuple[float, ...], goal: tuple[float, ...], radius: float) -> bool:
    return not math.isnan(sum(start) + sum(goal[:3]) + radius)


def _on_math(query: Entry, refusal: Any) -> Entry:
    def entry(start: Any, goal: Any, radius: Any) -> Any:
        begin, end, turning = _row(start), _row(goal), _number(radius)
        try:
            return query(begin, end, (turning,)) if _is_plain(begin, end, turning) else refusal
        except (ValueError, ArithmeticError):  # `math` raises where compiled code gives NaN.
            return refusal

    return entry


def _at_first_use(name: str, query: Entry, refusal: Any) -> Entry:
    """A stand-in that puts the real entry in its own place, so later calls pay nothing for it."""

    def choose(start: Any, goal: Any, radius: Any) -> Any:
        if not _is_plain(_row(start), _row(goal), _number(radius)):
            return refusal  # Nothing is compiled for a caller who has only arrays.
        if uses_numba():
            from .kernel.unboxing import QUERY

            entry = compiled(query, QUERY, brief=True)
        else:
            entry = _on_math(query, refusal)
        globals()[name] = entry
        return entry(start, goal, radius)

    return choose


length = _at_first_use("length", queries.one_length, math.nan)
heading = _at_first_use("heading", queries.one_heading, math.nan)
record = _at_first_use("record", queries.one_record, (math.nan,))


def shortest(start: object, goal: object, turning_radius: object) -> Path:
    """The general way to one path: it converts any numbers, and names what is wrong."""
    pose, end = checks.pose("start", start), checks.goal("goal", goal)
    radius = checks.positive("turning_radius", turning_radius)
    found = record(pose, end, radius)
    if not found[0] >= 0.0:
        raise checks.overflow("goal", pose, end, "turning_radius", radius)
    return from_record(found)
