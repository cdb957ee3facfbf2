"""What each change would save, estimated for all at once. This only steers the search: appraisals decide."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from sharedrisk.model.graph import NO_GOAL, arcs_of, grow_tree, new_tree
from sharedrisk.planning.investing.appraisal import Appraisal, Appraiser
from sharedrisk.planning.investing.floors import Floors
from sharedrisk.runtime.arrays import Flags, Floats, Ints, rows_of, sampled_by_size, starts_of

_MOST_DETOURS = 2_000_000
_MOST_DEMANDS = 400
_LEAST_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Estimates:
    """A change lowers floors, and lets one path of a pair take a safer way while the other stays."""

    floors: Floors
    harms: Floats
    detours: csr_array
    """By path and version: what it would save to reroute that path over that version."""
    known: Flags
    """The versions that were in use when the detours were found."""
    charges: Floats

    @classmethod
    def at(cls, appraiser: Appraiser, appraisal: Appraisal, worth: Floats | None = None) -> "Estimates":
        """`worth` weighs the demands' figures, in place of the goal's."""
        floors, answers, goal = appraiser.floors, appraisal.answers, appraiser.goal
        worth, known = goal.worth if worth is None else worth, appraiser.menu.in_use(appraisal.plan)
        if answers is None or goal.objective == "floor":
            return cls(
                floors, floors.harms(worth * floors.slopes), csr_array((0, len(known))), known, appraiser.charges
            )
        worth = worth * appraisal.figures / np.maximum(answers.unavailability, 1e-300)
        # Under a limit of length, a link that lowers the floor may lead too far round.
        is_free = np.isinf(goal.wanted.max_km) & ~goal.singles
        stakes = worth * (answers.unavailability - answers.floor * is_free)
        detours = _Detours(appraiser, appraisal).all(sampled_by_size(stakes, _MOST_DEMANDS))
        return cls(floors, floors.harms(worth * floors.slopes * is_free), detours, known, appraiser.charges)

    def gains(self, plan: Flags) -> Floats:
        """By change: what adding it would save. It is 0 for those that cannot be added."""
        menu, detours = self.floors.menu, self.detours
        by_version = self.floors.gains(plan, self.harms)
        if detours.nnz:
            row, is_taken = rows_of(detours.indptr), (menu.in_use(plan) & ~self.known)[detours.indices]
            saved = np.zeros(detours.shape[0])
            np.maximum.at(saved, row[is_taken], detours.data[is_taken])
            by_version += np.bincount(detours.indices, np.maximum(detours.data - saved[row], 0), len(by_version))
        return np.maximum(menu.sum_over_steps(plan, by_version) - self.charges, 0)


class _Detours:
    """A pair is down for about the weight that its paths share, plus the product of what each has alone."""

    def __init__(self, appraiser: Appraiser, appraisal: Appraisal) -> None:
        assert appraisal.model is not None
        assert appraisal.answers is not None
        menu, self._answers, self._wanted = appraiser.menu, appraisal.answers, appraiser.goal.wanted
        self._singles = appraiser.goal.singles
        self._graph = arcs_of(appraisal.model.network)
        self._trees = new_tree(self._graph), new_tree(self._graph)
        self._used, self._original = appraiser.risks.versions(appraisal.plan), menu.original
        self._offered = np.flatnonzero(~menu.in_use(appraisal.plan))
        self._weights, self._km = appraiser.risks.link_weights + 1e-15, np.nan_to_num(menu.network.km)
        self._ends, self._arc_km = menu.network.ends[self._offered].T, self._km[self._used].repeat(2)

    def all(self, stakes: Floats) -> csr_array:
        demands = np.flatnonzero(stakes > 0).tolist()
        most = _MOST_DETOURS // (2 * len(demands) + 1) + 1
        versions, savings = [np.zeros(0, np.int64)], [np.zeros(0)]
        for demand in demands:
            one, other, *_ = [*self._answers.paths(demand), list[int](), list[int]()]
            only = (other, one) if self._singles[demand] else (one, other)
            for kept, moved in ((one, other), (other, one)) if other else (only,):
                shares = self._shares_saved(demand, kept, moved)
                best: Ints = np.flatnonzero(shares > _LEAST_SHARE)
                best = best[np.argsort(-shares[best], kind="stable")[:most]] if len(best) > most else best
                versions.append(self._offered[best])
                savings.append(stakes[demand] * shares[best])
        starts = starts_of(map(len, versions))
        return csr_array((np.concatenate(savings), np.concatenate(versions), starts), (len(versions), len(self._km)))

    def _shares_saved(self, demand: int, kept: list[int], moved: list[int]) -> Floats:
        """By version on offer: how much lighter the moved path gets over it, as a share of its weight now."""
        limit, weights = self._wanted.max_km[demand], self._weights[self._used]
        shared, alone = list({*kept} & {*moved}), list({*kept} - {*moved})
        factor = np.ones(len(self._original))
        factor[self._original[self._used[alone]]] = np.inf
        factor[self._original[self._used[shared]]] = 1 / (weights[alone].sum() + 1e-6) if limit < np.inf else 0.0
        costs = weights * factor[self._original[self._used]]
        now = costs[moved].sum() if moved else 1.0
        if not now:
            return np.zeros(len(self._offered))
        for origin, tree in zip(self._wanted.pairs[demand].tolist(), self._trees, strict=True):
            grow_tree(self._graph, costs.repeat(2), self._arc_km, origin, NO_GOAL, tree)
        (there, back), ends, offered = self._trees, self._ends, self._offered
        # What could be saved already was given up to avoid a shared risk.
        source = self._wanted.pairs[demand, 0]
        now = min(now, back.cost[source]) if back.tie[source] <= limit and back.cost[source] > 0 else now
        over = there.cost[ends] + back.cost[ends[::-1]]
        if limit < np.inf:
            over[there.tie[ends] + back.tie[ends[::-1]] + self._km[offered] > limit] = np.inf
        return 1 - (over.min(axis=0) + self._weights[offered] * factor[self._original[offered]]) / now
