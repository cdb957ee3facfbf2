"""Which nodes a set of failed links cuts apart. One labelling per set serves every pair of nodes."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.bitsets import bit_of
from sharedrisk.model.graph import Digraph
from sharedrisk.model.linksets import LinkSets
from sharedrisk.runtime.arrays import Bits, Ints, SmallInts, random_keys, starts_of
from sharedrisk.runtime.jit import allocating_kernel, helper, kernel
from sharedrisk.runtime.primitives import FIRST, find_root, with_room
from sharedrisk.runtime.words import NO_BITS
from sharedrisk.runtime.work import Work, spans

_SETS_PER_CHUNK = 8192


class Forest(NamedTuple):
    """A spanning forest. Nodes are known by their *rank* in preorder, so a subtree is a range of ranks."""

    node: Ints
    """By rank."""
    past_subtree: Ints
    """By rank: the first rank after its subtree."""
    root: Ints
    """By rank: the rank of its tree's root."""
    below: Ints
    """By link: the rank of the node that hangs on it, or -1 for a link outside the forest."""
    chords: Ints
    """A row for each link outside the forest: the link and the ranks of its ends."""
    cycles: Bits
    """By link: the XOR of random keys, one for each chord whose cycle it lies on. Those of a cut's links cancel out."""

    @property
    def rank(self) -> Ints:
        """By node."""
        return np.argsort(self.node)


class Strandings(NamedTuple):
    """For each node, the sets that leave it outside the largest remaining part of its component, and in which part."""

    start: Ints
    culprit: SmallInts
    part: SmallInts


