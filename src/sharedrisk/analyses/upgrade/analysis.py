"""`upgrade`: what is the cheapest way to reach my target?"""

import math
from typing import TYPE_CHECKING, Annotated

import numpy as np

from sharedrisk.analyses.route.rules import Distance, distance_in_km
from sharedrisk.analyses.shared import MaxKm, MaxMs
from sharedrisk.analyses.upgrade.costs import link_costs
from sharedrisk.analyses.upgrade.result import Plan, Question
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import (
    Aside,
    InputError,
    contradiction,
    counted,
    quoted,
    require_choice,
    require_not_negative,
    require_probability,
)
from sharedrisk.model.latency import length_limits
from sharedrisk.model.paths import allowed_downtime
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import Setting
from sharedrisk.routing.link_distances import link_distances
from sharedrisk.routing.search import Wanted
from sharedrisk.runtime.arrays import Floats
from sharedrisk.runtime.stopwatch import Stopwatch
from sharedrisk.study.inputs import DemandsSetting
from sharedrisk.study.methods import finished
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

if TYPE_CHECKING:
    from sharedrisk.planning.methods import Until
    from sharedrisk.planning.planner import PlanningOutcome

DEFAULT_SECONDS = 60.0
QUICK_SECONDS = 10.0


_METHODS = "exact, min-cost, min-cost-max-count, min-cost-max-on, max-on-max-count or max-count-max-on."


def upgrade(
    study: Study,
    run: Run,
    *,
    target: Annotated[
        float | None, Setting("The availability wanted, where a demand has none of its own.", "A", is_availability=True)
    ] = None,
    distance: Annotated[Distance | None, Setting("Keep each pair this far apart.", "KM|max")] = None,
    cost: Annotated[str, Setting("km (the default), links, or the name of a link attribute.", "BY")] = "km",
    fixed_cost: Annotated[float | None, Setting("Added to each upgraded link.", "COST")] = None,
    cost_per_km: Annotated[float | None, Setting("For `cost=km`. Default: 1.", "COST")] = None,
    demands: DemandsSetting = None,
    budget: Annotated[
        float | None, Setting("Bring the most demand weight to its target for this cost.", "COST")
    ] = None,
    method: Annotated[str, Setting(_METHODS, "NAME")] = "exact",
    max_km: MaxKm = None,
    max_ms: MaxMs = None,
    shared_cuts: Annotated[
        float, Setting("The share of a link's everyday cuts that take its second cable too. Default: 0.", "SHARE")
    ] = 0.0,
) -> Plan:
    """The cheapest links to give a second cable, so that every demand has a disjoint pair that meets its target.

    The exact method gives the best plan found within the time limit, and a lower bound. With no limit it stops
    when it stalls, or after 60 seconds. The problem and the other methods are those of de Sousa, Gomes,
    Girão-Silva and Martins.

    >>> import sharedrisk
    >>> plan = sharedrisk.upgrade("topohub:sndlib/polska", target=0.99999, cost="links")
    >>> plan.cost, plan.optimal, all(route.meets_target for route in plan.routes)
    (3.0, True, True)
    """
    from sharedrisk.planning.published import STRATEGIES

    require_choice(method, ["exact", *STRATEGIES], "`method`")
    require_target(target)
    require_not_negative(budget, "`budget`")
    if budget is not None and method != "exact":
        raise contradiction("`budget`", f"`method={method}`", "Only the exact method keeps to a budget.")
    require_probability(shared_cuts, "`shared_cuts`")
    km = None if distance is None else distance_in_km(distance)
    costs, unit = link_costs(study.network, cost, fixed_cost, cost_per_km)
    wanted = _wanted(study, run, study.demands_for(demands, run), target)
    limits = length_limits(wanted[0], max_km, max_ms)
    question = Question(*wanted, costs, unit, km, budget, method, limits, shared_cuts)
    with run.limited(DEFAULT_SECONDS if method == "exact" else math.inf):
        return _plan(study, run, study.risk_model(run), question, quick=False)


