"""Which open connections to search again next, and with how much effort."""

import numpy as np

from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Ints

GROWTH = 8
WIDE_GAP, WIDER_GAP = 0.01, 0.025
"""Connections whose bound is farther off than these run one round, or two, ahead of those that only lack a proof."""
NEGLIGIBLE_GAP = 1e-4
"""Narrower gaps are worth only a proof, so they are searched again only if the budget has room for them all."""


class Rounds:
    """Each search of a connection takes `GROWTH` times the effort of its last, until the budget is spent."""

    def __init__(self, count: int, first_effort: int, most_effort: int, budget: float) -> None:
        self._effort = np.full(count, first_effort * GROWTH)
        self._most_effort = most_effort
        self._budget = budget

    def next(self, answers: Answers) -> tuple[Ints, int]:
        """Rows, and the effort for each. There are none once no search is left to make.

        Wide gaps go widest first. The others go narrowest first, since those are the likeliest to end in a proof.
        """
        is_open = ~answers.optimal & (self._effort <= min(self._budget, self._most_effort))
        is_narrow = is_open & (answers.gap < NEGLIGIBLE_GAP)
        rows = np.flatnonzero(is_open & ~is_narrow if self._effort[is_narrow].sum() > self._budget else is_open)
        if not len(rows):
            return rows, 0
        gap, effort = answers.gap[rows], self._effort[rows]
        turn = effort // GROWTH ** np.searchsorted([WIDE_GAP, WIDER_GAP], gap)
        chosen = int(effort[turn == turn.min()].min())
        due = (turn == turn.min()) & (effort == chosen)
        urgency = np.where(gap > WIDE_GAP, -gap, gap)
        rows = rows[due][np.argsort(urgency[due], kind="stable")][: int(min(self._budget / chosen, len(rows)))]
        self._budget -= chosen * len(rows)
        self._effort[rows] *= GROWTH
        return rows, chosen
