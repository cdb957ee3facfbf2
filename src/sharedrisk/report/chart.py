"""The network and the land around it, as data for the map."""

from typing import Any

import numpy as np
import shapely

from sharedrisk.geometry.land import land_within, towns
from sharedrisk.geometry.surface import EARTH_RADIUS_KM, KM_PER_DEGREE
from sharedrisk.model.hazard_map import HazardMap
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel
from sharedrisk.report.packing import packed_lines, plain
from sharedrisk.report.simplifying import simplified
from sharedrisk.runtime.arrays import Floats, starts_of

MOST_POINTS = 100_000
_MOST_TOWNS = 400
_DEGREE_STEP = 1e-6
_LEAST_MARGIN_DEGREES = 12.0
_LAND_DETAIL = 4000
"""Coasts are true to one part in so many of the map's extent."""
_STRONG = 0.3
"""A hazard that causes this share of the links' downtime gets the darkest shade."""


def _strength(risks: RiskModel, cause: str) -> float:
    if (events := risks.events) is None:
        return 1.0
    weights = events.weights * events.sets.sizes
    return min(float(weights[events.caused_by(cause)].sum() / (weights.sum() or 1)) / _STRONG, 1.0)


class Chart:
    """One network's map. Longitudes run on past ±180°, so that a network across the date line stays in one piece."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.middle = 0.0 if network.planar else network.polylines.middle_longitude()

    def on_map(self, coordinates: Floats) -> Floats:
        """The same places, with longitudes within 180° of the map's middle."""
        if self.network.planar:
            return coordinates
        return coordinates - np.array([360, 0]) * np.round((coordinates - self.middle) / 360)

    def data(self, risks: RiskModel | None) -> dict[str, Any]:
        network = self.network
        pictures = [
            (table.hazard_map.around(network), _strength(risks, table.cause))
            for table in (risks.tables if risks else ())
            if risks and table.hazard_map
        ]
        return {
            "planar": network.planar,
            "middle": self.middle,
            "earthRadiusKm": EARTH_RADIUS_KM,
            "nodes": [[node.id, node.name, plain(node.position)] for node in network.nodes],
            "junctions": sorted({*range(len(network.nodes))} - {*network.sites, *network.unlinked}),
            "links": self._links(risks),
            "groups": list(network.groups.items()),
            **self._routes(),
            "land": self._land(),
            "towns": self._towns(),
            "hazards": [self._raster(picture, strength) for picture, strength in pictures if picture],
        }

    def _links(self, risks: RiskModel | None) -> list[tuple[Any, ...]]:
        network = self.network
        downs = plain(risks.probability_of(risks.link_weights), 6) if risks else [None] * len(network.links)
        ids = [link.id for link in network.links]
        return list(zip(ids, network.ends.tolist(), plain(network.km, 6), downs, strict=True))

    def _routes(self) -> dict[str, Any]:
        """No route on the page is further than `errorKm` from the real one."""
        lines, error = simplified(self.network.polylines, MOST_POINTS)
        step, unit = _DEGREE_STEP, KM_PER_DEGREE
        if self.network.planar:
            step, unit = 10 ** np.floor(np.log10(np.abs(lines.points).max(initial=0) or 1) - 8), 1.0
        routes = packed_lines(lines.starts, self.network.surface.coordinates(lines.points), step)
        return {"routes": routes, "errorKm": error + step * unit}

    def _land(self) -> dict[str, Any] | None:
        places = [node.position for node in self.network.nodes if node.position]
        if self.network.planar or not places:
            return None
        drawn = self.on_map(np.array(places, float))
        low, high = drawn.min(axis=0), drawn.max(axis=0)
        extent = (high - low).max()
        margin = np.clip(1.5 * extent, _LEAST_MARGIN_DEGREES, 50)
        rings = [shapely.linestrings(ring) for polygon in land_within(low - margin, high + margin) for ring in polygon]
        coasts = shapely.simplify(np.array(rings, object), extent / _LAND_DETAIL, preserve_topology=False)
        sizes = shapely.get_num_coordinates(coasts)
        return packed_lines(starts_of(sizes[sizes > 3]), shapely.get_coordinates(coasts[sizes > 3])[:, ::-1], 0.01)

    def _towns(self) -> list[tuple[str, float, float]]:
        """The largest in and around the network."""
        places = [node.position for node in self.network.nodes if node.position]
        if self.network.planar or not places:
            return []
        (names, at), drawn = towns(), self.on_map(np.array(places, float))
        margin = max(0.2 * np.ptp(drawn, axis=0).max(), 0.5)
        is_near = (
            np.abs(self.on_map(at) - np.clip(self.on_map(at), drawn.min(axis=0), drawn.max(axis=0))) < margin
        ).all(axis=1)
        return [(names[town], at.item(town, 0), at.item(town, 1)) for town in np.flatnonzero(is_near)[:_MOST_TOWNS]]

    def _raster(self, picture: HazardMap, strength: float) -> dict[str, Any]:
        """Shades from 0 to 9, over the two orders of magnitude below the densest places of a strong hazard."""
        positive = picture.density[picture.density > 0]
        top = np.quantile(positive, 0.995) if len(positive) else 1.0
        shades = np.clip(9.99 + 5 * np.log10(np.maximum(strength * picture.density / top, 1e-9)), 0, 9).astype(int)
        rows = ["".join(map(str, row)) for row in shades.tolist()]
        return {"west": picture.west, "south": picture.south, "step": picture.step, "rows": rows}
