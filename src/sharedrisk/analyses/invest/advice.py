"""Finding an assessment's recommendation, within seconds."""

from copy import copy
from dataclasses import replace

import numpy as np

from sharedrisk.analyses.contracts.pricing import Terms
from sharedrisk.analyses.invest.offers import StruckMenu, struck_menu
from sharedrisk.analyses.invest.planning import Pace, plan_from
from sharedrisk.analyses.invest.question import Brief, Offers
from sharedrisk.analyses.invest.recommendation import Recommendation, Remedy
from sharedrisk.model.demands import Demands
from sharedrisk.planning.clock import Clock, run_within
from sharedrisk.planning.investing.appraisal import Appraiser
from sharedrisk.planning.investing.new_links import Tariff, straight_links, usual_link_km
from sharedrisk.planning.investing.remedies import Cure, cures
from sharedrisk.results.units import downtime, figure
from sharedrisk.routing.answers import Answers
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


def _obstacle(study: Study, run: Run, demands: Demands) -> str:
    """Why there can be no advice, if so."""
    if study.layers or not study.can_change or study.risk_model(run).per_event:
        return "new links cannot be weighed for two layers, a finished model, or figures per event"
    if study.assumptions.cuts == "file":
        return "`cuts=file` knows no availability for new links"
    if any(
        node.position is None for node, links in zip(study.network.nodes, study.network.links_at, strict=True) if links
    ):
        return "new links need coordinates for every node"
    return "" if demands.weights.any() else "every demand has a weight of 0"


def recommend(
    study: Study, run: Run, demands: Demands, terms: Terms, safest: Answers, budget: float | None
) -> Recommendation | None:
    """`safest` are today's safest pairs. With no budget, it spends enough for one of the longest links on offer."""
    if obstacle := _obstacle(study, run, demands):
        run.note_idle(["budget"], obstacle)
        return None
    if run.work.is_over():
        run.note("There was no time left for advice on what to build. `sharedrisk invest` gives it.")
        return None
    if budget is None and len(study.risk_model(run).sets) * len(study.network.links) > _MOST_UNASKED:
        run.note("With so many links and risks, advice on what to build takes a minute or more. `budget` asks for it.")
        return None
    quiet = copy(run)
    quiet.notes = []
    found = _recommended(study, quiet, demands, terms, safest, budget)
    return replace(found, notes=tuple(note for note in dict.fromkeys(quiet.notes) if note not in run.notes))


def _recommended(
    study: Study, run: Run, demands: Demands, terms: Terms, safest: Answers, budget: float | None
) -> Recommendation:
    network, km = study.network, usual_link_km(study.network)
    # Between two sites in one town a link is short, but not free.
    tariff = Tariff(least=km / 100)
    most = _MOST_STRUCK * (1 if study.sources and budget is None else 4)
    offers = Offers([], straight_links(network, km, tariff), tariff, most_struck=most)
    pace = Pace(_QUICK_EFFORT, _MOST_SECONDS, False) if budget is None else Pace(_BUDGET_EFFORT, _MOST_SECONDS)
    missing = np.flatnonzero(safest.unavailability > demands.allowed(terms.target))
    size = max(len(network.links), min(len(study.risk_model(run).sets) // _RISKS_A_LINK, 4 * len(network.links)))
    judged = np.arange(len(demands)) if budget is not None else _some(len(demands), size)
    rows = np.union1d(judged, _some(len(missing), size, missing))
    chosen = Demands.placed(
        network, [replace(demands[row], weight=demands[row].weight * (row in judged)) for row in rows.tolist()]
    )
    scope = f"On offer were straight links under {km:,g} km, each costing its km but at least {tariff.least:g}."
    scope += f" The mean is that of {len(judged):,} of the connections." * (len(judged) < len(demands))
    scope += " `sharedrisk invest` takes your own prices and changes."
    brief = Brief(chosen, scope, "downtime", max(budget or 0, km), terms, np.full(len(rows), np.inf), "km", run.seed)
    menu = struck_menu(study, run, brief, offers, pace.share(run, 0.15), safest.take(rows))
    if budget is None:
        goal = replace(menu.appraiser.goal, proof_effort=_QUICK_PROOF_STEPS)
        menu = menu._replace(appraiser=replace(menu.appraiser, goal=goal))
    investment = plan_from(study, run, brief if budget is None else replace(brief, budget=budget), menu, pace)
    cured = np.flatnonzero(np.isin(rows, missing))
    return Recommendation(
        investment, dict(zip(rows[cured].tolist(), _remedies(run, menu, cured, pace), strict=True)), demands
    )


def _some(count: int, links: int, of: Ints | None = None) -> Ints:
    """Evenly spaced rows, as many as can be routed in a moment."""
    rows = np.unique(np.linspace(0, count - 1, min(max(_MOST_WORK // links, _LEAST_JUDGED), count)).astype(np.int64))
    return rows if of is None else of[rows]


def _remedies(run: Run, menu: StruckMenu, rows: Ints, pace: Pace) -> list[Remedy]:
    def search(clock: Clock) -> list[Cure]:
        return cures(menu.appraiser, rows, _QUICK_EFFORT / 4, run.seed, clock)

    found = run_within(run.work, pace.share(run, 0.8), search, run.settings.progress) if len(rows) else []
    return [_remedy(menu.appraiser, cure) for cure in found]


def _remedy(appraiser: Appraiser, cure: Cure) -> Remedy:
    menu, down = appraiser.menu, downtime(cure.unavailability, False)
    if cure.plan is None:
        text = (
            f"The new links that were tried leave {down}. `sharedrisk invest` also weighs hardening and faster repair."
        )
        return Remedy((), 0.0, cure.unavailability, text)
    changes, cost = tuple(menu.changes[change] for change in np.flatnonzero(cure.plan)), menu.cost_of(cure.plan)
    links = ", ".join(map(menu.network.link_label, menu.network.find_links([change.id for change in changes])))
    text = f"Build {links} ({figure(cost)} km): {down}." if changes else f"Another pair of today’s links: {down}."
    return Remedy(changes, cost, cure.unavailability, text)
