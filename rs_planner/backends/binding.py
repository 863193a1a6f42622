"""Binds code that is written against an interface to one implementation, before it is compiled.

An interface is a module of `declared` functions, and an implementation is a module with functions
of the same names. The bound code calls those directly, so the interface costs nothing at run time.
"""

import functools
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

from rs_planner.backends.marks import APART

F = TypeVar("F", bound=Callable[..., Any])

DECLARED: set[Callable[..., Any]] = set()


def declared(function: F) -> F:
    """Mark a function without a body, which `bound` replaces."""
    DECLARED.add(function)
    return function


def bound(function: F, implementation: ModuleType) -> F:
    """A copy in which all declared functions, however deeply called, are the implementation's."""
    return cast(F, _bound(function, implementation))


@functools.cache
def _bound(function: FunctionType, implementation: ModuleType) -> FunctionType:
    if function in DECLARED:
        return _bound(getattr(implementation, function.__name__), implementation)
    changed = {}
    for name in _names_in(function.__code__):
        callee = function.__globals__.get(name)
        is_ours = isinstance(callee, FunctionType) and callee.__module__.startswith("rs_planner.")
        if is_ours and (other := _bound(callee, implementation)) is not callee:
            changed[name] = other
    if not changed:
        return function
    if function in APART:
        raise TypeError(f"{function.__name__} is compiled apart, so it cannot use an interface")
    copy = FunctionType(function.__code__, function.__globals__ | changed)
    copy.__defaults__, copy.__annotations__ = function.__defaults__, function.__annotations__
    # The machine code of two copies must not share a symbol.
    copy.__qualname__ = f"{function.__qualname__}_{implementation.__name__.rpartition('.')[2]}"
    return copy


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
