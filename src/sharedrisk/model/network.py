"""The network: nodes, and undirected links that may be parallel and may follow a polyline."""

import hashlib
import json
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from itertools import chain
from operator import attrgetter
from types import MappingProxyType
from typing import Any, Literal, get_args

import numpy as np

from sharedrisk.geometry.polylines import Coordinates, Polylines
from sharedrisk.geometry.surface import PLANE, SPHERE, Surface
from sharedrisk.model.errors import (
    InputError,
    counted,
    listed,
    quoted,
    require_choice,
    require_not_negative,
    require_positive,
    require_probability,
    suggestion,
)
from sharedrisk.model.survey import SITE_FIELD, Survey
from sharedrisk.runtime.arrays import Floats, Ints, frozen

Attributes = Mapping[str, str | float]
Installation = Literal["buried", "aerial", "submarine"]

ALL_TRENCHES = "trenches"
BACKUP_HOURS = "backup_hours"
"""A site's attribute. While changes are weighed, a version of a link has it too, followed by an end's id."""
BESIDE = "beside"
"""An attribute of a piece of a link, or of a tail that joins one: that link, whose listed risks it takes."""
ON_OFFER = "on offer"
"""While changes are weighed: an attribute of the new links."""
_FIGURES = {
    "km": (require_not_negative, "length"),
    "unavailability": (require_probability, "unavailability"),
    "shared_cuts": (require_probability, "shared_cuts"),
    "repair_hours": (require_positive, "repair time"),
    "capacity": (require_not_negative, "capacity"),
    "capacity_back": (require_not_negative, "capacity_back"),
    "cuts_per_year": (require_not_negative, "cuts_per_year"),
    "metric": (require_positive, "metric"),
    "metric_back": (require_positive, "metric_back"),
    "survives_intensity": (require_positive, "survives_intensity"),
    "survives_wind": (require_positive, "survives_wind"),
}
"""A link's numbers, each with its check and its name in a message."""
_figures_of = attrgetter(*_FIGURES)


@dataclass(frozen=True)
class Node:
    """A site. On a planar network `lon` and `lat` hold x and y."""

    id: str
    name: str = ""
    lon: float | None = None
    lat: float | None = None
    unavailability: float | None = None
    """The share of time that the site itself is down."""
    attributes: Attributes = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if (self.lon is None) != (self.lat is None):
            raise InputError(f"the node {quoted(self.id)} has only one of its two coordinates", "Give both or neither.")
        if self.position and not all(map(math.isfinite, self.position)):
            raise InputError(f"the node {quoted(self.id)} is at {self.position}", "Give finite coordinates.")
        if self.unavailability is not None:
            require_probability(self.unavailability, f"the unavailability of the node {quoted(self.id)}")
        object.__setattr__(self, "name", self.name or self.id)
        object.__setattr__(self, "attributes", dict(self.attributes))

    @property
    def position(self) -> Coordinates | None:
        return None if self.lon is None or self.lat is None else (self.lon, self.lat)

    @property
    def backup_hours(self) -> float | None:
        """How long it runs without the grid, if its attribute of that name says."""
        return _number(self.attributes, BACKUP_HOURS, f"the node {quoted(self.id)}")


@dataclass(frozen=True)
class Link:
    """A link between two nodes, given by id."""

    id: str
    source: str
    target: str
    km: float | None = None
    """The stated length. `Network.km` falls back on the drawn one."""
    unavailability: float | None = None
    """The share of time that everyday cuts keep this link down."""
    repair_hours: float | None = None
    capacity: float | None = None
    srlg: tuple[str, ...] = ()
    points: tuple[Coordinates, ...] = ()
    """The route from source to target. Without points the link runs straight."""
    attributes: Attributes = field(default_factory=dict, hash=False)
    corridor: tuple[Coordinates, ...] = ()
    """A ring around the area that the link is known to lie in, where its route is not."""
    over: tuple[str, ...] = ()
    """For a link of a logical layer: the physical links that carry it, or the nodes that it passes."""
    wavelengths: frozenset[str] | None = None
    """The wavelengths that are free on it; None if any will do."""
    installation: Installation | None = None
    cuts_per_year: float | None = None
    """The rate of its everyday cuts, in place of an availability or of what its length implies."""
    metric: float | None = None
    """Its IGP cost; 1 if none is stated."""
    survives_intensity: float | None = None
    """For a hardened link: the shaking that it withstands, in place of a hazard's own threshold."""
    survives_wind: float | None = None
    """The same for wind, in knots."""
    shared_cuts: float | None = None
    """For a link with a second cable along its route: the share of its everyday cuts that take both cables."""
    separated_from: tuple[str, ...] = ()
    """The names of the groups and shared trenches that it has left; `ALL_TRENCHES` stands for every trench."""
    copy_of: str | None = None
    """While changes are weighed against each other: the link that this one is a changed version of."""
    metric_back: float | None = None
    """From target to source, where that differs."""
    capacity_back: float | None = None
    """From target to source, where that differs."""

    def __post_init__(self) -> None:
        if (figures := _figures_of(self)).count(None) < len(figures):
            for value, (require, name) in zip(figures, _FIGURES.values(), strict=True):
                if value is not None:
                    require(value, f"the {name} of the link {quoted(self.id)}")
        if self.installation is not None:
            require_choice(self.installation, get_args(Installation), f"the installation of the link {quoted(self.id)}")
        if not all(map(math.isfinite, chain(*self.points, *self.corridor))):
            cause = f"the route of the link {quoted(self.id)} has a coordinate that is not a number"
            raise InputError(cause, "Correct or remove it.")
        object.__setattr__(self, "attributes", dict(self.attributes))

    def survives(self, load: str) -> float | None:
        """For a hardened link: the intensity, wind or other load that it withstands."""
        name = f"survives_{load}"
        return getattr(self, name, None) or _number(self.attributes, name, f"the link {quoted(self.id)}")


