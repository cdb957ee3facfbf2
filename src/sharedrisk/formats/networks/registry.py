"""The formats of networks that come as one text. A new one is a module with a test and a reader, and a line here."""

import re
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from sharedrisk.formats.documents import parse_json, parse_xml
from sharedrisk.formats.fields import GEOMETRY, SOURCE, TARGET
from sharedrisk.formats.files import Source
from sharedrisk.formats.gis.geojson import is_geojson, read_geojson
from sharedrisk.formats.gis.kml import read_kml
from sharedrisk.formats.gis.shapes import Drawing
from sharedrisk.formats.networks import gml, gnpy, graphml, igp, lgf, node_link, ofds, sndlib, tabular
from sharedrisk.formats.networks.builder import NetworkBuilder
from sharedrisk.formats.tables import find_table, having
from sharedrisk.model.network import Network

_BEGINS_WITH_HEADINGS = re.compile(r'"?[\w -]+"?[,;|]')


class NetworkFormat(NamedTuple):
    """The test is given a JSON document, an XML root, or the `Source` of other text.

    The reader is given the `Source`, and the document or root if there is one. It may still decline, with None.
    """

    container: Literal["json", "xml", "text"]
    recognises: Callable[[Any], Any]
    read: Callable[..., Network | Drawing | None]


def _read_geojson(source: Source, document: Any) -> Drawing:
    return read_geojson(source.name, document, False, source.warnings)


def _read_node_link(source: Source, document: Any) -> Network:
    return node_link.read_node_link(NetworkBuilder(source.name, source.warnings), document)


def _read_table(source: Source) -> Network | Drawing | None:
    things = "rows" if source.opening.startswith("layer") else "links"
    tests = ofds.is_span_header, having(SOURCE, TARGET), having(GEOMETRY), tabular.has_other_ends
    table = find_table(source, *tests, things=things)
    if table is None:
        return None
    if ofds.is_span_header(table.columns):
        return ofds.from_tables(source.name, None, table)
    return tabular.read_one_table(table)


FORMATS = (
    NetworkFormat("json", gnpy.is_gnpy, gnpy.read_gnpy),
    NetworkFormat("json", is_geojson, _read_geojson),
    NetworkFormat("json", ofds.is_package, ofds.from_package),
    NetworkFormat("json", node_link.is_node_link, _read_node_link),
    NetworkFormat("xml", lambda root: root.tag == "graphml", graphml.read_graphml),
    NetworkFormat("xml", lambda root: root.tag == "kml", read_kml),
    NetworkFormat("xml", sndlib.is_sndlib_xml, sndlib.read_sndlib_xml),
    NetworkFormat("text", igp.is_igp_file, igp.read_igp_network),
    NetworkFormat("text", lambda source: _BEGINS_WITH_HEADINGS.match(source.opening), _read_table),
    NetworkFormat("text", lgf.is_lgf, lgf.read_lgf),
    NetworkFormat("text", sndlib.is_sndlib, sndlib.read_sndlib),
    NetworkFormat("text", gml.is_gml, gml.read_gml),
    NetworkFormat("text", lambda _: True, _read_table),
)
"""The first that recognises a file reads it. A name may look like the start of another format, so those whose names
can hold the most come first."""


def read_known(source: Source) -> Network | Drawing | None:
    container = {"{": "json", "<": "xml"}.get(source.opening[:1], "text")
    given: list[Any] = [source]
    if container != "text":
        given.append(parse_json(source) if container == "json" else parse_xml(source))
    for each in FORMATS:
        if each.container == container and each.recognises(given[-1]) and (found := each.read(*given)) is not None:
            return found
    return None
