"""The Open Fibre Data Standard: one JSON package, or nodes and spans as GeoJSON or CSV."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from sharedrisk.formats.fields import GEOMETRY
from sharedrisk.formats.files import Source
from sharedrisk.formats.gis.shapes import Drawing, Feature, geometry_in
from sharedrisk.formats.records import Names, Record
from sharedrisk.formats.tables import HeaderTest, SourceTable, having, sheet_table
from sharedrisk.formats.workbooks import Workbook
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.geometry.surface import SPHERE
from sharedrisk.model.errors import counted, listed

is_span_header = having(("spans_0_id",))
is_node_header = having(("nodes_0_id",))
is_hyperlink_header = having(("links_0_href",))

_PREFIX = re.compile(r"(?:nodes|spans)/0/", re.IGNORECASE)
_METRES_FROM = 300.0
"""`fibreLength` is in km, but many publish metres. It is read so if it is this many times the route's length in km."""
_SLACK = 30.0
"""The most fibre for its length that a span is believed to hold, where the others are in metres."""


def is_package(document: Any) -> bool:
    return isinstance(document, dict) and (isinstance(document.get("networks"), list) or "spans" in document)


def is_ofds_drawing(drawing: Drawing) -> bool:
    return any(
        isinstance(feature.record.fields.get(key), Mapping) for feature in drawing.features for key in ("start", "end")
    )


def from_package(source: Source, document: Any) -> Drawing:
    package, items = Record.of(source.name, document), _Items()
    networks = package.rows("networks") or [package]
    for number, network in enumerate(networks):
        scope = network.text(("id",)) or str(number)
        for node in network.rows("nodes"):
            items.add_node(scope, node)
        items.spans += [(scope, _feature(span, "route")) for span in network.rows("spans")]
    name = networks[0].text(("name",)) if len(networks) == 1 else None
    return items.drawing(Record.of(source.name, {"name": name}), source.warnings)


def from_drawing(drawing: Drawing) -> Drawing:
    """A span holds its two nodes in full."""
    items, names, embedded = _Items(), set(), []
    for feature in drawing.features:
        record, network = feature.record.changed(network=None), feature.record.inner("network")
        scope = network.text(("id",)) or ""
        names.add(network.text(("name",)))
        if feature.geometry is not None and feature.geometry.geom_type == "Point":
            items.add_node(scope, record.changed(location=feature.geometry))
            continue
        for key in ("start", "end"):
            if isinstance(record.fields.get(key), Mapping):
                embedded.append((scope, record.inner(key)))
                record = record.changed(**{key: record.inner(key).required(("id",))})
        items.spans.append((scope, replace(feature, record=record)))
    for scope, node in embedded:
        if (scope, node.required(("id",))) not in items.nodes:
            items.add_node(scope, node)
    return items.drawing(drawing.about.changed(name=names.pop() if len(names) == 1 else None), drawing.warnings)


def from_tables(name: str, nodes: SourceTable | None, spans: SourceTable) -> Drawing:
    items = _Items()
    for scope, node in _scoped(nodes) if nodes else ():
        items.add_node(scope, node)
    items.spans += [(scope, _feature(span, "route")) for scope, span in _scoped(spans)]
    return items.drawing(Record(name, {}), spans.warnings + (nodes.warnings if nodes else ()))


def from_workbook(source: Source, book: Workbook) -> Drawing | None:
    """Other sheets repeat the items' ids, so those with the standard's names come first."""

    def table(title: str, own: HeaderTest, full: Names) -> SourceTable | None:
        for name in sorted(book.sheets, key=lambda name: name.lower() != title):
            found = sheet_table(source, book, name, own)
            if found and (name.lower() == title or having(full)(found.columns)):
                return found
        return None

    spans = table("spans", is_span_header, ("spans_0_start", "spans_0_route"))
    return from_tables(source.name, table("nodes", is_node_header, ("nodes_0_location",)), spans) if spans else None


def _scoped(table: SourceTable) -> Iterable[tuple[str, Record]]:
    """The column `id` is the network's, and the item's own columns begin with a path."""
    header = ["network" if cell.lower() == "id" else _PREFIX.sub("", cell) for cell in table.header]
    # The standard's template explains each column in rows that begin with #.
    rows = [row for row in table.rows if table.columns[0] == "id" or not row[1][0].startswith("#")]
    for record in replace(table, header=header, rows=rows).records():
        record.required(("id",))
        yield record.text(("network",)) or "", record.changed(network=None)


