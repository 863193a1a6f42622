"""Calls a function that is compiled apart, by an address that the caller asks for at first need.

The question goes to Python from within the machine code. So a caller from the cache needs nothing
to be loaded before it, and a function that is never reached is never compiled.
"""

import functools
import typing
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils

from rs_planner.backends.lowering.instructions import written_out

_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean, None: types.none}


def result_type(function: Callable[..., Any]) -> Any:
    """Numba's type for the function's annotated result: numbers, and tuples of them."""
    hint = function.__annotations__["return"]
    return _type_for(eval(hint, function.__globals__) if isinstance(hint, str) else hint)


def _type_for(hint: Any) -> Any:
    if hint in _NUMBERS:
        return _NUMBERS[hint]
    if typing.get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_type_for(item) for item in typing.get_args(hint)])
    fields = typing.get_type_hints(hint).values()
    return types.BaseTuple.from_types([_type_for(field) for field in fields], hint)


def address_in(dispatcher: Any, function: Callable[..., Any]) -> int:
    (result,) = dispatcher.overloads.values()
    found = result.signature.return_type
    if types.unliteral(found) != result_type(function):
        raise TypeError(f"{function.__name__} returns {found}, which its annotation does not say")
    return address_of_code(dispatcher)


def address_of_code(dispatcher: Any) -> int:
    (result,) = dispatcher.overloads.values()
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def late_call(function: Callable[..., Any], address_of: Callable[..., int]) -> Any:
    """What compiled code calls in place of the function. It runs `address_of(function, types)`."""

    def signature_for(_: Any, *kinds: Any) -> Any:
        widened = (types.int64 if isinstance(kind, types.Integer) else kind for kind in kinds)
        return result_type(function)(*widened)

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, result, kinds = context.call_conv, signature.return_type, signature.args
        slot = cgutils.add_global_variable(builder.module, cgutils.voidptr_t, "address")
        slot.linkage, slot.initializer = "internal", cgutils.voidptr_t(None)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot))):
            _ask(context, builder, slot, address_of, (function, kinds))
        pointer = convention.get_function_type(result, kinds).as_pointer()
        callee = builder.bitcast(builder.load(slot), pointer)
        status, value = convention.call_function(builder, callee, result, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    return written_out(signature_for, write)


def _ask(context: Any, builder: Any, slot: Any, answer: Any, question: tuple[Any, ...]) -> None:
    """Fill the slot from Python, or return with the exception that it raises."""
    api = context.get_python_api(builder)
    lock = api.gil_ensure()
    found = cgutils.alloca_once_value(builder, cgutils.voidptr_t(None))
    ask = api.unserialize(api.serialize_object(functools.partial(answer, *question)))
    with builder.if_then(cgutils.is_not_null(builder, ask)):
        number = api.call_function_objargs(ask, [])
        with builder.if_then(cgutils.is_not_null(builder, number)):
            builder.store(api.long_as_voidptr(number), found)
            api.decref(number)
        api.decref(ask)
    api.gil_release(lock)
    with builder.if_then(cgutils.is_null(builder, builder.load(found))):
        context.call_conv.return_exc(builder)
    builder.store(builder.load(found), slot)
