"""De Sousa, Gomes, Girão-Silva and Martins: geodiverse pairs, and the links to upgrade for an availability target."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np

import sharedrisk
from benchmarks import common
from benchmarks.sousa_tables import FILES, PLANS, STRATEGIES, Case, model
from sharedrisk.planning.pool import PairPool
from sharedrisk.planning.published import Tallies, next_round, tied_links
from sharedrisk.runtime.arrays import Ints
from validation.findings import Finding, Reason, claim, compared, number, same, section, verdict_cell
from validation.plots import panels, picture

TABLE_1 = {"germany50": ((50, 88), "252", "100.67", "166"), "CORONET": ((75, 99), "1,017", "329.72", "707")}
TABLES = {"II": ("germany50", 0.99999), "III": ("CORONET", 0.9999), "IV": ("CORONET", 0.99999)}
MOST_ROUNDS = 1500
"""For one case and strategy, over all the orders of tied links that are tried."""

Plan = tuple[int, int]
"""Links and km."""


def table_1(name: str) -> Iterator[Finding]:
    size, longest, mean, widest = TABLE_1[name]
    risks = model(name)
    network = risks.network
    routes = list(sharedrisk.route(network, risks, all_pairs=True, distance="max", threads=1).routes)
    yield same(f"Table I, {name}: nodes, links", size, (len(network.nodes), len(network.links)))
    yield number("longest link, km", longest, network.km.max())
    rounded = Reason("rounding each link to whole km", network.km.round().mean())
    yield number("mean link, km", mean, network.km.mean(), rounded)
    yield number("widest separation, km", widest, max(route.separation_km or 0 for route in routes))
    short = sum(route.availability < 0.9999 for route in routes)
    none = name == "germany50"
    what = "pairs below four nines at their widest separation"
    yield claim(what, "none" if none else "many", f"{short:,} of {len(routes):,}", (short == 0) == none)


def published(case: Case, strategy: str) -> Plan:
    return PLANS[case][STRATEGIES.index(strategy)]


def pool_in_whole_km(case: Case) -> PairPool:
    """What `upgrade` hands to a strategy, when lengths, and distances between links, are whole km."""
    network = model(case[0]).network
    links = [replace(link, km=km) for link, km in zip(network.links, network.km.round().tolist(), strict=True)]
    ask: dict[str, Any] = {"target": case[1], "distance": case[2], "method": STRATEGIES[0], "time_limit": 1e6}
    with (
        patch("sharedrisk.routing.link_distances._DECIMALS", 0),
        patch("sharedrisk.planning.planner.by_strategy", side_effect=InterruptedError) as strategy,
        suppress(InterruptedError),
    ):
        sharedrisk.upgrade(replace(network, links=links), cuts="length", threads=1, **ask)
    return strategy.call_args.args[0]


@cache
def plans(case: Case) -> dict[str, list[Plan]]:
    """By strategy: our plan, and then those of other orders of tied links, up to the published one."""
    pool, rounds = pool_in_whole_km(case), dict[frozenset[int], tuple[Ints, Tallies]]()
    costs = pool.problem.costs

    def tried(strategy: str) -> list[Plan]:
        found: list[Plan] = []
        waiting, seen = [(frozenset[int](), pool.everyone)], set[frozenset[int]]()
        while waiting and len(seen) < MOST_ROUNDS and published(case, strategy) not in found:
            chosen, short = waiting.pop()
            if chosen in seen:
                continue
            seen.add(chosen)
            if chosen not in rounds:
                rounds[chosen] = next_round(pool, np.isin(np.arange(len(costs)), list(chosen)), short)
            short, tallies = rounds[chosen]
            waiting += [(chosen | {link}, short) for link in tied_links(tallies, strategy)[::-1].tolist()]
            if not len(short):
                found.append((len(chosen), round(costs[list(chosen)].sum())))
        return list(dict.fromkeys(found))

    return {strategy: tried(strategy) for strategy in STRATEGIES}


def ours(case: Case, strategy: str) -> Plan:
    return plans(case)[strategy][0]


def strategy_cell(case: Case, strategy: str) -> str:
    theirs, found = published(case, strategy), plans(case)[strategy]
    mine, printed = (f"{links}, {km:,}" for links, km in (found[0], theirs))
    if theirs == found[0]:
        return verdict_cell("agrees", mine)
    return verdict_cell("explained" if theirs in found else "unexplained", f"{mine} for {printed} ({len(found)})")


def table(name: str) -> str:
    cases = [case for case in PLANS if case[:2] == TABLES[name]]
    rows = [[case[2], *(strategy_cell(case, strategy) for strategy in STRATEGIES)] for case in cases]
    title = f"Table {name}, {cases[0][0]} at {cases[0][1]}, as links upgraded and their km:"
    return f"{title}\n\n{common.table(['km apart', *STRATEGIES], rows)}"


def conclusions() -> Iterator[Finding]:
    def ranked(column: int, name: str) -> list[str]:
        cases = [case for case in PLANS if case[:2] == TABLES[name]]
        return sorted(STRATEGIES, key=lambda strategy: sum(ours(case, strategy)[column] for case in cases))

    for column, what in enumerate(("links", "km")):
        yield same(f"the most {what} in all, in each table", ["min-cost"], {ranked(column, t)[-1] for t in TABLES})
        best = ("min-cost-max-on", "max-on-max-count")[column]
        yield same(f"the fewest {what} in all, in Table II", [best], ranked(column, "II")[:1])


def plot() -> str:
    figure, both = panels(2, height=3.4)
    for column, (axes, what) in enumerate(zip(both, ("links upgraded", "km upgraded"), strict=True)):
        for strategy in STRATEGIES:
            theirs, mine = ([source(case, strategy)[column] for case in PLANS] for source in (published, ours))
            axes.plot(theirs, mine, "o", label=strategy)
        if column:
            axes.set(xscale="log", yscale="log")
            axes.minorticks_off()
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_ticks(ticks := [2000, 5000, 10000, 20000], [f"{tick:,}" for tick in ticks])
        axes.plot(*[axes.get_xlim()] * 2, color="#bbbbbb", linewidth=0.8, zorder=0)
        axes.set(title=what, xlabel="published", ylabel="ours")
    both[0].legend()
    return picture(figure, "sousa", "Each strategy's plans, ours against the published")


def run() -> str:
    return section(
        compared(finding for name in FILES for finding in table_1(name)),
        *map(table, TABLES),
        compared(conclusions()),
        plot(),
    )
