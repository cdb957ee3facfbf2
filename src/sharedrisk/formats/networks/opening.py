"""Recognises a network by its content."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sharedrisk.formats.archives import ZIP, Archive
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.footprints import are_footprints
from sharedrisk.formats.frames import is_frame
from sharedrisk.formats.gis import opening as gis
from sharedrisk.formats.gis.geojson import Drawn, drawing_of, is_geojson
from sharedrisk.formats.gis.shapes import Drawing
from sharedrisk.formats.networks import ofds, tabular
from sharedrisk.formats.networks.drawn import read_drawn_network
from sharedrisk.formats.networks.gnpy_sheets import is_gnpy_workbook, read_gnpy_workbook
from sharedrisk.formats.networks.map_folders import read_map_folder
from sharedrisk.formats.networks.node_link import read_graph
from sharedrisk.formats.networks.registry import read_known
from sharedrisk.formats.risk_files import holds_risks
from sharedrisk.formats.tables import find_table
from sharedrisk.formats.topohub import PREFIX, read_topohub
from sharedrisk.formats.workbooks import is_workbook, read_workbook
from sharedrisk.model.errors import InputError, listed, quoted
from sharedrisk.model.former import remembering
from sharedrisk.model.network import Network

_TABLE_SUFFIXES = ("csv", "tsv", "txt", "csv.gz", "tsv.gz")
_KINDS = {
    f"{title}.{suffix}": kind
    for kind, titles in tabular.TITLES.items()
    for title in titles
    for suffix in _TABLE_SUFFIXES
}
_FORMATS = (
    "Give a workbook, a folder with nodes.csv and links.csv, a table with source and target, a GIS file, GML, "
    "GraphML, SNDlib, LGF, node-link JSON, OFDS, GNPy, Repetita, pyNTM, or a name like topohub:sndlib/polska."
)
_IS_RISKS = ("this is a risk table or a hazard, not a network", "Give it with `risk`.")


class NotANetworkError(InputError):
    """The file is in no network format, as opposed to being a network with a fault."""


def open_network(name: FileName, snap_km: float | None = None, for_junctions: bool = False) -> Network:
    if os.fspath(name).startswith(PREFIX):
        return _finished(read_topohub(os.fspath(name)), snap_km, for_junctions)
    path = Path(name)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return _finished(_from_folder(path, snap_km), snap_km, for_junctions)
    if _KINDS.get(path.name.lower()) in ("nodes", "links") and {"nodes", "links"} <= tables_in(path.parent).keys():
        network = _finished(_from_folder(path.parent), snap_km, for_junctions)
        note = f"{path} is one table of a network, so its folder was read."
        return replace(network, warnings=(note, *network.warnings))
    return _finished(_from_source(Source.open(name)), snap_km, for_junctions)


def require_apart(given: object, output: FileName) -> None:
    """Refuse an output that is an input, or a table or the folder of a network that is one."""
    if not isinstance(given, str | os.PathLike) or not (os.path.exists(given) and os.path.exists(output)):  # noqa: PTH110
        return
    read, written = Path(given), Path(output)
    # A table stands for its whole folder.
    places = [path.parent if path.name.lower() in _KINDS else path for path in (read, written)]
    if read.samefile(written) or places[0].samefile(places[1]):
        raise InputError("the output would replace an input", "Choose another name.", os.fspath(output))


def network_from_source(source: Source, snap_km: float | None = None) -> Network:
    return _finished(_from_source(source), snap_km)


def network_from_files(name: str, files: Mapping[str, Source]) -> Network:
    return _finished(_from_files(name, files), None)


def network_from_object(given: Any, snap_km: float | None, for_junctions: bool = False) -> Network:
    if hasattr(given, "is_multigraph"):
        return _finished(read_graph(given), snap_km, for_junctions)
    if isinstance(given, Drawn) or is_geojson(given):
        return _finished(drawing_of(given, planar=False), snap_km, for_junctions)
    if is_frame(given):
        return _finished(tabular.read_frames(None, given), snap_km, for_junctions)
    if isinstance(given, tuple | list) and len(given) == 2 and all(map(is_frame, given)):
        return _finished(tabular.read_frames(*given), snap_km, for_junctions)
    remedy = "Give a file name, a Network, a NetworkX graph, DataFrames, or anything with a __geo_interface__."
    raise InputError(f"a {type(given).__name__} is not a network", remedy)


def _finished(found: Network | Drawing, snap_km: float | None, for_junctions: bool = False) -> Network:
    if isinstance(found, Drawing):
        if are_footprints(found):
            raise NotANetworkError(*_IS_RISKS, found.about.where)
        network = read_drawn_network(
            ofds.from_drawing(found) if ofds.is_ofds_drawing(found) else found, snap_km, for_junctions
        )
        return remembering(network, found.former) if found.former and not for_junctions else network
    note = f"{found.source} names the ends of its links, so `snap` changes nothing."
    return found if snap_km is None or for_junctions else replace(found, warnings=(*found.warnings, note))


def _from_source(source: Source) -> Network | Drawing:
    if is_workbook(source):
        return _from_workbook(source)
    if source.data.startswith(ZIP) and (tables := _from_archive(source)):
        return tables
    if gis.is_binary_gis(source):
        return gis.read_drawing(source, planar=False)
    if (found := read_known(source)) is not None:
        return found
    if holds_risks(source):
        raise NotANetworkError(*_IS_RISKS, source.name)
    raise NotANetworkError(
        f"this is not a network in a known format (it begins {quoted(source.opening)})", _FORMATS, source.name
    )


def _from_workbook(source: Source) -> Network | Drawing:
    book = read_workbook(source)
    if spans := ofds.from_workbook(source, book):
        return spans
    tables, warnings = tabular.sheets_by_kind(source, book)
    if "links" not in tables:
        if holds_risks(source):
            raise NotANetworkError(*_IS_RISKS, source.name)
        cause = f"no sheet holds links (it has {listed(book.sheets) or 'only empty sheets'})"
        raise NotANetworkError(cause, 'Add a sheet "links" with the columns source and target.', source.name)
    read = read_gnpy_workbook if is_gnpy_workbook(tables) else tabular.network_of_tables
    return read(source.name, tables, warnings)


def _from_folder(folder: Path, snap_km: float | None = None) -> Network | Drawing:
    paths = tables_in(folder)
    if "links" not in paths and (drawing := read_map_folder(folder, _files_in(folder), paths, snap_km)):
        return drawing
    for kind in ("links", "nodes"):
        if kind not in paths:
            raise InputError(f"the folder has no {kind}.csv", "A network needs nodes.csv and links.csv.", str(folder))
    found = _from_files(str(folder), {kind: Source.open(path) for kind, path in paths.items()})
    name = folder.resolve().name
    if isinstance(found, Drawing):
        return replace(found, about=found.about.changed(name=name))
    return replace(found, name=name)


def _from_archive(source: Source) -> Network | Drawing | None:
    """A zipped folder of tables."""
    archive = Archive(source.name, source.data)
    paths = _by_kind(source.name, archive.names, lambda name: Source.of(name, archive.read(name)))
    if not {"nodes", "links"} <= paths.keys():
        return None
    files = {kind: Source.of(f"{source.name}, {path}", archive.read(path)) for kind, path in paths.items()}
    return _from_files(source.name, files)


def _from_files(name: str, files: Mapping[str, Source]) -> Network | Drawing:
    if spans := find_table(files["links"], ofds.is_span_header, things="links"):
        return ofds.from_tables(name, find_table(files["nodes"], ofds.is_node_header, things="nodes"), spans)
    return tabular.read_table_files(name, files)


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})", "Check its permissions.", str(folder)) from None


def tables_in(folder: Path) -> dict[str, Path]:
    names = _by_kind(str(folder), (file.name for file in _files_in(folder)), lambda name: Source.open(folder / name))
    return {kind: folder / name for kind, name in names.items()}


def _by_kind(folder: str, names: Iterable[str], read: Callable[[str], Source]) -> dict[str, str]:
    kinds = {name: kind for name in names if (kind := _KINDS.get(name.rpartition("/")[2].lower()))}
    has_rivals = list(kinds.values()).count("links") > 1
    found: dict[str, str] = {}
    for name, kind in kinds.items():
        if kind == "links" and has_rivals and find_table(read(name), ofds.is_hyperlink_header):
            continue
        if found.setdefault(kind, name) != name:
            raise InputError(f"it has several tables of {kind}: {listed([found[kind], name])}", "Keep one.", folder)
    return found
