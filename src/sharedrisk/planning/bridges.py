"""Second cables for the demands that have no two disjoint paths, which de Sousa's problem leaves out."""

from dataclasses import replace

import numpy as np

from sharedrisk.planning.curve import PlanPoint
from sharedrisk.planning.planner import PlanningOutcome
from sharedrisk.planning.problem import Problem
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.rules import Rules
from sharedrisk.runtime.arrays import Flags
from sharedrisk.runtime.work import Work


def across_bridges(outcome: PlanningOutcome, clock: Work) -> PlanningOutcome:
    """The same plan, with the further cables that let those demands meet their targets on paths that share bridges.

    The bound stays valid, since there are only more demands to meet.
    """
    rows, old = np.flatnonzero(~outcome.at_best.found & outcome.beyond_reach), outcome.problem
    if not len(rows):
        return outcome
    problem = replace(old, task=replace(old.task, rules=Rules(paths=2, share_bridges=True), _indexes={}))
    plan, all_rows = outcome.choice.plan.copy(), np.ones(len(rows), np.bool_)
    at_best = problem.safest(problem.useful, rows, clock)
    reachable = np.flatnonzero(problem.meets(at_best, rows))
    part = problem.take(rows[reachable])
    bridged = problem.safest(plan | (problem.useful & problem.task.is_bridge), rows, clock)
    pairs = at_best.replaced(np.arange(len(rows)), bridged, problem.meets(bridged, rows))
    plan, added = _completed(part, plan, pairs.take(reachable), clock)

    def with_rows(answers: Answers, under: Flags) -> Answers:
        found = problem.evaluated(under, pairs)
        found = found.improved(np.arange(len(rows)), problem.safest(under, rows, clock))
        return (problem.evaluated(under, answers) if under is plan and added else answers).replaced(
            rows, found, all_rows
        )

    before, after = with_rows(outcome.before, np.zeros_like(plan)), with_rows(outcome.after, plan)
    at_best = outcome.at_best.replaced(rows, at_best, all_rows)
    curve = [_point(problem, point.plan, after, before) for point in outcome.choice.curve]
    for link in added:
        curve.append(_point(problem, curve[-1].plan | (np.arange(len(plan)) == link), after, before))
    within_reach = problem.meets(at_best)
    choice = outcome.choice._replace(plan=plan, curve=curve, most_worth=float(problem.worth[within_reach].sum()))
    return PlanningOutcome(choice, before, after, at_best, within_reach, problem.must_miss(at_best), True, problem)


def _completed(problem: Problem, plan: Flags, pairs: Answers, clock: Work) -> tuple[Flags, list[int]]:
    """Greedily, on pairs that can meet their targets; then without what turns out needless."""

    def shortfall(under: Flags) -> float:
        return float(np.maximum(problem.evaluated(under, pairs).unavailability / problem.wanted.allowed - 1, 0).sum())

    added, links = list[int](), np.arange(len(plan))
    while len(pairs) and (now := shortfall(plan)):
        missing = np.flatnonzero(~problem.meets(problem.evaluated(plan, pairs)))
        choices = np.flatnonzero(np.isin(links, pairs.take(missing).links) & problem.useful & ~plan)
        heaviest = choices[np.lexsort((-problem.risks.everyday[choices], ~problem.task.is_bridge[choices]))]
        tried = heaviest[: 1 if clock.is_over() else 20].tolist()
        added.append(max(tried, key=lambda link: (now - shortfall(plan | (links == link))) / problem.prices[link]))
        plan = plan | (links == added[-1])
    for link in sorted(added, key=lambda link: -problem.costs[link]):
        if not clock.is_over() and not shortfall(plan & (links != link)):
            plan = plan & (links != link)
    return plan, [link for link in added if plan[link]]


def _point(problem: Problem, plan: Flags, *known: Answers) -> PlanPoint:
    met = np.any([problem.meets(problem.evaluated(plan, answers)) for answers in known], axis=0)
    return PlanPoint(plan, problem.cost_of(plan), int(met.sum()), float(problem.worth[met].sum()))
