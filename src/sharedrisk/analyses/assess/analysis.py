"""`assess`: how exposed am I, why, and what should I do?"""

from typing import Annotated

import numpy as np

from sharedrisk.analyses.assess.restoration import restoration_bounds
from sharedrisk.analyses.assess.result import Assessment
from sharedrisk.analyses.review.pricing import FailOnMiss, Terms, misses_a_target, priced
from sharedrisk.analyses.review.reviewing import review_of, safer, with_rerouting
from sharedrisk.analyses.review.today import Today, pair_task, today_of
from sharedrisk.analyses.scope import connections_in_scope
from sharedrisk.analyses.shared import note_open_searches, note_shortcuts
from sharedrisk.analyses.upgrade.analysis import QUICK_SECONDS, quick_plan, require_target
from sharedrisk.analyses.vulnerability.harm import HarmBasis
from sharedrisk.model.errors import Aside, require_not_negative
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.settings import Setting
from sharedrisk.results.parts import LIKELIEST
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.brief_search import brief_search
from sharedrisk.routing.search import Wanted, search
from sharedrisk.routing.shared_trees import is_large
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
    """How often each circuit is down today and what that costs, the biggest risks, and what to do about them.

    With no network it runs the built-in example: Italy's research network under an earthquake forecast. A `target`
    availability stands for the demands that have none of their own, and adds a quick plan of upgrades. It ends in
    the best few new links to build, or in a plan of them for a `budget`.

    >>> import sharedrisk
    >>> len(sharedrisk.assess("topohub:sndlib/polska").connections)
    66
    """
    from sharedrisk.analyses.invest.advice import with_links_to_build

    require_target(target)
    require_not_negative(budget, "`budget`")
    terms = Terms.given(run, target, window, credits, repair_times)
    given = study.demands_for(demands, run)
    wanted, scope = connections_in_scope(study, run, given)
    run.work.keep_time_for(2 * len(wanted))
    risks = study.risk_model(run)
    with run.quietly() as notes:
        weak_spots = HarmBasis(study, run, given).ranked(Exposure(risks), None, LIKELIEST)
    run.note(*map(Aside, notes))
    is_planned = target is not None and not risks.per_event
    with run.work.hurrying():
        task = pair_task(risks, run)
        with run.keeping_back(np.inf, 0.7):
            today = today_of(run, task, wanted, terms)
        review = review_of(run, today, given is not None)
        with run.keeping_back(np.inf, 0.6):
            watch, task = Stopwatch(), task.under(run.work)
            safest = _safest(run, task, today)
            rerouted, seconds = safer(task, today, np.flatnonzero(today.is_single), safest), watch.seconds()
            note_shortcuts(study, run)
        with run.keeping_back(2 * QUICK_SECONDS, 0.4):
            searched = safest.found | safest.optimal
            at_best = priced(run, risks, wanted, safest, terms, today.counted & searched, today.pricing)
            review, moved = with_rerouting(run, review, rerouted, at_best)
            restored = restoration_bounds(run, risks, wanted, today.answers, safest) if restoration else None
        with run.quietly() as notes:
            note_open_searches(run, safest.take(np.flatnonzero(searched)), not risks.whole)
        run.note(*map(Aside, notes))
        with run.keeping_back(QUICK_SECONDS if is_planned else 0):
            review, investment = with_links_to_build(study, run, review, moved, budget)
    if target and not is_planned:
        run.note("There is no plan: upgrades help against everyday cuts, which figures per event omit.")
    return Assessment(
        risks=risks,
        scope=scope,
        advice=joining_advice(study.network),
        search_seconds=seconds,
        weak_spots=weak_spots,
        plan=quick_plan(study, run, risks, wanted, target) if target and is_planned else None,
        investment=investment,
        _review=review,
        _restored=restored,
        _at_best=at_best,
        failed=fail_on_miss and misses_a_target(run, today.answers, today.allowed),
        network=study.network,
    )


def _safest(run: Run, task: Task, today: Today) -> Answers:
    """Each circuit's safest pair, as far as the time allows. Those that miss their target or cost most come first."""
    order = today.by_stake
    wanted = Wanted.of(today.demands.pairs[order])
    is_brief = run.settings.time_limit is None and any(each.sampling_error is not None for each in task.risks.tables)
    if not is_large(task, len(order)):
        return (brief_search(task, wanted) if is_brief else search(task, None, wanted)).take(np.argsort(order))
    found = brief_search(task, wanted).take(np.argsort(order))
    assumed = np.flatnonzero(today.is_assumed & found.found)
    return found.improved(assumed, today.answers.take(assumed))
