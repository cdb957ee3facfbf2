"""From what is on offer to a menu that the hazards have struck."""

import math
import os
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sharedrisk.analyses.invest.problem import Offers, Problem
from sharedrisk.formats.files import FileName
from sharedrisk.formats.gis.opening import read_lines
from sharedrisk.hazards.settings import DEFAULT_SHARED_WITHIN_KM
from sharedrisk.hazards.trenches import shared_stretches
from sharedrisk.model.carrying_over import cheapest_links
from sharedrisk.model.changes import Change, apply_changes
from sharedrisk.model.errors import counted, listed, short_source
from sharedrisk.model.network import Network
from sharedrisk.model.places import Places
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.planning.investing.appraisal import Appraiser, Goal
from sharedrisk.planning.investing.for_budget import few_plans
from sharedrisk.planning.investing.menu import Menu
from sharedrisk.planning.investing.menu_risks import MenuRisks
from sharedrisk.planning.investing.new_links import Tariff, bends, rerouted, straight_links, usual_detour
from sharedrisk.planning.investing.shortlist import Promise, promise, spared
from sharedrisk.results.units import figure, percent
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.search import Wanted
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.stopwatch import Stopwatch
from sharedrisk.runtime.work import Work
from sharedrisk.study.methods import new_run
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

_MOST_BENT = 30
_SEA_PRICE = 3.0
"""A planning assumption, as a multiple of the price on land."""
_LEAST_SHARED_KM = 0.5
_MOST_ENTRIES = 10_000_000


class StruckMenu(NamedTuple):
    appraiser: Appraiser
    offered: int
    """How many changes there were to choose from."""
    seconds: float
    """Those of its preparation that count as search."""
    ceiling: float
    """If some of them are not on the menu: the most that a bound may claim."""


def proposed(
    study: Study, run: Run, max_km: float, tariff: Tariff, along: FileName | None, taken: Container[str] = ()
) -> Offers:
    """Every new link between two sites that are less than so far apart."""
    network = study.network
    straight, what = straight_links(network, max_km, tariff, taken), f"New links join sites under {max_km:,g} km apart"
    if along is None:
        return Offers((), straight, tariff, may_bend=bool(straight), about=f"{what}, in a straight line (see `along`).")
    if tariff.per_sea_km is None:
        tariff = replace(tariff, per_sea_km=_SEA_PRICE * tariff.per_km)
    if os.fspath(along) != "land":
        links = rerouted(network, straight, tariff, read_lines(along, network.planar))
        if lost := len(straight) - len(links):
            run.note(
                f"{along}: its lines do not connect the ends of {counted(lost, 'new link')}, which are not offered."
            )
        return Offers((), links, tariff, about=f"{what}, along {short_source(os.fspath(along))}.")
    links, detour = rerouted(network, straight, tariff, None), usual_detour(network)
    longer = f" and {percent(detour - 1)} longer than straight, as today’s are" if detour > 1.005 else ""
    at_sea = (
        f"; a km at sea costs {figure((tariff.per_sea_km or 0) / (tariff.per_km or 1))} on land"
        if any(c.installation for c in links)
        else ""
    )
    return Offers((), links, tariff, about=f"New links keep to land{longer.replace(' and ', ' and are ', 1)}{at_sea}.")


def shared_trenches(study: Study, changed: Network, built: Sequence[Change]) -> list[str]:
    """Notes on the new links that would run beside an old one."""
    new = {change.id for change in built if change.geometry}
    if not new or changed.planar:
        return []
    km, ids = Counter[tuple[int, int]](), [link.id for link in changed.links]
    for link, start, end, members in shared_stretches(
        changed, study.settings.get("shared_within") or DEFAULT_SHARED_WITHIN_KM
    ):
        for old in members if ids[link] in new else ():
            km[link, old] += (end - start) if ids[old] in study.network.link_index else 0  # type: ignore[assignment]
    name = Places(changed).link
    return [
        f"The new link {name(link)} would share a trench with {name(old)} for {figure(length)} km."
        for (link, old), length in km.most_common(3)
        if length > _LEAST_SHARED_KM
    ]


def struck_menu(study: Study, run: Run, problem: Problem, effort: float, known: Answers | None = None) -> StruckMenu:
    """`known` are today's safest paths."""
    offers = problem.offers
    changes = _of_use(run, [*offers.listed, *offers.generated], problem.budget)
    menu, ceiling = Menu.of(study.network, changes, study.assumptions.repair_hours), math.inf
    goal, offered = _goal(run, problem, menu.network), len(offers.listed) + len(offers.generated)
    most = offers.most_struck or _most_struck(study.risk_model(run))
    is_long = menu.adds_link.sum() > most
    may_bend = offers.may_bend and not run.work.is_over() and not all(source.is_finished for source in study.sources)
    watch = Stopwatch()
    if changes and (is_long or may_bend):
        found = _promise(study, run, menu, goal, problem.budget, known, effort / 2)
        run.leave_if_interrupted()
        ranked = [changes[position] for position in found.ranking.tolist()]
        if is_long:
            kept = {change.id for change in ranked[:most]} | {id for c in changes for id in c.link}
            changes = [change for change in changes if change.action != "add-link" or change.id in kept]
            ceiling = found.bound if problem.budget is not None and problem.objective in ("downtime", "floor") else 0.0
        if may_bend:
            generated, taken = (
                {change.id for change in offers.generated},
                {*menu.network.link_index, *(c.id for c in changes)},
            )
            bent = bends(study.network, [c for c in ranked if c.id in generated][:_MOST_BENT], offers.tariff, taken)
            bent = _in_no_trench(study, changes, _of_use(run, bent, problem.budget))
            changes, offered = changes + bent, offered + len(bent)
        menu = Menu.of(study.network, changes, study.assumptions.repair_hours)
    searched = watch.seconds()
    model = study.risks_on(menu.network, run) if changes else study.risk_model(run)
    run.note(*(note for table in model.tables for note in table.warnings if "finished list" in note))
    watch = Stopwatch()
    appraiser = Appraiser.of(MenuRisks(menu, model), goal, run.work, known)
    return StruckMenu(appraiser, offered, searched + watch.seconds(), ceiling)


