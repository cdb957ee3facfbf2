"""Each demand's cache of pairs that have served it, and the kernels that try a plan against the cached pairs.

Whether two paths keep their distance does not depend on the plan, so a pair that was found once stays of use.
"""

from typing import NamedTuple

import numpy as np

from sharedrisk.planning.pairs import DOUBTS, FOUND, UNDECIDED, Ground, PairWorkspace, find_pair
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import FIRST, unsigned
from sharedrisk.runtime.references import by_reference


class PairCache(NamedTuple):
    """Path 2p and path 2p + 1 make pair p. Pairs are only ever added, so their numbers last."""

    slots: SmallInts
    """By demand: its pairs, the last used first, and -1 in empty slots."""
    pairs: Ints
    """One number: how many there are."""
    start: Ints
    links: SmallInts
    """Of each path, those that gain most from an upgrade first."""
    base: Floats
    """By path: the weight of the disasters that hit it and not its partner."""
    limit: Floats
    """By pair: the most that the product of shares may be, once disasters that hit both have had their due."""


class Store(NamedTuple):
    ground: Ground
    room: PairWorkspace
    pair_cache: PairCache


@helper
def weight_of_path(store: Store, path: int | np.int64) -> float:
    pair_cache, weight = store.pair_cache, store.ground.weight
    total = pair_cache.base[path]
    for position in range(unsigned(pair_cache.start[path]), unsigned(pair_cache.start[path + 1])):
        total += weight[unsigned(pair_cache.links[position])]
    return total


@helper
def within(one: float, other: float, limit: float) -> bool:
    """Whether paths of these weights meet a limit. A share lies between w − w²/2 and w, which mostly decides it."""
    if one * other * (1 - 0.5 * (one + other)) > limit:
        return False
    return one * other <= limit or np.expm1(-one) * np.expm1(-other) <= limit


@helper
def to_front(slots: SmallInts, slot: int) -> None:
    pair = slots[slot]
    for place in range(slot, 0, -1):
        slots[place] = slots[place - 1]
    slots[0] = pair


@helper
def shelve_found(store: Store, demand: int) -> bool:
    """Put the pair just found in front, at the price of the one longest unused. False if there is no space."""
    pair_cache, ground, found = store.pair_cache, store.ground, store.room.found
    pair, links = pair_cache.pairs[0], pair_cache.links
    if pair == len(pair_cache.limit) or pair_cache.start[2 * pair] + found[0, 0] + found[1, 0] > len(links):
        store.room.tally[DOUBTS] += 1
        return False
    for side in range(2):
        first = pair_cache.start[2 * pair + side]
        for step in range(found[side, 0]):
            link, place = found[side, step + 1], first + step
            gain = ground.before[link] - ground.after[link]
            while place > first and ground.before[links[place - 1]] - ground.after[links[place - 1]] < gain:
                links[place] = links[place - 1]
                place -= 1
            links[place] = link
        pair_cache.start[2 * pair + side + 1], pair_cache.base[2 * pair + side] = first + found[side, 0], 0.0
    pair_cache.limit[pair] = ground.limit[demand]
    pair_cache.pairs[0] += 1
    pair_cache.slots[demand, -1] = pair
    to_front(pair_cache.slots[demand], pair_cache.slots.shape[1] - 1)
    return True


@helper
def serve(store: Store, demand: int, search: bool | np.bool_) -> int:
    """Bring to the front a pair that meets the demand: from its cache, or else from a search if that is allowed."""
    slots = store.pair_cache.slots[demand]
    for slot in range(len(slots)):
        pair = np.int64(slots[slot])
        if pair < 0:
            break
        if within(weight_of_path(store, 2 * pair), weight_of_path(store, 2 * pair + 1), store.pair_cache.limit[pair]):
            to_front(slots, slot)
            return FOUND
    if not search:
        return UNDECIDED
    outcome = find_pair(store.ground, store.room, demand, FIRST, store.ground.limit[demand], np.False_)
    return UNDECIDED if outcome == FOUND and not shelve_found(store, demand) else outcome


