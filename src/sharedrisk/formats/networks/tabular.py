"""A network as tables, in a folder or a workbook: `nodes`, `links` and, optionally, `srlgs` and `traffic`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import PurePath

from sharedrisk.formats.fields import (
    AVAILABILITY,
    CUTS,
    GEOMETRY,
    GROUP_ID,
    INTERFACES,
    LINK_FIELDS,
    LINK_ID,
    LON,
    MEAN_REPAIR,
    MTBF,
    NAME,
    NODE_FIELDS,
    NODE_ID,
    PLACE_NAME,
    PLANE_FIELDS,
    PROBABILITY,
    RATE,
    SOURCE,
    TARGET,
    UNAVAILABILITY,
    WEIGHT,
)
from sharedrisk.formats.files import Source
from sharedrisk.formats.footprints import table_drawing
from sharedrisk.formats.frames import DataFrameLike
from sharedrisk.formats.gis.shapes import Drawing
from sharedrisk.formats.lengths import ANY_UNITS, OTHER_LENGTHS, UNITS
from sharedrisk.formats.networks.builder import NetworkBuilder
from sharedrisk.formats.networks.directions import lists_both_ways
from sharedrisk.formats.networks.link_facts import FACT_NAMES, FACT_UNITS
from sharedrisk.formats.networks.statuses import STATUS
from sharedrisk.formats.records import Names, Record, each_of, field_name, tidy
from sharedrisk.formats.tables import (
    GROUP_TABLES,
    LINK_TABLES,
    NODE_TABLES,
    SourceTable,
    find_table,
    frame_table,
    having,
    open_table,
    read_table,
    sheet_table,
)
from sharedrisk.formats.workbooks import Workbook
from sharedrisk.model.errors import InputError, counted, listed
from sharedrisk.model.former import former_of, remembering
from sharedrisk.model.network import Network
from sharedrisk.model.survey import SITE_FIELD

TITLES = {"nodes": NODE_TABLES, "links": LINK_TABLES, "srlgs": GROUP_TABLES, "traffic": ("traffic",)}
"""What the file or the sheet of each table may be called."""

_SIDES = (
    "side_{}",
    "{}_side",
    "termination_{}",
    "{}_termination",
    "end_{}",
    "endpoint_{}",
    "{}_location",
    "location_{}",
)
_OTHER_SOURCE = (*(form.format("a") for form in _SIDES), "start", "start_node", "start_site", "node1", "node_1", "u")
_OTHER_TARGET = (
    *(form.format(side) for form in _SIDES for side in "zb"),
    "end",
    "end_node",
    "end_site",
    "node2",
    "node_2",
    "v",
)
"""These name a link's ends only in a table that has no usual heading for them: in a map they may mean other things."""
_NEEDED: dict[str, tuple[Names, ...]] = {
    "nodes": (NODE_ID + NAME + PLACE_NAME,),
    "links": ((*SOURCE, "nodea"), (*TARGET, "nodez")),
    "srlgs": (GROUP_ID,),
    "traffic": (SOURCE, TARGET),
}
_KNOWN: dict[str, tuple[Names, ...]] = {
    "nodes": (*NODE_FIELDS, *PLANE_FIELDS, GEOMETRY, ("hostname", "router", SITE_FIELD)),
    "links": (
        *LINK_FIELDS,
        *INTERFACES.values(),
        tuple(FACT_NAMES),
        FACT_UNITS,
        OTHER_LENGTHS,
        UNITS,
        ANY_UNITS,
        STATUS,
        ("source_router", "target_router"),
    ),
    "srlgs": (GROUP_ID, AVAILABILITY, UNAVAILABILITY, MEAN_REPAIR, RATE, PROBABILITY),
    "traffic": (SOURCE, TARGET, WEIGHT),
}
_FOR_OTHER_OPTIONS = ("demands", "risks", "groups", "readme", "read_me", "notes", "about")


