"""Routes with fewer points, and a bound on how far that moves them."""

import numpy as np
import shapely

from sharedrisk.geometry.polylines import Polylines
from sharedrisk.geometry.surface import EARTH_RADIUS_KM
from sharedrisk.runtime.arrays import Floats, rows_of, starts_of

_FINEST = 1e-6
"""The first tolerance tried, as a share of the map's extent."""
_SAMPLE = 16
_LEAST_COSINE = 0.2
"""A route that reaches further around the Earth from its start is kept whole."""


def simplified(lines: Polylines, most_points: int) -> tuple[Polylines, float]:
    """No point of a route moves by more than the km returned. Ends always stay, and do not count as points."""
    most_points += 2 * len(lines)
    if len(lines.points) <= most_points:
        return lines, 0.0
    line = rows_of(lines.starts)
    flat, unit = (lines.points[:, :2], 1.0) if lines.surface.planar else (_gnomonic(lines), EARTH_RADIUS_KM)
    is_whole = np.isin(line, line[np.isnan(flat[:, 0])])
    numbered = np.column_stack([flat, np.arange(len(line))])[~is_whole]
    shapes = shapely.linestrings(numbered, indices=np.unique(line[~is_whole], return_inverse=True)[1])
    tolerance = _FINEST * float(np.ptp(lines.points, axis=0).max())
    # A sample of the routes spares most of the passes over all.
    sample = shapes[::_SAMPLE] if len(shapes) > 50 * _SAMPLE else shapes[:0]
    while _SAMPLE * len(_numbers_kept(sample, tolerance)) > 1.2 * most_points:
        tolerance *= 2
    while len(rest := _numbers_kept(shapes, tolerance)) > most_points:
        tolerance *= 2
    kept = np.union1d(rest.astype(np.int64), np.flatnonzero(is_whole))
    starts = starts_of(np.bincount(line[kept], minlength=len(lines)))
    return Polylines(lines.surface, starts, lines.points[kept]), tolerance * unit


def _numbers_kept(shapes: Floats, tolerance: float) -> Floats:
    return shapely.get_coordinates(shapely.simplify(shapes, tolerance, preserve_topology=False), include_z=True)[:, 2]


def _gnomonic(lines: Polylines) -> Floats:
    """Each route on the plane that touches the Earth at its start: great circles are straight, and nothing shrinks."""
    centre = lines.points[lines.starts[:-1].clip(max=len(lines.points) - 1)]
    across = np.cross(centre, np.eye(3)[np.abs(centre).argmin(axis=1)])
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    axes = (axis.repeat(np.diff(lines.starts), axis=0) for axis in (across, np.cross(centre, across), centre))
    x, y, height = (np.einsum("ij,ij->i", lines.points, axis) for axis in axes)
    return np.column_stack([x, y]) / np.where(height < _LEAST_COSINE, np.nan, height)[:, None]
