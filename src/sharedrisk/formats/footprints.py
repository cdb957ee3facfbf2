"""Areas that are not a network: how to tell footprints from a map, and the shape of a disaster."""

from typing import Any

import shapely

from sharedrisk.formats.fields import GEOMETRY, LIKELIHOOD, RADIUS, position_in
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.gis.geojson import drawing_of
from sharedrisk.formats.gis.opening import read_drawing
from sharedrisk.formats.gis.shapes import Drawing, Feature, feature_of, geometry_in, simple_parts
from sharedrisk.formats.records import Record
from sharedrisk.formats.tables import SourceTable
from sharedrisk.model.errors import InputError


def table_drawing(table: SourceTable) -> Drawing:
    """A row has a WKT `geometry`, or coordinates."""
    features = []
    for record in table.records():
        if name := record.find(GEOMETRY):
            features.append(Feature(geometry_in(record), record.changed(**{name: None})))
        else:
            position = position_in(record)[0]
            features.append(Feature(position and shapely.Point(position), record))
    return Drawing(features, Record(table.name, {}), table.warnings)


def are_footprints(drawing: Drawing) -> bool:
    """A link may have a `rate` too, so each feature must also cover an area."""
    return bool(drawing.features) and all(
        feature.record.find(LIKELIHOOD)
        and (feature.record.find(RADIUS) or shapely.get_dimensions(feature.geometry) == 2)
        for feature in drawing.features
    )


def read_shape(shape: FileName | Any, planar: bool) -> Any:
    """The polygons of a file, or of anything with a `__geo_interface__`, as one geometry."""
    is_object = hasattr(shape, "__geo_interface__")
    drawing = drawing_of(shape, planar) if is_object else read_drawing(Source.open(shape), planar)
    features = [feature_of(feature.geometry, feature.record, planar) for feature in drawing.features]
    for feature in features:
        if not all(part.geom_type == "Polygon" for part in simple_parts(feature.geometry)):
            raise feature.record.error(f"the shape is a {feature.geometry.geom_type}", "Give a polygon.")
    if not features:
        raise InputError("it holds no shape", "Give a polygon.", drawing.about.where)
    return shapely.union_all([part for feature in features for part in simple_parts(feature.geometry)])
