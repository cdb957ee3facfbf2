"""The least capacity to add under a routing that takes no notice of capacity.

Each flow has a budget: the time that overloads may keep it short. Loads do not depend on what is added, so the choice
is which overloads to put up with. An integer program over the likeliest gives a bound, and a greedy cover the rest.
"""

from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np

from sharedrisk.capacity.evaluation import chunks_of
from sharedrisk.capacity.flow_program import new_solver
from sharedrisk.capacity.flows import MARKED_ARCS, NO_PATH, ROUNDING, BlindRouter
from sharedrisk.capacity.states import States
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.work import Work

_WAVE_GROWTH = 4
_MOST_IN_PROGRAM = 3000
_MOST_BRANCHES = 200
_MANY = 200_000
_NEARLY_BEST, _ROUGHLY_BEST = 0.8, 0.3
"""With `_MANY` overloads left, more links grow at a time."""


class Sized(NamedTuple):
    added: Floats
    """By link, for each direction."""
    lower_bound: float
    short: Floats
    """By flow: for how long it then gets less than its full rate, in the states that were listed."""


class _Overloads(NamedTuple):
    """In this state, this flow crosses this link, which needs so much more. Sorted by link, flow and falling need."""

    state: Ints
    flow: Ints
    link: Ints
    need: Floats

    def take(self, rows: Ints | Flags) -> "_Overloads":
        return _Overloads(self.state[rows], self.flow[rows], self.link[rows], self.need[rows])

    def beyond(self, added: Floats) -> Flags:
        return self.need > added[self.link]

    @property
    def cells(self) -> tuple[Ints, Ints]:
        """The first row of each different state and flow, and each row's number among those."""
        keys = self.state * (self.flow.max(initial=0) + 1) + self.flow
        return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _joined(parts: list[_Overloads]) -> _Overloads:
    return _Overloads(*map(np.concatenate, zip(*parts, strict=True)))


def least_capacity(
    router: BlindRouter, states: States, capacity: Floats, most: float, budget: Floats, work: Work
) -> Sized:
    """`capacity` is by arc, and `most` the highest utilization that is no overload."""
    floor, found = _gathered(router, states, capacity, most, budget, work)
    cover = _Budgets(found, states.chance, budget)
    chosen, bound = _by_program(found.take(cover.is_over(floor)[found.flow]), states.chance, budget, floor, work)
    starts = (chosen, floor) if len(found.need) < _MANY else (chosen,)
    added = min((cover.trimmed(cover.grown(start, work), floor) for start in starts), key=np.sum)
    return Sized(added, min(bound, float(added.sum())), cover.spent(added))


def _gathered(
    router: BlindRouter, states: States, capacity: Floats, most: float, budget: Floats, work: Work
) -> tuple[Floats, _Overloads]:
    """What each link needs whatever the others get, and the overloads above that. Likely states weed out the rare."""
    order, floor, start = np.argsort(-states.chance, kind="stable"), np.zeros(states.link_count), 0
    parts: list[_Overloads] = []
    while start < len(order):
        end = min(_WAVE_GROWTH * start + 1, len(order))
        task = partial(_overloads, router, states, capacity, most, floor.copy())
        chunks = [order[rows] for rows in chunks_of(router, states.link_count, start, end)]
        found = _joined(parts + work.map("Overloads", task, chunks))
        found = found.take(np.lexsort((-found.need, found.flow, found.link)))
        share = _shares(states.chance[found.state], budget[found.flow])
        is_needed = _running(share, found.link * len(budget) + found.flow) > 1
        np.maximum.at(floor, found.link[is_needed], found.need[is_needed])
        parts, start = [found.take(found.beyond(floor))], end
    return floor, parts[0]


def _overloads(
    router: BlindRouter, states: States, capacity: Floats, most: float, added: Floats, rows: Ints
) -> _Overloads:
    limit, parts, skipped = (capacity + added.repeat(2)) * most, [], 0
    while len(rows):
        loads, marks = router.marked(states.failed(rows), limit, skipped)
        is_over = loads > limit * (1 + ROUNDING)
        state, arc = np.nonzero(is_over)
        bit = np.arange(len(state)) - np.searchsorted(state, state) - skipped
        marks &= NO_PATH - 1
        for number in range(min(max(bit.max(initial=0), 0) + 1, MARKED_ARCS)):
            own = np.flatnonzero(bit == number)
            row, flow = np.nonzero(marks[state[own]] & (1 << number))
            need = _lacking(loads[state[own], arc[own]] / most, capacity[arc[own]])
            parts.append(_Overloads(rows[state[own]][row], flow, arc[own][row] >> 1, need[row]))
        skipped += MARKED_ARCS
        rows = rows[is_over.sum(axis=1) > skipped]
    return _joined(parts)


def _lacking(wanted: Floats, capacity: Floats) -> Floats:
    """Rounded, so that equal loads that were summed in another order stay equal."""
    scale = 10 ** (11 - np.floor(np.log10(wanted)))
    return np.round((wanted - capacity) * scale) / scale


def _shares(chance: Floats, budget: Floats) -> Floats:
    """Of a budget, cut off a little above 1 so that running sums keep their digits."""
    return np.minimum(chance / np.maximum(budget, 1e-300), 2.0)


def _running(values: Floats, group: Ints) -> Floats:
    """Running sums within each run of equal, rising `group`."""
    sums, starts = np.cumsum(values), np.flatnonzero(np.diff(group, prepend=-1))
    return sums - np.repeat((sums - values)[starts], np.diff(starts, append=len(values)))


