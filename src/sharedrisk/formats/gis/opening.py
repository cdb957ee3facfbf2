"""Recognises a GIS file by its content."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from sharedrisk.formats.archives import ZIP, Archive
from sharedrisk.formats.documents import parse_json, parse_xml
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.gis.gdal import MAGIC, SIDECARS, read_with_gdal
from sharedrisk.formats.gis.geojson import is_geojson, read_geojson
from sharedrisk.formats.gis.kml import read_kml
from sharedrisk.formats.gis.shapes import CONVERT, Drawing, Feature, geometry_in
from sharedrisk.formats.records import Record
from sharedrisk.model.errors import InputError

SUFFIXES = (*MAGIC.values(), ".kml", ".geojson")
_HEAD = 4096


def is_binary_gis(source: Source) -> bool:
    return source.data.startswith((*MAGIC, ZIP))


def read_drawing(source: Source, planar: bool) -> Drawing:
    """The features of every layer. For a planar network coordinates are taken as they stand."""
    if source.data.startswith(ZIP):
        return together(source.name, list(_members(source, planar)))
    if source.data.startswith(tuple(MAGIC)):
        beside = (Path(source.name).with_suffix(case(ending)) for ending in SIDECARS for case in (str.lower, str.upper))
        found = [file for file in beside if file.is_file() and file.stat().st_size]
        return read_with_gdal(source, {file.suffix.lower(): Source.open(file).data for file in found}, planar)
    return _from_text(source, planar)


def read_lines(path: FileName, planar: bool) -> list[Any]:
    """Roads for new links to follow."""
    shapes = [each.geometry for each in read_drawing(Source.open(path), planar).features if each.geometry is not None]
    if not (lines := [shape for shape in shapes if shape.geom_type.endswith("LineString")]):
        raise InputError("it holds no lines", "Give a GIS file of roads, or `along=land`.", str(path))
    return lines


def together(name: str, drawings: Sequence[Drawing]) -> Drawing:
    if len(drawings) == 1:
        return replace(drawings[0], about=replace(drawings[0].about, where=name))
    features = [feature for drawing in drawings for feature in drawing.features]
    return Drawing(features, _about_all(name, drawings), tuple(note for each in drawings for note in each.warnings))


def _about_all(name: str, drawings: Sequence[Drawing]) -> Record:
    """What the files say of the network as a whole. A row that several of them hold counts once."""
    surfaces = {each.about.text(("surface",)) == "plane" for each in drawings if any(f.geometry for f in each.features)}
    if len(surfaces) > 1:
        raise InputError("some of its maps are planar, and others in degrees", "Use one kind for all.", name)
    fields: dict[str, Any] = {"surface": "plane"} if True in surfaces else {}
    for key in ("srlgs", "srlg", "traffic"):
        for about in (each.about for each in drawings if str(each.about.fields.get(key))[:1] in ("[", "{")):
            listing = about.changed(**{key: [about.fields[key]]}) if isinstance(about.fields[key], dict) else about
            known = {repr(row) for row in fields.setdefault(key, [])}
            fields[key] += [row.fields for row in listing.rows(key) if repr(row.fields) not in known]
    return Record(name, fields)


def _from_text(source: Source, planar: bool, packed_with: Sequence[str] = ()) -> Drawing:
    opening = source.opening[:1]
    if opening == "<":
        return read_kml(source, parse_xml(source), packed_with)
    if opening == "{":
        if not is_geojson(document := parse_json(source)):
            raise InputError("this JSON is not GeoJSON", CONVERT, source.name)
        return read_geojson(source.name, document, planar, source.warnings)
    record = Record(source.name, {})
    return Drawing([Feature(geometry_in(record.changed(geometry=source.text.strip())), record)], record)


def holds_features(source: Source) -> bool:
    """Whether a text is GeoJSON or KML, whatever its file is called."""
    if source.opening.startswith("<"):
        return re.search(r"<(\w+:)?kml\b", source.text[:_HEAD]) is not None
    return source.opening.startswith("{") and re.search(r'"type"\s*:\s*"Feature(Collection)?"', source.text) is not None


def _holds_features(archive: Archive, name: str) -> bool:
    return name.lower().endswith((".json", ".xml")) and holds_features(Source(name, archive.read(name)))


def _members(source: Source, planar: bool) -> Iterator[Drawing]:
    archive = Archive(source.name, source.data)
    paths = {PurePosixPath(name.lower()): name for name in archive.names}
    mains = [path for path in paths if path.suffix in SUFFIXES or _holds_features(archive, paths[path])]
    if not mains:
        raise InputError("the archive holds no GIS file that can be read", CONVERT, source.name)
    for path in mains:
        main = Source(f"{source.name}, {paths[path]}", archive.read(paths[path]))
        if main.data.startswith(tuple(MAGIC)):
            beside = {ending: paths.get(path.with_suffix(ending)) for ending in SIDECARS}
            yield read_with_gdal(main, {ending: archive.read(name) for ending, name in beside.items() if name}, planar)
        else:
            yield _from_text(main, planar, archive.names)
