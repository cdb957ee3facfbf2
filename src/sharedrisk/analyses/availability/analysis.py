"""`availability`: how available is this circuit?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from sharedrisk.analyses.availability.result import Availability, circuits
from sharedrisk.analyses.availability.tonight import outlook
from sharedrisk.analyses.outage.down import DownSetting, is_scenario
from sharedrisk.analyses.review.pricing import FailOnMiss, Terms, misses_a_target
from sharedrisk.analyses.review.review import Review
from sharedrisk.analyses.review.reviewing import review_of, safer, with_rerouting
from sharedrisk.analyses.review.today import Today, pair_task, today_of, with_paths
from sharedrisk.analyses.shared import JointFunction, by_function
from sharedrisk.model.availability import Evaluate, Evaluator, LinkPaths
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import InputError, contradiction, require_choice, require_positive
from sharedrisk.model.joint import InconsistentTableError, accumulate
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.paths import Path, aligned, link_positions
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import Setting
from sharedrisk.model.written_paths import Steps, path_by_links, paths_by_nodes
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.joint_function import JointEvaluator, all_paths_down
from sharedrisk.routing.published.inclusion_exclusion import ALGORITHMS, Joint
from sharedrisk.routing.published.single_failure import under_single_failures
from sharedrisk.study.inputs import DemandsSetting
from sharedrisk.study.run import Run
from sharedrisk.study.settings import CreditsSetting, RepairTimesSetting, WindowSetting
from sharedrisk.study.study import Study

_SMALL_BOOK = 200


def availability(
    study: Study,
    run: Run,
    paths: Annotated[
        Sequence[Path | Steps], Setting("A path by its nodes. May be repeated.", "A,B,C", repeated=True, name="path")
    ] = (),
    *,
    links: Annotated[
        Sequence[Steps], Setting("A path by its links. May be repeated.", "ID,ID,...", repeated=True)
    ] = (),
    demands: DemandsSetting = None,
    target: Annotated[float | None, Setting("The availability to check against.", "A", is_availability=True)] = None,
    method: Annotated[str, Setting("exact, table-scan, path-subsets or single-failure.", "NAME")] = "exact",
    joint_availability: JointFunction = None,
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    repair_times: RepairTimesSetting = "lognormal",
    fail_on_miss: FailOnMiss = False,
    down: DownSetting = None,
    hours: Annotated[float | None, Setting("With `down`: how far to look ahead. Default: 24.", "H")] = None,
) -> Availability:
    """The exact availability of a connection that is up while any of its paths is, and the risks that they share.

    `paths` lists each path by its nodes; `links` by its links, for where parallel links make nodes ambiguous. `demands`
    audits many circuits instead, each against its own availability or else `target`. With a target comes the
    chance of a breach, and with a monthly charge the credits to expect. `down` and `hours` ask instead
    about the hours ahead, while some links are down.

    >>> import sharedrisk
    >>> paths = [["Gdansk", "Warsaw"], ["Gdansk", "Bialystok", "Warsaw"]]
    >>> result = sharedrisk.availability("topohub:sndlib/polska", paths=paths)
    >>> round(result.connection.downtime_minutes_per_year, 1)
    2.6
    """
    require_choice(method, ["exact", *ALGORITHMS, "single-failure"], "`method`")
    if demands is not None and (paths or links):
        raise contradiction("`demands`", "`path` or `links`", "Give the paths in the table, or leave it out.")
    terms = Terms.given(run, target, window, credits, repair_times)
    table = None if paths or links else study.demands_for(demands, run)
    wanted = _one_circuit(study.network, run, paths, links) if table is None else table
    if target is not None and all(demand.availability for demand in wanted):
        run.note_idle(["target"], "every demand has an availability of its own")
    if down is not None or hours is not None:
        require_positive(hours, "`hours`")
        if method != "exact" or joint_availability:
            raise contradiction("`down` or `hours`", "another method", "Only the exact method looks ahead.")
        ahead = outlook(study, run, with_paths(wanted, pair_task(study.risk_model(run), run)), terms, down, hours)
        return replace(ahead, failed=fail_on_miss and any(c.state == "down" for c in ahead.connections))
    if any(map(is_scenario, study.sources)):
        run.note("For an earthquake that has happened, `sharedrisk outage` shows who is hit and what to mend first.")
    is_estimate = False
    evaluate: Evaluate
    if joint_availability:
        risks, evaluate = by_function(study, joint_availability)
    elif method == "exact":
        risks = study.risk_model(run)
        evaluate = Evaluator(risks)
    elif method == "single-failure":
        risks, evaluate, is_estimate = *_single_failures(study, run, wanted), True
    else:
        risks, joint, is_estimate = _joint_table(study, run, method)
        evaluate = _by_inclusion_exclusion(joint, method)
    task = pair_task(risks, run)
    routed = with_paths(wanted, task)
    routes = [link_positions(study.network, demand.paths) for demand in routed]
    answers = Answers.evaluated(evaluate, routes, run.work.threads)
    run.note(*evaluate.doubts(answers) if isinstance(evaluate, JointEvaluator) else ())
    audited = circuits(risks, wanted, target, answers, run.work.threads)
    with run.work.hurrying():
        with run.keeping_back(np.inf):
            today = today_of(run, task, wanted, terms, answers)
            run.note_hurry("breaches and credits have wider errors")
        review = _reviewed(study, run, today, isinstance(evaluate, Evaluator))
    found = tuple(today.pricing.added_to(each, row) for row, each in enumerate(audited))
    return Availability(
        risks=risks,
        connections=found,
        is_audit=table is not None,
        estimate=is_estimate,
        failed=fail_on_miss and misses_a_target(run, answers, today.allowed),
        _review=review,
        network=study.network,
    )


def _one_circuit(network: Network, run: Run, paths: Sequence[Path | Steps], links: Sequence[Steps]) -> Demands:
    given, notes = paths_by_nodes(network, [paths] if isinstance(paths, str | Path) else paths, "`path`")
    run.note(*notes)
    given += [path_by_links(network, steps, "`links`") for steps in ([links] if isinstance(links, str) else links)]
    if not given:
        raise InputError("no path was given", "Pass `path=A,B,C` once for each path, or `demands=FILE`.")
    source, target = given[0].nodes[0], given[0].nodes[-1]
    circuit = Demand(source, target, paths=aligned(network, given, source, target))
    run.arguments.pop("paths", None)
    run.arguments["links"] = [list(path.links) for path in circuit.paths]
    return Demands.placed(network, [circuit])


def _reviewed(study: Study, run: Run, today: Today, may_search: bool) -> Review:
    """An audit looks for remedies for the circuits that miss their target, or in a small book for all."""
    misses = today.answers.unavailability > today.allowed
    rows = np.flatnonzero(misses | (today.counted & (len(misses) <= _SMALL_BOOK)))
    review = review_of(run, today, True)
    if not may_search:
        return review
    with run.keeping_back(np.inf):
        rerouted = safer(pair_task(today.risks, run), today, rows)
    review, moved = with_rerouting(run, review, rerouted)
    if all(row in review.fixes for row in np.flatnonzero(misses).tolist()):
        return review
    from sharedrisk.analyses.invest.advice import with_links_to_build

    return with_links_to_build(study, run, review, moved, None)[0]


def _single_failures(study: Study, run: Run, wanted: Demands) -> tuple[RiskModel, Evaluate]:
    """Each link alone, as often down as all the risks make it, and Yang's figure for one failure at a time."""
    risks, network = study.risk_model(run), study.network
    true, weights = Evaluator(risks), risks.link_weights
    worst = max(true(link_positions(network, demand.paths))[0] for demand in wanted)
    run.note(
        "These figures take only one link to fail at a time, so the worst link that all paths share decides. With "
        f"shared risks and overlapping failures, the true unavailability is {'up to ' * (len(wanted) > 1)}{worst:.3g}."
    )
    failing, alone = np.flatnonzero(weights), risks.probability_of(weights)
    sets, said = LinkSets.of(failing[:, None].tolist()), (risks.tables, risks.assumptions, risks.warnings)
    singles = RiskModel(network, risks.basis, sets, weights[failing], 0 * weights, {}, *said)
    return singles, lambda paths: (under_single_failures(alone, paths), true(paths)[1])


def _joint_table(study: Study, run: Run, method: str) -> tuple[RiskModel, Joint, bool]:
    """The model, its joint table, and whether that is a table as it was read, which describes no distribution."""
    try:
        risks = study.risk_model(run)
    except InconsistentTableError as error:
        if study.layers or study.assumptions.rate or len(study.sources) > 1 or study.changes:
            raise
        run.note(f"{error.where}: {error.cause}. These figures are only an estimate, per event.")
        nothing = np.zeros(len(study.network.links))
        return RiskModel(study.network, "per-event", LinkSets.of([]), np.zeros(0), nothing), error.joint, True
    if not risks.per_event:
        raise InputError(f"`method={method}` reads probabilities per event", "Add `per_event`.")
    return risks, accumulate(risks.weight_by_set()), bool(risks.whole)


def _by_inclusion_exclusion(joint: Joint, method: str) -> Evaluate:
    def alone(links: frozenset[int]) -> float:
        return float(1 - np.prod([1 - joint.get(frozenset([link]), 0.0) for link in links]))

    def evaluate(paths: LinkPaths) -> tuple[float, float]:
        return all_paths_down(lambda links: ALGORITHMS[method](joint, links), paths), all_paths_down(alone, paths)

    return evaluate
