"""What an order of repairs loses, while circuits wait for one of their paths to be whole.

For identical crews some order, with each repair given to the first free crew, is optimal (list scheduling).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sharedrisk.runtime.arrays import Floats, Ints, starts_of
from sharedrisk.runtime.jit import kernel


class Waiting(NamedTuple):
    """A circuit that is down."""

    ways: Sequence[frozenset[int]]
    """For each of its paths, the repairs that it needs."""
    weight: float = 1.0
    hourly_cost: float = 0.0
    credits: Sequence[tuple[float, float]] = ()
    """Hours, and the money that an outage longer than those adds."""


class Losses(NamedTuple):
    """Circuits that wait for the same repairs are one group. Each `_start` is that of a ragged array."""

    hours: Floats
    """By repair."""
    way_start: Ints
    repair_start: Ints
    repairs: Ints
    slope: Floats
    """By group: its loss in an hour."""
    step_start: Ints
    step_hours: Floats
    step_loss: Floats


def losses_of(hours: Floats, waiting: Iterable[Waiting], per_weight: float, per_money: float) -> Losses:
    """With so much loss for an hour of unit weight, and for a unit of money."""
    slopes = defaultdict[tuple[tuple[int, ...], ...], float](float)
    steps = defaultdict[tuple[tuple[int, ...], ...], dict[float, float]](lambda: defaultdict(float))
    for ways, weight, hourly_cost, credits in waiting:
        key = tuple(sorted({tuple(sorted(way)) for way in ways if not any(other < way for other in ways)}))
        slopes[key] += per_weight * weight + per_money * hourly_cost
        for after, money in credits if per_money else ():
            steps[key][after] += per_money * money
    all_ways = list(chain.from_iterable(slopes))
    return Losses(
        np.array(hours, np.float64),
        starts_of(map(len, slopes)),
        starts_of(map(len, all_ways)),
        np.fromiter(chain.from_iterable(all_ways), np.int64),
        np.fromiter(slopes.values(), np.float64),
        starts_of(len(steps[key]) for key in slopes),
        np.array([after for key in slopes for after in steps[key]], np.float64),
        np.array([loss for key in slopes for loss in steps[key].values()], np.float64),
    )


def timetable(hours: Floats, order: Sequence[int] | Ints, crews: int) -> tuple[Ints, Floats]:
    """By repair: its crew, and when it starts."""
    free, crew, start = np.zeros(crews), np.zeros(len(hours), np.int64), np.zeros(len(hours))
    for repair in order:
        crew[repair] = first = free.argmin()
        start[repair] = free[first]
        free[first] += hours[repair]
    return crew, start


def loss_of(losses: Losses, order: Ints, crews: int) -> float:
    return float(_loss(losses, order, np.empty(crews), np.empty(len(losses.hours))))


@kernel
def _loss(losses: Losses, order: Ints, free: Floats, ends: Floats) -> float:
    for crew in range(len(free)):
        free[crew] = 0.0
    for repair in order:
        first = 0
        for crew in range(1, len(free)):
            if free[crew] < free[first]:
                first = crew
        free[first] += losses.hours[repair]
        ends[repair] = free[first]
    total = 0.0
    for group in range(len(losses.slope)):
        back = np.inf
        for way in range(losses.way_start[group], losses.way_start[group + 1]):
            whole = 0.0
            for entry in range(losses.repair_start[way], losses.repair_start[way + 1]):
                whole = max(whole, ends[losses.repairs[entry]])
            back = min(back, whole)
        total += losses.slope[group] * back
        for step in range(losses.step_start[group], losses.step_start[group + 1]):
            if back > losses.step_hours[step]:
                total += losses.step_loss[step]
    return total


@kernel
def improve(losses: Losses, order: Ints, moves: Ints, trial: Ints, free: Floats, ends: Floats) -> None:
    """Local search. A move takes a run of repairs from one place to another, and stays unless it loses more."""
    least = _loss(losses, order, free, ends)
    for move in range(len(moves)):
        first, middle, last = moves[move, 0], moves[move, 1], moves[move, 2]
        for place in range(len(order)):
            if first <= place < last:
                trial[place] = order[first + (place + middle - 2 * first) % (last - first)]
            else:
                trial[place] = order[place]
        loss = _loss(losses, trial, free, ends)
        if loss <= least:
            least = loss
            for place in range(first, last):
                order[place] = trial[place]
