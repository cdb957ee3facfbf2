"""Compiling each function once, and only as far as its callers need.

Numba links a copy of every callee into each caller, then optimises the whole and makes machine code of it. In a search
that is seven helpers deep, the innermost is compiled some twenty times, though only the kernel's copy ever runs. Here
every function stops before those steps, and `entry_point` takes them for the few that Python calls.
"""

from types import CodeType, SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes


class StopsEarly(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        """Without the passes for arithmetic on whole arrays and for inner functions, where there can be none."""
        (pipeline,) = super().define_pipelines()
        is_nested = any(isinstance(constant, CodeType) for constant in self.state.func_id.code.co_consts)
        if not self.state.flags.nrt and not is_nested:
            pipeline.passes = [
                step for step in pipeline.passes if step[0] not in (NopythonRewrites, InlineClosureLikes)
            ]
            pipeline.finalize()
        return [pipeline]


def entry_point(compiled: Any, nogil: bool) -> Any:
    """Machine code that Python can call, of a function that stopped early."""
    context, description, environment = compiled.target_context, compiled.fndesc, compiled.environment
    library = _ForRunning(context.codegen(), description.qualname)
    library.counts_references = context.enable_nrt
    library.enable_object_caching()
    # The linker takes only what is wanted by then, so callers go first.
    for part in reversed(_callees_first(compiled.library, {})):
        library.add_linking_library(part)
    with context.push_code_library(library):
        context.create_cpython_wrapper(library, description, environment, compiled.call_helper, release_gil=nogil)
    return compiled._replace(library=library, entry_point=context.get_executable(library, description, environment))


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries if isinstance(library, _ForLinking) else ():
        if callee not in found:
            _callees_first(callee, found)
    found[library] = None
    return found


class _Tidied(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only enough to keep the module small."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _ForLinking(_Tidied):
    def finalize(self) -> None:
        """The kernel that links this module links its callees too, and optimises them all."""
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba gives finished machine code an environment for Python objects. There is neither here."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _ForRunning(_Tidied):
    counts_references = True

    def add_ir_module(self, module: Any) -> None:
        """Unpacking the arguments is most of a small kernel's code and runs once a call, so it is not optimised."""
        for function in module.functions:
            if not function.is_declaration and "cpython" in function.name:
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """Numba goes over the module twice, the first time to prune reference counts."""
        if self.counts_references:
            return super()._optimize_final_module()
        passes, builder = self._codegen._module_pass_manager()
        return passes.run(self._final_module, builder)
