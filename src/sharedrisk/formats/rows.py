"""Rows of named values, and how a format that has only flat cells holds them."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sharedrisk.formats.records import Record
from sharedrisk.formats.tables import as_csv

Row = Mapping[str, Any]
"""Text, numbers, booleans, None, lists of ids and, under `geometry`, a GeoJSON mapping."""
Tables = Mapping[str, Sequence[Row]]

_ROWS_AT_ONCE = 100
_SCALARS = frozenset({str, float, int, bool, type(None)})
_SIMPLE_LIST = re.compile(r"[\w.:;-]+", re.ASCII)


def columns_of(rows: Iterable[Row]) -> list[str]:
    """Every key of any row, in the order of first use."""
    return list(dict.fromkeys(key for keys in dict.fromkeys(map(tuple, rows)) for key in keys))


def flat(value: Any) -> Any:
    """A list as one text that reads back the same, a geometry as WKT, and NaN as None."""
    if isinstance(value, (list, tuple)):
        return list_cell(map(str, value), {}) if value else None
    if isinstance(value, dict):
        return _wkt(value)
    return None if value != value else value


def flat_columns(rows: Sequence[Row]) -> dict[str, list[Any]]:
    """A few rows at a time, which stay in the processor's cache from one column to the next."""
    columns: dict[str, list[Any]] = {name: [] for name in columns_of(rows)}
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        block = zip(*[tuple(map(row.get, columns)) for row in rows[first : first + _ROWS_AT_ONCE]], strict=True)
        for column, cells in zip(columns.values(), block, strict=True):
            column += [cell if type(cell) in _SCALARS and cell == cell else flat(cell) for cell in cells]
    return columns


def list_cell(items: Iterable[str], known: Mapping[str, int]) -> str:
    """A list in one cell: parted by semicolons, or as JSON where that would not read back the same."""
    ids = tuple(items)
    plain = ";".join(ids)
    if 0 < plain.count(";") == len(ids) - 1 and all(ids) and _SIMPLE_LIST.fullmatch(plain) and plain not in known:
        return plain
    same = (
        plain
        and plain == plain.strip()
        and "\r" not in plain
        and Record("", {"cell": plain}).items(("cell",), known) == ids
    )
    return plain if same else json.dumps(ids, ensure_ascii=False)


def _wkt(geometry: Row) -> str:
    """GEOS would round the last digit of a coordinate."""

    def nested(parts: Any) -> str:
        if not isinstance(parts[0], list | tuple):
            return " ".join(map(str, parts))
        return f"({', '.join(map(nested, parts))})"

    kind, parts = geometry["type"].upper(), geometry.get("geometries") or geometry.get("coordinates")
    if not parts:
        return f"{kind} EMPTY"
    if kind == "GEOMETRYCOLLECTION":
        return f"{kind} ({', '.join(map(_wkt, parts))})"
    return f"{kind} {nested([parts] if kind == 'POINT' else parts)}"


def rows_as_csv(rows: Sequence[Row]) -> str:
    header = columns_of(rows)
    return as_csv(header, ([flat(row.get(column)) for column in header] for row in rows))


def distinct(names: Iterable[str], longest: int = 1000) -> list[str]:
    """The names, cut to a length and numbered where they would be the same in another letter case."""
    found: dict[str, str] = {}
    for name in names:
        free, number = name[:longest], 1
        while free.casefold() in found:
            number += 1
            free = f"{name[: longest - len(str(number)) - 1]}_{number}"
        found[free.casefold()] = free
    return list(found.values())
