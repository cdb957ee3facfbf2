"""Where a hazard's events happen, for drawing."""

from dataclasses import dataclass

import numpy as np

from sharedrisk.geometry.surface import KM_PER_DEGREE
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Floats

_MARGIN_KM = 350.0
_MOST_PIXELS_A_SIDE = 220


@dataclass(frozen=True, eq=False)
class HazardMap:
    """A raster of relative density, in degrees, whose rows run from south to north."""

    west: float
    south: float
    step: float
    density: Floats

    def around(self, network: Network) -> "HazardMap":
        return self


@dataclass(frozen=True, eq=False)
class EventPlaces:
    """Weighted places, which become a raster only if someone looks."""

    places: Floats
    weights: Floats
    """By place, in any number of columns."""
    cell_degrees: float

    def around(self, network: Network) -> HazardMap | None:
        """The weight by area near the network, on pixels that are whole numbers of cells."""
        if not len(network.polylines.points):
            return None
        west, (low, high) = network.polylines.middle_longitude() - 180, network.polylines.corners
        places = np.column_stack([(self.places[:, 0] - west) % 360 + west, self.places[:, 1]])
        margin = _MARGIN_KM / KM_PER_DEGREE * np.array([1.5, 1.0])
        near = ((places >= low - margin) & (places <= high + margin)).all(axis=1)
        if not near.any():
            return None
        corner = places[near].min(axis=0) - self.cell_degrees / 2
        cells = (places[near].max(axis=0) - corner).max() / self.cell_degrees
        step = self.cell_degrees * np.ceil(cells / _MOST_PIXELS_A_SIDE)
        column, row = ((places[near] - corner) // step).astype(np.int64).T
        shape = row.max() + 1, column.max() + 1
        total = np.bincount(row * shape[1] + column, self.weights[near].sum(axis=1), shape[0] * shape[1]).reshape(shape)
        area = np.maximum(np.cos(np.radians(corner[1] + step * (np.arange(shape[0]) + 0.5))), 0.01)
        return HazardMap(float(corner[0]), float(corner[1]), float(step), total / area[:, None])
