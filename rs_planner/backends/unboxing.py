"""Numba argument types that read a pose or a number straight from a Python object.

A single query takes less time than Python needs to unpack and check two tuples, so compiled code
does that as well. Whatever is not a float or an int, or must be taken by its name, is read as NaN,
which sends the call down the library's general path. Importing this module imports Numba.
"""

import functools
import math
import zlib
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, models, register_model, unbox

from rs_planner.tables.labelled import goes_by_position

DOUBLE = ir.DoubleType()
NAN = DOUBLE(math.nan)
# The cache's digest knows these types only by their `repr`, so that must change with this file.
EDITION = zlib.crc32(Path(__file__).read_bytes())


class LooseRow(types.UniTuple):
    """A sequence of two or three numbers as (size, x, y, yaw), with NaN for what is missing."""

    def __init__(self, dtype: Any, count: int) -> None:
        super().__init__(dtype, count)
        self.name = f"LooseRow{count}_{EDITION}"

    def __repr__(self) -> str:
        return self.name


class LooseNumber(LooseRow):
    """A number, as a tuple of one."""


register_model(LooseRow)(models.UniTupleModel)
register_model(LooseNumber)(models.UniTupleModel)


def call(c: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call a function of Python's stable C interface."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return c.builder.call(
        cgutils.get_or_insert_function(c.builder.module, signature, name), arguments
    )


def read_number(c: Any, item: Any, target: Any) -> None:
    build, kind = c.builder, c.pyapi.get_type(item)
    is_float = call(
        c, "PyType_IsSubtype", ir.IntType(32), kind, c.pyapi.get_c_object("PyFloat_Type")
    )
    with build.if_else(cgutils.is_not_null(build, is_float), likely=True) as (then, otherwise):
        with then:
            build.store(c.pyapi.float_as_double(item), target)
        is_int = c.pyapi.get_c_object("PyLong_Type")
        with otherwise, build.if_then(build.icmp_unsigned("==", kind, is_int)):
            number = call(c, "PyLong_AsDouble", DOUBLE, item)
            build.store(build.select(c.pyapi.c_api_error(), NAN, number), target)
            c.pyapi.err_clear()


@unbox(LooseNumber)
def unbox_number(_: Any, item: Any, c: Any) -> Any:
    target = cgutils.alloca_once_value(c.builder, NAN)
    read_number(c, item, target)
    return NativeValue(cgutils.pack_array(c.builder, [c.builder.load(target)]))


def is_plain_sequence(c: Any, sequence: Any) -> Any:
    """`goes_by_position` of its type. The last to pass is kept, so Python is seldom asked."""
    build, api = c.builder, c.pyapi
    kind = api.get_type(sequence)
    passed = cgutils.add_global_variable(build.module, api.pyobj, "passed")
    passed.linkage, passed.initializer = "internal", api.pyobj(None)
    known = [api.get_c_object("PyTuple_Type"), api.get_c_object("PyList_Type"), build.load(passed)]
    is_known = functools.reduce(build.or_, [build.icmp_unsigned("==", kind, k) for k in known])
    is_plain = cgutils.alloca_once_value(build, is_known)
    with build.if_then(build.not_(is_known), likely=False):
        ask = api.unserialize(api.serialize_object(goes_by_position))
        with build.if_then(cgutils.is_not_null(build, ask)):
            answer = api.call_function_objargs(ask, [kind])
            with build.if_then(
                build.icmp_unsigned("==", answer, api.get_c_object("_Py_TrueStruct"))
            ):
                former = build.load(passed)
                api.incref(kind)  # So that no other type comes to lie at its address
                build.store(kind, passed)
                api.decref(former)
                build.store(cgutils.true_bit, is_plain)
            api.decref(answer)
            api.decref(ask)
        api.err_clear()
    return build.load(is_plain)


@unbox(LooseRow)
def unbox_row(_: Any, sequence: Any, c: Any) -> Any:
    build, index = c.builder, c.pyapi.py_ssize_t
    size = call(c, "PySequence_Size", index, sequence)
    with build.if_then(build.icmp_signed("<", size, index(0)), likely=False):
        c.pyapi.err_clear()
    targets = [cgutils.alloca_once_value(build, NAN) for _ in range(3)]
    short = build.and_(build.icmp_signed("<=", size, index(3)), is_plain_sequence(c, sequence))
    for place, target in enumerate(targets):
        with build.if_then(build.and_(short, build.icmp_signed(">", size, index(place)))):
            item = call(c, "PySequence_GetItem", c.pyapi.pyobj, sequence, index(place))
            with build.if_else(cgutils.is_null(build, item), likely=False) as (missing, found):
                with missing:
                    c.pyapi.err_clear()
                with found:
                    read_number(c, item, target)
                    c.pyapi.decref(item)
    numbers = [build.sitofp(size, DOUBLE), *(build.load(target) for target in targets)]
    return NativeValue(cgutils.pack_array(build, numbers))


QUERY = (LooseRow(types.float64, 4), LooseRow(types.float64, 4), LooseNumber(types.float64, 1))
