"""The lightest path or pair for many connections, with one tree for all that share an end.

A pair is Suurballe's. Its second search runs backward over the tree's reduced costs, and so keeps to a narrow band.
"""

import numpy as np

from sharedrisk.model.graph import NO_GOAL, Digraph, Tree, grow_tree, new_tree
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.exact import PROVEN
from sharedrisk.routing.flow import Flow, new_flow, take_paths
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.work import spans

_LARGE = 6_000_000
"""Connections times links."""
_CHUNK = 256


def is_large(task: Task, count: int) -> bool:
    return count * len(task.network.links) > _LARGE


def lightest_routes(task: Task, pairs: Ints, weights: Floats, singles: Flags) -> Answers:
    """Two paths that share no link but bridges, or one for the `singles`. No other rule is kept."""
    graph, uses = task.graph, np.bincount(pairs.ravel())
    is_turned = uses[pairs[:, 1]] > uses[pairs[:, 0]]
    ends = np.where(is_turned[:, None], pairs[:, ::-1], pairs)
    order, is_bridge = np.argsort(ends[:, 0], kind="stable"), task.is_bridge

    def route(chunk: slice) -> Answers:
        rows = order[chunk]
        if chunk.start and task.work.is_overdue():
            return Answers.unanswered(len(rows))
        flow, paths = new_flow(task.residual, 2), np.zeros((len(rows), 2, len(graph.start)), np.int64)
        flow.cost[: len(graph.head)], flow.tie[: len(graph.head)] = weights.repeat(2), task.arc_km
        room = new_tree(graph), new_tree(graph), np.zeros((2, len(graph.head)))
        _route_each(graph, flow, is_bridge, ends[rows], is_turned[rows], singles[rows], *room, paths)
        return Answers.from_packed(paths, np.zeros((len(rows), PROVEN + 1))).under(task.evaluate)

    parts = task.work.map("Routing", route, spans(len(pairs), _CHUNK), anytime=True)
    return Answers.joined(parts).take(np.argsort(order))


@kernel
def _route_each(
    graph: Digraph,
    flow: Flow,
    is_bridge: Flags,
    ends: Ints,
    is_turned: Flags,
    singles: Flags,
    tree: Tree,
    back: Tree,
    costs: Floats,
    paths: Ints,
) -> None:
    """`costs[0]` has the reduced cost of each arc's reverse, and `costs[1]` stays 0."""
    for row in range(len(ends)):
        hub, far, turn = ends[row, 0], ends[row, 1], int(is_turned[row])
        if row == 0 or hub != ends[row - 1, 0]:
            grow_tree(graph, flow.cost, flow.tie, hub, NO_GOAL, tree)
            for arc in range(len(graph.head)):
                costs[0, arc ^ 1] = _reduced(graph, flow, tree, arc)
        if tree.cost[far] == np.inf:
            continue
        for arc in range(len(graph.head)):
            flow.carried[arc] = 0
        node = far
        while node != hub:
            arc = tree.via[node]
            flow.carried[arc ^ turn] += 1
            costs[0, arc], costs[0, arc ^ 1] = 0.0, 0.0 if is_bridge[arc >> 1] else np.inf
            node = graph.tail[arc]
        if not singles[row]:
            grow_tree(graph, costs[0], costs[1], far, hub, back)
            while node != far:
                flow.carried[back.via[node] ^ 1 ^ turn] += 1
                node = graph.tail[back.via[node]]
        node = far
        while node != hub:
            arc = tree.via[node]
            costs[0, arc], costs[0, arc ^ 1] = _reduced(graph, flow, tree, arc ^ 1), 0.0
            node = graph.tail[arc]
        way = Ends(far, hub) if turn else Ends(hub, far)
        take_paths(graph, flow, way, back, paths[row, : 1 if singles[row] else 2])


@helper
def _reduced(graph: Digraph, flow: Flow, tree: Tree, arc: int) -> float:
    if tree.cost[graph.head[arc]] == np.inf:
        return np.inf
    return max(flow.cost[arc] + tree.cost[graph.tail[arc]] - tree.cost[graph.head[arc]], 0.0)
