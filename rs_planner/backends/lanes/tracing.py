"""Traces a loop that is written for lanes into LLVM's vector instructions."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rs_planner.backends.lanes import MOST_LANES
from rs_planner.backends.lanes.memory import Array
from rs_planner.backends.lanes.primitives import PRIMITIVES
from rs_planner.backends.lanes.values import Whole, repeated, trace

__all__ = ["PRIMITIVES", "traced"]


def _width_on(features: str) -> int:
    """As many rows as one of the processor's vectors holds. With more, registers run short."""
    return MOST_LANES if "+avx512f" in features else 4 if "+avx" in features else 2


def traced(loop: Callable[..., Any], returns_truth: bool) -> Any:
    def write(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        trace.builder, trace.preamble = builder, builder.block
        trace.width = _width_on(context.codegen().magic_tuple()[2])
        found = loop(*_argument(context, signature.args[0], packed[0]))
        return builder.load(found.place) if returns_truth else context.get_dummy_value()

    def typed(_: Any, *arguments: Any) -> Any:
        result = types.boolean if returns_truth else types.none
        return result(types.StarArgTuple.from_types(arguments)), write

    return intrinsic(typed)


def _argument(context: Any, kind: Any, value: Any) -> Any:
    """A float is the same in every lane. A whole number can only count rows or index."""
    if isinstance(kind, types.BaseTuple):
        values = cgutils.unpack_tuple(trace.builder, value, len(kind))
        items = [_argument(context, *item) for item in zip(kind, values, strict=True)]
        return (
            kind.instance_class(*items) if isinstance(kind, types.BaseNamedTuple) else tuple(items)
        )
    if isinstance(kind, types.Array):
        assert kind.layout == "C"
        array = context.make_array(kind)(context, trace.builder, value)
        return Array(array.data, cgutils.unpack_tuple(trace.builder, array.shape)[-1])
    if isinstance(kind, types.Float):
        return repeated(value)
    return None if kind == types.none else Whole(value)
