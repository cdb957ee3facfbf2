"""Places along many lines, and what is near them. Nothing here is compiled, so that reading a map starts at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from sharedrisk.geometry.polylines import Coordinates, Polylines, coordinates_of
from sharedrisk.geometry.surface import EARTH_RADIUS_KM, Surface
from sharedrisk.model.errors import InputError
from sharedrisk.runtime.arrays import Flags, Floats, Ints, rows_of, starts_of

_LONGEST_KM = 10.0
_BULGE_KM = 0.003
"""How far an arc of that length may be from its chord."""
_SAME_COURSE_KM = 1e-4
_BATCH, _RUN = 512, 16
_MOST_PAIRS = 10_000_000


class Feet(NamedTuple):
    """For pairs of a place and a segment near it: the segment's nearest point."""

    place: Ints
    line: Ints
    along: Floats
    km: Floats
    point: Floats

    def take(self, rows: Ints | Flags) -> "Feet":
        return Feet(self.place[rows], self.line[rows], self.along[rows], self.km[rows], self.point[rows])


class _Segments(NamedTuple):
    edge: Ints
    """The vertex at which the drawn edge that this is part of starts."""
    a: Floats
    b: Floats
    along: Floats
    """The km along the line at `a` and at `b`."""
    is_arc: Flags