has_other_ends = having(_OTHER_SOURCE, _OTHER_TARGET)


def read_table_files(name: str, files: Mapping[str, Source]) -> Network:
    tables = {
        kind: read_table(file, *_NEEDED[kind], things="nodes" if kind == "nodes" else "rows")
        for kind, file in files.items()
        if kind != "links"
    }
    links = find_table(files["links"], having(*_NEEDED["links"]), has_other_ends, _is_wide, things="links")
    links = links and _with_ends_named(links, tables["nodes"])
    return network_of_tables(name, tables | {"links": links or read_table(files["links"], *_NEEDED["links"])})


def read_one_table(table: SourceTable) -> Network | Drawing:
    """A table of links, or one of shapes."""
    if having(GEOMETRY)(table.columns):
        return table_drawing(table)
    links = _with_ends_named(table, None) or table
    network, drawn = network_of_tables(table.name, {"links": links}), links.with_geometry_named()
    return network if drawn is links else replace(table_drawing(drawn), former=former_of(network) or network)


def read_frames(nodes: DataFrameLike | None, links: DataFrameLike) -> Network | Drawing:
    table = frame_table(links, "the DataFrame of links", "links")
    sites = None if nodes is None else open_table(nodes, *_NEEDED["nodes"], sheet=("nodes",), things="nodes")
    named = _with_ends_named(table, sites)
    if sites is None and (named or having(GEOMETRY)(table.columns)):
        return read_one_table(table)
    named = named or open_table(links, SOURCE, TARGET, sheet=("links",))
    return network_of_tables("the DataFrames", {"links": named} | ({"nodes": sites} if sites else {}))


def _is_wide(columns: Sequence[str]) -> bool:
    return sum(map(bool, columns)) > 1


def _with_ends_named(links: SourceTable, nodes: SourceTable | None) -> SourceTable | None:
    """Failing a known heading, the ends are the two columns that hold nothing but nodes."""
    if having(*_NEEDED["links"])(links.columns):
        return links
    if has_other_ends(links.columns):
        ends = [
            links.columns.index(next(filter(links.columns.__contains__, names)))
            for names in (_OTHER_SOURCE, _OTHER_TARGET)
        ]
    elif nodes and len(links.rows) > 1 and not any(cell[:1].isdigit() for cell in links.header):
        naming = [n for n, column in enumerate(nodes.columns) if column in _NEEDED["nodes"][0]]
        known = {cell.casefold() for n in naming for cell in nodes.cells_in(n)}
        if not known.isdisjoint(map(str.casefold, links.header)):
            return None
        counts = (sum(cell.casefold() in known for cell in links.cells_in(n)) for n in range(len(links.header)))
        ends = [n for n, count in enumerate(counts) if count == len(links.rows) and links.columns[n] not in LINK_ID]
    else:
        return None
    return links.renamed(dict(zip(ends, ("source", "target"), strict=True))) if len(ends) == 2 else None


def sheets_by_kind(source: Source, book: Workbook) -> tuple[dict[str, SourceTable], list[str]]:
    """The tables, and a warning about the other sheets. Nodes and links are also known by their columns alone."""
    tables, unused = dict[str, SourceTable](), list[str]()
    for left in book.by_visibility():
        for kind, titles in TITLES.items():
            for name in [name for name in left if field_name(name) in titles and kind not in tables][:1]:
                table = _sheet(source, book, name, kind, tables.get("nodes"))
                if table is None:
                    cause = f"no header row has the columns {listed(names[0] for names in _NEEDED[kind])}"
                    raise InputError(cause, "Add or rename them.", f"{source.name}, sheet {listed([name])}")
                tables[kind] = table
                left.remove(name)
        left = [name for name in left if field_name(name) not in _FOR_OTHER_OPTIONS]
        for kind in ("links", "nodes"):
            if kind not in tables and (found := _by_columns(source, book, left, kind, tables.get("nodes"))):
                tables[kind] = found[1]
                left.remove(found[0])
        unused += left
    return tables, [f"{source.name}: these sheets are not used: {listed(unused)}."] if unused else []


