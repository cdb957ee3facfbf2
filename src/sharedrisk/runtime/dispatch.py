"""Numba's dispatchers, with our cache. This leans on Numba's private parts; `jit` falls back if they change."""

import pickle
import sys
from collections.abc import Callable
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize, sigutils, types
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from sharedrisk.runtime import intrinsics
from sharedrisk.runtime.kernel_cache import Entry
from sharedrisk.runtime.kernel_digest import kernel_digest
from sharedrisk.runtime.linking import StopsEarly, entry_point
from sharedrisk.runtime.stopwatch import standing_still

_LAYOUT = 2
_VERSIONS = _LAYOUT, sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__


class Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """Python calls this, and kernels call its `callee`.

    Numba's own cache overlooks edits to the functions that a kernel calls, and trusts whatever its files hold.
    """

    def __init__(
        self, function: Callable[..., Any], options: dict[str, Any], on_miss: Callable[[], None], fault: type[Exception]
    ) -> None:
        super().__init__(function, targetoptions={**options, "no_cfunc_wrapper": True})
        options = {**self.targetoptions, "no_cpython_wrapper": True}
        self.callee = CPUDispatcher(function, targetoptions=options, pipeline_class=StopsEarly)
        self._on_miss, self._fault = on_miss, fault

    def _compile_for_args(self, *arguments: Any, **named: Any) -> Any:
        """Loading a kernel begins with working out the types of its first arguments."""
        with standing_still():
            return super()._compile_for_args(*arguments, **named)

    def compile(self, signature: Any) -> Any:
        try:
            return self._compiled(signature)
        except Exception as error:
            raise self._fault from error

    def _compiled(self, signature: Any) -> Any:
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        with standing_still(), global_compiler_lock:
            if arguments not in self.overloads and not self._load(entry := self._entry(arguments)):
                self._on_miss()
                with entry.claimed():
                    if not self._load(entry):
                        self.callee.compile(arguments)
                        self.add_overload(entry_point(self.callee.overloads[arguments], self.targetoptions["nogil"]))
                        self._save(entry, self.overloads[arguments])
            return self.overloads[arguments].entry_point

    def _entry(self, arguments: tuple[Any, ...]) -> Entry:
        checks = numba.config.BOUNDSCHECK, numba.config.OPT
        setting = _VERSIONS, self.targetctx.codegen().magic_tuple(), self.targetoptions, checks
        digest = kernel_digest(self.py_func, (setting, [_spelled(argument) for argument in arguments]))
        return Entry(f"{self.py_func.__module__.partition('.')[2]}.{self.py_func.__name__}", digest)

    def _load(self, entry: Entry) -> bool:
        if (saved := entry.read()) is None:
            return False
        # Numba would load its whole library of functions here, which only compiling needs.
        rtsys.initialize(self.targetctx)
        try:
            parts = pickle.loads(saved)
        except (ImportError, AttributeError):  # It names a class that has since moved.
            return False
        result = CompileResult._rebuild(self.targetctx, *parts)
        self.add_overload(result)
        return True

    def _save(self, entry: Entry, result: Any) -> None:
        """Without its callees' environments.

        Once loaded, those would stand in for the ones of the callees' own entries, which alone can return arrays.
        """
        if not result.library.has_dynamic_globals:
            entry.write(serialize.dumps((*result._reduce()[:-1], ())))


def _spelled(kind: Any) -> Any:
    """A type's name leaves out where a named tuple is from, and what its fields are called."""
    if isinstance(kind, types.BaseNamedTuple):
        return kind.instance_class.__module__, kind.instance_class.__name__, kind.fields, [*map(_spelled, kind)]
    if isinstance(kind, types.Dispatcher):
        return kernel_digest(kind.dispatcher.py_func, ())
    return ("reference", _spelled(kind.target)) if isinstance(kind, intrinsics.Reference) else str(kind)
