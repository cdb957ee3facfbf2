"""Bounds on downtime beyond the floor, which hold whatever a budget buys.

Let each link weigh its everyday cuts and its share of each risk. If no path of a demand weighs under p, no pair under S
in all, and its floor is f, then it is down for about p (S − p) + f or more. S is a minimum-cost flow over the links
that a plan builds. Lagrangian relaxation lets every demand use any link for a price, and pays the plan those prices
for what it builds; the subgradient method finds the prices.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from sharedrisk.model.carrying_over import cheapest_links
from sharedrisk.model.graph import Digraph, arcs_of
from sharedrisk.model.separation import bridges, spanning_forest
from sharedrisk.planning.investing.appraisal import QUICK_EFFORT, Appraiser
from sharedrisk.planning.investing.floor_program import FloorBudget, Solved
from sharedrisk.routing.flow import Flow, new_flow, residual_graph, send
from sharedrisk.routing.rules import Ends, Rules
from sharedrisk.routing.search import safest_routes
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.jit import kernel
from sharedrisk.runtime.work import Work, shares

_MOST_PRICES = 4_000_000
_MOST_ROUNDS = 250
_PACES = 0.12, 0.01
"""Polyak's step is taken at this share at first, and at last."""
_SECONDS_A_PRICE = 1e-7


class _Demands(NamedTuple):
    pairs: Ints
    singles: Flags
    worth: Floats
    """Of a unit of weight on its paths."""
    prices: Floats
    """By demand and version."""


@kernel
def _cheapest_flows(
    residual: Digraph, flows: tuple[Flow, Flow], weights: Floats, demands: _Demands, costs: Floats, used: Floats
) -> None:
    for row in range(len(costs)):
        flow = flows[0] if demands.singles[row] else flows[1]
        for link in range(len(weights)):
            cost = demands.worth[row] * weights[link] + demands.prices[row, link]
            flow.cost[2 * link] = flow.cost[2 * link + 1] = cost
        is_sent = send(residual, flow, Ends(demands.pairs[row, 0], demands.pairs[row, 1]))
        costs[row] = flow.total[len(flow.total) - 1] if is_sent else 0.0
        for link in range(len(weights)):
            used[row, link] = abs(flow.carried[2 * link] - flow.carried[2 * link + 1]) if is_sent else 0


