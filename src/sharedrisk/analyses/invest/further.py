"""One more link for each of the biggest risks that a plan leaves as it is."""

from dataclasses import replace

import numpy as np

from sharedrisk.analyses.invest.problem import Problem
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.review.pricing import priced
from sharedrisk.analyses.review.steps import EASED, Stage, step_between
from sharedrisk.model.changes import apply_changes
from sharedrisk.model.events import POWER_CUTS, SITES
from sharedrisk.planning.investing.appraisal import Appraisal, Appraiser
from sharedrisk.planning.investing.estimates import Estimates
from sharedrisk.results.steps import Step, described
from sharedrisk.runtime.arrays import Floats, rows_of
from sharedrisk.study.run import Run

_BIGGEST = 3


def for_risks_left(run: Run, problem: Problem, appraiser: Appraiser, plan: Investment) -> tuple[list[Step], Floats]:
    """The steps, and the share of each ranked risk that is then left."""
    today, ranking, menu, left = problem.today, problem.ranking, appraiser.menu, plan._risks_left.copy()
    if not len(menu) or run.work.is_over() or not (left[:_BIGGEST] > EASED).any():
        return [], left

    def stage(found: Appraisal) -> Stage:
        assert found.model is not None
        assert found.answers is not None
        pricing = priced(run, found.model, today.demands, found.answers, today.pricing.terms, problem.planned)
        return Stage.of(today, ranking, pricing)

    built = appraiser.quick(np.array([change in plan.changes for change in menu.changes]))
    now, last, steps = Stage.of(today, ranking, today.pricing), stage(built), []
    worth = today.pricing.at_stake[0] / np.maximum(today.answers.unavailability, 1e-300)
    for number, risk in enumerate(ranking.risks[:_BIGGEST]):
        if left[number] <= EASED or risk.cause.startswith((POWER_CUTS, SITES)) or run.work.is_over():
            continue
        is_hit = np.zeros(len(worth))
        is_hit[rows_of(today.answers.starts)[np.isin(today.answers.links, menu.today.find_links(risk.links))]] = 1
        gains = Estimates.at(appraiser, built, is_hit * (worth if risk.credits else today.weights)).gains(built.plan)
        # The cheapest of those that do nearly the most.
        change = int(np.argmin(np.where(gains >= 0.7 * gains.max(), menu.prices, np.inf)))
        if not gains[change]:
            continue
        then = stage(more := appraiser.quick(built.plan | menu.plan_of([change])))
        fall = np.divide(last.stakes - then.stakes, now.stakes, out=np.zeros(len(left)), where=now.stakes > 0)
        if left[number] - fall[number] <= EASED:
            link = menu.changes[change]
            name = described(apply_changes(menu.today, [link]), link).replace("Build", "Also build", 1)
            steps.append(replace(step_between(name, link.cost, (now, last, then), ranking), change=link))
            built, last, left = more, then, np.maximum(left - fall, 0)
    return steps, left
