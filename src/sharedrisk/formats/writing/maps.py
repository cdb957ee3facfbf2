"""A network for a GIS: nodes are points, and links are lines that name their ends."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from sharedrisk.formats import features
from sharedrisk.formats.archives import zipped
from sharedrisk.formats.features import drafting
from sharedrisk.formats.networks.multipart import cut_at_date_line
from sharedrisk.formats.records import field_name
from sharedrisk.formats.rows import columns_of, distinct, flat, rows_as_csv
from sharedrisk.formats.writing.parts import PartRows, axes_of, drawn_line, tables_of, without
from sharedrisk.model.errors import InputError
from sharedrisk.model.network import Link, Network

_LONGEST_DBF_NAME = 10


def as_geojson(network: Network) -> str:
    layers = _layers(network)
    drawn = {name: layers.pop(name) for name in ("nodes", "links")}
    (about,) = layers.pop("network")
    return features.as_geojson(drawn, **about, **layers)


def as_kml(network: Network) -> str:
    return features.as_kml(without(_layers(network), "network"), network.name, network.planar)


def as_kmz(network: Network) -> bytes:
    return zipped({"doc.kml": as_kml(network).encode()})


def as_geopackage(network: Network) -> bytes:
    return features.as_geopackage(_layers(network), network.planar)


def as_one_csv(network: Network) -> str:
    """The column `layer` tells nodes from links."""
    rows = [{"layer": name, **row} for name, rows in _layers(network).items() for row in rows]
    heading = {field_name(key): key for key in reversed(columns_of(rows))}
    return rows_as_csv([{heading[field_name(key)]: value for key, value in row.items()} for row in rows])


def as_shapefiles(network: Network) -> bytes:
    """A zip file, since one Shapefile holds only one kind of shape."""
    if network.planar:
        raise InputError("a Shapefile cannot say that its coordinates are plain x, y", "Write GeoJSON or a GeoPackage.")
    layers = _layers(network)
    with drafting() as folder:
        warnings.simplefilter("ignore")  # GDAL warns of what it cuts short, which reading back finds too.
        for name, kind in (("nodes", "Point"), ("links", "LineString")):
            _write_shapefile(Path(folder, f"{name}.shp"), layers[name], kind)
        return zipped({file.name: file.read_bytes() for file in sorted(Path(folder).iterdir())})


def _write_shapefile(file: Path, rows: PartRows, kind: str) -> None:
    import pyogrio

    keys = columns_of(without(row, "geometry") for row in rows)
    # A dBASE number has 15 decimals, too few for a small unavailability.
    rows = [row | {key: str(row[key]) for key in row.keys() & {"unavailability"}} for row in rows]
    columns = [[flat(row.get(key)) for row in rows] for key in keys]
    pyogrio.raw.write(
        str(file),
        shapely.to_wkb([row["geometry"] and shapely.geometry.shape(row["geometry"]) for row in rows]),
        [features.typed(cells) for cells in columns],
        distinct(keys, _LONGEST_DBF_NAME),
        field_mask=[np.array([cell is None for cell in cells], np.bool_) for cells in columns],
        driver="ESRI Shapefile",
        geometry_type=kind,
        crs="EPSG:4326",
        encoding="UTF-8",
    )


def _layers(network: Network) -> dict[str, PartRows]:
    tables = tables_of(network)
    nodes = [
        without(row, *axes_of(network))
        | {"geometry": node.position and {"type": "Point", "coordinates": node.position}}
        for row, node in zip(tables["nodes"], network.nodes, strict=True)
    ]
    links = [row | _drawn(network, link) for row, link in zip(tables["links"], network.links, strict=True)]
    about = {"name": network.name} | ({"surface": "plane"} if network.planar else {})
    return tables | {"nodes": nodes, "links": links, "network": [about]}


def _drawn(network: Network, link: Link) -> dict[str, Any]:
    line, added = drawn_line(network, link)
    if len(line) < 2:
        return {"geometry": None}
    parts = [line] if network.planar else cut_at_date_line(line)
    if len(parts) == 1:
        return added | {"geometry": {"type": "LineString", "coordinates": line}}
    return added | {"geometry": {"type": "MultiLineString", "coordinates": parts}}
