"""Ways that a cable could take between two places: over land, or along roads."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from sharedrisk.geometry.land import land_around
from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.geometry.surface import KM_PER_DEGREE, SPHERE, Surface
from sharedrisk.runtime.arrays import Floats, Ints

Route = tuple[Coordinates, ...]

_SEA, _ABROAD = 4.0, 8.0
"""The km at home that a way would go round for each km at sea, and in a country where the network is not."""
_MOST_CELLS, _CELLS_A_LINK = 600, 40
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1))
_NEAR_DEGREES = 0.03
_ROAD_STEP_DEGREES = 0.01


def over_land(places: Floats, pairs: Ints, longest_km: float) -> list[Route]:
    """For pairs of a network's places: nothing where the straight line will do, else the vertices of a way round."""
    grid, found = _Grid(places, longest_km), [Route() for _ in pairs]
    rows = np.array([row for row, (a, b) in enumerate(pairs.tolist()) if grid.strays(places[a], places[b])], np.int64)
    if len(rows):
        cells = grid.cell_of(places)
        for row, path in _paths(grid.graph(), cells[pairs[rows]], _ABROAD * longest_km):
            ends = places[pairs[rows[row]]]
            line = grid.taut(np.vstack([ends[0], grid.centre_of(path[1:-1]), ends[1]])).round(5)
            found[rows[row]] = tuple(map(tuple, line.tolist())) if len(line) > 2 else ()
    return found


class _Grid:
    """What a km costs in each cell, by longitude and latitude."""

    def __init__(self, places: Floats, longest_km: float) -> None:
        margin = min(longest_km / KM_PER_DEGREE, 10) / 2
        self.low, high = (
            np.maximum(places.min(axis=0) - margin, [-180, -85]),
            np.minimum(places.max(axis=0) + margin, [360, 85]),
        )
        self.step = max(float((high - self.low).max()) / _MOST_CELLS, longest_km / KM_PER_DEGREE / _CELLS_A_LINK, 0.01)
        self.shape = tuple(np.ceil((high - self.low) / self.step).astype(int).clip(1).tolist())
        land, centres = land_around(self.low, high), self.centre_of(np.arange(self.shape[0] * self.shape[1]))
        sites, points = shapely.STRtree(shapely.points(places)), shapely.STRtree(shapely.points(centres))
        is_home = np.isin(np.arange(len(land)), sites.query(land, "intersects")[0])
        # A site on a rough coast may seem to lie at sea.
        ashore = np.isin(np.arange(len(places)), sites.query(land, "intersects")[1])
        near, site = sites.query(land, "dwithin", distance=10 * _NEAR_DEGREES)
        is_home[near[~ashore[site]]] = True
        self.costs = np.full(len(centres), _SEA)
        for polygons, cost in ((land[~is_home], _ABROAD), (land[is_home], 1.0)):
            self.costs[points.query(polygons, "intersects")[1]] = cost
        self.costs[self.cell_of(places)] = 1.0

    def cell_of(self, places: Floats) -> Ints:
        column, row = np.clip((places - self.low) // self.step, 0, np.array(self.shape) - 1).astype(np.int64).T
        return column * self.shape[1] + row

    def centre_of(self, cells: Ints) -> Floats:
        return self.low + self.step * (np.column_stack(np.divmod(cells, self.shape[1])) + 0.5)

    def _along(self, start: Floats, end: Floats) -> Floats:
        shares = np.linspace(0, 1, int(2 * np.abs(end - start).max() / self.step) + 2)
        return self.costs[self.cell_of(start + shares[:, None] * (end - start))]

    def strays(self, start: Floats, end: Floats) -> bool:
        """By more than a cell or two, which only clips a coast or a border."""
        return bool(abs(start[0] - end[0]) < 180 and np.count_nonzero(self._along(start, end) > 1) > 3)

    def graph(self) -> csr_array:
        cells = np.arange(len(self.costs))
        column, row = np.divmod(cells, self.shape[1])
        points, starts, ends = SPHERE.embed(self.centre_of(cells)), [], []
        for right, up in _NEIGHBOURS:
            starts.append(cells[(column + right < self.shape[0]) & (row + up >= 0) & (row + up < self.shape[1])])
            ends.append(starts[-1] + right * self.shape[1] + up)
        one, other = np.concatenate(starts), np.concatenate(ends)
        costs = SPHERE.distance_km(points[one], points[other]) * (self.costs[one] + self.costs[other]) / 2
        return csr_array((np.tile(costs, 2), (np.append(one, other), np.append(other, one))), (len(cells),) * 2)

    def taut(self, line: Floats) -> Floats:
        """Leaves out each stretch of vertices that a straight line passes no more dearly (string pulling)."""
        costs, kept = self.costs[self.cell_of(line)], [0]
        while (here := kept[-1]) < len(line) - 1:
            there = len(line) - 1
            while (
                there > here + 1 and self._along(line[here], line[there]).mean() > 1.02 * costs[here : there + 1].mean()
            ):
                there -= max((there - here) // 6, 1)
            kept.append(there)
        return line[kept]


def along_roads(surface: Surface, roads: Sequence[Any], places: Floats, pairs: Ints) -> list[Route | None]:
    """The shortest way over some lines, which join where they cross. None where they do not connect a pair."""
    whole = shapely.union_all(roads)
    step = whole.length / 10_000 if surface.planar else _ROAD_STEP_DEGREES
    vertices, line = shapely.get_coordinates(shapely.get_parts(shapely.segmentize(whole, step)), return_index=True)
    vertices, node = np.unique(vertices.round(6), axis=0, return_inverse=True)
    points = surface.embed(vertices)
    one, other = np.unique(np.column_stack([node.ravel()[:-1], node.ravel()[1:]])[line[:-1] == line[1:]], axis=0).T
    graph = csr_array((surface.distance_km(points[one], points[other]) + 1e-9, (one, other)), (len(points),) * 2)
    nearest, found = KDTree(points).query(surface.embed(places))[1], list[Route | None]([None] * len(pairs))
    for row, path in _paths(graph.maximum(graph.T), nearest[pairs], np.inf):
        way = shapely.linestrings(np.vstack([places[pairs[row, 0]], vertices[path], places[pairs[row, 1]]]))
        found[row] = tuple(map(tuple, shapely.get_coordinates(shapely.simplify(way, step / 100)).tolist()))
    return found


def _paths(graph: csr_array, pairs: Ints, limit: float) -> Iterator[tuple[int, Ints]]:
    """The row and the nodes of each pair that is connected."""
    for origin in np.unique(pairs[:, 0]).tolist():
        previous = dijkstra(graph, True, origin, return_predecessors=True, limit=limit)[1]
        for row in np.flatnonzero(pairs[:, 0] == origin).tolist():
            path = [int(pairs[row, 1])]
            while previous[path[-1]] >= 0:
                path.append(int(previous[path[-1]]))
            if path[-1] == origin:
                yield row, np.array(path[::-1])
