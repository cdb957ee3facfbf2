"""`traffic`: does the capacity that survives carry the traffic?"""

from typing import Annotated, Literal, get_args

import numpy as np

from sharedrisk.analyses.outage.down import DownSetting, links_down
from sharedrisk.analyses.review.today import paths_today
from sharedrisk.analyses.traffic.inputs import capacities, check_metrics, failures, offered
from sharedrisk.analyses.traffic.plan import capacity_plan
from sharedrisk.analyses.traffic.result import TrafficReport
from sharedrisk.capacity.ecmp import Ecmp
from sharedrisk.capacity.evaluation import evaluate
from sharedrisk.capacity.flows import BlindRouter, Flows
from sharedrisk.capacity.protected import Protected
from sharedrisk.capacity.rerouting import Rerouter
from sharedrisk.capacity.states import States, StateSpace, likeliest_states
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import InputError, counted, require_choice, require_not_negative, require_positive
from sharedrisk.model.paths import link_positions
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import Setting
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags, Floats
from sharedrisk.study.inputs import DemandsSetting
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

RoutingRule = Literal["ecmp", "optimal", "protected"]

_LEFT_OUT = 1e-6
_OF_TARGET = 0.2
"""The most of a target's downtime that the states left out may use up."""
_EFFORT, _MOST_STATES = 1_500_000_000, 400_000
_FEW_STATES = 4096
"""So many are tried however little they cover."""
_EFFORT_FOR_PLAN = 20
_MOST_VARIABLES = 500_000


def traffic(
    study: Study,
    run: Run,
    *,
    demands: DemandsSetting = None,
    both_ways: Annotated[bool, Setting("Also send each demand from its target to its source.")] = False,
    routing: Annotated[
        RoutingRule, Setting("ecmp (the default), optimal (the best rerouting) or protected (own paths).", "HOW")
    ] = "ecmp",
    down: DownSetting = None,
    max_utilization: Annotated[float, Setting("Above this share of its capacity a link is overloaded.", "U")] = 1.0,
    target: Annotated[
        float | None, Setting("Find the least capacity to add for this availability.", "A", is_availability=True)
    ] = None,
    states: Annotated[
        int | None, Setting("The most multiple failures to try. Default: some seconds' worth.", "N")
    ] = None,
) -> TrafficReport:
    """Each link's load and worst load, the traffic that each risk loses, and each demand's availability at full rate.

    Without `demands` it takes the traffic that came with the network. Availabilities are bounds that cover multiple
    failures: states are tried from the likeliest, and the rest count as carried for one bound and lost for the other.

    >>> import sharedrisk
    >>> len(sharedrisk.traffic("topohub:sndlib/polska", both_ways=True).demands)
    132
    """
    require_choice(routing, get_args(RoutingRule), "`routing`")
    require_positive(max_utilization, "`max_utilization`")
    require_not_negative(states, "`states`")
    study, now_down = links_down(study, run, down)
    wanted, capacity = offered(study, run, demands, both_ways), capacities(study, routing != "optimal")
    allowed = None if target is None else wanted.allowed(target)
    risks, is_rated = failures(study, run)
    is_down = np.isin(np.arange(len(study.network.links)), list(now_down))
    router = _router(study, run, routing, risks, wanted, capacity * max_utilization, is_down)
    space = StateSpace.of(risks)
    listed = _listed(space, is_down, router.effort, states if is_rated else 0, allowed)
    if isinstance(router, Rerouter) and len(listed) > listed.single_count:
        router = router.knowing_each_link(run.work)
    found = evaluate(router, listed, capacity, run.work)
    _note_limits(run, risks, is_rated, capacity)
    plan = None
    if allowed is not None:
        plan = capacity_plan(
            run, wanted, router, listed, found, capacity, max_utilization, allowed if is_rated else None
        )
    run.note_hurry(
        "the states that were not tried widen the bounds" + (", and the plan may add too much" if plan else "")
    )
    return TrafficReport(
        network=study.network,
        routing=routing,
        max_utilization=max_utilization,
        down=tuple(study.network.links[link].id for link in sorted(now_down)),
        state_count=len(listed),
        plan=plan,
        risks=risks if is_rated else None,
        _failures=risks,
        _demands=wanted,
        _flow_of=router.flows.of_demand,
        _capacity=capacity,
        _risk_numbers=space.numbers,
        _state_of_risk=listed.of_risk,
        _found=found,
    )


def _listed(space: StateSpace, down: Flags, effort: int, most: int | None, allowed: Floats | None) -> States:
    """A target changes the states only if it must, so that a later run without it confirms the plan."""
    usual = min(_EFFORT // effort, _MOST_STATES) if most is None else most
    extent = space.extent(_LEFT_OUT, usual)
    if extent.counts.sum() < _FEW_STATES:
        extent = min(extent, space.extent(0.0, min(_FEW_STATES, usual)), key=lambda each: each.left_out)
    if allowed is not None and extent.left_out > (wanted := _OF_TARGET * allowed.min()):
        further = space.extent(wanted, min(_EFFORT_FOR_PLAN * usual, _MOST_STATES) if most is None else most)
        extent = further if further.left_out < min(allowed.min(), extent.left_out) else extent
    return likeliest_states(space, down, extent)


def _router(
    study: Study, run: Run, routing: RoutingRule, risks: RiskModel, demands: Demands, limit: Floats, down: Flags
) -> BlindRouter | Rerouter:
    network, amounts = study.network, [row.traffic or 0.0 for row in demands]
    if routing == "protected":
        return Protected.of(network, demands.pairs, amounts, _paths(run, risks, demands), limit)
    if any(row.paths for row in demands):
        run.note("The demands' own paths are not used. `routing=protected` uses them.")
    flows = Flows.of(demands.pairs, amounts)
    if routing == "ecmp":
        check_metrics(study, run)
        return Ecmp.of(network, flows, limit)
    if (variables := len(set(flows.target.tolist())) * len(limit)) > _MOST_VARIABLES:
        cause = f"`routing=optimal` would need {variables:,} variables for each state, and takes {_MOST_VARIABLES:,}"
        raise InputError(cause, "Give demands to fewer targets, or use `routing=ecmp`.")
    return Rerouter.of(network, flows, np.where(np.isinf(limit), 0.0, limit), down)


def _paths(run: Run, risks: RiskModel, demands: Demands) -> list[list[list[int]]]:
    if not (bare := sum(not row.paths and number not in demands.severed for number, row in enumerate(demands))):
        return [link_positions(demands.network, row.paths) for row in demands]
    run.note(
        f'With no "primary" of their own, {counted(bare, "demand")} took the shortest pair of paths that share no link '
        "but bridges."
    )
    found = paths_today(Task(risks, Rules(paths=2, share_bridges=True), run.work, run.seed), demands)
    return [list(map(list, found.paths(row))) for row in range(len(demands))]


def _note_limits(run: Run, risks: RiskModel, is_rated: bool, capacity: Floats) -> None:
    if np.isinf(capacity).all():
        run.note('No link has a "capacity", so none is overloaded, and only traffic that has no path is lost.')
    if risks.whole:
        run.note("Some two-stage risks are sampled, so the bounds hold for that sample.")
    if not is_rated or risks.per_event:
        run.note_idle(["states"], "only one risk is active at a time")
