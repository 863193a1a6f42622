"""Traces a loop that is written for lanes into plain Python, which takes one row at a time.

Numba cannot compile such a loop as it stands, since it may use closures, lists and all else that
tracing resolves. The traced source has only arithmetic, and needs only Numba's public interface.
Importing this module imports Numba.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

from numba import extending, types

from rs_planner.backends import ops, vector_ops

_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}  # As `compiler.COMPILER_OPTIONS`


class _Source:
    """The function that is being written. Only the thread that holds the compiler uses it."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.flags: list[str] = []
        self.depth = 1

    def add(self, statement: str) -> None:
        self.lines.append("    " * self.depth + statement)

    def block(self, head: str, value: Any) -> Iterator[Any]:
        self.add(head)
        self.depth += 1
        yield value
        self.add("pass")
        self.depth -= 1

    def new_name(self) -> str:
        return f"v{len(self.lines)}"


_source = _Source()


def _text(value: Any) -> str:
    if isinstance(value, Value):
        return value.name
    if isinstance(value, tuple):
        return ", ".join(map(_text, value))
    return repr(value if isinstance(value, int) else float(value))


def _computed(form: str, *operands: Any) -> Value:
    value = Value(_source.new_name())
    _source.add(f"{value.name} = {form.format(*map(_text, operands))}")
    return value


def _operators(sign: str) -> tuple[Callable[..., Value], Callable[..., Value]]:
    """An operator, and the same with its operands swapped."""
    form = f"{{}} {sign} {{}}"
    return lambda a, b: _computed(form, a, b), lambda b, a: _computed(form, a, b)


class Value:
    """A number or a truth of the current row, by the name of its variable."""

    def __init__(self, name: str) -> None:
        self.name = name

    __add__, __radd__ = _operators("+")
    __sub__, __rsub__ = _operators("-")
    __mul__, __rmul__ = _operators("*")
    __truediv__, __rtruediv__ = _operators("/")
    __and__, __rand__ = _operators("&")
    __or__, __ror__ = _operators("|")
    __lt__, __gt__ = _operators("<")
    __le__, __ge__ = _operators("<=")
    __eq__, __ne__ = _operators("==")[0], _operators("!=")[0]  # type: ignore[assignment]

    def __neg__(self) -> Value:
        return _computed("-{}", self)

    def __abs__(self) -> Value:
        return _computed("abs({})", self)

    def __bool__(self) -> bool:
        raise TypeError("rows in lanes cannot branch: use where, some or only_if")


class Array:
    """As `lanes.memory.Array`: it reads floats, and `size` is the length of its last axis."""

    def __init__(self, array: Value, holds_floats: bool) -> None:
        self._array, self.size = array, _computed("{}.shape[-1]", array)
        self._reading = "{}[{}]" if holds_floats else "float({}[{}])"

    def __getitem__(self, index: Any) -> Value:
        return _computed(self._reading, self._array, index)

    def __setitem__(self, index: Any, value: Value | float) -> None:
        _source.add(f"{self._array.name}[{_text(index)}] = {_text(value)}")


class Seen(Value):
    """What `some` gives: whether a condition has held in any row so far."""

    def __init__(self, condition: Value) -> None:
        super().__init__(_source.new_name())
        _source.flags.append(self.name)
        _source.add(f"{self.name} |= {_text(condition)}")

    def __bool__(self) -> bool:
        """As in lanes, work that `if some(...)` guards is always done."""
        return True

    def __ror__(self, before: bool) -> Seen:
        assert before is False
        return self


def each_row(*bounds: Value) -> Iterator[Value]:
    row = Value(_source.new_name())
    return _source.block(f"for {row.name} in range({_text(bounds)}):", row)


def only_if(condition: Value) -> Iterator[None]:
    return _source.block(f"if {_text(condition)}:", None)


def where(condition: Value | bool, if_true: Any, if_false: Any) -> Any:
    """A call, since Numba is slow to compile a function of many branches."""
    if not isinstance(condition, Value):
        return if_true if condition else if_false
    sides = (float(side) if type(side) is int else side for side in (if_true, if_false))
    return _computed("select({}, {}, {})", condition, *sides)


def _primitive(form: str, on_constants: Callable[..., Any]) -> Callable[..., Any]:
    def primitive(*operands: Any) -> Any:
        is_traced = any(isinstance(operand, Value) for operand in operands)
        return _computed(form, *operands) if is_traced else on_constants(*operands)

    return primitive


PRIMITIVES: dict[str, Any] = {
    **vector_ops.PRIMITIVES,
    "where": where,
    "not_": _primitive("not {}", ops.not_),
    "some": Seen,
    "only_if": only_if,
    "sqrt": _primitive("math.sqrt({})", ops.sqrt),
    "copysign": _primitive("math.copysign({}, {})", ops.copysign),
    "each_row": each_row,
}


@extending.register_jitable(forceinline=True)
def _select(condition: bool, if_true: Any, if_false: Any) -> Any:
    return if_true if condition else if_false


def traced(loop: Callable[..., Any], returns_truth: bool) -> Any:
    """What compiled code calls to run the loop. It is traced for each set of argument types."""

    def run(*arguments: Any) -> None:
        """It only gives the call an identity."""

    @extending.overload(run, jit_options=_OPTIONS, strict=False)
    def written(*arguments: Any) -> Any:
        global _source
        _source = _Source()
        found = loop(*(_argument(kind, f"arguments[{i}]") for i, kind in enumerate(arguments)))
        _source.add(f"return {found.name if returns_truth else None}")
        flags = [f"    {flag} = False" for flag in _source.flags]
        namespace: dict[str, Any] = {"math": math, "inf": math.inf, "nan": math.nan}
        namespace |= {"select": _select, "__name__": loop.__module__}
        exec("\n".join([f"def {loop.__name__}(*arguments):", *flags, *_source.lines]), namespace)
        return namespace[loop.__name__]

    return run


def _argument(kind: Any, place: str) -> Any:
    if isinstance(kind, types.BaseTuple):
        items = [_argument(item, f"{place}[{i}]") for i, item in enumerate(kind)]
        is_named = isinstance(kind, types.BaseNamedTuple)
        return kind.instance_class(*items) if is_named else tuple(items)
    if isinstance(kind, types.Array):
        return Array(_computed(place), isinstance(kind.dtype, types.Float))
    return None if kind == types.none else _computed(place)
