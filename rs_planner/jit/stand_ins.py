"""Numba types that stand for the library's objects. Each wraps values that Numba knows."""

import zlib
from typing import Any, ClassVar

from numba import TypingError, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed, lower_constant
from numba.extending import (
    NativeValue,
    box,
    intrinsic,
    make_attribute_wrapper,
    models,
    register_model,
    unbox,
)

from rs_planner._version import __version__


class StandIn(types.Type):
    """The type of an object whose `_contents`, in compiled code, have the given type."""

    stands_for: ClassVar[str]

    def __init__(self, contents: Any) -> None:
        self.contents = contents
        # Numba finds a user's cached function by the names of its arguments' types. So machine code
        # for another release's layout is never run on this one's.
        edition = zlib.crc32(f"{__version__} {contents}".encode())
        super().__init__(f"{self.stands_for}_{edition:08x}")

    def __init_subclass__(cls) -> None:
        register_model(cls)(_Model)
        make_attribute_wrapper(cls, "contents", "_contents")
        lower_constant(cls)(_refuse_constant)

    @staticmethod
    def contents_of(instance: Any) -> Any:
        raise NotImplementedError

    @staticmethod
    def instance_of(contents: Any) -> Any:
        raise TypeError("compiled code cannot return this object: keep the one that was passed in")


class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: StandIn) -> None:
        super().__init__(manager, kind, [("contents", kind.contents)])


def _refuse_constant(_context: Any, _builder: Any, kind: StandIn, _value: Any) -> None:
    raise TypingError(
        f"pass the {kind.stands_for} to the compiled function as an argument: Numba would freeze"
        " a global one"
    )


@intrinsic
def stand_in(_: Any, kind: Any, contents: Any) -> Any:
    """In compiled code, the object of a type around its contents."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        value.contents = arguments[1]
        return impl_ret_borrowed(context, builder, signature.return_type, value._getvalue())

    return kind.instance_type(kind, kind.instance_type.contents), generate


def _call(c: Any, function: Any, argument: Any) -> Any:
    """The result of a Python function, or null after an exception. So it is for a null argument."""
    result = cgutils.alloca_once_value(c.builder, c.pyapi.get_null_object())
    with c.builder.if_then(cgutils.is_not_null(c.builder, argument)):
        callee = c.pyapi.unserialize(c.pyapi.serialize_object(function))
        with c.builder.if_then(cgutils.is_not_null(c.builder, callee)):
            c.builder.store(c.pyapi.call_function_objargs(callee, [argument]), result)
            c.pyapi.decref(callee)
    return c.builder.load(result)


@unbox(StandIn)
def _unbox(kind: StandIn, instance: Any, c: Any) -> Any:
    value = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    failed = cgutils.alloca_once_value(c.builder, cgutils.true_bit)
    contents = _call(c, kind.contents_of, instance)
    with c.builder.if_then(cgutils.is_not_null(c.builder, contents)):
        native = c.unbox(kind.contents, contents)
        value.contents = native.value
        c.builder.store(native.is_error, failed)
        c.pyapi.decref(contents)
    return NativeValue(value._getvalue(), is_error=c.builder.load(failed))


@box(StandIn)
def _box(kind: StandIn, native: Any, c: Any) -> Any:
    value = cgutils.create_struct_proxy(kind)(c.context, c.builder, value=native)
    contents = c.box(kind.contents, value.contents)
    instance = _call(c, kind.instance_of, contents)
    c.pyapi.decref(contents)
    return instance