def quick_plan(study: Study, run: Run, risks: RiskModel, demands: Demands, target: float) -> Plan:
    """A plan within seconds, by km if all lengths are known and else by links. Paths may share a bridge."""
    require_target(target)
    costs, unit = link_costs(study.network, "links" if np.isnan(study.network.km).any() else "km", None, None)
    question = Question(*_wanted(study, run, demands, target), costs, unit, max_km=length_limits(demands, None, None))
    with run.quietly() as notes:
        plan = finished(_plan(study, run, risks, question, quick=True), study, run)
    run.note(*map(Aside, notes))
    return plan


def require_target(target: float | None, what: str = "`target`") -> None:
    if target is not None and not 0 < target < 1:
        remedy = "Give an availability above 0 and below 1, such as 0.99999: no upgrade makes a link perfect."
        raise InputError(f"{what} is {target:.15g}", remedy)


def _wanted(study: Study, run: Run, demands: Demands | None, target: float | None) -> tuple[Demands, Floats]:
    """The demands, and the target of each."""
    if demands is None:
        if target is None:
            raise InputError("no target was given", "Pass `target`, such as 0.99999, or `demands` with availabilities.")
        demands = Demands.all_pairs(study.network)
    for demand in demands.stated:
        name = f"the demand from {quoted(demand.source)} to {quoted(demand.target)}"
        if demand.availability is None and target is None:
            raise InputError(f"{name} has no target", "Give it an availability, or pass `target`.")
        require_target(demand.availability, f"the availability of {name}")
    if target is not None and not np.isnan(demands.targets(None)).any():
        run.note("Every demand has an availability of its own, so `target` applies to none of them.")
    return demands, demands.targets(target)


def _plan(study: Study, run: Run, risks: RiskModel, question: Question, quick: bool) -> Plan:
    # Imported here, so that no other command loads the planner's kernels or HiGHS.
    from sharedrisk.planning.bridges import across_bridges
    from sharedrisk.planning.planner import plan_upgrades
    from sharedrisk.planning.problem import Problem
    from sharedrisk.runtime.work import Work

    if risks.per_event:
        cause = "upgrades help against everyday cuts, which figures per event leave out"
        raise InputError(cause, "Leave out `per_event`, and give `rate` for a table that has only probabilities.")
    watch = Stopwatch()
    allowed = np.array([allowed_downtime(target) for target in question.targets.tolist()])
    wanted = Wanted.of(question.pairs, allowed, question.max_km)

    until: Until = "a few turns" if quick else "a stall" if run.settings.time_limit is None else "the time limit"

    def job(clock: Work) -> "PlanningOutcome":
        near = None if question.distance_km is None else link_distances(study.network, question.pairs)
        problem = Problem.of(
            risks, near, wanted, question.weights, question.costs, run.seed, clock, question.shared_cuts
        )
        outcome = plan_upgrades(
            problem,
            question.distance_km,
            question.method,
            question.budget,
            until,
            clock.part(0.7 * clock.left) if quick else clock,
        )
        return across_bridges(outcome, clock) if quick else outcome

    outcome = run.work.locally(job, QUICK_SECONDS if quick else math.inf)
    _warn(study, run, risks, question, outcome)
    seconds = watch.seconds()
    return Plan(risks=risks, search_seconds=seconds, _question=question, _outcome=outcome, network=study.network)


def _warn(study: Study, run: Run, risks: RiskModel, question: Question, outcome: "PlanningOutcome") -> None:
    warnings, longer = run.notes, "A longer `time_limit` may help."
    if run.work.interrupted:
        warnings.append("The search was interrupted: this is the best plan found so far.")
    if not risks.everyday.any():
        warnings.append("No link has everyday cuts, so no upgrade changes anything. See `cuts`.")
    elif study.layers:
        warnings.append(
            "With `over`, an upgrade helps only against a logical link's own outages, not its fibres' cuts."
        )
    if undecided := int((~outcome.within_reach & ~outcome.beyond_reach).sum()):
        warnings.append(
            f"The plan leaves out {counted(undecided, 'demand')} for which no pair was found that upgrades bring to "
            f"the target, though one may exist. {longer}"
        )
    if not outcome.is_widest:
        warnings.append(f"Some pairs may be able to keep further apart than they do. {longer}")
    if not outcome.choice.is_finished and question.method == "exact":
        warnings.append(f"It is not proven that every link of the plan is needed. {longer}")
    elif not outcome.choice.is_finished:
        warnings.append("The strategy was cut short, and chose some links from pairs that are not proven safest.")