def _by_columns(
    source: Source, book: Workbook, names: Sequence[str], kind: str, nodes: SourceTable | None
) -> tuple[str, SourceTable] | None:
    """A hidden sheet needs its title."""
    found = {name: sheet_table(source, book, name, having(*_NEEDED[kind])) for name in names if name not in book.hidden}
    if kind == "links" and not any(found.values()):
        found = {name: _sheet(source, book, name, kind, nodes) for name in found}
    fitting = {name: table for name, table in found.items() if table}
    if len(fitting) > 1:
        cause = f"several sheets could hold the {kind}: {listed(fitting)}"
        raise InputError(cause, f'Call the right one "{kind}".', source.name)
    return next(iter(fitting.items()), None)


def _sheet(source: Source, book: Workbook, name: str, kind: str, nodes: SourceTable | None) -> SourceTable | None:
    if kind != "links":
        return sheet_table(source, book, name, having(*_NEEDED[kind]))
    table = sheet_table(source, book, name, having(*_NEEDED[kind]), has_other_ends, _is_wide)
    return table and _with_ends_named(table, nodes)


def network_of_tables(name: str, tables: Mapping[str, SourceTable], warnings: Sequence[str] = ()) -> Network:
    drawn = {
        kind: table.with_geometry_named()
        for kind, table in tables.items()
        if kind == "links" or (kind == "nodes" and not having((*LON, "x", "pos"))(table.columns))
    }
    network = _built(name, {**tables, **drawn}, warnings)
    has_returns = any("\r" in id for id in chain(network.node_index, network.link_index))
    if has_returns or any(table is not tables[kind] for kind, table in drawn.items()):
        with suppress(InputError):
            former = _built(name, {kind: _tidied(tables[kind]) for kind in tables}, warnings)
            return remembering(network, former, {tidy(id): id for id in network.link_index if "\r" in id})
    return network


def _tidied(table: SourceTable) -> SourceTable:
    rows = [(number, [tidy(cell) if "\r" in cell else cell for cell in cells]) for number, cells in table.rows]
    return replace(table, rows=rows)


def _built(name: str, tables: Mapping[str, SourceTable], warnings: Sequence[str]) -> Network:
    nodes, links = tables.get("nodes"), tables["links"]
    notes = list(warnings)
    for kind, table in tables.items():
        notes += table.notes(_KNOWN[kind], "do not enter the figures unless an option names them")
    if not having(AVAILABILITY | UNAVAILABILITY | CUTS | MTBF)(links.columns):
        links.require_clear((*_KNOWN["links"], CUTS), CUTS)
    builder = NetworkBuilder(name, notes, node_list=f"in {PurePath(nodes.name).name}" if nodes else "among the nodes")
    builder.expect(len(nodes.rows) if nodes else 0, len(links.rows))
    each_of(nodes.records() if nodes else _nodes_named_by(links), builder.add_node)
    if nodes is None:
        builder.expect(len(builder.nodes), 0)
        builder.warnings.append(f"{name} has no table of nodes: the links name {counted(len(builder.nodes), 'node')}.")
    records = list(links.records())
    builder.add_links(records, directed=lists_both_ways(records))
    for kind, add in (("srlgs", builder.add_group), ("traffic", builder.add_traffic)):
        each_of(tables[kind].records() if kind in tables else (), add)
    return builder.finish()


def _nodes_named_by(links: SourceTable) -> list[Record]:
    ends: dict[str, Record] = {}
    for record in links.records():
        for end in filter(None, (record.text(SOURCE), record.text(TARGET))):
            ends.setdefault(end.casefold(), Record(record.where, {"id": end}))
    return list(ends.values())