@kernel
def sift(whole: Store, demands: Ints, search: bool, most: int, unmet: Ints) -> int:
    """List the demands that the plan is not known to meet, up to `most` of them, and return their number."""
    store, count = by_reference(whole), 0
    for demand in demands:
        if count < most and serve(store, demand, search) != FOUND:
            unmet[count] = demand
            count += 1
    return count


@kernel
def shelve_safest(whole: Store, demands: Ints) -> None:
    """Bring each demand's safest pair to the front."""
    store = by_reference(whole)
    for demand in demands:
        slots, least, best = store.pair_cache.slots[demand], 1.0, FIRST
        for slot in range(len(slots)):
            pair = np.int64(slots[slot])
            if pair >= 0:
                down = np.expm1(-weight_of_path(store, 2 * pair)) * np.expm1(-weight_of_path(store, 2 * pair + 1))
                if down < least:
                    least, best = down, slot
        to_front(slots, best)
        if least > 0 and find_pair(store.ground, store.room, demand, FIRST, least * (1 - 1e-12), np.True_) == FOUND:
            shelve_found(store, demand)


@kernel
def prune(whole: Store, demands: Ints, links: Ints, search: bool, culprit: Ints, plan: Flags) -> None:
    """Drop from a plan, in turn, each of these links that no demand needs.

    `culprit` remembers for each link the demand that last needed it, which is asked first.
    """
    store = by_reference(whole)
    ground = store.ground
    for link in links:
        ground.weight[link] = ground.before[link]
        outcome = FOUND if culprit[link] < 0 else serve(store, culprit[link], search)
        for demand in demands:
            if outcome != FOUND:
                break
            outcome = serve(store, demand, search)
            if outcome != FOUND:
                culprit[link] = demand
        if outcome == FOUND:
            plan[link] = False
        else:
            ground.weight[link] = ground.after[link]


@kernel
def add_gains(whole: Store, demands: Ints, worth: Floats, power: float, best: Floats, gains: Floats) -> None:
    """For each link, sum the part of the way to its target that an upgrade would take each of these unmet demands.

    The way is measured in nines, and each part is raised to `power`.
    """
    store = by_reference(whole)
    pair_cache, ground = store.pair_cache, store.ground
    for demand in demands:
        now = np.inf
        for link in range(len(best)):
            best[link] = np.inf
        for number in pair_cache.slots[demand]:
            pair = np.int64(number)
            if pair < 0 or pair_cache.limit[pair] <= 0:
                continue
            one, other = weight_of_path(store, 2 * pair), weight_of_path(store, 2 * pair + 1)
            now = min(now, one * other / pair_cache.limit[pair])
            for path in range(2 * pair, 2 * pair + 2):
                scale = other / pair_cache.limit[pair]
                for position in range(pair_cache.start[path], pair_cache.start[path + 1]):
                    link = unsigned(pair_cache.links[position])
                    if (one - (ground.before[link] - ground.after[link])) * scale >= now:
                        break
                    best[link] = min(best[link], (one - (ground.weight[link] - ground.after[link])) * scale)
                one, other = other, one
        way = np.log(now)
        for link in range(len(best)):
            if best[link] < now * (1 - 1e-9) and way > 0:
                part = 1 - np.log(best[link]) / way if best[link] > 1 else 1.0
                gains[link] += worth[demand] * (part if power == 1 else part**power)


@kernel
def add_losses(whole: Store, demands: Ints, worth: Floats, losses: Floats) -> None:
    """For each upgraded link, sum the worth of those of these met demands whose cached pairs would fail without it."""
    store = by_reference(whole)
    pair_cache, ground = store.pair_cache, store.ground
    for demand in demands:
        serve(store, demand, np.False_)
        pair = np.int64(pair_cache.slots[demand, 0])
        for position in range(pair_cache.start[2 * pair], pair_cache.start[2 * pair + 2]):
            link = pair_cache.links[position]
            if ground.weight[link] < ground.before[link]:
                ground.weight[link] = ground.before[link]
                if serve(store, demand, np.False_) != FOUND:
                    losses[link] += worth[demand]
                ground.weight[link] = ground.after[link]
