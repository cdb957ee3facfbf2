"""What contracts add to the audit of a continent's circuits."""

import time
from functools import partial

import sharedrisk
from benchmarks.common import fastest, require, table
from benchmarks.forecasts import seeded_pairs
from sharedrisk import Demand, RiskModel
from sharedrisk.model.paths import link_positions
from sharedrisk.outages.breach import contract_risk
from sharedrisk.outages.index import event_index
from sharedrisk.outages.terms import Contract
from tests.naive import outages as naive

CIRCUITS, TARGETS = 1000, (0.999, 0.9999, 0.99999)


def run() -> str:
    rows = []
    for name, hazard in (("everyday cuts", None), ("built-in hazards", "builtin")):
        risks = sharedrisk.risk_model("topohub:backbone/europe", hazard)
        network = risks.network
        ends = [(network.nodes[a].id, network.nodes[b].id) for a, b in seeded_pairs(network, 2 * CIRCUITS)]
        routes = sharedrisk.route(network, demands=ends, paths=2, method="shortest").routes
        bare = [Demand(route.source, route.target, paths=route.paths) for route in routes if route.paths][:CIRCUITS]
        require(len(bare) == CIRCUITS, "too few pairs have two paths")
        sold = [
            Demand(each.source, each.target, TARGETS[n % 3], paths=each.paths, monthly_charge=1000.0)
            for n, each in enumerate(bare)
        ]
        audit = partial(sharedrisk.availability, network, risks)
        errors = [each.breach_probability_error / each.breach_probability for each in audit(demands=sold).connections]
        seconds = fastest(
            *(partial(audit, demands=d, threads=n) for d, n in ((bare, 1), (sold, 1), (sold, 2))), rounds=1
        )
        speed = f"{_times_faster(risks, sold[:10]):,.0f}"
        rows.append([name, *(f"{each:.1f}" for each in seconds), f"{max(errors):.1%}", speed])
    header = ["1,000 circuits of backbone/europe", "seconds, no contracts", "with contracts", "on two threads"]
    return table([*header, "widest error", "times faster than simulation"], rows)


def _times_faster(risks: RiskModel, demands: list[Demand]) -> float:
    """The simulation's time for a circuit, scaled to the years that give its breach the same error as ours."""
    index, ours, theirs, years = event_index(risks), 0.0, 0.0, 500
    assert index is not None
    for demand in demands:
        paths, contract = link_positions(risks.network, demand.paths), Contract(demand.availability, 1000.0)
        ours += fastest(partial(contract_risk, index, paths, contract), rounds=2)[0]
        chance, error = contract_risk(index, paths, contract).breach
        used = set().union(*paths)
        causes = [
            naive.Cause(tuple(used.intersection(index.sets[row])), rate * naive.YEAR, index.weights[row] / rate)
            for row in index.hits(paths)[0].tolist()
            for rate in [index.rates.item(row)]
        ]
        started = time.perf_counter()
        naive.downtime_by_window(naive.simulate(causes, [paths], years, "lognormal")[0], years, 730)
        theirs += (time.perf_counter() - started) / years * chance * (1 - chance) / error**2 / 12
    return theirs / ours
