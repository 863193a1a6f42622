"""Passes a large named tuple by its address.

Numba spreads a tuple over one argument for each number in it, and seven or more for each array. The
search's functions would have 150 each, and copying those would be most of their code. A `Reference`
points into the stack of the call from Python, where the fields lie one after the other.
"""

import itertools
import operator
import zlib
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)

from rs_planner.backends.marks import is_passed_by_reference

_WORD = ir.IntType(64)
_WORD_BYTES = 8
_sizes: dict[Any, int] = {}  # In words. LLVM is slow to tell them.


class Reference(types.Type):
    """A tuple whose fields can be read by name, or by a number from 0 if all are references."""

    def __init__(self, fields: tuple[str, ...], kinds: tuple[Any, ...]) -> None:
        self.fields, self.kinds = fields, kinds
        super().__init__(f"Reference{zlib.crc32(repr((fields, kinds)).encode()):x}")

    @property
    def key(self) -> Any:
        return self.fields, self.kinds


register_model(Reference)(models.OpaqueModel)


def with_references(kind: Any) -> Any:
    """The type of an argument, with a reference for each tuple that is marked for it."""
    if isinstance(kind, types.BaseNamedTuple) and is_passed_by_reference(kind.instance_class):
        return Reference(tuple(kind.fields), tuple(map(with_references, kind)))
    if isinstance(kind, types.UniTuple):
        item = with_references(kind.dtype)
        return Reference((), (item,) * len(kind)) if isinstance(item, Reference) else kind
    return kind


def _words(context: Any, kind: Any) -> int:
    if isinstance(kind, Reference):
        return sum(_words(context, item) for item in kind.kinds)
    if kind not in _sizes:
        _sizes[kind] = -(-context.get_abi_sizeof(context.get_value_type(kind)) // _WORD_BYTES)
    return _sizes[kind]


def _offsets(context: Any, reference: Reference) -> list[int]:
    sizes = (_WORD_BYTES * _words(context, kind) for kind in reference.kinds)
    return list(itertools.accumulate(sizes, initial=0))


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.fields, reference.kinds, strict=False)).get(name)


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    index = reference.fields.index(name)
    kind, place = reference.kinds[index], _offsets(context, reference)[index]
    address = builder.gep(address, [_WORD(place)], inbounds=True)
    if isinstance(kind, Reference):
        return address
    value = builder.load(builder.bitcast(address, context.get_value_type(kind).as_pointer()))
    # No store changes a tuple, so what was read may stay in a register.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@type_callable(operator.getitem)
def _type_item(_: Any) -> Any:
    def item(reference: Any, index: Any) -> Any:
        is_row = isinstance(reference, Reference) and not reference.fields
        return reference.kinds[0] if is_row and isinstance(index, types.Integer) else None

    return item


@lower_builtin(operator.getitem, Reference, types.Integer)
def _read_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    index = context.cast(builder, values[1], signature.args[1], types.int64)
    stride = _WORD(_offsets(context, signature.args[0])[1])
    return builder.gep(values[0], [builder.mul(index, stride)], inbounds=True)


@unbox(Reference)
def _unbox(reference: Reference, item: Any, c: Any) -> Any:
    words = cgutils.alloca_once(c.builder, _WORD, size=_words(c.context, reference))
    address = c.builder.bitcast(words, cgutils.voidptr_t)
    failed = _copy(reference, item, address, c)
    return NativeValue(address, is_error=c.builder.or_(failed, c.pyapi.c_api_error()))


def _copy(kind: Any, item: Any, address: Any, c: Any) -> Any:
    """Write a Python object's value, and return whether that failed. Arrays are only borrowed."""
    build = c.builder
    if isinstance(kind, Reference):
        failed = cgutils.false_bit
        for index, place in enumerate(_offsets(c.context, kind)[:-1]):
            field, target = c.pyapi.tuple_getitem(item, index), build.gep(address, [_WORD(place)])
            failed = build.or_(failed, _copy(kind.kinds[index], field, target, c))
        return failed
    if isinstance(kind, types.Array):
        return cgutils.is_not_null(build, c.pyapi.numba_array_adaptor(item, address))
    is_float = kind == types.float64
    native = NativeValue(c.pyapi.float_as_double(item)) if is_float else c.unbox(kind, item)
    build.store(native.value, build.bitcast(address, native.value.type.as_pointer()))
    return native.is_error
