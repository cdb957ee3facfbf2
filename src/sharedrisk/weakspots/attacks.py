"""The worst few disasters at once: greedy, then swaps, then a proof by enumeration or by an integer program."""

from itertools import chain, combinations, islice
from math import comb
from typing import NamedTuple

import numpy as np

from sharedrisk.model.linksets import LinkSets
from sharedrisk.runtime.arrays import Floats, Ints, rows_of
from sharedrisk.runtime.work import Work
from sharedrisk.weakspots.measures import TIE, Measure
from sharedrisk.weakspots.places import Places
from sharedrisk.weakspots.programs import solve_attacks
from sharedrisk.weakspots.severance import sets_of_entries

MOST_STEPS = 4e9
"""For enumeration. A time limit allows ten times as many."""
_STEPS_TO_UNITE = 1000


class Attack(NamedTuple):
    rows: list[int]
    harm: float
    upper_bound: float
    method: str
    greedy_harm: float


def worst_attack(candidates: Places, measure: Measure, count: int, work: Work) -> Attack:
    sets, listed_all = candidates.sets, not work.is_over()
    count = min(count, len(sets))
    rows, greedy, bound = _greedy(candidates, measure, count, work)
    rows, harm = _swapped(sets, measure, rows, greedy, work)
    method = "greedy"
    if harm < bound * (1 - TIE) and not work.is_over():
        steps = comb(len(sets), count) * int(measure.steps + _STEPS_TO_UNITE)
        affordable = steps <= MOST_STEPS * (1 if not work.has_limit else 10)
        solved: tuple[list[int], float] | None
        if affordable and measure.name in ("pairs", "mean-flow"):
            method, solved = "enumeration", _enumerated(sets, measure, count, work)
        else:
            method, solved = "integer program", solve_attacks(sets, measure, count, rows, work)
        if solved is None:
            method = "greedy"
        else:
            rival = float(measure.harm(united(sets, np.array([solved[0]]), measure))[0])
            rows, harm = (solved[0], rival) if rival > harm * (1 + TIE) else (rows, harm)
            bound = min(bound, solved[1])
    return Attack(rows, harm, max(bound if listed_all else measure.intact, harm), method, greedy)


def united(sets: LinkSets, choices: Ints, measure: Measure) -> LinkSets:
    """For each row of choices, the union of those sets."""
    taken = sets.take(choices.ravel())
    return sets_of_entries(rows_of(taken.starts) // choices.shape[1], taken.links, len(choices), len(measure.capacity))


def _with_each(sets: LinkSets, measure: Measure, rows: list[int], work: Work) -> Floats:
    choices = np.column_stack([np.tile(np.array(rows, np.int64), (len(sets), 1)), np.arange(len(sets))])
    return measure.harm_in_time(united(sets, choices, measure), work)


def _greedy(candidates: Places, measure: Measure, count: int, work: Work) -> tuple[list[int], float, float]:
    """Lost capacity is submodular: no `count` sets add more to any choice than the largest single gains together."""
    rows, harm, bound = list[int](), 0.0, measure.intact
    while len(rows) < count and (not rows or harm < measure.intact):
        harms = _with_each(candidates.sets, measure, rows, work) if rows else candidates.harm.copy()
        if measure.name == "capacity" and not np.isnan(harms).any():
            bound = min(bound, harm + float(np.sort(harms - harm)[-count:].sum()))
        harms[rows] = np.nan
        if np.isnan(harms).all():
            break
        rows.append(int(np.nanargmax(harms)))
        harm = float(harms[rows[-1]])
    return rows, harm, bound


def _swapped(sets: LinkSets, measure: Measure, rows: list[int], harm: float, work: Work) -> tuple[list[int], float]:
    """Move each disaster in turn to its best place, until none gains."""
    unmoved = 1
    while unmoved < len(rows) and not work.is_over():
        harms = _with_each(sets, measure, rows[1:], work)
        best = int(np.nanargmax(harms))
        if harms[best] > harm * (1 + TIE):
            rows, harm, unmoved = [*rows[1:], best], float(harms[best]), 1
        else:
            rows, unmoved = [*rows[1:], rows[0]], unmoved + 1
    return rows, harm


def _enumerated(sets: LinkSets, measure: Measure, count: int, work: Work) -> tuple[list[int], float]:
    """The best of all choices, and a bound that is infinite if time ran out."""

    def best_from(first: int) -> tuple[float, list[int], bool]:
        others, best = combinations(range(first + 1, len(sets)), count - 1), (-1.0, [first])
        while batch := list(islice(others, measure.sets_per_chunk)):
            if work.is_over():
                return *best, False
            rest = np.fromiter(chain.from_iterable(batch), np.int64).reshape(len(batch), count - 1)
            choices = np.column_stack([np.full(len(batch), first), rest])
            harms = measure.harm(united(sets, choices, measure))
            if harms.max() > best[0]:
                best = float(harms.max()), choices[harms.argmax()].tolist()
        return *best, True

    answers = work.map("Trying every combination", best_from, range(len(sets) - count + 1), anytime=True)
    harm, rows, _ = max(answers, key=lambda answer: answer[0])
    return rows, harm if all(finished for _, _, finished in answers) else np.inf
