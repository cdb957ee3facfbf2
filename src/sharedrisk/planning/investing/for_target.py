"""The cheapest plan under which every demand that can meet its target does."""

from dataclasses import replace

import numpy as np

from sharedrisk.planning.investing.appraisal import Appraisal, Appraiser
from sharedrisk.planning.investing.estimates import Estimates
from sharedrisk.planning.investing.floor_program import cheapest_floors
from sharedrisk.planning.investing.for_budget import BoundedPlan, few_plans
from sharedrisk.runtime.arrays import Flags, Ints
from sharedrisk.runtime.work import Work

_MOST_ROUNDS = 100


def fullest_plan(appraiser: Appraiser) -> Flags:
    """Every new link, and every other change that does no harm. Of alternatives, the one that spares its links most."""
    menu, weights = appraiser.menu, appraiser.risks.link_weights
    plan = menu.adds_link.copy()
    spared = menu.sum_over_steps(plan, weights[menu.original] * (1 + 1e-9) + 1e-300 - weights)
    for change in np.argsort(-spared, kind="stable")[: (spared > 0).sum()].tolist():
        plan[change] = True
        plan[change] = menu.is_possible(plan)
    return plan


def to_target(appraiser: Appraiser, effort: float, seed: int, clock: Work) -> tuple[BoundedPlan, Appraisal]:
    """The plan with a bound on its cost, and the appraisal that shows which demands are within reach."""
    menu, allowed = appraiser.menu, appraiser.goal.wanted.allowed
    fullest = decided(appraiser, appraiser.quick(fullest_plan(appraiser)), clock.part(0.3 * clock.left))
    if plans := few_plans(appraiser, np.inf, effort):
        return _cheapest_of(appraiser, plans, fullest, clock), fullest
    today = decided(appraiser, appraiser.today, clock.part(0.2 * clock.left))
    within_reach = fullest.figures <= allowed
    if (today.figures <= allowed)[within_reach].all():
        return BoundedPlan(today, 0.0), fullest
    search = TargetSearch(appraiser, fullest, effort, seed, clock)
    start, least = today, 0.0
    if cables := second_cables(appraiser, within_reach, effort, seed, clock.part(0.8 * clock.left)):
        start, least = decided(appraiser, appraiser.quick(cables[0]), clock), cables[1]
        if (start.figures <= allowed)[within_reach].all():
            return BoundedPlan(start, least), fullest
    best = search.pruned(search.completed(start))
    found = cheapest_floors(
        appraiser.floors, np.where(within_reach, allowed, 1), best.plan, clock.part(0.4 * clock.left)
    )
    if found.plan is not None and menu.is_possible(found.plan) and not clock.is_over():
        best = search.cheaper(best, appraiser.quick(found.plan))
    bound = max(found.bound, least, float(menu.costs.min()) if (today.least > allowed)[within_reach].any() else 0.0)
    return BoundedPlan(search.improved(best, bound), bound), fullest


def second_cables(
    appraiser: Appraiser, rows: Flags, effort: float, seed: int, clock: Work
) -> tuple[Flags, float] | None:
    """A menu of second cables alone is de Sousa's problem, which has a solver of its own: its plan, and its bound.

    That solver leaves out the demands that have no two disjoint paths.
    """
    menu, goal = appraiser.menu, appraiser.goal
    kinds = {(change.action, len(change.link), change.shared_cuts or 0.0) for change in menu.changes}
    ids, paired = [id for change in menu.changes for id in change.link], np.flatnonzero(rows & ~goal.singles)
    if len(kinds) != 1 or (kind := kinds.pop())[:2] != ("second-cable", 1) or len(set(ids)) < len(ids):
        return None
    if goal.objective != "downtime" or not len(paired):
        return None
    from sharedrisk.planning.planner import plan_upgrades
    from sharedrisk.planning.problem import Problem

    links = menu.today.find_links(ids)
    costs, is_offered = np.ones(len(menu.today.links)), np.zeros(len(menu.today.links), np.bool_)
    costs[links], is_offered[links] = menu.costs, True
    model, worth = appraiser.risks.under(menu.plan_of()), np.ones(len(paired))
    problem = replace(
        Problem.of(model, None, goal.wanted.take(paired), worth, costs, seed, clock, kind[2]), offered=is_offered
    )
    choice = plan_upgrades(problem, None, "exact", None, "a stall" if effort >= 1 else "a few turns", clock).choice
    return choice.plan[links], max(choice.lower_bound, 0.0)


def decided(appraiser: Appraiser, quick: Appraisal, clock: Work) -> Appraisal:
    """With a thorough search for just the demands that may yet meet their targets."""
    allowed = appraiser.goal.wanted.allowed
    return appraiser.proven(quick, clock, (quick.figures > allowed) & (quick.least <= allowed))


def changes_used(appraiser: Appraiser, appraisal: Appraisal, rows: Ints) -> Flags:
    """Those that made the links on some demands' pairs. Floors have no pairs, and may rest on the whole plan."""
    if appraisal.answers is None:
        return appraisal.plan
    versions = appraiser.risks.versions(appraisal.plan)[appraisal.answers.take(rows).links]
    return appraiser.menu.made_by[versions].sum(axis=0) > 0


