"""How much of a line lies at sea, by coasts that are good to a few km."""

from typing import Any

import numpy as np
import shapely

from sharedrisk.geometry.land import land_within
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.runtime.arrays import Flags, Floats

_STEP_KM = 2.0
_OFFSHORE_DEGREES = 0.02
"""A line that never gets this far from land only clips a coast, which the outlines are too rough to tell."""


def sea_km(lines: Polylines) -> Floats:
    """For each line on the Earth, its length at sea. On a plane it is 0."""
    if lines.surface.planar or not len(lines.points):
        return np.zeros(len(lines))
    line, first, last = lines.densified(_STEP_KM).segments()
    places = lines.surface.coordinates(first + last)
    land = land_around(places.min(axis=0), places.max(axis=0))
    is_wet = ~_near(land, places, 0)
    is_far = ~_near(land, places[is_wet], _OFFSHORE_DEGREES)
    km = np.bincount(line, lines.surface.distance_km(first, last) * is_wet, len(lines))
    return np.where(np.bincount(line[is_wet], is_far, len(lines)) > 0, km, 0.0)


def land_around(south_west: Floats, north_east: Floats) -> Any:
    """An array of polygons: each country's mainland and islands."""
    outlines = land_within(south_west - 1, north_east + 1)
    return np.array([shapely.Polygon(np.array(outer)[:, ::-1]) for outer, *_ in outlines if len(outer) > 3], object)


def _near(land: Any, places: Floats, degrees: float) -> Flags:
    tree, is_near = shapely.STRtree(shapely.points(places)), np.zeros(len(places), np.bool_)
    found = tree.query(land, "dwithin", distance=degrees) if degrees else tree.query(land, "intersects")
    is_near[found[1]] = True
    return is_near
