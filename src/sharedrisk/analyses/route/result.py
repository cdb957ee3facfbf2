"""The result of `route`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isnan
from typing import Any

import numpy as np

from sharedrisk.analyses.review.pricing import Pricing
from sharedrisk.analyses.review.verdict import contract_assumptions
from sharedrisk.analyses.route.quote import Quote
from sharedrisk.analyses.route.tails_built import Tails
from sharedrisk.model.availability import packed
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted, listed
from sharedrisk.results.base import Records, RiskResult, Rows
from sharedrisk.results.causes import causes_of
from sharedrisk.results.connections import Route, in_words, route_at
from sharedrisk.results.notebook import ROWS_SHOWN
from sharedrisk.results.parts import (
    VERDICTS,
    connection_cells,
    connection_columns,
    connection_name,
    figure_columns,
    km_text,
    node_name,
    path_text,
    proof_note,
    risks_by_connection,
    target_note,
)
from sharedrisk.results.plans import in_the_way
from sharedrisk.results.tabular import connection_rows, path_rows
from sharedrisk.results.units import figure, money, percent, typical, up_and_down
from sharedrisk.results.view import Column, DrawnRoute, Table, View
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.multihoming import Multihoming
from sharedrisk.routing.rules import Ends, separation
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Floats

_MOST_PRINTED = 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class Routing(RiskResult):
    method: str
    search_seconds: float
    _task: Task
    _demands: Demands
    _allowed: Floats
    _answers: Answers
    _pricing: Pricing
    _least_outages: Floats | None
    quote: Quote | None = None
    _tails: Tails | None = None
    _homes: tuple[Multihoming, Sequence[int]] | None = None
    """Where the ends have several sites: those, and the one that each path starts at."""
    _obstacles: Sequence[str] = ()
    """Why there is no route, and what would allow one."""
    _wavelengths: Sequence[Mapping[int, tuple[str, ...]]] = ()

    @property
    def routes(self) -> Sequence[Route]:
        """One route for each connection asked for, in that order."""
        return Rows(len(self._demands), self._route)

    def _route(self, row: int) -> Route:
        homes, starts = self._homes or (None, ())
        route = self._pricing.added_to(route_at(self.risks, self._demands, self._answers, row, starts), row)
        task, allowed = self._task, self._allowed.item(row)
        if homes:
            route = self._between_sites(route, homes)
        if self._wavelengths:
            lit = self._wavelengths[row]
            own = {n: replace(route.paths[n], wavelength=names[0], wavelengths=names) for n, names in lit.items()}
            route = replace(route, paths=tuple(own.get(n, path) for n, path in enumerate(route.paths)))
        if self.quote:
            route = replace(route, sellable_availability=self.quote.availability)
        if self._tails:
            route = replace(route, tails=self._tails.used)
        if self._least_outages is not None:
            route = replace(route, minimized="outages", lower_bound=self._least_outages.item(row))
        if not task.near and not task.rules.groups and isnan(allowed):
            return route
        ends, paths = Ends(*self._demands.pairs[row].tolist()), self._answers.paths(row)
        if task.near and len(paths) > 1:
            marks = np.zeros(len(self.network.links), np.int64)
            route = replace(route, separation_km=float(separation(task.near, ends, packed(paths), marks)))
        if task.rules.groups:
            route = replace(route, set_aside=task.set_aside(*ends))
        if isnan(allowed):
            return route
        if paths and route.unavailability <= allowed:
            return replace(route, meets_target=True)
        return replace(route, meets_target=False, blocking_risks=in_the_way(self._exposure, paths))

    def _between_sites(self, route: Route, homes: Multihoming) -> Route:
        network, paths = self.network, route.paths
        sources, targets = (tuple(network.nodes[site].id for site in end) for end in (homes.sources, homes.targets))
        source, target = (paths[0].nodes[0], paths[0].nodes[-1]) if paths else (sources[0], targets[0])
        return replace(route, source=source, target=target, sources=sources, targets=targets)

    def _json(self) -> dict[str, Any]:
        routes = [route.to_dict() for route in self.routes]
        tails = self._tails.to_dict() if self._tails else {}
        quote = {"quote": self.quote.to_dict()} if self.quote else {}
        return {"method": self.method, "search_seconds": self.search_seconds, "routes": routes, **quote, **tails}

    def summary(self) -> str:
        best = "safest" if self._least_outages is None else "to have the fewest outages"
        if len(self._demands) == 1:
            route = self.routes[0]
            return in_words(self.risks, route) + (f", proven {best}" if route.optimal and route.paths else "")
        found, proven = self._answers.found, self._answers.found & self._answers.optimal
        return f"{found.sum():,} of {counted(len(found), 'connection')} routed, {proven.sum():,} proven {best}"

    def tables(self) -> dict[str, Records]:
        tails = {"tails": self._tails.table(self.network, self.currency).records()} if self._tails else {}
        return self._tables_of(list(self.routes)) | ({"offers": self.quote.rows()} if self.quote else {}) | tails

    def _preview(self) -> dict[str, Records]:
        return self._tables_of(self.routes[: ROWS_SHOWN + 1])

    def _tables_of(self, routes: Sequence[Route]) -> dict[str, Records]:
        return {"routes": connection_rows(self.network, routes), "paths": path_rows(self.network, routes)}

    def view(self) -> View:
        routes = self.routes[:_MOST_PRINTED]
        rows = Rows(
            len(self._demands), lambda row: self._cells(routes[row] if row < len(routes) else self._route(row), row)
        )
        is_one, currency = len(rows) == 1, self.currency
        lines = [
            Column("km", "km", "lines", is_extra=not is_one),
            Column("ms", "ms", "lines", "Each path's latency, one way, in the fibre alone", not is_one),
            Column("paths", "path", "lines", is_extra=not is_one),
        ]
        figures = [*figure_columns(rows[:20], self.per_event, currency), Column("proof", "search", is_extra=True)]
        columns = connection_columns(self._demands.stated, *figures)
        blamed = ((route, route.blocking_risks or ()) for route in routes)
        tables = [
            Table("routes", "Connections", [*(c.extra() if is_one else c for c in columns), *lines], rows),
            *([self._tails.table(self.network, currency)] if self._tails else []),
            *([self.quote.table()] if self.quote else []),
            risks_by_connection(self.network, "risks in the way of the target", blamed),
            *causes_of(routes, "these routes" if len(routes) == len(rows) else f"the first {len(routes):,} routes"),
        ]
        details = [f"The method is {self.method}.", *contract_assumptions(self._pricing)]
        view = View("Routes", f"{self.summary()}.", self._sentences(routes), tables, details=details)
        if not self._tails:
            return view
        return replace(view, planned=[tail.link for tail in self._tails.used], assumed=[self._tails.assumed])

    def _cells(self, route: Route, row: int) -> dict[str, Any]:
        cells = connection_cells(self.network, route) | {"verdict": VERDICTS[route.meets_target], "floor": route.floor}
        if route.sources and route.targets:
            names = [
                " or ".join(node_name(self.network, site) for site in end) for end in (route.sources, route.targets)
            ]
            cells |= {"from": names[0], "to": names[1], "name": " to ".join(names)}
        cells["required_availability"] = None if np.isnan(self._allowed[row]) else 1 - self._allowed.item(row)
        apart = "" if route.separation_km is None else f"{figure(route.separation_km)} km apart"
        note = ", ".join(filter(None, (proof_note(route), apart, target_note(route.meets_target))))
        cells["routes"] = [DrawnRoute("Route", self._answers.paths(row), route.unavailability, note, is_proposed=True)]
        if not route.paths:
            return cells | {"paths": ["no such route exists" if route.optimal else "no route found"]}
        return cells | {
            "proof": proof_note(route),
            "km": [km_text(path.km) for path in route.paths],
            "ms": [km_text(path.latency_ms) for path in route.paths],
            "paths": [path_text(self.network, path) for path in route.paths],
        }

    def _sentences(self, routes: Sequence[Route]) -> list[str]:
        found, sentences = self._answers.found, list(self._obstacles)
        if len(routes) > 1 and found.any():
            sentences.append(
                f"The typical one {up_and_down(typical(self._answers.unavailability[found]), self.per_event)}."
            )
        credits, breaches = self._pricing.at_stake
        if judged := np.count_nonzero(~np.isnan(self._allowed)):
            met = np.count_nonzero(found & (self._answers.unavailability <= self._allowed))
            start = f"On average the target is met for {met:,} of {judged:,}"
            if len(routes) == 1:
                start = f"It {'meets' if met else 'misses'} its target on average"
            breach = (
                "; the chance of a breach this year is "
                f"{'' if len(routes) == 1 else 'at most '}{percent(breaches.max())}"
            )
            sentences.append(f"{start}{breach if self._pricing.by_row else ''}.")
        sentences += [self.quote.sentence()] if self.quote else []
        sentences += self._tails.sentences(self.currency, self.per_event) if self._tails else []
        if self._pricing.has_charges:
            sentences.append(f"Expect {money(credits.sum(), self.currency)} a year in credits on these routes.")
        aside = [route for route in routes if route.set_aside]
        sentences += [
            f"{connection_name(self.network, route.source, route.target)}: set aside, since no route avoids them: "
            f"{listed(route.set_aside or (), 20)}."
            for route in aside[:ROWS_SHOWN]
        ]
        more = len(aside[ROWS_SHOWN:])
        return sentences + ([f"Groups are set aside for {counted(more, 'more connection')} too."] if more else [])
