"""From a problem to a plan, within the time: strike the menu, choose, and check on the changed network."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from sharedrisk.analyses.invest.business_case import Value, holds
from sharedrisk.analyses.invest.offers import StruckMenu, as_exact_as_affordable, shared_trenches
from sharedrisk.analyses.invest.outcome import Affordable, Milestone, Routed
from sharedrisk.analyses.invest.problem import Problem
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.review.pricing import Pricing, priced
from sharedrisk.analyses.review.steps import Stage, protecting, rerouting, share_left, step_between
from sharedrisk.model.availability import Evaluator
from sharedrisk.model.changes import Change
from sharedrisk.model.errors import Aside, InputError, counted
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.planning.investing.appraisal import TIE, Appraisal, Appraiser
from sharedrisk.planning.investing.for_budget import best_for_less
from sharedrisk.planning.investing.planner import Chosen, choose, settled
from sharedrisk.planning.investing.schedule import backwards
from sharedrisk.results.steps import Step, described
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.stopwatch import Stopwatch
from sharedrisk.runtime.work import Work, tell_now
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

_LONGER = "A longer `time_limit` may help."


def require_changeable(study: Study, run: Run) -> None:
    if study.layers:
        raise InputError(
            "new routes are built in the fibres, not in a logical layer", "Give the fibres, without `over`."
        )
    if not study.can_change:
        raise InputError(
            "a finished RiskModel cannot say what a change does", "Give the hazards that it was made from."
        )
    if study.risk_model(run).per_event:
        cause = "a plan saves minutes a year, which figures per event do not tell"
        raise InputError(cause, "Leave out `per_event`, and give `rate` for a table that has only probabilities.")


def solve(
    study: Study, run: Run, problem: Problem, menu: StruckMenu, effort: float, known: Pricing | None = None
) -> Investment:
    """`effort` is about the seconds that improving a plan may take, which are counted in steps.

    With less than a second, the figures come from the strike of the menu where that is exact, and no other rates are
    tried. `known` is today's network after rerouting, if the caller has priced that.
    """
    watch, work, today = Stopwatch(), run.work, study.risk_model(run)
    budget = _most_worth_spending(problem, menu.appraiser)
    appraiser = as_exact_as_affordable(menu.appraiser, study, run, budget, effort)
    chosen = work.locally(partial(choose, appraiser, budget, effort, run.seed), 0.6 * work.left)
    seconds, changes = menu.seconds + watch.seconds(), [appraiser.menu.changes[change] for change in chosen.order]
    if run.keeps_user_waiting and changes:
        so_far = "; ".join(described(appraiser.menu.network, change) for change in changes)
        tell_now(f"The best plan so far, whose figures are still to be worked out: {so_far}.")
    changed = appraiser.risks.under(chosen.best.plan) if changes else today
    if changes and (effort >= 1 or not appraiser.risks.is_exact):
        with run.quietly():
            changed = study.with_changes([appraiser.menu.changes[each] for each in sorted(chosen.order)]).risk_model(
                run
            )
    stages = work.locally(partial(_routed, appraiser, chosen, problem, (today, changed)), 0.4 * work.left)
    pricings = [_priced(run, problem, stages[0], known or problem.today.pricing)]
    for stage in stages[1:]:
        pricings.append(_priced(run, problem, stage, pricings[-1]))
    curve = [_milestone(problem, changes[:n], *each) for n, each in enumerate(zip(stages, pricings, strict=True))]
    fullest = chosen.fullest and (chosen.fullest if chosen.fullest.answers else appraiser.routed(chosen.fullest.plan))
    _note(run, appraiser, chosen)
    run.note(*shared_trenches(study, changed.network, changes))
    if pathless := int((~pricings[0].answers.found & (appraiser.goal.worth > 0)).sum()):
        run.note(f"Without a path today, or one within the limits, and so always down: {counted(pathless, 'demand')}.")
    steps, left = _steps(run, problem, changes, curve, pricings, effort >= 1)
    cheaper = work.locally(partial(best_for_less, appraiser, curve[-1].cost, effort, run.seed), 0.7 * work.left)
    return Investment(
        risks=changed,
        network=changed.network,
        changes=tuple(changes),
        curve=tuple(curve),
        steps=tuple(steps),
        budgets=_budgets(problem, appraiser, cheaper, curve, changes),
        offered=menu.offered,
        search_seconds=seconds,
        _problem=problem,
        _risks_left=left,
        _before=Routed(pricings[0], stages[0].figures),
        _after=Routed(pricings[-1], stages[-1].figures),
        _fullest=Routed(_priced(run, problem, fullest, None), fullest.figures) if fullest else None,
        **_bounds(appraiser, chosen, menu.ceiling, stages[-1], curve[-1].value),
    )


def _most_worth_spending(problem: Problem, appraiser: Appraiser) -> float | None:
    """No plan pays that costs more than all of today's losses are worth."""
    if problem.objective != "cost":
        return problem.budget
    worth = 1.1 * appraiser.today.value * problem.finance.annuity
    return worth if problem.budget is None else min(worth, problem.budget)


