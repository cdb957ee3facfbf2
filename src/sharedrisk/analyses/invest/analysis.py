"""`invest`: what should I buy?"""

from dataclasses import replace
from typing import Annotated, get_args

import numpy as np

from sharedrisk.analyses.invest.problem import Finance, Minimized, Offers, Problem
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.review.pricing import Terms
from sharedrisk.analyses.review.risks import Ranking
from sharedrisk.analyses.review.today import pair_task, today_of
from sharedrisk.analyses.scope import connections_in_scope
from sharedrisk.analyses.shared import Along, MaxKm, MaxMs
from sharedrisk.analyses.upgrade.analysis import require_target
from sharedrisk.formats.changes import read_changes
from sharedrisk.model.changes import Change, conflicts, require_applicable
from sharedrisk.model.errors import InputError, listed, require_choice, require_not_negative, require_positive
from sharedrisk.model.latency import length_limits
from sharedrisk.model.settings import Setting
from sharedrisk.planning.investing.new_links import Tariff, usual_link_km
from sharedrisk.study.inputs import ChangesLike, DemandsSetting, as_list
from sharedrisk.study.run import Run
from sharedrisk.study.settings import CreditsSetting, RepairTimesSetting, WindowSetting
from sharedrisk.study.study import Study

DEFAULT_SECONDS = 100.0
_FOR_GENERATED = ("cost_per_km", "sea_cost_per_km", "fixed_cost", "min_cost", "straight", "along")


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
        float | None, Setting("Offer a new link between every two sites that are closer than this.", "KM")
    ] = None,
    cost_per_km: Annotated[float | None, Setting("The price of a km of new link. Default: 1.", "COST")] = None,
    sea_cost_per_km: Annotated[
        float | None, Setting("Of its part at sea. Default: as on land, or with `along` three times that.", "COST")
    ] = None,
    fixed_cost: Annotated[float | None, Setting("Added to each such link.", "COST")] = None,
    min_cost: Annotated[float | None, Setting("The least that such a link costs.", "COST")] = None,
    straight: Annotated[bool, Setting("Do not try bending such links round a hazard.")] = False,
    minimize: Annotated[
        Minimized,
        Setting("To lower: downtime (default), credits, cost, or floor: what no routing avoids.", "WHAT"),
    ] = "downtime",
    demands: DemandsSetting = None,
    max_km: MaxKm = None,
    max_ms: MaxMs = None,
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    repair_times: RepairTimesSetting = "lognormal",
    along: Along = None,
    discount_rate: Annotated[float, Setting("A year, for present values. Default: 0.08.", "R")] = 0.08,
    horizon: Annotated[int, Setting("The years over which savings count. Default: 15.", "YEARS")] = 15,
    downtime_cost: Annotated[float | None, Setting("What an hour down costs, where no circuit says.", "X")] = None,
) -> Investment:
    """The changes that save most for a budget, cost least in all, or meet a target; and whether they pay.

    It chooses from a table of priced changes of any kind, or from new links that it proposes itself. It starts from
    the paths in use, and reroutes first, which is free. A new link faces the hazards along its own route.

    >>> import sharedrisk
    >>> plan = sharedrisk.invest("topohub:sndlib/abilene", budget=900, max_link_km=900)
    >>> [change.id for change in plan.changes], plan.optimal
    (['new-0-5'], True)
    """
    # Imported here, so that no other command loads SciPy or HiGHS for it.
    from sharedrisk.analyses.invest.offers import proposed, struck_menu
    from sharedrisk.analyses.invest.solving import require_changeable, solve

    require_choice(minimize, get_args(Minimized), "`minimize`")
    require_target(target)
    require_positive(max_link_km, "`max_link_km`")
    amounts = budget, cost_per_km, sea_cost_per_km, fixed_cost, min_cost
    for name, amount in zip(("budget", *_FOR_GENERATED), amounts, strict=False):
        require_not_negative(amount, f"`{name}`")
    require_not_negative(downtime_cost, "`downtime_cost`")
    if not (0 <= discount_rate < 1 and 1 <= horizon <= 1000):
        cause = f"`discount_rate` is {discount_rate:g} and `horizon` is {horizon:g}"
        raise InputError(cause, "Give a share below 1, such as 0.08, and from 1 to 1,000 years.")
    tariff = Tariff(1.0 if cost_per_km is None else cost_per_km, sea_cost_per_km, fixed_cost or 0.0, min_cost or 0.0)
    wanted, scope = connections_in_scope(study, run, study.demands_for(demands, run))
    terms, limits = Terms.given(run, target, window, credits, repair_times), length_limits(wanted, max_km, max_ms)
    if budget is None and minimize != "cost" and np.isnan(wanted.allowed(target)).all():
        raise InputError("neither a budget nor a target was given", "Pass `budget`, `target` or `minimize=cost`.")
    menu = [] if options is None else _menu(study, run, options)
    is_in_km = options is None and cost_per_km is None and tariff == Tariff(least=tariff.least)
    unit = "km" if is_in_km else _currency(run, [wanted.currency, *(change.currency for change in menu)])
    require_changeable(study, run)
    offers = Offers()
    if options is None or max_link_km is not None:
        offers = proposed(study, run, max_link_km or usual_link_km(study.network), tariff, along, {c.id for c in menu})
    else:
        run.note_idle(_FOR_GENERATED, "it is for the links that `max_link_km` proposes")
    offers = replace(offers, listed=menu, may_bend=offers.may_bend and not straight)
    with run.limited(DEFAULT_SECONDS):
        with run.keeping_back(np.inf, 0.8):
            today = today_of(run, pair_task(study.risk_model(run), run), wanted, terms)
        run.leave_if_interrupted()
        # On a drawn map, pieces come from gaps in the drawing. Elsewhere a plan may be what joins them.
        planned = today.counted | (study.network.survey is None)
        finance = Finance(discount_rate, horizon, downtime_cost)
        ranking = Ranking(today, run.work.threads)
        problem = Problem(today, ranking, offers, scope, minimize, budget, limits, planned, unit, finance, run.seed)
        _require_answerable(run, problem)
        effort = max(run.settings.time_limit or 0, DEFAULT_SECONDS) / 10
        struck = struck_menu(study, run, problem, effort)
        with run.work.hurrying():
            return solve(study, run, problem, struck, effort)


