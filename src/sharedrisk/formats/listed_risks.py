"""The risks of our own file: one by one, or a column at a time where none needs a closer look or a message."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from types import NoneType
from typing import Any

import numpy as np

from sharedrisk.formats.documents import parse_json
from sharedrisk.formats.fields import LINKS, MEAN_REPAIR, NODES, PROBABILITY, SRLG, UNAVAILABILITY, rate_in
from sharedrisk.formats.files import Source
from sharedrisk.formats.records import Record
from sharedrisk.formats.tables import SourceTable
from sharedrisk.model.errors import located
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.risks import DETAILS, MEASURES, Risk
from sharedrisk.runtime.arrays import rows_of, starts_of

Columns = Mapping[str, Sequence[Any]]
"""None stands for a value that a risk does not give."""

_NUMBERS = (*MEASURES, "repair_hours", *DETAILS)
_TEXTS = {"name": "names", "cause": "causes"}
_PLAIN = {"links", *_NUMBERS, *_TEXTS}
_AWKWARD_ID = re.compile(r"[;\[]|^\s|\s$|^$")
_PLAIN_NUMBER = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)\d{1,20}(\.\d{1,30})?([eE][-+]?\d{1,3})?", re.ASCII)
"""1.250 is not one, since its point may part thousands."""


def read_risk(record: Record, network: Network, repair_hours: float | None) -> Risk:
    if record.find((*LINKS, *NODES, *SRLG)) is None:
        raise record.error("the risk names no links and no nodes", "List the links that it cuts.")
    own_hours = record.number(MEAN_REPAIR)
    with located(record.where):
        return Risk(
            record.items(LINKS, network.link_index),
            rate=rate_in(record),
            probability=record.share(PROBABILITY),
            unavailability=record.share(UNAVAILABILITY),
            name=record.text(("name",)) or "",
            nodes=record.items(NODES, network.node_spellings),
            repair_hours=repair_hours if own_hours is None else own_hours,
            link_probabilities=_link_probabilities(record),
            srlg=record.items(SRLG, network.groups),
            cause=record.text(("cause",)) or "",
            shared_km=record.number(("shared_km",)),
            sampling_error=record.number(("sampling_error",)),
        )


def _link_probabilities(record: Record) -> float | list[float] | dict[str, float] | None:
    def share(value: Any) -> float:
        return Record(record.where, {"link probability": value}).share(("link probability",)) or 0.0

    raw = record.fields.get("link_probabilities")
    if isinstance(raw, str) and raw.startswith("{"):
        raw = parse_json(Source(record.where, raw.encode()))
    if raw is None or isinstance(raw, Mapping):
        return raw if raw is None else {id: share(value) for id, value in raw.items()}
    # Where the comma is the decimal mark, or could be, it parts nothing.
    if not isinstance(raw, list) and re.fullmatch(r"[^\s;|,\[]+|0,\d+", str(raw)):
        return share(raw)
    return [share(word) for item in record.items(("link_probabilities",)) for word in item.replace(" %", "%").split()]


def json_columns(entries: Sequence[Any]) -> Columns | None:
    if {*map(type, entries)} != {dict} or not (keys := set[str]().union(*entries)) <= _PLAIN:
        return None
    return {key: [entry.get(key) for entry in entries] for key in keys}


def table_columns(table: SourceTable, ignored: Sequence[str]) -> Columns | None:
    named = {name: position for position, name in enumerate(table.columns) if name not in ignored}
    if not named.keys() <= _PLAIN:
        return None
    columns: dict[str, list[Any]] = {}
    for name, position in named.items():
        cells = columns[name] = [row[position] if position < len(row) else "" for _, row in table.rows]
        if name in _NUMBERS:
            if not all(map(_PLAIN_NUMBER.fullmatch, filter(None, cells))):
                return None
            columns[name] = [float(cell) if cell else None for cell in cells]
    return columns


def plain_fields(columns: Columns, network: Network) -> dict[str, Any] | None:
    """The fields of a `RiskTable`, if every risk is valid and lists known links."""
    kinds = {name: {float, int, NoneType} if name in _NUMBERS else {str, NoneType} for name in _PLAIN}
    kinds["links"] = {list, str}
    if "links" not in columns or any(not {*map(type, cells)} <= kinds[name] for name, cells in columns.items()):
        return None
    try:
        sets = _link_sets(columns["links"], network)
        numbers = {name: np.array(columns[name], np.float64) for name in _NUMBERS if name in columns}
    except (KeyError, TypeError, OverflowError):
        return None
    given = {name: np.isfinite(values) for name, values in numbers.items()}
    is_valid = (
        all(len(sets) - given[name].sum() == columns[name].count(None) for name in numbers)
        and np.all(sum(given.get(name, 0) * 1 for name in MEASURES) == 1)
        and not any((values < 0).any() for values in numbers.values())
        and not any((numbers[name] > 1).any() for name in ("probability", "unavailability") if name in numbers)
        and not np.any(numbers.get("repair_hours") == 0)
        and not np.any(given.get("shared_km", False) > given.get("rate", False))
    )
    texts = {key: {row: text for row, text in enumerate(columns.get(name, ())) if text} for name, key in _TEXTS.items()}
    return {"sets": sets, **numbers, **texts} if is_valid else None


def _link_sets(cells: Sequence[Any], network: Network) -> LinkSets:
    """From lists of ids, or texts that part them by semicolons. An id that could be read otherwise is not found."""
    if {*map(type, cells)} == {list}:
        starts, ids, index = starts_of(map(len, cells)), chain.from_iterable(cells), network.link_index
    else:
        starts = starts_of(str.count(cell, ";") + 1 for cell in cells)
        ids = chain.from_iterable(cell.split(";") for cell in cells)
        index = {} if any(map(_AWKWARD_ID.search, network.link_index)) else network.link_index
    links = np.fromiter(map(index.__getitem__, ids), np.int32, starts[-1])
    keys = rows_of(starts) * len(network.links) + links
    if (keys[1:] > keys[:-1]).all():
        return LinkSets(starts, links)
    rows, members = np.divmod(np.unique(keys), len(network.links))
    return LinkSets(np.searchsorted(rows, np.arange(len(starts))), members.astype(np.int32))
