"""The order of repairs that loses least."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sharedrisk.restoring.bounds import MOST_EXACT, better_order, lower_bound
from sharedrisk.restoring.losses import Losses, Waiting, improve, loss_of, losses_of, timetable
from sharedrisk.runtime.arrays import Floats, Ints, rows_of
from sharedrisk.runtime.work import Work

_TIE = 1e-7
"""Where money decides, hours count for this share of it."""
_STEPS, _ROUNDS = 1_000_000_000, 20
_MOVES_A_PAIR = 10


class Timetable(NamedTuple):
    crew: Ints
    start: Floats
    end: Floats
    """These three are by repair."""
    restored: Floats
    """By circuit."""
    lost_hours: float
    lost_money: float


class Mending(NamedTuple):
    best: Timetable
    quickest_first: Timetable
    least_hours: float
    """No order that loses as little money loses fewer weighted hours."""
    least_money: float
    optimal: bool


def timetable_of(hours: Floats, waiting: Sequence[Waiting], order: Sequence[int] | Ints, crews: int) -> Timetable:
    crew, start = timetable(hours, order, crews)
    ends = (start + hours).tolist()
    back = [min(max(ends[repair] for repair in way) for way in each.ways) for each in waiting]
    pairs = list(zip(waiting, back, strict=True))
    money = sum(each.hourly_cost * at + sum(sum_ for after, sum_ in each.credits if at > after) for each, at in pairs)
    return Timetable(crew, start, start + hours, np.array(back), sum(each.weight * at for each, at in pairs), money)


def mend(hours: Floats, waiting: Sequence[Waiting], gains: Floats, crews: int, work: Work, seed: int = 0) -> Mending:
    """By money, and then by weighted hours. Repairs that bring no circuit back come last, by `gains` for their time."""
    crews = max(min(crews, len(hours)), 1)
    quickest = timetable_of(hours, waiting, np.argsort(hours, kind="stable"), crews)
    if not waiting or crews == len(hours):
        best = timetable_of(hours, waiting, np.argsort(-gains / hours, kind="stable"), crews)
        return Mending(best, quickest, best.lost_hours, best.lost_money, True)
    useful = sorted({repair for each in waiting for way in each.ways for repair in way})
    number = {repair: position for position, repair in enumerate(useful)}
    own = [each._replace(ways=[frozenset(map(number.__getitem__, way)) for way in each.ways]) for each in waiting]
    money = sum(each.hourly_cost * hours.sum() + sum(sum_ for _, sum_ in each.credits) for each in waiting)
    per_weight = _TIE * money / (quickest.lost_hours or 1) if money else 1.0
    losses = losses_of(hours[useful], own, per_weight, 1.0)
    order, bound = _searched(losses, crews, work, seed), 0.0
    if len(useful) <= MOST_EXACT:
        better, bound = better_order(losses, crews, loss_of(losses, order, crews), work)
        order = order if better is None else better
    is_proven = bool(bound >= loss_of(losses, order, crews) * (1 - 1e-12))
    best = timetable_of(hours, waiting, _tidied(hours, waiting, [useful[n] for n in order], gains, crews), crews)
    if is_proven:
        return Mending(best, quickest, best.lost_hours, best.lost_money, True)
    least_hours = max(lower_bound(losses_of(hours[useful], own, 1.0, 0.0), crews, work), 0.0 if money else bound)
    least_money = lower_bound(losses_of(hours[useful], own, 0.0, 1.0), crews, work) if money else 0.0
    least_hours, least_money = min(least_hours, best.lost_hours), min(least_money, best.lost_money)
    is_proven = least_hours >= best.lost_hours * (1 - 1e-9) and least_money >= best.lost_money * (1 - 1e-9)
    return Mending(best, quickest, least_hours, least_money, is_proven)


def _searched(losses: Losses, crews: int, work: Work, seed: int) -> Ints:
    count, generator = len(losses.hours), np.random.default_rng(seed)
    users = np.bincount(losses.repairs, losses.slope[rows_of(losses.way_start)][rows_of(losses.repair_start)], count)
    starts = [_by_ratio(losses), np.argsort(losses.hours, kind="stable"), np.argsort(-users, kind="stable")]
    order = min(starts, key=lambda each: loss_of(losses, each, crews))
    effort = len(losses.repairs) + len(losses.step_hours) + count * crews
    size = min(_STEPS // effort, _MOVES_A_PAIR * count**2) // _ROUNDS + 1
    for _ in range(_ROUNDS):
        if count < 2 or work.is_over():
            break
        first = generator.integers(count - 1, size=size)
        last = np.minimum(first + 2 + (count ** generator.random(size)).astype(np.int64) - 1, count)
        run = np.minimum(generator.geometric(0.7, size), last - first - 1)
        moves = np.column_stack([first, np.where(generator.random(size) < 0.5, first + run, last - run), last])
        improve(losses, order, moves, order.copy(), np.empty(crews), np.empty(count))
    return order


def _by_ratio(losses: Losses) -> Ints:
    """Smith's rule: next comes the repair of most worth for its time. A circuit's worth is shared by what it lacks."""
    way_of, group_of, count = rows_of(losses.repair_start), rows_of(losses.way_start), len(losses.hours)
    worth = losses.slope + np.bincount(rows_of(losses.step_start), losses.step_loss, len(losses.slope)) / (
        losses.hours.sum()
    )
    hours, order = losses.hours.copy(), []
    for _ in range(count):
        left = np.add.reduceat(hours[losses.repairs], losses.repair_start[:-1])
        nearest = np.minimum.reduceat(left, losses.way_start[:-1])[group_of]
        per_hour = np.where(nearest > 0, worth[group_of] * nearest / np.maximum(left, 1e-100) ** 2, 0)
        repair = int(np.where(hours > 0, np.bincount(losses.repairs, per_hour[way_of], count), -1).argmax())
        hours[repair] = 0.0
        order.append(repair)
    return np.array(order, np.int64)


def _tidied(hours: Floats, waiting: Sequence[Waiting], order: list[int], gains: Floats, crews: int) -> list[int]:
    """Every repair, with those first that make some circuit's first whole path. That delays no circuit."""
    ends = (timetable(hours, order, crews)[1] + hours).tolist()
    needed = set[int]().union(*(min(each.ways, key=lambda way: max(ends[n] for n in way)) for each in waiting))
    rest = np.argsort(-gains / hours, kind="stable").tolist()
    return [repair for repair in order if repair in needed] + [repair for repair in rest if repair not in needed]
