"""Makes a loop that is written for lanes callable from Numba's compiled code."""

import functools
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rs_planner.backends.lanes import MOST_LANES
from rs_planner.backends.lanes.memory import Array
from rs_planner.backends.lanes.primitives import PRIMITIVES
from rs_planner.backends.lanes.values import Whole, repeated, trace

Copy = Callable[[FunctionType, dict[str, Any], Callable[[FunctionType], Any]], FunctionType]


def caller_of(loop: FunctionType, copy: Copy) -> FunctionType:
    """A function for Numba, with the loop's name and arguments, that runs it in lanes."""

    @functools.cache
    def twin(function: FunctionType) -> FunctionType:
        is_primitive = function.__module__.startswith(__package__)
        return function if is_primitive else copy(function, PRIMITIVES, twin)

    code = loop.__code__
    names = ", ".join(code.co_varnames[: code.co_argcount])
    module = compile(
        f"def {loop.__name__}({names}): return traced({names})", code.co_filename, "exec"
    )
    (body,) = (constant for constant in module.co_consts if isinstance(constant, CodeType))
    traced = _traced(twin(loop), returns_truth=loop.__annotations__["return"] in (bool, "bool"))
    namespace = {"__name__": loop.__module__, "__builtins__": __builtins__, "traced": traced}
    return FunctionType(body.replace(co_firstlineno=code.co_firstlineno), namespace)


def _width_on(features: str) -> int:
    """As many rows as one of the processor's vectors holds. With more, registers run short."""
    return MOST_LANES if "+avx512f" in features else 4 if "+avx" in features else 2


def _traced(loop: Callable[..., Any], returns_truth: bool) -> Any:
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