class _Overlaps:
    """The part of each demand's downtime that comes from two separate failures, or all of it on a single path."""

    def __init__(self, appraiser: Appraiser) -> None:
        menu, model, goal = appraiser.menu, appraiser.risks.model, appraiser.goal
        listed, pairs, today = model.without_samples or model, goal.wanted.pairs, menu.today
        spread = listed.sets.total_by_link(listed.weights / np.maximum(listed.sets.sizes, 1), len(model.everyday))
        self._weights, self._threads = model.everyday + spread, appraiser.threads
        self.capacity = 1.0 + np.isin(menu.original, bridges(spanning_forest(arcs_of(today))))
        """By version: both paths of a pair may cross what is a bridge today."""
        self._residual = residual_graph(arcs_of(model.network))
        origins, origin = np.unique(pairs[:, 0], return_inverse=True)
        least = dijkstra(cheapest_links(model.network, self._weights), False, origins)[origin, pairs[:, 1]]
        is_joined = today.part_of[pairs[:, 0]] == today.part_of[pairs[:, 1]]
        least = np.where(is_joined & (goal.worth > 0), least, 0.0)
        self._is_pair = ~goal.singles & (least > 0)
        self.least_total = least * (1 + self._is_pair)
        # Any S of a plan may be replaced by a lower one, so today's bounds the terms of higher order.
        self.is_priced = ~menu.in_use(menu.plan_of())
        most = self._totals_today(pairs, goal.singles, least)
        slope = np.divide(-np.expm1(-most), most, out=np.ones(len(most)), where=most > 0)
        self.worth = goal.worth * np.where(self._is_pair, slope**2 * least, slope * (least > 0))
        self.offset = -float(self.worth @ (least * self._is_pair))
        self.floor_worth = goal.worth * np.where(least > 0, self._is_pair * np.maximum(1 - most, 0), 1.0)
        self._pairs, self._singles = pairs, goal.singles

    def _totals_today(self, pairs: Ints, singles: Flags, least: Floats) -> Floats:
        prices, totals = np.where(self.is_priced, np.inf, 0.0), np.zeros(len(pairs))
        rows = np.flatnonzero(least > 0)
        for part in np.array_split(rows, len(rows) * len(prices) // _MOST_PRICES + 1):
            demands = _Demands(pairs[part], singles[part], np.ones(len(part)), np.tile(prices, (len(part), 1)))
            totals[part] = self._solved(demands)[0]
        return totals

    def flows(self, rows: Ints, prices: Floats) -> tuple[Floats, Floats]:
        """Each demand's cheapest flow at its prices: the cost, and the units on each version."""
        return self._solved(_Demands(self._pairs[rows], self._singles[rows], self.worth[rows], prices))

    def _solved(self, demands: _Demands) -> tuple[Floats, Floats]:
        costs, used = np.zeros(len(demands.pairs)), np.zeros(demands.prices.shape)

        def solve(part: slice) -> None:
            flows = new_flow(self._residual, 1), new_flow(self._residual, 2)
            for flow in flows:
                flow.capacity[:] = 2
                flow.capacity[: 2 * len(self.capacity)] = self.capacity.repeat(2)
            some = _Demands._make(column[part] for column in demands)
            _cheapest_flows(self._residual, flows, self._weights, some, costs[part], used[part])

        Work(self._threads).map("Bounding", solve, shares(len(costs), 200, len(costs) or 1))
        return costs, used


def least_downtime(
    appraiser: Appraiser, budget: float, known: list[Flags], upper: float, effort: float, clock: Work, linear: bool
) -> Solved:
    """`upper` is the value of the first known plan. With `linear`, fractions of changes may be built."""
    overlaps = _Overlaps(appraiser)
    program = FloorBudget(appraiser.floors, overlaps.floor_worth, budget, known, upper)
    stakes, versions = overlaps.worth * overlaps.least_total, len(overlaps.capacity)
    rows = np.argsort(-stakes, kind="stable")[: min(int((stakes > 0).sum()), _MOST_PRICES // versions)]
    fixed = overlaps.offset + float(stakes.sum() - stakes[rows].sum())
    prices, direction = np.zeros((2, len(rows), versions))
    best = -np.inf, 0.0, np.zeros(versions)
    rounds = int(np.clip(effort / (_SECONDS_A_PRICE * prices.size + program.seconds), 1, _MOST_ROUNDS))
    for pace in np.geomspace(*_PACES, rounds).tolist():
        (costs, used), refunds = overlaps.flows(rows, prices), prices.sum(axis=0) * overlaps.capacity
        relaxed, built = program.relaxed(refunds, clock)
        value = fixed + float(costs.sum()) + relaxed
        best = max(best, (value, value - relaxed, refunds), key=lambda each: each[0])
        slack = (used - built * overlaps.capacity) * overlaps.is_priced
        direction = 0.7 * direction + 0.3 * slack
        step = np.where((prices > 0) | (direction > 0), direction, 0.0)
        size = float(stakes[rows] @ (step**2).sum(axis=1))
        if clock.is_over() or not size or not -np.inf < value < upper * 0.999:
            break
        prices = np.maximum(prices + pace * (upper - value) / size * stakes[rows, None] * step, 0)
    found = program.solve(best[2], clock, linear)
    return found._replace(bound=max(found.bound + best[1], best[0], 0.0))


def with_everything(appraiser: Appraiser, effort: float, clock: Work) -> float:
    """No plan beats any two paths over all versions at once. It is 0 where that search would take too long."""
    menu, goal = appraiser.menu, appraiser.goal
    if clock.is_over() or appraiser.seconds * len(menu.original) / len(menu.today.links) > effort / 10:
        return 0.0
    task = Task(appraiser.risks.model, Rules(paths=2, disjoint="none"), clock)
    wanted = goal.wanted._replace(max_km=np.full(len(goal.worth), np.inf))
    answers = safest_routes(task, wanted, goal.singles, 10 * QUICK_EFFORT)
    return float(answers.lower_bound * answers.found @ goal.worth)
