"""Tables of circuits: the connections that matter, with their contracts and today's paths."""

import os
import re
from collections import Counter
from typing import Any

from sharedrisk.formats import fields
from sharedrisk.formats.documents import parse_xml
from sharedrisk.formats.fields import BACKUP, CHARGE, CIRCUIT_FIELDS, PRIMARY, PROMISED, SOURCE, TARGET, WEIGHT
from sharedrisk.formats.files import Source
from sharedrisk.formats.headings import Field
from sharedrisk.formats.matrices import matrix_in
from sharedrisk.formats.networks import sndlib
from sharedrisk.formats.networks.igp import igp_demands, is_igp_file
from sharedrisk.formats.quantities import currency_in, number_and_unit
from sharedrisk.formats.records import Record, currency_of, each_of, is_placeholder
from sharedrisk.formats.tables import SourceTable, TableLike, are_numbers, having, open_table, read_table
from sharedrisk.formats.workbooks import is_workbook
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import InputError, counted, listed, require_not_negative, require_positive
from sharedrisk.model.network import Network
from sharedrisk.model.paths import Path, aligned, find_ends, path_over
from sharedrisk.model.written_paths import Ways, choice_note

_SHEETS = ("demands", "traffic", "service", "services", "circuits")
_WINDOWS = {"monthly": "month", "quarterly": "quarter", "yearly": "year", "annual": "year", "annually": "year"}
_PATHS = ((PRIMARY, fields.PRIMARY_LINKS), (BACKUP, fields.BACKUP_LINKS))
_NO_PATH = re.compile(r"no|unprotected|not protected|no (?:backup|protection)", re.IGNORECASE)
_HAS_SEPARATOR = re.compile(r"\w\s*[>→;|–]\s*\w|\w - \w|\w-\w+-\w")
_A_TARGET = re.compile(r"99[.,]\d+ ?%")
_ONCE = re.compile(r"nrc|otc|one.?(?:off|time)|install|set.?up|non.?recurring|credit|penalt", re.IGNORECASE)
_NOT_CARRIED = tuple(field for field in CIRCUIT_FIELDS if field is not PROMISED)
"""A saved result has its target under a name that also stays among its own columns."""
_LOWEST_TARGET = 0.9


def read_demands(given: TableLike, network: Network) -> Demands:
    source = Source.open(given) if isinstance(given, str | os.PathLike) else None
    reader = _Reader(network)
    if source and not is_workbook(source):
        if is_igp_file(source):
            return reader.traffic(source.name, igp_demands(source), list(source.warnings))
        if source.opening.startswith("<") and sndlib.is_sndlib_xml(root := parse_xml(source)):
            found = [Record.of(each.where, _as_traffic(each)) for each in sndlib.xml_demands(source, root)]
            return reader.traffic(source.name, found, list(source.warnings))
    if matrix := matrix_in(source or given, network, _SHEETS):
        return reader.traffic(source.name if source else "the DataFrame", *matrix)
    if source:
        return reader.circuits(read_table(source, SOURCE, TARGET, sheet=_SHEETS))
    return reader.circuits(open_table(given, SOURCE, TARGET, sheet=_SHEETS))


def _as_traffic(record: Record) -> dict[str, Any]:
    return {"source": record.text(SOURCE), "target": record.text(TARGET), "traffic": record.text(WEIGHT)}


