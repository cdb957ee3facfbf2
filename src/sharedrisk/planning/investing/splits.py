"""How risks split today's network into pieces, and which versions of links would join those again."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sharedrisk.model.graph import arcs_of
from sharedrisk.model.separation import spanning_forest, strandings
from sharedrisk.planning.investing.menu import Menu
from sharedrisk.planning.investing.menu_risks import MenuRisks, as_sets, merged_by_key
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts, random_keys, rows_of, starts_of
from sharedrisk.runtime.work import Work, spans

_MOST_CELLS = 40_000_000
"""Splits, times nodes or demands."""
_CHUNK_CELLS = 4_000_000


class Splits(NamedTuple):
    """A *split* divides the nodes into pieces. A *case* is a split with the versions that survive across it."""

    pieces: SmallInts
    """By split and node: its piece, counted from 0."""
    split: Ints
    """By case."""
    weights: Floats
    starts: Ints
    survivors: SmallInts
    """Ragged by case."""
    left_out: float
    """The harm of the cases that there was no room for."""


def splits_of(risks: MenuRisks, pairs: Ints, worth: Floats, most_survivors: int, work: Work) -> Splits:
    """The most harmful cases. A link counts as cut wherever any of its versions is, and is joined by the others."""
    menu = risks.menu
    hits, weights = risks.with_everyday_cuts()
    count = len(menu.today.links)
    old = np.flatnonzero(menu.original < count)
    owner = csr_array((np.ones(len(old), np.bool_), (old, menu.original[old])), (len(menu.original), count))
    cut = csr_array(hits @ owner)
    _, first, of_risk = np.unique(cut @ random_keys(count), return_index=True, return_inverse=True)
    labels = _Labels(menu, cut[first], work)
    _, example, of_set = np.unique(labels.keys, return_index=True, return_inverse=True)
    split = of_set[of_risk]
    size = max(_CHUNK_CELLS // max(len(menu.network.nodes), len(pairs)), 1)
    severed = np.concatenate([_apart(labels.of(example[part]), pairs) @ worth for part in spans(len(example), size)])
    harm = severed * np.bincount(split, weights, len(example))
    kept = np.argsort(-harm, kind="stable")[: min(int((harm > 0).sum()), size * _MOST_CELLS // _CHUNK_CELLS)]
    pieces = _numbered(labels.of(example[kept]))
    rank = np.full(len(example), -1)
    rank[kept] = np.arange(len(kept))
    rows = np.flatnonzero((rank[split] >= 0) & (weights > 0))
    found = _cases(menu, pieces, rank[split[rows]], hits[rows], weights[rows], severed[kept], most_survivors)
    return found._replace(left_out=max(float(harm.sum() - found.weights @ severed[kept][found.split]), 0.0))


class _Labels:
    """For each set of today's links, a label for each node that is the same just within a piece."""

    def __init__(self, menu: Menu, sets: csr_array, work: Work) -> None:
        nodes, forest = len(menu.network.nodes), spanning_forest(arcs_of(menu.today))
        found = strandings(forest, as_sets(sets), work)
        self._whole = np.arange(nodes, 2 * nodes, dtype=np.int32)
        self._whole[forest.node] = nodes + forest.root
        node = rows_of(found.start)
        self._stranded = csr_array((found.part + 1, (found.culprit, node)), (sets.shape[0], nodes))
        self.keys = self._stranded.astype(np.uint64) @ random_keys(nodes)

    def of(self, sets: Ints) -> SmallInts:
        parts = self._stranded[sets].toarray()
        return np.where(parts > 0, parts - 1, self._whole)


def _apart(labels: SmallInts, pairs: Ints) -> Flags:
    return labels[:, pairs[:, 0]] != labels[:, pairs[:, 1]]


def _numbered(labels: SmallInts) -> SmallInts:
    present = np.zeros((len(labels), 2 * labels.shape[1]), np.bool_)
    np.put_along_axis(present, labels, True, axis=1)
    for part in spans(len(labels), max(_CHUNK_CELLS // labels.shape[1], 1)):
        labels[part] = np.take_along_axis(present[part].cumsum(axis=1, dtype=np.int32) - 1, labels[part], axis=1)
    return labels


def _cases(
    menu: Menu, pieces: SmallInts, split: Ints, hits: csr_array, weights: Floats, severed: Floats, most: int
) -> Splits:
    """Risks with the same split make one case if they spare the same versions across it."""
    ends, versions = menu.network.ends, len(menu.original)
    keys, marks = random_keys(len(pieces), 1)[split], random_keys(versions)
    for part in spans(len(split), max(_CHUNK_CELLS * len(split) // max(hits.nnz, 1), 1)):
        some = hits[part]
        row = split[part][rows_of(some.indptr)]
        some.data = pieces[row, ends[some.indices, 0]] != pieces[row, ends[some.indices, 1]]
        keys[part] += some @ marks
    first, totals = merged_by_key(keys, weights)
    order = np.argsort(-totals * severed[split[first]], kind="stable")
    first, totals = first[order], totals[order]
    sizes, survivors = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
    for part in spans(len(first), max(_CHUNK_CELLS // versions, 1)):
        if most <= 0:
            break
        across = _apart(pieces[split[first[part]]], ends) & ~hits[first[part]].toarray()
        sizes.append(across.sum(axis=1))
        survivors.append(np.nonzero(across)[1].astype(np.int32))
        # A case costs some room even if nothing survives it.
        most -= len(survivors[-1]) + 10 * len(across)
    starts = starts_of(np.concatenate(sizes))
    kept = slice(len(starts) - 1)
    return Splits(pieces, split[first[kept]], totals[kept], starts, np.concatenate(survivors), 0.0)
