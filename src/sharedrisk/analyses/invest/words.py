"""What a plan achieves, whether it pays, and how near the best it is, in plain sentences."""

from sharedrisk.analyses.invest.outcome import Outcome
from sharedrisk.model.errors import counted
from sharedrisk.model.risks import MINUTES_PER_YEAR
from sharedrisk.model.second_cables import second_cable_assumptions
from sharedrisk.results.plans import TELLING_GAP, cost_bound, left_out
from sharedrisk.results.steps import described, route_of
from sharedrisk.results.units import about, amount, downtime, money, percent
from sharedrisk.results.view import Curve, CurveDot

_OBJECTIVES = {
    "downtime": "mean downtime",
    "floor": "downtime that no routing avoids",
    "credits": "expected credits",
    "cost": "total cost",
}


def headline(plan: Outcome) -> str:
    problem, first, last = plan._problem, plan.curve[0], plan.curve[-1]
    price = f"{counted(len(plan.changes), 'change')} for {money(plan.cost, problem.unit, True)}"
    if problem.is_for_target:
        met = f"{last.demands_met:,} of {counted(int((problem.allowed >= 0).sum()), problem.today.demands.noun)}"
        if not plan.changes:
            return f"Build nothing: rerouting alone meets the target for {met}."
        return f"With {price}, the target is met for {met}; rerouting alone meets it for {first.demands_met:,}."
    what, verb = _OBJECTIVES[plan.objective], "take" if plan.changes[1:] else "takes"
    if plan.changes:
        return (
            f"{price} {verb} the {what} from {_value(plan, plan.before, False)} after rerouting to "
            f"{_value(plan, plan.after)}."
        )
    within = "" if plan.budget is None else f" within {money(plan.budget, problem.unit, True)}"
    if plan.objective == "cost":
        return (
            f"Build nothing: {'nothing on offer' if plan.optimal else 'no plan that was found'}{within} pays for "
            "itself."
        )
    return f"Build nothing: nothing on offer{within} {'lowers' if plan.optimal else 'was found to lower'} the {what}."


def _value(plan: Outcome, value: float, with_period: bool = True) -> str:
    if plan.objective == "cost":
        return money(value, plan._problem.unit)
    if plan.objective == "credits":
        return money(value, plan._currency) + (" a year" if with_period else "")
    return downtime(value / MINUTES_PER_YEAR, False) if with_period else amount(value / MINUTES_PER_YEAR, False, True)


def today(plan: Outcome) -> str:
    now, noun = plan._problem.today.standing, plan._problem.today.demands.noun
    credits = "" if now.credits is None else f", and credits are {money(now.credits, plan._currency)} a year"
    return f"Today the average {noun} is down {downtime(now.unavailability, False)}{credits}."


def business_case(plan: Outcome) -> list[str]:
    unit, finance, hourly = plan._problem.unit, plan._problem.finance, plan.break_even_downtime_cost
    if not plan.changes or unit == "km":
        return []
    needed = (
        ""
        if hourly is None
        else f"an hour of a {plan._problem.today.demands.noun}’s downtime would have to cost {money(hourly, unit)}"
    )
    if plan.npv is None:
        return [f"For it to pay, {needed}."] if needed else []
    saves = money((plan.curve[0].yearly_loss or 0) - (plan.curve[-1].yearly_loss or 0), unit)
    value = (
        f"its net present value over {finance.horizon} years at {percent(finance.discount_rate)} is "
        f"{money(plan.npv, unit)}"
    )
    if plan.npv >= 0:
        return [f"It pays: it saves {saves} a year and pays back in {about(plan.payback_years or 0)} years; {value}."]
    return [
        f"It does not pay: it saves {saves} a year, and {value}." + (f" For it to pay, {needed}." if needed else "")
    ]


def bound(plan: Outcome, among: str = "for this budget") -> str:
    if not plan.changes:
        return ""
    if plan.cost_lower_bound is not None:
        return cost_bound(plan.cost, plan.cost_lower_bound, plan.optimal, plan._problem.unit)
    among = "on offer" if plan.budget is None else among
    if plan.optimal:
        return f"It is proven that no plan {among} does better."
    if not plan.lower_bound:
        return f"Another plan {among} may do better: no bound was found."
    return f"No plan {among} does more than {percent(max(plan.gap, 1e-3))} better."


def first_findings(plan: Outcome) -> list[str]:
    telling = [bound(plan)] if plan.changes and plan.gap <= TELLING_GAP else []
    return [
        today(plan),
        *business_case(plan),
        *telling,
        *left_out(list(plan.unreachable), plan._problem.today.demands.noun),
    ]


def details(plan: Outcome) -> list[str]:
    found = [bound(plan)] if plan.changes and plan.gap > TELLING_GAP else []
    if wet := [km for km in plan._sea_km.values() if km]:
        found.append(f"New links cross the sea for {about(sum(wet))} km, which `sea_cost_per_km` prices.")
    return [*found, f"{counted(plan.offered, 'change')} were on offer."]


def assumed(plan: Outcome) -> list[str]:
    return [*filter(None, [plan._problem.offers.about]), *second_cable_assumptions(plan.network)]


def budget_curve(plan: Outcome, is_built: bool) -> Curve:
    """`is_built` says whether the map that it goes with has the plan's links."""
    problem, dots, unit = plan._problem, list[CurveDot](), plan._problem.unit
    network = plan.network if is_built else problem.today.demands.network
    for each in plan.budgets:
        names = [described(plan._with_offers, change) for change in each.changes]
        drawn = [change for change in each.changes if change.link or change.id in network.link_index]
        added = [name for name in names if not dots or name not in dots[-1].steps]
        dots.append(
            CurveDot(
                each.cost,
                each.value,
                f"{money(each.cost, unit, True)}: {_value(plan, each.value)}",
                each is plan.budgets[-1],
                "Nothing built" if not names else added[0] if len(added) == 1 else counted(len(names), "change"),
                [link for change in drawn for link in change.link_ids],
                [route_of(network, change) for change in each.changes if change.source and change not in drawn],
                names,
            )
        )
    what, period = (
        _OBJECTIVES[plan.objective],
        {"cost": "", "credits": " a year"}.get(plan.objective, ", minutes a year"),
    )
    caption = (
        "The best plan found for each budget. They need not build on one another. The large dot is the one chosen."
    )
    highest = max(dot.y for dot in dots) or 1.0
    return Curve(
        "What each budget buys", caption, f"cost, {unit}" if unit else "cost", what + period, dots, highest, plan.budget
    )
