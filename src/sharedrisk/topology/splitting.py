"""From the stops of each cable to the rows of pieces that become links."""

import math
from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.geometry.surface import EARTH_RADIUS_KM
from sharedrisk.model.network import Network
from sharedrisk.topology.cables import Cable
from sharedrisk.topology.chains import NEARBY, SHORTEST_SPUR, chains_of
from sharedrisk.topology.junctions import Junction, JunctionFinder
from sharedrisk.topology.line_index import LineIndex
from sharedrisk.topology.pieces import Piece, kind_of
from sharedrisk.topology.stops import Stop

_SAME_KM = 1e-6


@dataclass
class Splitter:
    """Adds a junction to the finder's wherever two lines of one cable meet."""

    network: Network
    finder: JunctionFinder
    reach_km: float
    _positions: dict[int, Coordinates] = field(default_factory=dict)

    def pieces(self, cables: Sequence[Cable]) -> tuple[list[Piece], list[Cable]]:
        """The pieces, and the cables that are left out because they lie within one junction."""
        pieces, stubs = list[Piece](), []
        for number, cable in enumerate(cables):
            stops = self.finder.stops.by_cable[number]
            if len({stop.junction for stop in stops}) == 1 and stops[-1].along <= NEARBY * self.reach_km:
                stubs.append(cable)
            else:
                pieces += self._cut(number, cable, self._without_loops(number, stops))
        return pieces, stubs

    def _without_loops(self, cable: int, stops: list[Stop]) -> list[Stop]:
        """A short loop, such as a coil of slack, is part of the route. A long one gets a node half way round."""
        kept = stops[:1]
        for stop in stops[1:]:
            before = kept[-1]
            if stop.junction == before.junction:
                is_short = stop.along - before.along <= SHORTEST_SPUR * self.reach_km
                if is_short and stop is not stops[-1]:
                    continue
                if is_short and len(kept) > 1:
                    kept.pop()
                else:
                    kept.append(self._new_stop(cable, (before.along + stop.along) / 2))
            kept.append(stop)
        return kept

    def rows(self, pieces: Sequence[Piece], kept: Container[int]) -> list[list[Piece]]:
        """Pieces run on through a junction that has two of one kind, unless it is `kept` or that makes a loop."""
        nodes = [node for piece in pieces for node in piece.nodes]
        kinds = [kind_of(self.network.links[piece.link]) for piece in pieces]
        lines = LineIndex(self.network.surface, [piece.route for piece in pieces])
        rows = []
        for chain in chains_of(
            lines, nodes, self.reach_km, lambda a, b: nodes[a] not in kept and kinds[a // 2] == kinds[b // 2]
        ):
            row = [pieces[tip // 2].turned() if tip % 2 else pieces[tip // 2] for tip in chain]
            if len(row) > 1 and row[0].nodes[0] == row[-1].nodes[1]:
                km = np.cumsum(lines.km[np.array(chain) // 2])
                middle = int(np.abs(km[:-1] - km[-1] / 2).argmin()) + 1
                rows += [row[:middle], row[middle:]]
            else:
                rows.append(row)
        return rows

    def position(self, junction: int) -> Coordinates:
        if junction not in self._positions:
            self._positions[junction] = self._position(junction)
        return self._positions[junction]

    def _position(self, junction: int) -> Coordinates:
        found = self.finder.junctions[junction]
        position = self.network.nodes[found.members[0]].position if self.finder.has_stayed(found) else None
        return position or self._coordinates(found.point)

    def _coordinates(self, point: np.ndarray) -> Coordinates:
        x, y = self.network.surface.coordinates(point[None])[0].round(11).tolist()
        return x, y

    def _new_stop(self, cable: int, along: float, node: int | None = None) -> Stop:
        position = None if node is None else self.network.nodes[node].position
        if position:
            point = self.network.surface.embed([position])[0]
        else:
            point = self.finder.lines.at(np.array([cable]), np.array([along]))[0]
        self.finder.junctions.append(Junction(point, [] if node is None else [node]))
        return Stop(along, len(self.finder.junctions) - 1, point)

    def _cut(self, number: int, cable: Cable, stops: list[Stop]) -> Iterator[Piece]:
        lines = self.finder.lines
        along = lines.along[lines.starts[number] : lines.starts[number + 1]].tolist()
        start, waiting = stops[0], stops[:0:-1]
        for stretch in cable.stretches:
            is_last, here = stretch is cable.stretches[-1], [start]
            while waiting and (is_last or (len(waiting) > 1 and waiting[-1].along <= stretch.end_km + _SAME_KM)):
                here.append(waiting.pop())
            if not is_last and (len(here) == 1 or here[-1].along < stretch.end_km - _SAME_KM):
                here.append(self._new_stop(number, stretch.end_km, stretch.end_node))
            km = stretch.end_km - stretch.start_km
            inner = [min(max((stop.along - stretch.start_km) / (km or 1), 0.0), 1.0) for stop in here[1:-1]]
            shares = [1 - share if stretch.backwards else share for share in (0.0, *inner, 1.0)]
            for (a, b), (first, last) in zip(pairwise(here), pairwise(shares), strict=True):
                route = self._route(cable, along, a, b)
                yield Piece(stretch.link, first, last, stretch.backwards, (a.junction, b.junction), route)
            start = here[-1]

    def _route(self, cable: Cable, along: list[float], a: Stop, b: Stop) -> list[Coordinates]:
        """Along the cable, with a leg to each junction that lies beside it."""
        first, last = bisect_left(along, a.along + _SAME_KM), bisect_left(along, b.along - _SAME_KM)
        legs = [[self._coordinates(stop.point)] if self._is_beside(stop) else list[Coordinates]() for stop in (a, b)]
        return [self.position(a.junction), *legs[0], *cable.route[first:last], *legs[1], self.position(b.junction)]

    def _is_beside(self, stop: Stop) -> bool:
        chord = math.dist(self.finder.junctions[stop.junction].point.tolist(), stop.point.tolist())
        return chord * (1 if self.network.planar else EARTH_RADIUS_KM) > _SAME_KM