class LineIndex:
    """A long edge counts twice: as the great circle, and as the straight line that a GIS shows."""

    def __init__(self, surface: Surface, routes: Sequence[Sequence[Coordinates]]) -> None:
        self.surface = surface
        self.coordinates = coordinates_of(routes)
        lines = Polylines(surface, starts_of(map(len, routes)), surface.embed(self.coordinates))
        self.starts, self.points, self.along = lines.starts, lines.points, lines.km_along()
        self.km = self.along[self.starts[1:] - 1]
        self._line = rows_of(self.starts)
        self._offset = np.cumsum(self.km + 1) - (self.km + 1)
        self._running = self.along + self._offset[self._line]

    def at(self, lines: Ints, along: Floats) -> Floats:
        """The points so many km along lines, and no farther than their ends."""
        edge = self._edge_at(lines, along)
        span = self.along[edge + 1] - self.along[edge]
        share = np.clip((along - self.along[edge]) / np.where(span > 0, span, 1), 0, 1)
        return self.surface.between(self.points[edge], self.points[edge + 1], share)

    def doubt_km(self, lines: Ints, along: Floats) -> Floats:
        """How far apart the two courses of the edges at these places run."""
        return self._bow_km(self._edge_at(lines, along))

    def near(self, places: Floats, km: float | Floats) -> Feet:
        segments, reach = self._segments, np.broadcast_to(km, len(places))
        flat, pad = self._flat(places), self._padding(reach)[:, None]
        place, found = self._query(flat - pad, flat + pad)
        a, b = segments.a[found], segments.b[found]
        share = self._share_nearest(places[place], a, b)
        point, (first, last) = self.surface.between(a, b, share), segments.along[found].T
        apart = self.surface.distance_km(places[place], point)
        feet = Feet(place, self._line[segments.edge[found]], first + share * (last - first), apart, point)
        return feet.take(apart <= reach[place])

    def closest_approaches(self, places: Floats, km: float) -> Feet:
        """Of the feet `near` places, those from which the line leads away in both directions."""
        feet = self.near(places, km)
        here = self.at(feet.line, feet.along)
        beside = (self.at(feet.line, feet.along + step) for step in (-_SAME_COURSE_KM, _SAME_COURSE_KM))
        nearest = np.minimum(*(self.surface.distance_km(point, places[feet.place]) for point in beside))
        return feet.take((nearest >= feet.km - 1e-9) | (self.surface.distance_km(here, feet.point) > 1e-7))

    def distance_km(self, places: Floats, lines: Ints, within: float) -> Floats:
        """From each place to a line of its own; infinite beyond `within`."""
        feet, km = self.near(places, within), np.full(len(places), np.inf)
        feet = feet.take(feet.line == lines[feet.place])
        np.minimum.at(km, feet.place, feet.km)
        return km

    def crossings(self) -> tuple[Feet, Feet]:
        """Where lines cross or touch, as a place on the one and on the other."""
        segments = self._segments
        flat, pad = self._flat(np.stack([segments.a, segments.b])), self._padding(np.zeros(1))
        one, other = self._query(flat.min(axis=0) - pad, flat.max(axis=0) + pad)
        wanted = (one < other) & segments.is_arc[one] & segments.is_arc[other]
        one, other = one[wanted], other[wanted]
        shares = self._share_across(one, other), self._share_across(other, one)
        meet = (np.abs(shares[0] - 0.5) <= 0.5 + 1e-7) & (np.abs(shares[1] - 0.5) <= 0.5 + 1e-7)
        first, second = self._feet(one[meet], shares[0][meet]), self._feet(other[meet], shares[1][meet])
        same_side = self.surface.distance_km(first.point, second.point) < _LONGEST_KM
        real = same_side & ((first.line != second.line) | (np.abs(first.along - second.along) > _SAME_COURSE_KM))
        return first.take(real), second.take(real)

    def samples(self) -> tuple[Floats, Ints]:
        """Points that follow the lines closely, and the line of each."""
        segments = self._segments
        return np.concatenate([segments.a, segments.b]), np.tile(self._line[segments.edge], 2)

    def forget(self) -> None:
        """Free what finding things near the lines has taken, which is most of this object's memory."""
        for name in ("_segments", "_bounds", "_runs", "_tree"):
            vars(self).pop(name, None)

    def _edge_at(self, lines: Ints, along: Floats) -> Ints:
        edge = np.searchsorted(self._running, self._offset[lines] + along, "right") - 1
        return np.clip(edge, self.starts[lines], self.starts[lines + 1] - 2)

    def _as_shown(self, edge: Ints, share: Floats) -> Floats:
        step = self.coordinates[edge + 1] - self.coordinates[edge]
        if not self.surface.planar:
            step[:, 0] = (step[:, 0] + 180) % 360 - 180
        return self.surface.embed(self.coordinates[edge] + step * share[:, None])

    def _on_arc(self, edge: Ints, share: Floats) -> Floats:
        return self.surface.between(self.points[edge], self.points[edge + 1], share)

    def _bow_km(self, edge: Ints) -> Floats:
        shares = (np.full(len(edge), share) for share in (0.25, 0.5, 0.75))
        return np.max([self.surface.distance_km(self._on_arc(edge, s), self._as_shown(edge, s)) for s in shares], 0)

    @cached_property
    def _segments(self) -> _Segments:
        edges = np.flatnonzero(self._line[:-1] == self._line[1:])
        km = self.along[edges + 1] - self.along[edges]
        longest = max(km.mean(), _SAME_COURSE_KM) if self.surface.planar else _LONGEST_KM
        starts = starts_of(np.maximum(np.ceil(km / longest), 1).astype(np.int64))
        row = rows_of(starts)
        shares = ((np.arange(len(row)) - starts[row])[:, None] + (0, 1)) / np.diff(starts)[row, None]
        edge, along = edges[row], self.along[edges[row], None] + shares * km[row, None]
        twice = np.flatnonzero(km[row] > 1)
        twice = twice[self._bow_km(edge[twice]) > _SAME_COURSE_KM]
        rows, cut = np.concatenate([np.arange(len(row)), twice]), np.flatnonzero(np.diff(starts)[row] > 1)
        a, b = self.points[edge[rows]], self.points[edge[rows] + 1]
        for tips, share in zip((a, b), shares.T, strict=True):
            tips[cut], tips[len(row) :] = self._on_arc(edge[cut], share[cut]), self._as_shown(edge[twice], share[twice])
        return _Segments(edge[rows], a, b, along[rows], np.arange(len(rows)) < len(row))

    @cached_property
    def _axes(self) -> Floats:
        """The plane in which the lines spread most. Seen from above it, no distance grows."""
        if self.surface.planar:
            return np.eye(3)[:, :2]
        return np.linalg.eigh(self.points.T @ self.points)[1][:, :2]

    def _flat(self, points: Floats) -> Floats:
        return points @ self._axes

    def _padding(self, km: Floats) -> Floats:
        return self.surface.chord(km + (1e-9 if self.surface.planar else _BULGE_KM))

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        a, b = self._flat(self._segments.a), self._flat(self._segments.b)
        return np.minimum(a, b), np.maximum(a, b)

    @cached_property
    def _runs(self) -> Ints:
        """Where each run of a few segments of one line starts. The tree holds runs, since its entries are dear."""
        line = self._line[self._segments.edge]
        is_first = (np.diff(line, prepend=-1) != 0) | (np.arange(len(line)) % _RUN == 0)
        return np.append(np.flatnonzero(is_first), len(line))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        (low, high), starts = self._bounds, self._runs[:-1]
        corners = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        return shapely.STRtree(shapely.linestrings(np.stack(corners, 1)))

    def _query(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """The pairs of a box, given by two corners, and a segment whose own box meets it."""
        found, pairs = [np.zeros((2, 0), np.int64)], 0
        for first in range(0, len(low), _BATCH):
            rows = slice(first, first + _BATCH)
            box, run = self._tree.query(shapely.box(*low[rows].T, *high[rows].T))
            starts = starts_of(self._runs[run + 1] - self._runs[run])
            row = rows_of(starts)
            box, segment = box[row] + first, self._runs[run[row]] + np.arange(len(row)) - starts[row]
            meet = ((self._bounds[0][segment] <= high[box]) & (low[box] <= self._bounds[1][segment])).all(axis=1)
            found.append(np.stack([box[meet], segment[meet]]))
            if (pairs := pairs + found[-1].shape[1]) > _MOST_PAIRS:
                raise InputError("too much of the map lies within `snap` of the same lines", "Give a smaller distance.")
        box, segment = np.concatenate(found, axis=1)
        return box, segment

    def _share_nearest(self, places: Floats, a: Floats, b: Floats) -> Floats:
        way, km = b - a, self.surface.distance_km(a, b)
        if not self.surface.planar:
            way -= a * _dot(a, way)[:, None]
        ahead = _dot(places - a, way) / np.maximum(np.linalg.norm(way, axis=1), 1e-300)
        if not self.surface.planar:
            ahead = EARTH_RADIUS_KM * np.arctan2(ahead, _dot(places, a))
        return np.clip(ahead, 0, km) / np.where(km > 0, km, 1)

    def _share_across(self, one: Ints, other: Ints) -> Floats:
        """How far along one segment it meets the course of the other; NaN if they are parallel."""
        a, b = self._segments.a, self._segments.b
        normal = np.cross((0.0, 0.0, 1.0) if self.surface.planar else a[other], b[other] - a[other])
        way = b[one] - a[one]
        closing = _dot(way, normal)
        parallel = np.abs(closing) <= 1e-7 * np.linalg.norm(way, axis=1) * np.linalg.norm(normal, axis=1)
        return _dot(a[other] - a[one], normal) / np.where(parallel, np.nan, closing)

    def _feet(self, rows: Ints, share: Floats) -> Feet:
        segments = self._segments
        a, (first, last) = segments.a[rows], segments.along[rows].T
        point = self.surface.embed(self.surface.coordinates(a + (segments.b[rows] - a) * share[:, None]))
        along = first + self._share_nearest(point, a, segments.b[rows]) * (last - first)
        return Feet(np.arange(len(rows)), self._line[segments.edge[rows]], along, np.zeros(len(rows)), point)


def _dot(a: Floats, b: Floats) -> Floats:
    return (a * b).sum(axis=1)
