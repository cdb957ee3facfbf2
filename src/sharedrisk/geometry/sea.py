"""How much of a line lies at sea, by coasts that are good to a few km."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from sharedrisk.geometry.land import land_around
from sharedrisk.geometry.polylines import Coordinates, Polylines
from sharedrisk.runtime.arrays import Flags, Floats, Ints

_STEP_KM = 2.0
_MOST_PIECES = 400_000
_OFFSHORE_DEGREES = 0.02
"""A line that never gets this far from land only clips a coast, which the outlines are too rough to tell."""


_ASHORE_DEGREES = 0.05


def sea_km(lines: Polylines) -> Floats:
    """For each line on the Earth, its length at sea. On a plane it is 0."""
    if lines.surface.planar:
        return np.zeros(len(lines))
    line, _, km = wet_pieces(lines, _STEP_KM, np.zeros(len(lines), np.bool_))
    return np.bincount(line, km, len(lines)).astype(np.float64)


def wet_pieces(lines: Polylines, step_km: float, is_known: Flags) -> tuple[Ints, Floats, Floats]:
    """The line, the middle and the length of each short piece at sea. Some lines are known to lie there whole."""
    if not len(lines.points):
        return np.zeros(0, np.int64), np.zeros((0, 2)), np.zeros(0)
    line, first, last = lines.densified(max(step_km, lines.lengths_km().sum() / _MOST_PIECES)).segments()
    places = lines.surface.coordinates(first + last)
    land = land_around(places.min(axis=0), places.max(axis=0))
    is_wet = ~_within(land, places)
    around = _OFFSHORE_DEGREES * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    is_far = ~_within(land, (places[is_wet, None] + around).reshape(-1, 2)).reshape(-1, 4).any(axis=1)
    is_wet &= (np.bincount(line[is_wet], is_far, len(lines)) > 0)[line]
    is_wet |= is_known[line]
    return line[is_wet], places[is_wet], lines.surface.distance_km(first[is_wet], last[is_wet])


def _within(land: Any, places: Floats) -> Flags:
    order, is_within = np.argsort(places[:, 0]), np.zeros(len(places), np.bool_)
    lon, lat = places[order].T
    shapely.prepare(land)
    for polygon, (west, south, east, north) in zip(land, shapely.bounds(land).tolist(), strict=True):
        rows = np.arange(*np.searchsorted(lon, [west, east]))
        rows = rows[(lat[rows] >= south) & (lat[rows] <= north)]
        is_within[order[rows]] |= shapely.intersects_xy(polygon, lon[rows], lat[rows])
    return is_within


@lru_cache(maxsize=10_000)
def has_way_by_land(start: Coordinates, end: Coordinates) -> bool:
    """Whether land joins two places without straying further from them than a way of twice the length could."""
    squeeze = np.array([np.cos(np.radians((start[1] + end[1]) / 2)), 1.0])
    one, other = np.array(start) * squeeze, np.array(end) * squeeze
    other[0] -= squeeze[0] * 360 * round((end[0] - start[0]) / 360)
    turn, along = np.linspace(0, 2 * np.pi, 32)[:, None], other - one
    ring = ((one + other) / 2 + np.cos(turn) * along + np.sin(turn) * 0.75**0.5 * along[::-1] * (-1, 1)) / squeeze
    low, high = ring.min(axis=0), ring.max(axis=0)
    near = shapely.make_valid(shapely.clip_by_rect(land_around(low, high), *low, *high))
    parts = shapely.get_parts(shapely.union_all(shapely.intersection(near, shapely.Polygon(ring).convex_hull)))
    return bool(
        shapely.dwithin(parts[:, None], shapely.points([one / squeeze, other / squeeze]), _ASHORE_DEGREES)
        .all(axis=1)
        .any()
    )
