"""Upgrade plans for de Sousa's twelve cases, by km and by links, against the best that the paper prints."""

from functools import cache
from statistics import mean

import sharedrisk
from benchmarks.common import require, table
from benchmarks.plain_plans import PlainNetwork
from benchmarks.sousa_tables import PLANS, Case, Solved, model, solved

SECONDS = 60
COSTS = ("links", "km")
"""In the order of the paper's columns."""


@cache
def _plain(name: str) -> PlainNetwork:
    return PlainNetwork(model(name).network)


def _checked_cost(case: Case, plan: Solved, cost: str) -> float:
    plain = _plain(case[0])
    plain.check(plan.links, plan.routes, *case[1:])
    return len(plan.links) if cost == "links" else sum(plain.km[link] for link in plan.links)


def _compared(case: Case, cost: str) -> tuple[list[str], list[float]]:
    """A row of the table, and the figures of it that are averaged."""
    best = min(plan[COSTS.index(cost)] for plan in PLANS[case])
    full, default = solved(case, cost=cost, time_limit=SECONDS), solved(case, cost=cost)
    for plan in full, default:
        require(abs(_checked_cost(case, plan, cost) - plan.cost) < 1e-3, "a plan's cost is wrong")
        require(plan.lower_bound <= min(full.cost, default.cost, best) + 1e-3, "a bound is above a plan")
    figures = [1 - full.cost / best, 1 - full.lower_bound / full.cost]
    figures += [default.cost / full.cost - 1, 1 - default.lower_bound / default.cost, default.seconds]
    name = [f"{case[0]}, {case[1]}, {case[2]} km", cost, f"{best:,}"]
    return [*name, f"{full.cost:,.0f}", f"{full.lower_bound:,.0f}", f"{default.lower_bound:,.0f}"], figures


def _shown(saving: float, gap: float, dearer: float, default_gap: float, seconds: float) -> list[str]:
    return [f"{saving:.1%}", f"{gap:.0%}", f"{dearer:.1%}", f"{default_gap:.0%}", f"{seconds:.0f}"]


def run() -> str:
    # These compile all that planning and routing may call.
    sharedrisk.upgrade("topohub:sndlib/polska", target=0.99999, distance=50)
    sharedrisk.route("topohub:sndlib/polska", all_pairs=True, distance=50, method="edge-dual")
    rows = []
    for cost in reversed(COSTS):
        found = [_compared(case, cost) for case in PLANS]
        rows += [[*row, *_shown(*figures)] for row, figures in found]
        rows.append(["mean", cost, "", "", "", "", *_shown(*map(mean, zip(*(each for _, each in found), strict=True)))])
    header = ["case", "cost", "published", "ours", "bound", "default's bound", "saving", "gap", "default is dearer by"]
    return table([*header, "its gap", "its seconds"], rows)
