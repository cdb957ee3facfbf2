"""The lowest floor for a budget, or the cheapest floors that allow a target, as an integer program for HiGHS.

A *term* pays for an open gap unless every known cut between its two pieces holds a version in use. Cuts and terms that
are left out only lower the optimum, so the bound holds for the whole menu.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array

from sharedrisk.planning.investing.floors import Floors
from sharedrisk.runtime.arrays import Flags, Floats, Ints, random_keys
from sharedrisk.runtime.work import Work

_MOST_TERMS = 2500
_GAP = 2e-3
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": _GAP,
    "mip_max_nodes": 500,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
"""It starts from a good plan, so its own search for one would only take time."""


class FloorTerms(NamedTuple):
    gaps: csr_array
    """By term and gap. Gaps with the same cuts share a term."""
    cuts: csr_array
    """By cut and version."""
    term: Ints
    cut: Ints
    """With `term`: which cuts each term has."""


class Solved(NamedTuple):
    plan: Flags | None
    bound: float
    shares: Floats
    """By change: how much of it the solution takes, which is a fraction in a linear program."""


def terms_of(floors: Floors, harms: Floats, around: Sequence[Flags], negligible: float) -> FloorTerms:
    """The heaviest terms, with the cuts around single pieces and around those that some plans make."""
    menu, ends = floors.menu, floors.ends
    across = floors.bridging.T.astype(np.uint64) @ random_keys(len(menu.original))
    layers, keys = list[Any](), list[Any]()
    for versions in [np.zeros(len(menu.original), np.bool_), *map(menu.in_use, around)]:
        sides = floors.joined(versions)[ends]
        is_open = sides[:, 0] != sides[:, 1]
        of_piece = np.zeros(floors.piece_count, np.uint64)
        np.add.at(of_piece, sides[is_open], across[is_open, None])
        layers.append(np.where(is_open[:, None], sides + len(layers) * floors.piece_count, -1))
        keys.append(of_piece[sides] * is_open[:, None])
    sides, cut_keys = np.hstack(layers), np.hstack(keys)
    # Squared, so that two cuts do not pass for another two with the same versions between them.
    _, example, number = np.unique((cut_keys**2).sum(axis=1), return_index=True, return_inverse=True)
    totals = np.bincount(number, harms, len(example))
    order = np.argsort(-totals, kind="stable")
    order = order[: min(int((totals[order][::-1].cumsum() > negligible).sum()), _MOST_TERMS)]
    gaps = csr_array((np.ones(len(number)), (number, np.arange(len(number)))), (len(example), len(number)))[order]
    term, column = np.nonzero(sides[example[order]] >= 0)
    _, first, cut = np.unique(cut_keys[example[order][term], column], return_index=True, return_inverse=True)
    gap, side = np.nonzero(sides >= 0)
    around_piece = csr_array(
        (np.ones(len(gap)), (sides[gap, side], gap)), (len(layers) * floors.piece_count, len(ends))
    )
    cuts = around_piece[sides[example[order][term[first]], column[first]]] @ floors.bridging.T
    term, cut = np.unique(np.column_stack([term, cut]), axis=0).reshape(-1, 2).T
    return FloorTerms(gaps, csr_array(cuts), term, cut)


class FloorBudget:
    """The least sum of each demand's worth times its floor that a budget buys, less a refund for each version in use.

    The first known plan is the best so far, and `upper` about its value.
    """

    def __init__(self, floors: Floors, worth: Floats, budget: float, known: Sequence[Flags], upper: float) -> None:
        menu, slopes = floors.menu, worth * floors.slopes
        self._fixed, self._scale, self._start = float(floors.incurable @ slopes), (upper or 1) / 100, known[0]
        harms = floors.harms(slopes)
        terms = terms_of(floors, harms, known, _GAP * upper)
        paying, dearest = terms.gaps @ harms / self._scale, max(budget, 1e-300)
        within = csr_array(np.minimum(menu.costs / dearest, 2)[None]), csr_array((1, len(paying))), np.ones(1)
        self._program = _FloorProgram(floors, terms, (np.zeros(len(menu)), paying), within)
        self.seconds = 1e-3 + 5e-8 * terms.cuts.nnz + 2e-6 * len(terms.term)
        """Roughly what solving the linear program again takes."""

    def relaxed(self, refunds: Floats, clock: Work) -> tuple[float, Floats]:
        """The bound of the linear program, and the share of each version in its solution."""
        found = self.solve(refunds, clock, linear=True)
        return found.bound, self._program.versions()

    def solve(self, refunds: Floats | None, clock: Work, linear: bool = False) -> Solved:
        if refunds is not None:
            self._program.refund(refunds / self._scale)
        found = self._program.solve(self._start, self._fixed / self._scale, clock, linear)
        return found._replace(bound=max(found.bound * self._scale, self._fixed if refunds is None else -np.inf))


def cheapest_floors(floors: Floors, allowed: Floats, known: Flags, clock: Work) -> Solved:
    """The bound is on the cost of keeping each demand's floor to what it is allowed, as the known plan does."""
    menu = floors.menu
    with np.errstate(divide="ignore"):
        room = -np.log1p(-allowed) * (1 + 1e-6) - floors.incurable
    tight = np.flatnonzero(floors.by_demand(np.zeros(len(menu.original), np.bool_)) - floors.incurable > room)
    if not len(tight) or not menu.cost_of(known):
        return Solved(None, 0.0, known.astype(np.float64))
    shares = np.zeros(len(allowed))
    shares[tight] = 1 / np.maximum(room[tight], 1e-15)
    terms, scale = terms_of(floors, floors.harms(shares), [known], 0.01), menu.cost_of(known) / 100
    to_kind = csr_array(
        (floors.weights, (np.arange(len(floors.kind)), floors.kind)), (len(floors.kind), floors.demands.shape[0])
    )
    loads = csr_array((terms.gaps @ to_kind @ floors.demands[:, tight]).T.multiply(shares[tight, None]))
    loads.data = np.where(loads.data < 1e-3, 0, np.minimum(loads.data, 2))
    loads.eliminate_zeros()
    within = csr_array((len(tight), len(menu))), loads, np.ones(len(tight))
    program = _FloorProgram(floors, terms, (menu.costs / scale, np.zeros(loads.shape[1])), within)
    found = program.solve(known, 0.0, clock, False)
    return found._replace(bound=max(found.bound * scale, 0.0))