def _most_struck(today: RiskModel) -> int:
    """The entries of a hazard's table grow about as the square of the links."""
    growth = min(math.sqrt(_MOST_ENTRIES / (len(today.sets.links) + 1)) - 1, 8)
    return int(np.clip(growth * len(today.everyday), 700, 10_000))


def _in_no_trench(study: Study, others: list[Change], bent: list[Change]) -> list[Change]:
    """A bend is no use if it happens to run along another route."""
    network = apply_changes(study.network, [change for change in others + bent if change.action == "add-link"])
    within = study.settings.get("shared_within") or DEFAULT_SHARED_WITHIN_KM
    sharing = {network.links[each.link].id for each in ([] if network.planar else shared_stretches(network, within))}
    return [change for change in bent if change.id not in sharing]


def _of_use(run: Run, changes: list[Change], budget: float | None) -> list[Change]:
    """Those that the budget covers and that can lower downtime."""
    if idle := [change.id for change in changes if change.action in ("remove-link", "add-capacity")]:
        run.note(f"Removing a link or adding capacity saves no downtime, so these are never chosen: {listed(idle)}.")
    dropped = set(idle) | {change.id for change in changes if budget is not None and change.cost > budget * (1 + 1e-12)}
    unbuilt = {change.id for change in changes if change.id in dropped and change.action == "add-link"}
    return [change for change in changes if change.id not in dropped and unbuilt.isdisjoint(change.link)]


def _goal(run: Run, problem: Problem, everything: Network) -> Goal:
    """A demand that no plan gives a path would swamp the mean, so it counts for nothing."""
    demands = problem.today.demands
    limits = np.full(len(demands), np.inf) if problem.objective == "floor" else problem.max_km
    is_served = _can_be_joined(everything, demands.pairs, limits) & problem.planned
    if unserved := int((~is_served & problem.planned).sum()):
        within = " within the limit" if np.isfinite(limits).any() else ""
        run.note(f"The figures leave out {counted(unserved, 'demand')} that no plan gives a path{within}.")
    problem.planned[:] = is_served
    wanted, singles = (
        Wanted.of(demands.pairs, np.nan_to_num(problem.allowed, nan=1.0), problem.max_km),
        problem.today.is_single,
    )
    if problem.objective == "downtime" or problem.objective == "floor":
        weights = demands.weights * is_served
        return Goal(problem.objective, wanted, weights * MINUTES_PER_YEAR / (weights.sum() or 1), singles)
    charge = problem.yearly_charge if problem.objective == "cost" else None
    return Goal(
        "money",
        wanted,
        is_served.astype(np.float64),
        singles,
        partial(problem.losses, threads=run.work.threads),
        charge,
    )


def _can_be_joined(network: Network, pairs: Ints, limits: Floats) -> Flags:
    source, target = pairs.T
    is_joined = (network.part_of[source] == network.part_of[target]) & (network.part_of[source] >= 0)
    if np.isfinite(limits).any():
        from scipy.sparse.csgraph import dijkstra

        origins, origin = np.unique(source, return_inverse=True)
        is_joined &= dijkstra(cheapest_links(network, network.km), False, origins)[origin, target] <= limits * (
            1 + 1e-9
        )
    return is_joined


def _promise(
    study: Study, run: Run, menu: Menu, goal: Goal, budget: float | None, known: Answers | None, effort: float
) -> Promise:
    everyday = study.without_hazards(menu.network).everyday
    risks = spared(menu, study.risk_model(run), everyday)
    return run.work.locally(partial(promise, risks, goal, budget, known, effort), 0.25 * run.work.left)


def as_exact_as_affordable(
    appraiser: Appraiser, study: Study, run: Run, budget: float | None, effort: float
) -> Appraiser:
    """Where one strike cannot serve every plan, and there are few plans, each gets a strike of its own."""
    if appraiser.risks.is_exact:
        return appraiser
    menu, aside = appraiser.menu, new_run(study, {"seed": run.seed})
    aside.work = Work(run.work.threads)

    def afresh(plan: Flags) -> RiskModel:
        chosen = [menu.changes[change] for change in np.flatnonzero(plan).tolist()]
        return study.risks_on(apply_changes(menu.today, chosen, study.assumptions.repair_hours), aside)

    exact = replace(appraiser, risks=replace(appraiser.risks, afresh=afresh))
    return exact if few_plans(exact, math.inf if budget is None else budget, effort) else appraiser
