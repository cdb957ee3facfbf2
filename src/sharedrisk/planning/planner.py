"""From demands to a plan with its routes: what upgrades can meet, which links to choose, and the proof."""

from typing import NamedTuple

import numpy as np

from sharedrisk.planning.curve import PlanPoint
from sharedrisk.planning.methods import Choice, Until, by_strategy, cheapest, within_budget
from sharedrisk.planning.pool import PairPool
from sharedrisk.planning.problem import Problem
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Flags, Ints
from sharedrisk.runtime.work import Work


class PlanningOutcome(NamedTuple):
    """Answers and flags have a row for each demand."""

    choice: Choice
    before: Answers
    after: Answers
    at_best: Answers
    """With every link upgraded. A row holds the safest pair only where no other was known to meet the target."""
    within_reach: Flags
    beyond_reach: Flags
    """Proven to miss the target under any plan."""
    is_widest: bool
    """Whether every separation is proven to be the one asked for, or else the widest possible."""
    problem: Problem


def plan_upgrades(
    problem: Problem, distance_km: float | None, method: str, budget: float | None, until: Until, clock: Work
) -> PlanningOutcome:
    everyone, nothing = np.arange(len(problem)), np.zeros_like(problem.useful)
    first, is_widest = Answers.unanswered(len(problem)), True
    if distance_km is not None:
        problem, first, is_widest = problem.kept_apart(distance_km, clock.part(0.4 * clock.left))
    routing = clock.part(0.2 * clock.left)
    before = problem.safer(nothing, problem.evaluated(nothing, first), everyone, routing)
    routing_seconds = routing.used
    at_best = problem.evaluated(problem.useful, before)
    at_best = problem.safer(
        problem.useful, at_best, np.flatnonzero(~problem.meets(at_best)), clock.part(clock.left / 3)
    )
    within_reach, beyond_reach = problem.meets(at_best), problem.must_miss(at_best)
    before = before.improved(everyone, problem.evaluated(nothing, at_best))

    wanting = within_reach & ~problem.meets(before) & ((problem.worth > 0) | (budget is None))
    # What is kept back is for routing after the upgrade, and for the caller.
    kept_back = min(1.3 * routing_seconds, 0.2 * clock.left) + 0.02 * min(clock.used + clock.left, 100)
    choosing = clock.part(max(clock.left - kept_back, 0))
    choice, witnesses = _choose(problem, np.flatnonzero(wanting), (before, at_best), method, budget, until, choosing)
    after = before
    if choice.plan.any():
        known = problem.evaluated(choice.plan, before).improved(np.flatnonzero(wanting), witnesses)
        after = problem.safer(choice.plan, known, everyone, clock.part(0.8 * clock.left))
    met = problem.meets(before)
    today = int(met.sum()), float(problem.worth[met].sum())
    curve = [
        PlanPoint(point.plan, point.cost, today[0] + point.demands, today[1] + point.worth) for point in choice.curve
    ]
    choice = choice._replace(curve=curve, most_worth=today[1] + choice.most_worth)
    return PlanningOutcome(choice, before, after, at_best, within_reach, beyond_reach, is_widest, problem)


def _choose(
    problem: Problem,
    rows: Ints,
    known: tuple[Answers, Answers],
    method: str,
    budget: float | None,
    until: Until,
    clock: Work,
) -> tuple[Choice, Answers]:
    """A plan for some demands, and pairs that show what it does for them."""
    if not len(rows):
        nothing = np.zeros_like(problem.useful)
        choice = Choice(nothing, np.zeros(0, np.int32), [PlanPoint(nothing, 0.0, 0, 0.0)], 0.0, 0.0, True)
        return choice, Answers.unanswered(0)
    pool = PairPool(problem.take(rows), clock)
    for answers in known:
        pool.learn(pool.everyone, answers.take(rows))
    pool.anchors = pool.fronts
    if method != "exact":
        choice = by_strategy(pool, method, clock)
    else:
        choice = cheapest(pool, clock, until) if budget is None else within_budget(pool, budget, clock)
    routes = [pool.paths_of(demand, pair) for demand, pair in enumerate(choice.witnesses.tolist())]
    return choice, Answers.evaluated(problem.task_for(choice.plan, clock).evaluate, routes)
