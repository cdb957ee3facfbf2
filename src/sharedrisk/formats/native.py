"""Our own risk file, as JSON and as CSV."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sharedrisk.formats.fields import LINKS, MEAN_REPAIR, NODES, PROBABILITY, RATE, RETURN_PERIOD, SRLG, UNAVAILABILITY
from sharedrisk.formats.files import Source
from sharedrisk.formats.headings import means
from sharedrisk.formats.limits import require_at_most
from sharedrisk.formats.listed_risks import json_columns, plain_fields, read_risk, table_columns
from sharedrisk.formats.records import Record, each_of, field_name
from sharedrisk.formats.rows import list_cell, rows_as_csv
from sharedrisk.formats.tables import SourceTable, having
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.errors import InputError, listed, located, quoted, require_positive
from sharedrisk.model.events import LISTED
from sharedrisk.model.hazard_map import HazardMap
from sharedrisk.model.network import Network, Node
from sharedrisk.model.risks import DETAILS, MEASURES, Risk, RiskTable
from sharedrisk.runtime.work import Work

FORMAT = "sharedrisk-risks"
VERSION = 1
NO_NETWORK = Network([Node("")], [])
"""Stands in where risks are handled without theirs."""

_RISK_FIELDS = (LINKS, NODES, SRLG, RATE, RETURN_PERIOD, PROBABILITY, UNAVAILABILITY, MEAN_REPAIR)
_RISK_COLUMNS = (*_RISK_FIELDS, ("name", "link_probabilities", "cause", *DETAILS))
_ABOUT = ("network_fingerprint", "events_per_year", "settings", "warnings", "assumptions")
"""Facts about the whole file. In CSV they are columns, filled on one row."""
_CAUSES = {"random disk": "random disks", "ShakeMap scenario": "earthquakes"}
"""The hazards whose name in a file's settings is not that of their cause."""

is_risk_header = having((*LINKS, *NODES, *SRLG), RATE | RETURN_PERIOD | PROBABILITY | UNAVAILABILITY)


@dataclass(frozen=True, eq=False, repr=False)
class Listing(HazardSource):
    """A risk file as it stands: the facts about all of it, and an entry or a row for each risk."""

    about: Record
    entries: list[Any] | SourceTable

    kind = "a finished risk table"
    is_finished = True

    def _risks(self, network: Network, work: Work) -> RiskTable:
        about = self.about
        if about.text(("network_fingerprint",)) not in (None, network.fingerprint):
            raise about.error(
                f"these risks were made for another network than {network.source or 'this one'}, or for an older map "
                "of it",
                "Run `sharedrisk hazard` again on this network.",
            )
        events, settings = self._events_and_settings()
        table = replace(
            self._plain_table(network) or self._checked_table(network),
            events_per_year=events,
            settings=settings,
            hazard_map=_hazard_map(about),
            warnings=about.items(("warnings",)),
            assumptions=about.items(("assumptions",)),
            cause=_CAUSES.get(hazard := str(settings.get("hazard", LISTED)), hazard),
        )
        if events is not None and np.nansum(table.rate) > events * (1 + 1e-6):
            raise about.error("the rates sum to more than events_per_year", "Raise or remove events_per_year.")
        return table

    def document(self) -> dict[str, Any]:
        """The same as JSON would hold it, with links, nodes and groups as they are written."""
        about = self.about
        values: tuple[Any, ...] = about.text(("network_fingerprint",)), *self._events_and_settings()
        values += tuple(list(about.items((key,))) for key in ("warnings", "assumptions"))
        entries = [
            {
                key: list(value) if isinstance(value, tuple) else value
                for key, value in vars(risk).items()
                if value not in (None, "", ()) or key == "links"
            }
            for risk in self._parsed(NO_NETWORK, self._records())
        ]
        facts = {key: value for key, value in zip(_ABOUT, values, strict=True) if value}
        found = _hazard_map(about)
        picture = {"hazard_map": vars(found) | {"density": found.density.tolist()}} if found else {}
        return {"format": FORMAT, "version": VERSION, **facts, "risks": entries, **picture}

    def _plain_table(self, network: Network) -> RiskTable | None:
        entries, hours = self.entries, self.about.number(("repair_hours",))
        columns = table_columns(entries, _ABOUT) if isinstance(entries, SourceTable) else json_columns(entries)
        fields = plain_fields(columns, network) if columns and hours is None else None
        return RiskTable.from_columns(network, source=self.name, **fields) if fields else None

    def _checked_table(self, network: Network) -> RiskTable:
        records = self._records()
        places = (record.where for record in records)
        return RiskTable.of(network, self._parsed(network, records), places, source=self.name)

    def _records(self) -> list[Record]:
        if isinstance(self.entries, SourceTable):
            return list(self.entries.records())
        return [Record.of(f"{self.name}, risk {number}", raw) for number, raw in enumerate(self.entries, 1)]

    def _parsed(self, network: Network, records: list[Record]) -> list[Risk]:
        repair_hours = self.about.number(("repair_hours",))
        return each_of(records, lambda record: read_risk(record, network, repair_hours))

    def _events_and_settings(self) -> tuple[float | None, dict[str, Any]]:
        events, settings = self.about.number(("events_per_year",)), self.about.fields.get("settings", {})
        with located(self.about.where):
            require_positive(events or None, "events_per_year")
            try:
                json.dumps(dict(settings), allow_nan=False)
            except (TypeError, ValueError):
                raise InputError("its settings are not an object of plain values", "Restore or remove them.") from None
        return events, dict(settings)


def is_risk_document(document: Any) -> bool:
    return isinstance(document, Mapping) and "risks" in map(str.lower, document)


