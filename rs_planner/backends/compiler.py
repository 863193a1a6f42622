"""Runs the kernel's plain functions on NumPy arrays, or compiled by Numba.

Both work by copying a function together with all that it calls, with the primitives of `ops`
swapped for their twins.
"""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Container, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from rs_planner.backends import array_ops, lanes, ops, vector_ops, waiting
from rs_planner.backends.locks import compiler_lock
from rs_planner.backends.marks import APART, IN_LANES
from rs_planner.backends.selection import or_refusal

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-add only. The other fast-math flags would optimise away the checks for NaN.
COMPILER_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_INLINED = ("rs_planner.kernel", "rs_planner.backends")  # So that their loops vectorise

COMPILED: list[tuple[Callable[..., Any], Any]] = []
"""The entries that this process has compiled or loaded, with their signatures."""
UNSAVED: list[Exception] = []
"""Why some of them are not on disk."""
COMPILED_PLAINLY: dict[Callable[..., Any], Exception] = {}
"""Those for which `lowering` failed, and how."""

_not_inlined: set[Callable[..., Any]] = set()


def not_inlined(function: F) -> F:
    """Mark a large kernel function to be compiled once and called, not copied into each caller."""
    _not_inlined.add(function)
    return function


def on_numpy(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function on arrays. As in compiled code, overflow in a value left unselected is quiet."""
    twin = _array_twin(function)

    def quietly(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return twin(*arguments)

    return quietly


def compiled(function: Callable[..., Any], signature: Any, *, brief: bool = False) -> Any:
    """The function compiled for one signature, from the disk cache if possible.

    It releases the GIL, unless it is `brief`: then it keeps it, and skips Numba's look at the
    types of its arguments as well. Arrays must then be of exactly the signature's type.
    """
    with compiler_lock():
        dispatcher = _compiled(function, signature, brief)
    return dispatcher.get_overload(dispatcher.signatures[0]) if brief else dispatcher


def compiled_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The function compiled for arguments like these, which it then takes without a look."""
    import numba

    with compiler_lock():
        signature = tuple(map(numba.typeof, arguments))
        with contextlib.suppress(Exception):  # As in `_compiled`, which then notes it
            from rs_planner.backends.lowering.references import with_references

            referring = tuple(map(with_references, signature))
            return compiled(function, referring).get_overload(referring)
        return compiled(function, signature).get_overload(signature)


def _address_of(function: Callable[..., Any], signature: tuple[Any, ...]) -> int:
    """Machine code asks this when it first reaches a function that is compiled apart."""
    from rs_planner.backends.lowering.late_calls import address_in

    return or_refusal(lambda: address_in(compiled(function, signature), function))


@functools.cache
def _compiled(function: FunctionType, signature: Any, brief: bool) -> Any:
    """Its dispatcher, which owns the machine code and so must stay."""
    options = {"nogil": not brief, **_options_for(function)}
    try:
        dispatcher = _compiled_quickly(function, signature, options)
    except (
        Exception
    ) as error:  # This Numba's internals differ. A fault in the code is raised again.
        with waiting.compiling(function.__module__):
            dispatcher = _compiled_plainly(function, signature, options)
        COMPILED_PLAINLY[function] = error
    dispatcher.disable_compile()
    COMPILED.append((function, signature))
    return dispatcher


def _compiled_quickly(function: FunctionType, signature: Any, options: dict[str, Any]) -> Any:
    from rs_planner.backends.lowering import cache, linking

    twin = _linkable_copy(function)
    twin.__qualname__ += "_" + _digest(function, APART, signature, options, cache.EDITION)
    dispatcher = linking.Entry(twin, options, UNSAVED.append)
    dispatcher.compile(signature)
    return dispatcher


def _compiled_plainly(function: FunctionType, signature: Any, options: dict[str, Any]) -> Any:
    """By Numba's public interface alone, which takes about three times as long."""
    import numba

    twin = _copy(function, vector_ops.PRIMITIVES, _compiled_callee)
    # Numba names a cache file after the function, and checks only the file that holds it. With a
    # digest of all that goes into the machine code in the name, a stale one is never found.
    twin.__qualname__ += "_" + _digest(function, (), signature, options)
    try:
        return _through_cache(numba.njit(cache=True, **options)(twin), signature)
    except (RuntimeError, OSError) as error:  # No folder is writable, or the disk is full.
        UNSAVED.append(error)
        return numba.njit(signature, **options)(twin)


def _through_cache(dispatcher: Any, signature: Any) -> Any:
    try:
        dispatcher.compile(signature)
    except Exception:  # A damaged file can raise anything. A fault in the code is raised again.
        dispatcher.recompile()  # Empties the cache
        dispatcher.compile(signature)
    return dispatcher


@functools.cache
def _compiled_callee(function: FunctionType) -> Any:
    """The function as an ordinary one of Numba's, which any compiled code can call."""
    import numba

    compiler = numba.njit(**_callee_options(function))
    return compiler(_copy(function, vector_ops.PRIMITIVES, _compiled_callee))


@functools.cache
def _linked_callee(function: FunctionType) -> Any:
    from rs_planner.backends.lowering import late_calls, linking

    if function in APART:
        return late_calls.late_call(function, _address_of)
    return linking.Callee(_linkable_copy(function), _callee_options(function))


def _linkable_copy(function: FunctionType) -> FunctionType:
    from rs_planner.backends.lowering.instructions import BUILTINS

    twin = _copy(function, vector_ops.PRIMITIVES, _linked_callee)
    twin.__globals__.update({**BUILTINS, **twin.__globals__})
    return twin


def _callee_options(function: FunctionType) -> dict[str, Any]:
    inline = function.__module__.startswith(_INLINED) and function not in _not_inlined
    return {"forceinline": inline, "no_cpython_wrapper": True, **_options_for(function)}


def _options_for(function: FunctionType) -> dict[str, Any]:
    """A module adds options for its own functions in a global NUMBA_OPTIONS."""
    own = function.__globals__.get("NUMBA_OPTIONS", {})
    return {"no_cfunc_wrapper": True, **COMPILER_OPTIONS, **own}


@functools.cache
def _array_twin(function: FunctionType) -> FunctionType:
    return _copy(function, array_ops.PRIMITIVES, _array_twin)


def _copy(
    function: FunctionType, primitives: dict[str, Any], convert: Callable[[FunctionType], Any]
) -> FunctionType:
    """The same code, over globals in which each plain function has been converted."""
    if function in IN_LANES and primitives is vector_ops.PRIMITIVES:
        from rs_planner.backends.lanes.tracing import caller_of

        return caller_of(function, _copy)
    namespace: dict[str, Any] = {"__name__": function.__module__, "__builtins__": __builtins__}
    for name, value in _globals_of(function, primitives):
        namespace[name] = convert(value) if _is_plain(value) else value
    code = function.__code__
    return FunctionType(code, namespace, None, function.__defaults__, function.__closure__)


def _globals_of(function: FunctionType, primitives: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for code in _code_objects(function.__code__):
        for name in code.co_names:
            if name in function.__globals__:
                value = function.__globals__[name]
                is_primitive = name in primitives and value is getattr(ops, name)
                yield name, primitives[name] if is_primitive else value


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _is_plain(value: object) -> bool:
    """Whether it is a Python function of ours, as opposed to a constant or one of NumPy's."""
    return isinstance(value, FunctionType) and not value.__module__.startswith(("numpy", "numba"))


def _digest(function: FunctionType, apart: Container[Any], *settings: object) -> str:
    """A hash of the code and constants that the function reaches, as they were imported.

    Of the functions that are compiled `apart`, only the name and the type of the result count.
    """
    facts: list[object] = [settings, np.__version__]
    reached = [function]
    for caller in reached:
        facts += [
            caller.__module__,
            caller.__defaults__,
            _options_for(caller),
            caller in _not_inlined,
            caller in IN_LANES and lanes.edition(),
        ]
        for code in _code_objects(caller.__code__):
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            facts += [code.co_code, code.co_names, constants]
        for _, value in _globals_of(caller, vector_ops.PRIMITIVES):
            if _is_plain(value) and value in apart:
                facts += [value.__module__, _describe_result(value)]
            elif _is_plain(value) and value not in reached:
                reached.append(value)
            facts.append(_describe(value))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _describe_result(function: FunctionType) -> str:
    from rs_planner.backends.lowering.late_calls import result_type

    return repr(result_type(function))


def _describe(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, value.tobytes()
    if isinstance(value, tuple):
        return [_describe(item) for item in value]
    if isinstance(value, ModuleType) or callable(value):
        return getattr(value, "__name__", None), getattr(value, "_fields", None)
    return value
