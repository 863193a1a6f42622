"""The primitives that the kernel is written in, on plain floats.

Kernel functions import these by name and use nothing else but arithmetic, comparisons, `&`, `|`
and `abs`. `compiler` swaps them for their array or compiled twins, so one source serves all three.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

PI = math.pi
HALF_PI = math.pi / 2
TWO_PI = 2 * math.pi

# 2π in two parts. The first has so few digits that a whole multiple of it is exact.
TWO_PI_HIGH = 6.2831853069365025
TWO_PI_LOW = 2.430840202602477e-10
# Adding and subtracting this rounds to a whole number, on processors that have no such instruction.
ROUNDER = 1.5 * 2.0**52

sqrt: Callable[[float], float] = math.sqrt
atan2: Callable[[float, float], float] = math.atan2
copysign: Callable[[float, float], float] = math.copysign
minimum: Callable[[float, float], float] = min
maximum: Callable[[float, float], float] = max
each_row: Callable[..., Any] = range


def where(condition: bool, if_true: T, if_false: T) -> T:
    """Select one of two numbers, both already computed."""
    return if_true if condition else if_false


def not_(condition: bool) -> bool:
    return not condition


def some(condition: bool) -> bool:
    """Whether the condition holds for any query at hand: guards work that may be skipped."""
    return condition


def only_if(condition: bool) -> Any:
    """To loop over: once if the condition holds for any query at hand, else not at all.

    Unlike `if some(...)` it skips work in lanes too, but only what is stored outlasts its body.
    """
    return range(int(condition))


def column(flat: Any, width: int, offset: int, row: Any) -> Any:
    """One number from a table that is stored row by row."""
    return flat[width * row + offset]


def sincos(angle: float) -> tuple[float, float]:
    """Sine and cosine of an angle within ±1e6."""
    return math.sin(angle), math.cos(angle)


def sincos_acute(angle: float) -> tuple[float, float]:
    """Sine and cosine of an angle within ±π/2, which need no range reduction."""
    return math.sin(angle), math.cos(angle)


def drop_turns(angle: float) -> float:
    """The angle, of at most 1e6, less its whole turns: within ±π but for rounding."""
    turns = (angle * (1 / TWO_PI) + ROUNDER) - ROUNDER
    return (angle - turns * TWO_PI_HIGH) - turns * TWO_PI_LOW


def wrap(angle: float) -> float:
    """The angle, of at most 1e6, in [−π, π]. One that lies there already stays as it is."""
    return where(abs(angle) <= PI, angle, maximum(minimum(drop_turns(angle), PI), -PI))


def partition(table: Any, key: int, begin: int, middle: int, end: int) -> None:
    """Reorder a run of columns so that, in the row `key`, the smaller come before `middle`."""
    part = table[:, begin:end]
    part[:] = part[:, part[key].argpartition(middle - begin)]


def extent(values: Any) -> tuple[float, float]:
    """The least and the greatest."""
    return float(values.min()), float(values.max())
