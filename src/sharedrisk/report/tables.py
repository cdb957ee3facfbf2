"""A result's tables as data for the page: each row with what places it on the map."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from sharedrisk.model.network import Network
from sharedrisk.model.settings import spelled
from sharedrisk.report.packing import packed, plain
from sharedrisk.results.view import DrawnRoute, Table

PageRow = Mapping[str, Any]

_SHAPES = ("outlines", "stretches", "cuts")


def table_data(network: Network, table: Table, per_event: bool) -> dict[str, Any]:
    rows = list(table.rows)
    is_connections = "routes" in rows[0]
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
        "rows": [
            {"name": str(row.get("name", "")), "cells": [plain(row.get(column.key)) for column in table.columns]}
            | _place(network, row)
            | (_connection(row) if is_connections else {})
            for row in rows
        ],
    }


def link_numbers(network: Network, ids: Sequence[str] | None) -> list[int]:
    """A row may name links that are not on this map, such as those that a plan removes."""
    return [network.link_index[id] for id in ids or () if id in network.link_index]


def _place(network: Network, row: PageRow) -> dict[str, Any]:
    place = {
        "links": packed(link_numbers(network, row.get("links"))),
        "isBad": row.get("is_bad"),
        "sites": [network.node_index[site] for site in row.get("sites", ())],
        **{key: [np.array(line, float).round(5).tolist() for line in row[key]] for key in _SHAPES if key in row},
    }
    return {key: value for key, value in place.items() if value}


def _connection(row: PageRow) -> dict[str, Any]:
    causes = {cause: plain(part, 6) for cause, part in (row.get("by_cause") or {}).items() if part}
    return {
        "id": row.get("id"),
        "ends": plain(row["ends"]),
        "routes": list(map(_route, row["routes"])),
        "floor": plain(row.get("floor")),
        "causes": list(causes.items()),
    }


def _route(route: DrawnRoute) -> dict[str, Any]:
    return {
        "label": route.label,
        "sizes": list(map(len, route.paths)),
        "steps": packed(list(chain.from_iterable(route.paths))),
        "down": plain(route.unavailability),
        "note": spelled(route.note),
        "isProposed": route.is_proposed,
    }
