"""Numbers and truths of several rows at once. Their operators write LLVM instructions."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from rs_planner.backends.lanes import MOST_LANES

DOUBLE, BIT, INT = ir.DoubleType(), ir.IntType(1), ir.IntType(32)
FUSED = ("contract",)  # As in `compiler.COMPILER_OPTIONS`
SHORT_LOGIC = 4  # Steps. Fewer do not pay for moving truths to the integer units and back.


class _Trace(threading.local):
    """Where the instructions go, and how many rows each works on."""

    builder: Any
    preamble: Any  # The block before the first loop
    width: int
    present: Any  # A bit for each lane that holds a row


trace = _Trace()


def vector_of(element: Any) -> Any:
    return ir.VectorType(element, trace.width)


def call(name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(trace.builder.module, signature, f"llvm.{name}")
    return trace.builder.call(function, arguments)


def shuffled(first: Any, second: Any, places: list[int]) -> Any:
    """The lanes at these places, which count on through both vectors."""
    return trace.builder.shuffle_vector(first, second, ir.Constant(vector_of(INT), places))


def repeated(scalar: Any) -> Lanes:
    """A float of LLVM in every lane."""
    empty = ir.Constant(vector_of(scalar.type), None)
    first = trace.builder.insert_element(empty, scalar, INT(0))
    return Lanes(shuffled(first, empty, [0] * trace.width))


def vector(value: Lanes | Truths | float) -> Any:
    if isinstance(value, Lanes | Truths):
        return value.vector
    constant = BIT(value) if isinstance(value, bool) else DOUBLE(float(value))
    return ir.Constant(vector_of(constant.type), [constant] * trace.width)


def _operators(name: str) -> tuple[Callable[..., Lanes], Callable[..., Lanes]]:
    """An operator, and the same with its operands swapped."""

    def operator(left: Any, right: Any) -> Lanes:
        return Lanes(getattr(trace.builder, name)(vector(left), vector(right), flags=FUSED))

    return operator, lambda right, left: operator(left, right)


def _compared(left: Lanes, right: Any, *, sign: str) -> Truths:
    build = trace.builder
    compare = build.fcmp_unordered if sign == "!=" else build.fcmp_ordered  # As Python takes NaN
    return Truths(compare(sign, left.vector, vector(right)))


class Whole:
    """A whole number that is the same for all rows: a count of them, or a place in an array."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __add__(self, offset: int) -> Whole:
        if not isinstance(offset, int):
            return NotImplemented
        return Whole(trace.builder.add(self.value, self.value.type(offset)))


class Lanes:
    """A float for each row of a vector."""

    def __init__(self, vector: Any) -> None:
        self.vector = vector

    __add__, __radd__ = _operators("fadd")
    __sub__, __rsub__ = _operators("fsub")
    __mul__, __rmul__ = _operators("fmul")
    __truediv__, __rtruediv__ = _operators("fdiv")
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = (
        functools.partialmethod(_compared, sign=sign) for sign in ("<", "<=", ">", ">=", "==", "!=")
    )

    def __neg__(self) -> Lanes:
        return Lanes(trace.builder.fneg(self.vector))

    def __abs__(self) -> Lanes:
        return on_floats("fabs", self)


def on_floats(name: str, *arguments: Lanes | float) -> Lanes:
    return Lanes(call(f"{name}.v{trace.width}f64", vector_of(DOUBLE), *map(vector, arguments)))


class Truths:
    """A truth for each row: a vector of them, or the bits of a whole number.

    The processors with the widest vectors keep truths in seven registers, and combine them on the
    units that do the arithmetic. A tree of decisions runs faster on their idle integer units.
    """

    def __init__(self, value: Any, steps: int = 0) -> None:
        self._value, self._steps = value, steps

    @property
    def vector(self) -> Any:
        build, value = trace.builder, self._value
        if value.type != INT:
            return value
        return build.bitcast(build.trunc(value, ir.IntType(trace.width)), vector_of(BIT))

    @property
    def bits(self) -> Any:
        build, value = trace.builder, self._value
        if value.type == INT:
            return value
        bits = build.zext(build.bitcast(value, ir.IntType(trace.width)), INT)
        # An empty instruction, through which LLVM cannot turn the number back into a vector.
        return build.asm(ir.FunctionType(INT, [INT]), "", "=r,0", [bits], side_effect=False)

    def _combined(self, other: Truths | bool, *, name: str) -> Truths:
        other = other if isinstance(other, Truths) else Truths(vector(other))
        combine, steps = getattr(trace.builder, name), self._steps + other._steps + 1
        if steps > SHORT_LOGIC and trace.width == MOST_LANES:
            return Truths(combine(self.bits, other.bits), steps)
        return Truths(combine(self.vector, other.vector), steps)

    __and__ = __rand__ = functools.partialmethod(_combined, name="and_")
    __or__ = __ror__ = functools.partialmethod(_combined, name="or_")
    __ne__ = functools.partialmethod(_combined, name="xor")  # type: ignore[assignment]

    def __eq__(self, other: Truths | bool) -> Truths:  # type: ignore[override]
        return ~(self != other)

    def __invert__(self) -> Truths:
        return Truths(trace.builder.not_(self._value), self._steps)

    def __bool__(self) -> bool:
        raise TypeError("rows in lanes cannot branch: use where, some or only_if")
