"""Numbers and truths of several rows at once. Their operators write LLVM instructions."""

from __future__ import annotations

import functools
import math
import threading
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from rs_planner.backends.lanes import MOST_LANES

DOUBLE, BIT, INT, MASK = ir.DoubleType(), ir.IntType(1), ir.IntType(32), ir.IntType(64)
FUSED = ("contract",)  # As in `compiler.COMPILER_OPTIONS`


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


def _kept(value: Any, registers: str) -> Any:
    """The value, after an empty instruction through which LLVM cannot change its form."""
    signature = ir.FunctionType(value.type, [value.type])
    return trace.builder.asm(signature, "", f"={registers},0", [value], side_effect=False)


def _is_zero(value: Lanes | float) -> bool:
    """Whether it is the constant whose bits are all zero, which −0.0 is not."""
    return not isinstance(value, Lanes) and value == 0.0 and math.copysign(1.0, value) > 0.0


class Truths:
    """A truth for each row. Comparisons give a vector of bits, which is a poor form to combine.

    The processors with the widest vectors keep truths in seven registers, and combine them on the
    units that do the arithmetic. A tree of decisions runs faster on their idle integer units, as
    the bits of a whole number. On the narrower ones, LLVM would pack each truth into half a lane
    and widen it again, so there it stays a mask that fills its lane.
    """

    def __init__(self, value: Any) -> None:
        self._value = value

    @property
    def vector(self) -> Any:
        build, value = trace.builder, self._value
        if value.type == INT:
            return build.bitcast(build.trunc(value, ir.IntType(trace.width)), vector_of(BIT))
        if value.type == vector_of(MASK):
            return build.icmp_signed("<", value, value.type(None))
        return value

    @property
    def _combinable(self) -> Any:
        build, value = trace.builder, self._value
        if value.type != vector_of(BIT):
            return value
        if trace.width == MOST_LANES:
            return _kept(build.zext(build.bitcast(value, ir.IntType(trace.width)), INT), "r")
        is_x86 = build.module.triple.startswith("x86_64")
        return _kept(build.sext(value, vector_of(MASK)), "x") if is_x86 else value

    def select(self, if_true: Lanes | float, if_false: Lanes | float) -> Lanes:
        """As `ops.where`. Where one side is zero, a mask need only be laid over the other."""
        build, mask = trace.builder, self._value
        if mask.type == vector_of(MASK) and _is_zero(if_false):
            bits = build.and_(mask, build.bitcast(vector(if_true), mask.type))
            return Lanes(build.bitcast(bits, vector_of(DOUBLE)))
        if mask.type == vector_of(MASK) and _is_zero(if_true):
            return (~self).select(if_false, if_true)
        return Lanes(build.select(self.vector, vector(if_true), vector(if_false)))

    def _combined(self, other: Truths | bool, *, name: str) -> Truths:
        other = other if isinstance(other, Truths) else Truths(vector(other))
        return Truths(getattr(trace.builder, name)(self._combinable, other._combinable))

    __and__ = __rand__ = functools.partialmethod(_combined, name="and_")
    __or__ = __ror__ = functools.partialmethod(_combined, name="or_")
    __ne__ = functools.partialmethod(_combined, name="xor")  # type: ignore[assignment]

    def __eq__(self, other: Truths | bool) -> Truths:  # type: ignore[override]
        return ~(self != other)

    def __invert__(self) -> Truths:
        return Truths(trace.builder.not_(self._value))

    def __bool__(self) -> bool:
        raise TypeError("rows in lanes cannot branch: use where, some or only_if")
