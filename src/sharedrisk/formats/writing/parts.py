"""A network as rows, which every writer starts from. A row holds only the fields that have a value."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from sharedrisk.formats.fields import LINK_FIELDS, NODE_FIELDS, PLANE_FIELDS
from sharedrisk.formats.headings import means
from sharedrisk.formats.lengths import OTHER_LENGTHS
from sharedrisk.formats.networks.link_facts import FACT_FIELDS, facts_in
from sharedrisk.formats.networks.long_edges import ARC_POINTS, with_arc_points
from sharedrisk.formats.networks.multipart import Vertices
from sharedrisk.formats.records import Names, Record, field_name
from sharedrisk.formats.rows import flat
from sharedrisk.model.network import Attributes, Link, Network

PartRows = list[dict[str, Any]]


def tables_of(network: Network, reserved: Collection[str] = ()) -> dict[str, PartRows]:
    """Nodes, links, and any groups with a likelihood and traffic. No attribute keeps a `reserved` name."""
    x, y = axes_of(network)
    nodes = [
        {"id": node.id, "name": node.name, x: node.lon, y: node.lat, "unavailability": node.unavailability}
        for node in network.nodes
    ]
    links = [_link_row(network, link) for link in network.links]
    node_fields = (*NODE_FIELDS, *PLANE_FIELDS)
    link_fields = (*LINK_FIELDS, ("km", *OTHER_LENGTHS))
    tables = {
        "nodes": _with_attributes(nodes, [node.attributes for node in network.nodes], node_fields, reserved),
        "links": _with_attributes(links, _with_facts(network.links), link_fields, (*reserved, ARC_POINTS)),
        "srlgs": [
            given({"id": risk.name} | vars(risk) | {"name": None})
            for risk in network.group_risks
            if risk.name in network.groups
        ],
        "traffic": [dict(zip(("source", "target", "weight"), demand, strict=True)) for demand in network.traffic],
    }
    return {name: rows for name, rows in tables.items() if rows}


def axes_of(network: Network) -> tuple[str, str]:
    return ("x", "y") if network.planar else ("lon", "lat")


def line_of(network: Network, link: Link) -> Vertices:
    """All that is known of where a link runs, even if an end has no coordinates."""
    return network.route_of(link) or link.points


def drawn_line(network: Network, link: Link) -> tuple[Vertices, dict[str, str]]:
    """The line for a GIS, and the field that tells which of its points were added."""
    line = line_of(network, link)
    line, added = (line, "") if network.planar else with_arc_points(line)
    return line, given({ARC_POINTS: added})


def given(row: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in row.items() if value is not None and (not isinstance(value, str | list) or value)
    }


def without(row: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key not in keys}


def _link_row(network: Network, link: Link) -> dict[str, Any]:
    line = line_of(network, link) if link.points else ()
    return {
        "id": link.id,
        "source": link.source,
        "target": link.target,
        "km": link.km,
        "unavailability": link.unavailability,
        "repair_hours": link.repair_hours,
        "capacity": link.capacity,
        "srlg": list(link.srlg),
        "over": list(link.over),
        "wavelengths": None if link.wavelengths is None else sorted(link.wavelengths) or ["none"],
        "corridor_wkt": flat({"type": "Polygon", "coordinates": [link.corridor]}) if link.corridor else None,
        "geometry": {"type": "LineString", "coordinates": line} if len(line) > 1 else None,
    }


def _with_facts(links: Sequence[Link]) -> list[Attributes]:
    """Each link's attributes, with those of its fields that they do not state already, as an `mtbf` may."""
    headings = {field_name(name): name for link in links for name in link.attributes}
    found: list[Attributes] = []
    for link in links:
        stated = facts_in(Record.of("", link.attributes)) | {"repair_hours": link.repair_hours}
        own = {
            field: value for field in FACT_FIELDS if (value := getattr(link, field)) not in (None, stated.get(field))
        }
        found.append({**link.attributes, **{headings.get(field, field): value for field, value in own.items()}})
    return found


def _with_attributes(
    rows: PartRows, attributes: Sequence[Attributes], fields: Iterable[Names], reserved: Collection[str]
) -> PartRows:
    """An attribute that would be read back as a field, or as another attribute, gets a number after its name."""
    fields, spelled = list(fields), {field_name(name) for others in attributes for name in others}
    field_of = {column: names[0] for names in fields for column in (*names, *spelled) if means(column, names)}
    rows = list(map(given, rows))
    clashing = {
        name
        for row, others in zip(rows, attributes, strict=True)
        for name in others
        if field_name(name) in field_of and field_of[field_name(name)] not in row
    }
    taken, heading = {*reserved, *field_of.values(), "layer", ""}, {}
    for name in dict.fromkeys(name for others in attributes for name in others):
        free, number = name, 1
        while field_name(free) in taken or (number == 1 and name in clashing):
            number += 1
            free = f"{name}_{number}"
        taken.add(field_name(free))
        heading[name] = free
    return [
        row | given({heading[name]: value for name, value in others.items()})
        for row, others in zip(rows, attributes, strict=True)
    ]
