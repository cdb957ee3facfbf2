"""Branch and cut, best bound first: the source of every bound and every proof."""

import heapq
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sharedrisk.planning.cut_separation import CutSeparator
from sharedrisk.planning.pool import PairPool
from sharedrisk.planning.relaxation import VIOLATED, Relaxation, Solution
from sharedrisk.runtime.arrays import Flags, Floats, Ints

TOLERANCE = 1e-9
_FREE = -1
_REFUTED = 4
"""The demands for which one whole plan is cut off."""
_MOST_ROUNDS = 100
_MOST_OPEN_BYTES = 1 << 26
_TRIES = 4
"""The demands asked for cuts in a round: twice as many at the root, and ten times as many if demands have columns."""
_MEMORY = 0.8
_STALL_ROUNDS = 60
_STALL = 0.01
"""Branching starts once the root's bound has gained less than this part in so many rounds."""
_BINDING, _HARD = 0.25, 0.5
_BY_COUNT = 0.05
"""The shares of tries that go to binding demands, to hard ones, and to cuts by count."""
_CALL_EFFORT = 300


Fixed = NDArray[np.int8]
"""By link: 1 if it is upgraded, 0 if not, or `_FREE`."""


class PlanBranch(NamedTuple):
    bound: float
    rank: int
    """Among equal bounds, the newest comes first."""
    fixed: Fixed
    binding: Ints = np.zeros(0, np.int64)
    """The cuts that held its parent's bound up."""
    turn: tuple[int, int] = (0, 0)
    """The value that it gave its link, and that link."""
    moved: float = 0.0
    """How far that was from its parent's solution."""


class SearchGoal(Protocol):
    """What is minimised, and the best plan known for it."""

    pool: PairPool
    hard: Ints
    """The demands likeliest to yield cuts."""

    @property
    def value(self) -> float: ...

    def offer(self, plan: Flags) -> None: ...


