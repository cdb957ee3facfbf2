"""The connections that sets of failed links cut off. Only NumPy is added to the kernels that routing has."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.graph import arcs_of
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.separation import spanning_forest, strandings
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts, rows_of, starts_of
from sharedrisk.runtime.work import Work, spans

_CELLS_PER_CHUNK = 1 << 22
_MOST_SETS_PER_CHUNK = 4096


class Traffic(NamedTuple):
    """Demands: a row of two nodes each, and a weight."""

    ends: Ints
    weights: Floats


class Pieces:
    """The connected pieces of the intact network. Pairs are of all nodes, or `of_sites` alone."""

    def __init__(self, network: Network, of_sites: bool = False) -> None:
        self.network, self.of_sites = network, of_sites
        self.counts = np.isin(np.arange(len(network.nodes)), network.sites) | (not of_sites)
        self.graph = arcs_of(network)
        self.forest = spanning_forest(self.graph)
        self.rank = np.argsort(self.forest.node)
        self.piece = self.forest.root[self.rank]
        """By node."""
        self.size = np.bincount(self.piece, self.counts)[self.piece]
        """By node: the nodes that count in its piece."""
        self.count = len(set(self.piece.tolist()))
        self.pairs = int((self.size - 1) @ self.counts) // 2

    def joined(self, traffic: Traffic) -> Traffic:
        """The demands that have a route while nothing is down."""
        routed = self.piece[traffic.ends[:, 0]] == self.piece[traffic.ends[:, 1]]
        return Traffic(traffic.ends[routed], traffic.weights[routed])

    def chunks(self, sets: LinkSets, traffic: Traffic | None = None) -> list[slice]:
        """Runs of sets that are short enough for one `Severance`."""
        width = max(len(self.piece), len(traffic.ends) if traffic else 0)
        return spans(len(sets), min(max(_CELLS_PER_CHUNK // width, 1), _MOST_SETS_PER_CHUNK))


class Severance:
    """What each of a few sets does. A node is *stranded* if it is left outside the largest part of its piece."""

    def __init__(self, pieces: Pieces, sets: LinkSets) -> None:
        self._pieces, self._sets = pieces, sets
        found, nodes = strandings(pieces.forest, sets, Work(1)), len(pieces.piece)
        self._node, self._row = rows_of(found.start), found.culprit.astype(np.int64)
        self._label = np.zeros((nodes, len(sets)), np.int32)
        self._label[self._node, self._row] = found.part + 1
        self._counts = pieces.counts[self._node]
        self._in_part = _how_many_alike(self._row * nodes + found.part, self._counts)
        self._in_piece = _how_many_alike(self._row * nodes + pieces.piece[self._node], self._counts)

    def pairs(self) -> Floats:
        """By set: the pairs of nodes that it cuts apart."""
        lost = self._pieces.size[self._node] - (self._in_piece + self._in_part) / 2
        return np.bincount(self._row, lost * self._counts, len(self._sets)).astype(np.float64)

    def partners_lost(self, chances: Floats) -> Floats:
        """By node: how many others it is cut off from, summed over the sets with these weights."""
        pieces, chance, nodes = self._pieces, chances[self._row] * self._counts, len(self._label)
        # Every node is first charged as if it stayed in the largest part. The stranded are then charged the rest.
        further = pieces.size[self._node] - self._in_part - self._in_piece
        by_piece = np.bincount(pieces.piece[self._node], chance, nodes)
        return (by_piece[pieces.piece] * pieces.counts + np.bincount(self._node, chance * further, nodes)).astype(
            np.float64
        )

    def cuts_off(self, ends: Ints) -> Flags:
        """By pair of connected nodes, and by set."""
        return self._label[ends[:, 0]] != self._label[ends[:, 1]]

    def cut_pairs(self, ends: Ints, at_node: LinkSets) -> tuple[Ints, Ints]:
        """The same as a list of pairs and of their sets, found from the stranded nodes. `at_node` is `pairs_at`."""
        near = at_node.take(self._node)
        entry, end = rows_of(near.starts), near.links.astype(np.int64)
        row = self._row[entry]
        # Where both ends are stranded, the one of the higher label counts.
        is_cut = self._label[self._node, self._row][entry] > self._label[ends.ravel()[end ^ 1], row]
        return end[is_cut] >> 1, row[is_cut]

    def severed(self) -> Flags:
        """By entry of the sets: whether the link's ends are cut apart, so that its survival would have helped."""
        rows, (source, target) = rows_of(self._sets.starts), self._pieces.network.ends[self._sets.links].T
        return self._label[source, rows] != self._label[target, rows]


def pairs_at(ends: Ints, nodes: int) -> LinkSets:
    """For each node, its places among the flattened ends."""
    flat = ends.ravel()
    return LinkSets(starts_of(np.bincount(flat, minlength=nodes)), np.argsort(flat, kind="stable").astype(np.int32))


def pairs_cut(pieces: Pieces, sets: LinkSets) -> Floats:
    """The pairs of nodes that each set cuts apart."""
    found = [Severance(pieces, run_of(sets, chunk)).pairs() for chunk in pieces.chunks(sets)]
    return np.concatenate([np.zeros(0), *found])


def run_of(sets: LinkSets, rows: slice) -> LinkSets:
    starts = sets.starts[rows.start : rows.stop + 1]
    return LinkSets(starts - starts[0], sets.links[starts[0] : starts[-1]])


def sets_of_entries(rows: Ints, links: Ints | SmallInts, count: int, link_count: int) -> LinkSets:
    """Sets from entries in any order, which may repeat."""
    keys = np.sort(rows * link_count + links)
    row, link = np.divmod(keys[np.diff(keys, prepend=-1) > 0], link_count)
    return LinkSets(starts_of(np.bincount(row, minlength=count)), link.astype(np.int32))


def total_by_set(sets: LinkSets, by_link: Floats) -> Floats:
    return np.bincount(rows_of(sets.starts), by_link[sets.links], len(sets)).astype(np.float64)


def _how_many_alike(keys: Ints, counts: Flags) -> Floats:
    number = np.unique(keys, return_inverse=True)[1]
    return np.bincount(number, counts)[number].astype(np.float64)
