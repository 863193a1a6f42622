"""Functions whose calls are written out in place, as LLVM instructions.

Numba's own `min`, `max` and `int` go through its whole compiler for each mix of argument types.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

_SCALARS = (types.Integer, types.Float, types.Boolean)


def written_out(signature_for: Callable[..., Any], write: Callable[..., Any]) -> Any:
    """A function for compiled code, from its typing and from what writes the instructions."""

    def function() -> None:
        """It only gives the call an identity."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            plain = map(types.unliteral, arguments)
            return None if keywords else signature_for(self.context, *plain)

    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(write)
    return function


def _in_place_of(builtin: Any, result_for: Callable[..., Any], write: Callable[..., Any]) -> Any:
    """The builtin, written out for plain numbers and left to Numba for all else."""

    def are_scalars(kinds: Any) -> bool:
        return all(isinstance(kind, _SCALARS) for kind in kinds)

    def signature_for(typing: Any, *kinds: Any) -> Any:
        if are_scalars(kinds):
            return result_for(typing, *kinds)(*kinds)
        return typing.resolve_function_type(typing.resolve_value_type(builtin), kinds, {})

    def write_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not are_scalars(signature.args):
            kind = context.typing_context.resolve_value_type(builtin)
            return context.get_function(kind, signature)(builder, values)
        result = signature.return_type
        pairs = zip(values, signature.args, strict=True)
        return write(context, builder, result, [context.cast(builder, *x, result) for x in pairs])

    return written_out(signature_for, write_call)


def _extreme(builtin: Any, beats: Any) -> Any:
    """As in Python, a value wins only if it beats those before it, which a NaN never does."""

    def write(context: Any, builder: Any, kind: Any, values: Any) -> Any:
        compare, best = context.get_function(beats, types.boolean(kind, kind)), values[0]
        for value in values[1:]:
            best = builder.select(compare(builder, (value, best)), value, best)
        return best

    return _in_place_of(builtin, lambda typing, *kinds: typing.unify_types(*kinds), write)


def _whole(_: Any, kind: Any) -> Any:
    return kind if isinstance(kind, types.Integer) else types.int64


BUILTINS = {
    "min": _extreme(min, operator.lt),
    "max": _extreme(max, operator.gt),
    "int": _in_place_of(int, _whole, lambda _, __, ___, values: values[0]),
}
