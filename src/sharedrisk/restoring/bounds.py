"""What no order of repairs can beat: a dynamic program for a few repairs, and linear programs for many."""

from typing import NamedTuple

import numpy as np

from sharedrisk.restoring.losses import Losses
from sharedrisk.runtime.arrays import Floats, Ints, rows_of
from sharedrisk.runtime.work import Work

MOST_EXACT = 16
_MOST_STATES = 400_000
_SAME_HOUR = 1e-10
_SAME_LOSS = 1 - 1e-12
_BUDGETS = (0.5, 0.35, 0.25, 0.17, 0.11, 0.07, 0.04, 0.02)
"""Shares of all the work, at which the linear program is solved."""
_MOMENTS = 4000


def least_makespans(hours: Floats, crews: int) -> Floats:
    """For each row of repair times, which may hold zeros: no crews end them all sooner.

    Of the k × crews + 1 longest repairs, some crew does k + 1.
    """
    longest = -np.sort(-hours, axis=1)
    least = longest.sum(axis=1) / crews
    for k in range(-(-hours.shape[1] // crews)):
        least = np.maximum(least, longest[:, k * crews - k : k * crews + 1].sum(axis=1))
    return least


class _Subsets:
    """By set of finished repairs, as bits: what the circuits that are back would have lost by any time."""

    def __init__(self, losses: Losses, crews: int) -> None:
        count = len(losses.hours)
        self.sets, self.limits = np.arange(1 << count), np.unique(losses.step_hours)
        ways = np.add.reduceat(1 << losses.repairs, losses.repair_start[:-1])
        self.slope, steps = np.zeros(len(self.sets)), np.zeros((len(self.limits) + 1, len(self.sets)))
        for group, slope in enumerate(losses.slope.tolist()):
            own = ways[losses.way_start[group] : losses.way_start[group + 1], None]
            is_back = (self.sets & own == own).any(axis=0)
            self.slope += slope * is_back
            for step in range(losses.step_start[group], losses.step_start[group + 1]):
                steps[1 + np.searchsorted(self.limits, losses.step_hours[step])] += losses.step_loss[step] * is_back
        self.steps = steps.cumsum(axis=0)
        is_done = self.sets[:, None] >> np.arange(count) & 1
        self.longest_left = (losses.hours * (1 - is_done)).max(axis=1)
        self.to_come = self._relaxed(least_makespans(losses.hours * is_done, crews) - _SAME_HOUR, is_done)

    def added(self, before: Ints, after: Ints | int, hours: Floats) -> Floats:
        passed = np.searchsorted(self.limits, hours)
        return (self.slope[after] - self.slope[before]) * hours + self.steps[passed, after] - self.steps[passed, before]

    def _relaxed(self, earliest: Floats, is_done: Ints) -> Floats:
        """The least loss still to come, if every set on the way were finished at its earliest."""
        to_come, sizes = np.full(len(self.sets), np.inf), is_done.sum(axis=1)
        to_come[-1] = 0.0
        for size in reversed(range(is_done.shape[1])):
            for repair in range(is_done.shape[1]):
                before = np.flatnonzero((sizes == size) & (is_done[:, repair] == 0))
                after = before | 1 << repair
                step = self.added(before, after, earliest[after])
                to_come[before] = np.minimum(to_come[before], step + to_come[after])
        return to_come


class _States(NamedTuple):
    done: Ints
    free: Floats
    """When each crew ended its last finished repair, rising."""
    lost: Floats
    bound: Floats
    ends: Floats
    """By repair."""

    def take(self, rows: Ints) -> "_States":
        return _States(self.done[rows], self.free[rows], self.lost[rows], self.bound[rows], self.ends[rows])


def better_order(losses: Losses, crews: int, known: float, work: Work) -> tuple[Ints | None, float]:
    """An order that loses less than `known` if one is found, and a lower bound on the loss of all other orders.

    Repairs are added in the order in which they end. States that agree in what is done and when each crew is free are
    merged, and those that cannot beat `known` are dropped. If too many are left, the most hopeful stay: a beam search.
    """
    subsets, count, dropped = _Subsets(losses, crews), len(losses.hours), known
    start = np.zeros(1, np.int64)
    states = _States(start, np.zeros((1, crews)), np.zeros(1), subsets.to_come[start], np.zeros((1, count)))
    for _ in range(count):
        parts = [_after(subsets, states, losses.hours, repair, known) for repair in range(count)]
        states = _distinct(_States(*map(np.concatenate, zip(*parts, strict=True))))
        most = _MOST_STATES // 1000 if work.is_over() else _MOST_STATES
        if len(states.done) > most:
            best = np.argsort(states.bound, kind="stable")
            dropped, states = min(dropped, states.bound[best[most]]), states.take(best[:most])
    if not len(states.done):
        return None, dropped
    return np.argsort(states.ends[states.lost.argmin()] - losses.hours, kind="stable"), dropped


def _after(subsets: _Subsets, states: _States, hours: Floats, repair: int, known: float) -> _States:
    """The states in which this repair is the next to end."""
    done, free = states.done | 1 << repair, states.free
    end = free + hours[repair]
    fits = (end >= free[:, -1:] - _SAME_HOUR) & (done != states.done)[:, None]
    fits[:, 1:] &= np.diff(free, axis=1) > _SAME_HOUR
    # No crew idles, so one that was free sooner must be at a repair that ends later.
    fits[:, 1:] &= end[:, 1:] <= (free[:, 0] + subsets.longest_left[done] + _SAME_HOUR)[:, None]
    row, crew = np.nonzero(fits)
    done, end = done[row], end[row, crew]
    lost = states.lost[row] + subsets.added(states.done[row], done, end)
    bound = lost + np.maximum(subsets.to_come[done], subsets.added(done, -1, end))
    kept = bound < known * _SAME_LOSS
    free, ends = free[row[kept]], states.ends[row[kept]]
    free[np.arange(len(free)), crew[kept]] = ends[:, repair] = end[kept]
    return _States(done[kept], np.sort(free, axis=1), lost[kept], bound[kept], ends)


def _distinct(states: _States) -> _States:
    keys = np.column_stack([states.done, states.free.round(9)])
    order = np.lexsort((states.lost, *keys.T))
    return states.take(order[np.diff(keys[order], axis=0, prepend=-1).any(axis=1)])


def lower_bound(losses: Losses, crews: int, work: Work) -> float:
    """At each moment, no more is back than could be with all crews for each circuit, or than the work so far buys."""
    sizes, way = np.diff(losses.repair_start), rows_of(losses.repair_start)
    hours = np.zeros((len(sizes), sizes.max()))
    hours[way, np.arange(len(way)) - losses.repair_start[way]] = losses.hours[losses.repairs]
    earliest = np.minimum.reduceat(least_makespans(hours, crews), losses.way_start[:-1])
    credits = losses.step_loss[earliest[rows_of(losses.step_start)] - _SAME_HOUR > losses.step_hours].sum()
    if not (total := losses.slope.sum()):
        return float(credits)
    moments = np.union1d(earliest, np.linspace(0, losses.hours.sum() / crews, _MOMENTS))
    order = np.argsort(earliest)
    back = np.append(0, losses.slope[order].cumsum())[np.searchsorted(earliest[order], moments[:-1], "right")]
    for at_start, per_hour in _tangents(losses, work):
        back = np.minimum(back, total * (at_start + per_hour * crews * moments[1:]))
    return float(credits + np.maximum(total - back, 0) @ np.diff(moments))


def _tangents(losses: Losses, work: Work) -> list[tuple[float, float]]:
    """Lines above the share of the loss that so many hours of work can end.

    The linear program does parts of repairs, and a way is as whole as its least finished one. Its value is concave in
    the hours, so its tangent at any budget holds for all.
    """
    import highspy
    from scipy import sparse

    from sharedrisk.capacity.flow_program import new_solver

    repairs, ways, groups = len(losses.hours), len(losses.repair_start) - 1, len(losses.slope)
    entries = np.arange(len(losses.repairs))
    by_way = sparse.csr_array((np.ones(len(entries)), (entries, rows_of(losses.repair_start))), (len(entries), ways))
    by_repair = sparse.csr_array((np.ones(len(entries)), (entries, losses.repairs)), (len(entries), repairs))
    in_group = sparse.csr_array((np.ones(ways), np.arange(ways), losses.way_start), (groups, ways))
    matrix = sparse.block_array([[losses.hours[None, :], None], [-by_repair, by_way], [None, in_group]])
    gain = np.append(np.zeros(repairs), losses.slope[rows_of(losses.way_start)] / losses.slope.mean())
    limits = np.repeat([0.0, 1.0], [1 + len(entries), groups])
    highs = new_solver(matrix, -gain, np.ones(len(gain)), np.full(len(limits), -np.inf), limits)
    lines = []
    for budget in losses.hours.sum() * np.array(_BUDGETS):
        if work.is_over():
            break
        highs.setOptionValue("time_limit", highs.getRunTime() + work.left)
        highs.changeRowBounds(0, -np.inf, budget)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            per_hour = -highs.getSolution().row_dual[0] / groups
            lines.append((-highs.getInfo().objective_function_value / groups - per_hour * budget + 1e-6, per_hour))
    return lines
