"""The paths with the fewest outages a year, among those that are up at least half of the time.

The exact search for the least downtime gives first answers and a lower bound, once every repair is taken to last the
same time. Where that leaves a gap, paths are listed from the least often hit, and every promising set of them is tried.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import exp, expm1, inf, prod, sqrt
from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.events import HOURS_PER_YEAR, EventSet
from sharedrisk.model.graph import NO_GOAL, grow_tree, new_tree
from sharedrisk.model.weighing import merged
from sharedrisk.outages.frequency import outages
from sharedrisk.outages.index import EventIndex, event_index
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.exact import FLOOR, LOWER_BOUND, PROVEN
from sharedrisk.routing.request import Request
from sharedrisk.routing.search import Wanted, search, widest_separations
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Floats, Ints
from sharedrisk.runtime.work import spans

_TIE = 1e-9
_STEPS_IN_ALL, _STEPS = 3_000_000, (300, 300_000)
_STEPS_PER_CHECK = 8


class FewestOutages(NamedTuple):
    answers: Answers
    """Their proofs are of the fewest outages, but their bounds and floors are on unavailability."""
    lower_bound: Floats
    """On the outages a year."""
    gap: Floats


def fewest_outages(task: Task, pairs: Ints) -> FewestOutages:
    events, index, wanted = task.risks.events, event_index(task.risks), Wanted.of(pairs)
    assert events is not None
    assert index is not None
    safest = search(task, None, wanted)
    if not len(index.rates):
        return FewestOutages(safest, *np.zeros((2, len(pairs))))
    # In so many hours from a moment when it is up, events that hit all paths of a connection begin an outage. For a
    # pair, either path may be the first to fail, so twice the time does.
    hours = float((index.weights / index.rates).min()) * (2 if task.rules.paths == 2 else 1)
    alike = search(_with_repairs_of(task, events, hours), None, wanted)
    rates = [np.where(each.found, outages(index, each).per_year / HOURS_PER_YEAR, inf) for each in (safest, alike)]
    least = -np.log1p(-alike.lower_bound.clip(max=1 - 1e-15)) if task.rules.paths == 1 else alike.lower_bound
    floors = -np.log1p(-alike.floor.clip(max=1 - 1e-15))
    if task.rules.distance_km is not None and task.rules.paths > 1:
        _, apart_km, is_widest = widest_separations(task, pairs, task.rules.distance_km)
        wanted = wanted._replace(apart_km=apart_km)
    else:
        is_widest = np.ones(len(pairs), np.bool_)
    steps = float(np.clip(_STEPS_IN_ALL * (20 if task.work.has_limit else 1) / len(pairs), *_STEPS))
    shared = _Tables(task, index)

    def improve(chunk: slice) -> list[tuple[LinkPaths, float, bool]]:
        found = []
        for row, request in enumerate(wanted.take(chunk).requests(task), chunk.start):
            first = (safest, alike)[int(rates[1][row] < rates[0][row] * (1 - _TIE))].paths(row)
            listing = _Listing(shared, request, hours, floors[row], first, min(rates[0][row], rates[1][row]))
            found.append(listing.run(least[row] / hours, steps) if first else (first, 0.0, bool(safest.optimal[row])))
        return found

    parts = task.work.map("Proving the fewest outages", improve, spans(len(pairs), len(pairs) // 500 + 1), anytime=True)
    routes, bounds, proven = zip(*(found for part in parts for found in part), strict=True)
    answers = Answers.evaluated(task.evaluate, routes)
    answers.figures[:, [LOWER_BOUND, FLOOR]] = safest.figures[:, [LOWER_BOUND, FLOOR]]
    answers.figures[:, PROVEN] = np.array(proven) & is_widest & (not task.risks.whole)
    per_year = outages(index, answers).per_year
    least = np.where(proven, per_year, np.minimum(np.array(bounds) * HOURS_PER_YEAR, per_year))
    return FewestOutages(answers, least, (per_year - least) / np.maximum(per_year, 1e-300))


def _with_repairs_of(task: Task, events: EventSet, hours: float) -> Task:
    alike = replace(events, weights=events.weights * hours / events.repair_hours)
    blank = replace(task.risks, everyday=np.zeros(len(task.network.links)), whole=(), without_samples=None)
    return Task(merged(blank, [alike]), task.rules, task.work, task.seed, task.near, spectrum=task.spectrum)


class _Tables:
    """What the listings of all connections share."""

    def __init__(self, task: Task, index: EventIndex) -> None:
        self.index, hours = index, index.weights / index.rates
        self.longest = float(hours.max())
        slowest = np.argsort(-hours, kind="stable")
        self.rate_sums, self.weight_sums = (
            np.append(0, np.cumsum(each[slowest])) for each in (index.rates, index.weights)
        )
        self.own_rate = index.sets.total_by_link(index.rates * (index.sets.sizes == 1), index.link_count)
        self.wide = []
        if (index.sets.sizes > 1).any():
            rows = (index.hits([[link]])[0] for link in range(index.link_count))
            self.wide = [own[index.sets.sizes[own] > 1] for own in rows]
        self.exits = [
            [(link, int(task.network.ends[link].sum()) - node) for link in links if link not in task.rules.avoided]
            for node, links in enumerate(task.network.links_at)
        ]


class _Listing:
    """One connection. Rates are by the hour; one *while up* is the rate of outages over the availability."""

    def __init__(
        self, tables: _Tables, request: Request, hours: float, floor: float, paths: LinkPaths, rate: float
    ) -> None:
        self.tables, self.request, self.hours, self.floor = tables, request, hours, floor
        self.paths, self.rate, self.steps = paths, rate, 0
        self.up = self._least_availability()

    def run(self, least_while_up: float, most_steps: float) -> tuple[LinkPaths, float, bool]:
        """The best paths, a bound on the rate of any, and whether the two meet."""
        request = self.request
        listed: list[tuple[float, list[int], frozenset[int]]] = []
        primary = [list(request.task.rules.primary)] if request.task.rules.primary else []
        given, free = [self._rate_of(path) for path in primary], request.paths - len(primary)
        for rate, path in self._by_rate() if free else ():
            lightest = [listed[0][0] if listed else rate] * (free - 1)
            least_while_up = max(least_while_up, self._least_while_up([*given, *lightest, rate]))
            if self._is_beaten(least_while_up) or self.steps > most_steps or request.is_over():
                break
            if path and request.admits([*primary, path]):
                listed.append((rate, path, frozenset(path)))
                if not self._try_with_last(listed, primary, given, most_steps):
                    break
        else:
            least_while_up = inf
        is_proven = self._is_beaten(least_while_up)
        return self.paths, self.rate if is_proven else least_while_up * self.up, is_proven

    def _try_with_last(
        self, listed: list[tuple[float, list[int], frozenset[int]]], primary: LinkPaths, given: list[float], most: float
    ) -> bool:
        """Try the sets whose most often hit path is the last one listed. False if the steps ran out."""
        request, (rate, path, links), routes = self.request, listed[-1], []
        others, may_share = request.paths - len(primary) - 1, bool(request.limits.shareable.any())
        lightest = [listed[0][0]] * (others - 1)
        partners = []
        for other in listed if others else ():
            self.steps += 1
            if self._is_beaten(self._least_while_up([*given, *lightest, other[0], rate])):
                break
            if may_share or links.isdisjoint(other[2]):
                partners += [other[1]] * (others if may_share else 1)
        for chosen in combinations(partners, others):
            self.steps += _STEPS_PER_CHECK
            if self.steps > most or request.is_over():
                return False
            if request.admits([*primary, *chosen, path]):
                routes.append([*primary, *chosen, path])
        if routes:
            self.steps += 4 * _STEPS_PER_CHECK
            found = outages(self.tables.index, routes)
            is_mostly_up = np.nan_to_num(found.per_year * found.mean_hours) <= HOURS_PER_YEAR / 2
            rates = np.where(is_mostly_up, found.per_year / HOURS_PER_YEAR, inf)
            if rates.min() < self.rate * (1 - _TIE):
                self.paths, self.rate = routes[int(rates.argmin())], float(rates.min())
                self.up = self._least_availability()
        return True

    def _is_beaten(self, while_up: float) -> bool:
        return while_up * self.up >= self.rate * (1 - _TIE)

    def _least_while_up(self, rates: list[float]) -> float:
        """For paths that are hit at these rates: sharing more than the floor only adds to it (Harris's inequality)."""
        if len(rates) == 1:
            return rates[0]
        apart = prod(-expm1(min(self.floor - rate * self.hours, 0.0)) for rate in rates)
        return (-expm1(-self.floor) + exp(-self.floor) * apart) / self.hours

    def _least_availability(self) -> float:
        """Of any paths with no more outages than the best so far."""
        tables, up = self.tables, 0.5
        if self.request.paths > 1:
            # With fixed repairs, an outage began within the longest of them, or all paths were down then too.
            return (1 + sqrt(max(1 - 4 * self.rate * tables.longest, 0.0))) / 2
        for _ in range(40):
            up = max(up, exp(-np.interp(self.rate / up, tables.rate_sums, tables.weight_sums)))
        return up

    def _rate_of(self, links: list[int]) -> float:
        return float(self.tables.index.rates[self.tables.index.hits([links])[0]].sum())

    def _by_rate(self) -> Iterator[tuple[float, list[int]]]:
        """A* over partial paths. Each step gives a rate that no later path is below, and a path if it completes one."""
        tables, request, task = self.tables, self.request, self.request.task
        tree = new_tree(task.graph)
        grow_tree(task.graph, tables.own_rate.repeat(2), task.arc_km, request.target, NO_GOAL, tree)
        ahead, own, rates = tree.cost.tolist(), tables.own_rate.tolist(), tables.index.rates
        waiting: list[tuple[float, float, tuple[int, ...], tuple[int, ...]]] = [(0.0, 0.0, (request.source,), ())]
        while waiting:
            bound, rate, nodes, links = heapq.heappop(waiting)
            self.steps += 1
            yield bound, list(links) if nodes[-1] == request.target else []
            is_new = np.ones(len(rates) if tables.wide else 0, np.bool_)
            for link in links if tables.wide else ():
                is_new[tables.wide[link]] = False
            self.steps += len(links) // 4 if tables.wide else 0
            for link, node in tables.exits[nodes[-1]] if nodes[-1] != request.target else ():
                if node not in nodes:
                    more = rate + own[link]
                    more += float(rates[tables.wide[link]] @ is_new[tables.wide[link]]) if tables.wide else 0.0
                    heapq.heappush(waiting, (more + ahead[node], more, (*nodes, node), (*links, link)))