def still_meets(appraiser: Appraiser, plan: Flags, larger: Appraisal, clock: Work) -> Appraisal | None:
    """The appraisal of a smaller plan, if it meets every target that the larger one does."""
    allowed = appraiser.goal.wanted.allowed
    met = larger.figures <= allowed
    if (appraiser.least_floors(plan) > allowed * (1 + 1e-9))[met].any():
        return None
    tried = appraiser.quick(plan, larger)
    if not (tried.least > allowed)[met].any():
        tried = appraiser.proven(tried, clock, met & (tried.figures > allowed))
    return tried if (tried.figures <= allowed)[met].all() else None


def _cheapest_of(appraiser: Appraiser, plans: list[Flags], fullest: Appraisal, clock: Work) -> BoundedPlan:
    """Of the plans that meet the most targets."""
    menu, allowed = appraiser.menu, appraiser.goal.wanted.allowed
    best, doubts = fullest, []

    def rank(plan: Flags, meets: Flags) -> tuple[int, float, int]:
        return -int(meets.sum()), menu.cost_of(plan), int(plan.sum())

    for plan in sorted(plans, key=menu.cost_of):
        leading = rank(best.plan, best.figures <= allowed)
        hope = rank(plan, appraiser.least_floors(plan) <= allowed * (1 + 1e-9))
        if hope < leading and not clock.is_over():
            tried = decided(appraiser, appraiser.quick(plan), clock)
            hope = rank(plan, tried.least <= allowed)
            best = tried if rank(plan, tried.figures <= allowed) < leading else best
        doubts.append(hope)
    met, cost, _ = rank(best.plan, best.figures <= allowed)
    return BoundedPlan(best, min([cost, *(each for could_meet, each, _ in doubts if could_meet <= met)]))


class TargetSearch:
    def __init__(self, appraiser: Appraiser, fullest: Appraisal, effort: float, seed: int, clock: Work) -> None:
        self._appraiser, self._menu, self._fullest, self._clock = appraiser, appraiser.menu, fullest, clock
        self._allowed = np.where(fullest.figures <= appraiser.goal.wanted.allowed, appraiser.goal.wanted.allowed, 1)
        self._random, self._left = np.random.default_rng(seed), 3 * effort / appraiser.seconds
        """The appraisals that it may still make."""

    def completed(self, start: Appraisal, banned: Flags | None = None, most: float = np.inf) -> Appraisal:
        """Add what does most for the demands that miss, until none does or the plan costs too much."""
        menu, now = self._menu, start
        prices = (
            menu.prices
            if banned is None
            else menu.prices * np.where(banned, 1e3, self._random.uniform(1, 1.3, len(menu)))
        )
        while (missing := now.figures > self._allowed).any() and menu.cost_of(now.plan) < most:
            estimates, plan = (
                Estimates.at(self._appraiser, now, missing / np.maximum(now.figures, 1e-300)),
                now.plan.copy(),
            )
            for _ in range(0 if self._clock.is_over() else 1 + int(plan.sum() * 4 / max(self._left, 10))):
                if (merits := estimates.gains(plan) / prices).max() > 0:
                    plan[np.argmax(merits)] = True
            if (plan == now.plan).all():
                return self._as_in_fullest(now)
            now, self._left = self._appraiser.quick(plan), self._left - 2
        return now

    def _as_in_fullest(self, now: Appraisal) -> Appraisal:
        """With all that the demands which still miss use under the fullest plan, or else that plan itself."""
        appraiser = self._appraiser
        plan = now.plan | changes_used(appraiser, self._fullest, np.flatnonzero(now.figures > self._allowed))
        if self._menu.is_possible(plan):
            tried = decided(appraiser, appraiser.quick(plan), self._clock)
            if (tried.figures <= self._allowed).all():
                return tried
        return self._fullest

    def pruned(self, best: Appraisal) -> Appraisal:
        for change in self._menu.dearest_first(best.plan):
            if best.plan[change] and not self._clock.is_over():
                self._left -= 0.5
                best = still_meets(self._appraiser, self._menu.without(best.plan, [change]), best, self._clock) or best
        return best

    def cheaper(self, best: Appraisal, start: Appraisal, banned: Flags | None = None) -> Appraisal:
        cost = self._menu.cost_of(best.plan)
        tried = self.completed(start, banned, 1.3 * cost)
        if (tried.figures > self._allowed).any() or self._menu.cost_of(tried.plan) > 1.5 * cost:
            return best
        tried = self.pruned(tried)
        return tried if self._menu.cost_of(tried.plan) < cost else best

    def improved(self, best: Appraisal, bound: float) -> Appraisal:
        for _ in range(_MOST_ROUNDS):
            if self._left <= 0 or self._clock.is_over() or self._menu.cost_of(best.plan) <= bound * 1.003:
                break
            own = self._random.permutation(np.flatnonzero(best.plan))[: self._random.integers(1, 4)]
            start = self._appraiser.quick(self._menu.without(best.plan, own), best)
            best = self.cheaper(best, start, self._menu.plan_of(own))
        return best
