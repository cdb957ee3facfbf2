"""An end that lies off the network: where to join it, and the tails to build."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from sharedrisk.analyses.route.quote import Sites
from sharedrisk.formats.fields import is_on_earth
from sharedrisk.formats.files import FileName
from sharedrisk.formats.gis.opening import read_lines
from sharedrisk.geometry.polylines import Coordinates, Polylines
from sharedrisk.model.changes import Change, apply_changes
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import BESIDE, Network, Node
from sharedrisk.model.places import Places
from sharedrisk.model.risks import RiskModel
from sharedrisk.planning.investing.new_links import Tariff, rerouted
from sharedrisk.results.units import figure
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.search import Wanted, search
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import starts_of
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study, on_network
from sharedrisk.topology.naming import unique
from sharedrisk.topology.spots import Spot, nearest_node, nearest_on_links, point_in, split_at, spot_on

_NEAR_KM, _FARTHEST_KM = 100.0, 500.0
_AT_SITE_KM = 0.01
_MOST_LINKS = 6
_REACH, _LEAST_REACH_KM = 3.0, 30.0
"""Tails are tried up to so many times the shortest, or so much longer."""
_TRIED = (1, 2, 3, 5, 100)
"""So many of the nearest places at each end."""
WORTH_MORE = 1.25
"""Longer tails are chosen only if the shorter ones give so many times their downtime."""
_EFFORT = 200_000


@dataclass(frozen=True)
class Tail:
    """A link to build, from a customer's place to the network."""

    node: str
    """Where it joins: a node of the map, or a new splice on `span`."""
    km: float
    cost: float
    link: str
    """Its id in the route's paths."""
    end: str
    """The customer's node."""
    span: str | None
    position: Coordinates
    place: str
    """Where it joins, in words."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"position": list(self.position)}


def points_among(network: Network, run: Run, name: str, given: Sites) -> Sites | Node:
    """A node that the network lacks if this end is a place off it, and else the end as it was given."""
    items = [given] if isinstance(given, str | int) else list(given or ())
    if len(items) == 2 and all(isinstance(item, float) for item in items):
        items = [f"{items[0]:f},{items[1]:f}"]
    points = [point for item in items if item not in network.node_spellings and (point := point_in(item))]
    if not points:
        return given
    if len(items) > 1:
        raise InputError(f"`{name}` has a point and further places", "Give one point, or sites only.")
    network.require_places("a quote from a point")
    point = _in_order(network, run, f"`{name}` {quoted(items[0])}", points[0])
    node, km = nearest_node(network, point)
    if km < _AT_SITE_KM and network.links_at[node]:
        return network.nodes[node].id
    (id,) = unique(["{:g},{:g}".format(*(round(value, 4) for value in point))], network.node_spellings)
    return Node(f"{id} ({'from' if name == 'origins' else 'to'})", id, *point)


def _in_order(network: Network, run: Run, what: str, point: Coordinates) -> Coordinates:
    if network.planar:
        return point
    turned = point[1], point[0]
    km, other = (nearest_on_links(network, each)[0].min() if is_on_earth(each) else np.inf for each in (point, turned))
    if km > _NEAR_KM >= other or km > _FARTHEST_KM >= other:
        run.note(f"{what} was read with latitude first, since only that lies near the network.")
        return turned
    if km > _FARTHEST_KM:
        where = f"lies {km:,.0f} km from the network" if np.isfinite(km) else "is no place on Earth"
        raise InputError(f"{what} {where}", "Give longitude and latitude in degrees; west and south are negative.")
    return point


def with_tails(
    study: Study, run: Run, ends: Sequence[Node], rules: Rules, tariff: Tariff, along: FileName | None
) -> tuple[Study, tuple[Tail, ...]]:
    """The study with these ends joined to it. The rules are those on the network as it is."""
    network = study.network
    if study.layers or not study.can_change:
        raise InputError("tails cannot be added to two layers or a finished model", "Give the fibres and the hazards.")
    if ends[0].position == ends[1].position:
        raise InputError("the connection starts and ends at one place", "Give two.")
    with run.quietly():
        risks = study.risk_model(run)
    offered = [
        (end, spot) for end in ends if end.id not in network.node_index for spot in _spots(network, end, ends, rules)
    ]
    grown, tails = _joined(network, offered, tariff, along)
    chosen = _chosen(study, run, risks, grown, tails, ends, rules)
    grown, tails = _joined(
        network, [each for each in offered if (each[0].id, each[1].position) in chosen], tariff, along
    )
    return on_network(study, grown), tails


def _spots(network: Network, end: Node, ends: Sequence[Node], rules: Rules) -> list[Spot]:
    """The nearest place on each near link, with their ends; and for a pair, one to each side on the nearest."""
    assert end.position
    km, along = nearest_on_links(network, end.position)
    km[list(rules.avoided)] = np.inf
    part = network.part_of[network.ends[:, 0]]
    if known := [network.node_index[each.id] for each in ends if each.id in network.node_index]:
        km[part != network.part_of[known[0]]] = np.inf
    else:
        # Of a map in pieces: the piece that is nearest to both.
        near = np.full((2, part.max() + 1), np.inf)
        for row, each in zip(near, ends, strict=True):
            np.minimum.at(row, part, nearest_on_links(network, each.position or (0, 0))[0])
        km[part != near.sum(axis=0).argmin()] = np.inf
    if not np.isfinite(km.min()):
        raise InputError("no link that may be used leads to the other end", "Give a site that is on the network.")
    reach = max(_REACH * km.min(), km.min() + _LEAST_REACH_KM)
    links = [link for link in np.argsort(km, kind="stable")[:_MOST_LINKS].tolist() if km[link] <= reach]
    wanted = [(link, along[link]) for link in links] + [(links[0], 0.0), (links[0], np.inf)]
    aside = max(km.min() / 2, 0.2)
    wanted += [(links[0], along[links[0]] + step * aside) for n in range(1, rules.paths) for step in (n, -n)]
    spots: dict[Coordinates, tuple[float, Spot]] = {}
    for spot in (spot_on(network, link, float(at)) for link, at in wanted):
        away = float(network.surface.distance_km(*network.surface.embed([end.position, spot.position])))
        spots.setdefault(spot.position, (away, spot))
    return [spot for away, spot in sorted(spots.values(), key=lambda each: each[0]) if away <= reach]


def _joined(
    network: Network, offered: Sequence[tuple[Node, Spot]], tariff: Tariff, along: FileName | None
) -> tuple[Network, tuple[Tail, ...]]:
    split, nodes = split_at(network, [spot for _, spot in offered])
    split, surface = replace(split, nodes=[*split.nodes, *dict.fromkeys(end for end, _ in offered)]), network.surface
    ids = unique([f"tail {number + 1}" for number in range(len(offered))], split.link_index)
    lines = Polylines.of(surface, [(end.position or (0, 0), spot.position) for end, spot in offered])
    changes = [
        Change(id, "add-link", cost, source=end.id, target=node)
        for id, (end, _), node, cost in zip(ids, offered, nodes, tariff.costs(lines), strict=True)
    ]
    if along is not None:
        roads = None if os.fspath(along) == "land" else read_lines(along, network.planar)
        changes = rerouted(split, changes, tariff, roads)
        if {change.source for change in changes} != {end.id for end, _ in offered}:
            cause = "its lines do not lead from the point to the network"
            raise InputError(cause, "Give more roads, or `along=land`.", os.fspath(along))
    spots = dict(zip(ids, (spot for _, spot in offered), strict=True))
    # With a vertex in its middle a tail is a drawn route, and so is searched for shared trenches.
    tips = lines.tips()
    middles = surface.coordinates(surface.between(tips[:, 0], tips[:, 1], np.full(len(tips), 0.5))).tolist()
    straight = {
        id: (end.position or (0, 0), middle, spot.position)
        for id, (end, spot), middle in zip(ids, offered, middles, strict=True)
    }
    changes = [
        replace(
            change,
            geometry=change.geometry or straight[change.id],
            link_fields={"attributes": {BESIDE: network.links[spots[change.id].link].id}},
        )
        for change in changes
    ]
    grown, places = apply_changes(split, changes), Places(network)

    def tail(change: Change) -> Tail:
        spot, km = spots[change.id], grown.km.item(grown.link_index[change.id])
        span = network.links[spot.link].id if spot.node is None else None
        splice = f"{change.target}, {figure(spot.along)} km along {places.link(spot.link)}"
        place = splice if spot.node is None else network.nodes[spot.node].name
        return Tail(str(change.target), km, change.cost, change.id, str(change.source), span, spot.position, place)

    return grown, tuple(map(tail, changes))


def _chosen(
    study: Study, run: Run, risks: RiskModel, grown: Network, tails: Sequence[Tail], ends: Sequence[Node], rules: Rules
) -> set[tuple[str, Coordinates]]:
    """The shortest tails that give nearly the least downtime. For this choice a piece fails with its whole span."""
    old, first_tail = risks.network, len(grown.links) - len(tails)
    parents = [old.link_index.get(k.id, old.link_index.get(str(k.attributes.get(BESIDE)))) for k in grown.links]
    pieces = LinkSets(starts_of(np.bincount(np.array(parents[:first_tail]))), np.arange(first_tail, dtype=np.int32))
    inside = pieces.take(risks.sets.links.astype(np.int64))
    sets = LinkSets(inside.starts[risks.sets.starts], inside.links)
    everyday = np.zeros(len(grown.links)) if risks.per_event else study.without_hazards(grown).everyday
    model = RiskModel(grown, risks.basis, sets, risks.weights, everyday)
    banned = frozenset(grown.link_index[old.links[link].id] for link in rules.avoided)
    by_end = [sorted((tail for tail in tails if tail.end == end.id), key=lambda tail: tail.km) for end in ends]
    wanted = Wanted.of(np.array([[grown.node_index[end.id] for end in ends]]))
    tried = []
    for counts in product(*({min(max(count, rules.paths), len(own)) for count in _TRIED} for own in by_end)):
        left_out = (grown.link_index[tail.link] for own, n in zip(by_end, counts, strict=True) for tail in own[n:])
        loose = Rules(rules.paths, "none", max_km=rules.max_km, avoided=banned.union(left_out))
        found = search(Task(model, loose, run.work, run.seed), None, wanted, _EFFORT)
        used = {grown.links[link].id for path in found.paths(0) for link in path}
        kept = [tail for own in by_end for tail in sorted(own, key=lambda tail: tail.link not in used)[: rules.paths]]
        tried.append((found.unavailability.item(0), sum(tail.km for tail in kept), kept))
    least = min(down for down, _, _ in tried)
    best = min((each for each in tried if each[0] <= WORTH_MORE * least), key=lambda each: (each[1], each[0]))
    return {(tail.end, tail.position) for tail in best[2]}
