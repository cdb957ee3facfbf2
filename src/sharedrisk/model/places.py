"""Places as a planner names them: by the sites that they are at or near."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Floats, Ints, SmallInts

_KIND_OF_SITE = re.compile(r"(?<=\w{3}) (site|exchange|station|pop|node)$", re.IGNORECASE)
_REGION_KM = 75.0, 300.0
_REGIONS_ACROSS = 6


class Places:
    def __init__(self, network: Network) -> None:
        self._network = network

    def node(self, node: int) -> str:
        """A junction goes by the nearest site."""
        nodes = self._network.nodes
        if node in self._is_site or nodes[node].position is None or not len(self._sites):
            return self._short(nodes[node].name)
        return f"near {self.nearest_site(self._points[[node]])}"

    def near(self, region: int) -> str:
        """What follows a cause. The number of nodes stands for the whole network."""
        return f" near {self.node(region)}" if region < len(self._network.nodes) else " anywhere"

    def nearest_site(self, point: Floats) -> str:
        return self._short(self._network.nodes[self._nearest(self._sites, point)[0]].name)

    def _short(self, name: str) -> str:
        """ "Garissa Exchange" is "Garissa", unless another site would be too."""
        stem = _KIND_OF_SITE.sub("", name)
        return stem if self._stems[stem] == 1 else name

    @cached_property
    def _stems(self) -> Counter[str]:
        return Counter(_KIND_OF_SITE.sub("", self._network.nodes[site].name) for site in self._network.sites)

    def link(self, link: int) -> str:
        source, target = (self.node(end) for end in self._network.ends[link].tolist())
        if source.removeprefix("near ") != target.removeprefix("near "):
            return f"{source} – {target}"
        return f"near {source.removeprefix('near ')}"

    def around(self, links: Sequence[int]) -> str:
        """The node that most of them meet at."""
        node, times = Counter(self._network.ends[list(links)].ravel().tolist()).most_common(1)[0]
        name = self.node(node)
        return name if name.startswith("near ") else f"{'at' if times > 1 else 'near'} {name}"

    def regions_of(self, row: Ints, link: Ints | SmallInts, count: int) -> Ints:
        """For sets of links, given as pairs of row and link: the site at the centre of the region that each lies in.

        A link past the last counts for nothing. With no coordinates, every set gets the number of nodes.
        """
        if not len(self._sites):
            return np.full(count, len(self._network.nodes))
        middles = np.nan_to_num(np.vstack([self._points[self._network.ends].mean(axis=1), np.zeros(3)]))
        sizes = np.maximum(np.bincount(row, (np.abs(middles).sum(axis=1) > 0)[link], count), 1)
        centres = np.column_stack([np.bincount(row, axis[link], count) / sizes for axis in middles.T])
        return self._nearest(self._centres, centres)

    @cached_property
    def _is_site(self) -> frozenset[int]:
        return frozenset(self._network.sites)

    @cached_property
    def _points(self) -> Floats:
        return self._network.surface.embed([node.position or (np.nan, np.nan) for node in self._network.nodes])

    @cached_property
    def _sites(self) -> Ints:
        sites = np.array(self._network.sites, np.int64)
        return sites[~np.isnan(self._points[sites, 0])]

    @cached_property
    def _centres(self) -> Ints:
        """The best-connected sites that lie well apart. They depend on the map alone, and so on no seed."""
        surface, points = self._network.surface, self._points[self._sites]
        across = float(surface.distance_km(points.min(axis=0), points.max(axis=0)))
        reach = across / _REGIONS_ACROSS / max(len(points) / 100, 1) ** 0.5
        reach = reach if surface.planar else float(np.clip(reach, *_REGION_KM))
        degrees = np.array([len(self._network.links_at[site]) for site in self._sites.tolist()])
        is_free, centres = np.ones(len(points), np.bool_), []
        for site in np.argsort(-degrees, kind="stable").tolist():
            if is_free[site]:
                centres.append(site)
                is_free &= surface.distance_km(points, points[site]) > reach
        return self._sites[centres]

    def _nearest(self, nodes: Ints, points: Floats) -> Ints:
        known = self._points[nodes]
        blocks = np.array_split(points, len(points) * len(nodes) // 4_000_000 + 1)
        return nodes[
            np.concatenate([((known**2).sum(axis=1) - 2 * block @ known.T).argmin(axis=1) for block in blocks])
        ]
