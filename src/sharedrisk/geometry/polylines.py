"""Many polylines in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from sharedrisk.geometry.surface import Surface
from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of

Coordinates = tuple[float, float]

_WIDE_GAP_DEGREES = 90.0


def coordinates_of(lines: Sequence[Sequence[Coordinates]]) -> Floats:
    """All their vertices, a row each."""
    return np.fromiter(chain.from_iterable(chain.from_iterable(lines)), np.float64).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Polylines:
    """Line i runs through `points[starts[i]:starts[i + 1]]`: two points or more, or none if its route is unknown."""

    surface: Surface
    starts: Ints
    points: Floats

    @classmethod
    def of(cls, surface: Surface, lines: Sequence[Sequence[Coordinates]]) -> "Polylines":
        return cls(surface, starts_of(map(len, lines)), surface.embed(coordinates_of(lines)))

    @classmethod
    def embedded(cls, surface: Surface, lines: Sequence[Floats]) -> "Polylines":
        return cls(surface, starts_of(map(len, lines)), np.concatenate([np.zeros((0, 3)), *lines]))

    @classmethod
    def straight(cls, surface: Surface, starts: Floats, ends: Floats) -> "Polylines":
        """Lines of one piece each."""
        return cls(surface, 2 * np.arange(len(starts) + 1), np.stack([starts, ends], axis=1).reshape(-1, 3))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def segments(self) -> tuple[Ints, Floats, Floats]:
        """The line, the first point and the last point of every straight piece."""
        line = rows_of(self.starts)
        first = np.flatnonzero(line[:-1] == line[1:])
        return line[first], self.points[first], self.points[first + 1]

    def tips(self) -> Floats:
        """The first and the last point of every line, all of which must have a route."""
        return self.points[np.column_stack([self.starts[:-1], self.starts[1:] - 1])]

    def lengths_km(self) -> Floats:
        return self._lengths_km.copy()

    @cached_property
    def _lengths_km(self) -> Floats:
        line, a, b = self.segments()
        return np.bincount(line, self.surface.distance_km(a, b), len(self)).astype(np.float64)

    def km_along(self) -> Floats:
        """For each point, the distance from the start of its line."""
        steps = np.zeros(len(self.points))
        steps[1:] = self.surface.distance_km(self.points[:-1], self.points[1:])
        line = rows_of(self.starts)
        steps[self.starts[line]] = 0
        running = steps.cumsum()
        return running - running[self.starts[line]]

    def stretch(self, line: int, from_km: float, to_km: float) -> Floats:
        """The points of the part of a line between two distances from its start."""
        points = self.points[self.starts[line] : self.starts[line + 1]]
        along = np.append(0, self.surface.distance_km(points[:-1], points[1:]).cumsum())
        position = np.interp([from_km, to_km], along, np.arange(len(points)))
        before = np.minimum(position.astype(np.int64), len(points) - 2)
        tips = self.surface.between(points[before], points[before + 1], position - before)
        return np.concatenate([tips[:1], points[(along > from_km) & (along < to_km)], tips[1:]])

    def slack(self) -> float:
        """A chord below which two distances count as equal: some micrometres on the Earth."""
        return 1e-12 * float(np.abs(self.points).max(initial=1.0))

    def touch(self) -> float:
        """A chord by which a disaster may miss a line and still touch it: under a millimetre on the Earth."""
        return 100 * self.slack()

    def middle_longitude(self) -> float:
        """The centre for a map of these lines: 0 unless they are narrower when drawn across the date line."""
        return self._middle_longitude

    @cached_property
    def corners(self) -> Floats:
        """The south-west and north-east of the lines on such a map."""
        (lon, lat), west = self.surface.coordinates(self.points).T, self._middle_longitude - 180
        lon = (lon - west) % 360 + west
        return np.array([[lon.min(), lat.min()], [lon.max(), lat.max()]])

    @cached_property
    def _middle_longitude(self) -> float:
        lons = np.sort(self.surface.coordinates(self.points)[:, 0])
        gaps = np.diff(lons)
        if not len(gaps) or gaps.max() <= max(360 - (lons[-1] - lons[0]), _WIDE_GAP_DEGREES):
            return 0.0
        return float(lons[gaps.argmax()] + gaps.max() / 2 + 180)

    def densified(self, step_km: float) -> "Polylines":
        """The same lines, with points added so that no piece is longer than `step_km`."""
        line = rows_of(self.starts)
        following = np.minimum(np.arange(len(line)) + 1, self.starts[line + 1] - 1)
        km = self.surface.distance_km(self.points, self.points[following])
        pieces = np.maximum(np.ceil(km / step_km), 1).astype(np.int64)
        if (pieces == 1).all():
            return self
        starts = starts_of(pieces)
        origin = rows_of(starts)
        share = (np.arange(len(origin)) - starts[origin]) / pieces[origin]
        points = self.surface.between(self.points[origin], self.points[following[origin]], share)
        points[starts[:-1]] = self.points
        return Polylines(self.surface, starts[self.starts], points)
