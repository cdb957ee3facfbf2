"""Where cables meet: at sites, at each other's ends, and where they touch or cross."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, compress

import numpy as np

from sharedrisk.model.network import Network
from sharedrisk.model.survey import JoinKind
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.topology.cables import Cable
from sharedrisk.topology.chains import NEARBY
from sharedrisk.topology.line_index import Feet, LineIndex
from sharedrisk.topology.stops import Stop, Stops

_AS_NEAR = 0.01
"""Distances that differ by less than this share of the snapping distance are equal."""


@dataclass(slots=True)
class Junction:
    point: Floats
    members: list[int] = field(default_factory=list)
    """The nodes of the network as read that it takes the place of. It is at the first, unless that is a loose end."""
    joins: list[tuple[JoinKind, float]] = field(default_factory=list)
    """What was joined here, over a gap of how many km."""


class JunctionFinder:
    """Finds `junctions`, and the `stops` of each cable at them."""

    def __init__(self, network: Network, cables: Sequence[Cable], reach_km: float) -> None:
        self.junctions: list[Junction] = []
        self.junction_of: dict[int, int] = {}
        self.stops = Stops(len(cables))
        self.lines = LineIndex(network.surface, [cable.route for cable in cables])
        self._network, self._cables, self._reach = network, cables, reach_km
        self._places = network.surface.embed([node.position or (0, 0) for node in network.nodes])

    @cached_property
    def _neighbours(self) -> dict[int, set[int]]:
        found = defaultdict(set)
        for a, b in (*self._network.ends.tolist(), *(cable.ends for cable in self._cables)):
            found[a].add(b)
            found[b].add(a)
        return found

    def place(self, points: Sequence[int], merge: bool) -> None:
        """A junction for each of these points, best first, and for each end. With `merge`, those in reach are one."""
        ends = Counter(node for cable in self._cables for node in cable.ends)
        loose = sorted(ends.keys() - set(points), key=lambda node: (-ends[node], node))
        self._gather(points, merge, "twin points")
        if merge and points and loose:
            self._attach(points, loose)
        self._gather([node for node in loose if node not in self.junction_of], merge, "line end")
        places = list(self._places)
        for number, (cable, km) in enumerate(zip(self._cables, self.lines.km.tolist(), strict=True)):
            for along, node in zip((0.0, km), cable.ends, strict=True):
                self.stops.add(number, Stop(along, self.junction_of[node], places[node]))

    def split(self, points: set[int], sites: set[int]) -> None:
        """Stop each cable at the junctions that it passes. Only a site joins cables that run side by side, or that
        meet nearby anyway."""
        nodes = np.array([node for node in self.junction_of if self._network.nodes[node].position], np.int64)
        feet = self.lines.closest_approaches(self._places[nodes], self._reach)
        owners = np.array([self.junction_of[node] for node in nodes.tolist()], np.int64)
        feet = self._passes(feet._replace(place=owners[feet.place]))
        at_end = [
            any(stop.junction == number for stop in self.stops.near(line, along, NEARBY * self._reach))
            for number, line, along in zip(*(column.tolist() for column in feet[:3]), strict=True)
        ]
        feet = feet.take(~np.array(at_end, np.bool_))
        one, other = _pairs(feet.place)
        is_site = np.array([junction.members[0] in sites for junction in self.junctions])
        farther = ~is_site[feet.place[one]] & (feet.km[other] > feet.km[one] + _AS_NEAR * self._reach)
        one, other = one[farther], other[farther]
        beside = other[self._alongside(feet.take(other), feet.take(one)).all(axis=0)]
        feet, moved = feet.take(np.setdiff1d(np.arange(len(feet.km)), beside)), set[int]()
        feet = feet.take(np.argsort(np.where(is_site[feet.place], 0, feet.km.round(7)), kind="stable"))
        for number, line, along, km, point in zip(*(column.tolist() for column in feet), strict=True):
            is_inner = min(along, self.lines.km[line] - along) > _AS_NEAR * self._reach
            must = is_inner and (is_site[number] or km < _AS_NEAR * self._reach)
            if not must and self.stops.connects(number, line, along, NEARBY * self._reach):
                continue
            junction, is_point = self.junctions[number], self.junctions[number].members[0] in points
            junction.joins.append(("point on a line" if is_point else "line end", km))
            if not is_point and number not in moved:
                junction.point = np.array(point)
                moved.add(number)
            self.stops.add(line, Stop(along, number, np.array(point)))

    def join_at_waypoints(self, waypoints: Sequence[int]) -> None:
        """A manhole joins the cables that meet in it, and not those that share a trench through it."""
        feet = self._passes(self.lines.closest_approaches(self._places[list(waypoints)], self._reach))
        one, other = (feet.take(rows) for rows in _pairs(feet.place))
        meet = ~np.logical_or(*(self._alongside(one, other) | self._alongside(other, one)))
        self._join(one.take(meet), other.take(meet), "point on a line")

    def join_at_bends(self) -> None:
        """Where one line ends and the next begins, a cable runs on. It joins another there if that is where it comes
        nearest and turns away, or if nothing else joins the two."""
        found = [(n, stretch.end_km) for n, cable in enumerate(self._cables) for stretch in cable.stretches[:-1]]
        line, along = np.array([n for n, _ in found], np.int64), np.array([km for _, km in found], np.float64)
        bends = Feet(np.arange(len(line)), line, along, np.zeros(len(line)), self.lines.at(line, along))
        other = self._passes(self.lines.closest_approaches(bends.point, self._reach))
        one = bends.take(other.place)
        apart = (one.line != other.line) | (np.abs(one.along - other.along) > NEARBY * self._reach)
        one, other = one.take(apart), other.take(apart)
        turns = ~np.logical_or(*self._alongside(one, other))
        for step in np.array([-1, 1]) * _AS_NEAR * self._reach:
            turns &= (
                self.lines.distance_km(self.lines.at(one.line, one.along + step), other.line, self._reach) > other.km
            )
        self._join(one.take(turns), other.take(turns), "line end")
        self._join(one, other, "line end", only_parts=True)

    def join_at_crossings(self) -> None:
        """Cables that weave along one trench do not cross."""
        one, other = self.lines.crossings()
        pair = one.line * len(self._cables) + other.line
        spots = np.unique(np.column_stack([pair, (one.along / self._reach).round(2)]), axis=0)[:, 0]
        again = np.searchsorted(spots, pair, "right") - np.searchsorted(spots, pair) > 1
        real = ~(again & np.logical_or(*self._alongside(one, other)))
        self._join(one.take(real), other.take(real), "crossing")

    def has_stayed(self, junction: Junction) -> bool:
        """Whether it is still at its first member."""
        return bool(junction.members) and junction.point.tolist() == self._places[junction.members[0]].tolist()

    def _gather(self, nodes: Sequence[int], merge: bool, kind: JoinKind) -> None:
        """Each node in turn takes those within reach, so that a row of close points does not shrink to one. The two
        ends of one line stay apart, however short it is."""
        from scipy.spatial import KDTree

        placed = [node for node in nodes if merge and self._network.nodes[node].position]
        tree, chord = KDTree(self._places[placed]), float(self._network.surface.chord(self._reach))
        crowded = set(compress(placed, tree.query_ball_point(self._places[placed], chord, return_length=True) > 1))
        for node in nodes:
            if node not in self.junction_of:
                self.junction_of[node] = len(self.junctions)
                self.junctions.append(Junction(self._places[node], [node]))
                if node in crowded:
                    for other in (
                        placed[n] for n in tree.query_ball_point(self._places[node], chord, return_sorted=True)
                    ):
                        if other not in self.junction_of and self._neighbours[other].isdisjoint(
                            self.junctions[-1].members
                        ):
                            self._add(other, node, kind)

    def _attach(self, points: Sequence[int], ends: Sequence[int]) -> None:
        from scipy.spatial import KDTree

        placed = [node for node in points if self._network.nodes[node].position]
        chords, nearest = KDTree(self._places[placed]).query(self._places[list(ends)])
        for row in np.flatnonzero(chords <= self._network.surface.chord(self._reach)).tolist():
            self._add(ends[row], placed[nearest[row]], "line end")

    def _add(self, node: int, to: int, kind: JoinKind) -> None:
        self.junction_of[node] = self.junction_of[to]
        junction = self.junctions[self.junction_of[to]]
        junction.members.append(node)
        junction.joins.append((kind, float(self._network.surface.distance_km(self._places[node], self._places[to]))))

    def _passes(self, feet: Feet) -> Feet:
        """One foot for each time that a line passes a place, in the order of the places and then nearest first."""
        feet = feet.take(np.lexsort((feet.along, feet.line, feet.place)))
        new = np.ones(len(feet.km), np.bool_)
        new[1:] = (np.diff(feet.place) != 0) | (np.diff(feet.line) != 0) | (np.diff(feet.along) > NEARBY * self._reach)
        order = np.lexsort((feet.km, np.cumsum(new)))
        feet = feet.take(order[new])
        return feet.take(np.lexsort((feet.line, feet.km.round(7), feet.place)))

    def _alongside(self, one: Feet, other: Feet) -> Flags:
        """Whether the one line is still within reach of the other some way before the place, and some way after."""
        places, which = np.unique(np.column_stack([one.line, one.along]), axis=0, return_inverse=True)
        line, which, cables, sides = places[:, 0].astype(np.int64), which.ravel(), len(self._cables), []
        for step in np.array([-1, 1]) * (NEARBY - 1) * self._reach:
            along = places[:, 1] + step
            feet = self.lines.near(self.lines.at(line, along), self._reach)
            feet = feet.take(
                (feet.line != line[feet.place]) | (np.abs(feet.along - along[feet.place]) > 2 * self._reach)
            )
            near = np.isin(which * cables + other.line, feet.place * cables + feet.line)
            sides.append(near & ((along >= 0) & (along <= self.lines.km[line]))[which])
        return np.array(sides)

    def _join(self, one: Feet, other: Feet, kind: JoinKind, only_parts: bool = False) -> None:
        """Join pairs of places, the closest first, unless their cables already meet nearby."""
        from scipy.cluster.hierarchy import DisjointSet

        if not len(one.km):
            return
        parts = DisjointSet(range(len(self._cables)))
        first_at: dict[int, int] = {}
        for line, stops in enumerate(self.stops.by_cable if only_parts else ()):
            for stop in stops:
                parts.merge(line, first_at.setdefault(stop.junction, line))
        doubt = sum(self.lines.doubt_km(feet.line, feet.along) for feet in (one, other))
        nearby, gaps = NEARBY * (self._reach + doubt * np.ones(len(one.km))), one.km + other.km
        for row in np.lexsort((one.along, other.line, one.line, gaps.round(7))).tolist():
            sides = [(int(feet.line[row]), float(feet.along[row]), feet.point[row]) for feet in (one, other)]
            if only_parts and not parts.merge(sides[0][0], sides[1][0]):
                continue
            near = [self.stops.near(line, along, nearby[row]) for line, along, _ in sides]
            if not any(self.stops.connects(stop.junction, *sides[1][:2], nearby[row]) for stop in near[0]):
                self._meet(sides, near).joins.append((kind, float(gaps[row])))

    def _meet(self, sides: list[tuple[int, float, Floats]], near: list[list[Stop]]) -> Junction:
        """At a junction within reach that one of the two cables has, or else at a new one."""
        known = [(abs(s.along - sides[n][1]), s.junction, n) for n in (0, 1) for s in near[n]]
        km, number, side = min(known, default=(np.inf, 0, 0))
        if km > self._reach:
            number, side = len(self.junctions), -1
            self.junctions.append(Junction(sides[1][2]))
        for line, along, point in (sides[n] for n in (0, 1) if n != side):
            self.stops.add(line, Stop(along, number, point))
        return self.junctions[number]


def _pairs(places: Ints) -> tuple[Ints, Ints]:
    """Each two rows with the same place, the earlier first."""
    rows = defaultdict(list)
    for row, place in enumerate(places.tolist()):
        rows[place].append(row)
    pairs = np.array([pair for each in rows.values() for pair in combinations(each, 2)], np.int64).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]
