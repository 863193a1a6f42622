"""Makes a loop that is marked `in_lanes` callable from Numba's compiled code.

Such a loop is traced: Python runs it once, on values that write down what is done to them. A tracer
is a module with `PRIMITIVES` and `traced`. `lanes.tracing` is the fast one, `row_by_row` the plain.
"""

import functools
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any

Copy = Callable[[FunctionType, dict[str, Any], Callable[[FunctionType], Any]], FunctionType]

_TRACERS = ("rs_planner.backends.lanes", "rs_planner.backends.row_by_row")


def caller_of(loop: FunctionType, copy: Copy, tracer: ModuleType) -> FunctionType:
    """A function for Numba, with the loop's name and arguments, that runs the traced loop."""

    @functools.cache
    def twin(function: FunctionType) -> FunctionType:
        is_primitive = function.__module__.startswith(_TRACERS)
        return function if is_primitive else copy(function, tracer.PRIMITIVES, twin)

    code = loop.__code__
    names = ", ".join(code.co_varnames[: code.co_argcount])
    module = compile(
        f"def {loop.__name__}({names}): return traced({names})", code.co_filename, "exec"
    )
    (body,) = (constant for constant in module.co_consts if isinstance(constant, CodeType))
    traced = tracer.traced(twin(loop), loop.__annotations__["return"] in (bool, "bool"))
    namespace = {"__name__": loop.__module__, "__builtins__": __builtins__, "traced": traced}
    return FunctionType(body.replace(co_firstlineno=code.co_firstlineno), namespace)
