"""The risks of a network with all that a menu offers in it, from which those of any plan follow with no new strike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from sharedrisk.model.events import LISTED, TRENCHES, EventSet
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import CERTAIN, RiskModel
from sharedrisk.planning.investing.menu import Menu, as_matrix
from sharedrisk.runtime.arrays import Bits, Flags, Floats, Ints, random_keys


def merged_by_key(keys: Bits, weights: Floats) -> tuple[Ints, Floats]:
    """The first row with each key, and the total weight of that key."""
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    return first, np.bincount(number, weights, len(first)).astype(np.float64)


def as_sets(matrix: csr_array) -> LinkSets:
    matrix.sort_indices()
    return LinkSets(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))


@dataclass(frozen=True, eq=False)
class MenuRisks:
    menu: Menu
    model: RiskModel
    """Of `menu.network`."""
    afresh: Callable[[Flags], RiskModel] | None = None
    """Strikes a plan's own network, for risks that depend on what else is built."""

    @cached_property
    def events(self) -> EventSet:
        model = self.model
        return model.hazard_events or EventSet.of(LISTED, model.sets, model.weights, np.ones(len(model.weights)))

    @cached_property
    def hits(self) -> csc_array:
        """By event and version."""
        return csc_array(as_matrix(self.events.sets, len(self.menu.original), np.bool_))

    @cached_property
    def _kinds(self) -> Bits:
        """By event: a key for its cause and repair time."""
        times, time = np.unique(self.events.repair_hours, return_inverse=True)
        return random_keys(len(times), 1)[time] + random_keys(len(self.events.causes), 2)[self.events.cause]

    @cached_property
    def link_weights(self) -> Floats:
        """By version: the weight of all that hits it."""
        return self.model.everyday + self.events.weights @ self.hits

    @property
    def is_exact(self) -> bool:
        """A trench's weight depends on all its links, and so do samples of two-stage risks and the turns of crews.

        A site's backup also serves the new links there.
        """
        if any(change.node for change in self.menu.changes) or any("crews" in t.settings for t in self.model.tables):
            return False
        touched = np.flatnonzero(np.diff(self.menu.touched_by.indptr))
        return not (self.model.whole or self.events.caused_by(TRENCHES)[self.hits[:, touched].indices].any())

    def under(self, plan: Flags) -> RiskModel:
        """The model of the changed network, whose links come in the order of `versions`."""
        return self.afresh(plan) if self.afresh else self.of_versions(self.versions(plan))

    def versions(self, plan: Flags) -> Ints:
        used = np.flatnonzero(self.menu.in_use(plan))
        return used[np.argsort(self.menu.original[used])]

    def of_versions(self, versions: Ints) -> RiskModel:
        model, events, hits = self.model, self.events, self.hits[:, versions]
        keys = hits @ random_keys(len(versions))
        rows = np.flatnonzero((keys != 0) & (events.weights > 0))
        first, weights = merged_by_key(keys[rows] + self._kinds[rows], events.weights[rows])
        rows = rows[first]
        sets = as_sets(csr_array(hits[rows]))
        first, totals = merged_by_key(keys[rows], weights)
        hours, names = model.everyday_repair_hours, events.names
        return RiskModel(
            replace(model.network, links=[model.network.links[version] for version in versions.tolist()]),
            model.basis,
            sets.take(first),
            np.minimum(totals, CERTAIN),
            model.everyday[versions],
            hazard_events=EventSet(sets, weights, events.repair_hours[rows], events.cause[rows], events.causes),
            names={risk: names[row] for risk, row in enumerate(rows[first].tolist() if names else ()) if row in names},
            everyday_repair_hours=None if hours is None else hours[versions],
        )

    def with_everyday_cuts(self) -> tuple[csr_array, Floats]:
        """All risks, by risk and version, and their weights.

        The everyday cuts of a link's versions are nested: all share the least weight, and the others add to that.
        The last risk cuts nothing and is always active, so that nodes which nothing joins count as cut apart.
        """
        from scipy.sparse import vstack

        everyday, original = self.model.everyday, self.menu.original
        order = np.lexsort((everyday, original))
        past = np.searchsorted(original[order], original[order], "right")
        steps = np.diff(everyday[order], prepend=0)
        is_least = np.diff(original[order], prepend=-1) > 0
        steps[is_least] = everyday[order][is_least]
        nested = LinkSets.of([*(order[start:end].tolist() for start, end in enumerate(past.tolist())), []])
        parts = [as_matrix(sets, len(everyday), np.bool_) for sets in (self.model.sets, nested)]
        return csr_array(vstack(parts, format="csr")), np.concatenate([self.model.weights, steps, [CERTAIN]])
