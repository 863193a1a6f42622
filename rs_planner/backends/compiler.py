"""Runs the kernel's plain functions on NumPy arrays, or compiled by Numba.

Both work by copying a function together with all that it calls, with the primitives of `ops`
swapped for their twins.
"""

import functools
import hashlib
import importlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from rs_planner.backends import array_ops, lanes, lowering, ops, vector_ops, waiting
from rs_planner.backends.locks import compiler_lock
from rs_planner.backends.marks import APART, IN_LANES
from rs_planner.backends.optimisations import (
    CACHE,
    DIRECT_CALLS,
    LANES,
    LINKING,
    OPTIONS,
    REFERENCES,
    may_use_internals,
    note_failure,
    optimised,
)
from rs_planner.backends.selection import or_refusal
from rs_planner.backends.traced_loops import caller_of

F = TypeVar("F", bound=Callable[..., Any])
Used = frozenset[str]
"""The optimisations that something is compiled with."""

# Fused multiply-add only. The other fast-math flags would optimise away the checks for NaN.
COMPILER_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_INLINED = ("rs_planner.kernel", "rs_planner.backends")  # So that their loops vectorise
_PRIVATE_OPTIONS = ("_nrt", "no_cfunc_wrapper")
_ROW_BY_ROW = Path(__file__).with_name("row_by_row.py")

COMPILED: list[tuple[Callable[..., Any], Any]] = []
"""The entries that this process has compiled or loaded, with their signatures."""
UNSAVED: list[Exception] = []
"""Why some of them are not on disk."""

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

    It releases the GIL, unless it is `brief`: then it keeps it, and is called as by `direct`.
    """
    with compiler_lock():
        dispatcher = _compiled(function, signature, brief)
        return direct(dispatcher) if brief else dispatcher


def direct(dispatcher: Any) -> Any:
    """Skip Numba's look at the argument types. Arrays must then be of exactly the compiled type.

    This is tried on any Numba: it takes the very function that the dispatcher would call, which
    also accepts a named tuple for a plain one. The dispatcher must compile anew for that.
    """
    try:
        return _entry_point(dispatcher)
    except Exception as error:
        dispatcher.disable_compile(False)
        note_failure(DIRECT_CALLS, error)
        return dispatcher


def compiled_to_unbox(function: Callable[..., Any], signature: Any, *, keeps_gil: bool) -> Any:
    """For a signature with types of our own, which only a direct call can pass."""
    with compiler_lock():
        return _entry_point(_compiled(function, signature, keeps_gil))


def compiled_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The function compiled for arguments like these, and called as by `direct`."""
    import numba

    def with_references() -> Any:
        from rs_planner.backends.lowering.references import with_references

        return compiled_to_unbox(function, tuple(map(with_references, signature)), keeps_gil=False)

    with compiler_lock():
        signature = tuple(map(numba.typeof, arguments))
        return optimised(REFERENCES, with_references, lambda: direct(compiled(function, signature)))


def _entry_point(dispatcher: Any) -> Any:
    return dispatcher.get_overload(dispatcher.signatures[0])


def _address_of(function: Callable[..., Any], signature: tuple[Any, ...]) -> int:
    """Machine code asks this when it first reaches a function that is compiled apart."""
    from rs_planner.backends.lowering.late_calls import address_in

    return or_refusal(lambda: address_in(compiled(function, signature), function))


@functools.cache
def _compiled(function: FunctionType, signature: Any, brief: bool) -> Any:
    """Its dispatcher, which owns the machine code and so must stay."""

    def using(*names: str) -> Any:
        return _dispatcher(function, signature, brief, frozenset(names))

    def without_linking(*lanes: str) -> Any:
        return optimised(OPTIONS, lambda: using(OPTIONS, *lanes), lambda: using(*lanes))

    def with_all(*lanes: str) -> Any:
        linked = functools.partial(using, LINKING, OPTIONS, *lanes)
        return optimised(LINKING, linked, lambda: without_linking(*lanes))

    with waiting.when_compiling(function.__module__):
        if _has_lanes(function):
            dispatcher = optimised(LANES, lambda: with_all(LANES), with_all)
        else:
            dispatcher = with_all()
    COMPILED.append((function, signature))
    return dispatcher


