"""Numba's passes from Python to LLVM's language, less the work that our functions do not need."""

import contextlib
import operator
from types import CodeType
from typing import Any, ClassVar

from numba.core import compiler, compiler_machinery, lowering, typed_passes, types

# Numba's passes for what our functions do without: `with`, `literally`, `literal_unroll`,
# `isinstance`, inlining before types are known, and the fusing of array expressions.
_IDLE_PASSES = {
    "WithLifting",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
    "AnnotateTypes",
    "DumpParforDiagnostics",
}
_FOR_CLOSURES = {"InlineClosureLikes", "MakeFunctionToJitFunction"}


def _are_numbers(kinds: Any) -> bool:
    return all(isinstance(kind, types.Number | types.Boolean) for kind in kinds)


class _Typing:
    """Numba's typing context, with a memory for operators on numbers.

    Numba tries dozens of templates for each `+`, and again in each round of its inference.
    """

    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        resolve = self._context.resolve_function_type
        if keywords or not _are_numbers(arguments) or not isinstance(function, types.Function):
            return resolve(function, arguments, keywords)
        key = function, tuple(arguments)
        if key not in self._known:
            self._known[key] = resolve(function, arguments, keywords)
        return self._known[key]


class _Lower(lowering.Lower):
    def delvar(self, name: str) -> None:
        """A variable that holds no counted reference needs no clearing after its last use."""
        model = self.context.data_model_manager[self.typeof(name)]
        if self.context.enable_nrt and model.contains_nrt_meminfo():
            super().delvar(name)

    def lower_binop(self, result: Any, expression: Any, function: Any) -> Any:
        """Numba would try those templates once more. Only a power gains from a constant operand."""
        signature, write = self.fndesc.calltypes[expression], None
        if function not in (operator.pow, operator.ipow) and _are_numbers(signature.args):
            with contextlib.suppress(NotImplementedError):
                write = self.context.get_function(function, signature)
        if write is None:
            return super().lower_binop(result, expression, function)
        operands = [
            self.context.cast(self.builder, self.loadvar(x.name), self.typeof(x.name), kind)
            for x, kind in zip((expression.lhs, expression.rhs), signature.args, strict=True)
        ]
        value = write(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "rs_planner_lowering"
    lowering_class = _Lower


def passes_for(state: Any) -> Any:
    has_closures = any(isinstance(value, CodeType) for value in state.func_id.code.co_consts)
    idle = _IDLE_PASSES if has_closures else _IDLE_PASSES | _FOR_CLOSURES
    manager = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
    manager.passes = [
        (_Lowering if step is typed_passes.NativeLowering else step, description)
        for step, description in manager.passes
        if step.__name__ not in idle
    ]
    manager.finalize()
    state.typingctx = _Typing(state.typingctx)
    return manager
