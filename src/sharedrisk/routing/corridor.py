"""The part of the network that a pair of paths can use if it is to beat a known one, and the distances in it."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.bitsets import SparseBits, add_row, bit_of, transposed
from sharedrisk.model.graph import NO_GOAL, Digraph, digraph, grow_tree, new_tree
from sharedrisk.routing.prices import Prices, price_of_row
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Array, Bits, Flags, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import allocating_kernel, helper, kernel
from sharedrisk.runtime.primitives import unsigned
from sharedrisk.runtime.words import NO_BITS, ONE, lowest_bit

_FINITE = 1e300


class Tolls(NamedTuple):
    """A graph whose arcs cost at most what a path pays for them, and the cheapest way from each node to the target."""

    graph: Digraph
    cost: Floats
    shareable: Flags
    target: int
    ahead: Floats
    via: Ints


class Corridor(NamedTuple):
    """Nodes, links and risks are numbered afresh. The bits are the links, then the nodes, then the other risks."""

    tolls: Tolls
    source: int
    links: Ints
    """Their positions in the network."""
    km: Floats
    of_link: SparseBits
    weight: Floats
    """Risks of the floor are left out."""
    exclusive: Bits
    """The links that two paths may not share."""
    heaviest: float
    """The most that a path can weigh."""


class Distances(NamedTuple):
    """A row for each node, worked out when it is first wanted."""

    is_known: Flags
    between: Floats
    both_ahead: Floats
    """The least cost of two disjoint paths to the target, one from each node."""
    reduced: Floats


def new_distances(graph: Digraph) -> Distances:
    nodes = len(graph.start) - 1
    between, both = np.empty((2, nodes, nodes))
    return Distances(np.zeros((2, nodes), np.bool_), between, both, np.empty(len(graph.head)))


def corridor_of(task: Task, ends: Ends, floor: Bits, known: float) -> Corridor:
    """`known` is the chance that risks above the floor take down some pair that keeps the rules."""
    graph, bits = task.graph, task.bits
    cost, behind, second = np.empty(len(graph.head)), new_tree(graph), new_tree(graph)
    _price_rows(Prices(bits.weight, ~floor, np.zeros_like(floor), np.zeros(1)), task.search_graph.tolls, cost)
    whole = _tolls(graph, cost, task.limits.shareable, ends.target)
    grow_tree(graph, cost, cost, ends.source, NO_GOAL, behind)
    _reduce(whole, ends.source, reduced := np.empty(len(cost)))
    grow_tree(graph, reduced, reduced, ends.target, NO_GOAL, second)
    lightest = -np.expm1(-whole.ahead[ends.source])
    heaviest = float(-np.log1p(-known / lightest)) if known < lightest else _FINITE
    is_open = behind.cost[graph.tail] + cost + (whole.ahead + second.cost)[graph.head] <= heaviest
    is_open &= graph.tail != graph.head
    links = np.flatnonzero(is_open[::2] | is_open[1::2])
    # Sorted from the target outward. Risks are numbered as they are met, so those of one link lie in few words.
    links = links[np.argsort(whole.ahead[graph.tail[2 * links]] + whole.ahead[graph.head[2 * links]], kind="stable")]
    nodes, tails = np.unique(graph.tail.reshape(-1, 2)[links].ravel(), return_inverse=True)
    source, target = np.searchsorted(nodes, ends).tolist()
    inside, shareable = digraph(len(nodes), tails, _reversed(tails)), whole.shareable[links]
    tolls = _tolls(inside, np.where(is_open, cost, np.inf).reshape(-1, 2)[links].ravel(), shareable, target)
    starts, members, weight = _risks_on(bits.of_link, bits.weight, floor, links, tails, len(nodes))
    of_link = SparseBits(*transposed(starts, members, np.ones(len(weight)), len(links)))
    exclusive = np.packbits(np.append(~shareable, np.zeros(len(weight) - len(links), np.bool_)), bitorder="little")
    return Corridor(tolls, source, links, task.arc_km[2 * links], of_link, weight, exclusive.view(np.uint64), heaviest)


def _reversed(by_arc: Array) -> Array:
    return by_arc.reshape(-1, 2)[:, ::-1].ravel()  # type: ignore[return-value]


def _tolls(graph: Digraph, cost: Floats, shareable: Flags, target: int) -> Tolls:
    tree, backward = new_tree(graph), _reversed(cost)
    grow_tree(graph, backward, backward, target, NO_GOAL, tree)
    return Tolls(graph, cost, shareable, target, tree.cost, tree.via)


@kernel
def _price_rows(prices: Prices, rows: SparseBits, found: Floats) -> None:
    for row in range(len(found)):
        found[row] = price_of_row(prices, rows, row)


@allocating_kernel
def _risks_on(
    of_link: SparseBits, weight: Floats, floor: Bits, links: Ints, tails: Ints, nodes: int
) -> tuple[Ints, SmallInts, Floats]:
    """The links of each bit, as a ragged array, and its weight. The first pass counts and the second fills."""
    number, count = np.full(len(weight), -1), len(links) + nodes
    starts, members, kept = np.zeros(count + len(weight) + 2, np.int64), np.zeros(0, np.int32), np.zeros(0)
    for link in range(len(links)):
        number[links[link]] = link
    for filling in range(2):
        for link in range(len(links)):
            for mark in (link, len(links) + tails[2 * link], len(links) + tails[2 * link + 1]):
                _list(starts, members, mark, link)
            for position in range(of_link.start[links[link]], of_link.start[links[link] + 1]):
                word = of_link.word[position]
                bits = of_link.bits[position] & ~floor[word]
                while bits:
                    risk, bits = 64 * word + lowest_bit(bits), bits & (bits - ONE)
                    if number[risk] < 0:
                        number[risk], count = count, count + 1
                    if number[risk] != link:
                        _list(starts, members, number[risk], link)
                    if filling:
                        kept[number[risk]] = weight[risk]
        if not filling:
            for bit in range(count):
                starts[bit + 2] += starts[bit + 1]
            members, kept = np.zeros(starts[count + 1], np.int32), np.zeros(64 * (count // 64 + 1))
    return starts[: count + 1], members, kept


@helper
def _list(starts: Ints, members: SmallInts, row: int, item: int) -> None:
    """A step of a counting sort: it counts while there is no room for members."""
    if len(members):
        members[starts[row + 1]] = item
        starts[row + 1] += 1
    else:
        starts[row + 2] += 1


@kernel
def _reduce(tolls: Tolls, node: int, reduced: Floats) -> None:
    """The costs for Suurballe's second search once a path runs from `node`, turned round to search from the target."""
    graph, ahead = tolls.graph, tolls.ahead
    for arc in range(len(graph.head)):
        cost = tolls.cost[arc] + ahead[unsigned(graph.head[arc])] - ahead[unsigned(graph.tail[arc])]
        reduced[unsigned(arc ^ 1)] = max(cost, 0.0) if cost > -np.inf else np.inf
    while tolls.via[node] >= 0:
        arc = tolls.via[node]
        reduced[arc], reduced[arc ^ 1] = 0.0 if tolls.shareable[arc >> 1] else np.inf, 0.0
        node = graph.tail[arc]


