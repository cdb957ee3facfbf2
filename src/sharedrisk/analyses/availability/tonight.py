"""`availability` while some links are down: who is exposed, what would hurt next, and where to move them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sharedrisk.analyses.availability.outlook import Outlook
from sharedrisk.analyses.availability.result import Detour, NextFailure, circuits
from sharedrisk.analyses.outage.down import links_down
from sharedrisk.analyses.review.pricing import Pricing, Terms
from sharedrisk.analyses.review.review import Review
from sharedrisk.analyses.review.risks import Ranking
from sharedrisk.analyses.review.today import Today
from sharedrisk.formats.files import FileName
from sharedrisk.model.availability import Evaluator, LinkPaths
from sharedrisk.model.demands import Demands
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.latency import length_limits
from sharedrisk.model.paths import link_positions, walk
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.written_paths import Steps
from sharedrisk.outages.index import event_index
from sharedrisk.outages.next_hours import outage_chances, striking_within
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.search import Wanted, search
from sharedrisk.routing.task import Task
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

DEFAULT_HOURS = 24.0

_STATES = ("down", "unprotected", "protected")
_MOST_FAILURES = 20


def outlook(
    study: Study, run: Run, demands: Demands, terms: Terms, down: Steps | FileName | None, hours: float | None
) -> Outlook:
    network = study.network
    study, lost = links_down(study, run, down)
    if hours is None:
        run.note(f"No `hours` was given, so the chances are for the next {DEFAULT_HOURS:g} hours.")
    hours, risks = hours or DEFAULT_HOURS, study.risk_model(run)
    run.note_idle(["window", "credits"], "with links down, the figures are for the hours ahead")
    routes = [link_positions(network, demand.paths) for demand in demands]
    left = [[links for links in paths if lost.isdisjoint(links)] for paths in routes]
    answers, index = Answers.evaluated(Evaluator(risks), left), event_index(risks)
    if index is None:
        run.note("The chance of an outage is left out: figures per event do not say how often links fail.")
    soon = risks if index is None else striking_within(risks, hours)
    with run.work.hurrying():
        detours = _detours(soon, run, demands, left, lost)
    run.note_hurry("some detours may not be the safest")
    moved = [[*paths, detour] if detour else paths for paths, detour in zip(left, detours, strict=True)]
    now, after = (outage_chances(index, each, hours, terms.law).tolist() if index else None for each in (left, moved))
    likeliest, failures = _next_failures(Exposure(soon), demands, left)
    today = Today(
        demands, Pricing(risks, Answers.evaluated(Evaluator(risks), routes), terms), np.ones(len(routes), np.bool_)
    )
    found = []
    for row, circuit in enumerate(circuits(risks, demands, terms.target, answers)):
        path = walk(network, demands.pairs.item(row, 0), detours[row]) if detours[row] else None
        found.append(
            replace(
                circuit,
                paths=tuple(demands[row].paths),
                state=_STATES[min(len(left[row]), 2)],
                paths_up=tuple(lost.isdisjoint(links) for links in routes[row]),
                outage_probability=now[row] if now else None,
                next_failure=likeliest[row],
                detour=Detour(path, after[row] if after else None) if path else None,
            )
        )
    return Outlook(
        risks=risks,
        connections=tuple(found),
        is_audit=True,
        estimate=False,
        down=tuple(network.links[link].id for link in sorted(lost)),
        hours=hours,
        next_failures=failures,
        _review=Review(today, Ranking(today), (), ()),
        network=network,
    )


def _detours(
    risks: RiskModel, run: Run, demands: Demands, left: Sequence[LinkPaths], lost: frozenset[int]
) -> list[list[int]]:
    """For a circuit that is down, its safest path; for one on its last path, the safest second. Else no links."""
    wanted = Wanted.of(demands.pairs, max_km=length_limits(demands, None, None))
    task, detours = Task(risks, Rules(avoided=lost), run.work, run.seed), [list[int]() for _ in left]
    if down := [row for row, paths in enumerate(left) if not paths]:
        answers = search(task, None, wanted.take(np.array(down)))
        for position, row in enumerate(down):
            detours[row] = next(iter(answers.paths(position)), [])
    for row, paths in enumerate(left):
        if len(paths) == 1:
            rules = Rules(paths=2, share_bridges=True, avoided=lost, primary=tuple(paths[0]))
            found = search(replace(task, rules=rules), None, wanted.take(np.array([row]))).paths(0)
            detours[row] = next((links for links in found if links != list(paths[0])), [])
    return detours


def _next_failures(
    exposure: Exposure, demands: Demands, left: Sequence[LinkPaths]
) -> tuple[list[NextFailure | None], tuple[NextFailure, ...]]:
    """Each circuit's likeliest fatal failure, and those of all by their chance times the weight that they take down."""
    fatal = [exposure.hitting_all(paths) for paths in left]
    harm = np.zeros(len(exposure.weights))
    for risks, weight in zip(fatal, demands.weights.tolist(), strict=True):
        harm[risks] += weight
    harm *= exposure.risks.probability_of(exposure.weights)
    worst = np.argsort(-harm, kind="stable")[: min(np.count_nonzero(harm), _MOST_FAILURES)].tolist()
    listed = np.unique([*worst, *(risks[0] for risks in fatal if len(risks))])
    victims = defaultdict(list)
    for row, risks in enumerate(fatal):
        for risk in risks[np.isin(risks, listed)].tolist():
            victims[risk].append(row)

    def failure(risk: int) -> NextFailure:
        named = exposure.named(risk)
        return NextFailure(named.links, named.name, named.probability, len(victims[risk]))

    return [failure(int(risks[0])) if len(risks) else None for risks in fatal], tuple(map(failure, worst))
