"""The best rerouting: the most traffic that any routing carries within the limits.

A further failure never loses less. So where detours around it fit into the spare capacity of a best routing, that is a
best routing again, and the state needs no linear program.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from sharedrisk.capacity.flow_program import BestRouting, FlowProgram, SimplexBasis, basis_of, for_solver
from sharedrisk.capacity.flows import Delivery, Flows
from sharedrisk.model.graph import Digraph, Tree, arcs_of, new_tree
from sharedrisk.model.network import Network
from sharedrisk.model.separation import Forest, Parts, label_parts, new_parts, spanning_forest
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import pop, push
from sharedrisk.runtime.work import Work, spans

_MOST_REMEMBERED = 20_000_000
"""Numbers, in the solutions that other states start from."""
_LINKS_PER_CHUNK = 48
_STARTS_TRIED = 2
_PASSES = 3
_CANCELLING_COST = 1e-3


@dataclass(frozen=True, eq=False)
class Rerouter:
    program: FlowProgram
    limit: Floats
    known: tuple[BestRouting, ...]
    """The first is for no further failure."""
    calm_loads: Floats
    """With no further failure: those that keep the busiest arc as idle as can be, even if that is above its limit."""

    @classmethod
    def of(cls, network: Network, flows: Flows, limit: Floats, down: Flags) -> "Rerouter":
        program = FlowProgram(arcs_of(network), flows)
        peak, highs = program.least_peak(limit, down), program.solver(limit)
        balanced = program.most_carried(highs, limit * peak, down, 1e-12)
        calm = program.most_carried(highs, limit, down)
        start = calm._replace(carried=balanced.carried) if peak <= 1 else calm
        return cls(program, limit, (start._replace(basis=basis_of(highs)),), balanced.carried.sum(axis=0))

    def knowing_each_link(self, work: Work) -> "Rerouter":
        """The same, quicker for several failures: it keeps the solutions for the single ones that are hard."""
        calm = self.known[0]
        busiest = np.argsort(-self.calm_loads.reshape(-1, 2).max(axis=1), kind="stable")
        links = busiest[: _MOST_REMEMBERED // calm.carried.size]
        chunks = [links[span] for span in spans(len(links), _LINKS_PER_CHUNK)]
        found = work.map("Rerouting", partial(_hard_links, self), chunks)
        return replace(self, known=(calm, *(solution for part in found for solution in part)))

    @property
    def flows(self) -> Flows:
        return self.program.flows

    @property
    def effort(self) -> int:
        return 40 * self.known[0].carried.size

    @cached_property
    def _forest(self) -> Forest:
        return spanning_forest(self.program.graph)

    def route(self, failed: Flags) -> Delivery:
        search = Search(self)
        loads, lost = np.zeros((len(failed), len(self.limit))), np.zeros(len(failed))
        short, cut_off = np.zeros((2, len(failed), len(self.flows.amount)), np.bool_)
        forest = self._forest
        ranks, room = (
            forest.rank[np.column_stack([self.flows.source, self.flows.target])],
            np.zeros(failed.shape[1], np.int32),
        )
        _mark_cut_off(forest, ranks, failed, room, new_parts(forest), cut_off)
        for state, links in enumerate(failed):
            found, is_calm = search.best(links), np.array_equal(links, self.known[0].failed)
            loads[state] = self.calm_loads if is_calm else np.minimum(found.carried.sum(axis=0), self.limit)
            short[state], lost[state] = found.short | cut_off[state], found.lost
        return Delivery(loads, short, cut_off, lost)


class Search:
    """Solves states in turn, and remembers those that took a linear program."""

    def __init__(self, router: Rerouter, keeps_bases: bool = False) -> None:
        self.known = list(router.known)
        self._router, self._tree = router, new_tree(router.program.graph)
        self._failed = np.array([solution.failed for solution in self.known])
        self._highs: Any = None
        self._bases: dict[int, Any] = {}
        """By the identity of a basis that `known` holds on to."""
        self._keeps_bases = keeps_bases

    def best(self, failed: Flags) -> BestRouting:
        router, program = self._router, self._router.program
        starts = [self.known[row] for row in np.flatnonzero(~(self._failed & ~failed).any(axis=1))[::-1].tolist()]
        most = max(start.lost for start in starts)
        starts = [start for start in starts if start.lost == most]
        for start in starts[:_STARTS_TRIED]:
            carried, surplus = start.carried.copy(), np.zeros((len(start.carried), len(self._tree.cost)))
            spare = router.limit - carried.sum(axis=0)
            if _detour(program.graph, failed, router.limit, 1e-9 * program.unit, carried, spare, surplus, self._tree):
                return start._replace(failed=failed, carried=carried)
        return self.solved(failed, starts[0].basis)

    def solved(self, failed: Flags, basis: SimplexBasis | None) -> BestRouting:
        program, limit = self._router.program, self._router.limit
        self._highs = self._highs or program.solver(limit)
        if basis is not None:
            if id(basis) not in self._bases:
                self._bases[id(basis)] = for_solver(basis)
            self._highs.setBasis(self._bases[id(basis)])
        found = program.most_carried(self._highs, limit, failed)
        found = found._replace(basis=basis_of(self._highs) if self._keeps_bases else basis)
        if len(self.known) * found.carried.size < _MOST_REMEMBERED:
            self.known.append(found)
            self._failed = np.vstack([self._failed, failed])
        return found


def _hard_links(router: Rerouter, links: Ints) -> list[BestRouting]:
    search, down = Search(router, keeps_bases=True), router.known[0].failed
    for link in links.tolist():
        search.best(down | (np.arange(len(down)) == link))
    return search.known[1:]


@kernel
def _detour(
    graph: Digraph,
    failed: Flags,
    limit: Floats,
    tiny: float,
    carried: Floats,
    spare: Floats,
    surplus: Floats,
    tree: Tree,
) -> bool:
    """Take all traffic off the failed links and lead it round them, one commodity at a time. Whether it all fits."""
    for arc in range(len(spare)):
        if failed[arc >> 1]:
            spare[arc] = 0.0
            for target in range(len(carried)):
                surplus[target, graph.tail[arc]] += carried[target, arc]
                surplus[target, graph.head[arc]] -= carried[target, arc]
                carried[target, arc] = 0.0
    for _ in range(_PASSES):
        is_done = True
        for target in range(len(carried)):
            for node in range(surplus.shape[1]):
                while surplus[target, node] > tiny:
                    if not _augment(graph, limit, tiny, carried[target], spare, surplus[target], node, tree):
                        is_done = False
                        break
        if is_done:
            return True
    return False


@helper
def _augment(
    graph: Digraph, limit: Floats, tiny: float, carried: Floats, spare: Floats, surplus: Floats, origin: int, tree: Tree
) -> bool:
    """Move surplus to a node that lacks some. Undoing the commodity's own flow is nearly free; a full arc is dear."""
    for node in range(len(surplus)):
        tree.cost[node] = np.inf
    tree.cost[origin], tree.heap.size[0], end = 0.0, 0, -1
    push(tree.heap, 0.0, 0.0, origin)
    while tree.heap.size[0] and end < 0:
        reached, _, node = pop(tree.heap)
        if surplus[node] < -tiny / len(surplus):
            end = node
        elif reached == tree.cost[node]:
            for entry in range(graph.start[node], graph.start[node + 1]):
                arc = graph.arcs[entry]
                if carried[arc ^ 1] > tiny or spare[arc] > tiny:
                    cost = reached + (_CANCELLING_COST if carried[arc ^ 1] > tiny else limit[arc] / spare[arc])
                    if cost < tree.cost[graph.head[arc]]:
                        tree.cost[graph.head[arc]], tree.via[graph.head[arc]] = cost, arc
                        push(tree.heap, cost, 0.0, graph.head[arc])
    if end < 0:
        return False
    amount, node = min(surplus[origin], -surplus[end]), end
    while node != origin:
        arc = tree.via[node]
        amount, node = min(amount, carried[arc ^ 1] if carried[arc ^ 1] > tiny else spare[arc]), graph.tail[arc]
    surplus[origin] -= amount
    surplus[end] += amount
    while end != origin:
        arc = tree.via[end]
        changed, change = (arc ^ 1, -amount) if carried[arc ^ 1] > tiny else (arc, amount)
        carried[changed] += change
        spare[changed] -= change
        end = graph.tail[arc]
    return True


@kernel
def _mark_cut_off(forest: Forest, ranks: Ints, failed: Flags, links: SmallInts, parts: Parts, cut_off: Flags) -> None:
    for state in range(len(failed)):
        count = 0
        for link in range(failed.shape[1]):
            if failed[state, link]:
                links[count], count = link, count + 1
        label_parts(forest, links[:count], parts)
        for flow in range(len(ranks)):
            cut_off[state, flow] = parts.piece[ranks[flow, 0]] != parts.piece[ranks[flow, 1]]
