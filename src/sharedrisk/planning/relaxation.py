"""The linear program over the cuts found so far, with bounds that do not rest on the solver's tolerances."""

from typing import NamedTuple

import numpy as np

from sharedrisk.planning.simplex import NO_SOLUTION, Rows, new_basis, optimise
from sharedrisk.runtime.arrays import Flags, Floats, Ints

VIOLATED = 2e-3
_MOST_NEW = 30
_MOST_CUTS = 8000
_MOST_ENTRIES = 1 << 22
_MOST_PIVOTS = 10_000
"""In one solve, and before a basis is given up for the rounding errors that it has gathered."""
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
    takes the place of the one that has been out of use longest.
    """

    def __init__(self, objective: Floats, links: int, side: tuple[Floats, float] | None = None) -> None:
        """`side` is one more constraint: coefficients, and the least that their sum may be."""
        self._scale = float(np.abs(objective).max(initial=0)) or 1.0
        self._objective, self._links, self._has_claims = objective / self._scale, links, len(objective) > links
        room = max(min(_MOST_CUTS, _MOST_ENTRIES // links), 100)
        coefficients, least = side or (np.zeros(len(objective)), 0.0)
        largest = float(np.abs(coefficients).max()) or 1.0
        dense, claims = np.zeros((room, links), np.float32), np.full(room, -1)
        self._rows = Rows(dense, claims, coefficients / largest, np.full(room, 1.0 - self._has_claims))
        self._rows.least[0] = least / largest
        self._basis, self._pivots = new_basis(room, len(objective)), 0
        self._last_use, self._count, self._solves = np.zeros(room, np.int64), 1, 0
        self.demand_of = np.zeros(room, np.int64)
        self.effort = 0

    @property
    def _basic(self) -> Ints:
        return self._basis.rows[: self._basis.size.item(0)]

    def add(self, cut: Cut) -> None:
        row = self._count
        if row == len(self._last_use):
            stamps = self._last_use.copy()
            stamps[0] = stamps[self._basic] = self._solves + 1
            if stamps[row := int(stamps.argmin())] > self._solves:
                return
        self._rows.dense[row], self.demand_of[row] = np.ceil(cut.coefficients / _STEP) * _STEP, cut.demand
        self._rows.claim[row] = self._links + cut.demand if self._has_claims else -1
        self._last_use[row], self._count = self._solves, max(self._count, row + 1)

    def solve(self, low: Floats, high: Floats, cutoff: float, likely: Ints, stop: Flags) -> Solution:
        """The optimum, unless the bound passes `cutoff` or `stop` is set first. The `likely` cuts are tried first."""
        basis, left, watched = self._basis, _MOST_PIVOTS, np.union1d(self._basic, np.append(likely, 0))
        self._solves += 1
        if self._pivots > _MOST_PIVOTS:
            basis.size[0] = self._pivots = 0
        while True:
            pivots = optimise(self._rows, basis, self._objective, low, high, watched, left, stop)
            if pivots == NO_SOLUTION:
                solution, basis.size[0] = self._bounded(low, high), 0
                return solution
            left, self._pivots = left - pivots, self._pivots + pivots
            entries = pivots * len(watched) * (self._links + len(watched)) + self._count * self._links // 4
            self.effort += 20 + entries // _ENTRIES_A_BRANCH
            is_past = self._objective @ basis.values * self._scale > cutoff
            if not left or is_past or not len(broken := self._broken()):
                return self._bounded(low, high)
            watched = np.concatenate([[0], self._basic, broken])

    def _bounded(self, low: Floats, high: Floats) -> Solution:
        """Lagrange's bound, which holds for any prices that are not negative."""
        prices = self._basis.prices[: len(self._basic)]
        rows, prices = self._basic[prices > 0], prices[prices > 0]
        self._last_use[rows] = self._solves
        reduced = self._objective - prices[rows == 0].sum() * self._rows.side
        reduced[: self._links] -= np.einsum("i,ij->j", prices, self._rows.dense[rows])
        if self._has_claims:
            reduced += np.bincount(self._rows.claim[rows[rows > 0]], prices[rows > 0], len(reduced))
        bound = float(prices @ self._rows.least[rows] + reduced @ np.where(reduced > 0, low, high))
        values = np.clip(self._basis.values, low, high)
        return Solution(values, bound * self._scale, reduced * self._scale, rows[rows > 0])

    def _broken(self) -> Ints:
        """The cuts that the solution breaks most."""
        values, cuts = self._basis.values, slice(1, self._count)
        excess = np.einsum("ij,j->i", self._rows.dense[cuts], values[: self._links].astype(np.float32))
        excess -= values[self._rows.claim[cuts]] if self._has_claims else 1
        rows = np.flatnonzero(excess < -VIOLATED)
        return 1 + rows[np.argsort(excess[rows], kind="stable")[: _MOST_NEW * (5 if self._has_claims else 1)]]
