"""The linear program over the cuts found so far, with bounds that do not rest on the solver's tolerances."""

from typing import NamedTuple

import highspy
import numpy as np

from sharedrisk.runtime.arrays import Flags, Floats, Ints

VIOLATED = 2e-3
_MOST_NEW = 30
_MOST_CUTS = 8000
_MOST_ENTRIES = 1 << 22
_MOST_SLACK = 50
_FAR = 1e7
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off"}
_ENTRIES_A_BRANCH = 3000
"""Those that take as long as a branch of the pair search, which is the unit of effort."""
_STEP = 2.0**-14
"""Coefficients are rounded up to a multiple of this, which float32 holds exactly."""


class Cut(NamedTuple):
    """The coefficients of the links of any plan that meets the demand sum to at least 1."""

    coefficients: Floats
    demand: int


class Solution(NamedTuple):
    values: Floats
    bound: float
    reduced: Floats
    """By column: what the bound gains for each unit that it moves from its cheaper end."""
    binding: Ints
    """The cuts that hold the bound up."""


class Relaxation:
    """Minimises over columns from 0 to 1: first the links, then perhaps one for each demand, which is 1 if it is met.

    If demands have columns, a cut asks only for as much as its demand's. Some thousands of cuts are kept, and a new one
    takes the place of the one that has been out of use longest. HiGHS holds only those that bind or lately did.
    """

    def __init__(self, objective: Floats, links: int, side: tuple[Floats, float] | None = None) -> None:
        """`side` is one more constraint: coefficients, and the least that their sum may be."""
        self._scale = float(np.abs(objective).max(initial=0)) or 1.0
        self._objective, self._links, self._has_claims = objective / self._scale, links, len(objective) > links
        room = max(min(_MOST_CUTS, _MOST_ENTRIES // links), 100)
        coefficients, least = side or (np.zeros(len(objective)), 0.0)
        largest = float(np.abs(coefficients).max()) or 1.0
        self._side, self._least = coefficients / largest, least / largest
        self._cuts, self.demand_of = np.zeros((room, links), np.float32), np.zeros(room, np.int64)
        self._last_use, self._count, self._solves = np.zeros(room, np.int64), 0, 0
        self._highs, self._columns = highspy.Highs(), np.arange(len(objective), dtype=np.int32)
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.addVars(len(objective), np.zeros(len(objective)), np.ones(len(objective)))
        self._highs.changeColsCost(len(objective), self._columns, self._objective)
        self._highs.addRow(self._least, np.inf, len(objective), self._columns, self._side)
        self._held = np.zeros(0, np.int64)
        """The cuts that follow `side` in HiGHS's rows."""
        self.effort = 0

    def add(self, cut: Cut) -> None:
        row = self._count
        if row == len(self._last_use):
            stamps = self._last_use.copy()
            stamps[self._held] = self._solves + 1
            if stamps[row := int(stamps.argmin())] > self._solves:
                return
        self._cuts[row], self.demand_of[row] = np.ceil(cut.coefficients / _STEP) * _STEP, cut.demand
        self._last_use[row], self._count = self._solves, max(self._count, row + 1)

    def solve(self, low: Floats, high: Floats, cutoff: float, likely: Ints, stop: Flags) -> Solution:
        """The optimum, unless the bound passes `cutoff` or `stop` is set first. The `likely` cuts are tried first."""
        highs, self._solves = self._highs, self._solves + 1
        highs.changeColsBounds(len(low), self._columns, low, high)
        while True:
            self._hold(likely)
            highs.run()
            entries = highs.getInfo().simplex_iteration_count * len(self._held) * self._links
            self.effort += 20 + (entries + self._count * self._links // 4) // _ENTRIES_A_BRANCH
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                # Prices that grow along a ray of the dual show that there is no solution.
                ray = np.abs(highs.getDualRay()[2])
                return self._bounded(high, _FAR * ray / (ray.max(initial=0) or 1), low, high)
            found = highs.getSolution()
            values = np.array(found.col_value)
            likely = self._broken(values)
            if stop[0] or self._objective @ values * self._scale > cutoff or not len(likely):
                break
        solution = self._bounded(values, np.maximum(found.row_dual, 0), low, high)
        if len(slack := np.flatnonzero(np.array(found.row_value[1:]) > self._cut_least + 1e-6)) > _MOST_SLACK:
            highs.deleteRows(len(slack), (slack + 1).astype(np.int32))
            self._held = np.delete(self._held, slack)
        return solution

    @property
    def _cut_least(self) -> float:
        return 0.0 if self._has_claims else 1.0

    def _dense(self, cuts: Ints) -> Floats:
        rows = np.zeros((len(cuts), len(self._columns)))
        rows[:, : self._links] = self._cuts[cuts]
        if self._has_claims:
            rows[np.arange(len(cuts)), self._links + self.demand_of[cuts]] = -1
        return rows

    def _hold(self, cuts: Ints) -> None:
        cuts = np.setdiff1d(cuts, self._held)
        row, column = np.nonzero(dense := self._dense(cuts))
        limits = np.full(len(cuts), self._cut_least), np.full(len(cuts), np.inf)
        starts = np.searchsorted(row, np.arange(len(cuts)))
        self._highs.addRows(len(cuts), *limits, len(row), starts, column, dense[row, column])
        self._held = np.append(self._held, cuts)

    def _bounded(self, values: Floats, prices: Floats, low: Floats, high: Floats) -> Solution:
        """Lagrange's bound, which holds for any prices that are not negative."""
        cuts, paid = self._held[prices[1:] > 0], prices[1:][prices[1:] > 0]
        self._last_use[cuts] = self._solves
        reduced = self._objective - prices[0] * self._side - np.einsum("i,ij->j", paid, self._dense(cuts))
        bound = prices[0] * self._least + paid.sum() * self._cut_least + reduced @ np.where(reduced > 0, low, high)
        return Solution(np.clip(values, low, high), float(bound) * self._scale, reduced * self._scale, cuts)

    def _broken(self, values: Floats) -> Ints:
        """The cuts that the solution breaks most."""
        excess = np.einsum("ij,j->i", self._cuts[: self._count], values[: self._links].astype(np.float32))
        excess -= values[self._links + self.demand_of[: self._count]] if self._has_claims else 1
        rows = np.flatnonzero(excess < -VIOLATED)
        return rows[np.argsort(excess[rows], kind="stable")[: _MOST_NEW * (5 if self._has_claims else 1)]]
