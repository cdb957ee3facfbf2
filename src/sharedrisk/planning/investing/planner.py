"""From a menu's risks to a plan that is ready to build."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.risks import RiskModel
from sharedrisk.planning.investing.appraisal import Appraisal, Appraiser, pair_task
from sharedrisk.planning.investing.for_budget import within_budget
from sharedrisk.planning.investing.for_target import to_target
from sharedrisk.planning.investing.schedule import order_of_building, without_needless
from sharedrisk.runtime.work import Work


class Chosen(NamedTuple):
    best: Appraisal
    bound: float
    """On the objective, or for a target on the cost."""
    order: list[int]
    is_lean: bool
    """Whether there was time to show that every change is needed."""
    fullest: Appraisal | None
    """For a target: of the plan that builds everything."""


def choose(appraiser: Appraiser, budget: float | None, effort: float, seed: int, clock: Work) -> Chosen:
    """With no budget, the demands' targets are to be met."""
    searching, fullest = clock.part((0.95 if appraiser.goal.objective == "floor" else 0.8) * clock.left), None
    if budget is None:
        (best, bound), fullest = to_target(appraiser, effort, seed, searching)
    else:
        best, bound = within_budget(appraiser, budget, effort, seed, searching)
        best = appraiser.proven(best, clock.part(0.5 * clock.left))
    best, is_lean = without_needless(appraiser, best, budget is None, clock)
    order = order_of_building(appraiser, best.plan, appraiser.today, 0 if clock.is_over() else effort)
    return Chosen(best, bound, order, is_lean, fullest)


def settled(appraiser: Appraiser, known: Appraisal, model: RiskModel, clock: Work) -> Appraisal:
    """A plan's safest pairs under the model of its own network. Those known are kept if it has the same risks."""
    if known.model is not None and known.answers is not None and _weigh_the_same(known.model, model):
        answers = known.answers
    else:
        answers = appraiser.goal.routes(pair_task(model, Work(clock.threads)))
    return appraiser.proven(appraiser.on(known.plan, model, answers), clock)


def _weigh_the_same(one: RiskModel, other: RiskModel) -> bool:
    mine, theirs = (np.append(np.sort(model.weights), model.link_weights) for model in (one, other))
    return len(mine) == len(theirs) and np.allclose(mine, theirs, rtol=1e-10, atol=0)