def _currency(run: Run, named: list[str | None]) -> str:
    found = sorted({name for name in named if name})
    if len({name for name in found if name.isalpha()}) > 1 and not run.settings.currency:
        cause = f"the charges and the prices are in several currencies: {listed(found)}"
        raise InputError(cause, "Give all in one, or say with `currency` that they are.")
    return run.settings.currency or max(found, key=len, default="")


def _require_answerable(run: Run, problem: Problem) -> None:
    demands, is_charged = problem.today.demands, problem.today.pricing.has_charges
    if problem.objective == "credits" and problem.budget is None:
        raise InputError("`minimize=credits` needs a budget", "Pass `budget`, or `minimize=cost` for what pays.")
    if problem.objective == "credits" and not is_charged:
        raise InputError('`minimize=credits` needs demands with a "monthly_charge"', "Pass them as `demands`.")
    if problem.objective == "cost" and problem.unit == "km":
        raise InputError("`minimize=cost` needs prices", "Pass `options`, or `cost_per_km` for new links.")
    if problem.objective == "cost" and not problem.has_money:
        raise InputError(
            "`minimize=cost` needs a cost of downtime", 'Give circuits a "monthly_charge", or pass `downtime_cost`.'
        )
    if problem.objective in ("downtime", "floor") and not demands.weights.any():
        raise InputError("every demand has a weight of 0", "Give some a weight above 0.", demands.source)
    if problem.budget is not None and "target" in run.given:
        run.note("With `budget`, the plan saves what it can: `target` only says which demands count as met.")
    if problem.objective == "floor" and np.isfinite(problem.max_km).any():
        run.note("The routes keep their limits of length, but the floor that is minimised takes no notice of them.")
    if not is_charged:
        run.note_idle(["window", "credits", "repair_times"], 'no demand has a "monthly_charge"')
    if problem.unit == "km":
        run.note_idle(
            ["discount_rate", "horizon", "downtime_cost"], "links are priced in km, unless `cost_per_km` is given"
        )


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