@helper
def _sweep(graph: Digraph, cost: Floats, origin: int, is_outward: bool | np.bool_, found: Floats) -> None:
    """Distances by Bellman and Ford, to and fro. A corridor's links are sorted along it, so that beats Dijkstra."""
    for node in range(len(found)):
        found[node] = np.inf
    found[origin], has_changed, links = 0.0, True, len(cost) // 2
    while has_changed:
        has_changed = False
        for step in range(links):
            arc = unsigned(2 * (step if is_outward else links - 1 - step))
            tail, head = unsigned(graph.tail[arc]), unsigned(graph.head[arc])
            at_tail, at_head = found[tail], found[head]
            found[head], found[tail] = min(at_head, at_tail + cost[arc]), min(at_tail, at_head + cost[arc + 1])
            has_changed |= (found[head] < at_head) | (found[tail] < at_tail)
        is_outward = not is_outward


@helper
def _work_out_pairs(tolls: Tolls, distances: Distances, node: int) -> None:
    if not distances.is_known[0, node]:
        distances.is_known[0, node], row = True, distances.both_ahead[node]
        _reduce(tolls, node, distances.reduced)
        _sweep(tolls.graph, distances.reduced, tolls.target, np.True_, row)
        for other in range(len(row)):
            row[other] += tolls.ahead[node] + tolls.ahead[other]


@helper
def both_ahead(tolls: Tolls, distances: Distances, one: int, other: int) -> float:
    if distances.is_known[0, other]:
        return distances.both_ahead[other, one]
    _work_out_pairs(tolls, distances, one)
    return distances.both_ahead[one, other]


@helper
def mark_reach(corridor: Corridor, distances: Distances, node: int, other: int, budget: float, reach: Bits) -> None:
    """The bits that a path from `node` can meet, if it and one from `other` together pay at most `budget` in tolls."""
    tolls, graph = corridor.tolls, corridor.tolls.graph
    for word in range(len(reach)):
        reach[word] = NO_BITS
    if node == tolls.target:
        return
    _work_out_pairs(tolls, distances, other)
    before, after = distances.between[node], distances.both_ahead[other]
    if not distances.is_known[1, node]:
        distances.is_known[1, node] = True
        _sweep(graph, tolls.cost, node, np.False_, before)
    for link in range(len(corridor.links)):
        tail, head = unsigned(graph.tail[2 * link]), unsigned(graph.head[2 * link])
        forward = before[tail] + tolls.cost[2 * link] + after[head]
        if min(forward, before[head] + tolls.cost[2 * link + 1] + after[tail]) <= budget:
            add_row(corridor.of_link, link, reach)


@helper
def has_bit(dense: Bits, bit: int) -> bool:
    return dense[bit >> 6] & bit_of(bit) != NO_BITS
