"""`invest`: what should I buy?"""

import time
from typing import Annotated, get_args

import numpy as np

from sharedrisk.analyses.contracts.pricing import Terms
from sharedrisk.analyses.invest.question import Brief, Minimized, Offers
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.scope import connections_in_scope
from sharedrisk.analyses.shared import MaxKm, MaxMs
from sharedrisk.analyses.upgrade.analysis import require_target
from sharedrisk.formats.changes import read_changes
from sharedrisk.model.changes import Change, conflicts, require_applicable
from sharedrisk.model.errors import InputError, require_choice, require_not_negative, require_positive
from sharedrisk.model.latency import length_limits
from sharedrisk.model.settings import Setting
from sharedrisk.planning.investing.new_links import Tariff, straight_links, usual_link_km
from sharedrisk.study.inputs import ChangesLike, DemandsSetting, as_list
from sharedrisk.study.run import Run
from sharedrisk.study.settings import CreditsSetting, RepairTimesSetting, WindowSetting
from sharedrisk.study.study import Study

DEFAULT_SECONDS = 100.0
_FOR_GENERATED = ("cost_per_km", "sea_cost_per_km", "fixed_cost", "min_cost", "straight")


def invest(
    study: Study,
    run: Run,
    *,
    budget: Annotated[float | None, Setting("The most that the plan may cost.", "COST")] = None,
    target: Annotated[
        float | None, Setting("In place of a budget: the availability to reach.", "A", is_availability=True)
    ] = None,
    options: Annotated[
        ChangesLike | None, Setting("A table of priced changes to choose from.", "FILE", is_file=True)
    ] = None,
    max_link_km: Annotated[
        float | None, Setting("Offer every new straight link that is shorter than this.", "KM")
    ] = None,
    cost_per_km: Annotated[float | None, Setting("Of such a link. Default: 1.", "COST")] = None,
    sea_cost_per_km: Annotated[float | None, Setting("Of its part at sea. Default: as on land.", "COST")] = None,
    fixed_cost: Annotated[float | None, Setting("Added to each such link.", "COST")] = None,
    min_cost: Annotated[float | None, Setting("The least that such a link costs.", "COST")] = None,
    straight: Annotated[bool, Setting("Do not try bending such links round a hazard.")] = False,
    minimize: Annotated[Minimized, Setting("downtime (the default), floor or credits.", "WHAT")] = "downtime",
    demands: DemandsSetting = None,
    max_km: MaxKm = None,
    max_ms: MaxMs = None,
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    repair_times: RepairTimesSetting = "lognormal",
) -> Investment:
    """The changes that save most for a budget, or the cheapest that meet a target, with a bound and an order.

    It chooses from a table of priced changes of any kind, or from new links that it proposes itself. Each demand is
    counted on its safest pair of paths, and a new link faces the hazards along its own route.

    >>> import sharedrisk
    >>> plan = sharedrisk.invest("topohub:sndlib/abilene", budget=900, max_link_km=900)
    >>> [change.id for change in plan.changes], plan.optimal
    (['new-0-5'], True)
    """
    # Imported here, so that no other command loads SciPy or HiGHS for it.
    from sharedrisk.analyses.invest.planning import Pace, plan_investment, require_changeable

    require_choice(minimize, get_args(Minimized), "`minimize`")
    require_target(target)
    require_positive(max_link_km, "`max_link_km`")
    amounts = budget, cost_per_km, sea_cost_per_km, fixed_cost, min_cost
    for name, amount in zip(("budget", *_FOR_GENERATED), amounts, strict=False):
        require_not_negative(amount, f"`{name}`")
    tariff = Tariff(1.0 if cost_per_km is None else cost_per_km, sea_cost_per_km, fixed_cost or 0.0, min_cost or 0.0)
    wanted, scope = connections_in_scope(study, run, study.demands_for(demands, run))
    terms, limits = Terms.given(run, target, window, credits, repair_times), length_limits(wanted, max_km, max_ms)
    unit = "km" if options is None and tariff == Tariff(least=tariff.least) else ""
    brief = Brief(wanted, scope, minimize, budget, terms, limits, unit, run.seed)
    _require_answerable(run, brief)
    listed = [] if options is None else _menu(study, run, options)
    if options is None and max_link_km is None:
        max_link_km = usual_link_km(study.network)
        run.note(f"On offer is every new straight link under {max_link_km:,g} km. See `max_link_km` and `options`.")
    generated = straight_links(study.network, max_link_km, tariff, {c.id for c in listed}) if max_link_km else []
    if max_link_km is None:
        run.note_idle(_FOR_GENERATED, "it is for the links that `max_link_km` proposes")
    # The pace takes over the time limit, and does not count compiling.
    seconds = DEFAULT_SECONDS if run.work.deadline is None else run.work.deadline - time.monotonic()
    pace, run.work.deadline = Pace(max(run.settings.time_limit or 0, DEFAULT_SECONDS) / 10, seconds), None
    with run.work.hurrying():
        require_changeable(study, run)
        offers = Offers(listed, generated, tariff, may_bend=bool(generated) and not straight)
        return plan_investment(study, run, brief, offers, pace)


def _require_answerable(run: Run, brief: Brief) -> None:
    if brief.budget is None and np.isnan(brief.allowed).all():
        raise InputError("neither a budget nor a target was given", "Pass `budget`, or `target`, such as 0.9999.")
    if brief.objective == "credits" and brief.budget is None:
        raise InputError("`minimize=credits` needs a budget", "Pass `budget`; a target is reached at the least cost.")
    if brief.objective == "credits" and not brief.charged:
        raise InputError('`minimize=credits` needs demands with a "monthly_charge"', "Pass them as `demands`.")
    if brief.objective != "credits" and not brief.demands.weights.any():
        raise InputError("every demand has a weight of 0", "Give some a weight above 0.", brief.demands.source)
    if brief.budget is not None and brief.terms.target is not None:
        run.note("With `budget`, the plan saves what it can: `target` only says which demands count as met.")
    if brief.objective == "floor" and np.isfinite(brief.max_km).any():
        run.note("The routes keep their limits of length, but the floor that is minimised takes no notice of them.")
    if not brief.charged:
        run.note_idle(["window", "credits", "repair_times"], 'no demand has a "monthly_charge"')


def _menu(study: Study, run: Run, options: ChangesLike) -> list[Change]:
    changes: list[Change] = []
    for given in as_list(options):
        if isinstance(given, Change):
            changes.append(given)
        else:
            found, notes = read_changes(given, study.network, snap_km=study.settings.get("snap"), menu=True)
            changes += found
            run.note(*notes)
    require_applicable(study.network, changes, menu=True)
    if rivals := list(dict.fromkeys((first, second) for first, second, _ in conflicts(changes))):
        one, other = (changes[position].place for position in rivals[0])
        more = f" So do {len(rivals) - 1:,} more such pairs." * (len(rivals) > 1)
        run.note(f"{other} contradicts {one}, so a plan takes at most one of the two.{more}")
    return changes
