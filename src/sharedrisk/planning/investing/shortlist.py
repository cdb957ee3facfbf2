"""The most promising of many new links, found before any hazard strikes them: they are taken to be spared."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel
from sharedrisk.planning.investing.appraisal import Appraiser, Goal
from sharedrisk.planning.investing.downtime_bounds import least_downtime
from sharedrisk.planning.investing.estimates import Estimates
from sharedrisk.planning.investing.floor_program import FloorBudget
from sharedrisk.planning.investing.local_search import LocalSearch
from sharedrisk.planning.investing.menu import Menu, as_matrix
from sharedrisk.planning.investing.menu_risks import MenuRisks, as_sets
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Floats, Ints
from sharedrisk.runtime.work import Work

_STAGES = 8


class Promise(NamedTuple):
    ranking: Ints
    """The new links that may be of use, as positions in the menu, the most promising first."""
    bound: float
    """On the floor or the downtime that the budget buys from the whole menu."""


def spared(menu: Menu, today: RiskModel, everyday: Floats) -> MenuRisks:
    """No hazard strikes a new, hardened or separated link, so no plan does worse than in truth.

    `everyday` is by version, as it would be with no shared trench.
    """
    links, count = menu.network.links, len(menu.today.links)
    is_altered = np.array([change.action in ("harden", "separate") for change in menu.changes])
    is_old = menu.original < count
    heirs = np.flatnonzero(is_old & (menu.made_by @ is_altered == 0))
    inherits = csr_array((np.ones(len(heirs), np.bool_), (menu.original[heirs], heirs)), (count, len(links)))

    def inherited(sets: LinkSets) -> LinkSets:
        return as_sets(csr_array(as_matrix(sets, count, np.bool_) @ inherits))

    in_trenches = np.where(is_old, (everyday[:count] - today.everyday)[menu.original * is_old], 0)
    own, listed = np.maximum(everyday - in_trenches, 0), today.without_samples or today
    return MenuRisks(menu, RiskModel(menu.network, "time", inherited(listed.sets), listed.weights, own))


def promise(
    risks: MenuRisks, goal: Goal, budget: float | None, known: Answers | None, effort: float, clock: Work
) -> Promise:
    menu = risks.menu
    appraiser = Appraiser.of(
        risks, replace(goal, objective="floor" if goal.objective == "floor" else "downtime", charge=None), clock, known
    )
    today, places, picks = appraiser.today, np.full(len(menu), np.inf), list[int]()
    if (missing := today.figures > goal.wanted.allowed).any():
        places = _places(appraiser, missing / np.maximum(today.figures, 1e-300), np.inf, clock)[0]
    if budget is not None:
        for_budget, picks = _places(appraiser, goal.worth, budget, clock)
        places = np.minimum(places, for_budget)
    bound = float(appraiser.floors.lowest @ goal.worth)
    if budget is not None and not clock.is_over():
        greedy = appraiser.quick(menu.plan_of(picks))
        if goal.objective == "downtime":
            solved = least_downtime(appraiser, budget, [greedy.plan], greedy.value, effort, clock, linear=True)
        else:
            upper = float(appraiser.floors.of_plan(greedy.plan) @ goal.worth)
            solved = FloorBudget(appraiser.floors, goal.worth, budget, [greedy.plan], upper).solve(None, clock, True)
        places[(solved.shares > 1e-6) & (places > 0)], bound = 0.5, max(solved.bound, bound)
    ranking = np.argsort(places, kind="stable")
    return Promise(ranking[menu.adds_link[ranking] & np.isfinite(places[ranking])], bound)


def _places(appraiser: Appraiser, worth: Floats, budget: float, clock: Work) -> tuple[Floats, list[int]]:
    """Each change's best place among the gains, and the gains for the cost, as a greedy plan grows; and that plan."""
    menu, estimates = appraiser.menu, Estimates.at(appraiser, appraiser.today, worth)
    picks = [*LocalSearch(appraiser, budget, 0, clock).picks(menu.plan_of(), estimates)]
    places = np.full(len(menu), np.inf)
    for count in np.unique(np.linspace(0, len(picks), _STAGES).astype(np.int64)).tolist():
        gains = estimates.gains(menu.plan_of(picks[:count]))
        for merits, handicap in ((gains / menu.prices, 1), (gains, 3)):
            place = np.argsort(np.argsort(-merits, kind="stable"), kind="stable")
            places = np.where(merits > 0, np.minimum(places, handicap * (place + 1)), places)
    places[picks] = 0
    return places, picks
