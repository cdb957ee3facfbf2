"""Which connections a whole network is judged by."""

import numpy as np

from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import Aside, counted
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

MOST_NODES_FOR_ALL_PAIRS = 100
SAMPLE_SIZE = 1000


def connections_in_scope(study: Study, run: Run, given: Demands | None) -> tuple[Demands, str]:
    network = study.network
    sites = np.array(network.sites, np.int64)
    everything = len(sites) * (len(sites) - 1) // 2
    if given is not None and len(np.unique(np.sort(given.pairs), axis=0)) == len(given) == everything > SAMPLE_SIZE:
        return given, f"All {counted(len(given), 'pair')} of nodes."
    if given is not None:
        return given, f"The {counted(len(given), 'demand')} that {'was' if len(given) == 1 else 'were'} given."
    kind = "nodes" if len(sites) + len(network.unlinked) == len(network.nodes) else "sites"
    apart = f" That leaves out {counted(len(network.unlinked), 'node')} on no link." if network.unlinked else ""
    if len(sites) <= MOST_NODES_FOR_ALL_PAIRS:
        pairs = Demands.between_sites(network)
        return pairs, f"All {counted(len(pairs), 'pair')} of {kind}.{apart}"
    own = {frozenset(demand[:2]): Demand(*demand[:2]) for demand in network.traffic if demand[0] != demand[1]}
    if own:
        scope = f"The {counted(len(own), 'pair')} of nodes that the network's own demands join."
        return Demands.placed(network, list(own.values())), scope
    chosen = np.sort(np.random.default_rng(run.seed).choice(everything, SAMPLE_SIZE, replace=False))
    first_of = np.cumsum([0, *range(len(sites) - 1, 0, -1)])
    sources = np.searchsorted(first_of, chosen, side="right") - 1
    targets = chosen - first_of[sources] + sources + 1
    scope = f"A random sample of {SAMPLE_SIZE:,} of the {everything:,} pairs of {kind}, with seed {run.seed}.{apart}"
    run.note(Aside(f"{scope} Pass `demands` for the connections that matter to you."))
    return Demands(network, sites[np.column_stack([sources, targets])]), scope