def _feature(record: Record, key: str) -> Feature:
    if f"{key}_coordinates" in record.fields:
        record = record.changed(**{key: _as_wkt(record, key), f"{key}_coordinates": None, f"{key}_type": None})
    shape = geometry_in(Record(record.where, {GEOMETRY[0]: record.fields[key]})) if key in record.fields else None
    return Feature(shape, record.changed(**{key: None}))


def _as_wkt(record: Record, key: str) -> str:
    """A flattened table has `lon;lat` for a point, and `lon,lat;lon,lat` for a line."""
    text = record.required((f"{key}_coordinates",))
    if key == "location":
        return f"POINT ({re.sub('[;,]', ' ', text)})"
    return f"LINESTRING ({text.replace(',', ' ').replace(';', ', ')})"


class _Items:
    """Nodes and spans, each with the id of its network, outside of which its own id means nothing."""

    def __init__(self) -> None:
        self.nodes: dict[tuple[str, str], Feature] = {}
        self.spans: list[tuple[str, Feature]] = []

    def add_node(self, scope: str, record: Record) -> None:
        key = scope, record.required(("id",))
        if key in self.nodes:
            raise record.error(f"the node id {listed(key[1:])} is used twice", "Give each node its own id.")
        self.nodes[key] = _feature(record, "location")

    def drawing(self, about: Record, warnings: tuple[str, ...]) -> Drawing:
        scopes = list(dict.fromkeys([*(scope for scope, _ in self.nodes), *(scope for scope, _ in self.spans)]))
        prefix = {scope: f"{number}/" if len(scopes) > 1 else "" for number, scope in enumerate(scopes, 1)}
        features = [
            replace(node, record=node.record.changed(id=prefix[scope] + id)) for (scope, id), node in self.nodes.items()
        ]
        lengths, in_metres = self._lengths()
        for (scope, span), km in zip(self.spans, lengths, strict=True):
            record = span.record
            ids = {key: record.text((name,)) for key, name in (("id", "id"), ("source", "start"), ("target", "end"))}
            ids = {key: id and prefix[scope] + id for key, id in ids.items()}
            used = dict.fromkeys(("fibrelength", "fibre_length", "start", "end"))
            features.append(replace(span, record=record.changed(km=km, **used, **ids), layer="links"))
        notes = [
            len(scopes) > 1
            and f"its {len(scopes)} networks are read side by side, with ids that begin 1/, 2/ and so on",
            in_metres
            and f"the fibreLength of {counted(in_metres, 'span')} fits the route only in metres, and is read so",
        ]
        return Drawing(features, about, (*warnings, *(f"{about.where}: {note}." for note in notes if note)))

    def _lengths(self) -> tuple[list[float | None], int]:
        """Each span's length in km, and how many were stated in metres. A short span's ratio alone proves nothing."""
        stated = [span.record.number(("fibrelength", "fibre_length")) for _, span in self.spans]
        drawn = [self._rough_km(*pair) if length else 0.0 for pair, length in zip(self.spans, stated, strict=True)]
        ratios = [length / km if length and km else None for length, km in zip(stated, drawn, strict=True)]
        known = [ratio for ratio in ratios if ratio]
        mostly = 2 * sum(ratio > _METRES_FROM for ratio in known) > len(known)
        in_metres = [
            bool(length) and ((ratio or np.inf) > _SLACK if mostly else km > 1 and (ratio or 0) > _METRES_FROM)
            for length, km, ratio in zip(stated, drawn, ratios, strict=True)
        ]
        lengths = [length and length / (1000 if is_so else 1) for length, is_so in zip(stated, in_metres, strict=True)]
        return lengths, sum(in_metres)

    def _rough_km(self, scope: str, span: Feature) -> float:
        ends = [self.nodes.get((scope, span.record.text((key,)) or "")) for key in ("start", "end")]
        shapes = [span.geometry] if span.geometry else [end.geometry for end in ends if end]
        line = shapely.get_coordinates(shapes)
        if len(line) < 2 or not np.isfinite(line).all():
            return 0.0
        return float(Polylines.embedded(SPHERE, [SPHERE.embed(line)]).lengths_km()[0])
