"""New links that nobody listed: straight ones between sites, and bends of those."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from sharedrisk.geometry.polylines import Polylines
from sharedrisk.geometry.sea import sea_km
from sharedrisk.geometry.surface import SPHERE
from sharedrisk.model.changes import Change
from sharedrisk.model.errors import InputError
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Floats, Ints

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_MOST_LINKS = 50_000
_USUAL_LINKS_A_SITE = 8
_USUAL_LINKS = 4000
_BENDS = {"left": 0.15, "right": -0.15, "far-left": 0.35, "far-right": -0.35}
"""How far the middle moves aside, as a share of the length. That adds 4 % and 22 % to it."""


@dataclass(frozen=True)
class Tariff:
    per_km: float = 1.0
    per_sea_km: float | None = None
    fixed: float = 0.0
    least: float = 0.0

    def costs(self, lines: Polylines, detour: float = 1.0, wet_km: Floats | None = None) -> list[float]:
        at_sea: Floats | float = 0.0
        if self.per_sea_km is not None:
            at_sea = (sea_km(lines) if wet_km is None else wet_km) * (self.per_sea_km - self.per_km)
        return np.maximum(self.fixed + detour * (self.per_km * lines.lengths_km() + at_sea), self.least).tolist()


def _sites(network: Network) -> tuple[Ints, "KDTree"]:
    from scipy.spatial import KDTree

    network.require_places("proposing new links")
    sites = np.array([node for node in sorted(network.sites + network.unlinked) if network.nodes[node].position])
    return sites, KDTree(network.surface.embed([network.nodes[site].position or () for site in sites]))


def usual_link_km(network: Network) -> float:
    """A round length that makes some eight new links a site."""
    sites, tree = _sites(network)
    chords = tree.query(tree.data, list(range(1, min(len(sites), 100) + 1)))[0][:, 1:].ravel()
    rank = min(2 * min(_USUAL_LINKS_A_SITE * len(sites), _USUAL_LINKS) + 2 * len(network.links), len(chords)) - 1
    km = 1.0001 * float(network.surface.km_of(np.sort(chords)[rank])) if len(chords) else 0.0
    step = 10.0 ** (math.floor(math.log10(km or 1)) - 1)
    return max(math.ceil(km / step), 1) * step


def straight_links(network: Network, max_km: float, tariff: Tariff, taken: Container[str] = ()) -> list[Change]:
    """Every one under a length between two sites that have no link yet."""
    sites, tree = _sites(network)
    reach = float(network.surface.chord(max_km))
    if (count := (tree.count_neighbors(tree, reach) - len(sites)) // 2) > _MOST_LINKS:
        raise InputError(f"`max_link_km` makes {count:,} new links", f"Give a length that makes up to {_MOST_LINKS:,}.")
    near = tree.query_pairs(reach, output_type="ndarray")
    near = near[network.surface.distance_km(tree.data[near[:, 0]], tree.data[near[:, 1]]) < max_km]
    linked = set(map(frozenset, network.ends.tolist()))
    pairs = [pair for pair in sorted(sites[near].tolist()) if frozenset(pair) not in linked]
    ends = [(network.nodes[one], network.nodes[other]) for one, other in pairs]
    lines = Polylines.of(network.surface, [[node.position or (0, 0) for node in pair] for pair in ends])
    changes: dict[str, Change] = {}
    for (source, target), cost in zip(ends, tariff.costs(lines), strict=True):
        id = f"new-{source.id}-{target.id}"
        while id in network.link_index or id in taken or id in changes:
            id += "_"
        changes[id] = Change(id, "add-link", cost, source=source.id, target=target.id)
    return list(changes.values())


def usual_detour(network: Network) -> float:
    """How much longer than straight the network's own drawn routes are."""
    lines = network.polylines
    drawn = np.flatnonzero(np.diff(lines.starts) > 2)
    straight = network.surface.distance_km(lines.points[lines.starts[drawn]], lines.points[lines.starts[drawn + 1] - 1])
    return max(float(lines.lengths_km()[drawn].sum() / straight.sum()), 1.0) if straight.sum() else 1.0


def rerouted(network: Network, straight: Sequence[Change], tariff: Tariff, roads: Sequence[Any] | None) -> list[Change]:
    """Each link along the roads, or with none over land. One that lies mostly at sea is a sea cable."""
    from sharedrisk.geometry.overland import along_roads, over_land

    if not straight:
        return []
    placed = [node for node in network.nodes if node.position]
    places, number = np.array([node.position for node in placed]), {node.id: n for n, node in enumerate(placed)}
    pairs = np.array([(number[str(change.source)], number[str(change.target)]) for change in straight])
    routes: Sequence[Any] = [()] * len(pairs)
    if roads is not None:
        routes = along_roads(network.surface, roads, places, pairs)
    elif not network.planar:
        routes = over_land(places, pairs, float(SPHERE.distance_km(*map(SPHERE.embed, places[pairs.T])).max()))
    kept = [row for row, route in enumerate(routes) if route is not None]
    lines = Polylines.of(network.surface, [routes[row] or places[pairs[row]].tolist() for row in kept])
    detour, drawn = usual_detour(network) if roads is None else 1.0, lines.lengths_km()
    wet_km = sea_km(lines)
    columns = zip(kept, tariff.costs(lines, detour, wet_km), drawn.tolist(), (2 * wet_km > drawn).tolist(), strict=True)
    return [
        replace(
            straight[row],
            cost=cost,
            geometry=routes[row],
            km=round(detour * km, 3) if detour > 1 else None,
            installation="submarine" if is_at_sea else None,
        )
        for row, cost, km, is_at_sea in columns
    ]


def bends(network: Network, straight: Sequence[Change], tariff: Tariff, taken: Container[str]) -> list[Change]:
    """Each link with its middle moved aside, a little and much, to either side."""
    surface, found = network.surface, []
    for change in straight:
        start, end = (
            network.nodes[network.node_index[str(id)]].position or (0, 0) for id in (change.source, change.target)
        )
        one, other = surface.embed([start, end])
        middle: Floats = (one + other) / 2
        aside = np.cross((0, 0, 1) if surface.planar else middle, other - one)
        for name, share in _BENDS.items() if start != end else ():
            x, y = surface.coordinates((middle + share * aside)[None])[0].round(5).tolist()
            if (id := f"{change.id}-{name}") not in taken:
                found.append(replace(change, id=id, geometry=(start, (x, y), end)))
    costs = tariff.costs(Polylines.of(surface, [change.geometry for change in found]))
    return [replace(change, cost=cost) for change, cost in zip(found, costs, strict=True)]
