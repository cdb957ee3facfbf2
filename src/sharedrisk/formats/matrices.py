"""A traffic matrix: a row for each source and a column for each target."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, compress, islice
from typing import Any

from sharedrisk.formats.delimited import csv_rows
from sharedrisk.formats.fields import TRAFFIC
from sharedrisk.formats.files import Source
from sharedrisk.formats.records import Names, Record, decimal_mark, each_of, field_name, numeral
from sharedrisk.formats.workbooks import NumberedRow, is_workbook, read_workbook
from sharedrisk.model.errors import InputError, counted, listed, quoted
from sharedrisk.model.network import Network

_ROWS_ABOVE_HEADER = 10
_NOTHING = ("", "-", "–", "—", "x", "X")
_TARGETS_FIRST = re.compile(r"(?:to|target|destination|dest|dst)(?:_|$)")
_TOTALS = ("total", "totals", "sum", "grand_total")


def matrix_in(given: Source | Any, network: Network, sheets: Names) -> tuple[list[Record], list[str]] | None:
    """The demands and notes on them, if this file or DataFrame is a matrix of the network's nodes."""
    nodes = {spelling.casefold() for spelling in network.node_spellings}
    for name, rows in _readings(given, sheets):
        remaining = iter(rows)
        top = list(islice(remaining, _ROWS_ABOVE_HEADER))
        for position, (_, header) in enumerate(top[:-1]):
            if _is_header(header, [cells[0] for _, cells in top[position + 1 :]], nodes):
                return _records(name, header, [*top[position + 1 :], *remaining], nodes)
        size = len(network.nodes)
        if top and size > 1 and all(len(cells) == size and all(map(_is_number, cells)) for _, cells in top):
            return _unlabelled(name, [*top, *remaining], network)
    return None


def _readings(given: Source | Any, sheets: Names) -> Iterator[tuple[str, Iterable[NumberedRow]]]:
    if not isinstance(given, Source):
        if hasattr(given, "itertuples"):
            for has_index in (True, False):
                rows = chain(
                    [["", *given.columns] if has_index else list(given.columns)], given.itertuples(index=has_index)
                )
                yield "the DataFrame", enumerate(list(map(_cell, cells)) for cells in rows)
    elif is_workbook(given):
        book = read_workbook(given)
        visible = book.by_visibility()[0]
        for name in [name for name in visible if field_name(name) in sheets][:1] or visible:
            yield f"{given.name}, sheet {quoted(name)}", book.sheets[name]
    else:
        for separator in ",;\t| ":
            yield given.name, _text_rows(given, separator)


def _text_rows(source: Source, separator: str) -> Iterator[NumberedRow]:
    """The top is read leniently, since the separator may be the wrong one."""
    yield from islice(csv_rows(source, separator, strict=False), _ROWS_ABOVE_HEADER)
    yield from islice(csv_rows(source, separator, strict=True), _ROWS_ABOVE_HEADER, None)


def _cell(value: Any) -> str:
    return "" if value is None or str(value) in ("nan", "<NA>") else numeral(str(value))


def _is_number(cell: str) -> bool:
    return cell.lstrip("-+.")[:1].isdigit()


def _is_header(header: list[str], sources: list[str], nodes: set[str]) -> bool:
    """Most of its cells are nodes, and most rows begin with a node."""
    targets = [cell.casefold() for cell in header[1:] if cell]
    is_corner = header[0].casefold() not in nodes and not _is_number(header[0])
    if len(targets) < 2 or not is_corner or 2 * sum(target in nodes for target in targets) <= len(targets):
        return False
    return 2 * sum(source.casefold() in nodes for source in sources) > len(sources)


def _unlabelled(name: str, rows: list[NumberedRow], network: Network) -> tuple[list[Record], list[str]]:
    ids = list(network.node_index)
    if len(rows) != len(ids):
        cause = f"it has {counted(len(rows), 'row')} of numbers, and the network {counted(len(ids), 'node')}"
        raise InputError(cause, "Name the nodes in the first row and the first column.", name)
    named = [(number, [id, *cells]) for id, (number, cells) in zip(ids, rows, strict=True)]
    note = f"{name} names no nodes, so its rows and columns are taken in the order of the network's nodes."
    return _records(name, ["", *ids], named, {id.casefold() for id in ids})[0], [note]


def _records(name: str, header: list[str], rows: list[NumberedRow], nodes: set[str]) -> tuple[list[Record], list[str]]:
    """Rows are sources, unless the corner says otherwise. A column of words that is no node's holds remarks."""

    def is_total(label: str) -> bool:
        return label.casefold() not in nodes and field_name(label) in _TOTALS

    def is_remark(column: int) -> bool:
        filled = [cells[column] for _, cells in rows if any(cells[column : column + 1])]
        return header[column].casefold() not in nodes and not any(map(_is_number, filled))

    remarks = [column for column in range(1, len(header)) if is_remark(column)]
    ends = ("target", "source") if _TARGETS_FIRST.match(field_name(header[0])) else ("source", "target")
    mark, found = decimal_mark(chain.from_iterable(cells[1:] for _, cells in rows)), []
    for number, (label, *cells) in rows:
        if any(cells[len(header) - 1 :]):
            cause = f"it has {len(cells) + 1} cells, and the header {len(header)}"
            raise InputError(cause, "Name a target above each column.", f"{name}, row {number}")
        for column, (heading, cell) in enumerate(zip(header[1:], cells, strict=False), 1):
            if cell not in _NOTHING and column not in remarks and not is_total(label) and not is_total(heading):
                fields = {ends[0]: label, ends[1]: heading, "traffic": cell}
                found.append(Record(f"{name}, row {number}, column {quoted(heading)}", fields, mark or "."))
    amounts = each_of(found, lambda record: record.number(TRAFFIC))
    named = [header[column] for column in remarks if header[column]]
    notes = [f"{name}: these columns do not enter the figures: {listed(named)}."] if named else []
    return list(compress(found, amounts)), notes
