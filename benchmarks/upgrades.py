"""Upgrade plans for de Sousa's twelve cases, against the best that the paper prints."""

from functools import cache
from itertools import groupby
from statistics import mean

import sharedrisk
from benchmarks.common import require, table
from benchmarks.plain_plans import PlainNetwork
from benchmarks.sousa_tables import PLANS, Case, Solved, model, solved

COSTS = ("links", "km")
"""In the order of the paper's columns."""


@cache
def _plain(name: str) -> PlainNetwork:
    return PlainNetwork(model(name).network)


def _checked_cost(case: Case, plan: Solved) -> float:
    plain = _plain(case[0])
    plain.check(plan.links, plan.routes, *case[1:])
    return sum(plain.km[link] for link in plan.links)


def _compared(case: Case) -> list[float]:
    best, plan = min(plan[COSTS.index("km")] for plan in PLANS[case]), solved(case, cost="km")
    require(abs(_checked_cost(case, plan) - plan.cost) < 1e-3, "a plan's cost is wrong")
    require(plan.lower_bound <= min(plan.cost, best) + 1e-3, "a bound is above a plan")
    return [1 - plan.cost / best, 1 - plan.lower_bound / plan.cost, plan.seconds]


def run() -> str:
    # These compile all that planning and routing may call.
    sharedrisk.upgrade("topohub:sndlib/polska", target=0.99999, distance=50)
    sharedrisk.route("topohub:sndlib/polska", all_pairs=True, distance=50, method="edge-dual")
    rows = []
    for (network, target), cases in groupby(PLANS, lambda case: case[:2]):
        savings, gaps, seconds = zip(*map(_compared, cases), strict=True)
        spans = (f"{min(each):.0%} to {max(each):.0%}" for each in (savings, gaps))
        rows.append([f"{network}, {target}", *spans, f"{mean(seconds):.0f}"])
    return table(["four separations each", "fewer km than published", "gap", "seconds"], rows)