def not_a_risk_file(name: str) -> InputError:
    shape = f'{{"format": "{FORMAT}", "version": {VERSION}, "risks": [...]}}'
    return InputError("this JSON is not a risk file", f"A risk file looks like {shape}.", name)


def json_listing(source: Source, document: Any) -> Listing:
    about = Record.of(source.name, document)
    if about.fields.get("format", FORMAT) != FORMAT or not isinstance(about.fields.get("risks"), list):
        raise not_a_risk_file(source.name)
    if about.text(("version",)) not in (None, str(VERSION)):
        cause = f"it is version {quoted(about.fields['version'])}, and this sharedrisk reads version {VERSION}"
        raise about.error(cause, "Upgrade sharedrisk.")
    require_at_most("risks", len(about.fields["risks"]), source.name)
    entries = about.fields["risks"]
    keys = set[str]().union(*(entry for entry in entries if isinstance(entry, dict)))
    unknown = sorted(key for key in set(map(field_name, keys)) if not any(means(key, each) for each in _RISK_COLUMNS))
    warnings = (f"{source.name}: these keys do not enter the figures: {listed(unknown)}.",) if unknown else ()
    return Listing(about, entries, name=source.name, warnings=source.warnings + warnings)


def table_listing(table: SourceTable) -> Listing:
    table.require_distinct_columns()
    if not table.rows:
        raise InputError("it has a header and no risks", "Add them; if it is cut off, export it again.", table.name)
    about = {name: cell for n, name in enumerate(table.columns) if name in _ABOUT for cell in table.cells_in(n)}
    for name in ("settings", "warnings", "assumptions"):
        try:
            about[name] = json.loads(about.get(name, "null"))
        except (ValueError, RecursionError):
            raise InputError(f"the {name} cell is not JSON", "Restore or empty it.", table.name) from None
    notes = table.notes([*_RISK_COLUMNS, _ABOUT])
    return Listing(Record.of(table.name, about), table, name=table.name, warnings=notes)


def _hazard_map(about: Record) -> HazardMap | None:
    raw = about.fields.get("hazard_map")
    if raw is None:
        return None
    try:
        west, south, step = (float(raw[key]) for key in ("west", "south", "step"))
        density = np.array(raw["density"], np.float64)
        if density.ndim == 2 and density.size and step > 0 and np.isfinite([west, south, step, density.sum()]).all():
            return HazardMap(west, south, step, density)
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        pass
    raise about.error("its hazard_map is damaged", "Remove that key, or run `sharedrisk hazard` again.")


def risk_entries(table: RiskTable, network: Network) -> Iterator[dict[str, Any]]:
    """Each risk as the files hold it. One that has both a rate and a probability is written with its rate."""
    ids = [link.id for link in network.links]
    details = {name: table.detail(name).tolist() for name in DETAILS}
    measures = zip(*(getattr(table, measure).tolist() for measure in MEASURES), strict=True)
    for row, (links, values, hours) in enumerate(zip(table.sets, measures, table.repair_hours.tolist(), strict=True)):
        measure, value = next(pair for pair in zip(MEASURES, values, strict=True) if not math.isnan(pair[1]))
        entry = {"links": [ids[link] for link in links], measure: value}
        if row in table.names:
            entry["name"] = table.names[row]
        if not math.isnan(hours):
            entry["repair_hours"] = hours
        if row in table.link_probabilities:
            entry["link_probabilities"] = table.link_probabilities[row].tolist()
        if row in table.causes:
            entry["cause"] = table.causes[row]
        for name, column in details.items():
            if not math.isnan(column[row]):
                entry[name] = column[row]
        yield entry


def _about(table: RiskTable) -> dict[str, Any]:
    values = table.fingerprint, table.events_per_year, dict(table.settings), list(table.warnings)
    assumed = {"assumptions": list(table.assumptions)} if table.assumptions else {}
    return dict(zip(_ABOUT, values, strict=False)) | assumed


def risk_document(table: RiskTable, network: Network) -> dict[str, Any]:
    document = {"format": FORMAT, "version": VERSION, **_about(table), "risks": list(risk_entries(table, network))}
    if picture := table.hazard_map and table.hazard_map.around(network):
        density = [[float(f"{value:.2g}") or 0 for value in row] for row in picture.density.tolist()]
        document["hazard_map"] = vars(picture) | {"density": density}
    return document


def risk_csv(table: RiskTable, network: Network) -> str:
    return rows_as_csv(risk_rows({**_about(table), "risks": list(risk_entries(table, network))}, network))


def risk_rows(document: Mapping[str, Any], network: Network) -> list[dict[str, Any]]:
    """A risk file as rows of plain cells, all with the same columns."""
    entries = list(document["risks"]) or [{"links": [], "rate": 0.0}]
    entries[0] = entries[0] | {key: document[key] for key in _ABOUT if key in document}
    used = {key for entry in entries for key in entry}
    order = (
        "links",
        "nodes",
        "srlg",
        *MEASURES,
        "name",
        "repair_hours",
        "link_probabilities",
        "cause",
        *DETAILS,
        *_ABOUT,
    )
    header = [key for key in order if key in used]
    return [{key: _cell(key, entry.get(key), network) for key in header} for entry in entries]


def _cell(key: str, value: Any, network: Network) -> Any:
    if not isinstance(value, dict | list):
        return value
    if key in ("links", "nodes", "srlg"):
        return list_cell(value, network.link_index)
    is_plain = key == "link_probabilities" and isinstance(value, list)
    return ";".join(map(repr, value)) if is_plain else json.dumps(value)
