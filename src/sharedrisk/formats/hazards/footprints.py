"""Footprints, from GIS features or from a table."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from sharedrisk.formats.fields import (
    GEOMETRY,
    LIKELIHOOD,
    MEAN_REPAIR,
    PROBABILITY,
    RADIUS,
    RATE,
    RETURN_PERIOD,
    rate_in,
)
from sharedrisk.formats.files import Source
from sharedrisk.formats.footprints import table_drawing
from sharedrisk.formats.gis.geojson import drawing_of, read_geojson
from sharedrisk.formats.gis.kml import read_kml
from sharedrisk.formats.gis.opening import read_drawing
from sharedrisk.formats.gis.shapes import Drawing, feature_of, simple_parts
from sharedrisk.formats.hazards.catalogue import is_catalogue_drawing, read_drawn_catalogue
from sharedrisk.formats.hazards.shakemap import refuse_contours
from sharedrisk.formats.limits import require_at_most
from sharedrisk.formats.records import Record, each_of
from sharedrisk.formats.tables import SourceTable, having
from sharedrisk.hazards.footprints import Footprint, Footprints
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.errors import InputError, located, require_not_negative, require_positive

# A Shapefile cuts the names of its fields to ten letters.
_FAILURE = ("failure_probability", "failure_probability_percent", "failure_pr")

is_footprint_header = having(GEOMETRY | RADIUS)


def is_rated_footprint_header(columns: Sequence[str]) -> bool:
    """A stated radius and rate beat a magnitude, which then only describes the event."""
    return having(RADIUS, LIKELIHOOD)(columns)


def is_kml(root: Element) -> bool:
    return root.tag == "kml"


def read_gis(source: Source) -> HazardSource:
    return _read(read_drawing(source, planar=True), partial(read_drawing, source, planar=False))


def read_geojson_footprints(source: Source, document: Any) -> HazardSource:
    read = partial(read_geojson, source.name, document, warnings=source.warnings)
    return _read(read(planar=True), partial(read, planar=False) if "crs" in document else None)


def read_kml_footprints(source: Source, root: Element) -> HazardSource:
    return _read(read_kml(source, root))


def read_table_footprints(table: SourceTable) -> HazardSource:
    if not having(LIKELIHOOD)(table.columns):
        table.require_clear((RATE, RETURN_PERIOD, PROBABILITY, RADIUS, MEAN_REPAIR, _FAILURE), RATE)
    return _read(table_drawing(table))


def read_drawn_footprints(drawn: Any) -> HazardSource:
    return _read(drawing_of(drawn, planar=True), partial(drawing_of, drawn, planar=False))


def _read(drawing: Drawing, reprojected: Callable[[], Drawing] | None = None) -> HazardSource:
    """A planar network takes the coordinates as they stand and any other in degrees, so both are kept."""
    name = drawing.about.where
    if not drawing.features:
        raise InputError("it holds no footprints", "Add at least one feature.", name)
    require_at_most("risks", len(drawing.features), name)
    if is_catalogue_drawing(drawing):
        return read_drawn_catalogue(reprojected() if reprojected else drawing)
    if not drawing.features[0].record.find(LIKELIHOOD):
        refuse_contours(drawing)
    on_plane = _shapes(lambda: drawing, planar=True)
    on_earth = _shapes(reprojected or (lambda: drawing), planar=False)
    if isinstance(on_plane, InputError) and isinstance(on_earth, InputError):
        raise on_earth
    footprints = tuple(each_of((feature.record for feature in drawing.features), partial(_footprint, source=name)))
    return Footprints(footprints, on_earth, on_plane, name=name, warnings=drawing.warnings)


def _shapes(drawing: Callable[[], Drawing], planar: bool) -> tuple[Any, ...] | InputError:
    try:
        features = [feature_of(feature.geometry, feature.record, planar) for feature in drawing().features]
        for feature in features:
            if not feature.record.find(RADIUS) and not all(p.area for p in simple_parts(feature.geometry)):
                raise feature.record.error("a point or a line has no area", "Give it a radius_km.")
    except InputError as error:
        return InputError(error.cause, error.remedy, error.where)
    return tuple(feature.geometry for feature in features)


def _footprint(record: Record, source: str) -> Footprint:
    rate, probability = rate_in(record), record.share(PROBABILITY)
    if rate is not None and probability is not None:
        remedy = "Give it exactly one of rate (a year), return_period (years) and probability."
        raise record.error("the footprint says in several ways how likely it is", remedy)
    radius_km, hours = record.number(RADIUS), record.number(MEAN_REPAIR)
    with located(record.where):
        require_not_negative(radius_km, "the radius_km")
        require_not_negative(rate, "the rate")
        require_positive(hours, "the repair time")
    plain = (name for name, value in record.fields.items() if isinstance(value, str) or type(value) in (int, float))
    return Footprint(
        radius_km=radius_km or 0.0,
        rate=rate,
        probability=probability,
        name=record.text(("name", "title", "id")) or "",
        repair_hours=hours,
        failure_probability=record.share(_FAILURE),
        fields={(record.spelling or {}).get(name, name): str(record.fields[name]) for name in plain},
        place=record.where.removeprefix(source) if record.where.startswith(source) else f", {record.where}",
    )
