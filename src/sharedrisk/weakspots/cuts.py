"""The minimal cuts that are likeliest to be down at once (Yang, Trajanovski and Kuipers 2015, section IX).

The search is best first, so cuts come out in order. With independent links its bound is a minimum cut, and exact.
"""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel, weight_of
from sharedrisk.runtime.work import Work
from sharedrisk.weakspots.cut_branches import CutBranch, CutBranching
from sharedrisk.weakspots.cut_chance import CutChance
from sharedrisk.weakspots.joint_cuts import JointCutChance
from sharedrisk.weakspots.measures import TIE
from sharedrisk.weakspots.series import LinkCut, Series
from sharedrisk.weakspots.severance import Pieces, Severance, run_of

MOST_TIES = 1000

_STEPS = 300_000
_STEPS_WITH_TIME_LIMIT = 5_000_000
_STEPS_FOR_GUESSES = 5000
_GUESSES = 16


class LikeliestCuts(NamedTuple):
    found: list[tuple[LinkCut, float]]
    """Likeliest first."""
    more_ties: bool
    """Whether a cut that ties with the last was left out."""
    unexplored: float
    """If the search stopped early: no cut that it missed is likelier than this. Else 0."""
    sampled: bool
    is_contradicted: bool = False
    """Whether a joint-availability function was seen to describe no distribution."""
    tried_all: bool = False


def likeliest_cuts(
    risks: RiskModel,
    pieces: Pieces,
    ends: tuple[int, int] | None,
    top: int | None,
    work: Work,
    some_down: Callable[[frozenset[int]], float] | None = None,
) -> LikeliestCuts:
    """The `top` cuts between two connected nodes or anywhere; by default the likeliest and its ties.

    `some_down` is the chance that a set has a link down. With it, `risks` holds only the links alone.
    """
    if risks.per_event and not risks.whole:
        risks = _only_separating(risks, pieces, ends, work)
    most_steps = _STEPS if not work.has_limit else _STEPS_WITH_TIME_LIMIT

    def run(_: None) -> LikeliestCuts:
        chance = JointCutChance(risks, some_down) if some_down else CutChance(risks)
        search = _Search(pieces, chance, ends, top)
        if not chance.independent:
            for cut in _guesses(risks, pieces, ends, top):
                search.note(cut, chance(list(cut)))
        search.run(lambda: search.sides.steps > most_steps or work.is_overdue())
        return search.outcome()

    return work.map("Searching the cuts", run, [None], anytime=True)[0]


