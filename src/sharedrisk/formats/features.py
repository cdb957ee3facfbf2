"""Layers of features as GeoJSON, KML and GeoPackage. A feature is a row whose `geometry` is a GeoJSON mapping or None.

Coordinates are written as they are given.
"""

import html
import json
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from sharedrisk.formats.documents import xml_text
from sharedrisk.formats.rows import Row, Tables, columns_of, distinct, flat
from sharedrisk.model.errors import InputError

_KML_STYLE = "".join(
    f'<Style id="{name}"><LineStyle><color>ff{colour}</color><width>{width}</width></LineStyle>'
    f"<PolyStyle><color>40{colour}</color></PolyStyle></Style>"
    for name, colour, width in (("plain", "b4691f", 2), ("met", "4c9a2e", 2), ("missed", "2828d0", 4))
)
_BY_VERDICT = {True: "met", False: "missed", None: "plain"}


def as_geojson(layers: Tables, **members: Any) -> str:
    """One collection, with a feature on each line. Of several layers, each feature names its own as `layer`."""
    features = []
    for layer, rows in layers.items():
        for row in rows:
            properties = ({"layer": layer} if len(layers) > 1 else {}) | _fields(row)
            feature = {"type": "Feature", "properties": properties, "geometry": row.get("geometry")}
            features.append(json.dumps(feature, ensure_ascii=False, allow_nan=False))
    opening = json.dumps({"type": "FeatureCollection", **members}, ensure_ascii=False, allow_nan=False)[:-1]
    return opening + ', "features": [\n' + ",\n".join(features) + "\n]}\n"


def _fields(row: Row) -> dict[str, Any]:
    return {key: None if value != value else value for key, value in row.items() if key != "geometry"}


def as_kml(layers: Tables, name: str, planar: bool = False) -> str:
    """A folder for each layer. A feature is labelled with its `name`, and all its fields are ExtendedData."""
    if planar:
        cause = "KML is in longitude and latitude, and the network has plain x, y coordinates"
        raise InputError(cause, "Write GeoJSON or a GeoPackage.")
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>']
    lines += [f"<name>{xml_text(name)}</name>", _KML_STYLE]
    for layer, rows in layers.items():
        lines += [f"<Folder><name>{xml_text(layer)}</name>", *map(_placemark, rows), "</Folder>"]
    return "\n".join([*lines, "</Document></kml>\n"])


def _placemark(row: Row) -> str:
    fields = {key: cell for key, value in _fields(row).items() if (cell := flat(value)) is not None}
    label = f"<name>{xml_text(fields['name'])}</name>" if "name" in fields else ""
    data = "".join(
        f'<Data name="{xml_text(key)}"><value>{xml_text(cell)}</value></Data>' for key, cell in fields.items()
    )
    shape = _kml_geometry(row["geometry"]) if row.get("geometry") else ""
    style = f"<styleUrl>#{_BY_VERDICT.get(row.get('meets_target'), 'plain')}</styleUrl>{_balloon(fields)}"
    return f"<Placemark>{label}{style}<ExtendedData>{data}</ExtendedData>{shape}</Placemark>"


def _balloon(fields: Row) -> str:
    """A viewer's default balloon takes fields for HTML, so one with markup in it gets a balloon that shows it."""
    lines = [f"{key}: {cell}" for key, cell in fields.items()]
    if not any("<" in line or "&" in line for line in lines):
        return ""
    text = "<br>".join(html.escape(line).replace("$", "&#36;") for line in lines)
    return f"<Style><BalloonStyle><text>{xml_text(text)}</text></BalloonStyle></Style>"


def _kml_geometry(geometry: Row) -> str:
    def coordinates(points: Sequence[Sequence[float]]) -> str:
        return f"<coordinates>{' '.join(f'{point[0]},{point[1]}' for point in points)}</coordinates>"

    kind, parts = geometry["type"], geometry.get("coordinates", ())
    if kind == "Point":
        return f"<Point>{coordinates([parts])}</Point>"
    if kind == "LineString":
        return f"<LineString><tessellate>1</tessellate>{coordinates(parts)}</LineString>"
    if kind == "Polygon":
        sides = ["outerBoundaryIs", *["innerBoundaryIs"] * (len(parts) - 1)]
        rings = (f"<{s}><LinearRing>{coordinates(r)}</LinearRing></{s}>" for s, r in zip(sides, parts, strict=True))
        return f"<Polygon>{''.join(rings)}</Polygon>"
    members = geometry.get("geometries") or [{"type": kind.removeprefix("Multi"), "coordinates": p} for p in parts]
    return f"<MultiGeometry>{''.join(map(_kml_geometry, members))}</MultiGeometry>"


@contextmanager
def drafting() -> Iterator[str]:
    """A temporary folder for GDAL, which writes only to files."""
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            yield folder
    except (OSError, DataLayerError, DataSourceError) as error:
        cause = f"it cannot be drafted in the temporary folder ({str(error)[-120:]})"
        raise InputError(cause, "Make room there, or name another in TMPDIR.") from None


def as_geopackage(layers: Tables, planar: bool = False) -> bytes:
    """A layer without any geometry is a plain table. A planar network has no coordinate system."""
    with drafting() as folder:
        file = Path(folder, "layers.gpkg")
        for name, rows in zip(distinct(layers), layers.values(), strict=True):
            _add_layer(file, name, rows, None if planar else "EPSG:4326")
        return file.read_bytes()


def _add_layer(file: Path, name: str, rows: Sequence[Row], crs: str | None) -> None:
    import pyogrio

    shapes = [shapely.geometry.shape(row["geometry"]) if row.get("geometry") else None for row in rows]
    kinds = {shape.geom_type for shape in shapes if shape is not None}
    promote = len(kinds) == 2 and len({kind.removeprefix("Multi") for kind in kinds}) == 1
    keys = [key for key in columns_of(rows) if key != "geometry"] or ["name"]  # GDAL needs a field.
    columns = [[flat(row.get(key)) for row in rows] for key in keys]
    *fields, row_id, shape_field = distinct([*keys, "fid", "geom"])
    pyogrio.raw.write(
        str(file),
        shapely.to_wkb(shapes) if kinds else None,
        [typed(cells) for cells in columns],
        fields,
        field_mask=[np.array([cell is None for cell in cells], np.bool_) for cells in columns],
        layer=name,
        driver="GPKG",
        geometry_type=max(kinds, key=len) if promote or len(kinds) == 1 else "Unknown" if kinds else None,
        promote_to_multi=promote,
        crs=crs,
        # Older versions of QGIS and ArcGIS warn of any newer version.
        dataset_options={"VERSION": "1.2"},
        layer_options={"FID": row_id, "GEOMETRY_NAME": shape_field},
    )


def typed(cells: list[Any]) -> Any:
    """The narrowest type that holds a whole column. Its empty cells are masked by the caller."""
    given = [cell for cell in cells if cell is not None]
    for accepted, dtype in ((bool, np.bool_), (int, np.int64), (int | float, np.float64)):
        if given and all(isinstance(cell, accepted) and abs(cell) < 2**63 for cell in given):
            return np.array([cell or 0 for cell in cells], dtype)
    return np.array([str(c).replace("\0", "\\x00").encode("utf-8", "backslashreplace").decode() for c in cells], object)