def _routed(
    appraiser: Appraiser, chosen: Chosen, problem: Problem, models: tuple[RiskModel, RiskModel], clock: Work
) -> list[Appraisal]:
    """The safest paths before, after each step, and at the end."""
    if appraiser.known is not None:
        before = appraiser.on(appraiser.menu.plan_of(), models[0], appraiser.known, is_fine=True)
    else:
        before = settled(appraiser, appraiser.today, models[0], clock.part(0.3 * clock.left))
    if not chosen.order:
        return [before]
    after = settled(appraiser, chosen.best, models[1], clock.part(0.5 * clock.left))
    between = backwards(appraiser, after if appraiser.risks.is_exact else chosen.best, chosen.order, clock)
    return list(accumulate([before, *reversed(list(between)), after], partial(_no_worse, appraiser)))


def _no_worse(appraiser: Appraiser, earlier: Appraisal, later: Appraisal) -> Appraisal:
    """Where the search after a step was too brief to find the paths from before it again, those stay."""
    if not (earlier.model and earlier.answers and later.model and later.answers):
        return later
    old, new = earlier.answers, later.answers
    rows = np.flatnonzero(~new.optimal & (old.unavailability < new.unavailability * (1 - TIE)))
    kept = _renumbered(old.take(rows), earlier.model, later.model)
    if not len(rows) or (kept.links < 0).any():
        return later
    answers = new.improved(rows, kept.under(Evaluator(later.model)))
    return appraiser.on(later.plan, later.model, answers, later.is_fine)


def _renumbered(answers: Answers, model: RiskModel, other: RiskModel) -> Answers:
    """The same paths by the positions of their links in another model's network, or −1 where it lacks one."""
    index = other.network.link_index
    positions = np.array([index.get(link.id, -1) for link in model.network.links], np.int32)
    return replace(answers, links=positions[answers.links])


def _priced(run: Run, problem: Problem, stage: Appraisal, known: Pricing | None) -> Pricing:
    """Only charges are weighed, and none with no `known` pricing. The time limit does not cut that short.

    A circuit that keeps its paths and its downtime has the same risks, and keeps its credits.
    """
    today = problem.today
    assert stage.model is not None
    assert stage.answers is not None
    if known is None or not today.pricing.has_charges:
        return Pricing(stage.model, stage.answers, today.pricing.terms)
    is_same = np.isclose(stage.answers.unavailability, known.answers.unavailability, rtol=1e-13, atol=0)
    moved = _renumbered(stage.answers, stage.model, known.risks)
    rows = (row for row in known.by_row if is_same[row] and problem.planned[row])
    kept = {row: known.by_row[row] for row in rows if moved.key(row) == known.answers.key(row)}
    wanted = problem.planned & ~np.isin(np.arange(len(is_same)), list(kept))
    with run.using(run.work if run.work.interrupted else run.work.unhurried()), run.quietly():
        found = priced(run, stage.model, today.demands, stage.answers, today.pricing.terms, wanted)
    return replace(found, by_row=dict(sorted((kept | found.by_row).items())))


def _milestone(problem: Problem, changes: Sequence[Change], stage: Appraisal, pricing: Pricing) -> Milestone:
    answers, cost = pricing.answers, math.fsum(change.cost for change in changes)
    is_money = problem.objective in ("credits", "cost")
    credits = float(pricing.at_stake[0] @ problem.planned) if pricing.has_charges else None
    loss = (credits or 0.0) + float(problem.downtime_costs(answers) @ problem.planned)
    loss += math.fsum(change.yearly_cost or 0.0 for change in changes)
    weights = problem.today.demands.weights * problem.planned
    minutes = (
        float(answers.unavailability @ weights) * MINUTES_PER_YEAR / (weights.sum() or 1) if is_money else stage.value
    )
    value = {"credits": credits or 0.0, "cost": cost + problem.finance.annuity * loss}.get(
        problem.objective, stage.value
    )
    judged = answers.unavailability if is_money else stage.figures
    met = None if np.isnan(problem.allowed).all() else int((judged <= problem.allowed).sum())
    hours = float(answers.unavailability @ (problem.planned & np.isnan(problem.hourly))) * HOURS_PER_YEAR
    ids = tuple(change.id for change in changes)
    return Milestone(ids, cost, value, minutes, credits, met, loss if problem.has_money else None, hours)


