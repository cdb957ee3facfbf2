"""The example's earthquakes, which also know the new links that an assessment proposes."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.carrying_over import carried_over
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Link, Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.work import Work

NEW_ROUTES = Path(__file__).with_name("garr-new-routes.npz")
"""The forecast on today's links and every straight new one: their `ends`, and the `rates` of what `cuts` them.

A new link that keeps to land is taken to be struck as the straight one is."""


@dataclass(frozen=True, eq=False, repr=False)
class ExampleEarthquakes(HazardSource):
    listed: HazardSource
    today: Network

    kind = "a finished risk table"

    def _risks(self, network: Network, work: Work) -> RiskTable:
        table, today = self.listed.strike(self.today, work), self.today
        if network.links == today.links:
            return table
        with np.load(NEW_ROUTES) as stored:
            ends, rates, cuts = stored["ends"], stored["rates"], stored["cuts"]
        count = len(today.links)
        rows = {frozenset(pair): row for row, pair in enumerate(ends.tolist()) if row >= count}
        known: dict[Link, int] = {
            link: rows[frozenset(pair)]
            for link, pair in zip(network.links, network.ends.tolist(), strict=True)
            if link.id not in today.link_index and not link.copy_of and frozenset(pair) in rows
        }
        if known:
            today = replace(today, links=[*today.links, *known])
            flags = np.unpackbits(cuts[[*range(count), *known.values()]], axis=1, count=len(rates)).T.astype(np.bool_)
            about = {name: getattr(table, name) for name in ("events_per_year", "settings", "warnings", "cause")}
            sets = LinkSets.flagged(flags, np.arange(len(today.links)))
            table = RiskTable.from_columns(today, sets, rate=rates.astype(np.float64), **about)
        return carried_over(replace(table, source=self.name), today, network)