class _FloorProgram:
    """Its columns are the changes, the versions, the cuts (1 if open) and the terms."""

    def __init__(
        self,
        floors: Floors,
        terms: FloorTerms,
        costs: tuple[Floats, Floats],
        within: tuple[csr_array, csr_array, Floats],
    ) -> None:
        """`costs` are those of changes and of terms. `within` has further rows over those two, and their limits."""
        self._floors, self._terms, menu = floors, terms, floors.menu
        versions, (cuts, count) = len(menu.original), (terms.cuts.shape[0], terms.gaps.shape[0])

        def picking(columns: Ints, width: int) -> csr_array:
            return csr_array((np.ones(len(columns)), (np.arange(len(columns)), columns)), (len(columns), width))

        owned = csr_array(picking(menu.original, menu.original.max() + 1).T)
        link, change = menu.touched_by[: owned.shape[0]].nonzero()
        blocks = [
            [None, owned[: len(menu.today.links)], None, None],
            [-picking(change, len(menu)), owned[link].multiply(csr_array(menu.made_by.T)[change]), None, None],
            [None, terms.cuts, eye_array(cuts), None],
            [None, None, -picking(terms.cut, cuts), picking(terms.term, count)],
            [within[0], None, None, within[1]],
        ]
        sizes = len(menu.today.links), len(link), cuts, len(terms.term), len(within[2])
        matrix = csc_array(block_array(blocks))
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.concatenate([costs[0], np.zeros(versions + cuts), costs[1]])
        lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.ones(lp.num_col_)
        lp.row_lower_ = np.repeat([1, 0, 1, 0, -np.inf], sizes)
        lp.row_upper_ = np.concatenate([np.repeat([1, 0, np.inf, np.inf], sizes[:-1]), within[2]])
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
        self._highs, self._clock = highspy.Highs(), Work()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.passModel(lp)
        for callback in (self._highs.cbSimplexInterrupt, self._highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(self._clock.is_over()))
        self._versions = len(menu) + np.arange(versions, dtype=np.int32)

    def refund(self, by_version: Floats) -> None:
        self._highs.changeColsCost(len(by_version), self._versions, -by_version)

    def versions(self) -> Floats:
        found = self._highs.getSolution()
        return np.array(found.col_value)[self._versions] if found.value_valid else np.zeros(len(self._versions))

    def solve(self, start: Flags, offset: float, clock: Work, linear: bool) -> Solved:
        """Its bound is −∞ if the time ran out first. Once solved in whole numbers it stays so."""
        count, highs, self._clock = len(start), self._highs, clock
        highs.changeObjectiveOffset(offset)
        highs.setOptionValue("time_limit", (highs.getRunTime() if linear else 0) + min(clock.left, 1e9))
        if not linear:
            highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
            first = highspy.HighsSolution()
            first.col_value = self._columns(start)
            highs.setSolution(first)
        highs.run()
        found, info = highs.getSolution(), highs.getInfo()
        shares = np.array(found.col_value[:count]) if found.value_valid else start.astype(np.float64)
        bound = info.mip_dual_bound
        if linear:
            is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            bound = info.objective_function_value if is_solved else -np.inf
        return Solved(
            None if linear else shares > 0.5, bound - 1e-6 * abs(bound) if bound < np.inf else -np.inf, shares
        )

    def _columns(self, plan: Flags) -> Floats:
        terms, versions = self._terms, self._floors.menu.in_use(plan)
        is_open = terms.cuts @ versions == 0
        paid = np.bincount(terms.term, is_open[terms.cut], terms.gaps.shape[0]) > 0
        return np.concatenate([plan, versions, is_open, paid]).astype(np.float64)