class BranchAndCut:
    """A *branch* fixes some links. Only links are branched on: once they are whole, cuts settle the demands."""

    def __init__(
        self, goal: SearchGoal, cutter: CutSeparator, objective: Floats, side: tuple[Floats, float] | None = None
    ) -> None:
        problem = goal.pool.problem
        self._goal, self._cutter, self._links = goal, cutter, len(problem.costs)
        self._program = Relaxation(objective, self._links, side)
        self._claims = len(objective) - self._links
        self._is_whole = bool((objective == objective.round()).all())
        self._ranks, self._visited = count(-1, -1), 0
        root = np.where(problem.useful, _FREE, 0).astype(np.int8)
        self._open = [PlanBranch(float(np.minimum(objective, 0).sum()), 0, root)]
        self._stuck = np.inf
        """The least bound of the branches that could neither be closed nor split."""
        guess = (problem.costs / (problem.costs.max() or 1) + 0.1) * np.abs(objective).max()
        self._rises, self._trials = np.tile(0.01 * guess, (2, 1)), np.full((2, self._links), 0.1)
        """By side and link: what branching has raised the bound by, for each unit moved, and how often."""
        self._rng = np.random.default_rng(problem.seed)
        self._centre = Solution(np.append(0.08 * problem.useful, np.ones(self._claims)), 0.0, objective, goal.hard[:0])
        self._root_bounds: list[float] = []
        self._calls = 0

    @property
    def open_bound(self) -> float:
        """The least bound of any branch."""
        least = min(self._stuck, self._open[0].bound if self._open else np.inf)
        return self._goal.value if least >= self._cutoff else least

    @property
    def bound(self) -> float:
        """No plan has a lower value."""
        return float(np.ceil(self.open_bound - 1e-6)) if self._is_whole else self.open_bound

    @property
    def is_done(self) -> bool:
        return not self._open or self._open[0].bound >= self._cutoff

    @property
    def _cutoff(self) -> float:
        """A branch with this bound holds nothing better than the best plan."""
        value = self._goal.value
        return value - max(TOLERANCE * abs(value), (1 - 1e-4) * self._is_whole)

    @property
    def _effort(self) -> int:
        return self._program.effort + self._cutter.effort + _CALL_EFFORT * self._calls

    def run(self, effort: int) -> None:
        """Go on for about so much effort, which is counted like that of the pair search."""
        last = self._effort + effort
        while self._effort < last and not self.is_done and not self._goal.pool.clock.is_over():
            if len(self._open) * (self._links + 300) > _MOST_OPEN_BYTES:
                return
            if self._visited or self._has_stalled():
                self._visit()
            else:
                self._cut_root()

    def _has_stalled(self) -> bool:
        bounds, rounds = self._root_bounds, min(_STALL_ROUNDS, len(self._goal.pool.everyone))
        return len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] <= _STALL * abs(bounds[-1])

    def _cut_root(self) -> None:
        """Cuts are aimed at a running mean of the solutions, which swing too wildly to be worth cutting off."""
        bound, _, fixed, *_ = self._open[0]
        self._cut(self._centre, 2 * _TRIES)
        solution = self._solve(fixed, self._centre.binding)
        self._open[0] = PlanBranch(max(bound, solution.bound), 0, fixed)
        self._root_bounds.append(self._open[0].bound)
        self._centre = solution._replace(values=_MEMORY * self._centre.values + (1 - _MEMORY) * solution.values)

    def _visit(self) -> None:
        bound, _, fixed, binding, turn, moved = heapq.heappop(self._open)
        solution = self._tighten(fixed, binding)
        if moved:
            self._rises[turn] += max(min(solution.bound, self._goal.value) - bound, 0) / moved
            self._trials[turn] += 1
        self._visited += 1
        if solution.bound < self._cutoff:
            self._split(fixed, solution, max(bound, solution.bound))

    def _solve(self, fixed: Fixed, likely: Ints) -> Solution:
        low, high = np.append(fixed == 1, np.zeros(self._claims)), np.append(fixed != 0, np.ones(self._claims))
        return self._program.solve(low, high, self._cutoff, likely, self._goal.pool.clock.stop)

    def _tighten(self, fixed: Fixed, likely: Ints) -> Solution:
        """Solve a branch with new cuts: a round of them, and as many as it takes while the plan is whole."""
        for round in range(_MOST_ROUNDS):
            solution = self._solve(fixed, likely)
            likely = solution.binding
            if solution.bound >= self._cutoff or self._goal.pool.clock.is_over():
                break
            shares = solution.values[: self._links]
            if (np.abs(shares - shares.round()) < 1e-6).all():
                if not self._refute(shares > 0.5, self._claimed(solution)):
                    break
            elif round or not self._cut(solution, _TRIES):
                break
        return solution

    def _claimed(self, solution: Solution) -> Floats:
        """By demand: the part of it that the solution claims to meet."""
        return solution.values[self._links :] if self._claims else np.ones(len(self._goal.pool.everyone))

    def _cut(self, solution: Solution, tries: int) -> bool:
        """Try a few demands: some whose cuts hold the bound up, some hard ones, and some of all."""
        shares, claimed, is_cut = solution.values[: self._links], self._claimed(solution), False
        open_to_cuts = np.flatnonzero(claimed > 0.05)
        for source, place, kind in self._rng.random((tries * (10 if self._claims else 1), 3)).tolist():
            among = self._program.demand_of[solution.binding] if source < _BINDING else self._goal.hard
            among = among if len(among) and source < _BINDING + _HARD else open_to_cuts
            if len(among) and claimed[demand := among.item(int(place * len(among)))] > 0.05:
                self._calls += 1
                find = self._cutter.by_count if kind < _BY_COUNT else self._cutter.by_tolls
                if cut := find(shares, demand, claimed.item(demand)):
                    self._program.add(cut)
                    is_cut = True
        return is_cut

    def _refute(self, plan: Flags, claimed: Floats) -> bool:
        """Offer a whole plan to the goal, and cut it off for the demands that it claims and fails, if it can be."""
        pool, cutter, is_cut = self._goal.pool, self._cutter, False
        demands = np.append(self._goal.hard, np.flatnonzero(pool.all_but(self._goal.hard)))
        unmet = pool.unmet(plan, demands[claimed[demands] > 2 * VIOLATED], search=True, most=_REFUTED)
        if not len(unmet) or self._claims:
            self._goal.offer(plan)
        for demand in unmet.tolist():
            self._calls += 1
            if cut := cutter.by_count(plan.astype(np.float64), demand, 1.0) or cutter.by_router(plan, demand):
                self._program.add(cut)
                is_cut = True
        return is_cut

    def _is_weighed(self, plan: Flags) -> bool:
        """Offer the one plan of a branch, and say whether every demand was decided for it."""
        pool, doubts = self._goal.pool, self._goal.pool.doubts
        pool.unmet(plan, pool.everyone, search=True)
        self._goal.offer(plan)
        return pool.is_sure_since(doubts)

    def _split(self, fixed: Fixed, solution: Solution, bound: float) -> None:
        shares, reduced = solution.values[: self._links], solution.reduced[: self._links]
        settled = (fixed == _FREE) & (solution.bound + np.abs(reduced) >= self._cutoff)
        fixed = np.where(settled, reduced < 0, fixed).astype(np.int8)
        if not (free := fixed == _FREE).any():
            if settled.any():
                heapq.heappush(self._open, PlanBranch(bound, next(self._ranks), fixed))
            elif not self._is_weighed(fixed == 1):
                self._stuck = min(self._stuck, bound)
            return
        moves = np.array([shares, 1 - shares])
        rises = np.maximum(moves * self._rises / self._trials, 0)
        link = int(np.where(free, (rises + 1e-6 * rises.max()).prod(axis=0), -1).argmax())
        for side in (0, 1):
            child, moved = fixed.copy(), moves.item(side, link)
            child[link] = side
            step = (side, link), moved * (moved > 1e-3)
            heapq.heappush(self._open, PlanBranch(bound, next(self._ranks), child, solution.binding, *step))
