"""The one ranking of risks: by the credits that each causes, or else by downtime."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from sharedrisk.analyses.review.today import Today
from sharedrisk.hazards.settings import DEFAULT_SHARED_WITHIN_KM
from sharedrisk.hazards.trenches import shared_stretches
from sharedrisk.model.errors import counted
from sharedrisk.model.events import EVERYDAY, LISTED, ORDINARY, TRENCHES, EventSet
from sharedrisk.model.places import Places
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.outages.index import event_index
from sharedrisk.outages.ranking import downtime_by_event
from sharedrisk.results.units import figure
from sharedrisk.results.view import shown_as
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Bits, Floats, Ints, random_keys, rows_of

MOST_RANKED = 50
_MOST_APART = 30
"""A cause with more events than this is ranked by region, since no one of them matters by itself."""
_OF_THE_STAKE = 0.8
"""A region's risk lies on the links of the events that make this much of it."""


@dataclass(frozen=True)
class RankedRisk:
    """One cause at one place. The parts of all risks add up to today's figures."""

    name: Annotated[str, shown_as("Biggest risks", "text", "Its cause, place and extent")]
    cause: str
    links: tuple[str, ...]
    circuits: Annotated[int, shown_as("hits", "count", "How many circuits lose a path to it")]
    unavailability: Annotated[float, shown_as("down a year", "downtime", "Its part of the mean downtime")]
    minutes: float | None
    credits: Annotated[float | None, shown_as("credits a year", "money", "Its part of the expected credits")]
    remedy: Annotated[str, shown_as("remedy", "text", "The steps that take most of it away")] = ""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"links": list(self.links)}


def _events(model: RiskModel) -> EventSet:
    if model.events is not None:
        return model.events
    listed = EventSet.of(LISTED, model.sets, model.weights, np.ones(len(model.weights)), model.names)
    return EventSet.joined([listed, EventSet.of_single_links(model.everyday, np.ones(len(model.everyday)))])


