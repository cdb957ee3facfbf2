"""The events that hit a circuit, with those merged that act alike: they are one *kind*.

A kind's key holds its mask; then 1 for disasters, or 2 more than the row of one link's cuts; then its class of repair.
"""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths, alike_first, mark_hits, on_any_path, packed
from sharedrisk.model.bitsets import bit_of, weight_in
from sharedrisk.outages.index import EventBits, EventIndex
from sharedrisk.runtime.arrays import Bits, Flags, Floats, Ints
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.references import by_reference
from sharedrisk.runtime.words import ONE, lowest_bit


class EventKinds(NamedTuple):
    paths: int
    key: Ints
    mask: Ints
    rate: Floats
    weight: Floats
    is_one_link: Flags
    is_disaster: Flags

    def without_disasters(self) -> "EventKinds":
        return EventKinds._make([self.paths, *(np.compress(~self.is_disaster, column) for column in self[1:])])


def event_kinds(index: EventIndex, paths: LinkPaths) -> EventKinds:
    most = len(index.rates)
    keys, sums = np.empty(most, np.int64), np.empty((2, most))
    count = _sort_into_kinds(index.bits, packed(paths), index.room_for(paths), keys, sums)
    keys, (rate, weight) = keys[:count].copy(), sums[:, :count].copy()
    own = keys >> 16 & 0xFFFFFFFF
    return EventKinds(len(paths), keys, keys >> 48, rate, weight, own > 1, own == 1)


def add_by_kind(index: EventIndex, paths: LinkPaths, keys: Ints, values: Floats, by_event: Floats) -> None:
    """Add to each event that hits the paths the value of its kind."""
    _add_by_kind(index.bits, packed(paths), index.room_for(paths), keys, values, by_event)


@kernel
def _sort_into_kinds(events: EventBits, paths: Ints, hit: Bits, keys: Ints, sums: Floats) -> int:
    mark_hits(events.of_link, paths, hit)
    bits, count = by_reference(events), 0
    for repair_class in range(len(bits.first_word) - 1):
        for word in range(bits.first_word[repair_class], bits.first_word[repair_class + 1]):
            left = on_any_path(hit, word)
            while left:
                alike, key = _first_kind(bits, hit, word, left)
                key, left = key | repair_class, left & ~alike
                place = _place_among(keys, count, key)
                if place == count or keys[place] != key:
                    for later in range(count, place, -1):
                        keys[later] = keys[later - 1]
                        sums[0, later], sums[1, later] = sums[0, later - 1], sums[1, later - 1]
                    keys[place], sums[0, place], sums[1, place], count = key, 0.0, 0.0, count + 1
                sums[0, place] += weight_in(bits.rate, word, alike)
                sums[1, place] += weight_in(bits.weight, word, alike)
    return count


@kernel
def _add_by_kind(events: EventBits, paths: Ints, hit: Bits, keys: Ints, values: Floats, by_event: Floats) -> None:
    mark_hits(events.of_link, paths, hit)
    bits = by_reference(events)
    for repair_class in range(len(bits.first_word) - 1):
        for word in range(bits.first_word[repair_class], bits.first_word[repair_class + 1]):
            left = on_any_path(hit, word)
            while left:
                alike, key = _first_kind(bits, hit, word, left)
                value, left = values[_place_among(keys, len(keys), key | repair_class)], left & ~alike
                while alike:
                    by_event[bits.row[64 * word + lowest_bit(alike)]] += value
                    alike &= alike - ONE


@helper
def _first_kind(bits: EventBits, hit: Bits, word: int, left: np.uint64) -> tuple[np.uint64, int]:
    """Those of a word's events that are of one kind with the first, and its key but for the class."""
    first = lowest_bit(left)
    sample, (alike, mask) = bit_of(first), alike_first(hit, word, left)
    if mask + 1 == 1 << len(hit):
        if bits.is_everyday[word] & sample:
            return sample, mask << 48 | (bits.row[64 * word + first] + 2) << 16
        alike &= ~bits.is_everyday[word]
    if bits.is_disaster[word] & sample:
        return alike & bits.is_disaster[word], mask << 48 | 1 << 16
    return alike & ~bits.is_disaster[word], mask << 48


@helper
def _place_among(keys: Ints, count: int, key: int) -> int:
    """By bisection."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low
