"""Cuts by tolls: a toll on each upgrade, and the least total toll, the *shortfall*, of any plan that meets a demand.

The weights a ≤ b of a pair that meets its target lie under a convex curve, and so under one of a few chords:
a + slope × b ≤ allowance. Times any positive scale, that adds up link by link. Let each link of a pair pay its weight
as it is, or else its upgraded weight and its toll, whichever is less. What the pair pays beyond the allowance is then
at most the tolls of the plan, and the pair search finds the least of that over all pairs. A link that alone outweighs
what a chord allows the lighter path has no choice but to pay its toll. Any tolls and scales give a valid cut. They are
tuned against a fractional plan by gradient steps on the demand's cache.
"""

from typing import NamedTuple

import numpy as np

from sharedrisk.planning.pair_cache import Store, shelve_found, to_front
from sharedrisk.planning.pairs import FOUND, NONE, Ground, find_pair
from sharedrisk.runtime.arrays import Floats, SmallInts
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import FIRST, unsigned
from sharedrisk.runtime.references import by_reference

_MOST_CHORDS = 8
_CHORD_RATIO = 1.5
"""Of the heavier path's weights at the two ends of a chord."""
_MOST_SEARCHES = 20
_TUNED_SEARCHES = 3
_STEPS = 5
_TUNED_SLOTS = 24
_TOLL_RATE = 0.15
_SCALE_RATE = 0.05
_SOFTNESS = 0.05
"""Pairs that fall short by about this part more than the best still pull on the tolls."""
_CLAIMED = 0.99
"""The part of the cache's shortfall that is put to the proof, which is much quicker than for all of it."""


class Tolls(NamedTuple):
    """One demand's tolls by link, and its chords."""

    toll: Floats
    slope: Floats
    allowance: Floats
    light: Floats
    """The most that the lighter path weighs under each chord."""
    scale: Floats


class Ledger(NamedTuple):
    """Room for tuning the tolls of any demand."""

    pays: Floats
    """By link, and then by chord for the first side and again for the second."""
    sums: Floats
    """The same by path, for one pair."""
    short: Floats
    """By slot, by which of its paths is the first side, and by chord."""
    least: Floats
    """By chord."""
    bought: Floats
    """By link: how much the pairs that fall least short pay its toll."""


def new_ledger(links: int, slots: int) -> Ledger:
    chords = _MOST_CHORDS
    shapes = (links, 2 * chords), (2, 2 * chords), (slots, 2, chords), (chords,), (links,)
    return Ledger(*(np.zeros(shape) for shape in shapes))


def new_tolls(ground: Ground, demand: int, heaviest: float) -> Tolls:
    """Chords from where both paths weigh the same to where one weighs `heaviest`. Beyond that, one level line."""
    limit = ground.limit[demand]
    level = -np.log1p(-np.sqrt(limit))
    span = max(heaviest / level, 1.1)
    heavy = level * np.geomspace(1, span, min(int(np.log(span) / np.log(_CHORD_RATIO)) + 2, _MOST_CHORDS))
    light = -np.log1p(limit / np.expm1(-heavy))
    slope = np.append(np.maximum(-np.diff(light) / np.diff(heavy), 0), 0)
    return Tolls(
        0.7 * (ground.before - ground.after), slope, light + slope * heavy, light * (1 + 1e-9), np.ones(len(slope))
    )


@kernel
def find_shortfall(whole: Store, own: Tolls, space: Ledger, shares: Floats, demand: int, part: float) -> float:
    """A proven shortfall of which the tolls of `shares` make up less than `part`; or else 0. The cache needs a pair."""
    store, tolls, ledger = by_reference(whole), by_reference(own), by_reference(space)
    for search in range(_MOST_SEARCHES):
        for _ in range(_STEPS if search < _TUNED_SEARCHES else 0):
            _tune(store, tolls, ledger, shares, demand)
        least = _reckon(store, tolls, ledger, demand, len(ledger.short))
        shortfall, paid = _CLAIMED * least, 0.0
        _bring_forward(store, tolls, ledger, demand, len(ledger.short), least * (1 + _SOFTNESS))
        for link in range(len(shares)):
            paid += min(tolls.toll[link], shortfall) * shares[link]
        # A tiny shortfall could be rounding error.
        if not (shortfall > 1e-5 * tolls.allowance[0] and paid < part * shortfall):
            break
        outcome = _refute(store, tolls, ledger, demand, shortfall)
        if outcome == NONE:
            return shortfall
        if outcome != FOUND or not shelve_found(store, demand):
            break
    return 0.0


@helper
def _refute(store: Store, tolls: Tolls, ledger: Ledger, demand: int, shortfall: float) -> int:
    """Search for a pair that falls less short, under the likeliest chord first."""
    ground = store.ground
    for _ in range(len(tolls.slope)):
        chord = FIRST
        for other in range(len(tolls.slope)):
            if ledger.least[other] < ledger.least[chord]:
                chord = other
        ledger.least[chord] = np.inf
        for link in range(len(tolls.toll)):
            ground.weight[link] = ledger.pays[link, chord]
            ground.second_weight[link] = ledger.pays[link, _MOST_CHORDS + chord]
        limit = shortfall + tolls.scale[chord] * tolls.allowance[chord]
        outcome = find_pair(ground, store.room, demand, FIRST, limit, np.False_)
        if outcome != NONE:
            return outcome
    return NONE


