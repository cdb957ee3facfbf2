"""Sending a task to another process, and running its chunks there.

Its large arrays go apart from it, known by their content, since the next task mostly needs the same ones.
"""

import hashlib
import io
import math
import pickle
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from sharedrisk.runtime.work import Work

_MOST_KEPT = 2
_LARGE_BYTES = 1 << 18
_IDLE_SECONDS = 30.0
"""How long a worker keeps an array after the last task that used it."""

_lock = threading.Lock()
_unpacked: dict[str, Callable[[Any], Any]] = {}
_clocks: dict[str, Work] = {}
"""In a worker: the latest tasks, and the clock of each."""
_arrays: dict[str, Any] = {}
_last_user: dict[str, str] = {}


class Packed(NamedTuple):
    name: str
    seconds: float | None
    task: bytes
    needs: tuple[str, ...]


class Ran(NamedTuple):
    answers: list[Any]
    seconds: float
    lacking: tuple[str, ...] = ()
    """The arrays without which nothing was run."""


def pack(name: str, task: Callable[[Any], Any], work: Work) -> tuple[Packed, dict[str, Any]]:
    """The task with all that it has captured. In the worker it finds a clock of its own in place of `work`."""
    packer = _Packer(stream := io.BytesIO(), work)
    packer.dump(task)
    seconds = work.left if work.has_limit else None
    return Packed(name, seconds, stream.getvalue(), tuple(packer.arrays)), packer.arrays


def run_chunks(packed: Packed, supplied: dict[str, bytes], chunks: Sequence[Any]) -> Ran:
    with _lock:
        if packed.name not in _unpacked:
            _arrays.update({key: pickle.loads(data) for key, data in supplied.items() if key not in _arrays})
            _last_user.update({key: packed.name for key in packed.needs if key in _arrays})
            if lacking := tuple(key for key in packed.needs if key not in _arrays):
                return Ran([], 0.0, lacking)
            while len(_unpacked) >= _MOST_KEPT:
                del _unpacked[next(iter(_unpacked))]
            work = _clock(packed.name)
            work.deadline = math.inf if packed.seconds is None else time.monotonic() + packed.seconds
            _unpacked[packed.name] = _Unpacker(io.BytesIO(packed.task), work).load()
        task, started = _unpacked[packed.name], time.monotonic()
    return Ran([task(chunk) for chunk in chunks], time.monotonic() - started)


def hurry(name: str) -> None:
    """Stop a task's clock, whether or not its first chunk has arrived."""
    _clock(name).stop[0] = True


def forget(name: str) -> None:
    """Stop whatever of a task still runs, and free its memory."""
    hurry(name)
    _unpacked.pop(name, None)
    _clocks.pop(name, None)
    timer = threading.Timer(_IDLE_SECONDS, _drop_arrays, [name])
    timer.daemon = True
    timer.start()


def _drop_arrays(name: str) -> None:
    with _lock:
        for key in [key for key, user in _last_user.items() if user == name]:
            del _last_user[key], _arrays[key]


def _clock(name: str) -> Work:
    return _clocks.setdefault(name, Work(threads=1))


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO, work: Work) -> None:
        super().__init__(stream, protocol=5)
        self._names = {id(work): "work", id(work.stop): "stop"}
        self._seen: list[object] = []
        self.arrays: dict[str, Any] = {}

    def persistent_id(self, value: object) -> str | None:
        is_large = type(value) is np.ndarray and value.nbytes >= _LARGE_BYTES and not value.dtype.hasobject
        if is_large and id(value) not in self._names:
            assert isinstance(value, np.ndarray)
            digest = hashlib.sha256(repr((value.dtype, value.shape, value.strides, value.flags.writeable)).encode())
            digest.update(np.ascontiguousarray(value).data)
            self._names[id(value)] = digest.hexdigest()
            self.arrays[digest.hexdigest()] = value
            # An id stands for its object only while that lives.
            self._seen.append(value)
        return self._names.get(id(value))


class _Unpacker(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, work: Work) -> None:
        super().__init__(stream)
        self._known = {**_arrays, "work": work, "stop": work.stop}

    def persistent_load(self, name: str) -> object:
        return self._known[name]
