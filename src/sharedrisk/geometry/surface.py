"""The sphere and the plane, both held as points in space so that one set of formulas serves them.

A place on the sphere is a unit vector, which makes the date line and the poles ordinary places. A place on the plane
is (x, y, 0).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharedrisk.runtime.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


@dataclass(frozen=True)
class Surface:
    """The Earth, with (longitude, latitude) in degrees, or a plane, with (x, y) in the file's own unit."""

    planar: bool

    def embed(self, coordinates: ArrayLike) -> Floats:
        """Points in space for an array of coordinate pairs."""
        pairs = np.asarray(coordinates, np.float64).reshape(-1, 2)
        if self.planar:
            return np.column_stack([pairs, np.zeros(len(pairs))])
        lon, lat = np.radians(pairs).T
        ring = np.cos(lat)
        return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)])

    def coordinates(self, points: Floats) -> Floats:
        """The inverse of `embed`. On the sphere a point may have any length."""
        if self.planar:
            return points[:, :2].copy()
        x, y, z = points.T
        return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))

    def distance_km(self, a: Floats, b: Floats) -> Floats:
        """The distance along the surface between embedded points."""
        chord = _length(a - b)
        if self.planar:
            return chord
        return 2 * EARTH_RADIUS_KM * np.arctan2(chord, _length(a + b))

    def chord(self, km: ArrayLike) -> Floats:
        """The straight distance through space between two points that lie `km` apart on the surface."""
        along = np.asarray(km, np.float64)
        if self.planar:
            return along
        return 2 * np.sin(np.minimum(along / EARTH_RADIUS_KM, np.pi) / 2)

    def km_of(self, chord: Floats) -> Floats:
        """The inverse of `chord`."""
        return chord if self.planar else 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))

    def between(self, a: Floats, b: Floats, share: Floats) -> Floats:
        """The points that lie `share` of the way from `a` to `b` along the surface."""
        if self.planar:
            return a + (b - a) * share[:, None]
        angle = self.distance_km(a, b) / EARTH_RADIUS_KM
        from_a = (1 - share) * np.sinc((1 - share) * angle / np.pi)
        from_b = share * np.sinc(share * angle / np.pi)
        points = a * from_a[:, None] + b * from_b[:, None]
        return points / _length(points)[:, None]


def _length(vectors: Floats) -> Floats:
    """As `np.linalg.norm`, which is several times slower along so short an axis."""
    squares = vectors * vectors
    return np.sqrt(squares[..., 0] + squares[..., 1] + squares[..., 2])


SPHERE = Surface(planar=False)
PLANE = Surface(planar=True)
