"""The step nearest to a wished one that meets some linear equations, by Gram and Schmidt.

All lies in one flat array of rows. Row 0 is the step, and the others are the equations, in the
order in which they are imposed. Column i belongs to a word's corner i, and the two columns beside
those to the miss in x and y. The last column of an equation has the inverse of its squared length.
"""

from typing import Any

from rs_planner.kernel.smooth.task import UNKNOWNS

NUMBA_OPTIONS = {"_nrt": False, "forceinline": True}

INVERSE = UNKNOWNS - 1
DEPENDENT = 1e-24  # Of a row's squared length. With less left, it repeats earlier ones.


def blank_row(rows: Any, number: int, count: int) -> int:
    """Clear a row for a word of so many corners. Return where it begins."""
    for i in range(count + 2):
        rows[number * UNKNOWNS + i] = 0.0
    return number * UNKNOWNS


def reached(rows: Any, number: int, count: int) -> float:
    """The value that the step gives to a row which is yet to be imposed."""
    return _dot(rows, 0, number, count)


def impose(rows: Any, number: int, count: int, value: float) -> None:
    """Change the step so that it gives this value to a row, and still meets the earlier ones."""
    lack, repeated = value - reached(rows, number, count), 0.0
    for earlier in range(1, number):
        product = _dot(rows, earlier, number, count)
        share = product * rows[earlier * UNKNOWNS + INVERSE]
        repeated += share * product
        _add(rows, earlier, number, count, -share)
    square = _dot(rows, number, number, count)
    inverse = 1.0 / square if square > DEPENDENT * repeated + 1e-300 else 0.0
    rows[number * UNKNOWNS + INVERSE] = inverse
    _add(rows, number, 0, count, lack * inverse)


def _dot(rows: Any, one: int, other: int, count: int) -> float:
    total = 0.0
    for i in range(count + 2):
        total += rows[one * UNKNOWNS + i] * rows[other * UNKNOWNS + i]
    return total


def _add(rows: Any, source: int, target: int, count: int, share: float) -> None:
    for i in range(count + 2):
        rows[target * UNKNOWNS + i] += share * rows[source * UNKNOWNS + i]