class _Search:
    def __init__(self, pieces: Pieces, chance: CutChance, ends: tuple[int, int] | None, top: int | None) -> None:
        self.series = Series(pieces, ends, chance.prices()) if chance.independent else None
        graph, ends = (self.series.graph, self.series.ends) if self.series else (pieces.graph, ends)
        self.sides, self.top = CutBranching(graph, chance), top
        self.found: dict[LinkCut, float] = {}
        self.leaders: list[float] = []
        """A heap of the greatest chances found: one more than can be listed, which shows whether ties are left out."""
        self.best = 0.0
        self.waiting = sorted(self.sides.roots(ends))

    def note(self, cut: LinkCut, chance: float) -> None:
        if chance > 0 and cut not in self.found:
            self.found[cut], self.best = chance, max(self.best, chance)
            full = len(self.leaders) > (self.top or MOST_TIES)
            (heapq.heappushpop if full else heapq.heappush)(self.leaders, chance)

    def least(self) -> float:
        """The chance that a further cut must reach to matter."""
        crowded = self.leaders[0] * (1 + TIE / 2) if len(self.leaders) > (self.top or MOST_TIES) else 0.0
        if self.top is None:
            return max(crowded, self.best * (1 - TIE))
        if len(self.leaders) < self.top:
            return 0.0
        last = min(self.leaders[1:3]) if crowded else self.leaders[0]
        return max(crowded, last * (1 - TIE))

    def run(self, must_stop: Callable[[], bool]) -> None:
        if not self.series:
            self._branch(must_stop)
            return
        self._note_all(self.series.variants(self.series.small_cuts, 1, self.sides.chance, self.least))
        known = len(self.found)
        self._branch(must_stop)
        self._note_all(self.series.variants(list(self.found)[known:], 0, self.sides.chance, self.least))

    def _note_all(self, cuts: Iterable[tuple[LinkCut, float]]) -> None:
        for cut, chance in cuts:
            self.note(cut, chance)

    def _branch(self, must_stop: Callable[[], bool]) -> None:
        while self.waiting and self.waiting[0].bound >= self.least():
            if must_stop():
                for branch in heapq.nsmallest(_GUESSES, self.waiting):
                    self._dive(branch)
                return
            branch = heapq.heappop(self.waiting)
            if not branch.path:
                self.note(branch.links, branch.bound)
                continue
            for child in self.sides.children(branch, self.least()):
                if child.path:
                    heapq.heappush(self.waiting, child)
                else:
                    self.note(child.links, child.bound)

    def _dive(self, branch: CutBranch | None) -> None:
        while branch and branch.path:
            branch = min(self.sides.children(branch, self.least()), default=None)
        if branch:
            self.note(branch.links, branch.bound)

    def outcome(self) -> LikeliestCuts:
        ordered = sorted(self.found.items(), key=lambda cut: (-float(f"{cut[1]:.12g}"), len(cut[0]), cut[0]))
        count = self.top or min(sum(chance >= self.best * (1 - TIE) for chance in self.found.values()), MOST_TIES)
        last = ordered[count - 1][1] if self.top and len(ordered) > count else self.best
        more = len(ordered) > count and ordered[count][1] >= last * (1 - TIE)
        still_open = self.waiting and self.waiting[0].bound >= self.least()
        unexplored = max(branch.bound for branch in self.waiting) if still_open else 0.0
        by = self.sides.chance
        return LikeliestCuts(ordered[:count], more, unexplored, by.sampled, by.is_contradicted, by.tries_all)


def _guesses(risks: RiskModel, pieces: Pieces, ends: tuple[int, int] | None, top: int | None) -> list[LinkCut]:
    """The likeliest cuts if links failed as often as they do, but independently."""
    alone = weight_of(risks.probability_of(risks.link_weights))
    chance = CutChance(RiskModel(risks.network, "time", LinkSets.of([]), np.zeros(0), alone))
    search = _Search(pieces, chance, ends, max(top or 0, _GUESSES))
    most_steps = search.sides.steps + _STEPS_FOR_GUESSES
    search.run(lambda: search.sides.steps > most_steps)
    return [cut for cut, _ in search.outcome().found]


def _only_separating(risks: RiskModel, pieces: Pieces, ends: tuple[int, int] | None, work: Work) -> RiskModel:
    """Per event a cut is down only if one risk holds all of it, and then only among links whose ends it cuts apart."""

    def trim(rows: slice) -> tuple[list[int], LinkSets]:
        sets = run_of(risks.sets, rows)
        severance = Severance(pieces, sets)
        severed = severance.severed()
        trimmed = LinkSets(np.append(0, severed.cumsum())[sets.starts], sets.links[severed])
        kept = np.flatnonzero(severance.cuts_off(np.array([ends]))[0] if ends else trimmed.sizes)
        return (rows.start + kept).tolist(), trimmed.take(kept)

    parts = work.map("Finding what each risk cuts off", trim, pieces.chunks(risks.sets))
    sets = LinkSets.joined([part for _, part in parts])
    first, number = sets.distinct()
    weights = np.bincount(number, risks.weights[list(chain.from_iterable(rows for rows, _ in parts))], len(first))
    return replace(risks, sets=sets.take(first), weights=weights.astype(np.float64), names={})
