"""Marks that tell the compiler how to treat a function or a tuple. In Python they do nothing."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

APART: set[Callable[..., Any]] = set()
IN_LANES: set[Callable[..., Any]] = set()
_by_reference: set[Any] = set()


def compiled_apart(function: F) -> F:
    """Mark a large function to be compiled once for all entries, and only when one reaches it.

    Its result is annotated, as a number or a tuple of numbers. It is never inlined.
    """
    APART.add(function)
    return function


def in_lanes(function: F) -> F:
    """Mark a function of loops over `each_row`, which `lanes` is to turn into vector instructions.

    Its floats cannot decide an `if`, its whole numbers only count or index, and it passes nothing
    from one row to the next. It returns None, or the `bool` that `some` found in its rows.
    """
    IN_LANES.add(function)
    return function


def by_reference(named_tuple: F) -> F:
    """Mark a large named tuple that `native` is to pass by its address.

    Compiled code can then only read its fields by name and pass it on.
    """
    _by_reference.add(named_tuple)
    return named_tuple


def is_passed_by_reference(named_tuple: type) -> bool:
    return named_tuple in _by_reference