class _Reader:
    def __init__(self, network: Network) -> None:
        self.network, self.ways = network, Ways(network)
        self.choices: list[tuple[str, str]] = []

    def circuits(self, table: SourceTable) -> Demands:
        if not table.rows:
            raise InputError("it lists no demands", "Add a row with a source and a target.", table.name)
        is_result = "independent_estimate" in table.columns
        if not is_result:
            self._require_clear(table)
        records = list(table.records())
        rows = each_of(records, self._demand)
        currencies = {each.currency(CHARGE) or each.currency(fields.YEARLY_CHARGE) for each in records} - {None}
        if len(currencies) > 1:
            cause = f"its charges are in several currencies: {listed(sorted(map(str, currencies)))}"
            raise InputError(cause, "Give all in one.", table.name)
        known = (*CIRCUIT_FIELDS, tuple(table.columns) if is_result else ("name", "customer"))
        notes = [*table.notes(known, "do not enter the figures, and are carried to the output")]
        notes += [*choice_note(self.choices), *_doubts(table.name, rows, records)]
        currency = next(iter(currencies), None)
        return Demands.placed(self.network, rows, source=table.name, warnings=tuple(notes), currency=currency)

    def traffic(self, name: str, records: list[Record], notes: list[str]) -> Demands:
        """These formats also list the traffic that stays at a node."""
        rows = each_of((each for each in records if each.required(SOURCE) != each.required(TARGET)), self._demand)
        if not rows:
            raise InputError("it lists no traffic between two nodes", "Check that it is the right file.", name)
        if local := len(records) - len(rows):
            notes.append(
                f"{name}: traffic from a node to itself crosses no link, and is left out ({counted(local, 'demand')})."
            )
        return Demands.placed(self.network, rows, source=name, warnings=tuple(notes))

    def _require_clear(self, table: SourceTable) -> None:
        def is_path(heading: str, cells: list[str], is_hinted: bool) -> bool:
            if is_hinted:
                return any(_HAS_SEPARATOR.search(cell) or self.ways.is_path(cell) for cell in cells)
            return 2 * sum(map(self.ways.is_path, cells)) > len(cells) and any(self.ways.is_path(c, 3) for c in cells)

        def is_target(heading: str, cells: list[str], is_hinted: bool) -> bool:
            return are_numbers(cells) if is_hinted else all(map(_A_TARGET.fullmatch, cells))

        def is_charge(heading: str, cells: list[str], is_hinted: bool) -> bool:
            is_money = is_hinted or currency_of(heading) or all(currency_in(number_and_unit(c)[1]) for c in cells)
            return bool(is_money) and are_numbers(cells) and not _ONCE.search(heading)

        for wanted, or_else, looks_so in (
            (PRIMARY, fields.PRIMARY_LINKS, is_path),
            (BACKUP, fields.BACKUP_LINKS, is_path),
            (PROMISED, Field(""), is_target),
            (CHARGE, fields.YEARLY_CHARGE, is_charge),
        ):
            if not having(wanted | or_else)(table.columns):
                table.require_clear((*CIRCUIT_FIELDS, ("target_name", "source_name")), wanted, looks_so)

    def _demand(self, record: Record) -> Demand:
        network = self.network
        ends = find_ends(network, record.required(SOURCE), record.required(TARGET))
        source, target = (network.nodes[end].id for end in ends)
        contract = _contract(record)
        weight, wanted = record.number(WEIGHT), record.share(PROMISED, is_availability=True)
        require_not_negative(weight, f"the {record.find(WEIGHT)}")
        require_positive(wanted, "the availability")
        paths: list[Path] = []
        for by_stops, by_links in _PATHS:
            if links := record.items(by_links, network.link_index):
                paths.append(path_over(network, links, source))
            elif (text := record.text(by_stops)) and not is_placeholder(text) and not _NO_PATH.fullmatch(text):
                path, choices = self.ways.path(record.items(by_stops) if text.startswith("[") else text, source)
                paths.append(path)
                self.choices += [(contract["id"] or _row_of(record), choice) for choice in choices]
        today = aligned(network, paths, source, target)
        return Demand(source, target, wanted, 1.0 if weight is None else weight, today, **contract)


def _contract(record: Record) -> dict[str, Any]:
    window = (record.text(fields.WINDOW) or "").strip().casefold()
    monthly, yearly = record.number(CHARGE), record.number(fields.YEARLY_CHARGE)
    return {
        "id": record.text(fields.CIRCUIT_ID),
        "monthly_charge": yearly / 12 if monthly is None and yearly is not None else monthly,
        "window": _WINDOWS.get(window, window) or None,
        "traffic": record.number(fields.TRAFFIC),
        "downtime_cost": record.number(fields.DOWNTIME_COST),
        "max_ms": record.number(fields.MAX_MS),
        "columns": record.others(_NOT_CARRIED if "required_availability" in record.fields else CIRCUIT_FIELDS),
    }


def _row_of(record: Record) -> str:
    return record.where.rpartition(", ")[2]


def _doubts(name: str, rows: list[Demand], records: list[Record]) -> list[str]:
    notes = []
    if repeated := [id for id, times in Counter(row.id for row in rows).items() if id is not None and times > 1]:
        notes.append(f"{name}: these ids stand on several rows, each a demand of its own: {listed(repeated)}.")
    if odd := [
        f"{row.id or _row_of(record)}: {100 * row.availability:g} %"
        for row, record in zip(rows, records, strict=True)
        if row.availability is not None and not _LOWEST_TARGET <= row.availability < 1
    ]:
        notes.append(f"{name}: these targets are unusual, and are used as they stand: {listed(odd)}.")
    return notes
