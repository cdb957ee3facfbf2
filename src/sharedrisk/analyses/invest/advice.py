"""What to do about today's circuits, found within seconds: reroute, build, protect."""

import math
from dataclasses import replace

import numpy as np

from sharedrisk.analyses.invest import words
from sharedrisk.analyses.invest.further import for_risks_left
from sharedrisk.analyses.invest.offers import StruckMenu, proposed, struck_menu
from sharedrisk.analyses.invest.problem import Problem
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.invest.solving import solve
from sharedrisk.analyses.review.pricing import Pricing
from sharedrisk.analyses.review.review import Remedy, Review
from sharedrisk.analyses.review.steps import with_remedies
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import Aside
from sharedrisk.model.places import Places
from sharedrisk.planning.investing.appraisal import Appraiser
from sharedrisk.planning.investing.new_links import Tariff, usual_link_km
from sharedrisk.planning.investing.remedies import Cure, cures
from sharedrisk.results.plans import TELLING_GAP
from sharedrisk.results.steps import Step
from sharedrisk.results.units import downtime, figure
from sharedrisk.runtime.arrays import Ints
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

_QUICK_EFFORT, _BUDGET_EFFORT = 0.4, 4.0
_QUICK_PROOF_STEPS = 100_000
_MOST_SECONDS = 60.0
_MOST_STRUCK = 150
_MOST_WORK = 120_000
"""Connections times links, beyond which a part of the connections stands for all."""
_RISKS_A_LINK = 20
"""So many risks slow a search about as much as one more link."""
_LEAST_JUDGED = 100
_MOST_UNASKED = 5 * 10**7
"""Risks times links. Beyond this, advice would take twice the time and memory of all the rest."""


def _obstacle(study: Study, review: Review) -> str:
    """Why no links can be proposed, if so."""
    if study.layers or not study.can_change or review.today.risks.per_event:
        return "new links cannot be weighed for two layers, a finished model, or figures per event"
    if study.assumptions.cuts == "file":
        return "`cuts=file` knows no availability for new links"
    if any(
        node.position is None for node, links in zip(study.network.nodes, study.network.links_at, strict=True) if links
    ):
        return "new links need coordinates for every node"
    return "" if review.today.weights.any() else "no connection has both a route and a weight"


def with_links_to_build(
    study: Study, run: Run, review: Review, rerouted: Pricing, budget: float | None
) -> tuple[Review, Investment | None]:
    """With no budget, it spends enough for one of the longest links on offer."""
    if obstacle := _obstacle(study, review):
        run.note_idle(["budget"], obstacle)
        return review, None
    if run.work.is_over():
        return replace(
            review, assumed=["There was no time left to look for links to build: `sharedrisk invest` does."]
        ), None
    if budget is None and len(review.today.risks.sets) * len(study.network.links) > _MOST_UNASKED:
        return replace(
            review, assumed=["Links to build were not looked for, which takes minutes here: `budget` asks for it."]
        ), None
    with run.quietly() as notes, run.using(run.work.part(_MOST_SECONDS)):
        advised, plan = _advised(study, run, review, rerouted, budget)
    run.note(*map(Aside, notes))
    return advised, plan