def _dispatcher(function: FunctionType, signature: Any, brief: bool, used: Used) -> Any:
    """Compile with these optimisations, or load from the best cache that works."""
    import numba

    options = {"nogil": not brief, **_options_for(function, used)}
    twin = _compilable_copy(function, used)
    # A cache file is named after the function, and Numba checks only the file that holds it. With a
    # digest of all that goes into the machine code in the name, a stale one is never found.
    twin.__qualname__ += "_" + _digest(function, used, signature, options)

    def new(cached: bool) -> Any:
        if LINKING not in used:
            return numba.njit(cache=cached, **options)(twin)
        from rs_planner.backends.lowering import linking

        return linking.Entry(twin, options, cached)

    if may_use_internals():
        dispatcher = _through_our_cache(new, signature)
    else:
        dispatcher = _through_numbas_cache(new, signature)
    if LINKING in used:
        from rs_planner.backends.lowering.late_calls import address_of_code

        address_of_code(dispatcher)  # If this fails, let it be now, and not amid machine code.
    dispatcher.disable_compile()
    return dispatcher


def _through_our_cache(new: Callable[[bool], Any], signature: Any) -> Any:
    dispatcher = new(False)
    faults: list[Exception] = []
    try:
        from rs_planner.backends.lowering import cache

        cache.attach(dispatcher, UNSAVED.append, faults.append)
    except Exception as error:
        faults.append(error)
    else:
        dispatcher.compile(signature)
    for fault in faults:
        note_failure(CACHE, fault)
    return _through_numbas_cache(new, signature) if faults else dispatcher


def _through_numbas_cache(new: Callable[[bool], Any], signature: Any) -> Any:
    try:
        dispatcher = new(True)
        try:
            dispatcher.compile(signature)
        except Exception:  # A damaged file can raise anything. A fault in the code is raised again.
            dispatcher.recompile()  # Empties the cache
            dispatcher.compile(signature)
    except Exception as error:  # No folder is writable, or the disk is full.
        dispatcher = new(False)
        dispatcher.compile(signature)
        UNSAVED.append(error)
    return dispatcher


@functools.cache
def _callee(function: FunctionType, used: Used) -> Any:
    """What compiled code calls in place of the function."""
    inline = function.__module__.startswith(_INLINED) and function not in _not_inlined
    options = {"forceinline": inline, **_options_for(function, used)}
    if LINKING not in used:
        from numba.extending import register_jitable

        return register_jitable(**options)(_compilable_copy(function, used))
    from rs_planner.backends.lowering import late_calls, linking

    if function in APART:
        return late_calls.late_call(function, _address_of)
    return linking.Callee(_compilable_copy(function, used), options)


def _compilable_copy(function: FunctionType, used: Used) -> FunctionType:
    if function in IN_LANES:
        tracer = "lanes.tracing" if LANES in used else "row_by_row"
        return caller_of(function, _copy, importlib.import_module(f"{__package__}.{tracer}"))

    def convert(callee: FunctionType) -> Any:
        return _callee(callee, used if _has_lanes(callee) else used - {LANES})

    twin = _copy(function, vector_ops.PRIMITIVES, convert)
    if LINKING in used:
        from rs_planner.backends.lowering.instructions import BUILTINS

        twin.__globals__.update({**BUILTINS, **twin.__globals__})
    return twin


@functools.cache
def _has_lanes(function: FunctionType) -> bool:
    return function in IN_LANES or any(map(_has_lanes, _callees(function)))


def _options_for(function: FunctionType, used: Used) -> dict[str, Any]:
    """A module adds options for its own functions in a global NUMBA_OPTIONS."""
    own = function.__globals__.get("NUMBA_OPTIONS", {})
    options = {"no_cfunc_wrapper": True, **COMPILER_OPTIONS, **own}
    return {k: v for k, v in options.items() if OPTIONS in used or k not in _PRIVATE_OPTIONS}


@functools.cache
def _array_twin(function: FunctionType) -> FunctionType:
    return _copy(function, array_ops.PRIMITIVES, _array_twin)


def _copy(
    function: FunctionType, primitives: dict[str, Any], convert: Callable[[FunctionType], Any]
) -> FunctionType:
    """The same code, over globals in which each plain function has been converted."""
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


def _callees(function: FunctionType) -> Iterator[FunctionType]:
    return (value for _, value in _globals_of(function, vector_ops.PRIMITIVES) if _is_plain(value))


def _digest(function: FunctionType, used: Used, *settings: object) -> str:
    """A hash of the code and constants that the function reaches, as they were imported.

    Of the functions that are compiled apart, only the name and the type of the result count.
    """
    apart = APART if LINKING in used else ()
    facts: list[object] = [settings, sorted(used), np.__version__, lowering.edition()]
    if _has_lanes(function):
        facts.append(lanes.edition() if LANES in used else _ROW_BY_ROW.read_bytes())
    reached = [function]
    for caller in reached:
        facts += [
            caller.__module__,
            caller.__defaults__,
            _options_for(caller, used),
            caller in _not_inlined,
            caller in IN_LANES,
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
