"""Tables of changes, and GIS files whose lines are new links."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sharedrisk.formats.documents import parse_json
from sharedrisk.formats.fields import (
    ACTION,
    BACKUP_HOURS,
    CAPACITY,
    CHANGE_ID,
    COST,
    GEOMETRY,
    MEAN_REPAIR,
    NAME,
    SITE,
    SOURCE,
    SPAN,
    SRLG,
    TARGET,
    YEARLY_COST,
)
from sharedrisk.formats.files import Source
from sharedrisk.formats.gis.geojson import Drawn, drawing_of
from sharedrisk.formats.gis.opening import is_binary_gis, read_drawing
from sharedrisk.formats.gis.shapes import Drawing
from sharedrisk.formats.headings import column_name, is_ignored, means
from sharedrisk.formats.networks.builder import NetworkBuilder
from sharedrisk.formats.networks.link_facts import FACT_NAMES, facts_in
from sharedrisk.formats.networks.routes import route_in
from sharedrisk.formats.new_link_ends import ends_of
from sharedrisk.formats.records import Record, each_of, field_name
from sharedrisk.formats.rows import flat
from sharedrisk.formats.tables import TableLike, having, open_table, read_table
from sharedrisk.formats.workbooks import is_workbook
from sharedrisk.model.changes import MAY_HAVE, NEEDS, Change, idle_changes, require_applicable
from sharedrisk.model.errors import InputError, counted, listed
from sharedrisk.model.network import Link, Network
from sharedrisk.model.written_paths import Ways

_SHEETS = ("changes", "options", "plan", "upgrades")
_OF_A_RESULT = {"paths", "upgrades"}
"""Layers that show a map to be a saved plan, of which only one layer is to be built."""
_SHARED_CUTS = ("shared_cuts", "shared_cut")
_INSTALLATION = ("installation", "installati")
_READ = (
    CHANGE_ID,
    ACTION,
    COST,
    YEARLY_COST,
    SITE,
    BACKUP_HOURS,
    SPAN,
    SRLG,
    _SHARED_CUTS,
    _INSTALLATION,
    ("intensity",),
    ("wind",),
    MEAN_REPAIR,
    CAPACITY,
)
RESULT_COLUMNS = (
    "order",
    "description",
    "gain",
    "gain_minutes",
    "gain_credits",
    "gain_per_cost",
    "total_cost",
    "after",
    "sea_km",
    "npv",
    "payback_years",
    "holds",
    "cures",
    "layer",
)
"""What a saved plan says about each change, which is no part of the change."""
_OWN_FIELDS = ("km", "repair_hours", "capacity", "srlg", "installation")
_NOT_LINK_FIELDS = ("id", "source", "target", "points", "survives_intensity", "survives_wind", *_OWN_FIELDS)


def read_changes(
    given: TableLike | Drawn, network: Network, *, snap_km: float | None = None, menu: bool = False
) -> tuple[tuple[Change, ...], tuple[str, ...]]:
    """The changes in a table, a DataFrame or a GIS file, checked against the network, and notes about them.

    A `menu` is a list to choose from: it may hold alternatives for one link, and each change needs a cost.
    """
    records, notes = _records(given, network)
    records = [_named(record, number, network) for number, record in enumerate(records, 1)]
    adding = [record for record in records if record.fields["action"] == "add-link"]
    new = dict(zip(map(id, adding), _new_links(adding, network, snap_km, notes), strict=True))
    known, ways = {*network.link_index, *(change.id for change in new.values())}, Ways(network)

    def change(record: Record) -> Change:
        if menu:
            record.required((record.find(COST) or "cost",))
        return new.get(id(record)) or _change_of_links(record, ways, known)

    changes = tuple(each_of(records, change))
    require_applicable(network, changes, menu)
    ignored = (*_READ, ("links",), ("link",), NAME, *((name,) for name in RESULT_COLUMNS), SOURCE, TARGET, GEOMETRY)
    if unused := list(
        dict.fromkeys(
            name
            for r in records
            if id(r) not in new
            for name in r.others(ignored)
            if not is_ignored(column_name(name)) and name not in _other_loads(r)
        )
    ):
        notes.append(f"These columns of the changes do not enter the figures: {listed(unused)}.")
    return changes, (*notes, *idle_changes(network, changes))


def _records(given: TableLike | Drawn, network: Network) -> tuple[list[Record], list[str]]:
    if isinstance(given, Drawn):
        return _drawn_records(drawing_of(given, network.planar))
    if isinstance(given, str | os.PathLike):
        source = Source.open(given)
        if not is_workbook(source) and (is_binary_gis(source) or source.opening.startswith(("{", "<"))):
            if (
                not is_binary_gis(source)
                and source.opening[0] == "{"
                and "changes" in (saved_plan := parse_json(source))
            ):
                return Record.of(source.name, saved_plan).rows("changes"), []
            return _drawn_records(read_drawing(source, network.planar))
        table = read_table(source, ACTION, sheet=_SHEETS)
    else:
        table = open_table(given, ACTION, sheet=_SHEETS)
    if not having(COST)(table.columns):
        table.require_clear((*_READ, RESULT_COLUMNS), COST)
    return list(table.records()), list(table.notes((*_READ, tuple(table.columns))))


def _drawn_records(drawing: Drawing) -> tuple[list[Record], list[str]]:
    """A line is a new link, unless it names another action."""
    records, notes = [], list(drawing.warnings)
    layers = [feature.layer or feature.record.text(("layer",)) for feature in drawing.features]
    features = drawing.features
    if _OF_A_RESULT.intersection(layers):
        features = [feature for feature, layer in zip(features, layers, strict=True) if layer in _SHEETS]
    for feature in features:
        record, shape = feature.record, feature.geometry
        if not record.find(CHANGE_ID):
            record = record.changed(id=record.text(NAME) if feature.id is None else feature.id)
        if record.find(ACTION) and _action(record) != "add-link":
            records.append(record)
        elif shape is not None and shape.geom_type.endswith("LineString"):
            records.append(record.changed(action="add-link", geometry=shape))
        elif record.find(ACTION):
            records.append(record)
    if not records and features:
        raise InputError("it holds no lines, so there are no new links", "Draw each as a line.", drawing.about.where)
    if left_out := len(features) - len(records):
        notes.append(
            f"{drawing.about.where}: only lines are new links, which leaves out {counted(left_out, 'feature')}."
        )
    return records, notes


def _action(record: Record) -> str:
    return field_name(record.required(ACTION)).replace("_", "-")


def _named(record: Record, number: int, network: Network) -> Record:
    """The record with its action in the one spelling, and with an id."""
    id = record.text(CHANGE_ID)
    if id is None:
        id = f"change-{number}"
        while id in network.link_index:
            id += "_"
    return record.changed(**dict.fromkeys(CHANGE_ID[1:]), id=id, action=_action(record))


def _shared_fields(record: Record) -> dict[str, Any]:
    return {
        "id": record.fields["id"],
        "action": record.fields["action"],
        "cost": record.number(COST) or 0.0,
        "shared_cuts": record.share(_SHARED_CUTS),
        "intensity": record.number(("intensity", "survives_intensity"), small=True),
        "wind": record.number(("wind", "survives_wind"), small=True),
        "yearly_cost": record.number(YEARLY_COST),
        "currency": record.currency(COST),
        "where": record.where,
    }


def _change_of_links(record: Record, ways: Ways, links: set[str]) -> Change:
    network, ends = ways.network, [record.text(SOURCE), record.text(TARGET)]
    named = record.items(("link",) if "link" in record.fields else SPAN, links)
    spans: list[Any] = list(named) or ([ends] if all(ends) else [])
    ids = [[span] if isinstance(span, str) and span in links else ways.only_span(span) for span in spans]
    return Change(
        **_shared_fields(record),
        link=[id for each in ids for id in each],
        srlg=record.items(SRLG, network.groups),
        installation=facts_in(record).get("installation") or record.text(_INSTALLATION),  # type: ignore[arg-type]
        repair_hours=record.number(MEAN_REPAIR),
        capacity=record.number(CAPACITY),
        node=[network.nodes[network.find_node(site)].id for site in record.items(SITE, network.node_spellings)],
        backup_hours=record.number(BACKUP_HOURS),
        link_fields={"attributes": survives} if (survives := _other_loads(record)) else {},
    )


def _other_loads(record: Record) -> dict[str, float | None]:
    """What a hardened link withstands of a peril that has no field of its own."""
    names = (name for name in record.fields if name.startswith("survives_") and name[9:] not in ("intensity", "wind"))
    return {name: level for name in names if (level := record.number((name,))) is not None}


def _new_links(records: Sequence[Record], network: Network, snap_km: float | None, notes: list[str]) -> list[Change]:
    """Read as the links of a network are, so that every column means the same."""
    if not records:
        return []
    ends = ends_of(records, network, snap_km, notes)
    builder = NetworkBuilder(network.source)
    builder.planar = network.planar
    builder.nodes = {node.id: node for pair in ends for node in pair}
    taken = (ACTION, COST, YEARLY_COST, SPAN, SOURCE, TARGET, ("intensity", "wind"), RESULT_COLUMNS)
    for record, (source, target) in zip(records, ends, strict=True):
        plain = record.changed(**{name: None for name in record.fields if any(means(name, each) for each in taken)})
        builder.add_link(plain.changed(source=source.id, target=target.id))
    links, changes = builder.finish().links, []
    notes += builder.warnings
    for record, link, (source, target) in zip(records, links, ends, strict=True):
        change = Change(
            **_shared_fields(record),
            source=source.id,
            target=target.id,
            geometry=link.points,
            km=link.km,
            srlg=link.srlg,
            installation=link.installation,
            repair_hours=link.repair_hours,
            capacity=link.capacity,
            link_fields=_other_fields(link),
            new_nodes=tuple(node for node in (source, target) if node.id not in network.node_index),
        )
        changes.append(replace(change, geometry=link.points or route_in(record)) if change.new_nodes else change)
    return changes


def _other_fields(link: Link) -> dict[str, Any]:
    """What a new link states that a `Change` has no field for."""
    link = replace(link, attributes={k: v for k, v in link.attributes.items() if field_name(k) not in FACT_NAMES})
    blank = vars(Link(link.id, link.source, link.target))
    return {name: value for name, value in vars(link).items() if name not in _NOT_LINK_FIELDS and value != blank[name]}


def change_rows(changes: Iterable[Change]) -> list[dict[str, Any]]:
    """Rows that read back as the same changes. Each has only the cells that it fills."""
    return [{name: value for name, value in _row(change).items() if value not in (None, [])} for change in changes]


def _row(change: Change) -> dict[str, Any]:
    row: dict[str, Any] = {
        "id": change.id,
        "action": change.action,
        "cost": change.cost,
        "yearly_cost": change.yearly_cost,
    }
    row |= {name: getattr(change, name) for name in NEEDS[change.action] + MAY_HAVE.get(change.action, ())}
    for name in ("link", "srlg", "node"):
        if name in row:
            row[name] = row[name][0] if len(row[name]) == 1 else list(row[name])
    if change.action != "add-link":
        return row.pop("link_fields", {}).get("attributes", {}) | row
    new = {node.id for node in row.pop("new_nodes")}
    row |= {end: None for end in ("source", "target") if row[end] in new}
    line = [list(point) for point in change.geometry]
    row["geometry"] = {"type": "LineString", "coordinates": line} if line else None
    others = dict(row.pop("link_fields"))
    if corridor := others.pop("corridor", None):
        row["corridor_wkt"] = flat({"type": "Polygon", "coordinates": [corridor]})
    if (free := others.pop("wavelengths", None)) is not None:
        row["wavelengths"] = sorted(free) or ["none"]
    attributes = others.pop("attributes", {})
    return row | others | {name: value for name, value in attributes.items() if name not in row}