def _steps(
    run: Run,
    problem: Problem,
    changes: list[Change],
    curve: list[Milestone],
    pricings: list[Pricing],
    tries_rates: bool,
) -> tuple[list[Step], Any]:
    """Rerouting, the purchases and protecting; and the share of each ranked risk that they leave."""
    today, ranking = problem.today, problem.ranking
    now, *stages = (Stage.of(today, ranking, pricing) for pricing in (today.pricing, *pricings))
    steps, verdicts = rerouting(today, ranking, pricings[0], (now, stages[0])), [""] * len(changes)
    if steps and problem.has_money:
        spared = problem.downtime_costs(today.answers) - problem.downtime_costs(pricings[0].answers)
        steps = [replace(steps[0], saves_money=(steps[0].saves_credits or 0.0) + float(spared @ problem.planned))]
    with run.keeping_back(math.inf, 0.6):
        protected = protecting(run, today, ranking, pricings[-1], (now, stages[-1]))
    if tries_rates and changes:
        upkeep = np.cumsum([0.0, *(change.yearly_cost or 0.0 for change in changes)])
        usual = [stage.standing.unavailability for stage in stages]
        usual = (np.array([each.yearly_loss for each in curve]) - upkeep).tolist() if problem.has_money else usual
        routed = [(pricing.risks, pricing.answers) for pricing in pricings]
        verdicts = run.work.locally(partial(holds, problem, changes, routed, usual), 0.6 * run.work.left)
    for change, around, (old, new), verdict in zip(changes, pairwise(stages), pairwise(curve), verdicts, strict=True):
        step = step_between(described(pricings[-1].risks.network, change), change.cost, (now, *around), ranking)
        if old.yearly_loss is not None and new.yearly_loss is not None:
            saving = old.yearly_loss - new.yearly_loss
            step = replace(step, saves_money=saving, **Value.of(change.cost, saving, problem.finance.annuity)._asdict())
        steps.append(replace(step, change=change, holds=verdict))
    return steps + [step for step, _ in protected], share_left(now, protected[0][1] if protected else stages[-1])


def _budgets(
    problem: Problem,
    appraiser: Appraiser,
    cheaper: list[tuple[Any, float]],
    curve: list[Milestone],
    built: list[Change],
) -> tuple[Affordable, ...]:
    """The first steps of the plan have exact figures, and other plans those of the search."""
    menu, factor = appraiser.menu, problem.finance.annuity if problem.objective == "cost" else 1.0
    plans = {
        frozenset(each.changes): Affordable(tuple(built[:n]), each.cost, each.value) for n, each in enumerate(curve)
    }
    for plan, value in cheaper:
        own = tuple(menu.changes[change] for change in np.flatnonzero(plan).tolist())
        plans.setdefault(frozenset(change.id for change in own), Affordable(own, menu.cost_of(plan), value * factor))
    last, front = plans[frozenset(curve[-1].changes)], list[Affordable]()
    for each in sorted(plans.values(), key=lambda each: (each.cost, each.value)):
        if each is last or not front or last.value < each.value < front[-1].value:
            front.append(each)
    return tuple(front)


def _bounds(appraiser: Appraiser, chosen: Chosen, ceiling: float, after: Appraisal, value: float) -> dict[str, Any]:
    is_exact = appraiser.risks.is_exact or appraiser.risks.afresh is not None
    bound = min(chosen.bound, ceiling)
    if chosen.fullest is not None:
        cost, goal = appraiser.menu.cost_of(after.plan), appraiser.goal
        lowest = float(appraiser.floors.lowest @ goal.worth) if ceiling == math.inf and is_exact else 0.0
        is_met = (after.figures <= goal.wanted.allowed) | (chosen.fullest.least > goal.wanted.allowed)
        optimal = bool(bound >= cost * (1 - TIE) and is_exact and is_met.all())
        return {
            "lower_bound": min(lowest, value),
            "cost_lower_bound": cost if optimal else min(bound, cost),
            "optimal": optimal,
        }
    # Credits are sampled, and a bound keeps its share of them.
    searched = chosen.best.value if appraiser.goal.objective == "money" else after.value
    share = min(float(bound / searched), 1.0) if searched else 1.0
    optimal = bool(share >= 1 - 10 * TIE and is_exact)
    return {"lower_bound": value if optimal else value * min(share, 1 - 1e-6), "optimal": optimal}


def _note(run: Run, appraiser: Appraiser, chosen: Chosen) -> None:
    if run.work.interrupted:
        run.note("The search was interrupted: this is the best plan found so far.")
    elif not chosen.is_lean:
        run.note(f"The time ran out: this is the best plan found so far, and a part of it may be needless. {_LONGER}")
    if not (appraiser.risks.is_exact or appraiser.risks.afresh):
        run.note(
            Aside(
                "The menu has too many plans to strike each, and a shared trench, a sampled risk or a crew's turn "
                "depends a little on what else is built. The figures before and after are exact; the bound "
                "and the steps between are not."
            )
        )
