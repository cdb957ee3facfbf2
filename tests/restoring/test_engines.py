"""Orders of repair against trying every order, and calendars against looking at every hour."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sharedrisk.restoring import bounds
from sharedrisk.restoring.calendar import Circuits, Slot, effects
from sharedrisk.restoring.losses import Waiting, losses_of
from sharedrisk.restoring.mending import mend
from sharedrisk.runtime.work import Work

SEEDS = st.integers(0, 2**32)


def some(rng, count, most):
    return frozenset(rng.choice(count, rng.integers(1, min(most, count) + 1), replace=False).tolist())


def event(rng, count, circuits, has_money):
    hours = rng.choice([rng.integers(1, 4, count), rng.uniform(2, 40, count)]).astype(float)
    waiting = []
    for _ in range(circuits):
        ways = [some(rng, count, 3) for _ in range(rng.integers(1, 3))]
        credits = [(float(rng.uniform(0, hours.sum() / 2)), float(rng.integers(1, 9))) for _ in range(2 * has_money)]
        waiting.append(Waiting(ways, float(rng.integers(1, 6)), has_money * float(rng.choice([0, 0, 0.5])), credits))
    return hours, waiting


def plain_loss(hours, waiting, order, crews):
    free, ends = [0.0] * crews, {}
    for repair in order:
        free.sort()
        free[0] = ends[repair] = free[0] + hours[repair]
    money = lost = 0
    for ways, weight, hourly, credits in waiting:
        back = min(max(ends[repair] for repair in way) for way in ways)
        money += hourly * back + sum(credit for after, credit in credits if back > after)
        lost += weight * back
    return round(money, 7), lost


@given(SEEDS, st.booleans())
def test_orders_agree_with_trying_every_order(seed, has_money):
    rng = np.random.default_rng(seed)
    count, crews = int(rng.integers(1, 7)), int(rng.integers(1, 4))
    hours, waiting = event(rng, count, rng.integers(1, 9), has_money)
    tried = [plain_loss(hours, waiting, order, crews) for order in permutations(range(count))]
    found = mend(hours, waiting, np.ones(count), crews, Work(1), seed)
    assert found.optimal
    assert (found.best.lost_money, found.best.lost_hours) == pytest.approx(min(tried))
    for one, other in combinations(range(count), 2):
        best = found.best
        assert best.crew[one] != best.crew[other] or max(best.start[[one, other]]) >= min(best.end[[one, other]])
    # The dynamic program alone, with no good order to start from.
    losses, least = losses_of(hours, waiting, 1.0, 0.0), min(lost for _, lost in tried)
    order, _ = bounds.better_order(losses, min(crews, count), np.inf, Work(1))
    assert plain_loss(hours, waiting, order, crews)[1] == pytest.approx(least)
    assert bounds.lower_bound(losses, crews, Work(1)) <= least * (1 + 1e-9)
    assert bounds.lower_bound(losses_of(hours, waiting, 0.0, 1.0), crews, Work(1)) <= min(tried)[0] + 1e-6


def test_a_narrow_beam_claims_no_more_than_it_has_shown(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_STATES", 1)
    gaps = []
    for seed in range(20):
        hours, waiting = event(np.random.default_rng(seed), 6, 12, False)
        least = min(plain_loss(hours, waiting, order, 2)[1] for order in permutations(range(6)))
        order, others = bounds.better_order(losses_of(hours, waiting, 1.0, 0.0), 2, np.inf, Work(1))
        gaps.append(least - min(others, np.inf if order is None else plain_loss(hours, waiting, order, 2)[1]))
    assert min(gaps) > -1e-6
    assert max(gaps) > 1


@pytest.mark.parametrize("crews", [1, 2, 3, 5])
@pytest.mark.parametrize("has_money", [False, True])
def test_a_dozen_breaks_are_proven(crews, has_money):
    rng = np.random.default_rng(crews)
    waiting = event(rng, 12, 60, has_money)[1]
    assert mend(rng.uniform(2, 40, 12), waiting, np.ones(12), crews, Work(1)).optimal


def test_many_breaks_get_a_bound_and_beat_the_quickest_first():
    hours, waiting = event(np.random.default_rng(1), 40, 200, False)
    found = mend(hours, waiting, np.ones(40), 3, Work(1))
    assert not found.optimal
    assert 0.3 * found.best.lost_hours < found.least_hours < found.best.lost_hours < found.quickest_first.lost_hours


def calendar(rng, movable):
    routes = [[sorted(some(rng, 8, 3)) for _ in range(rng.integers(1, 4))] for _ in range(10)]
    slots = []
    for _ in range(rng.integers(1, 7)):
        start = int(rng.integers(12))
        slots.append(Slot(sorted(some(rng, 8, 2)), start, start + int(rng.integers(1, 7))))
    if movable:
        slots.append(Slot(sorted(some(rng, 8, 2)), 2, 16, int(rng.integers(1, 7))))
    return routes, slots


def paths_left(paths, slots):
    return sum(all(link not in slot.links for slot in slots for link in path) for path in paths)


@given(SEEDS)
def test_windows_agree_with_looking_at_every_hour(seed):
    routes, slots = calendar(np.random.default_rng(seed), False)
    found, _ = effects(Circuits(routes, 8), np.ones(10), slots)
    for window, (slot, effect) in enumerate(zip(slots, found, strict=True)):
        down, exposed, rivals = set(), set(), set()
        for hour in range(slot.start, slot.end):
            active = [n for n, other in enumerate(slots) if other.start <= hour < other.end]
            for row, paths in enumerate(routes):

                def left(windows, paths=paths):
                    return paths_left(paths, [slots[n] for n in windows])

                down |= {row} if not left(active) else set()
                exposed |= {row} if left(active) == 1 < len(paths) else set()
                for group in (group for size in (2, 3) for group in combinations(active, size) if window in group):
                    if not left(group) and all(map(left, combinations(group, len(group) - 1))):
                        rivals |= set(group) - {window}
        assert (set(effect.down), set(effect.unprotected), set(effect.collides_with)) == (down, exposed - down, rivals)


@given(SEEDS)
def test_work_that_may_move_takes_the_first_slot_that_harms_least(seed):
    rng = np.random.default_rng(seed)
    (routes, (*fixed, free)), weights = calendar(rng, True), rng.integers(1, 5, 10).astype(float)

    def harm(start):
        slots = [*fixed, Slot(free.links, start, start + free.lasts)]
        hours = ([slot for slot in slots if slot.start <= hour < slot.end] for hour in range(20))
        return sum(weights @ [not paths_left(paths, active) for paths in routes] for active in hours)

    found, _ = effects(Circuits(routes, 8), weights, [*fixed, free])
    assert found[-1].start == min(range(2, 17 - free.lasts), key=harm)
