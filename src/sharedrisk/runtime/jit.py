"""The decorators that compile hot loops. Numba is imported when the first of them is called."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from importlib import import_module
from typing import Any, Literal, TypeVar, cast

import numpy as np

from sharedrisk.runtime.stopwatch import standing_still

Function = TypeVar("Function", bound=Callable[..., Any])
Role = Literal["kernel", "brief", "allocating", "helper", "inlined"]

IS_OFF = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}
_LOCK = threading.Lock()
_only: list[object] = []
_waiting: list[Callable[[], None]] = []


class CompilerError(Exception):
    """Our way of compiling failed, perhaps because Numba's private parts have changed."""


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing.

    Reference counting is off. With it on, every call that passes a named tuple counts each of its arrays up and down
    again, which costs more than a small helper's whole work.
    """
    return _deferred(function, "kernel")


def brief_kernel(function: Function) -> Function:
    """A kernel that keeps the GIL: it ends sooner than another thread could take that and hand it back."""
    return _deferred(function, "brief")


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _deferred(function, "allocating")


def helper(function: Function) -> Function:
    """Compile a function that allocates nothing and that only kernels call. Called from Python, it runs as Python."""
    return _deferred(function, "helper")


def inlined(function: Function) -> Function:
    """A helper that is pasted into its caller, and so may return a view of an array."""
    return _deferred(function, "inlined")


def _deferred(function: Function, role: Role) -> Function:
    if not IS_OFF:
        return cast(Function, Compiled(function, role))
    # Machine code overflows and divides by zero without a warning.
    return function if role in ("helper", "inlined") else np.errstate(all="ignore")(function)


class Compiled:
    """Stands in for Numba's dispatcher of a function, which is made on first use."""

    __qualname__: str
    is_plain = False
    """Whether all kernels have fallen back to Numba's own compiler, which is slower and keeps nothing on disk."""

    def __init__(self, function: Callable[..., Any], role: Role) -> None:
        update_wrapper(self, function)
        self.py_func, self.role = function, role
        self.targetoptions = {"inline": "always"} if role == "inlined" else {}
        """Numba looks here, and at `py_func`, for what to paste."""
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self.role in ("helper", "inlined") or (_only and self not in _only):
            return self.py_func(*arguments, **named)
        if not Compiled.is_plain:
            try:
                return (self._dispatcher or self.dispatcher())(*arguments, **named)
            except CompilerError:
                Compiled.is_plain = True
                _notify()
        return self._plain(*arguments, **named)

    def dispatcher(self) -> Any:
        with standing_still(), _LOCK:
            if self._dispatcher is None:
                try:
                    from sharedrisk.runtime.dispatch import Dispatcher

                    options = {**OPTIONS, "_nrt": self.role == "allocating", "nogil": self.role != "brief"}
                    self._dispatcher = Dispatcher(self.py_func, options, _notify, CompilerError)
                except Exception as error:
                    raise CompilerError from error
        return self._dispatcher

    @cached_property
    def _plain(self) -> Any:
        import numba

        import_module("sharedrisk.runtime.intrinsics")
        return numba.jit(**OPTIONS)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        """How a kernel sees this function."""
        return (self._plain if Compiled.is_plain else self.dispatcher().callee)._numba_type_

    def __reduce__(self) -> str:
        """By name, so that another process takes it from its own cache."""
        return self.__qualname__


def compile_only(wanted: object) -> None:
    """From now on, every other kernel that Python calls runs as Python."""
    _only.append(wanted)


def _notify() -> None:
    while _waiting:
        _waiting.pop()()


@contextmanager
def on_first_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel is missing from the cache while the block runs."""
    _waiting.append(notify)
    try:
        yield
    finally:
        _waiting[:] = [other for other in _waiting if other is not notify]
