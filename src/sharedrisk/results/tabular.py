"""Connections as flat rows. The columns of their ends and paths are those of a demand table, so they read back."""

import math
from collections.abc import Iterable, Mapping
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from sharedrisk.model.network import Network
from sharedrisk.model.risks import MINUTES_PER_YEAR
from sharedrisk.results.base import Records

if TYPE_CHECKING:
    from sharedrisk.results.connections import Connection

_NUMBERS = frozenset({float, int, bool, np.float64})


def connection_rows(network: Network, connections: Iterable["Connection"], with_own: bool = True) -> Records:
    """One row for each connection, with three columns for each of its paths."""
    rows = []
    for connection in connections:
        row = _ends(network, connection) | _figures(connection)
        for name, value in vars(connection).items():
            if type(value) is tuple and name != "paths":
                row[name] = [getattr(item, "name", item) for item in value]
        for position, path in enumerate(connection.paths):
            role = _role(position)
            row |= {role: list(path.nodes), f"{role}_links": list(path.links), f"{role}_km": path.km}
        rows.append(with_own_columns(row, connection.columns) if with_own else row)
    return rows


def path_rows(
    network: Network, connections: Iterable["Connection"], verdicts: Iterable[bool | None] = (), **labels: Any
) -> Records:
    """One row for each path, with the figures of its whole connection. One that has no path keeps an empty row."""
    rows = []
    for connection, verdict in zip(connections, chain(verdicts, repeat(None)), strict=False):
        start, figures = _ends(network, connection) | labels, _figures(connection)
        if verdict is not None:
            figures["meets_target"] = verdict
        paths = [{"path": _role(position), **path.to_dict()} for position, path in enumerate(connection.paths)]
        rows += [
            with_own_columns(start | path | figures, connection.columns)
            for path in paths or [{"path": None, "nodes": [], "links": [], "km": None}]
        ]
    return rows


def with_own_columns(row: dict[str, Any], columns: Mapping[str, Any]) -> dict[str, Any]:
    """The user's columns come last. One that has the name of one of ours, or of what places a row, is marked."""
    for name, value in columns.items():
        row[f"{name} (given)" if name in row or name in ("geometry", "links", "nodes") else name] = value
    return row


def _role(position: int) -> str:
    return "primary" if position == 0 else "backup" if position == 1 else f"backup_{position}"


def _ends(network: Network, connection: "Connection") -> dict[str, Any]:
    source, target = (network.nodes[network.node_index[end]] for end in (connection.source, connection.target))
    id = {} if connection.id is None else {"id": connection.id}
    return id | {"source": source.id, "target": target.id, "source_name": source.name, "target_name": target.name}


def _figures(connection: "Connection") -> dict[str, Any]:
    down = connection.unavailability
    figures = {"unavailability": down, "nines": 0.0 - math.log10(down) if down > 0 else None}
    figures |= {name: value for name, value in vars(connection).items() if type(value) in _NUMBERS}
    if len(causes := connection.by_cause or {}) > 1:
        figures |= {f"minutes_{cause.replace(' ', '_')}": part * MINUTES_PER_YEAR for cause, part in causes.items()}
    return figures
