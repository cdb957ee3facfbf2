"""The outlines of countries around a network, from Natural Earth at 1:50 million, and towns from GeoNames."""

import gzip
import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from sharedrisk.runtime.arrays import Floats

_ATLAS = Path(__file__).parent / "vendor" / "countries-50m.json.gz"
TOWNS = _ATLAS.with_name("towns.json.gz")


@cache
def towns() -> tuple[list[str], Floats]:
    """Their names and places, the largest first."""
    names, hundredths = json.loads(gzip.decompress(TOWNS.read_bytes()))
    return names, np.array(hundredths).T / 100


def land_within(south_west: Floats, north_east: Floats) -> list[list[list[list[float]]]]:
    """Polygons that reach into a box of (lon, lat), as rings of [lat, lon]. The box may extend past ±180°."""
    return [[ring[:, ::-1].round(2).tolist() for ring in rings] for rings in _within(south_west, north_east)]


def land_around(south_west: Floats, north_east: Floats) -> Any:
    """An array of Shapely's polygons: each country's mainland and islands."""
    outlines = _within(south_west - 1, north_east + 1)
    return np.array([shapely.polygons(outer.round(2)) for outer, *_ in outlines if len(outer) > 3], object)


def _within(south_west: Floats, north_east: Floats) -> list[list[Floats]]:
    shifts, (low, high) = np.array([[-360, 0], [0, 0], [360, 0]]), _boxes()
    polygon, turn = np.nonzero(((low + shifts <= north_east) & (high + shifts >= south_west)).all(axis=2))
    return [[ring + shifts[n] for ring in _polygons()[each]] for each, n in zip(polygon, turn, strict=True)]


@cache
def _boxes() -> Floats:
    return np.array([[[corner(rings[0], axis=0)] for rings in _polygons()] for corner in (np.min, np.max)])


@cache
def _polygons() -> list[list[Floats]]:
    """TopoJSON holds each border once, as steps on an integer grid; a ring lists borders, reversed if negative."""
    atlas = json.loads(gzip.decompress(_ATLAS.read_bytes()))
    scale, origin = (np.array(atlas["transform"][key]) for key in ("scale", "translate"))
    borders = [np.cumsum(steps, axis=0) * scale + origin for steps in atlas["arcs"]]
    polygons = []
    for country in atlas["objects"]["countries"]["geometries"]:
        if country["properties"]["name"] == "Antarctica":
            continue
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            rings = [np.concatenate([borders[n] if n >= 0 else borders[~n][::-1] for n in ring]) for ring in polygon]
            for ring in rings:
                if np.ptp(ring[:, 0]) > 180:
                    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            polygons.append(rings)
    return polygons
