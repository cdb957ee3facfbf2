"""`assess`: how exposed am I, and what should I do?"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import Annotated

import numpy as np

from sharedrisk.analyses.assess.restoration import restoration_bounds
from sharedrisk.analyses.assess.result import Assessment
from sharedrisk.analyses.contracts.pricing import FailOnMiss, Terms, misses_a_target, priced
from sharedrisk.analyses.contracts.view import AtRisk
from sharedrisk.analyses.scope import connections_in_scope
from sharedrisk.analyses.shared import note_open_searches, note_shortcuts
from sharedrisk.analyses.upgrade.analysis import QUICK_SECONDS, quick_plan, require_target
from sharedrisk.analyses.vulnerability.harm import HarmBasis
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import require_not_negative
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.paths import link_positions
from sharedrisk.model.settings import Setting
from sharedrisk.results.parts import LIKELIEST
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.brief_search import brief_search
from sharedrisk.routing.published.shortest import shortest
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.search import Wanted, run_method, search
from sharedrisk.routing.task import Task
from sharedrisk.runtime.stopwatch import Stopwatch
from sharedrisk.study.inputs import DemandsSetting
from sharedrisk.study.run import Run
from sharedrisk.study.settings import CreditsSetting, RepairTimesSetting, WindowSetting
from sharedrisk.study.study import Study
from sharedrisk.topology.advice import joining_advice


def assess(
    study: Study,
    run: Run,
    *,
    demands: DemandsSetting = None,
    target: Annotated[
        float | None, Setting("An availability to reach. Adds a quick plan.", "A", is_availability=True)
    ] = None,
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    repair_times: RepairTimesSetting = "lognormal",
    fail_on_miss: FailOnMiss = False,
    budget: Annotated[float | None, Setting("Plan new links of this many km in all.", "COST")] = None,
    restoration: Annotated[bool, Setting("Also bound the time that no path at all survives.")] = False,
) -> Assessment:
    """Each connection's true availability today, what link-by-link arithmetic claims, and its safest pair of paths.

    With no network it runs the built-in example: Italy's research network under an earthquake forecast. A `target`
    availability stands for the demands that have none of their own, and adds a quick plan of upgrades. It ends in
    the best few new links to build, or in a plan of them for a `budget`.

    >>> import sharedrisk
    >>> len(sharedrisk.assess("topohub:sndlib/polska").connections)
    66
    """
    from sharedrisk.analyses.invest.advice import recommend

    require_target(target)
    require_not_negative(budget, "`budget`")
    terms = Terms.given(run, target, window, credits, repair_times)
    given = study.demands_for(demands, run)
    wanted, scope = connections_in_scope(study, run, given)
    run.work.keep_time_for(2 * len(wanted))
    risks = study.risk_model(run)
    task = Task(risks, Rules(paths=2, share_bridges=True), run.work, run.seed)
    weak_spots = HarmBasis(study, run, given).ranked(Exposure(risks), None, LIKELIEST)
    is_planned = target is not None and not risks.per_event
    with run.work.hurrying(), _keeping_back(run, QUICK_SECONDS * (1 + is_planned)):
        watch = Stopwatch()
        today = paths_today(task, wanted)
        is_brief = run.settings.time_limit is None and any(each.sampling_error is not None for each in risks.tables)
        safest = (
            brief_search(task, Wanted.of(wanted.pairs)) if is_brief else search(task, None, Wanted.of(wanted.pairs))
        )
        unreached = np.flatnonzero(today.found & ~safest.found & ~safest.optimal)
        safest = safest.improved(unreached, today.take(unreached))
        seconds = watch.seconds()
        pricing, at_best = (priced(run, risks, wanted, answers, terms) for answers in (today, safest))
        at_risk = AtRisk(wanted, pricing) if given is None else AtRisk.of(run, wanted, pricing)
        restored = restoration_bounds(run, risks, wanted, today, safest) if restoration else None
        note_open_searches(run, safest, not risks.whole)
        note_shortcuts(study, run)
    with run.work.hurrying(), _keeping_back(run, QUICK_SECONDS * is_planned):
        recommendation = recommend(study, run, wanted, terms, safest, budget)
    if target and not is_planned:
        run.note("There is no plan: upgrades help against everyday cuts, which figures per event omit.")
    return Assessment(
        risks=risks,
        scope=scope,
        advice=joining_advice(study.network),
        search_seconds=seconds,
        weak_spots=weak_spots,
        plan=quick_plan(study, run, risks, wanted, target) if target and is_planned else None,
        _recommendation=recommendation,
        _restored=restored,
        _demands=wanted,
        _target=target,
        _today=today,
        _safest=safest,
        _at_risk=at_risk,
        _at_best=at_best,
        failed=fail_on_miss and misses_a_target(run, wanted, today, target),
        network=study.network,
    )


@contextmanager
def _keeping_back(run: Run, seconds: float) -> Iterator[None]:
    """Proofs take all the time that they get. Keep so much of a time limit, at most half, for what comes after."""
    work = run.work
    if work.deadline is None or not seconds:
        yield
        return
    later = copy(work)
    work.deadline -= min(seconds, max(work.deadline - time.monotonic(), 0.0) / 2)
    yield
    later.interrupted, later.stop = work.interrupted, np.array([work.interrupted])
    run.work = later


def paths_today(task: Task, demands: Demands) -> Answers:
    """Each demand's own paths, else the shortest pair that shares no link but bridges.

    They are facts and no search, so no time limit cuts them short: a connection left out would count as always down.
    """
    stated = [row for row, demand in enumerate(demands) if demand.paths or row in demands.severed]
    others = np.setdiff1d(np.arange(len(demands)), stated).tolist()
    parts = [Answers.evaluated(task.evaluate, [link_positions(task.network, demands[row].paths) for row in stated])]
    if others:
        unhurried = copy(task.work)
        unhurried.deadline, unhurried.stop = None, np.zeros(1, np.bool_)
        parts.append(run_method(replace(task, work=unhurried), shortest, Wanted.of(demands.pairs[others])))
    return Answers.joined(parts).take(np.argsort(stated + others))
