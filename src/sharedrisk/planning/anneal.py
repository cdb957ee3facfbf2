"""Cheaper plans by simulated annealing: take a few links out or put a few in, complete the plan, and prune it.

Steps look only at the *hard* demands, those that some promising plan has failed, and mostly only at their cached pairs.
A plan becomes the best only once it meets every demand.
"""

import numpy as np

from sharedrisk.planning.pool import PairPool
from sharedrisk.planning.problem import Problem
from sharedrisk.runtime.arrays import Flags, Ints

_SEARCHING = 0.15
"""The share of steps that look beyond the cached pairs."""
_SEARCHING_WITH_ROUTER = 0.01
_NEW_HARD = 3
_CYCLE = 600
"""Steps from hot to cold."""
_KEPT = (1.0, 0.7, 0.3)
"""The parts of the best plan that a cycle may start from."""
_HEAT = 0.35
"""The first temperature, in costs of the plan's mean link."""


def some_of(rng: np.random.Generator, problem: Problem, links: Ints, most: int) -> Ints:
    """A few of the links: from anywhere, or else around one place."""
    network, count = problem.risks.network, int(rng.integers(most)) + 1
    if not len(links) or rng.random() < 0.3:
        return rng.permutation(links)[:count]
    link, among = links.item(int(rng.random() * len(links))), set(links.tolist())
    chosen = {link}
    for end, turn in rng.random((6 * count, 2)).tolist():
        if len(chosen) < count:
            onward = network.links_at[network.ends.item(link, int(2 * end))]
            link = onward[int(turn * len(onward))]
            chosen |= among & {link}
    return np.array(sorted(chosen))


class Annealer:
    """Holds the cheapest plan known to meet every demand."""

    def __init__(self, pool: PairPool) -> None:
        self.pool, self.problem, self._steps = pool, pool.problem, 0
        self._rng, costs = np.random.default_rng(self.problem.seed), self.problem.costs
        self._equal = np.ones(len(self.problem))
        self._culprits, self.hard = np.full(len(costs), -1), pool.everyone[:0]
        self._order = self._rng.permutation(pool.everyone)
        self.best = np.zeros(len(costs), np.bool_)
        self._complete(self.best, pool.everyone, search=False)
        self.witnesses = pool.fronts
        """For each demand, a pair that meets it under the best plan."""
        self._is_polished = False
        self._polish(search=False)
        self._current = self.best.copy()

    @property
    def value(self) -> float:
        return self.problem.cost_of(self.best)

    def polish(self) -> bool:
        """Leave no needless link in the best plan, and say whether that is proven."""
        if not self._is_polished:
            self._is_polished = self._polish(search=True)
        return self._is_polished

    def _polish(self, search: bool) -> bool:
        pool, plan = self.pool, self.best.copy()
        pool.recall_all(pool.unmet(plan, pool.everyone), self.witnesses)
        is_proven = pool.prune(plan, self._order, self.problem.dearest_first(plan), search, self._culprits)
        return self._keep(plan, search) and is_proven

    def offer(self, plan: Flags) -> None:
        """Complete a plan from elsewhere, and go on from it if it is the best so far."""
        plan = plan.copy()
        if self._settle(plan, self.problem.is_plain) and self._keep(plan, search=True):
            self._current = plan

    def run(self, steps: int, enough: float) -> None:
        """Take some steps, unless the time is up or the best plan costs no more than `enough`."""
        rng, cost_of = self._rng, self.problem.cost_of
        for _ in range(steps):
            if self.pool.clock.is_over() or self.value <= enough:
                return
            self._steps += 1
            self.pool.tidy(self.witnesses)
            if self._steps % _CYCLE == 0:
                self._restart()
            search = rng.random() < (_SEARCHING if self.problem.is_plain else _SEARCHING_WITH_ROUTER)
            with self.pool.hasty():
                plan = self._neighbour(search)
            heat = _HEAT * self.value / self.best.sum() * (1 - self._steps % _CYCLE / _CYCLE)
            if cost_of(plan) < self.value * (1 - 1e-12):
                if self._settle(plan, search):
                    self._keep(plan, search=False)
                self._current = plan
            elif cost_of(plan) <= cost_of(self._current) + heat * rng.exponential():
                self._current = plan

    def _restart(self) -> None:
        """Heat alone seldom moves a plan to another corridor, so most cycles start from part of the best one."""
        share = self._rng.choice(_KEPT)
        plan = self.best & (self._rng.random(len(self.best)) < share)
        self._complete(plan, self.hard, search=True, shunned=self.best & ~plan)
        self._prune(plan, search=False, last=plan & ~self.best)
        self._current = plan

    def _neighbour(self, search: bool) -> Flags:
        rng, plan = self._rng, self._current.copy()
        kept, others = np.flatnonzero(plan), np.flatnonzero(self.problem.useful & ~plan)
        if rng.random() < 0.3 and len(others):
            plan[some_of(rng, self.problem, others, 3)] = True
            self._prune(plan, search, last=plan & ~self._current)
            return plan
        plan[some_of(rng, self.problem, kept, 4)] = False
        self._complete(plan, self.hard, search, shunned=self._current & ~plan)
        self._prune(plan, search, last=plan & ~self._current)
        return plan

    def _complete(self, plan: Flags, demands: Ints, search: bool, shunned: Flags | None = None) -> None:
        """Add the links that do most for their cost until the demands are met."""
        pool, price = self.pool, self.problem.prices
        if shunned is not None:
            price = price * (1 + self._rng.random(len(price))) * np.where(shunned, 1 + 4 * self._rng.random(), 1)
        demands = pool.unmet(plan, demands)
        if search:
            pool.bring_safest(plan, demands)
        while len(demands := pool.unmet(plan, demands, search and self.problem.is_plain)):
            gains = pool.gains(plan, demands, self._equal) / price
            if gains.any():
                plan[gains.argmax()] = True
                continue
            pool.recall_all(demands, pool.anchors)
            links = pool.links_of(pool.anchors[demands[:1]])[1]
            plan[links] = self.problem.useful[links]
            demands = demands[1:]

    def _prune(self, plan: Flags, search: bool, last: Flags) -> None:
        links = np.flatnonzero(plan)
        first = self.problem.prices[links] * (0.2 + self._rng.random(len(links))) * np.where(last[links], 1e-3, 1)
        search &= self.problem.is_plain
        self.pool.prune(plan, self.hard, links[np.argsort(-first)], search, self._culprits)

    def _settle(self, plan: Flags, search: bool) -> bool:
        """Complete a plan for ever more hard demands, until it meets all or is no cheaper than the best."""
        while self.problem.cost_of(plan) < self.value * (1 - 1e-12) and not self.pool.clock.is_over():
            unmet = self.pool.unmet(plan, self._order, self.problem.is_plain, _NEW_HARD)
            if not len(unmet):
                return True
            self.hard = np.append(np.setdiff1d(unmet, self.hard), self.hard)
            self._complete(plan, self.hard, search=True)
            before = plan.copy()
            self._prune(plan, search, last=plan)
            if len(self.pool.unmet(plan, unmet)):
                plan[:] = before
        return False

    def _keep(self, plan: Flags, search: bool) -> bool:
        if len(self.pool.unmet(plan, self._order, search, most=1)):
            return False
        self.best, self.witnesses, self._is_polished = plan.copy(), self.pool.fronts, False
        return True