@helper
def _reckon(store: Store, tolls: Tolls, ledger: Ledger, demand: int, slots: int) -> float:
    """Fill in the ledger, and return the least shortfall in the first slots of the cache."""
    ground, pair_cache, pays, short = store.ground, store.pair_cache, ledger.pays, ledger.short
    chords, sums = len(tolls.slope), ledger.sums
    for link in range(len(tolls.toll)):
        before, after, toll = ground.before[link], ground.after[link], tolls.toll[link]
        for chord in range(chords):
            rate, second = tolls.scale[chord], tolls.scale[chord] * tolls.slope[chord]
            pays[link, chord] = min(rate * before if before <= tolls.light[chord] else np.inf, rate * after + toll)
            pays[link, _MOST_CHORDS + chord] = min(second * before, second * after + toll)
    for chord in range(chords):
        ledger.least[chord] = 1e300
    least = np.inf
    for slot in range(slots):
        pair = np.int64(pair_cache.slots[demand, slot])
        for path in range(2):
            if pair >= 0:
                first, last = pair_cache.start[2 * pair + path], pair_cache.start[2 * pair + path + 1]
                _add_up(pays, pair_cache.links[first:last], sums[path])
            else:
                for lane in range(2 * _MOST_CHORDS):
                    sums[path, lane] = np.inf
        for chord in range(chords):
            for path in range(2):
                paid = sums[path, chord] + sums[1 - path, _MOST_CHORDS + chord]
                short[slot, path, chord] = paid - tolls.scale[chord] * tolls.allowance[chord]
                ledger.least[chord] = min(ledger.least[chord], short[slot, path, chord])
            least = min(least, ledger.least[chord])
    return least


@helper
def _add_up(pays: Floats, links: SmallInts, sums: Floats) -> None:
    """Four lanes at a time, which stay in a register."""
    for lane in range(0, 2 * _MOST_CHORDS, 4):
        a = b = c = d = 0.0
        for link in links:
            row = pays[unsigned(link)]
            a, b, c, d = a + row[lane], b + row[lane + 1], c + row[lane + 2], d + row[lane + 3]
        sums[lane], sums[lane + 1], sums[lane + 2], sums[lane + 3] = a, b, c, d


@helper
def _tune(store: Store, tolls: Tolls, ledger: Ledger, shares: Floats, demand: int) -> None:
    """Raise the tolls of the links that the best pairs buy more of than the plan does, and lower the others."""
    ground, least = store.ground, _reckon(store, tolls, ledger, demand, FIRST + _TUNED_SLOTS)
    softness = _SOFTNESS * max(least, 0.3 * np.sqrt(ground.limit[demand]))
    total = mean = top = 0.0
    for link in range(len(shares)):
        ledger.bought[link] = 0.0
    for chord in range(len(tolls.slope)):
        pull = np.exp((least - ledger.least[chord]) / softness)
        pull *= _tune_chord(store, tolls, ledger, demand, chord, softness, pull)
        total, mean = total + pull, mean + pull * tolls.scale[chord]
    for chord in range(len(tolls.slope)):
        tolls.scale[chord] = min(max(tolls.scale[chord] * total / mean, 0.05), 20.0)
        top = max(top, tolls.scale[chord])
    for link in range(len(shares)):
        gain = ground.before[link] - ground.after[link]
        toll = tolls.toll[link] * total / mean + _TOLL_RATE * gain * (ledger.bought[link] / total - shares[link])
        tolls.toll[link] = min(max(toll, 0.0), max(top * gain, least))
    _bring_forward(store, tolls, ledger, demand, FIRST + _TUNED_SLOTS, least + softness)


@helper
def _bring_forward(store: Store, tolls: Tolls, ledger: Ledger, demand: int, slots: int, below: float) -> None:
    """The pairs that fall least short."""
    for slot in range(slots):
        for chord in range(len(tolls.slope)):
            if min(ledger.short[slot, 0, chord], ledger.short[slot, 1, chord]) < below:
                to_front(store.pair_cache.slots[demand], slot)
                break


@helper
def _tune_chord(
    store: Store, tolls: Tolls, ledger: Ledger, demand: int, chord: int, softness: float, pull: float
) -> float:
    """Note what a chord's best pairs buy, and raise its scale if they still weigh too much. Returns their mass."""
    ground, pair_cache, mass, weight = store.ground, store.pair_cache, 0.0, 0.0
    for entry in range(2 * _TUNED_SLOTS):
        above = (ledger.short[entry >> 1, entry & 1, chord] - ledger.least[chord]) / softness
        if above > 4:
            continue
        part = np.exp(-above)
        mass += part
        for side in range(2):
            path = 2 * pair_cache.slots[demand, entry >> 1] + (side ^ (entry & 1))
            slope = tolls.slope[chord] if side else 1.0
            for position in range(pair_cache.start[path], pair_cache.start[path + 1]):
                link = pair_cache.links[position]
                gain = slope * (ground.before[link] - ground.after[link])
                worth = tolls.scale[chord] * gain
                buys = min(max(0.5 + 5 * (worth - tolls.toll[link]) / (worth + 1e-300), 0.0), 1.0) if worth else 0.0
                buys = buys if side or ground.before[link] <= tolls.light[chord] else 1.0
                ledger.bought[link] += pull * part * buys
                weight += part * (slope * ground.before[link] - buys * gain)
    tolls.scale[chord] *= np.exp(_SCALE_RATE * min(weight / mass / tolls.allowance[chord] - 1, 1.0))
    return mass