def spanning_forest(graph: Digraph) -> Forest:
    nodes = len(graph.start) - 1
    start, arcs, head = graph.start.tolist(), graph.arcs.tolist(), graph.head.tolist()
    rank, order, past, root = [-1] * nodes, list[int](), [0] * nodes, list[int]()
    below = np.full(len(head) // 2, -1)
    for first in range(nodes):
        waiting = [(first, -1)]
        while waiting:
            node, arc = waiting.pop()
            if node < 0:
                past[~node] = len(order)
            elif rank[node] < 0:
                rank[node] = len(order)
                order.append(node)
                root.append(rank[first])
                if arc >= 0:
                    below[arc >> 1] = rank[node]
                waiting.append((~rank[node], -1))
                waiting += [(head[out], out) for out in arcs[start[node] : start[node + 1]]]
    outside = np.flatnonzero(below < 0)
    ranks = np.array(rank)
    chords = np.column_stack([outside, ranks[graph.tail[2 * outside]], ranks[graph.head[2 * outside]]])
    cycles, leaving, tops = random_keys(len(below)), np.zeros(nodes + 1, np.uint64), below[below >= 0]
    np.bitwise_xor.at(leaving, chords[:, 1:] + 1, cycles[outside, None])
    leaving = np.bitwise_xor.accumulate(leaving)
    cycles[below >= 0] = leaving[np.array(past, np.int64)[tops]] ^ leaving[tops]
    return Forest(np.array(order), np.array(past), np.array(root), below, chords, cycles)


def bridges(forest: Forest) -> Ints:
    """The links that lie on no cycle."""
    # In a depth-first forest a chord joins a node to its ancestor, and so spans just the tree links between the two.
    spanning = np.zeros(len(forest.node), np.int64)
    np.add.at(spanning, forest.chords[:, 1:].max(axis=1), 1)
    np.add.at(spanning, forest.chords[:, 1:].min(axis=1), -1)
    running = starts_of(spanning)
    inside = np.flatnonzero(forest.below >= 0)
    rank = forest.below[inside]
    return inside[running[forest.past_subtree[rank]] == running[rank]]


def strandings(forest: Forest, sets: LinkSets, work: Work) -> Strandings:
    """What every set of links cuts off."""

    def label(chunk: slice) -> SmallInts:
        return _strand(forest, sets.starts[chunk.start : chunk.stop + 1], sets.links, chunk.start)

    chunks = work.map("Finding what each risk cuts off", label, spans(len(sets), _SETS_PER_CHUNK) or [slice(0, 0)])
    start = starts_of(np.sum([np.bincount(chunk[::3], minlength=len(forest.node)) for chunk in chunks], axis=0))
    found = Strandings(start, np.empty(start[-1], np.int32), np.empty(start[-1], np.int32))
    filled = start.copy()
    while chunks:
        _file_by_node(chunks.pop(0), filled, found)
    return found


class Parts(NamedTuple):
    """Room for `split`. A *piece* is what hangs together by forest links alone, and is known by its top rank."""

    piece: Ints
    """By rank."""
    joined: Ints
    """By piece: union-find over the pieces, whose roots name the parts."""
    size: Ints
    """By part: its nodes."""
    tops: Ints
    down: Ints
    """By link: 1 while it is failed."""


@allocating_kernel
def new_parts(forest: Forest) -> Parts:
    nodes = len(forest.node)
    piece, joined, size, tops = forest.root.copy(), np.arange(nodes), np.zeros(nodes, np.int64), np.arange(nodes + 1)
    return Parts(piece, joined, size, tops, np.zeros(len(forest.below), np.int64))


@helper
def split(forest: Forest, links: SmallInts, parts: Parts) -> int:
    """Label the parts that remain when the links fail, and return how many were cut off.

    Afterwards the part of the node of rank r is `find_root(parts.joined, parts.piece[r])`, unless none was cut off.
    """
    tops, count = parts.tops, 0
    for link in links:
        parts.down[link] = 1
        if forest.below[link] >= 0:
            slot = count
            while slot and tops[slot - 1] > forest.below[link]:
                tops[slot] = tops[slot - 1]
                slot -= 1
            tops[slot] = forest.below[link]
            count += 1
    apart = count
    if count:
        for rank in range(len(forest.node)):
            parts.piece[rank], parts.joined[rank] = forest.root[rank], rank
        for position in range(count):
            _fill_piece(forest, tops[position:count], parts.piece)
        for row in range(len(forest.chords)):
            one, other = parts.piece[forest.chords[row, 1]], parts.piece[forest.chords[row, 2]]
            if one != other and not parts.down[forest.chords[row, 0]]:
                one, other = find_root(parts.joined, one), find_root(parts.joined, other)
                if one != other:
                    parts.joined[max(one, other)] = min(one, other)
                    apart -= 1
    for link in links:
        parts.down[link] = 0
    return apart


@helper
def label_parts(forest: Forest, links: SmallInts, parts: Parts) -> None:
    """Leave in `parts.piece` a label by rank that is the same just for nodes that stay joined when the links fail."""
    is_split = split(forest, links, parts) > 0
    for rank in range(len(forest.node)):
        parts.piece[rank] = find_root(parts.joined, parts.piece[rank]) if is_split else forest.root[rank]


@helper
def _fill_piece(forest: Forest, tops: Ints, piece: Ints) -> None:
    """Label the subtree of the first top, but for the subtrees of the later ones."""
    top, first, past = tops[0], tops[0], forest.past_subtree[tops[0]]
    for later in range(1, len(tops) + 1):
        last = min(tops[later], past) if later < len(tops) else past
        if last >= first:
            piece[first:last] = top
            if last == past:
                return
            first = forest.past_subtree[last]


@allocating_kernel
def _strand(forest: Forest, starts: Ints, links: SmallInts, first_set: int) -> SmallInts:
    """Triples of node, set and part, for the nodes outside the largest part of their component."""
    nodes = len(forest.node)
    parts, largest, runs = new_parts(forest), np.zeros(nodes, np.int64), np.zeros(nodes + 1, np.int64)
    found, count, basis = np.empty(1024, np.int32), 0, np.empty(64, np.uint64)
    for row in range(len(starts) - 1):
        members = links[starts[row] : starts[row + 1]]
        if not _may_cut(forest.cycles, members, basis) or not split(forest, members, parts):
            continue
        run_count = _weigh_runs(forest, parts, runs, largest)
        found = with_room(found, count + 3 * nodes)
        for run in range(run_count):
            part = find_root(parts.joined, parts.piece[runs[run]])
            for rank in range(runs[run], runs[run + 1] if part != largest[forest.root[part]] else 0):
                found[count], found[count + 1], found[count + 2] = forest.node[rank], first_set + row, part
                count += 3
    return found[:count].copy()


@helper
def _may_cut(cycles: Bits, links: SmallInts, basis: Bits) -> bool:
    count = FIRST
    while count < len(links) and not closes_a_cut(cycles[links[count]], basis, count):
        count += 1
    return count < len(links)


@helper
def closes_a_cut(key: np.uint64, basis: Bits, count: int) -> bool:
    """Whether a link's key cancels out with some of the `count` before it, by Gaussian elimination.

    While none does, the links surely hold no cut (Pritchard and Thurimella, 2011). At most 64 can pass.
    """
    for earlier in range(count):
        key = min(key, key ^ basis[earlier])
    if key:
        basis[count] = key
    return not key


@helper
def _weigh_runs(forest: Forest, parts: Parts, runs: Ints, largest: Ints) -> int:
    """Find where each run of ranks in one piece starts, and each component's largest part. Returns the runs' number."""
    piece, count = parts.piece, 1
    for rank in range(1, len(piece)):
        if piece[rank] != piece[rank - 1]:
            runs[count] = rank
            count += 1
    runs[count] = len(piece)
    for rank in runs[:count]:
        parts.size[piece[rank]], largest[forest.root[rank]] = 0, forest.root[rank]
    for run in range(count):
        part = find_root(parts.joined, piece[runs[run]])
        parts.size[part] += runs[run + 1] - runs[run]
        if parts.size[part] > parts.size[largest[forest.root[part]]]:
            largest[forest.root[part]] = part
    return count


@kernel
def _file_by_node(triples: SmallInts, filled: Ints, found: Strandings) -> None:
    for position in range(0, len(triples), 3):
        slot = filled[triples[position]]
        filled[triples[position]] += 1
        found.culprit[slot], found.part[slot] = triples[position + 1], triples[position + 2]


@kernel
def mark_floor(stranded: Strandings, source: int, target: int, floor: Bits) -> None:
    """Set the bits of just those risks that alone separate two connected nodes."""
    for word in range(len(floor)):
        floor[word] = NO_BITS
    other = stranded.start[target]
    for position in range(other, stranded.start[target + 1]):
        floor[stranded.culprit[position] >> 6] |= bit_of(stranded.culprit[position])
    for position in range(stranded.start[source], stranded.start[source + 1]):
        risk = stranded.culprit[position]
        while other < stranded.start[target + 1] and stranded.culprit[other] < risk:
            other += 1
        both = other < stranded.start[target + 1] and stranded.culprit[other] == risk
        if not both or stranded.part[other] == stranded.part[position]:
            floor[risk >> 6] ^= bit_of(risk)
