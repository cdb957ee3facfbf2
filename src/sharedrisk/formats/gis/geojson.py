"""GeoJSON, from a file or from anything with a `__geo_interface__`."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any, Protocol, runtime_checkable

import numpy as np
import shapely

from sharedrisk.formats.gis.shapes import FAILURES, Drawing, Feature, in_degrees, shape_of
from sharedrisk.formats.records import Record, plain_values
from sharedrisk.model.errors import InputError


@runtime_checkable
class Drawn(Protocol):
    """A GeoDataFrame, a Shapely geometry, and the like."""

    @property
    def __geo_interface__(self) -> Any: ...


def is_geojson(document: Any) -> bool:
    return isinstance(document, Mapping) and any(
        key in document for key in ("features", "geometry", "coordinates", "geometries")
    )


def drawing_of(drawn: Any, planar: bool) -> Drawing:
    """A GeoDataFrame keeps its coordinate system outside its `__geo_interface__`."""
    name, document = f"the {type(drawn).__name__}", getattr(drawn, "__geo_interface__", drawn)
    if not is_geojson(document):
        raise InputError("it holds no features", "Give a feature collection, a feature or a geometry.", name)
    crs = getattr(drawn, "crs", None)
    raws = document.get("features", [document if "geometry" in document else {"geometry": document}])
    features = [
        {**raw, "properties": plain_values(raw.get("properties") or {})}
        for raw in (getattr(raw, "__geo_interface__", raw) for raw in raws)
    ]
    system = {"crs": {"properties": {"name": str(crs)}}} if crs else {}
    return read_geojson(name, {**document, **system, "features": features}, planar)


def read_geojson(name: str, document: Mapping[str, Any], planar: bool, warnings: tuple[str, ...] = ()) -> Drawing:
    raws = document.get("features", [document if "geometry" in document else {"geometry": document}])
    if not isinstance(raws, list):
        raise InputError("its features are not a list", "Export it again as GeoJSON.", name)
    about = Record.of(name, document).changed(features=None)
    crs = None if planar else _crs(about)
    features, lines = [], _plain_lines(raws)
    for number, raw in enumerate(raws, 1):
        where = f"{name}, feature {number}"
        if not isinstance(raw, Mapping) or "geometry" not in raw:
            raise InputError("it has no geometry", "Draw it, or remove it.", where)
        geometry = lines.get(number - 1)
        if geometry is None and raw["geometry"]:
            geometry = shape_of(raw["geometry"], where)
        geometry = in_degrees(geometry, crs, where)
        features.append(Feature(geometry, Record.of(where, raw.get("properties") or {}), id=raw.get("id")))
    return Drawing(features, about, warnings)


def _plain_lines(raws: list[Any]) -> dict[int, Any]:
    """By position, the features' lines, made in one call. None are unless all hold pairs, or all triples."""
    with suppress(*FAILURES), np.errstate(all="ignore"):
        shapes = (raw["geometry"] or {} for raw in raws)
        lines = {n: shape["coordinates"] for n, shape in enumerate(shapes) if shape.get("type") == "LineString"}
        vertices, sizes = list(chain.from_iterable(lines.values())), list(map(len, lines.values()))
        numbers = np.array(list(chain.from_iterable(vertices)))
        if (
            min(sizes) > 1
            and set(map(len, vertices)) in ({2}, {3})
            and numbers.ndim == 1
            and numbers.dtype.kind in "if"
        ):
            made = shapely.linestrings(
                numbers.reshape(len(vertices), -1), indices=np.repeat(np.arange(len(sizes)), sizes)
            )
            return dict(zip(lines, made, strict=True))
    return {}


def _crs(about: Record) -> str | None:
    """As GeoJSON stated it before RFC 7946, which many programs still write."""
    if not isinstance(about.fields.get("crs"), Mapping):
        return about.text(("crs",))
    stated = about.inner("crs").inner("properties")
    if "href" in stated.fields:
        raise about.error("its CRS is in another file, which is not opened", "Export it in WGS 84.")
    return f"EPSG:{stated.text(('code',))}" if "code" in stated.fields else stated.text(("name",))
