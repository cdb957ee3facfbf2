"""A network as its drawing has it: lines split where something lies on them, and joined where nothing does."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from sharedrisk.model.errors import InputError
from sharedrisk.model.network import Link, Network, Node
from sharedrisk.model.survey import SITE_FIELD, Join, Survey
from sharedrisk.topology.cables import cables_of
from sharedrisk.topology.chains import SHORTEST_SPUR
from sharedrisk.topology.junctions import JunctionFinder
from sharedrisk.topology.naming import junction_name, label_of, link_ids, unique
from sharedrisk.topology.notes import LeftOut, building_notes
from sharedrisk.topology.pieces import Piece, link_of
from sharedrisk.topology.sites import SiteChoice, best_named, words_in
from sharedrisk.topology.splitting import Splitter

JUNCTION_SNAP_KM = 0.1
_LEAST_REACH_KM = 1e-6
_NEAR_KM = 15.0


def survey_of(network: Network) -> Survey:
    """Outside a map, a link without a route of its own is a line of a diagram, and nothing lies on it."""
    return network.survey or Survey(0.0, undrawn_links=frozenset(link.id for link in network.links if not link.points))


def points_of(network: Network) -> list[Node]:
    new = survey_of(network).new_nodes
    return [node for node in network.nodes if node.id not in new]


def built(network: Network, choice: SiteChoice, snap_km: float, junctions: bool, crossings: bool = False) -> Network:
    """Without `junctions`, only the waypoints go."""
    survey = replace(
        survey_of(network), snap_km=max(snap_km, _LEAST_REACH_KM), junctions=junctions, crossings=crossings
    )
    is_diagram = survey.undrawn_links.issuperset(network.link_index)
    if not junctions and not network.survey:
        survey = replace(survey, undrawn_links=frozenset())
    in_order = sorted(network.nodes, key=lambda node: (node.position or (np.inf, np.inf), node.name, node.id))
    found = _Builder(replace(network, nodes=in_order), survey, choice).build()
    if is_diagram:
        return replace(found, survey=replace(survey_of(found), undrawn_links=frozenset(found.link_index)))
    return found


class _End(NamedTuple):
    """A row of pieces where it meets a junction: the line that it is on there, and the share of the way along that."""

    row: list[Piece]
    link: int
    share: float


class _Builder:
    def __init__(self, network: Network, survey: Survey, choice: SiteChoice) -> None:
        self.network, self.survey, self.choice = network, survey, choice
        self.undrawn = [k for k in network.links if k.id in survey.undrawn_links or not network.route_of(k)]
        needed = {end for link in self.undrawn for end in (link.source, link.target)}
        needed |= {end for demand in network.traffic for end in demand[:2]}
        needed |= {node.id for node in network.nodes if node.unavailability}
        self.points = {network.node_index[id] for id in needed | choice.sites}
        self.waypoints = [
            n
            for n, node in enumerate(network.nodes)
            if n not in self.points and node.position and node.id not in survey.new_nodes
        ]
        self.line_words = words_in(" ".join(label_of(link, survey) for link in network.links))
        self.cables, self.copies = cables_of(network, survey, self.points)
        if not self.cables:
            raise InputError("no link has a drawn route to work on", "Give the nodes coordinates.", network.source)
        self.finder = JunctionFinder(network, self.cables, survey.snap_km)
        self.splitter = Splitter(network, self.finder, survey.snap_km)

    def build(self) -> Network:
        self._find_junctions()
        near = self.finder.lines.near(self._places(self.waypoints), self.survey.snap_km).place
        self.finder.lines.forget()
        pieces, stubs = self.splitter.pieces(self.cables)
        if not pieces:
            cause = f"every line lies within {self.survey.snap_km:g} km of one place"
            raise InputError(cause, "Give a smaller `snap`.", self.network.source)
        kept = {self.finder.junction_of[node] for node in self.points}
        rows = [_as_drawn(row) for row in self.splitter.rows(pieces, kept)]
        nodes = self._nodes(rows, kept)
        ids = {self.network.nodes[m].id: node.id for n, node in nodes.items() for m in self.finder.junctions[n].members}
        links, unnamed = self._links(rows, nodes, ids)
        network = replace(
            self.network,
            nodes=sorted(nodes.values(), key=lambda node: SITE_FIELD in node.attributes),
            links=links,
            traffic=tuple((ids[a], ids[b], weight) for a, b, weight in self.network.traffic if ids[a] != ids[b]),
            survey=replace(self._record(nodes, kept), unnamed_links=unnamed),
        )
        astray = [self.network.nodes[self.waypoints[n]].name for n in np.setdiff1d(range(len(self.waypoints)), near)]
        left_out = LeftOut(self.copies, stubs, astray)
        notes = building_notes(self.network, network, self.choice, left_out)
        return network._with_warnings(*network.warnings, *notes)

    def _places(self, nodes: Sequence[int]) -> np.ndarray:
        return self.network.surface.embed([self.network.nodes[node].position for node in nodes])  # type: ignore[arg-type]

    def _find_junctions(self) -> None:
        sure = {self.network.node_index[id] for id in self.choice.sites - self.choice.doubtful}
        self.finder.place(sorted(self.points, key=lambda node: (node not in sure, node)), self.survey.junctions)
        if self.survey.junctions:
            self.finder.split(self.points, sure)
            if self.survey.crossings:
                self.finder.join_at_crossings()
            self.finder.join_at_waypoints(self.waypoints)
            self.finder.join_at_bends()

    def _nodes(self, rows: Sequence[list[Piece]], kept: set[int]) -> dict[int, Node]:
        """By junction."""
        leaving = defaultdict(list)
        for row in rows:
            leaving[row[0].nodes[0]].append(_End(row, row[0].link, row[0].start))
            leaving[row[-1].nodes[1]].append(_End(row, row[-1].link, row[-1].end))
        nodes = {junction: self._point(junction) for junction in sorted(kept)}
        others = sorted(leaving.keys() - kept, key=self.splitter.position)
        spellings = {text.casefold() for node in points_of(self.network) for text in (node.id, node.name)}
        free = (id for id in map("n{}".format, count(1)) if id not in spellings)
        ids, names = [next(free) for _ in others], self._names(others, leaving, nodes)
        wanted = [name or id for name, id in zip(names, ids, strict=True)]
        names = unique(wanted, (node.name for node in nodes.values()), "{} {}")
        for junction, id, name in zip(others, ids, names, strict=True):
            fields = {} if self._is_site(leaving[junction]) else {SITE_FIELD: "no"}
            nodes[junction] = Node(id, name, *self.splitter.position(junction), attributes=fields)
        return nodes

    def _is_site(self, ends: Sequence[_End]) -> bool:
        """Whether connections end at a node that is no point of the map, and that these links leave."""
        if self.choice.is_given:
            return False
        if not self.choice.sites:
            return True
        if len(ends) > 1:
            return False
        km = sum(self.network.km[piece.link] * piece.share for piece in ends[0].row)
        return bool(km >= SHORTEST_SPUR * self.survey.snap_km)

    def _names(self, junctions: list[int], leaving: Mapping[int, list[_End]], sites: Mapping[int, Node]) -> list[str]:
        markers = self._nearest(junctions, self.waypoints, self.survey.snap_km)
        placed = [node for node in sorted(self.points) if self.network.nodes[node].position]
        names = []
        for junction, marker, site in zip(junctions, markers, self._nearest(junctions, placed, _NEAR_KM), strict=True):
            links = self.network.links
            labels = sorted(
                (end.share not in (0, 1), label_of(links[end.link], self.survey)) for end in leaving[junction]
            )
            manhole = None if marker is None else self.network.nodes[marker]
            town = None if site is None else sites[self.finder.junction_of[site]]
            names.append(junction_name([label for _, label in labels], manhole, town))
        return names

    def _point(self, junction: int) -> Node:
        """Twins are one node, with the shortest of their ids, all their fields and the worst availability."""
        twins = [self.network.nodes[n] for n in self.finder.junctions[junction].members if n in self.points]
        first = best_named(twins, self.line_words)
        id = min((node.id for node in twins if node.name == first.name), key=lambda id: (len(id), id))
        fields = {key: value for node in twins[::-1] for key, value in node.attributes.items() if key != SITE_FIELD}
        if not any(node.id in self.choice.sites for node in twins):
            fields[SITE_FIELD] = "no"
        down = max((node.unavailability for node in twins if node.unavailability is not None), default=None)
        return replace(twins[0], id=id, name=first.name, unavailability=down, attributes=fields)

    def _nearest(self, junctions: Sequence[int], nodes: Sequence[int], km: float) -> list[int | None]:
        """For each junction the nearest of these nodes, if that is within `km`."""
        from scipy.spatial import KDTree

        points = np.array([self.finder.junctions[junction].point for junction in junctions]).reshape(-1, 3)
        chords, nearest = KDTree(self._places(nodes)).query(points)
        within = chords <= self.network.surface.chord(km)
        return [nodes[n] if is_near else None for n, is_near in zip(nearest, within, strict=True)]

    def _links(
        self, rows: Sequence[Sequence[Piece]], nodes: dict[int, Node], ids: dict[str, str]
    ) -> tuple[list[Link], frozenset[str]]:
        """The links, and those of them that have no id from the map."""
        ends = [(nodes[row[0].nodes[0]].id, nodes[row[-1].nodes[1]].id) for row in rows]
        names = link_ids(self.network, self.survey, rows, ends, {link.id for link in self.undrawn})
        links = [link_of(self.network, row, id, *pair) for row, id, pair in zip(rows, names, ends, strict=True)]
        unnamed = frozenset(
            id
            for row, id in zip(rows, names, strict=True)
            if all(self.network.links[piece.link].id in self.survey.unnamed_links for piece in row)
        )
        return [*links, *(replace(k, source=ids[k.source], target=ids[k.target]) for k in self.undrawn)], unnamed

    def _record(self, nodes: dict[int, Node], kept: set[int]) -> Survey:
        joins = [
            Join(kind, nodes[number].id if number in nodes else None, self.splitter.position(number), km)
            for number, junction in enumerate(self.finder.junctions)
            for kind, km in junction.joins
        ]
        twins = [
            (text, nodes[junction].id)
            for junction in sorted(kept)
            for twin in (self.network.nodes[n] for n in self.finder.junctions[junction].members if n in self.points)
            for text in dict.fromkeys((twin.id, twin.name))
            if text not in (nodes[junction].id, nodes[junction].name)
        ]
        return replace(
            self.survey,
            joins=(*self.survey.joins, *joins),
            new_nodes=frozenset(node.id for junction, node in nodes.items() if junction not in kept),
            twins=(*self.survey.twins, *twins),
        )


def _as_drawn(row: list[Piece]) -> list[Piece]:
    """In the direction that most of it was drawn in."""
    backwards = sum(piece.backwards for piece in row)
    return [piece.turned() for piece in reversed(row)] if 2 * backwards > len(row) else row
