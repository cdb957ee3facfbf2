"""Finds the cuts that a fractional plan breaks."""

from functools import cached_property

import numpy as np

from sharedrisk.planning.cardinality_cuts import SLOTS, find_cut, new_point
from sharedrisk.planning.pairs import EFFORT, MOST_SPARES, PATIENCE
from sharedrisk.planning.pool import PairPool, relaxed
from sharedrisk.planning.relaxation import Cut
from sharedrisk.planning.toll_cuts import Tolls, find_shortfall, new_ledger, new_tolls
from sharedrisk.runtime.arrays import Flags, Floats

_DEPTH = 0.98
"""A cut is worth having if the plan has less than this part of what it asks."""
_PATIENCE = 1000
"""The branches that the proof of one cut may take."""
_MOST_TOLLS = 1 << 22


class CutSeparator:
    """With disasters, most cuts come from a relaxation to independent links; the router proves the others."""

    def __init__(self, pool: PairPool) -> None:
        self._pool, self._problem = pool, pool.problem
        self._rng, self._useful = np.random.default_rng(pool.problem.seed), np.flatnonzero(pool.problem.useful)
        self._tolls: dict[int, Tolls] = {}
        self._ledger = new_ledger(len(pool.problem.costs), SLOTS)

    @cached_property
    def _plain(self) -> PairPool:
        problem, clock = self._problem, self._pool.clock
        pool = PairPool(problem if problem.is_plain else relaxed(problem, clock.part(clock.left / 5)), clock, SLOTS)
        pool.store.room.tally[PATIENCE] = _PATIENCE
        return pool

    @cached_property
    def _true(self) -> PairPool:
        return PairPool(self._problem, self._pool.clock, SLOTS)

    @property
    def effort(self) -> int:
        return self._plain.store.room.tally.item(EFFORT) if "_plain" in vars(self) else 0

    def by_tolls(self, shares: Floats, demand: int, claimed: float) -> Cut | None:
        """`claimed` is the part of the demand that the plan claims to meet."""
        pool = self._with_space()
        ground = pool.store.ground
        if not 0 < ground.limit[demand] < 1:
            return None
        if demand not in self._tolls:
            if len(self._tolls) * len(shares) > _MOST_TOLLS:
                self._tolls.clear()
            paths = self._pool.paths_of(demand, self._pool.anchors.item(demand))
            pool.add(demand, paths)
            self._tolls[demand] = new_tolls(ground, demand, max(ground.before[links].sum() for links in paths))
        tolls = self._tolls[demand]
        store = pool.store._replace(ground=ground._replace(second_weight=np.zeros(len(shares)), by_sum=True))
        shortfall = find_shortfall(store, tolls, self._ledger, np.minimum(shares / claimed, 1), demand, _DEPTH)
        return Cut(np.minimum(tolls.toll / shortfall, 1), demand) if shortfall else None

    def by_count(self, shares: Floats, demand: int, claimed: float) -> Cut | None:
        shares = np.where(shares > 1 - 1e-6, 1.0, shares)
        links = self._useful[shares[self._useful] < 1]
        ties = self._problem.risks.everyday[links] * (0.2 + self._rng.random(len(links)))
        point = new_point(shares, links[np.lexsort((ties, -shares[links].round(6)))])
        need = find_cut(self._with_space().store, point, demand, _DEPTH * claimed, MOST_SPARES + 1, True)
        return Cut(point.cut / need, demand) if need else None

    def by_router(self, plan: Flags, demand: int) -> Cut | None:
        """A cut that a whole plan breaks, if it can be proven that the plan fails the demand."""
        pool, problem, row = self._true, self._problem, np.array([demand])
        links = self._useful[~plan[self._useful]]
        point = new_point(plan.astype(np.float64), links[np.argsort(problem.risks.everyday[links], kind="stable")])
        while not pool.clock.is_over() and find_cut(pool.store, point, demand, 0.5, 1, False):
            answer = pool.ask_router(~point.cut, row)
            if problem.must_miss(answer, row)[0]:
                return Cut(point.cut.astype(np.float64), demand)
            pool.learn(row, answer)
            if len(pool.unmet(~point.cut, row)):
                break
        is_missed = problem.must_miss(pool.ask_router(plan, row), row)[0]
        return Cut((problem.useful & ~plan).astype(np.float64), demand) if is_missed else None

    def _with_space(self) -> PairPool:
        self._plain.tidy()
        self._plain.make_space(SLOTS)
        return self._plain