def _advised(
    study: Study, run: Run, review: Review, rerouted: Pricing, budget: float | None
) -> tuple[Review, Investment]:
    today, network, km = review.today, study.network, usual_link_km(study.network)
    # Between two sites in one town a link is short, but not free.
    offers = proposed(study, run, km, Tariff(least=km / 100), "land")
    offers = replace(offers, most_struck=_MOST_STRUCK * (1 if study.sources and budget is None else 4))
    missing = np.flatnonzero(rerouted.answers.unavailability > today.allowed)
    size = max(len(network.links), min(len(today.risks.sets) // _RISKS_A_LINK, 4 * len(network.links)))
    counted = np.flatnonzero(today.counted)
    judged = counted if budget is not None else _some(counted, size)
    rows = np.union1d(judged, _some(missing, size))
    is_judged = np.isin(rows, judged).tolist()
    chosen = [
        today.demands[row] if whole else replace(today.demands[row], weight=0)
        for row, whole in zip(rows.tolist(), is_judged, strict=True)
    ]
    part = today.take(rows, Demands.placed(network, chosen, currency=today.demands.currency))
    scope = (
        f"Savings are estimated from {len(judged):,} of the {today.demands.noun}s."
        if len(judged) < len(counted)
        else ""
    )
    unlimited, planned = np.full(len(rows), np.inf), np.ones(len(rows), np.bool_)
    problem = Problem(
        part, review.ranking, offers, scope, "downtime", max(budget or 0, km), unlimited, planned, "km", seed=run.seed
    )
    effort = _QUICK_EFFORT if budget is None else _BUDGET_EFFORT
    menu = struck_menu(study, run, problem, effort, rerouted.answers.take(rows))
    if budget is None:
        goal = replace(menu.appraiser.goal, proof_effort=_QUICK_PROOF_STEPS)
        menu = menu._replace(appraiser=replace(menu.appraiser, goal=goal))
    else:
        problem = replace(problem, budget=budget)
    with run.keeping_back(math.inf, 0.2):
        plan = solve(study, run, problem, menu, effort, rerouted.take(rows))
    cured = np.flatnonzero(np.isin(rows, missing))
    remedies = dict(zip(rows[cured].tolist(), _remedies(run, menu, cured), strict=True))
    free = [step for step in review.steps if step.cost == 0]
    steps = free + [_for_all(step, plan, review, rerouted) for step in plan.steps if step.change or step.cost is None]
    assumed = [*filter(None, [scope]), *words.assumed(plan)] if plan.changes else []
    if plan.changes and plan.gap <= TELLING_GAP:
        assumed.append(words.bound(plan, f"of {figure(problem.budget or 0)} km"))
    fixes = {row: "build" for row, remedy in remedies.items() if remedy.changes} | dict(review.fixes)
    further, left = for_risks_left(run, problem, menu.appraiser, plan)
    steps += [_for_all(step, plan, review, rerouted) for step in further]
    risks = with_remedies(review.ranking, steps, left, "not in this plan")
    return replace(
        review, risks=risks, steps=tuple(steps), unit="km", fixes=fixes, remedies=remedies, assumed=assumed
    ), plan


def _for_all(step: Step, plan: Investment, review: Review, rerouted: Pricing) -> Step:
    """A step that was weighed on a part of the circuits saves the same share for all."""
    if len(plan._problem.planned) == len(review.today.demands):
        return step
    whole, part = review.today.standing_of(rerouted), plan._problem.today.standing_of(plan._before.pricing)
    credits = (step.saves_credits or 0) * whole.credits / part.credits if whole.credits and part.credits else None
    name = step.name if step.change else "Protect the unprotected circuits with a second path"
    saves = (step.saves or 0) * whole.unavailability / (part.unavailability or 1)
    return replace(step, name=name, saves=saves, saves_credits=credits, demands_met=None)


def _some(rows: Ints, links: int) -> Ints:
    """Evenly spaced ones, as many as can be routed in a moment."""
    most = min(max(_MOST_WORK // links, _LEAST_JUDGED), len(rows))
    return rows[np.unique(np.linspace(0, len(rows) - 1, most).astype(np.int64))]


def _remedies(run: Run, menu: StruckMenu, rows: Ints) -> list[Remedy]:
    if not len(rows):
        return []
    found = run.work.locally(lambda clock: cures(menu.appraiser, rows, _QUICK_EFFORT / 4, run.seed, clock))
    return [_remedy(menu.appraiser, cure) for cure in found]


def _remedy(appraiser: Appraiser, cure: Cure) -> Remedy:
    menu, down = appraiser.menu, downtime(cure.unavailability, False)
    if cure.plan is None:
        text = (
            f"The new links that were tried leave {down}. `sharedrisk invest` also weighs hardening and faster repair."
        )
        return Remedy((), 0.0, cure.unavailability, text)
    changes, cost = tuple(menu.changes[change] for change in np.flatnonzero(cure.plan)), menu.cost_of(cure.plan)
    links = ", ".join(map(Places(menu.network).link, menu.network.find_links([change.id for change in changes])))
    text = f"Build {links} ({figure(cost)} km): {down}." if changes else f"Other paths over today’s links: {down}."
    return Remedy(changes, cost, cure.unavailability, text)
