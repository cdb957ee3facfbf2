"""The best plan that a budget buys."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from sharedrisk.planning.investing.appraisal import TIE, Appraisal, Appraiser, better
from sharedrisk.planning.investing.downtime_bounds import least_downtime, with_everything
from sharedrisk.planning.investing.floor_program import FloorBudget
from sharedrisk.planning.investing.local_search import LocalSearch
from sharedrisk.planning.investing.menu import Menu
from sharedrisk.runtime.arrays import Flags
from sharedrisk.runtime.work import Work

_MOST_TRIED = 5000
_QUICK_ERROR = 1.02
"""Quick appraisals that differ by less may be in the wrong order."""
_LOWER_BUDGETS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)


class BoundedPlan(NamedTuple):
    best: Appraisal
    bound: float
    """On the objective, or for a target on the cost."""


def few_plans(appraiser: Appraiser, budget: float, effort: float) -> list[Flags] | None:
    """Every plan within the budget, if there are few enough to try them all."""
    most = min(int(3 * effort / appraiser.seconds), _MOST_TRIED)
    plans = list(islice(_subsets(appraiser.menu, budget), most + 1))
    return list(filter(appraiser.menu.is_possible, plans)) if len(plans) <= most else None


def _subsets(menu: Menu, budget: float) -> Iterator[Flags]:
    order = np.argsort(menu.costs, kind="stable")
    costs = menu.costs[order]
    waiting: list[tuple[list[int], float]] = [([], budget)]
    yield menu.plan_of()
    while waiting:
        chosen, left = waiting.pop()
        for position in range(chosen[-1] + 1 if chosen else 0, int(np.searchsorted(costs, left, "right"))):
            waiting.append(([*chosen, position], left - costs[position]))
            yield menu.plan_of(order[waiting[-1][0]])


def within_budget(appraiser: Appraiser, budget: float, effort: float, seed: int, clock: Work) -> BoundedPlan:
    """`effort` is about the seconds that improving the plan may take."""
    budget *= 1 + 1e-12
    if plans := few_plans(appraiser, budget, effort):
        return _best_of(appraiser, plans, clock)
    goal, today = appraiser.goal, appraiser.today
    search = LocalSearch(appraiser, budget, seed, clock)
    if goal.objective == "floor":
        return lowest_floor_plan(search, today, effort)
    by_floor = LocalSearch(appraiser.for_floors(today), budget, seed, clock.part(0.8 * clock.left))
    floor_today = by_floor.appraiser.today
    share = min(floor_today.value / (today.value or 1), 1.0)
    best = greedy = today if share > 0.8 and effort < 1 else search.greedy(today, effort)
    floor_plan, bound = lowest_floor_plan(by_floor, floor_today, effort * share)
    if floor_today.value - floor_plan.value > 0.3 * (today.value - best.value):
        best = better(best, appraiser.quick(floor_plan.plan))
        best = best if clock.is_over() else search.greedy(best, 0)
    if goal.objective == "money":
        return BoundedPlan(better(today, search.improved(best, effort)), 0.0)
    best = search.improved(best, effort)
    if clock.is_over():
        return BoundedPlan(best, bound)
    known = [best.plan, floor_plan.plan]
    found = least_downtime(appraiser, budget, known, best.value, effort, clock.part(0.8 * clock.left), effort < 1)
    if found.plan is not None and search.allows(found.plan) and not clock.is_over():
        best = better(best, search.improved(search.greedy(appraiser.quick(found.plan), 0), effort / 4))
    if (greedy.plan != best.plan).any() and greedy.value < best.value * _QUICK_ERROR:
        best = better(appraiser.proven(best, clock), appraiser.proven(greedy, clock))
    return BoundedPlan(best, max(bound, found.bound, with_everything(appraiser, effort, clock)))


def best_for_less(
    appraiser: Appraiser, cost: float, effort: float, seed: int, clock: Work
) -> list[tuple[Flags, float]]:
    """The best plan found for each budget below a cost, with its value, from the cheapest up."""
    menu = appraiser.menu
    if plans := few_plans(appraiser, cost, effort):
        for plan in plans:
            if plan.tobytes() not in appraiser.seen and not clock.is_over():
                appraiser.quick(plan)
    for share in () if plans or effort < 1 else _LOWER_BUDGETS:
        if not clock.is_over():
            search = LocalSearch(appraiser, share * cost, seed, clock)
            search.improved(search.greedy(appraiser.today, 0), effort / 4 / len(_LOWER_BUDGETS))
    found = [(np.frombuffer(key, np.bool_), value) for key, value in appraiser.seen.items()]
    front: list[tuple[Flags, float]] = []
    for plan, value in sorted(found, key=lambda each: (menu.cost_of(each[0]), each[1])):
        if menu.cost_of(plan) < cost and menu.is_possible(plan) and (not front or value < front[-1][1] * (1 - 1e-4)):
            front.append((plan, value))
    return front


def lowest_floor_plan(search: LocalSearch, today: Appraisal, effort: float) -> BoundedPlan:
    """Local search finds a good plan, and the integer program a bound and often a better one."""
    appraiser, clock = search.appraiser, search.clock
    first = LocalSearch(appraiser, search.budget, search.seed + 1, clock.part(0.3 * clock.left))
    best = first.improved(first.greedy(today, 0), effort / 10)
    known, bound = [best.plan], float(appraiser.floors.lowest @ appraiser.goal.worth)
    for gap in (0.003, 0.02, 0.02)[: 3 if effort >= 1 else 1]:
        if clock.is_over() or best.value <= bound * (1 + gap):
            break
        program = FloorBudget(appraiser.floors, appraiser.goal.worth, search.budget, known, best.value)
        found = program.solve(None, clock.part(0.85 * clock.left))
        bound = max(bound, found.bound)
        if found.plan is None or any((found.plan == plan).all() for plan in known) or not search.allows(found.plan):
            break
        best = search.improved(better(best, appraiser.quick(found.plan)), effort / 20)
        known = [best.plan, found.plan, *known]
    return BoundedPlan(best, bound)


def _best_of(appraiser: Appraiser, plans: list[Flags], clock: Work) -> BoundedPlan:
    """Plans are tried from the lowest floor or charge up, until that alone rules out the rest."""
    menu, goal = appraiser.menu, appraiser.goal
    if goal.objective == "money":
        floors = [float(appraiser.charges @ plan) for plan in plans]
    else:
        floors = [float(appraiser.least_floors(plan) @ goal.worth) for plan in plans]
    best, bound = None, np.inf
    for number in sorted(range(len(plans)), key=lambda each: (floors[each], -menu.cost_of(plans[each]))):
        if best and (floors[number] > best.value * (1 + TIE) or clock.is_over()):
            return BoundedPlan(best, min(bound, floors[number]))
        tried = appraiser.quick(plans[number])
        if not best or appraiser.least(tried) <= best.value * (1 + TIE):
            tried = appraiser.proven(tried, clock)
        bound = min(bound, appraiser.least(tried))
        is_as_good = best and tried.value <= best.value * (1 + TIE)
        if (
            not best
            or better(best, tried) is tried
            or (is_as_good and menu.cost_of(tried.plan) < menu.cost_of(best.plan))
        ):
            best = tried
    assert best is not None
    return BoundedPlan(best, bound)
