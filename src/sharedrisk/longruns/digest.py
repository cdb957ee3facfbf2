"""A digest of what objects hold that is the same in every process, which a digest of their pickle is not."""

import dataclasses
import hashlib
import pickle
from collections.abc import Iterable, Mapping, Set
from functools import cache, cached_property, partial
from pathlib import Path
from types import FunctionType, MethodType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel, RiskTable
from sharedrisk.runtime.work import Work

_PLAIN = (type(None), int, float, str, slice, range, type, np.generic)
_ONLY_WORDS = ("source", "assumptions", "warnings")
"""These name the input files, which may move between two runs."""
_NETWORKS = WeakKeyDictionary[Network, bytes]()
"""A network cannot change, and one drawn with a million points takes seconds to digest."""


def digest(value: object) -> bytes:
    """A function counts by its name, its code and all that it has captured."""
    return _Digests().of(value)


@cache
def code_digest() -> str:
    """Tells this release's code from any other."""
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return _hashed(file.read_bytes().replace(b"\r\n", b"\n") for file in files).hex()


def _hashed(parts: Iterable[Any]) -> bytes:
    whole = hashlib.sha256()
    for part in parts:
        whole.update(len(part).to_bytes(8))
        whole.update(part)
    return whole.digest()


class _Digests:
    def __init__(self) -> None:
        self._known: dict[int, tuple[object, bytes]] = {}
        """Holding on to an object keeps its id from being used again."""

    def of(self, value: object) -> bytes:
        if isinstance(value, _PLAIN):
            return repr(value).encode()
        if isinstance(value, Network):
            if value not in _NETWORKS:
                _NETWORKS[value] = self._whole(value)
            return _NETWORKS[value]
        return self._whole(value)

    def _whole(self, value: object) -> bytes:
        if id(value) not in self._known:
            self._known[id(value)] = value, b"itself"
            self._known[id(value)] = value, _hashed([type(value).__name__.encode(), *self._parts(value)])
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterable[Any]:
        match value:
            case Work():
                return []
            case bytes():
                return [value]
            case np.ndarray() if not value.dtype.hasobject:
                return [f"{value.dtype}{value.shape}".encode(), value.ravel().view(np.uint8)]
            case Set():
                return sorted(map(self.of, value))
        contents = _contents(value)
        return [pickle.dumps(value)] if contents is None else map(self.of, contents)


def _contents(value: Any) -> Iterable[object] | None:
    """What an object is made of, without what it has merely cached."""
    match value:
        case tuple() | list():
            return value
        case Mapping():
            return value.items()
        case MethodType():
            return value.__func__, value.__self__
        case partial():
            return value.func, value.args, value.keywords
        case FunctionType():
            code, captured = value.__code__, [cell.cell_contents for cell in value.__closure__ or ()]
            constants = [constant for constant in code.co_consts if isinstance(constant, _PLAIN)]
            return value.__qualname__, code.co_code, code.co_names, constants, value.__defaults__, captured
    if hasattr(value, "py_func"):
        return [value.py_func]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.metadata.get("cache")]
        words = _ONLY_WORDS if isinstance(value, Network | RiskTable | RiskModel) else ()
        return [getattr(value, name) for name in names if name not in words]
    if hasattr(value, "__dict__"):
        kind = type(value)
        return [item for item in vars(value).items() if not isinstance(getattr(kind, item[0], None), cached_property)]
    return None
