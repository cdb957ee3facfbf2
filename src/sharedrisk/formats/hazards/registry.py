"""The formats of hazards and risk tables. A new one is a module with a test and a reader, and a line here."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from sharedrisk.formats import native, risk_xml
from sharedrisk.formats.gis.geojson import is_geojson
from sharedrisk.formats.gis.opening import is_binary_gis
from sharedrisk.formats.hazards import (
    catalogue,
    csep,
    epicentres,
    footprints,
    geotiff,
    hurdat,
    ibtracs,
    magnitude_grid,
    quakeml,
    shakemap,
)
from sharedrisk.hazards.source import HazardSource

Container = Literal["binary", "json", "xml", "table", "text"]


class HazardFormat(NamedTuple):
    """The test is given the `Source` of a binary or text file, a JSON document, an XML root, or a table's columns.

    The reader is given that `Source`, the `Source` and the document or root, or the `Table`.
    """

    container: Container
    recognises: Callable[[Any], bool]
    read: Callable[..., HazardSource]
    is_map: bool = False
    """Whether a network may come in it too."""


FORMATS = (
    HazardFormat("binary", geotiff.is_tiff, geotiff.read_flood_map),
    HazardFormat("binary", is_binary_gis, footprints.read_gis, is_map=True),
    HazardFormat("json", is_geojson, footprints.read_geojson_footprints, is_map=True),
    HazardFormat("json", native.is_risk_document, native.json_listing),
    HazardFormat("xml", risk_xml.is_risk_xml, risk_xml.read_risk_xml),
    HazardFormat("xml", shakemap.is_shakemap, shakemap.read_shakemap),
    HazardFormat("xml", quakeml.is_quakeml, quakeml.read_quakeml),
    HazardFormat("xml", footprints.is_kml, footprints.read_kml_footprints, is_map=True),
    HazardFormat("table", native.is_risk_header, native.table_listing),
    HazardFormat("table", ibtracs.is_ibtracs_header, ibtracs.read_ibtracs),
    HazardFormat("table", footprints.is_rated_footprint_header, footprints.read_table_footprints),
    HazardFormat("table", catalogue.is_catalogue_header, catalogue.read_catalogue),
    HazardFormat("table", magnitude_grid.is_grid_header, magnitude_grid.read_magnitude_grid),
    HazardFormat("table", footprints.is_footprint_header, footprints.read_table_footprints),
    HazardFormat("table", epicentres.is_epicentre_header, epicentres.read_epicentres),
    HazardFormat("text", hurdat.is_hurdat, hurdat.read_hurdat),
    HazardFormat("text", csep.is_csep, csep.read_csep),
)
"""Within a container, the first that recognises a file reads it."""
