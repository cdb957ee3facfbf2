"""Detours that together fit the capacity that is left."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from sharedrisk.capacity.flows import ROUNDING, by_arc
from sharedrisk.model.graph import arcs_of, grow_tree, new_tree
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Floats, Ints


class Moved(NamedTuple):
    links: list[int]
    lack: str = ""
    """If there is no detour, why."""


class Spare:
    """The network without some links, and the load on each arc."""

    def __init__(self, network: Network, down: Collection[int]) -> None:
        self._ends, self._graph = network.ends.tolist(), arcs_of(network, down)
        self._tree, self._km = new_tree(self._graph), np.nan_to_num(network.km, nan=1.0).repeat(2)
        self.capacity = by_arc(network, "capacity", np.inf)
        self.load = np.zeros(len(self.capacity))

    def carry(self, source: int, links: Sequence[int], traffic: float) -> None:
        for link in links:
            is_back = self._ends[link][0] != source
            self.load[2 * link + is_back] += traffic
            source = self._ends[link][not is_back]

    def detour(self, ends: Ints, traffic: float, max_km: float) -> Moved:
        """The shortest path with room for the traffic, which then takes that room."""
        source, target = ends.tolist()
        has_room = (self.load + traffic <= self.capacity * (1 + ROUNDING)) | (traffic == 0)
        if links := self._shortest(source, target, np.where(has_room, self._km, np.inf), max_km):
            self.carry(source, links, traffic)
            return Moved(links)
        if not has_room.all() and self._shortest(source, target, self._km, max_km):
            return Moved([], "no way round has room")
        return Moved(
            [], "every way round is too long" if np.isfinite(self._tree.cost[target]) else "no way round is left"
        )

    def _shortest(self, source: int, target: int, cost: Floats, max_km: float) -> list[int]:
        grow_tree(self._graph, cost, self._km, source, target, self._tree)
        links: list[int] = []
        while (arc := self._tree.via.item(target)) >= 0:
            links.append(arc >> 1)
            target = self._graph.tail.item(arc)
        return [] if self._km[2 * np.array(links, np.int64)].sum() > max_km else links[::-1]