def _levels(found: _Overloads) -> tuple[Ints, Floats, Ints]:
    """The different needs of each link, rising: their links and amounts, and each row's number among them."""
    order = np.lexsort((found.need, found.link))
    is_new = (np.diff(found.link[order], prepend=-1) != 0) | (np.diff(found.need[order], prepend=-1.0) != 0)
    level = np.empty(len(order), np.int64)
    level[order] = np.cumsum(is_new) - 1
    return found.link[order[is_new]], found.need[order[is_new]], level


class _Budgets:
    def __init__(self, found: _Overloads, chance: Floats, budget: Floats) -> None:
        self._found, self._chance, self._budget = found, chance[found.state], budget
        self._first, self._cell = found.cells
        self._level_link, self._level_need, self._level = _levels(found)

    def _blockers(self, added: Floats) -> Ints:
        """By cell: the overloaded links that the flow crosses."""
        return np.bincount(self._cell[self._found.beyond(added)], minlength=len(self._first))

    def spent(self, added: Floats) -> Floats:
        rows = self._first[self._blockers(added) > 0]
        return np.bincount(self._found.flow[rows], self._chance[rows], len(self._budget)).astype(np.float64)

    def is_over(self, added: Floats) -> Flags:
        return self.spent(added) > self._budget

    def grown(self, added: Floats, work: Work) -> Floats:
        """Add where a unit of capacity does most for the flows that are over their budgets, until none is."""
        found, added, rows = self._found, added.copy(), np.arange(len(self._cell))[::-1]
        excess = self.spent(added) - self._budget
        while len(rows := rows[(excess[found.flow[rows]] > 0) & (found.need[rows] > added[found.link[rows]])]):
            if work.is_over():
                np.maximum.at(added, found.link[rows], found.need[rows])
                break
            flow, cell = found.flow[rows], self._cell[rows]
            blockers = np.bincount(cell)[cell]
            share = _shares(self._chance[rows] / blockers, excess[flow])
            reached = _running(share, (len(added) - found.link[rows]) * len(excess) - flow)
            gain = np.minimum(reached, 1) - np.minimum(reached - share, 1)
            by_level = np.bincount(self._level[rows], gain, len(self._level_need)).astype(float)
            gains = _running(by_level, self._level_link)
            cost = self._level_need - added[self._level_link]
            worth = np.divide(gains, cost, np.zeros(len(cost)), where=cost > 0)
            best = np.flatnonzero(
                (worth >= (_NEARLY_BEST if len(rows) < _MANY else _ROUGHLY_BEST) * worth.max()) & (cost > 0)
            )
            best = best[np.argsort(worth[best], kind="stable")]
            added[self._level_link[best]] = self._level_need[best]
            left = found.need[rows] > added[found.link[rows]]
            shares = self._chance[rows][left] / np.bincount(cell[left], minlength=1)[cell[left]]
            excess = np.bincount(flow[left], shares, len(excess)) - self._budget
        return added

    def trimmed(self, added: Floats, floor: Floats) -> Floats:
        """Take back from each link in turn what the budgets can spare."""
        found, blockers, slack = self._found, self._blockers(added), self._budget - self.spent(added)
        added = added.copy()
        for link in np.argsort(floor - added, kind="stable")[: np.count_nonzero(added > floor)].tolist():
            rows = np.arange(*np.searchsorted(found.link, [link, link + 1]))
            rows = rows[found.need[rows] <= added[link]]
            chance, flow = self._chance[rows] * (blockers[self._cell[rows]] == 0), found.flow[rows]
            is_needed = _running(_shares(chance, slack[flow]), flow) > 1
            added[link] = found.need[rows[is_needed]].max(initial=floor[link])
            is_freed = found.need[rows] > added[link]
            blockers[self._cell[rows[is_freed]]] += 1
            slack -= np.bincount(flow[is_freed], chance[is_freed], len(slack))
        return added


def _by_program(found: _Overloads, chance: Floats, budget: Floats, floor: Floats, work: Work) -> tuple[Floats, float]:
    """A variable for each level of a link, which is 1 if it is not reached, and one for each cell."""
    from scipy import sparse

    if not len(found.need) or work.is_over():
        return floor, float(floor.sum())
    found = found.take(np.argsort(-_shares(chance[found.state], budget[found.flow]), kind="stable")[:_MOST_IN_PROGRAM])
    (first, cell), (link, need, level) = found.cells, _levels(found)
    follows = np.flatnonzero(np.diff(link) == 0) + 1
    step = need - floor[link]
    step[follows] = need[follows] - need[follows - 1]
    column = sparse.eye_array(len(need) + len(first), format="csr")
    shares = _shares(chance[found.state[first]], budget[found.flow[first]])
    spending = sparse.csr_array((shares, (found.flow[first], len(need) + np.arange(len(first)))))
    matrix = sparse.vstack([column[level] - column[len(need) + cell], column[follows - 1] - column[follows], spending])
    upper = np.repeat([0.0, 1.0], [len(level) + len(follows), spending.shape[0]])
    cost = np.append(-step / step.max(), np.zeros(len(first)))
    highs: Any = new_solver(matrix, cost, np.ones(len(cost)), np.full(len(upper), -np.inf), upper)
    whole = np.full(len(need), highspy.HighsVarType.kInteger)
    highs.changeColsIntegrality(len(need), np.arange(len(need), dtype=np.int32), whole)
    for option, value in {"mip_max_nodes": _MOST_BRANCHES, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-9}.items():
        highs.setOptionValue(option, value)
    if work.has_limit:
        highs.setOptionValue("time_limit", max(work.left, 0.1))
    highs.run()
    added, is_reached = floor.copy(), np.flatnonzero(np.array(highs.getSolution().col_value[: len(need)]) < 0.5)
    np.maximum.at(added, link[is_reached], need[is_reached])
    return added, float(floor.sum() + max(step.sum() + highs.getInfo().mip_dual_bound * step.max(), 0.0))
