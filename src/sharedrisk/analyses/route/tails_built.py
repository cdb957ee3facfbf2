"""The tails that a quote uses, and what the second ones buy."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sharedrisk.analyses.review.pricing import Terms
from sharedrisk.analyses.route.quote import quote
from sharedrisk.analyses.route.tails import WORTH_MORE, Tail
from sharedrisk.formats.files import FileName
from sharedrisk.model.errors import counted, short_source
from sharedrisk.model.network import Network
from sharedrisk.results.units import downtime, figure, money, percent, promised
from sharedrisk.results.view import Column, Table
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.search import Wanted, search
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Ints
from sharedrisk.study.run import Run


@dataclass(frozen=True)
class OneTailEach:
    """The safest paths with only the shortest tail at each end, which they then share."""

    unavailability: float
    sellable_availability: float | None
    km: float
    cost: float


@dataclass(frozen=True)
class Tails:
    used: tuple[Tail, ...]
    alone: OneTailEach | None
    unavailability: float
    is_priced: bool
    assumed: str

    @classmethod
    def of(
        cls,
        run: Run,
        task: Task,
        pairs: Ints,
        answers: Answers,
        offered: Sequence[Tail],
        terms: Terms,
        max_breach: float | None,
        is_priced: bool,
        along: FileName | None,
    ) -> "Tails":
        network, links = task.network, {link for path in answers.paths(0) for link in path}
        used = tuple(tail for tail in offered if network.link_index[tail.link] in links)
        first, alone = {tail.end: tail for tail in sorted(used, key=lambda tail: -tail.km)}.values(), None
        if len(first) < len(used):
            others = task.rules.avoided.union(network.link_index[tail.link] for tail in offered if tail not in first)
            rules = replace(task.rules, disjoint="none", groups={}, distance_km=None, avoided=others)
            found = search(Task(task.risks, rules, run.work, run.seed), None, Wanted.of(pairs))
            if found.found[0]:
                down = found.unavailability.item(0)
                offer = quote(run, task.risks, found.paths(0), down, terms, max_breach)
                km, cost = sum(tail.km for tail in first), sum(tail.cost for tail in first)
                alone = OneTailEach(down, offer.availability if offer else None, km, cost)
        if along is None:
            way = "run straight (see `along`)"
        else:
            way = "keep to land" if os.fspath(along) == "land" else f"follow {short_source(os.fspath(along))}"
        assumed = (
            f"Tails {way}, and their own cuts and hazards are counted. Of the near places tried, they join at the "
            f"nearest that keep the downtime within {percent(WORTH_MORE - 1)} of the least."
        )
        return cls(used, alone, answers.unavailability.item(0), is_priced, assumed)

    def to_dict(self) -> dict[str, Any]:
        alone = {"one_tail_each": vars(self.alone)} if self.alone else {}
        return {"tails": [tail.to_dict() for tail in self.used], **alone}

    def sentences(self, currency: str, per_event: bool) -> list[str]:
        km, cost = sum(tail.km for tail in self.used), sum(tail.cost for tail in self.used)
        found = [f"Build {counted(len(self.used), 'tail')}: {self._size(km, cost, currency)}."]
        if alone := self.alone:
            sold = (
                f", and you could offer {promised(alone.sellable_availability)}" if alone.sellable_availability else ""
            )
            many = len({tail.end for tail in self.used}) > 1
            size, down = self._size(alone.km, alone.cost, currency), downtime(alone.unavailability, per_event)
            found.append(f"With one tail{' at each end' if many else ''} ({size}) it would be down {down}{sold}.")
        return found

    def _size(self, km: float, cost: float, currency: str) -> str:
        return f"{figure(km)} km for {money(cost, currency)}" if self.is_priced else f"{figure(km)} km"

    def table(self, network: Network, currency: str) -> Table:
        rows = [
            {"name": f"{network.nodes[network.node_index[tail.end]].name} to {tail.place}", "km": tail.km}
            | {"cost": tail.cost, "links": [tail.link]}
            for tail in self.used
        ]
        cost = [Column("cost", currency or "cost", "money")] if self.is_priced else []
        return Table(
            "tails", "Tails to build", [Column("name", "tail"), Column("km", "km", "figure"), *cost], rows, leads=True
        )
