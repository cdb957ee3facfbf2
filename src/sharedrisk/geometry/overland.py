"""Ways that a cable could take between two places: over land, or along roads."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from sharedrisk.geometry.land import land_around
from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.geometry.surface import KM_PER_DEGREE, SPHERE, Surface
from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of

Route = tuple[Coordinates, ...]

_SEA, _ABROAD = 4.0, 8.0
"""The km at home that a way would go round for each km at sea, and in a country where the network is not."""
_MOST_CELLS, _CELLS_A_LINK = 600, 40
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1))
_NEAR_DEGREES = 0.03
_SLACK = 1.2
"""A way over the grid seldom costs more than so many straight lines."""
_ROAD_STEP_DEGREES = 0.01


def over_land(places: Floats, pairs: Ints, longest_km: float) -> list[Route]:
    """For pairs of a network's places: nothing where the straight line will do, else the vertices of a way round."""
    grid, found = _Grid(places, longest_km), [Route() for _ in pairs]
    start, end = places[pairs.T]
    starts, costs = grid.along(start, end)
    # A cell or two only clips a coast or a border.
    rows = np.flatnonzero((np.abs(start - end)[:, 0] < 180) & (np.add.reduceat(costs > 1, starts[:-1]) > 3))
    if not len(rows):
        return found
    straight = (
        np.add.reduceat(costs, starts[:-1]) / np.diff(starts) * SPHERE.distance_km(*map(SPHERE.embed, (start, end)))
    )
    ways = dict(_paths(grid.graph(), grid.cell_of(places)[pairs[rows]], _ABROAD * longest_km, _SLACK * straight[rows]))
    rows = rows[list(ways)]
    lines = [
        np.vstack([start[row], grid.centre_of(way[1:-1]), end[row]])
        for row, way in zip(rows, ways.values(), strict=True)
    ]
    for row, line in zip(rows.tolist(), grid.taut(lines), strict=True):
        found[row] = tuple(map(tuple, line.round(5).tolist())) if len(line) > 2 else ()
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

    def along(self, start: Floats, end: Floats) -> tuple[Ints, Floats]:
        """For each straight line, the costs at every half cell, as a ragged array."""
        steps = (2 * np.abs(end - start).max(axis=1) / self.step).astype(np.int64) + 1
        line = rows_of(starts := starts_of(steps + 1))
        shares = (np.arange(len(line)) - starts[line]) / steps[line]
        return starts, self.costs[self.cell_of(start[line] + shares[:, None] * (end - start)[line])]

    def graph(self) -> csr_array:
        cells = np.arange(len(self.costs))
        column, row = np.divmod(cells, self.shape[1])
        points, starts, ends = SPHERE.embed(self.centre_of(cells)), [], []
        for right, up in _NEIGHBOURS:
            starts.append(cells[(column + right < self.shape[0]) & (row + up >= 0) & (row + up < self.shape[1])])
            ends.append(starts[-1] + right * self.shape[1] + up)
        one, other = np.concatenate(starts), np.concatenate(ends)
        costs = SPHERE.distance_km(points[one], points[other]) * (self.costs[one] + self.costs[other]) / 2
        both = np.array([np.append(one, other), np.append(other, one)], np.int32)
        return csr_array((np.tile(costs, 2), tuple(both)), (len(cells),) * 2)

    def taut(self, lines: Sequence[Floats]) -> list[Floats]:
        """Leaves out each stretch of vertices that a straight line passes no more dearly (string pulling)."""
        vertices, starts = np.concatenate([np.zeros((0, 2)), *lines]), starts_of(map(len, lines))
        so_far, is_kept = np.append(0, self.costs[self.cell_of(vertices)].cumsum()), np.zeros(len(vertices), np.bool_)
        here, there, last = starts[:-1], starts[1:] - 1, starts[1:] - 1
        is_kept[here] = True
        while len(here):
            firsts, costs = self.along(vertices[here], vertices[there])
            usual = (so_far[there + 1] - so_far[here]) / (there + 1 - here)
            passes = (there == here + 1) | (np.add.reduceat(costs, firsts[:-1]) / np.diff(firsts) <= 1.02 * usual)
            is_kept[there[passes]] = True
            here, there = np.where(passes, (there, last), (here, there - np.maximum((there - here) // 6, 1)))
            here, there, last = (each[here < last] for each in (here, there, last))
        return [vertices[first:past][is_kept[first:past]] for first, past in pairwise(starts.tolist())]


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
    for row, path in _paths(graph.maximum(graph.T), nearest[pairs], np.inf, np.full(len(pairs), np.inf)):
        way = shapely.linestrings(np.vstack([places[pairs[row, 0]], vertices[path], places[pairs[row, 1]]]))
        found[row] = tuple(map(tuple, shapely.get_coordinates(shapely.simplify(way, step / 100)).tolist()))
    return found


def _paths(graph: csr_array, pairs: Ints, limit: float, likely: Floats) -> Iterator[tuple[int, Ints]]:
    """The row and the nodes of each pair that is connected. A search first goes only as far as is `likely` needed."""
    for origin in np.unique(pairs[:, 0]).tolist():
        rows = np.flatnonzero(pairs[:, 0] == origin)
        for reach in sorted({min(likely[rows].max(), limit), limit}):
            costs, previous = dijkstra(graph, True, origin, return_predecessors=True, limit=reach)
            if np.isfinite(costs[pairs[rows, 1]]).all():
                break
        for row in rows.tolist():
            path = [int(pairs[row, 1])]
            while previous[path[-1]] >= 0:
                path.append(int(previous[path[-1]]))
            if path[-1] == origin:
                yield row, np.array(path[::-1])
