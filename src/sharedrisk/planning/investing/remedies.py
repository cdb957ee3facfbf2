"""For each demand that misses its target however it is routed: a few changes that would meet it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sharedrisk.planning.investing.appraisal import Appraisal, Appraiser
from sharedrisk.planning.investing.for_target import TargetSearch, changes_used, decided, fullest_plan
from sharedrisk.runtime.arrays import Flags, Ints
from sharedrisk.runtime.work import Work

_MOST_ALONE = 10


class Cure(NamedTuple):
    plan: Flags | None
    """None if even the whole menu does not meet the target."""
    unavailability: float
    """With the plan, or else with the whole menu."""


def cures(appraiser: Appraiser, rows: Ints, effort: float, seed: int, clock: Work) -> list[Cure]:
    """A few demands get a cheap plan each. Many get one together, of which each is told the part that it uses."""
    appraiser = _only(appraiser, rows)
    fullest = appraiser.quick(fullest_plan(appraiser))
    fullest = decided(appraiser, fullest, clock) if len(rows) <= _MOST_ALONE else fullest
    found = [Cure(None, down) for down in fullest.figures.tolist()]
    within_reach = np.flatnonzero(fullest.figures <= appraiser.goal.wanted.allowed)
    is_alone = len(within_reach) <= _MOST_ALONE
    for group in within_reach[:, None] if is_alone else [within_reach]:
        own = _only(appraiser, group)
        search = TargetSearch(own, _part(fullest, group), effort / len(group) / len(within_reach), seed, clock)
        best = search.completed(own.today)
        best = search.improved(search.pruned(best), 0.0) if is_alone else best
        for position, row in enumerate(group.tolist()):
            found[row] = Cure(changes_used(own, best, np.array([position])), best.figures.item(position))
    return found


def _only(appraiser: Appraiser, rows: Ints) -> Appraiser:
    goal, floors = appraiser.goal, appraiser.floors
    return replace(
        appraiser,
        floors=replace(floors, demands=floors.demands[:, rows], incurable=floors.incurable[rows]),
        goal=replace(goal.take(rows), worth=np.ones(len(rows))),
        known=appraiser.known and appraiser.known.take(rows),
    )


def _part(appraisal: Appraisal, rows: Ints) -> Appraisal:
    answers = appraisal.answers and appraisal.answers.take(rows)
    return replace(appraisal, figures=appraisal.figures[rows], least=appraisal.least[rows], answers=answers)
