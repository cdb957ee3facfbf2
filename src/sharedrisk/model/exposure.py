"""The risks behind a figure, by name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sharedrisk.model.availability import LinkPaths, mark_hits, packed
from sharedrisk.model.bitsets import SparseBits, transposed
from sharedrisk.model.events import LISTED
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.places import Places
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.runtime.arrays import Bits, Ints, rows_of


@dataclass(frozen=True)
class NamedRisk:
    """One risk of a model. `probability` is per event, or the share of time that it is active."""

    links: tuple[str, ...]
    name: str
    probability: float
    minutes_per_year: float | None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"links": list(self.links)}


def links_in_words(network: Network, links: list[int]) -> str:
    """One or two links by their ends; more by the sites that lose most of their links."""
    if len(links) <= 2:
        return " and ".join(map(network.link_label, links))
    lost = Counter(network.ends[links].ravel().tolist())
    share = {node: count / len(network.links_at[node]) for node, count in lost.items()}
    hardest = sorted(lost, key=lambda node: (lost[node] < 2, -share[node], -lost[node]))
    sites = [node for node in hardest[:3] if lost[node] > 1 and share[node] > max(share[hardest[0]] - 0.25, 0.5)]
    return f"{len(links)} links around {', '.join(network.nodes[node].name for node in sites or hardest[:1])}"


class Exposure:
    """Looks up which risks hit which links. Risks are numbered as in the model, then each link's everyday cuts."""

    def __init__(self, risks: RiskModel) -> None:
        self.risks = risks
        self.weights = np.append(risks.weights, risks.everyday)

    @cached_property
    def of_link(self) -> SparseBits:
        """The bits of the risks that hit each link, but for those of no weight."""
        count = len(self.risks.everyday)
        sets = LinkSets.joined([self.risks.sets, LinkSets.of([link] for link in range(count))])
        return SparseBits(*transposed(sets.starts, sets.links, self.weights, count))

    def room_for(self, paths: LinkPaths) -> Bits:
        return np.empty((len(paths), len(self.weights) // 64 + 1), np.uint64)

    def hitting_all(self, paths: LinkPaths) -> Ints:
        """The risks that alone take down every one of the paths, heaviest first."""
        if not paths:
            return np.zeros(0, np.int64)
        mark_hits(self.of_link, packed(paths), hit := self.room_for(paths))
        common = np.bitwise_and.reduce(hit).astype("<u8")
        found = np.flatnonzero(np.unpackbits(common.view(np.uint8), bitorder="little").view(np.bool_))
        return found[np.argsort(-self.weights[found], kind="stable")]

    def likeliest(self, least_links: int, most: int) -> list[int]:
        """The heaviest risks, other than everyday cuts, that take down at least so many links."""
        wide = np.flatnonzero(self.risks.sets.sizes >= least_links)
        return wide[np.argsort(-self.risks.weights[wide], kind="stable")[:most]].tolist()

    def links(self, number: int) -> list[int]:
        return self.risks.sets[number] if number < len(self.risks.sets) else [number - len(self.risks.sets)]

    def name(self, number: int) -> str:
        """The risk's own name, or else one made from where it strikes."""
        network, links = self.risks.network, self.links(number)
        if number >= len(self.risks.sets):
            return f"Everyday cut of {network.link_label(links[0])}"
        if number in self.risks.names:
            return self.risks.names[number]
        cause = self._causes[number]
        return f"{'Loss of' if cause == LISTED else f'{cause.capitalize()} cutting'} {links_in_words(network, links)}"

    @cached_property
    def _heaviest_events(self) -> Ints:
        """By risk: a row of the model's `hazard_events`."""
        sets, events = self.risks.sets, self.risks.hazard_events
        assert events is not None
        order, row = np.argsort(events.weights, kind="stable"), np.zeros(len(sets) + len(events), np.int64)
        number = LinkSets.joined([sets, events.sets]).distinct()[1]
        row[number[len(sets) :][order]] = order
        return row[number[: len(sets)]]

    @cached_property
    def _causes(self) -> Sequence[str]:
        """By risk: that of its heaviest event."""
        sets, events = self.risks.sets, self.risks.hazard_events
        if events is None or len(events.causes) < 2:
            return [events.causes[0] if events and events.causes else LISTED] * len(sets)
        return [events.causes[each] for each in events.cause[self._heaviest_events].tolist()]

    def pools(self) -> tuple[Ints, dict[int, str]]:
        """By risk: a number that simulated ones share with all of their cause and region; and the names of those.

        No one draw of a simulation means anything by itself.
        """
        pool, events, sets = np.arange(len(self.weights)), self.risks.hazard_events, self.risks.sets
        if events is None or events.variances is None or not len(sets):
            return pool, {}
        drawn, places = np.flatnonzero(events.variances[self._heaviest_events] > 0), Places(self.risks.network)
        region = places.regions_of(rows_of(sets.starts), sets.links, len(sets))[drawn]
        region[events.caused_by(*events.rare_causes())[self._heaviest_events[drawn]]] = len(self.risks.network.nodes)
        kinds = np.column_stack([events.cause[self._heaviest_events[drawn]], region])
        kinds, first, number = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        pool[drawn] = drawn[first][number]
        names = (events.causes[cause].capitalize() + places.near(site) for cause, site in kinds.tolist())
        return pool, dict(zip(drawn[first].tolist(), names, strict=True))

    def named(self, number: int) -> NamedRisk:
        chance = float(self.risks.probability_of(self.weights[number]))
        ids = tuple(self.risks.network.links[link].id for link in self.links(number))
        return NamedRisk(ids, self.name(number), chance, None if self.risks.per_event else chance * MINUTES_PER_YEAR)
