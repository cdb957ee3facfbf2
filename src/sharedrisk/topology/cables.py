"""The lines of a map as whole cables, so that neither their order nor where they were cut into features matters."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.network import Network
from sharedrisk.model.survey import Survey
from sharedrisk.topology.chains import Chain, chains_of, turned
from sharedrisk.topology.line_index import LineIndex


@dataclass(frozen=True, slots=True)
class CableStretch:
    """One of the network's links, as part of a cable."""

    link: int
    backwards: bool
    start_km: float
    end_km: float
    end_node: int


@dataclass(frozen=True, slots=True)
class Cable:
    start_node: int
    stretches: list[CableStretch]
    route: list[Coordinates]

    @property
    def ends(self) -> tuple[int, int]:
        return self.start_node, self.stretches[-1].end_node


def cables_of(network: Network, survey: Survey, kept: Container[int]) -> tuple[list[Cable], list[Cable]]:
    """The cables, which end at any node that is `kept`, and the copies of those that are drawn twice. The network's
    nodes must be in the order of their places."""
    routes = {n: network.route_of(link) for n, link in enumerate(network.links) if link.id not in survey.undrawn_links}
    links = sorted(filter(routes.get, routes), key=routes.__getitem__)
    lines, nodes = LineIndex(network.surface, [routes[link] for link in links]), network.ends[links].ravel().tolist()

    lengths = lines.km.tolist()

    def courses(chains: list[Chain]) -> list[tuple[float, ...]]:
        """Of each: its ends, its length, and a place that tells it from others with those."""
        heads, thirds = [], np.zeros((2, len(chains)))
        for number, chain in enumerate(chains):
            ends_km = list(accumulate(lengths[tip // 2] for tip in chain))
            place = min(bisect_left(ends_km, ends_km[-1] / 3), len(chain) - 1)
            tip, left = chain[place], ends_km[place] - ends_km[-1] / 3
            thirds[:, number] = tip // 2, left if tip % 2 else lengths[tip // 2] - left
            heads.append((nodes[chain[0]], nodes[chain[-1] ^ 1], ends_km[-1]))
        points = lines.at(thirds[0].astype(np.int64), thirds[1]).round(9).tolist() if chains else []
        rounded = np.round([km for _, _, km in heads], 5).tolist()
        return [(*head[:2], km, *point) for head, km, point in zip(heads, rounded, points, strict=True)]

    def cable(chain: Chain) -> Cable:
        marks = [0.0, *accumulate(lengths[tip // 2] for tip in chain)]
        route = list(routes[links[chain[0] // 2]][:: -1 if chain[0] % 2 else 1][:1])
        stretches = []
        for place, tip in enumerate(chain):
            route += routes[links[tip // 2]][:: -1 if tip % 2 else 1][1:]
            stretches.append(
                CableStretch(links[tip // 2], bool(tip % 2), marks[place], marks[place + 1], nodes[tip ^ 1])
            )
        return Cable(nodes[chain[0]], stretches, route)

    chains = chains_of(lines, nodes, survey.snap_km, lambda tip, _: nodes[tip] not in kept)
    for number, chain in enumerate(chains):
        if nodes[chain[0]] == nodes[chain[-1] ^ 1]:
            forward, backward = courses([chain, turned(chain)])
            chains[number] = turned(chain) if backward < forward else chain
    ways = courses(chains)
    alike, copies = Counter(ways), []
    distinct: dict[tuple[tuple[float, ...], str], Cable] = {}
    for way, found in zip(ways, map(cable, chains), strict=True):
        if distinct.setdefault((way, _fields(network, survey, found) if alike[way] > 1 else ""), found) is not found:
            copies.append(found)
    return [distinct[key] for key in sorted(distinct)], copies


def _fields(network: Network, survey: Survey, cable: Cable) -> str:
    links = (network.links[stretch.link] for stretch in cable.stretches)
    bare = (replace(k, id="" if k.id in survey.unnamed_links else k.id, source="", target="", points=()) for k in links)
    return repr(sorted(set(map(repr, bare))))
