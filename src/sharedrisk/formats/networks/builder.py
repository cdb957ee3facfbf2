"""A network under construction. Every reader hands its records here, so that field names mean the same in all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath

from sharedrisk.formats.fields import (
    BACKUP_HOURS,
    CAPACITY,
    GROUP_ID,
    INTERFACES,
    LINK_FIELDS,
    LINK_ID,
    MEAN_REPAIR,
    NAME,
    NODE_FIELDS,
    NODE_ID,
    PLACE_NAME,
    PLANE_FIELDS,
    PROBABILITY,
    RATE,
    REPAIR_HOURS,
    SOURCE,
    SRLG,
    TARGET,
    WEIGHT,
    is_on_earth,
    position_in,
    require_on_earth,
    unavailability_in,
    wavelengths_in,
)
from sharedrisk.formats.headings import column_name, means
from sharedrisk.formats.lengths import km_in, lacks_unit
from sharedrisk.formats.limits import require_at_most
from sharedrisk.formats.networks.directions import opposites, with_ways_back_merged
from sharedrisk.formats.networks.link_facts import LinkFacts
from sharedrisk.formats.networks.long_edges import ARC_POINTS, without_arc_points
from sharedrisk.formats.networks.multipart import Vertices
from sharedrisk.formats.networks.plausibility import implausibilities, is_in_metres, missed_nodes
from sharedrisk.formats.networks.routes import corridor_in, point_in, route_in
from sharedrisk.formats.records import Record, each_of, tidy
from sharedrisk.geometry.surface import PLANE, SPHERE, Surface
from sharedrisk.model.errors import InputError, counted, listed, located, quoted, require_not_negative, suggestion
from sharedrisk.model.network import GroupRisk, Link, Network, Node
from sharedrisk.model.risks import Risk


class NetworkBuilder:
    """Add all nodes, then the links, then any groups and traffic, then `finish`."""

    def __init__(self, source: str, warnings: Sequence[str] = (), node_list: str = "among the nodes") -> None:
        self.source = source
        self.warnings = list(warnings)
        self.nodes: dict[str, Node] = {}
        self.planar: bool | None = None
        self.reach_km = 0.0
        """How far the ends of lines were moved to meet."""
        self._traffic: list[tuple[str, str, float]] = []
        self._group_risks: dict[str, GroupRisk] = {}
        self._node_list = node_list
        self._links: list[Link] = []
        self._places: list[str] = []
        self._facts = LinkFacts()
        self._is_paired: dict[int, bool] = {}
        """For each directed edge, whether its way back was left out."""
        self._waypoints: set[int] = set()
        self._unnamed: list[int] = []
        self._given_ids: dict[str, str] = {}
        self._spellings: dict[str, set[str]] = {}
        self._vertices = 0
        self._has_units = False

    def expect(self, nodes: int, links: int) -> None:
        """Refuse too large a network before any work goes into it."""
        require_at_most("nodes", nodes, self.source)
        require_at_most("links", links, self.source)

    def add_node(self, record: Record) -> None:
        id = record.text(NODE_ID) or record.required((*NODE_ID[:1], *NAME, *PLACE_NAME))
        if id in self.nodes:
            raise record.error(f"the node id {quoted(id)} is used twice", "Give each node its own id.")
        position, planar = position_in(record)
        if position is None and (position := point_in(record)):
            record = record.changed(geometry=None, wkt=None)
        if planar is not None:
            if self.planar not in (None, planar):
                raise record.error("some nodes have lon and lat, and others x and y", "Use one kind for all nodes.")
            self.planar = planar
        with located(record.where):
            lon, lat = position or (None, None)
            others = record.others(NODE_FIELDS if planar is False else NODE_FIELDS + PLANE_FIELDS)
            if (hours := record.number(BACKUP_HOURS)) is not None:
                others = {name: value for name, value in others.items() if not means(column_name(name), BACKUP_HOURS)}
                others[BACKUP_HOURS[0]] = hours
            node = Node(id, record.text(NAME) or id, lon, lat, unavailability_in(record), others)
        self.nodes[id] = node
        for spelling in (id, node.name):
            self._spellings.setdefault(tidy(spelling).casefold(), set()).add(id)

    def add_links(self, records: Iterable[Record], directed: bool = False) -> None:
        """Two directed edges that differ in nothing but their direction are one link, not two that back each other."""
        if directed:
            edges = list(records)
            self.add_directed(edges, opposites(edges))
        else:
            each_of(records, self.add_link)

    def add_directed(self, edges: Sequence[Record], ways_back: Mapping[int, int]) -> None:
        answered, pairs = set(ways_back.values()), len(ways_back)
        for position, edge in enumerate(edges):
            if position not in ways_back:
                self._is_paired[len(self._links)] = position in answered
                self.add_link(edge)
        paired = f", and each of {counted(pairs, 'pair')} of equal, opposite edges as one link" if pairs else ""
        self.warnings.append(f"{self.source} has directed edges. Each is read as a link that works both ways{paired}.")

    def add_link(self, record: Record, points: Vertices = ()) -> None:
        given = record.text(LINK_ID)
        if given in self._given_ids:
            cause = f"the link id {quoted(given)} is already used ({self._given_ids[given]})"
            raise record.error(cause, "Give each link its own id.")
        if given is not None:
            self._given_ids[given] = record.where
        written = record.required(SOURCE), record.required(TARGET)
        source, target = (self._node_id(end, record, "link", given or "–".join(written)) for end in written)
        points, corridor = points or route_in(record), corridor_in(record, self.is_planar)
        if added := record.text((ARC_POINTS,)):
            points, record = without_arc_points(points, added), record.changed(**{ARC_POINTS: None})
        if "points" in record.fields:
            self._waypoints.add(len(self._links))
        if str(record.fields.get("directed")).lower() in ("true", "1"):
            self._is_paired.setdefault(len(self._links), False)
        self._vertices += len(points) + len(corridor)
        require_at_most("vertices", self._vertices, self.source)
        interfaces = {key: text for key, names in INTERFACES.items() if (text := record.text(names))}
        with located(record.where):
            link = Link(
                given or str(len(self._links)),
                source,
                target,
                km=km_in(record),
                unavailability=unavailability_in(record),
                repair_hours=record.number(REPAIR_HOURS),
                capacity=record.number(CAPACITY),
                srlg=record.items(SRLG),
                points=self._from_source(points, source, target, record.where),
                attributes=record.others((*LINK_FIELDS, *INTERFACES.values())) | interfaces,
                corridor=corridor,
                over=record.items(("over",)),
                wavelengths=wavelengths_in(record),
            )
        self._has_units = self._has_units or (link.km is not None and not lacks_unit(record))
        if not given:
            self._unnamed.append(len(self._links))
        self._facts.add(len(self._links), record)
        self._links.append(link)
        self._places.append(record.where)

    def add_group(self, record: Record) -> None:
        """How likely a group that links name is to fail. Its `probability` is a share of time, as in Yang's model."""
        name, rate, hours = record.required(GROUP_ID), record.number(RATE), record.number(MEAN_REPAIR)
        declared = self._declared_groups
        if name not in declared or name in self._group_risks:
            cause = f"the group {quoted(name)} {'is listed twice' if name in declared else 'is named by no link'}"
            raise record.error(
                cause, "Keep one row." if name in declared else suggestion(name, sorted(declared), "Remove it.")
            )
        share = record.share(PROBABILITY) if record.find(PROBABILITY) else unavailability_in(record)
        if rate is not None or share is not None:
            with located(record.where):
                risk = Risk(rate=rate, unavailability=share, repair_hours=hours)
            self._group_risks[name] = GroupRisk(name, risk.rate, risk.unavailability, risk.repair_hours)

    def add_traffic(self, record: Record) -> None:
        written = record.required(SOURCE), record.required(TARGET)
        source, target = (self._node_id(end, record, "demand", "–".join(written)) for end in written)
        weight = record.number(WEIGHT)
        with located(record.where):
            require_not_negative(weight, f"the {record.find(WEIGHT)}")
        self._traffic.append((source, target, 1.0 if weight is None else weight))

    def finish_with(self, about: Record) -> Network:
        """For formats whose facts about the whole network hold its name, its groups and its traffic."""
        for name, add in (("srlgs", self.add_group), ("srlg", self.add_group), ("traffic", self.add_traffic)):
            value = about.fields.get(name)
            # NetworkX gives a GML block that does not repeat as itself, not as a list of one.
            rows = about.changed(**{name: [value]}) if isinstance(value, dict) else about
            for record in rows.rows(name) if str(value)[:1] in ("[", "{") else ():
                add(record)
        return self.finish(about.text(("label", "name", "network")))

    def finish(self, name: str | None = None) -> Network:
        if not self._links:
            raise InputError("the network has no links", "Check that the file is complete.", self.source)
        links = self._links
        self.expect(len(self.nodes), len(links))
        for position, facts in self._facts.by_link().items():
            unstated = {field: value for field, value in facts.items() if getattr(links[position], field) is None}
            links[position] = replace(links[position], **unstated)
        self.warnings += self._facts.notes()
        for position in self._unnamed:
            if str(position) in self._given_ids:
                links[position] = replace(links[position], id=self._free_id(position))
        network = Network(
            list(self.nodes.values()),
            links,
            planar=self.is_planar,
            name=(name or "").strip() or PurePath(self.source).stem or self.source,
            source=self.source,
            traffic=tuple(self._traffic),
            group_risks=tuple(self._group_risks.values()),
            link_places={link.id: place for link, place in zip(links, self._places, strict=True)},
        )
        if not self._has_units and is_in_metres(network):
            self.warnings.append(f"{self.source}: the lengths fit the drawn routes only in metres, and are read so.")
            network = replace(network, links=[replace(link, km=link.km and link.km / 1000) for link in links])
        notes = [*self.warnings, *implausibilities(network), *missed_nodes(network, self._waypoints, self.reach_km)]
        return with_ways_back_merged(network._with_warnings(*dict.fromkeys(notes)), self._is_paired)

    @cached_property
    def _declared_groups(self) -> set[str]:
        return {group for link in self._links for group in link.srlg}

    @cached_property
    def is_planar(self) -> bool:
        """Where no field's name tells, coordinates are degrees if they all can be. Ask once the nodes are in."""
        if self.planar is None:
            return not all(is_on_earth(node.position) for node in self.nodes.values() if node.position)
        return self.planar

    @property
    def surface(self) -> Surface:
        return PLANE if self.is_planar else SPHERE

    def nodes_called(self, spelling: str) -> set[str]:
        """The ids that an id or a name may stand for. An exact spelling wins over one in another letter case."""
        if spelling in self.nodes:
            return {spelling}
        matches = self._spellings.get(tidy(spelling).casefold(), set())
        return {id for id in matches if self.nodes[id].name == spelling} or matches

    def _node_id(self, end: str, record: Record, kind: str, label: str) -> str:
        exact = self.nodes_called(end)
        if len(exact) == 1:
            return next(iter(exact))
        start = f"the {kind} {quoted(label)} ends at {quoted(end)}"
        if exact:
            raise record.error(
                f"{start}, and {len(exact)} nodes have that name", f"Give an id: {listed(sorted(exact))}."
            )
        known = [*self.nodes, *(node.name for node in self.nodes.values())]
        raise record.error(f"{start}, which is not {self._node_list}", suggestion(end, known, "Add that node."))

    def _from_source(self, points: Vertices, source: str, target: str, where: str) -> Vertices:
        """Files draw a route from either end."""
        start, end = self.nodes[source].position, self.nodes[target].position
        if not self.is_planar:
            for point in points:
                require_on_earth(point, where)
        if not points or start is None or end is None:
            return points
        if (points[0], points[-1]) == (start, end):
            return points if len(points) > 2 else ()
        surface = self.surface
        ends, tips = surface.embed([start, end]), surface.embed([points[0], points[-1]])
        backwards = surface.distance_km(ends, tips[::-1]).sum() < surface.distance_km(ends, tips).sum()
        return points[::-1] if backwards else points

    def _free_id(self, position: int) -> str:
        id = str(position)
        while id in self._given_ids:
            id += "_"
        self.warnings.append(f"Link {position} has no id, and another link has that one: it is called {quoted(id)}.")
        return id
