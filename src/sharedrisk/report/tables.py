"""A result's tables as data for the page: each row with what places it on the map."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from sharedrisk.model.network import Network
from sharedrisk.model.settings import spelled
from sharedrisk.report.packing import packed, packed_walks, plain
from sharedrisk.results.view import Column, DrawnRoute, Table
from sharedrisk.runtime.arrays import starts_of
from sharedrisk.runtime.work import spans

PageRow = Mapping[str, Any]

_SHAPES = ("outlines", "stretches", "cuts")
_CHUNK = 5000
"""A table of more rows keeps four digits of its estimates."""
_EXACT = ("target", "price", "precise", "coordinate")


def table_data(network: Network, table: Table, per_event: bool) -> dict[str, Any]:
    is_connections, digits = "routes" in table.rows[0], 10 if len(table.rows) <= _CHUNK else 4
    rows = []
    for chunk in spans(len(table.rows), _CHUNK):
        given = table.rows[chunk]
        walks = iter(_walks(network, given) if is_connections else ())
        rows += [
            {"name": str(row.get("name", "")), "cells": [_cell(row, column, digits) for column in table.columns]}
            | _place(network, row)
            | (_connection(row, walks, digits) if is_connections else {})
            for row in given
        ]
    return {
        "name": table.name,
        "title": table.title,
        "note": spelled(table.note),
        "drawn": table.drawn,
        "leads": table.leads,
        "printed": table.printed,
        "isConnections": is_connections,
        "columns": [
            {"key": each.key, "kind": each.kind, "isExtra": each.is_extra}
            | {"heading": each.label(per_event), "help": spelled(each.help)}
            for each in table.columns
        ],
        "rows": rows,
    }


def _cell(row: PageRow, column: Column, digits: int) -> Any:
    return plain(row.get(column.key), 10 if column.kind in _EXACT else digits)


def _walks(network: Network, rows: Sequence[PageRow]) -> list[str]:
    routes = [route.paths for row in rows for route in row["routes"]]
    starts = starts_of(np.array([sum(map(len, paths)) for paths in routes], np.int64))
    return packed_walks(network.ends, starts, np.fromiter(chain.from_iterable(chain.from_iterable(routes)), np.int64))


def link_numbers(network: Network, ids: Sequence[str] | None) -> list[int]:
    """A row may name links that are not on this map, such as those that a plan removes."""
    return [network.link_index[id] for id in ids or () if id in network.link_index]


def _place(network: Network, row: PageRow) -> dict[str, Any]:
    place = {
        "links": row.get("links") and packed(link_numbers(network, row["links"])),
        "isBad": row.get("is_bad"),
        "sites": [network.node_index[site] for site in row.get("sites", ())],
        **{key: [np.array(line, float).round(5).tolist() for line in row[key]] for key in _SHAPES if key in row},
    }
    return {key: value for key, value in place.items() if value}


def _connection(row: PageRow, walks: Iterator[str], digits: int) -> dict[str, Any]:
    return {
        "id": row.get("id"),
        "ends": plain(row["ends"]),
        "routes": [_route(route, next(walks), digits) for route in row["routes"]],
        "floor": plain(row.get("floor"), digits),
        "causes": {
            cause: plain(part, max(digits - 4, 3)) for cause, part in (row.get("by_cause") or {}).items() if part
        },
    }


def _route(route: DrawnRoute, walk: str, digits: int) -> list[Any]:
    """As `Route` in model.js takes it."""
    down = plain(route.unavailability, digits)
    return [route.label, list(map(len, route.paths)), walk, down, spelled(route.note), route.is_proposed]
