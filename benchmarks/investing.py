"""New links for GARR under the Italy forecast, against greedy choice."""

from functools import partial

import numpy as np

import sharedrisk
from benchmarks.common import require, table
from benchmarks.forecasts import italy
from sharedrisk import Change, Demands, Investment, Study
from sharedrisk.analyses.invest.offers import struck_menu
from sharedrisk.model.risks import MINUTES_PER_YEAR
from sharedrisk.planning.investing.appraisal import pair_task
from sharedrisk.planning.investing.local_search import LocalSearch
from sharedrisk.planning.investing.new_links import Tariff, straight_links
from sharedrisk.routing.search import FIRST_EFFORT, Wanted, floors_of, search
from sharedrisk.runtime.work import Work
from sharedrisk.study.methods import new_run

HEADER = ["minimise", "budget", "today", "greedy", "ours", "lower bound", "gap", "seconds of search"]


def measured(study: Study, objective: str, changes: list[Change]) -> float:
    """The mean minutes a year on a fresh strike of the changed network."""
    task = pair_task(study.with_changes(changes).risk_model(), Work())
    pairs = (study.demands or Demands.all_pairs(study.network)).pairs
    if objective == "floor":
        return MINUTES_PER_YEAR * float(np.mean(floors_of(task, pairs)))
    return MINUTES_PER_YEAR * float(search(task, None, Wanted.of(pairs), FIRST_EFFORT).unavailability.mean())


def greedy(study: Study, plan: Investment) -> list[Change]:
    """Each time the link that saves most for its cost. For downtime, demands are rerouted between a few batches."""
    run, budget = new_run(study, {}), plan.budget or 0
    appraiser = struck_menu(study, run, plan._problem, 10).appraiser
    chosen = LocalSearch(appraiser, budget, 0, Work(2, 600)).greedy(appraiser.today, 10).plan
    return [change for change, is_chosen in zip(appraiser.menu.changes, chosen, strict=True) if is_chosen]


def compared(study: Study, menu: list[Change], objective: str, budget: float) -> list[str]:
    plan, measure = study.invest(options=menu, budget=budget, minimize=objective), partial(measured, study, objective)
    require(
        plan.cost <= budget and abs(measure(list(plan.changes)) / plan.after - 1) < 1e-3, "a plan's figures are wrong"
    )
    rival = measure(greedy(study, plan))
    require(plan.lower_bound <= rival, "a bound is above a plan")
    figures = (f"{value:.5g}" for value in (plan.before, rival, plan.after, plan.lower_bound))
    return [objective, f"{budget:,}", *figures, f"{plan.gap:.1%}", f"{plan.search_seconds:.0f}"]


def run() -> str:
    sharedrisk.invest("topohub:sndlib/polska", budget=400)
    study = Study("topohub:topozoo/Garr201201", **italy())
    menu = straight_links(study.network, 300, Tariff(least=5))
    require(len(menu) == 332, "the menu is another")
    cases = (("floor", 800), ("downtime", 400), ("downtime", 800), ("downtime", 1600))
    return table(HEADER, [compared(study, menu, *case) for case in cases])
