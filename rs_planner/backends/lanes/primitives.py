"""The primitives of `ops` on lanes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from rs_planner.backends import vector_ops
from rs_planner.backends.lanes.memory import Array, Rows
from rs_planner.backends.lanes.values import BIT, Lanes, Truths, Whole, on_floats, trace, vector


class Seen:
    """What `some` gives: whether a condition has held in any row so far. A loop may return it."""

    def __init__(self, condition: Truths) -> None:
        build = trace.builder
        self.place = cgutils.alloca_once(build, BIT)
        with build.goto_block(trace.preamble):
            build.store(BIT(False), self.place)
        build.store(build.or_(build.load(self.place), _in_any_row(condition)), self.place)

    def __bool__(self) -> bool:
        """Work that `if some(...)` guards is always done. `only_if` really skips it."""
        return True

    def __ror__(self, before: bool) -> Seen:
        assert before is False
        return self


def _in_any_row(condition: Truths) -> Any:
    build, present = trace.builder, trace.present
    bits = build.and_(build.bitcast(vector(condition), present.type), present)
    return build.icmp_unsigned("!=", bits, present.type(0))


def each_row(*counts: Whole) -> Iterator[Rows]:
    bounds = [count.value for count in counts]
    build, whole = trace.builder, bounds[-1].type
    begin, end = (whole(0), *bounds)[-2:]
    with cgutils.for_range_slice(build, begin, end, whole(trace.width)) as (first, _):
        left = build.sub(end, first)
        is_last = build.icmp_signed("<", left, whole(trace.width))
        bits = build.select(is_last, build.sub(build.shl(whole(1), left), whole(1)), whole(-1))
        trace.present = build.trunc(bits, ir.IntType(trace.width))
        yield Rows(first, trace.present, {})


def only_if(condition: Truths) -> Iterator[None]:
    with trace.builder.if_then(_in_any_row(condition)):
        yield


def where(condition: Truths | bool, if_true: Any, if_false: Any) -> Any:
    if not isinstance(condition, Truths):
        return if_true if condition else if_false
    return condition.select(if_true, if_false)


def not_(condition: Truths | bool) -> Truths | bool:
    return ~condition if isinstance(condition, Truths) else not condition


def sqrt(square: Lanes | float) -> Lanes | float:
    return on_floats("sqrt", square) if isinstance(square, Lanes) else math.sqrt(square)


def copysign(size: Lanes | float, sign: Lanes | float) -> Lanes:
    return on_floats("copysign", size, sign)


PRIMITIVES: dict[str, Any] = {
    **vector_ops.PRIMITIVES,
    "where": where,
    "not_": not_,
    "some": Seen,
    "only_if": only_if,
    "sqrt": sqrt,
    "copysign": copysign,
    "each_row": each_row,
    "column": Array.column,
}
