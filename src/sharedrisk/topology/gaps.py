"""The narrowest gaps that a map leaves open."""

from dataclasses import dataclass

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Floats, Ints
from sharedrisk.topology.building import JUNCTION_SNAP_KM, survey_of
from sharedrisk.topology.line_index import Feet, LineIndex

_WIDEST = 10
"""Within one part, a gap of up to this many times the snapping distance may be a slip of the pen."""
_DETOUR = 5
"""The way round must be this many times as long as a gap, or the gap is just the length of a short spur."""


@dataclass(frozen=True)
class Gap:
    """From a node to the nearest place on a link that it is not joined to."""

    node: int
    link: int
    position: Coordinates
    km: float
    between_parts: bool
    """Whether closing it joins two parts. If not, it closes a ring or brings in a node that is on no link."""


def narrowest_gaps(network: Network) -> list[Gap]:
    """The narrowest from each part but the largest, and then those at dead ends and at nodes on no link."""
    survey = survey_of(network)
    links = np.array(
        [n for n, k in enumerate(network.links) if k.id not in survey.undrawn_links and network.route_of(k)]
    )
    nodes = np.array([n for n, node in enumerate(network.nodes) if node.position])
    if not len(links):
        return []
    lines = LineIndex(network.surface, [network.route_of(network.links[link]) for link in links])
    places = network.surface.embed([node.position or (0, 0) for node in network.nodes])
    reach_km = _WIDEST * max(survey.snap_km, JUNCTION_SNAP_KM)
    found = _between_parts(network, lines, links, places, nodes)
    found += _at_loose_ends(network, lines, links, places, nodes, reach_km)
    distinct: dict[frozenset[int], Gap] = {}
    for gap in sorted(found, key=lambda gap: (not gap.between_parts, gap.km, gap.node)):
        own = network.links_at[gap.node]
        parts = frozenset((-1 - network.part_of[gap.node], -1 - network.part_of[network.ends[gap.link, 0]]))
        key = parts if gap.between_parts else frozenset((own[0] if own else len(network.links) + gap.node, gap.link))
        distinct.setdefault(key, gap)
    return list(distinct.values())


def _between_parts(network: Network, lines: LineIndex, links: Ints, places: Floats, nodes: Ints) -> list[Gap]:
    part, link_part = network.part_of, network.part_of[network.ends[links, 0]]
    nodes = nodes[part[nodes] > 0]
    if not len(nodes):
        return []
    points, line = lines.samples()
    km = network.surface.km_of(_chords_to_others(places[nodes], part[nodes], points, link_part[line]))
    order = np.lexsort((km, part[nodes]))
    rank = np.arange(len(order)) - np.searchsorted(part[nodes[order]], part[nodes[order]])
    tried = order[(rank < _WIDEST) & np.isfinite(km[order])]
    feet = lines.near(places[nodes[tried]], km[tried] * 1.001 + 1e-9)
    feet = feet._replace(place=nodes[tried][feet.place])
    feet = feet.take(link_part[feet.line] != part[feet.place])
    return _nearest(network, links, feet, part[feet.place])


def _chords_to_others(places: Floats, labels: Ints, points: Floats, point_labels: Ints) -> Floats:
    """From each place to the nearest point with another label. Two labels differ in some bit, so few trees do."""
    from scipy.spatial import KDTree

    chords = np.full(len(places), np.inf)
    for bit in range(int(labels.max(initial=0)).bit_length() and int(point_labels.max(initial=1)).bit_length()):
        for side in (0, 1):
            asking = (labels >> bit) & 1 == side
            tree = KDTree(points[(point_labels >> bit) & 1 != side], balanced_tree=False)
            chords[asking] = np.minimum(chords[asking], tree.query(places[asking])[0])
    return chords


def _at_loose_ends(
    network: Network, lines: LineIndex, links: Ints, places: Floats, nodes: Ints, reach_km: float
) -> list[Gap]:
    nodes = nodes[np.bincount(network.ends.ravel(), minlength=len(network.nodes))[nodes] < 2]
    own = np.array([(*network.links_at[node], -1)[0] for node in nodes], np.int64)
    feet = lines.near(places[nodes], np.where(own < 0, reach_km, np.minimum(reach_km, network.km[own] / _DETOUR)))
    feet = feet.take(links[feet.line] != own[feet.place])
    return _nearest(network, links, feet._replace(place=nodes[feet.place]), feet.place)


def _nearest(network: Network, links: Ints, feet: Feet, groups: Ints) -> list[Gap]:
    order = np.lexsort((feet.place, feet.km, groups))
    feet = feet.take(order[np.unique(groups[order], return_index=True)[1]])
    part, positions = network.part_of, network.surface.coordinates(feet.point).tolist()
    return [
        Gap(node, link, (x, y), km, bool(0 <= part[node] != part[network.ends[link, 0]]))
        for node, link, (x, y), km in zip(
            feet.place.tolist(), links[feet.line].tolist(), positions, feet.km.tolist(), strict=True
        )
    ]