def _number(attributes: Attributes, name: str, whose: str) -> float | None:
    try:
        value = float(attributes[name]) if name in attributes else None
    except ValueError:
        raise InputError(f"the {name} of {whose} is {quoted(attributes[name])}", "Give a number.") from None
    require_not_negative(value, f"the {name} of {whose}")
    return value


@dataclass(frozen=True)
class GroupRisk:
    """How likely a group that links name in their `srlg` is to fail: a rate a year, or a share of time."""

    name: str
    rate: float | None = None
    unavailability: float | None = None
    repair_hours: float | None = None


@dataclass(frozen=True)
class FormerReading:
    """A map as version 0.1 read it, for the files that were saved then."""

    network: "Network"
    merged: Mapping[str, str]
    """The ids that now stand for other ids, such as that of a cable's way back."""
    became: str
    """The fingerprint of the network that it is now read as."""


@dataclass(frozen=True, eq=False)
class Network:
    """An immutable network. Ids are strings; `node_index` and `link_index` give the positions that arrays use.

    >>> network = Network([Node("a", lon=0, lat=0), Node("b", lon=1, lat=0)], [Link("ab", "a", "b")])
    >>> round(float(network.km[0]))
    111
    """

    nodes: Sequence[Node]
    links: Sequence[Link]
    planar: bool = False
    name: str = ""
    source: str = ""
    """The file or built-in name that it came from, for messages."""
    warnings: tuple[str, ...] = ()
    traffic: tuple[tuple[str, str, float], ...] = ()
    """The demands that came with the network: two node ids and a weight."""
    group_risks: tuple[GroupRisk, ...] = ()
    survey: Survey | None = None
    """For a network from a map: what was joined to make it."""
    former: FormerReading | None = None
    link_places: Mapping[str, str] = field(default_factory=dict, metadata={"cache": True})
    """By id: the file and row that a link came from, for messages."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", tuple(self.nodes))
        object.__setattr__(self, "links", tuple(self.links))
        if not self.nodes:
            raise InputError("the network has no nodes", "Check that the file is complete.", self.source)
        for kind, items in (("node", self.nodes), ("link", self.links)):
            if len(set(ids := [item.id for item in items])) < len(ids):
                repeated = listed(id for id, times in Counter(ids).items() if times > 1)
                raise InputError(f"{kind} ids repeat: {repeated}", f"Give each {kind} its own id.", self.source)
        known = self.node_index
        for link in self.links:
            for end in (link.source, link.target):
                if end not in known:
                    cause = f"the link {quoted(link.id)} ends at {quoted(end)}, which is not a node"
                    raise InputError(cause, suggestion(end, self.node_index, "Add that node."), self.source)

    def __repr__(self) -> str:
        return f"<Network {quoted(self.name)}: {counted(len(self.nodes), 'node')}, {counted(len(self.links), 'link')}>"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out what is merely cached."""
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    def _with_warnings(self, *warnings: str) -> "Network":
        """The same with these in place of its own. Unlike `replace`, it keeps what was worked out."""
        same = object.__new__(type(self))
        vars(same).update(vars(self), warnings=warnings)
        return same

    @property
    def surface(self) -> Surface:
        return PLANE if self.planar else SPHERE

    @cached_property
    def node_index(self) -> Mapping[str, int]:
        return MappingProxyType({node.id: position for position, node in enumerate(self.nodes)})

    @cached_property
    def link_index(self) -> Mapping[str, int]:
        return MappingProxyType({link.id: position for position, link in enumerate(self.links)})

    @cached_property
    def node_spellings(self) -> frozenset[str]:
        """Every node's id and name, and those of the twin points that it stands for."""
        twins = dict(self.survey.twins if self.survey else ())
        return frozenset(self.node_index).union((node.name for node in self.nodes), twins)

    @cached_property
    def ends(self) -> Ints:
        """The positions of each link's source and target."""
        ids = chain.from_iterable(map(attrgetter("source", "target"), self.links))
        return frozen(np.fromiter(map(self.node_index.__getitem__, ids), np.int64).reshape(-1, 2))

    @cached_property
    def links_at(self) -> tuple[tuple[int, ...], ...]:
        """The links that end at each node."""
        found: list[list[int]] = [[] for _ in self.nodes]
        for link, ends in enumerate(self.ends.tolist()):
            for node in set(ends):
                found[node].append(link)
        return tuple(map(tuple, found))

    @cached_property
    def unlinked(self) -> tuple[int, ...]:
        """The nodes that are on no link."""
        return tuple(node for node, links in enumerate(self.links_at) if not links)

    @cached_property
    def sites(self) -> tuple[int, ...]:
        """The nodes that connections run between: those on a link, but for mere junctions if two others are left."""
        linked = tuple(node for node, links in enumerate(self.links_at) if links)
        sites = tuple(node for node in linked if self.nodes[node].attributes.get(SITE_FIELD) != "no")
        return sites if len(sites) > 1 else linked

    @cached_property
    def part_of(self) -> Ints:
        """Each node's connected part, numbered from the longest, or -1 if it is on no link."""
        first, ends = [-1] * len(self.nodes), self.ends.tolist()
        for start, links in enumerate(self.links_at):
            waiting = [start] if links else []
            while waiting:
                if first[node := waiting.pop()] < 0:
                    first[node] = start
                    for link in self.links_at[node]:
                        waiting += ends[link]
        labels = np.array(first, np.int64)
        km = np.bincount(labels[self.ends[:, 0]], np.nan_to_num(self.km, nan=1.0), len(labels))
        parts, number = np.unique(labels[labels >= 0]), np.full(len(labels) + 1, -1, np.int64)
        number[parts[np.argsort(-km[parts], kind="stable")]] = np.arange(len(parts))
        return frozen(number[labels])

    @cached_property
    def _steps(self) -> tuple[list[str], list[str], list[int], list[float], bool]:
        """For `walk`: the ids of nodes and links; each link's ends, xor-ed, and km; whether any has wavelengths."""
        ids = [[each.id for each in things] for things in (self.nodes, self.links)]
        has_lists = any(link.wavelengths is not None for link in self.links)
        return ids[0], ids[1], (self.ends[:, 0] ^ self.ends[:, 1]).tolist(), self.km.tolist(), has_lists

    @cached_property
    def groups(self) -> Mapping[str, tuple[int, ...]]:
        """The shared risk groups that the links declare, by name."""
        found = defaultdict(list)
        for position, link in enumerate(self.links):
            for name in dict.fromkeys(link.srlg):
                found[name].append(position)
        return MappingProxyType({name: tuple(links) for name, links in found.items()})

    @cached_property
    def _positions(self) -> dict[str, Coordinates | None]:
        return {node.id: node.position for node in self.nodes}

    def route_of(self, link: Link) -> tuple[Coordinates, ...]:
        """The link's polyline from source to target, or nothing if an end has no coordinates."""
        start, end = self._positions[link.source], self._positions[link.target]
        if start is None or end is None:
            return ()
        if link.points and link.points[0] == start and link.points[-1] == end and len(link.points) > 1:
            return tuple(link.points)
        inner = link.points[1:] if link.points[:1] == (start,) else link.points
        return (start, *(inner[:-1] if inner[-1:] == (end,) else inner), end)

    @cached_property
    def polylines(self) -> Polylines:
        return Polylines.of(self.surface, [self.route_of(link) for link in self.links])

    @cached_property
    def km(self) -> Floats:
        """Each link's stated length, else its drawn one, else NaN."""
        drawn = np.where(np.diff(self.polylines.starts) > 0, self.polylines.lengths_km(), np.nan)
        stated = np.array([link.km for link in self.links], np.float64)
        return frozen(np.where(np.isnan(stated), drawn, stated))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of what a hazard's effect depends on: the links, their ends and their routes."""
        links = []
        for link in self.links:
            route = [(round(x * 1e6), round(y * 1e6)) for x, y in self.route_of(link)]
            links.append((link.id, min((link.source, link.target, route), (link.target, link.source, route[::-1]))))
        return hashlib.sha256(json.dumps([self.planar, sorted(links)]).encode()).hexdigest()[:32]

    @cached_property
    def _by_spelling(self) -> tuple[dict[str, list[int]], ...]:
        tables: tuple[dict[str, list[int]], ...] = (defaultdict(list), defaultdict(list), defaultdict(list))
        for position, node in enumerate(self.nodes):
            for table, key in zip(tables, (node.name, node.id.casefold(), node.name.casefold()), strict=True):
                table[key].append(position)
        for spelling, id in self.survey.twins if self.survey else ():
            if id in self.node_index:
                tables[2].setdefault(spelling.casefold(), [self.node_index[id]])
        return tables

    def find_node(self, wanted: str | int) -> int:
        """The position of a node given by id or by name. An exact spelling wins over one in another letter case."""
        text = _but_for_line_ends(str(wanted), self.node_index)
        if text in self.node_index:
            return self.node_index[text]
        text = text.strip()
        for table, key in zip(self._by_spelling, (text, text.casefold(), text.casefold()), strict=True):
            matches = table.get(key, [])
            if len(matches) == 1:
                return matches[0]
            if matches:
                ids = listed(self.nodes[match].id for match in matches)
                raise InputError(f"{len(matches)} nodes are called {quoted(text)}", f"Give one of their ids: {ids}.")
        remedy = suggestion(text, sorted(self.node_spellings), "`sharedrisk info` lists the nodes.")
        raise InputError(f"there is no node {quoted(text)} in {self.source or 'the network'}", remedy)

    def find_links(self, wanted: Sequence[str]) -> list[int]:
        try:
            return list(map(self.link_index.__getitem__, wanted))
        except KeyError:
            return list(map(self.find_link, wanted))

    def find_link(self, wanted: str | int) -> int:
        """The position of a link given by id."""
        text = str(wanted)
        if text not in self.link_index:
            text = self.former.merged.get(text, text) if self.former else text
            text = _but_for_line_ends(text, self.link_index)
        if text not in self.link_index:
            remedy = suggestion(text, self.link_index, "`sharedrisk info` lists the links.")
            if self.former and text in self.former.network.link_index:
                remedy = "If it was left out for its status, `include_status=all` keeps it."
            raise InputError(f"there is no link {quoted(text)} in {self.source or 'the network'}", remedy)
        return self.link_index[text]

    def to_networkx(self) -> Any:
        """A NetworkX `MultiGraph`, with the links' ids as keys, that reads back as the same network."""
        # Writing belongs to a layer above, which only this convenience reaches.
        return import_module("sharedrisk.formats.writing.graphs").as_networkx(self)

    def backup_hours_of(self, link: Link, usual: float) -> list[float]:
        """At each of its ends."""
        ends = (self.nodes[self.node_index[id]] for id in (link.source, link.target))
        stated = (link.attributes.get(f"{BACKUP_HOURS} {node.id}", node.backup_hours) for node in ends)
        return [usual if hours is None else float(hours) for hours in stated]

    def link_label(self, link: int) -> str:
        source, target = self.ends[link]
        return f"{self.nodes[source].name} – {self.nodes[target].name}"

    def require_earth(self, purpose: str) -> None:
        if self.planar:
            cause = f"{purpose} is placed by longitude and latitude, and the network has plain x, y coordinates"
            raise InputError(cause, "Give the nodes geographic coordinates.", self.source)
        self.require_places(purpose)

    def require_places(self, purpose: str) -> None:
        """Refuse work that needs geography if a linked node has no coordinates."""
        unplaced = [
            f"{node.name} (id {node.id})" if node.name != node.id else node.id
            for node, links in zip(self.nodes, self.links_at, strict=True)
            if links and node.position is None
        ]
        if unplaced:
            raise InputError(
                f"{purpose} needs coordinates, which are missing for {counted(len(unplaced), 'node')}: "
                f"{listed(unplaced)}",
                "Add them, or pass `unplaced=drop` to leave these nodes out, or `unplaced=between` to put each among "
                "its neighbours.",
                self.source,
            )


def _but_for_line_ends(text: str, ids: Mapping[str, int]) -> str:
    """Programs change the line ends inside an id as they save it."""
    if text in ids or len(lines := text.splitlines()) < 2:
        return text
    return next((id for id in ids if id.splitlines() == lines), text)
