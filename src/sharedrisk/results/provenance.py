"""What a result rests on. Its record changes whenever anything does that can change a figure."""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sharedrisk.model.changes import Change
from sharedrisk.model.demands import Demands
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel

_DIGITS = 32
_LATER_FIELDS = {"currency", "yearly_cost", "downtime_cost", "backup_hours", "node"}
"""Where these are empty, a digest is what it was before they existed."""


@dataclass(frozen=True, eq=False)
class Provenance:
    network: Network
    physical: Network
    demands: Demands | None = None
    changes: Sequence[Change] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    arguments: Mapping[str, Any] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    """Those that were read, which no output may replace."""
    names: tuple[str, ...] = ()
    """The same, as they were given."""

    def to_dict(self, with_names: bool = True) -> dict[str, Any]:
        record: dict[str, Any] = {name: dict(facts) for name, facts in self._contents.items()}
        if with_names:
            files = {"network": self.network, "over": self.physical, "demands": self.demands}
            record |= {
                name: {"source": of.source, **record[name]} for name, of in files.items() if of and name in record
            }
        arguments = self.arguments if with_names else _without_names(self.arguments)
        settings = self.settings if with_names else _without_names(self.settings)
        return record | {"settings": dict(settings), "arguments": dict(arguments)}

    @cached_property
    def _contents(self) -> dict[str, dict[str, Any]]:
        """A network's `fingerprint` covers only where its links run; a `digest` covers everything."""
        layers = {"network": self.network} | ({} if self.physical is self.network else {"over": self.physical})
        record: dict[str, dict[str, Any]] = {
            name: {
                "fingerprint": layer.fingerprint,
                "digest": _digest([layer.planar, *layer.nodes, *layer.links, layer.traffic, layer.group_risks]),
            }
            for name, layer in layers.items()
        }
        if self.demands:
            record["demands"] = {"count": len(self.demands), "digest": _digest(self.demands)}
        if self.changes:
            edits = [replace(change, where="", currency=None) for change in self.changes]
            record["changes"] = {"ids": [change.id for change in self.changes], "digest": _digest(edits)}
        return record


def model_digest(risks: RiskModel) -> str:
    """Of the risks themselves, wherever they came from."""
    arrays = [risks.sets.starts, risks.sets.links, risks.weights, risks.everyday]
    if events := risks.events:
        arrays += [events.weights, events.repair_hours, events.cause]
    whole = hashlib.sha256(risks.basis.encode())
    for array in arrays:
        whole.update(np.ascontiguousarray(array).data)
    return whole.hexdigest()[:_DIGITS]


def described(value: Any, is_file: bool = False, with_names: bool = True) -> Any:
    """An argument as plain data: itself, a file's name and checksum, or else a digest."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple):
        return [described(item, is_file, with_names) for item in value]
    if isinstance(value, str | os.PathLike):
        if not (is_file and os.path.isfile(value) and os.access(value, os.R_OK)):  # noqa: PTH113
            return os.fspath(value)
        with Path(value).open("rb") as file:
            checksum = {"sha256": hashlib.file_digest(file, "sha256").hexdigest()}
        return {"source": os.fspath(value), **checksum} if with_names else checksum
    if value is None or isinstance(value, int | float):
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value
    return {"type": type(value).__name__, "digest": _object_digest(value)}


def _object_digest(value: Any) -> str:
    from sharedrisk.longruns.digest import digest

    if hasattr(value, "to_csv"):
        value = value.to_csv()
    elif hasattr(value, "__geo_interface__"):
        value = value.__geo_interface__, str(getattr(value, "crs", None))
    elif hasattr(value, "_provenance"):
        value = {key: part for key, part in value.to_dict().items() if key not in ("warnings", "inputs")}
    try:
        return digest(value).hex()[:_DIGITS]
    except Exception:  # A user's function may hold anything, such as a lock. Its name is then all that can be said.
        return str(getattr(value, "__qualname__", ""))


def _without_names(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value.get("sha256", value) if isinstance(value, dict) else value for name, value in record.items()}


def _digest(records: Iterable[Any]) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, Set):
            return sorted(value)
        fields = getattr(value, "__dict__", {}).items()
        return {name: each for name, each in fields if name not in _LATER_FIELDS or each not in (None, ())} or str(
            value
        )

    return hashlib.sha256(json.dumps(list(records), default=plain).encode()).hexdigest()[:_DIGITS]
