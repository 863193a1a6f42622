"""Has LLVM optimise and translate a function once, as a part of the entry that calls it.

Left to itself, Numba makes machine code of every function with all that it calls. One that lies ten
calls deep is then optimised and translated ten times, and nine of the results are never run.
"""

from collections.abc import Callable
from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler, registry, types

from rs_planner.backends.lowering.passes import passes_for

_LARGE = 400
"""Instructions as lowered. A call costs such a function next to nothing, whereas LLVM's time grows
faster than the size of a caller that it is inlined into."""


class _Library(codegen.JITCodeLibrary):
    counts_references = True

    def _optimize_functions(self, module: Any) -> None:
        """Leave it to the passes over the whole entry, which include these."""
        module.data_layout = self._codegen._data_layout


class _CalleeLibrary(_Library):
    """One function as it was lowered, and the libraries of those that it calls."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            size = sum(len(block.instructions) for block in function.blocks)
            if size > _LARGE and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        reached = [self]
        for library in reached:
            if isinstance(library, _CalleeLibrary):
                reached += [
                    x for x in dict.fromkeys(library._linking_libraries) if x not in reached
                ]
        module = self._final_module.clone()
        # Numba's own come last, since only what is already called is taken from them.
        for library in sorted(reached[1:], key=lambda x: not isinstance(x, _CalleeLibrary)):
            is_ours = isinstance(library, _CalleeLibrary)
            part = library._final_module if is_ours else library._get_module_for_linking()
            module.link_in(part, preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        return module


class _EntryLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """With its callees private, LLVM may drop their unused arguments and status codes.

        Merely internal ones would keep their symbols, to which the JIT binds code that is loaded
        later. A user's function might then get an `NRT_incref` that has lost its check for null.
        """
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.private
        # Numba's first round of passes is there to count fewer references, and to vectorise.
        passes = None if self.counts_references else self._codegen._module_pass_manager()
        if isinstance(passes, tuple):  # From Numba 0.62 on
            manager, builder = passes
            manager.run(self._final_module, builder)
        else:
            super()._optimize_final_module()


class _Pipeline(compiler.CompilerBase):
    library_class: type[_Library]

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.library.counts_references = state.flags.nrt
        return [passes_for(state)]


class _EntryPipeline(_Pipeline):
    library_class = _EntryLibrary


class _CalleePipeline(_Pipeline):
    library_class = _CalleeLibrary

    def define_pipelines(self) -> list[Any]:
        self.state.flags.no_compile = True
        return super().define_pipelines()


class Entry(registry.CPUDispatcher):
    """A function that Python can call."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], cached: bool) -> None:
        options = {"nopython": True, **options}
        super().__init__(function, targetoptions=options, pipeline_class=_EntryPipeline)
        if cached:
            self.enable_caching()


class Callee(registry.CPUDispatcher):
    """A function that only compiled code can call. It has no machine code of its own."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        options = {"nopython": True, "no_cpython_wrapper": True, **options}
        super().__init__(function, targetoptions=options, pipeline_class=_CalleePipeline)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves all literals. Numba would make one for each value."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, result: Any) -> None:
        key = object()  # Numba finds a function's code by its entry point, of which there is none.
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)
