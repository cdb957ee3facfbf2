"""Places on a network's links: the nearest to a point, and the network with nodes at some of them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.network import BESIDE, Network, Node
from sharedrisk.model.survey import SITE_FIELD
from sharedrisk.runtime.arrays import Floats
from sharedrisk.topology.naming import unique
from sharedrisk.topology.pieces import Piece, link_of

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_POINT = re.compile(f"{_NUMBER},{_NUMBER}")
_AT_NODE_KM = 0.05


class Spot(NamedTuple):
    link: int
    along: float
    """The drawn km from the link's source."""
    position: Coordinates
    node: int | None
    """If it lies at one."""


def point_in(text: object) -> Coordinates | None:
    found = _POINT.fullmatch(text) if isinstance(text, str) else None
    return (float(found[1]), float(found[2])) if found else None


def nearest_on_links(network: Network, position: Coordinates) -> tuple[Floats, Floats]:
    """By link: how far away it is, and how far along it the nearest place lies. Infinite for one with no route."""
    lines, surface = network.polylines, network.surface
    (line, a, b), (place,) = lines.segments(), surface.embed([position])
    share = np.clip(((place - a) * (b - a)).sum(axis=1) / np.maximum(((b - a) ** 2).sum(axis=1), 1e-300), 0, 1)
    apart, lengths = surface.distance_km(surface.between(a, b, share), place), surface.distance_km(a, b)
    before = lengths.cumsum() - lengths
    order = np.lexsort((apart, line))
    links, first = np.unique(line[order], return_index=True)
    km, along = np.full(len(lines), np.inf), np.zeros(len(lines))
    km[links], along[links] = apart[order[first]], (before + share * lengths)[order[first]] - before[first]
    return km, along


def nearest_node(network: Network, position: Coordinates) -> tuple[int, float]:
    """With its distance."""
    placed = [number for number, node in enumerate(network.nodes) if node.position]
    places = network.surface.embed([position, *(network.nodes[number].position or () for number in placed)])
    km = network.surface.distance_km(places[1:], places[0])
    return placed[int(km.argmin())], float(km.min())


def spot_on(network: Network, link: int, along: float) -> Spot:
    points = network.polylines.stretch(link, 0, np.inf)
    km = float(network.surface.distance_km(points[:-1], points[1:]).sum())
    if min(along, km - along) < _AT_NODE_KM:
        side = int(along > km / 2)
        node = network.ends.item(link, side)
        return Spot(link, side * km, network.nodes[node].position or (0, 0), node)
    x, y = network.surface.coordinates(network.polylines.stretch(link, along, along)[:1])[0].round(6).tolist()
    return Spot(link, along, (x, y), None)


def split_at(network: Network, spots: Sequence[Spot]) -> tuple[Network, list[str]]:
    """The network with a node at each spot, and those nodes' ids. A link's pieces take its place in the order."""
    inner = list(dict.fromkeys(spot for spot in spots if spot.node is None))
    ids = unique([f"splice {number + 1}" for number in range(len(inner))], network.node_spellings)
    made = {
        spot: Node(id, "", *spot.position, attributes={SITE_FIELD: "no"}) for spot, id in zip(inner, ids, strict=True)
    }
    on_link: dict[int, list[Spot]] = defaultdict(list)
    for spot in sorted(inner):
        on_link[spot.link].append(spot)
    links, drawn = [], network.polylines.lengths_km()
    for number, link in enumerate(network.links):
        if number not in on_link:
            links.append(link)
            continue
        stops = [(0.0, link.source), *((s.along, made[s].id) for s in on_link[number]), (drawn[number], link.target)]
        names = unique([f"{link.id}/{part + 1}" for part in range(len(stops) - 1)], network.link_index)
        for name, ((start, source), (end, target)) in zip(names, pairwise(stops), strict=True):
            route = network.surface.coordinates(network.polylines.stretch(number, start, end)).round(6).tolist()
            if link.points and len(route) == 2:
                # With a vertex in its middle it stays a drawn route, and so keeps its shared trenches.
                middle = network.polylines.stretch(number, start, (start + end) / 2)[-1:]
                route.insert(1, network.surface.coordinates(middle).round(6).tolist()[0])
            piece = Piece(number, start / drawn[number], end / drawn[number], False, (0, 0), list(map(tuple, route)))
            part = link_of(network, [piece], name, source, target)
            links.append(replace(part, attributes={**part.attributes, BESIDE: link.id}))
    joined = [made[spot].id if spot.node is None else network.nodes[spot.node].id for spot in spots]
    return replace(network, nodes=[*network.nodes, *made.values()], links=links), joined
