"""Choosing links for demands that today's network fails and that upgrades can meet."""

from functools import partial
from itertools import count, islice
from typing import Literal, NamedTuple

import numpy as np

from sharedrisk.planning.anneal import Annealer
from sharedrisk.planning.branch_and_cut import TOLERANCE, BranchAndCut
from sharedrisk.planning.budget import Spender
from sharedrisk.planning.curve import PlanPoint, building, dismantling, frontier
from sharedrisk.planning.cut_separation import CutSeparator
from sharedrisk.planning.pool import PairPool
from sharedrisk.planning.published import mucag
from sharedrisk.runtime.arrays import Flags, SmallInts
from sharedrisk.runtime.work import Work

_FIRST_STEPS = 40
_MOST_STEPS = 600
_EFFORT_A_STEP = 800
"""What the tree may spend for each step of annealing, in branches of the pair search."""
_QUICK_TURNS = 4
_STALL_TURNS, _STALL = 3, 0.1
"""The search has stalled once so many turns have closed less than this part of the gap."""
_FEWEST_TURNS = 10
_SEARCH_SHARE = 0.92
"""Of the time. The rest is for dropping needless links, and for the curve."""

Until = Literal["a few turns", "a stall", "the time limit"]
"""How long the search for the cheapest plan goes on, short of a proof."""


class Choice(NamedTuple):
    plan: Flags
    witnesses: SmallInts
    """By demand: a pair of the pool that meets it under the plan, if any does."""
    curve: list[PlanPoint]
    lower_bound: float
    """No plan that meets as much costs less."""
    most_worth: float
    """No plan within the budget meets more."""
    is_finished: bool
    """Whether a published strategy ran to its end, or every link of our own plan is proven needed."""


def by_strategy(pool: PairPool, strategy: str, clock: Work) -> Choice:
    plan = pool.during(clock, lambda: mucag(pool, strategy))
    is_finished, witnesses = pool.is_sure_since(0), pool.fronts
    return Choice(plan, witnesses, _build_order(pool, plan, clock), 0.0, pool.problem.worth.sum(), is_finished)


def cheapest(pool: PairPool, clock: Work, until: Until, annealer: Annealer | None = None) -> Choice:
    """The cheapest plan that meets every demand."""
    searching = clock.part(_SEARCH_SHARE * clock.left)
    goal = annealer or pool.during(searching, lambda: Annealer(pool))
    tree = BranchAndCut(goal, CutSeparator(pool), pool.problem.costs)
    pool.during(searching, lambda: _narrow(goal, tree, until))
    is_finished = pool.during(clock, goal.polish)
    curve = _build_order(pool, goal.best, clock)
    return Choice(goal.best, goal.witnesses, curve, tree.bound, pool.problem.worth.sum(), is_finished)


def within_budget(pool: PairPool, budget: float, clock: Work) -> Choice:
    """The most worth for a budget, and among such plans the cheapest. The curve goes on to a plan that meets all."""
    problem, first = pool.problem, clock.part(0.2 * clock.left)
    full = pool.during(first, lambda: Annealer(pool))
    pool.during(first, lambda: full.run(min(8 * len(problem), 4 * _MOST_STEPS), budget))
    if full.value <= budget * (1 + TOLERANCE):
        choice = cheapest(pool, clock, "the time limit", full)
        return choice._replace(curve=frontier(choice.curve))
    points = [PlanPoint(full.best, full.value, len(problem), float(problem.worth.sum()))]
    for order in (dismantling(pool, full.best), building(pool, full.best), building(pool, problem.useful)):
        pool.during(clock.part(0.12 * clock.left), partial(points.extend, order))
    searching, cutter = clock.part(_SEARCH_SHARE * clock.left), CutSeparator(pool)
    goal = pool.during(searching, lambda: Spender(pool, budget, points))
    costs, worth = np.append(problem.costs, 0 * problem.worth), np.append(0 * problem.costs, problem.worth)
    tree = BranchAndCut(goal, cutter, -worth, (-costs, -goal.budget))
    pool.during(searching, lambda: _narrow(goal, tree))
    most_worth, thrift = -tree.bound, None
    if most_worth <= goal.best.worth:
        goal.is_worth_proven = True
        thrift = BranchAndCut(goal, cutter, costs, (worth, goal.best.worth * (1 - TOLERANCE)))
        pool.during(searching, lambda: _narrow(goal, thrift))
    is_finished = pool.during(clock, goal.polish)
    curve = frontier([goal.best, *goal.points])
    return Choice(goal.best.plan, goal.witnesses, curve, thrift.bound if thrift else 0.0, most_worth, is_finished)


def _narrow(goal: Annealer | Spender, tree: BranchAndCut, until: Until = "the time limit") -> None:
    """Improve the plan and the bound by turns. A turn goes mostly to the bound, unless the plan last gained more."""
    pool, clock, is_idle = goal.pool, goal.pool.clock, False
    gaps: list[float] = []
    # A step takes longer on a large network, and the tree must still get its turn.
    slowness = max(len(pool.problem.costs) // 100, 1)
    for turn in islice(count(), _QUICK_TURNS if until == "a few turns" else None):
        gaps.append(goal.value - tree.open_bound)
        if tree.is_done or clock.is_over() or (until == "a stall" and has_stalled(gaps)):
            return
        steps, value, bound = min(_FIRST_STEPS << min(turn, 10), _MOST_STEPS), goal.value, tree.open_bound
        goal.run(max(steps // slowness // (1 + is_idle), 3), tree.bound)
        tree.run(steps * (1 + is_idle) * _EFFORT_A_STEP)
        pool.during(clock.part(clock.left / 2), goal.polish)
        pool.follow(clock)
        is_idle = turn >= _QUICK_TURNS - 1 and value - goal.value <= tree.open_bound - bound


def has_stalled(gaps: list[float]) -> bool:
    """From the gap between the plan and its bound before each turn."""
    return len(gaps) > _FEWEST_TURNS and gaps[-1] > (1 - _STALL) * gaps[-1 - _STALL_TURNS]


def _build_order(pool: PairPool, plan: Flags, clock: Work) -> list[PlanPoint]:
    return pool.during(clock, lambda: list(building(pool, plan)))