class Ranking:
    """A risk has a key that stays the same on a changed network, so a step's effect on it can be followed."""

    def __init__(self, today: Today, threads: int = 1) -> None:
        self._today, self._network, self._threads = today, today.risks.network, threads
        self._places, events = Places(self._network), _events(today.risks)
        self._events, self._causes = events, list(events.causes)
        sizes = np.bincount(events.cause, events.weights > 0, len(events.causes))
        drawn = set(events.cause[events.variances > 0].tolist()) if events.variances is not None else set()
        self._pooled = [
            cause
            for number, cause in enumerate(events.causes)
            if cause not in ORDINARY and (sizes[number] > _MOST_APART or number in drawn)
        ]
        self._rare = events.rare_causes()
        keys, self._risk_of = np.unique(self._keys(today.risks), return_inverse=True)
        self._down = self._parts(today.risks, today.answers, today.weights)
        self._money = self._credits()
        self._stakes = self._down if self._money is None else self._money
        totals = np.bincount(self._risk_of, self._stakes)
        order = np.lexsort((-np.bincount(self._risk_of, self._down), -totals))
        self._top = order[totals[order] > 0][:MOST_RANKED]
        self._top_keys = keys[self._top]

    def stakes(self, today: Today, model: RiskModel, answers: Answers) -> Floats:
        """Of each ranked risk, for some circuits on other paths or links. Credits are taken to follow downtime."""
        worth = today.weights
        if self._money is not None:
            worth = today.pricing.at_stake[0] / np.maximum(today.answers.unavailability, 1e-300)
        parts, keys = self._parts(model, answers, worth), self._keys(model)
        order = np.argsort(self._top_keys)
        if not len(order):
            return np.zeros(0)
        near = order[np.searchsorted(self._top_keys[order], keys).clip(max=len(order) - 1)]
        return np.bincount(near, parts * (self._top_keys[near] == keys), len(order)).astype(np.float64)

    @cached_property
    def risks(self) -> list[RankedRisk]:
        """The worst first, with no remedy yet."""
        today, found, seen = self._today, [], Counter[str]()
        answers = today.answers
        firsts = answers.starts[:-1][answers.found]
        for risk in self._top.tolist():
            rows = np.flatnonzero(self._risk_of == risk)
            links, down = self._links_of(rows), float(self._down[rows].sum())
            is_hit = np.isin(np.arange(len(self._network.links)), links)
            seen[name := self._name(rows, links)] += 1
            found.append(
                RankedRisk(
                    name if seen[name] == 1 else f"{name}, no. {seen[name]}",
                    self._causes[self._events.cause[rows[0]]],
                    tuple(self._network.links[link].id for link in links),
                    int(np.logical_or.reduceat(is_hit[answers.links], firsts).sum()),
                    down,
                    None if today.risks.per_event else down * MINUTES_PER_YEAR,
                    None if self._money is None else float(self._money[rows].sum()),
                )
            )
        return found

    def stretches(self, risk: RankedRisk) -> list[Floats]:
        """Where the links of a shared trench lie together."""
        if risk.cause != TRENCHES:
            return []
        links, lines = frozenset(self._network.find_links(risk.links)), self._network.polylines
        own = [each for each in self._stretches if each.members == links and each.link == min(links)]
        return [lines.surface.coordinates(lines.stretch(*each[:3])) for each in own]

    @cached_property
    def _stretches(self) -> list[Any]:
        settings = (table.settings.get("shared_within") for table in self._today.risks.tables)
        return shared_stretches(self._network, next(filter(None, settings), DEFAULT_SHARED_WITHIN_KM))

    def _parts(self, model: RiskModel, answers: Answers, worth: Floats) -> Floats:
        return downtime_by_event(_events(model), len(model.everyday), answers, worth, model.per_event, self._threads)

    def _credits(self) -> Floats | None:
        pricing, index = self._today.pricing, event_index(self._today.risks)
        if index is None or not self._today.standing.credits:
            return None
        money = np.zeros(len(self._events))
        money[index.rows] = pricing.credits_by_event
        return money

    def _keys(self, model: RiskModel) -> Bits:
        """By event: from its cause, and from its region or else those of its links that exist today."""
        events, index, count = _events(model), self._network.link_index, len(self._network.links)
        own = np.array([index.get(link.copy_of or link.id, count) for link in model.network.links])[events.sets.links]
        keys, event = np.zeros(len(events), np.uint64), rows_of(events.sets.starts)
        np.add.at(keys, event, np.append(random_keys(count), np.uint64(0))[own])
        pooled = events.caused_by(*self._pooled)
        if pooled.any():
            regions = self._places.regions_of(event, own, len(events))
            regions[events.caused_by(*self._rare)] = len(self._network.nodes)
            keys[pooled] = random_keys(len(self._network.nodes) + 1, 1)[regions[pooled]]
        self._causes += [cause for cause in events.causes if cause not in self._causes]
        cause = np.array([self._causes.index(cause) for cause in events.causes])[events.cause]
        return keys + random_keys(100 + len(self._causes), 2)[cause]

    def _links_of(self, rows: Ints) -> list[int]:
        rows = rows[np.argsort(-self._stakes[rows], kind="stable")]
        enough = np.searchsorted(self._stakes[rows].cumsum(), _OF_THE_STAKE * self._stakes[rows].sum()) + 1
        return np.unique(self._events.sets.take(rows[:enough]).links).tolist()

    def _name(self, rows: Ints, links: list[int]) -> str:
        events, places, network = self._events, self._places, self._network
        cause, names = self._causes[events.cause[rows[0]]], [events.names[row] for row in rows if row in events.names]
        if cause in self._pooled:
            sets = events.sets.take(rows[:1])
            region = int(places.regions_of(rows_of(sets.starts), sets.links, 1)[0])
            region = len(network.nodes) if cause in self._rare else region
            size = round(np.average(events.sets.sizes[rows], weights=self._stakes[rows]))
            return f"{cause.capitalize()}{places.near(region)} (about {counted(size, 'link')})"
        if cause == EVERYDAY:
            km = network.km[links[0]]
            return f"Everyday cuts, {places.link(links[0])}" + ("" if np.isnan(km) else f" ({figure(km)} km)")
        if cause == TRENCHES:
            lengths = (
                table.shared_km[row]
                for table in self._today.risks.tables
                if table.shared_km is not None
                for row, name in table.names.items()
                if name in names
            )
            return f"Shared trench {places.around(links)} ({figure(sum(lengths))} km, {counted(len(links), 'link')})"
        extent = places.link(links[0]) if len(links) == 1 else f"{len(links)} links {places.around(links)}"
        if names := list(dict.fromkeys(names)):
            return f"{'; '.join(names[:2])}{' and others' if names[2:] else ''} ({extent})"
        return f"{'A listed risk' if cause == LISTED else cause.capitalize()}, cutting {extent}"
