"""Features, and what makes their shapes fit for use: WKT, coordinate systems, the date line."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from sharedrisk.formats.fields import GEOMETRY, require_on_earth
from sharedrisk.formats.limits import require_at_most, require_shallow
from sharedrisk.formats.records import Record
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.network import Network

CONVERT = "Save it as GeoJSON, GeoPackage, Shapefile, FlatGeobuf or KML."

_EDGE_PIECES = 50
_SHORTEST_PIECE = 1000.0
"""In the projection's metres or feet. Over so little, its straight line is a great circle."""
_NAMES_A_FILE = re.compile(r"(?:grids|init|file|model)\s*=(?!@null\b)|PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL", re.I)
FAILURES = (
    shapely.errors.ShapelyError,
    ValueError,
    TypeError,
    KeyError,
    IndexError,
    AttributeError,
    NotImplementedError,
    OverflowError,
    RecursionError,
)


@dataclass(frozen=True, slots=True)
class Feature:
    geometry: Any
    record: Record
    layer: str = ""
    id: Any = None
    """GeoJSON has a place for it outside the fields."""


@dataclass(frozen=True)
class Drawing:
    """A GIS file as it stands, but for its coordinate system. A feature's geometry may be None."""

    features: list[Feature]
    about: Record
    warnings: tuple[str, ...] = ()
    former: Network | None = None
    """What version 0.1 made of the same file, if it did not take it for a drawing."""

    def __post_init__(self) -> None:
        vertices = shapely.get_num_coordinates([feature.geometry for feature in self.features])
        require_at_most("vertices", int(vertices.sum()), self.about.where)


def geometry_in(record: Record) -> Any:
    """The record's `geometry`: WKT, a GeoJSON object, or anything with a `__geo_interface__`."""
    value = record.fields.get(record.find(GEOMETRY) or "")
    if value is not None and not isinstance(value, str | int | float):
        return shape_of(value, record.where)
    text = record.required(GEOMETRY)
    require_shallow(text, record.where)
    require_at_most("vertices", text.count(","), record.where)
    try:
        with np.errstate(all="ignore"):
            return shapely.from_wkt(text.replace("\xa0", " ").removeprefix("SRID=4326;"))
    except FAILURES:
        remedy = "Write it as WKT, as in POLYGON ((lon lat, ...))."
        raise record.error(f"{quoted(text)} is not a geometry", remedy) from None


def shape_of(raw: Any, where: str) -> Any:
    try:
        with np.errstate(all="ignore"):
            return shapely.geometry.shape(raw)
    except FAILURES as error:
        cause = f"its geometry is invalid ({str(error).strip().partition(chr(10))[0][:200]})"
        raise InputError(cause, "Repair it in a GIS.", where) from None


def simple_parts(geometry: Any) -> list[Any]:
    """The points, lines and polygons that a geometry is made of."""
    if geometry is None or geometry.is_empty:
        return []
    if not hasattr(geometry, "geoms"):
        return [geometry]
    return [part for member in geometry.geoms for part in simple_parts(member)]


def feature_of(geometry: Any, record: Record, planar: bool) -> Feature:
    """A footprint's or a corridor's shape, checked, and in one piece across the date line."""
    if not geometry:
        raise record.error("it has no geometry", "Draw it, or remove it.")
    geometry = shapely.force_2d(geometry)
    corners = shapely.get_coordinates(geometry)
    if not np.isfinite(corners).all():
        raise record.error("a coordinate is not a finite number", "Correct it, and check the file's CRS.")
    if not planar:
        for corner in (corners.min(axis=0), corners.max(axis=0)):
            require_on_earth((corner[0], corner[1]), record.where)
        geometry = in_one_piece(geometry)
    for part in shapely.get_parts(geometry):
        with np.errstate(all="ignore"):
            if part.geom_type.endswith("Polygon") and not part.is_valid:
                cause = f"the polygon is invalid ({shapely.is_valid_reason(part)})"
                raise record.error(cause, "Repair it, for instance with a GIS's Fix Geometries.")
    return Feature(geometry, record)


def require_self_contained(crs: str, where: str) -> None:
    """PROJ opens the files and addresses that a coordinate system names."""
    if _NAMES_A_FILE.search(crs):
        raise InputError("its CRS refers to other files, which are not opened", "Export it in WGS 84.", where)


def in_degrees(geometry: Any, crs: str | None, where: str) -> Any:
    if crs is None or geometry is None:
        return geometry
    require_self_contained(crs, where)
    found = _projection(crs)
    if found is None:
        raise InputError(f"its CRS {quoted(crs)} is unknown", "Export it in WGS 84.", where)
    project, is_projected = found
    with np.errstate(all="ignore"):
        if is_projected and _SHORTEST_PIECE < geometry.length < np.inf:
            try:
                geometry = geometry.segmentize(max(geometry.length / _EDGE_PIECES, _SHORTEST_PIECE))
            except FAILURES:
                raise InputError("its geometry is invalid", "Repair it in a GIS.", where) from None
        return geometry if project is None else shapely.transform(geometry, project, interleaved=False)


@lru_cache(maxsize=16)
def _projection(crs: str) -> tuple[Callable[..., Any] | None, bool] | None:
    import pyproj

    try:
        system = pyproj.CRS.from_user_input(crs)
        if system.equals("OGC:CRS84", ignore_axis_order=True):
            return None, False
        return pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True).transform, system.is_projected
    except (pyproj.exceptions.ProjError, ValueError):
        return None


def in_one_piece(geometry: Any) -> Any:
    """An edge that jumps more than 180° is taken to cross the date line, unless it runs from one rim to the other."""
    if geometry.bounds[2] - geometry.bounds[0] <= 180:
        return geometry
    if hasattr(geometry, "geoms"):
        return shapely.GeometryCollection([in_one_piece(part) for part in geometry.geoms if not part.is_empty])
    lines = [
        shapely.get_coordinates(line)
        for line in (shapely.get_rings(geometry) if geometry.geom_type == "Polygon" else [geometry])
    ]
    for line in lines:
        jumps = np.diff(line[:, 0])
        line[1:, 0] -= 360 * np.cumsum(np.sign(jumps) * ((np.abs(jumps) > 180) & (np.abs(jumps) < 360)))
        line[:, 0] -= 360 * np.round((line[:, 0].mean() - lines[0][:, 0].mean()) / 360)
    if geometry.geom_type != "Polygon":
        return shapely.LineString(lines[0])
    shell, *holes = lines
    if abs(shell[-1, 0] - shell[0, 0]) > 180:
        pole = np.copysign(90, shell[:, 1].mean())
        shell = np.concatenate([shell, [[shell[-1, 0], pole], [shell[0, 0], pole]]])
    return shapely.Polygon(shell, holes)
